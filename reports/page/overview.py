"""The first page: what failed, what is missing, and which margins are thinnest."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from limits.loosening import Loosening
from limits.model import Verdict
from reports import wording
from reports.conformance import Assessment, Basis, ClauseResult, Entry
from reports.rows import Row, judged, thinnest, worst_rows

_THINNEST = 8
_OPEN: tuple[Verdict, ...] = ("error", "inconclusive", "not-tested")


@dataclass(frozen=True)
class Failure:
    clauses: list[str]
    sentence: str
    entry: Entry
    count: int
    retested: bool
    """Every failing reading is from an attempt that was made again."""


@dataclass(frozen=True)
class Missing:
    status: Verdict
    clauses: list[str]
    causes: list[str]


@dataclass(frozen=True)
class Loosened:
    text: str
    binding: bool
    clauses: list[str]


@dataclass(frozen=True)
class Overview:
    counts: list[tuple[str, int]]
    total: int
    bases: Counter[Basis]
    failures: list[Failure]
    missing: list[Missing]
    loosened: list[Loosened]
    thinnest: list[Row]


def overview(assessment: Assessment, cited: dict[int, list[str]]) -> Overview:
    clauses = wording.listed_clauses(assessment)
    missing, said = [], {each.text for each in assessment.loosened}
    for status in _OPEN:
        if results := [result for result in clauses if result.status == status]:
            gaps = (gap for result in results for gap in result.gaps if gap not in said)
            causes = dict.fromkeys(gap for gap in gaps if not _goes_without_saying(gap))
            missing.append(Missing(status, [result.clause.id for result in results], list(causes)))
    return Overview(
        counts=wording.clause_counts(clauses),
        total=len(clauses),
        bases=Counter(result.basis for result in clauses),
        failures=[_failure(group, assessment, cited) for group in wording.failures(assessment)],
        missing=missing,
        loosened=[
            Loosened(each.text, each.binding, _resting_on(each, clauses))
            for each in sorted(assessment.loosened, key=lambda each: not each.binding)
            if each.text not in assessment.obstacles
        ],
        thinnest=thinnest(worst_rows(judged(assessment.entries), assessment.limits), _THINNEST),
    )


def _resting_on(loosening: Loosening, clauses: Sequence[ClauseResult]) -> list[str]:
    """With the clauses that the figure belongs to first."""
    resting = (result.clause.id for result in clauses if loosening in result.loosened)
    return sorted(resting, key=lambda name: name not in loosening.clauses)


def _goes_without_saying(gap: str) -> bool:
    return gap.endswith(" was not run.") or gap.startswith("It rests on ")


def _failure(group: list[Entry], assessment: Assessment, cited: dict[int, list[str]]) -> Failure:
    return Failure(
        clauses=wording.failed_clauses(group, cited, assessment.limits),
        sentence=wording.describe_failure(group[0], assessment.limits),
        entry=group[0],
        count=len(group),
        retested=all(entry.superseded for entry in group),
    )
