"""The TSWD paper's graphs, and rough estimates of time (in seconds) and memory (in bytes). The
estimates are used only for planning; no result depends on them."""
import math
from dataclasses import dataclass

PLOT_SECONDS = 2.0
RANK_ERROR_SECONDS = 1.5  # a simulated search measures its rank error
SIMULATED_OPERATION, QUEUE_OPERATION, HEAP_OPERATION = 0.4e-6, 0.1e-6, 0.15e-6


def speedup(threads: float) -> float:
    return math.pow(max(threads, 1), 0.7)


@dataclass(frozen=True)
class Graph:
    name: str
    spec: str
    vertices: int
    arcs: int

    def file_bytes(self) -> int:
        return 4 * self.arcs + 8 * self.vertices

    def memory(self) -> float:
        """The adjacency lists, two searches, and a queue that holds most of the vertices."""
        return 4.4 * self.arcs + 64 * self.vertices

    def search(self, threads: float = 1) -> float:
        return (self.arcs / 400e6 + 40e-9 * self.vertices) / speedup(threads)

    def check(self, cores: int) -> float:
        return self.search(cores)

    def generate(self, cores: int) -> float:
        return 20e-9 * self.arcs / speedup(cores / 2)

    def write(self) -> float:
        return self.file_bytes() / 500e6

    def map(self) -> float:
        return self.file_bytes() / 4e9


GRAPHS = [Graph("alpha", "alpha", 4_500_000, 53_608_016),
          Graph("beta", "beta", 4_500_000, 320_150_816),
          Graph("gamma", "gamma", 12_000_000, 214_066_426),
          Graph("delta", "delta", 18_000_000, 1_282_592_852),
          Graph("epsilon", "epsilon", 21_000_000, 1_745_718_670),
          Graph("zeta", "zeta", 25_000_000, 2_474_029_252)]
SMALL_GRAPH = Graph("small", "stride:vertices=100000:degree=12", 100_000, 1_174_216)


def row_seconds(run: float, check: float, runs: int) -> float:
    """The time for one row of results, with its warm-up run. A warm-up of over 1 s counts as one of
    the runs."""
    return (runs + (run <= 1)) * (run + check)


def steady_state_operations(prefill: int, rate: int) -> float:
    """To measure the rank error, `rbfs bench` extends a run until the prefilled items have been
    replaced a few times. This estimates that length."""
    return min(4 * prefill * 100 / (100 - rate), 4e6)


def rank_error_seconds(operations: int, steady: float, each: float, runs: int) -> float:
    """With real threads, the rank error is measured in rounds 0, 1, 2, 4 and so on, in runs that
    are extended to at most 3 s."""
    length = max(min(operations, 1e6), min(steady, 3 / each))
    return (1 + (runs - 1).bit_length()) * length * (each + QUEUE_OPERATION)
