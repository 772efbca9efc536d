"""Turntable and antenna mast controllers, in degrees and centimetres. Neither speaks SCPI."""

import math
import re
from abc import abstractmethod
from typing import ClassVar

from bench.simulator.emulators.device import Device, Wiring
from bench.simulator.emulators.scpi import COMMAND_ERROR, EXECUTION_ERROR, POWER_ON
from bench.simulator.ports import Axis

_DECIMAL = r"[-+]?\d+(?:\.\d*)?"
_FASTEST = 8


class _Drive:
    """An axis behind the soft limits of its controller."""

    def __init__(self, axis: Axis) -> None:
        self.axis = axis
        self.low, self.high = axis.limits
        self.target = axis.position()
        self.speed = _FASTEST

    def allows(self, target: float) -> bool:
        return self.low <= target <= self.high

    def seek(self, target: float) -> bool:
        if self.allows(target):
            self.target = target
            self.axis.seek(target)
        return self.allows(target)

    def limit(self, *, upper: bool, value: float) -> bool:
        low, high = (self.low, value) if upper else (value, self.high)
        if not self.axis.limits[0] <= low < high <= self.axis.limits[1]:
            return False
        self.low, self.high = low, high
        return True


class _Positioner(Device):
    """A controller, whose boom may have been fitted the other way round."""

    @property
    def vertical(self) -> bool:
        """What the controller takes the polarization to be."""
        return self.room.antenna_vertical != self.habits.polarization_reversed

    @vertical.setter
    def vertical(self, vertical: bool) -> None:
        self.room.antenna_vertical = vertical != self.habits.polarization_reversed


class _Ets2090(_Positioner):
    """One device of an ETS-Lindgren 2090. Settings get no reply, and mistakes show only in `*ESR?`."""

    TYPE: ClassVar[str]
    LOWER_LIMITS: ClassVar[tuple[str, ...]]
    UPPER_LIMITS: ClassVar[tuple[str, ...]]
    JOGS: ClassVar[tuple[str, str]]

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._drive = _Drive(self.axis())
        self._events = POWER_ON
        wiring.shared["decimals"] = False

    @abstractmethod
    def axis(self) -> Axis: ...

    def power_cycle(self) -> None:
        self.axis().stop()
        self._events = POWER_ON
        self.wiring.shared["decimals"] = False

    def respond(self, line: str) -> str | None:
        reply = None
        for unit in line.upper().split(";"):
            match = re.fullmatch(rf"\s*(\*?[A-Z]+\??)\s*({_DECIMAL})?\s*", unit)
            if not match:
                self._events |= COMMAND_ERROR
            elif match[2]:
                self._set(match[1], float(match[2]))
            elif match[1].endswith("?"):
                reply = self.query(match[1][:-1])
            else:
                self.act(match[1])
        return reply

    def query(self, name: str) -> str | None:
        drive = self._drive
        match name:
            case "*IDN":
                return f"EMCO,2090-{self.TYPE},0,REV {self.serial}"
            case "*OPC":
                return "0" if drive.axis.moving() else "1"
            case "*ESR":
                events, self._events = self._events, 0
                return str(events)
            case "ERR":
                return "0"
            case "CP":
                return self._number(drive.axis.position())
            case "TG":
                return self._number(drive.target)
            case "S":
                return str(drive.speed)
            case "DIR":
                return f"{math.copysign(1, drive.target - drive.axis.position()):+.0f}" if drive.axis.moving() else "0"
            case _ if name in self.LOWER_LIMITS + self.UPPER_LIMITS:
                return self._number(drive.high if name in self.UPPER_LIMITS else drive.low)
        self._events |= COMMAND_ERROR
        return None

    def act(self, name: str) -> None:
        if name in ("ST", "*RST"):
            self._drive.axis.stop()
        elif name == "*CLS":
            self._events = 0
        elif name in self.JOGS:
            self._drive.seek(self._drive.high if name == self.JOGS[1] else self._drive.low)
        else:
            self._events |= COMMAND_ERROR

    def refuse_unless(self, accepted: bool) -> None:
        if not accepted:
            self._events |= EXECUTION_ERROR

    def _set(self, name: str, value: float) -> None:
        drive = self._drive
        value = round(value, 1) if self.wiring.shared["decimals"] else float(math.trunc(min(max(value, -1e6), 1e6)))
        if name == "N" and value in (1, 2):
            self.wiring.shared["decimals"] = value == 2
        elif name == "S" and 1 <= value <= _FASTEST:
            drive.speed = int(value)
        elif name in ("SK", "SKP", "SKN"):
            wrong_way = {"SKP": value < drive.axis.position(), "SKN": value > drive.axis.position()}.get(name, False)
            self.refuse_unless(wrong_way or drive.seek(value))
        elif name in self.LOWER_LIMITS + self.UPPER_LIMITS:
            self.refuse_unless(drive.limit(upper=name in self.UPPER_LIMITS, value=value))
        else:
            self._events |= COMMAND_ERROR

    def _number(self, value: float) -> str:
        return f"{value:.1f}" if self.wiring.shared["decimals"] else f"{round(value):03d}"


