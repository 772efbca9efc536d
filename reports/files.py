"""The documents' file names, and writing a file whole or not at all."""

import os
from pathlib import Path

REPORT, RESULTS, PDF, CSV = "report.html", "results.json", "report.pdf", "readings.csv"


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
