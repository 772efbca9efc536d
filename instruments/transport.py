"""The one link to an instrument: lines, blocks and frames, their deadlines, pacing and the log.

A late reply would answer the next query, and nothing on a raw socket can cancel it. So an exchange that fails or is
interrupted closes the link, and it stays closed until it is opened again.
"""

import logging
import re
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from instruments.errors import InstrumentError, LinkError
from instruments.framing import Framing, IsComplete, Reader
from instruments.roles import Timer
from instruments.wires import MissingSupportError, Wire, before_each_wait, open_wire

__all__ = ["Framing", "Link", "Log", "Opener"]

T = TypeVar("T")

Log = Callable[[str, str, str], None]
"""Takes the role, a direction (">" sent, "<" received, "!" fault) and the text."""
Opener = Callable[[str, str, float], Wire]

_BLOCK_PIECE_BYTES = 1 << 20
"""A block is allowed one timeout for each piece of this size."""
_LOGGED_CHARACTERS = 400
_TIMER_READING_S = 1.0
"""While a link is busy it reads the timer this often, by which the bench tells a slow reply from a frozen process."""


class Link:
    def __init__(
        self,
        role: str,
        address: str,
        timer: Timer,
        *,
        backend: str = "@py",
        timeout_s: float = 10.0,
        log: Log | None = None,
        opener: Opener = open_wire,
    ) -> None:
        self.role = role
        self.address = address
        self.timer = timer
        self.timeout_s = timeout_s
        self.framing = Framing()
        self._backend = backend
        self._log = log
        self._opener = opener
        self._wire: Wire | None = None
        self._why_closed = "it has not been opened"
        self._rested_at_s: float | None = None
        self._timer_read_at_s = time.monotonic()

    @property
    def is_open(self) -> bool:
        return self._wire is not None

    def beside(self, address: str) -> "Link":
        """An unopened link like this one, to a second address of the same role."""
        return Link(
            self.role,
            address,
            self.timer,
            backend=self._backend,
            timeout_s=self.timeout_s,
            log=self._log,
            opener=self._opener,
        )

    def open(self) -> None:
        self.close()
        try:
            with before_each_wait(self._read_timer):
                self._wire = self._opener(self.address, self._backend, self.timeout_s)
        except MissingSupportError as error:
            raise self.error(str(error)) from None
        except TimeoutError:
            self.fail(f"could not be opened within {self.timeout_s:g} s")
        except OSError as error:
            self.fail(f"could not be opened: {error}")
        if greeting := self.framing.greeting:
            self._exchange(f"the connection, which should bring {greeting!r},", self.timeout_s, Reader.skip_greeting)

    def close(self) -> None:
        wire, self._wire = self._wire, None
        if wire is not None:
            self._why_closed = "it was closed"
            wire.close()

    def check_open(self) -> Wire:
        if self._wire is None:
            raise self.error(f"the link is closed until it is reconnected ({self._why_closed})", LinkError)
        return self._wire

    def write(self, command: str) -> None:
        """Send a command that has no reply. Only a later reply shows that it arrived."""

        def text_before_prompt(reader: Reader) -> str:
            return self._decode(reader.reply()) if self.framing.prompt else ""

        objection = self._command(command, self.timeout_s, text_before_prompt)
        if self.framing.prompt or not self.framing.ending:
            self._rest(self.framing.rest_s)
        if objection:
            raise self.error(f"it answered {command[:80]!r} with {objection[:80]!r}")

    def query(self, command: str, *, timeout_s: float = 0.0, rest_s: float = 0.0, length: int = 1) -> str:
        """Send a command and return its reply.

        `timeout_s` and `rest_s` lengthen the link's timeout and pause for once. Where replies have no ending, silence
        ends this one only after `length` bytes.
        """
        timeout_s = max(timeout_s, self.timeout_s)
        reply = self._command(command, timeout_s, lambda reader: self._decode(reader.reply(length)))
        self._received(reply, rest_s)
        return reply

    def query_block(self, command: str, max_bytes: int) -> NDArray[np.uint8]:
        """Send a command and return the payload of its IEEE 488.2 definite-length block, with or without its LF."""
        payload = self._command(command, self.timeout_s, lambda reader: self._read_block(reader, max_bytes))
        self._received(f"[block of {len(payload)} bytes]", 0.0)
        return payload

    def query_frame(self, frame: bytes, is_complete: IsComplete) -> bytes:
        """Send bytes as they are, and return those that answer, once `is_complete` accepts them.

        No ending, echo or prompt applies. The driver checks the frame's sum, and calls `fail` if that is wrong.
        """

        def send_and_read(reader: Reader) -> bytes:
            reader.wire.send(frame, reader.deadline_s)
            return reader.frame(is_complete)

        self.check_open()
        shown = frame.hex(" ")
        self._announce(shown)
        reply = self._exchange(repr(shown[:80]), self.timeout_s, send_and_read)
        self._received(reply.hex(" "), 0.0)
        return reply

    def error(self, problem: str, kind: type[InstrumentError] = InstrumentError) -> InstrumentError:
        """An exception to raise, logged, that names the role and the address."""
        self._note("!", problem)
        return kind(f"{self.role} at {self.address}: {problem}")

    def fail(self, problem: str) -> NoReturn:
        """Close a link that is broken or may be out of step, and raise `LinkError`."""
        self.close()
        self._why_closed = problem
        raise self.error(problem, LinkError) from None

    def _command(self, command: str, timeout_s: float, read: Callable[[Reader], T]) -> T:
        """Send a command, drop its echo, and return what `read` makes of the rest."""
        self.check_open()
        data = self._encode(command)

        def send_and_read(reader: Reader) -> T:
            reader.wire.send(data, reader.deadline_s)
            reader.skip_echo(command)
            return read(reader)

        self._announce(command)
        return self._exchange(repr(command[:80]), timeout_s, send_and_read)

    def _exchange(self, what: str, timeout_s: float, action: Callable[[Reader], T]) -> T:
        """Use the wire, and close the link unless the action is completed."""
        reader = Reader(self.check_open(), self.framing, time.monotonic() + timeout_s)
        try:
            with before_each_wait(self._read_timer):
                return action(reader)
        except BaseException as error:
            self._abandon(what, error, timeout_s)

    def _read_block(self, reader: Reader, max_bytes: int) -> NDArray[np.uint8]:
        payload = np.empty(_read_block_size(reader.wire, reader.deadline_s, max_bytes), np.uint8)
        for start in range(0, len(payload), _BLOCK_PIECE_BYTES):
            if start:
                reader = replace(reader, deadline_s=time.monotonic() + self.timeout_s)
            reader.wire.read_into(payload.data[start : start + _BLOCK_PIECE_BYTES], reader.deadline_s)
        if reader.after_block().strip(b"\r\n"):
            raise ConnectionError("the block is longer than its header says")
        return payload

    def _announce(self, text: str) -> None:
        """Wait out the instrument's pause, and log what is about to be sent."""
        if self._rested_at_s is not None:
            if (left_s := self._rested_at_s - self.timer.now_s()) > 0:
                self.timer.sleep(left_s)
            self._rested_at_s = None
        self._note(">", text)

    def _read_timer(self) -> None:
        if time.monotonic() >= self._timer_read_at_s + _TIMER_READING_S:
            self._timer_read_at_s = time.monotonic()
            self.timer.now_s()

    def _encode(self, command: str) -> bytes:
        try:
            if command.isprintable():
                return (command + self.framing.ending).encode(self.framing.encoding)
        except UnicodeEncodeError:
            pass
        raise self.error(f"{command!r} was not sent: it holds a control character or one that the instrument lacks")

    def _decode(self, line: bytes) -> str:
        try:
            reply = line.decode(self.framing.encoding).strip(" \t\r\n")
            lines = re.split(r"[\r\n]+", reply) if self.framing.prompt else [reply]
            if all(each.isprintable() for each in lines):
                return "\n".join(lines)
        except UnicodeDecodeError:
            pass
        raise ConnectionError(f"the reply {line[:40]!r} is not text")

    def _received(self, reply: str, rest_s: float) -> None:
        self._rest(max(rest_s, self.framing.rest_s))
        self._note("<", reply)

    def _rest(self, rest_s: float) -> None:
        if rest_s:
            self._rested_at_s = self.timer.now_s() + rest_s

    def _abandon(self, what: str, error: BaseException, timeout_s: float) -> NoReturn:
        self.close()
        if isinstance(error, TimeoutError):
            self.fail(f"{what} was not answered in full within {timeout_s:g} s")
        if isinstance(error, OSError):
            self.fail(f"{what} failed: {error}")
        self._why_closed = f"{what} was interrupted"
        self._note("!", self._why_closed)
        raise error

    def _note(self, direction: str, text: str) -> None:
        if self._log is None:
            return
        if direction == "<" and len(text) > _LOGGED_CHARACTERS:
            text = f"{text[:_LOGGED_CHARACTERS]}... [{len(text)} characters]"
        try:
            self._log(self.role, direction, text)
        except Exception as error:
            # A full disk must not keep an "output off" from being sent.
            self._log = None
            logging.getLogger(__name__).warning("The %s's exchanges are no longer logged: %s", self.role, error)


def _read_block_size(wire: Wire, deadline_s: float, max_bytes: int) -> int:
    """Parse `#`, one digit n, and n digits of byte count."""
    lead = bytearray(2)
    wire.read_into(memoryview(lead), deadline_s)
    if lead[:1] != b"#" or lead[1] not in b"123456789":
        raise ConnectionError(f"the reply starts {bytes(lead)!r}, which is not a block of definite length")
    digits = bytearray(int(lead[1:]))
    wire.read_into(memoryview(digits), deadline_s)
    if not digits.isdigit() or int(digits) > max_bytes:
        raise ConnectionError(f"the block's size {bytes(digits)!r} is not a number up to {max_bytes}")
    return int(digits)
