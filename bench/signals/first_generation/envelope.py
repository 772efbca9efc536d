"""The burst's power: its level, its two ramps, and what is sent ahead of it."""

import math
from dataclasses import dataclass

import numpy as np

from bench.signals.bursts import DB_PER_RATIO, Ramp, power_of, rising_edge
from bench.signals.findings import Estimate, Findings
from bench.signals.first_generation.baseband import NOISE_CORRELATION, Baseband
from bench.signals.first_generation.demodulation import HalfBits

_SETTLED_S = (0.025, 0.05)
"""The stretch, counted inwards from either end of the burst, whose power is that end's 100 %."""
_OUTSIDE_S = 0.015
_NOISE_LAG_S = 0.0002
_MOST_ENVELOPE_NOISE = 0.07
_LEAD_GAP_S = 0.0006
_LEAD_WINDOWS_S = (0.0001, 0.001, 0.008)
_SHORTEST_LEAD_S = 0.001
_LEAST_RANGE_DB = 50.0
"""A lead-in that shows only noise says something if that noise lies this far below the burst."""
_DEEPEST_DB = 150.0
_STUCK_CAPTURE_S = 0.55
_STUCK_BURST_S = 0.528


@dataclass(frozen=True)
class Envelope:
    noise_mw: float
    """In the whole band."""
    rise: Ramp | None
    stop_s: Estimate | None
    """In seconds, as the ramp is; None where the capture does not show them."""


def find_envelope(baseband: Baseband, halves: HalfBits) -> Envelope:
    """Each end is timed against the power near it, so that a burst that sags is not taken to end early."""
    noise_mw = _noise_mw(baseband)
    power, times_s = power_of(halves.plateaus), halves.times_s()
    ramps = []
    for end_s, inwards in ((baseband.start_s, 1), (baseband.stop_s, -1)):
        near_s, far_s = sorted(end_s + inwards * inset_s for inset_s in _SETTLED_S)
        if inwards < 0 and far_s > times_s[-1] + _SETTLED_S[0]:
            # The carrier outlasts the message.
            level_mw = float(power_of(baseband.samples[baseband.index(near_s) : baseband.index(far_s)]).mean())
        else:
            start, stop = np.searchsorted(times_s, (near_s, far_s))
            level_mw = float(power[min(start, len(power) - 1) : max(stop, start + 1)].mean())
        ramps.append(_ramp(baseband, end_s, inwards, level_mw, noise_mw) if level_mw > 0 else None)
    return Envelope(noise_mw, ramps[0], ramps[1].high if ramps[1] else None)


def measure_power(found: Findings, baseband: Baseband, halves: HalfBits, envelope: Envelope) -> float:
    """Everything that the envelope shows. Returns the power in milliwatts."""
    start_s = envelope.rise.high.value if envelope.rise else baseband.start_s
    skipped = math.ceil((start_s + _OUTSIDE_S - halves.origin_s) / halves.period_s)
    power = power_of(halves.plateaus[min(max(0, skipped), halves.first) : -1])
    mean_mw = float(power.mean())
    ripple = power[1:] - power[:-1]
    noise_share = math.sqrt(float(ripple @ ripple) / 2) / len(ripple) / mean_mw
    found.values["406.power_dbm"] = Estimate(10 * math.log10(mean_mw), DB_PER_RATIO * math.hypot(noise_share, 1e-4))
    _measure_length(found, baseband, envelope)
    if envelope.rise is None:
        cause = "The capture does not show the burst's beginning"
        found.unmeasured |= dict.fromkeys(("406.start_s", "406.power_rise_s", "406.power_before_dbm"), cause)
    else:
        found.values["406.start_s"] = envelope.rise.high
        found.values["406.power_rise_s"] = between(*envelope.rise)
        _measure_lead_in(found, baseband, envelope.rise.low.value - _LEAD_GAP_S, mean_mw, envelope.noise_mw)
    return mean_mw


def between(start: Estimate, stop: Estimate) -> Estimate:
    return Estimate(stop.value - start.value, math.hypot(start.sigma, stop.sigma))


