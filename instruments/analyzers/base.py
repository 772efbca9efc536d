"""What analyzers share: remembering the set-up, the capture's progress, and checks on what comes back."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from instruments.driver import NOT_A_NUMBER
from instruments.roles import Acquisition, Health, IqCapture, IqSetup, SweepSetup, Trace
from instruments.scpi import ScpiDriver
from instruments.transport import Link

MODE_SWITCH_S = 45.0
"""The first start of a measurement application loads it from disk."""
ALIGNMENT_S = 900.0
"""Longer than any full alignment."""
ALIGNMENT_POLL_S = 0.5
_FLAT_SHARE = 0.8
"""The part of the sample rate that the analysis takes to be flat."""
_FREQUENCY_TOLERANCE_HZ = 1.0
_SPAN_TOLERANCE = 0.01
_RBW_TOLERANCE = 0.1
_LENGTH_TOLERANCE = 0.01
_MIXER_DBM = -10.0
_ATTENUATOR_STEP_DB = 10
_WIDEST_VIDEO_HZ = 3e6


def attenuation_db(reference_dbm: float, highest_db: int) -> int:
    """The least attenuation that keeps the mixer linear, in steps that every model has and never none at all."""
    steps = math.ceil((reference_dbm - _MIXER_DBM) / _ATTENUATOR_STEP_DB)
    return min(max(steps, 1) * _ATTENUATOR_STEP_DB, highest_db)


def video_bandwidth_hz(setup: SweepSetup) -> float:
    """Wide enough to leave the resolution filter's output as it is."""
    return min(10 * setup.rbw_hz, _WIDEST_VIDEO_HZ)


class SweptAnalyzer(ScpiDriver):
    role = "analyzer"
    sweep_type_header: ClassVar[str | None] = None
    """The setting that takes `SWE` for a true sweep, on a model that could also make a span by FFT."""

    def set_sweep_time(self, setup: SweepSetup) -> None:
        """A sweep that is too fast for its filter reads low, which would pass any mask. Zero span has no such limit."""
        if setup.span_hz:
            self._choose_coupled_sweep()
        if setup.sweep_s is None:
            return
        if setup.span_hz and setup.sweep_s < (needed_s := self.ask_number(":SWE:TIME?")):
            raise self.link.error(f"this span and bandwidth need a sweep of {needed_s:g} s, not {setup.sweep_s:g} s")
        self.apply(f":SWE:TIME {self.decimal(setup.sweep_s)}")

    def _choose_coupled_sweep(self) -> None:
        """Choose a true sweep, at the rate that its filter allows.

        An FFT covers a span in steps, with pauses that the sweep time leaves out, so a sweep aimed at a burst would
        miss it. The type is sent first, because during FFT a sweep time may be refused.
        """
        if (header := self.sweep_type_header) is None:
            self.apply(":SWE:TIME:AUTO ON")
            return
        self.apply(f"{header} SWE", ":SWE:TIME:AUTO ON")
        self.confirm_settings({header: "SWE"})

    def confirm_sweep(self, setup: SweepSetup, center_hz: float, span_hz: float, rbw_hz: float, sweep_s: float) -> None:
        """Analyzers round and clip settings, and a trace under another filter is not the measurement asked for."""
        self.confirm("the centre in Hz", setup.center_hz, center_hz, _FREQUENCY_TOLERANCE_HZ)
        self.confirm("the span in Hz", setup.span_hz, span_hz, _SPAN_TOLERANCE * setup.span_hz)
        self.confirm("the resolution bandwidth in Hz", setup.rbw_hz, rbw_hz, _RBW_TOLERANCE * setup.rbw_hz)
        if sweep_s <= 0 or (setup.sweep_s is not None and sweep_s < (1 - _LENGTH_TOLERANCE) * setup.sweep_s):
            raise self.link.error(f"the sweep time was set to {setup.sweep_s} s but reads back as {sweep_s:g} s")

    def axis(self, center_hz: float, span_hz: float, sweep_s: float, points: float) -> NDArray[np.float64]:
        if span_hz == 0:
            return np.linspace(0.0, sweep_s, int(points))
        return np.linspace(center_hz - span_hz / 2, center_hz + span_hz / 2, int(points))

    def trace(self, x: NDArray[np.float64], level_dbm: NDArray[Any], started_s: float) -> Trace:
        if len(level_dbm) != len(x) or not len(x):
            raise self.link.error(f"the trace has {len(level_dbm)} points in place of {len(x)}")
        self.check_readings(level_dbm, "trace")
        return Trace(x.copy(), level_dbm.astype(np.float64), started_s)

    def check_readings(self, values: NDArray[Any], what: str) -> None:
        if not (values.min() > -NOT_A_NUMBER and values.max() < NOT_A_NUMBER):
            raise self.link.error(f"the {what} holds values that are not numbers")


