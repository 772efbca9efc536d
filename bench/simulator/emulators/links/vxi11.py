"""The core channel of VXI-11, as ONC RPC over TCP. There is no port mapper: a client is given the port."""

import select
import socket
import struct

from bench.simulator.emulators.links.dialogue import LONGEST_LINE, Dialogue, HangUpError, receive

CHUNK_BYTES = 1 << 14
"""The most that one read hands over, as on a LAN to GPIB gateway."""

_LAST_FRAGMENT = 1 << 31
_CALL, _REPLY = 0, 1
_SUCCESS, _NO_PROGRAM, _NO_PROCEDURE, _GARBAGE = 0, 1, 3, 4
_CORE_PROGRAM = 0x0607AF
_PING, _CREATE_LINK, _WRITE, _READ, _READ_STATUS, _CLEAR, _DESTROY_LINK = 0, 10, 11, 12, 13, 15, 23
_WITHOUT_EFFECT = (16, 17, 18, 19)  # Remote, local, lock, unlock.
_NO_ERROR, _NOT_ACCESSIBLE, _INVALID_LINK, _TIMED_OUT = 0, 3, 4, 15
_END_FLAG, _TERMINATOR_FLAG = 8, 128
_COUNT_REACHED, _TERMINATOR_READ, _END_READ = 1, 2, 4
_MESSAGE_AVAILABLE = 16
_LINK = 1
_DEVICE_NAME = b"inst0"


def serve_vxi11(connection: socket.socket, dialogue: Dialogue) -> None:
    channel = _CoreChannel(connection, dialogue)
    while True:
        try:
            call = _Arguments(_receive_record(connection))
            call_id, kind, _rpc_version, program, _version, procedure = call.numbers(6)
            for _ in ("credentials", "verifier"):
                call.numbers(1)
                call.data()
        except struct.error:
            raise HangUpError from None
        if kind != _CALL:
            raise HangUpError
        try:
            result = channel.carry_out(procedure, call) if program == _CORE_PROGRAM else _pack(_NO_PROGRAM)
        except struct.error:
            result = _pack(_GARBAGE)
        reply = _pack(call_id, _REPLY, 0, 0, 0) + result  # Accepted, with an empty verifier.
        connection.sendall(_pack(_LAST_FRAGMENT | len(reply)) + reply)


class _Arguments:
    """The XDR fields of a call, taken in their order."""

    def __init__(self, record: bytes) -> None:
        self._record, self._at = record, 0

    def numbers(self, count: int) -> tuple[int, ...]:
        values = struct.unpack_from(f"!{count}I", self._record, self._at)
        self._at += 4 * count
        return values

    def data(self) -> bytes:
        (size,) = self.numbers(1)
        (data,) = struct.unpack_from(f"{size}s", self._record, self._at)
        self._at += size + -size % 4
        return bytes(data)


class _CoreChannel:
    """One client's link to the device, and the reply that it has yet to read."""

    def __init__(self, connection: socket.socket, dialogue: Dialogue) -> None:
        self._connection, self._dialogue = connection, dialogue
        self._linked = False
        self._unread = memoryview(b"")

    def carry_out(self, procedure: int, call: _Arguments) -> bytes:
        """The RPC status and the procedure's results."""
        if procedure == _PING:
            return _pack(_SUCCESS)
        if procedure == _CREATE_LINK:
            call.numbers(3)  # The client's id, whether to lock, and how long to wait for the lock.
            self._linked = call.data().lower() == _DEVICE_NAME
            return _pack(_SUCCESS, _NO_ERROR if self._linked else _NOT_ACCESSIBLE, _LINK, 0, LONGEST_LINE)
        results = {_WRITE: 1, _READ: 2, _READ_STATUS: 1} | dict.fromkeys((_CLEAR, _DESTROY_LINK, *_WITHOUT_EFFECT), 0)
        if procedure not in results:
            return _pack(_NO_PROCEDURE)
        if call.numbers(1) != (_LINK,) or not self._linked:
            return _pack(_SUCCESS, _INVALID_LINK, *[0] * results[procedure])
        if procedure == _WRITE:
            return self._write(call)
        if procedure == _READ:
            return self._read(call)
        if procedure == _READ_STATUS:
            return _pack(_SUCCESS, _NO_ERROR, _MESSAGE_AVAILABLE if self._unread else 0)
        if procedure in (_CLEAR, _DESTROY_LINK):
            self._unread, self._linked = memoryview(b""), procedure == _CLEAR
        return _pack(_SUCCESS, _NO_ERROR)

    def _write(self, call: _Arguments) -> bytes:
        """A new command discards a reply that was not read."""
        _timeout_ms, _lock_timeout_ms, flags = call.numbers(3)
        data = call.data()
        self._unread = memoryview(self._dialogue.hear(data, end=bool(flags & _END_FLAG)))
        return _pack(_SUCCESS, _NO_ERROR, len(data))

    def _read(self, call: _Arguments) -> bytes:
        """A timeout of zero is taken at its word."""
        count, timeout_ms, _lock_timeout_ms, flags, terminator = call.numbers(5)
        if not self._unread or not timeout_ms:
            select.select([self._connection], [], [], timeout_ms / 1000)  # A client that goes away ends the wait.
            return _pack(_SUCCESS, _TIMED_OUT, 0, 0)
        data, reason = bytes(self._unread[: min(count, CHUNK_BYTES)]), 0
        if flags & _TERMINATOR_FLAG and (length := data.find(terminator & 0xFF) + 1):
            data, reason = data[:length], _TERMINATOR_READ
        self._unread = self._unread[len(data) :]
        reason |= (_COUNT_REACHED if len(data) == count else 0) | (0 if self._unread else _END_READ)
        return _pack(_SUCCESS, _NO_ERROR, reason, len(data)) + data + bytes(-len(data) % 4)


def _pack(*numbers: int) -> bytes:
    return struct.pack(f"!{len(numbers)}I", *numbers)


def _receive_record(connection: socket.socket) -> bytes:
    record, mark = b"", 0
    while not mark & _LAST_FRAGMENT:
        (mark,) = struct.unpack("!I", receive(connection, 4))
        record += receive(connection, mark & ~_LAST_FRAGMENT)
        if len(record) > 2 * LONGEST_LINE:
            raise HangUpError
    return record
