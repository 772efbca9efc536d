"""What the drivers of scanning thermometers share."""

from abc import ABC, abstractmethod
from typing import get_args

from instruments.driver import NOT_A_NUMBER
from instruments.roles import Sensor
from instruments.scpi import ScpiDriver

PLAUSIBLE_C = (-100.0, 200.0)
"""No climate chamber goes beyond these, so such a reading is a fault of the probe."""


class ScpiThermometer(ScpiDriver, ABC):
    """Sets a channel up for each reading: one that has lost its settings gives volts, which look like 0 °C."""

    role = "thermometer"

    @abstractmethod
    def select(self, channels: str, sensor: Sensor) -> None:
        """Make the next `READ?` give one reading in °C, of the channel in a list such as `(@101)`."""

    def temperature_c(self, channel: int, sensor: Sensor) -> float:
        if sensor not in get_args(Sensor):
            raise self.link.error(f"there is no sensor {sensor!r}")
        self.select(f"(@{channel:d})", sensor)
        reply = self.link.query(":READ?")
        try:
            is_open = abs(float(reply)) >= NOT_A_NUMBER
        except ValueError:
            self.unexpected(reply, ":READ?")
        if is_open:
            raise self.link.error(f"the probe on channel {channel} is open; check its wires")
        low_c, high_c = PLAUSIBLE_C
        if not low_c <= (measured_c := self.number(reply, ":READ?")) <= high_c:
            raise self.link.error(f"channel {channel} reads {measured_c:g} °C; check its wires and its sensor")
        return measured_c
