"""Validates --model against real runs at two threads, with the costs that it measures here."""
import math
import statistics
import sys
from typing import Any, Callable

from benchmarks.common import Setup, heading, row

MIN_CORRELATION = 0.85
MAX_MEDIAN_MISS = 1.5

Figures = dict[str, float]


def ranks_of(values: list[float]) -> list[float]:
    """Equal values share the mean of their ranks."""
    return [sum(other < value for other in values) + values.count(value) / 2 for value in values]


def agreement(measured: Figures, modelled: Figures) -> tuple[float, float]:
    """Returns Spearman's rank correlation, and the median factor by which the model misses."""
    real, predicted = list(measured.values()), [modelled[queue] for queue in measured]
    misses = [abs(math.log(one / other)) for one, other in zip(real, predicted)]
    return (statistics.correlation(ranks_of(real), ranks_of(predicted)),
            math.exp(statistics.median(misses)))


def throughputs(report: Any) -> Figures:
    return {result["queue"]: result["mops"] for result in report["results"]}


def milliseconds(report: Any) -> Figures:
    searches = [result["search"] for result in report["results"]]
    return {search["queue"]: search["seconds"] and 1000 * search["seconds"] for search in searches}


def validate(setup: Setup, title: str, command: list[object],
             figures_of: Callable[[Any], Figures]) -> tuple[float, float]:
    command = [*command, "--threads", 2, "--no-check"]
    report = setup.report(*command, "--model")
    modelled = figures_of(report)
    real = setup.report(*command, "--runs", 2 * setup.rounds + 1)
    measured = figures_of(real)
    if not all([*measured.values(), *modelled.values()]):
        sys.exit(f"benchmark: a queue passed the time limit in: {' '.join(map(str, command))}")
    heading(title, ["queue", "measured", "modelled", "ratio"])
    for queue in sorted(measured, key=lambda queue: measured[queue]):
        row(f"`{queue}`", f"{measured[queue]:.3g}", f"{modelled[queue]:.3g}",
            f"{modelled[queue] / measured[queue]:.2f}")
    correlation, miss = agreement(measured, modelled)
    costs = ",".join(f"{name}={value:g}" for name, value in report["model"]["costs"].items())
    print(f"\n{len(measured)} queues: rank correlation {correlation:.2f}, median miss a factor of "
          f"{miss:.2f}, with `--costs {costs}`.")
    if (real["interference"] or {}).get("disturbed"):
        print("Other processes took the cores, so the measured figures are unreliable.")
    return correlation, miss


def model(setup: Setup) -> None:
    few = ["--queues", "ms,two-lock,tswd,dcbo"]
    short = [*few, "--operations", 5000, "--prefill", 500]
    workload = short if setup.quick else ["--queues", "all"]
    correlation, miss = validate(setup, "The model at two threads: million operations a second",
                                 ["bench", *workload], throughputs)
    graph = f"gen:stride:vertices={2000 if setup.quick else 300_000}:degree=12"
    validate(setup, "The model at two threads: milliseconds for a search in the plain loop",
             ["compare", "--graph", graph, "--loop", "plain", *(few if setup.quick else [])],
             milliseconds)
    if not setup.quick and (correlation < MIN_CORRELATION or miss > MAX_MEDIAN_MISS):
        sys.exit(f"benchmark: the modelled throughputs must have a rank correlation of at least "
                 f"{MIN_CORRELATION}, and a median miss of at most {MAX_MEDIAN_MISS}")
