"""Keysight E36313A. A command acts on the channels of its `(@...)` list, or else on the selected one."""

from collections.abc import Callable

from bench.simulator.emulators.parameters import SWITCH, Number, channel_list
from bench.simulator.emulators.scpi import command
from bench.simulator.emulators.supplies.supply import CHANNELS, CURRENT, VOLTAGE, Supply, level_or_bound, named_channel
from bench.simulator.ports import Output


class KeysightE36300(Supply):
    IDENTITY = "Keysight Technologies,E36313A,{serial},2.1.0-1.0.4-1.12"
    WHOLE_FORMAT = "+d"
    REAL_FORMAT = "+.8E"
    ERROR_FORMAT = '{code:+d},"{text}"'
    RATINGS = ((6.18, 10.3), (25.75, 2.06), (25.75, 2.06))

    def preset(self) -> None:
        super().preset()
        self._trip_delays_s = dict.fromkeys(range(1, CHANNELS + 1), 0.05)

    def _channels(self, listed: str | None) -> list[int]:
        return [self.selected] if listed is None else channel_list(listed, CHANNELS)

    def _values(self, limits: Callable[[int], Number], text: str, listed: str | None) -> list[tuple[Output, float]]:
        """The value for each output, all checked before any is set."""
        return [(self.terminals(channel), limits(channel).parse(text)) for channel in self._channels(listed)]

    def _each(self, listed: str | None, read: Callable[[Output], float]) -> str:
        return self._each_channel(listed, lambda channel: read(self.terminals(channel)))

    def _each_channel(self, listed: str | None, read: Callable[[int], float]) -> str:
        return ",".join(str(self.show(read(channel))) for channel in self._channels(listed))

    def _restore(self, listed: str | None, *kinds: str) -> None:
        for channel in self._channels(listed):
            if self.clear_trip(channel, *kinds):
                self.terminals(channel).change(on=True)

    @command(":INSTrument[:SELect]")
    def _select(self, name: str) -> None:
        self.selected = named_channel(name)

    @command(":APPLy")
    def _apply(self, name: str, volts: str, amps: str) -> None:
        channel = named_channel(name)
        self.terminals(channel).change(set_v=self.volts(channel).parse(volts), limit_a=self.amps(channel).parse(amps))
        self.selected = channel

    @command(VOLTAGE)
    def _set_voltage(self, text: str, listed: str | None = None) -> None:
        for output, set_v in self._values(self.volts, text, listed):
            output.change(set_v=set_v)

    @command(VOLTAGE + "?")
    def _voltage(self, listed: str | None = None) -> str | float:
        if listed and listed.isalpha():
            return level_or_bound(self.output.set_v, self.volts(self.selected), listed)
        return self._each(listed, lambda output: float(output.set_v))

    @command(CURRENT)
    def _set_current(self, text: str, listed: str | None = None) -> None:
        for output, limit_a in self._values(self.amps, text, listed):
            output.change(limit_a=limit_a)

    @command(CURRENT + "?")
    def _current(self, listed: str | None = None) -> str | float:
        if listed and listed.isalpha():
            return level_or_bound(self.output.limit_a, self.amps(self.selected), listed)
        return self._each(listed, lambda output: float(output.limit_a))

    @command(":OUTPut[:STATe]")
    def _switch(self, state: str, listed: str | None = None) -> None:
        """A tripped output stays off until the trip is cleared."""
        on = SWITCH.parse(state)
        for output in map(self.terminals, self._channels(listed)):
            output.change(on=on and not output.trip())

    @command(":OUTPut[:STATe]?")
    def _state(self, listed: str | None = None) -> str:
        return self._each(listed, lambda output: output.on)

    @command(":MEASure[:SCALar]:VOLTage[:DC]?")
    def _measure_voltage(self, listed: str | None = None) -> str:
        return self._each_channel(listed, self.measured_v)

    @command(":MEASure[:SCALar]:CURRent[:DC]?")
    def _measure_current(self, listed: str | None = None) -> str:
        return self._each_channel(listed, self.measured_a)

    @command("[:SOURce]:VOLTage:PROTection[:LEVel]")
    def _set_guard(self, text: str, listed: str | None = None) -> None:
        for output, protect_v in self._values(self.guard, text, listed):
            output.change(protect_v=protect_v)

    @command("[:SOURce]:VOLTage:PROTection[:LEVel]?")
    def _guard(self, listed: str | None = None) -> str:
        return self._each(listed, lambda output: float(output.protect_v))

    @command("[:SOURce]:CURRent:PROTection:STATe")
    def _set_fuse(self, state: str, listed: str | None = None) -> None:
        for output in map(self.terminals, self._channels(listed)):
            output.change(trips_on_current=SWITCH.parse(state))

    @command("[:SOURce]:CURRent:PROTection:STATe?")
    def _fuse(self, listed: str | None = None) -> str:
        return self._each(listed, lambda output: output.trips_on_current)

    @command("[:SOURce]:CURRent:PROTection:DELay[:TIME]")
    def _set_delay(self, text: str, listed: str | None = None) -> None:
        self._trip_delays_s |= dict.fromkeys(self._channels(listed), Number(0, 3600, "S").parse(text))

    @command("[:SOURce]:CURRent:PROTection:DELay[:TIME]?")
    def _delay(self, listed: str | None = None) -> str:
        return self._each_channel(listed, self._trip_delays_s.__getitem__)

    @command("[:SOURce]:VOLTage:PROTection:TRIPped?")
    def _voltage_tripped(self, listed: str | None = None) -> str:
        return self._each(listed, lambda output: output.trip() == "voltage")

    @command("[:SOURce]:CURRent:PROTection:TRIPped?")
    def _current_tripped(self, listed: str | None = None) -> str:
        return self._each(listed, lambda output: output.trip() == "current")

    @command(":OUTPut:PROTection:CLEar")
    def _clear(self, listed: str | None = None) -> None:
        self._restore(listed, "voltage", "current")

    @command("[:SOURce]:VOLTage:PROTection:CLEar")
    def _clear_voltage(self, listed: str | None = None) -> None:
        self._restore(listed, "voltage")

    @command("[:SOURce]:CURRent:PROTection:CLEar")
    def _clear_current(self, listed: str | None = None) -> None:
        self._restore(listed, "current")
