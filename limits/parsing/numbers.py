"""Numbers as they are typed: decimal point or comma, grouped thousands, exponents and typographic signs."""

import re
from decimal import Decimal

from limits.parsing.text import shown

MAX_VALUE_CHARACTERS = 200
NUMBER = r"[+-]?(?:\d+(?:[.,]\d+|[ _']\d{3}(?!\d))*\.?|[.,]\d+)(?:[eE][+-]?\d{1,3}(?!\d))?"
"""Matches whatever may be one number; `parse_number` decides whether it is."""

_PLAIN_SIGNS = str.maketrans("−–‐‑’′″”º˚\u00a0\u2009\u202f\t", "----''\"\"°°    ")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
"""The forms of ASCII that East Asian keyboards type."""
_THOUSANDS = r"[1-9]\d{0,2}(?:MARK\d{3})+"


def plain(text: str) -> str:
    """One value with typographic signs and spaces made plain."""
    if len(text) > MAX_VALUE_CHARACTERS:
        raise ValueError(f"{shown(text)} is too long for one value")
    return " ".join(text.translate(_FULL_WIDTH).translate(_PLAIN_SIGNS).split())


def parse_number(text: str) -> Decimal:
    """The exact number. A lone point is always a decimal point; a comma that could be either mark is refused."""
    typed = plain(text)
    if not re.fullmatch(NUMBER, typed):
        raise ValueError(f"{shown(text)} is not a number")
    digits, _, exponent = typed.lower().lstrip("+-").partition("e")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits) and not exponent:
        raise ValueError(f"{shown(typed)} is ambiguous; write {typed.replace(',', '.')} or {typed.replace(',', '')}")
    whole, fraction = _split_at_decimal_mark(digits)
    grouped = any(re.fullmatch(_THOUSANDS.replace("MARK", f"[{mark}]"), whole) for mark in ",. _'")
    if not (grouped or re.fullmatch(r"\d*", whole)) or not re.fullmatch(r"[\d _]*", fraction):
        raise ValueError(f"{shown(text)} is not a number; write it with one decimal point and no other marks")
    sign = "-" if typed.startswith("-") else ""
    return Decimal(f"{sign}0{_digits(whole)}.{_digits(fraction)}0e{exponent or 0}")


def _split_at_decimal_mark(digits: str) -> tuple[str, str]:
    """The last point or comma is the decimal mark, unless it is repeated and so groups thousands."""
    place = max(digits.rfind("."), digits.rfind(","))
    if place < 0 or digits.count(digits[place]) > 1:
        return digits, ""
    return digits[:place], digits[place + 1 :]


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)
