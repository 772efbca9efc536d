"""Signals: the first stops the run in order, and none can cut short the making safe."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_NAMES = {"SIGINT": "Ctrl-C", "SIGTERM": "SIGTERM", "SIGHUP": "SIGHUP", "SIGBREAK": "Ctrl-Break"}


class RunStopped(KeyboardInterrupt):
    """Ends the run, with the reason. Nothing that handles ordinary errors catches it."""


class Stopper:
    def __init__(self) -> None:
        self._shielded = False

    def shield(self) -> None:
        """Ignore signals from now on, since the run is ending already."""
        self._shielded = True

    @contextmanager
    def handling(self) -> Iterator[None]:
        numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
        if threading.current_thread() is not threading.main_thread():
            numbers = []
        # Under nohup SIGHUP is ignored on purpose, so that the run outlasts its terminal.
        numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
        before = {number: signal.signal(number, self._handle) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if not self._shielded:
            self._shielded = True
            raise RunStopped(f"stopped by {_NAMES[signal.Signals(number).name]}")
