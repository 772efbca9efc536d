"""From readings to clauses to a verdict. A run is incomplete until every clause has its evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from limits.judging import Judgement, worst
from limits.loosening import Loosening, loosenings
from limits.model import Clause, LimitSet, Verdict
from limits.parameters import enters
from reports.completeness import not_whole
from reports.model import Attempt, Reading
from reports.names import plain_name
from reports.record import Run

Conformity = Literal["conforms", "does-not-conform", "incomplete"]
Basis = Literal["measured", "attested", "both"]
UNFINISHED: dict[str, Verdict] = {
    "running": "not-tested",
    "not-tested": "not-tested",
    "error": "error",
    "void": "inconclusive",
}


@dataclass(frozen=True)
class Entry:
    """A reading in its place in a campaign."""

    index: int
    """Its position among all the readings of all the runs, from 0."""
    run: Run
    attempt: Attempt
    reading: Reading
    superseded: bool
    """Another attempt stands for its procedure. A failure counts all the same."""


@dataclass(frozen=True)
class ClauseResult:
    """One clause's status, the readings that count for it, and what is missing."""

    clause: Clause
    status: Verdict
    entries: tuple[Entry, ...]
    """The readings that count for it, those of included clauses aside."""
    gaps: tuple[str, ...]
    """What is missing or in doubt, in words."""
    basis: Basis
    """What kind of evidence it takes, that of included clauses too."""
    loosened: tuple[Loosening, ...]
    """The figures that it or an included clause rests on, and that the laboratory has loosened."""


@dataclass(frozen=True)
class Assessment:
    """One or more runs held against their clauses. Every document is made from this."""

    runs: tuple[Run, ...]
    limits: LimitSet
    entries: tuple[Entry, ...]
    clauses: tuple[ClauseResult, ...]
    obstacles: tuple[str, ...]
    """What keeps the campaign from conforming whatever its clauses say."""
    verdict: Conformity
    loosened: tuple[Loosening, ...] = ()


def assess(runs: Sequence[Run]) -> Assessment:
    """Assess runs of one beacon, oldest first, whose readings were judged by the last run's limits."""
    limits = runs[-1].header.limits
    loosened = tuple(_loosened(runs[-1]))
    standing = standing_attempts(runs)
    entries: list[Entry] = []
    for run in runs:
        attempts = {attempt.number: attempt for attempt in run.attempts}
        for reading in run.readings:
            attempt = attempts[reading.attempt]
            entries.append(Entry(len(entries), run, attempt, reading, standing[attempt.procedure] is not attempt))

    clauses = {clause.id: clause for clause in limits.clauses}
    results: dict[str, ClauseResult] = {}

    def result_of(clause: Clause) -> ClauseResult:
        if clause.id not in results:
            included = [result_of(clauses[name]) for name in clause.includes]
            results[clause.id] = _assess_clause(clause, limits, standing, entries, included, loosened)
        return results[clause.id]

    ordered = tuple(result_of(clause) for clause in limits.clauses)
    unplaced = [each for each in loosened if each.binding and _is_unplaced(each, ordered, entries)]
    obstacles = tuple(dict.fromkeys((*_obstacles(runs), *(each.text for each in unplaced))))
    verdict: Conformity = "incomplete"
    if any(entry.reading.verdict == "fail" for entry in entries):
        verdict = "does-not-conform"
    elif ordered and not obstacles and all(result.status == "pass" for result in ordered):
        verdict = "conforms"
    return Assessment(tuple(runs), limits, tuple(entries), ordered, obstacles, verdict, loosened)


def bears_on(clause: Clause, entry: Entry, judgement: Judgement) -> bool:
    """Whether one limit's judgement of a reading counts for a clause."""
    own = entry.attempt.procedure in clause.procedures and not judgement.separate
    return clause.id in judgement.clauses or (own and (clause.every_reading or not judgement.clauses))


def verdict_for(clause: Clause, entry: Entry) -> Verdict:
    """What a reading says about a clause; `info` when it has no bearing on it."""
    own = entry.attempt.procedure in clause.procedures
    verdict = worst(each.verdict for each in entry.reading.judgements if bears_on(clause, entry, each))
    if entry.superseded:
        return "fail" if verdict == "fail" else "info"
    # What another procedure could not measure is that procedure's gap, not this clause's.
    return "info" if not own and verdict in ("error", "not-tested") else verdict


def _loosened(run: Run) -> list[Loosening]:
    limits = run.header.limits
    if run.header.kind == "recording" and not limits.overrides:
        return []
    return loosenings(limits, run.header.item.traits)


def _rests_on(clause: Clause, counted: Sequence[Entry], entries: Sequence[Entry], loosening: Loosening) -> bool:
    """A limit bears on a clause through superseded readings too, since the shipped one might have failed them."""
    if loosening.parameter:
        return enters(loosening.parameter, {*clause.procedures, *(entry.reading.id for entry in counted)})
    return clause.id in loosening.clauses or any(
        judgement.limit == loosening.limit and bears_on(clause, entry, judgement)
        for entry in entries
        for judgement in entry.reading.judgements
    )


