"""C/S T.001 2.3.3 and C/S T.018 2.4.2: the 406 MHz radiation pattern."""

import pytest

from bench.api import EIRP_NEEDS, Bench, Durations, measure_eirp, procedure


def _takes_s(plan: Durations) -> float:
    bursts_a_cut = 720 / plan.number("pattern.burst_step_deg") + 2
    return plan.bursts(2 + len(plan.table("eirp.range")) * bursts_a_cut)


@pytest.mark.pattern
@pytest.mark.satellite
@procedure(
    "satellite",
    roles=["analyzer", "positioner"],
    takes=_takes_s,
    operator="puts the beacon on the turntable; places the antenna where the mast does not reach",
    pauses_every=lambda plan: plan.eirp_elevation,
    needs=EIRP_NEEDS,
    measures=["406.power_dbm", "406.eirp_share", "406.linear_share"],
)
def test_satellite_eirp(bench: Bench) -> None:
    """The conducted power is measured first. One burst is then received at each azimuth, elevation and polarization,
    and the two polarizations are added. The EIRP must be in range also when shifted by the most that the power was
    seen to change in this run, with temperature and at the end of the battery's life.
    """
    measure_eirp(bench)
