"""Waiting for the operator: saying so to whoever is away, and watching the bench meanwhile."""

import select
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from bench.control.operator import TerminalOperator
from bench.control.station import POLL_EVERY_S
from bench.run.session import Session

NOTICE_AFTER_S = 20.0
"""Somebody who has answered within this time is at the bench, and needs no notice."""
AWAY_AFTER_S = 120.0
"""After this long without an answer, a timed action is asked for only once the operator is back."""
_TICK_S = 0.5
_COME_BACK = "Come to the bench: the next step is timed from your key press."


def _is_timed(action: str, value: str | float | None) -> bool:
    """Whether the moment of the key press enters a measurement."""
    return action in ("self-test", "cancel") or (action, value) in (("switch", "on"), ("gnss", "on"), ("hold", None))


class AwaitedOperator(TerminalOperator):
    """The person at the terminal, who may be elsewhere when a question comes."""

    session: Session
    """Set before the first question."""

    def __init__(self, terminal: Callable[[], AbstractContextManager[None]]) -> None:
        super().__init__(terminal)
        self._answered_s = time.monotonic()
        self._timed = False

    def do(self, action: str, value: str | float | None, instruction: str) -> None:
        if _is_timed(action, value) and time.monotonic() > self._answered_s + AWAY_AFTER_S:
            super().do("confirm", None, _COME_BACK)
        self._timed = _is_timed(action, value)
        try:
            super().do(action, value, instruction)
        finally:
            self._timed = False

    def read_line(self, prompt: str) -> str:
        session = self.session
        print(prompt, end="", flush=True)
        session.question = " ".join(prompt.split()).removesuffix(":")
        try:
            self._wait_for_a_line()
        finally:
            session.question = ""
        self._answered_s = time.monotonic()
        line = input()
        if not self._timed:
            session.station.checkpoint()
        return line

    def _wait_for_a_line(self) -> None:
        session, station = self.session, self.session.station
        noticed, beat_s = False, time.monotonic()
        station.checkpoint()
        while not _typed_within(_TICK_S):
            if not noticed and time.monotonic() >= self._answered_s + NOTICE_AFTER_S:
                noticed = True
                session.notices.send("EPIRB bench: the operator is needed", session.question)
            # An instrument can take seconds to answer, which would blur the moment of a timed action.
            if not self._timed:
                station.poll_if_due()
            if time.monotonic() >= beat_s + POLL_EVERY_S:
                beat_s = time.monotonic()
                station.checkpoint()
            if station.clock.now_s() > station.until_s:
                station.poll()  # Ends the run.


def _typed_within(duration_s: float) -> bool:
    if sys.platform == "win32":
        import msvcrt

        end_s = time.monotonic() + duration_s
        while not msvcrt.kbhit() and time.monotonic() < end_s:
            time.sleep(0.02)
        return bool(msvcrt.kbhit())
    return bool(select.select([sys.stdin], [], [], duration_s)[0])
