"""The frequency and amplitude of the two tones, from windows inside runs of equal bits."""

import math
from typing import NamedTuple

import numpy as np

from bench.signals.common.arrays import runs
from bench.signals.common.constants import TINY, Array
from bench.signals.common.scatter import mean_of, regression
from bench.signals.common.stretches import Stretch, departures
from bench.signals.dsc.framing import Call
from bench.signals.dsc.subcarrier import MARK_HZ, SPACE_HZ, Clock
from bench.signals.findings import Estimate

WINDOW_BITS = 3
GUARD_BITS = 0.3
WIDE_GUARD_BITS = 0.75
FEWEST_WINDOWS = 6
OUTLIER_RATIO = 4.0
MOST_STEPS = 10
LARGEST_STEP_HZ = 150.0
SETTLED_HZ = 0.05
MOST_RESIDUAL = 0.5
TONE_FLOOR_HZ = 0.001
AMPLITUDE_FLOOR = 5e-6
COHERENT_RAD = 0.35
COHERENT_BLOCK = 4
FEWEST_COHERENT_STEPS = 25
MOST_RINGING_HZ = 15.0
RINGING_LEFT = 0.02
LONGEST_CLICKS = 2
"""Windows in a row that may be dropped as clicks. More are the transmitter's own doing."""


class Tone(NamedTuple):
    """One tone over a burst, and in each of its windows."""

    frequency_hz: Estimate
    amplitude: Estimate
    times_s: Array
    phases: Array
    offsets: Array  # what the tone rides on in each window: for a phase, that of the carrier
    frequency_stretches: list[Stretch]
    amplitude_stretches: list[Stretch]


class WindowFit(NamedTuple):
    """For each window with a clean tone: its distance from the trial frequency, its amplitude, phase and offset."""

    kept: Array
    steps_hz: Array
    amplitudes: Array
    phases: Array
    offsets: Array
    residual_share: float


def fit_tones(wave: Array, rate_hz: float, start_s: float, calls: list[Call], clock: Clock) -> dict[str, Tone]:
    """Those of "mark" and "space" that can be measured."""
    mark, space = (_fit_tone(wave, rate_hz, start_s, calls, clock, mark=which) for which in (True, False))
    if mark and space:
        mark, space = _refined(mark, space, calls, clock)
    return {name: tone for name, tone in (("mark", mark), ("space", space)) if tone}


def _refined(mark: Tone, space: Tone, calls: list[Call], clock: Clock) -> tuple[Tone, Tone]:
    """Frequencies from the phase gained between windows, if the subcarrier proves continuous; else as they were.

    An audio filter bends the phase inside a window by hertz, but cannot add turns between one window and the next.
    """
    times_s, phases = np.append(mark.times_s, space.times_s), np.append(mark.phases, space.phases)
    order = np.argsort(times_s)
    times_s, phases = times_s[order], phases[order]
    bit_s, steps = 1 / clock.rate_hz.value, []
    for call, phasing_s in zip(calls, clock.phasing_s, strict=True):
        places = (times_s - phasing_s.value) / bit_s
        inside = (places > 2) & (places < len(call.bits) - 2)
        places, bits = places[inside], call.bits.astype(np.float64)
        number = places.astype(np.intp)
        marks = np.cumsum(bits)[number] - bits[number] * (number + 1 - places)
        changes = np.cumsum(np.abs(np.diff(bits, prepend=0)))[number]
        # The window's own tone and the bits beside it set a filter's phase; a transmitter may add some at each change.
        own, before, after = bits[number], bits[number - 2], bits[number + 2]
        context = [own, before, after, own * before, own * after, changes]
        columns = [phases[inside], 2 * np.pi * bit_s * marks, 2 * np.pi * bit_s * (places - marks), *context]
        steps.append(np.diff(np.column_stack(columns), axis=0))
    gained, design = np.concatenate(steps)[:, 0], np.concatenate(steps)[:, 1:]
    if len(gained) < FEWEST_COHERENT_STEPS:
        return mark, space
    tones_hz = np.array([mark.frequency_hz.value, space.frequency_hz.value])
    surplus = np.angle(np.exp(1j * (gained - design[:, :2] @ tones_hz)))
    terms, sigmas = regression(design, surplus, COHERENT_BLOCK)
    if np.std(surplus - design @ terms) > COHERENT_RAD or np.abs(terms[:2]).max() > MOST_RINGING_HZ:
        return mark, space
    mark_hz, space_hz = (
        Estimate(float(tone_hz + step_hz), math.hypot(sigma_hz, RINGING_LEFT * step_hz, TONE_FLOOR_HZ))
        for tone_hz, step_hz, sigma_hz in zip(tones_hz, terms, sigmas, strict=False)
    )
    return mark._replace(frequency_hz=mark_hz), space._replace(frequency_hz=space_hz)


