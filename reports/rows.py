"""Many readings as one line: the worst of those that one limit judged."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from limits.judging import Judgement
from limits.model import Limit, LimitSet, Verdict
from reports import wording
from reports.conformance import Entry
from reports.model import Reading
from reports.numbers import format_size

WINDOW_SHARE, BOUND_SHARE = 0.05, 0.01
"""The part of a limit's window, or of its one bound, that weighs as much as U when margins are ranked."""
_VARIANTS = ("carrier_mhz", "signal", "method")
"""Conditions that make readings of one id different things."""
_CASES = ("stage", "temperature")

Judged = tuple[Entry, Judgement]


@dataclass(frozen=True)
class Row:
    limits: LimitSet
    limit: Limit
    entry: Entry
    judgement: Judgement
    count: int
    failing: int

    @property
    def reading(self) -> Reading:
        return self.entry.reading

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict

    @property
    def title(self) -> str:
        return wording.title_of(self.reading.id, self.limits)

    @property
    def title_with_case(self) -> str:
        """The title, and which of a measurement's limits this is where the conditions choose among them."""
        cases = {name: self.reading.conditions[name] for name in _CASES if name in self.limit.when}
        return ", ".join(filter(None, (self.title, wording.conditions_text(cases))))

    @property
    def value(self) -> str:
        return wording.value_text(self.reading)

    @property
    def bounds(self) -> str:
        return wording.limit_text(self.limit, self.limits, self.judgement, self.reading.value)

    @property
    def margin(self) -> str:
        return wording.margin_text(self.reading, self.judgement)

    @property
    def conditions(self) -> str:
        return wording.conditions_text(self.reading.conditions)

    @property
    def variant(self) -> str:
        conditions = self.reading.conditions
        return wording.conditions_text({name: conditions[name] for name in _VARIANTS if name in conditions})

    @property
    def remarks(self) -> str:
        return wording.remarks(self.reading, self.judgement)

    @property
    def has_margin(self) -> bool:
        """Whether its margin says how near the beacon is to failing."""
        reading = self.reading
        telling = not (reading.at_least or reading.withheld or reading.origin == "estimate")
        # A count may rightly be on its bound, and so may what an inspector was told to do.
        telling &= reading.origin != "attested" and not isinstance(reading.value, int)
        return self.judgement.margin is not None and telling and self.limit.otherwise == "fail"

    @property
    def reserve(self) -> float:
        """The margin in units of its yardstick; the smaller, the thinner."""
        size, share, _ = self._yardstick()
        return (self.judgement.margin or 0.0) / (size * share) if size and self.has_margin else math.inf

    @property
    def reserve_text(self) -> str:
        margin, uncertainty = self.judgement.margin or 0.0, self.reading.uncertainty or 0.0
        size, _, name = self._yardstick()
        if name == "U" or margin < uncertainty:
            return f"{format_size(margin / uncertainty, '', 2)} × U"
        return f"{format_size(margin / size, '%', 2)} of {name}"

    def _yardstick(self) -> tuple[float, float, str]:
        low, high = self.judgement.low, self.judgement.high
        if low is not None and high is not None:
            of_limit = high - low, WINDOW_SHARE, "window"
        else:
            # A time or frequency may be 1 % from its bound by design, but a ratio that near is thin.
            telling = not (self.reading.unit and self.reading.uncertainty)
            of_limit = abs(low or high or 0.0) * telling, BOUND_SHARE, "limit"
        return max((self.reading.uncertainty or 0.0, 1.0, "U"), of_limit, key=lambda each: each[0] * each[1])


def judged(entries: Iterable[Entry]) -> Iterator[Judged]:
    """The judgements that stand: all those of standing attempts, and the failures of superseded ones."""
    for entry in entries:
        for judgement in entry.reading.judgements:
            if not entry.superseded or judgement.verdict == "fail":
                yield entry, judgement


def series(entry: Entry, judgement: Judgement) -> tuple[str, ...]:
    """What readings share if one of them may stand for the rest."""
    conditions = entry.reading.conditions
    return judgement.limit, *(str(conditions.get(name, "")) for name in _VARIANTS)


def worst_rows(pairs: Iterable[Judged], limits: LimitSet) -> list[Row]:
    """One row for each series, in the order of the quantities."""
    groups: dict[tuple[str, ...], list[Judged]] = {}
    for pair in pairs:
        groups.setdefault(series(*pair), []).append(pair)
    named = {limit.id: limit for limit in limits.limits}
    rows = []
    for group in groups.values():
        entry, judgement = min(group, key=lambda pair: wording.badness(pair[1]))
        failing = sum(each.verdict == "fail" for _, each in group)
        rows.append(Row(limits, named[judgement.limit], entry, judgement, len(group), failing))
    order = {name: place for place, name in enumerate(limits.quantities)}
    return sorted(rows, key=lambda row: order[row.reading.id])


def thinnest(rows: Iterable[Row], most: int) -> list[Row]:
    """The passing rows that are nearest to their limits, one for each measurement."""
    nearest: dict[str, Row] = {}
    for row in sorted(rows, key=lambda row: row.reserve):
        if row.verdict == "pass" and math.isfinite(row.reserve):
            nearest.setdefault(row.reading.id, row)
    return list(nearest.values())[:most]
