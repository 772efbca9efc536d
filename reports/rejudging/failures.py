"""What becomes of a run's failures when it is judged again.

A failure is lifted only by a change, in the limits files named for the rejudgement, to the very limit that it failed.
Otherwise it stands as it was judged: under another parameter or decision rule, under the limits of another run, and
where the new limits have nothing in that limit's place.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from limits.judging import Judgement
from limits.model import DecisionRule, Limit, LimitSet
from reports.model import Reading
from reports.record import Run
from reports.rejudging.staleness import judged_again, with_judgements

STANDS = "The failure stands as its run judged it."


@dataclass(frozen=True)
class RejudgedRun:
    """A run, and its readings under new limits."""

    original: Run
    readings: tuple[Reading, ...]
    kept_limits: tuple[Limit, ...]
    """The run's own limits by which a failure stands although the new ones would not give it."""
    lifted: tuple[str, ...]
    """The run's own limits by which a failure was lifted."""


def rejudged_run(run: Run, limits: LimitSet, rule: DecisionRule, amended: LimitSet) -> RejudgedRun:
    """`limits` and `rule` are the new report's. `amended` is the run's own limits, changed by the named files alone."""
    own = run.header.limits
    readings: list[Reading] = []
    kept: dict[str, Limit] = {}
    lifted: list[str] = []
    for reading in run.readings:
        fresh = judged_again(reading, run, limits, rule)
        standing = []
        for failure in (each for each in reading.judgements if each.verdict == "fail"):
            place = _place(failure.limit, own)
            if _verdict_at(place, fresh, limits) == "fail":
                continue
            by_named_files_alone = judged_again(reading, run, amended, run.header.rule)
            if _verdict_at(place, fresh, limits) == _verdict_at(place, by_named_files_alone, amended) == "pass":
                lifted.append(failure.limit)
                continue
            limit = kept.setdefault(failure.limit, _kept_limit(failure.limit, run, limits))
            standing.append(_standing(failure, limit))
        readings.append(_with_failures(reading, fresh, standing) if standing else fresh)
    only_lifted = tuple(name for name in dict.fromkeys(lifted) if name not in kept)
    return RejudgedRun(run, tuple(readings), tuple(kept.values()), only_lifted)


def _place(limit_id: str, limits: LimitSet) -> tuple[str, str]:
    """A limit's family and key, which it shares with the one that takes its place in another edition."""
    standard_id, _, key = limit_id.rpartition("/")
    return next((each.family for each in limits.standards if each.id == standard_id), standard_id), key


def _verdict_at(place: tuple[str, str], reading: Reading, limits: LimitSet) -> str | None:
    """What the limit in that place says of a reading; None if there is none, or it does not apply."""
    return next((each.verdict for each in reading.judgements if _place(each.limit, limits) == place), None)


def _kept_limit(limit_id: str, run: Run, limits: LimitSet) -> Limit:
    """A run's own limit, marked as for that run alone, and counting for the same paragraphs of the new limits."""
    own, run_id = run.header.limits, run.header.run_id
    limit = next(each for each in own.limits if each.id == limit_id)
    successors = {_paragraph(clause.id, limits): clause.id for clause in limits.clauses}
    return limit.model_copy(
        update={
            "id": f"{limit_id} of run {run_id}",
            "when": limit.when | {"run": run_id},
            "clauses": tuple(successors.get(_paragraph(name, own), name) for name in limit.clauses),
        }
    )


def _paragraph(clause_id: str, limits: LimitSet) -> tuple[str, str]:
    """A clause's family and paragraph, which it shares with the same clause of another edition."""
    standard_id = next((each.standard for each in limits.clauses if each.id == clause_id), None)
    family = next((each.family for each in limits.standards if each.id == standard_id), "")
    return family, clause_id.partition(":")[2] or clause_id


def _standing(failure: Judgement, limit: Limit) -> Judgement:
    remark = f"{failure.remark} {STANDS}".strip()
    return failure.model_copy(update={"limit": limit.id, "clauses": limit.clauses, "remark": remark})


def _with_failures(reading: Reading, fresh: Reading, standing: Sequence[Judgement]) -> Reading:
    """The stored reading with the failures that stand, and what the new limits could judge of it."""
    judged = [each for each in fresh.judgements if each.verdict != "not-tested"]
    return with_judgements(reading, [*standing, *judged])
