"""Tektronix ISF: the reply to WFMOutpre? and then the reply to CURVe?, saved as they came."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.errors import InputError
from bench.files.clipping import is_clipped
from bench.files.exports.export import Export, Trace
from bench.files.units import unit_named
from limits.parsing.text import read_bytes, shown

MAX_ISF_BYTES = 64_000_000
_MAX_PREAMBLE_BYTES = 4096
_CURVE = re.compile(rb":?CURVE? +", re.I)
_FIELD = re.compile(r'(\w+) +("[^"]*"|[^;]*)')


class _Preamble:
    """Fields by their short names, which the long forms begin with."""

    def __init__(self, text: str, path: Path) -> None:
        self._fields = [(name.upper(), value.strip('" ')) for name, value in _FIELD.findall(text)]
        self._path = path

    def word(self, short: str, default: str | None = None) -> str:
        value = next((value for name, value in reversed(self._fields) if name.startswith(short)), default)
        if value is None:
            raise InputError(f"{self._path}: its preamble lacks {short}; save the waveform again as ISF")
        return value

    def number(self, short: str, default: str | None = None) -> float:
        word = self.word(short, default)
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) < 1e30:
            raise InputError(f"{self._path}: {short} is {shown(word)}, not a number; save the waveform again")
        return value


def read_isf(path: Path) -> Export:
    data = read_bytes(path, MAX_ISF_BYTES)
    if not (curve := _CURVE.search(data, 0, _MAX_PREAMBLE_BYTES)):
        raise InputError(f"{path}: has no CURVE, so it is cut short or is not ISF; save the waveform again")
    preamble = _Preamble(data[: curve.start()].decode("latin-1"), path)
    codes = _codes(data[curve.end() :], preamble, path)
    points, interval = preamble.number("NR_P"), preamble.number("XIN")
    if len(codes) < max(points, 1):
        raise InputError(f"{path}: is cut short, with {len(codes)} of its {points:.0f} points; copy it again")
    if interval <= 0:
        raise InputError(f"{path}: its XINCR is not above zero; save the waveform again")
    x = preamble.number("XZE", "0") + interval * (np.arange(len(codes)) - preamble.number("PT_O", "0"))
    x_unit = unit_named(preamble.word("XUN", ""))
    trace = _trace(codes, preamble)
    if preamble.word("PT_F", "Y").upper().startswith("ENV") and len(codes) > 1:
        return Export(str(path), x, x_unit, [trace]).as_minima_and_maxima()
    return Export(str(path), x, x_unit, [trace], stated_interval_s=interval if x_unit == "s" else None)


def _codes(curve: bytes, preamble: _Preamble, path: Path) -> NDArray[Any]:
    try:
        if not curve.startswith(b"#"):
            return np.array(curve.split(b","), dtype=np.int64)
        order = "<" if preamble.word("BYT_O", "MSB").upper().startswith("LSB") else ">"
        kind = {"RI": "i", "RP": "u", "FP": "f"}[preamble.word("BN_F").upper()]
        dtype = np.dtype(f"{order}{kind}{preamble.number('BYT_N'):.0f}")
        start = 2 + int(curve[1:2], 16)
        length = min(int(curve[2:start]), len(curve) - start)
        codes = np.frombuffer(curve, dtype, max(length, 0) // dtype.itemsize, start)
    except (ValueError, KeyError, TypeError, OverflowError):
        raise InputError(f"{path}: its curve is damaged or of an unknown type; save the waveform again") from None
    if not np.isfinite(codes).all():
        raise InputError(f"{path}: its curve holds values that are not finite; measure it again within range")
    return codes


def _trace(codes: NDArray[Any], preamble: _Preamble) -> Trace:
    scale = preamble.number("YMU")
    y = (codes.astype(np.float64) - preamble.number("YOF", "0")) * scale + preamble.number("YZE", "0")
    name = preamble.word("WFI", "").split(",")[0].strip() or "Trace1"
    unit = unit_named(preamble.word("YUN", ""))
    if codes.dtype.kind == "f":
        return Trace(name, y, unit)
    # An 8-bit converter saved in 16 bits moves in steps of 256, and its rails are a step short of the type's.
    step = int(np.gcd.reduce(np.diff(np.unique(codes).astype(np.int64)), initial=0))
    step = math.gcd(step, 256) if step else 1
    rails = np.iinfo(codes.dtype)
    clipped = is_clipped((codes > rails.max - step) | (codes <= rails.min + step))
    return Trace(name, y, unit, abs(scale) * step, clipped)
