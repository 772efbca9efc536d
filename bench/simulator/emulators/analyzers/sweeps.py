"""A sweep, and the Gaussian resolution filter that it moves across samples of the input."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.simulator.ports import RfPort

Detector = Literal["peak", "sample", "mean", "trough"]
Powers = NDArray[np.float64]

COUPLING = 2.0
"""The coupled sweep time is this times span / RBW²."""
USABLE_SHARE = 0.8
"""Of a sample rate."""
LOOKS_PER_RBW = 4.0
"""The filter's output is detected at this many times its bandwidth."""

STEP_HZ, FFT_PAUSE_S = 8e6, 0.025
"""An FFT sweep covers this much at a time, and then computes for this long. Both figures are chosen, not measured."""

_SIGMA_TIMES_RBW = math.sqrt(math.log(2)) / math.pi
_REACH_SIGMAS = 5.0
_SKIRT_RBWS = 3.0  # The filter is 108 dB down this far off tune.


class Band(NamedTuple):
    """Where, and at least how fast, the input is sampled."""

    center_hz: float
    rate_hz: float


@dataclass(frozen=True)
class Sweep:
    """`points` equal cells of frequency and time, the first starting at `low_hz` and `start_s`."""

    low_hz: float
    step_hz: float
    start_s: float
    dwell_s: float
    points: int
    rbw_hz: float
    detector: Detector

    @property
    def width_hz(self) -> float:
        return self.step_hz * self.points

    @property
    def center_hz(self) -> float:
        return self.low_hz + self.width_hz / 2

    @property
    def duration_s(self) -> float:
        return self.dwell_s * self.points

    @property
    def reach_hz(self) -> float:
        """How far from the centre the filter takes anything in."""
        return self.width_hz / 2 + _SKIRT_RBWS * self.rbw_hz

    def band(self, center_hz: float) -> Band:
        return Band(center_hz, 2 * (abs(center_hz - self.center_hz) + self.reach_hz) / USABLE_SHARE)

    def part(self, first: int, count: int) -> "Sweep":
        return replace(
            self,
            low_hz=self.low_hz + first * self.step_hz,
            start_s=self.start_s + first * self.dwell_s,
            points=min(count, self.points - first),
        )

    def in_steps(self, pause_s: float) -> list["Sweep"]:
        """The parts of a sweep that pauses after each `STEP_HZ`, for a time that its stated duration leaves out."""
        if not (pause_s and self.step_hz):
            return [self]
        points_per_step = math.ceil(STEP_HZ / self.step_hz)
        parts = (self.part(first, points_per_step) for first in range(0, self.points, points_per_step))
        return [replace(part, start_s=part.start_s + number * pause_s) for number, part in enumerate(parts)]

    def response(self, frequency_hz: float) -> Powers:
        """The filter's power gain for a carrier, in each cell at its nearest."""
        middles_hz = self.low_hz + (np.arange(self.points) + 0.5) * self.step_hz
        detuning_hz = np.maximum(np.abs(middles_hz - frequency_hz) - self.step_hz / 2, 0.0)
        speed = self.step_hz / self.dwell_s / self.rbw_hz**2
        gain = _sweeping_loss(min(speed, 1 / COUPLING)) / _sweeping_loss(speed)
        return np.asarray(gain**2 * np.exp2(-np.minimum((2 * detuning_hz / self.rbw_hz) ** 2, 200)))


def settling_s(rbw_hz: float) -> float:
    """How far the filter's impulse response reaches to each side."""
    return _REACH_SIGMAS * _SIGMA_TIMES_RBW / rbw_hz


def filtered_mw(rf: RfPort, sweep: Sweep, band: Band) -> Powers:
    """Mix the input with the sweeping oscillator, filter it, and detect each point."""
    looks_per_point = math.ceil(sweep.dwell_s * sweep.rbw_hz * LOOKS_PER_RBW - 1e-6) or 1
    looks = sweep.points * looks_per_point
    # Only a lone point dwells for less than half a look, and it needs no faster sampling for that.
    look_s = max(sweep.dwell_s / looks_per_point, 0.5 / (sweep.rbw_hz * LOOKS_PER_RBW))
    stride = math.ceil(band.rate_hz * look_s)
    rate_hz, slope_hz_per_s = stride / look_s, sweep.step_hz / sweep.dwell_s
    taps = _taps(sweep.rbw_hz, slope_hz_per_s, rate_hz, stride, sweep.center_hz - band.center_hz)
    count = (looks + len(taps) - 1) * stride
    start_s = sweep.start_s + (sweep.duration_s - (count - 1) / rate_hz) / 2
    samples = rf.iq(band.center_hz, rate_hz, start_s, count)
    if slope_hz_per_s:
        samples *= _chirp(slope_hz_per_s / rate_hz**2, count)
    # Only every `stride`th output is wanted, and in rows of that length the convolution is one matrix product.
    partial = taps @ samples.reshape(-1, stride).T
    output = partial[0, :looks].copy()
    for row in range(1, len(taps)):
        output += partial[row, row : row + looks]
    power_mw = (output.real**2 + output.imag**2).reshape(sweep.points, looks_per_point)
    if sweep.detector == "sample":
        return power_mw[:, looks_per_point // 2].astype(np.float64)
    if sweep.detector == "mean":
        return np.asarray(power_mw.mean(axis=1, dtype=np.float64))
    return np.asarray(power_mw.max(axis=1) if sweep.detector == "peak" else power_mw.min(axis=1), dtype=np.float64)


def _sweeping_loss(speed: float) -> float:
    """By what factor a Gaussian filter's peak amplitude falls when it sweeps at `speed` × RBW² hertz a second."""
    return math.pow(1 + (2 * math.pi * _SIGMA_TIMES_RBW**2 * speed) ** 2, 0.25)


def _oscillator(turns: NDArray[np.float64]) -> NDArray[np.complex64]:
    angle = (turns - np.rint(turns)).astype(np.float32) * np.float32(-2 * np.pi)
    return np.asarray(np.cos(angle) + np.complex64(1j) * np.sin(angle), dtype=np.complex64)


@functools.lru_cache(maxsize=4)
def _chirp(slope_per_sample: float, count: int) -> NDArray[np.complex64]:
    """An oscillator that sweeps through zero at its middle sample."""
    return _oscillator((np.arange(count) - (count - 1) / 2) ** 2 * (slope_per_sample / 2))


@functools.lru_cache(maxsize=4)
def _taps(rbw_hz: float, slope_hz_per_s: float, rate_hz: float, stride: int, tuned_hz: float) -> NDArray[np.complex64]:
    """The impulse response in rows of `stride`. Its gain makes good the loss of sweeping, up to the coupled rate."""
    count = math.ceil(2 * settling_s(rbw_hz) * rate_hz / stride) * stride
    times_s = (np.arange(count) - (count - 1) / 2) / rate_hz
    shape = np.exp(-0.5 * (times_s * rbw_hz / _SIGMA_TIMES_RBW) ** 2)
    gain = _sweeping_loss(min(slope_hz_per_s / rbw_hz**2, 1 / COUPLING))
    taps = _oscillator(tuned_hz * times_s)
    taps *= (shape * (gain / shape.sum())).astype(np.float32)
    return taps.reshape(-1, stride)
