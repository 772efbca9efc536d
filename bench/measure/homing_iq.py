"""The homing signal from I/Q captures."""

import math
from functools import partial

import numpy as np

from bench.control.analyzer import CaptureSetup
from bench.control.bench import Bench
from bench.errors import VoidError
from bench.measure import homing_swept, pauses
from bench.measure.burst_tracker import BurstTracker
from bench.measure.satellite import SatelliteTracker
from bench.results import ids
from bench.results.methods import HomingIq, OnLevel, homing_multiple, share_band_hz
from bench.results.observation import Observation
from bench.setup.loading import Carrier
from reports.captures import Capture

RATE_HZ = 100e3
CAPTURE_S = 8.0
"""Nearly always holds a whole keying cycle, even when a 406 MHz burst spoils another."""
CHECK_RATE_HZ, FIRST_CHECK_S = 62.5e3, 5.5
"""In the performance check: the mask to 25 kHz, and two keying cycles. A capture that is made again is a long one."""
KEYING_RATE_HZ = 25e3
"""At 121.5 MHz. It holds a carrier anywhere within its tolerance."""
POINT_S = 0.01
"""Holds three cycles of the lowest audio frequency."""
_CHECK_MASK_HZ = 0.4 * CHECK_RATE_HZ
_KEYING_PATIENCE_S = 900.0
_LOOK_S, _LOOK_PAUSE_S = 0.1, 0.3
_SMOOTHING_S = 50e-6
"""A quarter of the shortest modulation pulse."""
_STEADY_DB = 1.0


def capture(bench: Bench, carrier: Carrier, *, with_mask: bool = False, for_keying: bool = False) -> Observation:
    """One I/Q capture of a carrier with all that it shows. Which gaps are 406 MHz pauses is told from their look."""
    setup = _keying_setup(carrier, homing_swept.WATCH_S) if for_keying else CaptureSetup(carrier, RATE_HZ, CAPTURE_S)
    return _observe(bench, carrier, bench.analyzer.capture(setup), None, with_mask=with_mask)


def _keying_setup(carrier: Carrier, duration_s: float) -> CaptureSetup:
    return CaptureSetup(carrier, KEYING_RATE_HZ * homing_multiple(carrier.frequency_hz), duration_s)


def _observe(
    bench: Bench, carrier: Carrier, taken: Capture, bursts_s: pauses.Bursts, *, with_mask: bool = False
) -> Observation:
    mask = bench.setup.limits.table("homing.mask")
    if taken.rate_hz < RATE_HZ:  # The rest of the mask is measured by `measure_emissions`.
        mask = [row for row in mask if row[0] < _CHECK_MASK_HZ] or mask
    method = HomingIq(
        share_band_hz=share_band_hz(bench.setup.limits, carrier.frequency_hz),
        satellite_pauses=bench.setup.beacon.satellite is not None,
        mask=mask if with_mask else None,
        nominal_hz=carrier.frequency_hz,
        bursts_s=bursts_s,
    )
    observation = bench.observe(taken, method, "homing", homing_swept.conditions(carrier))
    observation.references["homing.frequency_hz"] = {"nominal_hz": carrier.frequency_hz}
    observation.measurement_ids = ids.HOMING
    return observation


def look(bench: Bench, carrier: Carrier) -> Observation:
    """The level of a carrier that must be there, without taking the analyzer out of its I/Q mode if that can be done.

    Short captures are made until one lies wholly in an on time. Only if none does is a long zero-span trace needed.
    """
    end_s = bench.clock.now_s() + homing_swept.LEVEL_S
    while bench.clock.now_s() + _LOOK_PAUSE_S < end_s:
        trace = peak_trace(bench.analyzer.capture(CaptureSetup(carrier, RATE_HZ, _LOOK_S)))
        level_dbm = trace.samples + bench.correction_db(carrier.frequency_hz)
        if level_dbm.min() > max(level_dbm.max() - _STEADY_DB, carrier.power_dbm - homing_swept.ABSENT_BELOW_DB):
            method = OnLevel(measurement="homing.power_dbm")
            return bench.observe(trace, method, "homing", homing_swept.conditions(carrier))
        bench.wait(_LOOK_PAUSE_S)
    return homing_swept.heard(bench, carrier)


