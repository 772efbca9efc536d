"""What a swept receiver's detector sees, before noise: a Gaussian filter moving across the input.

Each point sees its own share of the span during its own share of the time. Where that is affordable the filter is run
over samples of the input. A wide filter on a long sweep passes a carrier's modulation whole, so there the trace is
drawn from the carriers' peak powers.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bench.simulator.ports import RfPort

Detector = Literal["peak", "sample", "mean", "trough"]
Powers = NDArray[np.float64]

COUPLING = 2.0
"""The coupled sweep time is this times span / RBW²."""

_SIGMA_TIMES_RBW = math.sqrt(math.log(2)) / math.pi
_REACH_SIGMAS = 5.0
_SKIRT_RBWS = 3.0  # The filter is 108 dB down this far off tune.
_USABLE_SHARE = 0.8
_LOOKS_PER_RBW = 4.0
_SIDEBANDS_HZ = 200e3  # A transmitter is not looked for further than this from its carrier.
_WIDE_RBW_HZ = 9e3
_WIDE_SAMPLES = 300_000
_NARROW_SAMPLES = 1_500_000
_SAMPLES_PER_CALL = 3000  # What one call for samples costs, in samples.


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
    def least_rate_hz(self) -> float:
        return (self.width_hz + 2 * _SKIRT_RBWS * self.rbw_hz) / _USABLE_SHARE

    def part(self, first: int, count: int) -> "Sweep":
        return replace(
            self,
            low_hz=self.low_hz + first * self.step_hz,
            start_s=self.start_s + first * self.dwell_s,
            points=min(count, self.points - first),
        )

    def detuning_hz(self, frequency_hz: float) -> Powers:
        """How near each cell comes to a frequency."""
        middles_hz = self.low_hz + (np.arange(self.points) + 0.5) * self.step_hz
        return np.maximum(np.abs(middles_hz - frequency_hz) - self.step_hz / 2, 0.0)


def settling_s(rbw_hz: float) -> float:
    """How far the filter's impulse response reaches to each side."""
    return _REACH_SIGMAS * _SIGMA_TIMES_RBW / rbw_hz


def detected_mw(rf: RfPort, sweep: Sweep) -> Powers:
    looks_per_point = sweep.dwell_s * sweep.rbw_hz * _LOOKS_PER_RBW
    if looks_per_point < 0.5:
        return _interpolated(rf, sweep, math.ceil(sweep.points * looks_per_point * 1.5))
    live = _live_points(rf, sweep)
    size = _points_per_piece(sweep)
    firsts = [first for first in range(0, sweep.points, size) if live[first : first + size].any()]
    piece = sweep.part(0, size)
    wide = sweep.rbw_hz >= _WIDE_RBW_HZ
    budget = _WIDE_SAMPLES if wide else _NARROW_SAMPLES
    power_mw = np.zeros(sweep.points)
    if len(firsts) * piece.duration_s * piece.least_rate_hz <= budget:
        for first in firsts:
            power_mw[first : first + size] = _filtered(rf, sweep.part(first, size))
    elif wide and sweep.detector == "peak":
        power_mw = _from_carriers(rf, sweep)
    else:
        for point in np.flatnonzero(live).tolist():
            power_mw[point] = _filtered(rf, _glimpse(rf, sweep.part(point, 1), budget / live.sum()))[0]
    return power_mw


def _interpolated(rf: RfPort, sweep: Sweep, points: int) -> Powers:
    """A sweep whose points come faster than the filter's output can change, drawn through fewer."""
    ratio = sweep.points / points
    coarse = replace(sweep, step_hz=sweep.step_hz * ratio, dwell_s=sweep.dwell_s * ratio, points=points)
    if points == 1:
        return np.full(sweep.points, _filtered(rf, coarse)[0])
    amplitudes = np.sqrt(detected_mw(rf, coarse))
    return np.interp(np.arange(sweep.points) + 0.5, (np.arange(points) + 0.5) * ratio, amplitudes) ** 2


def _points_per_piece(sweep: Sweep) -> int:
    """Narrow pieces need few samples and many calls; this is the size at which the two costs balance."""
    pieces = math.sqrt(sweep.duration_s * sweep.width_hz / _USABLE_SHARE / _SAMPLES_PER_CALL)
    return math.ceil(sweep.points / max(pieces, 1))


def _carriers_hz(rf: RfPort, sweep: Sweep, center_hz: float, width_hz: float, within_hz: float) -> Iterator[float]:
    """The carriers that are in a band at some time in the sweep, found by halving it."""
    margin_s = settling_s(sweep.rbw_hz)
    if not rf.peak_mw(center_hz, width_hz, sweep.start_s - margin_s, sweep.duration_s + 2 * margin_s, 1)[0]:
        return
    if width_hz <= within_hz:
        yield center_hz
        return
    for side in (-1, 1):  # The halves overlap a little, so that a carrier on the boundary is not lost.
        yield from _carriers_hz(rf, sweep, center_hz + side * width_hz / 4, width_hz * 0.5001, within_hz)


