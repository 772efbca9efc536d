"""What is known about each parameter of the test methods: what it enters, and which change makes a test stricter."""

from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from typing import TypeVar

import numpy as np

T = TypeVar("T")
Table = tuple[tuple[float, ...], ...]
Figure = float | Table

_STABILITY = "406.short_term 406.slope_per_min 406.residual 406.nominal_frequency_hz"
_ENTERS = {
    "homing.mask": "homing.mask_margin_db",
    "homing.share_band_hz": "homing.carrier_share",
    "homing.spurious_bands_hz": "homing.spurious_dbm",
    "homing.start_s": "homing.*",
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
    "ais.spurious_bands_hz": "ais.spurious_dbm",
    "ais.elevation_deg": "ais_eirp",
    "ais.*": "ais.*",
    "dsc.interval_*": "dsc.interval_s dsc.pause_s",
    "dsc.*": "dsc.*",
    "eirp.*": "satellite_eirp",
    "pattern.*": "pattern satellite_eirp",
    "extremes.*": "attended_extremes",
    "operating.cold_c": "attended_extremes operating_temperature gradient thermal_shock battery_life nightly",
    "operating.hot_c": "attended_extremes operating_temperature gradient thermal_shock nightly",
    "operating.check_every_c": "operating_temperature gradient",
    "operating.low_voltage_h": "operating_temperature",
    "operating.step_soak_h": "operating_temperature",
    "operating.*": "operating_temperature gradient thermal_shock battery_life nightly",
    "gradient.settling_s": "gradient 406.slope_per_min",
    "gradient.*": "gradient",
    "ageing.*": "ageing",
    "shock.*": "thermal_shock",
    "stowage.*": "stowage",
    "battery.*": "battery_life",
    "mismatch.*": "load_mismatch attended_extremes",
    "self_test.*": "self_test operational_coding cancellation attended_extremes",
    "gnss.*": "gnss ais.fix_interval_s",
    "position.due_s": "406.late_defaults",
    "position.*": "gnss_updates",
    "timing.*": "timing timing.*",
    "nightly.*": "nightly",
    "soak.modulation_every_s": "operating_temperature gradient thermal_shock battery_life",
    "supply.tolerance": "operating_temperature attended_extremes",
}
"""For a parameter, the measurements and procedures that it enters. The first pattern that fits counts."""


def enters(parameter: str, subjects: Iterable[str]) -> bool:
    """Whether a parameter bears on any of these measurement ids or procedures. An unknown one bears on everything."""
    patterns = _look_up(_ENTERS, parameter, "*").split()
    return any(fnmatchcase(subject, pattern) for subject in subjects for pattern in patterns)


def as_strict(parameter: str, new: Figure, old: Figure) -> bool:
    """Whether a new value asks at least as much of a beacon. Where that cannot be told, it is taken not to."""
    if isinstance(new, tuple) and isinstance(old, tuple):
        return new == old or _look_up(_STRICTER_TABLES, parameter, _never)(new, old)
    if isinstance(new, tuple) or isinstance(old, tuple):
        return False
    return new == old or _look_up(_STRICTER_SIGN, parameter, 0) * (new - old) > 0


def _look_up(table: dict[str, T], parameter: str, default: T) -> T:
    return next((found for pattern, found in table.items() if fnmatchcase(parameter, pattern)), default)


def _never(new: Table, old: Table) -> bool:
    return False


def _mask_level_db(mask: Table, offset_hz: float) -> float:
    """The highest level that any row of a mask allows at an offset; no limit where it has no row."""
    levels_db = [
        float(np.interp(offset_hz, (from_hz, to_hz), (from_db, to_db)))
        for from_hz, to_hz, from_db, to_db in mask
        if from_hz <= offset_hz <= to_hz
    ]
    return max(levels_db, default=np.inf)


def _mask_is_below(new: Table, old: Table) -> bool:
    """Masks are straight between their corners, so they are compared on each side of every corner."""
    corners_hz = {edge_hz for from_hz, to_hz, *_ in (*new, *old) for edge_hz in (from_hz, to_hz)}
    beside_hz, rounding_db = 1e-3, 1e-4
    offsets_hz = [corner_hz + side * beside_hz for corner_hz in corners_hz for side in (-1, 1)]
    return all(_mask_level_db(new, each) <= _mask_level_db(old, each) + rounding_db for each in offsets_hz)


def _bands_cover(new: Table, old: Table) -> bool:
    return all(any(start <= low and high <= stop for start, stop in new) for low, high in old)


def _ranges_lie_inside(new: Table, old: Table) -> bool:
    """Rows that end in a lowest and a highest value, and are the same in whatever comes before those."""
    return len(new) == len(old) and all(
        len(row) == len(was) and row[:-2] == was[:-2] and was[-2] <= row[-2] and row[-1] <= was[-1]
        for row, was in zip(new, old, strict=True)
    )


_HIGHER, _LOWER = 1, -1
_STRICTER_SIGN = {
    "*.cold_c": _LOWER,
    "battery.soak_c": _LOWER,
    "*.hot_c": _HIGHER,
    "shock.step_c": _HIGHER,
    "gradient.rate_c_per_h": _HIGHER,
    "gradient.settling_s": _LOWER,
    "406.warm_up_s": _LOWER,
    "406.band_hz": _LOWER,
    "homing.share_band_hz": _LOWER,
    "homing.start_s": _LOWER,
    "*_every_[chs]": _LOWER,
    "supply.tolerance": _LOWER,
    "*step_deg": _LOWER,
    "chamber.stable_within_c": _LOWER,
    "406.poll_s": _LOWER,
    "406.period_repeats": _LOWER,
    "stowage.recovery_h": _LOWER,
    "*_h": _HIGHER,
    "ageing.*": _HIGHER,
    "gnss.*": _HIGHER,
    "position.due_s": _LOWER,
    "position.*": _HIGHER,
    "timing.*": _HIGHER,
    "mismatch.abuse_s": _HIGHER,
    "self_test.listen_s": _HIGHER,
    "chamber.stable_for_s": _HIGHER,
    "406.measured_bursts": _HIGHER,
    "ais.bursts": _HIGHER,
    "dsc.bursts": _HIGHER,
}
"""Which way a number is stricter. The first pattern that fits counts."""
_STRICTER_TABLES: dict[str, Callable[[Table, Table], bool]] = {
    "*.mask": _mask_is_below,
    "*.spurious_bands_hz": _bands_cover,
    "406.channels_hz": lambda new, old: set(new[0]) <= set(old[0]),
    "eirp.*": _ranges_lie_inside,
    "normal_range_c": _ranges_lie_inside,
}
