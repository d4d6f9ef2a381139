"""Times the loading of typical files: gzip, shuffled edges with long ids or labels, and GraphML."""
import sys
from pathlib import Path
from typing import Any, Callable

import numpy

from benchmarks.common import Setup, require_equal, duration, heading, ratio, row
from benchmarks.loading import whole_run

# Each style has a file extension, a delimiter, and a function from a vertex's number to its id. The
# factor is a power of a prime, and so coprime to the modulus, so no two ids are equal.
ID_STYLES: dict[str, tuple[str, str, Callable[[int], object]]] = {
    "small numbers": (".el", " ", lambda vertex: vertex),
    "18-digit ids": (".el", " ", lambda vertex: 10**17 + vertex * 2654435761**2 % (9 * 10**17)),
    "labels, as CSV": (".csv", ",", lambda vertex: f"user_{vertex}"),
}


def cached(path: Path, write: Callable[[Path], object]) -> Path:
    """Writes the file unless it exists. The rename ensures that a partial file is never reused."""
    if not path.exists():
        part = path.with_name("part-of-" + path.name)
        write(part)
        part.rename(path)
    return path


def write_rows(path: Path, edges: Any, delimiter: str, to_id: Callable[[int], object]) -> None:
    names = [str(to_id(vertex)) for vertex in range(edges.max() + 1)]
    with path.open("w", encoding="ascii") as file:
        for start in range(0, len(edges), 1 << 20):
            file.writelines(f"{names[left]}{delimiter}{names[right]}\n"
                            for left, right in edges[start:start + (1 << 20)].tolist())


def shuffled(setup: Setup, plain: Path, style: str) -> Path:
    def write(path: Path) -> None:
        edges = numpy.fromfile(plain, dtype=numpy.int64, sep=" ").reshape(-1, 2)
        order = numpy.random.default_rng(1).permutation(len(edges))
        write_rows(path, edges[order], delimiter, to_id)
    ending, delimiter, to_id = ID_STYLES[style]
    return cached(setup.folder / f"{plain.stem}-shuffled-{style.split()[0].strip(',')}{ending}",
                  write)


def plain_files(setup: Setup) -> dict[str, Path]:
    spec = "stride:vertices=50000:degree=12" if setup.quick else "alpha"
    files = {spec: setup.generated(spec, ".el")}
    if setup.real:
        _, largest = max((setup.report("info", "--graph", file)["graph"]["edges"], file)
                         for file in setup.real_files())
        files[largest.name] = setup.converted(setup.converted(largest, ".sg"), ".el")
    return files


def search(setup: Setup, file: Path) -> list[object]:
    return [setup.rbfs, "--graph", file, "--mode", "exact", "--no-check",
            "--threads", setup.threads]


def from_gzip(setup: Setup, files: dict[str, Path]) -> None:
    heading("Whole runs on gzip", ["graph", "rbfs", "`gzip -t`", "rbfs / gzip"])
    for name, plain in files.items():
        packed = cached(plain.with_name(plain.name + ".gz"), lambda path: setup.run(
            "sh", "-c", 'gzip < "$1" > "$2"', "-", plain, path))
        times = setup.interleave({"rbfs": whole_run(search(setup, packed), []),
                                  "gzip": whole_run(["gzip", "-t", packed], [])})
        row(name, duration(times["rbfs"]), duration(times["gzip"]),
            ratio(times["rbfs"], times["gzip"]))


def by_id_style(setup: Setup, files: dict[str, Path]) -> None:
    first, *others = ID_STYLES
    heading("Whole runs on shuffled edges",
            ["graph", first, *(column for other in others for column in (other, "ratio"))])
    for name, plain in files.items():
        styled = {style: shuffled(setup, plain, style) for style in ID_STYLES}
        sizes = [setup.report("info", "--graph", file)["graph"] for file in styled.values()]
        for size in sizes[1:]:
            require_equal(name, *((found["vertices"], found["edges"])
                                  for found in (size, sizes[0])))
        times = setup.interleave({style: whole_run(search(setup, file), [])
                                  for style, file in styled.items()})
        row(name, duration(times[first]),
            *(cell for other in others
              for cell in (duration(times[other]), ratio(times[other], times[first]))))


def megabytes(peaks: list[int]) -> str:
    return f"{max(peaks) / 1e6:,.0f} MB" if peaks else "-"


def from_graphml(setup: Setup) -> None:
    heading("Loading GraphML with a weight on each edge",
            ["edges", "rbfs", "its peak", "NetworkX", "its peak", "ratio of times", "of peaks"])
    first_scale = 10 if setup.quick else 17
    for scale, degree, with_peer in ((first_scale, 8, True), (first_scale + 3, 10, False)):
        file = setup.generated(f"uniform:scale={scale}:degree={degree}:weights=255", ".graphml")
        ours: list[int] = []
        theirs: list[int] = []
        runs = {"rbfs": whole_run([setup.rbfs, "info", "--graph", file, "--weighted"], ours)}
        if with_peer:
            runs["peer"] = whole_run([sys.executable, "-c", "import sys, networkx; "
                                      "networkx.read_graphml(sys.argv[1])", file], theirs)
        times = setup.interleave(runs)
        row(f"{setup.report('info', '--graph', file)['graph']['edges']:,}",
            duration(times["rbfs"]), megabytes(ours), duration(times.get("peer")),
            megabytes(theirs), ratio(times.get("peer"), times["rbfs"]),
            ratio(max(theirs, default=None), max(ours)))


def typical_files(setup: Setup) -> None:
    files = plain_files(setup)
    from_gzip(setup, files)
    by_id_style(setup, files)
    from_graphml(setup)
