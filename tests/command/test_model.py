"""bench --model and compare --model. All costs are given, so every figure is reproducible."""
import csv
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(bool(os.environ.get("RBFS_SANITIZE")),
                                reason="a sanitizer build has no instrumented library")

COSTS = "hit=0.4,locked=7,transfer=70,memory=120,pause=6,clock=30"
MODEL = f"--model --costs {COSTS}"
BENCH = f"bench --operations 4000 --prefill 500 {MODEL}"
COMPARE = f"compare --graph gen:stride:vertices=2000:degree=12 {MODEL}"
INCLUDE = Path(__file__).resolve().parents[2] / "include"

PLUGIN = """#include <rbfs/plugin.h>
#include <stdatomic.h>
#include <stdlib.h>
typedef struct { atomic_int lock; size_t head, tail; uint64_t items[1 << 16]; } ring;
static void lock(ring *self) { while (atomic_exchange(&self->lock, 1)) continue; }
static void *create(unsigned workers, const char *text) { return calloc(1, sizeof(ring)); }
static bool enqueue(void *queue, unsigned worker, uint64_t item) {
    ring *self = queue;
    lock(self);
    self->items[self->tail++ % (1 << 16)] = item;
    self->lock = 0;
    return true;
}
static bool dequeue(void *queue, unsigned worker, uint64_t *item) {
    ring *self = queue;
    lock(self);
    bool found = self->head < self->tail;
    if (found) *item = self->items[self->head++ % (1 << 16)];
    self->lock = 0; /* unlock */
    return found;
}
void rbfs_plugin_describe(rbfs_plugin *plugin) {
    plugin->name = "mine", plugin->create = create, plugin->destroy = free;
    plugin->enqueue = enqueue, plugin->dequeue = dequeue, plugin->strict = true;
}
"""


def speeds(report):
    return {(row["queue"].split(":")[0], row["threads"]): row["mops"] for row in report["results"]}


def test_a_relaxed_queue_scales_and_a_strict_one_does_not(rbfs):
    report = rbfs.json(f"{BENCH} --queues dcbo,ms:backoff=no --threads 2,16")
    mops = speeds(report)
    assert mops["dcbo", 16] > 2 * mops["dcbo", 2] and mops["ms", 16] < mops["ms", 2]
    assert report["interference"] is None and report["model"]["costs"]["transfer"] == 70
    for row in report["results"]:
        strict = row["queue"].startswith("ms")
        assert row["modelled"] and (row["rank_error"]["max"] == 0) == strict
    hottest = report["results"][-1]["hot_lines"][0]
    assert hottest["line"].startswith("queues/strict/") and hottest["percent"] > 20


@pytest.mark.parametrize("call", [f"{BENCH} --queues blockfifo", f"{COMPARE} --queues dcbo"])
def test_a_run_depends_only_on_its_seed_and_costs(rbfs, call):
    def results(flags="", **options):
        return rbfs.json(f"{call} --threads 8 {flags}", **options)["results"]
    first = results()
    for count in 1, 3, 5:  # more variables move both the stack and the heap
        assert first == results(environment={f"PAD{at}": "x" * 100 for at in range(count)})
    assert first != results("--seed 2")
    assert first != results(f"--costs {COSTS},socket=4")


def test_every_report_says_that_it_is_modelled(rbfs):
    for call in f"{BENCH} --enqueue-rate 50 --delay 0", COMPARE:
        text = rbfs.run(f"{call} --paper --queues tswd,2dd --threads 4 --csv rows.csv").stdout
        assert "not measured" in text and "transfer=70,remote=140" in text
        assert "goes to the line" in text and re.search("modelled +the paper", text)
        rows = list(csv.DictReader(Path("rows.csv").open()))
        assert {(row["modelled"], row["costs_socket"]) for row in rows} == {("true", "256")}
    real = rbfs.json("bench --paper --queues tswd,2dd --operations 99 --prefill 9 --runs 1")
    assert real["model"] is None and not real["results"][0]["modelled"]
    assert {item["origin"] for item in real["paper"]} == {"measured"}
    assert {item["enqueue_rate"] for item in real["paper"]} == {50, 65, 95}


def test_a_modelled_search_is_checked_against_a_real_one(rbfs):
    def only_result(flags):
        report = rbfs.json(f"{COMPARE} --queues tswd --loop plain {flags}")
        [result] = report["results"]
        assert result["search"]["modelled"] and report["exact"]["searches"][0]["modelled"]
        assert result["search"]["reached"] == report["exact"]["reached"] == 2000
        return result
    assert only_result("--threads 72")["error"]["wrong_vertices"] > 0
    assert only_result("--threads 16 --mode correcting")["error"]["wrong_vertices"] == 0


def test_a_plugin_is_modelled_from_its_source_but_not_from_a_library(rbfs):
    Path("mine.c").write_text(PLUGIN)
    [row] = rbfs.json(f"{BENCH} --plugin mine.c --queues mine --threads 4")["results"]
    assert row["mops"] < 1000 / 70 and row["hot_lines"][0]["line"] == "mine.c:5"
    subprocess.run(["cc", "-shared", "-fPIC", "-I", INCLUDE, "-o", "mine.so", "mine.c"], check=True)
    assert "mine.so is a shared library" in rbfs.refusal(f"{BENCH} --plugin mine.so", 2)


def test_making_the_queue_is_no_part_of_a_searchs_profile(rbfs):
    Path("mine.c").write_text(PLUGIN.replace("return calloc(1, sizeof(ring));", (
        "ring *self = calloc(1, sizeof(ring)); for (int at = 0; at < 1 << 20; at++) "
        "atomic_exchange(&self->lock, 0); return self;")))
    [row] = rbfs.json(f"{COMPARE} --plugin mine.c --queues mine --loop plain")["results"]
    lines = [hot["line"] for hot in row["hot_lines"]]
    assert "mine.c:5" in lines and "mine.c:6" not in lines


def test_a_queue_that_hangs_is_reported_with_its_line(rbfs):
    Path("mine.c").write_text(PLUGIN.replace("self->lock = 0; /* unlock */", ""))
    message = rbfs.refusal(f"{BENCH} --plugin mine.c --queues mine --threads 1", 1)
    assert "mine hangs" in message and "mine.c:5" in message


def test_the_time_limit_and_ctrl_c_end_a_long_run(rbfs):
    call = f"bench {MODEL} --queues ms --threads 64 --operations 99999999 --prefill 9 --no-check"
    assert rbfs.json(f"{call} --time-limit 0.05")["results"][0]["timed_out"]
    with subprocess.Popen(rbfs.words(call), stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        while run.poll() is None and Path(f"/proc/{run.pid}/maps").read_text().count("---p") < 64:
            time.sleep(0.01)  # until the workers have their stacks, each with a guard
        run.send_signal(signal.SIGINT)
        assert b"interrupted" in run.communicate(timeout=20)[1] and run.returncode == 1


@pytest.mark.parametrize("flags, words", [
    ("--model --simulate", "not both"), ("--costs hit=1", "--costs needs --model"),
    ("--model --threads 257", "at most 256"), ("--model --costs hot=1", "no cost 'hot'")])
def test_wrong_flags_are_refused(rbfs, flags, words):
    for command in "bench", "compare --graph two.el":
        assert words in rbfs.refusal(f"{command} {flags}", 2)
