"""rbfs.csgraph against SciPy on random matrices. $RBFS_SEEDS asks for more of them."""
import inspect
import os
import signal
import subprocess
import sys
import threading
import warnings

import numpy as np
import pytest
import scipy.sparse as sparse
from scipy.sparse import csgraph as theirs

from rbfs import _native, csgraph as ours

SEEDS = int(os.environ.get("RBFS_SEEDS", 600))
SCIPY = {name: getattr(theirs, name) for name in ("dijkstra", "shortest_path")}
PLAIN = {"small": [1, 2, 3], "zeros": [0, 0, 1, 2], "tenths": [0.1, 0.2, 0.3, 0.7],
         "lost": [1e-20, 0.5, 1, 1e17], "wide": [1, 2 ** 31, 2 ** 40], "distinct": None}
AWKWARD = {"huge": [1, 2 ** 52, 2 ** 53], "holes": [1, 2, np.inf, np.nan], "vast": [0.5, 1e308]}
ROADS = sparse.csr_array(([5.0, 7, 20], ([0, 1, 0], [1, 2, 2])), shape=(4, 4))


@pytest.fixture
def passed_on(monkeypatch):
    calls = []
    for name, function in SCIPY.items():
        def spy(*args, function=function, **kwargs):
            calls.append(function)
            return function(*args, **kwargs)
        monkeypatch.setattr(ours, f"_{name}", spy)
    return calls


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_matrix(rng, values):
    size = pick(rng, [1, 2, 5, 12, 30, 70])
    count = rng.integers(4 * size)
    rows, columns = np.sort(rng.integers(size, size=count)), rng.integers(size, size=count)
    data = rng.choice(values, count) if values else rng.random(count)
    if data.dtype.kind == "i" or not values:
        data = data.astype(pick(rng, [data.dtype, np.float64, np.float32, bool]))
    form = pick(rng, ["raw", "raw", "csr", "csc", "coo", "lil", "dok", "old", "dense", "masked"])
    if form == "raw":  # unsorted, with duplicates
        return sparse.csr_array((data, columns, np.searchsorted(rows, np.arange(size + 1))),
                                shape=(size, size))
    matrix = sparse.coo_array((data, (rows, columns)), shape=(size, size))
    with np.errstate(all="ignore"):
        if form == "masked":
            return np.ma.array(matrix.toarray(), mask=rng.random((size, size)) < 0.85)
        return matrix.toarray() if form == "dense" else \
            sparse.csr_matrix(matrix) if form == "old" else matrix.asformat(form)


def random_call(rng, size):
    shape = pick(rng, [None, None, (), (1,), (3,), (2, 2)])
    options = {flag: rng.random() < share for flag, share in
               [("directed", 0.5), ("return_predecessors", 0.6), ("unweighted", 0.2)]}
    options["indices"] = None if shape is None else rng.integers(-size, size, shape).tolist()
    if rng.random() < 0.4:
        return "shortest_path", {**options, "overwrite": rng.random() < 0.1,
                                 "method": pick(rng, ["auto", "auto", "D", "J", "BF", "FW"])}
    return "dijkstra", {**options, "min_only": rng.random() < 0.3,
                        "limit": pick(rng, [np.inf, np.inf, 0, 0.3, 2, 2.5, 2 ** 31 + 1])}


