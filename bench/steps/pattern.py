"""The radiation pattern of the homer and of the DSC alert."""

from collections import defaultdict

import numpy as np

from bench.control.bench import Bench
from bench.measure import homing, homing_swept, pattern
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Carrier
from bench.setup.rf_paths import DIPOLE_GAIN_DBI
from bench.signals.findings import Estimate
from bench.steps.common import burst_tracker, switch_on


def measure_patterns(bench: Bench, step_deg: float, burst_step_deg: float) -> None:
    """Polarization, variation in azimuth and radiated power of each carrier. Bursts are slow, so have wider steps.

    Carriers that share a step and a best elevation are read in the same turn.
    """
    if (positioner := bench.setup.bench.instruments.positioner) and positioner.driver == BY_HAND:
        step_deg = bench.number("pattern.hand_step_deg")
    switch_on(bench)
    steps_deg = {
        pattern.Meter(bench, each, burst_tracker(bench)): burst_step_deg for each in bench.setup.carriers("dsc")
    }
    steps_deg |= {pattern.Meter(bench, carrier): step_deg for carrier in homing.started(bench)}
    antenna_range, turns = pattern.Range(bench), defaultdict(list)
    best_deg = antenna_range.best_elevations(list(steps_deg), bench.table("pattern.elevations_deg")[0])
    for (meter, each_deg), elevation_deg in zip(steps_deg.items(), best_deg, strict=True):
        turns[elevation_deg, each_deg].append(meter)
    for (elevation_deg, each_deg), meters in turns.items():
        antenna_range.elevate(elevation_deg)
        cuts = antenna_range.cuts(meters, each_deg)
        for meter, cut in zip(meters, cuts, strict=True):
            _record(bench, meter.carrier, elevation_deg, cut, antenna_range.deepest_null(meter, cut))
        antenna_range.restore()


def _record(bench: Bench, carrier: Carrier, elevation_deg: float, cut: pattern.Cut, null: pattern.Null) -> None:
    if cut.total_dbm.max() < carrier.power_dbm - homing_swept.ABSENT_BELOW_DB:
        raise bench.silence(carrier.signal, f"nothing is radiated on {carrier.frequency_hz / 1e6:g} MHz")
    conditions: dict[str, str | float] = {
        "signal": carrier.signal,
        "carrier_mhz": carrier.frequency_hz / 1e6,
        "elevation_deg": elevation_deg,
    }
    stops = f"At {len(cut.azimuth_deg)} azimuths."
    vertical_ratio = cut.difference(np.min(cut.vertical_dbm - cut.horizontal_dbm))
    bench.record_value("pattern.vertical_ratio_db", vertical_ratio, conditions, captures=cut.captures, note=stops)
    bench.record_value(
        "pattern.variation_db",
        cut.difference(cut.vertical_dbm.max() - null.level_dbm),
        conditions,
        captures=[*cut.captures, *filter(None, [null.capture])],
        note=f"{stops} The lowest level is at {null.azimuth_deg:g}°.",
    )
    erp = Estimate(float(np.median(cut.vertical_dbm)) - DIPOLE_GAIN_DBI, cut.sigma_db)
    pattern.record_radiated(bench, "pattern.peak_erp_dbm", erp, carrier, conditions, cut)
    levels_dbm = {"Vertical": cut.vertical_dbm, "Horizontal": cut.horizontal_dbm}
    pattern.plot(bench, f"Pattern at {carrier.frequency_hz / 1e6:g} MHz", cut.azimuth_deg, levels_dbm)
