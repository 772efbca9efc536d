"""Every measurement of a first-generation burst in I/Q."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.bursts import Excerpt, delayed, find_bursts, loudest_between
from bench.signals.common.breaks import withhold_broken
from bench.signals.common.dc_offset import dc_offset, offset_remark
from bench.signals.common.power import power_of
from bench.signals.findings import Curve, Estimate, Findings, Samples, UnusableCaptureError, thinned
from bench.signals.first_generation.baseband import SHORTEST_BURST_S, Baseband, in_band, refuse_slow, tune
from bench.signals.first_generation.carrier import Carrier, follow_carrier, measure_levels
from bench.signals.first_generation.demodulation import demodulate
from bench.signals.first_generation.edges import Edges, measure_bit_rate, time_edges
from bench.signals.first_generation.envelope import Envelope, between, find_envelope, measure_power
from bench.signals.first_generation.frame import SYNC_BITS, add_message, is_inverted, is_whole
from bench.signals.first_generation.shape import measure_shape
from bench.signals.first_generation.spectrum import measure_mask
from bench.signals.masks import Mask

_WINDOWS_S = (0.012, 0.1, 0.0)
_S2_BIT = 23
_LONGEST_BURST_S = 0.7
_MARGIN_S = 0.025
_PLOTTED_BITS = (-1, 4)
_SURVIVE_A_BREAK = (
    "406.power_dbm",
    "406.power_high_db",
    "406.power_low_db",
    "406.start_s",
    "406.power_rise_s",
    "406.power_before_dbm",
)
_CONTENT = ("406.bch_valid", "406.hex_id", "406.frame_sync", "406.bits", "406.bit_sync", "406.polarity")


def analyze_burst(
    samples: NDArray[Any],
    rate_hz: float,
    center_hz: float,
    *,
    windows_s: Sequence[float] = _WINDOWS_S,
    s2_bit: int = _S2_BIT,
    mask: Mask | None = None,
    curves: bool = True,
    earlier: Excerpt | None = None,
) -> Findings:
    """Measure and decode the one burst in a capture.

    `windows_s` places the frequency windows: S1's start after the preamble's, their length, and the gap from S2 to
    S3. S2 starts with bit `s2_bit`. `earlier` is the loudest part of the pause before the capture.
    """
    baseband = tune(samples, rate_hz)
    halves = demodulate(baseband)
    envelope = find_envelope(baseband, halves)
    carrier = follow_carrier(halves)
    edges = time_edges(baseband, halves, carrier)

    found = Findings()
    power_mw = envelope.power_mw.value
    _add_remarks(found, baseband, power_mw)
    if earlier:
        earlier = earlier._replace(samples=in_band(baseband, earlier.samples, rate_hz))
    measure_power(found, baseband, envelope, earlier)
    _read_bits(found, halves.bits, edges, cut_off=envelope.stop_s is None and "406.burst_s" not in found.values)
    _measure_timing(found, envelope, edges, len(halves.signs))
    starts_s = _window_starts_s(baseband, envelope, edges, windows_s, s2_bit)
    _measure_frequencies(found, carrier, center_hz + baseband.offset_hz, starts_s, windows_s[1])
    measure_levels(found, carrier)
    measure_shape(found, baseband, carrier, edges, (envelope.noise_mw / power_mw / 2) ** 0.5)
    if mask is not None:
        measure_mask(
            found,
            baseband,
            mask,
            carrier_hz=carrier.mean_offset_hz(),
            curve=curves,
            power_mw=power_mw,
            noise_mw=envelope.noise_mw,
        )
    overrun_s = float(halves.times_s[-1]) if halves.overrun and not found.values["406.bch_valid"] else None
    if (break_s := carrier.bits.jump_s or edges.slip_s() or overrun_s) is not None:
        start_s = envelope.rise.high.value if envelope.rise else baseband.start_s
        withhold_broken(found, break_s - start_s, _SURVIVE_A_BREAK, _CONTENT)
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
    on_unread: Callable[[float], object] = lambda start_s: None,
) -> list[Findings]:
    """One Findings for each burst in a recording, timed from the recording's start.

    Bursts of other kinds are skipped, and `on_unread` is given the time of each. If there is no other, the first
    one's defect is raised.
    """
    refuse_slow(rate_hz)
    results: list[Findings] = []
    defect = None
    offset, pause = dc_offset(samples, rate_hz), 0
    spans = find_bursts(
        samples, rate_hz, shortest_s=SHORTEST_BURST_S, longest_s=_LONGEST_BURST_S, margin_s=_MARGIN_S, offset=offset
    )
    for start, stop in spans:
        try:
            earlier = loudest_between(samples, rate_hz, pause, start, offset)
            found = analyze_burst(
                samples[start:stop],
                rate_hz,
                center_hz,
                windows_s=windows_s,
                s2_bit=s2_bit,
                mask=mask,
                curves=curves,
                earlier=earlier,
            )
        except UnusableCaptureError as error:
            defect = defect or error
            on_unread(start / rate_hz + (_MARGIN_S if start else 0.0))
        else:
            results.append(delayed(found, start / rate_hz, {"power", "phase"}))
        pause = stop
    if results:
        return results
    if len(samples) < SHORTEST_BURST_S * rate_hz:
        raise UnusableCaptureError("too-short", "The recording is shorter than a 406 MHz burst")
    raise defect or UnusableCaptureError("no-signal", "No burst is above the noise floor")


def _add_remarks(found: Findings, baseband: Baseband, power_mw: float) -> None:
    if baseband.dc_offset:
        found.remarks.append(offset_remark(baseband.dc_offset, power_mw))
    if baseband.image:
        found.remarks.append(
            f"The burst's mirror image about the capture's centre ({20 * math.log10(abs(baseband.image)):.0f} dBc) "
            "was taken as the receiver's I/Q imbalance and removed."
        )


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
    measure_bit_rate(found, edges)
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
