"""Implements rbfs.csgraph. A function here returns None if the call must be left to SciPy."""
import math
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from scipy.sparse import csgraph, issparse

from ._building import Built
from ._columns import MAX_EXACT, Array
from ._library import native
from ._sparse import compressed, from_scipy

NO_VERTEX = -9999
# In vertices plus edges, summed over all sources. Less work does not repay starting a thread.
WORK_PER_THREAD = 100_000


def is_square(matrix: Any) -> bool:
    """Whether this is a square matrix, of a type that SciPy accepts without a warning."""
    return (issparse(matrix) or isinstance(matrix, np.ndarray)) and matrix.dtype.kind in "biuf" \
        and matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > 0


def require_valid(matrix: Any) -> None:
    """Raises ValueError for corrupt index arrays, which would make SciPy read out of bounds."""
    if issparse(matrix):
        compressed(matrix).check_format(full_check=True)


def _entries(matrix: Any) -> int:
    if issparse(matrix):
        return int(matrix.nnz)
    if np.ma.isMaskedArray(matrix):
        return int(matrix.count())
    return int(np.count_nonzero(np.isfinite(matrix) & (matrix != 0)))


def _sums_are_exact(matrix: Any) -> bool:
    """Whether Floyd-Warshall and Dijkstra must give the same distances: both read the matrix as the
    same graph, and no sum of its weights is rounded."""
    require_valid(matrix)
    if issparse(matrix) and matrix.format in ("csr", "csc") and matrix.has_canonical_format:
        values = matrix.data
    elif type(matrix) is np.ndarray:
        values = matrix[np.isfinite(matrix)]
    else:
        return False
    return bool(float(values.max(initial=0)) * matrix.shape[0] < MAX_EXACT / 2
                and (values.dtype.kind != "f" or (values == np.floor(values)).all()))


def is_like_dijkstra(matrix: Any, method: object, with_predecessors: bool, overwrite: bool,
                     indices: Any) -> bool:
    """Whether SciPy's shortest_path would give bit for bit the result of its dijkstra, provided
    that no weight is negative."""
    if not is_square(matrix) or not isinstance(method, str) or overwrite and not issparse(matrix):
        return False
    if method == "auto":
        method = "FW" if indices is None and 4 * _entries(matrix) >= matrix.shape[0] ** 2 else "D"
    if method == "FW":
        return not with_predecessors and indices is None and _sums_are_exact(matrix)
    return method == "D" or method in ("BF", "J") and not with_predecessors


def _sources(indices: Any, count: int) -> Array | None:
    try:
        sources = np.arange(count) if indices is None else np.asarray(indices)
    except (TypeError, ValueError):
        return None
    if sources.dtype.kind not in "iu" or not sources.size or \
            not -count <= int(sources.min()) <= int(sources.max()) < count:
        return None
    return np.array(sources.astype(np.int64) % count, np.int32, order="C")


def _as_sparse(matrix: Any) -> Any:
    if issparse(matrix):
        return compressed(matrix)
    if np.ma.isMaskedArray(matrix):
        return csgraph.csgraph_from_masked(matrix)
    return csgraph.csgraph_from_dense(matrix)


def _thread_limit() -> int:
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return int(asked) if asked.isdecimal() and int(asked) else len(os.sched_getaffinity(0))


def _fill(graph: Built, sources: Array, limit: float, distances: Array,
          predecessors: Array | None) -> None:
    """Fills a row of the results for each row of `sources`. If there are enough rows, each thread
    searches rows of its own. Otherwise all threads work on one row at a time."""
    rows, width = sources.shape
    work = rows * (graph.vertices + native.describe(graph.handle)[1])
    threads, next_row = min(_thread_limit(), work // WORK_PER_THREAD), np.zeros(1, np.uint64)
    job = graph.handle, rows, width, sources, limit, distances, predecessors, next_row
    if threads < 2 or rows < threads:
        native.fill_rows(*job, int(threads < 2))  # 0 means all
        return
    with ThreadPoolExecutor(threads) as pool:
        try:
            helpers = [pool.submit(native.fill_rows, *job, 1) for _ in range(threads - 1)]
            native.fill_rows(*job, 1)
        finally:
            next_row[0] = rows  # in case Ctrl-C came before this thread began
    for helper in helpers:
        helper.result()


def _origins(distances: Array, predecessors: Array) -> Array:
    """Finds each vertex's source by pointer jumping along the predecessors."""
    roots = np.where(predecessors < 0, np.arange(len(distances), dtype=np.int32), predecessors)
    while not np.array_equal(further := roots[roots], roots):
        roots = further
    roots[distances == math.inf] = NO_VERTEX
    return roots


def _answer(graph: Built, sources: Array, with_predecessors: bool, limit: float,
            min_only: bool) -> Any:
    shape = (graph.vertices,) if min_only else (*sources.shape, graph.vertices)
    distances = np.empty(shape)
    predecessors = np.empty(shape, np.int32) if with_predecessors else None
    _fill(graph, np.unique(sources)[None] if min_only else sources.reshape(-1, 1), limit, distances,
          predecessors)
    if predecessors is None:
        return distances
    return distances, predecessors, *([_origins(distances, predecessors)] if min_only else [])


def search(matrix: Any, directed: bool, indices: Any, with_predecessors: bool, unweighted: bool,
           limit: Any = math.inf, min_only: bool = False) -> Any:
    if isinstance(matrix, list | tuple):
        try:
            matrix = np.asarray(matrix)
        except ValueError:
            return None
    if not is_square(matrix):
        return None
    matrix, sources = _as_sparse(matrix), _sources(indices, matrix.shape[0])
    is_limit = isinstance(limit, int | float | np.integer | np.floating) and limit >= 0
    if sources is not None and is_limit and not (unweighted and (matrix.data < 0).any()):
        try:
            threads = int(matrix.shape[0] + len(matrix.data) < WORK_PER_THREAD)  # 0 means all
            return _answer(from_scipy(matrix, bool(directed), not unweighted, threads), sources,
                           with_predecessors, float(limit), min_only)
        except (ValueError, OverflowError):  # a weight or a distance that rbfs does not take
            pass
    require_valid(matrix)
    return None
