"""An oscilloscope's record or an analyzer's zero-span trace, as a recording."""

from dataclasses import replace

import numpy as np

from bench.errors import InputError
from bench.files.exports import Export, Trace, read_export
from bench.files.exports.export import Values
from bench.files.recordings.recording import Kind, Options, Recording
from bench.files.units import SECONDS, VOLTS, WATTS
from limits.parsing.text import shown

_FEWEST_LEVELS = 8
_OFF_GRID_STEPS = 0.2
_LARGEST_DB = 300
_RELATIVE_LEVELS = ("dB", "dBc", "dBFS", "dBuV/m", "dBuA", "dBm/Hz")


def open_envelope(options: Options) -> Recording:
    export = _timed(read_export(options.path), options)
    options.notes.extend(export.notes)
    interval_s = export.sample_interval_s()
    if interval_s is None:
        raise InputError(f"{options.path}: its times are not evenly spaced; export one whole record, every point")
    trace = _chosen(export, options)
    rate_hz, center_hz = options.rate(1 / interval_s), options.center(export.center_hz)
    if trace.unit in WATTS or (trace.unit or "").startswith("dB"):
        magnitude, calibrated = _magnitude(export, trace)
        kind = options.kind("magnitude")
        return Recording(magnitude.astype(np.float32), kind, rate_hz, center_hz, calibrated and kind != "audio")
    if trace.unit is None and export.rbw_hz is not None:
        raise InputError(f"{options.path}: its levels may be linear or in decibels; add the unit to their heading")
    scale = VOLTS.get(trace.unit or "", 1.0)
    linear: Kind = "envelope" if export.rbw_hz is None else "magnitude"
    step_v = (trace.step or _quantum(trace.y)) * scale
    volts = (trace.y * scale).astype(np.float32)
    return Recording(volts, options.kind(linear), rate_hz, center_hz, clipped=trace.clipped, step_v=step_v)


def _timed(export: Export, options: Options) -> Export:
    """The export with an axis of time. Where that has no unit, the sample rate tells which it is."""
    if export.x_unit is not None:
        export.x_in("s")
        return export
    if options.rate_hz:
        for unit in SECONDS:
            timed = replace(export, x_unit=unit, stated_interval_s=1 / options.rate_hz)
            if timed.sample_interval_s() == timed.stated_interval_s:
                return timed.noted(f"The times have no unit; by --rate they are in {unit}.")
    fix = "check --rate, which fits no unit of time" if options.rate_hz else "give the sample rate with --rate"
    raise InputError(f"{options.path}: its first column has no unit; add one to the heading, such as (s), or {fix}")


def _chosen(export: Export, options: Options) -> Trace:
    """One trace by its name. A channel that was saved as minima and maxima is the middle between them."""
    named = {trace.name.lower(): trace for trace in export.traces}
    middles = []
    for name, low in named.items():
        if name.endswith(" min") and (high := named.get(f"{name[:-4]} max")) and high.unit == low.unit:
            step = high.step or _quantum(high.y)
            middles.append(replace(low, name=low.name[:-4], y=(low.y + high.y) / 2, step=step))
    is_only_pairs = options.trace is None and 2 * len(middles) == len(export.traces)
    trace = replace(export, traces=middles if is_only_pairs else [*middles, *export.traces]).trace(options.trace)
    if any(trace is middle for middle in middles):
        options.notes.append(f"The middle between the minimum and the maximum of {trace.name} is analysed.")
    return trace


def _magnitude(export: Export, trace: Trace) -> tuple[Values, bool]:
    """Linear in voltage, and whether its square is milliwatts."""
    calibrated = trace.unit not in _RELATIVE_LEVELS
    level_db = export.level_dbm(trace) if calibrated else trace.y
    if level_db.max() > _LARGEST_DB:
        raise InputError(f"{export.source}: the levels of {shown(trace.name)} are impossibly high; check their unit")
    return 10 ** (level_db / 20), calibrated


def _quantum(y: Values) -> float:
    """The converter's step, if the values keep returning to the lines of an even grid; else 0."""
    gaps = np.diff(np.unique(y))
    if not _FEWEST_LEVELS <= len(gaps) + 1 <= len(y) / 2:
        return 0.0
    smallest = gaps[gaps < 1.5 * gaps.min()]
    step = float(smallest.mean())
    near = gaps[gaps < 4 * step] / step
    on_grid = 4 * len(smallest) >= len(gaps) and np.abs(near - np.round(near)).max() <= _OFF_GRID_STEPS
    return step if on_grid else 0.0
