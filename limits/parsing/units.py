"""The spellings of units, for values in set-up files and for the headings of tables alike."""

import re

MILLIHERTZ = "mHz"
"""The one unit told by its letter case. It is likelier a slip for MHz than meant, so readers refuse it."""
MILLIHERTZ_CAUSE = "is in millihertz; write MHz for megahertz, or give the value in Hz"
SMALL_PREFIXES = {"": "1", "m": "1e-3", "u": "1e-6", "n": "1e-9", "p": "1e-12"}
"""Nothing on this bench is in megavolts, so MV is mV typed in capitals."""

_SPELT_ONE_WAY = "kHz MHz GHz dB dBW dBV dBmV dBuA dBc dBi dBFS dBm/Hz dBuV/m Ah mAh uAh mm cm km ft mrad mcd ppm ppb K"
_OTHER_SPELLINGS = {
    "Hz": "hertz",
    "s": "secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "1/s": "/s",
    "1/min": "/min permin perminute",
    "V": "volt volts vdc",
    "W": "watt watts",
    "A": "amp amps ampere amperes",
    "m": "metre metres meter meters",
    "°C": "c degc celsius ℃",
    "deg": "° degree degrees",
    "rad": "radian radians",
    "cd": "candela",
    "chips": "chip",
    "kn": "kt kts knot knots",
    "%": "percent",
    "dB/m": "db(1/m) db1/m db(m-1) dbm-1 dbm^-1 db(/m)",
    "dBuV": "db(uv) db?v db\ufffdv",
    "dBm": "db(mw)",
}
_SPELLINGS = (
    {unit.lower(): unit for unit in (*_SPELT_ONE_WAY.split(), *_OTHER_SPELLINGS)}
    | {prefix + unit.lower(): prefix + unit for prefix in SMALL_PREFIXES for unit in "sVWA"}
    | {f"{prefix}sec": f"{prefix}s" for prefix in SMALL_PREFIXES}
    | {spelling: unit for unit, spellings in _OTHER_SPELLINGS.items() for spelling in spellings.split()}
)


def unit_spelt(text: str) -> str | None:
    """The unit, or quotient of two, that `text` spells in any letter case and with any sign for micro."""
    typed = re.sub("[µμΜ]", "u", re.sub(r"[\s·]", "", text))
    if typed.startswith(MILLIHERTZ):
        return MILLIHERTZ
    spelling = typed.lower()
    above, _, below = spelling.partition("/")
    is_quotient = above in _SPELLINGS and below in _SPELLINGS
    return _SPELLINGS.get(spelling) or (f"{_SPELLINGS[above]}/{_SPELLINGS[below]}" if is_quotient else None)
