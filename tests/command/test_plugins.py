"""Plug-ins: compiling and loading them, using them in each command, and reporting faulty ones."""
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples/plugins"
SANITIZER = os.environ.get("RBFS_SANITIZE")
SEARCH = "--graph gen:kron:scale=10"
BENCH = "bench --operations 2000 --prefill 200 --runs 1 --threads 2"
IMPATIENT = {"RBFS_PLUGIN_TIMEOUT": "0.2"}
REMEDY = "; to find the fault, run rbfs check --plugin "


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    for source in EXAMPLES / "template.c", ROOT / "tests/fixtures/plugins/faulty.c":
        subprocess.run(["cc", "-shared", "-fPIC", "-pthread", f"-I{ROOT}/include", source, "-o",
                        folder / f"{source.stem}.so"], check=True)
    return folder


@pytest.fixture(autouse=True)
def plugins(rbfs, libraries, monkeypatch):
    """Most tests use the shared libraries, which saves compiling the sources again."""
    for file in EXAMPLES / "template.c", *libraries.iterdir():
        shutil.copy(file, ".")
    for name in "CC", "CXX", "CPPFLAGS", "CFLAGS", "CXXFLAGS", "LDFLAGS", "LDLIBS":
        monkeypatch.delenv(name, raising=False)
    # ThreadSanitizer would wait a second at each exit, because the watchdog's thread still runs.
    monkeypatch.setenv("TSAN_OPTIONS", "atexit_sleep_ms=0", prepend=" ")


def need_compiler(name, header="stdlib.h"):
    if not shutil.which(name) or subprocess.run(
            [name, "-E", "-x", "c++" if "++" in name else "c", "-"], check=False, text=True,
            input=f"#if !__has_include(<{header}>)\n#error\n#endif\n",
            capture_output=True).returncode:
        pytest.skip(f"{name} or {header} is not installed")


def queues_of(report):
    return {row.get("search", row)["queue"].split(":")[0] for row in report["results"]}


def test_source_is_compiled_and_leaves_nothing_behind(rbfs):
    os.rename("template.c", "my queue.c")
    os.mkdir("scratch folder")
    report = rbfs.json([*SEARCH.split(), "--plugin", "my queue.c", "--plugin", "./my queue.c"],
                       environment={"TMPDIR": "scratch folder"})
    assert report["search"]["queue"] == "template"
    assert not os.listdir("scratch folder")


@pytest.mark.parametrize("compiler", ["cc", "clang"])
def test_the_flags_of_the_source_and_the_environment_reach_the_compiler(rbfs, compiler):
    need_compiler(compiler)
    text = Path("template.c").read_text().replace("-Wall", "-Wall -Werror -DFIRST='\"a \"'")
    Path("flags.c").write_text(text.replace('"a linked list under one mutex"', "FIRST TWO THREE"))
    listed = rbfs.json("queues --plugin flags.c", environment={
        "CC": f"{compiler} -DTWO='\"b \"'", "CFLAGS": "-DTHREE='\"c\"'"})["queues"][-1]
    assert listed["summary"] == "a b c"


def test_source_that_does_not_compile_shows_the_compilers_message(rbfs):
    Path("bad.c").write_text("int number = undeclared_name;\n")
    done = rbfs.run("queues --plugin bad.c", 2)
    assert "bad.c:1" in done.stderr and "undeclared_name" in done.stderr and not done.stdout
    assert done.stderr.splitlines()[-1].startswith("rbfs: bad.c: does not compile")


