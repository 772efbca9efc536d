"""Each clause with the worst reading against each of its limits."""

from collections.abc import Iterator
from dataclasses import dataclass

from reports.conformance import Assessment, ClauseResult, bears_on
from reports.rows import Judged, Row, judged, thinnest, worst_rows
from reports.wording import listed_clauses

_ALL_SHOWN = 12
"""A clause with more limits than this takes in the whole performance check."""
_NEAREST = 3


@dataclass(frozen=True)
class ClauseView:
    result: ClauseResult
    rows: list[Row]
    """The clause's own limits, those on the test itself, all that did not pass, and the nearest of the rest."""
    further: list[Row]
    """Limits of the performance check that passed with more to spare."""

    @property
    def measured(self) -> int:
        return sum(entry.reading.origin != "attested" for entry in self.result.entries)

    @property
    def attested(self) -> int:
        return len(self.result.entries) - self.measured

    @property
    def only_inspected(self) -> bool:
        """Whether all that bears on it stands with the attested results."""
        clause = self.result.clause
        return bool(clause.inspection) and len(clause.procedures) == 1 and not clause.includes


def clause_views(assessment: Assessment) -> list[ClauseView]:
    views = []
    for result in listed_clauses(assessment):
        rows = worst_rows(_bearing(result), assessment.limits)
        own = {limit.id for limit in assessment.limits.limits if result.clause.id in limit.clauses}
        rows.sort(key=lambda row: row.limit.id not in own)
        passed = (row for row in rows if row.verdict == "pass" and row.limit.otherwise == "fail")
        further = [row for row in passed if row.limit.id not in own]
        nearest = set(map(id, thinnest(further, _NEAREST)))
        further = [row for row in further if id(row) not in nearest] if len(further) > _ALL_SHOWN else []
        folded = set(map(id, further))
        views.append(ClauseView(result, [row for row in rows if id(row) not in folded], further))
    return views


def _bearing(result: ClauseResult) -> Iterator[Judged]:
    """The measured judgements that count for a clause."""
    measured = (each for each in result.entries if each.reading.origin != "attested")
    return (pair for pair in judged(measured) if bears_on(result.clause, *pair))
