"""The beacon's flashing light, from a calibrated photodiode."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.arrays import runs
from bench.signals.common.checks import LARGEST_SAMPLE, checked
from bench.signals.common.constants import TINY
from bench.signals.findings import Estimate, Findings, UnusableCaptureError, thinned

Trace = NDArray[np.float64]

EYE_S = 0.2  # Blondel and Rey's constant; pulses closer together than this are seen as one flash
EDGE_SHARE = 0.1  # a flash lasts from the first to the last time it is above this share of its peak
FAINTEST_SHARE = 0.01  # of the brightest flash
NOISE_SIGMAS = 6.5
CLEAR_SIGMAS = 100  # averaging stops once the peak stands this far above the noise
FEWEST_POINTS = 5  # above half the peak, in one pulse
DARK_BLOCK_S = 0.02  # holds whole cycles of the flicker of mains lighting, or nearly
LONGEST_AVERAGE_S = 0.003
WORST_OF_FEW = 1.25  # the worst of a few equal readings strays further than one reading does


@dataclass(frozen=True)
class _Record:
    """Intensity above the dark level, as sampled and as averaged over `width` points for finding edges."""

    cd: Trace
    smooth_cd: Trace
    width: int
    rate_hz: float
    noise_cd: float
    smooth_noise_cd: float
    level_sigma_cd: float
    """What averaging does not remove: the error of the dark level, and rounding that noise does not dither."""


def analyze(volts: NDArray[Any], rate_hz: float, *, candela_per_volt: float, step_v: float = 0.0) -> Findings:
    """Effective intensity, rate, length and peak of the flashes. `step_v` is the converter's resolution."""
    cd = _checked_cd(volts, rate_hz, candela_per_volt, step_v)
    record, flashes = _find_flashes(cd, rate_hz, abs(step_v * candela_per_volt))
    whole = _whole(record, flashes)
    _check_not_clipped(record)
    intensities = [_effective(record, flash) for flash in whole]
    weakest = intensities.index(min(intensities))

    findings = Findings()
    findings.values["light.effective_cd"] = intensities[weakest]
    findings.values["light.peak_cd"] = max(_peak(record, flash) for flash in whole)
    if all(EDGE_SHARE * record.smooth_cd[flash].max() > 5 * record.smooth_noise_cd for flash in whole):
        findings.values["light.flash_s"] = max(_length(record, flash) for flash in whole)
    else:
        findings.unmeasured["light.flash_s"] = "the edges of a flash are lost in the noise"
    if rate := _rate(record, flashes):
        findings.values["light.rate_per_min"] = rate
    else:
        findings.unmeasured["light.rate_per_min"] = "the record holds the start of only one flash"

    shown = _widened(whole[weakest], (whole[weakest].stop - whole[weakest].start) // 4)
    findings.curves["flash"] = thinned(
        (np.arange(*shown.indices(len(cd))) - whole[weakest].start) / rate_hz, record.cd[shown]
    )
    return findings


def _checked_cd(volts: NDArray[Any], rate_hz: float, candela_per_volt: float, step_v: float) -> Trace:
    if not (0 < abs(candela_per_volt) < LARGEST_SAMPLE and math.isfinite(step_v)):
        raise UnusableCaptureError("unreadable", "The photodiode's calibration or resolution is not a usable number.")
    if not FEWEST_POINTS <= rate_hz * DARK_BLOCK_S < math.inf:
        raise UnusableCaptureError("too-slow", f"{rate_hz:g} points a second cannot show a flash.")
    if len(volts) < 3 * EYE_S * rate_hz:
        raise UnusableCaptureError("too-short", f"A record of {len(volts) / rate_hz:.3g} s cannot hold a whole flash.")
    return checked(volts, np.float64) * candela_per_volt


def _widened(span: slice, points: int) -> slice:
    return slice(max(span.start - points, 0), span.stop + points)


def _darkest(trace: Trace, rate_hz: float) -> Trace:
    """The darker blocks of a record: enough to start from, since the light may be on for most of the time."""
    size = round(DARK_BLOCK_S * rate_hz)
    blocks = trace[: len(trace) // size * size].reshape(-1, size)
    darkest: Trace = blocks[np.argsort(blocks.mean(axis=1))[: max(len(blocks) // 10, 1)]]
    return darkest


def _averaged(cd: Trace, rate_hz: float, step_cd: float) -> tuple[Trace, int, float]:
    """The record averaged no more than it takes to see the flashes clearly; the width used, and the noise left."""
    from scipy.ndimage import uniform_filter1d

    dark = _darkest(cd, rate_hz)
    dark_cd, choices, width = dark.mean(), [], 1
    while width == 1 or width <= LONGEST_AVERAGE_S * rate_hz:
        smooth = uniform_filter1d(cd, width, mode="reflect") if width > 1 else cd
        # White noise sets a floor, because the darkest blocks were picked for a low mean.
        spread_cd = uniform_filter1d(dark, width, axis=1, mode="wrap").std()
        noise_cd = max(float(spread_cd), max(float(dark.std()), step_cd / 2) / math.sqrt(width), TINY)
        choices.append(((smooth.max() - dark_cd) / noise_cd, width, smooth, noise_cd))
        if choices[-1][0] > CLEAR_SIGMAS:
            break
        width = 3 * width
    _, width, smooth, noise_cd = max(choices, key=lambda choice: choice[:2])
    return smooth, width, noise_cd


def _find_flashes(cd: Trace, rate_hz: float, step_cd: float) -> tuple[_Record, list[slice]]:
    dark_steps_cd = np.abs(np.diff(_darkest(cd, rate_hz)))
    if not step_cd and dark_steps_cd.any():
        step_cd = float(dark_steps_cd[dark_steps_cd > 0].min())
    smooth, width, smooth_noise_cd = _averaged(cd, rate_hz, step_cd)
    dark_cd = float(smooth[smooth <= _darkest(smooth, rate_hz).mean() + NOISE_SIGMAS * smooth_noise_cd].mean())
    above_cd = max(NOISE_SIGMAS * smooth_noise_cd, FAINTEST_SHARE * (smooth.max() - dark_cd), 1e-9 * abs(dark_cd))
    pulses = runs(smooth > dark_cd + above_cd)
    if not len(pulses):
        raise UnusableCaptureError("no-signal", "The photodiode shows no flash: the light is off or steady.")
    trains = np.split(pulses, np.flatnonzero(pulses[1:, 0] - pulses[:-1, 1] >= EYE_S * rate_hz) + 1)
    flashes = [slice(int(train[0, 0]), int(train[-1, 1])) for train in trains]

    unlit = np.ones(len(cd), dtype=np.bool_)
    for flash in flashes:
        unlit[_widened(flash, round(EYE_S * rate_hz / 4))] = False
    if unlit.sum() < EYE_S * rate_hz / 2:
        raise UnusableCaptureError("no-signal", "The light is steady or flickers: it has no separate flashes.")
    dark_cd, noise_cd = float(cd[unlit].mean()), float(cd[unlit].std())
    level_sigma_cd = math.hypot(noise_cd / math.sqrt(unlit.sum()), _rounding_sigma_cd(step_cd, noise_cd))
    return _Record(cd - dark_cd, smooth - dark_cd, width, rate_hz, noise_cd, smooth_noise_cd, level_sigma_cd), flashes


def _rounding_sigma_cd(step_cd: float, noise_cd: float) -> float:
    """The error of a difference between two steady levels; noise of half a step or more dithers it away."""
    if noise_cd >= 2 * step_cd:
        return 0.0
    dither = max((noise_cd / step_cd) ** 2 - 1 / 4, 0.0)  # a level between two codes shows half a step by itself
    return step_cd / math.sqrt(6) * math.exp(-2 * math.pi**2 * dither)


def _whole(record: _Record, flashes: list[slice]) -> list[slice]:
    """The flashes with enough dark on both sides to show that no pulse of theirs is missing."""
    margin = EYE_S * record.rate_hz
    whole = [flash for flash in flashes if margin <= flash.start and flash.stop <= len(record.cd) - margin]
    if not whole:
        if max(flash.stop - flash.start for flash in flashes) > len(record.cd) / 2:
            raise UnusableCaptureError("no-signal", "The light is steady: it does not flash.")
        raise UnusableCaptureError("too-short", "The record holds no whole flash, only one at its very start or end.")
    return whole


def _check_not_clipped(record: _Record) -> None:
    """A top without the noise that the dark has is the end of the instrument's range."""
    dark = _darkest(record.cd, record.rate_hz)
    repeat_chance = float(np.mean(dark[:, 1:] == dark[:, :-1]))
    tops = runs(record.cd == record.cd.max())
    if repeat_chance < 0.35 and np.diff(tops).max() > 30:
        raise UnusableCaptureError("clipped", "The flashes are clipped: widen the oscilloscope's range.")


def _effective(record: _Record, flash: slice) -> Estimate:
    """Blondel-Rey intensity, with the limits of the integral that make it greatest (Douglas's rule)."""
    cd = record.cd[_widened(flash, round(EYE_S * record.rate_hz / 2))]
    eye = EYE_S * record.rate_hz
    first, stop, effective_cd = 0, len(cd), cd.sum() / (eye + len(cd))
    for _ in range(8):  # Dinkelbach's iteration, which settles in three or four rounds
        excess = np.append(0.0, np.cumsum(cd - effective_cd))
        stop = int(np.argmax(excess - np.minimum.accumulate(excess)))
        first = int(np.argmin(excess[: stop + 1]))
        effective_cd = cd[first:stop].sum() / (eye + stop - first)

    # A steep edge lies anywhere between two points, and every pulse of a train may share the same error.
    smooth = record.smooth_cd[flash]
    pulses = runs(smooth > smooth.max() / 2)
    if np.diff(pulses).max() < FEWEST_POINTS:
        raise UnusableCaptureError(
            "too-slow", f"A flash has fewer than {FEWEST_POINTS} points at {record.rate_hz:g} points a second."
        )
    steps_cd = np.abs(np.diff(cd))
    steep_cd = steps_cd[steps_cd > NOISE_SIGMAS * record.noise_cd]
    sampling = max(np.sum(steep_cd**2) * len(pulses) / 12, smooth.max() ** 2 / 6 * (record.width > 1))
    points = stop - first
    variance = sampling + points * record.noise_cd**2 + (points * record.level_sigma_cd) ** 2
    return Estimate(float(effective_cd), WORST_OF_FEW * math.sqrt(variance) / (eye + points))


def _peak(record: _Record, flash: slice) -> Estimate:
    """The middle of the points that noise could have made the highest, so that a flat top is not read high."""
    smooth = record.smooth_cd[_widened(flash, record.width)]
    top = int(smooth.argmax())
    peak_cd = float(np.median(smooth[smooth >= smooth[top] - 6 * record.smooth_noise_cd]))
    missed_cd = smooth[top] - smooth[[max(top - record.width, 0), min(top + record.width, len(smooth) - 1)]].max()
    return Estimate(peak_cd, math.hypot(2 * record.smooth_noise_cd, missed_cd / 2, record.level_sigma_cd))


def _bounds(record: _Record, flash: slice, share: float) -> tuple[Estimate, Estimate]:
    """The first and the last point above a share of the peak, each as uncertain as the noise makes it."""
    around = _widened(flash, round(EYE_S * record.rate_hz / 4))
    smooth, level_cd = record.smooth_cd[around], share * _peak(record, flash).value
    doubt_cd = min(3 * math.hypot(record.smooth_noise_cd, record.level_sigma_cd), 0.4 * level_cd)

    def rise(trace: Trace) -> tuple[int, float]:
        # Counting the points below the level is not biased by noise, as the first crossing would be.
        maybe, surely = (int(np.argmax(trace >= level_cd + shift)) for shift in (-doubt_cd, doubt_cd))
        at = maybe + int(np.count_nonzero(trace[maybe:surely] < level_cd))
        return at, math.hypot((surely - maybe) / 4, 0.4 * record.width)

    (lead, lead_sigma), (tail, tail_sigma) = rise(smooth), rise(smooth[::-1])
    return Estimate(around.start + lead, lead_sigma), Estimate(around.start + len(smooth) - 1 - tail, tail_sigma)


def _length(record: _Record, flash: slice) -> Estimate:
    first, last = _bounds(record, flash, EDGE_SHARE)
    return Estimate(
        (last.value - first.value + 1) / record.rate_hz, math.hypot(first.sigma, last.sigma) / record.rate_hz
    )


def _rate(record: _Record, flashes: list[slice]) -> Estimate | None:
    """From the first start to the last; over the whole record if the light starts late or gives up."""
    starts = [_bounds(record, flash, 0.5)[0] for flash in flashes if flash.start >= EYE_S * record.rate_hz]
    if len(starts) < 2:
        return None
    minute = 60 * record.rate_hz
    points = starts[-1].value - starts[0].value
    if max(flashes[0].start, len(record.cd) - flashes[-1].stop) > 1.5 * points / (len(starts) - 1):
        return Estimate(len(flashes) * minute / len(record.cd), minute / len(record.cd) / math.sqrt(12))
    per_min = (len(starts) - 1) * minute / points
    return Estimate(per_min, per_min * math.hypot(starts[0].sigma, starts[-1].sigma) / points)
