"""The 121.5 and 243 MHz homing transmitter (ITU-R M.690), which gives way to the beacon's other signals."""

import heapq
import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from bench.simulator.beacon.emission import Emission, Span, Transmitter, from_db, gaps
from bench.simulator.beacon.sweep import Sweep
from bench.simulator.beacon.waveforms import Complex, Gate, Grid, Times, phasor, phasor_of_turns
from bench.simulator.numerics import first_index, uniform
from bench.simulator.plant.rules import IDLE_A
from bench.simulator.plant.state import Run
from bench.simulator.plant.timeline import Conditions, Timeline
from bench.simulator.truth import Truth

BASE_HZ = 121.5e6
HARMONIC_HZ = 460e6
DRIFT_PER_C = -0.12e-6
DRIFT_PER_OVERVOLTAGE = 1e-6
WARM_UP_S = 15.0
WANDER_PERIOD_S = 4.0
FM_TONE_HZ = 1000.0

_WARM_HZ = 1e-4
"""What is left of the warm-up then turns the phase by a hundredth of a radian in all."""
_KEYING_RAMP_S = 0.2e-3
_BURST_GUARD_S = 0.05
_PACKET_GUARD_S = 2e-3
_LOOK_AROUND_S = 0.01
_ROUNDING_S = 1e-6
_SIDEBANDS_HZ = 2e3


