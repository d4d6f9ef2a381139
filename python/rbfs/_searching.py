"""Runs searches, in workspaces that a graph keeps for the next ones."""
from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arguments import seed_value, text, thread_count
from ._library import native
from ._names import Names, Places
from ._results import Deviation, Search

if TYPE_CHECKING:
    from ._native import Handle, Workspace

Mode = Literal["exact", "relaxed", "correcting"]

_MODES = ("exact", "relaxed", "correcting")  # in the order of rbfs_mode
_EXACT, _RELAXED = 0, 1
_KEPT_WORKSPACES = 4
NO_TARGET = 2**32 - 1


class Method(NamedTuple):
    within: float
    mode: int
    queue: str | None
    threads: int
    seed: int


def method(within: float | None, mode: Mode | None, queue: str | None, threads: int | None,
           seed: int = 1) -> Method:
    if mode is None:
        mode = "exact" if queue is None else "correcting"
    if mode not in _MODES:
        raise ValueError(f"mode must be 'exact', 'relaxed' or 'correcting', not {mode!r}")
    if mode == "exact" and queue is not None:
        raise ValueError("mode='exact' takes no queue; mode='correcting' is exact over any")
    return Method(math.inf if within is None else within, _MODES.index(mode), text("queue", queue),
                  thread_count(threads), seed_value(seed))


class Searcher:
    def __init__(self, graph: Handle) -> None:
        self._graph = graph
        # Taking and returning are atomic, so there is no lock that a fork could leave held.
        self._idle: deque[Workspace] = deque(maxlen=_KEPT_WORKSPACES)

    @contextmanager
    def run(self, sources: Places | list[int], target: int, how: Method) -> Iterator[Workspace]:
        """Lends out a workspace that holds the result."""
        try:
            space = self._idle.pop()
        except IndexError:
            space = None
        space = native.new_workspace(self._graph) if space is None else space
        try:
            native.run(space, np.asarray(sources, np.int32), target, *how)
            yield space
        finally:
            self._idle.append(space)

    def distances(self, sources: list[int], how: Method) -> NDArray[np.float64]:
        distances = np.empty(native.describe(self._graph)[0])
        with self.run(sources, NO_TARGET, how) as space:
            native.copy_result(space, distances, None, None)
        return distances

    def path(self, source: int, target: int, how: Method) -> Places:
        with self.run([source], target, how) as space:
            places = np.empty(1024, np.int32)
            while (length := native.path(space, target, places)) > len(places):
                places = np.empty(length, np.int32)
        return places[:length]

    def _deviation(self, space: Workspace, sources: Places, target: int, how: Method) -> Deviation:
        with self.run(sources, NO_TARGET, how._replace(mode=_EXACT, queue=None)) as exact:
            mean, at_target, excess, wrong, missed = native.deviation(space, target, exact)
        return Deviation(mean_percent=mean, target_percent=at_target, max_excess=excess,
                         wrong_vertices=wrong, missed_vertices=missed)

    def search(self, names: Names, sources: Places, target: int, how: Method) -> Search:
        count = native.describe(self._graph)[0]
        distances, parents = np.empty(count), np.empty(count, np.int32)
        origins = np.empty(count, np.int32) if len(sources) > 1 else None
        with self.run(sources, target, how) as space:
            native.copy_result(space, distances, parents, origins)
            seconds, reached, expanded = native.outcome(space)
            error = self._deviation(space, sources, target, how) if how.mode == _RELAXED else None
        if origins is None:
            origins = np.where(parents < 0, parents, sources[:1])
        return Search(distances=distances, parents=parents, origins=origins, reached=reached,
                      expanded=expanded, seconds=seconds, error=error, _names=names)
