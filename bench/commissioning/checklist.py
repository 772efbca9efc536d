"""The list of checks as it grows: each is printed as it ends, and none keeps the next from being made."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bench.control.bench import Bench
from bench.errors import BeaconSilentError, BenchError, NotTestedError, VoidError
from bench.run.commissioning_record import Check
from instruments.errors import InstrumentError
from limits.errors import InputError

NOT_HEARD = "check the beacon's declaration, its switch and the cables"


class CheckFailedError(Exception):
    """A check does not hold. The message says what was found, and the fix."""


def expect(holds: bool, found: str, fix: str) -> str:
    """What a check has found, if it holds."""
    if not holds:
        raise CheckFailedError(f"{found}; {fix}")
    return found


class Checklist:
    """Makes checks on a bench, and keeps their outcomes."""

    def __init__(self, bench: Bench, show: Callable[[Check], None]) -> None:
        self.bench = bench
        self.checks: list[Check] = []
        self._show = show

    def make(self, name: str, check: Callable[[], str]) -> None:
        """`check` returns what it found, or raises."""
        with self.guarded(name):
            self.bench.announce(name)
            self._add(Check(name=name, outcome="ok", text=check()))

    @contextmanager
    def guarded(self, name: str) -> Iterator[None]:
        """Work that gets a line only if it goes wrong."""
        try:
            yield
        except NotTestedError as error:
            self._add(Check(name=name, outcome="not checked", text=str(error).rstrip(".")))
        except BeaconSilentError as error:
            self._add(Check(name=name, outcome="PROBLEM", text=f"the {error} signal was not received; {NOT_HEARD}"))
        except (CheckFailedError, BenchError, VoidError, InstrumentError, InputError) as error:
            self._add(Check(name=name, outcome="PROBLEM", text=str(error).rstrip(".")))

    def _add(self, check: Check) -> None:
        self.checks.append(check)
        self._show(check)