def outcome(function, matrix, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            result = function(matrix, **options)
        except Exception as error:
            result = repr(error)
    return result if isinstance(result, tuple) else (result,), [str(note.message) for note in notes]


def lightest_arcs(matrix, directed):
    """The lightest arc between each two vertices, as SciPy reads the matrix."""
    if not sparse.issparse(matrix):
        read = theirs.csgraph_from_masked if np.ma.isMA(matrix) else theirs.csgraph_from_dense
        matrix = read(matrix)
    arcs = matrix.tocsr().astype(float, copy=False).tocoo()
    table = np.full(arcs.shape, np.inf)
    np.fmin.at(table, (arcs.row, arcs.col), arcs.data)
    return table if directed else np.minimum(table, table.T)


@np.errstate(over="ignore")
def check_tied_trees(table, found, wanted):
    """A predecessor may differ from SciPy's only where an arc adds nothing to a distance."""
    rows = (np.reshape(part, (-1, len(table))) for part in (found[0], found[1], wanted[1]))
    for distances, parents, their_parents in zip(*rows):
        assert np.array_equal(parents < 0, their_parents < 0)
        tight = (distances[:, None] + table == distances) & (distances < np.inf)
        level = tight & (distances[:, None] == distances) & ~np.eye(len(table), dtype=bool)
        for vertex in np.flatnonzero(parents != their_parents):
            assert tight[parents[vertex], vertex]
            assert distances[parents[vertex]] == distances[their_parents[vertex]]
            assert level[distances == distances[parents[vertex]]].any()
        roots = np.arange(len(table))
        for _ in table:
            roots = np.where(parents[roots] < 0, roots, parents[roots])
        assert (parents[roots] == -9999).all()
        if len(found) == 3:
            assert np.array_equal(found[2], np.where(distances < np.inf, roots, -9999))


def compare(name, matrix, **options):
    given, their_given = matrix.copy(), matrix.copy()
    found, notes = outcome(getattr(ours, name), given, **options)
    wanted, their_notes = outcome(SCIPY[name], their_given, **options)
    assert notes == their_notes and len(found) == len(wanted)
    for mine, other in zip(found, wanted):
        assert type(mine) is type(other) and np.shape(mine) == np.shape(other)
        assert getattr(mine, "dtype", None) == getattr(other, "dtype", None)
    assert np.asarray(found[0]).tobytes() == np.asarray(wanted[0]).tobytes()
    if isinstance(matrix, np.ndarray):
        np.testing.assert_array_equal(given, their_given)
    if not all(map(np.array_equal, found[1:], wanted[1:])):
        assert not options.get("unweighted")
        check_tied_trees(lightest_arcs(matrix, options.get("directed", True)), found, wanted)


@pytest.mark.parametrize("kinds, share", [(PLAIN, 0.8), (AWKWARD, 0.3)], ids=["plain", "awkward"])
def test_random_calls_give_what_scipy_gives(kinds, share, passed_on):
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        matrix = random_matrix(rng, pick(rng, list(kinds.values())))
        name, options = random_call(rng, matrix.shape[0])
        try:
            compare(name, matrix, **options)
        except AssertionError as error:
            raise AssertionError(f"seed {seed}: {name} with {options}") from error
    assert SEEDS - len(passed_on) > share * SEEDS and passed_on


@pytest.mark.parametrize("unweighted", [False, True])
def test_rows_from_many_threads_keep_the_order_of_the_sources(unweighted, passed_on):
    rng = np.random.default_rng(1)
    ends = rng.integers(1500, size=(2, 6000))
    matrix = sparse.csr_array((rng.integers(1, 5, 6000), ends), shape=(1500, 1500))
    options = {"indices": rng.integers(1500, size=400), "unweighted": unweighted,
               "return_predecessors": True}
    found, wanted = ours.dijkstra(matrix, **options), SCIPY["dijkstra"](matrix, **options)
    assert all(map(np.array_equal, found, wanted)) and not passed_on


@pytest.mark.parametrize("name", SCIPY)
@pytest.mark.parametrize("matrix, options", [
    (ROADS, {"indices": 4}), (ROADS, {"indices": [-5]}), (ROADS, {"indices": []}),
    (ROADS, {"indices": 1.5}), (ROADS, {"indices": "a"}), (ROADS, {"indices": [[0], [1, 2]]}),
    (ROADS, {"indices": 2 ** 70}), (ROADS, {"indices": np.array([2 ** 32 + 1])}),
    (ROADS, {"indices": np.array([-1], np.int8)}), (ROADS, {"indices": np.uint64(2)}),
    (-ROADS, {}), (-ROADS, {"unweighted": True}), (ROADS * 1j, {}), (ROADS[:3], {}),
    (ROADS.tobsr(), {}), (ROADS.todia(), {}), (ROADS.toarray().tolist(), {}),
    (ROADS.toarray() * 1e-9, {}), (ROADS.toarray().astype(object), {}),
    (sparse.csr_matrix(ROADS).todense(), {}), (sparse.csr_array((0, 0)), {}),
    (np.zeros((0, 0)), {}), (np.ones(3), {}), (np.ones((2, 2, 2)), {}), ([[1], [2, 3]], {}),
    (np.ma.array(ROADS.toarray()), {}), (np.ma.array(ROADS.toarray()), {"indices": 0}),
    (ROADS.toarray().astype(np.float16), {}), (ROADS.astype(np.longdouble), {}),
    (sparse.coo_array(np.ones(3)), {}), (np.array([[0, -np.inf], [1, 0]]), {"indices": 1})])
def test_odd_arguments_get_scipys_results_warnings_and_errors(name, matrix, options):
    compare(name, matrix, **options)


def test_odd_limits_and_methods():
    for limit in -1, np.nan, None, "3", 10 ** 400, np.float32(5), True, -0.0:
        compare("dijkstra", ROADS, limit=limit)
    for method in "d", None, 3:
        compare("shortest_path", ROADS, method=method)


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.csc_array])
@pytest.mark.parametrize("kind", [float, int])
@pytest.mark.parametrize("part, value", [("indices", 2**30), ("indices", -7), ("indptr", 2**30)])
def test_a_corrupt_matrix_is_an_error_and_does_not_reach_scipy(form, kind, part, value, passed_on):
    matrix = form(ROADS.astype(kind), copy=True)
    getattr(matrix, part)[1] = value
    for function in ours.dijkstra, ours.shortest_path:
        with pytest.raises(ValueError):
            function(matrix)
    assert not passed_on


def test_without_scipy_it_imports_and_a_call_names_the_remedy():
    code = "import sys; sys.modules['scipy'] = None; import rbfs.csgraph as c; c.dijkstra([[1]])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.stderr.endswith("ImportError: rbfs.csgraph needs SciPy; pip install scipy\n")


def test_a_signal_stops_all_threads_before_the_last_row(monkeypatch):
    fill, outputs = _native.fill_rows, []

    def interrupted(*job):
        if threading.current_thread() is threading.main_thread():
            outputs.append(job[5])
            job[5][-1] = -1
            signal.setitimer(signal.ITIMER_REAL, 0.01)
        fill(*job)

    monkeypatch.setattr(_native, "fill_rows", interrupted)
    matrix = sparse.csr_array(np.random.default_rng(1).random((1000, 1000)))
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            ours.dijkstra(matrix, indices=np.zeros(50_000, int))
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert (outputs[0][-1] == -1).all()


def test_the_signatures_are_scipys():
    for name, function in SCIPY.items():
        mine, other = (inspect.signature(each).parameters.values()
                       for each in (getattr(ours, name), function))
        assert [(p.name, p.default, p.kind) for p in mine] == \
            [(p.name, p.default, p.kind) for p in other]
