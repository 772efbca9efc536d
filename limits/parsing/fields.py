"""Field types for set-up files. Each takes text as an engineer types it, or the plain value of a model's own dump."""

import math
import re
from datetime import date, datetime
from functools import partial
from typing import Annotated

from pydantic import BeforeValidator, WithJsonSchema

from limits.parsing.dates import parse_date
from limits.parsing.numbers import parse_number
from limits.parsing.quantities import parse_quantity
from limits.parsing.text import shown

__all__ = [
    "Amperes",
    "Celsius",
    "Count",
    "Date",
    "Dbi",
    "Dbm",
    "Decibels",
    "DecibelsPerMetre",
    "Degrees",
    "Flag",
    "Hertz",
    "Hours",
    "Metres",
    "MilliampHours",
    "Number",
    "Ratio",
    "Seconds",
    "Text",
    "Volts",
    "in_unit",
    "parse_date",
    "parse_quantity",
]

_FLAGS = dict.fromkeys(("yes", "y", "on", "true", "1"), True) | dict.fromkeys(("no", "n", "off", "false", "0"), False)
_LARGEST_COUNT = 2**63 - 1


def _text(value: object) -> str:
    if value is None:
        raise ValueError("has no value; give one, or remove the key")
    if not isinstance(value, str | int | float | date):
        raise ValueError("must be one value, not a list or keys; put it in quotes if it holds brackets or a colon")
    return str(value)


def _number(value: object) -> float:
    number = float(parse_number(_text(value)))
    if not math.isfinite(number):
        raise ValueError(f"{shown(value)} is too large")
    return number


def _count(value: object) -> int:
    text = _text(value).strip()
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise ValueError(f"{shown(text)} is ambiguous; write a whole number without a point")
    number = parse_number(text)
    if abs(number) > _LARGEST_COUNT:
        raise ValueError(f"{shown(text)} is too large")
    if number != number.to_integral_value():
        raise ValueError(f"{shown(text)} is not a whole number")
    return int(number)


def _flag(value: object) -> bool:
    word = _text(value).strip().lower()
    if word not in _FLAGS:
        raise ValueError(f"{shown(value)} is neither yes nor no; write one of them")
    return _FLAGS[word]


def _quantity(unit: str, value: object) -> float:
    return parse_quantity(_text(value), unit)


def _date(value: object) -> date:
    return parse_date(value.isoformat() if isinstance(value, datetime) else _text(value))


def in_unit(unit: str) -> BeforeValidator:
    """The validator for a field in any unit of `parse_quantity`: `Annotated[float, in_unit("kn")]`."""
    return BeforeValidator(partial(_quantity, unit), json_schema_input_type=float | str)


# An editor's YAML parser takes 1.10, 002320001 and an all-digit Hex ID for numbers, so text admits those too.
_NUMBER_OR_TEXT = WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]}, mode="validation")

Number = Annotated[float, BeforeValidator(_number, json_schema_input_type=float | str)]
Count = Annotated[int, BeforeValidator(_count, json_schema_input_type=int | str)]
Flag = Annotated[bool, BeforeValidator(_flag, json_schema_input_type=bool | str)]
Hertz = Annotated[float, in_unit("Hz")]
Seconds = Annotated[float, in_unit("s")]
Hours = Annotated[float, in_unit("h")]
Volts = Annotated[float, in_unit("V")]
Amperes = Annotated[float, in_unit("A")]
MilliampHours = Annotated[float, in_unit("mAh")]
Metres = Annotated[float, in_unit("m")]
Celsius = Annotated[float, in_unit("°C")]
Decibels = Annotated[float, in_unit("dB")]
Dbi = Annotated[float, in_unit("dBi")]
DecibelsPerMetre = Annotated[float, in_unit("dB/m")]
Dbm = Annotated[float, in_unit("dBm")]
Ratio = Annotated[float, in_unit("")]
Degrees = Annotated[float, in_unit("deg")]
Date = Annotated[date, BeforeValidator(_date, json_schema_input_type=str)]
Text = Annotated[str, BeforeValidator(_text), _NUMBER_OR_TEXT]
