"""The frequency-shifted subcarrier: its bits, its clock and its two tones. Nothing here needs continuous phase."""

import math
from typing import NamedTuple

import numpy as np

from bench.signals.dsc.framing import Call
from bench.signals.findings import Estimate
from bench.signals.vhf.receiver import FilterBank, bit_centres, sampled
from bench.signals.vhf.recording import TINY, Array
from bench.signals.vhf.uncertainty import mean_of, regression

BIT_RATE_HZ = 1200.0
MARK_HZ = 1300.0
SPACE_HZ = 2100.0
PER_BIT = 8
TONE_FILTER_HZ = 1300.0
"""Close to the filter matched to one bit, and with a null at zero, where a carrier offset lands."""
CLOCK_MEMORY_BITS = 31
EDGE_BLOCK = 8
WINDOW_BITS = 3
GUARD_BITS = 0.3
FEWEST_WINDOWS = 6
OUTLIER_RATIO = 4.0
MOST_RESIDUAL = 0.5
TONE_FLOOR_HZ = 0.01
AMPLITUDE_FLOOR = 5e-5
RATE_FLOOR = 3e-7


class Bits(NamedTuple):
    """Soft bits from -1 (space) to 1 (mark) with their times, and the time of each change from the bit before."""

    soft: Array
    centres_s: Array
    balance: Array
    rate_hz: float
    start_s: float

    def edges_s(self, call: Call) -> tuple[Array, Array]:
        """The number of each bit that differs from the one before, and when the tone filters' outputs cross there."""
        numbers = np.flatnonzero(call.bits[1:] != call.bits[:-1]) + 1
        places = ((call.centres_s[numbers] + call.centres_s[numbers - 1]) / 2 - self.start_s) * self.rate_hz
        sign = np.where(call.bits[numbers], 1.0, -1.0)
        guess = places
        for _ in range(3):
            before, after = sampled(self.balance, places - 0.5), sampled(self.balance, places + 0.5)
            rise = np.maximum(sign * (after - before), 0.02)
            places = np.clip(places - sign * (before + after) / 2 / rise, guess - PER_BIT / 2, guess + PER_BIT / 2)
        return numbers, self.start_s + places / self.rate_hz


class Clock(NamedTuple):
    rate_hz: Estimate
    phasing_s: list[Estimate]  # of each call


class Tone(NamedTuple):
    frequency_hz: Estimate
    amplitude: Estimate
    times_s: Array
    offsets: Array  # what the tone rides on in each window: for a phase, that of the carrier


def demodulate(audio: Array, rate_hz: float, start_s: float) -> Bits:
    bank = FilterBank(audio, rate_hz, PER_BIT * BIT_RATE_HZ)
    mark, space = (np.abs(bank.band(tone_hz, 0.0, TONE_FILTER_HZ)) for tone_hz in (MARK_HZ, SPACE_HZ))
    balance = (mark - space) / (mark + space + TINY)
    centres = bit_centres(balance**2, PER_BIT, CLOCK_MEMORY_BITS)
    return Bits(sampled(balance, centres), start_s + centres / bank.rate_hz, balance, bank.rate_hz, start_s)


