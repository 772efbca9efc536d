"""What chambers share: none has an error queue, so a set point counts only when it is read back."""

from abc import ABC, abstractmethod

from instruments.driver import Driver
from instruments.roles import ChamberState

SETPOINT_TOLERANCE_K = 0.06
"""Controllers keep one decimal."""
_READ_BACKS = 4
_READ_BACK_PAUSE_S = 0.5


class ChamberDriver(Driver, ABC):
    role = "chamber"

    @abstractmethod
    def read(self) -> ChamberState: ...

    @abstractmethod
    def run_at(self, setpoint_c: float) -> None:
        """Send the set point, with no ramp of the controller's own, and start the chamber if it is not running."""

    def set_temperature(self, setpoint_c: float) -> None:
        self.run_at(setpoint_c)
        # A controller takes a moment to show a change.
        for attempt in range(_READ_BACKS):
            if attempt:
                self.timer.sleep(_READ_BACK_PAUSE_S)
            state = self.read()
            if state.running and abs(state.setpoint_c - setpoint_c) <= SETPOINT_TOLERANCE_K:
                return
        self.confirm("the set point in °C", setpoint_c, state.setpoint_c, SETPOINT_TOLERANCE_K)
        raise self.link.error(f"it does not run{''.join(f'; {alarm}' for alarm in state.alarms or ())}")

    def protect(self, low_c: float, high_c: float) -> bool:
        """Unless a driver knows better, the limits can only be set on the panel."""
        self.read()
        return False

    def make_safe(self, ambient_c: float) -> None:
        self.insist(lambda: self.set_temperature(ambient_c))
