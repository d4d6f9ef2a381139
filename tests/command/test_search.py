import csv
import os
import statistics
from pathlib import Path

import pytest

STRIDE = "--graph gen:stride:vertices=100000:degree=12"


def test_the_json_report_keeps_its_fields(rbfs):
    report = rbfs.json("--graph two.el --target 30 --threads 2 --runs 4 --path")
    search = report["search"]
    assert report["graph"].items() >= {"vertices": 5, "edges": 3, "format": "edge-list",
                                       "loops_dropped": 1, "duplicates_dropped": 1}.items()
    assert search.items() >= {"mode": "relaxed", "queue": "tswd:depth=1024", "threads": 2,
                              "batch": 1024, "paced": True, "simulated": False,
                              "source": "10", "target": "30",
                              "distance": 2, "reached": 3, "depth": 2, "distance_sum": 3,
                              "expanded": 2, "path": ["10", "20", "30"]}.items()
    assert search["seconds"] == pytest.approx(statistics.median(search["samples"]))
    assert len(search["samples"]) == 4 and report["graph"]["load_seconds"] > 0
    assert report["exact"].items() >= {"distance": 2, "reached": 3, "depth": 2,
                                       "distance_sum": 3}.items()
    assert report["error"].items() >= {"target_percent": 0, "mean_percent": 0, "max_hops": 0,
                                       "wrong_vertices": 0}.items()
    assert report["machine"]["processors"] >= 1


@pytest.mark.parametrize("mode", ["relaxed", "correcting", "exact"])
def test_each_mode_ends_properly(rbfs, mode):
    call = f"--graph two.el --mode {mode} --threads 72 --path --target"
    assert rbfs.json(f"{call} 80")["search"].items() >= {"distance": None, "path": None}.items()
    assert rbfs.json(f"{call} 10")["search"].items() >= {"distance": 0, "path": ["10"]}.items()
    report = rbfs.json(f"{STRIDE} --mode {mode} --threads 72")
    assert report["search"]["reached"] == 100000 and report["exact"]["distance_sum"] == 772734


@pytest.mark.one_thread
def test_a_simulation_is_repeatable_and_has_no_time(rbfs):
    call = f"{STRIDE} --simulate --threads 72 --batch 1 --queue 2dd:depth=57 --target 99999"
    first, again = rbfs.json(call), rbfs.json(call)
    assert first["search"] == again["search"] != rbfs.json(f"{call} --seed 2")["search"]
    assert first["search"]["seconds"] is None and first["search"]["simulated"]
    assert first["search"]["queue"] == "2dd:width=72:depth=57"
    found = first["search"]["distance"]
    assert found > 13
    assert first["error"]["target_percent"] == pytest.approx(100 * (found - 13) / 13)
    assert "72 simulated workers" in rbfs.run(call).stdout


@pytest.mark.one_thread
def test_the_default_batch_follows_the_frontier_and_a_given_one_is_obeyed(rbfs):
    call = f"{STRIDE} --simulate --threads 72"
    paced, unpaced = rbfs.json(call), rbfs.json(f"{call} --batch 256")
    assert paced["search"] == rbfs.json(f"{call} --batch auto")["search"]
    assert (unpaced["search"]["batch"], unpaced["search"]["paced"]) == (256, False)
    assert paced["error"]["mean_percent"] < 0.3 < unpaced["error"]["mean_percent"]
    for flags, expected in [("tswd", (256, False)), ("tswd --batch auto", (1024, True)),
                            ("dcbo --batch auto", (1024, True)),
                            ("multiqueue --batch auto", (256, False))]:
        [row] = rbfs.json(f"compare {call} --runs 1 --queues {flags}")["results"]
        assert (row["search"]["batch"], row["search"]["paced"]) == expected


def test_no_check_gives_no_error_figures(rbfs):
    report = rbfs.json("--graph two.el --no-check")
    assert set(report["exact"].values()) == set(report["error"].values()) == {None}


def test_distances_use_the_files_ids_and_leave_unreachable_empty(rbfs):
    rbfs.run("--graph two.el --source 20 --distances out.csv")
    assert Path("out.csv").read_text() == "vertex,distance\n10,1\n20,0\n30,1\n70,\n80,\n"


def test_labels_stay_text(rbfs):
    Path("odd.csv").write_text('from,to\n=1+1,"a,""b"\n"a,""b",\x1b[2J\n')
    call = ["--graph", "odd.csv", "--target", "\x1b[2J", "--path", "--distances", "out.csv"]
    assert '=1+1 -> a,"b -> \\x1b[2J' in rbfs.run(call).stdout
    assert rbfs.json(call)["search"]["path"] == ["=1+1", 'a,"b', "\x1b[2J"]
    with open("out.csv", newline="") as file:
        assert list(csv.reader(file))[1:3] == [["'=1+1", "0"], ['a,"b', "1"]]


def test_threads_follow_affinity_and_openmp(rbfs):
    one = {min(os.sched_getaffinity(0))}
    report = rbfs.json(STRIDE, preexec_fn=lambda: os.sched_setaffinity(0, one))
    assert report["search"]["threads"] == 1
    assert rbfs.json(STRIDE, environment={"OMP_NUM_THREADS": "3"})["search"]["threads"] == 3
    for mode in ("relaxed", "exact"):
        for setting in ({"OMP_THREAD_LIMIT": "2"}, {"OMP_DYNAMIC": "true"},
                        {"OMP_PROC_BIND": "true"}, {"HWLOC_SYNTHETIC": "pack:2 core:4 pu:2"}):
            report = rbfs.json(f"{STRIDE} --threads 16 --mode {mode}", environment=setting)
            assert report["search"]["reached"] == 100000


@pytest.mark.parametrize("call, status, words", [
    ("", 2, "--graph G is missing"),
    ("two.el", 2, "goes after --graph"),
    ("--graph", 2, "needs a value"),
    ("--graph two.el --thread 2", 2, "--threads"),
    ("--graph two.el --threads 0", 2, "from 1 to 1,024"),
    ("--graph two.el --mode fast", 2, "exact, relaxed or correcting"),
    ("--graph two.el --queue nope", 2, "tswd, 2dd"),
    ("--graph two.el --queue tswd:width=2", 2, "depth"),
    ("--graph two.el --source 99", 2, "no vertex '99'"),
    ("--graph two.el --distances ./two.el", 2, "would replace the graph"),
    ("--graph two.el --path", 2, "--target"),
    ("--graph two.el --format nope", 2, "matrix-market"),
    ("--graph two.el --encoding nope", 2, "unknown encoding"),
    ("--graph two.el --columns 1", 2, "--columns takes two"),
    ("--graph missing.el", 1, "missing.el: cannot open"),
    ("--graph .", 1, "folder"),
    ("--graph two.el --distances /dev/full", 1, "No space left"),
    ("--graph gen:uniform:scale=30:degree=65536", 1, "needs at least"),
    ("info --graph two.el --runs 2", 2, "rbfs info takes"),
    ("compare --graph two.el --queues nope", 2, "the families are"),
    ("generate alpha -o graph.xyz", 2, ".mtx"),
])
def test_a_bad_call_gets_one_line(rbfs, call, status, words):
    assert words in rbfs.refusal(call, status)


def test_info_describes_a_graph(rbfs):
    assert rbfs.json("info --graph two.el")["graph"].items() >= {
        "vertices": 5, "min_degree": 1, "median_degree": 1, "max_degree": 2, "mean_degree": 1.2,
        "components": 2, "largest_component": 3, "isolated_vertices": 0,
        "memory_bytes": 6 * 8 + 6 * 4 + 5 * 8}.items()
