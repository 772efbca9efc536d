"""WAV and the other sound files: a receiver's audio, or I and Q as left and right."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.errors import InputError
from bench.files.recordings.chunks import Chunked, auxi_center_hz, read_chunks
from bench.files.recordings.extents import Extent, Joined
from bench.files.recordings.frames import MAX_CHANNELS, PIECE_FRAMES, BinaryFrames, FileSamples, Frames, pieces
from bench.files.recordings.mp3 import counted_mp3
from bench.files.recordings.recording import Options, Recording
from bench.files.sdr_names import sound_name

_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_PLAIN_TYPES = {"PCM_16": "<i2", "PCM_32": "<i4", "FLOAT": "<f4", "DOUBLE": "<f8"}
"""In a WAV file these need no decoder, so they are read quickly and beyond the 4 GB that its header can state."""
_SILENT_POWER_RATIO = 1e-3
_ALIKE_CORRELATION = 0.99
_LOSSY_RUN_IN_FRAMES = 1 << 14
"""A lossy decoder needs the sound before a slice to give the slice itself right."""
_STANDARD_ERROR = 2
_UNKNOWN_FRAMES = 2**63 - 1
_FLAC_COUNT = slice(21, 26)
"""The count of samples is the last 36 bits of these bytes."""


@contextmanager
def _quietly() -> Iterator[None]:
    """The MP3 decoder prints errors of its own about the frames that it skips after a seek, which harm nothing."""
    kept = os.dup(_STANDARD_ERROR)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
    finally:
        os.dup2(kept, _STANDARD_ERROR)
        os.close(kept)


class _SoundFrames:
    """Frames that libsndfile decodes, from the file itself or from it with a corrected header."""

    @_quietly()
    def __init__(self, path: Path, corrected: Joined | None = None) -> None:
        import soundfile

        self.path = path
        try:
            # A corrected file stays open, since that holds nothing of the system's and spares MP3 a search a slice.
            self._opened = soundfile.SoundFile(corrected.as_file()) if corrected else None
            self.info: Any = soundfile.info(corrected.as_file() if corrected else path)
        except (soundfile.SoundFileError, UnicodeError):
            raise InputError(f"{path}: is damaged, or in a sound format that is not read; save it as WAV") from None
        self.rail = 1 - 2.0 ** (1 - _BITS[self.info.subtype]) if self.info.subtype in _BITS else None

    def __len__(self) -> int:
        return int(self.info.frames)

    @_quietly()
    def read(self, start: int, stop: int) -> NDArray[np.float32]:
        import soundfile

        first = max(start - _LOSSY_RUN_IN_FRAMES, 0) if self.info.format in ("MP3", "OGG") else start
        try:
            with nullcontext(self._opened) if self._opened is not None else soundfile.SoundFile(self.path) as file:
                file.seek(first)
                frames = file.read(stop - first, dtype="float32", always_2d=True)
        except soundfile.SoundFileError:
            frames = None
        if frames is None or len(frames) < stop - first:
            raise InputError(f"{self.path}: is cut short or damaged before sample {stop}; copy or record it again")
        return np.asarray(frames[start - first :])


def open_audio(options: Options) -> Recording:
    file, named = Extent.of(options.path), sound_name(options.path)
    chunked = read_chunks(file)
    decoded = _SoundFrames(file.path, chunked.corrected) if chunked else _to_true_end(file, options.notes)
    channels = decoded.info.channels
    if channels > MAX_CHANNELS:
        raise InputError(f"{file.path}: has more than {MAX_CHANNELS} channels; save the one with the signal on its own")
    if chunked and chunked.note:
        options.notes.append(chunked.note)
    stated_hz = auxi_center_hz(chunked.auxi) if chunked and chunked.auxi else None
    samples = _signal(_undecoded(chunked, decoded) if chunked else decoded, channels, options, named.holds)
    if options.kind("iq" if samples.layout == "complex" else "audio") == "audio":
        rate_hz, center_hz = options.rate(float(decoded.info.samplerate)), options.center(stated_hz)
        return Recording(samples, "audio", rate_hz, center_hz, clipped=samples.checked_for_clipping())
    rate_hz = options.rate(float(decoded.info.samplerate), "the file's header" if stated_hz or named.program else "")
    center_hz = options.center(stated_hz, "the file's auxi chunk", named)
    return Recording(samples, "iq", rate_hz, center_hz, clipped=samples.checked_for_clipping())


def _undecoded(chunked: Chunked, decoded: _SoundFrames) -> Frames:
    sound, info = chunked.sound, decoded.info
    if info.format != "AIFF" and info.endian != "BIG" and info.subtype in _PLAIN_TYPES:
        dtype = np.dtype(_PLAIN_TYPES[info.subtype])
        return BinaryFrames(
            sound.part(0, sound.size - sound.size % (dtype.itemsize * info.channels)), dtype, info.channels
        )
    if sound.size >= 2**32 and info.format != "RF64":
        raise InputError(f"{sound.path}: has outgrown the 4 GB that it can state; record it as RF64 or SigMF")
    return decoded


def _to_true_end(file: Extent, notes: list[str]) -> _SoundFrames:
    """The frames of a file that has no chunks."""
    stated, corrected = _SoundFrames(file.path), None
    # libsndfile notes in its log each length that it had to correct.
    if any(int(a) > int(b) + 1 for a, b in re.findall(r": (\d+) \(should be (\d+)\)", stated.info.extra_info)):
        raise InputError(f"{file.path}: is cut short; copy or record it again")
    if stated.info.subtype == "MPEG_LAYER_III":
        corrected, stray_bytes = counted_mp3(file)
        if stray_bytes:
            notes.append(f"Between its frames, {stray_bytes} bytes that are no sound are skipped; some may be lost.")
    elif stated.info.format == "FLAC" and len(stated) == _UNKNOWN_FRAMES:
        corrected = _counted_flac(file)
    if corrected is None:
        return stated
    frames = _SoundFrames(file.path, corrected)
    notes.append(f"The file does not state its true length; it is read to its end, which is {len(frames)} samples.")
    return frames


def _counted_flac(file: Extent) -> Joined:
    """An encoder that writes to a pipe leaves the count of samples at zero."""
    import soundfile

    class Stream(soundfile.SoundFile):  # type: ignore[misc]
        def seekable(self) -> bool:
            """Keeps soundfile from seeking after each read, which fails at an end that is not stated."""
            return False

    count = 0
    try:
        with Stream(file.path) as stream:
            while found := len(stream.read(PIECE_FRAMES, dtype="int16")):
                count += found
    except soundfile.SoundFileError:
        raise InputError(
            f"{file.path}: is cut short or damaged after sample {count}; copy or record it again"
        ) from None
    head = bytearray(file.read(0, _FLAC_COUNT.stop))
    head[_FLAC_COUNT] = (int.from_bytes(head[_FLAC_COUNT]) | count).to_bytes(len(head[_FLAC_COUNT]))
    return Joined(file.path, [bytes(head), file.part(len(head))])


def _signal(frames: Frames, channels: int, options: Options, named_as: str | None) -> FileSamples:
    if options.form == "iq":
        if channels != 2 or options.trace is not None:
            raise InputError(f"{frames.path}: I/Q takes exactly two channels, left and right; correct --form")
        return FileSamples(frames, "complex")
    if (channel := options.channel(channels)) is not None or channels == 1:
        return FileSamples(frames, "real", channel or 0)
    may_be_iq = options.form is None and channels == 2 and named_as != "audio"
    if may_be_iq and named_as == "iq":
        return FileSamples(frames, "complex")
    covariance = _covariance(frames)
    powers = np.diag(covariance)
    one_is_silent = powers.min() <= _SILENT_POWER_RATIO * powers.max()
    alike = covariance[0, 1] ** 2 >= _ALIKE_CORRELATION**2 * powers[0] * powers[1]
    if may_be_iq and not (one_is_silent or alike):
        return FileSamples(frames, "complex")
    return FileSamples(frames, "real", int(powers.argmax()))


def _covariance(frames: Frames) -> NDArray[np.float64]:
    """Of the channels over the whole file, since the signal may be one burst anywhere in it."""
    products, sums = np.zeros(1), np.zeros(1)
    with np.errstate(over="ignore", invalid="ignore"):
        for start, stop in pieces(frames):
            values = frames.read(start, stop).astype(np.float64)
            products, sums = products + values.T @ values, sums + np.ones(len(values)) @ values
        covariance = products / len(frames) - np.outer(sums, sums) / len(frames) ** 2
    if not np.abs(covariance).max() < 1e60:
        raise InputError(f"{frames.path}: holds samples that are not finite numbers of a likely size; record it again")
    return covariance
