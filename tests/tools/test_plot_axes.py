"""tools/plot: intervals, timelines, parameters as an axis, and what keeps panels apart."""
import math

import pytest
from figures import BENCH, COMPARE, bars, legend, points, rbfs, rows_like, save, svg_text, ticks

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def without_intervals(report):
    for row in report["results"]:
        del row["mops_low"], row["mops_high"]
        del row["rank_error"]["mean_low"], row["rank_error"]["mean_high"]
    return report


@pytest.mark.parametrize("x, at", [("threads", 1), ("bound", 80), ("depth", 1024)])
def test_the_bars_on_lines_are_the_intervals(draw, x, at):
    speed, error = draw(rows_like({}), flags=f"--x {x}").axes
    assert bars(speed) == [[[[at, 4], [at, 7]]]] and bars(error) == [[[[at, 18], [at, 22]]]]
    assert error.get_ylim()[1] > 22 and "95% confidence intervals" in svg_text()


def test_a_ranking_has_bars_along_one_axis_and_speed_against_error_along_both(draw):
    assert bars(draw(rows_like({}), flags="--kind speed").axes[0]) == [[[[4, 0], [7, 0]]]]
    [both] = draw(rows_like({}), flags="--x error").axes
    assert bars(both) == [[[[18, 5], [22, 5]]]] and bars(both, 1) == [[[[20, 4], [20, 7]]]]


def test_each_measure_of_a_search_has_its_own_interval(draw):
    report = rbfs(f"{COMPARE} --queues tswd --target 1999")
    [row] = report["results"]
    row["search"].update(samples=[0.5], seconds_low=0.25, seconds_high=1,
                         work_samples=[1.5], work_low=1.25, work_high=2)
    row["error"].update(mean_percent_samples=[1], mean_percent_low=-2, mean_percent_high=4,
                        target_percent_samples=[6], target_percent_low=5, target_percent_high=7)
    figure = draw(report, flags="--kind speed --kind work --kind error --kind target-error")
    assert [[end[0] for end in bars(axes)[0][0]] for axes in figure.axes] == [
        [250, 1000], [1.25, 2], [0, 4], [5, 7]]


def test_bars_span_the_runs_only_if_no_report_has_intervals(draw):
    old = without_intervals(rows_like({}))
    assert bars(draw(old, flags="--kind speed").axes[0]) == [[[[1, 0], [9, 0]]]]
    assert "bars span the runs" in svg_text() and "95%" not in svg_text()
    [speed] = draw(old, rows_like({"threads": 2}, {"threads": 4, "mops_low": None}),
                   flags="--kind speed").axes
    assert bars(speed) == [[[[1, 5], [1, 5]], [[2, 4], [2, 7]], [[4, 5], [4, 5]]]]
    assert "Some points have none" in svg_text()


def test_the_bar_of_a_repeated_row_covers_both(draw):
    [speed] = draw(rows_like({}), rows_like({"mops_high": 8}), flags="--kind speed").axes
    assert bars(speed) == [[[[4, 0], [8, 0]]]] and "repeated row" in svg_text()


def waves(queue, pace):
    return {"queue": queue, "workload": "waves", "timeline": [
        {"load": "heavy" if at // 8 % 2 else "light", "seconds": pace * (at + 1), "mops": pace * at,
         "rank_error": at % 3} for at in range(32)]}


def test_timelines_align_whatever_time_each_queue_took(draw):
    report = rows_like(waves("tswd:depth=8", 1), waves("tswd:depth=8:elastic=yes", 3))
    report["results"][0]["timeline"][5]["mops"] = None
    speed, error = draw(report).axes
    assert legend(error) == ["tswd", "tswd:elastic=yes"] and "took 32 to 96 s" in svg_text()
    fixed, elastic = speed.lines
    assert list(fixed.get_xdata()) == list(elastic.get_xdata()) == [at + 0.5 for at in range(32)]
    assert list(elastic.get_ydata()) == [3 * at for at in range(32)]
    assert math.isnan(fixed.get_ydata()[5]) and list(error.lines[0].get_ydata())[:4] == [0, 1, 2, 0]
    for axes in speed, error:
        shades = [axes.transData.inverted().transform(patch.get_window_extent())[:, 0].tolist()
                  for patch in axes.patches]
        assert shades == [pytest.approx([8, 16]), pytest.approx([24, 32])]


def test_an_unchecked_timeline_has_only_its_throughput(draw):
    report = rbfs(f"{BENCH} --workload waves --queues tswd --no-check")
    [speed] = draw(report).axes
    assert speed.lines[0].get_ydata()[-1] == report["results"][0]["timeline"][-1]["mops"]
    assert "ns apart when light" in svg_text()


def test_a_parameter_is_an_axis_and_a_queue_without_it_a_horizontal_line(draw):
    queues = ",".join(f"multiqueue:select={select}:heaps={heaps}"
                      for select in ("half", "exact") for heaps in (16, 2))
    report = rbfs(f"{BENCH} --workload phases --threads 2 --queues {queues},skiplist")
    inserts, deletes = draw(report, flags="--x heaps --kind enqueue --kind dequeue").axes
    assert legend(deletes) == ["multiqueue:select=exact", "multiqueue:select=half", "skiplist"]
    for axes, field in (inserts, "enqueue_mops"), (deletes, "dequeue_mops"):
        assert axes.get_xlabel() == "heaps" and len(points(axes)) == 2
        assert points(axes)[1] == sorted([16 if "heaps=16" in row["queue"] else 2, row[field]]
                                         for row in report["results"] if "half" in row["queue"])


@pytest.mark.parametrize("specs, names", [(["q:x=10", "q:x=0", "q:x=9"], ["0", "9", "10"]),
                                          (["q:x=yes", "q"], ["default", "yes"])])
def test_values_unfit_for_a_log_scale_are_categories(draw, specs, names):
    report = rows_like(*({"queue": spec, "samples": [1 + at]} for at, spec in enumerate(specs)))
    [speed] = draw(report, flags="--x x --kind speed").axes
    assert ticks(speed.xaxis) == names and points(speed)[0][-1] == [len(specs) - 1, 1]


def test_an_unknown_axis_lists_the_parameters(error_of):
    message = error_of(*save(rows_like({})), "--x", "colour", "-o", "figure.svg", status=2)
    assert "'colour'" in message and "time, depth" in message


def test_loops_and_overlap_never_share_a_panel(draw):
    reports = [rbfs(f"{COMPARE} --queues tswd --simulate --threads 4 --batch 1 {flag}")
               for flag in ("", "--loop plain", "--overlap")]
    figure = draw(*reports, flags="--kind error")
    assert [len(points(axes)) for axes in figure.axes] == [1, 1, 1, 0]
    assert "plain loop" in svg_text() and "overlap" in figure.axes[1].get_title("left")


def test_real_and_simulated_series_of_other_widths_have_a_legend_each(draw):
    figure = draw(rbfs(f"{BENCH} --queues 2dd,2dd:width=3 --threads 2 --bound 80,160"),
                  rbfs(f"{BENCH} --queues 2dd,2dd:width=81 --threads 41 --bound 80,160 --simulate"),
                  flags="--kind error")
    assert [legend(axes) for axes in figure.axes] == [["2dd:width=p", "2dd:width=3"],
                                                      ["2dd:width=p", "2dd:width=81"]]
