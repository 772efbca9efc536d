"""The radiation pattern of the homer and of the DSC alert."""

import numpy as np

from bench.control.bench import Bench
from bench.measure import homing, homing_swept, pattern
from bench.setup.loading import Carrier
from bench.setup.rf_paths import DIPOLE_GAIN_DBI
from bench.signals.findings import Estimate
from bench.steps.common import burst_tracker, switch_on


def measure_patterns(bench: Bench, step_deg: float, burst_step_deg: float) -> None:
    """Polarization, variation in azimuth and radiated power of each carrier. Bursts are slow, so have wider steps."""
    switch_on(bench)
    for carrier in bench.setup.carriers("dsc"):
        _measure(bench, pattern.Range(bench, carrier, burst_tracker(bench)), carrier, burst_step_deg)
    for carrier in homing.started(bench):
        _measure(bench, pattern.Range(bench, carrier), carrier, step_deg)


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
