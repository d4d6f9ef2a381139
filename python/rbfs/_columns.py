"""Converts lists, and columns of NumPy, pandas, Polars or Arrow, to arrays without changing any
value."""
import numbers
import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Python objects are handled this many at a time. Between chunks, other threads can run and Ctrl-C
# is noticed.
CHUNK = 1 << 16
MAX_EXACT = 2**53  # a double holds every integer up to this exactly


def chunks(array: Array) -> Iterator[tuple[slice, list[Any]]]:
    for start in range(0, len(array), CHUNK):
        part = slice(start, start + CHUNK)
        yield part, array[part].tolist()


def objects(values: Iterable[Any]) -> Array:
    """Returns an array of objects. Unlike np.array, this never turns numbers into strings, or
    tuples into rows."""
    return np.fromiter(values, object)


def packed(array: Array, dtype: type[np.generic]) -> Array:
    """Returns a contiguous, aligned array, as the library needs. It is a copy only if it must
    be."""
    return np.require(array, dtype, ["C", "A"])


def is_polars(values: Any) -> bool:
    return isinstance(values, getattr(sys.modules.get("polars"), "Series", ()))


def is_column(values: Any) -> bool:
    return (isinstance(values, Iterable) and not isinstance(values, (str, bytes))
            and getattr(values, "ndim", 1) != 0)


def scalar(value: Any) -> Any:
    """Unwraps an Arrow scalar or a zero-dimensional array. Returns any other value unchanged."""
    if isinstance(value, np.ndarray) and not value.ndim:
        return value[()]
    return value.as_py() if hasattr(value, "as_py") else value


def column(values: Any, what: str, ordered: bool = True) -> Array:
    """Returns the values as a one-dimensional array, which may share their memory. `what` names
    them in error messages."""
    if not is_column(values) or (ordered and isinstance(values, (Set, Mapping))):
        raise TypeError(f"{what} must be a column of values, not {type(values).__name__}")
    nulls = getattr(values, "null_count", 0)  # Arrow's is a number, and Polars's a method
    nulls = nulls() if callable(nulls) else nulls
    masked = type(values) is not np.ndarray and np.ma.is_masked(values)
    if masked or (isinstance(nulls, int) and nulls):
        raise ValueError(f"{what} have missing values; drop those rows or fill them in")
    if is_polars(values):
        values = values.to_numpy()  # np.asarray would pad strings to one width, and cut final zeros
    array = np.asarray(values) if hasattr(values, "__array__") else objects(values)
    if array.ndim != 1:
        raise ValueError(f"{what} must have one dimension, not the shape {array.shape}")
    return array.view()  # so that the caller cannot change this array's shape or dtype


def types_in(array: Array) -> set[type]:
    return set(map(type, array)) if array.dtype == object else {array.dtype.type}


def _are(types: set[type], kind: Any) -> bool:
    return all(issubclass(one, kind) and not issubclass(one, (bool, np.timedelta64))
               for one in types)


def type_error(what: str, types: set[type], wanted: str) -> Exception:
    found = " and ".join(sorted(one.__name__ for one in types))
    if any(one.__name__ in ("NoneType", "NAType") for one in types) or {str, float} <= types:
        return ValueError(f"{what} have missing values, as they hold {found}; "
                          "drop those rows or fill them in")
    return TypeError(f"{what} must be {wanted}, not {found}")


def _fractions(what: str) -> ValueError:
    return ValueError(f"{what} have fractions, but an id is a whole number or a string")


def _from_floats(array: Array, what: str) -> Array:
    if not np.isfinite(array).all():
        raise ValueError(f"{what} have missing or infinite values; drop those rows or fill them in")
    limit = min(2 ** (np.finfo(array.dtype).nmant + 1), MAX_EXACT)
    if np.abs(array).max(initial=0) >= limit:
        raise ValueError(f"{what} are {array.dtype} and reach {limit:,}, so different ids may have "
                         "been rounded to one; read them as integers or strings")
    whole = array.astype(np.int64)
    if (whole != array).any():
        raise _fractions(what)
    return whole


def narrowest(low: int, high: int, preferred: Any = np.int64) -> np.dtype[Any]:
    """Returns the first of `preferred`, int64, uint64 and object that can hold the range."""
    for dtype in map(np.dtype, (preferred, np.int64, np.uint64)):
        if dtype.kind in "iu" and np.iinfo(dtype).min <= low and high <= np.iinfo(dtype).max:
            return dtype
    return np.dtype(object)


def integers(array: Array, what: str) -> Array | None:
    """Converts numbers to integers exactly, or raises an error. Returns None if the values are not
    numbers. The result has Python objects only if 64 bits are too few."""
    if array.dtype.kind in "iu":
        return array
    types = types_in(array)
    if _are(types, (numbers.Integral, Decimal)):  # databases export their integers as decimals
        values = list(map(int, array))
        if Decimal in types and values != array.tolist():
            raise _fractions(what)
        return np.array(values, narrowest(min(values, default=0), max(values, default=0)))
    if _are(types, (numbers.Integral, float, np.floating)):
        return _from_floats(array.astype(np.float64) if array.dtype == object else array, what)
    return None


def weights_of(values: Any, count: int) -> NDArray[np.float64]:
    array = column(values, "the weights")
    if len(array) != count:
        raise ValueError(f"there are {count:,} edges, but {len(array):,} weights")
    types = types_in(array)
    if not all(issubclass(one, (numbers.Number, np.bool_)) and
               not issubclass(one, (complex, np.complexfloating, np.timedelta64)) for one in types):
        raise type_error("the weights", types, "real numbers")
    if array.itemsize == 8 and _are(types, numbers.Integral) and array.max(initial=0) > MAX_EXACT:
        raise ValueError("a whole weight above 2**53 cannot be held exactly; use a coarser unit")
    return packed(array, np.float64)
