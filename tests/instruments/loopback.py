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
    """`replies` maps a command to bytes, or to a function that is given the connection."""

    def __init__(self, replies):
        self.replies = replies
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
        with contextlib.suppress(OSError), connection, connection.makefile("rb") as lines:
            for line in lines:
                self.received.append(line)
                reply = self.replies.get(line.decode("latin-1").strip(), b"")
                if callable(reply):
                    reply(connection)
                else:
                    connection.sendall(reply)
