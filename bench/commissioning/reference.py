"""The analyzer's frequency reference against the beacon's oscillators, as far as those can show it.

An error of the reference moves every carrier by the same ratio. An error of the beacon usually moves one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bench.commissioning.checklist import CheckFailedError, NotShownError
from bench.commissioning.reception import megahertz
from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.measure import ais, homing, homing_iq, homing_swept
from bench.measure.burst_tracker import TRIGGER_BELOW_DB
from bench.measure.level_check import Source
from bench.results.methods import AisPacket
from bench.setup.loading import Carrier
from bench.signals.findings import UnusableCaptureError
from bench.signals.table import SIGNALS
from bench.steps.common import burst_tracker
from instruments.abilities import Ability
from instruments.roles import SweepSetup
from limits.judging import bounds
from reports.captures import Capture

FREQUENCIES = "carrier frequencies"
_FIX = "check the analyzer's 10 MHz reference, its cable and external_reference"
_SEARCH_SPAN_HZ, _SEARCH_RBW_HZ = 200e3, 1e3
"""For a homer on a swept-only analyzer: 800 ppm either way, and fine against its tolerance of 50 ppm."""
_PACKET_TRIES = 3
_FIRST_BURSTS, _WARM_BURSTS = 6, 12
_PLAINLY_STEADY = 0.5
"""Of the limit. A few bursts give only a rough scatter, so they count only if it is this low."""
_ALIKE = 3.0
"""The ratio within which two scatters, each from a dozen readings, can be one and the same."""
_DRIFT_ORDER = 2
"""A parabola takes up the warming of an oscillator over some minutes."""


class Offset(NamedTuple):
    """A carrier's measured frequency against its nominal one."""

    carrier: Carrier
    ratio: float

    def __str__(self) -> str:
        return f"{1e6 * self.ratio:+.1f} ppm at {megahertz(self.carrier)}"


def offset_of(carrier: Carrier, capture: Capture) -> Offset:
    """The offset of a capture's spectral centre, by the mean turn of its phase from sample to sample.

    The signals' own analyses are finer, but expect a carrier near its channel.
    """
    samples = capture.values().astype(np.complex128)
    turn_rad = float(np.angle(np.vdot(samples[:-1], samples[1:])))
    return Offset(carrier, turn_rad / (2 * math.pi) * capture.rate_hz / carrier.frequency_hz)


def frequencies(bench: Bench, carriers: Sequence[Carrier], captures: dict[Carrier, Capture]) -> str:
    """Each carrier's offset against its tolerance, and against the others'. `captures` is filled with their I/Q."""
    offsets = [offset for carrier in carriers if (offset := _measure(bench, carrier, captures))]
    if not offsets:
        raise NotTestedError("a swept-only analyzer cannot measure the frequency of a burst.")
    found = f"the beacon reads {', '.join(map(str, offsets))}"
    outside = [offset for offset in offsets if not _within_tolerance(bench, offset)]
    if not outside:
        return found
    suspect = outside[0]
    others = [offset for offset in offsets if offset.carrier.signal != suspect.carrier.signal]
    if any(abs(other.ratio - suspect.ratio) < abs(suspect.ratio) / 2 for other in others):
        raise CheckFailedError(f"{found}; the frequency reference is out, since different signals share it: {_FIX}")
    if not others:
        raise CheckFailedError(
            f"{found}; the frequency reference is out, or else the beacon, and one signal cannot show which: {_FIX}"
        )
    raise NotShownError(
        f"{found}; {megahertz(suspect.carrier)} alone is outside its tolerance, which points to the beacon; "
        "a frequency standard would tell"
    )


def _within_tolerance(bench: Bench, offset: Offset) -> bool:
    nominal_hz = offset.carrier.frequency_hz
    conditions = {"nominal_hz": nominal_hz, "extreme": False}
    for limit in bench.setup.limits.applying(SIGNALS[offset.carrier.signal].frequency_id, conditions):
        low_hz, high_hz = bounds(limit, conditions)
        if not (low_hz or -math.inf) <= nominal_hz * (1 + offset.ratio) <= (high_hz or math.inf):
            return False
    return True


def _measure(bench: Bench, carrier: Carrier, captures: dict[Carrier, Capture]) -> Offset | None:
    if Ability.IQ not in bench.analyzer.abilities:
        return _swept_offset(bench, carrier) if carrier.signal == "homing" else None
    if carrier.signal == "ais":
        return _packet_offset(bench, carrier, captures)
    if (capture := Source(bench, carrier).iq()) is None:
        raise CheckFailedError(
            f"{megahertz(carrier)} is received in a wide sweep, but not in the narrower I/Q band; "
            f"the frequency reference is far out, or else the beacon: {_FIX}"
        )
    captures[carrier] = capture
    return offset_of(carrier, capture)


