"""bench: item delay, quantiles of the rank error, --latency and --producers."""
import csv
import re
from statistics import median

import pytest

SMALL = "--operations 6000 --prefill 500"


def table(report, heading):
    """The cells of the table that has this heading, row by row."""
    [text] = [part for part in report.split("\n\n") if f"  {heading}" in part]
    return [re.split(r"\s\s+", line.strip()) for line in text.splitlines()]


@pytest.mark.parametrize("method", ["--threads 2", "--threads 8 --simulate"])
def test_a_strict_queue_of_any_order_delays_no_item(rbfs, method):
    for row in rbfs.json(f"bench --queues ms,skiplist-locked,treiber {SMALL} {method} --runs 1"
                         )["results"]:
        assert (row["rank_error"]["p50"], row["rank_error"]["p99"]) == (0, 0)
        assert (row["item_delay"]["mean"], row["item_delay"]["max"]) == (0, 0)
        assert "latency" not in row and row["producers"] is None


def test_the_mean_delay_equals_the_mean_rank_error_if_every_item_leaves(rbfs):
    call = "bench --queues tswd:depth=9,dra,multiqueue --producers 6 --threads 8 --simulate"
    for row in rbfs.json(f"{call} --operations 6000 --runs 2")["results"]:
        errors, delays = row["rank_error"], row["item_delay"]
        assert delays["mean_samples"] == pytest.approx(errors["mean_samples"])
        assert 0 < errors["p50"] < errors["p99"] <= errors["max"]
        assert 0 < delays["mean"] < delays["max"]


def test_the_table_the_json_and_the_csv_agree(rbfs):
    call = f"bench --queues dra --threads 8 --simulate {SMALL} --runs 3"
    [row] = rbfs.json(f"{call} --csv out.csv")["results"]
    errors, delays = row["rank_error"], row["item_delay"]
    shown = dict(zip(*table(rbfs.run(call).stdout, "mean item delay")))
    assert [float(shown[name]) for name in ("rank error p50", "p99", "max item delay")] == [
        median(errors["p50_samples"]), errors["p99"], delays["max"]]
    assert float(shown["mean item delay"]) == pytest.approx(delays["mean"], rel=0.01)
    with open("out.csv", newline="") as file:
        lines = list(csv.DictReader(file))
    assert [float(line["rank_error_p99_sample"]) for line in lines] == errors["p99_samples"]
    assert [float(line["item_delay_mean_sample"]) for line in lines] == delays["mean_samples"]


def test_what_was_not_measured_is_null(rbfs):
    call = f"bench --queues dra --threads 2 {SMALL} --runs 1"
    [row] = rbfs.json(f"{call} --no-check")["results"]
    assert row["rank_error"]["p50"] is row["item_delay"]["mean"] is row["item_delay"]["max"] is None
    assert "item delay" not in rbfs.run(f"{call} --no-check").stdout.lower()
    [row] = rbfs.json(f"{call} --enqueue-rate 0 --simulate")["results"]
    assert row["rank_error"]["p99"] is row["item_delay"]["mean"] is None
    assert row["item_delay"]["max"] > 0
    [row] = rbfs.json("bench --producers 1 --threads 2 --queues ms --operations 1 --latency "
                      "--runs 1")["results"]
    assert row["latency"]["p50"] is None


@pytest.mark.parametrize("workload", ["mixed", "phases", "producer-consumer", "waves"])
def test_latency_has_its_percentiles_from_every_round(rbfs, workload):
    call = f"bench --queues ms --threads 2 --workload {workload} {SMALL} --latency --runs 3"
    [row] = rbfs.json(f"{call} --csv out.csv")["results"]
    latency = row["latency"]
    assert 0 <= latency["p50"] <= latency["p99"] <= latency["p999"] > 0 <= latency["clock"]
    assert len(row["samples"]) == 3 and latency["p99"] == median(latency["p99_samples"])
    with open("out.csv", newline="") as file:
        assert [float(line["latency_p999_sample"])
                for line in csv.DictReader(file)] == latency["p999_samples"]
    headings, cells = table(rbfs.run(f"{call} --no-check").stdout, "latency p50")
    assert headings[2:] == ["latency p50", "p99", "p99.9", "clock"]
    assert all(cell.endswith(" ns") for cell in cells[2:])


def test_producers_imply_their_workload_and_default_to_half(rbfs):
    call = f"bench --queues all {SMALL} --runs 1 --threads 3"
    results = rbfs.json(f"{call} --producers 1,2")["results"]
    assert {(row["workload"], row["producers"]) for row in results} == {
        ("producer-consumer", 1), ("producer-consumer", 2)}
    assert all(row["mops"] > 0 for row in results)
    call = f"bench --queues ms {SMALL} --runs 1 --workload producer-consumer --simulate"
    assert [row["producers"] for row in rbfs.json(f"{call} --threads 2,5")["results"]] == [1, 3]
    shown = dict(zip(*table(rbfs.run(f"{call} --threads 9 --producers 7").stdout, "producers")))
    assert shown["producers"] == "7"


@pytest.mark.parametrize("flags, message", [
    ("--producers 2 --threads 2", "give 3 or more --threads"),
    ("--producers 1 --threads 1,2", "give 2 or more --threads"),
    ("--producers 0", "--producers takes"), ("--producers some", "--producers takes"),
    ("--producers 1 --workload mixed", "is for --workload producer-consumer"),
    ("--producers 1 --enqueue-rate 50", "is for --workload mixed"),
    ("--latency --simulate", "needs real time")])
def test_flags_that_do_not_fit_are_refused(rbfs, flags, message):
    assert message in rbfs.refusal(f"bench --queues ms {flags}", 2)
