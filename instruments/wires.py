"""Bytes to and from one VISA resource, each call bounded by a deadline on `time.monotonic`.

A wire raises `TimeoutError` at its deadline and another `OSError` for any other fault. It never calls VISA's `clear`
or `flush`: on a socket they do not stop a late reply, and they hang once the peer has closed.
"""

import contextlib
import importlib.util
import logging
import selectors
import socket
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol, TypeVar

T = TypeVar("T")

MAX_LINE_BYTES = 1 << 22
"""Longer than any trace in text; more than this without a line ending is rubbish."""
_RECEIVE_BYTES = 1 << 16
_MESSAGE_READ_BYTES = 1 << 14
"""Within one VISA read PyVISA-py takes the whole elapsed time off the timeout again for each VXI-11 chunk, so a large
read uses its timeout up in a fraction of a second."""
_LINE_ENDING = b"\r\n"
_BLOCK_END_S = 0.1
"""How long the line feed after a block is waited for, on a link that does not mark the end of a message."""
_WAKE_S = 0.2
"""Windows delivers Ctrl-C only between waits, so none is longer than this."""
_CLOSE_S = 1.0
_KEEPALIVE = {"TCP_KEEPIDLE": 60, "TCP_KEEPINTVL": 60, "TCP_KEEPCNT": 5}
_DTR_DSR_PORT = "serial.serialwin32"
"""The only one of PySerial's kinds of port that heeds DSR. The others take the setting and ignore it."""

_before_wait: ContextVar[Callable[[], None]] = ContextVar("before_wait", default=lambda: None)


class _Support(NamedTuple):
    """What PyVISA-py needs for one kind of address."""

    module: str
    package: str
    extra: str
    library: str


_SUPPORT = {
    "ASRL": _Support("serial", "pyserial", "serial", "PySerial"),
    "USB": _Support("usb", "pyusb", "usb", "libusb"),
    "GPIB": _Support("gpib_ctypes", "gpib-ctypes", "gpib", "linux-gpib or the adapter maker's GPIB library"),
}


class MissingSupportError(OSError):
    """An address cannot be opened for want of software on this computer."""


@dataclass(frozen=True)
class SerialPort:
    """The settings of a serial port, which must be those on the instrument's panel."""

    baud_rate: int = 9600
    data_bits: int = 8
    parity: Literal["none", "odd", "even"] = "none"
    stop_bits: int = 1
    flow_control: Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"] = "none"


class Wire(Protocol):
    def send(self, data: bytes, deadline_s: float) -> None: ...

    def read_line(self, deadline_s: float) -> bytes:
        """Everything up to and including the next line feed."""

    def read_into(self, target: memoryview, deadline_s: float) -> None:
        """Fill the target, whatever the bytes are."""

    def read_block_end(self, deadline_s: float) -> bytes:
        """What follows a block's payload: a line ending, or nothing. One that comes late is dropped."""

    def read_if_any(self, quiet_s: float, deadline_s: float) -> bytes:
        """One byte or more, or nothing if none comes in `quiet_s`."""

    def close(self) -> None: ...


@contextlib.contextmanager
def before_each_wait(action: Callable[[], None]) -> Iterator[None]:
    """Within this block, and on this thread, the wires call an action before each of their short waits."""
    token = _before_wait.set(action)
    try:
        yield
    finally:
        _before_wait.reset(token)


def is_serial(address: str) -> bool:
    return address.upper().startswith("ASRL")


def open_wire(address: str, backend: str, timeout_s: float, serial_port: SerialPort | None = None) -> Wire:
    """Open any VISA resource. PyVISA-py's raw sockets get the fast wire, all others the plain one."""
    resource = open_resource(address, backend, timeout_s)
    session = getattr(resource.visalib, "sessions", {}).get(resource.session)
    interface = getattr(session, "interface", None)
    try:
        if serial_port is not None:
            _check_flow_control(serial_port, interface)
            _within(time.monotonic() + timeout_s, lambda: _set_serial_port(resource, serial_port))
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
    try:
        return _within(time.monotonic() + timeout_s, lambda: manager.open_resource(address, open_timeout=timeout_ms))
    except OSError as error:
        if backend == "@py":
            _check_support(address, str(error))
        raise


