"""What a setting is, and the forms that its value can have."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

Value = float | str | bool


class Form(NamedTuple):
    """What a value may look like. `read` gives None for text that does not fit."""

    description: str
    read: Callable[[str], Value | None]


class Key(NamedTuple):
    name: str
    form: Form
    default: str | None
    """None where the default follows from the design or from other keys; the meaning then says how."""
    meaning: str
    generation: int | None = None
    """Set for a key that only one generation of 406 MHz beacon has."""


def number(low: float, high: float, *, whole: bool = False, **words: float) -> Form:
    def read(text: str) -> float | None:
        try:
            value = float(text)
        except ValueError:
            return words.get(text.lower())
        return value if low <= value <= high and (value.is_integer() or not whole) else None

    kind = "a whole number" if whole else "a number"
    return Form(" or ".join([f"{kind} from {low:g} to {high:g}", *words]), read)


def choice(*words: str) -> Form:
    return Form(f"one of {', '.join(words)}", lambda text: text.lower() if text.lower() in words else None)


def matching(pattern: str, description: str) -> Form:
    return Form(description, lambda text: text.upper() if re.fullmatch(pattern, text.upper(), re.ASCII) else None)


def span_s(text: str) -> tuple[float, float] | None:
    """The start and end of `FROM-TO`, or of `SECONDS`, which never ends. None for any other text."""
    first, dash, last = text.partition("-")
    try:
        start_s, end_s = float(first), float(last) if dash else math.inf
    except ValueError:
        return None
    return (start_s, end_s) if 0 <= start_s < end_s else None


_ANSWERS = {"yes": True, "true": True, "on": True, "1": True, "no": False, "false": False, "off": False, "0": False}
FLAG = Form("yes or no", lambda text: _ANSWERS.get(text.lower()))
OFFSET = number(-1e6, 1e6)
POWER = number(-100, 60)
SPUR = number(-150, 20)
SPUR_OFFSET = number(-100e6, 1.5e9)
GAIN = number(-60, 30)
ELEVATION = number(-90, 90)
CELSIUS = number(-100, 200)
DELAY = number(0, 1e6)
CLOCK = number(0, 1e12)
SPAN = Form("SECONDS, or FROM-TO that ends after it starts", lambda text: text if span_s(text) else None)
BURST_NUMBER = number(1, 1e6, whole=True)
PERIOD = number(5, 1000)
PHASE_EDGE = number(5e-6, 800e-6)
POWER_EDGE = number(10e-6, 0.05)
STABILITY = number(0, 1e-6)
DISTANCE = number(-1e6, 1e6)
SYMBOL = number(0, 127, whole=True)
MMSI = matching(r"\d{9}", "nine digits")
AIS_TEXT = matching(r"[ -_]{0,32}", "at most 32 characters of the AIS six-bit alphabet")
HEX_ID = matching(r"[0-9A-F]{15}|[0-9A-F]{23}", "15 or 23 hexadecimal digits")
DIRECTION = choice("down", "up", "triangle", "alternating")
LAW = choice("exponential", "linear", "period", "stepped")
