"""Logs of an analyzer's sweeps: a header, then a title and one long line of levels for each sweep."""

import re

import numpy as np

from bench.errors import InputError
from bench.files.exports.axis import computed_axis, refuse_missing_points
from bench.files.exports.export import Export, Trace, Values
from bench.files.tables.blocks import MAX_COLUMNS, MAX_HEADER_LINES, Row
from bench.files.tables.dialect import Dialect
from bench.files.tables.settings import Settings

MAX_SWEEPS = 10_000

_LEVELS_FIRST = re.compile(r'\s*"?[+-]?\d[\d.,eE+-]*"?\s*(?:[,;\t]|$)')
_LONG_LINE = re.compile(
    rf"^(?: *[+-]?\d[\d.eE+-]*+ *[,;\t]){{{2 * MAX_COLUMNS}}}|^(?:-?\d+[.,]\d+[,;\t]){{{MAX_COLUMNS + 1}}}", re.M
)
_PROBE_CHARACTERS = 1 << 16


def is_sweep_log(text: str) -> bool:
    """Whether some early line has more numbers than a table has columns."""
    return bool(_LONG_LINE.search(text, 0, _PROBE_CHARACTERS))


def read_sweep_log(text: str, source: str) -> Export:
    if text.count("\n") > 4 * MAX_SWEEPS + MAX_HEADER_LINES:
        raise InputError(f"{source}: has more lines than {MAX_SWEEPS} sweeps take; export fewer")
    settings = Settings(Dialect(";"))
    traces: list[Trace] = []
    above: list[Row] = []
    for number, line in enumerate(text.split("\n"), start=1):
        where = f"{source}: line {number}"
        if _LEVELS_FIRST.match(line):
            settings.read(above)
            levels = _levels(line, where)
            refuse_missing_points(settings, len(levels), where)
            if len(levels) != settings.number("points") or (traces and len(levels) != len(traces[0].y)):
                raise InputError(f"{where}: has {len(levels)} levels, which its header does not state; export it again")
            title = above[-1][0] if above and re.search(r"\d$", above[-1][0]) else f"Sweep {len(traces) + 1}"
            traces.append(Trace(title, levels, settings.unit("y_unit")))
            above = []
        elif line.strip(" ,;\t"):
            above.append(Dialect(next((mark for mark in ";\t" if mark in line), ",")).cells(line[:1000]))
    if not traces or (above and above[-1][0].split()[:1] == traces[-1].name.split()[:1]):
        raise InputError(f"{source}: is cut short before its last sweep; copy or export it again")
    x, x_unit = computed_axis(settings, np.arange(len(traces[0].y), dtype=np.float64), source)
    return Export(source, x, x_unit, traces, settings.number("rbw", "Hz"), settings.number("center", "Hz"))


def _levels(line: str, where: str) -> Values:
    line = line.strip(" ,;\t").replace('"', "")
    delimiter = next((mark for mark in ";\t" if mark in line), ",")
    try:
        levels = np.array([float(cell.replace(",", ".")) for cell in line.split(delimiter)])
        if np.isfinite(levels).all():
            return levels
    except ValueError:
        pass
    raise InputError(f"{where}: one of the levels is not a number; copy or export the file again")
