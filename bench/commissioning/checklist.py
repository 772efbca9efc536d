"""The list of checks as it grows. Each is printed as it ends, and a problem stops only the checks that rest on it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bench.control.bench import Bench
from bench.errors import BeaconSilentError, BenchError, NotTestedError, VoidError
from bench.run.commissioning_record import Check, Outcome
from instruments.errors import InstrumentError
from limits.errors import InputError

NOT_HEARD = "check the beacon's declaration, its switch and the cables"
NEEDS_OPERATOR = "add --attended to be asked for that."


class CheckFailedError(Exception):
    """A check does not hold. The message says what was found, and the fix."""


class NotShownError(Exception):
    """What a check has found could be the bench's error or the beacon's. Only an outside standard can tell."""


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
        """Make one check, which returns what it found, or raises."""
        with self.guarded(name):
            self.bench.announce(name)
            self.add(name, "ok", check())

    @contextmanager
    def guarded(self, name: str) -> Iterator[None]:
        """Work that gets a line only if it goes wrong."""
        try:
            yield
        except NotTestedError as error:
            self.add(name, "not checked", str(error))
        except NotShownError as error:
            self.add(name, "not shown", str(error))
        except BeaconSilentError as error:
            self.add(name, "PROBLEM", f"the {error} signal was not received; {NOT_HEARD}")
        except (CheckFailedError, BenchError, VoidError, InstrumentError, InputError) as error:
            self.add(name, "PROBLEM", str(error))

    def add(self, name: str, outcome: Outcome, text: str) -> None:
        check = Check(name=name, outcome=outcome, text=text.rstrip("."))
        self.checks.append(check)
        self._show(check)

    def passed(self, name: str) -> bool:
        return any(check.name == name and check.outcome == "ok" for check in self.checks)

    def may_check(self, name: str, *, after: tuple[str, ...]) -> bool:
        """Whether the checks on which `name` rests found no problem. Otherwise it is listed as not checked.

        A check on a faulty footing would fail too, and blame a sound part of the bench.
        """
        problems = [check.name for check in self.checks if check.name in after and check.outcome == "PROBLEM"]
        if problems:
            self.add(name, "not checked", f"it rests on a check that found a problem ({problems[0]})")
        return not problems
