"""The burst's power: its level, its two ramps, and what is sent ahead of it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bench.signals.bursts import Excerpt, Ramp, rising_edge
from bench.signals.common.arrays import moving_mean
from bench.signals.common.constants import DB_PER_RATIO
from bench.signals.common.dc_offset import MAY_BE_OFFSET, SAME_FREQUENCY_HZ
from bench.signals.common.oscillators import tone
from bench.signals.common.power import power_changes, power_of
from bench.signals.findings import Estimate, Findings, UnusableCaptureError
from bench.signals.first_generation.baseband import NOISE_CORRELATION, Baseband, Reals, quick_mean
from bench.signals.first_generation.demodulation import PLATEAU, HalfBits

_SETTLED_S = (0.025, 0.05)
"""The stretch, counted inwards from either end of the burst, whose power is that end's 100 %."""
_OUTSIDE_S = 0.015
_SETTLING_S = 0.005
_POWER_FLOOR = 1e-4
_NOISE_LAG_S = 0.0002
_MOST_ENVELOPE_NOISE = 0.07
_LEAD_GAP_S = 0.0006
_LEAD_WINDOWS_S = (0.0001, 0.001, 0.008)
_SHORTEST_LEAD_S = 0.001
_LEAST_RANGE_DB = 50.0
"""A lead-in that shows only noise says something if that noise lies this far below the burst."""
_DEEPEST_DB = 150.0
_PEAK_SIGMAS = 3.5
"""How far noise lifts the highest of some thousand windows."""
_HIGHEST_WIDENING = 1.8
"""The highest of many equal levels reads up to 3.6 standard deviations high."""
_LEAD_FLOOR = 0.002
_NOISE_PEAK_SIGMA_DB = 0.5
"""The scatter of the noise's highest peak from one capture to the next."""
_STUCK_CAPTURE_S = 0.55
_STUCK_BURST_S = 0.528


@dataclass(frozen=True)
class Envelope:
    """The burst's power and its ends."""

    power_mw: Estimate
    parts_mw: Reals
    parts_s: Reals
    """The power in each bit's time between the ramps, and when that is."""
    noise_mw: float
    """The noise in the whole band."""
    rise: Ramp | None
    stop_s: Estimate | None
    """The ends, both in seconds; None where the capture does not show them."""


def find_envelope(baseband: Baseband, halves: HalfBits) -> Envelope:
    """Each end is timed against the power near it, so that a burst that sags is not taken to end early."""
    power = power_of(baseband.samples)
    noise_mw, ripple = _noise_and_ripple(baseband, power)
    times_s = halves.times_s
    levels_mw, bias_sigma_mw = _plateau_levels(baseband, halves, power, noise_mw)
    ramps = []
    for end_s, inwards in ((baseband.start_s, 1), (baseband.stop_s, -1)):
        early_s, late_s = sorted(end_s + inwards * inset_s for inset_s in _SETTLED_S)
        start, stop = times_s.searchsorted((early_s, late_s))
        if stop < len(times_s):
            level_mw = quick_mean(levels_mw[start:stop])
        else:  # The carrier outlasts the message.
            level_mw = quick_mean(power[baseband.index(early_s) : baseband.index(late_s)]) - noise_mw
        ramps.append(_ramp(baseband, power, end_s, inwards, level_mw, noise_mw, ripple) if level_mw > 0 else None)
    rise, fall = ramps
    settled_s = (rise.high.value if rise else baseband.start_s) + _SETTLING_S
    settled = min(int(times_s.searchsorted(settled_s)), halves.first)
    flat = levels_mw[settled:-1]
    mean_mw, steps = quick_mean(flat), flat[1:] - flat[:-1]
    if not mean_mw > 0:
        raise UnusableCaptureError("no-signal", "No burst is above the noise floor")
    sigma_mw = math.hypot(math.sqrt(steps @ steps / 2) / len(steps), bias_sigma_mw, _POWER_FLOOR * mean_mw)
    parts_mw, parts_s = (flat[1::2] + flat[:-1:2]) / 2, times_s[settled + 1 : -1 : 2] - baseband.start_s
    return Envelope(Estimate(mean_mw, sigma_mw), parts_mw, parts_s, noise_mw, rise, fall.high if fall else None)


