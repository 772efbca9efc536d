"""Sleep is held off during a run, with stand-ins for each system's own means."""

import ctypes
import os
import subprocess
import sys
from unittest import mock

import pytest

from bench.run.awake import kept_awake
from tests.support.processes import ROOT, posix_only

GRANTS = 'echo "$@" >"$0.held"; cat; rm "$0.held"; echo >"$0.released"'


@pytest.fixture
def inhibitor(tmp_path, monkeypatch):
    """Puts a shell script first on the path, in place of a program."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def install(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
        (tmp_path / name).chmod(0o755)
        return tmp_path / f"{name}.held"

    return install


@posix_only
@pytest.mark.parametrize(
    ("platform", "program", "option"), [("linux", "systemd-inhibit", "--what=sleep"), ("darwin", "caffeinate", "-i")]
)
def test_the_inhibitor_runs_for_as_long_as_the_block(inhibitor, monkeypatch, platform, program, option):
    monkeypatch.setattr(sys, "platform", platform)
    held, warnings = inhibitor(program, GRANTS), []
    with kept_awake(warnings.append):
        assert option in held.read_text("utf-8").split()
    assert (held.exists(), warnings) == (False, [])


@posix_only
def test_the_inhibitor_ends_when_the_run_is_killed(inhibitor, tmp_path):
    held = inhibitor("systemd-inhibit", GRANTS)
    os.mkfifo(released := tmp_path / "systemd-inhibit.released")
    code = "import os, sys\nfrom bench.run.awake import kept_awake\nsys.platform = 'linux'\n"
    subprocess.run([sys.executable, "-c", f"{code}with kept_awake(sys.exit): os.kill(os.getpid(), 9)"], cwd=ROOT)
    subprocess.run(["cat", released], timeout=60, check=True)
    assert not held.exists()


@posix_only
@pytest.mark.parametrize(
    ("script", "words"), [("echo 'Access denied' >&2; exit 1", "Access denied"), (None, "No such file")]
)
def test_a_refused_or_missing_inhibitor_gives_one_warning(inhibitor, tmp_path, monkeypatch, script, words):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("PATH", str(tmp_path))
    if script:
        inhibitor("systemd-inhibit", script)
    warnings = []
    with kept_awake(warnings.append):
        (warning,) = warnings
    assert "cannot be kept awake" in warning
    assert words in warning


@pytest.mark.parametrize(("granted", "states"), [(True, [0x80000001, 0x80000000]), (False, [0x80000001])])
def test_windows_is_asked_and_then_released(monkeypatch, granted, states):
    windll, warnings = mock.Mock(), []
    set_state = windll.kernel32.SetThreadExecutionState
    set_state.return_value = 0x80000000 if granted else 0
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(ctypes, "windll", windll, raising=False)
    with kept_awake(warnings.append):
        assert set_state.call_count == 1
    assert [call.args[0].value for call in set_state.call_args_list] == states
    assert bool(warnings) is not granted
