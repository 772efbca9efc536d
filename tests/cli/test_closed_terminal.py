"""A terminal or a pipe that closes changes nothing about the seal, the notices, junit.xml or the status."""

import os
import subprocess
import sys

import pytest

from reports import manifest
from tests.cli.test_nights import junit
from tests.support import harness
from tests.support.processes import BENCH, PYTEST, posix_only

pytestmark = posix_only

OURS = """
import time
from pathlib import Path

from bench.api import procedure

@procedure(roles=[])
def test_waits(bench):
    while not Path("closed").exists():
        time.sleep(0.02)
    print("Nobody reads this.")
    bench.record_value("dsc.present", True)
"""
# Makes its standard input the controlling terminal, as a login does, with SIGHUP treated as the first argument says.
LOG_IN = """
import fcntl, os, signal, sys, termios
os.setsid()
fcntl.ioctl(0, termios.TIOCSCTTY, 0)
signal.signal(signal.SIGHUP, getattr(signal, sys.argv[1]))
os.execv(sys.argv[2], sys.argv[2:])
"""
LAUNCHERS = pytest.mark.parametrize("launcher", [[*BENCH, "run"], PYTEST], ids=["epirb-bench", "pytest"])


@pytest.fixture
def options(tmp_path, notices):
    (tmp_path / "test_ours.py").write_text(OURS, encoding="utf-8")
    bench = harness.write_yaml(tmp_path, {"simulator": {}, "notify": [notices[0]]})
    return [f"--bench={bench}", "--beacon", "example:vhf-dsc", "--procedures=test_ours.py", "--run-dir", "run"]


def hang_up(folder, command, on_sighup, once_shown):
    """Run a command at a terminal, close that once it has shown some words, and give the exit status."""
    keyboard, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    environment = os.environ | {"TERM": "xterm"}
    login = [sys.executable, "-c", LOG_IN, on_sighup, *command]
    with subprocess.Popen(login, cwd=folder, env=environment, **streams) as process:
        os.close(terminal)
        shown = b""
        while once_shown not in shown:
            shown += os.read(keyboard, 9999)
        os.close(keyboard)
        (folder / "closed").touch()
    return process.returncode


@LAUNCHERS
def test_a_hang_up_at_a_prompt_is_sealed_and_told(tmp_path, notices, options, launcher):
    command = [*launcher, *options, "-k", "locating", "--sim-set", "operator=terminal"]
    assert hang_up(tmp_path, command, "SIG_DFL", b"Outcome (pass") == 1
    assert manifest.verify(tmp_path / "run") == []
    assert any(message.startswith("Interrupted: ") for message in junit(tmp_path / "run").values())
    assert notices[1][-1]["title"].endswith("(simulated, interrupted)")


def test_a_run_that_ignores_the_hang_up_finishes(tmp_path, notices, options):
    assert hang_up(tmp_path, [*BENCH, "run", *options, "-k", "waits", "-s"], "SIG_IGN", b"Testing ") == 0
    assert (manifest.verify(tmp_path / "run"), junit(tmp_path / "run")) == ([], {})
    assert notices[1][-1]["title"].endswith("(simulated)")


@LAUNCHERS
def test_a_closed_pipe_leaves_the_status_alone(tmp_path, notices, options, launcher):
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([*launcher, *options, "-k", "waits"], cwd=tmp_path, **streams) as process:
        process.stdout.readline()
        process.stdout.close()
        (tmp_path / "closed").touch()
    assert process.returncode == 0
    assert (manifest.verify(tmp_path / "run"), junit(tmp_path / "run")) == ([], {})
    assert notices[1][-1]["title"].endswith("(simulated)")
