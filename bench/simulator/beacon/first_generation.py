"""The first-generation 406 MHz transmitter (C/S T.001 section 2): a carrier, then biphase-L phase modulation."""

import math
from functools import lru_cache

import numpy as np

from bench.simulator.beacon.coding import Identity, Position
from bench.simulator.beacon.first_message import message
from bench.simulator.beacon.navigator import Navigator
from bench.simulator.beacon.periods import Periods
from bench.simulator.beacon.satellite import Satellite
from bench.simulator.beacon.waveforms import Complex, Grid, Real, Times, bit_array, phasor, ramp_progress, smooth_steps
from bench.simulator.plant.state import Run
from bench.simulator.plant.timeline import Conditions
from bench.simulator.truth import Truth

WINDOW = 18
"""Bursts over which period statistics and frequency stability are defined."""

_ALTERNATION_AFTER_FIT = math.sqrt(1 - 3 / (WINDOW**2 - 1))
"""What a straight-line fit leaves of the RMS of values that alternate in sign."""
_FIRST_READING_BIT, _READING_S = 23, 0.1


class FirstGeneration(Satellite):
    half_width_hz = 10e3

    def __init__(self, truth: Truth, navigator: Navigator, identity: Identity) -> None:
        self.truth, self._identity = truth, identity
        self._preamble_s, self._bit_s = truth.number("406.preamble_s"), 1 / truth.number("406.bit_rate_hz")
        bits = len(self._message(identity.programmed, None, self_test=False))
        if truth.number("406.bad_bit", 1) > bits:
            raise ValueError(f"406.bad_bit is beyond this message's {bits} bits")
        ramp_s = truth.number("406.power_rise_s", 0.5e-3)
        super().__init__(truth, navigator, self._preamble_s + bits * self._bit_s, ramp_s, 0.5e-3)
        self._first_s = truth.number("406.first_burst_s", 50.0)
        self._periods = Periods(truth, "406.period", WINDOW, (47.7, 52.3))
        self._high_rad, self._low_rad = truth.number("406.phase_positive_rad"), truth.number("406.phase_negative_rad")
        measured = self._progress(0.9 * self._high_rad) - self._progress(0.9 * self._low_rad)
        self._rise_s, self._fall_s = truth.number("406.rise_s") / measured, truth.number("406.fall_s") / measured
        self._edges = lru_cache(maxsize=4)(self._make_edges)

    def delay_s(self, run_number: int, index: int) -> float:
        return self._first_s + self._periods.elapsed_s(run_number, index)

    def instability(self, run: Run, index: int) -> float:
        scatter = self.truth.number("406.residual") / _ALTERNATION_AFTER_FIT
        minutes = (self.time_s(run, index) - run.start_s) / 60
        return self.truth.number("406.slope_per_min") * minutes + (-scatter if index % 2 else scatter)

    def modulation(self, run: Run, index: int, conditions: Conditions, grid: Grid) -> Complex:
        time_s, state = self.time_s(run, index), conditions.state
        fix = self.fix(run, state, time_s)
        position = fix.position if fix else None
        phase_rad = smooth_steps(*self._edges(self._identity.hex_id(state), position, self.marks_self_test(run)), grid)
        self._add_frequency_step(phase_rad, grid, -1 if index % 2 else 1)
        return phasor(phase_rad)

    def _add_frequency_step(self, phase_rad: Real, grid: Grid, sign: int) -> None:
        """Short-term instability: a step between the two 100 ms readings that define it, held to the burst's end."""
        step_hz = sign * math.sqrt(2) * self.truth.number("406.short_term") * self.truth.design.satellite_hz
        step_s = self._preamble_s + (_FIRST_READING_BIT - 1) * self._bit_s + _READING_S
        after = grid.part(first := grid.before(step_s), grid.size, step_s)
        ramp = np.arange(after.size, dtype=np.float32) * np.float32(2 * np.pi * step_hz * after.step_s)
        phase_rad[first:] += ramp + np.float32(2 * np.pi * (step_hz * after.start_s % 1))

    def _message(self, hex_id: str, position: Position | None, self_test: bool) -> str:
        design = self.truth.design
        homer = bool(design.homing_hz) and self.truth.flag("406.homer_bit")
        return message(
            hex_id, position, long=design.long_message, homer=homer, internal=design.gnss, self_test=self_test
        )

    def _make_edges(self, hex_id: str, position: Position | None, self_test: bool) -> tuple[Times, Times, Real]:
        """Centres and widths of the phase transitions, and the levels between them."""
        ones = bit_array(self.spoiled(self._message(hex_id, position, self_test))) != self.truth.flag("406.inverted")
        halves = np.zeros(2 * len(ones) + 2, np.float32)
        halves[1:-1:2] = np.where(ones, self._high_rad, self._low_rad)
        halves[2:-1:2] = np.where(ones, self._low_rad, self._high_rad)
        changes = np.flatnonzero(halves[1:] != halves[:-1])
        rising = halves[changes + 1] > halves[changes]
        centres_s = self._preamble_s + changes * (self._bit_s / 2)
        centres_s[1:-1] += np.where(rising[1:-1], -0.5, 0.5) * self._stretch_s()
        return centres_s, np.where(rising, self._rise_s, self._fall_s), np.append(halves[changes], np.float32(0))

    def _stretch_s(self) -> float:
        """What a positive pulse gains from a negative one, for the symmetry at 0.1 of each level to be as set."""
        edges_s, half_bit_s = self._rise_s + self._fall_s, self._bit_s / 2
        positive_s = half_bit_s - edges_s * (self._progress(0.1 * self._high_rad) - 0.5)
        negative_s = half_bit_s - edges_s * (0.5 - self._progress(0.1 * self._low_rad))
        return (self.truth.number("406.symmetry") * (positive_s + negative_s) - (positive_s - negative_s)) / 2

    def _progress(self, phase_rad: float) -> float:
        return ramp_progress((phase_rad - self._low_rad) / (self._high_rad - self._low_rad))
