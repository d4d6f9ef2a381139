"""Builds graphs from SciPy's sparse matrices. SciPy's compiled routines trust a matrix's index
arrays, so those are checked before any such routine sees them."""
from typing import Any

import numpy as np

from ._building import Built, from_indices, of_library
from ._columns import Array, packed, weights_of
from ._library import native
from ._names import Names

MAX_VERTICES = 2**31 - 1


def _corrupt(part: str) -> ValueError:
    return ValueError(f"the matrix is corrupt, as its {part} are impossible; build it again")


def compressed(matrix: Any) -> Any:
    """Returns the matrix in CSR or CSC format."""
    if matrix.format in ("csr", "csc"):
        return matrix
    if matrix.format == "lil" and (list(map(len, matrix.rows)) != list(map(len, matrix.data))
                                   or len(matrix.rows) != matrix.shape[0]):
        raise _corrupt("rows")
    if matrix.format in ("coo", "dia", "bsr"):
        matrix = matrix.copy()  # the constructor checks the arrays
    if matrix.format == "bsr":
        _rows(matrix, matrix.shape[0] // matrix.blocksize[0])
        matrix.check_format(full_check=True)
    return matrix.tocsr()


def _rows(matrix: Any, count: int) -> tuple[Array, Array, Array]:
    offsets, indices, data = np.array(matrix.indptr), np.asarray(matrix.indices), matrix.data
    if (offsets.dtype.kind not in "iu" or offsets.shape != (count + 1,) or offsets[0]
            or (offsets[1:] < offsets[:-1]).any()):
        raise _corrupt("index pointers")
    stored = int(offsets[-1])
    if indices.dtype.kind not in "iu" or indices.ndim != 1 or stored > min(len(indices), len(data)):
        raise _corrupt("indices")
    return offsets, indices[:stored], data[:stored]


def _as_int32(indices: Array, count: int) -> Array:
    """Indices of another width are checked here, before the cast could wrap them. The library
    checks 32-bit indices itself, and sees a negative one as too large."""
    if indices.itemsize != 4 and len(indices) and not 0 <= indices.min() <= indices.max() < count:
        raise _corrupt("indices")
    return packed(indices, np.int32)


def from_scipy(matrix: Any, directed: bool, weighted: bool, threads: int) -> Built:
    if not hasattr(matrix, "tocsr") or not hasattr(matrix, "format"):
        raise TypeError(f"a SciPy sparse matrix is needed, not {type(matrix).__name__}; "
                        "scipy.sparse.csr_array makes one")
    count = matrix.shape[0]
    if matrix.shape != (count, count) or count > MAX_VERTICES:
        raise ValueError(f"the matrix must be square, with up to {MAX_VERTICES:,} rows, "
                         f"not of the shape {matrix.shape}")
    if not count:
        none = np.empty(0, np.int32)
        return from_indices(np.arange(0), none, none, np.empty(0) if weighted else None,
                            directed, 0)
    matrix = compressed(matrix)
    offsets, indices, data = _rows(matrix, count)
    # SciPy's csgraph adds repeated entries up when it has to change their type, and only then.
    if weighted and data.dtype != np.float64:
        checked = type(matrix)((data, indices, offsets), shape=matrix.shape)
        if not checked.has_canonical_format:
            offsets, indices, data = _rows(checked.copy().astype(np.float64), count)
    handle = native.from_indices(count, True, offsets.astype(np.uint64), _as_int32(indices, count),
                                 weights_of(data, len(indices)) if weighted else None, directed,
                                 threads)
    return of_library(native.reverse(handle) if matrix.format == "csc" else handle,
                      Names(lambda: np.arange(count)))
