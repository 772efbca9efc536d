"""What each role on the bench can do. Procedures ask for a role, never for a model.

Every method ends with a reply from the instrument, so that what it set is in force when it returns, and raises
`InstrumentError` otherwise. Opening a driver changes no output, set point or position. A protocol marked
`runtime_checkable` is an optional ability, which the bench uses where a driver has all its methods.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray


class Timer(Protocol):
    """The bench's clock, through which drivers pace their commands and wait for sweeps and motors.

    A driver waits only in `sleep` or in its link, which reads the timer while a reply is slow to come. The bench takes
    any other long time without a call for a frozen process.
    """

    def now_s(self) -> float: ...

    def sleep(self, duration_s: float) -> None: ...


@dataclass(frozen=True)
class Identity:
    """What an instrument says of itself. A field that it cannot tell is empty."""

    maker: str
    model: str
    serial: str
    firmware: str


class Instrument(Protocol):
    @property
    def identity(self) -> Identity: ...

    def reconnect(self) -> None:
        """Open the link again, check that the same instrument answers, and assume that it has lost its settings."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class IqSetup:
    center_hz: float
    rate_hz: float
    duration_s: float
    reference_dbm: float
    trigger_dbm: float | None = None
    """The power inside the capture's bandwidth whose rising edge starts it; None starts at once."""
    pretrigger_s: float = 0.0


@dataclass(frozen=True)
class IqCapture:
    samples: NDArray[np.complex64]
    """Scaled so that |x|² is power in milliwatts at the input, whichever convention the maker uses."""
    rate_hz: float
    center_hz: float


@dataclass(frozen=True)
class SweepSetup:
    center_hz: float
    span_hz: float
    """Zero gives level against time."""
    rbw_hz: float
    reference_dbm: float
    sweep_s: float | None = None
    """None leaves the sweep time to the analyzer."""
    points: int = 1001
    detector: Literal["peak", "sample"] = "peak"


@dataclass(frozen=True)
class Trace:
    x: NDArray[np.float64]
    """Hertz, or seconds in zero span. Some analyzers have a fixed number of points."""
    level_dbm: NDArray[np.float64]
    started_s: float | None = None
    """When the sweep was started, on the bench's clock, if the driver knows."""


@dataclass(frozen=True)
class Health:
    """None means that the analyzer cannot tell, which is not the same as good."""

    overloaded: bool | None
    """Whether the input was overloaded at any time since the last capture or sweep was started."""
    locked: bool | None
    """Whether the chosen frequency reference is in use and locked."""


Acquisition = Literal["waiting", "acquiring", "done"]


class Analyzer(Instrument, Protocol):
    @property
    def max_iq_samples(self) -> int:
        """The longest I/Q capture; zero on a swept-only analyzer."""

    def options(self) -> tuple[str, ...]: ...

    def use_reference(self, external: bool) -> None:
        """Choose the frequency reference. The choice outlasts `reconnect`."""

    def sweep(self, setup: SweepSetup) -> Trace:
        """Take one sweep and wait for it."""

    def arm_iq(self, setup: IqSetup) -> None:
        """Start one capture, and return once a trigger would be taken. An unchanged set-up is not sent again."""

    def acquisition(self) -> Acquisition:
        """Where the armed capture stands: one poll that never blocks."""

    def fetch_iq(self) -> IqCapture: ...

    def abort(self) -> None: ...

    def health(self) -> Health: ...


@runtime_checkable
class SelfAligning(Protocol):
    """An analyzer that stops listening while it aligns itself."""

    def was_aligning(self) -> bool:
        """Whether the polls since the last call showed an alignment. It sends nothing."""

    def align_if_due(self) -> bool:
        """Run a full alignment if the analyzer asks for one, wait for it, and say whether there was one."""

    def restore_alignments(self) -> None:
        """Put automatic alignments back as they were found."""


@runtime_checkable
class AlignmentAlert(Protocol):
    """An analyzer that tells when its last alignment no longer warrants its accuracy."""

    def wants_alignment(self) -> bool:
        """Ask whether a full alignment is due. None is made."""


@dataclass(frozen=True)
class ChannelRange:
    """A DC-coupled, high-impedance channel whose screen covers at least `low_v` to `high_v`."""

    channel: int
    low_v: float
    high_v: float


