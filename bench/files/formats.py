"""Telling a file's format: by its first bytes where the format marks them, else by its extension."""

import re
from pathlib import Path
from typing import Literal

from bench.errors import InputError
from bench.files.sdr_names import raw_name
from limits.parsing.text import file_size, reading

Format = Literal["sigmf", "tar", "audio", "raw", "sdriq", "isf", "touchstone", "table"]

EXPORT_FORMATS = ("isf", "touchstone", "table")
RAW_DATATYPES = {
    extension: datatype
    for datatype, extensions in {
        "cf32_le": ".cf32 .fc32 .cfile .complex .cf32_le",
        "cf64_le": ".cf64 .fc64",
        "ci16_le": ".ci16 .cs16 .sc16 .c16 .ci16_le",
        "ci8": ".ci8 .cs8 .sc8 .c8",
        "cu8": ".cu8 .uc8",
    }.items()
    for extension in extensions.split()
}
"""The SigMF datatype that each extension of a raw I/Q file stands for."""

_UNTYPED_EXTENSIONS = (".raw", ".iq", ".bin")
_AUDIO_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"OggS", b"caff", b".snd", b"ID3")
_AUDIO_EXTENSIONS = (".wav", ".w64", ".rf64", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc")
_PACKED_MARKS = (b"PK\x03\x04", b"\x1f\x8b\x08", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"\xd0\xcf\x11\xe0")
_TAR_MARK = slice(257, 262)


def raw_datatype(path: Path) -> str | None:
    """The SigMF datatype of a raw I/Q file; None if its name does not give one."""
    extension = path.suffix.lower()
    return raw_name(path).datatype if extension in _UNTYPED_EXTENSIONS else RAW_DATATYPES.get(extension)


def format_of(path: Path) -> Format:
    """The format, or a refusal for a file that is empty, compressed or of a type that its name leaves open."""
    if not file_size(path):
        raise InputError(f"{path}: is empty; copy or export it again")
    with reading(path), path.open("rb") as file:
        head = file.read(512)
    extension = path.suffix.lower()
    if extension in (".sigmf-meta", ".sigmf-data"):
        return "sigmf"
    if head[_TAR_MARK] == b"ustar":
        return "tar"
    if head.startswith(_AUDIO_MARKS):
        return "audio"
    if extension == ".sdriq":
        return "sdriq"
    if raw_datatype(path):
        return "raw"
    if head.startswith(_PACKED_MARKS):
        raise InputError(f"{path}: is a compressed archive or a workbook; unpack it, or save the sheet as CSV")
    if extension in (".tar", ".sigmf"):
        return "tar"
    if extension in _AUDIO_EXTENSIONS:
        return "audio"
    if extension == ".isf" or head.upper().startswith(b":WFM"):
        return "isf"
    if re.fullmatch(r"\.s\d+p|\.ts", extension):
        return "touchstone"
    if extension in _UNTYPED_EXTENSIONS:
        raise InputError(
            f"{path}: its name does not give the type of its samples; end it in .cf32, .ci16, .ci8 or .cu8"
        )
    return "table"
