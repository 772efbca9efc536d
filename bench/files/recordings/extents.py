"""Runs of bytes that stay in their file until they are asked for."""

import io
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from bench.errors import InputError
from limits.parsing.text import file_size, reading


class Extent(NamedTuple):
    """A run of bytes in a file: all of it, a chunk, or a member of an archive."""

    path: Path
    offset: int
    size: int

    @classmethod
    def of(cls, path: Path) -> "Extent":
        return cls(path, 0, file_size(path))

    def part(self, start: int, stop: int | None = None) -> "Extent":
        return Extent(self.path, self.offset + start, (self.size if stop is None else stop) - start)

    def read(self, start: int, size: int) -> bytes:
        with reading(self.path), self.path.open("rb") as file:
            file.seek(self.offset + start)
            data = file.read(size)
        if len(data) < size:
            raise InputError(f"{self.path}: is cut short, or has changed since it was opened; copy it again")
        return data


class Joined:
    """Runs of a file read as one, with any corrected bytes between them."""

    def __init__(self, path: Path, parts: Sequence[Extent | bytes]) -> None:
        self.path = path
        self._parts = parts
        self._starts = [0, *accumulate(len(part) if isinstance(part, bytes) else part.size for part in parts)]
        self.size = self._starts[-1]

    def read(self, start: int, size: int) -> bytes:
        found, stop = [], min(start + size, self.size)
        while start < stop:
            index = bisect_right(self._starts, start) - 1
            part, first, count = (
                self._parts[index],
                start - self._starts[index],
                min(stop, self._starts[index + 1]) - start,
            )
            found.append(part[first : first + count] if isinstance(part, bytes) else part.read(first, count))
            start += count
        return b"".join(found)

    def as_file(self) -> "io.BufferedReader[_Cursor]":
        return io.BufferedReader(_Cursor(self), 1 << 16)


class _Cursor(io.RawIOBase):
    def __init__(self, joined: Joined) -> None:
        self._joined = joined
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        origin = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._joined.size}[whence]
        self._position = max(origin + offset, 0)
        return self._position

    def readinto(self, buffer: Any, /) -> int:
        try:
            data = self._joined.read(self._position, len(buffer))
        except InputError:
            return 0  # No error passes through libsndfile; its caller finds the samples short.
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
