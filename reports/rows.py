"""Many readings as one line: the worst of those that one limit judged."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from limits.judging import Judgement
from limits.model import Limit, LimitSet, Verdict
from reports import wording
from reports.conformance import Entry
from reports.model import Reading

WINDOW_SHARE = 0.05
"""The part of a limit's window that weighs as much as one expanded uncertainty when margins are ranked."""
_VARIANTS = ("carrier_mhz", "signal", "method")
"""Conditions that make readings of one id different things."""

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
        return self.judgement.margin is not None and telling and self.limit.otherwise == "fail"

    @property
    def window(self) -> float | None:
        low, high = self.judgement.low, self.judgement.high
        return None if low is None or high is None else high - low

    @property
    def reserve(self) -> float:
        """The margin over the larger of the uncertainty and a share of the window, or failing both, of the bound."""
        yardstick = max(self.reading.uncertainty or 0.0, WINDOW_SHARE * (self.window or 0.0))
        yardstick = yardstick or WINDOW_SHARE * abs(self.judgement.low or self.judgement.high or 0.0)
        return (self.judgement.margin or 0.0) / yardstick if yardstick and self.has_margin else math.inf

    @property
    def reserve_text(self) -> str:
        margin, uncertainty = self.judgement.margin or 0.0, self.reading.uncertainty or 0.0
        if self.window and WINDOW_SHARE * self.window > uncertainty:
            return f"{100 * margin / self.window:.2g} % of window"
        if uncertainty:
            return f"{margin / uncertainty:.{1 if margin < 100 * uncertainty else 0}f} × U"
        return f"{100 * WINDOW_SHARE * self.reserve:.0f} % of limit"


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
