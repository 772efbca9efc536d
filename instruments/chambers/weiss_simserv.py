"""Weiss and Vötsch chambers with a S!MPAC controller, through SimServ."""

from collections.abc import Mapping

from instruments.chambers.base import ChamberDriver
from instruments.roles import ChamberState, Identity
from instruments.transport import Framing, Link

_SEPARATOR = "\xb6"
_CHAMBER = _TEMPERATURE = _START_CHANNEL = 1

_INFORMATION, _TYPE, _SERIAL = 99997, 1, 3
_STATE, _RUNNING, _ALARM = 10012, 2, 8
_SET_SETPOINT, _SETPOINT, _ACTUAL = 11001, 11002, 11004  # °C
_SET_RAMP_UP, _SET_RAMP_DOWN = 11068, 11072  # K/min; 0 is no ramp
_LOWEST_INPUT, _HIGHEST_INPUT, _LOWER_ALARM, _UPPER_ALARM = 11007, 11009, 11014, 11015  # °C
_VARIABLE_COUNT, _UNIT = 11018, 11023
_SET_DIGITAL_CHANNEL, _DIGITAL_CHANNEL = 14001, 14003
_MESSAGE_COUNT, _MESSAGE_TYPE, _MESSAGE_TEXT, _MESSAGE_ACTIVE, _ALARM_TYPE = 17002, 17005, 17007, 17009, 1
_PROGRAM_STATUS, _STOP_PROGRAM = 19210, 19015

_REFUSALS = {
    "-5": "unknown command",
    "-6": "missing or wrong parameters",
    "-8": "data could not be read",
    "read failed": "read failed",
}
_REST_AFTER_SWITCHING_S = 1.0
_CHANNELS: dict[str, int | None] = {str(number): number for number in range(2, 33)}


class WeissSimServ(ChamberDriver):
    driver_name = "weiss-simserv"
    framing = Framing(ending="\r", encoding="latin-1")
    option_names = ("humidity_channel",)

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        super().__init__(link, options)
        # Which digital channel switches humidity control differs from chamber to chamber.
        self._humidity_channel = self.option("humidity_channel", None, _CHANNELS.__getitem__, "2 to 32")

    def identify(self) -> Identity:
        reply = self.link.query(_request(_INFORMATION, _TYPE))
        status, _, model = reply.partition(_SEPARATOR)
        if status != "1" or not model:
            raise self.wrong_model(reply)
        return Identity("Weiss", model, self._ask(_INFORMATION, _SERIAL), "")

    def prepare(self) -> None:
        """Refuse a controller that does not work in °C. Firmwares write the degree sign in different ways."""
        unit = self._ask(_UNIT, _TEMPERATURE).strip()
        if not unit.upper().endswith("C"):
            raise self.link.error(f"its temperatures are in {unit!r}, not in °C; change the unit on its panel")

    def read(self) -> ChamberState:
        state = int(self._value(_STATE))
        measured_c, setpoint_c = self._value(_ACTUAL, _TEMPERATURE), self._value(_SETPOINT, _TEMPERATURE)
        return ChamberState(measured_c, setpoint_c, bool(state & _RUNNING), self._alarms() if state & _ALARM else ())

    def run_at(self, setpoint_c: float) -> None:
        setpoint = self.decimal(setpoint_c, ".1f")
        if self._value(_PROGRAM_STATUS):
            self._ask(_STOP_PROGRAM)
        self._ask(_SET_RAMP_UP, _TEMPERATURE, 0)
        self._ask(_SET_RAMP_DOWN, _TEMPERATURE, 0)
        self._ask(_SET_SETPOINT, _TEMPERATURE, setpoint)
        if not int(self._value(_STATE)) & _RUNNING:
            self._ask(_SET_DIGITAL_CHANNEL, _START_CHANNEL, 1, rest_s=_REST_AFTER_SWITCHING_S)
        if (channel := self._humidity_channel) is not None and self._value(_DIGITAL_CHANNEL, channel):
            self._ask(_SET_DIGITAL_CHANNEL, channel, 0, rest_s=_REST_AFTER_SWITCHING_S)
            if self._value(_DIGITAL_CHANNEL, channel):
                raise self.link.error("its humidity control stays on; switch it off on the panel")

    def runs_dry(self) -> bool:
        return self._humidity_channel is not None or self._value(_VARIABLE_COUNT) == 1

    def limits_c(self) -> tuple[float, float]:
        low_c = max(self._value(code, _TEMPERATURE) for code in (_LOWEST_INPUT, _LOWER_ALARM))
        return low_c, min(self._value(code, _TEMPERATURE) for code in (_HIGHEST_INPUT, _UPPER_ALARM))

    def _alarms(self) -> tuple[str, ...]:
        # The count is of the messages that are configured, not of those that are active.
        alarms = tuple(
            self._ask(_MESSAGE_TEXT, number)
            for number in range(1, int(self._value(_MESSAGE_COUNT)) + 1)
            if self._value(_MESSAGE_ACTIVE, number) and int(self._value(_MESSAGE_TYPE, number)) & _ALARM_TYPE
        )
        return alarms or ("an alarm without a message",)

    def _value(self, code: int, *arguments: int) -> float:
        return self.number(self._ask(code, *arguments), _request(code, *arguments))

    def _ask(self, code: int, *arguments: int | str, rest_s: float = 0.0) -> str:
        request = _request(code, *arguments)
        reply = self.link.query(request, rest_s=rest_s)
        status, _, values = reply.partition(_SEPARATOR)
        if status == "1":
            return values
        if status not in _REFUSALS and not (status.startswith("-") and status[1:].isdecimal()):
            self.unexpected(reply, request)
        cause = _REFUSALS.get(status, f"status {status}")
        raise self.link.error(f"it refused {request!r}: {cause}. Check the value, and external control on its panel")


def _request(code: int, *arguments: int | str) -> str:
    return _SEPARATOR.join(str(part) for part in (code, _CHAMBER, *arguments))
