"""The units that head the columns of a table, and the one spelling that each is given."""

import re
from typing import NamedTuple

from limits.parsing.numbers import MAX_VALUE_CHARACTERS, plain

HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
SECONDS = {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
VOLTS = {"uV": 1e-6, "mV": 1e-3, "V": 1.0}
WATTS = {"uW": 1e-6, "mW": 1e-3, "W": 1.0}

_OTHERS = "dB dBm dBW dBV dBmV dBuV dBuA dBc dBi dBFS dB/m dBm/Hz dBuV/m A mA deg %"
_SPELLINGS = {unit.lower(): unit for unit in (*HERTZ, *SECONDS, *VOLTS, *WATTS, *_OTHERS.split())} | {
    spelling: unit
    for unit, spellings in {
        "Hz": "hertz",
        "s": "sec secs second seconds",
        "V": "volt volts",
        "W": "watt watts",
        "A": "amps ampere amperes",
        "deg": "° degree degrees",
        "dB/m": "db(1/m) db1/m db(m-1) dbm-1 dbm^-1 db(/m)",
        "dBuV": "db(uv) db?v db\ufffdv",
        "dBm": "db(mw)",
    }.items()
    for spelling in spellings.split()
}
_AXIS_NAME = re.compile(r"[xft]|x[ _-]?(axis|values?)|(freq|frequen[a-z]+|time|stimulus)\.?([ _]?(axis|\d))?", re.I)


class Label(NamedTuple):
    """A column's heading. `remark` is what stood in brackets and was no unit."""

    name: str
    unit: str | None = None
    remark: str = ""

    @property
    def names_axis(self) -> bool:
        """Whether the name alone says that this heads frequencies or times."""
        return bool(_AXIS_NAME.fullmatch(self.name))

    @property
    def is_axis(self) -> bool:
        """Whether this heads frequencies or times."""
        return self.names_axis or is_axis_unit(self.unit)


def unit_named(text: str) -> str | None:
    """The unit that `text` spells, whatever its letter case, brackets and sign for micro."""
    spelling = re.sub("[µμΜ]", "u", "".join(text.split())).lower()
    return _SPELLINGS.get(spelling[1:-1] if spelling[:1] + spelling[-1:] in ("()", "[]") else spelling)


def is_axis_unit(unit: str | None) -> bool:
    return unit in HERTZ or unit in SECONDS


def factor(given: str | None, wanted: str | None) -> float | None:
    """What turns a value in one unit into the other; None where no factor does."""
    for family in (HERTZ, SECONDS, VOLTS, WATTS):
        if given in family and wanted in family:
            return family[given] / family[wanted]
    return 1.0 if given == wanted else None


def label(heading: str) -> Label:
    """Split `Frequency (MHz)`, `f/MHz`, `loss_db`, `C1 in V` or `CH1V` into a name and a unit."""
    heading = plain(heading[:MAX_VALUE_CHARACTERS]).lstrip("#!% ").rstrip(":- ")
    if unit := unit_named(heading):
        return Label(heading) if heading.upper() == "A" else Label("", unit)
    if channel := re.fullmatch(r"(CH\d)(m?V)", heading, re.I):
        return Label(channel[1], unit_named(channel[2]))
    for gap in re.finditer(r"(?:^|[ _])in[ _]|[ _/,]+|(?=[(\[])", heading, re.I):
        rest = heading[gap.end() :]
        # A last letter is more often a name, as in Trace A. An unknown level, such as dB/100 m, is kept as typed.
        unit = None if rest.upper() in ("A", "W", "H") else unit_named(rest)
        if unit or re.match(r"[(\[]?db", rest, re.I):
            return Label(heading[: gap.start()].strip(), unit or rest.strip("()[] "))
    if remarked := re.fullmatch(r"(.+?) ?[(\[](.*)[)\]]", heading):
        return Label(remarked[1], None, remarked[2])
    return Label(heading)
