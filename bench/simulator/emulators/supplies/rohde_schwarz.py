"""Rohde & Schwarz HMP4030. Commands act on the selected channel, which is on when it is marked and the master is on."""

from bench.simulator.emulators.parameters import SWITCH, Choice, Number
from bench.simulator.emulators.scpi import Setting, command
from bench.simulator.emulators.supplies.supply import CHANNELS, CURRENT, VOLTAGE, Supply, level_or_bound

_NAMES = Choice(*(f"{name}{channel}" for name in ("OUT", "OUTPut") for channel in range(1, CHANNELS + 1)))


class RsHmp(Supply):
    IDENTITY = "ROHDE&SCHWARZ,HMP4030,{serial},HW50020001/SW2.50"
    REAL_FORMAT = ".4f"
    ERROR_FORMAT = '{code}, "{text}"'
    RATINGS = ((32.05, 10.01),) * CHANNELS
    SETTINGS = (Setting(":FUSE:DELay", "fuse_delay_ms", Number(0, 250)),)

    def preset(self) -> None:
        super().preset()
        self.fuse_delay_ms = 0.0
        self._marked = {channel for channel in range(1, CHANNELS + 1) if self.terminals(channel).on}
        self._master = bool(self._marked)

    def catch_up(self) -> None:
        if self._master:  # A trip takes the mark off its channel.
            self._marked = {channel for channel in self._marked if self.terminals(channel).on}

    def _apply_switches(self) -> None:
        """Switching a channel on resets its fuse; an over-voltage trip has to be cleared first."""
        for channel in range(1, CHANNELS + 1):
            output, on = self.terminals(channel), self._master and channel in self._marked
            if on:
                self.clear_trip(channel, "current")
            if on != output.on:
                output.change(on=on and not output.trip())

    @command(":INSTrument[:SELect]")
    def _select(self, name: str) -> None:
        self.selected = int(_NAMES.parse(name)[-1])

    @command(":INSTrument[:SELect]?")
    def _selection(self) -> str:
        return f"OUTP{self.selected}"

    @command(VOLTAGE)
    def _set_voltage(self, text: str) -> None:
        self.output.change(set_v=self.volts(self.selected).parse(text))

    @command(VOLTAGE + "?")
    def _voltage(self, bound: str | None = None) -> float:
        return level_or_bound(self.output.set_v, self.volts(self.selected), bound)

    @command(CURRENT)
    def _set_current(self, text: str) -> None:
        self.output.change(limit_a=self.amps(self.selected).parse(text))

    @command(CURRENT + "?")
    def _current(self, bound: str | None = None) -> float:
        return level_or_bound(self.output.limit_a, self.amps(self.selected), bound)

    @command(":APPLy")
    def _apply(self, volts: str, amps: str) -> None:
        self.output.change(set_v=self.volts(self.selected).parse(volts), limit_a=self.amps(self.selected).parse(amps))

    @command(":APPLy?")
    def _applied(self) -> str:
        return f"{self.output.set_v:.3f}, {self.output.limit_a:.4f}"

    @command(":OUTPut:SELect")
    def _mark(self, state: str) -> None:
        (self._marked.add if SWITCH.parse(state) else self._marked.discard)(self.selected)
        self._apply_switches()

    @command(":OUTPut:SELect?")
    def _is_marked(self) -> bool:
        return self.selected in self._marked

    @command(":OUTPut:GENeral")
    def _switch_master(self, state: str) -> None:
        self._master = SWITCH.parse(state)
        self._apply_switches()

    @command(":OUTPut:GENeral?")
    def _master_state(self) -> bool:
        return self._master

    @command(":OUTPut[:STATe]")
    def _switch(self, state: str) -> None:
        self._master |= SWITCH.parse(state)
        self._mark(state)

    @command(":OUTPut[:STATe]?")
    def _state(self) -> bool:
        return self.output.on

    @command(":MEASure[:SCALar]:VOLTage[:DC]?")
    def _measure_voltage(self) -> str:
        return f"{abs(self.measured_v(self.selected)):.3f}"

    @command(":MEASure[:SCALar]:CURRent[:DC]?")
    def _measure_current(self) -> float:
        return abs(self.measured_a(self.selected))

    @command("[:SOURce]:VOLTage:PROTection[:LEVel]")
    def _set_guard(self, text: str) -> None:
        self.output.change(protect_v=self.guard(self.selected).parse(text))

    @command("[:SOURce]:VOLTage:PROTection[:LEVel]?")
    def _guard(self) -> float:
        return float(self.output.protect_v)

    @command("[:SOURce]:VOLTage:PROTection:TRIPped?")
    def _voltage_tripped(self) -> bool:
        return self.output.trip() == "voltage"

    @command("[:SOURce]:VOLTage:PROTection:CLEar")
    def _clear_voltage(self) -> None:
        self.clear_trip(self.selected, "voltage")

    @command(":FUSE[:STATe]")
    def _set_fuse(self, state: str) -> None:
        self.output.change(trips_on_current=SWITCH.parse(state))

    @command(":FUSE[:STATe]?")
    def _fuse(self) -> bool:
        return self.output.trips_on_current

    @command(":FUSE:TRIPped?")
    def _fuse_tripped(self) -> bool:
        return self.output.trip() == "current"
