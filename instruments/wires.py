"""Bytes to and from one VISA resource, each call bounded by a deadline on `time.monotonic`.

A wire raises `TimeoutError` at its deadline and another `OSError` for any other fault. It never calls VISA's `clear`
or `flush`: on a socket they do not stop a late reply, and they hang once the peer has closed.
"""

import contextlib
import logging
import selectors
import socket
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

T = TypeVar("T")

MAX_LINE_BYTES = 1 << 22
"""Longer than any trace in text; more than this without a line ending is rubbish."""
_RECEIVE_BYTES = 1 << 16
_WAKE_S = 0.2
"""Windows delivers Ctrl-C only between waits, so none is longer than this."""
_CLOSE_S = 1.0
_KEEPALIVE = {"TCP_KEEPIDLE": 60, "TCP_KEEPINTVL": 60, "TCP_KEEPCNT": 5}


class Wire(Protocol):
    def send(self, data: bytes, deadline_s: float) -> None: ...

    def read_line(self, deadline_s: float) -> bytes:
        """Everything up to and including the next line feed."""

    def read_into(self, target: memoryview, deadline_s: float) -> None:
        """Fill the target, whatever the bytes are."""

    def close(self) -> None: ...


def open_wire(address: str, backend: str, timeout_s: float) -> Wire:
    """Open any VISA resource. PyVISA-py's raw sockets get the fast wire, all others the plain one."""
    resource = open_resource(address, backend, timeout_s)
    session = getattr(resource.visalib, "sessions", {}).get(resource.session)
    interface = getattr(session, "interface", None)
    try:
        return SocketWire(resource, interface) if isinstance(interface, socket.socket) else VisaWire(resource)
    except BaseException:
        _close(resource)
        raise


def open_resource(address: str, backend: str, timeout_s: float) -> Any:
    import pyvisa

    # At DEBUG, PyVISA logs every few bytes of a block.
    logger = logging.getLogger("pyvisa")
    logger.setLevel(max(logger.level, logging.INFO))
    with warnings.catch_warnings():
        # A missing GPIB library is announced on every bench; a GPIB address that needs it fails with its own message.
        warnings.filterwarnings("ignore", "GPIB library not found")
        manager = _within(float("inf"), lambda: pyvisa.ResourceManager(backend))
    timeout_ms = max(1, round(timeout_s * 1000))
    return _within(time.monotonic() + timeout_s, lambda: manager.open_resource(address, open_timeout=timeout_ms))


class SocketWire:
    """Works on the socket under a PyVISA-py session, which is slow, spins on a closed peer and keeps no deadline."""

    def __init__(self, resource: Any, interface: socket.socket) -> None:
        if code := interface.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise ConnectionError(f"the connection was refused or the host is unreachable (system error {code})")
        interface.setblocking(False)
        interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        interface.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEPALIVE.items():
            with contextlib.suppress(AttributeError, OSError):
                interface.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        self._resource = resource
        self._socket = interface
        self._selector = selectors.DefaultSelector()
        self._selector.register(interface, selectors.EVENT_READ)
        self._unread = b""

    def send(self, data: bytes, deadline_s: float) -> None:
        # Nothing is owed between exchanges. A write to a closed peer would report success.
        if self._unread or self._selector.select(0):
            stray = self._unread or self._receive(deadline_s)
            raise ConnectionError(f"the instrument sent {stray[:40]!r} unasked")
        sent = self._send_some(data)
        while sent < len(data):
            with selectors.DefaultSelector() as writable:
                writable.register(self._socket, selectors.EVENT_WRITE)
                writable.select(_next_wait_s(deadline_s))
            sent += self._send_some(memoryview(data)[sent:])

    def read_line(self, deadline_s: float) -> bytes:
        data = self._unread
        while not (end := data.find(b"\n") + 1):
            _check_line_length(data)
            data += self._receive(deadline_s)
        self._unread = data[end:]
        return data[:end]

    def read_into(self, target: memoryview, deadline_s: float) -> None:
        if not self._unread and len(target) < _RECEIVE_BYTES:
            self._unread = self._receive(deadline_s)
        filled = min(len(self._unread), len(target))
        target[:filled], self._unread = self._unread[:filled], self._unread[filled:]
        while filled < len(target):
            self._await_data(deadline_s)
            filled += self._socket.recv_into(target[filled:]) or _peer_closed()

    def close(self) -> None:
        self._selector.close()
        _close(self._resource)

    def _send_some(self, data: bytes | memoryview) -> int:
        try:
            return self._socket.send(data)
        except BlockingIOError:
            return 0

    def _receive(self, deadline_s: float) -> bytes:
        self._await_data(deadline_s)
        return self._socket.recv(_RECEIVE_BYTES) or _peer_closed()

    def _await_data(self, deadline_s: float) -> None:
        while not self._selector.select(_next_wait_s(deadline_s)):
            pass


class VisaWire:
    """Plain PyVISA calls. A backend's timeout restarts with each byte, so the deadline is kept from outside."""

    def __init__(self, resource: Any) -> None:
        self._resource = resource
        # GPIB, USB, VXI-11 and HiSLIP mark the end of a message themselves; a stream has only its line feed.
        self._is_stream = resource.resource_name.startswith("ASRL") or resource.resource_name.endswith("::SOCKET")

    def send(self, data: bytes, deadline_s: float) -> None:
        if self._call(deadline_s, None, lambda: self._resource.write_raw(data)) < len(data):
            raise ConnectionError("the command was sent only in part")

    def read_line(self, deadline_s: float) -> bytes:
        data = b""
        while not data.endswith(b"\n") and (self._is_stream or not data):
            _check_line_length(data)
            data += self._call(deadline_s, "\n", self._resource.read_raw)
        return data

    def read_into(self, target: memoryview, deadline_s: float) -> None:
        count = len(target)
        target[:] = self._call(deadline_s, "", lambda: self._resource.read_bytes(count, chunk_size=count))

    def close(self) -> None:
        _close(self._resource)

    def _call(self, deadline_s: float, termination: str | None, action: Callable[[], T]) -> T:
        def timed() -> T:
            self._resource.timeout = max(1, round((deadline_s - time.monotonic()) * 1000))
            if termination is not None and termination != self._resource.read_termination:
                self._resource.read_termination = termination
            return action()

        return _within(deadline_s, timed)


def _within(deadline_s: float, action: Callable[[], T]) -> T:
    """Run a VISA call on a thread that is left behind if it overruns. Backends raise anything; it becomes OSError."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(action())
        except Exception as error:
            timed_out = getattr(error, "abbreviation", "") == "VI_ERROR_TMO"
            outcome.set_exception(TimeoutError() if timed_out else OSError(" ".join(str(error).split())))

    thread = threading.Thread(target=run, name="visa-call", daemon=True)
    thread.start()
    while not outcome.done():
        thread.join(_next_wait_s(deadline_s))
    return outcome.result()


def _close(resource: Any) -> None:
    with contextlib.suppress(OSError):
        _within(time.monotonic() + _CLOSE_S, resource.close)


def _next_wait_s(deadline_s: float) -> float:
    left_s = deadline_s - time.monotonic()
    if left_s <= 0:
        raise TimeoutError
    return min(left_s, _WAKE_S)


def _check_line_length(data: bytes) -> None:
    if len(data) > MAX_LINE_BYTES:
        raise ConnectionError("the reply has no end")


def _peer_closed() -> Any:
    raise ConnectionError("the instrument closed the connection")
