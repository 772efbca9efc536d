"""The analyzer's input: the beacon's emissions after the path."""

import heapq
import math
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from bench.simulator.beacon.emission import Emission, Span, Transmitter, from_db
from bench.simulator.beacon.waveforms import Complex, Grid, Times, tone
from bench.simulator.conditions import Held
from bench.simulator.phase_noise import add_phase_noise
from bench.simulator.plant.timeline import Stretch, Timeline
from bench.simulator.variants import Variant

USABLE_HALF_BAND = 0.4
"""Of the sample rate."""

_NARROW_RATE_HZ = 1000.0
"""Up to this rate, a capture's band holds the homer's carrier and next to nothing of its sidebands."""
_LONGEST_BURST_S = 60.0
_CEILING_MARGIN_DB = 5.0
"""More than cold and twice the nominal voltage add to a power."""
_FARTHEST_SKIRT_HZ = 200e3
_FILTER_SAMPLES = 32
_AUDIO_STEP_S = 10e-6
_AUDIO_CHUNK = 1024
_LOOK_BACK_S = 1e-3
_SEAM_S = 1e-6


def on_air(
    part: Transmitter, timeline: Timeline, start_s: float, end_s: float, stretch: Stretch, *, narrow: bool = False
) -> Iterator[Emission]:
    """A transmitter's emissions, cut to a span and to the times at which the beacon works.

    A burst belongs whole to the stretch in which it begins. A signal that runs on from activation is cut to it.
    """
    emissions = part.narrow_emissions if narrow else part.emissions
    for spell in timeline.spells(start_s, end_s, part.current_a):
        for emission in emissions(spell.run, spell.start_s, spell.end_s, timeline):
            emission.clip(spell.start_s, spell.end_s)
            if emission.origin_s == spell.run.start_s:
                emission.clip(stretch.start_s, stretch.end_s)
            elif not stretch.start_s <= emission.origin_s < stretch.end_s:
                continue
            if emission.start_s < emission.end_s:
                yield emission


def stretches_heard(timeline: Timeline, start_s: float, end_s: float) -> list[Stretch]:
    """Those whose bursts can reach into a span."""
    return timeline.stretches(start_s - _LONGEST_BURST_S, end_s)


