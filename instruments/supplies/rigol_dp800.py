"""Rigol DP832, DP831, DP821 and DP811."""

from instruments.roles import Rating
from instruments.supplies.base import ScpiSupply, Setting, SupplyCommands
from instruments.transport import Framing

_CURRENT_TRIP_A = Setting(":OUTP:OCP:VAL CH{n},{value}", ":OUTP:OCP:VAL? CH{n}")
_REGULATION_OVER_TRIP = 1.05


class RigolDp800(ScpiSupply):
    driver_name = "rigol-dp800"
    models = r"^RIGOL[^,]*,\s*DP8[123]\d"
    framing = Framing(rest_s=0.1)
    commands = SupplyCommands(
        voltage_v=Setting(":SOUR:VOLT {value}", ":SOUR:VOLT?"),
        current_limit_a=Setting(":SOUR:CURR {value}", ":SOUR:CURR?"),
        voltage_trip_v=Setting(":OUTP:OVP:VAL CH{n},{value}", ":OUTP:OVP:VAL? CH{n}"),
        trips_enabled=(
            Setting(":OUTP:OVP CH{n},{value}", ":OUTP:OVP? CH{n}"),
            Setting(":OUTP:OCP CH{n},{value}", ":OUTP:OCP? CH{n}"),
        ),
        output=Setting(":OUTP CH{n},{value}", ":OUTP? CH{n}"),
        measure_v=":MEAS:VOLT?",
        measure_a=":MEAS:CURR?",
        tripped=(":OUTP:OVP:QUES? CH{n}", ":OUTP:OCP:QUES? CH{n}"),
        clear_trips=(":OUTP:OVP:CLEAR CH{n}", ":OUTP:OCP:CLEAR CH{n}"),  # These leave the output off.
        highest=(":SOUR:VOLT? MAX", ":SOUR:CURR? MAX"),
    )

    @property
    def channel_count(self) -> int:
        return int(self.identity.model[3])

    @property
    def negative_channels(self) -> tuple[int, ...]:
        return (3,) if self.identity.model.upper().startswith("DP831") else ()

    @property
    def selects_channels(self) -> bool:
        return self.channel_count > 1

    def rating(self, channel: int) -> Rating | None:
        rating = super().rating(channel)
        return rating and Rating(rating.voltage_v, rating.current_a / _REGULATION_OVER_TRIP)

    def limit_current(self, channel: int, limit_a: float) -> None:
        """The trip has its own threshold. Regulating at that current, the output would sag and never trip."""
        super().limit_current(channel, limit_a * _REGULATION_OVER_TRIP)
        self.set_level(_CURRENT_TRIP_A, "over-current trip", channel, limit_a)