class Homer(Transmitter):
    current_a = IDLE_A
    scope_channel = 1
    one_volt_dbm = 17.0

    def __init__(self, truth: Truth, satellite: Transmitter | None, ais: Transmitter | None) -> None:
        super().__init__(truth, "homing", truth.design.homing_hz)
        self._satellite, self._ais = satellite, ais
        self._sweep = Sweep(truth)
        self._mean_to_peak = self._sweep.mean_to_peak() if truth.given("homing.spur_db") else 1.0
        self._delay_s = truth.number("homing.start_s", 40.0 if truth.design.generation == 2 else 1.0)
        self._on_s, self._off_s = truth.number("homing.on_s"), truth.number("homing.off_s", 0.65 if satellite else 0.0)
        self._warm_up_hz = truth.number("homing.warm_up_hz", 0.0 if truth.given("homing.offset_hz") else 30.0)
        self._pause_s = truth.optional("homing.pause_s")
        self._harmonic_dbm = truth.optional("homing.harmonic_dbm")
        self._unsteady = bool(truth.number("homing.wander_hz") or truth.number("homing.fm_hz"))
        if self._harmonic_dbm is not None:
            self.frequencies_hz.append(HARMONIC_HZ)

    def edge_s(self, run: Run, index: int) -> float:
        """When the keying switches the carrier on, for an even number, or off."""
        cycle, off = divmod(index, 2)
        return run.start_s + self._delay_s + cycle * (self._on_s + self._off_s) + off * self._on_s

    def keyed(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        """Times on air are cut off a little outside the span."""
        if run.self_test:
            return
        start_s, end_s = max(start_s - _LOOK_AROUND_S, self.edge_s(run, 0)), end_s + _LOOK_AROUND_S
        causes = (self._off_times, self._dropouts, self._pauses, self._packets)
        silences = (quiet(run, start_s, end_s) for quiet in causes)
        for from_s, until_s in gaps(start_s, end_s, heapq.merge(*silences)):
            if until_s - from_s > _KEYING_RAMP_S:
                yield from_s, until_s

    def emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        for from_s, until_s in self.keyed(run, start_s, end_s):
            gate = Gate.between_half_amplitudes(from_s - run.start_s, until_s - run.start_s, _KEYING_RAMP_S)
            for second in range(max(math.floor(gate.knots_s[0]), 0), math.ceil(gate.knots_s[-1])):
                yield from self._second(run, gate, second, max(start_s, run.start_s + second), timeline)

    def narrow_emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        """A steady carrier is one line for the whole span. Any other has to go through the receiver's filter."""
        if self._unsteady or not self._sweep.coherent or not run.alerting:
            for emission in self.emissions(run, start_s, end_s, timeline):
                emission.half_width_hz = _SIDEBANDS_HZ
                yield emission
        elif spans := list(self.keyed(run, start_s, end_s)):
            edges_s, (from_s, _), (_, until_s) = np.ravel(spans) - run.start_s, spans[0], spans[-1]
            gate = Gate.between_half_amplitudes(from_s - run.start_s, until_s - run.start_s, _KEYING_RAMP_S)
            first, last = timeline.conditions(from_s), timeline.conditions(min(until_s, end_s))
            for nominal_hz in self.truth.design.homing_hz:
                multiple = max(round(nominal_hz / BASE_HZ), 1)
                chirp_hz_per_s = nominal_hz * (_drift(last) - _drift(first)) / (until_s - from_s)
                yield Emission(
                    origin_s=run.start_s,
                    gate=gate,
                    carrier_hz=nominal_hz * (1 + _drift(first)) + multiple * self.offset_hz,
                    power_mw=self.power_mw(first),
                    modulation=partial(self._keyed_carrier, edges_s, multiple, chirp_hz_per_s),
                )

    def _second(self, run: Run, gate: Gate, second: int, seen_from_s: float, timeline: Timeline) -> Iterator[Emission]:
        """The drift is held for a second and is a whole number of hertz, so the phase runs on without a break."""
        drift = _drift(timeline.conditions(run.start_s + second))
        warm_up_hz = self._warm_up_hz * math.exp(-(second + 0.5) / WARM_UP_S)
        power_mw = self.power_mw(timeline.conditions(seen_from_s))
        for index, nominal_hz in enumerate(self.truth.design.homing_hz):
            multiple = max(round(nominal_hz / BASE_HZ), 1)
            emission = Emission(
                origin_s=run.start_s,
                gate=gate,
                carrier_hz=nominal_hz + multiple * (self.offset_hz + round(warm_up_hz)) + round(nominal_hz * drift),
                power_mw=power_mw,
                turns=uniform(self.truth.seed, "homer", run.number, index),
                modulation=partial(self._modulation, multiple, warm_up_hz),
                sweep=self._sweep,
                detected=index == 0,
                start_s=run.start_s + second,
                end_s=run.start_s + (second + 1),
            )
            yield from self.with_spur(emission, self._mean_to_peak)
            if self._harmonic_dbm is not None and index == 0:
                yield emission.line(HARMONIC_HZ, from_db(self._harmonic_dbm))

    def _modulation(self, multiple: int, warm_up_hz: float, grid: Grid) -> Complex:
        """`warm_up_hz` is this second's, whose whole hertz the carrier has already."""
        samples = self._sweep.envelope(grid, band_limited=True).astype(np.complex64)
        if (phase_rad := self._sweep.phase_rad(grid)) is not None:
            samples *= phasor(phase_rad)
        if abs(warm_up_hz) > _WARM_HZ:
            times_s = grid.times()
            gained_turns = -self._warm_up_hz * WARM_UP_S * np.exp(-times_s / WARM_UP_S)
            samples *= phasor_of_turns(multiple * (gained_turns - round(warm_up_hz) * times_s))
        if self._unsteady:
            times_s, length_s = grid.times(), self.truth.number("homing.wander_s")
            excursions, into_s = np.divmod(times_s, WANDER_PERIOD_S)
            wandered_s = excursions * length_s + np.maximum(into_s - (WANDER_PERIOD_S - length_s), 0)
            fm_turns = math.sqrt(2) * self.truth.number("homing.fm_hz") / FM_TONE_HZ / (2 * np.pi)
            turns = self.truth.number("homing.wander_hz") * wandered_s
            samples *= phasor_of_turns(multiple * (turns + fm_turns * np.sin(2 * np.pi * FM_TONE_HZ * times_s)))
        return samples

    def _keyed_carrier(self, edges_s: Times, multiple: int, chirp_hz_per_s: float, grid: Grid) -> Complex:
        """The carrier's own line. `edges_s` are the switchings, on first, and the drift counts from the first."""
        bounds_s = Grid(grid.start_s - grid.step_s / 2, grid.step_s, grid.size + 1).times()
        on_so_far_s = np.cumulative_sum(np.diff(edges_s)[::2], include_initial=True).repeat(2)[1:-1]
        amplitude = np.diff(np.interp(bounds_s, edges_s, on_so_far_s * (self._sweep.mean / grid.step_s)))
        turns = chirp_hz_per_s / 2 * (bounds_s[1:] - edges_s[0]) ** 2
        if abs(self._warm_up_hz) * math.exp(-grid.start_s / WARM_UP_S) > _WARM_HZ:
            turns -= multiple * self._warm_up_hz * WARM_UP_S * np.exp(-bounds_s[1:] / WARM_UP_S)
        samples = phasor_of_turns(turns)
        samples *= amplitude.astype(np.float32)
        return samples

    def _off_times(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        first = max(first_index(partial(self.edge_s, run), start_s) - 1, 0)
        for index in itertools.count(first | 1, 2):
            if (from_s := self.edge_s(run, index)) > end_s:
                return
            if (until_s := self.edge_s(run, index + 1)) > from_s + _ROUNDING_S:
                yield from_s, until_s

    def _dropouts(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        if length_s := self.truth.number("homing.dropout_s"):
            every_s = self.truth.number("homing.dropout_every_s")
            first = max(math.floor((start_s - length_s - run.start_s) / every_s), 1)
            for index in range(first, math.ceil((end_s - run.start_s) / every_s)):
                yield run.start_s + index * every_s, run.start_s + index * every_s + length_s

    def _pauses(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        if self._satellite and self._pause_s != 0:
            reach_s = self._pause_s or _BURST_GUARD_S
            for from_s, until_s in self._satellite.keyed(run, start_s - reach_s, end_s + reach_s):
                guard_s = _BURST_GUARD_S if self._pause_s is None else (self._pause_s - (until_s - from_s)) / 2
                yield from_s - guard_s, until_s + guard_s

    def _packets(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        if self._ais:
            for from_s, until_s in self._ais.keyed(run, start_s - _PACKET_GUARD_S, end_s + _PACKET_GUARD_S):
                yield from_s - _PACKET_GUARD_S, until_s + _PACKET_GUARD_S


def _drift(conditions: Conditions) -> float:
    return DRIFT_PER_C * conditions.warming_c + DRIFT_PER_OVERVOLTAGE * conditions.overvoltage
