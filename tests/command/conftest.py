"""Runs the command, whose path is in the environment variable RBFS, as a user would."""
import json
import os
import subprocess
from pathlib import Path

import pytest


class Command:
    path = str(Path(os.environ["RBFS"]).resolve())

    def words(self, line):
        return [self.path, *(line.split() if isinstance(line, str) else line)]

    def run(self, line, status=0, environment=None, **options):
        options.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run(self.words(line), stderr=subprocess.PIPE, encoding="utf-8",
                              env={**os.environ, **(environment or {})}, timeout=300, **options)
        assert done.returncode == status, done.stderr
        return done

    def json(self, line, **options):
        return json.loads(self.run(self.words(line)[1:] + ["--json"], **options).stdout)

    def refusal(self, line, status, **options):
        """Expects a failure with one line on stderr and no output, and returns that line."""
        done = self.run(line, status, **options)
        assert not done.stdout
        assert done.stderr.startswith("rbfs: ") and done.stderr.count("\n") == 1
        return done.stderr


def pytest_runtest_setup(item):
    if item.get_closest_marker("one_thread") and os.environ.get("RBFS_SANITIZE") == "thread":
        pytest.skip("slow under ThreadSanitizer, which has nothing to find in it")


def pytest_configure(config):
    config.addinivalue_line("markers", "one_thread: a long test that runs on one thread")


@pytest.fixture
def rbfs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("two.el").write_text("10 20\n20 30\n20 10\n30 30\n70 80\n")
    return Command()