@dataclass(frozen=True)
class ScopeSetup:
    channels: tuple[ChannelRange, ...]
    duration_s: float
    """The shortest record that will do; the time base is rounded up."""
    points: int
    """The fewest points wanted in each channel's record, where the oscilloscope's memory allows."""


@dataclass(frozen=True)
class Waveform:
    volts: NDArray[np.float32]
    interval_s: float
    step_v: float
    """One step of the converter."""
    clipped: bool


class Oscilloscope(Instrument, Protocol):
    def start(self, setup: ScopeSetup) -> float:
        """Start one untriggered record now, on all its channels at once, and return its length in seconds."""

    def finished(self) -> bool: ...

    def fetch(self, channel: int) -> Waveform: ...


@runtime_checkable
class TimedOscilloscope(Protocol):
    """An oscilloscope whose driver knows when a record began, which is some replies before `start` returns."""

    def started_s(self) -> float:
        """The time of the last record's first sample, on the bench's clock."""


@dataclass(frozen=True)
class ChamberState:
    measured_c: float
    setpoint_c: float
    running: bool
    alarms: tuple[str, ...] | None
    """None where the controller cannot report alarms."""


class Chamber(Instrument, Protocol):
    def read(self) -> ChamberState: ...

    def set_temperature(self, setpoint_c: float) -> None:
        """Run at a constant set point, and read it back. The bench makes ramps by stepping this."""

    def protect(self, low_c: float, high_c: float) -> bool:
        """Program the controller's own alarm limits; False where they can only be set on its panel."""

    def make_safe(self, ambient_c: float) -> None:
        """Head for ambient, and read that back."""


@runtime_checkable
class LimitedChamber(Protocol):
    """A chamber that tells how far it may go."""

    def limits_c(self) -> tuple[float, float]:
        """The lowest and the highest temperature that its limits in force allow."""


@runtime_checkable
class DryChamber(Protocol):
    """A chamber whose driver knows about humidity control."""

    def runs_dry(self) -> bool:
        """Whether it has no humidity control, or `set_temperature` switches that off."""


Sensor = Literal["E", "J", "K", "N", "T", "PT100"]
"""A thermocouple's type, or a four-wire platinum resistor of IEC 60751."""


class Thermometer(Instrument, Protocol):
    def temperature_c(self, channel: int, sensor: Sensor) -> float:
        """A fresh reading of one probe. An open probe raises."""


@dataclass(frozen=True)
class OutputState:
    on: bool
    set_v: float
    measured_v: float
    tripped: bool


class Supply(Instrument, Protocol):
    def configure(self, channel: int, voltage_v: float, limit_a: float, protect_v: float) -> None:
        """Set the voltage, the over-current trip and the over-voltage trip, and read them back. Does not switch."""

    def switch(self, channel: int, on: bool) -> None:
        """Switch one output and read it back. Switching on clears an old trip."""

    def read(self, channel: int) -> OutputState: ...

    def current_a(self, channel: int) -> float: ...

    def make_safe(self, channels: Sequence[int]) -> None:
        """Switch these outputs off and read them back. One that fails does not keep the others on."""


@dataclass(frozen=True)
class Rating:
    """The most that one output of a supply can be set to."""

    voltage_v: float
    current_a: float


@runtime_checkable
class RatedSupply(Protocol):
    """A supply that tells what its outputs can give."""

    def rating(self, channel: int) -> Rating | None:
        """None where it cannot tell. An output that is negative only is rated at zero volts."""


Polarization = Literal["vertical", "horizontal"]


class Positioner(Instrument, Protocol):
    """A move ends when the axis is idle and read back at its target; otherwise it is stopped and raises."""

    @property
    def has_mast(self) -> bool: ...

    def turn_to(self, azimuth_deg: float) -> float:
        """Turn the table and return the azimuth read back."""

    def raise_to(self, height_m: float) -> float:
        """Move the receive antenna and return the height read back."""

    def polarize(self, polarization: Polarization) -> None: ...

    def make_safe(self) -> None:
        """Stop every axis."""


class RfSwitch(Instrument, Protocol):
    """Connects one of its ports, counted from 1, to the common line.

    What it reads back may be only its controller's state, so it does not prove where a signal comes from.
    """

    @property
    def ports(self) -> int: ...

    def select(self, port: int | None) -> None:
        """Connect a port, or none, wait for the contacts, and read the state back."""

    def selected(self) -> int | None:
        """The port that is connected, if any. A state that is neither raises."""
