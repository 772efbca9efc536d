"""A profile, its length, and the executor that runs and resumes it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from bench.control.bench import Bench
from bench.control.operator_hours import Call
from bench.control.port_proof import require_proved_ports
from bench.profiles.battery_segments import FitFreshBattery
from bench.profiles.durations import Durations
from bench.profiles.segment import Segment, Stage
from bench.steps.group import Group


class Placed(NamedTuple):
    """A segment in its profile."""

    name: str
    segment: Segment
    starts_after_s: float
    takes_s: float
    call: Call | None
    """The one with which it begins, if any."""


class Profile:
    """The segments of one chamber test for one plan. It begins at ambient."""

    def __init__(self, segments: Iterable[Segment], plan: Durations) -> None:
        self.placed = list(_placed(segments, plan))
        self._plan = plan

    @property
    def segments(self) -> tuple[Segment, ...]:
        """Units can share the chamber if these are equal."""
        return tuple(each.segment for each in self.placed)

    @property
    def takes_s(self) -> float:
        return sum(each.takes_s for each in self.placed)

    def calls(self) -> list[Call]:
        """When the operator is needed. A chamber that is read by hand is read as a segment ends, whatever the hour."""
        calls: list[Call] = []
        for each in self.placed:
            calls += filter(None, [each.call])
            if each.segment.reads_chamber_at_end and self._plan.chamber_is_read_by_hand:
                calls.append(Call(each.starts_after_s + each.takes_s, 0.0, "reads the chamber", can_wait=False))
        return calls

    def run(self, group: Group, *, shared: bool = False) -> None:
        """Run each segment for the units that have yet to finish it. `shared` is for the units of a batch."""
        for number, (name, segment, _, _, call) in enumerate(self.placed):
            due = group.those(partial(_is_due, name, segment))
            if not due.benches:
                continue
            has_begun = any(bench.journal.had_begun(name) for bench in due.benches)
            for bench in due.benches:
                bench.journal.enter_segment(name)
            with due.together():
                if call and not has_begun:
                    group.station.hours.await_call(call.length_s)
                if len(due.benches) > 1 and not segment.call:
                    require_proved_ports(group.station)
                segment.run(Stage(name, due, shared, partial(self._latest, number)))

    def _latest(self, before: int, bench: Bench, kind: type[Segment]) -> Any:
        """A unit's result of the last segment of a kind before a place in the profile."""
        names = [each.name for each in self.placed[:before] if isinstance(each.segment, kind)]
        return bench.journal.result_of(names[-1])


def _is_due(name: str, segment: Segment, bench: Bench) -> bool:
    is_skipped = bench.journal.is_cut_short and not segment.always_runs
    return not (is_skipped or bench.journal.has_finished(name))


def _placed(segments: Iterable[Segment], plan: Durations) -> Iterator[Placed]:
    """Name each segment by its title and the temperature at its start, with a number if that comes again."""
    seen = Counter[str]()
    at_c, so_far_s = plan.number("ambient_c"), 0.0
    on_battery = not plan.on_supply
    for segment in segments:
        name = f"{segment.title} [{at_c:g} °C]"
        seen[name] += 1
        takes_s = segment.takes_s(plan, at_c)
        text = _call_text(segment, plan, on_battery=on_battery)
        call = Call(so_far_s, segment.attended_s(plan, at_c), text) if text else None
        yield Placed(name if seen[name] == 1 else f"{name} {seen[name]}", segment, so_far_s, takes_s, call)
        on_battery |= isinstance(segment, FitFreshBattery)
        so_far_s += takes_s
        at_c = segment.leaves_c(plan, at_c)


def _call_text(segment: Segment, plan: Durations, *, on_battery: bool) -> str:
    """What the operator does as a segment begins, on the plan's bench. Empty if nobody is needed."""
    if segment.call:
        return segment.call
    if segment.sets_chamber and plan.chamber_is_set_by_hand:
        return "sets the chamber"
    return "switches the beacon" if segment.switches_beacon and on_battery and not plan.has_relay else ""
