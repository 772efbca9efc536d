"""The plots that an analysis's curves make, with their limits."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from bench.results.observation import Observation
from bench.results.recorder import Recorder
from bench.signals.findings import Findings
from bench.signals.masks import Mask
from bench.signals.table import SIGNALS, Signal
from limits.model import Conditions
from reports.model import Line

_DIGITS = 7


def line(label: str, x: Iterable[Any], y: Iterable[Any], style: str = "line") -> Line:
    """A line without the points that are not finite, to as many digits as a plot can show."""
    pairs = [(a, b) for a, b in zip(x, y, strict=True) if math.isfinite(a) and math.isfinite(b)]
    xs, ys = ([float(f"{pair[axis]:.{_DIGITS}g}") for pair in pairs] for axis in (0, 1))
    return Line.model_validate({"label": label, "x": xs, "y": ys, "style": style})


def plot_curves(
    recorder: Recorder,
    signal: Signal,
    findings: Findings,
    names: Iterable[str] | None = None,
    *,
    suffix: str = "",
    mask: Mask | None = None,
    conditions: Conditions | None = None,
) -> None:
    """Plot the named curves that the findings have, or all of them."""
    for name in findings.curves if names is None else names:
        figure, curve = signal.figures.get(name), findings.curves.get(name)
        if figure is None or curve is None or not len(curve.x):
            continue
        lines = [line("Measured", curve.x, curve.y, "points" if figure.points else "line")]
        if mask and name == "spectrum":
            lines += mask_lines(mask, float(abs(curve.x).max()))
        levels = [
            bound
            for each in figure.limits_of
            for bound in recorder.limits.bounds(each, conditions)
            if math.isfinite(bound)
        ]
        recorder.plot(figure.title + suffix, figure.x, figure.y, lines, levels=tuple(levels))


def mask_lines(mask: Mask, reach_hz: float) -> list[Line]:
    x = [min(edge_hz, reach_hz) for from_hz, to_hz, *_ in mask for edge_hz in (from_hz, to_hz)]
    y = [level_db for *_, from_db, to_db in mask for level_db in (from_db, to_db)]
    return [line("Mask", x, y, "limit"), line("", [-each for each in x], y, "limit")]


def plot_observation(recorder: Recorder, observation: Observation, curves: Sequence[str] = ()) -> None:
    """Store the named curves of a capture's analysis, or all of them, with their limits and mask."""
    signal, conditions = SIGNALS[observation.signal], observation.conditions
    suffix = f" at {conditions['carrier_mhz']:g} MHz" if "carrier_mhz" in conditions else ""
    suffix += f" ({conditions['method']})" if "method" in conditions else ""
    suffix += f", channel {conditions['channel']}" if "channel" in conditions else ""
    mask = recorder.limits.table(signal.mask.parameter) if signal.mask else None
    plot_curves(recorder, signal, observation.findings, curves or None, suffix=suffix, mask=mask, conditions=conditions)
