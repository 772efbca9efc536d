"""What SDR programs write into the names of their recordings."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_NUMBER = r"(\d+(?:\.\d+)?)"
_HERTZ = rf"{_NUMBER}([kmg]?)hz"
_GQRX = re.compile(r"_\d{8}_\d{6}_(\d+)_(\d+)_fc(?![a-z])")
_SOUND_RULES: tuple[tuple[str, Literal["iq", "audio"] | None, str], ...] = (
    ("SDR++", "iq", rf"baseband_{_HERTZ}_"),
    ("SDR++", "audio", rf"audio_{_HERTZ}_\d\d-"),
    ("SDR# or HDSDR", "iq", rf"_\d{{6}}z?_{_HERTZ}_(?:iq|rf)(?![a-z])"),
    ("SDR# or HDSDR", "audio", rf"_\d{{6}}z?_{_HERTZ}_af(?![a-z])"),
    ("SDRuno", None, rf"sdruno_\d{{8}}_\d{{6}}z?_{_HERTZ}"),
    ("SDR Console", None, rf"-\d{{4}}[ _]\d{{6}}\.\d{{3}}[ _]{_HERTZ}"),
)
_RTL_433_CENTER = re.compile(rf"(?<![a-z\d.]){_NUMBER}(?:([kmg]?)hz|(m))(?![a-z\d])")
_RTL_433_RATE = re.compile(rf"(?<![a-z\d.]){_NUMBER}(?:([kmg]?)sps|(k))(?![a-z\d])")


class Named(NamedTuple):
    """What a name says by the rule of `program`."""

    program: str = ""
    center_hz: float | None = None
    rate_hz: float | None = None
    holds: Literal["iq", "audio"] | None = None
    datatype: str | None = None
    rounded: bool = False
    """Whether the centre is in kHz or MHz, to which the program rounds it."""


def raw_name(path: Path) -> Named:
    """A frequency alone is not taken, since in a name that was typed it is as likely the beacon's as the centre."""
    name = path.stem.lower()
    if gqrx := _GQRX.search(name):
        return Named("GQRX", float(gqrx[1]), float(gqrx[2]), datatype="cf32_le")
    centers, rates = _RTL_433_CENTER.findall(name), _RTL_433_RATE.findall(name)
    if len(centers) != 1 or len(rates) != 1:
        return Named()
    return Named("rtl_433", _hertz(*centers[0]), _hertz(*rates[0]), rounded=any(centers[0][1:]))


def sound_name(path: Path) -> Named:
    for program, holds, pattern in _SOUND_RULES:
        if found := re.search(pattern, path.stem.lower()):
            return Named(program, _hertz(found[1], found[2]), holds=holds, rounded=bool(found[2]))
    return Named()


def _hertz(digits: str, *prefixes: str) -> float:
    return round(float(digits) * _PREFIXES["".join(prefixes)], 3)
