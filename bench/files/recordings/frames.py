"""Samples that stay in their file until a slice is asked for.

A frame is all the numbers of one instant: I and Q, or every channel. Slices are read and not mapped, because
mapped pages count as the process's memory and a mapped file that shrinks kills the process.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from bench.errors import InputError
from bench.files.clipping import STRETCH_SAMPLES, is_clipped
from limits.parsing.text import reading, shown

PIECE_FRAMES = 4 * STRETCH_SAMPLES
MAX_CHANNELS = 16
_LARGEST_SAMPLE = 1e15
"""No real sample is near this; a file read as the wrong type has many beyond it, and their squares overflow."""


class Extent(NamedTuple):
    """A run of bytes in a file: all of it, or a member of an archive."""

    path: Path
    offset: int
    size: int

    def read(self, start: int, size: int) -> bytes:
        with reading(self.path), self.path.open("rb") as file:
            file.seek(self.offset + start)
            data = file.read(size)
        if len(data) < size:
            raise InputError(f"{self.path}: is cut short, or has changed since it was opened; copy it again")
        return data


class Frames(Protocol):
    @property
    def path(self) -> Path: ...

    @property
    def rail(self) -> float | None:
        """The least magnitude that counts as full scale; None for floating point, which has none."""

    def __len__(self) -> int: ...

    def read(self, start: int, stop: int) -> NDArray[np.float32]:
        """One row a frame, with integers scaled to ±1."""


@dataclass(frozen=True)
class BinaryFrames:
    """Frames of `width` numbers each, one after another."""

    extent: Extent
    dtype: np.dtype[Any]
    width: int

    def __post_init__(self) -> None:
        frame_bytes = self.dtype.itemsize * self.width
        if self.extent.size % frame_bytes:
            raise InputError(
                f"{self.path}: its {self.extent.size} bytes are no whole number of {frame_bytes}-byte samples, so it "
                "is cut short or of another type; copy it again, or check its type"
            )

    @property
    def path(self) -> Path:
        return self.extent.path

    @property
    def full_scale(self) -> float:
        return 1.0 if self.dtype.kind == "f" else 2.0 ** (8 * self.dtype.itemsize - 1)

    @property
    def rail(self) -> float | None:
        return None if self.dtype.kind == "f" else 1 - 1 / self.full_scale

    def __len__(self) -> int:
        return max(self.extent.size, 0) // (self.dtype.itemsize * self.width)

    def read(self, start: int, stop: int) -> NDArray[np.float32]:
        frame_bytes = self.dtype.itemsize * self.width
        codes = np.frombuffer(self.extent.read(start * frame_bytes, (stop - start) * frame_bytes), self.dtype)
        with np.errstate(over="ignore", invalid="ignore"):
            # Unsigned codes lie evenly about the middle of their range: 127.5 for 8 bits.
            values = (codes - (self.full_scale - 0.5) if self.dtype.kind == "u" else codes).astype(np.float32)
        if self.dtype.kind != "f":
            values /= self.full_scale
        return values.reshape(-1, self.width)


@dataclass(frozen=True)
class FileSamples:
    """One signal in the frames: the number at `column`, or the pair that starts there."""

    frames: Frames
    layout: Literal["real", "complex", "polar"]
    column: int = 0
    scale: float = 1.0
    offset: float = 0.0

    def __len__(self) -> int:
        return len(self.frames)

    def __getitem__(self, span: slice, /) -> NDArray[Any]:
        wanted = range(*span.indices(len(self)))
        start, stop = (min(wanted[0], wanted[-1]), max(wanted[0], wanted[-1]) + 1) if wanted else (0, 0)
        own = np.ascontiguousarray(self._own(self.frames.read(start, stop)[:: wanted.step]))
        if self.layout == "polar":
            samples = own[:, 0] * np.exp(1j * own[:, 1])
        else:
            samples = (own.view(np.complex64) if self.layout == "complex" else own)[:, 0]
        samples = samples if self.scale == 1 else samples * np.float32(self.scale)
        return np.asarray(samples + np.float32(self.offset) if self.offset else samples)

    def checked_for_clipping(self) -> bool:
        """Read every sample once, refusing any that is not finite, and say whether the converter clipped."""
        rail, clipped = self.frames.rail, False
        for start, piece in pieces(self.frames):
            sizes = np.abs(self._own(piece))
            largest = float(sizes.max())
            if not largest * max(self.scale, 1) < _LARGEST_SAMPLE:
                index = start + int(np.nan_to_num(sizes, nan=np.inf).max(axis=1).argmax())
                raise InputError(
                    f"{self.frames.path}: sample {index} is not a finite number of a likely size; "
                    "check the type of the samples, or record them again"
                )
            if rail is not None and not clipped and largest >= np.float32(rail):
                clipped = is_clipped(sizes.max(axis=1) >= np.float32(rail))
        return clipped

    def _own(self, frames: NDArray[np.float32]) -> NDArray[np.float32]:
        return frames[:, self.column : self.column + (1 if self.layout == "real" else 2)]


def pieces(frames: Frames) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """All the frames, a piece at a time, each with the index of its first."""
    if not len(frames):
        raise InputError(f"{frames.path}: holds no samples; record it again")
    for start in range(0, len(frames), PIECE_FRAMES):
        yield start, frames.read(start, min(start + PIECE_FRAMES, len(frames)))


def typed_samples(extent: Extent, datatype: str, channels: int = 1, channel: int = 0) -> FileSamples:
    """The samples in a run of bytes, given their SigMF datatype such as `ci16_le`."""
    parts = re.fullmatch(r"([cr])(?:(f32|f64|[iu]16|[iu]32)_([lb])e|([iu]8)(?:_[lb]e)?)", datatype.strip().lower())
    if not parts:
        raise InputError(f"{extent.path}: {shown(datatype)} is not a SigMF datatype; write one such as cf32_le")
    number, size = parts[2] or parts[4], 2 if parts[1] == "c" else 1
    dtype = np.dtype(f"{'>' if parts[3] == 'b' else '<'}{number[0]}{int(number[1:]) // 8}")
    return FileSamples(BinaryFrames(extent, dtype, size * channels), "complex" if size == 2 else "real", size * channel)
