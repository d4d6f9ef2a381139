"""`dijkstra` and `shortest_path`, with the arguments, results and errors of scipy.sparse.csgraph.

Calls that rbfs cannot answer exactly as SciPy would, such as those with negative weights, are
passed on to SciPy, which must be installed.
"""
import math
from importlib.util import find_spec
from typing import Any

__all__ = ["dijkstra", "shortest_path"]

_HAS_SCIPY = find_spec("scipy") is not None  # help(rbfs) imports this module without it too
if _HAS_SCIPY:
    # Imported now, so that a program may later replace SciPy's functions with those of this module.
    from scipy.sparse.csgraph import dijkstra as _dijkstra, shortest_path as _shortest_path

    from . import _rows


def _require_scipy() -> None:
    if not _HAS_SCIPY:
        raise ImportError("rbfs.csgraph needs SciPy; pip install scipy")


def dijkstra(csgraph: Any, directed: bool = True, indices: Any = None,
             return_predecessors: bool = False, unweighted: bool = False, limit: float = math.inf,
             min_only: bool = False) -> Any:
    """As scipy.sparse.csgraph.dijkstra.

    Among tied predecessors it chooses the one that SciPy would, unless edges of weight zero are
    involved.
    """
    _require_scipy()
    arguments = csgraph, directed, indices, return_predecessors, unweighted, limit, min_only
    found = _rows.search(*arguments)
    return _dijkstra(*arguments) if found is None else found


def shortest_path(csgraph: Any, method: str = "auto", directed: bool = True,
                  return_predecessors: bool = False, unweighted: bool = False,
                  overwrite: bool = False, indices: Any = None) -> Any:
    """As scipy.sparse.csgraph.shortest_path.

    rbfs answers the call if the method would give the same result as `dijkstra`.
    """
    _require_scipy()
    found = None
    if _rows.is_like_dijkstra(csgraph, method, return_predecessors, overwrite, indices):
        found = _rows.search(csgraph, directed, indices, return_predecessors, unweighted)
    elif _rows.is_square(csgraph):
        _rows.require_valid(csgraph)
    return _shortest_path(csgraph, method, directed, return_predecessors, unweighted, overwrite,
                          indices) if found is None else found