def _is_unplaced(loosening: Loosening, results: Sequence[ClauseResult], entries: Sequence[Entry]) -> bool:
    """Whether a loosening is in play although no clause shows it: it names none, or judged a reading outside them."""
    if not (loosening.limit or loosening.parameter or loosening.clauses):
        return True
    was_applied = any(each.limit == loosening.limit for entry in entries for each in entry.reading.judgements)
    return was_applied and not any(loosening in result.loosened for result in results)


def _basis(clause: Clause, included: Sequence[ClauseResult]) -> Basis:
    kinds: set[Basis] = {each.basis for each in included}
    if clause.inspection:
        kinds.add("attested")
    if clause.measuring or (clause.inspection and clause.inspection.check_after):
        kinds.add("measured")
    return "both" if len(kinds) > 1 else next(iter(kinds), "measured")


def standing_attempts(runs: Sequence[Run]) -> dict[str, Attempt]:
    """For each procedure the latest attempt that ran to its end, else the latest."""
    standing: dict[str, Attempt] = {}
    for run in runs:
        for attempt in run.attempts:
            earlier = standing.get(attempt.procedure)
            if earlier is None or attempt.state == "finished" or earlier.state != "finished":
                standing[attempt.procedure] = attempt
    return standing


def _assess_clause(
    clause: Clause,
    limits: LimitSet,
    standing: dict[str, Attempt],
    entries: Sequence[Entry],
    included: Sequence[ClauseResult],
    loosened: Sequence[Loosening],
) -> ClauseResult:
    counted = [(entry, verdict) for entry in entries if (verdict := verdict_for(clause, entry)) != "info"]
    gaps: list[tuple[Verdict, str]] = []
    for name in clause.procedures:
        attempt = standing.get(name)
        if attempt is None:
            gaps.append(("not-tested", f"{_named(name)} was not run."))
        elif attempt.state != "finished":
            gaps.append((UNFINISHED[attempt.state], f"{_named(name)}: {attempt.note or 'it did not finish.'}"))
    if not gaps:
        judged = {entry.reading.id for entry, _ in counted}
        gaps = [
            ("not-tested", f"{limits.quantities[limit.measurement].title} has no reading.")
            for limit in limits.limits
            if clause.id in limit.clauses and limit.measurement not in judged
        ]
    for entry, verdict in counted:
        if verdict not in ("pass", "fail"):
            reading = entry.reading
            cause = reading.note if reading.withheld else " ".join(each.remark for each in reading.judgements)
            gaps.append((verdict, f"{limits.quantities[reading.id].title}: {cause.strip() or verdict}"))
    own_entries = tuple(entry for entry, _ in counted)
    resting = tuple(each for each in loosened if _rests_on(clause, own_entries, entries, each))
    # A clause that was not tested stays so: the looser figure has not come into play.
    if counted or included:
        gaps += [("inconclusive", each.text) for each in resting if each.binding]
    open_ones = [each for each in included if each.status not in ("pass", "fail")]
    if open_ones:
        gaps.append(("not-tested", f"It rests on {', '.join(each.clause.id for each in open_ones)}."))
    verdicts = [verdict for _, verdict in counted] + [verdict for verdict, _ in gaps]
    status = worst(verdicts + [each.status for each in included], default="not-tested")
    inherited = tuple(dict.fromkeys((*resting, *(each for result in included for each in result.loosened))))
    texts = tuple(dict.fromkeys(text for _, text in gaps))
    return ClauseResult(clause, status, own_entries, texts, _basis(clause, included), inherited)


def _named(procedure: str) -> str:
    return f"The procedure “{plain_name(procedure)}”"


def _obstacles(runs: Sequence[Run]) -> Iterator[str]:
    last = runs[-1]
    if last.header.kind == "recording":
        yield "A recording shows one moment under unknown conditions; conformity needs a campaign on the bench."
    if last.progress.state == "interrupted":
        yield f"The run was interrupted: {last.progress.reason}."
    elif last.progress.state == "running":
        yield "The run has not ended: it is still running, or was interrupted by a kill or a power cut."
    for run in runs[:-1]:
        if run.progress.state == "running":
            yield f"Run {run.header.run_id} has not ended, so its record may not be whole; resume it or make it safe."
    for run in runs:
        if run.lacks:
            yield not_whole(run)
        of_run = f"Run {run.header.run_id}: " if len(runs) > 1 else ""
        yield from (of_run + event.text for event in run.events if event.kind == "obstacle")
        for instrument in run.header.instruments:
            due = instrument.calibration_due
            if due is not None and due < run.progress.utc.date():
                when = "was overdue at the start of" if due < run.header.started.date() else "lapsed during"
                yield (
                    f"The calibration of the {instrument.role} ({instrument.model}, {instrument.serial}), "
                    f"due {due.isoformat()}, {when} run {run.header.run_id}."
                )
