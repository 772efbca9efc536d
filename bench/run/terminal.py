"""Output that outlasts its reader: a closed terminal, a closed pipe or a full log changes nothing about a run."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TextIO


def outlast_terminal() -> None:
    """From here on, drop what cannot be written to the standard output and error."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        drop_failed_writes(stream)


def drop_failed_writes(stream: TextIO) -> None:
    """Make a stream's `write` and `flush` ignore errors.

    The stream is changed in place, not wrapped: pytest keeps its own references to it, and puts them back.
    """
    if "write" in vars(stream):
        return
    write: Callable[[str], int] = stream.write
    flush: Callable[[], None] = stream.flush

    def write_or_drop(text: str) -> int:
        with suppress(OSError):
            write(text)
        return len(text)

    def flush_or_drop() -> None:
        with suppress(OSError):
            flush()

    vars(stream).update(write=write_or_drop, flush=flush_or_drop)
