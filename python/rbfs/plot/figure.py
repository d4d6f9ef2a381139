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
from .series import (MEASURED_STYLE, MODELLED_STYLE, Variable, family_colour, mark_modelled,
                     name_rows, spread_colours)

TITLES = {"bench": {"speed": "throughput (million operations/s)",
                    "enqueue": "inserts (million/s)", "dequeue": "deletes (million/s)",
                    "error": "mean rank error", "rank-error": "mean rank error",
                    "max-error": "largest rank error", "error-p50": "median rank error",
                    "error-p99": "rank error, 99th percentile", "item-delay": "mean item delay",
                    "max-item-delay": "largest item delay", "latency-p50": "median latency (ns)",
                    "latency-p99": "latency, 99th percentile (ns)",
                    "latency-p999": "latency, 99.9th percentile (ns)"},
          "compare": {"speed": "search time (ms)", "error": "mean distance error (%)",
                      "target-error": "distance error at the target (%)",
                      "max-error": "largest distance error", "rank-error": "mean rank error",
                      "work": "expansions for each reached vertex"}}
MAX_LINES = 8  # in one panel; with more, each queue family gets its own band
MAX_LABELLED_LINES = 16  # the same along the error, where labels beside the lines tell them apart
ERROR_DECADES = 3  # on the axis of speed against error; smaller errors are drawn next to 0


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


def origin(rows: list[Row]) -> str:
    """Returns the words that mark a panel with modelled rows, and "" for any other."""
    modelled = [row.modelled for row in rows]
    return "" if not any(modelled) else "modelled" if all(modelled) else "measured and modelled"


def axis_title(chart: Chart, rows: list[Row], kind: str) -> str:
    return f"{origin(having(rows, kind))}\n{TITLES[chart.results.command][kind]}".lstrip()


def draw_panel(axes: Any, chart: Chart, band: list[Row], kind: str, method: str) -> None:
    """The scales come from all of a scenario's rows, so that the panels of different queue families
    can be compared."""
    peers = [row for row in chart.results.rows
             if (row.scenario, row.method) == (band[0].scenario, method)]
    shown, values = [row for row in band if row.method == method], measured(peers, kind, chart.x)
    counts = list({row.workers
                   for row in (peers if chart.variable.name == "threads" else queues(peers))})
    notes = [method] * bool(peers) + counts * (len(counts) == 1)
    notes.insert(0, origin(having(shown, "speed" if chart.x == "error" else kind)))
    if chart.x == "error":
        panels.draw_tradeoff(axes, shown, kind, chart.variable.choices)
        scale(axes, "y", extent(peers, "speed"), "speed", axis_title(chart, shown, "speed"))
        values += [0] * any(row.name == EXACT and kind not in row.measures for row in peers)
        if chart.variable.name != "queue":
            notes.append(f"the points of a line are labelled with their {chart.variable.name}")
    elif chart.x == "queue":
        panels.draw_dots(axes, shown, kind, ranking(chart, band))
    elif chart.x == "time":
        panels.draw_timelines(axes, shown, kind)
    else:
        panels.draw_lines(axes, shown, kind)
        scale_variable(axes, peers, chart.variable)
    scale(axes, "x" if chart.x in ("error", "queue") else "y", values, kind,
          axis_title(chart, shown, kind), ERROR_DECADES if chart.x == "error" else None)
    axes.minorticks_off()
    axes.set_title("\n" + ", ".join(filter(None, notes)), color="#555555")


def family_styles(rows: list[Row]) -> dict[str, dict[str, Any]]:
    styles = {row.family: {"color": family_colour(row.family), "lw": 5} for row in queues(rows)}
    if origin(rows):
        point = {"color": "black", "marker": "o"}
        if not all(row.modelled for row in rows):
            styles["measured"] = point | MEASURED_STYLE
        styles["modelled"] = point | MODELLED_STYLE
    return styles


def add_legends(row_of_axes: Any, methods: list[str], band: list[Row], by_family: bool) -> None:
    """Puts a legend after each method's panels, unless the next method has the same legend."""
    following = None
    for method, axes in reversed(dict(zip(methods, row_of_axes)).items()):
        rows = [row for row in band if row.method == method]
        styles = family_styles(rows) if by_family else {row.label: row.style for row in rows}
        if styles and styles != following:
            axes.legend([axes.plot([], [], **style)[0] for style in styles.values()], list(styles),
                        loc="upper left", bbox_to_anchor=(1.02, 1),
                        handlelength=3 if origin(rows) else 2)
            following = styles


def split_bands(rows: list[Row], lines: bool, most: int) -> dict[str, list[Row]]:
    """Returns the rows of each band, keyed by its heading."""
    bands = group(rows, lambda row: row.scenario)
    if not lines or len({row.label for row in queues(rows)}) <= most:
        return bands
    return {f"{name} family: {scenario}": members + [row for row in same if row.name == EXACT]
            for scenario, same in bands.items()
            for name, members in group(queues(same), lambda row: row.family).items()}


def make_grid(bands: list[list[Row]], methods: list[str], x: str, conclusions: list[str],
              note: str) -> tuple[Any, Any]:
    from matplotlib.pyplot import subplots
    heights = [4 + count / 12 if x == "error" else 1.4 + count / 5 if x == "queue" else 3.2
               for count in (len({row.label for row in band}) for band in bands)]
    width = max(7, 1.5 * len(set(methods)) + len(methods) * {"error": 6.5, "time": 5}.get(x, 3.9))
    width += any(row.modelled for band in bands for row in band)  # for the longer labels
    lines = textwrap.wrap(note, int(15 * width), break_on_hyphens=False)
    findings = [line for text in conclusions
                for line in textwrap.wrap(text, int(13.5 * width), break_on_hyphens=False)]
    note_height = 0.15 * (len(lines) + 1)
    footer = note_height + 0.16 * len(findings)
    figure, grid = subplots(len(bands), len(methods), squeeze=False, height_ratios=heights,
                            figsize=(width, sum(heights) + footer), layout="constrained")
    share = footer / (sum(heights) + footer)
    layout: Any = figure.get_layout_engine()
    layout.set(rect=(0, share, 1, 1 - share), w_pad=0.08, h_pad=0.1)
    figure.text(0.01, share, "\n".join(findings), va="top")
    figure.text(0.01, note_height / 2 / figure.get_figheight(), "\n".join(lines), size=8,
                color="#555555", va="center")
    return figure, grid


def draw(chart: Chart) -> Any:
    rows, x = chart.results.rows, chart.x
    name_rows(rows, chart.variable.name)
    bands = split_bands(rows, chart.variable.name != "queue",
                        MAX_LABELLED_LINES if x == "error" else MAX_LINES)
    if x not in ("queue", "error"):
        spread_colours(rows)
    mark_modelled(rows)
    columns = [(kind, method) for method in METHODS for kind in chart.kinds
               if measured([row for row in rows if row.method == method], kind, x)]
    methods = [method for _, method in columns]
    figure, grid = make_grid(list(bands.values()), methods, x, chart.results.conclusions,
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
