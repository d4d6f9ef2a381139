"""Times rbfs-mpi against rbfs and two Graph500 programs, and measures its memory and its
traffic."""
import json
import re
import statistics
import subprocess
from functools import partial
from pathlib import Path
from typing import Any, Iterator, Optional

from benchmarks.common import Setup, duration, heading, ratio, row
from benchmarks.loading import whole_run
from benchmarks.searching import SearchCase
from benchmarks.weighted import real_cases

SLOW_LINK = Path(__file__).resolve().parent.parent / "slow-link"
LINK_MILLISECONDS = 1.4  # each way; the relay adds about 0.1
ROOTS = 16
PLANNED_DEGREE = 48  # 100 billion edges over 2^31 vertices


def launcher(ranks: int) -> list[object]:
    """The mpirun command. Ranks communicate over shared memory, and each gets a core if there are
    enough."""
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader",
            "-x", "OMP_NUM_THREADS=1", "-x", "SKIP_VALIDATION=1", "-np", ranks]


def report(setup: Setup, ranks: int, *arguments: object) -> Any:
    return json.loads(setup.run(*launcher(ranks), setup.build / "rbfs-mpi", *arguments, "--json"))


def graphs(setup: Setup) -> Iterator[tuple[str, Path]]:
    for file in setup.real_files():
        yield file.name, setup.converted(file, ".csr")
    for spec in ["kron:scale=10"] if setup.quick else ["kron:scale=20", "alpha"]:
        yield spec, setup.generated(spec, ".csr")


def on_two_ranks(case: SearchCase, mode: str) -> list[float]:
    found = report(case.setup, 2, "--graph", case.graph, "--mode", mode, "--runs",
                   case.runs)
    case.check("rbfs-mpi", {key: found["exact"][key] for key in ("reached", "distance_sum")})
    if mode == "relaxed":
        case.errors += found["error"]["mean_percent_samples"]
    return list(found["search"]["samples"])


def against_threads(setup: Setup) -> None:
    heading("Two ranks of one thread, beside rbfs on two threads",
            ["graph", "exact", "on ranks", "ratio", "relaxed", "on ranks", "ratio", "its error"])
    for name, graph in graphs(setup):
        case = SearchCase(setup, str(graph))
        cells = []
        for mode in "exact", "relaxed":
            threads, ranks = setup.interleave({
                "threads": case.ours(mode, 2),
                "ranks": partial(on_two_ranks, case, mode)}).values()
            cells += [duration(threads), duration(ranks), ratio(ranks, threads)]
        row(name, *cells, f"{statistics.median(case.errors):.2f}%")


def peer_time(setup: Setup, program: Path, *arguments: object) -> list[float]:
    found = re.search(r"median_time: *(\S+)", setup.run(*launcher(2), program, *arguments))
    if not found:
        raise OSError(f"{program} gave no median_time")
    return [float(found[1])]


def against_graph500(setup: Setup) -> None:
    """Like the Graph500 programs, rbfs-mpi searches once from each of several random roots."""
    scale = 10 if setup.quick else 20
    graph = setup.generated(f"kron:scale={scale}", ".csr")
    drawn = setup.run(setup.rbfs, "closeness", "--graph", graph, "--sample",
                      1 if setup.quick else ROOTS, "-o", "-")

    def ours() -> list[float]:
        return [report(setup, 2, "--graph", graph, "--mode", "exact", "--source",
                       line.split(",")[0])["search"]["seconds"] for line in drawn.split()[1:]]
    peers: dict[str, tuple[Optional[Path], list[object]]] = {
        "Graph500's reference": (setup.graph500, [scale]),
        "Fugaku's code": (setup.fugaku, [scale, "-A", "-C", "-n", ROOTS])}
    times = setup.interleave({"rbfs-mpi": ours, **{
        name: partial(peer_time, setup, program, *arguments)
        for name, (program, arguments) in peers.items() if program}})
    heading(f"Two ranks, on a Kronecker graph of scale {scale}",
            ["program", "a search", "over rbfs-mpi"])
    for name, seconds in times.items():
        row(name, duration(seconds), ratio(seconds, times["rbfs-mpi"]))


def memory(setup: Setup) -> None:
    heading("Peak memory", ["graph", "rbfs", "the largest of four ranks", "ratio"])
    spec = "stride:vertices=20000" if setup.quick else "gamma"
    files = [] if setup.quick else [setup.generated(spec, end) for end in (".el.zst", ".csr")]
    for name, graph in [(f"gen:{spec}", f"gen:{spec}"), *((file.name, file) for file in files)]:
        peaks: list[int] = []
        whole_run([setup.rbfs, "--graph", graph], peaks)()
        largest = max(report(setup, 4, "--graph", graph)["machine"]["peak_bytes"])
        row(name, f"{peaks[0] / 1e6:,.0f} MB", f"{largest / 1e6:,.0f} MB", ratio(largest, peaks[0]))


def traffic(setup: Setup) -> None:
    heading("What ranks hold and send",
            ["graph", "ranks", "ghosts per vertex", "imbalance", "loading, bytes per edge",
             "exact, bytes per ghost", "its messages", "relaxed, bytes per ghost", "its messages"])
    specs = [f"gen:{kind}:scale={10 if setup.quick else 18}:degree={PLANNED_DEGREE}"
             for kind in ("kron", "uniform")]
    for graph in specs[:1] if setup.quick else [*specs, "gen:grid"]:
        for ranks in [3] if setup.quick else [2, 4, 8, 16]:
            runs = [report(setup, ranks, "--graph", graph, "--mode", mode)
                    for mode in ("exact", "relaxed")]
            size = runs[0]["graph"]
            ghosts = sum(size["part_vertices"]) - size["vertices"]
            row(graph.removeprefix("gen:"), str(ranks), f"{ghosts / size['vertices']:.3g}",
                f"{max(size['part_edges']) * ranks / size['edges']:.2f}",
                f"{size['bytes_sent'] / size['edges']:.2g}",
                *(cell for run in runs for cell in (f"{run['search']['bytes_sent'] / ghosts:.1f}",
                                                    f"{run['search']['messages_sent']:,}")))


def over_slow_link(setup: Setup, graph: Path, *flags: str) -> list[float]:
    found = json.loads(setup.run(SLOW_LINK, LINK_MILLISECONDS, setup.build / "rbfs-mpi", "--graph",
                                 graph, "--json", *flags))
    return list(found["search"]["samples"])


def slow_link(setup: Setup) -> None:
    """Each run checks its own answer. Without the right to make namespaces, the table is empty."""
    heading(f"Two ranks, {2 * LINK_MILLISECONDS:g} ms apart there and back",
            ["graph", "exact", "correcting", "exact / correcting", "by weight",
             "exact / by weight"])
    if subprocess.run([SLOW_LINK, "0", "true"], check=False).returncode:
        return
    for file in setup.real_files():
        graph = setup.converted(file, ".csr")
        candidates = {mode: partial(over_slow_link, setup, graph, "--mode", mode)
                      for mode in ("exact", "correcting")}
        for _, weighted, _ in real_cases(setup, file):
            candidates["weight"] = partial(over_slow_link, setup, weighted, "--weighted")
        times = setup.interleave(dict(candidates))
        by_weight = times.get("weight")
        row(file.name, duration(times["exact"]), duration(times["correcting"]),
            ratio(times["exact"], times["correcting"]), duration(by_weight),
            ratio(times["exact"], by_weight) if by_weight else "-")


def across_ranks(setup: Setup) -> None:
    against_threads(setup)
    against_graph500(setup)
    memory(setup)
    traffic(setup)
