"""Espec chambers with a P300 or SCP-220 controller. Every command is answered."""

import re

from instruments.chambers.base import SETPOINT_TOLERANCE_K, ChamberDriver
from instruments.roles import ChamberState, Identity
from instruments.transport import Framing

_REST_AFTER_SETTING_S = 0.55
_MODES = ("OFF", "STANDBY", "CONSTANT", "RUN")
_LIMIT_STEP_C = 5.0


class EspecP300(ChamberDriver):
    driver_name = "espec-p300"
    framing = Framing(ending="\r\n", rest_s=0.25)

    _has_humidity = _dried = False

    def identify(self) -> Identity:
        # Dry sensor, wet sensor where there is humidity, controller, highest temperature.
        reply = self.link.query("TYPE?")
        if not (match := re.fullmatch(r"\w*, *(?P<wet>\w*, *)?(?P<controller>[^,]+), *[\d.]+", reply)):
            raise self.wrong_model(reply)
        self._has_humidity, self._dried = bool((match["wet"] or "").strip(", ")), False
        return Identity("Espec", match["controller"].strip(), "", self._ask("ROM?"))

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
            self._dried = False
            self._set("MODE,CONSTANT")
            if (mode := self._ask("MODE?")) == "RUN":
                raise self.link.error(f"it stays in the mode {mode}, under a stored program")
        if self._has_humidity and not self._dried:  # Last, so that a refusal cannot keep it from its temperature.
            self._switch_humidity_off()

    def runs_dry(self) -> bool:
        return True

    def protect(self, low_c: float, high_c: float) -> bool:
        """A limit beyond the chamber's own range is set as far out as it goes; `limits_c` tells where."""
        lower_c, upper_c = self.limits_c()
        high_c = self._set_limit("H", high_c, upper_c, inward_c=-_LIMIT_STEP_C)
        low_c = self._set_limit("L", low_c, lower_c, inward_c=_LIMIT_STEP_C)
        lower_c, upper_c = self.limits_c()
        self.confirm("the upper limit in °C", high_c, upper_c, SETPOINT_TOLERANCE_K)
        self.confirm("the lower limit in °C", low_c, lower_c, SETPOINT_TOLERANCE_K)
        return True

    def limits_c(self) -> tuple[float, float]:
        _, _, upper_c, lower_c = self._temperatures_c()
        return lower_c, upper_c

    def _set_limit(self, letter: str, limit_c: float, present_c: float, *, inward_c: float) -> float:
        """No command tells the lowest temperature, so a refused limit is tried further in, up to the present one."""
        while (present_c - limit_c) * inward_c > 0:
            command = f"TEMP, {letter}{self.decimal(limit_c, '.1f')}"
            reply = self.link.query(command, rest_s=_REST_AFTER_SETTING_S)
            if not re.match(r"NA:.*RANGE", reply):
                self._check_echo(command, self._unless_refused(command, reply))
                return limit_c
            limit_c += inward_c
            if (present_c - limit_c) * inward_c <= 0:
                return present_c
        self._set(f"TEMP, {letter}{self.decimal(limit_c, '.1f')}")
        return limit_c

    def _switch_humidity_off(self) -> None:
        """Constant mode keeps a humidity set point of its own, which would make a hot test one of damp heat."""
        self._set("HUMI,SOFF")
        _setpoint, _, state = self._ask("CONSTANT SET?,HUMI").partition(",")
        if state.strip() != "OFF":
            raise self.link.error("its humidity control stays on; switch it off on the panel")
        self._dried = True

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
        self._check_echo(command, self._ask(command, _REST_AFTER_SETTING_S))

    def _check_echo(self, command: str, reply: str) -> None:
        if reply.replace(" ", "") != f"OK:{command}".replace(" ", ""):
            self.unexpected(reply, command)

    def _ask(self, command: str, rest_s: float = 0.0) -> str:
        return self._unless_refused(command, self.link.query(command, rest_s=rest_s))

    def _unless_refused(self, command: str, reply: str) -> str:
        if reply.startswith("NA:"):
            hint = ". Allow remote changes on its panel" if "PROTECT" in reply else ""
            raise self.link.error(f"it refused {command!r} with {reply}{hint}")
        return reply
