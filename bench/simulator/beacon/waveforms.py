"""Building blocks of the modulators. Each is a function of continuous time, so nothing snaps to the sample grid."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float32]
Complex = NDArray[np.complex64]
Times = NDArray[np.float64]

_TONE_ROW = 256
_LONGEST_FOOT_S = 0.4e-3


class Grid(NamedTuple):
    """Evenly spaced instants."""

    start_s: float
    step_s: float
    size: int

    def times(self) -> Times:
        times = np.arange(self.size, dtype=np.float64)
        times *= self.step_s
        times += self.start_s
        return times

    def before(self, time_s: float) -> int:
        """How many of the instants come before a time."""
        return math.ceil(min(max((time_s - self.start_s) / self.step_s, 0), self.size))

    def part(self, first: int, stop: int, origin_s: float = 0.0) -> "Grid":
        return Grid(self.start_s - origin_s + first * self.step_s, self.step_s, stop - first)


def ramp_progress(amplitude: float) -> float:
    """How far through a raised-cosine ramp, from 0 to 1, it reaches an amplitude."""
    return math.asin(math.sqrt(amplitude)) * 2 / math.pi


class Gate(NamedTuple):
    """An amplitude that rises, holds at 1 and falls: a raised cosine of a progress that is linear between knots."""

    knots_s: tuple[float, ...]
    progress: tuple[float, ...]

    @classmethod
    def trapezium(cls, start_s: float, full_s: float, falling_s: float, end_s: float) -> "Gate":
        return cls((start_s, full_s, falling_s, end_s), (0.0, 1.0, 1.0, 0.0))

    @classmethod
    def between_half_amplitudes(cls, start_s: float, end_s: float, ramp_s: float) -> "Gate":
        half_s = ramp_s / 2
        return cls.trapezium(start_s - half_s, start_s + half_s, end_s - half_s, end_s + half_s)

    @classmethod
    def between_90_percent(cls, length_s: float, rise_s: float, fall_s: float) -> "Gate":
        """Time 0 is at 90 % power; rise and fall are from 10 to 90 %. A slow ramp has a steep foot, and so no leak."""
        low, high = ramp_progress(math.sqrt(0.1)), ramp_progress(math.sqrt(0.9))

        def flank(edge_s: float) -> tuple[float, ...]:
            whole_s = edge_s / (high - low)
            return -edge_s - min(low * whole_s, _LONGEST_FOOT_S), -edge_s, (1 - high) * whole_s

        falling = (length_s - time_s for time_s in reversed(flank(fall_s)))
        return cls((*flank(rise_s), *falling), (0.0, low, 1.0, 1.0, low, 0.0))

    @property
    def full_s(self) -> float:
        return self.knots_s[len(self.knots_s) // 2 - 1]

    @property
    def falling_s(self) -> float:
        return self.knots_s[len(self.knots_s) // 2]

    def at(self, times_s: Times) -> Times:
        amplitude: Times = np.sin(np.pi / 2 * np.interp(times_s, self.knots_s, self.progress)) ** 2
        return amplitude

    def above(self, amplitude: float) -> tuple[float, float]:
        """From when to when it exceeds an amplitude below 1."""
        half, progress = len(self.knots_s) // 2, ramp_progress(amplitude)
        up_s = np.interp(progress, self.progress[:half], self.knots_s[:half])
        down_s = np.interp(progress, self.progress[: half - 1 : -1], self.knots_s[: half - 1 : -1])
        return float(up_s), float(down_s)

    def apply(self, samples: Real | Complex, grid: Grid) -> None:
        """In place, touching only the samples on the ramps."""
        for first, stop in ((0, grid.before(self.full_s)), (grid.before(self.falling_s), grid.size)):
            if first < stop:
                samples[first:stop] *= self.at(grid.part(first, stop).times()).astype(np.float32)


def phasor(phase_rad: Real) -> Complex:
    samples = np.empty(len(phase_rad), np.complex64)
    samples.real = np.cos(phase_rad)
    samples.imag = np.sin(phase_rad)
    return samples


def phasor_of_turns(turns: Times) -> Complex:
    """Whole turns are dropped first, since single precision could not hold them."""
    return phasor((turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi))


def tone(frequency_hz: float, grid: Grid, turns: float = 0.0, amplitude: float = 1.0) -> Complex:
    """A phase ramp as the outer product of a coarse and a fine one, at one multiplication a sample."""
    step = frequency_hz * grid.step_s
    coarse = Grid((frequency_hz * grid.start_s + turns) % 1, step * _TONE_ROW, math.ceil(grid.size / _TONE_ROW))
    fine = phasor_of_turns(Grid(0.0, step, _TONE_ROW).times()) * np.float32(amplitude)
    return np.outer(phasor_of_turns(coarse.times()), fine).ravel()[: grid.size]


def smooth_steps(centres_s: Times, widths_s: Times, levels: Real, grid: Grid) -> Real:
    """Levels joined by raised-cosine edges; there is one more level than edges."""
    positions = (centres_s - grid.start_s) / grid.step_s
    firsts = np.ceil(positions).astype(np.intp)
    bounds = np.concatenate(([0], np.clip(firsts, 0, grid.size), [grid.size]))
    samples = np.repeat(levels, bounds[1:] - bounds[:-1])

    reach = math.ceil(widths_s.max() / grid.step_s / 2)
    near = slice(*np.searchsorted(firsts, (-reach, grid.size + reach)))
    offsets = np.arange(-reach, reach)
    progress = (firsts - positions)[near, None].astype(np.float32) + offsets.astype(np.float32)
    progress *= (np.pi * grid.step_s / widths_s[near, None]).astype(np.float32)
    rounding = np.sin(np.clip(progress, -np.pi / 2, np.pi / 2))
    rounding -= np.where(offsets < 0, np.float32(-1), np.float32(1))
    rounding *= (levels[1:] - levels[:-1])[near, None] / 2
    indices = firsts[near, None] + offsets
    inside = (indices >= 0) & (indices < grid.size)
    np.add.at(samples, indices[inside], rounding[inside])
    return samples


def bit_array(bits: str) -> NDArray[np.uint8]:
    return np.frombuffer(bits.encode("ascii"), np.uint8) & np.uint8(1)
