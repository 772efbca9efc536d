"""Locks that keep two runs off one instrument or one folder, whichever accounts they have.

Each system has its own way to hold a name for the whole computer. None depends on the temporary folder, which differs
between accounts and under systemd's PrivateTmp.
"""

import ctypes
import errno
import hashlib
import os
import socket
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from bench.run.addresses import identities
from bench.setup.bench_file import BenchFile
from limits.errors import InputError

_INSTRUMENT = "the instrument at "
_SHARED_FOLDER = Path("/var/tmp")
"""On macOS every account can write here, and old files are not swept away as they are from /tmp."""
_ERROR_ACCESS_DENIED, _ERROR_ALREADY_EXISTS = 5, 183


class InUseError(InputError):
    """Another process holds the instrument or the folder."""


def bench_names(bench: BenchFile) -> list[str]:
    """The instruments that a run holds. A simulated bench starts its own."""
    return [f"{_INSTRUMENT}{entry.address}" for entry in bench.instruments.by_key().values() if entry.address]


def folder_name(folder: Path) -> str:
    return f"the run folder {folder.resolve()}"


@contextmanager
def locked(names: Iterable[str]) -> Iterator[None]:
    """Hold these against every other process on this computer. A lock ends with its process, however that ends."""
    with ExitStack() as stack:
        held: set[str] = set()
        for name in sorted(set(names)):
            keys = _keys(name) - held
            held |= keys
            try:
                free = all(_take(key, stack) for key in sorted(keys)) and _take_as_release_1_1(name, stack)
            except OSError as error:
                raise InputError(f"{name} cannot be locked ({error})") from error
            if not free:
                raise InUseError(f"{name} is in use by another run; wait for it, or stop it")
        yield


def _keys(name: str) -> set[str]:
    is_instrument = name.startswith(_INSTRUMENT)
    spellings = identities(name.removeprefix(_INSTRUMENT)) if is_instrument else {name.casefold()}
    return set(map(_key, spellings))


def _key(text: str) -> str:
    return f"epirb-bench-{hashlib.sha256(text.encode(errors='surrogateescape')).hexdigest()[:16]}"


def _take(key: str, stack: ExitStack) -> bool:
    """Hold a key until the stack is closed. False if another process has it."""
    take = {"linux": _take_socket_name, "win32": _take_mutex}.get(sys.platform, _take_shared_file)
    return take(key, stack)


def _take_socket_name(key: str, stack: ExitStack) -> bool:
    """Linux: bind a socket to an abstract name, which has no file, no owner and no permissions. Nothing listens."""
    holder = stack.enter_context(socket.socket(socket.AF_UNIX))
    try:
        holder.bind(f"\0{key}")
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        return False
    return True


def _take_mutex(key: str, stack: ExitStack) -> bool:
    """Windows: create a mutex that all sessions see. Access is denied to one that another account has created."""
    if sys.platform != "win32":
        raise NotImplementedError
    kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
    kernel32.CreateMutexW.restype = ctypes.c_void_p
    ctypes.set_last_error(0)
    handle = kernel32.CreateMutexW(None, False, f"Global\\{key}")
    code = ctypes.get_last_error()
    if handle:
        stack.callback(kernel32.CloseHandle, ctypes.c_void_p(handle))
    elif code != _ERROR_ACCESS_DENIED:
        raise ctypes.WinError(code)
    return code not in (_ERROR_ACCESS_DENIED, _ERROR_ALREADY_EXISTS)


def _take_shared_file(key: str, stack: ExitStack) -> bool:
    """Other systems: lock a file that is opened only for reading, which every account may do. The file stays."""
    import fcntl

    path = _SHARED_FOLDER / f"{key}.held"
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_CREAT | os.O_EXCL)
        os.fchmod(descriptor, 0o444)
    except FileExistsError:  # In a sticky folder, O_CREAT may be refused on another account's file.
        descriptor = os.open(path, os.O_RDONLY)
    stack.callback(os.close, descriptor)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _take_as_release_1_1(name: str, stack: ExitStack) -> bool:
    """Also take the lock file of releases 1.0 and 1.1, one of which may be in the middle of a soak."""
    plain = name.casefold().replace("tcpip0::", "tcpip::").replace("gpib0::", "gpib::")
    try:
        stack.enter_context(FileLock(Path(tempfile.gettempdir(), f"{_key(plain)}.lock"), timeout=0, mode=0o666))
    except Timeout:
        return False
    except OSError:  # A file that another account has left says nothing about a run.
        return True
    return True
