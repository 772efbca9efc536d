"""The VHF DSC transmitter (ITU-R M.693-1): phase modulation by a frequency-shifted sub-carrier."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from bench.simulator.beacon.coding import checked_mmsi
from bench.simulator.beacon.dsc_message import NO_POSITION, NO_TIME, alert, interleaved, position_digits, sequence_bits
from bench.simulator.beacon.emission import Emission, Span, Transmitter
from bench.simulator.beacon.navigator import Fix, Navigator
from bench.simulator.beacon.waveforms import Complex, Gate, Grid, bit_array, phasor, phasor_of_turns
from bench.simulator.numerics import first_index, uniform
from bench.simulator.plant.state import Run
from bench.simulator.plant.timeline import Timeline
from bench.simulator.truth import Truth

CHANNEL_70_HZ = 156.525e6
DRIFT_PER_C = 0.03e-6
POSITION_KEPT_S = 23.5 * 3600

_SIDEBANDS_PAST_INDEX = 3
_RAMP_S = 1e-3
_BAD_PHASING_PLACE, _BAD_COPY_PLACE = 5, 23


class Dsc(Transmitter):
    """A burst's time is the start of its first bit, by when the power is up."""

    current_a = 0.6
    scope_channel = 3
    one_volt_dbm = 27.0

    def __init__(self, truth: Truth, navigator: Navigator) -> None:
        super().__init__(truth, "dsc", (CHANNEL_70_HZ,))
        self._navigator = navigator
        self._mmsi = checked_mmsi(truth.text("dsc.mmsi", truth.design.dsc_mmsi or ""))
        self._missing_burst = truth.optional("dsc.missing_burst")
        self._bit_s = 1 / truth.number("dsc.bit_rate_hz")
        highest_tone_hz = max(truth.number("dsc.mark_hz"), truth.number("dsc.space_hz"))
        self._half_width_hz = (truth.number("dsc.index") + _SIDEBANDS_PAST_INDEX) * highest_tone_hz
        self._length_s = len(self._bits(None)) * self._bit_s
        self._gate = Gate.trapezium(-_RAMP_S, 0.0, self._length_s, self._length_s + _RAMP_S)

    def keyed(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        for _, time_s in self._bursts(run, start_s, end_s):
            yield time_s, time_s + self._length_s

    def emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        for index, time_s in self._bursts(run, start_s, end_s):
            conditions = timeline.conditions(time_s)
            fix = self._navigator.fix(run, conditions.state, time_s)
            emission = Emission(
                origin_s=time_s,
                gate=self._gate,
                carrier_hz=CHANNEL_70_HZ * (1 + DRIFT_PER_C * conditions.warming_c) + self.offset_hz,
                power_mw=self.power_mw(conditions),
                turns=uniform(self.truth.seed, "dsc", run.number, index),
                modulation=partial(self._modulation, fix if fix and time_s - fix.time_s < POSITION_KEPT_S else None),
                half_width_hz=self._half_width_hz,
            )
            yield from self.with_spur(emission)

    def time_s(self, run: Run, index: int) -> float:
        growth_s = self.truth.number("dsc.interval_step_s") * index * (index - 1) / 2
        first_s = run.start_s + self.truth.number("dsc.first_burst_s")
        return first_s + index * self.truth.number("dsc.interval_s") + growth_s

    def _bursts(self, run: Run, start_s: float, end_s: float) -> Iterator[tuple[int, float]]:
        for index in itertools.count(first_index(partial(self.time_s, run), start_s - self._gate.knots_s[-1])):
            if run.self_test or (time_s := self.time_s(run, index)) - _RAMP_S > end_s:
                return
            if index + 1 != self._missing_burst:
                yield index, time_s

    def _bits(self, fix: Fix | None) -> str:
        truth, position, time = self.truth, NO_POSITION, NO_TIME
        if fix:
            hour, minute = divmod(math.floor(fix.time_s / 60), 60)
            position, time = position_digits(fix.position), f"{hour % 24:02}{minute:02}"
        call = alert(
            truth.whole("dsc.format"),
            self._mmsi,
            truth.whole("dsc.nature"),
            truth.text("dsc.position", position),
            truth.text("dsc.time", time),
            truth.whole("dsc.subsequent"),
        )
        call[-1] ^= truth.flag("dsc.bad_ecc")
        symbols = interleaved(call)
        symbols[_BAD_PHASING_PLACE] ^= 0x20 * truth.flag("dsc.bad_phasing")
        symbols[_BAD_COPY_PLACE] ^= truth.flag("dsc.bad_copy")
        return sequence_bits(symbols) * truth.whole("dsc.sequences")

    def _modulation(self, fix: Fix | None, grid: Grid) -> Complex:
        """The sub-carrier's phase is continuous, and its first and last tones run on through the ramps."""
        bits = bit_array(self._bits(fix))
        tones_hz = np.where(bits, self.truth.number("dsc.mark_hz"), self.truth.number("dsc.space_hz"))
        turns = np.cumulative_sum(tones_hz * self._bit_s, include_initial=True)
        times_s = grid.times()
        bit = np.clip((times_s / self._bit_s).astype(np.intp), 0, len(bits) - 1)
        sub_carrier = phasor_of_turns(turns[bit] + tones_hz[bit] * (times_s - bit * self._bit_s))
        return phasor(np.float32(self.truth.number("dsc.index")) * sub_carrier.imag)