class Ets2090Table(_Ets2090):
    TYPE = "TT"
    LOWER_LIMITS = ("CL",)
    UPPER_LIMITS = ("WL",)
    JOGS = ("CC", "CW")

    def axis(self) -> Axis:
        return self.room.turntable


class Ets2090Tower(_Ets2090):
    TYPE = "TWR"
    LOWER_LIMITS = ("LL", "LH", "LV")
    UPPER_LIMITS = ("UL", "UH", "UV")
    JOGS = ("DN", "UP")

    def axis(self) -> Axis:
        return self.room.mast

    def query(self, name: str) -> str | None:
        if name == "P":
            return "0" if self.vertical else "1"
        return super().query(name)

    def act(self, name: str) -> None:
        if name not in ("PH", "PV"):
            super().act(name)
        elif self.axis().moving():
            self.refuse_unless(False)
        else:
            self.vertical = name == "PV"


class InncoCo3000(_Positioner):
    """Innco's CO3000 with a mast at address 0 and a turntable at 1. Every line is answered."""

    _SYNTAX, _VALUE, _DEVICE = "E - S", "E - V", "E - D"
    _NAMES = ("MA1", "DT1")
    _UNITS = ("CM", "DG")
    _LIMITS = (("LL", "UL"), ("CL", "WL"))
    _JOGS = (("DN", "UP"), ("CC", "CW"))
    _MAST = 0
    _SLOTS = 16
    _LONGEST_LINE = 64

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._drives = (_Drive(self.room.mast), _Drive(self.room.turntable))
        self._selected: int | None = None

    def power_cycle(self) -> None:
        self._stop()
        self._selected = None

    def respond(self, line: str) -> str:
        if len(line) > self._LONGEST_LINE:
            return self._SYNTAX
        match line.split():
            case ["*IDN?"]:
                return f"inncoCO3000/{self.serial}/1.02.62"
            case ["*OPT?"]:
                return ",".join(self._NAMES + ("0",) * (self._SLOTS - len(self._NAMES)))
            case ["ST" | "ES"]:
                return self._stop()
            case ["LO"]:
                self._selected = None
                return "1"
            case ["STATUS", device, "?"]:
                address = self._address(device)
                return self._DEVICE if address is None else self._status(address)
            case ["LD", device, "DV"]:
                if (address := self._address(device)) is None:
                    return self._DEVICE
                self._selected = address
                return "1"
            case _ if self._selected is None:
                return self._DEVICE
            case ["LD", value, *register] if re.fullmatch(_DECIMAL, value):
                return self._load(self._selected, round(float(value), 1), register)
            case [word]:
                return self._act(self._selected, word)
        return self._SYNTAX

    def _address(self, device: str) -> int | None:
        return next((address for address, name in enumerate(self._NAMES) if device in (name, str(address))), None)

    def _stop(self) -> str:
        for drive in self._drives:
            drive.axis.stop()
        return "1"

    def _status(self, address: int) -> str:
        axis = self._drives[address].axis
        status = f"{self._NAMES[address]}, {axis.moving():d}, {axis.position():.1f} {self._UNITS[address]}"
        return status + (f", {'PV' if self.vertical else 'PH'}" if address == self._MAST else "")

    def _load(self, address: int, value: float, register: list[str]) -> str:
        drive = self._drives[address]
        match register:
            case ["SP"]:
                if not 1 <= value <= _FASTEST:
                    return self._VALUE
                drive.speed = int(value)
                return str(drive.speed)
            case [unit, "NP", *go] if unit == self._UNITS[address] and go in ([], ["GO"]):
                if not drive.allows(value):
                    return self._VALUE
                drive.target = value
                return self._act(address, "GO") if go else "1"
            case [unit, limit] if unit == self._UNITS[address] and limit in self._LIMITS[address]:
                accepted = drive.limit(upper=limit == self._LIMITS[address][1], value=value)
                return f"{value:.1f}" if accepted else self._VALUE
        return self._SYNTAX

    def _act(self, address: int, word: str) -> str:
        drive = self._drives[address]
        ends = (drive.low, drive.high)
        targets = {"GO": drive.target, **dict(zip(self._JOGS[address], ends, strict=True))}
        readings = {"CP": drive.axis.position(), **dict(zip(self._LIMITS[address], ends, strict=True))}
        match word:
            case "BU":
                return f"{drive.axis.moving():d}"
            case "SP":
                return str(drive.speed)
            case "P?" if address == self._MAST:
                return f"{self.vertical:d}"
            case "PH" | "PV" if address == self._MAST:
                self.vertical = word == "PV"
                return "1"
            case _ if word in targets:
                return "1" if drive.seek(targets[word]) else self._VALUE
        return f"{readings[word]:.1f}" if word in readings else self._SYNTAX
