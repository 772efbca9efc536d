"""Rohde & Schwarz (Hameg) HMP2020, HMP2030, HMP4030 and HMP4040."""

from instruments.supplies.base import ScpiSupply, Setting, SupplyCommands


class RsHmp(ScpiSupply):
    driver_name = "rs-hmp"
    models = r"^(HAMEG|Rohde ?& ?Schwarz),\s*HMP[24]0[234]0"
    commands = SupplyCommands(
        voltage_v=Setting("VOLT {value}", "VOLT?"),
        current_limit_a=Setting("CURR {value}", "CURR?"),
        voltage_trip_v=Setting("VOLT:PROT:LEV {value}", "VOLT:PROT:LEV?"),
        trips_enabled=(Setting("FUSE {value}", "FUSE?"),),  # The electronic fuse trips at the current limit.
        output=Setting("OUTP {value}", "OUTP?"),  # Never OUTP:GEN, which switches every marked channel.
        measure_v="MEAS:VOLT?",
        measure_a="MEAS:CURR?",
        tripped=("VOLT:PROT:TRIP?", "FUSE:TRIP?"),
        clear_trips=("VOLT:PROT:CLE",),  # Switching on resets the fuse.
        highest=("VOLT? MAX", "CURR? MAX"),
    )

    @property
    def channel_count(self) -> int:
        return int(self.identity.model[5])
