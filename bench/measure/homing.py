"""The homing signal, by I/Q capture and from the oscilloscope's envelope."""

import math
from functools import partial

import numpy as np

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.errors import SpoiledCaptureError, VoidError
from bench.measure import homing_emissions, homing_swept, pauses
from bench.measure.burst_tracker import TRIGGER_BELOW_DB, BurstTracker
from bench.measure.satellite import SatelliteTracker
from bench.results import ids
from bench.results.methods import HomingEnvelope, HomingIq, OnLevel, homing_multiple, share_band_hz
from bench.results.observation import Observation
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate
from reports.captures import Capture

LATEST_START_S = 300.0
"""After activation (C/S T.018 4.5.3). No standard limits the start of any other homer, which is given as long."""
RATE_HZ = 100e3
CAPTURE_S = 8.0
"""Nearly always holds a whole keying cycle, even when a 406 MHz burst spoils another."""
CHECK_RATE_HZ, FIRST_CHECK_S = 62.5e3, 5.5
"""In the performance check: the mask to 25 kHz, and two keying cycles. A capture that is made again is a long one."""
KEYING_RATE_HZ = 25e3
"""At 121.5 MHz. It holds a carrier anywhere within its tolerance."""
ENVELOPE_S, ENVELOPE_POINTS = 5.0, 1_000_000
_CHECK_MASK_HZ = 0.4 * CHECK_RATE_HZ
_LISTEN_S = 2.0
_KEYING_PATIENCE_S = 900.0
_LOOK_S, _LOOK_PAUSE_S = 0.1, 0.3
_POINT_S = 0.01
"""Holds three cycles of the lowest audio frequency."""
_SMOOTHING_S = 50e-6
"""A quarter of the shortest modulation pulse."""
_STEADY_DB = 1.0
DISAGREEMENTS = {"homing.depth": "homing.depth_disagreement", "homing.duty": "homing.duty_disagreement"}


def started(bench: Bench) -> list[Carrier]:
    """Activate the beacon, wait until its homer has started or must have, and return its carriers."""
    bench.beacon.activate()
    await_start(bench, math.inf)
    return bench.setup.carriers("homing")


def await_start(bench: Bench, until_s: float) -> bool:
    """Listen for the homer until a time. True once it is heard, or has had all the time that it may take."""
    activated_s, homers = bench.beacon.activated().value, bench.setup.carriers("homing")
    if (soonest_s := activated_s + bench.number("homing.start_s")) > until_s:
        return False
    bench.wait(soonest_s - bench.now_s())
    while homers and (left_s := activated_s + LATEST_START_S + _LISTEN_S - bench.now_s()) > 0:
        if bench.now_s() + _LISTEN_S > until_s:
            return False
        if _is_heard(bench, homers[0], min(left_s, until_s - bench.now_s())):
            break
    return True


def _is_heard(bench: Bench, carrier: Carrier, within_s: float) -> bool:
    if "analyzer" not in bench.connections.links:
        bench.wait(within_s)
        return False
    if bench.analyzer.has_iq:
        setup = CaptureSetup(carrier, RATE_HZ, _POINT_S, trigger_below_db=TRIGGER_BELOW_DB)
        return bench.analyzer.triggered(setup, TriggerWait(within_s, fetch=False)) is not None
    bench.poll_if_due()
    level_dbm = homing_swept.level(bench, carrier, _LISTEN_S).findings.number("homing.power_dbm")
    return level_dbm > carrier.power_dbm - TRIGGER_BELOW_DB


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
    while bench.analyzer.has_iq and bench.clock.now_s() + _LOOK_PAUSE_S < end_s:
        trace = peak_trace(bench.analyzer.capture(CaptureSetup(carrier, RATE_HZ, _LOOK_S)))
        level_dbm = trace.samples + bench.correction_db(carrier.frequency_hz)
        if level_dbm.min() > max(level_dbm.max() - _STEADY_DB, carrier.power_dbm - homing_swept.ABSENT_BELOW_DB):
            method = OnLevel(measurement="homing.power_dbm")
            return bench.observe(trace, method, "homing", homing_swept.conditions(carrier))
        bench.wait(_LOOK_PAUSE_S)
    return homing_swept.heard(bench, carrier)


