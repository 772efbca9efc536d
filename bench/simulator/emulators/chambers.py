"""Climate chambers, in constant mode. Each keeps its set point and goes on running when its controller restarts."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from bench.simulator.emulators.device import Device, Wiring
from bench.simulator.emulators.parameters import SWITCH, Choice, Number, Problem, require
from bench.simulator.emulators.scpi import ScpiDevice, Setting, command
from bench.simulator.ports import Climate

HOTTEST_C = 180.0
_DECIMAL = r"[-+]?\d+(?:\.\d*)?"
_KEPT_DECIMALS = 6
"""A setting is rounded to these after conversion, so that it reads back as it was given."""


@dataclass(frozen=True)
class _Temperatures:
    """The chamber's temperatures as its controller has them: in its own unit, and by its own sensor."""

    wiring: Wiring
    fahrenheit: bool

    @property
    def air(self) -> float:
        return self._shown(self._climate.air_c())

    @property
    def setpoint(self) -> float:
        return round(self._shown(self._climate.setpoint_c), _KEPT_DECIMALS)

    @property
    def limits(self) -> tuple[float, float]:
        low, high = (round(self._shown(limit_c), _KEPT_DECIMALS) for limit_c in self._climate.limits_c)
        return low, high

    @property
    def lowest(self) -> float:
        return self._in_unit(self.wiring.habits.lowest_c)

    @property
    def highest(self) -> float:
        return self._in_unit(HOTTEST_C)

    def set_setpoint(self, setpoint: float) -> None:
        self._climate.set_setpoint(self._true_c(setpoint))

    def set_limits(self, low: float, high: float) -> None:
        self._climate.set_limits(self._true_c(low), self._true_c(high))

    @property
    def _climate(self) -> Climate:
        return self.wiring.room.climate

    def _in_unit(self, temperature_c: float) -> float:
        return float(temperature_c * 1.8 + 32 if self.fahrenheit else temperature_c)

    def _shown(self, true_c: float) -> float:
        return self._in_unit(true_c + self.wiring.habits.sensor_error_c)

    def _true_c(self, shown: float) -> float:
        sensed_c = (shown - 32) / 1.8 if self.fahrenheit else shown
        return sensed_c - self.wiring.habits.sensor_error_c


