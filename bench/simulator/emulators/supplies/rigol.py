"""Rigol DP832. Its over-current protection has a threshold of its own, and both protections can be switched off."""

from dataclasses import dataclass

from bench.simulator.emulators.parameters import SWITCH, Number, Whole
from bench.simulator.emulators.scpi import command
from bench.simulator.emulators.supplies.supply import CHANNELS, Supply, level_or_bound, named_channel

_LEVEL = "[:LEVel][:IMMediate][:AMPLitude]"
_MODES = ("UR", "CC", "CV")
_THRESHOLD = Number(1e-3, 3.3, "A")


@dataclass
class _Limits:
    limit_a: float
    ovp_v: float
    ovp_on: bool
    ocp_a: float
    ocp_on: bool


def _on_off(on: bool) -> str:
    return "ON" if on else "OFF"


class RigolDp800(Supply):
    IDENTITY = "RIGOL TECHNOLOGIES,DP832,{serial},00.01.14"
    OPTIONS = "DP8-ACCURACY,0,0,DP8-LAN,0,0"
    REAL_FORMAT = ".4f"
    RATINGS = ((30.0, 3.0), (30.0, 3.0), (5.0, 3.0))
    SUFFIX_LEFT_OUT = -1  # SOURce without a number is the selected channel.

    def preset(self) -> None:
        super().preset()
        self._limits = {channel: self._limits_in_force(channel) for channel in range(1, CHANNELS + 1)}

    def _limits_in_force(self, channel: int) -> _Limits:
        output, highest_v = self.terminals(channel), self.guard(channel).high
        limit_a, protect_v = float(output.limit_a), float(min(output.protect_v, highest_v))
        ocp_a = limit_a if output.trips_on_current else _THRESHOLD.high
        return _Limits(limit_a, protect_v, protect_v < highest_v, ocp_a, output.trips_on_current)

    def _change(self, channel: int, name: str, value: float) -> None:
        """A threshold above the current limit is never reached, since the limit holds the current under it."""
        limits = self._limits[channel]
        setattr(limits, name, value)
        trips = limits.ocp_on and limits.ocp_a <= limits.limit_a
        self.terminals(channel).change(
            limit_a=limits.ocp_a if trips else limits.limit_a,
            trips_on_current=trips,
            protect_v=limits.ovp_v if limits.ovp_on else self.guard(channel).high,
        )

    def _named(self, name: str | None) -> int:
        return self.selected if name is None else named_channel(name)

    def _split(self, first: str, second: str | None) -> tuple[int, str]:
        """The channel and the value of `[CHn,]value`."""
        return (self.selected, first) if second is None else (named_channel(first), second)

    def _numbered(self, suffix: int) -> int:
        return self.selected if suffix < 0 else Whole(1, CHANNELS).parse(str(suffix))

    @command(":INSTrument[:SELect]")
    def _select(self, name: str) -> None:
        self.selected = named_channel(name)

    @command(":APPLy")
    def _apply(self, name: str, volts: str, amps: str) -> None:
        channel = named_channel(name)
        set_v, limit_a = self.volts(channel).parse(volts), self.amps(channel).parse(amps)
        self.terminals(channel).change(set_v=set_v)
        self._change(channel, "limit_a", limit_a)
        self.selected = channel

    @command(f"[:SOURce#]:VOLTage{_LEVEL}")
    def _set_voltage(self, suffix: int, text: str) -> None:
        channel = self._numbered(suffix)
        self.terminals(channel).change(set_v=self.volts(channel).parse(text))

    @command(f"[:SOURce#]:VOLTage{_LEVEL}?")
    def _voltage(self, suffix: int, bound: str | None = None) -> float:
        channel = self._numbered(suffix)
        return level_or_bound(self.terminals(channel).set_v, self.volts(channel), bound)

    @command(f"[:SOURce#]:CURRent{_LEVEL}")
    def _set_current(self, suffix: int, text: str) -> None:
        channel = self._numbered(suffix)
        self._change(channel, "limit_a", self.amps(channel).parse(text))

    @command(f"[:SOURce#]:CURRent{_LEVEL}?")
    def _current(self, suffix: int, bound: str | None = None) -> float:
        channel = self._numbered(suffix)
        return level_or_bound(self._limits[channel].limit_a, self.amps(channel), bound)

    @command(":OUTPut[:STATe]")
    def _switch(self, first: str, second: str | None = None) -> None:
        channel, state = self._split(first, second)
        output = self.terminals(channel)
        output.change(on=SWITCH.parse(state) and not output.trip())

    @command(":OUTPut[:STATe]?")
    def _state(self, name: str | None = None) -> str:
        return _on_off(self.terminals(self._named(name)).on)

    @command(":OUTPut:MODE|CVCC?")
    def _mode(self, name: str | None = None) -> str:
        return _MODES[self.regulation(self._named(name))]

    @command(":MEASure[:VOLTage][:DC]?")
    def _measure_voltage(self, name: str | None = None) -> float:
        return abs(self.measured_v(self._named(name)))

    @command(":MEASure:CURRent[:DC]?")
    def _measure_current(self, name: str | None = None) -> float:
        return abs(self.measured_a(self._named(name)))

    @command(":MEASure:POWEr[:DC]?")
    def _measure_power(self, name: str | None = None) -> float:
        return self._measure_voltage(name) * self._measure_current(name)

    @command(":MEASure:ALL[:DC]?")
    def _measure_all(self, name: str | None = None) -> str:
        volts, amps = self._measure_voltage(name), self._measure_current(name)
        return f"{volts:.4f},{amps:.4f},{volts * amps:.3f}"

    @command(":OUTPut:OVP:VALue", "[:SOURce]:VOLTage:PROTection[:LEVel]")
    def _set_ovp_level(self, first: str, second: str | None = None) -> None:
        channel, text = self._split(first, second)
        self._change(channel, "ovp_v", self.guard(channel).parse(text))

    @command(":OUTPut:OVP:VALue?", "[:SOURce]:VOLTage:PROTection[:LEVel]?")
    def _ovp_level(self, name: str | None = None) -> float:
        return self._limits[self._named(name)].ovp_v

    @command(":OUTPut:OCP:VALue", "[:SOURce]:CURRent:PROTection[:LEVel]")
    def _set_ocp_level(self, first: str, second: str | None = None) -> None:
        channel, text = self._split(first, second)
        self._change(channel, "ocp_a", _THRESHOLD.parse(text))

    @command(":OUTPut:OCP:VALue?", "[:SOURce]:CURRent:PROTection[:LEVel]?")
    def _ocp_level(self, name: str | None = None) -> float:
        return self._limits[self._named(name)].ocp_a

    @command(":OUTPut:OVP[:STATe]", "[:SOURce]:VOLTage:PROTection:STATe")
    def _switch_ovp(self, first: str, second: str | None = None) -> None:
        channel, state = self._split(first, second)
        self._change(channel, "ovp_on", SWITCH.parse(state))

    @command(":OUTPut:OVP[:STATe]?", "[:SOURce]:VOLTage:PROTection:STATe?")
    def _ovp_state(self, name: str | None = None) -> str:
        return _on_off(self._limits[self._named(name)].ovp_on)

    @command(":OUTPut:OCP[:STATe]", "[:SOURce]:CURRent:PROTection:STATe")
    def _switch_ocp(self, first: str, second: str | None = None) -> None:
        channel, state = self._split(first, second)
        self._change(channel, "ocp_on", SWITCH.parse(state))

    @command(":OUTPut:OCP[:STATe]?", "[:SOURce]:CURRent:PROTection:STATe?")
    def _ocp_state(self, name: str | None = None) -> str:
        return _on_off(self._limits[self._named(name)].ocp_on)

    @command(":OUTPut:OVP:QUES|ALAR?")
    def _voltage_tripped(self, name: str | None = None) -> str:
        return "YES" if self.terminals(self._named(name)).trip() == "voltage" else "NO"

    @command(":OUTPut:OCP:QUES|ALAR?")
    def _current_tripped(self, name: str | None = None) -> str:
        return "YES" if self.terminals(self._named(name)).trip() == "current" else "NO"

    @command(":OUTPut:OVP:CLEAR")
    def _clear_voltage(self, name: str | None = None) -> None:
        self.clear_trip(self._named(name), "voltage")

    @command(":OUTPut:OCP:CLEAR")
    def _clear_current(self, name: str | None = None) -> None:
        self.clear_trip(self._named(name), "current")

    @command("[:SOURce]:VOLTage:PROTection:CLEar")
    def _restore(self) -> None:
        if self.clear_trip(self.selected, "voltage"):
            self.output.change(on=True)
