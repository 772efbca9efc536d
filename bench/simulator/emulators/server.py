"""The rack's network side: listening sockets, a thread for each client, and the faults that strike a link."""

import contextlib
import logging
import math
import selectors
import socket
import struct
import sys
import threading
from collections.abc import Sequence

from bench.simulator.emulators.device import Device
from bench.simulator.emulators.faults import REBOOT_S, Faults
from bench.simulator.ports import Time

HOST = "127.0.0.1"
_LONGEST_LINE = 1 << 16
_WAIT_SLICE_S = 0.25

_log = logging.getLogger(__name__)


class _HangUpError(Exception):
    """Ends a link, after sending `last_words`."""

    def __init__(self, last_words: bytes = b"") -> None:
        self.last_words = last_words


class Chassis:
    """The devices that share one mains switch, and so one schedule of faults."""

    def __init__(self, devices: Sequence[Device], faults: Faults) -> None:
        self.devices = devices
        self.faults = faults
        self.boots = 0
        self._up_at_s = -math.inf

    def is_up(self, now_s: float) -> bool:
        if self.faults.dead.reached(now_s):
            return False
        if self.faults.reboot.take(now_s):
            self.boots += 1
            self._up_at_s = now_s + REBOOT_S
            for device in self.devices:
                device.power_cycle()
        return now_s >= self._up_at_s


class _Link(threading.Thread):
    """One client's connection."""

    def __init__(self, connection: socket.socket, device: Device, chassis: Chassis, lock: threading.RLock) -> None:
        super().__init__(name=f"emulator {type(device).__name__}", daemon=True)
        self.connection = connection
        self._device = device
        self._chassis = chassis
        self._lock = lock
        self._boots = chassis.boots
        self._withheld = b""

    def run(self) -> None:
        try:
            self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._serve()
        except _HangUpError as hang_up:
            with contextlib.suppress(OSError):
                self.connection.sendall(hang_up.last_words)
        except OSError:
            pass
        except Exception:
            _log.exception("%s failed, and closed its link", self.name)
        finally:
            self._reset()

    def _serve(self) -> None:
        unfinished = b""
        while received := self.connection.recv(_LONGEST_LINE):
            *lines, unfinished = (unfinished + received).split(self._device.COMMAND_END)
            if len(unfinished) > _LONGEST_LINE:
                raise _HangUpError
            for line in lines:
                if reply := self._answer(line.decode("latin-1").strip()):
                    self.connection.sendall(reply)

    def _answer(self, line: str) -> bytes:
        if not line:
            return b""
        faults = self._chassis.faults
        with self._lock:
            now_s = self._device.now_s()
            if not self._chassis.is_up(now_s) or self._boots != self._chassis.boots:
                raise _HangUpError
            reply = self._device.respond(line)
            if faults.drop.take(now_s):
                raise _HangUpError(reply[: len(reply) // 2] if isinstance(reply, bytes) else b"")
            overdue, self._withheld = self._withheld, b""
            if reply is None:
                return overdue
            framed = (reply.encode("latin-1") if isinstance(reply, str) else reply) + self._device.REPLY_END
            if faults.late.take(now_s):
                self._withheld = framed
                return overdue
            return overdue + framed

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

    def listen(self, device: Device, chassis: Chassis, port: int) -> int:
        """Serve a device on this port, or on a free one for 0, and return the port."""
        listener = socket.create_server((HOST, port))
        self._sockets.append(listener)
        listener.setblocking(False)
        self._selector.register(listener, selectors.EVENT_READ, (listener, device, chassis))
        return int(listener.getsockname()[1])

    def start(self) -> None:
        self._doorman.start()

    def wait(self, duration_s: float) -> None:
        """Let time pass inside a command, without the lock, and in slices so that a real clock cannot delay `close`."""
        self.lock.release()
        try:
            while duration_s > 0:
                if self._closing:
                    raise _HangUpError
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
                listener, device, chassis = key.data
                with contextlib.suppress(OSError):
                    connection, _ = listener.accept()
                    connection.setblocking(True)
                    link = _Link(connection, device, chassis, self.lock)
                    self._links = [*(other for other in self._links if other.is_alive()), link]
                    link.start()
