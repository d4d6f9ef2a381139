"""Draws the histogram of distances in the JSON of `rbfs closeness`, with a panel for each
report."""
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .reports import number
from .rows import PlotError, printable

MAX_BARS = 128


@dataclass
class Histogram:
    title: str
    weighted: bool
    counts: list[float]  # without each source's distance to itself
    width: float
    mean: float
    interval: tuple[float, float] | None
    effective: float


def is_closeness(report: Any) -> bool:
    return isinstance(report, dict) and "closeness" in report


def distance(given: Any) -> float:
    return number(given, maximum=math.inf)


def read_histogram(path: Path, report: Any) -> Histogram:
    try:
        graph, found = report["graph"], report["closeness"]
        counts, sources = [number(count) for count in found["histogram"]], number(found["sources"])
        counts[0] = number(counts[0] - sources)
        if not any(counts):
            raise PlotError(f"{path}: no source reaches another vertex, "
                            "so there is nothing to draw")
        title = (f"{graph['name'] or path.name}: {sources:,.0f} "
                 f"{'sampled ' * bool(found['sampled'])}source{'s' * (sources != 1)}")
        low, high = found["mean_distance_low"], found["mean_distance_high"]
        return Histogram(printable(title), bool(graph["weighted"]), counts,
                         distance(found["bin_width"]), distance(found["mean_distance"]),
                         None if low is None else (distance(low), distance(high)),
                         distance(found["effective_diameter"]))
    except (LookupError, TypeError, ValueError, OverflowError):
        raise PlotError(f"{path}: not the results of closeness; "
                        "give the output of rbfs closeness --json")


def draw_histogram(axes: Any, found: Histogram) -> None:
    """By hops, a bar is centred on its distance. By weight, a bar starts at its bin's lower
    edge."""
    merged, total = math.ceil(len(found.counts) / MAX_BARS), sum(found.counts)
    starts, width = range(0, len(found.counts), merged), merged * found.width
    axes.bar([at * found.width - 0.5 * (not found.weighted) for at in starts],
             [100 * sum(found.counts[at:at + merged]) / total for at in starts], width,
             align="edge", color="#6a9fcb", edgecolor="white", linewidth=0.5 * (len(starts) < 50))
    mean = f"mean {found.mean:.4g}"
    if found.interval:
        axes.axvspan(*found.interval, color="black", alpha=0.15, lw=0)
        mean += " (95% interval: {:.4g} to {:.4g})".format(*found.interval)
    axes.axvline(found.mean, color="black", label=mean)
    axes.axvline(found.effective, color="#d55e00", linestyle="--",
                 label=f"effective diameter {found.effective:.4g}")
    axes.locator_params(axis="x", integer=not found.weighted)
    unit = "by weight" if found.weighted else "in hops"
    axes.set(xlabel=f"distance {unit}" + f", in bins of {width:g}" * (width != 1),
             ylabel="connected pairs (%)", ylim=(0, 1.2 * axes.get_ylim()[1]))
    axes.set_title(found.title, weight="bold")
    axes.legend(loc="upper right", frameon=True, edgecolor="none", framealpha=0.9)


def draw_histograms(histograms: list[Histogram]) -> Any:
    from matplotlib.pyplot import subplots
    figure, grid = subplots(len(histograms), squeeze=False, figsize=(7, 3.4 * len(histograms)),
                            layout="constrained")
    for [axes], found in zip(grid, histograms):
        draw_histogram(axes, found)
    return figure
