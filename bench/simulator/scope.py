"""The oscilloscope's inputs: three linear detectors on the conducted path, and a photodiode."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from bench.simulator.beacon.emission import Transmitter, from_db
from bench.simulator.beacon.light import Light
from bench.simulator.beacon.waveforms import Grid, Real
from bench.simulator.conditions import Held
from bench.simulator.installation import CANDELA_PER_VOLT
from bench.simulator.keys.laboratory import SCOPE_CHANNELS
from bench.simulator.plant.timeline import Stretch, Timeline
from bench.simulator.rf import on_air, stretches_heard
from bench.simulator.variants import Variant

PHOTODIODE = SCOPE_CHANNELS["light"]
OFFSETS_V = {1: 0.02, 2: 0.02, 3: 0.02, PHOTODIODE: 0.002}


class Scope:
    """A `ScopePort`."""

    def __init__(self, variants: Mapping[Held, Variant], timeline: Timeline) -> None:
        self._variants, self._timeline = variants, timeline
        laboratory = next(iter(variants.values())).truth  # Its faults take no condition, so any variant has them.
        self._photodiode_gain = laboratory.number("fault.photodiode_gain")
        self._homer_leak = laboratory.number("fault.ais_detector_leak")
        self._negative = SCOPE_CHANNELS.get(laboratory.text("fault.negative_detector"))
        names = laboratory.text("fault.scope_swap").lower().split(",")
        swapped = [SCOPE_CHANNELS[name] for name in names if name]
        self._swaps = dict(zip(swapped, reversed(swapped), strict=True))

    def volts(self, channel: int, start_s: float, interval_s: float, count: int) -> NDArray[np.float32]:
        if channel not in OFFSETS_V:
            raise ValueError(f"the oscilloscope has channels 1 to 4, not {channel}")
        detector = self._swaps.get(channel, channel)
        grid, volts = Grid(start_s, interval_s, count), np.full(count, OFFSETS_V[detector], np.float32)
        for stretch in stretches_heard(self._timeline, *_span(grid)):
            beacon = self._variants[stretch.held].beacon
            for transmitter in beacon.transmitters:
                if share := self._share(transmitter, detector):
                    self._add_detector(volts, grid, transmitter, stretch, share)
            if detector == PHOTODIODE and beacon.light:
                self._add_flashes(volts, grid, beacon.light, stretch)
        return -volts if detector == self._negative else volts

    def _share(self, transmitter: Transmitter, detector: int) -> float:
        """How much of a transmitter's voltage a detector shows."""
        if transmitter.scope_channel == detector:
            return 1.0
        leaks = transmitter.scope_channel == SCOPE_CHANNELS["homer"] and detector == SCOPE_CHANNELS["ais"]
        return self._homer_leak if leaks else 0.0

    def _add_detector(self, volts: Real, grid: Grid, transmitter: Transmitter, stretch: Stretch, share: float) -> None:
        for emission in on_air(transmitter, self._timeline, *_span(grid), stretch):
            first, stop = grid.before(emission.start_s), grid.before(emission.end_s)
            cabled = self._timeline.epoch(emission.start_s).state.connection == "conducted"
            if emission.detected and cabled and first < stop:
                own = grid.part(first, stop, emission.origin_s)
                envelope = emission.sweep.envelope(own) if emission.sweep else np.ones(own.size, np.float32)
                envelope *= share * math.sqrt(emission.power_mw / from_db(transmitter.one_volt_dbm))
                emission.gate.apply(envelope, own)
                volts[first:stop] += envelope

    def _add_flashes(self, volts: Real, grid: Grid, light: Light, stretch: Stretch) -> None:
        for run, start_s, end_s in self._timeline.spells(*_span(grid), 0.0):
            for time_s in light.flashes_s(run, start_s, end_s):
                if not stretch.start_s <= time_s < stretch.end_s:
                    continue
                first = grid.before(max(time_s + light.flash.knots_s[0], start_s))
                stop = grid.before(min(time_s + light.flash.knots_s[-1], end_s))
                flash = np.full(stop - first, self._photodiode_gain * light.peak_cd / CANDELA_PER_VOLT, np.float32)
                light.flash.apply(flash, grid.part(first, stop, time_s))
                volts[first:stop] += flash


def _span(grid: Grid) -> tuple[float, float]:
    return grid.start_s, grid.start_s + grid.size * grid.step_s
