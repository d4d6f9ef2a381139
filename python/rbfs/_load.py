"""The public function load."""
import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from ._arguments import Path, file_name, boolean, string, thread_count
from ._building import of_library
from ._graph import Graph
from ._library import native
from ._names import Names


def _header(header: object) -> str | None:
    if isinstance(header, (bool, np.bool_)):
        return "yes" if header else "no"
    if header is None or isinstance(header, str):
        return header
    raise TypeError(f"header must be True or False, not {header!r}")  # in pandas, 0 means True


def load(path: Path, weighted: bool = False, directed: bool = False, *,
         weight: str | int | None = None, format: str | None = None,
         columns: str | Sequence[str | int] | None = None, delimiter: str | None = None,
         header: bool | Literal["auto", "yes", "no"] | None = None, encoding: str | None = None,
         member: str | None = None, ids: Literal["auto", "numbers", "text"] | None = None,
         threads: int | None = None) -> Graph:
    """Reads any file that the `rbfs` command reads. Settings left at None are detected.

    Args:
        path: A file, a folder of parts, "-" for standard input, or "gen:SPEC" for a generator.
        weighted: Use the file's weights. Otherwise distances are hops.
        directed: Treat edges as directed, unless the file says that they are not.
        weight: The weights' column or attribute, by name or by number from 1. Implies `weighted`.
        format: Such as "edge-list", "graphml" or "adjacency-matrix".
        columns: The two columns with the edges' ends, by name or by number from 1.
        delimiter: One character, or "tab", "comma", "semicolon", "pipe" or "space".
        header: Whether a table's first row names its columns.
        encoding: The text's encoding, such as "latin1".
        member: The file in an archive, or the sheet in a workbook.
        ids: "text" keeps all ids as strings, and "numbers" refuses ids that are not numbers.
            By default the names are integers if all ids are, and else strings.
        threads: By default, as many as the cores that the process may use.

    Raises:
        OSError: The file cannot be read.
        ValueError: The file is damaged or ambiguous. A minor problem gives a `GraphWarning`.
    """
    name = file_name(path)
    weighted = boolean("weighted", weighted) or bool(re.match(rb"gen:.*\bweights=0*[1-9]", name))
    if columns is not None and not isinstance(columns, str):
        columns = ",".join(map(str, columns))
    handle = native.load(
        name, weighted, boolean("directed", directed), thread_count(threads),
        None if weight is None else str(weight), string("format", format), columns,
        string("delimiter", delimiter), _header(header), string("encoding", encoding),
        string("member", member), string("ids", ids))
    names = Names.strings_of(handle) if ids == "text" else Names.of(handle)
    return Graph._of(of_library(handle, names))