def _fit_tone(
    wave: Array, rate_hz: float, start_s: float, calls: list[Call], clock: Clock, *, mark: bool
) -> Tone | None:
    """One tone, from windows inside runs of equal bits: each has its own phase and offset, all share a frequency."""
    bit_s = 1 / clock.rate_hz.value
    opens_s = [
        phasing_s.value + (_windows(call.bits == mark) + GUARD_BITS) * bit_s
        for call, phasing_s in zip(calls, clock.phasing_s, strict=True)
        if not clock.slips_in(call)
    ]
    width = round((WINDOW_BITS - 2 * GUARD_BITS) * bit_s * rate_hz)
    firsts = np.rint((np.concatenate([np.empty(0), *opens_s]) - start_s) * rate_hz + 0.5).astype(np.intp)
    firsts = firsts[(firsts >= 0) & (firsts + width <= len(wave))]
    if len(firsts) < FEWEST_WINDOWS:
        return None
    windows = wave[firsts[:, None] + np.arange(width)].astype(np.float64)
    tone_hz = MARK_HZ if mark else SPACE_HZ
    for _ in range(MOST_STEPS):
        fit = _fit_windows(windows, rate_hz, tone_hz)
        step_hz = float(np.clip(fit.steps_hz.mean(), -LARGEST_STEP_HZ, LARGEST_STEP_HZ))
        tone_hz += step_hz
        if abs(step_hz) < SETTLED_HZ:
            break
    if fit.residual_share >= MOST_RESIDUAL or abs(step_hz) >= SETTLED_HZ:
        return None

    # An audio filter rings after each change of tone. What that does shows in the windows' middles alone.
    trim = round((WIDE_GUARD_BITS - GUARD_BITS) * bit_s * rate_hz)
    middles = _fit_windows(windows[:, trim:-trim], rate_hz, tone_hz)
    amplitude = mean_of(fit.amplitudes, AMPLITUDE_FLOOR * fit.amplitudes.mean())
    return Tone(
        _widened(Estimate(tone_hz, mean_of(fit.steps_hz, TONE_FLOOR_HZ).sigma), mean_of(tone_hz + middles.steps_hz)),
        _widened(amplitude, mean_of(middles.amplitudes)),
        start_s + (firsts[fit.kept] + (width - 1) / 2) / rate_hz,
        fit.phases,
        fit.offsets,
        departures(fit.steps_hz, FEWEST_WINDOWS),
        departures(fit.amplitudes, LONGEST_CLICKS + 1),
    )


def _fit_windows(windows: Array, rate_hz: float, tone_hz: float) -> WindowFit:
    """Least squares for a tone on a sloping line in each row, and one Gauss-Newton step in frequency."""
    width = windows.shape[1]
    way = np.linspace(-0.5, 0.5, width)
    time_s = way * (width - 1) / rate_hz
    cos, sin = np.cos(2 * np.pi * tone_hz * time_s), np.sin(2 * np.pi * tone_hz * time_s)
    basis = np.stack([cos, sin, np.ones(width), way])
    inverse = np.linalg.inv(basis @ basis.T + 1e-12 * np.eye(len(basis)))
    terms = windows @ basis.T @ inverse
    residual = windows - terms @ basis
    misfit = np.einsum("ij,ij->i", residual, residual) / max(width - len(basis), 1)
    typical = float(np.median(misfit))
    kept = misfit <= OUTLIER_RATIO * typical  # not those with a click of the discriminator
    for start, stop in runs(~kept).tolist():
        kept[start:stop] = stop - start > LONGEST_CLICKS
    slopes = 2 * np.pi * time_s * np.stack([-sin, cos])
    slopes -= slopes @ basis.T @ inverse @ basis
    tones = terms[kept, :2]
    weight = np.sum(tones @ (slopes @ slopes.T) * tones) / len(tones) + TINY
    amplitudes = np.hypot(*tones.T)
    level = float(amplitudes.mean()) + TINY
    steps_hz = np.sum(tones * (residual @ slopes.T)[kept], axis=1) / weight
    noise_bias = typical / width / level
    phases = np.arctan2(-tones[:, 1], tones[:, 0])
    return WindowFit(kept, steps_hz, amplitudes - noise_bias, phases, terms[kept, 2], (2 * typical + TINY) / level**2)


def _widened(estimate: Estimate, check: Estimate) -> Estimate:
    """Add to the uncertainty whatever of the disagreement with a second estimate its noise does not explain."""
    excess = max((estimate.value - check.value) ** 2 - 2 * check.sigma**2, 0.0)
    return Estimate(estimate.value, math.sqrt(estimate.sigma**2 + excess))


def _windows(wanted: Array) -> Array:
    """The first bit of each window, as many as fit side by side in each run of wanted bits."""
    index = np.arange(len(wanted))
    into_run = index - np.maximum.accumulate(np.where(wanted, -1, index))
    return np.flatnonzero(wanted & (into_run % WINDOW_BITS == 0)) - (WINDOW_BITS - 1)
