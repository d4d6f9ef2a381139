"""Converts columns of strings to the library's form: UTF-8 bytes, and the offset of each string.

Each function returns None unless all the values are strings that the library can hold as names."""
from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from ._columns import CHUNK, Array, chunks, is_polars
from ._library import native

if TYPE_CHECKING:
    from ._native import Column

MAX_LABEL_BYTES = 65535


def from_objects(array: Array) -> Column | None:
    text, offsets = bytearray(), np.zeros(len(array) + 1, np.uint64)
    fits = all(native.encode(strings, text, offsets[1:][part]) for part, strings in chunks(array))
    return (text, False, offsets) if fits else None


def _checked(text: Any, offsets: Array) -> Column | None:
    lengths = np.diff(offsets)
    if not 0 < lengths.min() <= lengths.max() <= MAX_LABEL_BYTES:
        return None
    data = np.frombuffer(text, np.uint8)[offsets[0]:offsets[-1]]
    return (data, False, (offsets - offsets[0]).astype(np.uint64)) if data.min() else None


def _from_arrow(arrow: Any, values: Any) -> Column | None:
    kind = values.type.value_type if arrow.types.is_dictionary(values.type) else values.type
    if str(kind) not in ("string", "large_string", "string_view") or not len(values):
        return None
    values.validate(full=True)
    try:
        strings = values.cast(arrow.large_string())
    except NotImplementedError:  # not every version casts every kind
        return None
    if isinstance(strings, arrow.ChunkedArray):
        strings = strings.chunk(0) if strings.num_chunks == 1 else strings.combine_chunks()
    if strings.null_count:
        return None
    _, offsets, text = strings.buffers()
    return _checked(text, np.frombuffer(offsets, np.int64, len(strings) + 1, 8 * strings.offset))


def _from_polars(polars: Any, values: Any) -> Column | None:
    is_text = values.dtype in (polars.String, polars.Categorical, polars.Enum)
    if not is_text or not len(values) or values.null_count():
        return None
    strings, text = values.cast(polars.String), bytearray()
    offsets = np.zeros(len(strings) + 1, np.int64)
    np.cumsum(strings.str.len_bytes().to_numpy(), dtype=np.int64, out=offsets[1:])
    for start in range(0, len(strings), CHUNK):  # a Polars string holds at most 4 GB
        text += strings.slice(start, CHUNK).str.join("").cast(polars.Binary).item()
    return _checked(text, offsets)


def from_buffers(values: Any) -> Column | None:
    """Converts a column of Arrow, Polars or Arrow-backed pandas, without creating a Python object
    for each string."""
    if is_polars(values):
        return _from_polars(sys.modules["polars"], values)
    arrow = sys.modules.get("pyarrow")
    if arrow and getattr(getattr(values, "dtype", None), "storage", None) == "pyarrow":
        values = arrow.array(values)
    if arrow and isinstance(values, (arrow.Array, arrow.ChunkedArray)):
        return _from_arrow(arrow, values)
    return None
