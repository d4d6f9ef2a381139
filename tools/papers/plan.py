"""Fits the measurements into a time limit. Each measurement comes in several sizes, from smallest
to largest. All get the same budget of seconds, and each takes the largest size within that budget,
or else its smallest."""
from dataclasses import dataclass, field
from typing import Callable, NamedTuple

from .costs import PLOT_SECONDS, Graph

FEW_POINTS = 3


class Command(NamedTuple):
    words: str
    seconds: float


@dataclass
class Size:
    text: str
    commands: list[Command]

    @property
    def seconds(self) -> float:
        return sum(command.seconds for command in self.commands)


@dataclass
class Measurement:
    name: str
    sizes: list[Size]

    def within(self, budget: float) -> Size:
        return [self.sizes[0], *(size for size in self.sizes if size.seconds <= budget)][-1]


@dataclass
class Figure:
    name: str
    options: str
    data: list[Measurement]


@dataclass
class Experiment:
    figures: list[Figure]
    stored: Graph | None = None  # to be written to a file first
    setup_seconds: float = 0
    measurements: list[Measurement] = field(init=False)

    def __post_init__(self) -> None:
        named = {data.name: data for figure in self.figures for data in figure.data}
        self.measurements = list(named.values())


def listed(values: list[int]) -> str:
    return ",".join(map(str, values))


def ends(points: list[int]) -> list[int]:
    return [points[0], points[-1]]


def thinned(points: list[int]) -> list[int]:
    """Keeps only the first, the middle and the last point."""
    return points if len(points) <= FEW_POINTS else [points[0], points[len(points) // 2],
                                                     points[-1]]


def in_sizes(name: str, axis: str, points: list[int], runs: tuple[int, int],
             commands: Callable[[list[int], int], list[Command]]) -> Measurement:
    """Makes a measurement whose sizes grow in three stages: up to 3 runs on a few points, then all
    the points, and then the remaining runs."""
    minimum, maximum = runs
    steps = [(thinned(points), count) for count in range(minimum, 4)]
    steps += [(points, count) for count in range(3, maximum + 1)]
    return Measurement(name, [
        Size(f"{axis} {listed(some)} ({len(some)} of {len(points)}), {count} of {maximum} runs",
             commands(some, count)) for some, count in steps])


def total_seconds(experiments: list[Experiment], budget: float) -> float:
    return sum(experiment.setup_seconds + PLOT_SECONDS * len(experiment.figures) +
               sum(data.within(budget).seconds for data in experiment.measurements)
               for experiment in experiments)


def budget_for(experiments: list[Experiment], seconds: float) -> float:
    """Returns the largest budget for which all the experiments together fit in `seconds`."""
    costs = {size.seconds for experiment in experiments for data in experiment.measurements
             for size in data.sizes}
    return max((cost for cost in costs if total_seconds(experiments, cost) <= seconds), default=0)
