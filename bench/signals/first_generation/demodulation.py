"""From the tuned burst to its half-bit clock and its bits."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bench.signals.common.arrays import runs
from bench.signals.common.power import power_of
from bench.signals.findings import UnusableCaptureError
from bench.signals.first_generation.baseband import Baseband, Phasors, Reals, quick_mean, strongest_line

PLATEAU = (0.2, 0.55)
"""Where the phase of a half-bit is read: the start and the length, in half-bits."""
_CLOCK_RANGE_HZ = (640.0, 960.0)
_CLOCK_RATE_HZ = 6250.0
_STEP_S = 0.0005
_LEAST_CLOCK_SHARE = 0.15
_RAMP_GUARD_S = 0.004
_FEWEST_BITS = 24
_FEWEST_PREAMBLE_HALVES = 8
_LEAST_SWING = 0.1
_CARRIER_BITS = 5
_FEWEST_STRAY_STEPS = 4


@dataclass(frozen=True)
class HalfBits:
    """The burst on its half-bit clock, from early in the preamble to the end of the message."""

    origin_s: float
    period_s: float
    plateaus: Phasors
    phases: Reals
    """Those of the plateaus, unwrapped."""
    signs: Reals
    """+1 or -1 for each half-bit of the message, which are the last of the plateaus."""
    overrun: bool
    """Whether the phase goes on stepping, out of time, after the last bit."""

    @property
    def first(self) -> int:
        """The number of half-bits before bit 1."""
        return len(self.plateaus) - len(self.signs)

    @property
    def bits(self) -> list[int]:
        """A 1 is a positive phase and then a negative one."""
        bits: list[int] = (self.signs[::2] > 0).astype(int).tolist()
        return bits

    @cached_property
    def times_s(self) -> Reals:
        """The middle of each plateau."""
        return self.origin_s + (np.arange(len(self.plateaus)) + PLATEAU[0] + PLATEAU[1] / 2) * self.period_s


def demodulate(baseband: Baseband) -> HalfBits:
    """The bits are decided one by one, with no help from the synchronisation pattern or the check bits."""
    origin_s, period_s = _clock(baseband)
    count = int((min(baseband.stop_s + _RAMP_GUARD_S, baseband.duration_s) - origin_s) / period_s + 0.3)
    (plateaus,) = baseband.means(origin_s + (np.arange(count) + PLATEAU[0]) * period_s, PLATEAU[1] * period_s)
    first, stop, overrun = _message_span(plateaus)
    preamble = unwrapped(np.angle(plateaus[:first]))
    pairs = plateaus[first:stop].reshape(-1, 2)
    carrier = _carrier_phases(pairs[:, 0] - pairs[:, 1], float(preamble[-1]))
    turned = pairs * np.exp(-1j * carrier)[:, None]
    leading = np.where(turned[:, 0].imag > turned[:, 1].imag, 1.0, -1.0)
    phases = np.concatenate((preamble, (np.angle(turned) + carrier[:, None]).ravel()))
    return HalfBits(
        origin_s, period_s, plateaus[:stop], phases, np.multiply.outer(leading, (1.0, -1.0)).ravel(), overrun
    )


def unwrapped(phases: Reals) -> Reals:
    turns = np.rint((phases[1:] - phases[:-1]) / (2 * np.pi)).cumsum()
    return np.concatenate((phases[:1], phases[1:] - 2 * np.pi * turns))


def _clock(baseband: Baseband) -> tuple[float, float]:
    """A half-bit boundary early in the burst, and the half-bit's length: from the line that the edges make."""
    from scipy import fft

    stride = max(1, round(baseband.rate_hz / _CLOCK_RATE_HZ))
    interval_s = stride / baseband.rate_hz
    lag = round(_STEP_S / interval_s)
    start = baseband.index(baseband.start_s + _RAMP_GUARD_S)
    sums = baseband.sums[start : baseband.index(baseband.stop_s - _RAMP_GUARD_S) : stride]
    windows = sums[lag:] - sums[:-lag]
    windows = (windows * math.sqrt(len(windows) / (np.vdot(windows, windows).real + 1e-300))).astype(np.complex64)
    # Only a step of phase turns one window against the next, so that ramps and amplitude modulation do not count.
    size = np.abs(windows)
    steps = size[lag:] * size[:-lag] - (windows[lag:] * windows[:-lag].conj()).real
    length = 1 << len(steps).bit_length()
    lowest, highest = (round(hz * interval_s * length) for hz in _CLOCK_RANGE_HZ)
    spectrum = fft.rfft(steps, length)[: highest + 2]
    line = strongest_line(power_of(spectrum), lowest, highest)
    total, strength = float(steps.sum()), float(abs(spectrum[round(line)]))
    if not strength > _LEAST_CLOCK_SHARE * total or total < 1e-4 * len(steps):
        raise _not_biphase(steps)
    # The line's phase is carried from the nearest bin to its true frequency about the centre of the modulation.
    centre = float(steps @ np.arange(len(steps), dtype=np.float32)) / total
    cycles = float(np.angle(spectrum[round(line)])) / (2 * np.pi) + (round(line) - line) * centre / length
    period_s = length * interval_s / line
    edge_s = (start + 0.5) / baseband.rate_hz + lag * interval_s - cycles * period_s
    return edge_s - period_s * math.floor((edge_s - start / baseband.rate_hz) / period_s), period_s


