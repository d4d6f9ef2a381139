"""Times the Python package against SciPy, the C library and NetworkX."""
import json
from functools import partial
from pathlib import Path

from benchmarks.common import Measure, Setup, require_equal, duration, heading, ratio, row
from benchmarks.searching import SHORT_TURNS
from benchmarks.weighted import real_cases

PEER = Path(__file__).with_name("python_peer.py")
FORMS = {"two-way": "", "one-way": ", a tenth one-way"}
IDS = {"dense": "int64, from 0", "sparse": "int64, scattered", "strings": "strings"}


def time_each(setup: Setup, what: str, candidates: dict[str, list[object]],
              turns: int = 1) -> list[float]:
    """Runs each turn in a new process, so that one candidate's idle threads cannot slow another."""
    answers = []

    def measure(name: str) -> list[float]:
        seconds, answer = json.loads(setup.run(setup.python, PEER, name, setup.threads,
                                               *candidates[name]))
        answers.append(answer)
        require_equal(f"{name} on {what}", answer, answers[0])
        return list(seconds)
    measures: dict[str, Measure] = {name: partial(measure, name) for name in candidates}
    return list(setup.interleave(measures, turns).values())


def against_scipy(setup: Setup) -> None:
    heading("From Python: distances by weight",
            ["graph", "SciPy's `dijkstra`", "`graph.distances`", "SciPy / it",
             "`rbfs.csgraph.dijkstra`", "SciPy / it"])
    for file in setup.real_files():
        for _, graph, _ in list(real_cases(setup, file))[:1]:
            edges = setup.folder / (file.name + ".wel")
            setup.run(setup.rbfs, "convert", "--graph", graph, "--weighted", "-o", edges)
            for form, label in FORMS.items():
                scipy, built, converted = time_each(setup, file.name, {
                    name: [edges, form] for name in ("scipy", "distances", "csgraph")}, SHORT_TURNS)
                row(file.name + label, duration(scipy), duration(built), ratio(scipy, built),
                    duration(converted), ratio(scipy, converted))


def against_the_library(setup: Setup) -> None:
    edges = 10_000 if setup.quick else 10_000_000
    heading(f"From Python: a graph of {edges:,} edges",
            ["ids", "`rbfs_graph_from_arrays`", "`Graph.from_edges`", "Python / C"])
    shared = (setup.build / "librbfs.so").resolve()
    library, *ours = time_each(setup, "random edges",
                               {"library": [edges, shared], **{ids: [edges] for ids in IDS}})
    for ids, seconds in zip(IDS.values(), ours):
        row(ids, duration(library), duration(seconds), ratio(seconds, library))


def against_networkx(setup: Setup) -> None:
    nodes = 100 if setup.quick else 3000
    heading("From Python: the NetworkX backend, with its conversion",
            ["call", "NetworkX", "rbfs", "NetworkX / rbfs"])
    theirs, ours = time_each(setup, "closeness", {"networkx": [nodes], "backend": [nodes]})
    row(f"`closeness_centrality`, {nodes:,} nodes", duration(theirs), duration(ours),
        ratio(theirs, ours))


def from_python(setup: Setup) -> None:
    if not setup.python:
        return
    if setup.real:
        against_scipy(setup)
    against_the_library(setup)
    against_networkx(setup)
