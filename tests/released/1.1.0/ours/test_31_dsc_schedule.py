"""ITU-R M.693 section 3: the growing interval between DSC bursts."""

import pytest

from bench.api import Bench, measure_dsc_intervals, procedure


@pytest.mark.dsc
@procedure(
    "dsc", takes=lambda plan: plan.bursts(plan.number("dsc.bursts")), measures=["dsc.sequences", "dsc.interval_s"]
)
def test_our_dsc_schedule(bench: Bench) -> None:
    """The bursts are timed from activation, with N = 0 for the first interval. Each interval is judged start to start;
    it is also given end to start, which the standard might mean, and flagged where that would change the result.
    """
    measure_dsc_intervals(bench, round(bench.number("dsc.bursts")))
