"""Anritsu's handheld analyzers: sections of settings, then a labelled row for each point, in CSV or as .spa."""

import re
from collections import defaultdict

import numpy as np

from bench.errors import InputError
from bench.files.exports.export import Export, Trace
from bench.files.tables.dialect import Dialect, quantity
from bench.files.units import HERTZ, factor
from limits.parsing.text import shown

_POINT = re.compile(r'^[ "]*P_(\d+)[ "]*[=,;\t](.*)', re.M | re.I)
_SECTION = re.compile(r"begin (trace \w) (?:setup|data)", re.I)
_SETTING = re.compile(r'[ "]*(UNITS|RBW|CENTER_FREQ|UI_DATA_POINTS)[ "]*[=,;\t][ "]*(\d+(?:[.,]\d+)?)', re.I)
_PROBE_CHARACTERS = 1 << 18
_DBM_CODE = 0


def is_anritsu(text: str) -> bool:
    return bool(_POINT.search(text, 0, _PROBE_CHARACTERS))


def read_anritsu(text: str, source: str) -> Export:
    points, settings = _sections(text, source)
    traces: list[Trace] = []
    first: dict[str, float] = {}
    notes, x = [], np.empty(0)
    for name, rows in points.items():
        stated = settings[""] | settings[name]
        if len(rows) < stated.get("UI_DATA_POINTS", 0):
            raise InputError(
                f"{source}: is cut short, with {len(rows)} of the {stated['UI_DATA_POINTS']:.0f} points of {name}; "
                "copy or export it again"
            )
        own_x, levels = np.array(rows).T
        if levels.min() == levels.max() or (traces and not np.array_equal(own_x, x)):
            notes.append(f"{name} is skipped, since it is unused or has other frequencies.")
            continue
        if (np.diff(own_x) <= 0).any():
            raise InputError(f"{source}: the frequencies of {name} do not rise; export a sweep with a span")
        x, first = own_x, first or stated
        traces.append(Trace(name, levels, "dBm" if stated.get("UNITS") == _DBM_CODE else None))
    if not traces:
        raise InputError(f"{source}: none of its traces holds data; export a trace that is switched on")
    rbw_hz, center_hz = (round(first.get(key, 0) * HERTZ["MHz"], 3) or None for key in ("RBW", "CENTER_FREQ"))
    return Export(source, x, "Hz", traces, rbw_hz, center_hz, notes=tuple(notes))


def _sections(text: str, source: str) -> tuple[dict[str, list[tuple[float, float]]], dict[str, dict[str, float]]]:
    """The points and the settings of each trace. Under "" is the first value that the file gives each setting."""
    points: dict[str, list[tuple[float, float]]] = defaultdict(list)
    settings: dict[str, dict[str, float]] = defaultdict(dict)
    name = "Trace A"
    for number, line in enumerate(text.split("\n"), start=1):
        if point := _POINT.match(line):
            try:
                if int(point[1][:9]) != len(points[name]):
                    raise ValueError(f"point {len(points[name])} is expected here")
                points[name].append(_point(point[2]))
            except ValueError as error:
                raise InputError(f"{source}: line {number}: {error}; copy or export the file again") from None
        elif section := _SECTION.search(line):
            name = section[1].title()
        elif setting := _SETTING.match(line):
            for scope in ("", name):
                settings[scope].setdefault(setting[1].upper(), float(setting[2][:30].replace(",", ".")))
    return points, settings


def _point(row: str) -> tuple[float, float]:
    """The frequency in hertz and the level, from the level, the frequency and its unit."""
    dialect = Dialect(next((mark for mark in ";\t" if mark in row), ","))
    first, second, third = [*dialect.cells(row), "", "", ""][:3]
    level, frequency = quantity(first), quantity(f"{second} {third}".strip()) or quantity(second)
    if not (level and frequency and (scale := factor(frequency.unit, "Hz"))):
        raise ValueError(f"{shown(row)} is not a level, a frequency and its unit")
    # The instrument never groups thousands, so a comma is a decimal mark.
    x, y = (dialect.number(found.digits.replace(",", ".")) for found in (frequency, level))
    return round(x * scale, 3), y
