import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from limits.judging import describe_rule, judge, worst
from limits.model import DecisionRule, Limit, LimitSet

RULES = [DecisionRule(name=name) for name in ("shared-risk", "guard-band", "four-state")]
SHARED_RISK, GUARD_BAND, FOUR_STATE = RULES


def judged(value, uncertainty=None, rule=SHARED_RISK, conditions=(), **bounds):
    limit = Limit(id="X/q", measurement="q", standing="standard", **bounds)
    limits = LimitSet(standards=(), clauses=(), limits=(limit,), parameters={}, quantities={})
    return judge(limits, rule, "q", value, uncertainty, dict(conditions))


def verdict(*arguments, **options):
    (judgement,) = judged(*arguments, **options)
    return judgement.verdict


@pytest.mark.parametrize(
    ("value", "verdicts"),
    [
        (8.9, ("pass", "pass", "pass")),
        (9.0, ("pass", "pass", "pass")),
        (9.5, ("pass", "fail", "inconclusive")),
        (10.0, ("pass", "fail", "inconclusive")),
        (10.5, ("fail", "fail", "inconclusive")),
        (11.1, ("fail", "fail", "fail")),
    ],
)
def test_the_three_rules_at_either_bound(value, verdicts):
    assert tuple(verdict(value, 1.0, rule, high=10) for rule in RULES) == verdicts
    assert tuple(verdict(-value, 1.0, rule, low=-10) for rule in RULES) == verdicts


@pytest.mark.parametrize("rule", RULES)
def test_the_wording_of_a_limit_decides_a_value_on_it(rule):
    assert verdict(16e3, rule=rule, high=16e3) == "pass"
    assert verdict(16e3, rule=rule, high=16e3, high_inclusive=False) == "fail"
    assert verdict(0.0, rule=rule, low=0, low_inclusive=False) == "fail"


@pytest.mark.parametrize(("value", "expected"), [(5, "inconclusive"), (11, "inconclusive"), (12.1, "fail")])
def test_above_its_cap_an_uncertainty_lets_nothing_pass(value, expected):
    assert verdict(value, 2.0, high=10, max_uncertainty=1.9) == expected


def test_guard_bands_wider_than_the_window_leave_no_pass():
    (judgement,) = judged(17.0, 6.0, GUARD_BAND, low=14, high=20)
    assert judgement.verdict == "inconclusive"
    assert "No pass is possible" in judgement.remark


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("value", "uncertainty"),
    [(None, None), (math.nan, 0.1), (-math.inf, 0.1), (1.0, math.nan), ("1", None), (True, None)],
)
def test_what_is_missing_or_not_a_number_never_passes(rule, value, uncertainty):
    assert verdict(value, uncertainty, rule, high=10) in ("not-tested", "error")


@given(st.floats(-20, 20), st.floats(0, 5), st.sampled_from(RULES))
def test_no_rule_passes_a_value_outside_and_none_is_laxer_than_shared_risk(value, uncertainty, rule):
    assert verdict(value, uncertainty, rule, low=-3, high=10) != "pass" or -3 <= value <= 10


def test_limits_about_a_nominal_or_declared_value_need_it():
    ppm = {"about": "nominal_hz", "within_ratio": 10e-6}
    assert verdict(156_526_565.0, conditions={"nominal_hz": 156.525e6}, **ppm) == "pass"
    assert verdict(156_526_566.0, conditions={"nominal_hz": 156.525e6}, **ppm) == "fail"
    assert verdict(156.525e6, **ppm) == verdict("ABC", same_as="declared") == "not-tested"
    assert verdict("ABC", conditions={"declared": "ABD"}, same_as="declared") == "fail"


def test_a_limit_applies_under_its_conditions_only_and_may_blame_the_bench():
    assert judged(11, conditions={"extreme": True}, high=10, when={"extreme": "no"}) == ()
    assert verdict(11, conditions={"extreme": False}, high=10, when={"extreme": "no"}, otherwise="error") == "error"


def test_a_failure_outranks_everything():
    assert worst(["pass", "not-tested", "inconclusive", "error", "fail"]) == "fail"
    assert worst(["pass", "not-tested", "info"]) == "not-tested"
    assert "2 × U" in describe_rule(DecisionRule(name="guard-band", guard_factor=2))
