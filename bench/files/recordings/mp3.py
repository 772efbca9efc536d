"""The true length of an MP3 file.

libsndfile takes the count of frames from a Xing header, or else guesses it from the first frame's size, and reads no
further. So the frames are counted here, and given a header that states the count.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from bench.errors import InputError
from bench.files.recordings.extents import Extent, Joined
from limits.parsing.text import read_bytes

MAX_MP3_BYTES = 500_000_000

_FRAME_OR_TAG = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]..|ID3[\2-\4]\0.[\0-\x7f]{4}", re.S)
_MPEG_1 = 3
_RATES_HZ = {_MPEG_1: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}
_MPEG_1_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG_2_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_ROOMY_BIT_RATE = 9 << 4
"""In a header's third byte: a frame at this rate has room for a Xing header."""


class _Frame(NamedTuple):
    """What the four bytes that head a Layer III frame say."""

    size: int
    rate_hz: int
    is_mono: bool
    tag_at: int
    """Where a Xing header stands, after the side information."""


def counted_mp3(file: Extent) -> tuple[Joined | None, int]:
    """The file with a true count of frames, or None if it has one; and the bytes amid them that are no sound."""
    data = read_bytes(file.path, MAX_MP3_BYTES)
    runs, count, stray_bytes = _runs(data, str(file.path))
    if not runs or not (first := _frame(head := data[runs[0].start : runs[0].start + 4])):
        return None, 0
    tag = file.read(runs[0].start + first.tag_at, 12)
    if tag[:4] in (b"Xing", b"Info"):
        count, runs[0] = count - 1, runs[0][first.size :]
        stated = int.from_bytes(tag[8:]) if int.from_bytes(tag[4:8]) & 1 else 0
        if stated == count and len(runs) == 1:
            return None, 0
        if stated > count + 1:  # Some encoders count the header's own frame.
            raise InputError(f"{file.path}: is cut short, with {count} of its {stated} frames; copy it again")
    head = bytes([head[0], head[1] | 1, head[2] & 0x0C | _ROOMY_BIT_RATE, head[3]])
    xing = head.ljust(first.tag_at, b"\0") + b"Xing" + (1).to_bytes(4) + count.to_bytes(4)
    sound = [file.part(run.start, run.stop) for run in runs if run]
    return Joined(file.path, [xing.ljust((_frame(head) or first).size, b"\0"), *sound]), stray_bytes


def _runs(data: bytes, source: str) -> tuple[list[range], int, int]:
    """The unbroken runs of whole frames, the count of frames, and the bytes between runs that are no tags."""
    runs: list[range] = []
    first = None
    position = count = tag_bytes = stray_bytes = 0
    while found := _FRAME_OR_TAG.search(data, position):
        start = found.start()
        if found[0].startswith(b"ID3"):
            position = found.end() + sum(byte << 7 * place for place, byte in enumerate(reversed(found[0][6:])))
            tag_bytes += position - start
            continue
        frame, position = _frame(found[0]), start + 1
        if not frame or (stop := start + frame.size) > len(data):
            continue
        if runs and runs[-1].stop == start:
            runs[-1] = range(runs[-1].start, stop)
        elif stop == len(data) or _frame(data[stop : stop + 4]):
            stray_bytes += max(start - runs[-1].stop - tag_bytes, 0) if runs else 0
            runs.append(range(start, stop))
        else:
            continue
        first = first or frame
        if (frame.rate_hz, frame.is_mono) != (first.rate_hz, first.is_mono):
            raise InputError(f"{source}: its sample rate or channels change at byte {start}; save each part on its own")
        position, count, tag_bytes = stop, count + 1, 0
    return runs, count, stray_bytes


@lru_cache(maxsize=1024)
def _frame(head: bytes) -> _Frame | None:
    if not (head.startswith(b"\xff") and _FRAME_OR_TAG.match(head)):
        return None
    version, rate_index, padding, is_mono = head[1] >> 3 & 3, head[2] >> 2 & 3, head[2] >> 1 & 1, head[3] >> 6 == 3
    kbps = (_MPEG_1_KBPS if version == _MPEG_1 else _MPEG_2_KBPS)[head[2] >> 4]
    if not kbps or rate_index == 3:
        return None
    samples, side_bytes = (1152, 17 if is_mono else 32) if version == _MPEG_1 else (576, 9 if is_mono else 17)
    rate_hz = _RATES_HZ[version][rate_index]
    return _Frame(samples // 8 * 1000 * kbps // rate_hz + padding, rate_hz, is_mono, len(head) + side_bytes)
