"""The base of drivers whose instruments have `*OPC?` and an error queue."""

from collections.abc import Mapping
from typing import ClassVar

from instruments.driver import Driver

_LONGEST_QUEUE = 200
_SWITCH_STATES = {"OFF": "0", "ON": "1"}


class ScpiDriver(Driver):
    joins_commands: ClassVar[bool] = False
    """Whether commands may share a line. Each must then start with `:` or `*`."""

    def prepare(self) -> None:
        self.take_errors()  # Left by whoever used it before.

    def apply(self, *commands: str, timeout_s: float = 0.0) -> None:
        """Send settings, wait until they are in force, and raise if any was refused."""
        # A bad command can discard the rest of its line, so the query that follows has a line of its own.
        for line in [";".join(commands)] if self.joins_commands else commands:
            self.link.write(line)
            self.await_completion(timeout_s)
        self.check_errors("; ".join(commands))

    def apply_and_confirm(self, settings: Mapping[str, str]) -> None:
        """Set each header to its number or keyword, and raise unless it reads back so."""
        self.apply(*(f"{header} {value}" for header, value in settings.items()))
        self.confirm_settings(settings)

    def confirm_settings(self, settings: Mapping[str, str]) -> None:
        """Raise unless each header reads back as its number or keyword."""
        queries = [f"{header}?" for header in settings]
        if self.joins_commands:
            replies = self.ask_fields(";".join(queries), len(queries), ";")
        else:
            replies = [self.link.query(query) for query in queries]
        for (header, value), reply in zip(settings.items(), replies, strict=True):
            if not _same_setting(value, reply.strip().upper()):
                raise self.link.error(f"{header} was set to {value} but reads back as {reply.strip()}")

    def is_notice(self, code: int) -> bool:
        """Whether an entry of the error queue only tells of a condition, and refuses no command."""
        return False

    def await_completion(self, timeout_s: float = 0.0) -> None:
        if (reply := self.link.query("*OPC?", timeout_s=timeout_s)).lstrip("+") != "1":
            self.unexpected(reply, "*OPC?")

    def check_errors(self, after: str, first_entry: str | None = None) -> None:
        if errors := self.take_errors(first_entry):
            raise self.link.error(f"it reported {' and '.join(errors)} after {after!r}")

    def take_errors(self, first_entry: str | None = None) -> list[str]:
        """Empty the error queue, of which one entry may have been read already."""
        errors: list[str] = []
        entry = self.link.query(":SYST:ERR?") if first_entry is None else first_entry
        for _ in range(_LONGEST_QUEUE):
            code, comma, text = entry.partition(",")
            if not comma or not text.lstrip().startswith('"'):
                self.unexpected(entry, ":SYST:ERR?")
            if (number := int(self.number(code, ":SYST:ERR?"))) == 0:
                return errors
            if not self.is_notice(number):
                errors.append(entry)
            entry = self.link.query(":SYST:ERR?")
        raise self.link.error(f"its error queue does not empty: {entry}")


def _same_setting(sent: str, reply: str) -> bool:
    """A switch may come back as a digit, a number in any form, and a keyword in its long form."""
    try:
        return float(_SWITCH_STATES.get(sent, sent)) == float(_SWITCH_STATES.get(reply, reply))
    except ValueError:
        return sent.isalpha() and reply.startswith(sent)
