"""An analyzer's swept trace against a mask.

A mask is stated against the carrier's whole power, in one resolution bandwidth. A trace gives neither for certain, so
the margin is known only between two bounds, and has a verdict only where both agree.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bench.files.exports.export import Export, Values
from bench.offline.homing import nominal_carrier_hz
from bench.offline.sheet import Sheet
from bench.results.entry import Entry
from bench.signals.common.spectra import GAUSSIAN_NOISE_BANDWIDTH
from bench.signals.findings import Estimate, Findings, UnusableCaptureError, thinned
from bench.signals.masks import Mask, ceiling_db, margin_db
from limits.errors import InputError

_READING_SIGMA_DB = 0.1
_LINE_WIDTHS = 3
"""A bare carrier's line has ended this many resolution bandwidths or points from its top."""
_WIDEST_LINE_HZ = 1000.0
_NOISE_PEAKS_DB = 12.0
"""How far the highest point of noise stands above its median."""
_WEAKEST_SIDEBAND_DB = 50.0
_FEWEST_POINTS = 4
"""On either side, in each segment of the mask."""
_NEAR_HZ = 100e3


class _Trace(NamedTuple):
    offset_hz: Values
    level_db: Values
    rbw_hz: float
    floor_db: float
    """The median in the outermost part of the mask."""


def examine(sheet: Sheet) -> None:
    masked, export = sheet.signal.mask, sheet.source.export
    assert masked is not None
    assert export is not None
    mask, frequency_hz, level_db = sheet.limits.table(masked.parameter), export.x_in("Hz"), _levels_db(sheet, export)
    offset_hz = frequency_hz - _middle_hz(sheet, frequency_hz, level_db)
    near = np.abs(offset_hz) <= max(to_hz for _, to_hz, *_ in mask)
    offset_hz, level_db = offset_hz[near], level_db[near]
    _require_reach(offset_hz, mask)
    floor_db = float(np.median(level_db[np.abs(offset_hz) > max(from_hz for from_hz, *_ in mask)]))
    trace = _Trace(offset_hz, level_db, export.rbw_hz or masked.rbw_hz, floor_db)
    _require_modulated(trace)
    if export.rbw_hz is None:
        sheet.caveat(f"The file states no resolution bandwidth; it is taken as the mask's own, {trace.rbw_hz:g} Hz.")
    sheet.caveat("The trace is used as it is: it must have caught the transmission at every point.")

    reference_db, highest_db = _carrier_db(sheet, trace)
    margin = margin_db(offset_hz, level_db - reference_db, mask)
    assert margin is not None
    entry = Entry(masked.margin_id, Estimate(margin, _READING_SIGMA_DB))
    sheet.add([_with_doubts(sheet, entry, trace, mask, highest_db - reference_db)])
    sheet.draw(Findings(curves={"spectrum": thinned(offset_hz, level_db - reference_db)}), mask)


def _levels_db(sheet: Sheet, export: Export) -> Values:
    """In dBm or, where only their ratios matter, in whatever decibels the file has."""
    trace = export.trace(sheet.request.trace)
    relative = sheet.request.carrier_dbm is None and (trace.unit or "").startswith("dB")
    return trace.y if relative else export.level_dbm(trace)


def _middle_hz(sheet: Sheet, frequency_hz: Values, level_db: Values) -> float:
    """The nominal frequency; for the first generation the carrier itself, about which its mask lies."""
    signal, peak_hz = sheet.request.signal, _peak_hz(frequency_hz, level_db, sheet.request.nominal_hz)
    if signal == "homing":
        nominal_hz = nominal_carrier_hz(sheet, peak_hz)
    else:
        channels_hz = sheet.limits.table("ais.channels_hz" if signal == "ais" else "406.channels_hz")[0]
        nominal_hz = sheet.request.nominal_hz or min(channels_hz, key=lambda each: abs(each - peak_hz))
    if abs(peak_hz - nominal_hz) > _NEAR_HZ:
        raise InputError(
            f"{sheet.request.path}: there is no signal near {nominal_hz / 1e6:.7g} MHz: the trace is highest at "
            f"{peak_hz / 1e6:.7g} MHz; centre it on the carrier, or give --nominal"
        )
    return peak_hz if signal == "406" else nominal_hz


