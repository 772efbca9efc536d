"""A profile, its length, and the executor that runs and resumes it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from bench.control.bench import Bench
from bench.control.port_proof import require_proved_ports
from bench.profiles.durations import Durations
from bench.profiles.segment import Segment, Stage
from bench.steps.group import Group


class Placed(NamedTuple):
    """A segment in its profile."""

    name: str
    segment: Segment
    starts_after_s: float
    takes_s: float


class Profile:
    """The segments of one chamber test for one plan. It begins at ambient."""

    def __init__(self, segments: Iterable[Segment], plan: Durations) -> None:
        self.placed = list(_placed(segments, plan))

    @property
    def segments(self) -> tuple[Segment, ...]:
        """Units can share the chamber if these are equal."""
        return tuple(each.segment for each in self.placed)

    @property
    def takes_s(self) -> float:
        return sum(each.takes_s for each in self.placed)

    def run(self, group: Group, *, shared: bool = False) -> None:
        """Run each segment for the units that have yet to finish it. `shared` is for the units of a batch."""
        for number, (name, segment, _, _) in enumerate(self.placed):
            due = group.those(partial(_is_due, name, segment))
            if not due.benches:
                continue
            for bench in due.benches:
                bench.journal.enter_segment(name)
            with due.together():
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
    for segment in segments:
        name = f"{segment.title} [{at_c:g} °C]"
        seen[name] += 1
        takes_s = segment.takes_s(plan, at_c)
        yield Placed(name if seen[name] == 1 else f"{name} {seen[name]}", segment, so_far_s, takes_s)
        so_far_s += takes_s
        at_c = segment.leaves_c(plan, at_c)
