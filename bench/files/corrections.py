"""Losses and antenna factors against frequency, from a table or a network analyzer's file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from bench.errors import InputError
from bench.files.exports import Export, Trace, read_export
from bench.files.exports.export import Values
from bench.files.formats import format_of
from limits.parsing.text import shown

Kind = Literal["loss", "antenna-factor"]

_LOSS = re.compile(r"loss|atten|^att\.?$|^il$", re.I)
_GAIN = re.compile(r"gain", re.I)
_TRANSMISSION = re.compile(r"s21|s12|transmission", re.I)
_FACTOR = re.compile(r"factor|(?<![a-z])a\.?c?f(?![a-z])", re.I)
_SOMETHING_ELSE = re.compile(r"return|reflect|s11|s22|swr|phase|uncert|toler|deviat|error|limit|±|(?<![a-z])per ", re.I)
_NOISE_DB = 0.05
"""A short cable may measure a hair on the wrong side of zero."""
_STRAY_DB = 0.5
_STRAY_SHARE = 0.25
"""A few points may be further off, as at a network analyzer's lowest frequency, while the rest show the sign."""
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Correction:
    """Decibels to add to a reading: a loss is positive, and an antenna factor is in dB/m."""

    source: str
    kind: Kind
    frequencies_hz: Values
    values_db: Values
    notes: tuple[str, ...] = ()

    def at_db(self, frequency_hz: float) -> float:
        """The value between the two nearest rows, linear in decibels and in frequency."""
        low_hz, high_hz = self.frequencies_hz[[0, -1]]
        if not low_hz * (1 - _ROUNDING) <= frequency_hz <= high_hz * (1 + _ROUNDING):
            raise InputError(
                f"{self.source}: covers {low_hz / 1e6:.10g} to {high_hz / 1e6:.10g} MHz, not "
                f"{frequency_hz / 1e6:.10g} MHz; use a table that does, since a correction is never extrapolated"
            )
        return float(np.interp(frequency_hz, self.frequencies_hz, self.values_db))


def read_correction(path: Path | str, kind: Kind) -> Correction:
    """A table of the given kind; for a loss, also the S21 of a Touchstone file."""
    export = read_export(path)
    if export.x_unit is None:
        raise InputError(
            f"{path}: the frequencies have no unit; head their column Frequency (MHz), or with the right unit"
        )
    frequencies_hz = export.x_in("Hz")
    if frequencies_hz[0] < 0:
        raise InputError(f"{path}: has a frequency below zero; correct the row")
    notes = list(export.notes)
    if format_of(Path(path)) == "touchstone":
        values_db = _measured_loss_db(export, kind)
    elif kind == "loss":
        column = _column(export, [_LOSS, _GAIN, _TRANSMISSION], "Loss (dB)", ("dB",))
        values_db = _loss_db(column, export.source)
        if (strays := values_db < -_NOISE_DB).any() and not _GAIN.search(column.name):
            notes.append(
                f"{strays.sum()} of its {len(strays)} points show a gain, of up to {-values_db.min():g} dB at "
                f"{frequencies_hz[values_db.argmin()] / 1e6:.10g} MHz; this is taken as noise, and used as measured."
            )
    else:
        values_db = _antenna_factor_db(export)
    repeated = np.diff(frequencies_hz) == 0
    if (clashes := np.flatnonzero(repeated & (np.diff(values_db) != 0))).size:
        raise InputError(f"{path}: has two values at {frequencies_hz[clashes[0]] / 1e6:.10g} MHz; keep one of the rows")
    kept = np.append(True, ~repeated)
    return Correction(export.source, kind, frequencies_hz[kept], values_db[kept], tuple(notes))


def _measured_loss_db(export: Export, kind: Kind) -> Values:
    if kind != "loss":
        raise InputError(f"{export.source}: Touchstone holds no antenna factor; use a table in dB/m")
    if export.traces[0].name != "S21":
        raise InputError(f"{export.source}: has one port, so it shows no loss; use a two-port file (.s2p)")
    if export.impedance_ohm != 50:
        raise InputError(f"{export.source}: is referred to {export.impedance_ohm:g} Ω; export it for 50 Ω")
    return -export.traces[0].y


def _column(export: Export, names: list[re.Pattern[str]], heading: str, units: tuple[str, ...]) -> Trace:
    """The one column that holds the correction. It needs a fitting unit, or else a name that leaves no doubt."""

    def is_named(trace: Trace) -> bool:
        return any(name.search(trace.name) for name in names)

    def is_plain(trace: Trace) -> bool:
        return trace.unit is None and "(" not in trace.name and bool(names[0].search(trace.name))

    fitting = [t for t in export.traces if (t.unit in units or is_plain(t)) and not _SOMETHING_ELSE.search(t.name)]
    chosen = [trace for trace in fitting if is_named(trace)] or fitting
    if len(chosen) != 1:
        found = ", ".join(f"{shown(trace.name)} in {trace.unit or 'no unit'}" for trace in chosen or export.traces)
        cause = "several columns could be the correction" if chosen else "no column holds this correction"
        raise InputError(f"{export.source}: {cause} ({found}); keep one, headed {heading}")
    return chosen[0]


def _loss_db(trace: Trace, source: str) -> Values:
    """The heading gives the sign. Where the values speak against it, nothing is assumed."""
    if _FACTOR.search(trace.name) and not _LOSS.search(trace.name) and "ant" in trace.name.lower():
        raise InputError(f"{source}: {shown(trace.name)} is an antenna factor; use a table headed Loss (dB)")
    is_loss, is_gain = _LOSS.search(trace.name), _GAIN.search(trace.name)
    if is_gain and not is_loss:
        return -trace.y
    loss_db = -trace.y if _TRANSMISSION.search(trace.name) and not is_loss else trace.y
    has_strays = loss_db.min() < -_STRAY_DB or (loss_db < -_NOISE_DB).mean() > _STRAY_SHARE
    if has_strays or loss_db.mean() < 0 or is_gain:
        raise InputError(
            f"{source}: the sign of {shown(trace.name)} is unclear; head the column Loss (dB) with a loss above "
            "zero, or Gain (dB) with a loss below zero"
        )
    return loss_db


def _antenna_factor_db(export: Export) -> Values:
    trace = _column(export, [_FACTOR], "Antenna factor (dB/m)", ("dB/m", "dB"))
    if not _FACTOR.search(trace.name) and (trace.unit != "dB/m" or _LOSS.search(trace.name)):
        raise InputError(
            f"{export.source}: {shown(trace.name)} in {trace.unit} may be a loss or a gain; "
            "use a table headed Antenna factor (dB/m)"
        )
    return trace.y
