"""Times closeness, pairs and the diameter, against NetworKit and against one search by the GAP
suite."""
import json
import random
from functools import partial
from pathlib import Path
from typing import Any, Optional

from benchmarks.common import Measure, Setup, require_equal, duration, heading, ratio, row
from benchmarks.searching import GRAPHS, QUICK_GRAPHS, SearchCase

SAMPLE, PEER_SAMPLE = 1024, 32
PEER = Path(__file__).with_name("networkit_peer.py")
MAX_PEER_EDGES = 10_000_000
TITLES = {"closeness": "Closeness: a source of `--sample 1024`", "pairs": "Pairs: a random one",
          "diameter": "The diameter"}


class Queries:
    """The queries on one graph. NetworKit gets fewer of them, and its answers are checked against
    rbfs's answers to the same ones."""

    def __init__(self, setup: Setup, graph: Path) -> None:
        self.setup = setup
        self.graph = graph
        self.case = SearchCase(setup, str(graph))
        self.vertices: int = self.case.size["vertices"]
        self.pair_count = 100 if setup.quick else 200_000 if self.case.exact["depth"] < 20 \
            else 2000
        self.last: dict[str, Any] = {}

    def drawn(self, count: int, width: int) -> Path:
        rng = random.Random(1)
        file = self.setup.folder / f"questions-{count}-{width}.txt"
        vertices = (rng.sample(range(self.vertices), width) for _ in range(count))
        lines = [" ".join(map(str, line)) + "\n" for line in vertices]
        file.write_text("".join(lines if width > 1 else dict.fromkeys(lines)))
        return file

    def ask(self, job: str, *flags: object) -> Any:
        return self.setup.report(job, "--graph", self.graph, "--threads", self.setup.threads,
                                 *flags)[job]

    def ours(self, job: str) -> Measure:
        flags: list[object] = ["--sample", SAMPLE] if job == "closeness" else []
        if job == "pairs":
            flags = ["--pairs", self.drawn(self.pair_count, 2)]

        def measure() -> list[float]:
            found = self.last = self.ask(job, *flags)
            return [found["seconds"] / found.get("sources", found.get("count", 1))]
        return measure

    def networkit(self, job: str) -> Measure:
        shapes = {"closeness": (PEER_SAMPLE, 1), "pairs": (self.pair_count // 10, 2)}
        files = [self.drawn(*shapes[job])] if job in shapes else []
        flag = "--sources" if job == "closeness" else "--pairs"
        ours = self.ask(job, *(word for file in files for word in (flag, file)))
        edges = self.setup.converted(self.graph, ".el")

        def measure() -> list[float]:
            seconds, answer = json.loads(self.setup.run(
                self.setup.networkit, PEER, edges, self.vertices, job, *files, pinned=True))
            require_equal(f"NetworKit's {job} of {self.graph}",
                          ours.get("distance_sum", ours.get("distance")), answer)
            return [seconds / ours.get("sources", ours.get("count", 1))]
        return measure

    def times(self, job: str) -> dict[str, float]:
        candidates = {"ours": self.ours(job)}
        if self.setup.gap:
            candidates["gap"] = partial(self.case.peer, self.setup.gap)
        if self.setup.networkit and self.case.size["edges"] < MAX_PEER_EDGES:
            candidates["networkit"] = self.networkit(job)
        return self.setup.interleave(candidates)


def fine_duration(seconds: Optional[float]) -> str:
    return f"{seconds * 1e6:.3g} µs" if seconds and seconds < 0.0009995 else duration(seconds)


def measures(setup: Setup) -> None:
    graphs = {file.name: setup.converted(file, ".sg") for file in setup.real_files()}
    graphs["kron"] = setup.generated((QUICK_GRAPHS if setup.quick else GRAPHS)["kron"], ".sg")
    asked = {name: Queries(setup, graph) for name, graph in graphs.items()}
    for job, title in TITLES.items():
        more = ["rbfs / GAP", "diameter", "searches"] if job == "diameter" else ["GAP / rbfs"]
        heading(title, ["graph", "a search by GAP", "NetworKit", "rbfs", "NetworKit / rbfs", *more])
        for name, queries in asked.items():
            times = queries.times(job)
            ours, gap, peer = times["ours"], times.get("gap"), times.get("networkit")
            cells = [ratio(gap, ours)] if job != "diameter" else [
                ratio(ours, gap) if gap else "-",
                *(f"{queries.last[key]:,}" for key in ("distance", "searches"))]
            row(name, *map(fine_duration, (gap, peer, ours)), ratio(peer, ours), *cells)
