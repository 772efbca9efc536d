"""The SCPI parser and the IEEE 488.2 commands that the instruments share.

Headers are written as in the manuals: `[:SENSe]:BANDwidth|BWIDth[:RESolution]?` has a short form in capitals, optional
nodes in brackets and an alternative after the bar. `CHANnel#` hands its numeric suffix to the handler.
"""

import functools
import inspect
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from bench.simulator.emulators.device import Device, Wiring
from bench.simulator.emulators.parameters import Choice, Kind, Number, Problem, ScpiError, Whole, require, short_form

Reply = str | bytes | bool | int | float | None
Handler = Callable[..., Reply]
_Method = TypeVar("_Method", bound=Handler)

_NODE = re.compile(r"(\[?):([\w|]+)(#?)\]?")
_ENCLOSED = r"\"[^\"]*\"|'[^']*'|\([^)]*\)"
_UNIT = re.compile(rf"(?:{_ENCLOSED}|[^;])+")
_ARGUMENT = re.compile(rf"(?:{_ENCLOSED}|[^,])+")
_QUEUE_LENGTH = 30

OPERATION_COMPLETE, EXECUTION_ERROR, COMMAND_ERROR, POWER_ON = 1, 16, 32, 128
_ERROR_QUEUED, _EVENT_SUMMARY = 4, 32


class StuckError(Exception):
    """A blocking command is waiting for something that has not come, so the rest of its line is never carried out."""


def command(*headers: str) -> Callable[[_Method], _Method]:
    """Mark a method as the handler of these headers. It takes their numeric suffixes, then the parameters as text."""

    def mark(method: _Method) -> _Method:
        method.__dict__["headers"] = headers
        return method

    return mark


@dataclass(frozen=True)
class Setting:
    """A command and its query that only store a value, at a dotted `path` from the instrument.

    With a numeric suffix in the header, the path's first name is a method that takes it.
    """

    header: str
    path: str
    kind: Kind

    def handlers(self) -> Iterator[tuple[str, Handler, range]]:
        suffixes = self.header.count("#")
        yield self.header, self._write, range(suffixes + 1, suffixes + 2)
        yield self.header + "?", self._read, range(suffixes, suffixes + 1)

    def _write(self, device: "ScpiDevice", *arguments: Any) -> None:
        owner, name = self._locate(device, arguments[:-1])
        setattr(owner, name, device.accept(self.kind, arguments[-1]))
        device.changed(self.path)

    def _read(self, device: "ScpiDevice", *suffixes: int) -> Reply:
        value: Reply = getattr(*self._locate(device, suffixes))
        return self.kind.long_forms[str(value)] if device.verbose and isinstance(self.kind, Choice) else value

    def _locate(self, device: "ScpiDevice", suffixes: Sequence[int]) -> tuple[object, str]:
        *owners, name = self.path.split(".")
        owner: Any = functools.reduce(getattr, owners, device)
        return owner(*suffixes) if suffixes else owner, name


class ScpiDevice(Device):
    SETTINGS: ClassVar[tuple[Setting, ...]] = ()
    """A class lists its own; those of its bases apply too."""
    IDENTITY: ClassVar[str]
    OPTIONS: ClassVar[str] = "0"
    WHOLE_FORMAT: ClassVar[str] = "d"
    REAL_FORMAT: ClassVar[str] = ".12g"
    ERROR_FORMAT: ClassVar[str | None] = '{code},"{text}"'
    """None where there is no `SYSTem:ERRor?`."""
    CLIPS_TO_RANGE: ClassVar[bool] = False
    """Whether a number out of range sets the nearest limit, besides queueing its error."""
    SUFFIX_LEFT_OUT: ClassVar[int] = 1

    verbose = False
    """Whether keywords in replies have their long form."""

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self.errors: deque[tuple[Problem, str]] = deque()
        self.events = POWER_ON
        self.event_mask = self.service_mask = 0
        self._completion_asked = False
        self.unit_in_hand = ""
        self.preset()

    def preset(self) -> None:
        """Take the settings that the instrument has after power-on, without touching the room."""

    def catch_up(self) -> None:
        """Work out what has happened since the last command."""

    def changed(self, path: str) -> None:
        """Note that a `Setting` has been written."""

    def pending(self) -> bool:
        """Whether an operation that `*OPC` waits for is going on."""
        return False

    def complete(self) -> None:
        """Keep the client waiting until nothing is pending."""

    def respond(self, line: str) -> str | bytes | None:
        replies = []
        for self.unit_in_hand, handler, arguments in _parse(type(self), line):  # noqa: B020
            self.catch_up()
            if self._completion_asked and not self.pending():
                self._completion_asked = False
                self.events |= OPERATION_COMPLETE
            try:
                reply = handler(self, *arguments)
            except ScpiError as error:
                self.complain(error.problem)
            except StuckError:
                return None
            else:
                if reply is not None:
                    replies.append(self.show(reply))
        return _join(replies)

    def power_cycle(self) -> None:
        self.reset()
        self.clear_status()
        self.events = POWER_ON
        self.event_mask = self.service_mask = 0

    def show(self, reply: str | bytes | float) -> str | bytes:
        if isinstance(reply, str | bytes):
            return reply
        if isinstance(reply, bool):
            return "1" if reply else "0"
        return format(reply, self.WHOLE_FORMAT if isinstance(reply, int) else self.REAL_FORMAT)

    def accept(self, kind: Kind, text: str) -> Any:
        """A parameter's value, treated as this instrument treats one that is out of range."""
        try:
            return kind.parse(text)
        except ScpiError as error:
            if not (self.CLIPS_TO_RANGE and error.problem is Problem.OUT_OF_RANGE and isinstance(kind, Number)):
                raise
            self.complain(error.problem)
            return kind.parse("MIN" if kind.read(text) < kind.low else "MAX")

    def complain(self, problem: Problem) -> None:
        if (code := problem.value[0]) < 0:
            self.events |= COMMAND_ERROR if code > -200 else EXECUTION_ERROR
        if len(self.errors) < _QUEUE_LENGTH:
            self.errors.append((problem, self.unit_in_hand.replace('"', "'")))
        else:
            self.errors[-1] = (Problem.QUEUE_OVERFLOW, "")

    @command("*RST")
    def reset(self) -> None:
        self._completion_asked = False
        self.preset()

    @command("*CLS")
    def clear_status(self) -> None:
        self.errors.clear()
        self.events = 0
        self._completion_asked = False

    @command("*IDN?")
    def _identify(self) -> str:
        return self.IDENTITY.format(serial=self.serial)

    @command("*OPT?")
    def _options(self) -> str:
        return self.OPTIONS

    @command("*OPC")
    def _flag_completion(self) -> None:
        self._completion_asked = True

    @command("*OPC?")
    def _await_completion(self) -> str:
        self.complete()
        return "1"

    @command("*WAI")
    def _wait(self) -> None:
        self.complete()

    @command("*ESR?")
    def read_events(self) -> int:
        events, self.events = self.events, 0
        return events

    @command("*STB?")
    def _status_byte(self) -> int:
        return _ERROR_QUEUED * bool(self.errors) | _EVENT_SUMMARY * bool(self.events & self.event_mask)

    @command(":SYSTem:ERRor[:NEXT]?")
    def next_error(self) -> str:
        if self.ERROR_FORMAT is None:
            raise ScpiError(Problem.UNDEFINED_HEADER)
        if not self.errors:
            return self.ERROR_FORMAT.format(code=0, text="No error", cause="")
        problem, unit = self.errors.popleft()
        return self.ERROR_FORMAT.format(code=problem.value[0], text=problem.value[1], cause=f";{unit}")


