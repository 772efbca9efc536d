"""The units that head the columns of a table."""

import re
from typing import NamedTuple

from limits.parsing.numbers import MAX_VALUE_CHARACTERS, plain
from limits.parsing.quantities import FACTORS
from limits.parsing.units import MILLIHERTZ, unit_spelt


def _family(base: str, units: str) -> dict[str, float]:
    return {unit: float(FACTORS[base][unit]) for unit in units.split()}


# Tables take fewer units than set-up files do, since in a heading D, C or PA is a name.
HERTZ = _family("Hz", "Hz kHz MHz GHz")
SECONDS = _family("s", "ps ns us ms s min h")
VOLTS = _family("V", "uV mV V")
WATTS = _family("W", "uW mW W")
_OTHERS = "dB dBm dBW dBV dBmV dBuV dBuA dBc dBi dBFS dB/m dBm/Hz dBuV/m A mA deg %"
_KNOWN = {*HERTZ, MILLIHERTZ, *SECONDS, *VOLTS, *WATTS, *_OTHERS.split()}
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
    """The unit that `text` spells, in brackets or not. `Amp` heads an amplitude."""
    text = text.strip()
    unit = unit_spelt(text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text)
    return unit if unit in _KNOWN and text.lower() != "amp" else None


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