class EspecP300(Device):
    """Espec's P300 controller, on a chamber with humidity control, which has no effect on the room."""

    REPLY_END = b"\r\n"
    _ALARM_CODE = 1
    _ABSENT = ("RUNPRGM", "PRGM")
    _ROOM_HUMIDITY = 45

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._panel_off = self._keys_locked = False
        self._shown = _Temperatures(wiring, self.habits.fahrenheit)
        self.humidity_setpoint, self.controls_humidity = 85, self.habits.left_overs

    def power_cycle(self) -> None:
        self._panel_off = self._keys_locked = False

    def respond(self, line: str) -> str:
        name, _, argument = line.upper().replace(" ", "").partition(",")
        if name.startswith(self._ABSENT):
            return "NA:INVALID REQ"
        if (name, argument) == ("CONSTANTSET?", "HUMI"):
            return f"{self.humidity_setpoint},{'ON' if self.controls_humidity else 'OFF'}"
        if name.endswith("?"):
            if argument and (name, argument) != ("MODE?", "DETAIL"):
                return "NA:PARA ERR"
            return self._query(name) or "NA:CMD_ERR"
        setters = {
            "TEMP": self._set_temperatures,
            "HUMI": self._set_humidity,
            "MODE": self._set_mode,
            "POWER": self._power,
            "KEYPROTECT": self._lock,
        }
        refusal = setters[name](argument) if name in setters else "CMD_ERR"
        return f"NA:{refusal}" if refusal else f"OK:{line}"

    def _query(self, name: str) -> str | None:
        climate, shown = self.room.climate, self._shown
        match name:
            case "MON?":
                return f"{shown.air:.1f},{self._humidity()},{self._mode()},{climate.alarm():d}"
            case "HUMI?":
                return f"{self._humidity()},{self.humidity_setpoint if self.controls_humidity else 'OFF'},100,0"
            case "TEMP?":
                low, high = max(shown.limits[0], shown.lowest), shown.limits[1]
                return f"{shown.air:.1f},{shown.setpoint:.1f},{high:.1f},{low:.1f}"
            case "MODE?":
                return self._mode()
            case "ALARM?":
                return f"1,{self._ALARM_CODE}" if climate.alarm() else "0"
            case "ROM?":
                return f"P3ARCCN 30.00 {self.serial}"
            case "TYPE?":
                return f"T,T,P-300,{shown.highest:.1f}"
            case "KEYPROTECT?":
                return "ON" if self._keys_locked else "OFF"
        return None

    def _humidity(self) -> int:
        return self.humidity_setpoint if self.controls_humidity and self.room.climate.running else self._ROOM_HUMIDITY

    def _set_humidity(self, argument: str) -> str | None:
        if not re.fullmatch(r"S(OFF|\d{1,2})", argument):
            return "PARA ERR"
        self.controls_humidity = argument != "SOFF"
        if self.controls_humidity:
            self.humidity_setpoint = int(argument[1:])
        return None

    def _mode(self) -> str:
        if self.room.climate.running:
            return "CONSTANT"
        return "OFF" if self._panel_off else "STANDBY"

    def _set_temperatures(self, argument: str) -> str | None:
        if not re.fullmatch(f"(?:[SHL]{_DECIMAL})+", argument):
            return "PARA ERR"
        shown = self._shown
        given = {letter: round(float(value), 1) for letter, value in re.findall(f"([SHL])({_DECIMAL})", argument)}
        low, high = given.get("L", shown.limits[0]), given.get("H", shown.limits[1])
        setpoint = given.get("S", shown.setpoint)
        in_range = all(shown.lowest <= value <= shown.highest for value in given.values())
        if not (in_range and low <= setpoint <= high):
            return "DATA OUT OF RANGE"
        if given.keys() & {"L", "H"}:
            shown.set_limits(low, high)
        if "S" in given:
            shown.set_setpoint(setpoint)
        return None

    def _set_mode(self, mode: str) -> str | None:
        if mode not in ("CONSTANT", "STANDBY", "OFF"):
            return "DATA NOT READY" if re.fullmatch(r"RUN\d+", mode) else "PARA ERR"
        self.room.climate.set_running(mode == "CONSTANT")
        self._panel_off = mode == "OFF"
        return "CHB NOT READY" if mode == "CONSTANT" and not self.room.climate.running else None

    def _power(self, state: str) -> str | None:
        return self._set_mode({"ON": "CONSTANT", "OFF": "OFF"}.get(state, ""))

    def _lock(self, state: str) -> str | None:
        if state not in ("ON", "OFF"):
            return "PARA ERR"
        self._keys_locked = state == "ON"
        return None


