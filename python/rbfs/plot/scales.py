"""Sets the ranges, ticks and titles of axes."""
import math
from typing import Any

from .rows import MAXIMA, SPEEDS, Row, having, estimate
from .series import Variable


def format_number(value: float, _: object = None) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}".replace("e-0", "e-")


def extent(rows: list[Row], kind: str) -> list[float]:
    """Returns the values that an axis must cover. The lower end of an error bar is left out if it
    is near 0, because it would stretch a log scale."""
    estimates = [estimate([row], kind) for row in having(rows, kind)]
    return [value for middle, below, above in estimates
            for value in (middle, middle + above, middle - below) if value >= middle / 10]


def scale(axes: Any, side: str, values: list[float], kind: str, title: str,
          max_decades: int | None = None) -> None:
    """Uses a linear scale from zero, or for a wide range a logarithmic one with an extra tick for
    zero. Values more than `max_decades` below the largest share the linear part next to zero."""
    low, high = min((value for value in values if value), default=0), max(values, default=0)
    limits = -0.04 * (high or 1) * (kind not in SPEEDS), 1.07 * (high or 1)
    if not high:
        axes.set(**{f"{side}ticks": [0]})
        title += "\n(0 in every run)" if values else "\n(not measured)"
    elif high < 25 * low:
        if kind == "work":  # only work above 1 is wasted
            base, reach = min(low, 1), max(high - min(low, 1), 0.05)
            limits = base - 0.04 * reach, base + 1.07 * reach
        axes.locator_params(axis=side, nbins=6, integer=kind in MAXIMA)
    else:
        first, last = math.floor(math.log10(low)), math.floor(math.log10(1.5 * high))
        lowest = first if max_decades is None else last - max_decades
        cut, first = first < lowest, max(first, lowest)
        step, zero = 1 + (last - first) // 6, cut or 0 in values
        ticks = [lead * 10.0 ** power for power in range(first, last + 1, step)
                 for lead in ([1, 2, 5] if high < 150 * low and not zero else [1])]
        options = {"linthresh": ticks[0], "linscale": 0.8 * step} if zero else {}
        getattr(axes, f"set_{side}scale")("symlog" if zero else "log", **options)
        axes.set(**{f"{side}ticks": [0] * zero + ticks})
        limits = -0.3 * ticks[0] if zero else low / 1.5, 1.5 * high
        title += (f"\n(log scale, but linear below {format_number(ticks[0])})" if cut else
                  f"\n(log scale{', with 0 added' * zero})")
    getattr(axes, f"{side}axis").set_major_formatter(format_number)
    axes.set(**{f"{side}label": title, f"{side}lim": limits})


def scale_variable(axes: Any, rows: list[Row], variable: Variable) -> None:
    titles = {"bound": "bound on the rank error",
              "producers": "producers (the other threads consume)",
              "threads": "simulated workers" if rows and rows[0].method else "threads"}
    axes.set_xlabel(titles.get(variable.name, variable.name))
    if variable.choices:
        axes.set_xticks(range(len(variable.choices)), variable.choices)
        axes.set_xlim(-0.3, len(variable.choices) - 0.7)
        return
    values = sorted({row.x for row in rows if row.x}) or [1]
    if variable.name == "producers":
        axes.locator_params(axis="x", integer=True)
        axes.set_xlim(0, 1.05 * values[-1])
        return
    axes.set(xscale="log", xlim=(values[0] / 1.15, values[-1] * 1.15))
    room = 14 if values[-1] < 100 else 11 if values[-1] < 1000 else 7.5  # for this many labels
    ticks, gap = [values[-1]], math.log(values[-1] / values[0]) / room
    for value in reversed(values[:-1]):
        ticks += [value] * (math.log(ticks[-1] / value) >= gap)
    axes.set_xticks(ticks, [format_number(tick) for tick in ticks])