def peak_trace(iq: Capture) -> Capture:
    """What the peak detector would draw in zero span. The envelope is smoothed, since a steep filter overshoots."""
    window, per_point = round(_SMOOTHING_S * iq.rate_hz), round(_POINT_S * iq.rate_hz)
    envelope = np.convolve(np.abs(iq.samples), np.full(window, 1 / window), mode="same")
    peaks = envelope[: len(envelope) // per_point * per_point].reshape(-1, per_point).max(axis=1)
    level_dbm = 20 * np.log10(np.maximum(peaks, np.finfo(np.float32).tiny))
    return Capture(level_dbm.astype(np.float32), iq.rate_hz / per_point, "dBm", iq.center_hz, iq.start_s)


def modulation(bench: Bench, carrier: Carrier) -> Observation:
    """Depth, duty and sweep by the best method that the analyzer has."""
    return capture(bench, carrier) if bench.analyzer.has_iq else homing_swept.snippets(bench, carrier)


def on_scope(bench: Bench, carrier: Carrier) -> bool:
    """Whether the oscilloscope's envelope detector follows this carrier; it is tuned to the first."""
    return bench.oscilloscope.has("homer") and carrier == bench.setup.carriers("homing")[0]


def envelope(bench: Bench, carrier: Carrier) -> Observation:
    """The RF envelope. The beacon is switched off and on again, to read the detector with no RF on the same range."""
    try:
        record = bench.oscilloscope.record(["homer"], ENVELOPE_S, ENVELOPE_POINTS)["homer"]
    except SpoiledCaptureError as error:
        if (silent_s := homing_swept.longest_silence_s(bench, carrier)) < ENVELOPE_S:
            raise
        raise VoidError(f"the homer is off for {silent_s:.0f} s at a time, longer than an envelope record.") from error
    bench.beacon.deactivate()
    zero_v = float(np.mean(bench.oscilloscope.record_once(["homer"], 1.0, 100_000)["homer"].values()))
    started(bench)
    conditions = homing_swept.conditions(carrier) | {"method": "oscilloscope"}
    return bench.observe(record, HomingEnvelope(zero_v=zero_v), "homing", conditions)


def zero_v_of(envelope: Observation) -> float:
    """What the detector gave with no RF."""
    method = envelope.analysis.method
    return method.zero_v if isinstance(method, HomingEnvelope) else 0.0


def measure_modulation(bench: Bench, carrier: Carrier) -> None:
    """Depth and duty by the analyzer and by the oscilloscope. If the two disagree, both are the bench's error."""
    observations = [modulation(bench, carrier)]
    if on_scope(bench, carrier):
        try:
            observations.append(envelope(bench, carrier))
        except BaseException:  # The analyzer's reading stands by itself, as it does in a performance check.
            bench.record_failures(observations[0], ids.MODULATION)
            raise
    else:
        bench.caveat(f"No envelope detector follows {carrier.frequency_hz / 1e6:g} MHz, so it had one method only.")
    agreed = len(observations) == 1 or _agree(bench, *observations)
    note = "" if agreed else "The analyzer and the oscilloscope disagree; check the detector's coupling and linearity."
    for observation in observations:
        bench.record(
            observation, *ids.MODULATION, *ids.MODULATION_ALONG_SWEEP, note=note, withheld=None if agreed else "error"
        )
        bench.plot_capture(observation, "envelope")


def _agree(bench: Bench, first: Observation, second: Observation) -> bool:
    """Record how far two methods differ, and return whether that is within the limit."""
    agreed = True
    for name, disagreement in DISAGREEMENTS.items():
        one, other = first.findings.values.get(name), second.findings.values.get(name)
        if isinstance(one, Estimate) and isinstance(other, Estimate):
            apart = Estimate(abs(one.value - other.value), float(np.hypot(one.sigma, other.sigma)))
            reading = bench.record_value(disagreement, apart, first.conditions, captures=(first, second))
            agreed &= reading.verdict != "error"
    return agreed


def measure_carrier(bench: Bench, carrier: Carrier) -> None:
    """Frequency, power, incidental FM and the share of the power near the carrier."""
    if bench.analyzer.has_iq:
        observation = capture(bench, carrier)
        bench.record(observation, *ids.CARRIER)
        bench.plot_capture(observation, "share")
    else:
        homing_swept.record_carrier(bench, carrier, homing_swept.snippets(bench, carrier))


def measure_sweep(bench: Bench, carrier: Carrier) -> None:
    """The ends, range, rate and direction of the audio sweep."""
    if bench.analyzer.has_iq or on_scope(bench, carrier):
        observation = (capture if bench.analyzer.has_iq else envelope)(bench, carrier)
        bench.record(observation, *ids.SWEEP)
        bench.plot_capture(observation, "sweep")
    else:
        homing_swept.record_sweep(bench, homing_swept.snippets(bench, carrier))


def measure_emissions(bench: Bench) -> None:
    """The mask about each carrier, and then the protected bands."""
    for carrier in started(bench):
        _measure_mask(bench, carrier)
    for low_hz, high_hz in bench.table("homing.spurious_bands_hz"):
        homing_emissions.record_spurious(bench, low_hz, high_hz)


def _measure_mask(bench: Bench, carrier: Carrier) -> None:
    observation = (
        capture(bench, carrier, with_mask=True) if bench.analyzer.has_iq else homing_swept.snippets(bench, carrier)
    )
    mask = homing_emissions.MaskSearch(bench, carrier, observation)
    mask.record_far()
    if bench.analyzer.has_iq:
        bench.record(observation, "homing.mask_margin_db")
        bench.plot_capture(observation, "spectrum")
    else:
        mask.record_near()


def measure_keying(bench: Bench, carrier: Carrier) -> None:
    """The carrier's on and off times, over a minute."""
    if not bench.analyzer.has_iq:
        homing_swept.record_keying(bench, carrier)
    elif bench.setup.beacon.satellite and not bench.oscilloscope.has("satellite"):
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
    tracker: BurstTracker | None = None,
    *,
    first_try: bool = False,
    last_try: bool = True,
) -> bool:
    """The homer's part of the performance check, between two of the tracker's bursts, and whether it is complete.

    A pause or an AIS packet can leave a capture with no whole keying cycle. All else that it shows is recorded.
    One with no whole off period is not made again: its silence may be a drop-out, which the next would hide.
    """
    if not bench.analyzer.has_iq:
        observation = homing_swept.snippets(bench, carrier)
        bench.record(observation, *ids.MODULATION)
        homing_swept.record_carrier(bench, carrier, observation, in_full=False)
        return True
    taken = bench.analyzer.capture(CaptureSetup(carrier, CHECK_RATE_HZ, FIRST_CHECK_S if first_try else CAPTURE_S))
    if (bursts_s := pauses.before(bench, tracker, taken)) is None and not last_try:
        return False
    observation = _observe(bench, carrier, taken, bursts_s, with_mask=True)
    unseen = [name for name in ids.KEYING if name in observation.findings.unmeasured]
    put_off = [] if last_try or "homing.off_time_s" in unseen else unseen
    bench.record(observation, *(name for name in ids.HOMING if name not in ids.KEYING), "homing.mask_margin_db")
    homing_swept.record_verified(bench, observation, [name for name in ids.KEYING if name not in put_off])
    return not put_off
