"""Room on the disk: checked before a run, and a reserve kept for its reports."""

import shutil
from contextlib import suppress
from pathlib import Path

from limits.errors import InputError

RESERVE = "reserve.tmp"
RESERVE_BYTES = 24_000_000
"""Given back when the run ends, so that the reports can be written even on a disk that has filled up."""


def check_space(folder: Path, needed_bytes: float) -> None:
    existing = next(each for each in (folder, *folder.parents) if each.exists())
    free_bytes = shutil.disk_usage(existing).free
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
