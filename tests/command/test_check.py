"""rbfs check, on plug-ins with one defect each."""
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests/fixtures/plugins"
LIST = "check --plugin michael_scott.c"
PATIENT = "--time-budget 600"  # a check ends at its first fault
instrumented = pytest.mark.skipif(bool(os.environ.get("RBFS_SANITIZE")),
                                  reason="a sanitizer build has no instrumented library")


@pytest.fixture(autouse=True)
def sources(rbfs):
    shutil.copy(FIXTURES / "michael_scott.c", ".")
    shutil.copy(FIXTURES / "peterson.cpp", ".")


def faults(rbfs, line, **options):
    return {row["queue"]: row["fault"] for row in rbfs.json(line, status=1, **options)["results"]}


def source_at(text):
    """The source of each line that the text names."""
    return "\n".join(Path(file).read_text().split("\n")[int(number) - 1]
                     for file, number in re.findall(r"(\w+\.c(?:pp)?):(\d+)", text))


@instrumented
def test_each_defect_is_named_with_its_line(rbfs):
    expected = {
        "lose": ("lost item", "last->next = made"), "double": ("doubled item", "first->next"),
        "narrow": ("invented item", ""), "give-up": ("false empty", "first->next"),
        "relaxed": ("data race", "*item = next->item"), "free": ("use after free", "free(first)"),
        "free-twice": ("double free", "free(self->first)"), "leak": ("memory leak", "calloc"),
        "overrun": ("out of bounds", "overrun"), "wait": ("not lock-free", "self->tail"),
        "hang": ("hang", "self->"), "null": ("crash", "next->item"), "assert": ("crash", ""),
        "full": ("false full", ""), "set": ("lost item", "")}
    found = faults(rbfs, f"{LIST} {PATIENT} --queues " + ",".join(f"list:{d}" for d in expected))
    for defect, (name, code) in expected.items():
        fault = found[f"list:{defect}"]
        assert fault["name"] == name, fault
        assert code in source_at(fault["message"] + " ".join(fault["history"])), fault
        assert 0 < len(fault["history"]) <= 16, fault


@instrumented
def test_sound_queues_pass_and_that_is_no_proof(rbfs):
    text = rbfs.run(f"{LIST} --queues list,list:fence,list:give-up,tswd --time-budget 1",
                    environment={"MAY_MISS_ITEMS": "1"}).stdout
    assert len(re.findall(r"nothing found in [1-9][\d,]* schedules", text)) == 4
    assert "no proof" in text and "real threads" not in text


@instrumented
def test_the_printed_command_replays_the_fault(rbfs):
    shutil.copy("michael_scott.c", "it's mine.c")
    first = rbfs.run(["check", "--plugin", "it's mine.c", "--queues", "list:relaxed", "--threads",
                      "3", "--seed", "77"], status=1, environment={"CFLAGS": "-O1 -g"}).stdout
    words = shlex.split(re.search("To replay it: (.*)", first)[1])
    variables = dict(word.split("=", 1) for word in words[:words.index("rbfs")])
    assert variables["CFLAGS"] == "-O1 -g"
    again = rbfs.run(words[words.index("rbfs") + 1:], status=1,
                     environment=variables | {"RBFS_VECTOR": "portable"}).stdout
    assert "with 3 workers" in first and again.split("\n")[1:] == first.split("\n")[1:]


@instrumented
@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
@pytest.mark.parametrize("flags, is_scheduled", [("", True), ("-DUSES_CALL_ONCE", False)])
def test_the_locks_of_the_cpp_library_raise_no_false_alarm(rbfs, flags, is_scheduled):
    report = rbfs.json(f"check --plugin {FIXTURES}/shared_pointers.cpp --time-budget 0.3",
                       environment={"CPPFLAGS": flags})
    [row] = report["results"]
    assert row["fault"] is None and row["instrumented"] == is_scheduled


@instrumented
@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_a_store_buffer_and_operator_new(rbfs):
    found = faults(rbfs, f"check --plugin peterson.cpp --threads 2 {PATIENT} "
                         "--queues peterson:no-fence,peterson:leak")
    assert "store buffer" in " ".join(found["peterson:no-fence"]["history"])
    assert found["peterson:leak"]["name"] == "memory leak"
    assert "guarded_deque" in source_at(found["peterson:leak"]["message"])


@instrumented
def test_a_lock_that_the_check_does_not_know_cannot_stall_it_for_long(rbfs):
    source = (ROOT / "examples/plugins/template.c").read_text()
    Path("timed.c").write_text(source.replace("pthread_mutex_lock(&self->lock)", (
        "pthread_mutex_timedlock(&self->lock, &(struct timespec){.tv_sec = 1L << 40})")))
    assert faults(rbfs, "check --plugin timed.c")["template"]["name"] in ("hang", "data race")


@pytest.mark.skipif(os.environ.get("RBFS_SANITIZE") == "thread", reason="threads after a fork")
def test_a_shared_library_is_told_what_was_left_out(rbfs):
    subprocess.run(["cc", "-shared", "-fPIC", f"-I{ROOT}/include", "michael_scott.c", "-o",
                    "list.so"], check=True)
    text = rbfs.run("check --plugin list.so --time-budget 0.2").stdout
    assert "list.so is a shared library" in text or os.environ.get("RBFS_SANITIZE")
    assert "not data races" in text
    found = faults(rbfs, f"check --plugin list.so {PATIENT} --queues list:narrow,list:null")
    assert [fault["name"] for fault in found.values()] == ["invented item", "crash"]
    found = faults(rbfs, f"check --plugin list.so {PATIENT}", environment={"AS_STACK": "1"})
    assert found["list"]["name"] == "reordered items"


@instrumented
def test_without_a_list_every_queue_is_checked(rbfs):
    results = rbfs.json("check --time-budget 0.1")["results"]
    assert [row["queue"] for row in results] == [q["name"] for q in rbfs.json("queues")["queues"]]
    assert all(row["schedules"] and row["instrumented"] and not row["fault"] for row in results)


def test_wrong_calls(rbfs):
    Path("broken.c").write_text("int main( {\n")
    assert "does not compile" in rbfs.run("check --plugin broken.c", status=2).stderr
    assert "unknown queue" in rbfs.refusal("check --queues nothing", 2)
    assert "16" in rbfs.refusal("check --threads 17", 2)


def test_a_channel_is_checked_over_our_queues(rbfs):
    sound = rbfs.json("check --channel --queues tswd,multififo --time-budget 0.2")
    assert [row["fault"] for row in sound["results"]] == [None, None] and sound["schedules"] > 1
    assert "1 to 15" in rbfs.run("check --channel --threads 16", status=2).stderr


@instrumented
def test_a_fault_under_a_channel_is_shown_as_sends_and_replayed(rbfs):
    [fault] = faults(rbfs, f"{LIST} --channel --queues list:double {PATIENT}").values()
    assert "--channel" in fault["replay"] and "under a channel" in fault["setting"]
    assert any("send(" in line for line in fault["history"])
    assert faults(rbfs, fault["replay"].split("rbfs ", 1)[1]) == {"list:double": fault}
