"""Groups rows into series, and chooses their independent variable and each series' label and
style."""
from dataclasses import dataclass, field
from typing import Any

from .rows import EXACT, PlotError, Row, group, queues

# For each queue, the parameter that --bound sets.
BOUND_PARAMETER = {"tswd": "depth", "2dd": "depth", "klsm": "k", "lru": "width"}
# Okabe and Ito's and Tol's colours, which stay apart under colour blindness. A family keeps its
# colour from figure to figure, and an unknown family gets the last one.
COLOURS = {"window": "#0072B2", "balanced": "#D55E00", "time-stamped": "#009E73",
           "random": "#E69F00", "priority": "#AA4499", "strict": "#707070", "stack": "#332288",
           "plugin": "#EE3377", "other": "#999933"}
# Each shade mixes the colour with black (0) or white (1), in the given proportion.
SHADES = [(0, 0), (1, 0.4), (0, 0.5), (1, 0.2), (0, 0.25), (1, 0.55)]
MARKERS, DASHES = "os^DvPX", ["-", "--", ":", "-."]
MEASURED_STYLE: dict[str, Any] = {"linestyle": "-"}
MODELLED_STYLE = {"linestyle": "--", "markerfacecolor": "none", "markersize": 7}


@dataclass
class Variable:
    """The independent variable of a series: threads, producers, bound, time, or a parameter of the
    queues. The name "queue" means that there is none."""
    name: str
    choices: list[str] = field(default_factory=list)  # its values, if unfit for a log scale


def choose_variable(rows: list[Row]) -> str:
    bounded = group((row for row in rows if row.name in BOUND_PARAMETER),
                    lambda row: (row.scenario, row.method, row.threads, row.name))
    varied = [len({row.bound for row in same}) > 1 for same in bounded.values()]
    if 2 * sum(varied) > len(varied):
        return "bound"
    teams = group(rows, lambda row: (row.scenario, row.method, row.threads)).values()
    if any(len({row.producers for row in same}) > 1 for same in teams):
        return "producers"
    panels = group(queues(rows), lambda row: (row.scenario, row.method)).values()
    return "threads" if any(len({row.threads for row in same}) > 1 for same in panels) else "queue"


def assign_x_by_parameter(rows: list[Row], key: str) -> Variable:
    names = {row.name for row in rows if key in row.parameters}
    if not names:
        keys = sorted({key for row in rows for key in row.parameters})
        axes = ["threads", "producers", "bound", "queue", "error", "time", *keys]
        raise PlotError(f"no queue in the results has a parameter '{key}'; --x takes "
                        f"{', '.join(axes)}", 2)
    # A spec leaves some parameters out while they are at their defaults.
    values = group((row for row in rows if row.name in names),
                   lambda row: row.parameters.get(key, "default"))
    choices = sorted(values, key=lambda value: (value != "default", value.zfill(20)))
    numeric = all(value.isdecimal() and 0 < float(value) < 1e20 for value in values)
    for value, same in values.items():
        for row in same:
            row.x = int(value) if numeric else choices.index(value)
    return Variable(key, [] if numeric else choices)


def assign_x(rows: list[Row], name: str) -> Variable:
    if name not in ("threads", "producers", "bound", "queue", "time"):
        return assign_x_by_parameter(rows, name)
    for row in rows:
        row.x = {"threads": row.threads, "producers": row.producers,
                 "bound": row.bound}.get(name) or None
    if name == "bound" and not any(row.x for row in rows):
        raise PlotError("no queue in the results has a bound above 0; try --x queue")
    if name == "producers" and not any(row.x for row in rows):
        raise PlotError("no result has producers; measure with rbfs bench --producers")
    return Variable(name)


