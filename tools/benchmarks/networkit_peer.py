"""Runs one measure with NetworKit, in a Python that has it. Prints the seconds and the answer.

usage: networkit_peer.py GRAPH.el VERTICES diameter|closeness|pairs [QUERIES]"""
import json
import sys
import time
from typing import Any, Callable

import networkit

UNREACHED = 1e300


def diameter(graph: Any, _: list[list[int]]) -> Callable[[], float]:
    work = networkit.distance.Diameter(graph, algo=networkit.distance.DiameterAlgo.EXACT).run()
    return lambda: float(work.getDiameter()[0])


def closeness(graph: Any, rows: list[list[int]]) -> Callable[[], float]:
    work = networkit.distance.SPSP(graph, [row[0] for row in rows]).run()

    def answer() -> float:
        distances = work.getDistances(asarray=True)
        return float(distances[distances < UNREACHED].sum())
    return answer


def pairs(graph: Any, rows: list[list[int]]) -> Callable[[], float]:
    """Creates a search for each pair, because in version 11.3 a reused one is wrong."""
    total = 0.0
    for source, target in rows:
        distance = networkit.distance.BidirectionalBFS(graph, source, target,
                                                       False).run().getDistance()
        total += distance if distance < graph.numberOfNodes() else 0
    return lambda: total


def main() -> None:
    file, vertices, job, *queries = sys.argv[1:]
    graph = networkit.graphio.EdgeListReader(" ", 0).read(file)
    graph.addNodes(int(vertices) - graph.numberOfNodes())
    rows: list[list[int]] = []
    for name in queries:
        with open(name, encoding="ascii") as lines:
            rows += ([int(word) for word in line.split()] for line in lines)
    start = time.perf_counter()
    answer = {"diameter": diameter, "closeness": closeness, "pairs": pairs}[job](graph, rows)
    print(json.dumps([time.perf_counter() - start, answer()]))


if __name__ == "__main__":
    main()
