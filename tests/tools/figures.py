"""Calls tools/plot on what the rbfs named by $RBFS writes, and reads its figures."""
import copy
import json
import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
PLOT = ROOT / "tools/plot"
RBFS = Path(os.environ.get("RBFS", ROOT / "build/rbfs")).resolve()
COMPARE = "compare --graph gen:stride:vertices=2000 --runs 2"
BENCH = "bench --operations 2000 --prefill 500 --runs 2"


def rbfs(words):
    done = subprocess.run([RBFS, *words.split(), "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def rows_like(*changes):
    """A report of bench with known values, and one row for each set of changes."""
    report = rbfs(f"{BENCH} --queues tswd --threads 1")
    known = {"samples": [1, 5, 9], "mops_low": 4, "mops_high": 7, "bound": 80,
             "rank_error": {"mean": 20, "max": 50, "mean_low": 18, "mean_high": 22}}
    report["results"] = [copy.deepcopy(report["results"][0] | known | row) for row in changes]
    return report


def save(*reports):
    names = [f"{at}.json" for at in range(len(reports))]
    for name, report in zip(names, reports):
        Path(name).write_text(json.dumps(report))
    return names


def svg_text(name="figure.svg"):
    texts = ElementTree.parse(name).iter("{http://www.w3.org/2000/svg}text")
    return " ".join(text.text or "" for text in texts)


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def ticks(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def points(axes):
    return [bars.lines[0].get_xydata().tolist() for bars in axes.containers]


def bars(axes, side=0):
    """The ends of each series' bars. Where a point has two, the one along x comes first."""
    return [[segment.tolist() for segment in series.lines[2][side].get_segments()]
            for series in axes.containers]
