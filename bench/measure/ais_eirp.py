"""The power that the AIS transmitter radiates."""

import numpy as np

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure import ais, pattern
from bench.results.methods import SteadyPower
from bench.results.observation import Observation
from bench.signals.findings import Estimate
from limits.errors import InputError

PATIENCE_S = 67.0
"""Longer than the longest time from one burst of packets to the next."""
_LEVEL_CAPTURE_S = 0.015
_AZIMUTH_STEP_DEG = 90.0


class _PacketMeter(pattern.Meter):
    def read(self) -> Observation | None:
        """The stronger of two packets, since the analyzer may have been armed near the end of one."""
        bench = self._bench
        capture_setup = CaptureSetup(self.carrier, ais.RATE_HZ, _LEVEL_CAPTURE_S, 0.0, pattern.FAINTEST_DB)
        captures = (bench.analyzer.triggered(capture_setup, TriggerWait(PATIENCE_S, poll_s=2.0)) for _ in range(2))
        heard = [bench.observe(each, SteadyPower(measurement="ais.power_dbm"), "ais") for each in captures if each]
        return max(heard, key=lambda each: each.findings.number("ais.power_dbm"), default=None)


def measure_ais_eirp(bench: Bench, elevation_deg: float) -> None:
    """The vertically polarized EIRP in four directions."""
    first, *_, last = bench.setup.carriers("ais")
    between = first._replace(frequency_hz=(first.frequency_hz + last.frequency_hz) / 2)
    try:
        bench.correction_db(between.frequency_hz)
    except InputError as error:
        raise NotTestedError(str(error)) from error
    bench.beacon.activate()
    bench.wait(PATIENCE_S)  # AIS starts only after the first 406 MHz burst.
    antenna_range = pattern.Range(bench)
    antenna_range.elevate(elevation_deg)
    (cut,) = antenna_range.cuts([_PacketMeter(bench, between)], _AZIMUTH_STEP_DEG)
    antenna_range.restore()
    for name, level_dbm in (
        ("ais.eirp_lowest_dbm", cut.vertical_dbm.min()),
        ("ais.eirp_median_dbm", np.median(cut.vertical_dbm)),
    ):
        value = Estimate(float(level_dbm), cut.sigma_db)
        pattern.record_radiated(bench, name, value, between, {"elevation_deg": elevation_deg}, cut)
