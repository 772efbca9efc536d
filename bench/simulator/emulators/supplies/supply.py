"""What the supplies share. Set points and protections live in the room's outputs, and so outlast a link."""

from dataclasses import dataclass
from typing import Any, ClassVar, cast

from bench.simulator.emulators.parameters import Choice, Number, Whole
from bench.simulator.emulators.scpi import ScpiDevice, Setting, command
from bench.simulator.ports import Output

CHANNELS = 3
VOLTAGE = "[:SOURce]:VOLTage[:LEVel][:IMMediate][:AMPLitude]"
CURRENT = "[:SOURce]:CURRent[:LEVel][:IMMediate][:AMPLitude]"
CONSTANT_CURRENT, CONSTANT_VOLTAGE = 1, 2

_PROTECTION_HEADROOM = 1.1
_VOLTS_NOISE, _AMPS_NOISE = 2e-4, 2e-5
_REGULATION_V = 0.01


@dataclass(frozen=True)
class _MiscalibratedOutput:
    """An output whose voltage is `gain` times the one that is set."""

    output: Output
    gain: float

    def __getattr__(self, name: str) -> Any:
        return getattr(self.output, name)

    @property
    def set_v(self) -> float:
        return self.output.set_v / self.gain

    def change(self, *, set_v: float | None = None, **others: Any) -> None:
        self.output.change(set_v=None if set_v is None else set_v * self.gain, **others)


class Supply(ScpiDevice):
    RATINGS: ClassVar[tuple[tuple[float, float], ...]]
    """Each channel's highest voltage and current."""
    SETTINGS: ClassVar[tuple[Setting, ...]] = (Setting(":INSTrument:NSELect", "selected", Whole(1, CHANNELS)),)

    def preset(self) -> None:
        self.selected = 1

    def reset(self) -> None:
        for channel in range(1, CHANNELS + 1):
            output = self.terminals(channel)
            output.change(on=False, set_v=0.0, limit_a=1.0, protect_v=self.guard(channel).high, trips_on_current=False)
            output.clear_trip()
        super().reset()

    def terminals(self, channel: int) -> Output:
        output, error = self.room.output(channel), self.habits.output_error
        return cast(Output, _MiscalibratedOutput(output, 1 + error)) if error else output

    @property
    def output(self) -> Output:
        return self.terminals(self.selected)

    def volts(self, channel: int) -> Number:
        return Number(0, self.RATINGS[channel - 1][0], "V")

    def amps(self, channel: int) -> Number:
        return Number(1e-3, min(self.RATINGS[channel - 1][1], self.habits.rated_a), "A")

    def guard(self, channel: int) -> Number:
        """The range of the over-voltage protection."""
        return Number(0.01, round(self.volts(channel).high * _PROTECTION_HEADROOM, 2), "V")

    def measured_v(self, channel: int) -> float:
        return self._reading(self.terminals(channel).measured_v(), _VOLTS_NOISE)

    def measured_a(self, channel: int) -> float:
        return self._reading(self.terminals(channel).measured_a() * self.habits.current_gain, _AMPS_NOISE)

    def regulation(self, channel: int) -> int:
        output = self.terminals(channel)
        if not output.on:
            return 0
        limited = output.measured_a() >= output.limit_a and output.measured_v() < output.set_v - _REGULATION_V
        return CONSTANT_CURRENT if limited else CONSTANT_VOLTAGE

    def clear_trip(self, channel: int, *kinds: str) -> bool:
        """Clear a trip of one of these kinds, leaving the output off, and say whether there was one."""
        output = self.terminals(channel)
        if output.trip() not in kinds:
            return False
        output.change(on=False)
        output.clear_trip()
        return True

    def _reading(self, value: float, sigma: float) -> float:
        return value * (1 + self.habits.readback_error) + float(self.rng.normal(0, sigma))

    @command(":STATus:QUEStionable:INSTrument:ISUMmary#:CONDition?")
    def _condition(self, channel: int) -> int:
        return self.regulation(Whole(1, CHANNELS).parse(str(channel)))

    @command(":SYSTem:REMote", ":SYSTem:LOCal", ":SYSTem:BEEPer[:IMMediate]")
    def _front_panel(self) -> None:
        """Nobody stands at the panel."""


def named_channel(text: str) -> int:
    return int(Choice("CH1", "CH2", "CH3").parse(text)[-1])


def level_or_bound(level: float, limits: Number, bound: str | None) -> float:
    """The reply to a query that may ask for `MIN` or `MAX` in place of the setting."""
    return float(level if bound is None else limits.parse(Choice("MINimum", "MAXimum").parse(bound)))
