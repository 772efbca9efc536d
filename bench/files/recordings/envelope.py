"""An oscilloscope's record or an analyzer's zero-span trace, as a recording."""

import numpy as np

from bench.errors import InputError
from bench.files.exports import Export, Trace, read_export
from bench.files.exports.export import Values
from bench.files.recordings.recording import Kind, Options, Recording
from bench.files.units import VOLTS, WATTS
from limits.parsing.text import shown

_FEWEST_LEVELS = 8
_OFF_GRID_STEPS = 0.2
_LARGEST_DB = 300
_RELATIVE_LEVELS = ("dB", "dBc", "dBFS", "dBuV/m", "dBuA", "dBm/Hz")


def open_envelope(options: Options) -> Recording:
    export = read_export(options.path)
    export.x_in("s")
    interval_s = export.sample_interval_s()
    if interval_s is None:
        raise InputError(f"{options.path}: its times are not evenly spaced; export one whole record, every point")
    trace = export.trace(options.trace)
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
