"""compare --tradeoff and --paper, the papers' spellings, and why a default search has no error."""
import csv
import statistics

import pytest

GRAPH = "--graph gen:stride:vertices=3000:degree=8"
TRADEOFF = f"compare {GRAPH} --tradeoff"
STAMPED = ["ts-atomic", "ts-stutter", "ts-interval", "ts-cas"]


def names(report):
    return sorted(row["search"]["queue"].split(":")[0] for row in report["results"])


def test_the_tradeoff_runs_each_design_in_the_plain_loop(rbfs):
    report = rbfs.json(f"{TRADEOFF} --threads 2 --runs 2 --target 2999 --csv rows.csv")
    rows = [row["search"] for row in report["results"]]
    assert names(report) == sorted(["tswd", "2dd"] * 3 + ["dcbo", "faa-array"] + STAMPED)
    assert {(row["loop"], row["runs"], row["timed_out"]) for row in rows} == {("plain", 2, False)}
    for name in "tswd", "2dd":
        assert sorted(row["bound"] for row in rows if row["queue"].startswith(name)) == [
            256, 4096, 65536]
    kind = "strict" if rows[0]["bound"] == 0 else "relaxed"
    assert report["tradeoff"].startswith(
        f"With 2 threads, the fastest queue was the {kind} {rows[0]['queue']}, at ")
    with open("rows.csv", newline="") as file:
        assert len(list(csv.DictReader(file))) == 2 * (len(rows) + 1)


@pytest.mark.one_thread
@pytest.mark.parametrize("flags, cost", [("", "error"), ("--weighted", "expansions per vertex")])
def test_a_simulated_tradeoff_ends_with_the_same_conclusion_as_its_json(rbfs, flags, cost):
    call = f"{TRADEOFF} --simulate --threads 4,200 --runs 2 {flags}"
    report, done = rbfs.json(call), rbfs.run(call)
    assert len(report["results"]) == 24 and report["interference"] is None and not done.stderr
    assert done.stdout.split("\nconclusion ")[1].split() == report["tradeoff"].split()
    assert "simulation of 200 workers" in report["tradeoff"]
    assert f"its {cost} " in report["tradeoff"] and "its time" not in report["tradeoff"]


def test_the_tradeoff_yields_to_given_queues_bounds_and_budgets(rbfs):
    report = rbfs.json(f"{TRADEOFF} --threads 2 --queues tswd:depth=7,2dd --time-budget 1e-9")
    assert sorted(row["search"]["bound"] for row in report["results"]) == [8, 256, 4096, 65536]
    assert {row["search"]["runs"] for row in report["results"]} == {1}
    report = rbfs.json(f"{TRADEOFF} --threads 2 --queues tswd --bound 5,50 --runs 1")
    assert "Raising the bound of tswd from 5 to 50 " in report["tradeoff"]
    assert rbfs.json(f"compare {GRAPH} --queues ms --runs 1")["tradeoff"] is None


@pytest.mark.parametrize("flag", ["--paper", "--no-check", "--mode exact"])
def test_the_tradeoff_refuses_what_contradicts_it(rbfs, flag):
    assert flag in rbfs.refusal(f"{TRADEOFF} {flag}", 2)


def test_the_papers_figures_stand_beside_ours(rbfs):
    call = f"compare {GRAPH} --paper --threads 2 --target 2999 --runs 3"
    report = rbfs.json(call)
    assert report["time_limit"] is None and len(report["paper"]) == 12
    rows = {row["search"]["queue"]: row for row in report["results"]}
    published = {}
    for line in report["paper"]:
        pair = rows[line["queue"]], rows[line["against"]]
        if line["measure"] == "search time":
            ours, other = (row["search"]["seconds"] for row in pair)
            expected = 100 * (ours / other - 1)
        else:
            ours, other = (statistics.mean(row["error"]["target_percent_samples"]) for row in pair)
            expected = ours - other
        assert line["difference"] == pytest.approx(expected, abs=1e-6)
        assert line["origin"] == "measured"
        if line["published"]:
            published[line["published"]["difference"]] = line["against"].split(":")[0]
    assert published == {-61.89: "2dd", -49.1: "dcbo", -70.52: "ts-interval", -2.41: "2dd"}
    text = rbfs.run(call).stdout
    assert "-70.52%" in text and "-2.41 points" in text and "not stated" in text


def test_a_simulation_does_not_wait_out_a_delay(rbfs):
    """Waiting would take 1 ms for each of the 100,000 vertices."""
    [row] = rbfs.json("compare --graph gen:stride:vertices=100000:degree=4 --simulate --threads 2 "
                      "--loop plain --queues ts-cas:delay=1000000 --runs 1 --no-check "
                      "--time-limit 50")["results"]
    assert row["search"]["queue"] == "ts-cas:delay=1000000" and not row["search"]["timed_out"]


def test_the_papers_spellings_are_accepted(rbfs):
    call = f"compare {GRAPH} --runs 1 --threads 1 --queues"
    assert names(rbfs.json(f"{call} d-CBO,2Dd:depth=3,TSWD,TS-CAS,d-RA,k-LSM,MultiQueue")) == [
        "2dd", "dcbo", "dra", "klsm", "multiqueue", "ts-cas", "tswd"]
    assert names(rbfs.json(f"{call} TS")) == sorted(STAMPED)
    [row] = rbfs.json(f"{call} 2D-d --paper")["results"]
    assert row["search"]["queue"] == "2dd:width=1:depth=57"
    assert rbfs.json(f"{GRAPH} --queue d-CBO:d=3")["search"]["queue"].startswith("dcbo:")
    for unknown in "d-CB", "d-CBOs", "-":
        assert "unknown queue" in rbfs.refusal(f"{call} {unknown}", 2)


@pytest.mark.parametrize("flags, reason", [
    ("", "one level at a time"), ("--weighted", "corrects"), ("--mode exact", None),
    ("--loop plain", None), ("--no-check", None)])
def test_a_default_search_says_why_it_has_no_error(rbfs, flags, reason):
    report = rbfs.run(f"{GRAPH} --threads 1 {flags}").stdout
    lines = [line for line in report.splitlines() if "compare --tradeoff" in line]
    assert len(lines) == bool(reason) and all(reason in line for line in lines)


def test_every_fifo_queue_gets_the_same_loop(rbfs):
    fifo = [queue["name"] for queue in rbfs.json("queues")["queues"] if queue["order"] == "fifo"]
    report = rbfs.json(f"compare {GRAPH} --batch auto --runs 1 --queues {','.join(fifo)}")
    assert names(report) == sorted(fifo)
    assert {(row["search"]["paced"], row["search"]["batch"]) for row in report["results"]} == {
        (True, 1024)}
