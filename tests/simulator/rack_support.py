"""A hand-wound clock, a plain socket client, and a room of known test signals for the emulators."""

import socket
from dataclasses import dataclass, field

import numpy as np

from bench.simulator.design import Design
from bench.simulator.world import World


class Clock:
    def __init__(self, now_s=0.0):
        self._now_s = now_s

    def now_s(self):
        return self._now_s

    def sleep(self, duration_s):
        self._now_s += duration_s


def make_world(settings=None, *, active=False):
    """The default EPIRB on the supply, or switched on at time zero on its own battery."""
    world = World(Design(), Clock(), 1, settings or {})
    if active:
        world.operate("power", "battery")
        world.operate("switch", "on")
    return world


def port_of(address):
    return int(address.split("::")[2])


class Client:
    """Speaks to an emulator with none of the project's drivers in between."""

    def __init__(self, address, ending="\n"):
        self.socket = socket.create_connection(("127.0.0.1", port_of(address)), timeout=10)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.replies = self.socket.makefile("rb")
        self._ending = ending

    def send(self, *lines):
        self.socket.sendall("".join(line + self._ending for line in lines).encode("latin-1"))

    def read(self):
        if not (line := self.replies.readline()):
            raise ConnectionError("closed")
        return line.decode("latin-1").rstrip("\r\n")

    def ask(self, line):
        self.send(line)
        return self.read()

    def number(self, line):
        return float(self.ask(line))

    def block(self, line, dtype):
        self.send(line)
        lead = self.replies.read(2)
        assert lead[:1] == b"#"
        payload = self.replies.read(int(self.replies.read(int(lead[1:]))))
        assert self.replies.read(1) == b"\n"
        return np.frombuffer(payload, dtype)

    def error_after(self, *lines):
        """The code that these SCPI commands queue. A query among them must get no reply."""
        self.send(*lines)
        return int(self.ask(":SYST:ERR?").split(",")[0])

    def apply(self, *lines):
        assert self.error_after(*lines) == 0

    def close(self):
        self.replies.close()
        self.socket.close()


@dataclass
class Tone:
    """A carrier that is on for `on_s` of every `period_s`, from `first_s`."""

    frequency_hz: float
    level_dbm: float
    first_s: float = -1e6
    on_s: float = 1e9
    period_s: float = 1e9

    @property
    def power_mw(self):
        return 10 ** (self.level_dbm / 10)

    def on_during(self, start_s, duration_s):
        """Whether the last burst to begin before a span ends reaches into it."""
        bursts = np.floor((start_s + duration_s - self.first_s) / self.period_s)
        return (bursts >= 0) & (self.first_s + bursts * self.period_s + self.on_s > start_s)

    def next_start_s(self, after_s):
        return self.first_s + max(np.ceil((after_s - self.first_s) / self.period_s), 0) * self.period_s


@dataclass
class SignalRoom:
    """Tones at the analyzer, and at input n of the oscilloscope a 10 Hz sine of n/4 V amplitude around 1 V."""

    tones: list[Tone] = field(default_factory=list)
    clock: Clock = field(default_factory=Clock)
    samples_served: int = 0

    @property
    def rf(self):
        return self

    @property
    def scope(self):
        return self

    def _within(self, center_hz, bandwidth_hz):
        return [tone for tone in self.tones if abs(tone.frequency_hz - center_hz) <= bandwidth_hz / 2]

    def _check_past(self, end_s):
        assert end_s <= self.clock.now_s() + 0.03, "an emulator looked into the future"

    def iq(self, center_hz, rate_hz, start_s, count):
        self._check_past(start_s + count / rate_hz)
        self.samples_served += count
        times_s = start_s + np.arange(count) / rate_hz
        samples = np.zeros(count, np.complex64)
        for tone in self._within(center_hz, 0.8 * rate_hz):
            wave = np.exp(2j * np.pi * (tone.frequency_hz - center_hz) * times_s)
            samples += np.sqrt(tone.power_mw) * tone.on_during(times_s, 0) * wave
        return samples

    def ceiling_mw(self):
        return np.inf

    def peak_mw(self, center_hz, bandwidth_hz, start_s, step_s, count):
        self._check_past(start_s + count * step_s)
        starts_s = start_s + np.arange(count) * step_s
        tones = self._within(center_hz, bandwidth_hz)
        return sum((tone.power_mw * tone.on_during(starts_s, step_s) for tone in tones), np.zeros(count))

    def rising_edge_s(self, center_hz, bandwidth_hz, level_dbm, after_s, until_s):
        self._check_past(until_s)
        starts_s = [t.next_start_s(after_s) for t in self._within(center_hz, bandwidth_hz) if t.level_dbm > level_dbm]
        return min((float(start_s) for start_s in starts_s if start_s <= until_s), default=None)

    def volts(self, channel, start_s, interval_s, count):
        self._check_past(start_s + count * interval_s)
        return sine_v(channel, start_s + np.arange(count) * interval_s).astype(np.float32)


def sine_v(channel, times_s):
    return 1 + channel / 4 * np.sin(2 * np.pi * 10 * times_s)
