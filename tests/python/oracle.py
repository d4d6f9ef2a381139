"""Random edges, and a plain Dijkstra to check answers against."""
import heapq
import math

import numpy as np


def random_edges(seed, weighted):
    """Ends from 0 to 39, with loops, repeats, gaps and weights of zero."""
    random = np.random.default_rng(seed)
    sources, targets = random.integers(0, 40, (2, random.integers(1, 90)))
    return sources, targets, random.integers(0, 20, len(sources)) / 4 if weighted else None


class Oracle:
    def __init__(self, sources, targets, weights=None, directed=False):
        self.lists = {name: {} for name in [*sources, *targets]}
        for at, ends in enumerate(zip(sources, targets)):
            for start, end in [ends] if directed else [ends, ends[::-1]]:
                weight = 1 if weights is None else weights[at]
                self.lists[start][end] = min(weight, self.lists[start].get(end, math.inf))

    def distances(self, sources, names):
        found, heap = {}, [(0, source) for source in sources]
        heapq.heapify(heap)
        while heap:
            distance, vertex = heapq.heappop(heap)
            if vertex not in found:
                found[vertex] = distance
                for end, weight in self.lists[vertex].items():
                    heapq.heappush(heap, (distance + weight, end))
        return [found.get(name, math.inf) for name in names]

    def length(self, path):
        return sum(self.lists[start][end] for start, end in zip(path, path[1:]))

    def check(self, graph):
        names = graph.names.tolist()
        assert sorted(names) == sorted(self.lists) and len(graph) == len(names)
        for source in names:
            assert graph.distances(source).tolist() == self.distances([source], names)


def table(graph):
    """Every distance, by the names of its ends."""
    return {source: dict(zip(graph, graph.distances(source))) for source in graph}