def _measure_length(found: Findings, baseband: Baseband, envelope: Envelope) -> None:
    """A burst that the capture cuts off has a length only if even the part seen is more than a message needs."""
    start = envelope.rise.high if envelope.rise else Estimate(0.0, 0.0)
    seen = between(start, envelope.stop_s or Estimate(baseband.duration_s, 1 / baseband.rate_hz))
    stuck = round(baseband.duration_s, 4) >= _STUCK_CAPTURE_S and seen.value >= _STUCK_BURST_S
    if stuck or (envelope.rise and envelope.stop_s):
        found.values["406.burst_s"] = seen
    else:
        found.unmeasured["406.burst_s"] = "The capture does not show both ends of the burst"


def _noise_mw(baseband: Baseband) -> float:
    """From the ripple on the preamble's power, which the beacon's phase noise does not reach."""
    start, stop = (baseband.index(baseband.start_s + inset_s) for inset_s in _SETTLED_S)
    power = power_of(baseband.samples[start:stop]).astype(np.float64)
    lag = max(2, round(_NOISE_LAG_S * baseband.rate_hz))
    ripple = power[lag:] - power[:-lag]
    mean_mw = float(power.mean())
    return mean_mw - math.sqrt(max(0.0, mean_mw**2 - float(ripple @ ripple) / (2 * len(ripple))))


def _ramp(baseband: Baseband, end_s: float, inwards: int, level_mw: float, noise_mw: float) -> Ramp | None:
    """Noise is averaged before the magnitude is taken, where it would otherwise lift the envelope."""
    start, stop = sorted(baseband.index(end_s + inwards * inset_s) for inset_s in (-_OUTSIDE_S, _SETTLED_S[0]))
    noise = math.sqrt(noise_mw / level_mw / 2)
    width = min(math.ceil(NOISE_CORRELATION * (noise / _MOST_ENVELOPE_NOISE) ** 2), (stop - start) // 20)
    if width > 1:
        sums = baseband.sums[start:stop]
        amplitude = np.abs(sums[width:] - sums[:-width]) / (width * math.sqrt(level_mw))
        noise, origin = noise * math.sqrt(NOISE_CORRELATION / width), start + (width + 1) / 2
    else:
        amplitude, origin = np.abs(baseband.samples[start:stop]) / math.sqrt(level_mw), start
    ramp = rising_edge(amplitude[::inwards], noise, max(width, NOISE_CORRELATION))
    if ramp is None:
        return None
    origin += 0 if inwards > 0 else len(amplitude) - 1
    return Ramp(*(Estimate((origin + inwards * at) / baseband.rate_hz, sigma / baseband.rate_hz) for at, sigma in ramp))


def _measure_lead_in(found: Findings, baseband: Baseband, until_s: float, burst_mw: float, noise_mw: float) -> None:
    """The highest level at any frequency in the capture, read in the window in which it stands clearest of noise."""
    if until_s < _SHORTEST_LEAD_S:
        found.unmeasured["406.power_before_dbm"] = "The capture begins too close to the burst"
        return
    lead = power_of(baseband.samples[: baseband.index(until_s + _LEAD_WINDOWS_S[0] / 2)])
    sums = np.concatenate(([0.0], lead.cumsum(dtype=np.float64)))
    peaks = []
    for window_s in _LEAD_WINDOWS_S:
        width = min(max(1, round(window_s * baseband.rate_hz)), len(lead))
        peak_mw = max(float((sums[width:] - sums[:-width]).max()) / width, burst_mw * 10 ** (-_DEEPEST_DB / 10))
        peaks.append(Estimate(peak_mw, math.sqrt(2 * peak_mw * noise_mw * NOISE_CORRELATION / width)))
    peak_mw, sigma_mw = max(peaks, key=lambda peak: peak.value - 3.5 * peak.sigma)
    if peak_mw - 3.5 * sigma_mw > 2 * noise_mw:
        share = math.hypot(1.5 * sigma_mw, noise_mw, 0.002 * peak_mw) / peak_mw
        found.values["406.power_before_dbm"] = Estimate(10 * math.log10(peak_mw), DB_PER_RATIO * share)
    elif (range_db := 10 * math.log10(burst_mw / peaks[0].value)) >= _LEAST_RANGE_DB:
        found.values["406.power_before_dbm"] = Estimate(10 * math.log10(peaks[0].value), 0.5)
    else:
        found.unmeasured["406.power_before_dbm"] = (
            f"Noise peaks {range_db:.0f} dB below the burst hide what is sent ahead of it; "
            f"{_LEAST_RANGE_DB:.0f} dB is needed"
        )
