"""What protects a run from other runs and from a full disk."""

import hashlib
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from bench.setup.bench_file import BenchFile
from limits.errors import InputError

RESERVE = "reserve.tmp"
RESERVE_BYTES = 24_000_000
"""Given back when the run ends, so that the reports can be written even on a disk that has filled up."""


def bench_names(bench: BenchFile) -> list[str]:
    """The instruments that a run holds. A simulated bench starts its own."""
    return [f"the instrument at {entry.address}" for entry in bench.instruments.by_role().values() if entry.address]


def folder_name(folder: Path) -> str:
    return f"the run folder {folder.resolve()}"


@contextmanager
def locked(names: Iterable[str]) -> Iterator[None]:
    """Hold these against every other process on this computer. A lock ends with its process, however that ends."""
    with ExitStack() as stack:
        for name in sorted(set(names)):
            plain = name.casefold().replace("tcpip0::", "tcpip::").replace("gpib0::", "gpib::")
            path = Path(tempfile.gettempdir(), f"epirb-bench-{hashlib.sha256(plain.encode()).hexdigest()[:16]}.lock")
            try:
                stack.enter_context(FileLock(path, timeout=0, mode=0o666))
            except (Timeout, PermissionError):
                raise InputError(f"{name} is in use by another run; wait for it, or stop it") from None
        yield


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