def _peak_hz(frequency_hz: Values, level_db: Values, nominal_hz: float | None) -> float:
    """The highest point near the nominal frequency, if one is given and a signal stands there; else of the trace."""
    near = np.abs(frequency_hz - (nominal_hz or 0.0)) <= _NEAR_HZ
    if near.any() and level_db[near].max() > np.percentile(level_db, 10) + 2 * _NOISE_PEAKS_DB:
        frequency_hz, level_db = frequency_hz[near], level_db[near]
    return float(frequency_hz[level_db.argmax()])


def _require_reach(offset_hz: Values, mask: Mask) -> None:
    for from_hz, to_hz, *_ in mask:
        if (
            min(np.count_nonzero((side > from_hz) & (side <= to_hz)) for side in (offset_hz, -offset_hz))
            < _FEWEST_POINTS
        ):
            raise UnusableCaptureError(
                "too-short",
                f"the trace is too narrow or too coarse for the mask, which takes {_FEWEST_POINTS} points from "
                f"{from_hz / 1e3:g} to {to_hz / 1e3:g} kHz on either side of the carrier",
            )


def _require_modulated(trace: _Trace) -> None:
    peak = int(trace.level_db.argmax())
    if trace.level_db[peak] < trace.floor_db + _NOISE_PEAKS_DB:
        raise UnusableCaptureError("no-signal", "there is no signal: the trace holds only noise")
    line_hz = _LINE_WIDTHS * max(trace.rbw_hz, float(np.median(np.diff(trace.offset_hz))))
    beside_db = trace.level_db[np.abs(trace.offset_hz - trace.offset_hz[peak]) > line_hz].max(initial=-math.inf)
    if beside_db < max(trace.floor_db + _NOISE_PEAKS_DB, trace.level_db[peak] - _WEAKEST_SIDEBAND_DB):
        wide = ", or the resolution is too coarse to show its modulation" if line_hz > _WIDEST_LINE_HZ else ""
        raise UnusableCaptureError("unmodulated", f"the trace holds only a bare carrier{wide}")


def _carrier_db(sheet: Sheet, trace: _Trace) -> tuple[float, float]:
    """The level taken as 0 dBc, and the highest that it can be.

    No point of a trace is above the carrier's power, and their sum is not below it. A first-generation burst shows
    that power itself in its unmodulated preamble, and the second generation's averaged spectrum adds up to it.
    """
    if (given_dbm := sheet.request.carrier_dbm) is not None:
        return given_dbm, given_dbm
    peak_db = float(trace.level_db.max())
    shares = np.trapezoid(10 ** ((trace.level_db - peak_db) / 10), trace.offset_hz) / (
        GAUSSIAN_NOISE_BANDWIDTH * trace.rbw_hz
    )
    total_db = peak_db + 10 * math.log10(max(float(shares), 1.0))
    summed = sheet.request.signal == "406-sgb"
    sheet.caveat(f"0 dBc is taken as the trace's {'total power' if summed else 'highest point'}; see --carrier-dbm.")
    return total_db if summed else peak_db, peak_db if sheet.request.signal == "406" else total_db


def _with_doubts(sheet: Sheet, entry: Entry, trace: _Trace, mask: Mask, headroom_db: float) -> Entry:
    """A line reads the same in any resolution bandwidth, and a spread spectrum in proportion to it."""
    assert isinstance(entry.value, Estimate)
    assert sheet.signal.mask is not None
    wanted_hz, margin = sheet.signal.mask.rbw_hz, entry.value.value
    least_db = sheet.limits.least(entry.id)
    wider_db = 10 * math.log10(trace.rbw_hz / wanted_hz)
    bandwidths = f"a resolution bandwidth of {wanted_hz:g} Hz, not {trace.rbw_hz:g} Hz"
    worst_db = float(trace.level_db[np.argmin(ceiling_db(trace.offset_hz, mask) - trace.level_db)])
    if margin >= least_db:
        narrow = margin + wider_db < least_db
        return replace(entry, doubt_if_inside=f"the mask is for {bandwidths}.") if narrow else entry
    if margin + headroom_db >= least_db:
        return replace(
            entry, doubt_if_outside="the carrier's power is above the trace's highest point; give --carrier-dbm."
        )
    if margin + headroom_db + wider_db >= least_db:
        return replace(entry, doubt_if_outside=f"the mask is for {bandwidths}.")
    outermost_db = min(min(from_db, to_db) for *_, from_db, to_db in mask)
    if worst_db < trace.floor_db + _NOISE_PEAKS_DB and trace.level_db.max() + outermost_db < worst_db:
        return replace(entry, doubt_if_outside="the trace's floor reaches the mask, and may be the analyzer's noise.")
    return entry
