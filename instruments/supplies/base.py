"""What supplies share: the order of settings that avoids a false trip, and read-back of every one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from instruments.errors import InstrumentError
from instruments.roles import OutputState, Rating
from instruments.scpi import ScpiDriver

_VOLTAGE_TOLERANCE_V = 0.011
_PROTECTION_TOLERANCE_V = 0.051
_CURRENT_TOLERANCE_A = 0.0011


@dataclass(frozen=True)
class Setting:
    """A command and the query that reads it back. `{n}` stands for the channel and `{value}` for the value."""

    command: str
    query: str


@dataclass(frozen=True)
class SupplyCommands:
    voltage_v: Setting
    current_limit_a: Setting
    voltage_trip_v: Setting
    trips_enabled: tuple[Setting, ...]
    output: Setting
    measure_v: str
    measure_a: str
    tripped: tuple[str, ...]
    clear_trips: tuple[str, ...]
    states: tuple[str, str] = ("OFF", "ON")
    highest: tuple[str, str] | None = None
    """The queries for the selected channel's highest voltage and current."""


class ScpiSupply(ScpiDriver, ABC):
    """Each method selects its channel first, since the selection outlasts it and anyone may have changed it."""

    role = "supply"
    commands: ClassVar[SupplyCommands]

    @property
    @abstractmethod
    def channel_count(self) -> int: ...

    @property
    def negative_channels(self) -> tuple[int, ...]:
        """The outputs that give negative voltages only."""
        return ()

    @property
    def selects_channels(self) -> bool:
        """Whether the model has `:INST:NSEL`."""
        return True

    def rating(self, channel: int) -> Rating | None:
        if channel in self.negative_channels:
            return Rating(0.0, 0.0)
        if self.commands.highest is None:
            return None
        self._select(channel)
        return Rating(*(self.ask_number(query) for query in self.commands.highest))

    def configure(self, channel: int, voltage_v: float, limit_a: float, protect_v: float) -> None:
        if not (0 <= voltage_v < protect_v and limit_a > 0):
            raise self.link.error(
                f"channel {channel} needs a voltage ({voltage_v:g} V) from zero to below its over-voltage trip "
                f"({protect_v:g} V), and a current limit ({limit_a:g} A) above zero"
            )
        if channel in self.negative_channels:
            raise self.link.error(f"channel {channel} of the {self.identity.model} is negative; use another")
        self._select(channel)
        self.limit_current(channel, limit_a)
        steps = [
            (self.commands.voltage_trip_v, "over-voltage trip", protect_v, _PROTECTION_TOLERANCE_V),
            (self.commands.voltage_v, "voltage", voltage_v, _VOLTAGE_TOLERANCE_V),
        ]
        # A live output must stay under its trip level between the two.
        falling = voltage_v < self.ask_number(self.commands.voltage_v.query.format(n=channel))
        for setting, what, value, tolerance in reversed(steps) if falling else steps:
            self.set_level(setting, what, channel, value, tolerance)
        for setting in self.commands.trips_enabled:
            if not self._set_state(setting, channel, True):
                raise self.link.error(f"the protection of channel {channel} did not switch on")

    def limit_current(self, channel: int, limit_a: float) -> None:
        """Most supplies trip on reaching their current limit."""
        self.set_level(self.commands.current_limit_a, "current limit", channel, limit_a)

    def switch(self, channel: int, on: bool) -> None:
        self._select(channel)
        if on and self._tripped(channel):
            self.apply(*(command.format(n=channel) for command in self.commands.clear_trips))
        switched = self._set_state(self.commands.output, channel, on)
        if on and self._tripped(channel):
            raise self.link.error(f"channel {channel} tripped as it was switched on. Check its load and its limits")
        if not switched:
            raise self.link.error(f"channel {channel} did not switch {'on' if on else 'off'}")

    def read(self, channel: int) -> OutputState:
        self._select(channel)
        on = self.ask_flag(self.commands.output.query.format(n=channel))
        set_v = self.ask_number(self.commands.voltage_v.query.format(n=channel))
        measured_v = self.ask_number(self.commands.measure_v.format(n=channel))
        tripped = self._tripped(channel)
        return OutputState(on and not tripped, set_v, measured_v, tripped)

    def current_a(self, channel: int) -> float:
        self._select(channel)
        return self.ask_number(self.commands.measure_a.format(n=channel))

    def make_safe(self, channels: Sequence[int]) -> None:
        failures: list[InstrumentError] = []
        for channel in channels:
            try:
                self.insist(partial(self.switch, channel, False))
            except InstrumentError as error:
                failures.append(type(error)(f"channel {channel} may still be on: {error}"))
        if failures:
            raise type(failures[0])("; ".join(map(str, failures)))

    def set_level(
        self, setting: Setting, what: str, channel: int, value: float, tolerance: float = _CURRENT_TOLERANCE_A
    ) -> None:
        """A value beyond the channel's rating leaves the old one in force, which the read-back shows."""
        self.apply(setting.command.format(n=channel, value=self.decimal(value, ".6g")))
        found = self.ask_number(setting.query.format(n=channel))
        self.confirm(f"the {what} of channel {channel}", value, found, tolerance)

    def _set_state(self, setting: Setting, channel: int, on: bool) -> bool:
        """Whether it reads back as set."""
        self.apply(setting.command.format(n=channel, value=self.commands.states[on]))
        return self.ask_flag(setting.query.format(n=channel)) == on

    def _tripped(self, channel: int) -> bool:
        return any(self.ask_flag(query.format(n=channel)) for query in self.commands.tripped)

    def _select(self, channel: int) -> None:
        if not isinstance(channel, int) or not 1 <= channel <= self.channel_count:
            raise self.link.error(f"the {self.identity.model} has channels 1 to {self.channel_count}, not {channel!r}")
        if not self.selects_channels:
            return
        self.link.write(f":INST:NSEL {channel:d}")
        self.confirm("the selected channel", channel, self.ask_number(":INST:NSEL?"), 0)
