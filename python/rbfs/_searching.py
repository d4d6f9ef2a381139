"""Runs searches. A workspace holds the memory of one search, and a graph keeps a few idle ones for
reuse."""
from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arguments import seed_value, string, thread_count
from ._library import native
from ._names import Names, Indices
from ._results import Deviation, Search

if TYPE_CHECKING:
    from ._native import Handle, Workspace

Mode = Literal["exact", "relaxed", "correcting"]

_MODES = ("exact", "relaxed", "correcting")  # in the order of rbfs_mode
_EXACT, _RELAXED = 0, 1
_MAX_IDLE_WORKSPACES = 4
NO_TARGET = 2**32 - 1


class SearchOptions(NamedTuple):
    within: float
    mode: int
    queue: str | None
    threads: int
    seed: int


def search_options(within: float | None, mode: Mode | None, queue: str | None, threads: int | None,
                   seed: int = 1) -> SearchOptions:
    if mode is None:
        mode = "exact" if queue is None else "correcting"
    if mode not in _MODES:
        raise ValueError(f"mode must be 'exact', 'relaxed' or 'correcting', not {mode!r}")
    if mode == "exact" and queue is not None:
        raise ValueError("mode='exact' takes no queue; mode='correcting' is exact over any")
    return SearchOptions(math.inf if within is None else within, _MODES.index(mode),
                         string("queue", queue), thread_count(threads), seed_value(seed))


class Searcher:
    def __init__(self, graph: Handle) -> None:
        self._graph = graph
        # A deque's pop and append are atomic, so there is no lock that a fork could leave held.
        self._idle: deque[Workspace] = deque(maxlen=_MAX_IDLE_WORKSPACES)

    @contextmanager
    def run(self, sources: Indices | list[int], target: int,
            options: SearchOptions) -> Iterator[Workspace]:
        """Runs a search, and yields the workspace that holds its result until the block ends."""
        try:
            space = self._idle.pop()
        except IndexError:
            space = None
        space = native.new_workspace(self._graph) if space is None else space
        try:
            native.run(space, np.asarray(sources, np.int32), target, *options)
            yield space
        finally:
            self._idle.append(space)

    def distances(self, sources: list[int], options: SearchOptions) -> NDArray[np.float64]:
        distances = np.empty(native.describe(self._graph)[0])
        with self.run(sources, NO_TARGET, options) as space:
            native.copy_result(space, distances, None, None)
        return distances

    def path(self, source: int, target: int, options: SearchOptions) -> Indices:
        with self.run([source], target, options) as space:
            indices = np.empty(1024, np.int32)
            while (length := native.path(space, target, indices)) > len(indices):
                indices = np.empty(length, np.int32)
        return indices[:length]

    def _deviation(self, space: Workspace, sources: Indices, target: int,
                   options: SearchOptions) -> Deviation:
        with self.run(sources, NO_TARGET, options._replace(mode=_EXACT, queue=None)) as exact:
            mean, at_target, excess, wrong, missed = native.deviation(space, target, exact)
        return Deviation(mean_percent=mean, target_percent=at_target, max_excess=excess,
                         wrong_vertices=wrong, missed_vertices=missed)

    def search(self, names: Names, sources: Indices, target: int, options: SearchOptions) -> Search:
        count = native.describe(self._graph)[0]
        distances, parents = np.empty(count), np.empty(count, np.int32)
        origins = np.empty(count, np.int32) if len(sources) > 1 else None
        with self.run(sources, target, options) as space:
            native.copy_result(space, distances, parents, origins)
            seconds, reached, expanded = native.outcome(space)
            relaxed = options.mode == _RELAXED
            error = self._deviation(space, sources, target, options) if relaxed else None
        if origins is None:
            origins = np.where(parents < 0, parents, sources[:1])
        return Search(distances=distances, parents=parents, origins=origins, reached=reached,
                      expanded=expanded, seconds=seconds, error=error, _names=names)
