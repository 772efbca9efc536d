"""HiSLIP 1.0 in its synchronized mode. A client opens two connections to one port, and says first which is which."""

import socket
import struct
from typing import NamedTuple

from bench.simulator.emulators.links.dialogue import LONGEST_LINE, Dialogue, HangUpError, receive

_HEADER = struct.Struct("!2sBBIQ")
_PROLOGUE = b"HS"
_INITIALIZE, _INITIALIZED, _FATAL_ERROR, _ERROR = 0, 1, 2, 3
_DATA, _DATA_END, _CLEAR_COMPLETE, _CLEAR_ACKNOWLEDGE = 6, 7, 8, 9
_MESSAGE_SIZE, _MESSAGE_SIZE_ANSWER, _ASYNC_INITIALIZE, _ASYNC_INITIALIZED = 15, 16, 17, 18
_PLAIN_ANSWERS = {10: 11, 19: 23, 21: 22, 24: 25}
"""Remote or local, device clear, status and lock information, each with the answer that is empty here."""
_UNKNOWN_MESSAGE, _BAD_INITIALIZATION = 1, 3
_VERSION, _SESSION = 0x0100, 1
_SUB_ADDRESS = b"hislip0"
_REPLY_PIECE_BYTES = 1 << 16


class _Message(NamedTuple):
    kind: int
    control: int = 0
    parameter: int = 0
    payload: bytes = b""


def serve_hislip(connection: socket.socket, dialogue: Dialogue) -> None:
    first = _receive(connection)
    if first.kind == _ASYNC_INITIALIZE:
        _send(connection, _Message(_ASYNC_INITIALIZED))
        _serve_control(connection)
    elif first.kind == _INITIALIZE and first.payload.lower() in (b"", _SUB_ADDRESS):
        _send(connection, _Message(_INITIALIZED, parameter=_VERSION << 16 | _SESSION))
        _serve_data(connection, dialogue)
    else:
        _send(connection, _Message(_FATAL_ERROR, _BAD_INITIALIZATION))


def _serve_data(connection: socket.socket, dialogue: Dialogue) -> None:
    while True:
        message = _receive(connection)
        if message.kind in (_DATA, _DATA_END):
            reply = dialogue.hear(message.payload, end=message.kind == _DATA_END)
            for start in range(0, len(reply), _REPLY_PIECE_BYTES):
                stop = start + _REPLY_PIECE_BYTES
                kind = _DATA if stop < len(reply) else _DATA_END
                _send(connection, _Message(kind, parameter=message.parameter, payload=reply[start:stop]))
        elif message.kind == _CLEAR_COMPLETE:
            _send(connection, _Message(_CLEAR_ACKNOWLEDGE))
        else:
            _send(connection, _Message(_ERROR, _UNKNOWN_MESSAGE))


def _serve_control(connection: socket.socket) -> None:
    while True:
        kind = _receive(connection).kind
        if kind == _MESSAGE_SIZE:
            _send(connection, _Message(_MESSAGE_SIZE_ANSWER, payload=struct.pack("!Q", LONGEST_LINE)))
        elif kind in _PLAIN_ANSWERS:
            _send(connection, _Message(_PLAIN_ANSWERS[kind]))
        else:
            _send(connection, _Message(_ERROR, _UNKNOWN_MESSAGE))


def _receive(connection: socket.socket) -> _Message:
    prologue, kind, control, parameter, size = _HEADER.unpack(receive(connection, _HEADER.size))
    if prologue != _PROLOGUE:
        raise HangUpError
    return _Message(kind, control, parameter, receive(connection, size))


def _send(connection: socket.socket, message: _Message) -> None:
    header = _HEADER.pack(_PROLOGUE, message.kind, message.control, message.parameter, len(message.payload))
    connection.sendall(header + message.payload)
