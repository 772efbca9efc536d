"""ITU-R M.690 a and ITU-R M.693 section 2: vertical polarization, omnidirectional in azimuth."""

import numpy as np
import pytest

from bench import steps
from bench.control.bench import Bench
from bench.measure import homing, homing_swept, pattern
from bench.pytest_run.marker import procedure
from bench.run.plan import Durations
from bench.setup.loading import Carrier
from bench.setup.rf_paths import DIPOLE_GAIN_DBI
from bench.signals.findings import Estimate


def _takes_s(plan: Durations) -> float:
    dsc_s = plan.bursts(5 + 720 / plan.number("pattern.burst_step_deg")) if plan.setup.beacon.dsc else 0
    return plan.homing(7 * 720 / plan.number("pattern.step_deg") + 120) + dsc_s


@pytest.mark.pattern
@procedure(
    "homing",
    "dsc",
    roles=["analyzer", "positioner"],
    takes=_takes_s,
    operator="puts the beacon on the turntable",
    route="radiated",
)
def test_pattern(bench: Bench) -> None:
    """At the elevation where it is strongest, the beacon is turned through 360° with the receive antenna vertical and
    again with it horizontal. Each point is the level while the carrier is on, so an off time is never taken for a null.
    """
    steps.switch_on(bench)
    for carrier in bench.setup.carriers("dsc"):
        _measure(
            bench,
            pattern.Range(bench, carrier, steps.burst_tracker(bench)),
            carrier,
            bench.number("pattern.burst_step_deg"),
        )
    for carrier in homing.started(bench):
        _measure(bench, pattern.Range(bench, carrier), carrier, bench.number("pattern.step_deg"))


def _measure(bench: Bench, antenna_range: pattern.Range, carrier: Carrier, step_deg: float) -> None:
    elevation_deg = antenna_range.best_elevation(bench.setup.limits.table("pattern.elevations_deg")[0])
    cut = antenna_range.cut(step_deg)
    antenna_range.restore()
    if cut.total_dbm.max() < carrier.power_dbm - homing_swept.ABSENT_BELOW_DB:
        raise bench.silence(carrier.signal, f"nothing is radiated on {carrier.frequency_hz / 1e6:g} MHz")
    conditions: dict[str, str | float] = {
        "signal": carrier.signal,
        "carrier_mhz": carrier.frequency_hz / 1e6,
        "elevation_deg": elevation_deg,
    }
    results = {
        "pattern.vertical_ratio_db": cut.difference(np.min(cut.vertical_dbm - cut.horizontal_dbm)),
        "pattern.variation_db": cut.difference(np.ptp(cut.vertical_dbm)),
        "pattern.peak_erp_dbm": Estimate(float(np.median(cut.vertical_dbm)) - DIPOLE_GAIN_DBI, cut.sigma_db),
    }
    for name, value in results.items():
        bench.record_value(name, value, conditions, captures=cut.captures)
    levels_dbm = {"Vertical": cut.vertical_dbm, "Horizontal": cut.horizontal_dbm}
    pattern.plot(bench, f"Pattern at {carrier.frequency_hz / 1e6:g} MHz", cut.azimuth_deg, levels_dbm)
