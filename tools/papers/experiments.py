"""The figures of Cho and Jung (2025), on TSWD, and of Tabakov and Paznikov (2019), on MultiQueue.

The bounds on the rank error are those of Cho and Jung's own test program. Their text names only one
width for 2Dd, 41. The two larger widths are rbfs's choice; they too meet each bound exactly."""
from dataclasses import dataclass

from . import costs
from .costs import GRAPHS, Graph, row_seconds
from .plan import Command, Experiment, Figure, Measurement, Size, ends, in_sizes, listed

PAPER_THREADS, BOUND_THREADS, HEAP_THREADS = 72, 41, 12
PAPER_OPERATIONS, PAPER_DELAY, HEAP_OPERATIONS = 36_000_000, 1.2e-6, 1_500_000
PAPER_PREFILL, SCALED_SIMULATION = 100_000, 2_000_000
QUEUE_RUNS, SEARCH_RUNS = 5, 10
RELAXED, UNDELAYED = ["tswd", "2dd", "dcbo"], ["ts-atomic", "ts-stutter"]
DELAYS = {"ts-interval": 15_000, "ts-cas": 24_000}
WORKERS = [2, 4, 8, 18, 36, 54, 72]
# A bound is depth * (threads - 1). On 41 threads, the bounds run from 320 to 10,240 for the queue
# benchmark, and from 640 to 40,960 for the search.
QUEUE_DEPTHS, SEARCH_DEPTHS = [8 << at for at in range(6)], [16 << at for at in range(7)]
LEFT_OUT = Size("left out", [])


@dataclass
class Setting:
    cores: int
    full: bool = False
    quick: bool = False

    @property
    def threads(self) -> int:
        return min(self.cores, PAPER_THREADS)

    @property
    def bound_threads(self) -> int:
        return min(self.cores, BOUND_THREADS)

    @property
    def prefill(self) -> int:
        return PAPER_PREFILL // (50 if self.quick else 1)

    def thread_counts(self) -> list[int]:
        low = 1 if self.full else self.threads / 9
        return [count for count in [1, *WORKERS] if low <= count < self.threads] + [self.threads]

    def scaled(self, amount: int) -> int:
        return amount if self.full else amount * self.threads // PAPER_THREADS

    def operations(self, simulated: bool) -> int:
        if self.quick:
            return 200_000 if simulated else 20_000
        return SCALED_SIMULATION if simulated and not self.full else self.scaled(PAPER_OPERATIONS)

    def heap_operations(self, threads: int) -> int:
        return threads * HEAP_OPERATIONS // (50 if self.quick else 1)

    def delays(self) -> dict[str, int]:
        return {name: self.scaled(delay) for name, delay in DELAYS.items()}


class Harness:
    """The command that measures some queues, and its cost."""
    runs: int  # as in the paper
    min_seeds: int  # when simulating
    costly: bool  # if so, its series may be cut further, and its simulations left out

    def words(self, simulated: bool) -> str:
        raise NotImplementedError

    def row_seconds(self, queue: str, threads: int, runs: int, simulated: bool) -> float:
        raise NotImplementedError

    def other_seconds(self, threads: list[int], runs: int, simulated: bool) -> float:
        return 0

    def command(self, queues: list[str], threads: list[int], runs: int, simulated: bool,
                bounds: list[int] | None = None) -> list[Command]:
        words = (f"{self.words(simulated)} --paper{' --simulate' * simulated} --runs {runs} "
                 f"--queues {','.join(queues)} --threads {listed(threads)}")
        rows = sum(self.row_seconds(queue, count, runs, simulated)
                   for queue in queues for count in threads) * len(bounds or [0])
        return [Command(words + (f" --bound {listed(bounds)}" if bounds else ""),
                        rows + self.other_seconds(threads, runs, simulated))]


