"""WAV and the other sound files: a receiver's audio, or I and Q as left and right."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.errors import InputError
from bench.files.recordings.frames import MAX_CHANNELS, Extent, FileSamples, pieces
from bench.files.recordings.recording import Options, Recording
from limits.parsing.text import file_size

_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_SILENT_POWER_RATIO = 1e-3
_ALIKE_CORRELATION = 0.99
_LOSSY_RUN_IN_FRAMES = 1 << 14
"""A lossy decoder needs the sound before a slice to give the slice itself right."""
_MAX_CHUNKS = 256
_UNKNOWN_LENGTHS = (0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000)
"""What programs that write to a pipe put for the length of the data."""


@dataclass(frozen=True)
class _SoundFrames:
    path: Path
    length: int
    rail: float | None
    run_in: int

    def __len__(self) -> int:
        return self.length

    def read(self, start: int, stop: int) -> NDArray[np.float32]:
        import soundfile

        first = max(start - self.run_in, 0)
        try:
            frames, _ = soundfile.read(self.path, start=first, stop=stop, dtype="float32", always_2d=True)
        except soundfile.SoundFileError:
            frames = None
        if frames is None or len(frames) < stop - first:
            raise InputError(f"{self.path}: is cut short or damaged before sample {stop}; copy or record it again")
        return np.asarray(frames[start - first :])


def open_audio(options: Options) -> Recording:
    import soundfile

    path = options.path
    chunks = _wave_chunks(path)
    try:
        info = soundfile.info(path)
    except (soundfile.SoundFileError, UnicodeError):
        raise InputError(f"{path}: is damaged, or in a sound format that is not read; save it as WAV") from None
    if not chunks and _is_shorter_than_stated(info.extra_info):
        raise InputError(f"{path}: is cut short; copy or record it again")
    if info.channels > MAX_CHANNELS:
        raise InputError(f"{path}: has more than {MAX_CHANNELS} channels; save the one with the signal on its own")
    rail = 1 - 2.0 ** (1 - _BITS[info.subtype]) if info.subtype in _BITS else None
    frames = _SoundFrames(path, info.frames, rail, _LOSSY_RUN_IN_FRAMES if info.format in ("MP3", "OGG") else 0)
    rate_hz, center_hz = options.rate(float(info.samplerate)), options.center(_stated_center_hz(chunks))
    samples = _signal(frames, info.channels, options)
    kind = options.kind("iq" if samples.layout == "complex" else "audio")
    return Recording(samples, kind, rate_hz, center_hz, clipped=samples.checked_for_clipping())


def _signal(frames: _SoundFrames, channels: int, options: Options) -> FileSamples:
    if options.form == "iq":
        if channels != 2 or options.trace is not None:
            raise InputError(f"{frames.path}: I/Q takes exactly two channels, left and right; correct --form")
        return FileSamples(frames, "complex")
    if (channel := options.channel(channels)) is not None or channels == 1:
        return FileSamples(frames, "real", channel or 0)
    covariance = _covariance(frames)
    powers = np.diag(covariance)
    one_is_silent = powers.min() <= _SILENT_POWER_RATIO * powers.max()
    alike = covariance[0, 1] ** 2 >= _ALIKE_CORRELATION**2 * powers[0] * powers[1]
    if options.form is None and channels == 2 and not (one_is_silent or alike):
        return FileSamples(frames, "complex")
    return FileSamples(frames, "real", int(powers.argmax()))


def _covariance(frames: _SoundFrames) -> NDArray[np.float64]:
    """Of the channels over the whole file, since the signal may be one burst anywhere in it."""
    products, sums = np.zeros(1), np.zeros(1)
    with np.errstate(over="ignore", invalid="ignore"):
        for _, piece in pieces(frames):
            values = piece.astype(np.float64)
            products, sums = products + values.T @ values, sums + np.ones(len(values)) @ values
        covariance = products / len(frames) - np.outer(sums, sums) / len(frames) ** 2
    if not np.abs(covariance).max() < 1e60:
        raise InputError(f"{frames.path}: holds samples that are not finite numbers of a likely size; record it again")
    return covariance


def _wave_chunks(path: Path) -> dict[bytes, Extent]:
    """The chunks of a WAV file as far as its data, whose length libsndfile would trim to fit without a word."""
    file = Extent(path, 0, file_size(path))
    mark = file.read(0, min(file.size, 4))
    if mark not in (b"RIFF", b"RIFX", b"RF64"):
        return {}
    chunks: dict[bytes, Extent] = {}
    position = 12
    for _ in range(_MAX_CHUNKS):
        name, size = struct.unpack(">4sI" if mark == b"RIFX" else "<4sI", file.read(position, 8))
        chunks[name] = Extent(path, position + 8, size)
        if name == b"data":
            if b"ds64" in chunks:
                (size,) = struct.unpack("<Q", chunks[b"ds64"].read(8, 8))
            present = file.size - position - 8
            if size > present and size not in _UNKNOWN_LENGTHS:
                raise InputError(f"{path}: is cut short, with {present} of its {size} bytes of sound; copy it again")
            if present - size >= 2**32:
                raise InputError(f"{path}: has outgrown the 4 GB that WAV can state; record it as RF64 or SigMF")
            return chunks
        position += 8 + size + size % 2
    raise InputError(f"{path}: has no sound in its first {_MAX_CHUNKS} chunks; save it again as plain WAV")


def _is_shorter_than_stated(log: str) -> bool:
    """libsndfile notes in its log each length that it had to correct."""
    return any(int(stated) > int(found) + 1 for stated, found in re.findall(r": (\d+) \(should be (\d+)\)", log))


def _stated_center_hz(chunks: dict[bytes, Extent]) -> float | None:
    """SDR programs put the centre in an `auxi` chunk, after the start and stop times, which begin with their year."""
    if b"auxi" not in chunks or chunks[b"auxi"].size < 36:
        return None
    year, center_hz = struct.unpack("<H30xI", chunks[b"auxi"].read(0, 36))
    return float(center_hz) if 1990 <= year <= 2200 else None
