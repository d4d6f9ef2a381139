"""Times searches against the GAP suite, igraph and a serial BFS, on real, generated and awkward
graphs."""
import json
import random
import re
import statistics
import time
from functools import partial
from pathlib import Path
from typing import Any, Iterable

from benchmarks import shapes
from benchmarks.common import Measure, Setup, require_equal, duration, heading, ratio, row

RUNS = 3
# A search that takes only milliseconds needs more runs and more turns to average out the noise.
SHORT_EDGES, SHORT_RUNS, SHORT_TURNS = 5_000_000, 15, 3
RANDOM_PAIRS = 15
GRAPHS = {"alpha": "alpha", "beta": "beta", "gamma": "gamma",
          "stride, degree 30": "stride:vertices=7000000:degree=30",
          "grid": "grid:width=3000:height=3000", "geometric": "geometric:vertices=8000000:degree=8",
          "kron": "kron:scale=22:degree=16", "uniform": "uniform:scale=22:degree=16"}
QUICK_GRAPHS = {"stride": "stride:vertices=50000:degree=12", "kron": "kron:scale=12:degree=16"}


class SearchCase:
    """Times searches of one graph from one source, and checks that the peers get the same
    answer."""

    def __init__(self, setup: Setup, graph: str, *flags: str) -> None:
        self.setup = setup
        self.graph = self.peer_graph = graph
        self.flags = flags
        first = setup.report("--graph", graph, "--mode", "exact", *flags)
        self.source: str = first["search"]["source"]
        self.exact: dict[str, Any] = first["exact"]
        self.size: dict[str, Any] = first["graph"]
        short = self.size["edges"] < SHORT_EDGES and not setup.quick
        self.runs, self.turns = (SHORT_RUNS, SHORT_TURNS) if short else (RUNS, 1)
        self.errors: list[float] = []
        self.works: list[float] = []
        self.queued: list[float] = []

    def check(self, who: str, found: dict[str, Any]) -> None:
        require_equal(f"{who} on {self.graph}", {key: self.exact[key] for key in found}, found)

    def ours(self, mode: str, threads: int = 0) -> Measure:
        def measure() -> list[float]:
            report = self.setup.report("--graph", self.graph, "--mode", mode, "--runs", self.runs,
                                       "--threads", threads or self.setup.threads, *self.flags)
            if mode == "relaxed" and not threads:
                self.errors += report["error"]["mean_percent_samples"]
            if mode != "exact" and not threads:
                self.queued.append(report["search"]["queued"] / report["search"]["expanded"])
            if not threads:
                self.works += report["search"]["work_samples"]
            return list(report["search"]["samples"])
        return measure

    def all_ours(self) -> dict[str, Measure]:
        return {"exact": self.ours("exact"), "relaxed": self.ours("relaxed"),
                "relaxed alone": self.ours("relaxed", 1)}

    def plain(self) -> list[float]:
        program = self.setup.build / "rbfs-baseline"
        found = json.loads(self.setup.run(program, self.graph, self.source, self.runs))
        samples = found.pop("search")
        self.check("the plain search", found)
        return list(samples)

    def peer(self, program: Path, *flags: object) -> list[float]:
        """Times a program that takes the flags of the GAP suite."""
        text = self.setup.run(program, "-f", self.peer_graph, "-r", self.source, "-n", self.runs,
                              "-a", *flags, pinned=True)
        reached = re.findall(r"Tree (?:has|reaches) (\d+) nodes", text)
        self.check("GAP" if program == self.setup.gap else program.name,
                   {"reached": int(reached[0]) if reached else None})
        return [float(seconds) for seconds in re.findall(r"Trial Time:\s*(\S+)", text)]


