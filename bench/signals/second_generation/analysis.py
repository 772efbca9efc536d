"""Every measurement on a burst, and on each burst of a recording.

One transform finds the carrier roughly and brings the burst to four samples a chip. The signal times its conjugate two
chips earlier is correlated with the normal and the self-test code; that product depends on neither carrier nor data, so
there is no search over frequency. The despread I channel gives the carrier's phase. A least-squares fit then finds each
channel's chip shape, and each symbol's gains, phase and timing.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.bursts import Excerpt, delayed, loudest_between
from bench.signals.common.breaks import withhold_broken
from bench.signals.common.checks import checked_iq, refuse_clipped
from bench.signals.common.constants import DB_PER_RATIO
from bench.signals.common.dc_offset import MAY_BE_OFFSET, SAME_FREQUENCY_HZ, dc_offset, offset_remark
from bench.signals.common.power import energy_of
from bench.signals.findings import Curve, Estimate, Findings, Samples, UnusableCaptureError, thinned
from bench.signals.masks import Mask
from bench.signals.second_generation import modulation, spectrum
from bench.signals.second_generation.acquisition import Lock
from bench.signals.second_generation.baseband import CHIP_SAMPLES, Baseband
from bench.signals.second_generation.codes import CHIP_RATE_HZ, PREAMBLE_SYMBOLS, SYMBOL_CHIPS, SYMBOLS
from bench.signals.second_generation.demodulation import Symbols, demodulate
from bench.signals.second_generation.edges import FALLING, RISING, Edge, envelope_edge, sharpened
from bench.signals.second_generation.quiet import Noise, Quiet, noise_ceiling
from bench.signals.second_generation.search import LONGEST_S, MARGIN_S, find_burst, rough_spans

_SLOWEST_HZ = 2 * CHIP_RATE_HZ
_QUIET_FROM_S = 0.025
_ROUGH_S = 0.002  # how far the burst finder's edges may be off
_SETTLING_S = 0.0002
_STUCK_BURST_S = 1.02  # one that is still on so long after its chips have run out is given the length seen
_LEAST_SYMBOL_SHARE = 0.15
_SURVIVE_A_BREAK = (
    "406.power_dbm",
    "406.start_s",
    "406.power_rise_s",
    "406.power_fall_s",
    "406.power_before_dbm",
    "406.frame_sync",
)
_CONTENT = ("406.bch_valid", "406.hex_id")
_UNDISTORTED_EVM = 0.003
_RESIDUAL_MARGIN = 1.1  # what the fit leaves may read this much below the noise
_NOISIEST_SYMBOL = 0.05  # the variance of its gain; the phase cannot be followed much beyond this


def analyze_burst(
    samples: NDArray[Any],
    rate_hz: float,
    center_hz: float,
    *,
    mask: Mask | None = None,
    nominal_hz: float | None = None,
    band_hz: float = 50e3,
    curves: bool = True,
    earlier: Excerpt | None = None,
) -> Findings:
    """Measure and decode the strongest burst in one capture.

    The mask and the band of ±`band_hz` lie about `nominal_hz`, or about the measured carrier where that or the
    capture's centre is unknown. `earlier` is the loudest part of the pause before the capture.
    """
    _check_settings(rate_hz, center_hz, nominal_hz or 0.0, band_hz)
    raw = checked_iq(samples)
    offset = dc_offset(raw, rate_hz)
    samples = raw - np.complex64(offset) if offset else raw
    start, stop, baseband, lock = find_burst(samples, rate_hz)
    rise, fall = envelope_edge(samples, rate_hz, start, RISING), envelope_edge(samples, rate_hz, stop, FALLING)
    duration_s = len(samples) / rate_hz
    steady_s = _settled_s(rise, start / rate_hz, RISING, 0), _settled_s(fall, stop / rate_hz, FALLING, duration_s)
    symbols = _demodulate(baseband, lock, steady_s, cut=stop == len(samples))
    rise, fall = sharpened(rise, RISING, baseband, symbols), sharpened(fall, FALLING, baseband, symbols)

    findings = Findings()
    carrier_hz = modulation.measure_carrier(findings, baseband, symbols, center_hz)
    steady = slice(round(steady_s[0] * rate_hz), round(steady_s[1] * rate_hz))
    if not _is_undistorted(symbols):
        refuse_clipped(raw[steady])
    middle_hz = nominal_hz - center_hz if nominal_hz and center_hz else carrier_hz
    doubtful = bool(offset) and abs(carrier_hz) < SAME_FREQUENCY_HZ
    quiet = _measure_quiet(
        findings, raw if doubtful else samples, rate_hz, (start, stop), earlier, (middle_hz, band_hz)
    )
    residual_per_hz = symbols.residual_per_hz * baseband.power_mw
    if quiet:
        noise = quiet.noise(_RESIDUAL_MARGIN * residual_per_hz)
    else:
        noise = noise_ceiling(baseband.spectrum, rate_hz, residual_per_hz)
    power_mw = _measure_power(findings, samples[steady], rate_hz, noise)
    if offset:
        findings.remarks.append(offset_remark(offset, power_mw))
    if doubtful:
        findings.notes["406.power_before_dbm"] = MAY_BE_OFFSET
    _measure_edges(findings, rise, fall)
    if rise and stop == len(samples) and (seen_s := duration_s - rise.high_s.value) >= _STUCK_BURST_S:
        findings.values["406.burst_s"] = Estimate(seen_s, math.hypot(rise.high_s.sigma, 1 / rate_hz))
        del findings.unmeasured["406.burst_s"]
    modulation.measure_chip_clock(findings, baseband, symbols)
    modulation.measure_quality(findings, symbols, power_mw / baseband.power_mw, noise.over(baseband.power_mw))
    modulation.read_message(findings, symbols, lock.mode, rise.high_s.value if rise else start / rate_hz)
    if start == 0 and symbols.numbers[0] > 0 and _seen_preamble_is_alike(symbols):
        del findings.values["406.preamble_valid"]
        findings.unmeasured["406.preamble_valid"] = "the capture begins after the preamble does"

    if curves or mask is not None:
        offset_hz, levels = spectrum.trace(baseband.spectrum, rate_hz, middle_hz, noise)
    if mask is not None:
        spectrum.measure_mask(findings, baseband.spectrum, offset_hz, levels, mask, noise)
        spectrum.measure_out_of_band(findings, baseband.spectrum, offset_hz, levels, band_hz, noise)
    if (break_s := modulation.find_break_s(baseband, symbols)) is not None:
        withhold_broken(findings, break_s - steady_s[0], _SURVIVE_A_BREAK, _CONTENT)
    if curves:
        spectrum.draw(findings, offset_hz, levels)
        findings.curves["power"] = _power_curve(samples, rate_hz)
    else:
        findings.curves.clear()
    return findings


def analyze_iq(
    samples: Samples,
    rate_hz: float,
    center_hz: float,
    *,
    mask: Mask | None = None,
    nominal_hz: float | None = None,
    band_hz: float = 50e3,
    curves: bool = True,
) -> list[Findings]:
    """The findings of each burst in a recording, timed from its start.

    A burst that cannot be read, among others that can, has `406.bch_valid` unmeasured and nothing else.
    """
    _check_settings(rate_hz, center_hz, nominal_hz or 0.0, band_hz)
    checked_iq(samples[:1])
    margin = round(MARGIN_S * rate_hz)
    offset, pause = dc_offset(samples, rate_hz), 0
    spans = [(max(start - margin, 0), stop + margin) for start, stop in rough_spans(samples, rate_hz, offset)]
    results, refusals = [], []
    for start, stop in spans or [(0, min(len(samples), round(LONGEST_S * rate_hz)))]:
        try:
            found = analyze_burst(
                samples[start:stop],
                rate_hz,
                center_hz,
                mask=mask,
                nominal_hz=nominal_hz,
                band_hz=band_hz,
                curves=curves,
                earlier=loudest_between(samples, rate_hz, pause, start, offset),
            )
            results.append(delayed(found, start / rate_hz, {"power", "frequency"}))
        except UnusableCaptureError as refusal:
            refusals.append(UnusableCaptureError(refusal.defect, str(refusal)))  # without the frames and their arrays
            results.append(Findings(unmeasured={"406.bch_valid": f"at {start / rate_hz:.1f} s: {refusal}"}))
        pause = stop
    if len(refusals) == len(results):
        raise refusals[0]
    return results


def _check_settings(rate_hz: float, *frequencies_hz: float) -> None:
    if not _SLOWEST_HZ <= rate_hz < math.inf:
        raise UnusableCaptureError("too-slow", f"{rate_hz:g} samples a second cannot hold the chips: use 96000 or more")
    if not all(map(math.isfinite, frequencies_hz)):
        raise UnusableCaptureError("unreadable", "The centre, nominal frequency or band is not a number")


def _settled_s(edge: Edge | None, rough_s: float, direction: int, limit_s: float) -> float:
    """A time just inside the burst at which the ramp is over; `limit_s` is the capture's end on that side."""
    if edge is None:
        return rough_s + direction * (_SETTLING_S if rough_s == limit_s else _ROUGH_S)
    return edge.high_s.value + direction * min(_SETTLING_S + edge.length_s.value / 2 + edge.high_s.sigma, _ROUGH_S)