def label_variants(rows: list[Row], variable: str) -> None:
    """Labels the rows of one queue with only the parameters that differ between them."""
    counts = {row.threads for row in rows}
    for key in ("width", "spread"):
        following = [row for row in rows if row.parameters.get(key) == str(row.threads)]
        if len(counts) > 1 and {row.threads for row in following} == counts:
            for row in following:
                row.parameters[key] = "p"
    panels = group(rows, lambda row: (row.scenario, row.method, row.threads)).values()
    keys = {key for same in panels for row in same for key, value in row.parameters.items()
            if any(other.parameters.get(key) != value for other in same)
            or any(key not in other.parameters for other in rows)}
    keys -= {BOUND_PARAMETER.get(rows[0].name, "") if variable == "bound" else variable}
    for row in rows:
        row.label = row.name + "".join(f":{key}" + f"={value}" * bool(value)
                                       for key, value in row.parameters.items() if key in keys)


def family_index(family: str) -> int:
    return list(COLOURS).index(family if family in COLOURS else "other")


def family_colour(family: str) -> str:
    return COLOURS.get(family, COLOURS["other"])


def style_of(family: str, member: int, variant: int) -> dict[str, Any]:
    goal, share = SHADES[member % len(SHADES)]
    shade = tuple(part / 255 * (1 - share) + goal * share
                  for part in bytes.fromhex(family_colour(family)[1:]))
    marker = MARKERS[(2 * family_index(family) + member + 2 * variant) % len(MARKERS)]
    return {"color": shade, "marker": marker, "linestyle": DASHES[variant % len(DASHES)]}


def style_rows(rows: list[Row]) -> None:
    for row in rows:
        row.style = {"color": "black", "marker": "*", "markersize": 8, "linestyle": "--"}
    for members in group(queues(rows), lambda row: family_index(row.family)).values():
        names = list(group(members, lambda row: row.name))
        for (name, _), same in group(members, lambda row: (row.name, row.method)).items():
            labels = sorted({row.label for row in same}, key=label_order)
            for row in same:
                row.style = style_of(row.family, names.index(name), labels.index(row.label))


def spread_colours(rows: list[Row]) -> None:
    """If all queues are of one family, gives each its own colour, because lines in shades of one
    colour are hard to tell apart."""
    if len({row.family for row in queues(rows)}) > 1:
        return
    colours = list(COLOURS.values())
    for same in group(queues(rows), lambda row: row.method).values():
        labels = list(group(same, lambda row: row.label))
        for row in same:
            row.style["color"] = colours[labels.index(row.label) % len(colours)]


def mark_modelled(rows: list[Row]) -> None:
    """Makes a queue's modelled rows a series of their own, in the colour of its measured ones. The
    line style then tells only these two apart, and the markers tell the variants apart."""
    if any(row.modelled for row in rows):
        for row in rows:
            row.label += " (modelled)" * row.modelled
            row.style |= MODELLED_STYLE if row.modelled else MEASURED_STYLE


def split_by_producers(rows: list[Row]) -> None:
    """Gives each number of producers a scenario, unless half the threads produce in every row."""
    producing = [row for row in rows if row.producers]
    if any(row.producers != (row.threads + 1) // 2 for row in producing):
        for row in producing:
            row.scenario += f", {row.producers} producer{'s' * (row.producers != 1)}"


def label_order(label: str) -> list[str]:
    """A sort key that orders numbers by value, and puts "p", the number of threads, first."""
    return ["" if part == "p" else part.zfill(20) if part.isdecimal() else part
            for part in label.replace("=", ":").split(":")]


def name_rows(rows: list[Row], variable: str) -> None:
    if variable != "producers":
        split_by_producers(rows)
    for same in group(rows, lambda row: row.name).values():
        label_variants(same, variable)
    rows.sort(key=lambda row: (row.name == EXACT, family_index(row.family), row.family,
                               label_order(row.label), row.threads))
    style_rows(rows)
    for same in group(rows, lambda row: row.method).values():
        if variable == "threads" or len({row.threads for row in same}) == 1:
            continue
        counts = {row.threads for row in queues(same)}
        for row in same:
            if variable != "queue" and len(counts) > 1:
                row.scenario += f", {row.workers}"
            elif variable == "queue" or row.threads not in counts:
                row.label += f", {row.workers}"
