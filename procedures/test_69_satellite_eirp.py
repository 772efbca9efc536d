"""C/S T.001 2.3.3 and C/S T.018 2.4.2: the 406 MHz radiation pattern."""

import pytest

from bench import steps
from bench.control.bench import Bench
from bench.measure import pattern
from bench.pytest_run.marker import procedure
from bench.run.plan import Durations
from bench.steps import eirp


def _takes_s(plan: Durations) -> float:
    return plan.bursts(2 + len(plan.setup.limits.table("eirp.range")) * 720 / plan.number("pattern.burst_step_deg"))


@pytest.mark.pattern
@pytest.mark.satellite
@procedure(
    "satellite",
    roles=["analyzer", "positioner"],
    takes=_takes_s,
    operator="puts the beacon on the turntable; places the antenna where the mast does not reach",
)
def test_satellite_eirp(bench: Bench) -> None:
    """The conducted power is measured first. One burst is then received at each azimuth, elevation and polarization,
    and the two polarizations are added. The EIRP must be in range also when shifted by the most that the power was
    seen to change in this run, with temperature and at the end of the battery's life.
    """
    conducted = eirp.conducted_power(bench)
    bench.beacon.connect("radiated")
    steps.switch_on(bench)
    antenna_range = pattern.Range(bench, bench.setup.carriers("406")[0], steps.burst_tracker(bench))
    cuts = []
    for elevation_deg, *_ in bench.setup.limits.table("eirp.range"):
        antenna_range.elevate(elevation_deg)
        cuts.append(antenna_range.cut(bench.number("pattern.burst_step_deg")))
    antenna_range.restore()
    eirp.record(bench, cuts, conducted)
