"""The homer's swept audio tone, tabulated over one repetition."""

import math
from functools import cached_property

import numpy as np

from bench.simulator.beacon.waveforms import Grid, Real, Times
from bench.simulator.numerics import threshold, uniform
from bench.simulator.truth import Truth

EDGE_SIGMA_S = 8e-6
"""Of the Gaussian that rounds the square wave's edges."""
STEPS = 16

_SIGMA_IN_SAMPLES = 0.8
_SINE_CORNER = 0.4 * _SIGMA_IN_SAMPLES
"""A sine gets a flat-topped filter, since the Gaussian would take from its depth."""
_TABLE_STEP_S = 1.3e-6
_LAW_POINTS = 8192
_CHUNK = 16384
_CARRIER_BAND_HZ = 30.0
_TABLES_KEPT, _TABLES_PER_OCTAVE = 6, 4


class _Table:
    """A periodic function, read with linear interpolation. Its length is a power of two."""

    def __init__(self, values: Times, period_s: float) -> None:
        self._values = values.astype(np.float32)
        self._slopes = np.roll(self._values, -1) - self._values
        self._period_s = period_s

    def at(self, grid: Grid) -> Real:
        size, samples = len(self._values), np.empty(grid.size, np.float32)
        for first in range(0, grid.size, _CHUNK):
            part = grid.part(first, min(first + _CHUNK, grid.size))
            positions = Grid(part.start_s / self._period_s % 1 * size, part.step_s / self._period_s * size, part.size)
            fractions = positions.times()
            indices = fractions.astype(np.intp)
            fractions -= indices
            indices &= size - 1
            out = samples[first : first + part.size]
            np.multiply(self._slopes.take(indices), fractions.astype(np.float32), out=out)
            out += self._values.take(indices)
        return samples


