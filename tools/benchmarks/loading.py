"""Times whole runs of the command, from its start to its exit."""
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.common import Measure, Setup, duration, heading, ratio, row
from benchmarks.searching import GRAPHS, QUICK_GRAPHS


def whole_run(command: list[object], peaks: list[int]) -> Measure:
    def measure() -> list[float]:
        # GNU time measures the peak memory, because a direct child would inherit this process's.
        words = ["/usr/bin/time", "-f", "%M", *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"benchmark: {command} failed")
        peaks.append(int(done.stderr.split()[-1]) * 1024)
        return [seconds]
    return measure


def recompressed(setup: Setup, ours: Path) -> Path:
    theirs = ours.with_name("one-frame-" + ours.name)
    if not theirs.exists():
        setup.run("sh", "-c", 'zstd -dc "$1" | zstd -T0 -qfo "$2.part" && mv "$2.part" "$2"', "-",
                  ours, theirs)
    return theirs


def with_weights(setup: Setup) -> None:
    heading("Loading with weights", ["graph", ".el.zst", ".wel.zst", "ratio", "peak memory / CSR"])
    for name, spec in (QUICK_GRAPHS if setup.quick else
                       {name: GRAPHS[name] for name in ("alpha", "grid")}).items():
        plain = ["--graph", setup.generated(spec, ".el.zst")]
        weighted = ["--graph", setup.generated(f"{spec}:weights=255", ".wel.zst"), "--weighted"]
        peaks: list[int] = []
        convert = [setup.rbfs, "convert", "-o", "-", "--to", "csr"]
        times = setup.interleave({"plain": whole_run([*convert, *plain], []),
                                  "weighted": whole_run([*convert, *weighted], peaks)})
        size = setup.report("info", *weighted)["graph"]["memory_bytes"]
        row(name, duration(times["plain"]), duration(times["weighted"]),
            ratio(times["weighted"], times["plain"]), ratio(max(peaks), size))


def both_ways(setup: Setup) -> None:
    once = setup.generated("stride:vertices=20000" if setup.quick else "alpha", ".el")
    scripts = {"once": 'cat "$1"', "both ways, in turn": 'awk "{print; print \\$2, \\$1}" "$1"',
               "both ways, one after the other": 'cat "$1"; awk "{print \\$2, \\$1}" "$1"'}
    halves = scripts["both ways, one after the other"]
    scripts["both ways, sorted"] = (f'({halves}) | '
                                    '"$2" convert --graph - --directed -o - --to edge-list')
    scripts["both ways, shuffled"] = f"({halves}) | shuf"
    heading("Peak memory of a whole run, by how the edges are listed", ["edges", "peak", "ratio"])
    peaks: list[int] = []
    for name, script in scripts.items():
        file = setup.folder / "both-ways.el"
        setup.run("sh", "-c", f'({script}) > "$3"', "-", once, setup.rbfs, file)
        whole_run([setup.rbfs, "--graph", file], peaks)()
        row(name, f"{peaks[-1] / 1e6:,.0f} MB", ratio(peaks[-1], peaks[0]))
        file.unlink()


def against_zstd(setup: Setup, name: str, files: dict[str, Path]) -> None:
    heading(f"Whole runs on {name}: load, search and check",
            ["file", "rbfs", "`zstd -t`", "rbfs / zstd", "peak memory / CSR"])
    for label, file in files.items():
        peaks: list[int] = []
        times = setup.interleave({
            "rbfs": whole_run([setup.rbfs, "--graph", file, "--threads", setup.threads], peaks),
            "zstd": whole_run(["zstd", "-t", file], [])})
        size = setup.report("--graph", file, "--within", 0, "--no-check")["graph"]
        row(label, duration(times["rbfs"]), duration(times["zstd"]),
            ratio(times["rbfs"], times["zstd"]),
            ratio(max(peaks), 8 * (size["vertices"] + size["edges"])))


def zeta(setup: Setup) -> None:
    name = "stride:vertices=50000:degree=100" if setup.quick else "zeta"
    against_zstd(setup, name, {".el.zst from rbfs": setup.generated(name, ".el.zst")})


def loading(setup: Setup) -> None:
    name = "stride:vertices=50000:degree=72" if setup.quick else "beta"
    ours = setup.generated(name, ".el.zst")
    against_zstd(setup, name, {".el.zst from rbfs": ours,
                               ".el.zst from the zstd command": recompressed(setup, ours),
                               ".csv.zst from rbfs": setup.generated(name, ".csv.zst")})
    both_ways(setup)

    image = setup.generated(name, ".csr")
    small = whole_run([setup.rbfs, "--graph", setup.generated("stride:vertices=17500:degree=12",
                                                              ".el")], [])
    times = setup.interleave({
        "image": lambda: [setup.report("--graph", image)["graph"]["load_seconds"]],
        "small": lambda: [seconds for _ in range(5) for seconds in small()]})
    heading("Short waits", ["work", "time"])
    row(f"opening {name} as .csr, from the page cache", duration(times["image"]))
    row("a whole run on a list of 100,000 edges", duration(times["small"]))
    with_weights(setup)
