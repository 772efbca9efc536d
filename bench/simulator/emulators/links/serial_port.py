"""A serial port on a pseudo-terminal. What arrives at another speed than the instrument's own is noise to it."""

import os
import select
import sys
import threading
from collections.abc import Callable

from bench.simulator.emulators.links.dialogue import LONGEST_LINE, Dialogue, HangUpError

BAUD_RATE = 19200
"""Not VISA's default, so that a client has to set its port."""
_OUTPUT_SPEED = 5
"""Its place among a terminal's attributes."""
_WAKE_S = 0.1


class SerialPort(threading.Thread):
    """Serves one device at `path` from `start` until `close`."""

    def __init__(self, new_dialogue: Callable[[], Dialogue]) -> None:
        if sys.platform == "win32":
            raise ValueError("a serial link needs a pseudo-terminal, which Windows does not have")
        import tty

        super().__init__(name="emulator serial port", daemon=True)
        # The client's end is held open too, or this one would fail between two clients.
        self._own_end, self._clients_end = os.openpty()
        tty.setraw(self._clients_end)
        os.set_blocking(self._own_end, False)
        self.path = os.ttyname(self._clients_end)
        self._new_dialogue = new_dialogue
        self._closing = False

    def run(self) -> None:
        import termios

        dialogue = self._new_dialogue()
        while not self._closing:
            if not select.select([self._own_end], [], [], _WAKE_S)[0]:
                continue
            received = os.read(self._own_end, LONGEST_LINE)
            if termios.tcgetattr(self._clients_end)[_OUTPUT_SPEED] != getattr(termios, f"B{BAUD_RATE}"):
                continue
            try:
                self._send(dialogue.hear(received))
            except HangUpError:  # A serial port has nothing to hang up: the client just gets no reply.
                dialogue = self._new_dialogue()

    def close(self) -> None:
        self._closing = True
        if self.is_alive():
            self.join()
        os.close(self._own_end)
        os.close(self._clients_end)

    def _send(self, reply: bytes) -> None:
        while reply and not self._closing:
            if select.select([], [self._own_end], [], _WAKE_S)[1]:
                reply = reply[os.write(self._own_end, reply) :]