def whole_component(setup: Setup, title: str, graphs: Iterable[tuple[str, Path]]) -> None:
    heading(title, ["graph", "edges", "GAP", "plain BFS", "exact", "GAP / exact", "relaxed",
                    "GAP / relaxed", "error", "queued", "relaxed, 1 thread"])
    for name, graph in graphs:
        case = SearchCase(setup, str(graph))
        candidates = {**case.all_ours(), "plain": case.plain}
        if setup.gap:
            candidates["gap"] = partial(case.peer, setup.gap)
        times = setup.interleave(candidates, case.turns)
        gap = times.get("gap")
        row(name, f"{case.size['edges']:,}", duration(gap), duration(times["plain"]),
            duration(times["exact"]), ratio(gap, times["exact"]), duration(times["relaxed"]),
            ratio(gap, times["relaxed"]), f"{statistics.median(case.errors):.2f}%",
            f"{statistics.median(case.queued):.0%}", duration(times["relaxed alone"]))


def real_graphs(setup: Setup) -> None:
    if setup.real:
        whole_component(setup, "Real graphs",
                        ((file.name, setup.converted(file, ".sg")) for file in setup.real_files()))


def generated_graphs(setup: Setup) -> None:
    specs = QUICK_GRAPHS if setup.quick else GRAPHS
    whole_component(setup, "Generated graphs",
                    ((name, setup.generated(spec, ".sg")) for name, spec in specs.items()))


def pair_time(setup: Setup, graph: Path, vertices: int, rng: random.Random) -> float:
    """Times a random pair. It draws until the pair is connected, because a search with an isolated
    end returns at once."""
    while True:
        search = setup.report("--graph", graph, "--mode", "exact", "--runs", RUNS, "--source",
                              rng.randrange(vertices), "--target", rng.randrange(vertices))
        if search["search"]["distance"] is not None:
            return float(search["search"]["seconds"])


def to_target(setup: Setup) -> None:
    heading("Exact search between random pairs", ["graph", "whole component", "pair", "ratio"])
    graphs = QUICK_GRAPHS if setup.quick else GRAPHS
    for name in sorted({"kron", "uniform"} & set(graphs)):
        graph = setup.generated(graphs[name], ".csr")
        whole = setup.report("--graph", graph, "--mode", "exact", "--runs", RUNS * setup.rounds)
        rng = random.Random(1)
        pair = statistics.median(pair_time(setup, graph, whole["graph"]["vertices"], rng)
                                 for _ in range(RANDOM_PAIRS))
        seconds = whole["search"]["seconds"]
        row(name, duration(seconds), duration(pair), ratio(seconds, pair))


def awkward_shapes(setup: Setup) -> None:
    heading("Awkward shapes", ["graph", "plain BFS", "exact", "exact / plain", "relaxed",
                               "relaxed / plain", "relaxed, 1 thread"])
    for name, graph in shapes.write_all(setup.folder, 10_000 if setup.quick else 10_000_000):
        case = SearchCase(setup, str(graph))
        times = setup.interleave({**case.all_ours(), "plain": case.plain})
        row(name, duration(times["plain"]), duration(times["exact"]),
            ratio(times["exact"], times["plain"]), duration(times["relaxed"]),
            ratio(times["relaxed"], times["plain"]), duration(times["relaxed alone"]))


def against_igraph(setup: Setup) -> None:
    import igraph
    name, spec = next(iter((QUICK_GRAPHS if setup.quick else GRAPHS).items()))
    path = str(setup.generated(spec, ".el"))
    heading(f"Against igraph, on {name} as plain text", ["work", "igraph", "rbfs", "ratio"])
    case = SearchCase(setup, path)
    loaded: list[Any] = []

    def load() -> list[float]:
        loaded.clear()
        start = time.perf_counter()
        loaded.append(igraph.Graph.Read_Edgelist(path, directed=False))
        return [time.perf_counter() - start]

    def search() -> list[float]:
        start = time.perf_counter()
        distances = loaded[0].distances(int(case.source))[0]
        seconds = time.perf_counter() - start
        case.check("igraph", {"distance_sum": sum(d for d in distances if d != float("inf"))})
        return [seconds]

    times = setup.interleave({
        "their load": load, "their search": search, "our search": case.ours("exact"),
        "our load": lambda: [setup.report("--graph", path)["graph"]["load_seconds"]]})
    for work in ("load", "search"):
        theirs, ours = times[f"their {work}"], times[f"our {work}"]
        row(work.replace("search", "exact search"), duration(theirs), duration(ours),
            ratio(theirs, ours))
