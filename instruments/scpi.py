"""The base of drivers whose instruments have `*OPC?` and an error queue."""

from typing import ClassVar

from instruments.driver import Driver

_LONGEST_QUEUE = 200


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
        while True:
            code, comma, text = entry.partition(",")
            if not comma or not text.lstrip().startswith('"'):
                self.unexpected(entry, ":SYST:ERR?")
            if self.number(code, ":SYST:ERR?") == 0:
                return errors
            errors.append(entry)
            if len(errors) > _LONGEST_QUEUE:
                raise self.link.error(f"its error queue does not empty: {entry}")
            entry = self.link.query(":SYST:ERR?")
