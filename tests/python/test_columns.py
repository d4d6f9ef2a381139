"""Graph.from_edges, from every kind of column."""
import contextlib
import sys
import threading
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from oracle import Oracle, random_edges

import rbfs
from rbfs import Graph


def unaligned(values):
    records = np.zeros(len(values), "i1,i8")
    records["f1"] = values
    return records["f1"]


def chunked(values):
    return pa.chunked_array([pa.array(values).slice(0, 1), pa.array(values).slice(1)])


ANY_COLUMN = [list, tuple, iter, np.array, lambda v: np.array(v, object), pd.Series, pd.Index,
              pd.Categorical, lambda v: pd.Series(v, range(len(v), 0, -1), "category"), pl.Series,
              pa.array, chunked, lambda v: chunked(v).dictionary_encode(), np.ma.array,
              lambda v: np.array(v[::-1])[::-1], lambda v: np.array([v, v]).T.copy()[:, 1]]
INTEGER_TYPES = ["i1", "u1", "i2", ">u2", "i4", ">i4", "u4", "i8", ">i8", "u8", ">u8"]
NUMBER_COLUMN = [*(lambda v, t=t: np.array(v, t) for t in [*INTEGER_TYPES, "f2", "f4", ">f8"]),
                 unaligned, lambda v: pd.Series(v, dtype="Int64"), lambda v: list(map(float, v)),
                 lambda v: pd.Series(v, dtype="int32[pyarrow]"), lambda v: list(np.array(v)),
                 lambda v: pa.array(v, pa.decimal128(38))]
TEXT_COLUMN = [lambda v: np.array(v, np.dtypes.StringDType()), lambda v: np.array(v, ">U9"),
               lambda v: pd.Series(v, dtype="string"), lambda v: pa.array(v, pa.large_string()),
               lambda v: pl.Series(v, dtype=pl.Categorical), lambda v: list(np.array(v))]


def check(seed, to_id, make, make_targets=None):
    sources, targets, weights = random_edges(seed, weighted=seed % 2)
    sources, targets = ([to_id(end) for end in side.tolist()] for side in (sources, targets))
    graph = Graph.from_edges(make(sources), (make_targets or make)(targets), weights, seed % 3 == 0)
    Oracle(sources, targets, weights, seed % 3 == 0).check(graph)
    assert graph.names[graph.index(make(targets))].tolist() == targets
    assert all(isinstance(name, type(sources[0])) for name in graph)
    return graph


@pytest.mark.parametrize("seed, make", list(enumerate(ANY_COLUMN + NUMBER_COLUMN)))
def test_columns_of_numbers(seed, make):
    check(seed, lambda end: 3 * end, make)
    check(seed, int, make, NUMBER_COLUMN[seed * 7 % len(NUMBER_COLUMN)])


@pytest.mark.parametrize("seed, make", list(enumerate(ANY_COLUMN + TEXT_COLUMN)))
def test_columns_of_strings(seed, make):
    check(seed, lambda end: f"é{end}😀", make)
    check(seed, str, make)


@pytest.mark.parametrize("make", [list, lambda values: np.array(values, object)])
@pytest.mark.parametrize("first",
                         [-20, 2**28 - 20, 2**31 - 20, -2**63, 2**63 - 20, 2**64 - 40, 2**64])
def test_ids_at_the_limits(first, make):
    graph = check(1, lambda end: first + end, make)
    assert not any(first + step in graph for step in (-1, 40, 2**64, -2**64, 2**32 + 5))


