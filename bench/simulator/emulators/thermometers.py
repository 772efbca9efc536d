"""Scanning thermometers with one 20-channel card: a type K probe on the beacon at 101, and one in the air at 102.

A channel starts as the last user might have left it, and reads wrongly without a word until it is set up in full.
"""

import re
from dataclasses import dataclass

from bench.simulator.emulators.parameters import SWITCH, Choice, Number, Problem, ScpiError, require
from bench.simulator.emulators.scpi import ScpiDevice, command

BEACON_CHANNEL, AIR_CHANNEL = 101, 102
_CHANNELS = range(101, 121)
_TERMINALS_C = 23.0
_MICROVOLTS_PER_C = {"E": 61.0, "J": 52.0, "K": 40.5, "N": 26.8, "T": 40.7}
"""Each type's slope at room temperature."""
_TYPES = Choice(*_MICROVOLTS_PER_C)
_ERRORS_C = {BEACON_CHANNEL: 0.3, AIR_CHANNEL: -0.2}
_NOISE_C = 0.02
_READING_S = 0.1
_OVERLOAD = 9.9e37


@dataclass
class _Channel:
    is_temperature: bool = False
    transducer: str = "TC"
    thermocouple: str = "J"
    internal_junction: bool = False
    """If not, the junction is taken to be at 0 °C."""
    detects_open: bool = False
    celsius: bool = False


class _Scanner(ScpiDevice):
    def preset(self) -> None:
        self._channels = {number: _Channel() for number in _CHANNELS}
        self._selected: int | None = None

    def number(self, listed: str) -> int:
        match = re.fullmatch(r"\(@\s*(\d{1,4})\s*\)", listed)
        if match is None or int(match[1]) not in _CHANNELS:
            raise ScpiError(Problem.OUT_OF_RANGE)
        return int(match[1])

    def channel(self, listed: str) -> _Channel:
        return self._channels[self.number(listed)]

    def _probe_c(self, number: int) -> float:
        """The temperature of the probe that is wired to a channel."""
        beacon_channel = AIR_CHANNEL if self.habits.swapped else BEACON_CHANNEL
        if number == beacon_channel:
            return self.room.climate.beacon_c() + self.habits.beacon_error_c
        return self.room.climate.air_c()

    @command(":READ?")
    def _read(self) -> float:
        self.wiring.wait(_READING_S)
        number = self._selected
        if number is None or not (channel := self._channels[number]).is_temperature:
            return float(self.rng.normal(0.0, 1e-4))  # Volts.
        wired = number in _ERRORS_C
        if channel.transducer != "TC" or (channel.detects_open and not wired):
            return _OVERLOAD
        rise_c = self._probe_c(number) + _ERRORS_C[number] - _TERMINALS_C if wired else 0.0
        shown_c = rise_c * _MICROVOLTS_PER_C["K"] / _MICROVOLTS_PER_C[channel.thermocouple]
        shown_c += (_TERMINALS_C if channel.internal_junction else 0.0) + float(self.rng.normal(0.0, _NOISE_C))
        return shown_c if channel.celsius else 32 + 1.8 * shown_c


class KeysightDaq(_Scanner):
    IDENTITY = "Keysight Technologies,DAQ970A,{serial},A.02.04-00.16-11.29-00.02-02-01"
    REAL_FORMAT = "+.8E"
    ERROR_FORMAT = '{code:+d},"{text}"'

    @command(":CONFigure:TEMPerature")
    def _configure(self, transducer: str, kind: str, listed: str) -> None:
        channel = _Channel(is_temperature=True, transducer=Choice("TCouple", "FRTD").parse(transducer))
        if channel.transducer == "TC":
            channel.thermocouple = _TYPES.parse(kind)
        else:
            require(kind in ("85", "91"), Problem.OUT_OF_RANGE)
        self._selected = self.number(listed)
        self._channels[self._selected] = channel

    @command("[:SENSe]:TEMPerature:TRANsducer:TCouple:RJUNction:TYPE")
    def _junction(self, source: str, listed: str) -> None:
        self.channel(listed).internal_junction = Choice("INTernal", "EXTernal", "FIXed").parse(source) == "INT"

    @command("[:SENSe]:TEMPerature:TRANsducer:TCouple:CHECk")
    def _check(self, state: str, listed: str) -> None:
        self.channel(listed).detects_open = SWITCH.parse(state)

    @command("[:SENSe]:TEMPerature:TRANsducer:FRTD:RESistance[:REFerence]")
    def _resistance(self, ohms: str, listed: str) -> None:
        Number(49, 2100).parse(ohms)
        self.number(listed)

    @command(":UNIT:TEMPerature")
    def _unit(self, unit: str, listed: str) -> None:
        self.channel(listed).celsius = Choice("C", "F").parse(unit) == "C"


class KeithleyDaq6510(_Scanner):
    IDENTITY = "KEITHLEY INSTRUMENTS,MODEL DAQ6510,{serial},1.7.12b"
    REAL_FORMAT = ".6E"
    ERROR_FORMAT = '{code},"{text};0;0 0"'

    @command(":ROUTe:TERMinals?")
    def _terminals(self) -> str:
        return "REAR"

    @command(":ROUTe[:CHANnel]:CLOSe")
    def _close(self, listed: str) -> None:
        self._selected = self.number(listed)

    @command("[:SENSe]:FUNCtion[:ON]")
    def _function(self, name: str, listed: str) -> None:
        self.channel(listed).is_temperature = Choice("TEMPerature", "VOLTage").parse(name.strip("\"'")) == "TEMP"

    @command("[:SENSe]:TEMPerature:TRANsducer")
    def _transducer(self, name: str, listed: str) -> None:
        self.channel(listed).transducer = Choice("TCouple", "FRTD").parse(name)

    @command("[:SENSe]:TEMPerature:TCouple:TYPE")
    def _thermocouple(self, kind: str, listed: str) -> None:
        self.channel(listed).thermocouple = _TYPES.parse(kind)

    @command("[:SENSe]:TEMPerature:TCouple:RJUNction:RSELect")
    def _junction(self, source: str, listed: str) -> None:
        self.channel(listed).internal_junction = Choice("INTernal", "EXTernal", "SIMulated").parse(source) == "INT"

    @command("[:SENSe]:TEMPerature:RTD:FOUR")
    def _resistor(self, kind: str, listed: str) -> None:
        require(kind.upper() == "PT100", Problem.OUT_OF_RANGE)
        self.number(listed)

    @command("[:SENSe]:TEMPerature:ODETector")
    def _check(self, state: str, listed: str) -> None:
        self.channel(listed).detects_open = SWITCH.parse(state)

    @command("[:SENSe]:TEMPerature:UNIT")
    def _unit(self, unit: str, listed: str) -> None:
        self.channel(listed).celsius = Choice("CELSius", "FAHRenheit").parse(unit) == "CELS"
