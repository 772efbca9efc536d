"""Signals: the first stops the run in order, and none can cut short the making safe or the reports."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from bench.errors import RunStopped, ShutDown

_NAMES = {"SIGINT": "Ctrl-C", "SIGTERM": "SIGTERM", "SIGHUP": "SIGHUP", "SIGBREAK": "Ctrl-Break"}
_OF_A_SHUTDOWN = ("SIGTERM", "SIGHUP")


class Stopper:
    """Holds a signal back until `release`, when there is a bench to make safe, and ignores all after `shield`."""

    def __init__(self) -> None:
        self._listening = False
        self._held = ""

    def install(self) -> Callable[[], None]:
        """Take the signals over, and return the function that hands them back."""
        numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
        if threading.current_thread() is not threading.main_thread():
            numbers = []
        # Under nohup SIGHUP is ignored on purpose, so that the run outlasts its terminal.
        numbers = [each for each in numbers if each.name != "SIGHUP" or signal.getsignal(each) != signal.SIG_IGN]
        before = {number: signal.signal(number, self._handle) for number in numbers}

        def hand_back() -> None:
            for number, handler in before.items():
                signal.signal(number, handler)

        return hand_back

    def release(self) -> None:
        self._listening = not self._held
        if self._held:
            raise (ShutDown if self._held in _OF_A_SHUTDOWN else RunStopped)(f"stopped by {_NAMES[self._held]}")

    def shield(self) -> None:
        self._listening = False

    def _handle(self, number: int, frame: FrameType | None) -> None:
        self._held = self._held or signal.Signals(number).name
        if self._listening:
            self.release()


@contextmanager
def signals_held() -> Iterator[Stopper]:
    """A stopper that has the signals for the length of the block."""
    stopper = Stopper()
    hand_back = stopper.install()
    try:
        yield stopper
    finally:
        hand_back()
