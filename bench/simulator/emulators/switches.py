"""RF switches, each with two SP6T: one for the RF and one for the photodiodes.

Whatever they read back is the controller's state, so a contact that has not moved does not show.
"""

import re

from bench.simulator.emulators.device import Device, Wiring
from bench.simulator.emulators.parameters import SWITCH, Problem, channel_list, require
from bench.simulator.emulators.scpi import ScpiDevice, command
from bench.simulator.rf_switch import PORTS, TRAVEL_S, Pole, SwitchedRoom

_STATE = re.compile(r"SP6T(?P<switch>[AB]):STATE(?:\?|:(?P<port>\d+))")
_FAILED, _DONE = "0", "1"

_BANK_BASES = (1100, 1110)
"""Slot 1, remote module 1. A port's channel is its switch's base plus its number."""
_OPEN_ALL = PORTS + 1
"""The drive line after the ports' own, which opens every port."""
_HIGHEST_CHANNEL = 8878


def _poles(wiring: Wiring) -> tuple[Pole, Pole]:
    if not isinstance(wiring.room, SwitchedRoom):
        raise ValueError("a switch needs a bench with positions")
    return wiring.room.poles


class MiniCircuitsRc(Device):
    """An RC-2SP6T-A12 on its Telnet port. It answers a move at once, before the contacts have settled."""

    GREETING = b"\r\n"
    REPLY_END = b"\n\r"
    DRIVER_OPTIONS = (("switches", "A, B"),)

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._poles = dict(zip("AB", _poles(wiring), strict=True))

    def respond(self, line: str) -> str:
        line = line.upper()
        identity = {"MN?": "MN=RC-2SP6T-A12", "SN?": f"SN={self.serial}", "FIRMWARE?": "E3"}
        if (state := _STATE.fullmatch(line)) is None:
            return identity.get(line, _FAILED)
        pole = self._poles[state["switch"]]
        if state["port"] is None:
            return str(pole.commanded or 0)
        if state["port"] not in map(str, range(PORTS + 1)):
            return _FAILED
        pole.command(int(state["port"]) or None)
        return _DONE

    def power_cycle(self) -> None:
        for pole in self._poles.values():
            pole.command(None)


def _both_switches(line: int) -> str:
    return f"(@{','.join(str(base + line) for base in _BANK_BASES)})"


class Keysight34980A(ScpiDevice):
    """A 34945A that pulses two latching switches. With that drive, channels are only ever closed."""

    IDENTITY = "Agilent Technologies,34980A,{serial},2.43-2.42-1.19"
    ERROR_FORMAT = '{code:+d},"{text}"'
    DRIVER_OPTIONS = (
        ("channels", ", ".join(map(_both_switches, range(1, PORTS + 1)))),
        ("no_port", _both_switches(_OPEN_ALL)),
    )

    def __init__(self, wiring: Wiring) -> None:
        poles = zip(_BANK_BASES, _poles(wiring), strict=True)
        self._lines = {base + line: (pole, line) for base, pole in poles for line in range(1, _OPEN_ALL + 1)}
        self._settled_s = 0.0
        super().__init__(wiring)

    def preset(self) -> None:
        self._verified: set[int] = set()

    def pending(self) -> bool:
        return self.now_s() < self._settled_s

    def complete(self) -> None:
        self.wiring.wait(self._settled_s - self.now_s())

    def _channels(self, listed: str) -> list[int]:
        channels = channel_list(listed, _HIGHEST_CHANNEL)
        require(self._lines.keys() >= set(channels), Problem.OUT_OF_RANGE)
        return channels

    def power_cycle(self) -> None:
        """Latching switches stay where they are."""
        self.preset()
        self.clear_status()

    @command("*RST")
    def reset(self) -> None:
        super().reset()
        self._close(_both_switches(_OPEN_ALL))

    @command(":ROUTe:CLOSe")
    def _close(self, listed: str) -> None:
        for channel in self._channels(listed):
            pole, line = self._lines[channel]
            pole.command(None if line == _OPEN_ALL else line)
        self._settled_s = self.now_s() + TRAVEL_S

    @command(":ROUTe:OPEN")
    def _open(self, listed: str) -> None:
        self._channels(listed)
        self.complain(Problem.CONFLICT)

    @command(":ROUTe:CLOSe?")
    def _are_closed(self, listed: str) -> str:
        channels = self._channels(listed)
        require(self._verified >= set(channels), Problem.CONFLICT)
        lines = (self._lines[channel] for channel in channels)
        return ",".join("1" if pole.commanded == line else "0" for pole, line in lines)

    @command(":ROUTe:CHANnel:VERify[:ENABle]")
    def _verify(self, state: str, listed: str) -> None:
        channels = set(self._channels(listed))
        self._verified = self._verified | channels if SWITCH.parse(state) else self._verified - channels
