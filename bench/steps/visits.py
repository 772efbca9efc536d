"""Several active beacons under observation, which the one analyzer visits in turn.

A visit catches two bursts in a row, and between them measures the homer's modulation, an AIS packet and the keying.
In each round, one unit at most has a performance check in place of its visit, so that no unit is left unheard for
as long as all their checks would take.
"""

import math
from collections.abc import Callable
from functools import partial

from bench.control.bench import Bench
from bench.control.station import POLL_EVERY_S
from bench.measure.trackers import tracker_of
from bench.steps import between_bursts
from bench.steps.common import activate
from bench.steps.group import Group
from bench.steps.operation import Operation, Outcome
from bench.steps.watching import LONG_TEST_S

_LONGEST_PERIOD_S = 150.0
"""A visit waits for a second burst only if it is due within this time. DSC takes up to half an hour."""
_MOST_TURNS_FOR_A_WATCH = 4
"""If the other measurements leave no room for the homer's watch in so many periods, the visit ends without it."""


def operate_in_turn(
    group: Group,
    label: str,
    duration_s: float,
    check_every_s: float | None,
    finish: Callable[[Bench, Outcome], None],
    *,
    check_at_end: bool,
) -> None:
    """Switch each unit on at its first visit, and observe it for the time from then. `finish` takes its outcome."""
    station, waiting = group.station, group.benches
    operations: dict[Bench, VisitedOperation] = {}
    checked: list[Bench] = []

    def attend_to(bench: Bench) -> None:
        if bench not in operations:
            if check_every_s and checked and not bench.beacon.active:
                return  # It starts with a check, which must wait for the next round.
            activate(bench)
            operations[bench] = VisitedOperation(bench, duration_s, check_every_s, check_at_end=check_at_end)
        operation = operations[bench]
        operation.announce(bench.unit.named(label))
        if operation.is_check_due and not checked:
            checked.append(bench)
            operation.check()
        else:
            operation.visit()
        if operation.is_over:
            waiting.remove(bench)
            finish(bench, operation.finish())

    try:
        while still_in := [bench for bench in waiting if bench in group.benches]:
            round_ends_s = station.clock.now_s() + POLL_EVERY_S
            checked.clear()
            for bench in still_in:
                group.turn(bench, attend_to)
            station.wait(round_ends_s - station.clock.now_s())
    finally:
        for operation in operations.values():
            operation.flush()


class VisitedOperation(Operation):
    """One unit's operation, in which the analyzer is with it only during its visits and its checks."""

    def __init__(self, bench: Bench, duration_s: float, check_every_s: float | None, *, check_at_end: bool) -> None:
        super().__init__(bench, duration_s, check_every_s, check_at_end=check_at_end)
        self._visit_start_s: float | None = None
        """Of the latest visit, in seconds of the test."""
        self._watches_left = 0
        self._checked_at_end = False

    @property
    def is_check_due(self) -> bool:
        return self._check_at_end if self._time_is_up else self._is_periodic_check_due()

    @property
    def is_over(self) -> bool:
        return self._silent is not None or (self._time_is_up and (self._checked_at_end or not self._check_at_end))

    @property
    def _time_is_up(self) -> bool:
        return self._elapsed_s() >= self._duration_s

    def check(self) -> None:
        """Make the performance check that is due."""
        self._checked_at_end = self._time_is_up
        self._guarded(partial(self._attend, self._check if self._checked_at_end else self._periodic_check))

    def visit(self) -> None:
        """Measure each signal once."""
        self._guarded(partial(self._attend, self._measure_each_signal))

    def _attend(self, work: Callable[[], None]) -> None:
        """Take the analyzer, do some work with it, and keep account of the time with and without it."""
        visits, bench = self._state.visits, self._bench
        if self._visit_start_s is not None:
            bench.beacon.activation.stop_tracking()
            self._follow(tracker_of(bench))
        self._visit_start_s = start_s = self._elapsed_s()
        visits.longest_unheard_s = max(visits.longest_unheard_s, start_s - visits.left_s)
        try:
            work()
        finally:
            visits.left_s = self._elapsed_s()
            visits.attended_s += visits.left_s - start_s
        self._worst.captures.pack()

    def _measure_each_signal(self) -> None:
        self._looking = between_bursts.look(self._bench, self._seen)
        self._looked_s = self._elapsed_s()
        self._watches_left = len(self._bench.setup.carriers("homing"))
        is_period_short = self._tracker is not None and self._tracker.due().longest_s <= _LONGEST_PERIOD_S
        least_turns = 2 if is_period_short else 1
        turns = 0
        while turns < least_turns or self._has_more_to_measure(turns):
            self._turn()
            turns += 1

    def _has_more_to_measure(self, turns: int) -> bool:
        awaits_watch = self._watches_left > 0 and turns < _MOST_TURNS_FOR_A_WATCH and not self._time_is_up
        return bool(self._looking) or self._modulation_due_in_s() < math.inf or awaits_watch

    def _wait_for_work(self) -> None:
        """The analyzer never idles at one unit."""

    def _modulation_due_in_s(self) -> float:
        """Once in each visit."""
        is_measured = self._state.coverage.measured_s.get("homing", -math.inf) >= (self._visit_start_s or 0.0)
        return math.inf if self._modulation is None or is_measured else 0.0

    def _is_watch_due(self, within_s: float) -> bool:
        return self._watches_left > 0

    def _watch_once(self, until_s: float) -> None:
        self._watches_left -= 1
        super()._watch_once(until_s)

    def _gives_up_on_spoiled_captures(self) -> bool:
        """One unit that spoils every capture must not keep the analyzer from the others."""
        return self._has_too_long_a_gap()

    def _tracked_s(self) -> float:
        return self._state.visits.attended_s

    def _record_coverage(self) -> None:
        super()._record_coverage()
        visits, elapsed_s = self._state.visits, self._elapsed_s()
        self._bench.record_value("batch.longest_unheard_s", visits.longest_unheard_s)
        if elapsed_s >= LONG_TEST_S:
            self._bench.record_value("batch.observed_share", min(visits.attended_s / elapsed_s, 1.0))
