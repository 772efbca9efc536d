"""Judging one value against its limits under a decision rule (ILAC-G8:09/2019)."""

import math
from collections.abc import Iterable

from limits.model import Conditions, DecisionRule, Frozen, Limit, LimitSet, Scalar, Verdict, as_text

SEVERITY: tuple[Verdict, ...] = ("fail", "error", "inconclusive", "not-tested", "pass", "info", "not-applicable")
"""Worst first."""


class Judgement(Frozen):
    """One limit applied to one reading, with its bounds as they stood for that reading."""

    limit: str
    clauses: tuple[str, ...]
    verdict: Verdict
    low: float | None = None
    high: float | None = None
    expected: tuple[str, ...] = ()
    margin: float | None = None
    """The distance to the nearer bound in the value's unit; negative outside."""
    remark: str = ""
    separate: bool = False


def worst(verdicts: Iterable[Verdict], default: Verdict = "info") -> Verdict:
    return min(verdicts, key=SEVERITY.index, default=default)


def bounds(limit: Limit, conditions: Conditions) -> tuple[float | None, float | None]:
    """The lower and upper bound; neither, when they lie about a nominal value that is not known."""
    if limit.about is None:
        return limit.low, limit.high
    if limit.about not in conditions:
        return None, None
    nominal = float(conditions[limit.about])
    reach = limit.within if limit.within is not None else abs(nominal) * (limit.within_ratio or 0.0)
    return nominal - reach, nominal + reach


def judge(
    limits: LimitSet,
    rule: DecisionRule,
    measurement_id: str,
    value: Scalar | None,
    uncertainty: float | None,
    conditions: Conditions,
) -> tuple[Judgement, ...]:
    """Apply every limit on a reading. A value that is missing or not a number never passes."""
    return tuple(
        _judge(limit, rule, value, uncertainty, conditions) for limit in limits.applying(measurement_id, conditions)
    )


def _judge(
    limit: Limit, rule: DecisionRule, value: Scalar | None, uncertainty: float | None, conditions: Conditions
) -> Judgement:
    low, high = bounds(limit, conditions)
    declared = conditions.get(limit.same_as or "")
    expected = limit.one_of if declared is None else (as_text(declared),)
    margin = None
    verdict: Verdict
    if value is None:
        verdict, remark = "not-tested", ""
    elif low is None and high is None and not expected:
        verdict, remark = "not-tested", "The declared value to compare it with is not known."
    elif expected:
        verdict, remark = ("pass" if as_text(value) in expected else "fail"), ""
    elif isinstance(value, str | bool) or not math.isfinite(value) or not math.isfinite(uncertainty or 0.0):
        verdict, remark = "error", "The reading is not a number."
    else:
        margin = min(math.inf if low is None else value - low, math.inf if high is None else high - value)
        on_open_bound = (value == low and not limit.low_inclusive) or (value == high and not limit.high_inclusive)
        width = math.inf if low is None or high is None else high - low
        verdict, remark = _decide(rule, margin, on_open_bound, uncertainty or 0.0, width, limit.cap(value))
    if value is not None and limit.remark_if in (None, as_text(value)):
        remark = f"{remark} {limit.remark}".strip()
    return Judgement(
        limit=limit.id,
        clauses=limit.clauses,
        verdict=limit.otherwise if verdict == "fail" else verdict,
        low=low,
        high=high,
        expected=expected,
        margin=margin,
        remark=remark,
        separate=limit.separate,
    )


def _decide(
    rule: DecisionRule, margin: float, on_open_bound: bool, uncertainty: float, width: float, cap: float | None
) -> tuple[Verdict, str]:
    inside = margin >= 0 and not on_open_bound
    if rule.name == "shared-risk":
        # A value further outside than its own uncertainty fails however large that is.
        if cap is not None and uncertainty > cap and margin >= -uncertainty:
            return "inconclusive", "Not valid: the uncertainty is above its cap."
        return ("pass" if inside else "fail"), ""
    guard = rule.guard_factor * uncertainty
    if inside and margin >= guard:
        return "pass", ""
    if margin < -guard or not guard:
        return "fail", ""
    if rule.name == "four-state":
        return "inconclusive", "Conditional pass." if inside else "Conditional fail."
    if 2 * guard > width:
        return "inconclusive", "No pass is possible: the guard bands leave nothing of the window."
    return "fail", "Inside the limit, but not by the guard band." if inside else ""


def describe_rule(rule: DecisionRule) -> str:
    """The decision rule and its risk, as a report must state them."""
    band = f"w = {rule.guard_factor:g} × U, where U is the expanded uncertainty (k = 2)"
    return {
        "shared-risk": (
            "Shared risk: the measured value alone decides, provided that its expanded uncertainty (k = 2) does not "
            "exceed the cap stated with the limit; above the cap the result is inconclusive, unless it is outside "
            "the limit by more than that uncertainty. A value on the limit carries up to 50 % risk of false acceptance."
        ),
        "guard-band": (
            f"Binary with guard band (ILAC-G8 4.2.2), {band}: a value passes only when it is at least w inside the "
            "limit. With w = U the risk of false acceptance is under 2.5 %."
        ),
        "four-state": (
            f"Four-state (ILAC-G8 4.2.3), {band}: pass at least w inside the limit, fail more than w outside it. A "
            "conditional pass or fail between the two is reported as inconclusive. With w = U the risk of false "
            "acceptance is under 2.5 %."
        ),
    }[rule.name]
