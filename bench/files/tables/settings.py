"""What a header says of the trace below it, under the names that the makers give each setting."""

import re
from itertools import pairwise, takewhile

from bench.files.tables.blocks import Row
from bench.files.tables.dialect import Dialect, quantity
from bench.files.units import factor, label, unit_named

# Names are in lower case, without spaces or punctuation.
_NAMES = {
    name: setting
    for setting, names in {
        "points": "points numberofpoints numpoints numberpoints sweeppoints tracepoints recordlength values "
        "segmentsize",
        "segments": "segments",
        "start": "start startfreq startfrequency xstart xorg xorigin t0",
        "stop": "stop stopfreq stopfrequency xstop",
        "center": "center centerfreq centerfrequency centrefrequency",
        "span": "span spanfreq spanfrequency",
        "interval": "sampleinterval samplinginterval increment xincrement xinc tinc",
        "rate": "samplerate samplingrate",
        "zero_index": "zeroindex",
        "rbw": "rbw resbw resolutionbandwidth resolutionbw",
        "x_unit": "xunit xunits xaxisunit xaxisunits horizontalunit horizontalunits frequnit frequencyunit",
        "x_scale": "xaxis xaxisscale",
        "y_unit": "yunit yunits yaxisunit yaxisunits verticalunit verticalunits dataunit amplitudeunit levelunit unit",
        "names": "tracename source channel channelname",
        "gating": "gating",
        "impedance": "impedance inputimpedance inputz",
    }.items()
    for name in names.split()
}
_IN_ONE_CELL = re.compile(r"(?:.*\()?([a-z][\w -]*?)\s*(?:[:=]|(?<=unit) )\s*([^)]+)\)?", re.I)
_CHANNEL_PREFIX = re.compile(r"(?:^|\s+)(?:analog|ch\d|c\d|math\d?)\s*:\s*", re.I)


def setting_named(cell: str) -> str | None:
    """The setting that a cell names, if it names one."""
    return _NAMES.get(re.sub(r"[(\[].*|[^a-z0-9]", "", cell.lower()))


class Settings:
    """The values of each setting, one for each trace where the header has several. A later header overrides."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._values: dict[str, Row] = {}

    def __bool__(self) -> bool:
        return bool(self._values)

    def read(self, header: list[Row]) -> None:
        previous = None
        for row, below in pairwise([*header, []]):
            found: dict[str, Row] = {}
            for place in range(len(row)):
                if entry := _entry(row, below, place):
                    found.setdefault(entry[0], []).extend(entry[1])
            for setting, values in found.items():
                # The side headers of several channels come as rows on end that name the same setting.
                self._values[setting] = self._values[setting] + values if found.keys() == previous else values
            previous = found.keys()

    def words(self, setting: str) -> Row:
        return self._values.get(setting, [])

    def unit(self, setting: str, index: int = 0) -> str | None:
        """The unit that a setting names for the trace at `index`, as typed if it is not a known one."""
        words = self.words(setting)
        word = words[index if index < len(words) else 0] if words else ""
        return unit_named(word) or (word if setting == "y_unit" and word else None)

    def typed_unit(self, setting: str) -> str | None:
        """The unit beside a numeric setting's value."""
        first, second = [*self.words(setting), "", ""][:2]
        found = quantity(first)
        return (found and found.unit) or unit_named(second)

    def number(self, setting: str, unit: str | None = None) -> float | None:
        """A numeric setting in `unit`; None if it is absent or in a unit of another kind."""
        found = quantity("".join(self.words(setting)[:1]))
        scale = factor(self.typed_unit(setting) or unit, unit) if unit else 1.0
        if not found or scale is None:
            return None
        try:
            return self._dialect.number(found.digits) * scale
        except ValueError:
            return None


def _entry(row: Row, below: Row, place: int) -> tuple[str, Row] | None:
    """The setting named at this place. Its value is in the same cell, to the right or underneath."""
    cell = row[place].lstrip("#! ")[:200]
    if not (setting := setting_named(cell)):
        both = _IN_ONE_CELL.fullmatch(cell)
        setting = setting_named(both[1]) if both else None
        return (setting, [both[2].strip()]) if both and setting else None
    values = list(takewhile(lambda value: value and not setting_named(value), row[place + 1 :]))
    if not values and place < len(below) and quantity(below[place]):
        values = [below[place]]
    values = [part for value in values for part in _CHANNEL_PREFIX.split(value) if part]
    if values and (unit := label(cell).unit) and quantity(values[0]):
        values = [values[0], unit]
    return (setting, values) if values else None
