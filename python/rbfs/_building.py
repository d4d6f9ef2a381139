"""Builds a graph in the C library from the user's edges, and keeps the names of its vertices."""
from __future__ import annotations

from collections.abc import Iterable, Sized
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _text
from ._arguments import require_pairs
from ._columns import (Array, column, integers, narrowest, objects, type_error, types_in,
                       weights_of)
from ._library import native
from ._names import Names

if TYPE_CHECKING:
    from ._native import Column, Handle


class Built(NamedTuple):
    """A graph in the C library, with the user's names for its vertices."""

    handle: Handle
    names: Names
    vertices: int
    named: bool  # the library has the same names, and so can save them


def of_library(handle: Handle, names: Names) -> Built:
    """Wraps a graph whose names the library holds itself."""
    return Built(handle, names, native.describe(handle)[0], True)


def from_indices(names: Array, starts: Array, ends: Array, weights: Array | None, directed: bool,
                 threads: int) -> Built:
    """Builds a graph from edges between indices into `names`, which stay in Python. The library
    needs at least one vertex, so an empty graph gets a hidden one."""
    handle = native.from_indices(max(len(names), 1), False, starts, ends, weights, directed,
                                 threads)
    return Built(handle, Names.listed(names), len(names), False)


def _from_objects(names: list[Any], sources: Iterable[Any], targets: Iterable[Any],
                  weights: Array | None, directed: bool, threads: int) -> Built:
    index_of = dict(zip(names, range(len(names)))).__getitem__
    starts, ends = (np.fromiter(map(index_of, side), np.int32) for side in (sources, targets))
    whole = set(map(type, names)) <= {int}
    array = (np.array(names, narrowest(min(names, default=0), max(names, default=0))) if whole
             else objects(names))
    return from_indices(array, starts, ends, weights, directed, threads)


def _number_column(array: Array) -> Column:
    if array.itemsize < 4:
        array = array.astype(np.int32)
    elif not array.dtype.isnative or not array.strides[0]:
        array = np.array(array, array.dtype.newbyteorder("="), order="C")
    return array, array.dtype.kind == "i", None


def _from_text(count: int, starts: Column, ends: Column, weights: Array | None, directed: bool,
               threads: int) -> Built:
    handle = native.from_columns(count, starts, ends, weights, directed, threads)
    return of_library(handle, Names.strings_of(handle))


def from_ids(sources: Array, targets: Array, weights: Array | None, directed: bool,
             threads: int) -> Built | None:
    """Builds a graph whose names the library holds. Returns None if it cannot hold these ids."""
    if sources.dtype.kind in "iu" and targets.dtype.kind in "iu":
        handle = native.from_columns(len(sources), _number_column(sources), _number_column(targets),
                                     weights, directed, threads)
        return of_library(handle, Names.numbers_of(handle, np.result_type(sources, targets)))
    if (starts := _text.from_objects(sources)) and (ends := _text.from_objects(targets)):
        return _from_text(len(sources), starts, ends, weights, directed, threads)
    return None


def _ids(values: Any, what: str) -> Array:
    array = column(values, what)
    numbers = None if len(array) and isinstance(array[0], str) else integers(array, what)
    return array if numbers is None else numbers


def _from_unusual_ids(starts: Array, ends: Array, weights: Array | None, directed: bool,
                      threads: int) -> Built:
    """Builds a graph from ids that the library cannot hold, such as "" and 2**64. Raises an error
    for values that are not ids at all."""
    left, right = starts.tolist(), ends.tolist()
    types = set(map(type, chain(left, right)))
    if starts.dtype.kind in "mM" or ends.dtype.kind in "mM":
        types = types_in(starts) | types_in(ends)
    if not types <= {int} and not any(all(issubclass(one, kind) for one in types)
                                      for kind in (str, bytes)):
        raise type_error("the ids", types, "all whole numbers or all strings")
    names = list(dict.fromkeys(chain.from_iterable(zip(left, right))))
    return _from_objects(names, left, right, weights, directed, threads)


def _weights(weights: Any, starts: Sized, ends: Sized) -> Array | None:
    require_pairs(starts, ends)
    return None if weights is None else weights_of(weights, len(starts))


def from_edges(sources: Any, targets: Any, weights: Any, directed: bool, threads: int) -> Built:
    if (left := _text.from_buffers(sources)) and (right := _text.from_buffers(targets)):
        lengths = _weights(weights, sources, targets)
        return _from_text(len(sources), left, right, lengths, directed, threads)
    starts, ends = _ids(sources, "the sources"), _ids(targets, "the targets")
    lengths = _weights(weights, starts, ends)
    built = from_ids(starts, ends, lengths, directed, threads) if len(starts) else None
    return built or _from_unusual_ids(starts, ends, lengths, directed, threads)


def from_networkx(graph: Any, weight: Any, threads: int) -> Built:
    if not hasattr(graph, "is_multigraph"):
        raise TypeError(f"a NetworkX graph is needed, not {type(graph).__name__}")
    if callable(weight) or isinstance(weight, bool):
        raise TypeError(f"weight must name an attribute of the edges, or be None, not {weight!r}")
    edges = list(iter(graph.edges() if weight is None else graph.edges(data=weight, default=1)))
    weights = None if weight is None else weights_of(map(itemgetter(2), edges), len(edges))
    return _from_objects(list(graph), map(itemgetter(0), edges), map(itemgetter(1), edges), weights,
                         graph.is_directed(), threads)


def edges_of(handle: Handle) -> tuple[Array, Array, Array | None]:
    """Returns each edge once, as arrays of start indices, end indices and weights."""
    _, edges, weighted, directed = native.describe(handle)
    starts, ends = np.empty((2, edges if directed else 2 * edges), np.int32)
    weights = np.empty(len(starts)) if weighted else None
    native.copy_arcs(handle, starts, ends, weights)
    kept = slice(None) if directed else starts < ends
    return starts[kept], ends[kept], None if weights is None else weights[kept]


def _as_text(names: Array) -> Array:
    if names.dtype != object:
        return names
    texts = objects(name.decode(errors="surrogateescape") if isinstance(name, bytes) else str(name)
                    for name in names)
    if len(set(texts)) < len(texts):
        raise ValueError("two vertices have names that are written alike; rename one to save them")
    return texts


def with_names(handle: Handle, names: Array, threads: int) -> Handle:
    """Rebuilds a graph so that the library holds its names, and can save them. Each vertex is given
    a loop, which the library drops, so that isolated vertices are kept."""
    starts, ends, weights = edges_of(handle)
    ids = _as_text(names)
    built = from_ids(np.concatenate([ids, ids[starts]]), np.concatenate([ids, ids[ends]]),
                     None if weights is None else np.concatenate([np.zeros(len(ids)), weights]),
                     native.describe(handle)[3], threads)
    if not built:
        raise ValueError("a name in a file is 1 to 65,535 bytes of UTF-8 with no zero byte; "
                         "rename the others, or pickle the graph")
    return built.handle
