"""The templates of the pages. Whatever is put into them is escaped."""

import re
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from reports import names, numbers, wording

_BEFORE_UNIT = re.compile(r"(?<=[\d)]) (?=×)|(?<=\d) (?=[^\d± ])(?!to |and |or )|(?<=[×±≤≥<>]) ")
_POWER_OF_TEN = re.compile(r"(×\s10⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)")


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def href(path: str) -> str:
    """A link to a file. Quoting leaves nothing of a name that a browser could take for a scheme."""
    return Path(path).as_uri() if Path(path).is_absolute() else quote(path)


def anchor(name: str) -> str:
    return "".join(char if char.isascii() and (char.isalnum() or char in ".-") else f"_{ord(char):x}_" for char in name)


def css_string(text: str) -> Markup:
    """Text for a style sheet, where HTML's escapes do not work."""
    plain = (char if char.isascii() and (char.isalnum() or char in " .-") else f"\\{ord(char):x} " for char in text)
    return Markup(f'"{"".join(plain)}"')


def unbroken(text: str) -> Markup:
    """With no line break between a number and its sign or unit, or inside a power of ten."""
    joined = _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)
    whole = Markup('<span class="whole">{}</span>')
    parts = _POWER_OF_TEN.split(joined)
    return Markup().join(whole.format(part) if _POWER_OF_TEN.fullmatch(part) else part for part in parts)


def moment(utc: datetime) -> str:
    return f"{utc:%Y-%m-%d %H:%M}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "anchor": anchor,
        "counted": wording.counted,
        "css_string": css_string,
        "duration": numbers.format_duration,
        "href": href,
        "moment": moment,
        "plain": names.plain_name,
        "plain_title": names.plain_title,
        "share": numbers.format_share,
        "some_of": wording.some_of,
        "unbroken": unbroken,
        "words": wording.status_words,
    }
    return environment
