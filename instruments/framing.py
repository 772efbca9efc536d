"""How a model marks off its commands and replies, and the reading of one reply from a wire."""

from collections.abc import Callable
from dataclasses import dataclass

from instruments.wires import Wire, check_reply_length

IsComplete = Callable[[bytes], bool]
"""Tells from the bytes received so far whether they are a whole reply."""


@dataclass(frozen=True)
class Framing:
    """How a model's commands and replies look."""

    ending: str = "\n"
    """What follows each command. It may be empty."""
    encoding: str = "ascii"
    rest_s: float = 0.0
    """The pause that the instrument needs after a reply, and after a command that has no ending."""
    reply_ending: str = "\n"
    """What follows each reply. A CR before it is dropped. If it is empty, a reply ends in silence."""
    greeting: str = ""
    """The last characters of what the instrument says when a link is opened."""
    echo: bool = False
    """Whether the instrument sends each command back."""
    prompt: str = ""
    """What the instrument sends when it is ready for the next command. It then ends a reply, of any number of lines."""
    quiet_s: float = 0.05
    """The silence, in real time, that must follow a binary frame or a reply with no ending."""

    @property
    def has_plain_lines(self) -> bool:
        """Whether every reply ends at its first line feed, as in SCPI."""
        return self.reply_ending == "\n" and not self.prompt


@dataclass(frozen=True)
class Reader:
    """Reads the parts of one exchange, and raises `OSError` for anything that the framing does not foresee."""

    wire: Wire
    framing: Framing
    deadline_s: float

    def skip_greeting(self) -> None:
        self._read_through(self.framing.greeting)

    def skip_echo(self, command: str) -> None:
        """Read a command's echo. Before a prompt, the echo's line ending is left to go with the reply."""
        if not self.framing.echo:
            return
        sent = command.encode(self.framing.encoding)
        echoed = self._read_until(lambda received: len(received) == len(sent))
        if self.framing.reply_ending and not self.framing.prompt:
            echoed += self._read_through(self.framing.reply_ending).strip(b"\r\n")
        if echoed != sent:
            raise ConnectionError(f"it was echoed as {echoed[:80]!r}")

    def reply(self, length: int = 1) -> bytes:
        """One reply, with or without its ending. One that has none is at least `length` bytes long."""
        if self.framing.has_plain_lines:
            return self.wire.read_line(self.deadline_s)
        if ending := self.framing.prompt or self.framing.reply_ending:
            return self._read_through(ending)
        return self._read_until(lambda received: len(received) >= length) + self._read_until_quiet()

    def after_block(self) -> bytes:
        """Whatever lies between a block's payload and the end of its reply."""
        if not self.framing.has_plain_lines:
            return self.reply(length=0)
        # A wire of a laboratory's own may know only blocks that end in a line feed.
        read_block_end: Callable[[float], bytes] = getattr(self.wire, "read_block_end", self.wire.read_line)
        return read_block_end(self.deadline_s)

    def frame(self, is_complete: IsComplete) -> bytes:
        """One binary frame. A byte more would be taken for the start of the next, so silence must follow."""
        frame = self._read_until(is_complete)
        if surplus := self._read_until_quiet():
            raise ConnectionError(f"the reply goes on after its frame, with {surplus[:20].hex(' ')}")
        return frame

    def _read_through(self, ending: str) -> bytes:
        """Read up to and including an ending, and return what came before it."""
        mark = ending.encode(self.framing.encoding)
        return self._read_until(lambda received: received.endswith(mark)).removesuffix(mark)

    def _read_until(self, is_complete: IsComplete) -> bytes:
        received, byte = b"", bytearray(1)
        while not is_complete(received):
            check_reply_length(received)
            self.wire.read_into(memoryview(byte), self.deadline_s)
            received += byte
        return received

    def _read_until_quiet(self) -> bytes:
        received = b""
        while more := self.wire.read_if_any(self.framing.quiet_s, self.deadline_s):
            received += more
            check_reply_length(received)
        return received
