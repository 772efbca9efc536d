"""The analyzer's I/Q level against its swept level, with the beacon as the signal.

Makers scale I/Q as peak or as RMS volts, 3 dB apart, and no command tells which. A sweep is always in dBm.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.errors import BenchError
from bench.measure import homing, homing_iq, homing_swept
from bench.measure.burst_tracker import FIRST_BURST_S
from bench.measure.trackers import new_tracker
from bench.setup.loading import Carrier
from bench.signals.common.constants import TINY, Array
from bench.signals.common.power import power_of
from bench.signals.table import SIGNALS
from instruments.abilities import Ability
from instruments.roles import SweepSetup
from reports.captures import Capture

RBW_HZ = 300e3
"""Holds the widest signal, the second generation's, and no other transmitter of the beacon."""
LEVEL_FIX = "check the analyzer's external gain and corrections, and its driver's I/Q scale"
_POINTS = 10_001
"""Several dozen fall in one 406 MHz burst of a minute's sweep."""
_DELAY_SPREAD = 1.2
"""By how much a first burst's delay may grow from one activation to the next."""


class Source:
    """One of the beacon's signals, to be had at will: the homer, or the first burst after each activation."""

    def __init__(self, bench: Bench, carrier: Carrier) -> None:
        self.carrier = carrier
        self._bench = bench
        self._setup = CaptureSetup(carrier, homing_iq.RATE_HZ, homing_swept.LEVEL_S)
        self._delay_s = 0.0
        if SIGNALS[carrier.signal].alerting:
            whole = new_tracker(bench, carrier.signal).capture_setup(full=True)
            self._setup = replace(whole, rate_hz=max(whole.rate_hz, homing_iq.RATE_HZ))

    @property
    def rate_hz(self) -> float:
        return self._setup.rate_hz

    def iq(self, offset_hz: float = 0.0) -> Capture | None:
        """A capture with the analyzer tuned above the carrier by so much. None if the signal is not heard."""
        bench = self._bench
        setup = replace(self._setup, carrier=self.carrier._replace(frequency_hz=self.carrier.frequency_hz + offset_hz))
        if setup.trigger_below_db is None:
            homing.started(bench)
            capture: Capture | None = bench.analyzer.capture(setup)
        else:
            bench.beacon.deactivate()
            bench.analyzer.prepare(setup)
            bench.beacon.activate()
            if capture := bench.analyzer.triggered(setup, TriggerWait(FIRST_BURST_S)):
                self._delay_s = capture.start_s - bench.beacon.activated().value
        return capture if capture and self._heard(iq_level_dbm(capture)) else None

    def swept_dbm(self) -> float | None:
        """The level in zero span. For a burst, `iq` must have shown when it comes."""
        bench = self._bench
        setup = SweepSetup(self.carrier.frequency_hz, 0, RBW_HZ, 0, homing_swept.LEVEL_S, detector="sample")
        if self._setup.trigger_below_db is not None:
            bench.beacon.deactivate()
            bench.analyzer.sweep(self.carrier, replace(setup, sweep_s=homing_swept.SNIPPET_S))  # Changes its mode now.
            bench.beacon.activate()
            setup = replace(setup, sweep_s=round(_DELAY_SPREAD * self._delay_s + homing_swept.LEVEL_S), points=_POINTS)
        level_dbm = _level_dbm(10 ** (bench.analyzer.sweep(self.carrier, setup).level_dbm / 10))
        return level_dbm if self._heard(level_dbm) else None

    def _heard(self, level_dbm: float) -> bool:
        at_beacon_dbm = level_dbm + self._bench.correction_db(self.carrier.frequency_hz)
        return at_beacon_dbm > self.carrier.power_dbm - homing_swept.ABSENT_BELOW_DB


class Levels(NamedTuple):
    """One signal's level at the analyzer's input, by both methods."""

    source: Source
    iq_dbm: float
    swept_dbm: float
    allowed_db: float
    """Each method may be out by the analyzer's amplitude accuracy."""

    @property
    def agree(self) -> bool:
        return abs(self.iq_dbm - self.swept_dbm) <= self.allowed_db

    def __str__(self) -> str:
        return (
            f"I/Q reads {self.iq_dbm:.2f} dBm and a sweep {self.swept_dbm:.2f} dBm at "
            f"{self.source.carrier.frequency_hz / 1e6:g} MHz; they may differ by {self.allowed_db:g} dB"
        )


def iq_level_dbm(capture: Capture) -> float:
    return _level_dbm(power_of(capture.samples))


def _level_dbm(samples_mw: Array) -> float:
    """The median power while the signal is up. Both methods take it from plain samples, so that they must agree
    whatever the envelope: a peak detector would read noise and ripple too.
    """
    top_mw = np.quantile(samples_mw[samples_mw >= samples_mw.max() / 10], 0.9)
    return 10 * math.log10(float(np.median(samples_mw[samples_mw >= top_mw / 4])) + TINY)


def compare_levels(bench: Bench) -> Levels | None:
    """Both levels of the first signal that both methods hear: the homer, or else the alerting signal."""
    analyzer = bench.setup.bench.instruments.analyzer
    assert analyzer is not None
    alerting = [carrier for carrier in bench.setup.carriers() if SIGNALS[carrier.signal].alerting]
    for source in (Source(bench, carrier) for carrier in [*bench.setup.carriers("homing")[:1], *alerting]):
        if (capture := source.iq()) and (swept_dbm := source.swept_dbm()) is not None:
            return Levels(source, iq_level_dbm(capture), swept_dbm, 2 * analyzer.level_accuracy_db)
    return None


def require_levels_agree(bench: Bench) -> None:
    """Make the cross-check, unless this process has made it. Leaves the beacon off."""
    has_both = "analyzer" in bench.connections.links and Ability.IQ | Ability.SWEEP in bench.analyzer.abilities
    if bench.analyzer.levels_agree or not has_both:
        return
    bench.announce("Checking the analyzer's I/Q level against its swept level")
    levels = compare_levels(bench)
    bench.beacon.deactivate()
    if levels is None:
        bench.caveat("The beacon was not received when the analyzer's I/Q level was to be checked against its sweep.")
    elif levels.agree:
        bench.recorder.event("level", f"{levels}.")
        bench.analyzer.note_levels_agree()
    else:
        raise BenchError(f"the analyzer's levels disagree: {levels}; {LEVEL_FIX}.")