class IqAnalyzer(SweptAnalyzer, ABC):
    """An analyzer with I/Q capture, status registers and binary traces. Subclasses give the commands."""

    joins_commands = True
    max_iq_samples: int
    milliwatts_per_square_volt: float
    """Into 50 Ω: 10 where the samples are peak volts, 20 where they are RMS."""
    aligning = False
    """Whether the last poll found the analyzer aligning itself."""

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        super().__init__(link, options)
        self.external_reference: bool | None = None
        self._setup: IqSetup | SweepSetup | None = None
        self._in_iq_mode: bool | None = None
        self._state: Acquisition | None = None
        self._overloaded = self._unlocked = False

    @abstractmethod
    def reference_command(self, external: bool) -> str: ...

    @abstractmethod
    def enter_mode(self, iq: bool) -> None:
        """Switch to single I/Q captures or single sweeps, with data as little-endian float32."""

    @abstractmethod
    def sweep_commands(self, setup: SweepSetup) -> list[str]:
        """Everything but the sweep time."""

    @abstractmethod
    def set_up_iq(self, setup: IqSetup) -> tuple[float, float]:
        """Apply the set-up and return the centre and the sample rate read back."""

    @abstractmethod
    def initiate(self, iq: bool) -> None:
        """Clear the latched overload and loss of lock, and start one sweep or capture."""

    @abstractmethod
    def poll(self) -> Acquisition: ...

    @abstractmethod
    def read_iq(self, count: int) -> NDArray[np.float32]:
        """About `count` pairs of I and Q, in volts."""

    @abstractmethod
    def read_health(self) -> Health:
        """The status registers, of which reading clears the latched ones."""

    def await_arming(self) -> None:
        """After `initiate`, return once the analyzer would take its trigger."""

    def confirm_capture(self, capture: IqCapture) -> None:
        """Raise if what the analyzer itself says of a capture contradicts its samples."""

    def prepare(self) -> None:
        super().prepare()
        self._setup = self._in_iq_mode = self._state = None
        self._overloaded = self._unlocked = False
        self._restore_reference()

    def options(self) -> tuple[str, ...]:
        names = (name.strip(' "') for name in self.link.query("*OPT?").split(","))
        return tuple(name for name in names if name not in ("", "0"))

    def use_reference(self, external: bool) -> None:
        self._state = None
        # A capture left by an earlier link may still wait for its trigger, and *OPC? would wait with it.
        self.apply(":ABOR", self.reference_command(external))
        self.external_reference = external

    def sweep(self, setup: SweepSetup) -> Trace:
        self._stop()
        if setup != self._setup:
            self._begin_set_up(iq=False)
            self.apply(*self.sweep_commands(setup))
            self.set_sweep_time(setup)
            center_hz, span_hz, rbw_hz, self._sweep_s, points = self.ask_numbers(
                ":FREQ:CENT?;:FREQ:SPAN?;:BAND:RES?;:SWE:TIME?;:SWE:POIN?", 5, ";"
            )
            self.confirm_sweep(setup, center_hz, span_hz, rbw_hz, self._sweep_s)
            self._x = self.axis(center_hz, span_hz, self._sweep_s, points)
            self._setup = setup
        self._start(iq=False)
        started_s = self.timer.now_s()
        self.timer.sleep(self._sweep_s)
        # A sweep takes longer than the time it states, and an alignment may come between.
        poll_s = max(0.01, self._sweep_s / 50)
        timeout_s = 3 * self._sweep_s + MODE_SWITCH_S
        self.wait_past_alignment(lambda: self._progress() == "done", "the sweep", timeout_s, poll_s)
        return self.trace(self._x, self.ask_floats(":TRAC:DATA? TRACE1", len(self._x)), started_s)

    def arm_iq(self, setup: IqSetup) -> None:
        self._stop()
        if setup != self._setup:
            if not 1 <= setup.rate_hz * setup.duration_s <= self.max_iq_samples:
                raise self.link.error(
                    f"{setup.duration_s:g} s at {setup.rate_hz:g} Hz is not 1 to {self.max_iq_samples} samples"
                )
            self._begin_set_up(iq=True)
            self._center_hz, self._rate_hz = self.set_up_iq(setup)
            self.confirm("the centre in Hz", setup.center_hz, self._center_hz, _FREQUENCY_TOLERANCE_HZ)
            self.confirm("the sample rate in Hz", setup.rate_hz, self._rate_hz, _RBW_TOLERANCE * setup.rate_hz)
            self._setup = setup
        self._start(iq=True)
        if setup.trigger_dbm is not None:
            self.await_arming()

    def acquisition(self) -> Acquisition:
        self._armed_setup()
        return self._progress()

    def fetch_iq(self) -> IqCapture:
        expected = round(self._armed_setup().duration_s * self._rate_hz)
        if self._state != "done" and self._progress() != "done":
            raise self.link.error("the capture has not finished")
        volts = self.read_iq(expected)
        if len(volts) % 2 or not len(volts) or abs(len(volts) / 2 - expected) > 2 + _LENGTH_TOLERANCE * expected:
            raise self.link.error(f"the capture has {len(volts) / 2:.12g} samples in place of {expected}")
        self.check_readings(volts, "capture")
        volts *= np.float32(math.sqrt(self.milliwatts_per_square_volt))
        capture = IqCapture(volts.view(np.complex64), self._rate_hz, self._center_hz)
        self.confirm_capture(capture)
        return capture

    def abort(self) -> None:
        self.link.write(":ABOR")
        self.await_completion()
        self._state = None

    def health(self) -> Health:
        now = self.read_health()
        self._overloaded = self._overloaded or bool(now.overloaded)
        if self._state is None:
            # With no capture in hand, the latch may only show that the reference was switched.
            return Health(self._overloaded, now.locked or self.read_health().locked)
        self._unlocked = self._unlocked or not now.locked
        return Health(self._overloaded, not self._unlocked)

    def confirm_flat_band(self, bandwidth_hz: float, rate_hz: float) -> None:
        """A spur near the edge of a narrower filter would read low, and pass its mask."""
        if bandwidth_hz < (1 - _SPAN_TOLERANCE) * _FLAT_SHARE * rate_hz:
            raise self.link.error(
                f"its I/Q bandwidth is {bandwidth_hz:g} Hz, under {_FLAT_SHARE:g} of the sample rate of {rate_hz:g} Hz"
            )

    def wait_past_alignment(self, ready: Callable[[], bool], what: str, timeout_s: float, poll_s: float) -> None:
        """As `wait_until`, with the time allowed counted from the end of any alignment."""
        given_up_s, deadline_s = self.timer.now_s() + ALIGNMENT_S + timeout_s, self.timer.now_s() + timeout_s
        while not ready():
            if self.aligning:
                deadline_s = min(self.timer.now_s() + timeout_s, given_up_s)
            if self.timer.now_s() >= deadline_s:
                raise self.link.error(f"{what} took more than {timeout_s:g} s")
            self.timer.sleep(max(poll_s, ALIGNMENT_POLL_S) if self.aligning else poll_s)

    def ask_floats(self, command: str, about: int) -> NDArray[np.float32]:
        payload = self.link.query_block(command, 8 * about + 1024)
        if len(payload) % 4:
            raise self.link.error(f"the {len(payload)} bytes from {command!r} are not 32-bit numbers")
        return payload.view("<f4")

    def ask_registers(self, command: str) -> list[int]:
        return [int(value) for value in self.ask_numbers(command, command.count("?"), ";")]

    def _restore_reference(self) -> None:
        if self.external_reference is not None:
            self.use_reference(self.external_reference)

    def _begin_set_up(self, iq: bool) -> None:
        was_in_iq_mode, self._in_iq_mode = self._in_iq_mode, None
        self._setup = self._state = None
        if was_in_iq_mode is None:
            # Offsets, units and averaging left on the front panel would change every reading.
            self.apply("*RST", timeout_s=MODE_SWITCH_S)
            self._restore_reference()
        if was_in_iq_mode != iq:
            self.enter_mode(iq)
        self._in_iq_mode = iq

    def _stop(self) -> None:
        if self._state in ("waiting", "acquiring"):
            self.abort()

    def _start(self, iq: bool) -> None:
        self._state = "waiting"
        self._overloaded = self._unlocked = False
        try:
            self.initiate(iq)
        except BaseException:
            self._setup = None  # Or the last capture could be fetched as if it were this one.
            raise

    def _progress(self) -> Acquisition:
        state = self.poll()
        if self._state != "done":
            self._state = state
        return self._state

    def _armed_setup(self) -> IqSetup:
        self.link.check_open()
        if self._state is None or not isinstance(self._setup, IqSetup):
            raise self.link.error("no capture has been armed")
        return self._setup
