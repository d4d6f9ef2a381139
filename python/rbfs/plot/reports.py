"""Reads the JSON of `rbfs bench` and `rbfs compare` into rows."""
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .rows import EXACT, OVERLAPPING, REAL, SIMULATED, Measure, PlotError, Row, Slice, printable

REMEDY = "give the output of rbfs bench, compare or closeness with --json"


@dataclass
class Results:
    command: str
    machines: list[str]
    rows: list[Row]
    conclusions: list[str]  # one from each report of compare --tradeoff


def number(given: Any, minimum: float = 0, maximum: float = 1e20) -> float:
    if type(given) not in (int, float) or not minimum <= given < maximum:
        raise ValueError(given)
    return float(given)


def optional(given: Any) -> float | None:
    return None if given is None else number(given)


def measure(fields: Any, name: str, samples: str = "", unit: float = 1) -> Measure:
    """Reads the field `samples`, or else the field `name`, and the confidence interval in the
    fields NAME_low and NAME_high."""
    given = fields.get(samples or name)
    values = given if isinstance(given, list) else [] if given is None else [given]
    found = Measure([unit * number(value) for value in values])
    low, high = fields.get(f"{name}_low"), fields.get(f"{name}_high")
    if low is not None and high is not None:  # a mean's interval may reach below 0
        found.bar = unit * max(number(low, -1e20), 0), unit * number(high)
    return found


def make_row(scenario: str, run: Any, measures: dict[str, Measure]) -> Row:
    name, *settings = printable(run["queue"] or EXACT).split(":")
    speed = measures["speed"]
    speed.samples = [sample for sample in speed.samples if sample and not run["timed_out"]]
    modelled = bool(run.get("modelled"))
    method = (REAL if modelled or not run["simulated"] else
              OVERLAPPING if run.get("overlap") else SIMULATED)
    # A plug-in's parameters are free text, so a setting may have no "=", or several.
    parameters = {key: value for key, _, value in (setting.partition("=") for setting in settings)}
    return Row(printable(scenario), method, name, printable(run.get("family") or "other"),
               parameters, int(number(run["threads"])) or 1,
               optional(run["bound"]), bool(run["timed_out"]),
               "mops_low" in run or "seconds_low" in run,
               {kind: found for kind, found in measures.items() if found.samples}, modelled)


