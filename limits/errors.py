"""The error for input that a user can correct."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """A file, option or folder cannot be used. The message names it and the cause, and is shown without a traceback."""


class UnknownNameError(InputError, KeyError):
    """A name is not among those that are known. The message offers the nearest."""

    def __init__(self, name: str, what: str, known: Iterable[str], *, where: str = "", otherwise: str = "") -> None:
        close = get_close_matches(name, list(known), n=1)
        advice = f"did you mean {close[0]}?" if close else otherwise
        super().__init__(": ".join(filter(None, [where, "; ".join(filter(None, [f"{name} is not {what}", advice]))])))

    def __str__(self) -> str:
        return str(self.args[0])