def measure_power(found: Findings, baseband: Baseband, envelope: Envelope, earlier: Excerpt | None) -> None:
    """`earlier` is the loudest part of the pause before the capture, tuned as the burst is."""
    power_mw, sigma_mw = envelope.power_mw
    found.values["406.power_dbm"] = Estimate(10 * math.log10(power_mw), DB_PER_RATIO * sigma_mw / power_mw)
    for change_db, note in power_changes(envelope.parts_mw, envelope.parts_s):
        name = "406.power_high_db" if change_db.value > 0 else "406.power_low_db"
        found.values[name], found.notes[name] = change_db, note
    _measure_length(found, baseband, envelope)
    if envelope.rise is None:
        cause = "The capture does not show the burst's beginning"
        found.unmeasured |= dict.fromkeys(("406.start_s", "406.power_rise_s", "406.power_before_dbm"), cause)
    else:
        found.values["406.start_s"] = envelope.rise.high
        found.values["406.power_rise_s"] = between(*envelope.rise)
        _measure_lead_in(found, baseband, envelope, envelope.rise.low.value, earlier)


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


def _noise_and_ripple(baseband: Baseband, power: Reals) -> tuple[float, float]:
    """The noise in milliwatts, and the relative ripple of the amplitude, which a spurious line adds to.

    Both come from the preamble's power, which the beacon's phase noise does not reach.
    """
    start, stop = (baseband.index(baseband.start_s + inset_s) for inset_s in _SETTLED_S)
    steady = power[start:stop].astype(np.float64)
    lag = max(2, round(_NOISE_LAG_S * baseband.rate_hz))
    changes = steady[lag:] - steady[:-lag]
    mean_mw = quick_mean(steady)
    steady -= mean_mw
    noise_mw = mean_mw - math.sqrt(max(0.0, mean_mw**2 - float(changes @ changes) / (2 * len(changes))))
    return noise_mw, math.sqrt(float(steady @ steady) / len(steady)) / (2 * mean_mw + 1e-300)


