import sys
from pathlib import Path

import pytest
from figures import ROOT, save

sys.path[:0] = [str(ROOT / "tools"), str(ROOT / "python")]


@pytest.fixture
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def call(monkeypatch, in_scratch_folder):
    """Runs the tool in this process, since loading matplotlib is most of a run."""
    from rbfs.plot.command import main

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["plot", *words])
        main()
    return run


@pytest.fixture
def draw(call):
    from matplotlib import pyplot

    def run(*reports, flags=""):
        call(*save(*reports), *flags.split(), "-o", "figure.svg")
        return pyplot.gcf()
    yield run
    pyplot.close("all")


@pytest.fixture
def error_of(call, capsys):
    def run(*words, status=1):
        with pytest.raises(SystemExit) as stop:
            call(*words)
        out, error = capsys.readouterr()
        assert (stop.value.code, out, error.count("\n")) == (status, "", 1)
        assert error.startswith("plot: ") and not list(Path().glob("figure.*"))
        return error
    return run
