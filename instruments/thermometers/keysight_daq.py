"""Keysight 34970A, 34972A, DAQ970A and DAQ973A, with a multiplexer that has its own reference junction."""

from instruments.roles import Sensor
from instruments.thermometers.base import ScpiThermometer


class KeysightDaq(ScpiThermometer):
    driver_name = "keysight-daq"
    models = r",\s*(3497[02]A|DAQ97[03]A),"

    def select(self, channels: str, sensor: Sensor) -> None:
        # CONFigure makes this channel the whole scan list, and takes the unit, time and channel out of a reading.
        if sensor == "PT100":
            settings = [f":CONF:TEMP FRTD,85,{channels}", f":TEMP:TRAN:FRTD:RES 100,{channels}"]
        else:
            settings = [
                f":CONF:TEMP TC,{sensor},{channels}",
                f":TEMP:TRAN:TC:RJUN:TYPE INT,{channels}",
                f":TEMP:TRAN:TC:CHEC ON,{channels}",
            ]
        self.apply(*settings, f":UNIT:TEMP C,{channels}")
