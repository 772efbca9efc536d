"""Chambers with a Watlow F4T controller, through its SCPI subset. It ignores a bad command without a word."""

import re
from collections.abc import Mapping

from instruments.chambers.base import ChamberDriver
from instruments.roles import ChamberState
from instruments.transport import Framing, Link

_LOOP = ":SOURCE:CLOOP1"
_FULL_COMMAND_SET = (4, 5)
"""Older firmware speaks °F only, and does not answer a question about its unit."""
_SWITCHING_S, _SWITCHING_POLL_S = 2.0, 0.5
_OUTPUTS: dict[str, int | None] = {"none": None, **{str(number): number for number in range(1, 9)}}


class WatlowF4t(ChamberDriver):
    driver_name = "watlow-f4t"
    models = r'^"?Watlow[^,]*,\s*"?F4T'
    framing = Framing(rest_s=0.1)
    option_names = ("run_output", "humidity_output")

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        super().__init__(link, options)
        # There is no run command: the chamber's maker wires an event output to its contactor.
        self._run_output = self.option("run_output", _OUTPUTS["1"], _OUTPUTS.__getitem__, "1 to 8, or none")
        self._humidity_output = self.option("humidity_output", None, _OUTPUTS.__getitem__, "1 to 8, or none")
        self._knows_humidity = "humidity_output" in options
        if self._humidity_output is not None and self._humidity_output == self._run_output:
            raise link.error("humidity_output and run_output name the same output")

    def prepare(self) -> None:
        version = tuple(int(part) for part in re.findall(r"\d+", self.identity.firmware)[:2])
        unit = "F" if () < version < _FULL_COMMAND_SET else self.link.query(":UNIT:TEMPERATURE?")
        if unit not in ("C", "F"):
            self.unexpected(unit, ":UNIT:TEMPERATURE?")
        self._per_kelvin, self._at_zero_c = (1.8, 32.0) if unit == "F" else (1.0, 0.0)

    def read(self) -> ChamberState:
        if (sensor := self.link.query(f"{_LOOP}:ERROR?")) != "NONE":
            raise self.link.error(f"its temperature sensor reports {sensor!r}")
        return ChamberState(self._ask_c(f"{_LOOP}:PVALUE?"), self._ask_c(f"{_LOOP}:SPOINT?"), self._runs(), None)

    def run_at(self, setpoint_c: float) -> None:
        setpoint = self.decimal(setpoint_c * self._per_kelvin + self._at_zero_c, ".2f")
        self.link.write(f"{_LOOP}:RACTION OFF")  # In a ramp, the set point read back is the moving one.
        self.ask_number(f"{_LOOP}:SPOINT?")  # A reply, after which the link pauses.
        self.link.write(f"{_LOOP}:SPOINT {setpoint}")
        if not self._runs():
            self.link.write(f":OUTPUT{self._run_output}:STATE ON")
        if self._humidity_output is not None and self.ask_flag(f":OUTPUT{self._humidity_output}:STATE?"):
            self.link.write(f":OUTPUT{self._humidity_output}:STATE OFF")
            self.wait_until(self._is_dry, "switching its humidity control off", _SWITCHING_S, _SWITCHING_POLL_S)

    def runs_dry(self) -> bool:
        return self._knows_humidity

    def _is_dry(self) -> bool:
        return not self.ask_flag(f":OUTPUT{self._humidity_output}:STATE?")

    def _runs(self) -> bool:
        return self._run_output is None or self.ask_flag(f":OUTPUT{self._run_output}:STATE?")

    def _ask_c(self, command: str) -> float:
        return (self.ask_number(command) - self._at_zero_c) / self._per_kelvin
