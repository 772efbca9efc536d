"""Keithley DAQ6510 in its SCPI command set, with a card that has its own reference junction, such as the 7700."""

from instruments.roles import Sensor
from instruments.thermometers.base import ScpiThermometer


class KeithleyDaq6510(ScpiThermometer):
    driver_name = "keithley-daq6510"
    models = r"MODEL DAQ6510,"

    def select(self, channels: str, sensor: Sensor) -> None:
        if not self.link.query(":ROUT:TERM?").upper().startswith("REAR"):
            raise self.link.error("its front terminals are selected; set the TERMINALS switch to the rear")
        if sensor == "PT100":
            settings = [":TEMP:TRAN FRTD", ":TEMP:RTD:FOUR PT100"]
        else:
            settings = [":TEMP:TRAN TC", f":TEMP:TC:TYPE {sensor}", ":TEMP:TC:RJUN:RSEL INT"]
        settings = [':FUNC "TEMP"', *settings, ":TEMP:ODET ON", ":TEMP:UNIT CELS"]
        self.apply(*(f"{setting},{channels}" for setting in settings), f":ROUT:CLOS {channels}")
