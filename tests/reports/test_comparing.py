import numpy as np
import pytest

from reports.comparing import compare, fitted_change
from tests.reports.pages import Page
from tests.reports.records import HOSTILE, ITEM, Recorder


def nights(folder, depths, uncertainty=0.004, **header):
    recorders = [Recorder(folder / f"night-{day}", day=day, **header) for day in range(len(depths))]
    return [recorder.modulation(depth, uncertainty).close() for recorder, depth in zip(recorders, depths, strict=True)]


@pytest.mark.parametrize(
    ("depths", "uncertainty", "drifts"),
    [
        ((0.93, 0.91, 0.89), 0.004, True),
        ((0.93, 0.90), 0.004, True),
        ((0.93, 0.90), 0.03, False),
        ((0.89, 0.91, 0.93), 0.004, False),
        ((0.93, 0.87, 0.94, 0.88, 0.91), 0.001, False),
        ((0.9300, 0.9295, 0.9290), 0.0001, False),
    ],
)
def test_drift_is_a_loss_of_margin_beyond_uncertainty_and_scatter(tmp_path, depths, uncertainty, drifts):
    trends = compare(nights(tmp_path, depths, uncertainty)[::-1]).trends
    assert {trend.title: trend.drifts for trend in trends} == {
        "Modulation depth": drifts,
        "Modulation duty cycle": False,
    }


def test_between_two_runs_the_uncertainties_add_in_quadrature():
    assert fitted_change([1, 4], [10.0, 7.0], [3.0, 4.0]) == pytest.approx((-3.0, 5.0))


def test_steady_margins_are_seldom_called_drifting():
    noise = np.random.default_rng(0).normal(size=(1000, 6))
    fits = np.array([fitted_change(range(6), margins, [2.0] * 6) for margins in noise])
    assert 0.003 < np.mean(-fits[:, 0] > fits[:, 1]) < 0.03


def test_the_page_and_the_summary_mark_the_drift(tmp_path, cli):
    runs = nights(tmp_path, (0.93, 0.89, 0.84), item=ITEM.model_copy(update={"serial": HOSTILE}))
    status, printed = cli("compare", *runs)
    assert status == 1
    assert "Drift toward the limit: Modulation depth, margin +0.0800 to −0.0100 (≥ 0.85)." in printed
    page = Page((tmp_path / "compare.html").read_text(encoding="utf-8"))
    for words in ("SIMULATED", "1 of 2 margins drifting", "A straight line is fitted", HOSTILE):
        assert words in page.text
    assert len(page.values("src")) == 2
    assert "<script" not in page.html
    assert cli("compare", *runs[:2], "--output", tmp_path / "two.html")[0] == 0


def test_what_cannot_be_compared_is_refused(tmp_path, cli):
    one, two = nights(tmp_path, (0.93, 0.92))
    empty = Recorder(tmp_path / "empty").close()
    for arguments, words in (
        ([one], "at least two"),
        ([one, one], "the same run"),
        ([one, empty], "in common"),
        ([one, two, "--output", one / "page.html"], "inside the run"),
    ):
        status, printed = cli("compare", *arguments)
        assert status == 2
        assert words in printed