def peak_trace(iq: Capture) -> Capture:
    """What the peak detector would draw in zero span. The envelope is smoothed, since a steep filter overshoots."""
    window, per_point = round(_SMOOTHING_S * iq.rate_hz), round(POINT_S * iq.rate_hz)
    envelope = np.convolve(np.abs(iq.samples), np.full(window, 1 / window), mode="same")
    peaks = envelope[: len(envelope) // per_point * per_point].reshape(-1, per_point).max(axis=1)
    level_dbm = 20 * np.log10(np.maximum(peaks, np.finfo(np.float32).tiny))
    return Capture(level_dbm.astype(np.float32), iq.rate_hz / per_point, "dBm", iq.center_hz, iq.start_s)


def record_keying(bench: Bench, carrier: Carrier) -> None:
    """Record the carrier's on and off times, over a minute."""
    if bench.setup.beacon.satellite and not bench.oscilloscope.has("satellite"):
        _measure_keying_between_bursts(bench, carrier)
    else:
        take = partial(bench.analyzer.capture, _keying_setup(carrier, homing_swept.WATCH_S))
        observation = _observe(bench, carrier, *pauses.alongside(bench, homing_swept.WATCH_S, take))
        homing_swept.record_verified(bench, observation, ids.KEYING)


def _measure_keying_between_bursts(bench: Bench, carrier: Carrier) -> None:
    tracker, seen_s = SatelliteTracker(bench), 0.0
    give_up_s = bench.now_s() + _KEYING_PATIENCE_S
    while seen_s < homing_swept.WATCH_S:
        if bench.now_s() > give_up_s:
            raise VoidError("the 406 MHz bursts left the analyzer no time for the homer's keying.")
        tracker.next(analysed=False)
        if (free_s := min(tracker.free_until_s() - bench.now_s(), homing_swept.WATCH_S)) > 2 * CAPTURE_S:
            taken = bench.analyzer.capture(_keying_setup(carrier, math.floor(free_s)))
            observation = _observe(bench, carrier, taken, pauses.before(bench, tracker, taken))
            homing_swept.record_verified(bench, observation, ids.KEYING)
            seen_s += free_s


def between_bursts(bench: Bench, carrier: Carrier, tracker: BurstTracker | None, duration_s: float) -> Observation:
    """One capture of a carrier between two of the tracker's bursts, with the mask to 25 kHz."""
    taken = bench.analyzer.capture(CaptureSetup(carrier, CHECK_RATE_HZ, duration_s))
    return _observe(bench, carrier, taken, pauses.before(bench, tracker, taken), with_mask=True)


def check(
    bench: Bench,
    carrier: Carrier,
    tracker: BurstTracker | None,
    *,
    first_try: bool,
    last_try: bool,
) -> bool:
    """The homer's part of the performance check, between two of the tracker's bursts, and whether it is complete.

    A pause or an AIS packet can leave a capture with no whole keying cycle. All else that it shows is recorded.
    One with no whole off period is not made again: its silence may be a drop-out, which the next would hide.
    """
    taken = bench.analyzer.capture(CaptureSetup(carrier, CHECK_RATE_HZ, FIRST_CHECK_S if first_try else CAPTURE_S))
    if (bursts_s := pauses.before(bench, tracker, taken)) is None and not last_try:
        return False
    observation = _observe(bench, carrier, taken, bursts_s, with_mask=True)
    unseen = [name for name in ids.KEYING if name in observation.findings.unmeasured]
    put_off = [] if last_try or "homing.off_time_s" in unseen else unseen
    bench.record(observation, *(name for name in ids.HOMING if name not in ids.KEYING), "homing.mask_margin_db")
    homing_swept.record_verified(bench, observation, [name for name in ids.KEYING if name not in put_off])
    return not put_off
