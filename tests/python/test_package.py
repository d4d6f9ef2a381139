"""The installed wheel, and the manual's examples."""
import importlib.metadata
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import rbfs

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(sys.executable).with_name("rbfs")


def python(script, **environment):
    return subprocess.check_output([sys.executable, "-c", script], text=True,
                                   env=os.environ | environment)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    assert "assert" in script
    exec(compile(script, page, "exec"), {})


def test_importing_leaves_the_process_alone():
    python("""if True:
        import ctypes, os, sys
        def state():
            strings = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
            return os.sched_getaffinity(0), list(iter(iter(strings).__next__, None))
        before = state()
        import rbfs
        assert "numpy" not in sys.modules
        rbfs.load("gen:kron:scale=14").distances(0)
        assert state() == before
        assert not {"scipy", "pandas", "networkx", "matplotlib"} & set(sys.modules)
        assert callable(rbfs.csgraph.dijkstra)""", OMP_PROC_BIND="true")


def test_the_wheel_carries_its_libraries_and_their_licences():
    files = importlib.metadata.files("rbfs")
    libraries = {file.name for file in files if file.parts[0] == "rbfs.libs"}
    [sources] = (file.read_text() for file in files if file.name == "SOURCES")
    packages = re.findall(r"Debian's (\S+)", sources)
    assert len(packages) == len(libraries) > 5
    expected = {"py.typed", "_native.pyi", "GPL-3", "LGPL"}
    assert expected | {f"{name}.copyright" for name in packages} <= {file.name for file in files}
    mapped = python("import rbfs; rbfs.Graph; print(open('/proc/self/maps').read())")
    assert all(f"rbfs.libs/{name}" in mapped for name in libraries)


def test_the_command_and_the_version():
    version = re.search(r"project\(rbfs VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
    assert rbfs.__version__ == importlib.metadata.version("rbfs") == version
    assert subprocess.check_output([COMMAND, "--version"], text=True) == f"rbfs {version}\n"
    for words, status in (["--nothing"], 2), (["--graph", "/nothing"], 1):
        assert subprocess.run([COMMAND, *words], capture_output=True).returncode == status


def test_the_command_compiles_a_plugin(tmp_path):
    words = ["--graph", "gen:kron:scale=8", "--plugin", ROOT / "examples/plugins/template.c"]
    report = subprocess.check_output([COMMAND, *words], text=True, cwd=tmp_path)
    assert "over the queue template" in report


@pytest.mark.parametrize("stop", [lambda run: run.stdout.close(),
                                  lambda run: run.send_signal(signal.SIGTERM)])
def test_signals_reach_the_command_as_they_would_without_python(stop):
    statuses = []
    for program in COMMAND, Path(rbfs.__file__).with_name("_bin") / "rbfs":
        with subprocess.Popen([program, "generate", "kron:scale=18", "-o", "-"],
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
            run.stdout.read(1)
            stop(run)
            statuses.append(run.wait(60))
    assert statuses[0] == statuses[1] != 0
