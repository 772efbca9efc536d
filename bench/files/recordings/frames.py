"""Samples that stay in their file until a slice is asked for.

A frame is all the numbers of one instant: I and Q, or every channel. Slices are read and not mapped, because
mapped pages count as the process's memory and a mapped file that shrinks kills the process.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from bench.errors import InputError
from bench.files.clipping import STRETCH_SAMPLES, is_clipped
from bench.files.recordings.extents import Extent, Joined
from limits.parsing.text import shown

PIECE_FRAMES = 4 * STRETCH_SAMPLES
MAX_CHANNELS = 16
_LARGEST_SAMPLE = 1e15
"""No real sample is near this; a file read as the wrong type has many beyond it, and their squares overflow."""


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

    extent: Extent | Joined
    dtype: np.dtype[Any]
    width: int
    bits: int | None = None
    """Of an integer that does not fill its type."""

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
        return 1.0 if self.dtype.kind == "f" else 2.0 ** ((self.bits or 8 * self.dtype.itemsize) - 1)

    @property
    def rail(self) -> float | None:
        return None if self.dtype.kind == "f" else 1 - 1 / self.full_scale

    def __len__(self) -> int:
        return max(self.extent.size, 0) // (self.dtype.itemsize * self.width)

    def read(self, start: int, stop: int) -> NDArray[np.float32]:
        return self.scaled(self.codes(start, stop))

    def codes(self, start: int, stop: int) -> NDArray[Any]:
        frame_bytes = self.dtype.itemsize * self.width
        data = self.extent.read(start * frame_bytes, (stop - start) * frame_bytes)
        return np.frombuffer(data, self.dtype).reshape(-1, self.width)

    def scaled(self, codes: NDArray[Any]) -> NDArray[np.float32]:
        """Worked in place and in single precision, which holds any code of 8 or 16 bits exactly."""
        with np.errstate(over="ignore", invalid="ignore"):
            values: NDArray[Any] = codes.astype(
                np.float64 if self.dtype.kind == "u" and self.dtype.itemsize > 2 else np.float32
            )
        if self.dtype.kind == "u":
            values -= self.full_scale - 0.5  # Unsigned codes lie evenly about the middle of their range.
        if self.dtype.kind != "f":
            values *= 1 / self.full_scale
        return values.astype(np.float32, copy=False)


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
        start, stop, step = covering(span, len(self))
        own = np.ascontiguousarray(self._own(self.frames.read(start, stop)[::step]))
        if self.layout == "polar":
            samples = own[:, 0] * np.exp(1j * own[:, 1])
        else:
            samples = (own.view(np.complex64) if self.layout == "complex" else own)[:, 0]
        samples = samples if self.scale == 1 else samples * np.float32(self.scale)
        return np.asarray(samples + np.float32(self.offset) if self.offset else samples)

    def checked_for_clipping(self) -> bool:
        """Read every sample once, refusing any that is not finite, and say whether the converter clipped."""
        rail, clipped = np.float32(self.frames.rail or np.inf), False
        for start, stop in pieces(self.frames):
            if self._is_within(rail, start, stop):
                continue
            sizes = np.abs(self._own(self.frames.read(start, stop)))
            largest = float(sizes.max())
            if not largest * max(self.scale, 1) < _LARGEST_SAMPLE:
                index = start + int(np.nan_to_num(sizes, nan=np.inf).max(axis=1).argmax())
                raise InputError(
                    f"{self.frames.path}: sample {index} is not a finite number of a likely size; "
                    "check the type of the samples, or record them again"
                )
            if not clipped and largest >= rail:
                clipped = is_clipped(np.maximum(sizes[:, 0], sizes[:, -1]) >= rail)
        return clipped

    def _is_within(self, rail: np.float32, start: int, stop: int) -> bool:
        """Whether the lowest and highest code show that integers need not be converted to be checked."""
        if not isinstance(self.frames, BinaryFrames) or self.frames.rail is None or self.scale >= _LARGEST_SAMPLE:
            return False
        codes = self._own(self.frames.codes(start, stop))
        return bool(np.abs(self.frames.scaled(np.array([codes.min(), codes.max()]))).max() < rail)

    def _own(self, frames: NDArray[Any]) -> NDArray[Any]:
        return frames[:, self.column : self.column + (1 if self.layout == "real" else 2)]


def covering(span: slice, length: int) -> tuple[int, int, int]:
    """The start and stop of the samples that a slice reaches over, and its step through them."""
    wanted = range(*span.indices(length))
    return (min(wanted[0], wanted[-1]), max(wanted[0], wanted[-1]) + 1, wanted.step) if wanted else (0, 0, 1)


def pieces(frames: Frames) -> Iterator[tuple[int, int]]:
    """The start and stop of each piece in which to read all the frames."""
    if not len(frames):
        raise InputError(f"{frames.path}: holds no samples; record it again")
    for start in range(0, len(frames), PIECE_FRAMES):
        yield start, min(start + PIECE_FRAMES, len(frames))


def number_type(datatype: str, path: Path) -> tuple[np.dtype[Any], int]:
    """The type of the numbers in a SigMF datatype such as `ci16_le`, and how many of them make a sample."""
    parts = re.fullmatch(r"([cr])(?:(f32|f64|[iu]16|[iu]32)_([lb])e|([iu]8)(?:_[lb]e)?)", datatype.strip().lower())
    if not parts:
        raise InputError(f"{path}: {shown(datatype)} is not a SigMF datatype; write one such as cf32_le")
    number = parts[2] or parts[4]
    return np.dtype(f"{'>' if parts[3] == 'b' else '<'}{number[0]}{int(number[1:]) // 8}"), 2 if parts[1] == "c" else 1


def typed_samples(extent: Extent | Joined, datatype: str, channels: int = 1, channel: int = 0) -> FileSamples:
    """The samples in a run of bytes, given their SigMF datatype."""
    dtype, size = number_type(datatype, extent.path)
    return FileSamples(BinaryFrames(extent, dtype, size * channels), "complex" if size == 2 else "real", size * channel)
