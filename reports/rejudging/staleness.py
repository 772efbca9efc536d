"""Judging a stored reading by new limits, as far as the old ones had no part in making it."""

from collections.abc import Sequence

from limits.judging import Judgement, bounds, worst
from limits.model import DecisionRule, LimitSet, Verdict
from limits.parameters import enters
from reports.model import Reading
from reports.record import Run


def changed_parameters(old: LimitSet, new: LimitSet) -> list[str]:
    return [name for name, each in new.parameters.items() if old.parameters.get(name, each).value != each.value]


def judged_again(reading: Reading, run: Run, limits: LimitSet, rule: DecisionRule) -> Reading:
    """The reading as new limits judge it, less what it cannot show. `failures` keeps what it failed before."""
    fresh = reading.judged(limits, rule)
    if reading.origin == "attested" or reading.withheld:
        return fresh
    if reading.at_least:
        fresh = _not_tested(fresh, "fail", "The test ended before the new limit was reached.")
    # A doubt about the method takes a pass away, and never a failure or another doubt.
    for why_in_doubt in (_other_parameters, _hidden_side, _through_a_fixture):
        if doubt := why_in_doubt(reading, run, limits):
            return _not_tested(fresh, "pass", doubt)
    return fresh


def _not_tested(reading: Reading, verdict: Verdict, why: str) -> Reading:
    """The reading with its judgements of one verdict turned into `not-tested`."""
    if not any(each.verdict == verdict for each in reading.judgements):
        return reading
    untested = {"verdict": "not-tested"}
    judgements = [each.model_copy(update=untested) if each.verdict == verdict else each for each in reading.judgements]
    changed = with_judgements(reading, judgements)
    if changed.verdict == "not-tested":
        return changed.model_copy(update={"withheld": "not-tested", "note": why})
    return changed.model_copy(update={"note": f"{reading.note} {why}".strip()})


def with_judgements(reading: Reading, judgements: Sequence[Judgement]) -> Reading:
    verdict = worst(each.verdict for each in judgements)
    return reading.model_copy(update={"judgements": tuple(judgements), "verdict": verdict})


def _other_parameters(reading: Reading, run: Run, limits: LimitSet) -> str:
    procedure = next(each.procedure for each in run.attempts if each.number == reading.attempt)
    names = [name for name in changed_parameters(run.header.limits, limits) if enters(name, (reading.id, procedure))]
    return f"It was measured with another {', '.join(names)}, and must be measured again." if names else ""


def _hidden_side(reading: Reading, run: Run, limits: LimitSet) -> str:
    """Why one extreme of a series says too little of a new bound; empty if it says enough."""
    if not reading.series_extreme or reading.at_least:
        return ""
    had, has = _sides(reading, run.header.limits), _sides(reading, limits)
    if had and has - had:
        return "The long test kept only the extreme that its own limits needed, and not the other."
    return ""


def _through_a_fixture(reading: Reading, run: Run, limits: LimitSet) -> str:
    """Why a level through a fixture meets no new bound: the bench weighed its unknown scale against the old ones."""
    is_unscaled_level = reading.conditions.get("path") == "fixture" and reading.unit == "dBm"
    if is_unscaled_level and _bounds(reading, limits) - _bounds(reading, run.header.limits):
        return "Absolute power is not known through a fixture, so it must be measured again for the new limit."
    return ""


def _bounds(reading: Reading, limits: LimitSet) -> set[tuple[float | None, float | None]]:
    return {bounds(limit, reading.conditions) for limit in limits.applying(reading.id, reading.conditions)}


def _sides(reading: Reading, limits: LimitSet) -> set[int]:
    return {side for pair in _bounds(reading, limits) for side, bound in enumerate(pair) if bound is not None}