def _check_support(address: str, problem: str) -> None:
    for prefix, support in _SUPPORT.items():
        if not address.upper().startswith(prefix):
            continue
        if importlib.util.find_spec(support.module) is None:
            raise MissingSupportError(
                f'this address needs {support.package}: pip install "epirb-bench[{support.extra}]"'
            )
        if "install" in problem.lower():
            raise MissingSupportError(f"this address needs {support.library} on this computer ({problem})")


def _check_flow_control(port: SerialPort, interface: object) -> None:
    """Refuse a handshake that PyVISA-py would not carry out. Under a vendor's VISA there is no `interface`."""
    if port.flow_control == "dtr-dsr" and interface is not None and type(interface).__module__ != _DTR_DSR_PORT:
        raise MissingSupportError(
            "flow_control is dtr-dsr, which PyVISA-py carries out only on a COM port of Windows. "
            "Choose rts-cts, xon-xoff or none, here and on the instrument's panel, or a vendor's VISA as visa_backend"
        )


def _set_serial_port(resource: Any, port: SerialPort) -> None:
    from pyvisa.constants import ControlFlow, Parity, StopBits

    resource.baud_rate = port.baud_rate
    resource.data_bits = port.data_bits
    resource.parity = Parity[port.parity]
    resource.stop_bits = StopBits.two if port.stop_bits == 2 else StopBits.one
    resource.flow_control = ControlFlow[port.flow_control.replace("-", "_")]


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
        self._ending_may_follow = False

    def send(self, data: bytes, deadline_s: float) -> None:
        # Nothing is owed between exchanges. A write to a closed peer would report success.
        if stray := self._unread or (self._receive(deadline_s) if self._selector.select(0) else b""):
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
            check_reply_length(data)
            data += self._receive(deadline_s)
        self._unread = data[end:]
        return data[:end]

    def read_into(self, target: memoryview, deadline_s: float) -> None:
        while not self._unread and 0 < len(target) < _RECEIVE_BYTES:
            self._unread = self._receive(deadline_s)
        filled = min(len(self._unread), len(target))
        target[:filled], self._unread = self._unread[:filled], self._unread[filled:]
        while filled < len(target):
            self._await_data(deadline_s)
            filled += self._socket.recv_into(target[filled:]) or _peer_closed()

    def read_block_end(self, deadline_s: float) -> bytes:
        if not self._unread and not self._selector.select(_BLOCK_END_S):
            self._ending_may_follow = True
            return b""
        return self.read_line(deadline_s)

    def read_if_any(self, quiet_s: float, deadline_s: float) -> bytes:
        if not self._unread and self._selector.select(quiet_s):
            return self._receive(deadline_s)
        data, self._unread = self._unread, b""
        return data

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
        data: bytes = self._socket.recv(_RECEIVE_BYTES) or _peer_closed()
        if self._ending_may_follow:
            self._ending_may_follow, data = data == b"\r", data.lstrip(_LINE_ENDING)
        return data

    def _await_data(self, deadline_s: float) -> None:
        while not self._selector.select(_next_wait_s(deadline_s)):
            pass