@dataclass
class QueueHarness(Harness):
    setting: Setting
    rate: int
    runs = QUEUE_RUNS
    min_seeds = 2
    costly = False

    def words(self, simulated: bool) -> str:
        return (f"bench --enqueue-rate {self.rate} --prefill {self.setting.prefill} "
                f"--operations {self.setting.operations(simulated)}")

    def row_seconds(self, queue: str, threads: int, runs: int, simulated: bool) -> float:
        operations = self.setting.operations(simulated)
        steady = costs.steady_state_operations(self.setting.prefill, self.rate)
        if simulated:
            return runs * max(operations, steady) * costs.SIMULATED_OPERATION
        each = (PAPER_DELAY + costs.QUEUE_OPERATION) / threads
        return runs * operations * each + costs.rank_error_seconds(operations, steady, each, runs)


@dataclass
class SearchHarness(Harness):
    setting: Setting
    graph: Graph
    stored: bool
    costly: bool
    runs = SEARCH_RUNS
    min_seeds = 3

    def waiting(self, queue: str) -> float:
        return 1e-9 * self.graph.vertices * self.setting.delays().get(queue.split(":")[0], 0)

    def words(self, simulated: bool) -> str:
        graph = self.graph
        limit = round(60 + 4 * self.waiting("ts-cas") + 40 * graph.search())
        return (f"compare --graph {f'{graph.name}.csr' if self.stored else f'gen:{graph.spec}'} "
                f"--source 0 --target {graph.vertices - 1} --time-limit {limit}")

    def row_seconds(self, queue: str, threads: int, runs: int, simulated: bool) -> float:
        check = self.graph.check(self.setting.cores)
        if simulated:
            return runs * (2 * self.graph.search() + costs.RANK_ERROR_SECONDS + check)
        return row_seconds(self.graph.search(threads) + self.waiting(queue) / threads, check, runs)

    def other_seconds(self, threads: list[int], runs: int, simulated: bool) -> float:
        """The time for loading, for the reference distances, and for the exact search's rows."""
        graph, cores = self.graph, self.setting.cores
        exact = sum(row_seconds(graph.search(count) / 5, graph.check(cores), runs)
                    for count in threads if not simulated)
        return (graph.map() if self.stored else graph.generate(cores)) + graph.check(cores) + exact


def over_threads(name: str, harness: Harness, setting: Setting,
                 strict: list[str]) -> list[Measurement]:
    real = in_sizes(name, "threads", setting.thread_counts(), (1, harness.runs),
                    lambda counts, runs: harness.command(RELAXED + strict, counts, runs, False))
    simulated = in_sizes(f"{name}-simulated", "workers", WORKERS, (harness.min_seeds, harness.runs),
                         lambda counts, runs: harness.command(RELAXED, counts, runs, True))
    if harness.costly:
        simulated.sizes.insert(0, LEFT_OUT)
    return [real, simulated]


def bound_series(name: str, harness: Harness, threads: int, depths: list[int],
                 simulated: bool) -> Measurement:
    widths = [times * (threads - 1) + 1 for times in (1, 2, 4)]
    bounds = [depth * (threads - 1) for depth in depths]

    def command(bounds: list[int], runs: int, widths: list[int] = widths) -> list[Command]:
        queues = ["tswd"] + [f"2dd:width={width}" for width in widths]
        return harness.command(queues, [threads], runs, simulated, bounds)
    series = in_sizes(name, "bounds", bounds, (harness.min_seeds if simulated else 1, harness.runs),
                      command)
    if harness.costly:
        series.sizes.insert(0, Size(f"the outer two bounds and widths, 1 of {harness.runs} runs",
                                    command(ends(bounds), 1, ends(widths))))
    return series


def over_bounds(name: str, harness: Harness, setting: Setting,
                depths: list[int]) -> list[Measurement]:
    simulated = bound_series(f"{name}-simulated", harness, BOUND_THREADS, depths, True)
    if setting.cores == 1:  # on one real thread, every bound would be 0
        return [simulated]
    if harness.costly:
        simulated.sizes[0] = LEFT_OUT
    return [bound_series(name, harness, setting.bound_threads, depths, False), simulated]


