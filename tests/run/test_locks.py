"""One lock for the whole computer, however an instrument's address is spelt."""

import ctypes
import hashlib
import os
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

import pytest
from filelock import FileLock

from bench.run import locks
from bench.run.addresses import identities
from tests.support.processes import ROOT, posix_only

HOSTS = {"localhost": "127.0.0.1", "127.0.0.1": "127.0.0.1", "supply.example": "192.0.2.7", "192.0.2.7": "192.0.2.7"}
HOLDER = """
import sys
from bench.run import locks
with locks.locked([sys.argv[1]]):
    print("held", flush=True)
    input()
"""


@pytest.fixture(autouse=True)
def no_name_server(monkeypatch):
    def look_up(host, *arguments, **options):
        if host.lower() not in HOSTS:
            raise socket.gaierror
        return [(None, None, None, "", (HOSTS[host.lower()], 0))]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("TCPIP::localhost::7001::SOCKET", "TCPIP0::127.0.0.1::7001::SOCKET", True),
        ("TCPIP::127.0.0.1::5025::SOCKET", "TCPIP::localhost::INSTR", True),
        ("TCPIP::Supply.example::5555::SOCKET", "TCPIP::192.0.2.7::hislip0::INSTR", True),
        ("TCPIP::unknown::inst0::INSTR", "TCPIP::UNKNOWN::hislip0,4880::INSTR", True),
        ("GPIB::8", "GPIB0::8::INSTR", True),
        ("USB::0x2A8D::0x1102::MY1::INSTR", "USB0::10893::4354::MY1::0::INSTR", True),
        ("ASRL3::INSTR", "COM3", True),
        ("TCPIP::127.0.0.1::5025::SOCKET", "TCPIP::127.0.0.1::5026::SOCKET", False),
        ("TCPIP::127.0.0.1::5025::SOCKET", "TCPIP::127.0.0.1::5555::SOCKET", False),
        ("TCPIP::127.0.0.1,7001::inst0::INSTR", "TCPIP::127.0.0.1,7002::inst0::INSTR", False),
        ("TCPIP::127.0.0.1::hislip0,7001::INSTR", "TCPIP::127.0.0.1::hislip0,7002::INSTR", False),
        ("TCPIP::192.0.2.7::10001::SOCKET", "TCPIP::192.0.2.7::10002::SOCKET", False),
        ("TCPIP::192.0.2.7::gpib0,8::INSTR", "TCPIP::192.0.2.7::gpib0,9::INSTR", False),
        ("GPIB0::8::INSTR", "GPIB1::8::INSTR", False),
    ],
)
def test_two_addresses_are_one_instrument_or_two(first, second, same):
    assert bool(identities(first) & identities(second)) is same


@posix_only
def test_a_serial_port_is_known_through_a_link(tmp_path):
    (tmp_path / "by-id").symlink_to(tmp_path / "ttyUSB0")
    assert identities(f"ASRL{tmp_path}/by-id::INSTR") == identities(f"ASRL{tmp_path}/ttyUSB0::INSTR")


def test_the_lock_holds_across_temporary_folders_and_spellings_and_ends_with_a_kill(tmp_path):
    name, other_spelling = (f"the instrument at TCPIP::{host},{os.getpid()}::INSTR" for host in list(HOSTS)[:2])
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(tmp_path))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, name], cwd=ROOT, env=environment, **pipes) as holder:
        assert holder.stdout.readline().strip() == b"held"
        with pytest.raises(locks.InUseError, match="in use by another run"), locks.locked([other_spelling]):
            pass
        holder.kill()
        holder.wait()
    with locks.locked([name, other_spelling]):
        pass


def test_a_run_of_release_1_1_is_respected_and_another_accounts_old_file_is_no_obstacle(tmp_path, monkeypatch):
    name = locks.folder_name(tmp_path)
    digest = hashlib.sha256(name.casefold().encode()).hexdigest()[:16]
    old_lock = FileLock(Path(tempfile.gettempdir(), f"epirb-bench-{digest}.lock"))
    with old_lock, pytest.raises(locks.InUseError), locks.locked([name]):
        pass
    monkeypatch.setattr(locks, "FileLock", mock.Mock(side_effect=PermissionError))
    with locks.locked([name]), pytest.raises(locks.InUseError), locks.locked([name]):
        pass


@posix_only
def test_on_macos_the_lock_is_a_file_that_every_account_can_read(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(locks, "_SHARED_FOLDER", tmp_path)
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))
        assert [locks._take("key", stack) for _ in range(2)] == [True, False]
    assert (tmp_path / "key.held").stat().st_mode & 0o777 == 0o444
    with ExitStack() as stack:
        assert locks._take("key", stack)


@pytest.mark.parametrize(
    ("handle", "code", "taken"), [(7, 0, True), (7, 183, False), (None, 5, False)], ids=["free", "ours", "theirs"]
)
def test_on_windows_the_lock_is_a_mutex_that_all_sessions_see(monkeypatch, handle, code, taken):
    kernel32 = mock.Mock(**{"CreateMutexW.return_value": handle})
    monkeypatch.setattr(sys, "platform", "win32")
    for name, result in (("WinDLL", kernel32), ("get_last_error", code), ("set_last_error", 0)):
        monkeypatch.setattr(ctypes, name, mock.Mock(return_value=result), raising=False)
    with ExitStack() as stack:
        assert locks._take("key", stack) is taken
    kernel32.CreateMutexW.assert_called_once_with(None, False, "Global\\key")
    assert kernel32.CloseHandle.called is bool(handle)
