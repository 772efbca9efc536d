"""A number with its unit, converted to the unit that the reader wants."""

import math
import re
from decimal import Decimal

from limits.parsing.numbers import NUMBER, parse_number, plain
from limits.parsing.text import shown

Spellings = dict[str, Decimal]


def _spelt(*rows: tuple[str, Decimal | int | str]) -> Spellings:
    return {name: Decimal(factor) for names, factor in rows for name in names.split()}


def _small(names: str) -> Spellings:
    """A unit with the prefixes below one. Nothing on this bench is in megavolts, so MV is mV typed in capitals."""
    prefixes = {"": "1", "m": "1e-3", "u": "1e-6", "n": "1e-9", "p": "1e-12"}
    return {prefix + name: Decimal(factor) for prefix, factor in prefixes.items() for name in names.split()}


_HERTZ = _spelt(("hz hertz", 1), ("khz", "1e3"), ("mhz", "1e6"), ("ghz", "1e9"))
_SECONDS = _small("s sec") | _spelt(
    ("secs second seconds", 1),
    ("min mins minute minutes", 60),
    ("h hr hrs hour hours", 3600),
    ("d day days", 86400),
)
_CELSIUS = ("°c", "c", "degc", "celsius", "℃")
_DEGREES = "° deg degree degrees"
_DEGREES_PER_RADIAN = Decimal(180) / Decimal(math.pi)
_WATTS = _small("w") | _spelt(("watt watts", 1))

# Spellings are in lower case, without spaces, and with u for micro.
_UNITS: dict[str, Spellings] = {
    "": _spelt(("% percent", "1e-2"), ("ppm", "1e-6"), ("ppb", "1e-9")),
    "Hz": _HERTZ,
    "s": _SECONDS,
    "h": {name: factor / 3600 for name, factor in _SECONDS.items()},
    "V": _small("v") | _spelt(("volt volts vdc", 1)),
    "A": _small("a") | _spelt(("amp amps ampere amperes", 1)),
    "mAh": _spelt(("mah", 1), ("ah", 1000), ("uah", "1e-3")),
    "m": _spelt(("m metre metres meter meters", 1), ("mm", "1e-3"), ("cm", "1e-2"), ("km", 1000), ("ft", "0.3048")),
    "°C": dict.fromkeys(_CELSIUS, Decimal(1)),
    "dB": _spelt(("db dbc", 1)),
    "dBi": _spelt(("dbi db", 1)),
    "dB/m": _spelt(("db/m db(1/m) db", 1)),
    "dBm": _spelt(("dbm", 1)),
    "rad": _spelt(("rad radian radians", 1), ("mrad", "1e-3"), (_DEGREES, 1 / _DEGREES_PER_RADIAN)),
    "cd": _spelt(("cd candela", 1), ("mcd", "1e-3")),
    "1/min": _spelt(("/min 1/min permin perminute", 1), ("/s hz", 60)),
    "Hz/s": {f"{name}/s": factor for name, factor in _HERTZ.items()} | _spelt(("hz/min", 1 / Decimal(60))),
    "chips": _spelt(("chip chips", 1)),
    "deg": _spelt((_DEGREES, 1), ("rad", _DEGREES_PER_RADIAN)),
    "°C/min": {f"{c}/{t}": 60 / factor for c in (*_CELSIUS, "k") for t, factor in _SECONDS.items()},
    "°C/h": {f"{c}/{t}": 3600 / factor for c in (*_CELSIUS, "k") for t, factor in _SECONDS.items()},
    "kn": _spelt(("kn kt kts knot knots", 1), ("m/s", Decimal(3600) / 1852), ("km/h", Decimal(1000) / 1852)),
}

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
    if unit not in _UNITS:
        raise ValueError(f"quantities in {unit!r} are not known")
    typed = plain(text)
    if unit in ("s", "h") and (seconds := _compound_duration(typed)) is not None:
        exact = seconds * _UNITS[unit]["s"]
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
    spelling = re.sub(r"[ ·]", "", given.replace("µ", "u").replace("μ", "u").replace("Μ", "u")).lower()
    if not spelling:
        return number
    if given.startswith("mHz"):
        raise ValueError(f"{shown(typed)} is in millihertz; write MHz for megahertz, or give the value in Hz")
    if unit == "dBm" and spelling == "dbw":
        return number + 30
    if unit == "dBm" and spelling in _WATTS:
        if number <= 0:
            raise ValueError(f"{shown(typed)} has no level in dBm; give a power above zero")
        return 10 * (1000 * number * _WATTS[spelling]).log10()
    if spelling not in _UNITS[unit]:
        wanted = f"in {unit}" if unit else "as a plain number, in % or in ppm"
        raise ValueError(f"{shown(typed)} has the wrong unit ({shown(given)}); give the value {wanted}")
    return number * _UNITS[unit][spelling]


def _compound_duration(typed: str) -> Decimal | None:
    """Seconds from `48:00:00` or `1 h 30 min`; None for any other form."""
    if clock := _CLOCK.fullmatch(typed):
        return 3600 * Decimal(clock[1]) + 60 * Decimal(clock[2]) + Decimal(clock[3].replace(",", "."))
    if re.fullmatch(r"\d+:\d\d", typed):
        raise ValueError(f"{shown(typed)} could be hours or minutes; write h:mm:ss, or a number with its unit")
    terms = _DURATION_TERM.findall(typed)
    if len(terms) < 2 or _DURATION_TERM.sub("", typed) or any(name.lower() not in _SECONDS for _, name in terms):
        return None
    return sum((parse_number(number) * _SECONDS[name.lower()] for number, name in terms), Decimal(0))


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
