"""Keeping the computer awake: while it sleeps, the beacon transmits and nothing is observed."""

import ctypes
import select
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

_ES_CONTINUOUS, _ES_SYSTEM_REQUIRED = 0x80000000, 0x00000001
_INHIBITORS = {
    "linux": ["systemd-inhibit", "--what=sleep", "--mode=block", "--who=EPIRB Bench", "--why=A beacon is under test"],
    "darwin": ["caffeinate", "-i", "-s"],
}
"""Programs that hold sleep off for as long as the command that they are given runs."""
_PATIENCE_S = 5.0
"""An inhibitor starts and ends in milliseconds, unless it waits for somebody to authorize it."""


@contextmanager
def kept_awake(warn: Callable[[str], None]) -> Iterator[None]:
    """Hold sleep off, or warn that this cannot be done. The hold ends with the process, however that ends."""
    with ExitStack() as stack:
        try:
            _hold_sleep_off(stack)
        except OSError as error:
            warn(f"Warning: the computer cannot be kept awake ({error}). Switch sleep off in its power settings.")
        yield


def _hold_sleep_off(stack: ExitStack) -> None:
    if sys.platform == "win32":
        set_state = ctypes.windll.kernel32.SetThreadExecutionState
        if not set_state(ctypes.c_uint32(_ES_CONTINUOUS | _ES_SYSTEM_REQUIRED)):
            raise OSError("Windows refused the request")
        stack.callback(set_state, ctypes.c_uint32(_ES_CONTINUOUS))
    elif sys.platform in _INHIBITORS:
        _start_inhibitor(_INHIBITORS[sys.platform], stack)
    else:
        raise OSError(f"no way is known on {sys.platform}")


def _start_inhibitor(command: list[str], stack: ExitStack) -> None:
    """Run `cat` under the inhibitor. Its echo shows that the hold was granted, and it ends when our pipe closes."""
    # In a session of its own it gets neither Ctrl-C nor a hang-up, and cannot ask for a password at the terminal.
    inhibitor = subprocess.Popen(
        [*command, "cat"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        bufsize=0,
        start_new_session=True,
    )
    stack.callback(_end, inhibitor)
    assert inhibitor.stdin is not None
    assert inhibitor.stdout is not None
    with suppress(BrokenPipeError):  # It has refused already, and its reason is read next.
        inhibitor.stdin.write(b"granted\n")
    answered = select.select([inhibitor.stdout], [], [], _PATIENCE_S)[0]
    answer = inhibitor.stdout.readline().decode(errors="replace").strip() if answered else ""
    if answer != "granted":
        raise OSError(f"{command[0]}: {answer or 'no answer'}")


def _end(inhibitor: subprocess.Popen[bytes]) -> None:
    with inhibitor:
        try:
            inhibitor.communicate(timeout=_PATIENCE_S)
        except subprocess.TimeoutExpired:
            inhibitor.kill()
