"""Which stored readings cannot follow new limits, because the old ones had a part in making them."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from limits.judging import bounds
from limits.model import LimitSet
from reports.model import Reading
from reports.record import Run

_STABILITY = "406.short_term 406.slope_per_min 406.residual 406.nominal_frequency_hz"
_ENTERS = {
    "homing.mask": "homing.mask_margin_db",
    "homing.share_band_hz": "homing.carrier_share",
    "homing.spurious_bands_hz": "homing.spurious_dbm",
    "406.mask": "406.mask_margin_db",
    "406.band_hz": "406.out_of_band",
    "406.s[123]_*": f"406.frequency_hz {_STABILITY}",
    "406.window_s": f"406.frequency_hz {_STABILITY}",
    "406.stability_bursts": _STABILITY,
    "406.warm_up_s": _STABILITY,
    "406.period_*": "406.period_*",
    "406.schedule": "406.*period_* 406.first_burst_s",
    "406.*": "406.* self_test.*",
    "ais.mask": "ais.mask_margin_db",
    "ais.*": "ais.*",
    "dsc.interval_*": "dsc.interval_s dsc.pause_s",
    "dsc.*": "dsc.*",
    "eirp.*": "satellite_eirp",
    "pattern.*": "pattern satellite_eirp",
    "operating.*": "operating_temperature gradient thermal_shock battery_life nightly",
    "gradient.*": "gradient 406.slope_per_min",
    "shock.*": "thermal_shock",
    "stowage.*": "stowage",
    "battery.*": "battery_life",
    "mismatch.*": "load_mismatch",
    "self_test.*": "self_test",
    "gnss.*": "gnss",
    "timing.*": "timing",
    "nightly.*": "nightly",
}
"""For a parameter, the measurements and procedures that it enters. The first pattern that fits counts, and a parameter
that none fits is taken to enter everything measured."""


def changed_parameters(old: LimitSet, new: LimitSet) -> list[str]:
    return [name for name, each in new.parameters.items() if old.parameters.get(name, each).value != each.value]


def stale_readings(run: Run, limits: LimitSet) -> dict[int, str]:
    """By place among the run's readings, why one can be neither passed nor failed by these limits."""
    changed = {name: _entered_by(name) for name in changed_parameters(run.header.limits, limits)}
    procedures = {attempt.number: attempt.procedure for attempt in run.attempts}
    stale = {}
    for place, reading in enumerate(run.readings):
        if reading.origin == "attested" or reading.withheld or not limits.applying(reading.id, reading.conditions):
            continue
        subjects = reading.id, procedures[reading.attempt]
        if names := [name for name, patterns in changed.items() if _fits(subjects, patterns)]:
            stale[place] = f"It was measured with another {', '.join(names)}, and must be measured again."
        elif reason := _hidden_side(reading, run, limits):
            stale[place] = reason
    return stale


def _entered_by(parameter: str) -> list[str]:
    return next((entered for pattern, entered in _ENTERS.items() if fnmatchcase(parameter, pattern)), "*").split()


def _fits(subjects: Iterable[str], patterns: list[str]) -> bool:
    return any(fnmatchcase(subject, pattern) for subject in subjects for pattern in patterns)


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
