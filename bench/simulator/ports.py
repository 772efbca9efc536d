"""The physical world as the instrument emulators meet it: connectors, air, terminals and motors.

Nothing here tells the beacon's true parameters. Everything is read or changed at the clock's present time, except
that the RF and oscilloscope ports also serve spans of the recent past, since a record is made up when it has ended.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray


class Time(Protocol):
    """The bench's clock. An emulator that keeps its client waiting calls `sleep`."""

    def now_s(self) -> float: ...

    def sleep(self, duration_s: float) -> None: ...


class RfPort(Protocol):
    """The analyzer's input, after the path's losses, free of noise."""

    def iq(self, center_hz: float, rate_hz: float, start_s: float, count: int) -> NDArray[np.complex64]:
        """A new array of the signals within 0.4 × `rate_hz` of the centre; |x|² is milliwatts."""

    def peak_mw(
        self, center_hz: float, bandwidth_hz: float, start_s: float, step_s: float, count: int
    ) -> NDArray[np.float64]:
        """The highest envelope power of the carriers inside a band, in each of `count` steps, without sampling them."""

    def ceiling_mw(self) -> float:
        """A power that no signal reaches, so that a receiver with room for it need not look for an overload."""

    def rising_edge_s(
        self, center_hz: float, bandwidth_hz: float, level_dbm: float, after_s: float, until_s: float
    ) -> float | None:
        """When the power inside a band first rises through a level, if it does so in that span."""


class ScopePort(Protocol):
    """The oscilloscope's inputs: 1 homer envelope, 2 406 MHz detector, 3 AIS detector, 4 photodiode."""

    def volts(self, channel: int, start_s: float, interval_s: float, count: int) -> NDArray[np.float32]: ...


class Climate(Protocol):
    """A chamber and its controller, which hold their state when the link drops."""

    @property
    def setpoint_c(self) -> float: ...

    @property
    def running(self) -> bool: ...

    @property
    def limits_c(self) -> tuple[float, float]: ...

    def air_c(self) -> float: ...

    def beacon_c(self) -> float: ...

    def alarm(self) -> bool:
        """An alarm stops the chamber."""

    def set_setpoint(self, setpoint_c: float) -> None: ...

    def set_running(self, running: bool) -> None: ...

    def set_limits(self, low_c: float, high_c: float) -> None: ...


class Output(Protocol):
    """One supply channel. Channel 1 powers the GNSS simulator, 2 the beacon and 3 its activation relay."""

    @property
    def on(self) -> bool: ...

    @property
    def set_v(self) -> float: ...

    @property
    def limit_a(self) -> float: ...

    @property
    def protect_v(self) -> float: ...

    @property
    def trips_on_current(self) -> bool: ...

    def change(
        self,
        *,
        on: bool | None = None,
        set_v: float | None = None,
        limit_a: float | None = None,
        protect_v: float | None = None,
        trips_on_current: bool | None = None,
    ) -> None: ...

    def trip(self) -> str | None:
        """'voltage' or 'current' once a protection has switched the output off."""

    def clear_trip(self) -> None: ...

    def measured_v(self) -> float: ...

    def measured_a(self) -> float: ...


class Axis(Protocol):
    """A motor with a finite speed: the turntable in degrees, the mast in centimetres."""

    @property
    def limits(self) -> tuple[float, float]: ...

    def position(self) -> float: ...

    def moving(self) -> bool: ...

    def seek(self, target: float) -> None: ...

    def stop(self) -> None: ...


class Room(Protocol):
    """Everything that the emulators are wired to."""

    antenna_vertical: bool

    @property
    def clock(self) -> Time: ...

    @property
    def rf(self) -> RfPort: ...

    @property
    def scope(self) -> ScopePort: ...

    @property
    def climate(self) -> Climate: ...

    @property
    def turntable(self) -> Axis: ...

    @property
    def mast(self) -> Axis: ...

    def output(self, channel: int) -> Output: ...