def queue_experiment(setting: Setting, index: int, rate: int) -> Experiment:
    harness = QueueHarness(setting, rate)
    threads, bounds = f"queue-{rate}-threads", f"queue-{rate}-bounds"
    return Experiment([
        Figure(f"tswd-{12 + index}-{threads}", "--x threads",
               over_threads(threads, harness, setting, [])),
        Figure(f"tswd-{15 + index}-{bounds}", "--x bound",
               over_bounds(bounds, harness, setting, QUEUE_DEPTHS))])


def search_experiment(setting: Setting, graph: Graph, stored: bool) -> Experiment:
    index, name = GRAPHS.index(graph) if graph in GRAPHS else 0, f"search-{graph.name}"
    harness = SearchHarness(setting, graph, stored, index > 0)  # the paper quotes alpha's errors
    strict = UNDELAYED + [f"{queue}:delay={delay}" for queue, delay in setting.delays().items()]
    threads = over_threads(f"{name}-threads", harness, setting, strict)
    bounds = over_bounds(f"{name}-bounds", harness, setting, SEARCH_DEPTHS)
    error = "--kind target-error"
    figures = [Figure(f"tswd-{18 + index}-{name}-threads", f"--x threads --kind speed {error}",
                      threads),
               Figure(f"tswd-{24 + index}-{name}-bounds",
                      f"--x bound{' --kind speed' * (setting.cores > 1)} {error}", bounds),
               Figure(f"extra-{name}-tradeoff", "--x error", threads[:1])]
    if not stored:
        return Experiment(figures)
    return Experiment(figures, graph, graph.generate(setting.cores) + graph.write())


def multiqueue_experiment(setting: Setting) -> Experiment:
    """Each thread inserts a million items and then deletes half as many. The paper goes to 32
    threads on its 12 cores, and varies the heaps on 12 threads."""
    def command(threads: int, heaps: list[int], runs: int) -> Command:
        queues = [f"multiqueue:select={select}:heaps={count}"
                  for select in ("random", "half", "exact") for count in heaps]
        operations = setting.heap_operations(threads)
        run = operations * costs.HEAP_OPERATION / costs.speedup(min(threads, setting.cores) / 2)
        return Command(f"bench --workload phases --operations {operations} --no-check "
                       f"--runs {runs} --queues {','.join(queues)} --threads {threads}",
                       len(queues) * row_seconds(run, 0, runs))
    counts = [count for count in (1, 2, 4, 8, 12, 16, 24, 32)
              if setting.full or count * HEAP_THREADS <= 32 * setting.cores]
    threads = in_sizes("multiqueue-threads", "threads", counts, (1, SEARCH_RUNS),
                       lambda some, runs: [command(count, [2], runs) for count in some])
    heaps = in_sizes("multiqueue-heaps", "heaps", [1, 2, 4, 8, 16], (1, SEARCH_RUNS),
                     lambda some, runs: [command(min(setting.cores, HEAP_THREADS), some, runs)])
    return Experiment([
        Figure("multiqueue-3-inserts-threads", "--x threads --kind enqueue", [threads]),
        Figure("multiqueue-4-deletes-threads", "--x threads --kind dequeue", [threads]),
        Figure("multiqueue-5-inserts-heaps", "--x heaps --kind enqueue", [heaps]),
        Figure("multiqueue-6-deletes-heaps", "--x heaps --kind dequeue", [heaps])])


def all_experiments(setting: Setting, graphs: list[Graph], disk_bytes: int,
                    searches_only: bool = False) -> list[Experiment]:
    """Puts the largest experiments first, so that the later ones can absorb any error in their
    estimated times."""
    searches = [search_experiment(setting, graph,
                                  not setting.full and 1.2 * graph.file_bytes() < disk_bytes)
                for graph in sorted(graphs, key=Graph.search, reverse=True)]
    if searches_only:
        return searches
    queues = [queue_experiment(setting, *rate) for rate in enumerate([50, 65, 95])]
    return [*searches, *queues, multiqueue_experiment(setting)]
