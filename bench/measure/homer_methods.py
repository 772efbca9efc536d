"""The two ways to measure a homer: from I/Q, and from sweeps alone. The analyzer's abilities choose between them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.measure import homing_iq, homing_swept
from bench.measure.burst_tracker import TRIGGER_BELOW_DB, BurstTracker
from bench.measure.homer_watch import HomerWatch
from bench.measure.homing_emissions import MaskSearch
from bench.results import ids
from bench.results.observation import Observation
from bench.setup.loading import Carrier
from instruments.abilities import Ability

LISTEN_S = 2.0
"""Longer than any off time allowed."""
_SHORT_SAMPLE_S = 3.0
"""Holds several sweeps, however the carrier is keyed."""
_SNIPPETS_S = 45.0
"""What the zero-span traces of one carrier take."""
_LONGEST_TRACE_S = 40.0
"""In 751 points, an on or off time is then still within its cap on uncertainty."""

Watch = Callable[[float], list[Observation]]
"""Watches one carrier's keying until a time on the run's clock, and gives the captures that can be judged."""


class Sample(NamedTuple):
    """One measurement of a homer's modulation during a long test."""

    observation: Observation
    ids: tuple[str, ...]
    """What it is meant to show."""
    may_repeat: bool
    """Whether another try could show what it lacks."""


class HomerMethod(Protocol):
    """How one kind of analyzer measures a carrier of the active beacon's homer."""

    shows_whole_sweeps: bool
    """Whether `modulation` follows the audio sweep from end to end."""
    sample_s: float
    """The longest that `sample` takes."""

    def is_heard(self, carrier: Carrier, within_s: float) -> bool:
        """Listen once for a carrier that may not have started yet."""

    def look(self, carrier: Carrier) -> Observation:
        """The level of a carrier that must be there, by the quickest way."""

    def power(self, carrier: Carrier) -> Observation:
        """The level as the performance check reads it."""

    def modulation(self, carrier: Carrier) -> Observation:
        """Depth, duty and sweep."""

    def record_carrier(self, carrier: Carrier) -> None:
        """Record frequency, power, incidental FM and the share of the power near the carrier."""

    def record_mask(self, carrier: Carrier) -> None:
        """Record the spectrum about the carrier against its mask."""

    def record_keying(self, carrier: Carrier) -> None:
        """Record the on and off times over a minute."""

    def check(self, carrier: Carrier, tracker: BurstTracker | None, *, first_try: bool, last_try: bool) -> bool:
        """Record the homer's part of the performance check, and say whether it is complete."""

    def sample(self, carrier: Carrier, tracker: BurstTracker | None, *, first_try: bool) -> Sample:
        """Measure the modulation between two of the tracker's bursts."""

    def watch(self, carrier: Carrier, tracker: BurstTracker | None) -> Watch:
        """A watch on the keying, which lasts for a long test."""


def homer_method(bench: Bench) -> HomerMethod:
    """The best method that the bench's analyzer has."""
    return _FromIq(bench) if Ability.IQ in bench.analyzer.abilities else _FromSweeps(bench)


@dataclass
class _FromIq:
    bench: Bench
    shows_whole_sweeps: bool = True
    sample_s: float = homing_iq.CAPTURE_S

    def is_heard(self, carrier: Carrier, within_s: float) -> bool:
        setup = CaptureSetup(carrier, homing_iq.RATE_HZ, homing_iq.POINT_S, trigger_below_db=TRIGGER_BELOW_DB)
        return self.bench.analyzer.triggered(setup, TriggerWait(within_s, fetch=False)) is not None

    def look(self, carrier: Carrier) -> Observation:
        return homing_iq.look(self.bench, carrier)

    def power(self, carrier: Carrier) -> Observation:
        return homing_iq.capture(self.bench, carrier)

    def modulation(self, carrier: Carrier) -> Observation:
        return homing_iq.capture(self.bench, carrier)

    def record_carrier(self, carrier: Carrier) -> None:
        observation = homing_iq.capture(self.bench, carrier)
        self.bench.record(observation, *ids.CARRIER)
        self.bench.plot_capture(observation, "share")

    def record_mask(self, carrier: Carrier) -> None:
        observation = homing_iq.capture(self.bench, carrier, with_mask=True)
        MaskSearch(self.bench, carrier, observation).record_far()
        self.bench.record(observation, "homing.mask_margin_db")
        self.bench.plot_capture(observation, "spectrum")

    def record_keying(self, carrier: Carrier) -> None:
        homing_iq.record_keying(self.bench, carrier)

    def check(self, carrier: Carrier, tracker: BurstTracker | None, *, first_try: bool, last_try: bool) -> bool:
        return homing_iq.check(self.bench, carrier, tracker, first_try=first_try, last_try=last_try)

    def sample(self, carrier: Carrier, tracker: BurstTracker | None, *, first_try: bool) -> Sample:
        duration_s = _SHORT_SAMPLE_S if first_try else self.sample_s
        observation = homing_iq.between_bursts(self.bench, carrier, tracker, duration_s)
        return Sample(observation, (*ids.MODULATION, *ids.SWEEP, *ids.CARRIER, "homing.mask_margin_db"), True)

    def watch(self, carrier: Carrier, tracker: BurstTracker | None) -> Watch:
        return HomerWatch(self.bench, carrier, tracker).watch


@dataclass
class _FromSweeps:
    bench: Bench
    shows_whole_sweeps: bool = False
    sample_s: float = _SNIPPETS_S

    def is_heard(self, carrier: Carrier, within_s: float) -> bool:
        self.bench.poll_if_due()
        level_dbm = homing_swept.level(self.bench, carrier, LISTEN_S).findings.number("homing.power_dbm")
        return level_dbm > carrier.power_dbm - TRIGGER_BELOW_DB

    def look(self, carrier: Carrier) -> Observation:
        return homing_swept.heard(self.bench, carrier)

    def power(self, carrier: Carrier) -> Observation:
        return homing_swept.level(self.bench, carrier)

    def modulation(self, carrier: Carrier) -> Observation:
        return homing_swept.snippets(self.bench, carrier)

    def record_carrier(self, carrier: Carrier) -> None:
        homing_swept.record_carrier(self.bench, carrier, self.modulation(carrier))

    def record_mask(self, carrier: Carrier) -> None:
        search = MaskSearch(self.bench, carrier, self.modulation(carrier))
        search.record_far()
        search.record_near()

    def record_keying(self, carrier: Carrier) -> None:
        homing_swept.record_keying(self.bench, carrier)

    def check(self, carrier: Carrier, tracker: BurstTracker | None, *, first_try: bool, last_try: bool) -> bool:
        observation = self.modulation(carrier)
        self.bench.record(observation, *ids.MODULATION)
        homing_swept.record_carrier(self.bench, carrier, observation, in_full=False)
        return True

    def sample(self, carrier: Carrier, tracker: BurstTracker | None, *, first_try: bool) -> Sample:
        return Sample(self.modulation(carrier), (*ids.MODULATION, "homing.power_dbm"), False)

    def watch(self, carrier: Carrier, tracker: BurstTracker | None) -> Watch:
        def until(until_s: float) -> list[Observation]:
            duration_s = min(math.floor(until_s - self.bench.now_s()), _LONGEST_TRACE_S)
            return [homing_swept.keying(self.bench, carrier, duration_s, watching=True)]

        return until
