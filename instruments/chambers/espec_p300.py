"""Espec chambers with a P300 or SCP-220 controller. Every command is answered."""

import re

from instruments.chambers.base import SETPOINT_TOLERANCE_K, ChamberDriver
from instruments.roles import ChamberState, Identity
from instruments.transport import Framing

_REST_AFTER_SETTING_S = 0.55
_MODES = ("OFF", "STANDBY", "CONSTANT", "RUN")


class EspecP300(ChamberDriver):
    driver_name = "espec-p300"
    framing = Framing(ending="\r\n", rest_s=0.25)

    def identify(self) -> Identity:
        # Dry sensor, wet sensor where there is humidity, controller, highest temperature.
        reply = self.link.query("TYPE?")
        if not (match := re.fullmatch(r"(?:\w*, *){1,2}([^,]+), *[\d.]+", reply)):
            raise self.wrong_model(reply)
        return Identity("Espec", match[1].strip(), "", self._ask("ROM?"))

    def read(self) -> ChamberState:
        measured_c, setpoint_c, _, _ = self._temperatures_c()
        # Temperature, humidity (empty or absent without it), mode, number of alarms.
        reply = self._ask("MON?")
        fields = [field.strip() for field in reply.split(",")]
        if len(fields) not in (3, 4) or fields[-2] not in _MODES:
            self.unexpected(reply, "MON?")
        alarms = self._alarms() if self.number(fields[-1], "MON?") else ()
        return ChamberState(measured_c, setpoint_c, fields[-2] in ("CONSTANT", "RUN"), alarms)

    def run_at(self, setpoint_c: float) -> None:
        self._set(f"TEMP, S{self.decimal(setpoint_c, '.1f')}")
        if self._ask("MODE?") != "CONSTANT":
            self._set("MODE,CONSTANT")
            if (mode := self._ask("MODE?")) == "RUN":
                raise self.link.error(f"it stays in the mode {mode}, under a stored program")

    def protect(self, low_c: float, high_c: float) -> bool:
        self._set(f"TEMP, H{self.decimal(high_c, '.1f')}")
        self._set(f"TEMP, L{self.decimal(low_c, '.1f')}")
        _, _, upper_c, lower_c = self._temperatures_c()
        self.confirm("the upper limit in °C", high_c, upper_c, SETPOINT_TOLERANCE_K)
        self.confirm("the lower limit in °C", low_c, lower_c, SETPOINT_TOLERANCE_K)
        return True

    def _temperatures_c(self) -> list[float]:
        """Measured, set point, upper limit, lower limit."""
        reply = self._ask("TEMP?")
        if len(fields := reply.split(",")) != 4:
            self.unexpected(reply, "TEMP?")
        return [self.number(field, "TEMP?") for field in fields]

    def _alarms(self) -> tuple[str, ...]:
        _count, *codes = self._ask("ALARM?").split(",")
        return tuple(f"alarm {code.strip()}" for code in codes) or ("an alarm that has cleared",)

    def _set(self, command: str) -> None:
        reply = self._ask(command, _REST_AFTER_SETTING_S)
        if reply.replace(" ", "") != f"OK:{command}".replace(" ", ""):
            self.unexpected(reply, command)

    def _ask(self, command: str, rest_s: float = 0.0) -> str:
        if (reply := self.link.query(command, rest_s=rest_s)).startswith("NA:"):
            hint = ". Allow remote changes on its panel" if "PROTECT" in reply else ""
            raise self.link.error(f"it refused {command!r} with {reply}{hint}")
        return reply