def test_wrong_calls_are_refused(rbfs):
    Path("empty.c").write_text("int number;\n")
    shutil.copy("template.so", "copy.so")
    for line, expected in [
            ("queues --plugin absent.c", "absent.c: cannot be read"),
            ("queues --plugin two.el", "two.el: is not a .c or .cpp file"),
            ("queues --plugin empty.c", "has no function rbfs_plugin_describe"),
            ("queues --plugin template.so --plugin copy.so", "the name 'template' is taken"),
            (f"{SEARCH} --plugin template.so --plugin faulty.so", "as in --queue template"),
            (f"{SEARCH} --plugin template.so --queue template:depth=8", '"depth=8"'),
            (f"{SEARCH} --plugin template.so --queue template:{'x' * 300}", "under 256 bytes")]:
        assert expected in rbfs.refusal(line, 2)
    assert "name one in $CC" in rbfs.refusal("queues --plugin template.c", 2,
                                             environment={"CC": "./absent"})
    assert "not 'soon'" in rbfs.refusal("queues --plugin template.so", 2,
                                        environment={"RBFS_PLUGIN_TIMEOUT": "soon"})


def test_queues_lists_the_claims(rbfs):
    line = "queues --plugin template.so --plugin faulty.so"
    strict, relaxed = rbfs.json(line, environment={"FAULTY": "bounded"})["queues"][-2:]
    assert (strict["name"], strict["family"], strict["bound"]) == ("template", "plugin", "0")
    assert relaxed["bound"] == "computed by the plug-in"
    assert "plugin family; fifo order; blocking; rank error bound: 0" in rbfs.run(line).stdout


@pytest.mark.parametrize("options", [
    " --threads 2", " --mode correcting --loop plain --threads 2", " --target 5",
    " --simulate --threads 200 --loop plain", ":weights=9 --threads 2",
    ":weights=9 --simulate --overlap --threads 72"])
def test_a_search_over_a_strict_plugin_is_exact(rbfs, options):
    report = rbfs.json(f"{SEARCH}{options} --plugin template.so")
    assert report["search"]["queue"] == "template" and report["error"]["wrong_vertices"] == 0


@pytest.mark.parametrize("line, other", [
    (BENCH, "ms"), (f"{BENCH} --paper", "2dd"), (f"compare {SEARCH}:weights=9 --runs 1", "buckets"),
    ("compare --graph two.el --runs 1 --paper", "2dd"),
    ("compare --graph two.el --runs 1 --tradeoff", "dcbo")])
def test_plugins_join_every_list_but_an_explicit_one(rbfs, line, other):
    line += " --plugin template.so --plugin faulty.so"
    assert {"template", "faulty", other} <= queues_of(
        rbfs.json(line, environment={"FAULTY": "stack"}))
    assert queues_of(rbfs.json(f"{line} --queues {other},template")) == {other, "template"}


def test_a_bound_gets_the_parameters_and_is_not_tuned(rbfs):
    report = rbfs.json(f"{BENCH} --plugin faulty.so --queues faulty,faulty:depth=8 --bound 64,256",
                       environment={"FAULTY": "bounded"})
    assert sorted((row["queue"], row["bound"]) for row in report["results"]) == [
        ("faulty", 12), ("faulty:depth=8", 7012)]


def test_a_full_queue_ends_a_search_but_only_delays_a_producer(rbfs):
    bounded = "--plugin template.so --queues template:capacity=4"
    assert "(template.so) became full" in rbfs.refusal(f"compare {SEARCH} {bounded}", 1)
    assert "template:capacity=4 became full" in rbfs.refusal(f"{BENCH} {bounded}", 1)
    assert queues_of(rbfs.json(f"{BENCH} {bounded} --workload producer-consumer --prefill 0"))


@pytest.mark.parametrize("line, fault, expected", [
    (SEARCH, "segv", "crashed with a segmentation fault"),
    (SEARCH, "overflow", "stack overflow"),
    (BENCH, "second-worker-overflow", "stack overflow"),
    (SEARCH, "create-abort", "abort or an uncaught exception in create"),
    (SEARCH, "destroy-segv", "in destroy"),
    (SEARCH, "enqueue-batch-abort", "abort"),
    (SEARCH, "dequeue-batch-abort", "abort"),
    (SEARCH, "exit", "called exit"),
    (SEARCH, "create-hang", "hangs in create"),
    (f"{SEARCH} --loop plain --threads 2", "hang", "hangs"),
    (SEARCH, "lose", "lost items"),
    (f"{SEARCH} --simulate --threads 72", "lose", "lost items"),
    (BENCH, "lose", "lost items"),
    (BENCH, "double", "doubled or invented"),
    (BENCH, "endless", "doubled or invented"),
    (f"{SEARCH} --no-check --loop plain", "change", "doubled or invented"),
    (f"{BENCH} --workload producer-consumer --prefill 0", "refuse", "holds no items")])