class WeissSimServ(Device):
    """A Weiss or Vötsch S!MPAC controller with one control variable, temperature."""

    COMMAND_END = b"\r"
    REPLY_END = b"\r\n"
    _SEPARATOR = "\xb6"
    _DONE, _UNKNOWN_COMMAND, _BAD_PARAMETERS = "1", "-5", "-6"
    _IDLE, _RUNNING, _ALARM = 1, 3, 8
    _MESSAGES = (("Temperature limiter", 1), ("Door open", 2), ("Service due", 4))

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        climate = self.room.climate
        self._shown = shown = _Temperatures(wiring, self.habits.fahrenheit)
        # What follows the chamber index decides the form: nothing, the variable 1, that and a value, or a number.
        self._plain: dict[str, Callable[[], object]] = {
            "10012": lambda: (self._RUNNING if climate.running else self._IDLE) + self._ALARM * climate.alarm(),
            "11018": lambda: 1,
            "17002": lambda: len(self._MESSAGES),
            "17012": lambda: None,
            "19015": lambda: None,
            "19210": lambda: 0,
        }
        self._readings: dict[str, Callable[[], object]] = {
            "11002": lambda: shown.setpoint,
            "11004": lambda: shown.air,
            "11007": lambda: shown.lowest,
            "11009": lambda: shown.highest,
            **dict.fromkeys(("11014", "11016"), lambda: shown.limits[0]),
            **dict.fromkeys(("11015", "11017"), lambda: shown.limits[1]),
            "11023": lambda: "°F" if shown.fahrenheit else "°C",
            "11026": lambda: "Temperature",
            **dict.fromkeys(("11066", "11070"), lambda: 0.0),
            "14003": lambda: int(climate.running),
        }
        self._settings: dict[str, Callable[[float], None]] = {
            "11001": self._set_temperature,
            **dict.fromkeys(("11068", "11072"), self._set_ramp),
            "14001": lambda state: climate.set_running({0.0: False, 1.0: True}[state]),
        }
        self._numbered: dict[str, Callable[[int], object]] = {
            "99997": lambda number: ("LabEvent T/110/70/3", "2024", self.serial)[number - 1],
            "17005": lambda number: self._MESSAGES[number - 1][1],
            "17007": lambda number: self._MESSAGES[number - 1][0],
            "17009": lambda number: int(self._MESSAGES[number - 1][1] == 1 and climate.alarm()),
        }

    def power_cycle(self) -> None:
        """Everything that can be set here is kept by the controller."""

    def respond(self, line: str) -> str:
        number, *arguments = line.split(self._SEPARATOR)
        if not any(number in table for table in (self._plain, self._readings, self._settings, self._numbered)):
            return self._UNKNOWN_COMMAND
        try:
            value = self._carry_out(number, arguments)
        except (LookupError, ValueError):
            return self._BAD_PARAMETERS
        if value is None:
            return self._DONE
        return self._DONE + self._SEPARATOR + (f"{value:.2f}" if isinstance(value, float) else str(value))

    def _carry_out(self, number: str, arguments: list[str]) -> object:
        match arguments:
            case ["1"]:
                return self._plain[number]()
            case ["1", "1"] if number in self._readings:
                return self._readings[number]()
            case ["1", item] if int(item) >= 1:
                return self._numbered[number](int(item))
            case ["1", "1", value]:
                self._settings[number](float(value))
                return None
        raise ValueError(arguments)

    def _set_temperature(self, setpoint: float) -> None:
        if not self._shown.lowest <= setpoint <= self._shown.highest:
            raise ValueError(setpoint)
        self._shown.set_setpoint(setpoint)

    def _set_ramp(self, rate: float) -> None:
        if rate != 0:
            raise ValueError("only 'no ramp' is emulated")


class WatlowF4t(ScpiDevice):
    """Watlow's F4T, with event output 1 wired to run the chamber. It starts in °F and ignores bad commands."""

    IDENTITY = '"Watlow Electric","F4T1L2EAA2E1017",{serial},"4.08"'
    REAL_FORMAT = ".2f"
    ERROR_FORMAT = None
    SETTINGS = (
        Setting(":UNIT:TEMPerature", "unit", Choice("C", "F")),
        Setting(":UNIT:TEMPerature:DISPlay", "panel_unit", Choice("C", "F")),
        Setting(":SOURce:CLOop1|CLOOP1:RACTion", "ramp_action", Choice("OFF")),
    )

    def preset(self) -> None:
        self.unit = self.panel_unit = "F"
        self.ramp_action = "OFF"

    def respond(self, line: str) -> str | bytes | None:
        return None if line.startswith("*") and line.upper() != "*IDN?" else super().respond(line)

    @property
    def _shown(self) -> _Temperatures:
        return _Temperatures(self.wiring, self.unit == "F")

    @command(":SOURce:CLOop1|CLOOP1:PVALue?")
    def _measured(self) -> float:
        return self._shown.air

    @command(":SOURce:CLOop1|CLOOP1:ERRor?")
    def _sensor_error(self) -> str:
        return "NONE"

    @command(":SOURce:CLOop1|CLOOP1:SPOint?")
    def _setpoint(self) -> float:
        return self._shown.setpoint

    @command(":SOURce:CLOop1|CLOOP1:SPOint")
    def _set_temperature(self, text: str) -> None:
        shown = self._shown
        shown.set_setpoint(Number(shown.lowest, shown.highest).parse(text))

    @command(":OUTPut#[:STATe]")
    def _switch(self, output: int, state: str) -> None:
        require(output == 1, Problem.HEADER_SUFFIX)
        self.room.climate.set_running(SWITCH.parse(state))

    @command(":OUTPut#[:STATe]?")
    def _output(self, output: int) -> str:
        return "ON" if output == 1 and self.room.climate.running else "OFF"

    @command(":PROGram:SELected:STATe")
    def _stop_profile(self, state: str) -> None:
        Choice("STOP").parse(state)
