"""What an instrument's export holds, whatever its format."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.errors import InputError
from bench.files.units import SECONDS, VOLTS, WATTS, factor
from limits.parsing.text import shown

Values = NDArray[np.float64]

_DBM_OF_POWER_LEVEL = {"dBm": 0.0, "dBW": 30.0}
_DBV_OF_VOLTAGE_LEVEL = {"dBV": 0.0, "dBmV": -60.0, "dBuV": -120.0}
_SMALLEST = 1e-30
"""Stands for zero where a logarithm is taken."""
_JITTER_INTERVALS = 0.3
"""A lost row puts some time stamp at least half an interval from its place, even in a record of three points."""
_PRINTED_PRECISION = 1e-4


@dataclass(frozen=True)
class Trace:
    """One curve. `step` is the quantum of the instrument's converter in `unit`, or 0 where the file has none."""

    name: str
    y: Values
    unit: str | None = None
    step: float = 0.0
    clipped: bool = False


@dataclass(frozen=True)
class Export:
    """Traces over one axis, which never falls. A unit is None where the file states none."""

    source: str
    x: Values
    x_unit: str | None
    traces: list[Trace]
    rbw_hz: float | None = None
    center_hz: float | None = None
    stated_interval_s: float | None = None
    impedance_ohm: float = 50.0
    notes: tuple[str, ...] = ()
    """What was inferred or passed over, in sentences for the user."""

    def noted(self, note: str) -> "Export":
        return replace(self, notes=(*self.notes, note))

    def as_minima_and_maxima(self) -> "Export":
        """Peak detection gives two values for each time. Each trace becomes two, `NAME min` and `NAME max`."""
        whole, traces = len(self.x) // 2 * 2, []
        for trace in self.traces:
            pairs = trace.y[:whole].reshape(-1, 2)
            traces.append(replace(trace, name=f"{trace.name} min", y=pairs.min(axis=1)))
            traces.append(replace(trace, name=f"{trace.name} max", y=pairs.max(axis=1)))
        return replace(self, x=self.x[:whole:2], traces=traces)

    @property
    def y_unit(self) -> str | None:
        """The unit of the first trace."""
        return self.traces[0].unit

    def x_in(self, unit: str) -> Values:
        """The axis in a unit of frequency or time."""
        if self.x_unit is None:
            raise InputError(f"{self.source}: its first column has no unit; add one to the heading, such as ({unit})")
        if (scale := factor(self.x_unit, unit)) is None:
            raise InputError(f"{self.source}: its axis is in {self.x_unit}; use a file whose axis is in {unit}")
        return self.x * scale

    def trace(self, choice: Trace | str | int | None = None) -> Trace:
        """The trace with this name or index. None stands for the only one."""
        if isinstance(choice, Trace):
            return choice
        if isinstance(choice, int):
            matches = self.traces[choice:][:1]
        else:
            matches = [each for each in self.traces if choice is None or _squeezed(each.name) == _squeezed(choice)]
        if len(matches) != 1:
            cause = "holds several traces" if choice is None else f"has no one trace {shown(choice)}"
            names = ", ".join(shown(each.name) for each in self.traces)
            raise InputError(f"{self.source}: {cause}; choose one of {names}")
        return matches[0]

    def level_dbm(self, trace: Trace | str | int | None = None) -> Values:
        """A trace as power. Volts are RMS across the input's impedance, as analyzers give them."""
        chosen = self.trace(trace)
        dbm_of_one_volt = 10 * math.log10(1000 / self.impedance_ohm)
        if chosen.unit in _DBM_OF_POWER_LEVEL:
            return chosen.y + _DBM_OF_POWER_LEVEL[chosen.unit]
        if chosen.unit in _DBV_OF_VOLTAGE_LEVEL:
            return chosen.y + _DBV_OF_VOLTAGE_LEVEL[chosen.unit] + dbm_of_one_volt
        if chosen.unit in WATTS and chosen.y.min() >= 0:
            return 10 * _log10(chosen.y * WATTS[chosen.unit]) + 30
        if chosen.unit in VOLTS and chosen.y.min() >= 0:
            return 20 * _log10(chosen.y * VOLTS[chosen.unit]) + dbm_of_one_volt
        cause = f"is in {chosen.unit} and is no power level" if chosen.unit else "has no unit"
        raise InputError(f"{self.source}: the trace {shown(chosen.name)} {cause}; export it in dBm, with the unit")

    def sample_interval_s(self) -> float | None:
        """The spacing of a time axis; None if it is no time axis, or is uneven by more than its printed digits."""
        if self.x_unit not in SECONDS or self.x[-1] <= self.x[0]:
            return None
        times = self.x_in("s")
        if stated := self.stated_interval_s:
            slack = max(_JITTER_INTERVALS * stated, _PRINTED_PRECISION * float(np.abs(times[[0, -1]]).max()))
            if _greatest_slip(times, stated) <= (slack if _has_repeats(times) else _JITTER_INTERVALS * stated):
                return stated
        interval = float(times[-1] - times[0]) / (len(times) - 1)
        return float(f"{interval:.12g}") if _greatest_slip(times, interval) <= _JITTER_INTERVALS * interval else None

    def summary(self) -> dict[str, Any]:
        """What `epirb-bench inspect` prints."""
        known = {"rbw_hz": self.rbw_hz, "center_frequency_hz": self.center_hz, "notes": list(self.notes) or None}
        if interval_s := self.sample_interval_s():
            known |= {"sample_interval_s": interval_s, "start_s": float(self.x_in("s")[0])}
        return {
            "points": len(self.x),
            "x_unit": self.x_unit,
            "y_unit": self.y_unit,
            "x_first": float(self.x[0]),
            "x_last": float(self.x[-1]),
            "traces": [self._trace_summary(trace) for trace in self.traces],
        } | {key: value for key, value in known.items() if value is not None}

    def _trace_summary(self, trace: Trace) -> dict[str, Any]:
        return {
            "name": trace.name,
            "y_first": float(trace.y[0]),
            "y_min": float(trace.y.min()),
            "y_max": float(trace.y.max()),
            "x_at_y_max": float(self.x[trace.y.argmax()]),
        } | ({} if trace.unit == self.y_unit else {"y_unit": trace.unit})


def _log10(values: Values) -> Values:
    return np.asarray(np.log10(np.maximum(values, _SMALLEST)))


def _squeezed(name: str) -> str:
    return "".join(name.split()).casefold()


def _greatest_slip(times: Values, interval: float) -> float:
    return float(np.abs(times - times[0] - interval * np.arange(len(times))).max())


def _has_repeats(times: Values) -> bool:
    """Time stamps repeat when they are printed with too few digits for the record's length."""
    return bool((times[1:] == times[:-1]).any())
