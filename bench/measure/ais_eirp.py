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


class _PacketRange(pattern.Range):
    """The antenna range, with the level read on AIS packets."""

    def level(self) -> tuple[Estimate, Observation | None]:
        """The stronger of two packets, since the analyzer may have been armed near the end of one."""
        bench = self._bench
        bench.poll_if_due()
        capture_setup = CaptureSetup(self.carrier, ais.RATE_HZ, _LEVEL_CAPTURE_S, 0.0, pattern.FAINTEST_DB)
        found: list[tuple[Estimate, Observation | None]] = [
            (Estimate(self.carrier.power_dbm - pattern.FAINTEST_DB, 0.0), None)
        ]
        for _ in range(2):
            if capture := bench.analyzer.triggered(capture_setup, TriggerWait(PATIENCE_S, poll_s=2.0)):
                observation = bench.observe(capture, SteadyPower(measurement="ais.power_dbm"), "ais")
                level = observation.findings.values["ais.power_dbm"]
                assert isinstance(level, Estimate)
                found.append((level, observation))
        level, strongest = max(found, key=lambda each: each[0].value)
        return Estimate(level.value + self._slant_db, level.sigma), strongest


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
    antenna_range = _PacketRange(bench, between)
    antenna_range.elevate(elevation_deg)
    cut = antenna_range.cut(_AZIMUTH_STEP_DEG)
    antenna_range.restore()
    for name, level_dbm in (
        ("ais.eirp_lowest_dbm", cut.vertical_dbm.min()),
        ("ais.eirp_median_dbm", np.median(cut.vertical_dbm)),
    ):
        value = Estimate(float(level_dbm), cut.sigma_db)
        bench.record_value(name, value, {"elevation_deg": elevation_deg}, captures=cut.captures)
