"""When the AIS transmitter sends (ITU-R M.1371-5 Annex 9), and how it keeps clear of the 406 MHz bursts."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from bench.simulator.beacon.satellite import Satellite
from bench.simulator.numerics import first_index, uniform
from bench.simulator.plant.state import Run
from bench.simulator.truth import Truth

SLOT_S = 60 / 2250
BURSTS_PER_CYCLE = BURST_MESSAGES = 8
TEXT_BURSTS, TEXT_MESSAGES = (0, 4), (4, 5)
GUARD_S = 0.1

_CYCLE_SCATTER_SLOTS = 110
_CLASH_INTO_BURST_S = 0.2
_CYCLES_PLANNED, _STARTS_TRIED, _START_STEP_SLOTS = 3, 100, 7


class Slot(NamedTuple):
    burst: int
    message: int
    time_s: float

    @property
    def carries_text(self) -> bool:
        return self.burst % BURSTS_PER_CYCLE in TEXT_BURSTS and self.message in TEXT_MESSAGES


class AisSchedule:
    def __init__(self, truth: Truth, satellite: Satellite | None) -> None:
        self._truth, self._satellite = truth, satellite
        self._messages, self._spacing_s = truth.whole("ais.messages"), truth.number("ais.spacing_s")
        self._period_s, self._step_s = truth.number("ais.period_s"), truth.optional("ais.cycle_step_s")
        self._jitter_s, self._clash = truth.number("ais.jitter_s"), truth.flag("ais.clash")
        self._length_s = (self._messages - 1) * self._spacing_s + self._jitter_s + SLOT_S
        if self._length_s > min(self._period_s, self._step_s or 60 - 2 * _CYCLE_SCATTER_SLOTS * SLOT_S):
            raise ValueError("ais.messages at ais.spacing_s do not fit between one AIS burst and the next")
        if self._jitter_s > self._spacing_s - SLOT_S:
            raise ValueError("ais.jitter_s must be less than ais.spacing_s")
        self._first_s = lru_cache(maxsize=4)(self._plan_first_s)
        self._scatter_s = lru_cache(maxsize=64)(self._draw_scatter_s)

    def burst_s(self, run: Run, burst: int) -> float:
        return self._first_s(run) + self._elapsed_s(run, burst)

    def slots(self, run: Run, start_s: float, end_s: float) -> Iterator[Slot]:
        """The messages sent whose slots start within a span."""
        if not run.alerting:
            yield from (slot for slot in self._under_test(run) if start_s <= slot.time_s <= end_s)
            return
        for burst in itertools.count(first_index(partial(self.burst_s, run), start_s - self._length_s - 1)):
            if (burst_s := self.burst_s(run, burst)) > end_s:
                return
            for slot in self._planned(run, burst, burst_s):
                if start_s <= slot.time_s <= end_s and self._is_sent(run, slot):
                    yield slot

    def _under_test(self, run: Run) -> list[Slot]:
        """One burst. The second generation has only 3 s for it."""
        usual = 2 if self._truth.design.generation == 2 else BURST_MESSAGES
        count = 0 if run.variant else round(self._truth.number("ais.self_test_messages", usual))
        first_s = run.start_s + self._truth.number("ais.self_test_delay_s")
        return [Slot(0, index, first_s + index * self._spacing_s) for index in range(count)]

    def _planned(self, run: Run, burst: int, burst_s: float) -> list[Slot]:
        times_s = [burst_s + index * self._spacing_s + index % 2 * self._jitter_s for index in range(self._messages)]
        if self._clash and self._satellite:
            for from_s, _ in self._satellite.keyed(run, times_s[0], times_s[-1]):
                aim_s = min(max(from_s + _CLASH_INTO_BURST_S, times_s[0]), times_s[-1] + _CLASH_INTO_BURST_S)
                times_s[min(round((aim_s - burst_s) / self._spacing_s), self._messages - 1)] = aim_s
        return [Slot(burst, index, time_s) for index, time_s in enumerate(times_s)]

    def _is_sent(self, run: Run, slot: Slot) -> bool:
        placed = slot.burst == slot.message == 0 and self._truth.given("ais.start_s")
        return self._clash or placed or self._is_clear(run, slot.time_s)

    def _is_clear(self, run: Run, time_s: float) -> bool:
        return not (self._satellite and any(self._satellite.keyed(run, time_s - GUARD_S, time_s + SLOT_S + GUARD_S)))

    def _elapsed_s(self, run: Run, burst: int) -> float:
        cycle, within = divmod(burst, BURSTS_PER_CYCLE)
        cycle_s = (BURSTS_PER_CYCLE - 1) * self._period_s + (self._step_s or 60.0)
        return cycle * cycle_s + within * self._period_s + self._scatter_s(run.number, cycle)

    def _draw_scatter_s(self, run_number: int, cycle: int) -> float:
        """Each cycle is moved by under 3 s from a fixed grid, so that the step between two is within 60 ± 6 s."""
        if self._step_s or not cycle:
            return 0.0
        return round((2 * uniform(self._truth.seed, "ais", run_number, cycle) - 1) * _CYCLE_SCATTER_SLOTS) * SLOT_S

    def _plan_first_s(self, run: Run) -> float:
        satellite = self._satellite
        after_s = satellite.time_s(run, 0) + satellite.length_s if satellite else run.start_s
        if self._truth.given("ais.start_s"):
            return max(after_s + self._truth.number("ais.start_s"), run.start_s)
        if self._clash and satellite:
            return satellite.time_s(run, 1) + _CLASH_INTO_BURST_S - min(self._messages - 1, 1) * self._spacing_s
        earliest = math.ceil((after_s + (28.0 if self._truth.design.generation == 2 else 3.0)) / SLOT_S)
        starts_s = [(earliest + attempt * _START_STEP_SLOTS) * SLOT_S for attempt in range(_STARTS_TRIED)]
        return next((start_s for start_s in starts_s if self._keeps_texts(run, start_s)), starts_s[0])

    def _keeps_texts(self, run: Run, first_s: float) -> bool:
        """Whether no text of the first cycles would be lost to a 406 MHz burst: they are too rare to spare."""
        bursts = (cycle * BURSTS_PER_CYCLE + burst for cycle in range(_CYCLES_PLANNED) for burst in TEXT_BURSTS)
        slots = (slot for burst in bursts for slot in self._planned(run, burst, first_s + self._elapsed_s(run, burst)))
        return all(self._is_clear(run, slot.time_s) for slot in slots if slot.carries_text)