def _live_points(rf: RfPort, sweep: Sweep) -> NDArray[np.bool_]:
    """The points that have a transmitter near them in frequency and in time."""
    reach_hz = _SIDEBANDS_HZ + _SKIRT_RBWS * sweep.rbw_hz
    spread = math.ceil(settling_s(sweep.rbw_hz) / sweep.dwell_s)
    start_s = sweep.start_s - spread * sweep.dwell_s
    live = np.zeros(sweep.points, dtype=np.bool_)
    for near_hz in _carriers_hz(rf, sweep, sweep.center_hz, sweep.width_hz + 2 * reach_hz, 2 * reach_hz):
        on = rf.peak_mw(near_hz, 2 * reach_hz, sweep.start_s, sweep.dwell_s, sweep.points) > 0
        before = rf.peak_mw(near_hz, 2 * reach_hz, start_s, sweep.dwell_s, spread) > 0
        padded = np.concatenate((before, on, np.ones(spread, dtype=np.bool_)))
        ringing = np.convolve(padded, np.ones(2 * spread + 1), "valid") > 0
        live |= ringing & (sweep.detuning_hz(near_hz) <= 2 * reach_hz)
    return live


def _from_carriers(rf: RfPort, sweep: Sweep) -> Powers:
    within_hz = sweep.rbw_hz / 200
    band_hz = sweep.width_hz + 2 * _SKIRT_RBWS * sweep.rbw_hz
    power_mw = np.zeros(sweep.points)
    for carrier_hz in _carriers_hz(rf, sweep, sweep.center_hz, band_hz, within_hz):
        response = np.exp2(-((2 * sweep.detuning_hz(carrier_hz) / sweep.rbw_hz) ** 2))
        peaks_mw = rf.peak_mw(carrier_hz, within_hz, sweep.start_s, sweep.dwell_s, sweep.points)
        power_mw = np.maximum(power_mw, peaks_mw * response)
    return power_mw


def _glimpse(rf: RfPort, cell: Sweep, samples: float) -> Sweep:
    """A short stand-in for one long cell: its middle, or for the peak detector its strongest moment."""
    if cell.detector == "sample":
        instant_s = 1 / (_LOOKS_PER_RBW * cell.rbw_hz)
        start_s = cell.start_s + (cell.dwell_s - instant_s) / 2
        return replace(cell, low_hz=cell.center_hz, step_hz=0.0, start_s=start_s, dwell_s=instant_s)
    window_s = max(samples / cell.least_rate_hz, COUPLING * cell.step_hz / cell.rbw_hz**2)
    windows = max(min(int(cell.dwell_s / window_s), 1000), 1)
    step_s, chosen = cell.dwell_s / windows, windows // 2
    if cell.detector == "peak":
        peaks_mw = rf.peak_mw(cell.center_hz, cell.width_hz + 2 * _SIDEBANDS_HZ, cell.start_s, step_s, windows)
        strongest = np.flatnonzero(peaks_mw >= 0.99 * peaks_mw.max())
        chosen = int(strongest[len(strongest) // 2])
    return replace(cell, start_s=cell.start_s + chosen * step_s, dwell_s=min(window_s, step_s))


def _filtered(rf: RfPort, sweep: Sweep) -> Powers:
    """Mix the input with the sweeping oscillator, filter it, and detect it a few times per reciprocal bandwidth."""
    looks_per_point = math.ceil(sweep.dwell_s * sweep.rbw_hz * _LOOKS_PER_RBW - 1e-6) or 1
    looks, look_s = sweep.points * looks_per_point, sweep.dwell_s / looks_per_point
    stride = math.ceil(sweep.least_rate_hz * look_s)
    rate_hz = stride / look_s
    taps = _gaussian_taps(sweep, rate_hz, stride)
    count = (looks + len(taps) - 1) * stride
    lead_s = (count - 1) / rate_hz / 2
    samples = rf.iq(sweep.center_hz, rate_hz, sweep.start_s + sweep.duration_s / 2 - lead_s, count)
    if sweep.step_hz:
        turns = (np.arange(count) / rate_hz - lead_s) ** 2 * (sweep.step_hz / sweep.dwell_s / 2)
        angle = (turns - np.rint(turns)).astype(np.float32) * np.float32(-2 * np.pi)
        samples *= np.cos(angle) + np.complex64(1j) * np.sin(angle)
    partial = taps @ samples.reshape(-1, stride).T
    output = partial[0, :looks].copy()
    for row in range(1, len(taps)):
        output += partial[row, row : row + looks]
    power_mw = (output.real**2 + output.imag**2).reshape(sweep.points, looks_per_point)
    if sweep.detector == "sample":
        return power_mw[:, looks_per_point // 2].astype(np.float64)
    detect = {"peak": power_mw.max, "mean": power_mw.mean, "trough": power_mw.min}[sweep.detector]
    return np.asarray(detect(axis=1), dtype=np.float64)


def _gaussian_taps(sweep: Sweep, rate_hz: float, stride: int) -> NDArray[np.complex64]:
    """The impulse response in rows of `stride`. Its gain makes good the loss of sweeping, up to the coupled rate."""
    rows = math.ceil(2 * settling_s(sweep.rbw_hz) * rate_hz / stride)
    times_s = (np.arange(rows * stride) - (rows * stride - 1) / 2) / rate_hz
    taps = np.exp(-0.5 * (times_s * sweep.rbw_hz / _SIGMA_TIMES_RBW) ** 2)
    speed = min(sweep.step_hz / sweep.dwell_s / sweep.rbw_hz**2, 1 / COUPLING)
    gain = (1 + (2 * math.pi * _SIGMA_TIMES_RBW**2 * speed) ** 2) ** 0.25
    return np.asarray(taps * (gain / taps.sum()), dtype=np.complex64).reshape(rows, stride)
