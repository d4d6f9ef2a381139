import csv
import json
import signal
import subprocess
import time
from pathlib import Path

import pytest

GRAPH = "--graph gen:stride:vertices=5000:degree=8"
SMALL = "--operations 6000 --prefill 500"


def names(results):
    return {row["search"]["queue"].split(":")[0] for row in results}


def test_compare_ranks_every_combination(rbfs):
    call = f"compare {GRAPH} --queues tswd,2dd,ms --threads 2,3 --bound 600,900 --runs 2"
    results = rbfs.json(f"{call} --csv out.csv")["results"]
    seconds = [row["search"]["seconds"] for row in results]
    assert len(results) == 2 * 2 * 2 + 2 and seconds == sorted(seconds)
    assert all(row["search"]["bound"] <= 900 and row["search"]["reached"] == 5000
               for row in results)
    with open("out.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 2 * (len(results) + 2) and rows[0]["machine_rbfs"]
    assert ([float(row["sample"]) for row in rows if row["queue"]]
            == [sample for row in results for sample in row["search"]["samples"]])
    assert "(exact search)" in rbfs.run(call).stdout


def test_families_and_the_default_leave_out_what_they_should(rbfs):
    queues = rbfs.json("queues")["queues"]
    stacks = {queue["name"] for queue in queues if queue["order"] == "lifo"}
    call = f"compare {GRAPH} --runs 1"
    assert names(rbfs.json(f"{call} --queues stack")["results"]) == stacks != set()
    assert names(rbfs.json(call)["results"]) == {queue["name"] for queue in queues} - stacks


def test_a_slow_queue_is_shown_as_over_the_limit(rbfs):
    call = f"compare {GRAPH} --queues ts-cas:delay=100000 --batch 1 --time-limit 0.01 --runs 2"
    [row] = rbfs.json(call)["results"]
    assert row["search"]["timed_out"] and row["search"]["seconds"] is None
    assert "over the 10.0 ms limit" in rbfs.run(call).stdout


def test_too_many_threads_get_a_warning(rbfs):
    threads = min(rbfs.json(GRAPH)["machine"]["processors"] + 1, 1024)
    call = f"compare {GRAPH} --queues ms --threads {threads} --runs 1"
    assert "outnumber" in rbfs.run(call).stderr


def processor_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / 100


def test_ctrl_c_keeps_the_finished_rows(rbfs):
    call = f"compare {GRAPH} --queues ms,ts-cas:delay=1000000 --batch 1 --threads 1 --runs 9 --json"
    with subprocess.Popen(rbfs.words(f"{call} --time-limit 99"), stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as process:
        while processor_seconds(process) < 1.5 and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        output, message = process.communicate()
    assert process.returncode == 1 and "interrupted" in message
    assert names(json.loads(output)["results"]) == {"ms"}


def test_bench_reports_throughput_and_rank_error(rbfs):
    results = rbfs.json(f"bench --queues ms,tswd:depth=14 --threads 1,2 --enqueue-rate 50,95 "
                        f"{SMALL} --runs 2 --csv out.csv")["results"]
    assert len(results) == 8 and len(Path("out.csv").read_text().splitlines()) == 1 + 16
    for row in results:
        assert row["mops"] == pytest.approx(sum(row["samples"]) / 2) and row["mops"] > 0
        assert row["rank_error"]["mean"] <= row["rank_error"]["max"] <= row["bound"]
    assert {row["bound"] for row in results} == {0, 15}


@pytest.mark.parametrize("workload", ["mixed", "phases", "producer-consumer"])
def test_every_queue_runs_every_workload(rbfs, workload):
    call = f"bench --queues all --workload {workload} {SMALL}"
    for row in rbfs.json(f"{call} --threads 3 --runs 1")["results"]:
        assert row["mops"] > 0 and (row["dequeue_mops"] is not None) == (workload == "phases")
    for row in rbfs.json(f"{call} --threads 8 --simulate --runs 1")["results"]:
        assert row["mops"] is None and row["rank_error"]["method"] == "simulated"
        assert row["bound"] is None or row["rank_error"]["max"] <= row["bound"]


@pytest.mark.one_thread
def test_the_papers_rank_errors_are_reproduced(rbfs):
    call = "bench --simulate --threads 72 --paper --operations 200000 --enqueue-rate 50 --runs 1"
    tswd, two_d, dcbo = rbfs.json(call)["results"]
    assert (tswd["queue"], two_d["queue"]) == ("tswd:depth=14", "2dd:width=72:depth=15")
    assert tswd["bound"] == two_d["bound"] == 1065
    assert 0.2 < tswd["rank_error"]["mean"] / two_d["rank_error"]["mean"] < 0.45
    [stale] = rbfs.json(f"{call} --queues dcbo --overlap")["results"]
    assert stale["rank_error"]["mean"] > 1.1 * dcbo["rank_error"]["mean"]


@pytest.mark.one_thread
def test_rank_errors_do_not_measure_the_prefill(rbfs):
    call = ("bench --simulate --threads 16 --queues tswd:depth=256,2dd:depth=256 --prefill 10000 "
            "--runs 3")
    short, long = (rbfs.json(f"{call} --operations {count}")["results"] for count in (1000, 200000))
    for brief, lasting in zip(short, long):
        assert brief["rank_error"]["operations"] >= 80000
        assert brief["rank_error"]["mean"] == pytest.approx(lasting["rank_error"]["mean"], rel=0.25)
    for row in rbfs.json(f"{call} --operations 5000 --enqueue-rate 0")["results"]:
        assert row["rank_error"]["mean"] is None and row["rank_error"]["max"] > 0


def test_waves_give_a_timeline(rbfs):
    call = "bench --workload waves --queues tswd:depth=9 --threads 2 --operations 40000 --prefill 9"
    [row] = rbfs.json(f"{call} --runs 2 --csv out.csv")["results"]
    assert [part["load"] for part in row["timeline"]] == (["light"] * 8 + ["heavy"] * 8) * 2
    ends = [part["seconds"] for part in row["timeline"]]
    assert ends == sorted(set(ends))
    assert all(part["mops"] > 0 and part["rank_error"] <= 10 for part in row["timeline"][8:16])
    assert " under light load  " in rbfs.run(f"{call} --runs 1").stdout
    assert "real time" in rbfs.refusal(f"{call} --simulate", 2)


def test_the_paper_takes_the_plain_loop_unless_given_a_batch(rbfs):
    call = f"compare {GRAPH} --queues ms --paper --runs 1"
    for flags, expected in [("", ("plain", 1)), ("--batch 1", ("plain", 1)),
                            ("--batch 8", ("tuned", 8)), ("--loop tuned", ("tuned", 256))]:
        [row] = rbfs.json(f"{call} {flags}")["results"]
        assert (row["search"]["loop"], row["search"]["batch"]) == expected
    assert "leave out --batch" in rbfs.refusal(f"{GRAPH} --loop plain --batch 2", 2)
    assert "--overlap needs --simulate" in rbfs.refusal(f"{GRAPH} --overlap", 2)


@pytest.mark.one_thread
def test_the_tuned_loop_reports_its_error_over_a_strict_queue(rbfs):
    call = "--graph gen:stride:vertices=40000:degree=12 --simulate --threads 24 --runs 1 --batch 64"
    strict = rbfs.json(f"{call} --queue ms")
    assert strict["search"]["rank_error"]["max"] == 0
    assert strict["loop_alone"]["error"]["mean_percent"] == strict["error"]["mean_percent"] > 0
    [alone] = rbfs.json(f"compare {call} --queues dcbo")["loop_alone"]
    assert alone["error"] == strict["error"]
    assert "loop alone" in rbfs.run(call).stdout
    plain = rbfs.json(f"{call} --queue ms --batch 1 --loop plain")
    assert plain["error"]["mean_percent"] == 0 and plain["loop_alone"] is None


def test_a_setting_that_has_no_effect_gets_a_warning(rbfs):
    assert "ignores --queue" in rbfs.run(f"{GRAPH} --mode exact --queue ms").stderr
    call = f"compare {GRAPH} --runs 1 --threads 1 --bound 900 --queues"
    assert "overrides the depth" in rbfs.run(f"{call} tswd:depth=3").stderr
    assert "overrides" not in rbfs.run(f"{call} tswd").stderr
