"""The axis of a text export: from a column, or from the settings where the file has no such column."""

import re

import numpy as np

from bench.errors import InputError
from bench.files.exports.export import Values
from bench.files.tables.settings import Settings
from bench.files.units import HERTZ, Label, is_axis_unit

_LONGEST_LECROY_STEP_S = 0.1
"""LeCroy heads the frequencies of an FFT `Time` as well, and those lie further apart."""
_LONGEST_UNMARKED_STEP_S = 0.0009
"""Whoever counts in milliseconds or less has steps of 0.001 or more."""


def stated_interval_s(settings: Settings) -> float | None:
    rate_hz = settings.number("rate", "Hz")
    interval_s = settings.number("interval", "s") or (1 / rate_hz if rate_hz else 0)
    return interval_s if 0 < interval_s < np.inf else None


def stated_ends_hz(settings: Settings) -> tuple[float, float] | None:
    """The first and last frequency of a sweep; None in zero span."""
    start, stop = settings.number("start", "Hz"), settings.number("stop", "Hz")
    center, span = settings.number("center", "Hz"), settings.number("span", "Hz")
    if (start is None or stop is None) and center and span:
        start, stop = center - span / 2, center + span / 2
    return (start, stop) if start is not None and stop is not None and start < stop else None


def computed_axis(settings: Settings, counts: Values, source: str) -> tuple[Values, str]:
    """The axis, and its unit, of points that the file only numbers or lists."""
    if interval_s := stated_interval_s(settings):
        start_s = settings.number("start", "s") or -(settings.number("zero_index") or 0) * interval_s
        return start_s + counts * interval_s, "s"
    ends = stated_ends_hz(settings)
    if ends is None or not settings.number("points") or settings.unit("x_unit") not in (None, *HERTZ):
        raise InputError(
            f"{source}: has values but no column of frequencies or times, nor settings that give them; "
            "export it with its axis"
        )
    if "".join(settings.words("x_scale")).lower().startswith("log") and ends[0] > 0:
        return np.geomspace(*ends, len(counts)), "Hz"
    return np.linspace(*ends, len(counts)), "Hz"


def is_in_seconds(settings: Settings, heading: Label, x: Values) -> bool:
    """Whether times with no unit can only be seconds. LeCroy, which states segments, writes no other unit of time."""
    if heading.remark or not re.fullmatch(r"t|time", heading.name, re.I) or len(x) < 2:
        return False
    longest_step = _LONGEST_LECROY_STEP_S if settings.number("segments") else _LONGEST_UNMARKED_STEP_S
    return bool(0 < (x[-1] - x[0]) / (len(x) - 1) < longest_step)


def stated_unit(settings: Settings, x: Values) -> str | None:
    """The unit of a column that has none in its heading: the one the settings name, or the one they bear out."""
    if is_axis_unit(unit := settings.unit("x_unit")):
        return unit
    if (ends := stated_ends_hz(settings)) and np.allclose(x[[0, -1]], ends, rtol=0, atol=(ends[1] - ends[0]) / 50):
        return "Hz"
    interval_s = stated_interval_s(settings)
    return "s" if interval_s and np.isclose(x[-1] - x[0], interval_s * (len(x) - 1), rtol=0.01, atol=0) else None


def refuse_missing_points(settings: Settings, points: int, where: str) -> None:
    """A record saved between gates is rightly shorter than its stated length."""
    gating = "".join(settings.words("gating")).lower()
    gated = "to" in gating and not (gating.startswith(("0.0", "0,0", "0%")) and "100" in gating)
    stated = settings.number("points")
    if stated and points < stated and not gated:
        raise InputError(f"{where}: is cut short, with {points} of its {stated:.0f} points; copy or export it again")


def refuse_early_stop(settings: Settings, x_hz: Values, where: str) -> None:
    """Where no count is stated, a sweep that begins at its stated start must reach its stated stop."""
    if not (ends := stated_ends_hz(settings)) or settings.number("points") or len(x_hz) < 2:
        return
    step_hz = np.diff(x_hz).max()
    if abs(x_hz[0] - ends[0]) < step_hz / 2 and ends[1] - x_hz[-1] > 0.75 * step_hz:
        raise InputError(
            f"{where}: is cut short at {x_hz[-1]:.10g} Hz, before its stop at {ends[1]:.10g} Hz; export it again"
        )
