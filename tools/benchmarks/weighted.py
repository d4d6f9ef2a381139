"""Times weighted searches against two delta-stepping programs, each at its best bucket width
(delta)."""
import statistics
import subprocess
from functools import partial
from pathlib import Path
from typing import Iterator, Optional

from benchmarks.common import Setup, duration, heading, ratio, row
from benchmarks.searching import GRAPHS, QUICK_GRAPHS, SearchCase

HEAVIEST = 255
OURS, ALONE = ("rbfs", 0), ("rbfs on one thread", 0)  # a candidate is a name and a delta
# This many deltas are timed again beside rbfs, because drift in the machine's speed can mislead the
# search for the best one.
TIMED_DELTAS = 3
WEIGHTED_GRAPHS = {name: GRAPHS[name] for name in ("grid", "geometric", "alpha", "kron", "uniform")}


def best_deltas(case: SearchCase, program: Path, guess: int) -> list[int]:
    """Returns the fastest deltas. It hill-climbs over the powers of two, until the two on each side
    of the best are slower."""
    times: dict[int, float] = {}
    best = 1 << guess.bit_length() >> 1
    while untried := {max(best << 2 >> step, 1) for step in range(5)} - set(times):
        times.update({delta: statistics.median(case.peer(program, "-d", delta))
                      for delta in sorted(untried)})
        best = min(times, key=times.__getitem__)
    return sorted(times, key=times.__getitem__)[:TIMED_DELTAS]


def weighted_copy(setup: Setup, file: Path) -> Optional[Path]:
    """Converts a file for the peers. Returns None if it has no weights that they can read, or if
    all its weights are equal."""
    path = setup.folder / (file.name + ".wsg")
    done = subprocess.run([setup.rbfs, "convert", "--graph", file, "--weighted", "-o", path],
                          capture_output=True, check=False)
    if done.returncode:
        return None
    weights = setup.report("info", "--graph", path, "--weighted")["graph"]
    return path if weights["min_weight"] < weights["max_weight"] else None


def graphs(setup: Setup) -> Iterator[tuple[str, Path]]:
    for file in setup.real_files():
        if path := weighted_copy(setup, file):
            yield file.name, path
    for name, spec in (QUICK_GRAPHS if setup.quick else WEIGHTED_GRAPHS).items():
        yield name, setup.generated(f"{spec}:weights={HEAVIEST}", ".wsg")


def by_weight(setup: Setup) -> None:
    heading("By weight", ["graph", "GAP", "its delta", "Wasp", "its delta", "rbfs", "GAP / rbfs",
                          "Wasp / rbfs", "work", "rbfs, 1 thread"])
    programs = {"gap": setup.gap and setup.gap.with_name("sssp"), "wasp": setup.wasp}
    for name, graph in graphs(setup):
        case = SearchCase(setup, str(graph), "--weighted")
        size = setup.report("info", "--graph", graph, "--weighted")["graph"]
        guess = max(int(size["max_weight"] * size["vertices"] / size["edges"] / 2), 1)
        peers = {(who, delta): partial(case.peer, path, "-d", delta)
                 for who, path in programs.items() if path
                 for delta in best_deltas(case, path, guess)}
        times = setup.interleave({OURS: case.ours("exact"), ALONE: case.ours("exact", 1),
                                  **peers}, case.turns)
        best = [min(((times[peer, delta], delta) for peer, delta in peers if peer == who),
                    default=(None, 0)) for who in programs]
        row(name, *(cell for time, delta in best
                    for cell in ((duration(time), str(delta)) if time else ("-", "-"))),
            duration(times[OURS]), *(ratio(time, times[OURS]) for time, _ in best),
            f"{statistics.median(case.works):.2f}", duration(times[ALONE]))
