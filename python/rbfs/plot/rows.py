"""A result of either command, in the one shape that is drawn."""
from dataclasses import dataclass, field
from statistics import mean, median
from typing import Any, Callable, Iterable, NamedTuple, TypeVar

Key = TypeVar("Key")

EXACT = "exact search"
REAL, SIMULATED, OVERLAPPING = METHODS = "", "simulated", "simulated with overlap"
SPEEDS = ("speed", "enqueue", "dequeue")


class PlotError(Exception):
    """Why there will be no figure."""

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
    scenario: str  # rows share a panel only if this and the method are equal
    method: str
    name: str
    family: str
    parameters: dict[str, str]
    threads: int
    bound: float | None
    timed_out: bool
    has_intervals: bool  # older reports have only the samples
    measures: dict[str, Measure]
    timeline: list[Slice] = field(default_factory=list)
    x: float | None = None  # its place on the x axis; without one it is the same all along
    label: str = ""
    style: dict[str, Any] = field(default_factory=dict)

    @property
    def workers(self) -> str:
        return f"{self.threads} {'worker' if self.method else 'thread'}{'s' * (self.threads != 1)}"


class Estimate(NamedTuple):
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
    """The figure that the tables of rbfs give. Repeats of a row pool their samples, under a bar
    that covers each of theirs."""
    measures = [row.measures[kind] for row in having(rows, kind)]
    samples = [sample for measure in measures for sample in measure.samples]
    middle = (median(samples) if kind in SPEEDS else
              max(samples) if kind == "max-error" else mean(samples))
    ends = [middle] + [end for measure in measures for end in measure.bar or ()]
    return Estimate(middle, middle - min(ends), max(ends) - middle)


def printable(text: str) -> str:
    """XML cannot hold control characters, and a terminal would obey them."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1]
                   for character in text)
