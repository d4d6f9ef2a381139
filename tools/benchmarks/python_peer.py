"""Runs one candidate of the part `python`. Prints the seconds of its runs, and its answer.

usage: python_peer.py scipy|distances|csgraph THREADS GRAPH.wel two-way|one-way
       python_peer.py dense|sparse|strings THREADS EDGES
       python_peer.py library THREADS EDGES LIBRBFS.SO
       python_peer.py networkx|backend THREADS NODES"""
import ctypes
import hashlib
import json
import os
import sys
import time
from typing import Any, Callable

import numpy

Timed = tuple[list[float], object]
EDGES_PER_VERTEX = 10


def timed(runs: int, work: Callable[[], Any], answer: Callable[[Any], object]) -> Timed:
    seconds, found = [], None
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
        found = answer(result)
        del result
    return seconds, found


def digest(values: Any) -> str:
    return hashlib.sha256(numpy.asarray(values, numpy.float64).tobytes()).hexdigest()


def search(name: str, file: str, form: str) -> Timed:
    """The matrix has the form that suits SciPy best: doubles, with 32-bit indices."""
    import rbfs.csgraph
    import scipy.sparse.csgraph
    tails, heads, weights = numpy.loadtxt(file, ndmin=2, unpack=True)
    ends, size = numpy.array([tails, heads], numpy.int32), int(max(tails.max(), heads.max())) + 1
    back = (numpy.arange(len(weights)) % 10 > 0) | (form == "two-way")
    matrix = scipy.sparse.csr_array((numpy.hstack([weights, weights[back]]),
                                     numpy.hstack([ends, ends[::-1, back]])), shape=(size, size))
    source = int(ends.min())
    if name == "distances":
        graph = rbfs.Graph.from_scipy(matrix)
        return timed(15, lambda: graph.distances(source), digest)
    dijkstra = scipy.sparse.csgraph.dijkstra if name == "scipy" else rbfs.csgraph.dijkstra
    return timed(15, lambda: dijkstra(matrix, indices=source), digest)


def random_ends(edges: int) -> Any:
    """Every vertex has an edge, so that all candidates count the same vertices."""
    rng, vertices = numpy.random.default_rng(1), edges // EDGES_PER_VERTEX
    ends = rng.integers(vertices, size=(2, edges))
    ends[0, :vertices] = rng.permutation(vertices)
    return ends


def build_in_c(_: str, edges: str, path: str) -> Timed:
    library, ends = ctypes.CDLL(path), random_ends(int(edges)).astype(numpy.uint32)
    library.rbfs_graph_edges.restype = ctypes.c_uint64

    def build() -> ctypes.c_void_p:
        graph = ctypes.c_void_p()
        if library.rbfs_graph_from_arrays(int(edges) // EDGES_PER_VERTEX, ends[0].ctypes,
                                          ends[1].ctypes, None, ctypes.c_size_t(int(edges)), None,
                                          ctypes.byref(graph), None):
            sys.exit("rbfs_graph_from_arrays failed")
        return graph

    def count(graph: ctypes.c_void_p) -> list[int]:
        size = [library.rbfs_graph_vertices(graph), library.rbfs_graph_edges(graph)]
        library.rbfs_graph_destroy(graph)
        return size
    return timed(3, build, count)


def build_in_python(ids: str, edges: str) -> Timed:
    import rbfs
    ends, numbers = random_ends(int(edges)), numpy.arange(int(edges) // EDGES_PER_VERTEX)
    if ids == "sparse":
        ends = ends * 2_654_435_761 % 2 ** 50  # one to one, since the factor is odd
    if ids == "strings":
        ends = numpy.array([f"user{number}" for number in numbers], object)[ends]
    return timed(3, lambda: rbfs.Graph.from_edges(ends[0], ends[1]),
                 lambda graph: [len(graph), graph.edges])


def closeness(name: str, nodes: str) -> Timed:
    import networkx
    backend = "rbfs" if name == "backend" else name
    networkx.config.cache_converted_graphs = False
    networkx.closeness_centrality(networkx.path_graph(2), backend=backend)  # loads the backend
    graph = networkx.barabasi_albert_graph(int(nodes), 5, seed=1)
    return timed(1, lambda: networkx.closeness_centrality(graph, backend=backend),
                 lambda found: digest([found[node] for node in graph]))


def main() -> None:
    name, threads, *arguments = sys.argv[1:]
    # SciPy's and NetworkX's functions take no number of threads, so the affinity limits them.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:int(threads)])
    jobs: dict[str, Callable[..., Timed]] = {
        **dict.fromkeys(["scipy", "distances", "csgraph"], search), "library": build_in_c,
        **dict.fromkeys(["dense", "sparse", "strings"], build_in_python),
        "networkx": closeness, "backend": closeness}
    print(json.dumps(jobs[name](name, *arguments)))


if __name__ == "__main__":
    main()
