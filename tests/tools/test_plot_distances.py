"""tools/plot on the reports of rbfs closeness."""
from pathlib import Path

import pytest
from figures import BENCH, legend, rbfs, save

pytestmark = pytest.mark.usefixtures("in_scratch_folder")
PATH = "closeness --graph gen:grid:width=4:height=1"


def test_each_report_gets_its_histogram(draw):
    sampled = rbfs("closeness --graph gen:grid:width=30:height=30:weights=99 --sample 9")
    hops, weights = draw(rbfs(PATH), sampled).axes
    assert [(bar.get_center()[0], bar.get_height()) for bar in hops.containers[0]] == [
        pytest.approx((at, 100 * pairs / 12)) for at, pairs in enumerate([0, 6, 4, 2])]
    assert legend(hops)[0] == "mean 1.667" and "hops" in hops.get_xlabel()
    found, bars = sampled["closeness"], weights.containers[0]
    assert sum(bar.get_height() for bar in bars) == pytest.approx(100) and len(bars) <= 128
    assert bars[-1].get_x() < len(found["histogram"]) * found["bin_width"] <= bars[-1].get_bbox().x1
    assert f"{found['mean_distance_low']:.4g} to" in legend(weights)[0]
    assert "9 sampled sources" in weights.get_title("left")


def test_errors(error_of):
    report, output = rbfs(PATH), ("-o", "figure.svg")
    assert "plot them apart" in error_of(*save(report, rbfs(f"{BENCH} --queues ms")), *output)
    assert "--x and --kind" in error_of(*save(report), "--x", "threads", *output, status=2)
    report["closeness"]["histogram"] = [4, "many"]
    assert "not the results of closeness" in error_of(*save(report), *output)
    Path("loop.el").write_text("1 1\n")
    assert "nothing to draw" in error_of(*save(rbfs("closeness --graph loop.el")), *output)
