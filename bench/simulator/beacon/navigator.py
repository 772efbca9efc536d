"""The beacon's GNSS receiver, under the laboratory's GNSS simulator."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from bench.simulator.beacon.coding import Position
from bench.simulator.installation import moved_east, track_position
from bench.simulator.numerics import first_index
from bench.simulator.plant.state import Run, State
from bench.simulator.truth import Truth

FIX_AHEAD_OF_AIS_S = 4.0


class Fix(NamedTuple):
    time_s: float
    position: Position


class Navigator:
    def __init__(self, truth: Truth) -> None:
        self._truth = truth
        self._interval_s = truth.number("gnss.fix_interval_s")
        self.ais_burst_s: Callable[[Run, int], float] | None = None
        """The times of the AIS bursts, to which fixes at whole minutes are tied."""

    def fix(self, run: Run, state: State, time_s: float, east_m: float = 0.0, *, fresh: bool = False) -> Fix | None:
        """The latest at a time, moved east by a further error. `fresh` takes one on demand, off the timer."""
        if not (run.alerting or run.variant == "gnss") or not self._truth.design.gnss or self._truth.flag("gnss.dead"):
            return None
        present = None if state.sky_since_s is None else (state.sky_since_s, time_s)
        for since_s, until_s in filter(None, (present, state.last_sky_s)):
            search_s = self._truth.number("gnss.first_fix_s")
            if state.last_sky_s and since_s >= state.last_sky_s[1]:
                search_s = self._truth.number("gnss.reacquire_s", search_s)
            first_s = max(since_s, run.start_s) + search_s
            if first_s <= until_s:
                taken_s = until_s if fresh or run.self_test else self._latest_s(run, first_s, until_s)
                error_m = self._truth.number("gnss.error_m") + east_m
                played_s = taken_s - since_s if self._truth.flag("gnss.moving") else 0.0
                return Fix(taken_s, moved_east(track_position(played_s), error_m))
        return None

    def _latest_s(self, run: Run, first_s: float, until_s: float) -> float:
        if self.ais_burst_s is None or self._interval_s % 60:
            return first_s + math.floor((until_s - first_s) / self._interval_s) * self._interval_s
        burst_s = partial(self.ais_burst_s, run)
        first, following = (first_index(burst_s, time_s + FIX_AHEAD_OF_AIS_S) for time_s in (first_s, until_s))
        if following == first:
            return first_s
        latest = following - 1 - (following - 1 - first) % round(self._interval_s / 60)
        return burst_s(latest) - FIX_AHEAD_OF_AIS_S
