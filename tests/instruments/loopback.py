"""A scripted instrument on 127.0.0.1, for the faults that live in timing and framing."""

import contextlib
import socket
import threading
import time


class RealTimer:
    now_s = staticmethod(time.monotonic)
    sleep = staticmethod(time.sleep)


def block(payload):
    size = str(len(payload)).encode()
    return b"#%d%b%b\n" % (len(size), size, payload)


class Loopback:
    """`replies` maps a command to bytes, or to a function that is given the connection.

    A command given as text is a line. One given as bytes is matched as it stands, and needs no ending.
    """

    def __init__(self, replies, greeting=b""):
        self.replies = replies
        self.greeting = greeting
        self.received = []
        self.stopping = threading.Event()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.address = f"TCPIP::127.0.0.1::{self.port}::SOCKET"
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()

    def close(self):
        self.stopping.set()
        socket.create_connection(("127.0.0.1", self.port)).close()
        self._acceptor.join()
        self._listener.close()

    def _accept(self):
        while not self.stopping.is_set():
            connection, _ = self._listener.accept()
            threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with contextlib.suppress(OSError), connection, connection.makefile("rb") as stream:
            connection.sendall(self.greeting)
            while command := self._next_command(stream):
                self.received.append(command)
                reply = self.replies.get(command) or self.replies.get(command.decode("latin-1").strip(), b"")
                if callable(reply):
                    reply(connection)
                else:
                    connection.sendall(reply)

    def _next_command(self, stream):
        if not any(isinstance(command, bytes) for command in self.replies):
            return stream.readline()
        command = b""
        while command not in self.replies and (byte := stream.read(1)):
            command += byte
        return command
