"""A number with its unit, converted to the unit that the reader wants."""

import math
import re
from decimal import Decimal

from limits.parsing.numbers import NUMBER, parse_number, plain
from limits.parsing.text import shown
from limits.parsing.units import MILLIHERTZ, MILLIHERTZ_CAUSE, SMALL_PREFIXES, unit_spelt

Factors = dict[str, Decimal]


def _factors(units: dict[str, Decimal | int | str]) -> Factors:
    return {unit: Decimal(factor) for unit, factor in units.items()}


def _small(unit: str) -> Factors:
    return {prefix + unit: Decimal(factor) for prefix, factor in SMALL_PREFIXES.items()}


_HERTZ = _factors({"Hz": 1, "kHz": "1e3", "MHz": "1e6", "GHz": "1e9"})
_SECONDS = _small("s") | _factors({"min": 60, "h": 3600, "d": 86400})
_WATTS = _small("W")
_DEGREES_PER_RADIAN = Decimal(180) / Decimal(math.pi)

FACTORS: dict[str, Factors] = {
    "": _factors({"%": "1e-2", "ppm": "1e-6", "ppb": "1e-9"}),
    "Hz": _HERTZ,
    "s": _SECONDS,
    "h": {unit: factor / 3600 for unit, factor in _SECONDS.items()},
    "V": _small("V"),
    "W": _WATTS,
    "A": _small("A"),
    "mAh": _factors({"mAh": 1, "Ah": 1000, "uAh": "1e-3"}),
    "m": _factors({"m": 1, "mm": "1e-3", "cm": "1e-2", "km": 1000, "ft": "0.3048"}),
    "°C": _factors({"°C": 1}),
    "dB": _factors({"dB": 1, "dBc": 1}),
    "dBi": _factors({"dBi": 1, "dB": 1}),
    "dB/m": _factors({"dB/m": 1, "dB": 1}),
    "dBm": _factors({"dBm": 1}),
    "rad": _factors({"rad": 1, "mrad": "1e-3", "deg": 1 / _DEGREES_PER_RADIAN}),
    "cd": _factors({"cd": 1, "mcd": "1e-3"}),
    "1/min": _factors({"1/min": 1, "1/s": 60, "Hz": 60}),
    "Hz/s": {f"{unit}/s": factor for unit, factor in _HERTZ.items()} | {"Hz/min": 1 / Decimal(60)},
    "chips": _factors({"chips": 1}),
    "deg": _factors({"deg": 1, "rad": _DEGREES_PER_RADIAN}),
    "°C/min": {f"{degree}/{time}": 60 / factor for degree in ("°C", "K") for time, factor in _SECONDS.items()},
    "°C/h": {f"{degree}/{time}": 3600 / factor for degree in ("°C", "K") for time, factor in _SECONDS.items()},
    "kn": _factors({"kn": 1, "m/s": Decimal(3600) / 1852, "km/h": Decimal(1000) / 1852}),
}
"""For each unit that a reader may want, the factor to it from each unit that may be typed."""

_PART = r"\d+(?:[.,]\d+)?"
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)(?: ?h)?")
_DURATION_TERM = re.compile(rf"({_PART}) ?([a-zA-Z]+) ?")
_ANGLE = re.compile(
    rf"(?P<before>[NSEW+-])? ?(?P<degrees>{_PART}) ?(?:°|DEG)?"
    rf"(?:(?:(?<=[°G ]) ?|[:-])(?P<minutes>{_PART}) ?'?"
    rf"(?:(?:(?<=[' ]) ?|:)(?P<seconds>{_PART}) ?(?:\"|'')?)?)? ?(?P<after>[NSEW])?"
)


def parse_quantity(text: str, unit: str) -> float:
    """The value of `text` in `unit`; a bare number is taken to be in that unit. Raises ValueError with the cause."""
    if unit not in FACTORS:
        raise ValueError(f"quantities in {unit!r} are not known")
    typed = plain(text)
    if unit in ("s", "h") and (seconds := _compound_duration(typed)) is not None:
        exact = seconds * FACTORS[unit]["s"]
    elif unit == "deg" and (degrees := _sexagesimal(typed)) is not None:
        exact = degrees
    else:
        exact = _simple(typed, unit)
    if not math.isfinite(value := float(exact)):
        raise ValueError(f"{shown(text)} is too large")
    return value


def _simple(typed: str, unit: str) -> Decimal:
    match = re.fullmatch(rf"({NUMBER}) ?(.*)", re.sub(r"^([+-]) ", r"\1", typed))
    if not match:
        raise ValueError(f"{shown(typed)} is not a number; write one such as {f'1.5 {unit}'.strip()}")
    number, given = parse_number(match[1]), match[2]
    if not given:
        return number
    spelling = unit_spelt(given)
    if spelling == MILLIHERTZ:
        raise ValueError(f"{shown(typed)} {MILLIHERTZ_CAUSE}")
    if unit == "dBm" and spelling == "dBW":
        return number + 30
    if unit == "dBm" and spelling in _WATTS:
        if number <= 0:
            raise ValueError(f"{shown(typed)} has no level in dBm; give a power above zero")
        return 10 * (1000 * number * _WATTS[spelling]).log10()
    if spelling not in FACTORS[unit]:
        wanted = f"in {unit}" if unit else "as a plain number, in % or in ppm"
        raise ValueError(f"{shown(typed)} has the wrong unit ({shown(given)}); give the value {wanted}")
    return number * FACTORS[unit][spelling]


def _compound_duration(typed: str) -> Decimal | None:
    """Seconds from `48:00:00` or `1 h 30 min`; None for any other form."""
    if clock := _CLOCK.fullmatch(typed):
        return 3600 * Decimal(clock[1]) + 60 * Decimal(clock[2]) + Decimal(clock[3].replace(",", "."))
    if re.fullmatch(r"\d+:\d\d", typed):
        raise ValueError(f"{shown(typed)} could be hours or minutes; write h:mm:ss, or a number with its unit")
    terms = [(number, unit_spelt(name) or "") for number, name in _DURATION_TERM.findall(typed)]
    if len(terms) < 2 or _DURATION_TERM.sub("", typed) or any(name not in _SECONDS for _, name in terms):
        return None
    return sum((parse_number(number) * _SECONDS[name] for number, name in terms), Decimal(0))


def _sexagesimal(typed: str) -> Decimal | None:
    """Degrees from an angle with minutes or a hemisphere; None for any other form."""
    match = _ANGLE.fullmatch(typed.upper())
    if not match or not (match["minutes"] or match["after"] or (match["before"] or "").isalpha()):
        return None
    if match["before"] and match["after"]:
        raise ValueError(f"{shown(typed)} has two signs; give a sign or a hemisphere, not both")
    parts = [Decimal(part.replace(",", ".")) for part in match.group("degrees", "minutes", "seconds") if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError(f"{shown(typed)} is not an angle; minutes and seconds are below 60 and follow whole numbers")
    side = match["before"] or match["after"] or "+"
    degrees = sum((part / 60**place for place, part in enumerate(parts)), Decimal(0))
    if degrees > {"N": 90, "S": 90, "E": 180, "W": 180}.get(side, 360):
        raise ValueError(f"{shown(typed)} is out of range; write degrees and minutes apart, as in 50°48.0'N")
    return -degrees if side in "SW-" else degrees
