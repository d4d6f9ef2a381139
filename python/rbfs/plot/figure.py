"""Lays out the panels in a grid. Each scenario gets a row of panels, called a band, and each pair
of measure and method gets a column."""
import math
import textwrap
from dataclasses import dataclass
from typing import Any

from . import panels
from .caption import caption
from .reports import Results
from .rows import EXACT, METHODS, SPEEDS, Row, group, having, estimate, queues
from .scales import extent, scale, scale_variable
from .series import Variable, family_colour, name_rows, spread_colours

TITLES = {"bench": {"speed": "throughput (million operations/s)",
                    "enqueue": "inserts (million/s)", "dequeue": "deletes (million/s)",
                    "error": "mean rank error", "rank-error": "mean rank error",
                    "max-error": "largest rank error"},
          "compare": {"speed": "search time (ms)", "error": "mean distance error (%)",
                      "target-error": "distance error at the target (%)",
                      "max-error": "largest distance error", "rank-error": "mean rank error",
                      "work": "expansions for each reached vertex"}}
MAX_LINES = 8  # in one panel; with more, each queue family gets its own band


@dataclass
class Chart:
    results: Results
    kinds: list[str]
    x: str
    variable: Variable  # the same as x, unless x is "error"


def measured(rows: list[Row], kind: str, x: str) -> list[float]:
    return panels.slice_values(rows, kind) if x == "time" else extent(rows, kind)


def ranking(chart: Chart, band: list[Row]) -> list[str]:
    kind, labels = chart.kinds[0], group(band, lambda row: row.label)
    sign = -1 if chart.results.command == "bench" and kind in SPEEDS else 1
    return sorted(labels, key=lambda label: sign * estimate(labels[label], kind).middle
                  if having(labels[label], kind) else math.inf)


def draw_panel(axes: Any, chart: Chart, band: list[Row], kind: str, method: str) -> None:
    """The scales come from all of a scenario's rows, so that the panels of different queue families
    can be compared."""
    peers = [row for row in chart.results.rows
             if (row.scenario, row.method) == (band[0].scenario, method)]
    shown, titles = [row for row in band if row.method == method], TITLES[chart.results.command]
    values, counts = measured(peers, kind, chart.x), list({row.workers for row in peers})
    notes = [method] * bool(method and peers) + counts * (len(counts) == 1)
    if chart.x == "error":
        panels.draw_tradeoff(axes, shown, kind)
        scale(axes, "y", extent(peers, "speed"), "speed", titles["speed"])
        values += [0] * any(row.name == EXACT and kind not in row.measures for row in peers)
        if chart.variable.name != "queue":
            notes.append(f"lines follow rising {chart.variable.name} up to the label")
    elif chart.x == "queue":
        panels.draw_dots(axes, shown, kind, ranking(chart, band))
    elif chart.x == "time":
        panels.draw_timelines(axes, shown, kind)
    else:
        panels.draw_lines(axes, shown, kind)
        scale_variable(axes, peers, chart.variable)
    scale(axes, "x" if chart.x in ("error", "queue") else "y", values, kind, titles[kind])
    axes.minorticks_off()
    axes.set_title("\n" + ", ".join(notes), color="#555555")


def add_legends(row_of_axes: Any, methods: list[str], band: list[Row], by_family: bool) -> None:
    """Puts a legend after each method's panels, unless the next method has the same legend."""
    following = None
    for method, axes in reversed(dict(zip(methods, row_of_axes)).items()):
        rows = [row for row in band if row.method == method]
        styles = {row.label: row.style for row in rows} if not by_family else {
            row.family: {"color": family_colour(row.family), "lw": 5} for row in queues(rows)}
        if styles and styles != following:
            axes.legend([axes.plot([], [], **style)[0] for style in styles.values()], list(styles),
                        loc="upper left", bbox_to_anchor=(1.02, 1))
            following = styles


def split_bands(rows: list[Row], lines: bool) -> dict[str, list[Row]]:
    """Returns the rows of each band, keyed by its heading."""
    bands = group(rows, lambda row: row.scenario)
    if not lines or len({row.label for row in queues(rows)}) <= MAX_LINES:
        return bands
    return {f"{name} family: {scenario}": members + [row for row in same if row.name == EXACT]
            for scenario, same in bands.items()
            for name, members in group(queues(same), lambda row: row.family).items()}


def make_grid(bands: list[list[Row]], methods: list[str], x: str, note: str) -> tuple[Any, Any]:
    from matplotlib.pyplot import subplots
    heights = [4 + count / 12 if x == "error" else 1.4 + count / 5 if x == "queue" else 3.2
               for count in (len({row.label for row in band}) for band in bands)]
    width = max(7, 1.5 * len(set(methods)) + len(methods) * {"error": 6.5, "time": 5}.get(x, 3.9))
    lines = textwrap.wrap(note, int(15 * width), break_on_hyphens=False)
    footer = 0.15 * (len(lines) + 1)
    figure, grid = subplots(len(bands), len(methods), squeeze=False, height_ratios=heights,
                            figsize=(width, sum(heights) + footer), layout="constrained")
    share = footer / (sum(heights) + footer)
    layout: Any = figure.get_layout_engine()
    layout.set(rect=(0, share, 1, 1 - share), w_pad=0.08, h_pad=0.1)
    figure.text(0.01, share / 2, "\n".join(lines), size=8, color="#555555", va="center")
    return figure, grid


def draw(chart: Chart) -> Any:
    rows, x = chart.results.rows, chart.x
    name_rows(rows, chart.variable.name)
    bands = split_bands(rows, chart.variable.name != "queue")
    if x not in ("queue", "error"):
        spread_colours(rows)
    columns = [(kind, method) for method in METHODS for kind in chart.kinds
               if measured([row for row in rows if row.method == method], kind, x)]
    methods = [method for _, method in columns]
    figure, grid = make_grid(list(bands.values()), methods, x,
                             caption(rows, chart.kinds, x, chart.results.machines))
    for row_of_axes, (heading, band) in zip(grid, bands.items()):
        for axes, (kind, method) in zip(row_of_axes, columns):
            draw_panel(axes, chart, band, kind, method)
        # matplotlib's own wrapping would read the text between two dollars as mathematics.
        heading = textwrap.fill(heading, int(12 * figure.get_figwidth()), break_on_hyphens=False)
        row_of_axes[0].annotate(heading, (0.01, 1), (0, 19), ("figure fraction", "axes fraction"),
                                "offset points", weight="bold", in_layout=False)
        if x != "queue":
            add_legends(row_of_axes, methods, band, x == "error")
    if x == "error":
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        for axes in figure.axes:
            panels.place_labels(axes)
    return figure
