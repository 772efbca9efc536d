"""The names of a run's files, and writing a file whole or not at all."""

import os
from fnmatch import fnmatchcase
from pathlib import Path

REPORT, RESULTS, PDF, CSV = "report.html", "results.json", "report.pdf", "readings.csv"
DOCUMENTS = (REPORT, RESULTS, PDF, CSV)
INSTRUMENT_LOG = "instruments.log"
_STRAY_NAMES = (
    *(".*", "*~", "~$*"),  # Hidden files such as .DS_Store and ._*, and editors' backups and locks
    *("thumbs.db", "ehthumbs*.db", "desktop.ini", "*:zone.identifier", "*:encryptable"),  # Windows
    *("__macosx", "icon\r", "@eadir"),  # macOS, and file servers
    "*.sqlite-shm",  # An index that SQLite makes again from the write-ahead log, and that every reader changes
)
"""In lower case. No capture or attachment is given such a name."""


def is_stray(name: str) -> bool:
    """Whether a file or folder of this name is one that other programs leave about, and so no part of a run."""
    return any(fnmatchcase(name.lower(), pattern) for pattern in _STRAY_NAMES)


def write_whole(path: Path, content: bytes) -> None:
    """A reader, or a power cut, finds the old file or the new one and never a part."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def path_from(folder: Path, target: Path) -> str:
    """How a document in a folder names a file: relative where it can be, which on Windows is on the same drive."""
    try:
        return Path(os.path.relpath(target.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return target.resolve().as_posix()
