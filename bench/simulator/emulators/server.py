"""The rack's network side: listening sockets, and a thread for each client."""

import contextlib
import logging
import selectors
import socket
import struct
import sys
import threading
from collections.abc import Callable

from bench.simulator.emulators.links.dialogue import Dialogue, HangUpError
from bench.simulator.ports import Time

Protocol = Callable[[socket.socket, Dialogue], None]
"""Serves one connection until it ends."""

HOST = "127.0.0.1"
_WAIT_SLICE_S = 0.25

_log = logging.getLogger(__name__)


class _Link(threading.Thread):
    """One client's connection."""

    def __init__(self, connection: socket.socket, protocol: Protocol, dialogue: Dialogue) -> None:
        super().__init__(name=f"emulator {type(dialogue.device).__name__}", daemon=True)
        self.connection = connection
        self._protocol = protocol
        self._dialogue = dialogue

    def run(self) -> None:
        try:
            self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._protocol(self.connection, self._dialogue)
        except (HangUpError, OSError):
            pass
        except Exception:
            _log.exception("%s failed, and closed its link", self.name)
        finally:
            self._reset()

    def _reset(self) -> None:
        """Close with a reset, which the client notices at once and which leaves no port in TIME_WAIT."""
        linger = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
        with contextlib.suppress(OSError):
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
        self.connection.close()


class Server:
    """Accepts clients for any number of devices, each on its own port."""

    def __init__(self, clock: Time) -> None:
        self.lock = threading.RLock()
        self._clock = clock
        self._selector = selectors.DefaultSelector()
        self._bell, self._clapper = socket.socketpair()
        self._selector.register(self._bell, selectors.EVENT_READ)
        self._sockets = [self._bell]
        self._links: list[_Link] = []
        self._closing = False
        self._doorman = threading.Thread(target=self._accept, name="emulator rack", daemon=True)

    def listen(self, protocol: Protocol, new_dialogue: Callable[[], Dialogue], port: int) -> int:
        """Serve a device on this port, or on a free one for 0, and return the port."""
        listener = socket.create_server((HOST, port))
        self._sockets.append(listener)
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ, (listener, protocol, new_dialogue))
        return int(listener.getsockname()[1])

    def start(self) -> None:
        self._doorman.start()

    def wait(self, duration_s: float) -> None:
        """Let time pass inside a command, without the lock, and in slices so that a real clock cannot delay `close`."""
        if duration_s <= 0:
            return
        self.lock.release()
        try:
            while duration_s > 0:
                if self._closing:
                    raise HangUpError
                self._clock.sleep(min(duration_s, _WAIT_SLICE_S))
                duration_s -= _WAIT_SLICE_S
        finally:
            self.lock.acquire()

    def close(self) -> None:
        if self._closing:
            return
        self._closing = True
        self._clapper.close()
        if self._doorman.is_alive():
            self._doorman.join()
        self._selector.close()
        for listener in self._sockets:
            listener.close()
        for link in self._links:
            with contextlib.suppress(OSError):
                link.connection.shutdown(socket.SHUT_RDWR)
        for link in self._links:
            link.join()

    def _accept(self) -> None:
        while True:
            for key, _ in self._selector.select():
                if key.data is None:
                    return
                listener, protocol, new_dialogue = key.data
                with contextlib.suppress(OSError):
                    connection, _ = listener.accept()
                    connection.setblocking(True)
                    link = _Link(connection, protocol, new_dialogue())
                    self._links = [*(other for other in self._links if other.is_alive()), link]
                    link.start()
