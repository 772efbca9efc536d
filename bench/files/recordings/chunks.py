"""The chunks of WAV and AIFF files. libsndfile takes the stated length of the sound on trust, so it is checked here."""

import re
import struct
from typing import NamedTuple

from bench.errors import InputError
from bench.files.recordings.extents import Extent, Joined

_BYTE_ORDERS = {b"RIFF": "<", b"RF64": "<", b"RIFX": ">", b"FORM": ">"}
_SOUND = (b"data", b"SSND")
_USUAL_LAST_CHUNKS = re.compile(rb"LIST|id3 |ID3 |cue |auxi|bext|iXML")
_MAX_CHUNKS = 256
_LOOKED_AT_BYTES = 1 << 16


class Chunked(NamedTuple):
    """A file's sound to its true end, and what stands around it."""

    sound: Extent
    corrected: Joined | None
    """The file as it would be with the true length in its header; None if it has that already."""
    auxi: Extent | None
    note: str


def read_chunks(file: Extent) -> Chunked | None:
    """None for a file of another format."""
    if not (order := _BYTE_ORDERS.get(file.read(0, min(file.size, 4)))):
        return None
    chunks = _walk(file, order, 12)
    sound = next((chunks[name] for name in _SOUND if name in chunks), None)
    if sound is None:
        raise InputError(
            f"{file.path}: is cut short or damaged before its sound; copy it again, or save it as plain WAV"
        )
    size_format, whole_at, size_at = f"{order}I", 4, sound.offset - 4
    if b"ds64" in chunks:
        size_format, whole_at, size_at = "<Q", chunks[b"ds64"].offset, chunks[b"ds64"].offset + 8
    width = struct.calcsize(size_format)
    whole, stated = (struct.unpack(size_format, file.read(at, width))[0] for at in (whole_at, size_at))
    size = _true_size(file, order, sound.offset, stated, whole)
    auxi = chunks.get(b"auxi") or _walk(file, order, sound.offset + size + size % 2).get(b"auxi")
    sound = file.part(sound.offset, sound.offset + size)
    if size == stated:
        return Chunked(sound, None, auxi, "")
    header = bytearray(file.read(0, sound.offset))
    for at, value in ((whole_at, sound.offset + size - 8), (size_at, size)):
        header[at : at + width] = struct.pack(size_format, min(value, 256**width - 1))
    note = f"The header states {stated} bytes of sound, but the file holds {size}; all of them are read."
    return Chunked(sound, Joined(file.path, [bytes(header), sound]), auxi, note)


def auxi_center_hz(auxi: Extent) -> float | None:
    """SDR Console writes XML, mostly as UTF-16. The others write two times, each led by its year, and the centre."""
    data = auxi.read(0, min(auxi.size, _LOOKED_AT_BYTES))
    if found := re.search(rb"""RadioCenterFreq\s*=\s*["'](\d+(?:\.\d+)?)["']""", data.replace(b"\0", b"")):
        return float(found[1])
    year, center_hz = struct.unpack_from("<H30xI", data) if len(data) >= 36 else (0, 0)
    return float(center_hz) if 1990 <= year <= 2200 else None


def _walk(file: Extent, order: str, position: int) -> dict[bytes, Extent]:
    """The whole chunks from a place on, as far as the sound, whatever length that states."""
    chunks = {}
    for _ in range(_MAX_CHUNKS):
        if position + 8 > file.size:
            break
        name, size = struct.unpack(f"{order}4sI", file.read(position, 8))
        if name in _SOUND or position + 8 + size <= file.size:
            chunks[name] = Extent(file.path, position + 8, size)
        if name in _SOUND:
            break
        position += 8 + size + size % 2
    return chunks


def _true_size(file: Extent, order: str, start: int, stated: int, whole: int) -> int:
    """A recorder that is stopped, or writes to a pipe, leaves the length stale, zero or as large as it can be."""
    present = file.size - start
    if stated <= present:
        if any(_ends_sound(file, order, start + stated + padding) for padding in {0, stated % 2}):
            return stated
    else:
        is_placeholder = stated == 2**64 - 1 or any(abs(stated - top) < 1 << 16 for top in (2**31, 2**32))
        counts_header = file.size in (whole + 8, whole, stated + 8, stated)
        if not (is_placeholder or counts_header):
            raise InputError(f"{file.path}: is cut short, with {present} of its {stated} bytes of sound; copy it again")
    tail_start = max(start, file.size - _LOOKED_AT_BYTES)
    tail = file.read(tail_start, file.size - tail_start)
    for name in _USUAL_LAST_CHUNKS.finditer(tail[:-4]):
        if 0 <= len(tail) - name.end() - 4 - struct.unpack_from(f"{order}I", tail, name.end())[0] <= 1:
            return tail_start + name.start() - start
    return present


def _ends_sound(file: Extent, order: str, position: int) -> bool:
    """Whether what follows is the end of the file, a chunk or a tag, and so no more samples."""
    left = file.size - position
    if left < 8:
        return True
    head = file.read(position, 8)
    name, size = struct.unpack(f"{order}4sI", head)
    if name == file.read(0, 4):
        raise InputError(f"{file.path}: a second file is joined to it at byte {position}; save each on its own")
    is_tag = re.match(rb"ID3[\2-\4]\0|APETAGEX", head) or (head.startswith(b"TAG") and left == 128)
    if is_tag or _USUAL_LAST_CHUNKS.match(name):
        return True
    # Samples can spell a name and a length that fits, but then no other chunk follows.
    after = position + 8 + size + size % 2
    is_chunk = re.fullmatch(rb"[\w ]{4}", name) and size <= left - 8
    return bool(is_chunk and (file.size - after < 8 or re.fullmatch(rb"[\w ]{4}", file.read(after, 4))))