def _demodulate(baseband: Baseband, lock: Lock, steady_s: tuple[float, float], *, cut: bool) -> Symbols:
    first, last = baseband.position(steady_s[0]), min(baseband.position(steady_s[1]), len(baseband.samples))
    inside = np.minimum(lock.middles - first, last - lock.middles) / (SYMBOL_CHIPS * CHIP_SAMPLES) + 0.5
    numbers = np.flatnonzero(inside >= _LEAST_SYMBOL_SHARE)
    if cut and SYMBOLS - 1 not in numbers:
        raise UnusableCaptureError("too-short", "The capture ends before the message does")
    if len(numbers) < PREAMBLE_SYMBOLS:
        raise UnusableCaptureError("unreadable", "The burst ends before its message begins")
    symbols = demodulate(baseband, lock, numbers, (first, last))
    if symbols.gain_variances(symbols.residual_per_hz).min() > _NOISIEST_SYMBOL:
        raise UnusableCaptureError("unreadable", "The code is there, but the symbols do not stand out when despread")
    return symbols


def _is_undistorted(symbols: Symbols) -> bool:
    """Computed chips on a carrier that stands still reach the same peak again and again, and only look clipped."""
    return bool(symbols.residual_per_hz * CHIP_RATE_HZ < _UNDISTORTED_EVM**2 * symbols.powers.sum())


