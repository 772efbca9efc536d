"""Locks that keep two runs off one instrument or one folder."""

import hashlib
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from bench.setup.bench_file import BenchFile
from limits.errors import InputError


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
