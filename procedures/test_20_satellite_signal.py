"""IMO MSC.471(101) B1: the 406 MHz signal, to C/S T.001 or C/S T.018."""

import pytest

from bench import steps
from bench.control.bench import Bench
from bench.pytest_run.marker import procedure
from bench.steps.burst_series import BurstSeries


@pytest.mark.satellite
@procedure("satellite", takes=lambda plan: plan.bursts(115 if "t018" in plan.setup.beacon.traits() else 36))
def test_satellite_signal(bench: Bench) -> None:
    """Every burst from activation on is captured, timed, measured and decoded, and the worst of each quantity is
    judged. It goes on until each stage of the schedule has given its statistics and, in the first generation, 18
    bursts after the warm-up have given the frequency stability.
    """
    steps.switch_on(bench)
    with BurstSeries(bench) as series:
        for intervals, _, longest_s in bench.setup.limits.table("406.schedule"):
            series.time_stage(round(intervals or bench.number("406.period_count")), longest_s)
        series.await_stability()
