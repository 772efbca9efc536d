"""The one place where a user's bytes become text."""

import codecs
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from limits.errors import InputError

MAX_TEXT_BYTES = 16_000_000

# The little-endian mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
# Which bytes of four are zero when the text is mostly ASCII.
_ZERO_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_PROBE_BYTES = 4096
_SPACES = "\u00a0\u2007\u2009\u202f"
_INVISIBLE = "\ufeff\u200b\u200e\u200f"
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1b-\x1f]")
_STRAY_BYTES = range(0xDC80, 0xDD00)
_NOT_WESTERN = re.compile(r"(?=[^\0-\x7f]{0,3}[\udc80-\udcff])[^\0-\x7f]{4}|(?:[\udc81-\udc9f]\S){3}")
"""Four bytes beyond ASCII in a row, or three pairs that start as Shift JIS does. Western words have neither."""
_LOST_SECTOR = "\0" * 512


@contextmanager
def reading(path: Path | str) -> Iterator[None]:
    """Turn the system's errors while `path` is read into a message for the user."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}); check the name and its access") from None


def file_size(path: Path | str) -> int:
    """The size in bytes of an ordinary file. Folders, pipes and devices are refused, since reading may never end."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r}: a file's name cannot hold a NUL character; check the name")
    with reading(path):
        status = Path(path).stat()
    if not stat.S_ISREG(status.st_mode):
        found = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or device"
        raise InputError(f"{path}: is {found}; name a file")
    return status.st_size


def read_bytes(path: Path | str, max_bytes: int) -> bytes:
    """The whole of a file, refused unread if it is larger than `max_bytes`."""
    size = file_size(path)
    if size > max_bytes:
        raise InputError(f"{path}: has {size} bytes, over the limit of {max_bytes} for its kind; use a smaller file")
    with reading(path), Path(path).open("rb") as file:
        return file.read(size)


def read_text(path: Path | str, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """A file's text, with plain line feeds and plain spaces, however it was saved."""
    return decode(read_bytes(path, max_bytes), str(path))


def read_wording(path: Path | str, max_bytes: int) -> str:
    """As `read_text`, for a file whose names go into a report, where the wrong code page would misspell them."""
    data = read_bytes(path, max_bytes)
    marked = data.startswith(tuple(_MARKS)) or _wide_encoding(data)
    if not marked and (foreign := _NOT_WESTERN.search(text := data.decode("utf-8", errors="surrogateescape"))):
        line = text.count("\n", 0, foreign.start()) + 1
        raise InputError(f"{path}: line {line}: is in a code page that cannot be identified; save the file as UTF-8")
    return decode(data, str(path))


def decode(data: bytes, source: str) -> str:
    """As `read_text`, for bytes that come from an archive. `source` names them in messages."""
    text = _decoded(data, source).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\0\x1a")  # Padding to a block, and the end-of-file mark of DOS.
    if _CONTROL.search(text, 0, _PROBE_BYTES):
        raise InputError(f"{source}: is a binary file, not text; save or export it as plain text")
    if "\0" in text:
        text = _without_nuls(text, source)
    if not text.isascii():
        for character in _SPACES:
            text = text.replace(character, " ")
        for character in _INVISIBLE:
            text = text.replace(character, "")
    return text


def shown(value: object, width: int = 60) -> str:
    """A user's value in quotes, short enough for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 1] + "…")


def _decoded(data: bytes, source: str) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{source}: is {encoding.upper()} text, but is damaged or cut short at byte {error.start}; "
                "save it again as UTF-8"
            ) from None
    # UTF-8 stays UTF-8 when an editor has added a few bytes of its own code page.
    text = data.decode("utf-8", errors="surrogateescape")
    strays = sum(map(text.count, map(chr, _STRAY_BYTES)))
    if len(data) - len(text) > strays:
        return text.translate({code: bytes([code & 0xFF]).decode("cp1252", "replace") for code in _STRAY_BYTES})
    # Numbers, ° and µ are the same in the European Windows code pages, so the choice can only misspell a name.
    return data.decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told from where the zero bytes fall."""
    lanes = [data[lane:_PROBE_BYTES:4] for lane in range(4)]
    first, second, third, fourth = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _ZERO_PATTERNS.get((first, second, third, fourth))


def _without_nuls(text: str, source: str) -> str:
    """Some instruments pad their fields with NULs. Dropping them must never join two numbers into one."""
    if (place := text.find(_LOST_SECTOR)) >= 0:
        line = text.count("\n", 0, place) + 1
        raise InputError(f"{source}: line {line}: a stretch of the file is blanked with NULs; copy or export it again")
    return re.sub(r"(?<=[\w.])\0+(?=[\w.])", " ", text).replace("\0", "")
