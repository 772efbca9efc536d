"""Tests a driver without its instrument, against the exact commands and replies of the programming manual."""

import contextlib
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from instruments.driver import Driver
from instruments.transport import Link

D = TypeVar("D", bound=Driver)


@dataclass(frozen=True)
class Raw:
    """Bytes exactly as they are on the wire, with no ending added: a binary frame, or a reply that is no plain line."""

    data: bytes


Step = str | tuple[str | Raw, str | bytes | Raw | BaseException]
"""A command without a reply, or a command and its reply: a line, a block's payload, or an exception to raise."""

ADDRESS = "transcript"
"""A command to any other address is written `address: command`."""


class Transcript:
    """Stands in for the instrument and the clock, and fails on anything unexpected or left over."""

    def __init__(self, ending: str = "\n", greeting: bytes = b"") -> None:
        self.ending = ending
        self.greeting = greeting
        self.sent_at_s: list[float] = []
        self._now_s = 0.0
        self._steps: deque[Step] = deque()
        self._unanswered: str | None = None

    def open(self, kind: type[D], *steps: Step, options: Mapping[str, str] | None = None) -> D:
        """Connect a driver, which must go through these steps."""
        link = Link(kind.role, ADDRESS, self, opener=lambda address, _backend, _timeout_s: _ScriptedWire(self, address))
        with self.expect(*steps):
            driver = kind(link, options or {})
            driver.open()
        return driver

    @contextlib.contextmanager
    def expect(self, *steps: Step) -> Iterator[None]:
        """The body must send exactly these commands, and end with a reply."""
        self._steps = deque(steps)
        yield
        _require(not self._steps, f"never sent: {list(self._steps)!r:.300}")
        _require(self._unanswered is None, f"no reply shows that {self._unanswered!r} arrived")

    def now_s(self) -> float:
        return self._now_s

    def sleep(self, duration_s: float) -> None:
        # After a command with no ending, a pause is what marks its end.
        may_wait = self._unanswered is None or not self.ending
        _require(may_wait, f"waiting, with no reply to show that {self._unanswered!r} arrived")
        self._now_s += duration_s

    def answer(self, line: str) -> bytes | BaseException:
        _require(bool(self._steps), f"{line!r} was sent after the last step")
        step = self._steps.popleft()
        command, reply = (step, None) if isinstance(step, str) else step
        expected = command.data.decode("latin-1") if isinstance(command, Raw) else command + self.ending
        _require(line == expected, f"{line!r} was sent in place of {expected!r}")
        self.sent_at_s.append(self._now_s)
        self._unanswered = step if isinstance(step, str) else None
        if isinstance(reply, Raw):
            return reply.data
        if isinstance(reply, bytes):
            return b"#9%09d%b\n" % (len(reply), reply)
        if isinstance(reply, str):
            return reply.encode("latin-1") + b"\n"
        return b"" if reply is None else reply


class _ScriptedWire:
    def __init__(self, transcript: Transcript, address: str) -> None:
        self._transcript = transcript
        self._prefix = "" if address == ADDRESS else f"{address}: "
        self._unread = transcript.greeting

    def send(self, data: bytes, deadline_s: float) -> None:
        _require(not self._unread, f"the reply {self._unread[:40]!r} was not read")
        reply = self._transcript.answer(self._prefix + data.decode("latin-1"))
        if isinstance(reply, BaseException):
            raise reply
        self._unread = reply

    def read_line(self, deadline_s: float) -> bytes:
        return self._take(self._unread.find(b"\n") + 1)

    def read_into(self, target: memoryview, deadline_s: float) -> None:
        target[:] = self._take(len(target))

    def read_block_end(self, deadline_s: float) -> bytes:
        return self.read_line(deadline_s)

    def read_if_any(self, quiet_s: float, deadline_s: float) -> bytes:
        return self._take(len(self._unread)) if self._unread else b""

    def close(self) -> None:
        self._unread = b""

    def _take(self, count: int) -> bytes:
        if not 0 < count <= len(self._unread):
            raise TimeoutError
        data, self._unread = self._unread[:count], self._unread[count:]
        return data


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise AssertionError(problem)