class Rf:
    """An `RfPort`."""

    def __init__(self, variants: Mapping[Held, Variant], timeline: Timeline) -> None:
        self._variants, self._timeline = variants, timeline
        self._conducted_ceiling_mw = max(
            from_db(each.truth.strongest_dbm() + _CEILING_MARGIN_DB) * each.path.most_gain()
            for each in variants.values()
        )

    def ceiling_mw(self) -> float:
        return self._conducted_ceiling_mw if self._timeline.state.connection == "conducted" else math.inf

    def iq(self, center_hz: float, rate_hz: float, start_s: float, count: int) -> NDArray[np.complex64]:
        grid, samples = Grid(start_s, 1 / rate_hz, count), np.zeros(count, np.complex64)
        margin_s = _FILTER_SAMPLES * grid.step_s
        from_s, until_s = start_s - margin_s, start_s + count * grid.step_s + margin_s
        for emission in self._near(center_hz, rate_hz, from_s, until_s, narrow=rate_hz <= _NARROW_RATE_HZ):
            offset_hz = emission.carrier_hz - center_hz
            if abs(offset_hz) <= USABLE_HALF_BAND * rate_hz and abs(offset_hz) + emission.half_width_hz <= rate_hz / 2:
                self._add(samples, emission, offset_hz, grid)
            elif abs(offset_hz) - emission.half_width_hz <= USABLE_HALF_BAND * rate_hz:
                self._add_filtered(samples, emission, offset_hz, grid)
        beacon = self._variants[self._timeline.held(start_s)].beacon
        add_phase_noise(samples, rate_hz, start_s, center_hz, beacon.phase_noise_db, beacon.seed)
        return samples

    def peak_mw(
        self, center_hz: float, bandwidth_hz: float, start_s: float, step_s: float, count: int
    ) -> NDArray[np.float64]:
        steps, peaks_mw = Grid(start_s, step_s, count), np.zeros(count)
        for emission in self._inside(center_hz, bandwidth_hz, start_s, start_s + count * step_s):
            first, stop = max(math.floor((emission.start_s - start_s) / step_s), 0), steps.before(emission.end_s)
            if first >= stop:
                continue
            level_mw = self._level_mw(emission)
            # A long step holds many emissions of one level, and only the first needs its envelope worked out.
            if stop - first == 1 and level_mw <= peaks_mw[first]:
                continue
            amplitudes = _highest(emission, steps.part(first, stop, emission.origin_s))
            np.maximum(peaks_mw[first:stop], level_mw * amplitudes**2, out=peaks_mw[first:stop])
        return peaks_mw

    def rising_edge_s(
        self, center_hz: float, bandwidth_hz: float, level_dbm: float, after_s: float, until_s: float
    ) -> float | None:
        """Each pulse of the homer's modulation counts, as it would for a video trigger."""
        level_mw, above_until_s, first_s = from_db(level_dbm), -math.inf, math.inf
        for emission in self._inside(center_hz, bandwidth_hz, after_s - _LOOK_BACK_S, until_s + _SEAM_S):
            if emission.start_s >= first_s:
                break
            covered_until_s = above_until_s
            for up_s, down_s in _spans_above(emission, math.sqrt(level_mw / self._level_mw(emission))):
                above_until_s = max(above_until_s, down_s)
                if up_s >= after_s and up_s > covered_until_s + _SEAM_S:
                    first_s = min(first_s, up_s)
                    break
        return first_s if first_s <= until_s else None

    def _near(
        self, center_hz: float, bandwidth_hz: float, start_s: float, end_s: float, *, narrow: bool = False
    ) -> Iterator[Emission]:
        streams = []
        for stretch in stretches_heard(self._timeline, start_s, end_s):
            for part in self._variants[stretch.held].beacon.transmitters:
                reach_hz = bandwidth_hz / 2 + _FARTHEST_SKIRT_HZ + 2 * abs(part.offset_hz)
                if any(abs(frequency_hz - center_hz) <= reach_hz for frequency_hz in part.frequencies_hz):
                    streams.append(on_air(part, self._timeline, start_s, end_s, stretch, narrow=narrow))
        return streams[0] if len(streams) == 1 else heapq.merge(*streams, key=lambda emission: emission.start_s)

    def _inside(self, center_hz: float, bandwidth_hz: float, start_s: float, end_s: float) -> Iterator[Emission]:
        near = self._near(center_hz, bandwidth_hz, start_s, end_s)
        return (emission for emission in near if abs(emission.carrier_hz - center_hz) <= bandwidth_hz / 2)

    def _level_mw(self, emission: Emission) -> float:
        """With the path as it is halfway through the emission."""
        time_s = (emission.start_s + emission.end_s) / 2
        path = self._variants[self._timeline.held(time_s)].path
        return emission.power_mw * path.gain(emission.carrier_hz, self._timeline.epoch(time_s).state, time_s)

    def _add(self, samples: Complex, emission: Emission, offset_hz: float, grid: Grid) -> None:
        first, stop = grid.before(emission.start_s), grid.before(emission.end_s)
        if first < stop:
            own = grid.part(first, stop, emission.origin_s)
            signal = tone(offset_hz, own, emission.turns, math.sqrt(self._level_mw(emission)))
            if emission.modulation:
                signal *= emission.modulation(own)
            emission.gate.apply(signal, own)
            samples[first:stop] += signal

    def _add_filtered(self, samples: Complex, emission: Emission, offset_hz: float, grid: Grid) -> None:
        """For a signal that reaches past the band's edge: sampled fast enough, then filtered and thinned."""
        from scipy.signal import firwin, resample_poly

        factor = math.ceil(2 * (abs(offset_hz) + 2 * emission.half_width_hz) * grid.step_s) + 1
        margin_s = _FILTER_SAMPLES * grid.step_s
        first, stop = grid.before(emission.start_s - margin_s), grid.before(emission.end_s + margin_s)
        padded = grid.part(first - _FILTER_SAMPLES, stop + _FILTER_SAMPLES)
        fast = np.zeros(padded.size * factor, np.complex64)
        self._add(fast, emission, offset_hz, Grid(padded.start_s, grid.step_s / factor, len(fast)))
        taps = firwin(2 * _FILTER_SAMPLES * factor + 1, (USABLE_HALF_BAND + 0.5) / factor, window=("kaiser", 8.0))
        thinned = resample_poly(fast, 1, factor, window=taps.astype(np.float32))
        samples[first:stop] += thinned[_FILTER_SAMPLES:-_FILTER_SAMPLES]


def _highest(emission: Emission, steps: Grid) -> Times:
    """The largest relative amplitude in each step."""
    starts_s = steps.times()
    nearest_s = np.clip(emission.gate.full_s, starts_s, starts_s + steps.step_s)
    amplitudes = emission.gate.at(
        np.clip(nearest_s, emission.start_s - emission.origin_s, emission.end_s - emission.origin_s)
    )
    if emission.sweep and steps.step_s < emission.sweep.longest_cycle_s:
        looks = math.ceil(steps.step_s / _AUDIO_STEP_S)
        envelope = emission.sweep.envelope(Grid(steps.start_s, steps.step_s / looks, steps.size * looks))
        amplitudes *= envelope.reshape(-1, looks).max(axis=1)
    return amplitudes


def _spans_above(emission: Emission, amplitude: float) -> Iterator[Span]:
    """When the relative amplitude exceeds a value."""
    if amplitude >= 1:
        return
    up_s, down_s = (emission.origin_s + time_s for time_s in emission.gate.above(amplitude))
    up_s, down_s = max(up_s, emission.start_s), min(down_s, emission.end_s)
    if emission.sweep is None or amplitude < emission.sweep.trough:
        if up_s < down_s:
            yield up_s, down_s
        return
    rose_s, looks = None, math.ceil((down_s - up_s) / _AUDIO_STEP_S)
    for first in range(0, looks, _AUDIO_CHUNK):
        grid = Grid(up_s, _AUDIO_STEP_S, looks).part(first, min(first + _AUDIO_CHUNK, looks), emission.origin_s)
        above = emission.sweep.envelope(grid) > amplitude
        for index in np.flatnonzero(np.diff(above, prepend=rose_s is not None)):
            time_s = up_s + (first + int(index)) * _AUDIO_STEP_S
            if rose_s is not None:
                yield rose_s, time_s
            rose_s = time_s if rose_s is None else None
    if rose_s is not None:
        yield rose_s, down_s
