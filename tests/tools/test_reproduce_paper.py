"""tools/reproduce-paper: what it plans, and that rbfs and the plots take what it asks of them."""
import json
import math
import subprocess
from pathlib import Path

import pytest
from figures import RBFS, ROOT, svg_text
from papers.costs import GRAPHS, Graph
from papers.experiments import Setting, all_experiments, search_experiment
from papers.plan import budget_for, total_seconds
from papers.study import Study

DISK = 10 ** 11


def planned(setting, seconds, disk=DISK):
    experiments = all_experiments(setting, GRAPHS, disk)
    budget = budget_for(experiments, seconds)
    return experiments, budget, {
        data.name: " ".join(command.words for command in data.within(budget).commands)
        for experiment in experiments for data in experiment.measurements}


@pytest.mark.parametrize("cores", [1, 2, 72])
def test_with_no_time_at_all_each_figure_of_the_papers_still_has_data(cores):
    experiments, _, words = planned(Setting(cores), 0)
    figures = [figure for experiment in experiments for figure in experiment.figures]
    assert all(any(words[data.name] for data in figure.data) for figure in figures)
    for paper, numbers in ("tswd", range(12, 30)), ("multiqueue", range(3, 7)):
        assert sorted(int(figure.name.split("-")[1]) for figure in figures
                      if figure.name.startswith(paper)) == list(numbers)
    for graph in GRAPHS:
        assert f"ts-cas:delay={24000 * cores // 72} " in words[f"search-{graph.name}-threads"]


@pytest.mark.parametrize("minutes", [27, 60, 240])
def test_a_plan_nearly_fills_its_time_but_never_exceeds_it(minutes):
    experiments, budget, _ = planned(Setting(2), 60 * minutes)
    assert 0.9 * minutes < total_seconds(experiments, budget) / 60 <= minutes


def test_full_has_the_papers_settings():
    _, _, words = planned(Setting(72, full=True), math.inf)
    assert "--operations 36000000 --paper --runs 5" in words["queue-95-bounds"]
    assert words["queue-95-bounds"].endswith("--threads 41 --bound 320,640,1280,2560,5120,10240")
    assert "--runs 10" in words["search-zeta-bounds-simulated"]
    assert "ts-interval:delay=15000,ts-cas:delay=24000" in words["search-zeta-threads"]


def test_a_graph_with_no_room_on_the_disk_is_generated_each_time():
    _, _, words = planned(Setting(2), 0, disk=2 * 10 ** 9)
    assert "beta.csr" in words["search-beta-bounds"] and "gen:zeta" in words["search-zeta-bounds"]


def test_queues_run_at_equal_bounds_and_no_graph_or_stale_file_is_left(in_scratch_folder):
    graph = Graph("tiny", "stride:vertices=2000", 2000, 24000)
    experiment = search_experiment(Setting(2), graph, stored=True)
    experiment.figures = experiment.figures[1:2]
    Path("search-tiny-threads-2.json").write_text("stale")
    study = Study(RBFS, Path.cwd())
    study.run(experiment, 0)
    assert not study.failures and len(list(Path().glob("*.json"))) == 4
    assert not list(Path().glob("graph-*"))
    results = json.loads(Path("search-tiny-bounds-simulated.json").read_text())["results"]
    assert sorted(row["search"]["bound"] for row in results) == sorted([640, 5120, 40960] * 4)
    assert "2dd:width=161" in svg_text("tswd-24-search-tiny-bounds.svg")
    assert "bounds 16,128,1024 (3 of 7), 1 of 10 runs" in Path("log.txt").read_text()


def test_plan_estimates_and_writes_nothing(tmp_path):
    done = subprocess.run([ROOT / "tools/reproduce-paper", "--rbfs", RBFS, "--plan", "-o",
                           tmp_path / "paper"], capture_output=True, text=True, check=True)
    assert "estimated time: " in done.stdout and not list(tmp_path.iterdir())


def test_the_plan_can_be_limited_to_chosen_graphs():
    def plan(*flags):
        return subprocess.run([ROOT / "tools/reproduce-paper", "--rbfs", RBFS, "--plan", *flags],
                              capture_output=True, text=True)
    chosen = plan("--graphs", "Alpha").stdout
    assert [graph.name for graph in GRAPHS if graph.name in chosen] == ["alpha"]
    alone = plan("--graphs", "alpha", "--searches-only").stdout
    assert "queue-50" in chosen and "queue-" not in alone and "search-alpha" in alone
    refused = plan("--graphs", "alpha,omega")
    assert refused.returncode == 2 and "unknown graph 'omega'" in refused.stderr
