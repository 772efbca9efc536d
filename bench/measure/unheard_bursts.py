"""Whether bursts that the bench did not hear can explain a long interval between two that it did.

A gap in the observation excuses only a burst that could have fallen inside it. So each missing burst must have a place
where the analyzer was not listening, at a permitted interval from the burst before it and from the one after.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence

Span = tuple[float, float]
"""From one time on the run's clock until another."""

_SLACK_S = 0.5
"""On each interval, for the error of polling. It can only excuse a burst, never fail one."""
_TRIGGER_LAG_S = 1.0
"""An analyzer may show a trigger this late, so the end of a quiet span proves nothing."""


def unheard_counts(before: Span, after: Span, quiet: Sequence[Span], permitted_s: Callable[[int], Span]) -> list[int]:
    """Each number of unheard bursts, from one up, with which the beacon can have kept its schedule.

    `before` and `after` bound the starts of the two bursts that were heard. `quiet` has the times, in order, at which
    the analyzer is known to have been listening. `permitted_s` gives the shortest and the longest interval that may
    follow so many unheard bursts.
    """
    deaf = _between(quiet, before[0], after[1])
    counts: list[int] = []
    places = [before]
    for count in itertools.count(1):
        places = _overlaps(_one_interval_later(places, permitted_s(count - 1)), deaf)
        if not places:
            break
        if _overlaps(_one_interval_later(places, permitted_s(count)), [after]):
            counts.append(count)
    return counts


def _between(quiet: Sequence[Span], from_s: float, until_s: float) -> list[Span]:
    """The times between two bounds that no quiet span covers."""
    deaf = []
    for start_s, end_s in quiet:
        if end_s - _TRIGGER_LAG_S > start_s:
            deaf.append((from_s, start_s))
            from_s = max(from_s, end_s - _TRIGGER_LAG_S)
    deaf.append((from_s, until_s))
    return [(start_s, end_s) for start_s, end_s in deaf if start_s < end_s]


def _one_interval_later(places: Iterable[Span], permitted_s: Span) -> list[Span]:
    """Where the next burst may be, as spans that do not overlap."""
    shortest_s = max(permitted_s[0] - _SLACK_S, _SLACK_S)
    longest_s = permitted_s[1] + _SLACK_S
    later: list[Span] = []
    for earliest_s, latest_s in sorted(places):
        start_s, end_s = earliest_s + shortest_s, latest_s + longest_s
        if later and start_s <= later[-1][1]:
            start_s, earlier_end_s = later.pop()
            end_s = max(end_s, earlier_end_s)
        later.append((start_s, end_s))
    return later


def _overlaps(spans: Iterable[Span], others: Sequence[Span]) -> list[Span]:
    shared = ((max(one[0], other[0]), min(one[1], other[1])) for one in spans for other in others)
    return [(start_s, end_s) for start_s, end_s in shared if start_s <= end_s]
