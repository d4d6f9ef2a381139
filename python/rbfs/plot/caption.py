"""Writes the caption under a figure, which says what its points and error bars mean."""
from .rows import LATENCIES, PERCENTILES, Row, estimate, group, having
from .scales import format_number


def about_bars(rows: list[Row], kinds: list[str]) -> list[str]:
    measures = [row.measures[kind] for kind in kinds for row in having(rows, kind)]
    percentiles = any(kind in PERCENTILES for kind in kinds)
    points = f"Points are median speeds{' and percentiles' * percentiles}, and otherwise means"
    if not any(row.has_intervals for row in rows):
        return [f"{points}; bars span the runs."] * any(len(m.samples) > 1 for m in measures)
    if not any(measure.bar for measure in measures):
        return [f"{points}; the results give no intervals for them."]
    repeats = group(rows, lambda row: (row.scenario, row.method, row.label, row.threads, row.x))
    notes = {f"{points}; bars are their 95% confidence intervals.": True,
             "Some points have none, as with too few runs.": not all(m.bar for m in measures),
             "The bar of a repeated row covers each of its intervals.": len(repeats) < len(rows)}
    return [note for note in notes if notes[note]]


def about_time(rows: list[Row]) -> list[str]:
    notes = ["The load is heavy where shaded. Slices have no intervals."]
    if ends := [end for row in rows if row.timeline and (end := row.timeline[-1].seconds)]:
        lengths = " to ".join(dict.fromkeys([format_number(min(ends)), format_number(max(ends))]))
        notes.append(f"The runs took {lengths} s, and are stretched so that their slices align.")
    return notes


def about_origin(rows: list[Row], machines: list[str]) -> list[str]:
    where, modelled = "; ".join(machines), any(row.modelled for row in rows)
    measured = any(not row.method and not row.modelled for row in rows)
    if not modelled:
        return [f"Measured on {where}."] * measured
    if not measured:
        return [f"Modelled, not measured: a cost model, run on {where}, predicts these figures."]
    return [f"Filled points were measured on {where}. Hollow points are modelled: a cost model "
            "predicts them."]


def caption(rows: list[Row], kinds: list[str], x: str, machines: list[str]) -> str:
    notes = about_origin(rows, machines)
    shown = kinds + ["speed"] * (x == "error")
    notes += about_time(rows) if x == "time" else about_bars(rows, shown)
    if having(rows, "clock") and any(kind in LATENCIES for kind in kinds):
        cost = format_number(estimate(rows, "clock").middle)
        notes.append(f"A latency includes one reading of the clock, which takes about {cost} ns.")
    notes += ["Simulated workers take turns on one thread."] * any(row.method for row in rows)
    if late := group((row for row in rows if row.timed_out), lambda row: row.label.split(",")[0]):
        names = [f"{name} ({', '.join(group(same, lambda row: row.workers))})"
                 for name, same in late.items()]
        notes.append(f"Timed out: {', '.join(names)}.")
    return " ".join(notes)
