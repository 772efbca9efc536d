"""Every measurement of a first-generation burst in I/Q."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.bursts import find_bursts
from bench.signals.common.power import power_of
from bench.signals.findings import Curve, Estimate, Findings, Samples, UnusableCaptureError, thinned
from bench.signals.first_generation.baseband import SHORTEST_BURST_S, Baseband, refuse_slow, tune
from bench.signals.first_generation.carrier import Carrier, follow_carrier
from bench.signals.first_generation.demodulation import demodulate
from bench.signals.first_generation.edges import Edges, measure_shape, time_edges
from bench.signals.first_generation.envelope import Envelope, between, find_envelope, measure_power
from bench.signals.first_generation.frame import SYNC_BITS, add_message, is_inverted, is_whole
from bench.signals.first_generation.spectrum import measure_mask
from bench.signals.masks import Mask

_WINDOWS_S = (0.012, 0.1, 0.0)
_S2_BIT = 23
_LONGEST_BURST_S = 0.7
_MARGIN_S = 0.025
_PLOTTED_BITS = (-1, 4)


def analyze_burst(
    samples: NDArray[Any],
    rate_hz: float,
    center_hz: float,
    *,
    windows_s: Sequence[float] = _WINDOWS_S,
    s2_bit: int = _S2_BIT,
    mask: Mask | None = None,
    curves: bool = True,
) -> Findings:
    """Measure and decode the one burst in a capture.

    `windows_s` places the frequency windows: S1's start after the preamble's, their length, and the gap from S2 to
    S3. S2 starts with bit `s2_bit`.
    """
    baseband = tune(samples, rate_hz)
    halves = demodulate(baseband)
    envelope = find_envelope(baseband, halves)
    carrier = follow_carrier(halves)
    edges = time_edges(baseband, halves, carrier)

    found = Findings()
    power_mw = envelope.power_mw.value
    measure_power(found, baseband, envelope)
    _read_bits(found, halves.bits, edges, cut_off=envelope.stop_s is None and "406.burst_s" not in found.values)
    _measure_timing(found, envelope, edges, len(halves.signs))
    starts_s = _window_starts_s(baseband, envelope, edges, windows_s, s2_bit)
    _measure_frequencies(found, carrier, center_hz + baseband.offset_hz, starts_s, windows_s[1])
    found.values["406.phase_positive_rad"] = carrier.positive
    found.values["406.phase_negative_rad"] = carrier.negative
    measure_shape(found, baseband, carrier, edges, (envelope.noise_mw / power_mw / 2) ** 0.5)
    if mask is not None:
        levels = {"power_mw": power_mw, "noise_mw": envelope.noise_mw}
        measure_mask(found, baseband, mask, carrier_hz=carrier.quick_meanfset_hz(), curve=curves, **levels)
    if curves:
        found.curves["power"] = _power_curve(baseband, power_mw)
        found.curves["phase"] = _phase_curve(baseband, carrier, edges)
    return found


def analyze_iq(
    samples: Samples,
    rate_hz: float,
    center_hz: float,
    *,
    windows_s: Sequence[float] = _WINDOWS_S,
    s2_bit: int = _S2_BIT,
    mask: Mask | None = None,
    curves: bool = True,
) -> list[Findings]:
    """One Findings for each burst in a recording, timed from the recording's start.

    Bursts of other kinds are passed over. If there is no other, the first one's defect is raised.
    """
    refuse_slow(rate_hz)
    results: list[Findings] = []
    defect = None
    spans = find_bursts(samples, rate_hz, shortest_s=SHORTEST_BURST_S, longest_s=_LONGEST_BURST_S, margin_s=_MARGIN_S)
    for start, stop in spans:
        try:
            found = analyze_burst(
                samples[start:stop], rate_hz, center_hz, windows_s=windows_s, s2_bit=s2_bit, mask=mask, curves=curves
            )
        except UnusableCaptureError as error:
            defect = defect or error
        else:
            results.append(_delayed(found, start / rate_hz))
    if results:
        return results
    if len(samples) < SHORTEST_BURST_S * rate_hz:
        raise UnusableCaptureError("too-short", "The recording is shorter than a 406 MHz burst")
    raise defect or UnusableCaptureError("no-signal", "No burst stands above the noise")


def _read_bits(found: Findings, bits: list[int], edges: Edges, *, cut_off: bool) -> None:
    inverted = is_inverted(bits)
    if inverted:
        bits = [1 - bit for bit in bits]
    if cut_off and not is_whole(bits):
        raise UnusableCaptureError("too-short", f"The capture ends in bit {len(bits) + 1} of the message")
    found.values["406.bits"] = len(bits)
    found.values["406.polarity"] = not inverted
    found.values["406.bit_sync"] = all(bits[:SYNC_BITS])
    add_message(found, bits, edges.start_s.value)


def _measure_timing(found: Findings, envelope: Envelope, edges: Edges, half_bits: int) -> None:
    period_s, sigma_s = edges.period_s
    found.values["406.bit_rate_hz"] = Estimate(0.5 / period_s, 0.5 * sigma_s / period_s**2)
    found.values["406.message_s"] = Estimate(half_bits * period_s, half_bits * sigma_s)
    if envelope.rise:
        found.values["406.preamble_s"] = between(envelope.rise.high, edges.start_s)
    else:
        found.unmeasured["406.preamble_s"] = found.unmeasured["406.start_s"]


def _window_starts_s(
    baseband: Baseband, envelope: Envelope, edges: Edges, windows_s: Sequence[float], s2_bit: int
) -> dict[str, float]:
    delay_s, length_s, gap_s = windows_s
    s1_s = (envelope.rise.high.value if envelope.rise else baseband.start_s) + delay_s
    s2_s = edges.start_s.value + 2 * (s2_bit - 1) * edges.period_s.value
    return {"406.frequency_hz": s1_s, "406.f2_hz": s2_s, "406.f3_hz": s2_s + length_s + gap_s}


def _measure_frequencies(
    found: Findings, carrier: Carrier, tuned_hz: float, starts_s: dict[str, float], length_s: float
) -> None:
    for name, start_s in starts_s.items():
        if offset := carrier.offset_hz(start_s, length_s):
            found.values[name] = Estimate(tuned_hz + offset.value, offset.sigma)
        else:
            found.unmeasured[name] = "The frequency window reaches outside the burst"


def _power_curve(baseband: Baseband, power_mw: float) -> Curve:
    curve = thinned(np.arange(len(baseband.samples)), power_of(baseband.samples))
    return Curve(curve.x / baseband.rate_hz, 10 * np.log10(np.maximum(curve.y, 1e-12 * power_mw)))


def _phase_curve(baseband: Baseband, carrier: Carrier, edges: Edges) -> Curve:
    start, stop = (baseband.index(edges.start_s.value + 2 * bit * edges.period_s.value) for bit in _PLOTTED_BITS)
    times_s = np.arange(start, stop) / baseband.rate_hz
    turns = np.exp(-1j * np.interp(times_s, carrier.times_s, carrier.phases))
    return thinned(times_s, np.angle(baseband.samples[start:stop] * turns))


def _delayed(found: Findings, delay_s: float) -> Findings:
    if isinstance(start := found.values.get("406.start_s"), Estimate):
        found.values["406.start_s"] = Estimate(start.value + delay_s, start.sigma)
    for name in found.curves.keys() & {"power", "phase"}:
        found.curves[name] = Curve(found.curves[name].x + delay_s, found.curves[name].y)
    found.messages = [dataclasses.replace(message, time_s=message.time_s + delay_s) for message in found.messages]
    return found
