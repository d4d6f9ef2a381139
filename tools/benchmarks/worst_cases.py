"""Times searches on graphs that are built to waste work, and beside programs that take the
cores."""
import os
import random
import subprocess
from contextlib import ExitStack
from functools import partial
from typing import Iterator

from benchmarks.common import Setup, duration, heading, ratio, row
from benchmarks.loading import whole_run

Edges = Iterator[tuple[int, int, float]]


def falling_hub(size: int) -> Edges:
    """Each stop of a road has a link to one hub, which is cheaper the further along the stop is."""
    for stop in range(size):
        yield from [(stop, stop + 1, 1), (stop, size + 1, 2 * (size - stop) + 1),
                    (size + 1, size + 2 + stop, 20 * size)]


def mesh_behind_heavy_edge(size: int) -> Edges:
    draw, side = random.Random(1), int(size ** 0.5)
    yield 0, 1, 1e15
    for vertex in range(1, size):
        for step in 1, side, side + 1:
            yield vertex, vertex + step, draw.randint(1, 100)


def wasteful_graphs(setup: Setup) -> None:
    heading("Graphs that are built to waste work", ["graph", "edges", "search", "work", "peak"])
    for name, shape in {"a hub whose distance keeps falling": falling_hub,
                        "a mesh behind an edge of weight 1e15": mesh_behind_heavy_edge}.items():
        file = setup.folder / "wasteful.wel"
        with file.open("w") as output:
            for edge in shape(2000 if setup.quick else 500_000):
                print(*edge, file=output)
        peaks: list[int] = []
        whole_run([setup.rbfs, "--graph", file, "--weighted", "--no-check"], peaks)()
        found = setup.report("--graph", file, "--weighted", "--runs", setup.rounds)
        row(name, f"{found['graph']['edges']:,}", duration(found["search"]["seconds"]),
            f"{found['search']['work']:.2f}", f"{peaks[0] / 1e6:,.0f} MB")


def busy_cores(setup: Setup) -> None:
    graph = setup.generated(f"stride:vertices={20_000 if setup.quick else 2_000_000}:degree=40",
                            ".csr")

    def search(mode: str, threads: int) -> list[float]:
        return list(setup.report("--graph", graph, "--mode", mode, "--threads", threads, "--runs",
                                 7, "--no-check")["search"]["samples"])
    counts = [1, 2, 7]
    heading("Beside a busy loop on each core",
            ["mode", "1 thread", *(f"{count} threads / 1" for count in counts[1:])])
    with ExitStack() as stack:
        for core in os.sched_getaffinity(0):
            loop = stack.enter_context(subprocess.Popen(["taskset", "-c", str(core), "sh", "-c",
                                                         "while :; do :; done"]))
            stack.callback(loop.kill)
        for mode in "exact", "relaxed":
            times = setup.interleave({count: partial(search, mode, count) for count in counts})
            row(mode, duration(times[1]), *(ratio(times[count], times[1]) for count in counts[1:]))


def worst_cases(setup: Setup) -> None:
    wasteful_graphs(setup)
    busy_cores(setup)
