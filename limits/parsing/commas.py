"""Decimal commas between YAML's brackets and braces, where every comma parts two values."""

import re
from itertools import pairwise
from typing import Any

from limits.parsing.numbers import NUMBER
from limits.parsing.text import shown

_WHOLE_PART = r"(?:.*[\s(<>=±~/:°'])?[+−–-]?"
_FRACTION = r"\d+(?![\d.])"
_ONE_NUMBER = re.compile(
    rf"{_WHOLE_PART}(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)\n{_FRACTION}|[1-9]\d{{0,2}}\n\d{{3}}\.\d)"
)
"""Two values, with a line feed for the comma, that also read as 0,8 or 1.234,5 or 1,234.5."""
_TWO_LONG_NUMBERS = re.compile(r"[+-]?\d{4,}\n[1-9]\d{3,}")
_BELOW_ONE = re.compile(r"-?0,[1-9]\d?")
"""Amid bare numbers, as in [30,0,8], this is as likely a fraction as two values."""
_LOOKED_AT_CHARACTERS = 100


class DoubtfulList(list[Any]):
    """A list in which a decimal comma may have split a value. Only a key that takes just so many values settles it."""

    def __init__(self, items: list[Any], refusal: str) -> None:
        super().__init__(items)
        self.refusal = refusal


def split_number(before: Any, after: Any) -> str | None:
    """The cause to give if two events of the parser may be the halves of one number; else None."""
    if not _are_joined(before, after):
        return None
    whole, fraction = before.value[-_LOOKED_AT_CHARACTERS:], after.value[:_LOOKED_AT_CHARACTERS]
    if not _ONE_NUMBER.match(f"{whole}\n{fraction}") or _TWO_LONG_NUMBERS.match(f"{whole}\n{fraction}"):
        return None
    may_be_thousands = re.match(r"\d{3}(?!\d)", fraction) or re.search(r"\.\d{3}$", whole)
    fix = "write it with no mark but a decimal point" if may_be_thousands else f"write {shown(f'{whole}.{fraction}')}"
    return (
        f"line {before.start_mark.line + 1}: between brackets the comma splits {shown(f'{whole},{fraction}')} into "
        f"two values; {fix}, or put a space after the comma if two are meant"
    )


def split_in_list(items: list[Any]) -> str | None:
    """As `split_number`, for a list. Three or more bare numbers with bare commas between all are plainly a list."""
    pairs = list(pairwise(items))
    if len(items) > 2 and all(_are_joined(*pair) for pair in pairs) and all(_is_bare(item.value) for item in items):
        pairs = [(a, b) for a, b in pairs[1:] if _BELOW_ONE.fullmatch(f"{a.value},{b.value}")]
    return next(filter(None, (split_number(*pair) for pair in pairs)), None)


def _are_joined(before: Any, after: Any) -> bool:
    """Whether both are unquoted values with one character between them, which can only be a comma."""
    return (
        all(hasattr(event, "value") and not event.style for event in (before, after))
        and before.end_mark.line == after.start_mark.line
        and before.end_mark.column + 1 == after.start_mark.column
    )


def _is_bare(text: str) -> bool:
    """A number with no unit. One with a leading zero is the end of another, as in 406,031,000."""
    return bool(re.fullmatch(NUMBER, text)) and not re.match(r"0\d", text)
