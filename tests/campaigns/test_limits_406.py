"""Each 406 MHz limit, from the virtual beacon through the drivers and the analysis to the status of its clause."""

import pytest

from tests.campaigns import cases_406, cases_operation

CASES = [*cases_406.CASES, *cases_operation.CASES]
NEAR_UNCERTAINTIES = 3
NEAR_SHARE = 0.012
"""Of the bound, or of twice the width between two bounds where that is less."""

each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.limit}-{case.side}")


def clause_of(case, outcome):
    return case.clause or next(each.clauses[0] for each in outcome.assessment.limits.limits if each.id == case.limit)


def assert_near(case, trial):
    """The reading that goes furthest towards the case's bound lies only just to one side of it."""
    if case.side == "value":
        return
    judged = [(reading, each) for reading, each in trial.judged() if each.limit == case.limit]
    reading, judgement = (max if case.side == "high" else min)(judged, key=lambda pair: pair[0].value)
    bound = getattr(judgement, case.side)
    scale = abs(bound)
    if None not in (judgement.low, judgement.high):
        scale = min(scale, 2 * (judgement.high - judgement.low))
    reach = max(NEAR_UNCERTAINTIES * (reading.uncertainty or 0), NEAR_SHARE * scale, 1.001 * case.step)
    assert reading.value == pytest.approx(bound, abs=reach)


@each_case
def test_just_inside_passes(case):
    outcome = case.inside.outcome
    assert set(outcome.states()) == {"finished"}
    # A signal's presence is recorded only when it is missed.
    assert outcome.verdicts(case.limit) == (set() if case.limit.endswith(".present") else {"pass"})
    assert_near(case, case.inside)
    assert case.inside.broken() == set(case.inside.also_breaks)
    if case.inside.also_breaks:
        assert case.bound_by
    else:
        result = next(each for each in outcome.assessment.clauses if each.clause.id == clause_of(case, outcome))
        whole = set(result.clause.procedures) <= {attempt.procedure for attempt in outcome.run.attempts}
        assert result.status == ("pass" if whole else "not-tested")


@each_case
def test_just_outside_fails(case):
    outcome = case.outside.outcome
    assert case.verdict in outcome.verdicts(case.limit)
    assert_near(case, case.outside)
    sharing = {each.limit for each in CASES if each.outside is case.outside}
    assert case.outside.broken() == sharing | set(case.outside.also_breaks)
    assert outcome.status(clause_of(case, outcome)) == case.verdict
    if case.limit.startswith(("T.001", "T.018")):
        assert outcome.status("MSC.471:B1") == case.verdict
