"""Frequency stability over consecutive bursts (C/S T.001 2.3.1)."""

import math
from collections.abc import Sequence

from bench.signals.findings import Estimate, Findings, UnusableCaptureError

_FEWEST_BURSTS = 3


def stability(
    times_s: Sequence[float], f1: Sequence[Estimate], f2: Sequence[Estimate], f3: Sequence[Estimate]
) -> Findings:
    """Nominal frequency, short-term stability, and the slope and residual of one window of bursts.

    The frequencies are absolute. The sigmas are what the readings' own noise does to the results.
    """
    count = len(times_s)
    if not count == len(f1) == len(f2) == len(f3):
        raise ValueError("Each burst needs a time and three frequencies")
    if count < _FEWEST_BURSTS or min(times_s) == max(times_s):
        raise UnusableCaptureError("too-short", f"Stability needs {_FEWEST_BURSTS} or more bursts at different times")
    if not math.isfinite(sum(times_s) + sum(map(sum, (*f1, *f2, *f3)))):
        raise UnusableCaptureError("unreadable", "A burst's time or frequency is not a number")
    nominal_hz = math.fsum([reading.value for reading in f1]) / count
    found = Findings({"406.nominal_frequency_hz": Estimate(nominal_hz, math.hypot(*[f.sigma for f in f1]) / count)})
    if nominal_hz < 1e6:
        cause = "The capture's centre frequency is not known"
        found.unmeasured = dict.fromkeys(("406.short_term", "406.slope_per_min", "406.residual"), cause)
        return found

    mean_s, mean_hz = sum(times_s) / count, math.fsum([reading.value for reading in f2]) / count
    minutes = [(time_s - mean_s) / 60 for time_s in times_s]
    shifts = [(reading.value - mean_hz) / nominal_hz for reading in f2]
    sigmas = [reading.sigma / nominal_hz for reading in f2]
    spread = _dot(minutes, minutes)
    slope = _dot(minutes, shifts) / spread
    slope_sigma = math.hypot(*[minute * sigma for minute, sigma in zip(minutes, sigmas, strict=True)]) / spread
    residuals = [shift - slope * minute for shift, minute in zip(shifts, minutes, strict=True)]
    scale = math.sqrt(2) * nominal_hz
    steps = [(early.value - late.value) / scale for early, late in zip(f2, f3, strict=True)]
    step_sigmas = [math.hypot(early.sigma, late.sigma) / scale for early, late in zip(f2, f3, strict=True)]
    found.values["406.short_term"] = _rms(steps, step_sigmas)
    found.values["406.slope_per_min"] = Estimate(slope, slope_sigma)
    found.values["406.residual"] = _rms(residuals, sigmas)
    return found


def _dot(left: list[float], right: list[float]) -> float:
    return sum([a * b for a, b in zip(left, right, strict=True)])


def _rms(values: list[float], sigmas: list[float]) -> Estimate:
    """Noise both scatters a root mean square and raises it. Nothing is subtracted: the rise goes into sigma."""
    root_count = math.sqrt(len(values))
    rms, noise = math.hypot(*values) / root_count, math.hypot(*sigmas) / root_count
    most_noise_squared = noise**2 * (1 + 2 * math.sqrt(2) / root_count)
    greatest_rise = rms - math.sqrt(max(0.0, rms**2 - most_noise_squared))
    return Estimate(rms, math.hypot(noise / root_count, greatest_rise / 2))