_COMMON_SETTINGS = (Setting("*ESE", "event_mask", Whole(0, 255)), Setting("*SRE", "service_mask", Whole(0, 255)))


def _join(replies: list[str | bytes]) -> str | bytes | None:
    if len(replies) <= 1:
        return replies[0] if replies else None
    joined = b";".join(reply.encode("latin-1") if isinstance(reply, str) else reply for reply in replies)
    return joined if any(isinstance(reply, bytes) for reply in replies) else joined.decode("latin-1")


@functools.lru_cache(maxsize=4096)
def _parse(model: type[ScpiDevice], line: str) -> tuple[tuple[str, Handler, tuple[object, ...]], ...]:
    """Each command of a line, with its handler and arguments. A header that is not understood ends the line."""
    steps: list[tuple[str, Handler, tuple[object, ...]]] = []
    branch = ""
    for unit in filter(None, map(str.strip, _UNIT.findall(line))):
        header, *rest = unit.split(maxsplit=1)
        if not header.startswith("*"):
            header = header if header.startswith(":") else f"{branch}:{header}"
            branch = header.rpartition(":")[0]
        try:
            handler, suffixes, counts = _find(model, header.upper())
            arguments = (*suffixes, *map(str.strip, _ARGUMENT.findall("".join(rest))))
            require(len(arguments) >= counts.start, Problem.MISSING_PARAMETER)
            require(len(arguments) in counts, Problem.EXTRA_PARAMETER)
        except ScpiError as error:
            steps.append((unit, ScpiDevice.complain, (error.problem,)))
            break
        steps.append((unit, handler, arguments))
    return tuple(steps)


@functools.lru_cache(maxsize=1024)
def _find(model: type[ScpiDevice], header: str) -> tuple[Handler, tuple[int, ...], range]:
    for pattern, handler, counts in _commands(model):
        if match := pattern.fullmatch(header):
            return handler, tuple(int(suffix or model.SUFFIX_LEFT_OUT) for suffix in match.groups()), counts
    raise ScpiError(Problem.UNDEFINED_HEADER)


@functools.cache
def _commands(model: type[ScpiDevice]) -> list[tuple[re.Pattern[str], Handler, range]]:
    """A model's command set, its own commands before those that it inherits."""
    entries = []
    for base in model.__mro__:
        for name, member in vars(base).items():
            for header in getattr(member, "headers", ()):
                handler = getattr(model, name)
                entries.append((header, handler, _argument_counts(handler)))
        settings = _COMMON_SETTINGS if base is ScpiDevice else vars(base).get("SETTINGS", ())
        entries += [entry for setting in settings for entry in setting.handlers()]
    return [(_compile(header), handler, counts) for header, handler, counts in entries]


def _argument_counts(handler: Handler) -> range:
    _, *parameters = inspect.signature(handler).parameters.values()
    return range(sum(parameter.default is parameter.empty for parameter in parameters), len(parameters) + 1)


def _compile(header: str) -> re.Pattern[str]:
    if header.startswith("*"):
        return re.compile(re.escape(header))
    pattern = ""
    for optional, keywords, suffix in _NODE.findall(header):
        forms = [form for keyword in keywords.split("|") for form in _forms(keyword)]
        node = f":(?:{'|'.join(forms)})" + (r"(\d{0,4})" if suffix else "")
        pattern += f"(?:{node})?" if optional else node
    return re.compile(pattern + (r"\?" if header.endswith("?") else ""))


def _forms(keyword: str) -> tuple[str, str]:
    """A keyword's short and long form. A suffix of 1 may be left out."""
    optional = "?" if keyword.endswith("1") else ""
    return short_form(keyword) + optional, keyword.upper() + optional
