"""The one link to an instrument: line endings, deadlines, blocks, pacing and the log.

A late reply would answer the next query, and nothing on a raw socket can cancel it. So an exchange that fails or is
interrupted closes the link, and it stays closed until it is opened again.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from instruments.errors import InstrumentError, LinkError
from instruments.roles import Timer
from instruments.wires import MissingSupportError, Wire, open_wire

Log = Callable[[str, str, str], None]
"""Takes the role, a direction (">" sent, "<" received, "!" fault) and the text."""
Opener = Callable[[str, str, float], Wire]

_BLOCK_PIECE_BYTES = 1 << 20
"""A block is allowed one timeout for each piece of this size."""
_LOGGED_CHARACTERS = 400


@dataclass(frozen=True)
class Framing:
    """How a model's lines look. Every reply ends in LF, with or without a CR before it."""

    ending: str = "\n"
    encoding: str = "ascii"
    rest_s: float = 0.0
    """The pause that the instrument needs between a reply and the next command."""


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
            self._wire = self._opener(self.address, self._backend, self.timeout_s)
        except MissingSupportError as error:
            raise self.error(str(error)) from None
        except TimeoutError:
            self.fail(f"could not be opened within {self.timeout_s:g} s")
        except OSError as error:
            self.fail(f"could not be opened: {error}")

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
        wire, data = self._ready_for(command)
        try:
            wire.send(data, time.monotonic() + self.timeout_s)
        except BaseException as error:
            self._abandon(command, error, self.timeout_s)

    def query(self, command: str, *, timeout_s: float = 0.0, rest_s: float = 0.0) -> str:
        """Send a command and return its one line. The arguments lengthen the link's timeout and pause for once."""
        wire, data = self._ready_for(command)
        timeout_s = max(timeout_s, self.timeout_s)
        try:
            deadline_s = time.monotonic() + timeout_s
            wire.send(data, deadline_s)
            reply = self._decode(wire.read_line(deadline_s))
        except BaseException as error:
            self._abandon(command, error, timeout_s)
        self._received(reply, rest_s)
        return reply

    def query_block(self, command: str, max_bytes: int) -> NDArray[np.uint8]:
        """Send a command and return the payload of its IEEE 488.2 definite-length block, with or without its LF."""
        wire, data = self._ready_for(command)
        try:
            deadline_s = time.monotonic() + self.timeout_s
            wire.send(data, deadline_s)
            payload = np.empty(_read_block_size(wire, deadline_s, max_bytes), np.uint8)
            for start in range(0, len(payload), _BLOCK_PIECE_BYTES):
                if start:
                    deadline_s = time.monotonic() + self.timeout_s
                wire.read_into(payload.data[start : start + _BLOCK_PIECE_BYTES], deadline_s)
            # A wire of a laboratory's own may know only blocks that end in a line feed.
            if getattr(wire, "read_block_end", wire.read_line)(deadline_s).strip(b"\r\n"):
                raise ConnectionError("the block is longer than its header says")
        except BaseException as error:
            self._abandon(command, error, self.timeout_s)
        self._received(f"[block of {len(payload)} bytes]", 0.0)
        return payload

    def error(self, problem: str, kind: type[InstrumentError] = InstrumentError) -> InstrumentError:
        """An exception to raise, logged, that names the role and the address."""
        self._note("!", problem)
        return kind(f"{self.role} at {self.address}: {problem}")

    def fail(self, problem: str) -> NoReturn:
        """Close a link that is broken or may be out of step, and raise `LinkError`."""
        self.close()
        self._why_closed = problem
        raise self.error(problem, LinkError) from None

    def _ready_for(self, command: str) -> tuple[Wire, bytes]:
        wire = self.check_open()
        data = self._encode(command)
        if self._rested_at_s is not None:
            if (left_s := self._rested_at_s - self.timer.now_s()) > 0:
                self.timer.sleep(left_s)
            self._rested_at_s = None
        self._note(">", command)
        return wire, data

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
            if reply.isprintable():
                return reply
        except UnicodeDecodeError:
            pass
        raise ConnectionError(f"the reply {line[:40]!r} is not text")

    def _received(self, reply: str, rest_s: float) -> None:
        if rest_s := max(rest_s, self.framing.rest_s):
            self._rested_at_s = self.timer.now_s() + rest_s
        self._note("<", reply)

    def _abandon(self, command: str, error: BaseException, timeout_s: float) -> NoReturn:
        self.close()
        if isinstance(error, TimeoutError):
            self.fail(f"{command[:80]!r} was not answered in full within {timeout_s:g} s")
        if isinstance(error, OSError):
            self.fail(f"{command[:80]!r} failed: {error}")
        self._why_closed = f"{command[:80]!r} was interrupted"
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
