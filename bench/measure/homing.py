"""The homing signal, by I/Q capture and from the oscilloscope's envelope."""

import numpy as np

from bench.control.analyzer import CaptureSetup
from bench.control.bench import Bench
from bench.errors import SpoiledCaptureError, VoidError
from bench.measure import homing_emissions, homing_swept
from bench.results import ids
from bench.results.methods import HomingEnvelope, HomingIq
from bench.results.observation import Observation
from bench.results.plots import plot_curves
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate
from limits.model import Scalar

RATE_HZ = 100e3
CAPTURE_S = 8.0
"""Nearly always holds a whole keying cycle, even when a 406 MHz burst spoils another."""
KEYING_RATE_HZ = 25e3
"""At 121.5 MHz. It holds a carrier anywhere within its tolerance."""
ENVELOPE_S, ENVELOPE_POINTS = 5.0, 1_000_000


def started(bench: Bench) -> list[Carrier]:
    """Activate the beacon, wait until its homer must have started, and return its carriers."""
    bench.beacon.activate()
    bench.wait(time_to_start_s(bench))
    return bench.setup.carriers("homing")


def time_to_start_s(bench: Bench) -> float:
    return max(bench.number("homing.start_s") - bench.beacon.age_s(), 0.0)


def capture(bench: Bench, carrier: Carrier, *, with_mask: bool = False, for_keying: bool = False) -> Observation:
    """One I/Q capture of a carrier with all that it shows."""
    rate_hz, duration_s = RATE_HZ, CAPTURE_S
    if for_keying:
        rate_hz, duration_s = KEYING_RATE_HZ * homing_swept.multiple(carrier), homing_swept.WATCH_S
    method = HomingIq(
        share_band_hz=homing_swept.share_band_hz(bench, carrier),
        satellite_pauses=bench.setup.beacon.satellite is not None,
        mask=bench.setup.limits.table("homing.mask") if with_mask else None,
        nominal_hz=carrier.frequency_hz,
    )
    taken = bench.analyzer.capture(CaptureSetup(carrier, rate_hz, duration_s))
    observation = bench.observe(taken, method, "homing", homing_swept.conditions(carrier))
    observation.references["homing.frequency_hz"] = {"nominal_hz": carrier.frequency_hz}
    return observation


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


def compare(bench: Bench, first: Observation, second: Observation) -> dict[str, str]:
    """Record how far two methods differ. If too far, return what marks their readings as the bench's error."""
    agreed = True
    for name in ("homing.depth", "homing.duty"):
        one, other = first.findings.values.get(name), second.findings.values.get(name)
        if isinstance(one, Estimate) and isinstance(other, Estimate):
            apart = Estimate(abs(one.value - other.value), float(np.hypot(one.sigma, other.sigma)))
            reading = bench.record_value(f"{name}_disagreement", apart, first.conditions, captures=(first, second))
            agreed &= reading.verdict != "error"
    note = "The analyzer and the oscilloscope disagree; check the detector's coupling and linearity."
    return {} if agreed else {"withheld": "error", "note": note}


def record_carrier(bench: Bench, carrier: Carrier) -> None:
    if bench.analyzer.has_iq:
        observation = capture(bench, carrier)
        bench.record(observation, *ids.CARRIER)
        plot(bench, observation, "share")
    else:
        homing_swept.record_carrier(bench, carrier, homing_swept.snippets(bench, carrier))


def record_sweep(bench: Bench, carrier: Carrier) -> None:
    if bench.analyzer.has_iq or on_scope(bench, carrier):
        observation = (capture if bench.analyzer.has_iq else envelope)(bench, carrier)
        bench.record(observation, *ids.SWEEP)
        plot(bench, observation, "sweep")
    else:
        homing_swept.record_sweep(bench, homing_swept.snippets(bench, carrier))


def record_mask(bench: Bench, carrier: Carrier) -> None:
    observation = (
        capture(bench, carrier, with_mask=True) if bench.analyzer.has_iq else homing_swept.snippets(bench, carrier)
    )
    mask = homing_emissions.MaskSearch(bench, carrier, observation)
    mask.record_far()
    if bench.analyzer.has_iq:
        bench.record(observation, "homing.mask_margin_db")
        plot(bench, observation, "spectrum")
    else:
        mask.record_near()


def record_keying(bench: Bench, carrier: Carrier) -> None:
    if bench.analyzer.has_iq:
        bench.record(capture(bench, carrier, for_keying=True), *ids.KEYING)
    else:
        homing_swept.record_keying(bench, carrier)


def check(bench: Bench, carrier: Carrier, *, last_try: bool = True) -> bool:
    """The homer's part of the performance check, and whether it is complete.

    A pause or an AIS packet can leave a capture with no whole keying cycle. All else that it shows is recorded.
    One with no whole off period is not made again: its silence may be a drop-out, which the next would hide.
    """
    observation = modulation(bench, carrier)
    if not bench.analyzer.has_iq:
        bench.record(observation, *ids.MODULATION)
        homing_swept.record_carrier(bench, carrier, observation, in_full=False)
        return True
    unseen = [name for name in ids.KEYING if name in observation.findings.unmeasured]
    put_off = [] if last_try or "homing.off_time_s" in unseen else unseen
    bench.record(observation, *(name for name in ids.HOMING if name not in put_off))
    return not put_off


def plot(bench: Bench, observation: Observation, curve: str) -> None:
    conditions: dict[str, Scalar] = observation.conditions
    suffix = f" at {conditions['carrier_mhz']:g} MHz" + (f" ({conditions['method']})" if "method" in conditions else "")
    mask = bench.setup.limits.table("homing.mask")
    plot_curves(bench.recorder, "homing", observation.findings, [curve], suffix=suffix, mask=mask)
