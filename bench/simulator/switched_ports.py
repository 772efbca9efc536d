"""The analyzer's and the oscilloscope's inputs behind a switch: the sum of several worlds, each sample at its time."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from bench.simulator.beacon.emission import from_db
from bench.simulator.beacon.waveforms import Grid
from bench.simulator.ports import RfPort, ScopePort
from bench.simulator.scope import OFFSETS_V, PHOTODIODE

_CONNECTED_GAIN = 0.5
"""No position's cable loses more, so a world with this gain is connected, and one with less only leaks."""
_UNSEEN_GAIN = 1e-6
"""A thousandth of a detector's voltage is a quarter of one step of an 8-bit oscilloscope."""
_INSTANT_S = 1e-5


class Leg(NamedTuple):
    """A time for which the way from one world to an instrument does not change."""

    start_s: float
    end_s: float
    gain: float
    """As a ratio of powers."""


class Route(NamedTuple):
    """The way from one world to an instrument."""

    gain_at: Callable[[float], float]
    changes_within: Callable[[float, float], list[float]]
    """The times inside a span at which the gain may change, in order."""

    def legs(self, start_s: float, end_s: float) -> list[Leg]:
        legs: list[Leg] = []
        for from_s, until_s in pairwise([start_s, *self.changes_within(start_s, end_s), end_s]):
            gain = self.gain_at(from_s)
            if legs and legs[-1].gain == gain:
                legs[-1] = legs[-1]._replace(end_s=until_s)
            else:
                legs.append(Leg(from_s, until_s, gain))
        return legs


@runtime_checkable
class SummedPort(Protocol):
    """An `RfPort` that is quicker if it is told what the receiver cannot see."""

    def above(self, floor_mw: float, center_hz: float, bandwidth_hz: float, start_s: float, end_s: float) -> RfPort:
        """The port without the sources that stay under a power, within a band and a span."""


class SwitchedRf:
    """An `RfPort` and a `SummedPort`."""

    def __init__(self, sources: Sequence[tuple[RfPort, Route]]) -> None:
        self._sources = sources

    def above(self, floor_mw: float, center_hz: float, bandwidth_hz: float, start_s: float, end_s: float) -> RfPort:
        def is_heard(rf: RfPort, route: Route) -> bool:
            gain = max(leg.gain for leg in route.legs(start_s, end_s))
            if gain >= _CONNECTED_GAIN:
                return True
            if gain * rf.ceiling_mw() < floor_mw:
                return False
            return bool(gain * rf.peak_mw(center_hz, bandwidth_hz, start_s, end_s - start_s, 1)[0] >= floor_mw)

        return SwitchedRf([source for source in self._sources if is_heard(*source)])

    def ceiling_mw(self) -> float:
        return max((rf.ceiling_mw() for rf, _ in self._sources), default=0.0)

    def iq(self, center_hz: float, rate_hz: float, start_s: float, count: int) -> NDArray[np.complex64]:
        grid, total = Grid(start_s, 1 / rate_hz, count), np.zeros(count, np.complex64)
        for rf, route in self._sources:
            samples = rf.iq(center_hz, rate_hz, start_s, count)
            for part, gain in _parts(grid, route):
                total[part] += np.float32(math.sqrt(gain)) * samples[part]
        return total

    def peak_mw(
        self, center_hz: float, bandwidth_hz: float, start_s: float, step_s: float, count: int
    ) -> NDArray[np.float64]:
        steps, peaks_mw = Grid(start_s, step_s, count), np.zeros(count)
        for rf, route in self._sources:
            legs = route.legs(start_s, start_s + count * step_s)
            for leg in legs:
                for first, piece in _steps_within(steps, leg) if len(legs) > 1 else [(0, steps)]:
                    place = peaks_mw[first : first + piece.size]
                    np.maximum(place, leg.gain * rf.peak_mw(center_hz, bandwidth_hz, *piece), out=place)
        return peaks_mw

    def rising_edge_s(
        self, center_hz: float, bandwidth_hz: float, level_dbm: float, after_s: float, until_s: float
    ) -> float | None:
        """A contact that closes on a live carrier makes an edge too."""
        level_mw = from_db(level_dbm)

        def first_edge_s(rf: RfPort, route: Route) -> float | None:
            earlier_gain = math.inf
            for start_s, end_s, gain in route.legs(after_s, until_s):
                if gain > earlier_gain:
                    power_mw = rf.peak_mw(center_hz, bandwidth_hz, start_s, _INSTANT_S, 1)[0]
                    if earlier_gain * power_mw < level_mw <= gain * power_mw:
                        return start_s
                earlier_gain = gain
                if gain < _CONNECTED_GAIN and gain * rf.ceiling_mw() < level_mw:
                    continue
                own_level_dbm = level_dbm - 10 * math.log10(gain)
                if (edge_s := rf.rising_edge_s(center_hz, bandwidth_hz, own_level_dbm, start_s, end_s)) is not None:
                    return edge_s
            return None

        edges_s = (first_edge_s(*source) for source in self._sources)
        return min((edge_s for edge_s in edges_s if edge_s is not None), default=None)


class ScopeSource(NamedTuple):
    """One world as the oscilloscope meets it."""

    scope: ScopePort
    to_detectors: Route
    from_photodiode: Route


class SwitchedScope:
    """A `ScopePort`, with the detectors on the common line and the photodiodes on a switch of their own."""

    def __init__(self, sources: Sequence[ScopeSource]) -> None:
        self._sources = sources

    def volts(self, channel: int, start_s: float, interval_s: float, count: int) -> NDArray[np.float32]:
        if channel not in OFFSETS_V:
            raise ValueError(f"the oscilloscope has channels 1 to 4, not {channel}")
        offset_v = np.float32(OFFSETS_V[channel])
        grid, total = Grid(start_s, interval_s, count), np.full(count, offset_v)
        for source in self._sources:
            for part, gain in _parts(grid, source.from_photodiode if channel == PHOTODIODE else source.to_detectors):
                if gain >= _UNSEEN_GAIN:
                    volts = source.scope.volts(channel, *grid.part(part.start, part.stop))
                    total[part] += np.float32(math.sqrt(gain)) * (volts - offset_v)
        return total


def _parts(grid: Grid, route: Route) -> Iterator[tuple[slice, float]]:
    """The samples of each leg that has any, and its gain."""
    for leg in route.legs(grid.start_s, grid.start_s + grid.size * grid.step_s):
        first, stop = grid.before(leg.start_s), grid.before(leg.end_s)
        if first < stop:
            yield slice(first, stop), leg.gain


def _steps_within(steps: Grid, leg: Leg) -> Iterator[tuple[int, Grid]]:
    """The steps that a leg touches, in runs, each with the number of its first. A step at either end is cut to it."""
    first, last = (
        min(math.floor((time_s - steps.start_s) / steps.step_s), steps.size - 1) for time_s in (leg.start_s, leg.end_s)
    )
    for number in {first, last}:
        step_start_s = steps.start_s + number * steps.step_s
        from_s, until_s = max(step_start_s, leg.start_s), min(step_start_s + steps.step_s, leg.end_s)
        if from_s < until_s:
            yield number, Grid(from_s, until_s - from_s, 1)
    if first + 1 < last:
        yield first + 1, steps.part(first + 1, last)
