"""The common form in which results of `rbfs bench` and `rbfs compare` are drawn."""
from dataclasses import dataclass, field
from statistics import mean, median
from typing import Any, Callable, Iterable, NamedTuple, TypeVar

Key = TypeVar("Key")

EXACT = "exact search"
REAL, SIMULATED, OVERLAPPING = METHODS = "", "simulated", "simulated with overlap"
SPEEDS = ("speed", "enqueue", "dequeue")
LATENCIES = ("latency-p50", "latency-p99", "latency-p999")
PERCENTILES = ("error-p50", "error-p99", *LATENCIES)
MAXIMA = ("max-error", "max-item-delay")


class PlotError(Exception):
    """The reason why no figure can be drawn, with the exit status."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


@dataclass
class Measure:
    samples: list[float]
    bar: tuple[float, float] | None = None


@dataclass
class Slice:
    heavy: bool
    seconds: float | None
    values: dict[str, float | None]


@dataclass
class Row:
    """One queue, or the exact search, measured or modelled at one number of threads."""

    scenario: str  # the workload or search; rows share a panel only if this and `method` are equal
    method: str  # one of METHODS
    name: str
    family: str
    parameters: dict[str, str]
    threads: int
    bound: float | None
    timed_out: bool
    has_intervals: bool  # older reports have only the samples
    measures: dict[str, Measure]
    modelled: bool
    producers: int | None = None
    timeline: list[Slice] = field(default_factory=list)
    x: float | None = None  # a row without one is drawn as a horizontal line
    label: str = ""
    style: dict[str, Any] = field(default_factory=dict)

    @property
    def workers(self) -> str:
        return f"{self.threads} {'worker' if self.method else 'thread'}{'s' * (self.threads != 1)}"


class Estimate(NamedTuple):
    """A plotted value, and how far its error bar reaches below and above it."""

    middle: float
    below: float
    above: float


def group(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def queues(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.name != EXACT]


def having(rows: list[Row], kind: str) -> list[Row]:
    return [row for row in rows if kind in row.measures]


def estimate(rows: list[Row], kind: str) -> Estimate:
    """Returns the statistic that the tables of rbfs report. Repeats of a row pool their samples,
    and get an error bar that covers each of their intervals."""
    measures = [row.measures[kind] for row in having(rows, kind)]
    samples = [sample for measure in measures for sample in measure.samples]
    middle = (median(samples) if kind in SPEEDS + PERCENTILES else
              max(samples) if kind in MAXIMA else mean(samples))
    ends = [middle] + [end for measure in measures for end in measure.bar or ()]
    return Estimate(middle, middle - min(ends), max(ends) - middle)


def printable(text: str) -> str:
    """Escapes control characters, which XML cannot hold and a terminal would interpret."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1]
                   for character in text)
