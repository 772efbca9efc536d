"""Weiss and Vötsch chambers with a S!MPAC controller, through SimServ."""

from instruments.chambers.base import ChamberDriver
from instruments.roles import ChamberState, Identity
from instruments.transport import Framing

_SEPARATOR = "\xb6"
_CHAMBER = _TEMPERATURE = _START_CHANNEL = 1

_INFORMATION, _TYPE, _SERIAL = 99997, 1, 3
_STATE, _RUNNING, _ALARM = 10012, 2, 8
_SET_SETPOINT, _SETPOINT, _ACTUAL = 11001, 11002, 11004  # °C
_SET_RAMP_UP, _SET_RAMP_DOWN = 11068, 11072  # K/min; 0 is no ramp
_SET_DIGITAL_CHANNEL = 14001
_MESSAGE_COUNT, _MESSAGE_TYPE, _MESSAGE_TEXT, _MESSAGE_ACTIVE, _ALARM_TYPE = 17002, 17005, 17007, 17009, 1
_PROGRAM_STATUS, _STOP_PROGRAM = 19210, 19015

_REFUSALS = {
    "-5": "unknown command",
    "-6": "missing or wrong parameters",
    "-8": "data could not be read",
    "read failed": "read failed",
}
_REST_AFTER_START_S = 1.0


class WeissSimServ(ChamberDriver):
    driver_name = "weiss-simserv"
    framing = Framing(ending="\r", encoding="latin-1")

    def identify(self) -> Identity:
        reply = self.link.query(_request(_INFORMATION, _TYPE))
        status, _, model = reply.partition(_SEPARATOR)
        if status != "1" or not model:
            raise self.wrong_model(reply)
        return Identity("Weiss", model, self._ask(_INFORMATION, _SERIAL), "")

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
            self._ask(_SET_DIGITAL_CHANNEL, _START_CHANNEL, 1, rest_s=_REST_AFTER_START_S)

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