class Sweep:
    def __init__(self, truth: Truth) -> None:
        self._truth = truth
        self._low_hz, self._high_hz = truth.number("homing.sweep_low_hz"), truth.number("homing.sweep_high_hz")
        if self._low_hz > self._high_hz:
            raise ValueError(f"homing.sweep_low_hz ({self._low_hz:g}) is above sweep_high_hz ({self._high_hz:g})")
        self._direction = truth.text("homing.direction")
        self._period_s = (4 if self._direction == "alternating" else 1) / truth.number("homing.sweep_rate_hz")
        self._sine = truth.text("homing.shape") == "sine"
        self._duty = truth.number("homing.duty", 0.5 if self._sine else 0.4)
        size = 2 ** math.ceil(math.log2(self._period_s / _TABLE_STEP_S))
        self._grid = Grid(0.0, self._period_s / size, size)
        self._tables: dict[float, _Table] = {}
        depth = truth.number("homing.depth")
        self.trough = (1 - depth) / (1 + depth)
        self.mean = self.trough + (1 - self.trough) * self._duty
        """The carrier's amplitude, relative to the peak."""
        self.longest_cycle_s = 1 / self._low_hz
        phases_rad = self._pulse_phases_rad()
        self._phase = None if phases_rad is None else _Table(self._phase_rad(phases_rad, self._grid), self._period_s)

    def envelope(self, grid: Grid, *, band_limited: bool = False) -> Real:
        """Relative to the peak. Band-limited, the edges are as slow as the grid's own rate requires."""
        slower = max(_SIGMA_IN_SAMPLES * grid.step_s / EDGE_SIGMA_S, 1.0) if band_limited else 1.0
        sigma_s = EDGE_SIGMA_S * 2 ** (round(math.log2(slower) * _TABLES_PER_OCTAVE) / _TABLES_PER_OCTAVE)
        if sigma_s not in self._tables:
            if len(self._tables) == _TABLES_KEPT:
                self._tables.clear()
            self._tables[sigma_s] = _Table(self._envelope(sigma_s), self._period_s)
        return self._tables[sigma_s].at(grid)

    @property
    def coherent(self) -> bool:
        return self._phase is None

    def phase_rad(self, grid: Grid) -> Real | None:
        """The carrier's phase, where it does not hold from pulse to pulse."""
        return self._phase.at(grid) if self._phase else None

    def mean_to_peak(self) -> float:
        return float(np.mean(self._envelope(EDGE_SIGMA_S) ** 2))

    def _envelope(self, sigma_s: float) -> Times:
        frequencies_hz = np.fft.rfftfreq(self._grid.size, self._grid.step_s)
        if self._sine:
            wave = (1 + np.sin(np.pi * self._half_cycles())) / 2
            response = np.exp(-((frequencies_hz * sigma_s / _SINE_CORNER) ** 6))
        else:
            lengths_s = np.diff(self._edges_s)
            lengths_s[1::2] = 0
            cells = Grid(0.0, self._grid.step_s, self._grid.size + 1)
            wave = np.diff(np.interp(cells.times(), self._edges_s, np.cumulative_sum(lengths_s, include_initial=True)))
            wave /= cells.step_s
            rc = 1 / (1 + 2j * np.pi * frequencies_hz * self._truth.number("homing.edge_s"))
            response = rc * np.exp(-2 * (np.pi * sigma_s * frequencies_hz) ** 2)
        return self.trough + (1 - self.trough) * np.fft.irfft(np.fft.rfft(wave) * response)

    def _half_cycles(self) -> Times:
        """A count that is whole at each edge, and cubic between so that unequal halves meet without a corner."""
        lengths_s = np.diff(self._edges_s)
        counts = np.interp(self._grid.times(), self._edges_s, np.arange(len(self._edges_s)))
        half = counts.astype(np.intp)
        into = counts - half
        before, after = (2 * lengths_s / (lengths_s + np.roll(lengths_s, shift)) - 1 for shift in (1, -1))
        bent: Times = counts + into * (1 - into) * (before[half] * (1 - into) - after[half] * into)
        return bent

    @cached_property
    def _edges_s(self) -> Times:
        """Half-amplitude instants, rising first. Each pulse is its share of the instantaneous audio period."""
        position = self._position((np.arange(_LAW_POINTS) + 0.5) / _LAW_POINTS)
        frequency_hz = self._law_hz(position)
        # A slight bow, which spares both ends, fits a whole number of cycles so that no cycle is broken.
        cycles = frequency_hz.mean() * self._period_s
        bow = np.sin(np.pi * position) ** 2
        frequency_hz += (round(cycles) - cycles) / self._period_s * bow / bow.mean()
        turns = np.cumulative_sum(frequency_hz, include_initial=True) * self._period_s / _LAW_POINTS
        edge_turns = np.repeat(np.arange(round(cycles) + 1.0), 2)[:-1]
        edge_turns[1::2] += self._duty
        return np.asarray(np.interp(edge_turns, turns, np.linspace(0, self._period_s, _LAW_POINTS + 1)))

    def _position(self, elapsed: Times) -> Times:
        """From 0 at the low end of the sweep to 1 at the high end."""
        alternating = np.where(elapsed < 0.5, 1 - 4 * elapsed % 1, 4 * elapsed % 1)
        shapes = {"up": elapsed, "down": 1 - elapsed, "triangle": np.abs(1 - 2 * elapsed), "alternating": alternating}
        position = shapes[self._direction]
        return np.floor(position * STEPS) / (STEPS - 1) if self._truth.text("homing.law") == "stepped" else position

    def _law_hz(self, position: Times) -> Times:
        match self._truth.text("homing.law"):
            case "exponential":
                return self._low_hz * np.exp(position * math.log(self._high_hz / self._low_hz))
            case "period":
                return 1 / ((1 - position) / self._low_hz + position / self._high_hz)
        return self._low_hz + (self._high_hz - self._low_hz) * position

    def _pulse_phases_rad(self) -> Times | None:
        if not self._truth.flag("homing.coherent"):
            if self._truth.given("homing.carrier_share"):
                raise ValueError("homing.carrier_share cannot be set together with homing.coherent=no")
            pulses = range(len(self._edges_s) // 2)
            return np.array([2 * np.pi * uniform(self._truth.seed, "pulse", pulse) for pulse in pulses])
        share = self._truth.optional("homing.carrier_share")
        return None if share is None else self._phases_for_share(share)

    def _phases_for_share(self, share: float) -> Times:
        """Steps of alternating sign move power to half the audio frequency, evenly through the sweep."""
        signs = np.resize(np.array([1.0, -1.0]), len(self._edges_s) // 2)
        grid = Grid(0.0, self._grid.step_s * 16, self._grid.size // 16)
        envelope, unit_rad = self.envelope(grid), self._phase_rad(signs, grid)
        inside = np.abs(np.fft.fftfreq(grid.size, grid.step_s)) <= _CARRIER_BAND_HZ

        def share_at(step_rad: float) -> float:
            power = np.abs(np.fft.fft(envelope * np.exp(1j * step_rad * unit_rad))) ** 2
            return float(power[inside].sum() / power.sum())

        if not share_at(np.pi / 2) <= share <= share_at(0):
            reach = f"{share_at(np.pi / 2):.3f} to {share_at(0):.3f}"
            raise ValueError(f"homing.carrier_share can be from {reach} with this modulation, not {share:g}")
        return signs * threshold(lambda step_rad: share_at(step_rad) <= share, 0, np.pi / 2)

    def _phase_rad(self, phases_rad: Times, grid: Grid) -> Times:
        """Each pulse's phase gives way to the next one's in the middle of the trough between them."""
        falls_s, troughs_s = self._edges_s[1::2], np.diff(self._edges_s)[1::2]
        knots_s = np.column_stack((falls_s + troughs_s / 4, falls_s + troughs_s * 3 / 4)).ravel()
        return np.interp(grid.times(), knots_s, np.column_stack((phases_rad, np.roll(phases_rad, -1))).ravel())
