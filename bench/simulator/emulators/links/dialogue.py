"""One client's exchange with a device, whatever link carries it: lines in, replies out, and the faults that strike."""

import math
import socket
import threading
from collections.abc import Callable, Sequence

from bench.simulator.emulators.device import Device
from bench.simulator.emulators.faults import REBOOT_S, Faults

LONGEST_LINE = 1 << 16


class HangUpError(Exception):
    """Ends a link, after sending `last_words` where the link can."""

    def __init__(self, last_words: bytes = b"") -> None:
        self.last_words = last_words


class Chassis:
    """The devices that share one mains switch, and so one schedule of faults.

    `update_room` carries out what is due in the room whichever instrument is spoken to, since no emulator has a timer.
    """

    def __init__(self, devices: Sequence[Device], faults: Faults, update_room: Callable[[], None]) -> None:
        self.update_room = update_room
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


class Dialogue:
    """What one link has said to a device so far."""

    def __init__(self, device: Device, chassis: Chassis, lock: threading.RLock) -> None:
        self.device = device
        self._chassis = chassis
        self._lock = lock
        self._boots = chassis.boots
        self._unfinished = self._withheld = b""

    def lines(self, received: bytes, *, end: bool = False) -> list[bytes]:
        """The lines that these bytes complete. The end of a message ends a line too."""
        *lines, self._unfinished = (self._unfinished + received).split(self.device.COMMAND_END)
        if len(self._unfinished) > LONGEST_LINE:
            raise HangUpError
        if end:
            lines, self._unfinished = [*lines, self._unfinished], b""
        return lines

    def hear(self, received: bytes, *, end: bool = False) -> bytes:
        """The replies to all the lines that these bytes complete."""
        return b"".join([self.answer(line) for line in self.lines(received, end=end)])

    def answer(self, line: bytes) -> bytes:
        if not (text := line.decode("latin-1").strip()):
            return b""
        device, faults = self.device, self._chassis.faults
        with self._lock:
            self._chassis.update_room()
            now_s = device.now_s()
            if not self._chassis.is_up(now_s) or self._boots != self._chassis.boots:
                raise HangUpError
            reply = device.respond(text)
            if faults.drop.take(now_s):
                raise HangUpError(reply[: len(reply) // 2] if isinstance(reply, bytes) else b"")
            overdue, self._withheld = self._withheld, b""
            if reply is None:
                return overdue
            if isinstance(reply, str):
                framed = reply.encode("latin-1") + device.REPLY_END
            else:
                framed = reply + device.REPLY_END if device.habits.block_line_feed else reply
            device.wiring.wait(device.habits.query_s + len(framed) / (1e6 * device.habits.transfer_mb_per_s))
            if faults.late.take(now_s):
                self._withheld = framed
                return overdue
            return overdue + framed


def serve_socket(connection: socket.socket, dialogue: Dialogue) -> None:
    try:
        if greeting := dialogue.device.GREETING:
            connection.sendall(greeting)
        while received := connection.recv(LONGEST_LINE):
            for line in dialogue.lines(received):
                if reply := dialogue.answer(line):
                    connection.sendall(reply)
    except HangUpError as hang_up:
        connection.sendall(hang_up.last_words)


def receive(connection: socket.socket, count: int) -> bytes:
    """Exactly this many bytes, of a message that is not too long to be one."""
    if count > 2 * LONGEST_LINE:
        raise HangUpError
    data = b""
    while len(data) < count:
        if not (piece := connection.recv(count - len(data))):
            raise HangUpError
        data += piece
    return data
