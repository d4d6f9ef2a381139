"""The text reports: intervals are ranges, and each table explains its columns."""
import csv
import re

import pytest

GRAPH = "--graph gen:stride:vertices=3000:degree=8"
BENCH = "bench --queues tswd,ms --threads 1 --operations 3000 --prefill 200"
UNITS = {"": 1, "%": 1, "s": 1, "ms": 1e-3, "us": 1e-6}


def ends_of(text):
    """The two ends of a range, in seconds if it is a time. A unit that both share comes once."""
    low, low_unit, high, high_unit = re.fullmatch(
        r"([\d.,]+) ?(\D*) to ([\d.,]+) ?(\D*)", text).groups()
    assert low_unit != high_unit or low_unit in ("", "%")
    return [float(number.replace(",", "")) * UNITS[unit]
            for number, unit in ((low, low_unit or high_unit), (high, high_unit))]


def table_of(report):
    """The headings, and each row's line by the name of its queue."""
    [table] = [part for part in report.split("\n\n") if part.startswith("group")]
    headings, *lines = table.splitlines()
    return headings, {re.split(" {2,}", line.strip())[1]: line for line in lines}


def interval_after(heading, headings, line):
    start = headings.index(f"{heading}  95% interval") + len(heading) + 2
    return line[start:].split("  ")[0]


@pytest.mark.parametrize("runs", [2, 7])
@pytest.mark.parametrize("call, heading, field", [
    (f"compare {GRAPH} --queues tswd,ms --threads 1", "median time", "seconds"),
    (BENCH, "Mops/s", "mops"),
    (f"compare {GRAPH} --queues dra --simulate --threads 16 --loop plain", "mean distance error",
     "error_mean_percent"),
    (f"{BENCH} --queues dra --simulate --threads 9", "mean rank error", "rank_error_mean")])
def test_a_table_gives_each_interval_as_a_range(rbfs, call, heading, field, runs):
    report = rbfs.run(f"{call} --runs {runs} --csv out.csv").stdout
    assert "+-" not in report and " \n" not in report
    headings, lines = table_of(report)
    with open("out.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        low, high = float(row[f"{field}_low"]), float(row[f"{field}_high"])
        rounding = {"rel": 0.01, "abs": 1e-8 if field == "seconds" else 0.01}
        if low != pytest.approx(high, **rounding):  # ends that print alike are left out
            shown = interval_after(heading, headings, lines[row["queue"] or "(exact search)"])
            assert ends_of(shown) == pytest.approx([low, high], **rounding)


def test_a_repeated_search_gives_the_range_of_its_times(rbfs):
    report = rbfs.run(f"{GRAPH} --runs 5").stdout
    median, unit, times = re.search(
        r"^time +(\S+) (\w+) \(median of 5 runs, which took (.*?)\)", report, re.M).groups()
    low, high = ends_of(times)
    assert 0 < low <= float(median) * UNITS[unit] <= high and "+-" not in report
    assert "median" not in rbfs.run(GRAPH).stdout


@pytest.mark.parametrize("flags, expected", [
    ("", "enqueues|Mops/s|mean rank error"),
    ("--simulate", "enqueues|mean rank error"),
    ("--workload phases", "Mops/s|enqueue Mops/s|dequeue Mops/s|mean rank error")])
def test_a_table_has_only_the_columns_that_apply(rbfs, flags, expected):
    headings, _ = table_of(rbfs.run(f"{BENCH} --runs 1 {flags}").stdout)
    assert re.split(" {2,}", headings)[3:] == [*expected.split("|"), "max", "bound"]


@pytest.mark.parametrize("call, terms", [
    (f"compare {GRAPH} --queues ms", ["Distance error"]),
    (f"compare {GRAPH} --queues ms --no-check", []),
    (f"compare {GRAPH} --queues ms --simulate", ["Rank error", "Distance error", "The loop alone"]),
    (f"compare {GRAPH} --queues buckets --weighted", ["Distance error", "An expansion"]),
    (BENCH, ["Mops/s", "Rank error", "Item delay"]),
    (f"{BENCH} --latency --no-check", ["Mops/s", "Latency"])])
def test_a_table_explains_its_terms(rbfs, call, terms):
    legend = rbfs.run(f"{call} --threads 1 --runs 1").stdout.split("\n\n")[1].splitlines()
    assert len(legend) == 1 + len(terms)
    assert all(map(str.startswith, legend, ["One run cannot show", *terms]))


def test_a_table_of_several_runs_explains_its_groups(rbfs):
    assert "\nRows in one group do not differ" in rbfs.run(f"{BENCH} --runs 2").stdout


def test_a_count_of_one_is_singular(rbfs):
    report = rbfs.run("--graph two.el --within 0 --threads 1 --loop plain").stdout
    for words in ("1 self-loop and 1 duplicate edge\n", "1 thread\n", "1 vertex per queue call",
                  "1 vertex within 0"):
        assert words in report
