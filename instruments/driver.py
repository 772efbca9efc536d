"""What every driver has: an identity, options, and numbers that are checked on the way in and out."""

import math
import re
from collections.abc import Callable, Mapping
from typing import ClassVar, NoReturn, TypeVar

from instruments.errors import IdentityError, InstrumentError, LinkError
from instruments.roles import Identity
from instruments.transport import Framing, Link
from instruments.wires import is_serial

T = TypeVar("T")

NOT_A_NUMBER = 9e37
"""SCPI writes infinity as 9.9E37 and "not a number" as 9.91E37."""
_SERIAL_SETTLING_S = 1.0
_NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*")
_FLAGS = {"1": True, "ON": True, "YES": True, "0": False, "OFF": False, "NO": False}


class Driver:
    """The base of all drivers. A subclass sets the class attributes and adds the methods of its role."""

    role: ClassVar[str]
    driver_name: str
    models: ClassVar[str | None] = None
    """A regular expression found, whatever the case, in the reply to `*IDN?`; None where there is no such query."""
    framing: ClassVar[Framing] = Framing()
    option_names: ClassVar[tuple[str, ...]] = ()

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        """Check the options. Nothing is sent before `open`."""
        self.link = link
        self.timer = link.timer
        self._options = options
        self._identity: Identity | None = None
        link.framing = self.framing
        if unknown := sorted(set(options) - set(self.option_names)):
            known = ", ".join(self.option_names) or "none"
            raise link.error(f"{self.driver_name} has no option {unknown[0]!r}. Its options: {known}")

    @classmethod
    def recognizes(cls, idn: str) -> bool:
        return cls.models is not None and re.search(cls.models, idn, re.IGNORECASE) is not None

    @property
    def identity(self) -> Identity:
        if self._identity is None:
            raise self.link.error("it has not been identified yet", LinkError)
        return self._identity

    def identify(self) -> Identity:
        """Ask who is there, and raise `wrong_model` unless this driver suits it."""
        reply = self.link.query("*IDN?")
        if self.models is not None and not self.recognizes(reply):
            raise self.wrong_model(reply)
        fields = [field.strip(' "') for field in reply.split(",", 3)]
        return Identity(*fields, *[""] * (4 - len(fields)))

    def prepare(self) -> None:
        """Runs after each opening: forget what was set before, and change no output, set point or position."""

    def open(self) -> None:
        try:
            if not self.link.is_open:
                self.link.open()
            found = self.identify()
            if self._identity not in (None, found):
                raise self.link.error(f"{found} answers in place of {self._identity}", IdentityError)
            self._identity = found
            self.prepare()
        except BaseException:
            self.close()
            raise

    def reconnect(self) -> None:
        self.close()
        try:
            self.open()
        except IdentityError:
            if not is_serial(self.link.address):
                raise
            # Opening a serial port does not stop a late reply, which has then been taken for the identity.
            self.timer.sleep(_SERIAL_SETTLING_S)
            self.open()

    def close(self) -> None:
        self.link.close()

    def insist(self, action: Callable[[], None]) -> None:
        """Do something that safety needs, over a new link if the old one is closed or fails."""
        try:
            action()
        except LinkError:
            self.reconnect()
            action()

    def wrong_model(self, reply: str) -> InstrumentError:
        return self.link.error(
            f"{reply!r} answered, which the driver {self.driver_name} does not suit. Correct the address or the driver",
            IdentityError,
        )

    def option(self, name: str, default: T, convert: Callable[[str], T], expected: str) -> T:
        """An option, converted from its text. Text goes into no command as it stands."""
        if name not in self._options:
            return default
        try:
            return convert(self._options[name])
        except (ValueError, KeyError):
            raise self.link.error(f"the option {name} is {self._options[name]!r}, not {expected}") from None

    def positive_option(self, name: str, default: float) -> float:
        return self.option(name, default, _positive, "a number above zero")

    def decimal(self, value: float, form: str = ".12g") -> str:
        """A number for a command, with enough digits for a millihertz at 406 MHz."""
        if not math.isfinite(value):
            raise self.link.error(f"{value} cannot be sent as a setting")
        return format(value + 0.0, form)

    def number(self, text: str, command: str) -> float:
        """A reading. Text in its place may be another query's reply, so that closes the link."""
        if not _NUMBER.fullmatch(text):
            self.unexpected(text, command)
        if abs(value := float(text)) >= NOT_A_NUMBER:
            raise self.link.error(f"{command!r} gave {text}, which means that there is no reading")
        return value

    def ask_number(self, command: str) -> float:
        return self.number(self.link.query(command), command)

    def ask_flag(self, command: str) -> bool:
        reply = self.link.query(command)
        if (flag := _FLAGS.get(reply.upper().lstrip("+"))) is None:
            self.unexpected(reply, command)
        return flag

    def ask_fields(self, command: str, count: int, separator: str = ",") -> list[str]:
        reply = self.link.query(command)
        if len(fields := reply.split(separator)) != count:
            self.unexpected(reply, command)
        return fields

    def ask_numbers(self, command: str, count: int, separator: str = ",") -> list[float]:
        return [self.number(field, command) for field in self.ask_fields(command, count, separator)]

    def unexpected(self, reply: str, command: str) -> NoReturn:
        self.link.fail(f"{reply[:80]!r} makes no sense as a reply to {command!r}")

    def confirm(self, what: str, wanted: float, found: float, tolerance: float) -> None:
        """Raise unless a setting was read back as it was sent."""
        if not abs(found - wanted) <= tolerance:
            raise self.link.error(f"{what} was set to {wanted:.12g} but reads back as {found:.12g}")

    def wait_until(self, ready: Callable[[], bool], what: str, timeout_s: float, poll_s: float) -> None:
        """Poll on the bench's clock. `ready` must get a reply from the instrument."""
        deadline_s = self.timer.now_s() + timeout_s
        while not ready():
            if self.timer.now_s() >= deadline_s:
                raise self.link.error(f"{what} took more than {timeout_s:g} s")
            self.timer.sleep(poll_s)


def _positive(text: str) -> float:
    if not 0 < (value := float(text)) < math.inf:
        raise ValueError(text)
    return value