class VisaWire:
    """Plain PyVISA calls. A backend's timeout restarts with each byte, so the deadline is kept from outside."""

    def __init__(self, resource: Any) -> None:
        self._resource = resource
        # GPIB, USB, VXI-11 and HiSLIP mark the end of a message themselves; a stream has only its line feed.
        self._is_stream = is_serial(resource.resource_name) or resource.resource_name.endswith("::SOCKET")
        self._unread = b""
        self._message_ended = self._ending_may_follow = False

    def send(self, data: bytes, deadline_s: float) -> None:
        self._unread, self._message_ended = b"", False
        if self._call(deadline_s, None, lambda: self._resource.write_raw(data)) < len(data):
            raise ConnectionError("the command was sent only in part")

    def read_line(self, deadline_s: float) -> bytes:
        self._drop_late_ending(deadline_s)
        data, self._unread = self._unread, b""
        while not data.endswith(b"\n") and (self._is_stream or not data):
            check_reply_length(data)
            data += self._call(deadline_s, "\n", self._resource.read_raw)
        return data

    def read_into(self, target: memoryview, deadline_s: float) -> None:
        self._drop_late_ending(deadline_s)
        if (missing := len(target) - len(self._unread)) > 0:
            read = self._read_stream if self._is_stream else self._read_message
            self._unread += self._call(deadline_s, "", lambda: read(missing, deadline_s))
        if len(self._unread) < len(target):
            raise ConnectionError("the block is shorter than its header says")
        target[:], self._unread = self._unread[: len(target)], self._unread[len(target) :]

    def read_block_end(self, deadline_s: float) -> bytes:
        self._unread = self.read_if_any(_BLOCK_END_S, deadline_s)
        if self._unread:
            return self.read_line(deadline_s)
        self._ending_may_follow = self._is_stream
        return b""

    def read_if_any(self, quiet_s: float, deadline_s: float) -> bytes:
        if self._unread or self._message_ended:
            data, self._unread = self._unread, b""
            return data
        # VISA itself must time out here, or a thread left behind would take the next reply.
        try:
            return self._call(deadline_s, "", lambda: self._read_stream(1, time.monotonic() + quiet_s))
        except TimeoutError:
            _next_wait_s(deadline_s)
            return b""

    def close(self) -> None:
        _close(self._resource)

    def _read_stream(self, count: int, deadline_s: float) -> bytes:
        self._resource.timeout = _timeout_ms(deadline_s)
        return bytes(self._resource.read_bytes(count, chunk_size=count))

    def _read_message(self, count: int, deadline_s: float) -> bytes:
        """At least `count` bytes, unless the message ends. The last read asks for more, to show whether it does."""
        from pyvisa.constants import StatusCode

        data, resource = bytearray(), self._resource
        with resource.ignore_warning(StatusCode.success_max_count_read, StatusCode.success_device_not_present):
            while (missing := count - len(data)) > 0 and not self._message_ended:
                _next_wait_s(deadline_s)
                size = _MESSAGE_READ_BYTES if missing > _MESSAGE_READ_BYTES else missing + len(_LINE_ENDING) + 1
                piece, _status = resource.visalib.read(resource.session, size)
                self._message_ended = len(piece) < size
                data += piece
        return bytes(data)

    def _drop_late_ending(self, deadline_s: float) -> None:
        while self._ending_may_follow:
            byte = self._call(deadline_s, "", lambda: self._read_stream(1, deadline_s))
            self._ending_may_follow, self._unread = byte == b"\r", byte.lstrip(_LINE_ENDING)

    def _call(self, deadline_s: float, termination: str | None, action: Callable[[], T]) -> T:
        def timed() -> T:
            self._resource.timeout = _timeout_ms(deadline_s)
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


def _timeout_ms(deadline_s: float) -> int:
    return max(1, round((deadline_s - time.monotonic()) * 1000))


def _next_wait_s(deadline_s: float) -> float:
    _before_wait.get()()
    left_s = deadline_s - time.monotonic()
    if left_s <= 0:
        raise TimeoutError
    return min(left_s, _WAKE_S)


def check_reply_length(data: bytes) -> None:
    if len(data) > MAX_LINE_BYTES:
        raise ConnectionError("the reply has no end")


def _peer_closed() -> Any:
    raise ConnectionError("the instrument closed the connection")