def fit_clock(calls: list[Call], edges: list[tuple[Array, Array]]) -> Clock:
    """A straight line through the times of all changes of tone.

    Further terms take up the shift that each direction of change and each neighbouring bit gives an edge. Calls that
    follow on the same clock share one line, which is what resolves parts per million; after a break it starts anew.
    """
    bit_s, origin_s = calls[0].bit_s, calls[0].phasing_s
    firsts, stretches = [0], [0]
    for call, after in zip(calls, calls[1:], strict=False):
        gap_bits = (after.phasing_s - call.end_s) / bit_s
        firsts.append(firsts[-1] + len(call.bits) + round(gap_bits))
        stretches.append(stretches[-1] + (abs(gap_bits - round(gap_bits)) > 0.15))
    rows = []
    for call, (numbers, _), first, stretch in zip(calls, edges, firsts, stretches, strict=True):
        signs = np.pad(np.where(call.bits, 1.0, -1.0), 1)
        now, earlier, later = signs[numbers + 1], signs[numbers - 1], signs[numbers + 2]
        line = np.tile(np.arange(stretches[-1] + 1) == stretch, (len(numbers), 1))
        rows.append(np.column_stack([first + numbers, now, earlier, later, now * earlier, now * later, line]))
    times_s = np.concatenate([edge_s for _, edge_s in edges]) - origin_s
    terms, sigmas = regression(np.concatenate(rows), times_s, EDGE_BLOCK)
    period_s = terms[0] if abs(terms[0] / bit_s - 1) < 0.5 else bit_s
    rate_hz = Estimate(float(1 / period_s), math.hypot(sigmas[0] / period_s, RATE_FLOOR) / float(period_s))
    starts = [
        Estimate(float(origin_s + terms[6 + stretch] + first * period_s), math.hypot(sigmas[6 + stretch], bit_s / 200))
        for first, stretch in zip(firsts, stretches, strict=True)
    ]
    return Clock(rate_hz, starts)


def fit_tone(
    wave: Array, rate_hz: float, start_s: float, calls: list[Call], clock: Clock, *, mark: bool
) -> Tone | None:
    """One tone, from windows inside runs of equal bits: each has its own phase and offset, all share a frequency."""
    bit_s = 1 / clock.rate_hz.value
    opens_s = [
        phasing_s.value + (_windows(call.bits == mark) + GUARD_BITS) * bit_s
        for call, phasing_s in zip(calls, clock.phasing_s, strict=True)
    ]
    width = round((WINDOW_BITS - 2 * GUARD_BITS) * bit_s * rate_hz)
    firsts = np.rint((np.concatenate(opens_s) - start_s) * rate_hz + 0.5).astype(np.intp)
    firsts = firsts[(firsts >= 0) & (firsts + width <= len(wave))]
    if len(firsts) < FEWEST_WINDOWS:
        return None
    windows = wave[firsts[:, None] + np.arange(width)].astype(np.float64)
    time_s = (np.arange(width) - (width - 1) / 2) / rate_hz
    tone_hz = MARK_HZ if mark else SPACE_HZ
    for _ in range(4):
        cos, sin = np.cos(2 * np.pi * tone_hz * time_s), np.sin(2 * np.pi * tone_hz * time_s)
        basis = np.stack([cos, sin, np.ones(width), time_s / bit_s])
        projector = np.linalg.pinv(basis @ basis.T, hermitian=True) @ basis
        terms = windows @ projector.T
        residual = windows - terms @ basis
        misfit = np.mean(residual**2, axis=1)
        kept = misfit <= OUTLIER_RATIO * np.median(misfit)  # not those with a click of the discriminator
        slopes = 2 * np.pi * time_s * np.stack([-sin, cos])
        change = terms[kept, :2] @ (slopes - slopes @ projector.T @ basis)
        steps_hz = np.sum(change * residual[kept], axis=1) / (np.mean(np.sum(change**2, axis=1)) + TINY)
        tone_hz += float(np.clip(steps_hz.mean(), -150, 150))
    amplitudes = np.hypot(terms[kept, 0], terms[kept, 1])
    if np.median(misfit) >= MOST_RESIDUAL * np.mean(amplitudes**2) / 2:
        return None
    noise_bias = misfit[kept].mean() / width / amplitudes.mean()
    return Tone(
        Estimate(tone_hz, mean_of(steps_hz, math.hypot(TONE_FLOOR_HZ, steps_hz.mean())).sigma),
        mean_of(amplitudes - noise_bias, AMPLITUDE_FLOOR * amplitudes.mean()),
        start_s + (firsts[kept] + (width - 1) / 2) / rate_hz,
        terms[kept, 2],
    )


def _windows(wanted: Array) -> Array:
    """The first bit of each window, as many as fit side by side in each run of wanted bits."""
    index = np.arange(len(wanted))
    into_run = index - np.maximum.accumulate(np.where(wanted, -1, index))
    return np.flatnonzero(wanted & (into_run % WINDOW_BITS == 0)) - (WINDOW_BITS - 1)