def _plateau_levels(baseband: Baseband, halves: HalfBits, power: Reals, noise_mw: float) -> tuple[Reals, float]:
    """The signal's power in each plateau, and the uncertainty of the noise that was taken from it.

    The edges are left out, since the capture's filter takes power from them. In the preamble the noise is what the
    mean power has over the power of the mean.
    """
    width = round(PLATEAU[1] * halves.period_s * baseband.rate_hz)
    starts = np.minimum((halves.times_s * baseband.rate_hz - width / 2 + 1).astype(np.intp), len(power) - width - 1)
    bounds = np.add.outer(starts, (0, width)).ravel()
    total_mw = np.add.reduceat(power, bounds)[::2].astype(np.float64) / width
    steady = slice(halves.first // 4, halves.first - 1)
    excess_mw = quick_mean(total_mw[steady] - power_of(halves.plateaus[steady])) + noise_mw * NOISE_CORRELATION / width
    excess_mw = min(excess_mw, 1.2 * noise_mw)  # any more is phase noise, and the beacon's own power
    return total_mw - excess_mw, noise_mw * math.sqrt(2 / (width * halves.first))


def _ramp(
    baseband: Baseband, power: Reals, end_s: float, inwards: int, level_mw: float, noise_mw: float, ripple: float
) -> Ramp | None:
    """Noise is averaged and taken from the power before its root is, or it would lift the foot of the ramp."""
    start, stop = sorted(baseband.index(end_s + inwards * inset_s) for inset_s in (-_OUTSIDE_S, _SETTLED_S[0]))
    noise_share = noise_mw / level_mw
    noise = max(math.sqrt(noise_share / 2 + noise_share**2), ripple)
    width = max(1, min(int(NOISE_CORRELATION * (noise / _MOST_ENVELOPE_NOISE) ** 2), (stop - start) // 20))
    shares, origin = power[start:stop] / level_mw, start + (width - 1) / 2
    if width > 1:
        shares = moving_mean(shares, width)
        noise *= math.sqrt(NOISE_CORRELATION / width)
    amplitude = np.sqrt(np.maximum(shares - noise_share, 0))
    ramp = rising_edge(amplitude[::inwards], math.hypot(noise, _POWER_FLOOR), max(width, NOISE_CORRELATION))
    if ramp is None:
        return None
    origin += 0 if inwards > 0 else len(amplitude) - 1
    return Ramp(*(Estimate((origin + inwards * at) / baseband.rate_hz, sigma / baseband.rate_hz) for at, sigma in ramp))


class _Peak(NamedTuple):
    power_mw: float
    sigma_mw: float
    time_s: float

    @property
    def sure_mw(self) -> float:
        return self.power_mw - _PEAK_SIGMAS * self.sigma_mw


def _measure_lead_in(
    found: Findings, baseband: Baseband, envelope: Envelope, foot_s: float, earlier: Excerpt | None
) -> None:
    """The highest level at any frequency in the capture, read in the window in which it stands clearest of noise."""
    name, burst_mw, noise_mw = "406.power_before_dbm", envelope.power_mw.value, envelope.noise_mw
    if foot_s - _LEAD_GAP_S < _SHORTEST_LEAD_S:
        found.unmeasured[name] = "The capture begins too close to the burst"
        return
    lead = baseband.samples[: baseband.index(foot_s - _LEAD_GAP_S + _LEAD_WINDOWS_S[0] / 2)]
    doubtful = bool(baseband.dc_offset) and abs(baseband.offset_hz) < SAME_FREQUENCY_HZ
    if doubtful:
        lead = lead + baseband.dc_offset * tone(-baseband.offset_hz / baseband.rate_hz, len(lead))
    peaks = _peaks(Excerpt(lead, 0.0), baseband.rate_hz, envelope)
    briefest = peaks[0]
    if earlier:
        peaks += _peaks(earlier, baseband.rate_hz, envelope)
    peak = max(peaks, key=lambda each: each.sure_mw)
    if peak.sure_mw > 2 * noise_mw:
        share = math.hypot(_HIGHEST_WIDENING * peak.sigma_mw, noise_mw, _LEAD_FLOOR * peak.power_mw) / peak.power_mw
        found.values[name] = Estimate(10 * math.log10(peak.power_mw), DB_PER_RATIO * share)
        found.notes[name] = f"Highest {(foot_s - peak.time_s) * 1e3:.1f} ms before the burst."
        if doubtful:
            found.notes[name] += f" {MAY_BE_OFFSET}"
    elif (range_db := 10 * math.log10(burst_mw / briefest.power_mw)) >= _LEAST_RANGE_DB:
        found.values[name] = Estimate(10 * math.log10(briefest.power_mw), _NOISE_PEAK_SIGMA_DB)
    else:
        found.unmeasured[name] = (
            f"Noise peaks {range_db:.0f} dB below the burst hide what is sent ahead of it; "
            f"{_LEAST_RANGE_DB:.0f} dB is needed"
        )


def _peaks(excerpt: Excerpt, rate_hz: float, envelope: Envelope) -> list[_Peak]:
    """The highest mean power in each length of window, shortest first."""
    power, peaks = power_of(excerpt.samples).astype(np.float64), []
    for window_s in _LEAD_WINDOWS_S:
        width = min(max(1, round(window_s * rate_hz)), len(power))
        means = moving_mean(power, width)
        at = int(means.argmax())
        peak_mw = max(float(means[at]), envelope.power_mw.value * 10 ** (-_DEEPEST_DB / 10))
        sigma_mw = math.sqrt(2 * peak_mw * envelope.noise_mw * NOISE_CORRELATION / width)
        peaks.append(_Peak(peak_mw, sigma_mw, excerpt.start_s + (at + width / 2) / rate_hz))
    return peaks
