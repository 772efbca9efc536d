"""Keysight E36311A, E36312A and E36313A."""

from instruments.supplies.base import ScpiSupply, Setting, SupplyCommands


class KeysightE36300(ScpiSupply):
    driver_name = "keysight-e36300"
    models = r"^Keysight[^,]*,\s*E3631[123]A"
    channel_count = 3
    commands = SupplyCommands(
        voltage_v=Setting("VOLT {value}, (@{n})", "VOLT? (@{n})"),
        current_limit_a=Setting("CURR {value}, (@{n})", "CURR? (@{n})"),
        voltage_trip_v=Setting(":VOLT:PROT {value}", ":VOLT:PROT?"),
        trips_enabled=(Setting(":CURR:PROT:STAT {value}", ":CURR:PROT:STAT?"),),  # On entering constant current.
        output=Setting("OUTP {value}, (@{n})", "OUTP? (@{n})"),
        measure_v="MEAS:VOLT? (@{n})",
        measure_a="MEAS:CURR? (@{n})",
        tripped=(":VOLT:PROT:TRIP?", ":CURR:PROT:TRIP?"),
        clear_trips=("OUTP:PROT:CLE (@{n})",),
        states=("0", "1"),
        highest=("VOLT? MAX", "CURR? MAX"),
    )

    @property
    def negative_channels(self) -> tuple[int, ...]:
        return (3,) if self.identity.model.upper() == "E36311A" else ()