def bench_row(run: Any) -> Row:
    scenario = f"{run['enqueue_rate']}% enqueues" if run["workload"] == "mixed" else run["workload"]
    scenario += f", {run['prefill']:,} prefilled"
    scenario += f", {run['delay']:,} ns apart" * bool(run["delay"])
    scenario += " when light" * bool(run["delay"] and run["workload"] == "waves")
    rank_error = run["rank_error"]
    delay, latency = run.get("item_delay") or {}, run.get("latency") or {}
    row = make_row(scenario, run, {
        "speed": measure(run, "mops", "samples"), "enqueue": measure(run, "enqueue_mops"),
        "dequeue": measure(run, "dequeue_mops"), "error": measure(rank_error, "mean"),
        "rank-error": measure(rank_error, "mean"), "max-error": measure(rank_error, "max"),
        "error-p50": measure(rank_error, "p50"), "error-p99": measure(rank_error, "p99"),
        "item-delay": measure(delay, "mean"), "max-item-delay": measure(delay, "max"),
        "latency-p50": measure(latency, "p50"), "latency-p99": measure(latency, "p99"),
        "latency-p999": measure(latency, "p999"), "clock": measure(latency, "clock")})
    if run["workload"] == "producer-consumer":  # in older reports, half the threads produce
        row.producers = int(number(run.get("producers") or (row.threads + 1) // 2, 1))
    row.timeline = [Slice(part["load"] == "heavy", optional(part["seconds"]),
                          {"speed": optional(part["mops"]), "error": optional(part["rank_error"])})
                    for part in run.get("timeline") or []]
    return row


def search_row(scenario: str, run: Any, error: Any, weighted: bool) -> Row:
    measures = {"speed": measure(run, "seconds", "samples", 1000),
                "work": measure(run, "work", "work_samples"),
                "rank-error": measure(run.get("rank_error") or {}, "mean")}
    if not weighted or run["mode"] == "relaxed":  # otherwise there is only wasted work to show
        measures |= {"error": measure(error, "mean_percent", "mean_percent_samples"),
                     "target-error": measure(error, "target_percent", "target_percent_samples"),
                     "max-error": measure(error, "max_hops")}
    return make_row(scenario, run, measures)


def search_scenario(graph: Any, runs: list[Any]) -> str:
    first = runs[0]
    name = Path(graph["name"] or "a graph").name.removeprefix("gen:")
    source = f"{first['sources']:,} sources" if first["source"] is None else first["source"]
    scenario = f"{name} from {source}" + f" to {first['target']}" * (first["target"] is not None)
    scenario += f" within {first.get('within')}" * (first.get("within") is not None)
    kinds = [kind for kind in ("weighted", "directed", "reversed") if graph.get(kind)]
    batch = "auto" if any(run.get("paced") for run in runs) else first["batch"]
    return ", ".join([scenario, *kinds, first["mode"]] + [f"batch {batch}"] * bool(batch) +
                     ["plain loop"] * (first.get("loop") == "plain"))


def compare_rows(report: Any) -> list[Row]:
    scenario = search_scenario(report["graph"], [result["search"] for result in report["results"]])
    runs = [(result["search"], result["error"]) for result in report["results"]]
    runs = [run for run in runs if run[0]["queue"]] + [(r, {}) for r in report["exact"]["searches"]]
    return [search_row(scenario, run, error, report["graph"].get("weighted"))
            for run, error in runs]


def read_json(path: Path) -> Any:
    try:
        text = path.read_bytes()
        if not text.strip():
            raise PlotError(f"{path}: the file is empty; {REMEDY}")
        return json.loads(text)
    except OSError as error:
        raise PlotError(f"{path}: {error.strerror}")
    except (ValueError, RecursionError):
        raise PlotError(f"{path}: not valid JSON; {REMEDY}")


def read_report(path: Path, report: Any) -> Results:
    try:
        if report["results"] == []:
            raise PlotError(f"{path}: there are no results in it")
        cpu, processors = report["machine"]["cpu"], report["machine"]["processors"]
        machine = printable(f"{cpu}, " * bool(cpu) + f"{processors} processors")
        if "graph" in report:
            conclusions = [printable(report["tradeoff"])] if report.get("tradeoff") else []
            return Results("compare", [machine], compare_rows(report), conclusions)
        return Results("bench", [machine], [bench_row(run) for run in report["results"]], [])
    except (LookupError, TypeError, ValueError, AttributeError):
        raise PlotError(f"{path}: not the results of bench or compare; {REMEDY}")


def span_samples(rows: list[Row]) -> None:
    for row in rows:
        for found in row.measures.values():
            found.bar = min(found.samples), max(found.samples)


def read_reports(paths: list[Path], contents: list[Any]) -> Results:
    reports = [read_report(path, content) for path, content in zip(paths, contents)]
    machines = list(dict.fromkeys(report.machines[0] for report in reports))
    for path, report in zip(paths, reports):
        if report.command != reports[0].command:
            raise PlotError(f"{path} is from {report.command} but {paths[0]} is not; "
                            "plot them apart")
        for row in report.rows:
            row.scenario += f", on {report.machines[0]}" * (len(machines) > 1)
    rows = [row for report in reports for row in report.rows]
    if not any(row.has_intervals for row in rows):  # a figure's bars must all mean the same
        span_samples(rows)
    return Results(reports[0].command, machines, rows,
                   [text for report in reports for text in report.conclusions])