def _swept_offset(bench: Bench, carrier: Carrier) -> Offset:
    homing.started(bench)
    traces = homing_swept.repeated(bench, carrier, SweepSetup(carrier.frequency_hz, _SEARCH_SPAN_HZ, _SEARCH_RBW_HZ, 0))
    held = homing_swept.held(bench, traces, {}).capture
    line_hz = float(homing_swept.frequencies_hz(held)[np.argmax(held.samples)])
    return Offset(carrier, line_hz / carrier.frequency_hz - 1)


def _packet_offset(bench: Bench, between: Carrier, captures: dict[Carrier, Capture]) -> Offset | None:
    """The offset of an AIS packet from the nearer channel. Its data pull its spectrum aside, so it is demodulated."""
    setup = CaptureSetup(between, ais.RATE_HZ, ais.CAPTURE_S, ais.PRETRIGGER_S, TRIGGER_BELOW_DB)
    bench.beacon.activate()
    for _ in range(_PACKET_TRIES):
        if (capture := bench.analyzer.triggered(setup, TriggerWait(ais.PATIENCE_S))) is None:
            return None
        try:
            found = AisPacket().analyse(capture)
        except UnusableCaptureError:
            continue
        if "ais.frequency_hz" in found.values:
            captures[between], frequency_hz = capture, found.number("ais.frequency_hz")
            channel = min(bench.setup.carriers("ais"), key=lambda each: abs(each.frequency_hz - frequency_hz))
            return Offset(channel, frequency_hz / channel.frequency_hz - 1)
    return None


def stability(bench: Bench) -> str:
    """The scatter of a first-generation beacon's 406 MHz carrier, which holds the reference's own.

    If that is not plainly low, the beacon is given its time to warm up, and the homer is asked whether it scatters too.
    """
    _, limit = bench.setup.limits.bounds("406.residual")
    scatter, _ = _scatters(bench, _FIRST_BURSTS, homer=None)
    homer_scatter = None
    if scatter > _PLAINLY_STEADY * limit:
        bench.wait(bench.number("406.warm_up_s") - bench.beacon.age_s())
        scatter, homer_scatter = _scatters(bench, _WARM_BURSTS, next(iter(bench.setup.carriers("homing")), None))
    found = f"the 406 MHz carrier scatters by {1e9 * scatter:.2f} ppb, of {1e9 * limit:g} allowed"
    if scatter <= limit:
        return f"{found}, so the reference wanders by no more"
    if homer_scatter is not None and homer_scatter <= _ALIKE * scatter:
        found = f"{found}, and the homer by {1e9 * homer_scatter:.2f} ppb"
        if homer_scatter >= scatter / _ALIKE:
            raise CheckFailedError(f"{found}; the frequency reference wanders, since both signals do: {_FIX}")
        if homer_scatter <= limit:
            return f"{found}, so the scatter is the beacon's own"
    raise NotShownError(f"{found}; whether the reference or the beacon wanders, only a frequency standard can tell")


def _scatters(bench: Bench, bursts: int, homer: Carrier | None) -> tuple[float, float | None]:
    """The fractional scatter of so many 406 MHz bursts, and that of a homer which is captured after each."""
    bench.beacon.activate()
    bench.beacon.activation.stop_tracking()
    tracker, satellite_hz, homer_hz = burst_tracker(bench), {}, {}
    for _ in range(bursts):
        burst = tracker.next().measured
        if "406.frequency_hz" not in burst.findings.values:
            raise NotTestedError("a burst did not show its frequency.")
        satellite_hz[burst.capture.start_s] = burst.findings.number("406.frequency_hz")
        if homer and "homing.frequency_hz" in (heard := homing_iq.capture(bench, homer)).findings.values:
            homer_hz[heard.capture.start_s] = heard.findings.number("homing.frequency_hz")
    return _scatter(satellite_hz), _scatter(homer_hz) if len(homer_hz) >= _FIRST_BURSTS else None


def _scatter(by_time_hz: dict[float, float]) -> float:
    """The standard deviation of frequencies about their drift, as a ratio."""
    times_s, frequencies_hz = np.array(list(by_time_hz.items())).T
    ratios = frequencies_hz / frequencies_hz.mean() - 1
    residuals = ratios - np.polynomial.Polynomial.fit(times_s, ratios, _DRIFT_ORDER)(times_s)
    return math.sqrt(float(np.sum(residuals**2)) / (len(residuals) - _DRIFT_ORDER - 1))
