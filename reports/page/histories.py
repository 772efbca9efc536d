"""The values that a long test followed, as panels against hours."""

from array import array
from collections.abc import Sequence

import numpy as np

from reports import wording
from reports.conformance import Entry
from reports.drawing import Panel, axis_label
from reports.model import Attempt
from reports.numbers import scale_for
from reports.record import Run

_HOUR_S = 3600.0
_SHORTEST_S = 600.0
_BREAK_S, _BREAK_INTERVALS = 600.0, 5
"""A line is broken where nothing came for this long and for this many of its usual intervals."""

History = dict[str, "array[float]"]
"""By measurement id, times and values in turn."""


def read_histories(run: Run) -> dict[int, History]:
    found: dict[int, History] = {}
    for attempt, time_s, values in run.history():
        for name, value in values.items():
            found.setdefault(attempt, {}).setdefault(name, array("d")).extend((time_s, value))
    return found


def panels(run: Run, attempt: Attempt, history: History, entries: Sequence[Entry]) -> list[Panel]:
    found = []
    for name in sorted(history, key=lambda name: (name != "chamber.temperature_c", name)):
        pairs = np.frombuffer(history[name]).reshape(-1, 2)
        times_s, values = pairs[np.isfinite(pairs).all(axis=1)].T
        if len(times_s) < 2 or np.ptp(times_s) < _SHORTEST_S:
            continue
        title, quantity = wording.title_of(name, run.header.limits), run.header.limits.quantities.get(name)
        unit = quantity.unit if quantity else ""
        levels, nominal_hz = _levels(name, entries, run)
        if nominal_hz:
            title, values = f"{title}, from {nominal_hz / 1e6:.9g} MHz", values - nominal_hz
            levels = [level - nominal_hz for level in levels]
        scale = scale_for(unit, max([np.abs(values).max(), *map(abs, levels)]))
        steps_s = np.diff(times_s)
        breaks = 1 + np.flatnonzero(steps_s > max(_BREAK_S, _BREAK_INTERVALS * float(np.median(steps_s))))
        hours = (times_s - attempt.start_s) / _HOUR_S
        found.append(
            Panel(
                label=axis_label(title, scale),
                hours=np.insert(hours, breaks, hours[breaks]),
                values=np.insert(values / scale.factor, breaks, np.nan),
                levels=[level / scale.factor for level in levels],
            )
        )
    return found


def _levels(name: str, entries: Sequence[Entry], run: Run) -> tuple[list[float], float]:
    """The bounds by which the attempt's readings were judged, else the fixed ones; and the nominal frequency."""
    readings = [entry.reading for entry in entries if entry.reading.id == name]
    nominal_hz = float(readings[0].conditions.get("nominal_hz", 0.0)) if readings else 0.0
    judgements = [each for reading in readings for each in reading.judgements]
    bounds = {bound for each in judgements or run.header.limits.applying(name, {}) for bound in (each.low, each.high)}
    return sorted(bound for bound in bounds if bound is not None), nominal_hz
