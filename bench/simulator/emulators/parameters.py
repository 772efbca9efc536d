"""SCPI parameters and replies: numbers with units, keywords, switches, channel lists and blocks."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray


class Problem(Enum):
    """The entries that the emulators put in their error queues: those of SCPI 1999, and two of a maker."""

    DATA_TYPE = (-104, "Data type error")
    EXTRA_PARAMETER = (-108, "Parameter not allowed")
    MISSING_PARAMETER = (-109, "Missing parameter")
    UNDEFINED_HEADER = (-113, "Undefined header")
    HEADER_SUFFIX = (-114, "Header suffix out of range")
    INVALID_SUFFIX = (-131, "Invalid suffix")
    TRIGGER_IGNORED = (-211, "Trigger ignored")
    CONFLICT = (-221, "Settings conflict")
    OUT_OF_RANGE = (-222, "Data out of range")
    ILLEGAL_VALUE = (-224, "Illegal parameter value")
    NO_DATA = (-230, "Data corrupt or stale")
    QUEUE_OVERFLOW = (-350, "Queue overflow")
    # Conditions of the X-Series, which refuse no command.
    ALIGNMENT_DUE = (64, "Align Now, All required")
    OVERLOAD = (141, "Input Overload;ADC over range")


class ScpiError(Exception):
    """A refused command: it gets no reply and leaves an entry in the error queue."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem


def require(condition: object, problem: Problem) -> None:
    if not condition:
        raise ScpiError(problem)


class Kind(Protocol):
    def parse(self, text: str) -> Any: ...


_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*([A-Z]*)")
_MULTIPLIERS = {"": 1.0, "G": 1e9, "MA": 1e6, "K": 1e3, "M": 1e-3, "U": 1e-6, "N": 1e-9}


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    unit: str = ""

    def parse(self, text: str) -> float:
        value = self.read(text)
        require(self.low <= value <= self.high, Problem.OUT_OF_RANGE)
        return value

    def read(self, text: str) -> float:
        """The value, in range or not."""
        text = text.upper()
        if text in ("MIN", "MINIMUM"):
            return self.low
        if text in ("MAX", "MAXIMUM"):
            return self.high
        match = _NUMBER.fullmatch(text)
        if not match:
            raise ScpiError(Problem.DATA_TYPE)
        return float(match[1]) * self._multiplier(match[2])

    def _multiplier(self, suffix: str) -> float:
        if not suffix:
            return 1.0
        prefix = suffix.removesuffix(self.unit)
        require(prefix != suffix and prefix in _MULTIPLIERS, Problem.INVALID_SUFFIX)
        return 1e6 if suffix == "MHZ" else _MULTIPLIERS[prefix]  # Elsewhere M is milli.


class Whole(Number):
    def parse(self, text: str) -> int:
        return round(super().parse(text))


@dataclass(frozen=True)
class Stepped(Number):
    """A number that the hardware rounds up to the next of a few steps in each decade."""

    steps: Sequence[float] = (1, 2, 5)

    def parse(self, text: str) -> float:
        return self.round_up(super().parse(text))

    def round_up(self, value: float) -> float:
        exponent = math.floor(math.log10(value))
        candidates = (float(f"{step}e{exponent}") for step in (*self.steps, 10))
        return next(candidate for candidate in candidates if candidate >= value * (1 - 1e-9))


def short_form(keyword: str) -> str:
    return "".join(letter for letter in keyword if not letter.islower())


class Choice:
    """One of some keywords, written as manuals do (`IMMediate`). Either form is read as the short one."""

    def __init__(self, *keywords: str) -> None:
        self.long_forms = {short_form(keyword): keyword.upper() for keyword in keywords}

    def parse(self, text: str) -> str:
        for short, long in self.long_forms.items():
            if text.upper() in (short, long):
                return short
        raise ScpiError(Problem.ILLEGAL_VALUE)


class Switch:
    def parse(self, text: str) -> bool:
        return Choice("ON", "1", "OFF", "0").parse(text) in ("ON", "1")


SWITCH = Switch()


def quoted(text: str) -> str:
    require(len(text) >= 2 and text[0] == text[-1] and text[0] in "'\"", Problem.DATA_TYPE)
    return text[1:-1]


def channel_list(text: str, count: int) -> list[int]:
    """The channels of `(@1,3)` or `(@1:3)`."""
    require(text.startswith("(@") and text.endswith(")"), Problem.DATA_TYPE)
    number = Whole(1, count)
    channels: list[int] = []
    for item in text[2:-1].split(","):
        first, _, last = item.strip().partition(":")
        channels += range(number.parse(first), number.parse(last or first) + 1)
    require(channels, Problem.OUT_OF_RANGE)
    return channels


def block(payload: NDArray[Any] | bytes, digits: int = 0) -> bytes:
    """An IEEE 488.2 definite-length block, its byte count padded to `digits`."""
    data = payload if isinstance(payload, bytes) else np.ascontiguousarray(payload).view(np.uint8).data
    count = f"{len(data):0{digits}d}"
    return b"".join((f"#{len(count)}{count}".encode("ascii"), data))


def comma_list(values: NDArray[Any], form: str) -> str:
    return ",".join(format(value, form) for value in values.tolist())
