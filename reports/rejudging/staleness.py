"""Which stored readings cannot follow new limits, because the old ones had a part in making them."""

from limits.judging import bounds
from limits.model import LimitSet
from limits.parameters import enters
from reports.model import Reading
from reports.record import Run


def changed_parameters(old: LimitSet, new: LimitSet) -> list[str]:
    return [name for name, each in new.parameters.items() if old.parameters.get(name, each).value != each.value]


def stale_readings(run: Run, limits: LimitSet) -> dict[int, str]:
    """By place among the run's readings, why one can be neither passed nor failed by these limits."""
    changed = changed_parameters(run.header.limits, limits)
    procedures = {attempt.number: attempt.procedure for attempt in run.attempts}
    stale = {}
    for place, reading in enumerate(run.readings):
        if reading.origin == "attested" or reading.withheld or not limits.applying(reading.id, reading.conditions):
            continue
        subjects = reading.id, procedures[reading.attempt]
        if names := [name for name in changed if enters(name, subjects)]:
            stale[place] = f"It was measured with another {', '.join(names)}, and must be measured again."
        elif reason := _hidden_side(reading, run, limits):
            stale[place] = reason
    return stale


def _hidden_side(reading: Reading, run: Run, limits: LimitSet) -> str:
    """Why a reading says too little of a new bound: it is one extreme of a series, or the test ended before it did."""
    if not (reading.at_least or reading.series_extreme):
        return ""
    fails = reading.judged(limits, run.header.rule).verdict == "fail"
    if reading.at_least:
        return "The test ended before the new limit was reached." if fails else ""
    had, has = _sides(reading, run.header.limits), _sides(reading, limits)
    if had and has - had and not fails:
        return "The long test kept only the extreme that its own limits needed, and not the other."
    return ""


def _sides(reading: Reading, limits: LimitSet) -> set[int]:
    pairs = (bounds(limit, reading.conditions) for limit in limits.applying(reading.id, reading.conditions))
    return {side for pair in pairs for side, bound in enumerate(pair) if bound is not None}
