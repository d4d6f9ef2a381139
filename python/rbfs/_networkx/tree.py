"""Presents one search's result as NetworkX would: with the same order of nodes, the same choice
among tied paths, and the same numeric types."""
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._library import native
from .converted import NUMPY_TYPES, Adjacency


class Tree:
    def __init__(self, lists: Adjacency, sources: Iterable[Any],
                 within: float | None = None) -> None:
        self.lists = lists
        self.sources = [lists.index_of[source] for source in dict.fromkeys(sources)]
        self.distances = lists.distances(self.sources, within)

    @cached_property
    def settled(self) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
        """The reached vertices in the order in which NetworkX would settle them, and for each
        vertex the arc from its parent."""
        lists, reached = self.lists, np.flatnonzero(self.distances < np.inf)
        levels = np.zeros(len(lists.nodes), np.uint32)
        levels[reached] = self.distances[reached] if lists.weights is None else \
            np.unique(self.distances[reached], return_inverse=True)[1]
        sizes = np.bincount(levels[reached])
        slots = (sizes.cumsum() - sizes).astype(np.uint32)
        order, arcs = np.zeros(len(reached), np.uint32), np.empty(len(lists.nodes), np.int64)
        native.settle_order(lists.offsets, lists.heads, lists.weights, self.distances,
                            np.array(self.sources, np.uint32), levels, slots, order, arcs)
        return order, arcs

    def steps(self) -> Iterable[tuple[int, int, int]]:
        """Each vertex but the sources, in order, with its parent and the arc between them."""
        order, arcs = self.settled
        vertices = order[len(self.sources):]
        taken = arcs[vertices].astype(np.uint64)
        parents = np.searchsorted(self.lists.offsets, taken, "right") - 1
        return zip(vertices.tolist(), parents.tolist(), taken.tolist())

    def values(self) -> list[Any]:
        """The lengths in NetworkX's order, which is the order that it sums them in."""
        if kind := self.lists.sum_type:
            ascending = np.sort(self.distances[self.distances < np.inf])[len(self.sources):]
            typed: NDArray[Any] = ascending.astype(kind)
            return [*[0] * len(self.sources), *(typed if kind in NUMPY_TYPES else typed.tolist())]
        lengths = dict.fromkeys(self.sources, 0)
        for vertex, parent, arc in self.steps():
            lengths[vertex] = lengths[parent] + self.lists.mixed_weights[arc]
        return list(lengths.values())

    def named(self, values: Iterable[Any]) -> dict[Any, Any]:
        return dict(zip(map(self.lists.nodes.__getitem__, self.settled[0].tolist()), values))

    def lengths(self) -> dict[Any, Any]:
        return self.named(self.values())

    def paths(self, backwards: bool = False) -> dict[Any, list[Any]]:
        nodes = self.lists.nodes
        paths = {source: [nodes[source]] for source in self.sources}
        for vertex, parent, _ in self.steps():
            last = [nodes[vertex]]
            paths[vertex] = last + paths[parent] if backwards else paths[parent] + last
        return self.named(paths.values())

    def reaches(self, node: object) -> bool:
        return bool(self.distances[self.lists.index_of[node]] < np.inf)

    def length(self, node: object) -> Any:
        vertex = self.lists.index_of[node]
        if not self.lists.sum_type:
            return self.lengths()[node]
        return 0 if vertex in self.sources else self.lists.sum_type(self.distances[vertex])

    def path(self, node: object) -> list[Any]:
        arcs, path = self.settled[1], [self.lists.index_of[node]]
        while (arc := arcs[path[-1]]) >= 0:
            path.append(int(self.lists.offsets.searchsorted(np.uint64(arc), "right")) - 1)
        return [self.lists.nodes[vertex] for vertex in reversed(path)]


def path_from_both_ends(forward: Tree, backward: Tree, hops: int) -> list[Any]:
    """Returns the path that NetworkX's bidirectional BFS would find. That search expands the
    smaller frontier by one level at a time, until it touches the other side."""
    trees, depths, side = (forward, backward), [0, 0], 0
    sizes = [np.bincount(tree.distances[tree.distances < np.inf].astype(np.intp)) for tree in trees]
    for _ in range(hops):
        side = int(sizes[0][depths[0]] > sizes[1][depths[1]])
        depths[side] += 1
    order = trees[side].settled[0]
    between = (forward.distances[order] == depths[0]) & (backward.distances[order] == depths[1])
    meeting = forward.lists.nodes[order[between.argmax()]]
    return forward.path(meeting) + backward.path(meeting)[-2::-1]