def _not_biphase(steps: Reals) -> UnusableCaptureError:
    """A bare carrier has no more phase steps later on than at its start, where they are noise."""
    start = len(steps) // 8
    if steps[start:].mean() < 2 * steps[:start].mean() + 1e-4:
        return UnusableCaptureError("unmodulated", "The burst is a carrier with no phase modulation")
    return UnusableCaptureError("unreadable", "The burst's modulation is not biphase-L at about 400 bit/s")


def _message_span(plateaus: Phasors) -> tuple[int, int, bool]:
    """The message's half-bits, being pairs of full size with a phase step in each; and whether more steps follow."""
    size = np.abs(plateaus)
    turn = np.abs(np.angle(plateaus[1:] * plateaus[:-1].conj()))
    turn[np.minimum(size[1:], size[:-1]) < 0.3 * quick_mean(size)] = 0
    parity = int(turn[1::2].sum() > turn[::2].sum())
    swings = turn[parity::2]
    typical = float(np.sort(swings)[-min(_FEWEST_BITS, len(swings))])
    stepped = swings > 0.6 * typical
    # Three steps in a row, so that noise or a transient in the preamble does not start the message.
    threes = np.flatnonzero(stepped[:-2] & stepped[1:-1] & stepped[2:])
    mostly = len(threes) >= _FEWEST_BITS and len(threes) >= 0.8 * (threes[-1] - threes[0])
    # Where samples were lost, only the bits on one side of the loss keep to the clock.
    if typical < _LEAST_SWING or not (mostly or np.diff(runs(stepped)).max(initial=0) >= _FEWEST_BITS):
        raise UnusableCaptureError("unreadable", "The burst holds no run of biphase-L bits")
    first, stop = parity + 2 * int(threes[0]), parity + 2 * (int(threes[-1]) + 3)
    if first < _FEWEST_PREAMBLE_HALVES:
        raise UnusableCaptureError("unreadable", "The burst has no unmodulated preamble")
    return first, stop, int(np.count_nonzero(turn[stop:] > 0.6 * typical)) >= _FEWEST_STRAY_STEPS


def _carrier_phases(steps: Phasors, before: float) -> Reals:
    """The phase midway between the two levels in each bit, continuing from the preamble's.

    The step within a bit is at right angles to it whatever the deviation, and squaring takes out the bit's sign.
    """
    doubled = unwrapped(np.angle(np.convolve(-(steps**2), np.ones(_CARRIER_BITS), "same")))
    phases: Reals = doubled / 2 + np.pi * round((before - doubled[0] / 2) / np.pi)
    return phases
