"""The plots that an analysis's curves make, with their limits."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from bench.results.recorder import Recorder
from bench.signals.findings import Findings
from bench.signals.masks import Mask
from limits.model import Conditions
from reports.model import Line


class _Figure(NamedTuple):
    title: str
    x: tuple[str, str]
    y: tuple[str, str]
    limits_of: tuple[str, ...] = ()
    points: bool = False


_TIME, _OFFSET = ("Time", "s"), ("Offset", "Hz")
_FIGURES = {
    "homing.envelope": _Figure("RF envelope", _TIME, ("Voltage over its peak", "")),
    "homing.sweep": _Figure(
        "Audio sweep", _TIME, ("Audio frequency", "Hz"), ("homing.sweep_low_hz", "homing.sweep_high_hz"), True
    ),
    "homing.spectrum": _Figure("Homing spectrum", _OFFSET, ("Level over mean power", "dB")),
    "homing.share": _Figure("Share of the power near the carrier", _TIME, ("Share", ""), ("homing.carrier_share",)),
    "406.power": _Figure("406 MHz burst", _TIME, ("Power", "dBm"), ("406.power_dbm",)),
    "406.phase": _Figure(
        "406 MHz modulation", _TIME, ("Phase", "rad"), ("406.phase_positive_rad", "406.phase_negative_rad")
    ),
    "406.spectrum": _Figure("406 MHz spectrum", _OFFSET, ("Level", "dBc")),
    "406.constellation": _Figure("Despread symbols", ("I", ""), ("Q", ""), points=True),
    "406.frequency": _Figure("Carrier through the burst", _TIME, _OFFSET),
    "dsc.spectrum": _Figure("DSC spectrum", _OFFSET, ("Level", "dBc")),
    "dsc.phase": _Figure("DSC modulation", _TIME, ("Phase", "rad")),
    "ais.power": _Figure(
        "AIS power against time", _TIME, ("Level over steady power", "dB"), ("ais.power_high_db", "ais.power_low_db")
    ),
    "ais.deviation": _Figure("AIS modulation", _TIME, ("Deviation", "Hz")),
    "ais.spectrum": _Figure("AIS spectrum", _OFFSET, ("Level", "dBc")),
    "ais.error": _Figure("Error of each new fix", _TIME, ("Error", "m"), ("ais.position_error_m",), True),
    "light.flash": _Figure("One flash", _TIME, ("Intensity", "cd")),
}
_DIGITS = 7


def line(label: str, x: Iterable[Any], y: Iterable[Any], style: str = "line") -> Line:
    """A line without the points that are not finite, to as many digits as a plot can show."""
    pairs = [(a, b) for a, b in zip(x, y, strict=True) if math.isfinite(a) and math.isfinite(b)]
    xs, ys = ([float(f"{pair[axis]:.{_DIGITS}g}") for pair in pairs] for axis in (0, 1))
    return Line.model_validate({"label": label, "x": xs, "y": ys, "style": style})


def plot_curves(
    recorder: Recorder,
    signal: str,
    findings: Findings,
    names: Iterable[str] | None = None,
    *,
    suffix: str = "",
    mask: Mask | None = None,
    conditions: Conditions | None = None,
) -> None:
    """Plot the named curves that the findings have, or all of them."""
    for name in findings.curves if names is None else names:
        figure, curve = _FIGURES.get(f"{signal}.{name}"), findings.curves.get(name)
        if figure is None or curve is None or not len(curve.x):
            continue
        lines = [line("Measured", curve.x, curve.y, "points" if figure.points else "line")]
        if mask and name == "spectrum":
            lines += mask_lines(mask, float(abs(curve.x).max()))
        levels = [
            bound for each in figure.limits_of for bound in recorder.bounds(each, conditions) if math.isfinite(bound)
        ]
        recorder.plot(figure.title + suffix, figure.x, figure.y, lines, levels=tuple(levels))


def mask_lines(mask: Mask, reach_hz: float) -> list[Line]:
    x = [min(edge_hz, reach_hz) for from_hz, to_hz, *_ in mask for edge_hz in (from_hz, to_hz)]
    y = [level_db for *_, from_db, to_db in mask for level_db in (from_db, to_db)]
    return [line("Mask", x, y, "limit"), line("", [-each for each in x], y, "limit")]
