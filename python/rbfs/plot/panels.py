"""Draws one panel: lines along a variable or over time, a ranking of queues, or speed against
error."""
import math
from statistics import median
from typing import Any

from .rows import EXACT, Estimate, Row, Slice, group, having, estimate
from .scales import format_number

LABEL = {"size": 8, "ha": "center", "va": "center", "in_layout": False, "gid": "label",
         "textcoords": "offset points", "zorder": 4,
         "bbox": {"color": "white", "alpha": 0.8, "pad": 0.5, "lw": 0},
         "arrowprops": {"arrowstyle": "-", "color": "#777777", "lw": 0.5, "shrinkA": 0}}
VALUE_LABEL = LABEL | {"size": 7, "color": "#555555", "gid": "value"}
REFERENCE_LINE = {"color": "black", "linestyle": "--", "linewidth": 0.7}


def by_x(rows: list[Row]) -> list[list[Row]]:
    points = group(rows, lambda row: row.x or 0)
    return [points[at] for at in sorted(points)]


def draw_lines(axes: Any, rows: list[Row], kind: str) -> None:
    for series in group(having(rows, kind), lambda row: row.label).values():
        style = series[0].style
        if level := [row for row in series if row.x is None]:
            middle, below, above = estimate(level, kind)
            axes.plot([0.01, 0.99], [middle] * 2, transform=axes.get_yaxis_transform(), **style)
            axes.axhspan(middle - below, middle + above, color=style["color"], alpha=0.1, lw=0)
        if points := by_x([row for row in series if row.x is not None]):
            middles, *reach = zip(*(estimate(point, kind) for point in points))
            axes.errorbar([point[0].x for point in points], middles, reach, elinewidth=0.8,
                          capsize=2, **style)


def slice_values(rows: list[Row], kind: str, at: int | None = None) -> list[float]:
    return [value for row in rows for index, part in enumerate(row.timeline)
            if at in (None, index) and (value := part.values.get(kind)) is not None]


def draw_timelines(axes: Any, rows: list[Row], kind: str) -> None:
    """Plots against the slice's number, not seconds, because each queue takes a different time over
    the same slice of the workload."""
    slices: list[Slice] = max((row.timeline for row in rows), key=len, default=[])
    edges = [at for at in range(len(slices) + 1)
             if at in (0, len(slices)) or slices[at - 1].heavy != slices[at].heavy]
    for start, end in zip(edges, edges[1:]):
        if slices[start].heavy:
            axes.axvspan(start, end, color="black", alpha=0.08, lw=0, gid="heavy")
    for series in group(rows, lambda row: row.label).values():
        values = [median(slice_values(series, kind, at) or [math.nan]) for at in range(len(slices))]
        axes.plot([at + 0.5 for at in range(len(slices))], values,
                  **{**series[0].style, "markersize": 3})
    axes.set(xlim=(0, len(slices) or 1), xticks=edges, xlabel="time, in slices of each queue's run")


def draw_dots(axes: Any, rows: list[Row], kind: str, order: list[str]) -> None:
    for label, series in group(rows, lambda row: row.label).items():
        index, text = order.index(label), "timed out" * any(row.timed_out for row in series)
        if having(series, kind):
            middle, below, above = estimate(series, kind)
            axes.errorbar(middle, index, xerr=[[below], [above]], elinewidth=1, **series[0].style)
            text = format_number(middle)
            if series[0].name == EXACT:
                axes.axvline(middle, **REFERENCE_LINE)
        axes.text(1.02, index, text, transform=axes.get_yaxis_transform(), va="center", size=8)
    axes.set_yticks(range(len(order)), order if axes.get_subplotspec().is_first_col() else [])
    axes.set_ylim(len(order) - 0.4, -0.6)


def draw_tradeoff(axes: Any, rows: list[Row], kind: str, choices: list[str]) -> None:
    """Each series is named at its last point, and each point of a line shows its variable's value.
    The error bars are faint, because on a log scale the wide ones would hide the lines."""
    from matplotlib.colors import to_rgb
    for label, series in group(having(rows, "speed"), lambda row: row.label).items():
        points, style = by_x(having(series, kind)), series[0].style
        spots = [(*estimate(point, kind), *estimate(point, "speed")) for point in points]
        if series[0].name == EXACT:
            best = min(estimate(same, "speed")
                       for same in group(series, lambda r: r.threads).values())
            error = estimate(series, kind) if having(series, kind) else Estimate(0, 0, 0)
            spots = [(*error, *best)]
            axes.axhline(best.middle, **REFERENCE_LINE)
        if not spots:
            continue
        xs, left, right, ys, below, above = zip(*spots)
        axes.errorbar(xs, ys, (below, above), (left, right), elinewidth=0.6, zorder=3,
                      ecolor=(*to_rgb(style["color"]), 0.3), **style)
        is_line = len(spots) > 1
        axes.annotate(label, (xs[-1], ys[-1]), (0, 0), weight="bold" if is_line else None, **LABEL)
        for point, x, y in zip(points * is_line, xs, ys):
            if (value := point[0].x) is not None:
                axes.annotate(choices[int(value)] if choices else format_number(value), (x, y),
                              (0, 0), **VALUE_LABEL)


def occupied(axes: Any) -> list[Any]:
    """Returns boxes that cover every point, and the lines between the points of each series."""
    from matplotlib.transforms import Bbox
    boxes = []
    for bars in axes.containers:
        spots = axes.transData.transform(bars.lines[0].get_xydata())
        boxes += [Bbox([spot - 3.5, spot + 3.5]) for spot in spots]
        for start, end in zip(spots, spots[1:]):
            count = int(math.dist(start, end) / 6)
            between = (start + (end - start) * at / count for at in range(1, count))
            boxes += [Bbox([spot - 1, spot + 1]) for spot in between]
    return boxes


def place_labels(axes: Any) -> None:
    """Moves each label to the nearest position that overlaps no point, line or other label."""
    taken = occupied(axes)
    # The penalty for a small vertical step keeps a label off its point's own error bar.
    steps = sorted(((across, up) for across in range(5, 150, 8) for up in range(-120, 121, 3)),
                   key=lambda step: math.hypot(*step) + 10 * (abs(step[1]) < 6))
    for text in [text for gid in ("value", "label") for text in axes.texts
                 if text.get_gid() == gid]:
        box = text.get_window_extent().padded(1)
        shifts = [(side * (box.width / 2 + across), up) for across, up in steps for side in (1, -1)]
        text.xyann = next((shift for shift in shifts
                           if not (moved := box.translated(*shift)).count_overlaps(taken)
                           and axes.bbox.count_contains(moved.corners()) == 4), shifts[0])
        taken.append(box.translated(*text.xyann))
