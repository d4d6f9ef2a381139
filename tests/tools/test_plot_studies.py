"""tools/plot: percentiles, item delay, producers, modelled rows, plug-ins and the trade-off."""
import itertools

import pytest
from figures import BENCH, COMPARE, legend, points, rbfs, rows_like, save, svg_text, ticks
from rbfs.plot.series import COLOURS

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def labels(axes, gid="label"):
    return [text for text in axes.texts if text.get_gid() == gid]


def test_each_new_figure_of_bench_has_a_panel(draw):
    report = rbfs(f"{BENCH} --queues dra:width=8 --threads 2 --latency")
    [row] = report["results"]
    expected = {"error-p50": row["rank_error"]["p50"], "error-p99": row["rank_error"]["p99"],
                "item-delay": row["item_delay"]["mean"], "max-item-delay": row["item_delay"]["max"],
                **{f"latency-{name}": row["latency"][name] for name in ("p50", "p99", "p999")}}
    figure = draw(report, flags=" ".join(f"--kind {kind}" for kind in expected))
    assert [points(axes)[0][0][0] for axes in figure.axes] == list(expected.values())
    assert "latency, 99th" in draw(report).axes[2].get_xlabel()
    assert "reading of the clock" in svg_text()


@pytest.mark.parametrize("flags, remedy", [("--kind latency-p50", "bench --latency"),
                                           ("--x producers", "bench --producers")])
def test_a_figure_that_was_not_measured_names_its_flag(error_of, flags, remedy):
    assert remedy in error_of(*save(rows_like({})), *flags.split(), "-o", "figure.svg")


def test_producers_are_an_axis_or_else_keep_panels_apart(draw):
    call = f"{BENCH} --queues dra --simulate --workload producer-consumer"
    report = rbfs(f"{call} --threads 8 --producers 2,4,7")
    [axes] = draw(report).axes
    assert axes.get_xlabel().startswith("producers")
    assert points(axes) == [[[row["producers"], row["rank_error"]["mean"]]
                             for row in report["results"]]]
    assert len(draw(report, flags="--x queue").axes) == 3 and "7 producers" in svg_text()
    [halves] = draw(rbfs(f"{call} --threads 2,5,8")).axes
    assert len(points(halves)[0]) == 3 and "producers" not in svg_text()


def modelled(*counts):
    return rows_like(*({"threads": count, "modelled": True, "samples": [count]}
                       for count in counts))


def test_modelled_rows_are_a_series_apart_from_the_measured_ones(draw):
    [axes] = draw(rows_like({}, {"threads": 2}), modelled(2, 72, 256), flags="--kind speed").axes
    assert legend(axes) == ["tswd", "tswd (modelled)"]
    assert points(axes) == [[[1, 5], [2, 5]], [[2, 2], [72, 72], [256, 256]]]
    real, model = (series.lines[0] for series in axes.containers)
    assert real.get_color() == model.get_color()
    assert (real.get_linestyle(), model.get_linestyle()) == ("-", "--")
    assert "256" in ticks(axes.xaxis) and "measured and modelled" in axes.get_ylabel()


@pytest.mark.parametrize("x", ["threads", "queue", "bound", "error"])
def test_every_kind_of_figure_says_that_it_is_modelled(draw, x):
    axes = draw(modelled(72), flags=f"--x {x}").axes[0]
    assert "modelled" in axes.get_title("left")
    assert (axes.get_xlabel() if x == "queue" else axes.get_ylabel()).startswith("modelled")
    assert "tswd (modelled)" in svg_text() and "Modelled, not measured" in svg_text()
    assert "Measured on" not in svg_text()


def test_a_measured_exact_search_stays_beside_modelled_searches(draw):
    report = rbfs(f"{COMPARE} --queues tswd --threads 1")
    report["results"][0]["search"].update(modelled=True, threads=72)
    [axes] = draw(report, flags="--x error").axes
    assert [text.get_text() for text in labels(axes)] == ["tswd, 72 threads (modelled)",
                                                          "exact search, 1 thread"]
    assert legend(axes) == ["window", "measured", "modelled"]


def test_plugins_have_a_colour_and_any_parameters(draw):
    specs = ["mine:fast", "mine:mask=a=b", "yours"]
    report = rows_like(*({"queue": spec, "family": "plugin", "bound": None} for spec in specs), {})
    [axes] = draw(report, flags="--x threads --kind speed").axes
    assert legend(axes) == ["tswd", *specs]
    lines = [series.lines[0] for series in axes.containers]
    assert len({line.get_marker() for line in lines[1:]}) == 3
    assert bytes(round(255 * part) for part in lines[1].get_color()).hex() == (
        COLOURS["plugin"][1:].lower())


def tradeoff(flags=""):
    report = rbfs(f"{COMPARE} --queues tswd,2dd,dcbo,time-stamped,ms --bound 16,256,4096 "
                  f"--loop plain --threads 2 {flags}")
    return report | {"tradeoff": "A larger bound costs $more$ error."}


def test_the_tradeoff_is_time_against_error_with_labels_that_stay_apart(draw):
    report = tradeoff("--target 1999")
    for at, row in enumerate(sorted(report["results"], key=lambda row: row["search"]["queue"])):
        error = row["search"]["bound"] / 1000 if row["search"]["bound"] else at % 2 * 1e-7
        row["search"].update(samples=[0.1 + at / 1000], seconds_low=None)
        row["error"].update(mean_percent_samples=[error], mean_percent_low=None)
    [axes] = draw(report).axes
    assert "search time" in axes.get_ylabel() and "linear below 0.001" in axes.get_xlabel()
    assert report["tradeoff"] in svg_text()
    assert [[x for x, _ in line] for line in points(axes)[:2]] == [[0.016, 0.256, 4.096]] * 2
    assert [text.get_text() for text in labels(axes, "value")] == ["16", "256", "4,096"] * 2
    assert {text.get_text() for text in labels(axes)} == {"exact search"} | {
        row["search"]["queue"].split(":")[0] for row in report["results"]}
    axes.figure.draw_without_rendering()
    boxes = [text.get_bbox_patch().get_window_extent()
             for text in labels(axes) + labels(axes, "value")]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    [heading] = [text for text in axes.texts if "plain loop" in text.get_text()]
    assert heading.get_window_extent().y0 > axes.bbox.y1


def test_further_queues_stay_in_the_one_panel_of_a_tradeoff(draw):
    report = rbfs(f"{COMPARE} --tradeoff --threads 2 --queues tswd,2dd,dcbo,time-stamped,ms,lcrq")
    [axes] = draw(report).axes
    assert len({text.get_text() for text in labels(axes)} - {"exact search"}) == 9


@pytest.mark.parametrize("measuring, plotting", [("--simulate", ""), ("--no-check", ""),
                                                 ("", "--kind speed"), ("", "--x bound")])
def test_a_tradeoff_without_both_axes_is_drawn_along_the_bounds(draw, measuring, plotting):
    assert "bound" in draw(tradeoff(measuring), flags=plotting).axes[0].get_xlabel()