def _seen_preamble_is_alike(symbols: Symbols) -> bool:
    signs = symbols.signs[:, symbols.numbers < PREAMBLE_SYMBOLS]
    return bool((signs == signs[:, :1]).all())


def _measure_quiet(
    findings: Findings,
    samples: NDArray[np.complex64],
    rate_hz: float,
    span: tuple[int, int],
    earlier: Excerpt | None,
    band: tuple[float, float],
) -> Quiet | None:
    """Adds the level away from the burst, and returns the capture's quiet stretches."""
    (start, stop), (middle_hz, band_hz), guard = span, band, round(_QUIET_FROM_S * rate_hz)
    before, after = samples[: max(start - guard, 0)], samples[stop + guard :]
    quiet = Quiet.of([before, after], rate_hz)
    if not (quiet and len(before) and np.abs(quiet.frequency_hz - middle_hz).min() < band_hz):
        findings.unmeasured["406.power_before_dbm"] = "the capture holds too little of the band before the burst"
        return quiet
    findings.values["406.power_before_dbm"] = level = quiet.highest_dbm(middle_hz, band_hz)
    if earlier and (pause := Quiet.of([earlier.samples], rate_hz)):
        louder = pause.highest_dbm(middle_hz, band_hz)
        if louder.value > level.value + 2 * math.hypot(level.sigma, louder.sigma):
            findings.values["406.power_before_dbm"] = louder
            ahead_s = (start - len(earlier.samples) / 2) / rate_hz - earlier.start_s
            findings.notes["406.power_before_dbm"] = f"Highest {ahead_s:.2f} s before the burst."
    return quiet


def _measure_power(findings: Findings, steady: NDArray[np.complex64], rate_hz: float, noise: Noise) -> float:
    """Adds the mean power less the noise, and returns it in milliwatts."""
    total_mw = energy_of(steady) / len(steady)
    least_mw, most_mw = noise.least_per_hz * noise.width_hz, noise.most_per_hz * noise.width_hz
    power_mw = max(total_mw - (least_mw + most_mw) / 2, total_mw / 100)
    scatter_mw = math.sqrt(2 * total_mw * noise.most_per_hz * rate_hz / len(steady))
    # The noise lies anywhere between its two bounds, which are √12 sigmas apart.
    sigma = math.hypot((most_mw - least_mw) / math.sqrt(12), noise.sigma_per_hz * noise.width_hz, scatter_mw) / power_mw
    # The interval is lopsided in decibels: its lower side is the longer.
    sigma_db = -DB_PER_RATIO * math.log1p(-min(2 * math.hypot(sigma, 1e-4), 0.99)) / 2
    findings.values["406.power_dbm"] = Estimate(10 * math.log10(power_mw), sigma_db)
    return power_mw


def _measure_edges(findings: Findings, rise: Edge | None, fall: Edge | None) -> None:
    cause = "the capture does not show the burst's {} clear of the noise"
    if rise:
        findings.values |= {"406.start_s": rise.high_s, "406.power_rise_s": rise.length_s}
    else:
        findings.unmeasured |= dict.fromkeys(("406.start_s", "406.power_rise_s", "406.burst_s"), cause.format("start"))
    if fall:
        findings.values["406.power_fall_s"] = fall.length_s
    else:
        findings.unmeasured |= dict.fromkeys(("406.power_fall_s", "406.burst_s"), cause.format("end"))
    if rise and fall:
        length_s = fall.high_s.value - rise.high_s.value
        findings.values["406.burst_s"] = Estimate(length_s, math.hypot(rise.high_s.sigma, fall.high_s.sigma))


def _power_curve(samples: NDArray[np.complex64], rate_hz: float) -> Curve:
    """Averaged over two chips."""
    width = round(2 * rate_hz / CHIP_RATE_HZ)
    rows = samples[: len(samples) // width * width].view(np.float32).reshape(-1, 2 * width)
    power_mw = np.einsum("ij,ij->i", rows, rows).astype(np.float64) / width
    level_dbm = 10 * np.log10(np.maximum(power_mw, 1e-12 * power_mw.max()))
    return thinned((np.arange(len(power_mw)) + 0.5) * width / rate_hz, level_dbm)
