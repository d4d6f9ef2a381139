"""Runs the experiments into a folder, and logs each command."""
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from .plan import Command, Experiment, Figure, budget_for

TOOLS = Path(__file__).resolve().parent.parent


def say(message: str) -> None:
    print(f"reproduce-paper: {message}", file=sys.stderr, flush=True)


@dataclass
class Study:
    rbfs: Path
    folder: Path
    failures: int = 0

    def log(self, line: str) -> None:
        with open(self.folder / "log.txt", "a") as log:
            print(line, file=log)

    def announce(self, message: str) -> None:
        say(message)
        self.log(f"# {message}")

    def fail(self, message: str) -> None:
        self.announce(message)
        self.failures += 1

    def call(self, command: Command, output: str, scratch: str) -> bytes | None:
        """Runs rbfs and returns its output. After a failure it returns None, so that the other
        experiments still run."""
        self.log(f"rbfs {command.words}" + f" > {output}" * bool(output))
        start = time.monotonic()
        done = subprocess.run([self.rbfs, *command.words.split()], stdout=subprocess.PIPE,
                              cwd=scratch)
        self.log(f"# took {time.monotonic() - start:.0f} s, estimated {command.seconds:.0f} s")
        if done.returncode:
            self.fail(f"rbfs {command.words} failed with status {done.returncode}")
        return None if done.returncode else done.stdout

    def measure(self, name: str, commands: list[Command], scratch: str) -> list[Path]:
        paths = []
        for at, (words, seconds) in enumerate(commands, 1):
            path = self.folder / f"{name}{f'-{at}' * (len(commands) > 1)}.json"
            report = self.call(Command(f"{words} --json", seconds), path.name, scratch)
            if report is None:
                continue
            path.write_bytes(report)
            paths.append(path)
            for run in (result.get("search", result) for result in json.loads(report)["results"]):
                if run["timed_out"]:
                    self.announce(f"in {name}, {run['queue']} timed out "
                                  f"on {run['threads']} threads")
        return paths

    def plot(self, figure: Figure, data: list[Path]) -> None:
        name = f"{figure.name}.svg"
        words = [*(path.name for path in data), *figure.options.split(), "-o", name]
        self.log(f"rbfs-plot {' '.join(words)}")
        if not data or subprocess.run([TOOLS / "plot", *words], cwd=self.folder).returncode:
            self.fail(f"{name} could not be drawn")

    def remove_outputs(self, experiment: Experiment) -> None:
        """Removes an earlier run's files, which could be mistaken for results that this run fails
        to make or leaves out."""
        for data in experiment.measurements:
            for path in [self.folder / f"{data.name}.json",
                         *self.folder.glob(f"{data.name}-[0-9].json")]:
                path.unlink(missing_ok=True)
        for figure in experiment.figures:
            (self.folder / f"{figure.name}.svg").unlink(missing_ok=True)

    def run(self, experiment: Experiment, budget: float) -> None:
        self.remove_outputs(experiment)
        files = {}
        # The system's temporary folder may be held in memory, which the search needs for the graph.
        with tempfile.TemporaryDirectory(prefix="graph-", dir=self.folder) as scratch:
            if graph := experiment.stored:
                say(f"generating {graph.name}")
                words = f"generate {graph.spec} -o {graph.name}.csr"
                if self.call(Command(words, experiment.setup_seconds), "", scratch) is None:
                    return
            for data in experiment.measurements:
                size = data.within(budget)
                self.announce(f"{data.name}: {size.text}")
                files[data.name] = self.measure(data.name, size.commands, scratch)
        for figure in experiment.figures:
            self.plot(figure, [path for data in figure.data for path in files[data.name]])

    def run_all(self, experiments: list[Experiment], seconds: float) -> None:
        """Plans again before each experiment, with the time that is actually left."""
        start = time.monotonic()
        for at, experiment in enumerate(experiments):
            left = seconds - (time.monotonic() - start)
            self.run(experiment, budget_for(experiments[at:], left))
        self.announce(f"took {(time.monotonic() - start) / 60:.1f} minutes")