@pytest.mark.parametrize("dtype", list(map(np.dtype, INTEGER_TYPES)))
def test_names_keep_their_integer_type(dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    graph = Graph.from_edges(np.array([low, 1], dtype), np.array([1, high], dtype))
    assert graph.names.dtype == dtype.newbyteorder("=")
    assert graph.path(high, low) == [high, 1, low] and high + 1 not in graph


def test_a_whole_range_of_bytes_and_columns_of_both_signs():
    ids = np.arange(-128, 128).astype("i1")
    assert Graph.from_edges(ids[1:], ids[:-1]).distance(-128, 127) == 255
    graph = Graph.from_edges(np.array([-1]), np.array([2**64 - 1], "u8"))
    assert graph.path(-1, 2**64 - 1) == [-1, 2**64 - 1]
    assert Graph.from_edges(np.broadcast_to(7, 3), range(3)).distance(0, 2) == 2


@pytest.mark.parametrize("odd", ["", "a\0", "\ud800", "x" * 70000, "NaN", " 7", "e\u0301"],
                         ids=range(7))
def test_strings_stay_what_they_are(odd):
    names = ["7", "007", "7.0", "+7", "a", "é", odd]
    assert Graph.from_edges(names[:-1], names[1:]).path("7", odd) == names
    plain = Graph.from_edges(["7", "a"], ["8", "7"])
    assert odd not in plain and 7 not in plain and "07" not in Graph.from_edges(["7"], ["8"])


ARROW_TEXT = [pa.array, chunked, pl.Series, lambda v: pa.array(["cut", *v, "cut"])[1:-1],
              lambda v: pa.array(["", *v, ""], pa.large_string())[1:-1],
              lambda v: chunked(v).dictionary_encode(), lambda v: pa.array(v, pa.string_view()),
              lambda v: pd.Series(v, dtype="string[pyarrow]"),
              lambda v: pd.Index(v, dtype=pd.ArrowDtype(pa.string())),
              lambda v: pl.Series(v, dtype=pl.Categorical),
              lambda v: pl.Series(v, dtype=pl.Enum(sorted({*v, "unused"} - {None})))]


@pytest.mark.parametrize("seed, make", list(enumerate(ARROW_TEXT)))
def test_arrow_strings_need_no_objects(seed, make, monkeypatch):
    for odd in "", "a\0", "x" * 65536:
        assert list(Graph.from_edges(make([odd, "b"]), make(["b", "c"]))) == [odd, "b", "c"]
    assert list(Graph.from_edges(make(["", ""]), make(["", ""]))) == [""]
    with pytest.raises(ValueError, match="missing"):
        Graph.from_edges(make(["a", None]), make(["b", "c"]))
    with pytest.raises(ValueError, match="3 targets"):
        Graph.from_edges(make(["a", "b"]), make(["b", "c", "d"]))
    monkeypatch.delattr("rbfs._native.encode")
    monkeypatch.setattr("rbfs._text.CHUNK", 7)
    check(seed, lambda end: f"é{end}" * (1 + end % 9), make, ARROW_TEXT[seed - 1])


def test_corrupt_arrow_strings_are_refused():
    for offsets, text in ([0, 99, 2], b"ab"), ([0, 1, 2], b"a\xff"):
        buffers = [None, pa.py_buffer(np.array(offsets, "i4")), pa.py_buffer(text)]
        with pytest.raises(ValueError):
            Graph.from_edges(*[pa.Array.from_buffers(pa.string(), 2, buffers)] * 2)


@pytest.mark.parametrize("make", [*ANY_COLUMN[3:], lambda v: [np.array(one) for one in v]])
def test_an_item_of_a_column_is_a_name(make):
    for ids in [5, 7, 9], ["a", "b", "c"]:
        graph, (first, _, last) = Graph.from_edges(ids[:-1], ids[1:]), make(ids)
        assert graph.path(first, last) == ids and last in graph and graph.index(last) == 2


def test_masks_dates_and_tuples_are_not_mistaken_for_names():
    graph = Graph.from_edges([0, 1], [1, 2])
    for mask in [True, False, True], np.ones(3, bool), list(np.ones(3, bool)):
        with pytest.raises(TypeError, match="mask"):
            graph.closeness(mask)
    with pytest.raises(KeyError, match="1970"):
        graph.index(np.array([1, 2], "M8[ns]"))
    grid = Graph.from_networkx(nx.grid_2d_graph(2, 2))
    assert grid.index(((0, 1), (0, 0))).tolist() == [1, 0]
    with pytest.raises(KeyError, match=r"no vertex \(9, 9\)"):
        grid.index((9, 9))


def test_bytes_stay_bytes():
    check(2, lambda end: b"\xff%d" % end, np.array)


@pytest.mark.parametrize("to_id", [int, lambda end: end << 30, lambda end: end - 500,
                                   lambda end: f"v{end}" if end % 3 else str(end)])
def test_names_are_those_of_the_same_edges_in_a_file(to_id, tmp_path, recwarn):
    ends = np.array([to_id(end) for end in range(90000)], object)[
        np.random.default_rng(1).integers(0, 90000, (2, 140000))]
    (tmp_path / "g.el").write_text("".join(map("{} {}\n".format, *ends)))
    loaded, made = rbfs.load(tmp_path / "g.el"), Graph.from_edges(*ends, threads=2)
    assert made.names.tolist() == loaded.names.tolist() and made.edges == loaded.edges
    assert (made.distances(ends[0, 0]) == loaded.distances(ends[0, 0])).all()


@pytest.mark.parametrize("column, words", [
    ([1, None], "missing"), (["a", None], "missing"), (["a", np.nan], "missing"),
    (np.array([1, np.nan]), "missing"), ([1, np.inf], "infinite"), ([1, 2.5], "fractions"),
    (pd.Series([1, None], dtype="Int64"), "missing"), (pd.Categorical(["a", None]), "missing"),
    (pd.Series(["a", None], dtype="string"), "missing"), (pl.Series([1, None]), "missing"),
    (pa.array(["a", None]).dictionary_encode(), "missing"), (chunked([1, None]), "missing"),
    (np.ma.array([1, 2], mask=[0, 1]), "missing"), (np.array([1, 2.0**53]), "rounded"),
    (np.array([1, 2**24], "f4"), "rounded"), ([1.0, 2**53 + 1], "rounded"), ([1, "1"], "all whole"),
    (["a", b"a"], "all whole"), ([True, False], "all whole"), (np.array([True, False]), "bool"),
    (np.array([1j, 2]), "complex"), (np.array([1, 2], "M8[ns]"), "datetime64"),
    (np.array([1, 2], "m8[ns]"), "timedelta64"), ([[1], [2]], "list"), (np.eye(2), "dimension"),
    (pd.DataFrame({"a": [1, 2]}), "dimension"), ("ab", "column"), (7, "column"), (None, "column"),
    ([Decimal(1), Decimal("2.5")], "fractions"),
    (np.array(7), "column"), ({1, 2}, "column"), ({1: 2, 3: 4}, "column"), ([1, 2, 3], "3"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_ids_are_refused(column, words):
    for ends in (column, [1, 2]), ([1, 2], column):
        with pytest.raises((TypeError, ValueError), match=words):
            Graph.from_edges(*ends)


@pytest.mark.parametrize("weights", [
    [1, -1], [1, np.inf], [1, np.nan], [1, None], [1], ["1", "2"], np.array(["1", "2"]), [1, 2j],
    np.ones((2, 1)), 1, np.ma.array([1, 2], mask=[0, 1]), pa.array([1, None]), [1, 2**53 + 1],
    np.array([1, 2**53 + 1]), np.array([1, 2], "m8[s]")])
def test_bad_weights_are_refused(weights):
    with pytest.raises((TypeError, ValueError), match="weight"):
        Graph.from_edges([1, 2], [2, 3], weights)


@pytest.mark.parametrize("make", ANY_COLUMN + NUMBER_COLUMN)
def test_columns_of_weights(make):
    assert Graph.from_edges([1, 2], [2, 3], make([5, 7])).distance(1, 3) == 12


def test_no_python_runs_for_each_edge():
    def lines_for(sources):
        events = []

        def trace(frame, event, argument):
            events.append(event)
            return trace
        sys.settrace(trace)
        try:
            Graph.from_edges(sources, sources[::-1]).pairs(sources, sources)
        finally:
            sys.settrace(None)
        return len(events)

    ids = np.arange(20000)
    for sources in ids, -ids, ids.tolist(), ids.astype(str), ids.astype(bytes):
        assert 10 < lines_for(sources) < 2000


def test_arrays_that_another_thread_changes_during_the_build():
    ends, weights, done = np.ones((2, 200000), np.int64), np.ones(200000), threading.Event()

    def scribble():
        while not done.is_set():
            for value in 2**40, 5, -3, 1:
                ends[:], weights[::99999] = value, value
    thread = threading.Thread(target=scribble)
    thread.start()
    try:
        for turn in range(10):
            with contextlib.suppress(ValueError):
                graph = Graph.from_edges(*ends, weights if turn % 2 else None)
                assert set(graph) <= {2**40, 5, -3, 1}
                assert graph.distances(graph.names[0]).min() == 0
    finally:
        done.set()
        thread.join()
