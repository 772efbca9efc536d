"""A second opinion on the values of an analysis. It takes limits and uncertainties from the bench, but no verdict."""

import math

from bench.results.entry import Entry
from bench.signals.findings import Estimate
from limits.model import as_text


def outside_limits(recorder, observation, measurement_ids):
    """Those of the named findings that fail the beacon, each with its value."""
    for name in measurement_ids:
        value, conditions = observation.findings.values.get(name), observation.conditions_of(name)
        limits = [each for each in recorder.limits.applying(name, conditions) if each.otherwise == "fail"]
        if isinstance(value, Estimate):
            uncertainty = recorder.draft(Entry(name, value, conditions=conditions)).uncertainty or 0.0
            if any(_fails(value.value, uncertainty, _bounds(each, conditions), recorder._rule) for each in limits):
                yield name, float(value.value)
        elif value is not None and any(_is_unexpected(value, each, conditions) for each in limits):
            yield name, value


def _bounds(limit, conditions):
    if limit.about in conditions:
        nominal = conditions[limit.about]
        reach = limit.within or nominal * limit.within_ratio
        return nominal - reach, nominal + reach
    return -math.inf if limit.low is None else limit.low, math.inf if limit.high is None else limit.high


def _fails(value, uncertainty, bounds, rule):
    """Whether a number fails for certain. Close outside a limit, two of the three rules may leave it open."""
    low, high = bounds
    guard = rule.guard_factor * uncertainty
    can_pass = 2 * guard <= high - low
    needed = guard if rule.name == "guard-band" and can_pass else -max(guard, uncertainty)
    return min(value - low, high - value) < needed


def _is_unexpected(value, limit, conditions):
    expected = [as_text(conditions[limit.same_as])] if limit.same_as in conditions else limit.one_of
    return bool(expected) and as_text(value) not in expected