def test_a_faulty_plugin_is_named(rbfs, line, fault, expected):
    queue, output = ("--queues", "--csv") if BENCH in line else ("--queue", "--distances")
    before = set(os.listdir())
    stalls = fault in ("create-hang", "hang", "lose", "endless", "refuse")
    message = rbfs.refusal(f"{line} --plugin faulty.so {queue} faulty:{fault} {output} out.csv", 1,
                           environment=IMPATIENT if stalls else None)
    assert message.startswith("rbfs: the plug-in faulty (faulty.so) ") and expected in message
    assert message.endswith(f"{REMEDY}faulty.so\n")
    assert set(os.listdir()) == before


def test_a_false_claim_of_order_is_named(rbfs):
    message = rbfs.refusal(f"{SEARCH} --simulate --plugin faulty.so --queue faulty:reorder", 1)
    assert "faulty has a rank error of" in message and message.endswith(f"{REMEDY}faulty.so\n")


def test_a_crash_before_there_is_a_name_gives_the_file(rbfs):
    os.rename("faulty.so", "Ada's queue.so")
    message = rbfs.refusal(["queues", "--plugin", "Ada's queue.so"], 1,
                           environment={"FAULTY": "describe-segv"})
    assert "Ada's queue.so crashed" in message and "in rbfs_plugin_describe" in message
    assert message.endswith(f"{REMEDY}'Ada'\\''s queue.so'\n")


def test_a_slow_queue_is_no_hang(rbfs):
    line = "bench --operations 60 --prefill 0 --runs 1 --threads 1 --no-check"
    assert queues_of(rbfs.json(f"{line} --plugin faulty.so --queues faulty:slow",
                               environment={"RBFS_PLUGIN_TIMEOUT": "0.4"})) == {"faulty"}


def test_a_process_that_is_stopped_in_a_call_is_no_hang(rbfs):
    words = rbfs.words(f"{SEARCH} --plugin faulty.so --queue faulty:stop")
    with subprocess.Popen(words, stdout=subprocess.DEVNULL,
                          env={**os.environ, "RBFS_PLUGIN_TIMEOUT": "0.4"}) as process:
        assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
        time.sleep(0.6)
        process.send_signal(signal.SIGCONT)
        assert process.wait() == 0


@pytest.mark.skipif(bool(SANITIZER), reason="a sanitizer build has no scheduler")
def test_the_template_passes_the_check(rbfs):
    assert "nothing found" in rbfs.run("check --plugin template.c --time-budget 0.2").stdout


def test_an_uncaught_exception_is_named(rbfs):
    need_compiler("c++")
    Path("throws.cpp").write_text(
        "#include <rbfs/plugin.h>\nvoid rbfs_plugin_describe(rbfs_plugin *) { throw 1; }\n")
    message = rbfs.run("queues --plugin throws.cpp", 1).stderr.splitlines()[-1]
    assert "throws.cpp crashed with an abort or an uncaught exception" in message


@pytest.mark.skipif(bool(SANITIZER), reason="the examples are compiled without the sanitizer")
@pytest.mark.parametrize("name, header", [("moodycamel", "concurrentqueue/concurrentqueue.h"),
                                          ("tbb", "oneapi/tbb/concurrent_queue.h"),
                                          ("boost", "boost/lockfree/queue.hpp")])
def test_the_examples_search_exactly(rbfs, name, header):
    need_compiler("c++", header)
    line = f"{SEARCH} --mode correcting --batch 16 --threads 2 --plugin"
    report = rbfs.json([*line.split(), str(EXAMPLES / f"{name}.cpp")],
                       environment={"CXXFLAGS": "-O0 -g0 -Wall -Wextra -Werror"})
    assert report["search"]["queue"] == name and report["error"]["wrong_vertices"] == 0
