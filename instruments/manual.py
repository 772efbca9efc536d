"""A person as the driver of a chamber or a positioner that has no remote control."""

from typing import Literal, Protocol

from instruments.errors import InstrumentError
from instruments.roles import ChamberState, Identity, Polarization


class Prompter(Protocol):
    """Someone to ask. `action`, `value` and `reading` say in a word what the sentence says, for a scripted operator."""

    def do(self, action: str, value: str | float | None, instruction: str) -> None: ...

    def read(self, reading: str, unit: str, question: str) -> float: ...


class _ByHand:
    driver_name = "operator"
    identity = Identity(maker="", model="operated by hand", serial="", firmware="")

    def __init__(self, prompter: Prompter) -> None:
        self._prompter = prompter

    def reconnect(self) -> None:
        """There is no link to lose."""

    def close(self) -> None:
        """There is no link to close."""


class ManualChamber(_ByHand):
    def __init__(self, prompter: Prompter, ramp_c_per_min: float) -> None:
        super().__init__(prompter)
        self._ramp_c_per_min = ramp_c_per_min
        self._setpoint_c: float | None = None

    def read(self) -> ChamberState:
        measured_c = self._prompter.read("chamber", "°C", "What does the chamber's thermometer read?")
        setpoint_c = measured_c if self._setpoint_c is None else self._setpoint_c
        return ChamberState(measured_c, setpoint_c, running=True, alarms=None)

    def read_again(self, typed_c: float, setpoint_c: float) -> float:
        """For a reading far from the set point, which is a slip of the hand or a chamber that is not there."""
        question = (
            f"You gave {typed_c:g} °C, but the chamber should be at {setpoint_c:g} °C. Read it again: what is it?"
        )
        return self._prompter.read("chamber", "°C", question)

    def set_temperature(self, setpoint_c: float) -> None:
        ramp = f"at no more than {self._ramp_c_per_min:g} °C/min"
        self._prompter.do(
            "chamber", setpoint_c, f"Bring the chamber to {setpoint_c:g} °C {ramp}, and wait until it is there."
        )
        self._setpoint_c = setpoint_c

    def logged_c(self, which: Literal["lowest", "highest"]) -> float:
        """An extreme of the temperature since the chamber arrived, from its own logger."""
        return self._prompter.read(
            "chamber", "°C", f"What is the {which} temperature logged since the chamber arrived?"
        )

    def protect(self, low_c: float, high_c: float) -> bool:
        return False

    def make_safe(self, ambient_c: float) -> None:
        """A stopping run cannot wait for an answer, so this says what is left to do."""
        if self._setpoint_c not in (None, ambient_c):
            raise InstrumentError(
                f"chamber: it is still set to {self._setpoint_c:g} °C; set it to {ambient_c:g} °C by hand"
            )


class ManualPositioner(_ByHand):
    has_mast = True

    def turn_to(self, azimuth_deg: float) -> float:
        self._prompter.do("azimuth", azimuth_deg, f"Turn the beacon to an azimuth of {azimuth_deg:g}°.")
        return azimuth_deg

    def raise_to(self, height_m: float) -> float:
        self._prompter.do("height", height_m, f"Put the receive antenna {height_m:.2f} m above the beacon.")
        return height_m

    def polarize(self, polarization: Polarization) -> None:
        self._prompter.do("polarization", polarization, f"Turn the receive antenna to {polarization}.")

    def make_safe(self) -> None:
        """Nothing moves by itself."""
