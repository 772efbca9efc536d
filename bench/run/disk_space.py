"""Room on the disk: checked before a run, and a reserve kept for its reports."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from limits.errors import InputError

RESERVE = "reserve.tmp"
RESERVE_BYTES = 24_000_000
"""Given back when the run ends, so that the reports can be written even on a disk that has filled up."""


def check_writable(folder: Path, *, with_files: bool = True) -> None:
    """Refuse a folder that cannot be made or written, or whose files cannot. The trial leaves nothing behind."""
    try:
        existing = _nearest_existing(folder)
        # Not TemporaryFile: on Windows that takes a refusal for a clash of names, and tries again almost for ever.
        trial = existing / f".trial-{uuid.uuid4().hex}"
        trial.touch()
        trial.unlink()
        files = sorted(folder.iterdir()) if with_files and existing == folder else []
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from error
    for file in files:
        if not os.access(file, os.W_OK):
            raise InputError(f"{file}: cannot be written (it is read-only)")


def _nearest_existing(folder: Path) -> Path:
    return next((each for each in (folder, *folder.parents) if each.exists()), folder)


def check_space(folder: Path, needed_bytes: float) -> None:
    free_bytes = shutil.disk_usage(_nearest_existing(folder)).free
    if free_bytes < needed_bytes + RESERVE_BYTES:
        raise InputError(
            f"{folder}: the disk has {free_bytes / 1e6:.0f} MB free, and this run may need "
            f"{(needed_bytes + RESERVE_BYTES) / 1e6:.0f} MB; free some space or choose another --run-dir"
        )


def set_reserve_aside(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / RESERVE).write_bytes(bytes(RESERVE_BYTES))
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from error


def release_reserve(folder: Path) -> None:
    with suppress(OSError):
        (folder / RESERVE).unlink()
