"""How any analyzer takes a record: armed, waiting for its trigger, measuring, finished."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from bench.simulator.emulators.analyzers.receiver import Range, Receiver
from bench.simulator.emulators.analyzers.setup import HIGHEST_HZ, LONGEST_SWEEP_S, RBW, Setup
from bench.simulator.emulators.analyzers.sweeps import Powers, settling_s
from bench.simulator.emulators.device import LONGEST_TRIGGER_WAIT_S, TIME_SLACK_S, TRIGGER_POLL_S, Wiring
from bench.simulator.emulators.parameters import SWITCH, Number, Problem, ScpiError, block, comma_list, require
from bench.simulator.emulators.scpi import ScpiDevice, Setting, StuckError, command

FREQUENCY = Number(0, HIGHEST_HZ, "HZ")
SWEEP_TIME = Number(1e-6, LONGEST_SWEEP_S, "S")

_SWEEPING, _MEASURING, _WAITING = 8, 16, 32
_SEARCH_OVERLAP_S = 1e-3
_MOST_SWEEPS_HELD = 20


@dataclass(frozen=True)
class Trigger:
    """A rise of the power in a band. An infinite level is a trigger input with nothing on it."""

    center_hz: float
    bandwidth_hz: float
    level_dbm: float
    delay_s: float


@dataclass
class _Run:
    trigger: Trigger | None
    ready_s: float
    """From when a trigger counts: once the samples that are to precede it have been taken."""
    duration_s: float
    start_s: float | None
    searched_s: float = -math.inf


class Analyzer(ScpiDevice):
    MILLIWATT_V: ClassVar[float]
    """The magnitude of an I/Q sample at 0 dBm."""
    MOST_SAMPLES: ClassVar[int] = 0
    SETTINGS: ClassVar[tuple[Setting, ...]] = (
        Setting("[:SENSe]:FREQuency:CENTer", "setup.center_hz", FREQUENCY),
        Setting("[:SENSe]:FREQuency:SPAN", "swept.span_hz", FREQUENCY),
        Setting("[:SENSe]:FREQuency:STARt", "swept.start_hz", FREQUENCY),
        Setting("[:SENSe]:FREQuency:STOP", "swept.stop_hz", FREQUENCY),
        Setting("[:SENSe]:BANDwidth|BWIDth[:RESolution]", "swept.rbw_hz", RBW),
        Setting("[:SENSe]:BANDwidth|BWIDth[:RESolution]:AUTO", "swept.rbw_auto", SWITCH),
        Setting("[:SENSe]:BANDwidth|BWIDth:VIDeo", "swept.vbw_hz", Number(1, 50e6, "HZ")),
        Setting("[:SENSe]:BANDwidth|BWIDth:VIDeo:AUTO", "swept.vbw_auto", SWITCH),
        Setting("[:SENSe]:SWEep:TIME", "swept.sweep_s", SWEEP_TIME),
        Setting("[:SENSe]:SWEep:TIME:AUTO", "swept.sweep_auto", SWITCH),
        Setting(":DISPlay[:WINDow1]:TRACe1:Y[:SCALe]:RLEVel", "setup.reference_dbm", Number(-130, 30, "DBM")),
    )

    setup: Setup
    _trace_dbm: Powers | None
    _iq_volts: NDArray[np.complex64] | None

    def __init__(self, wiring: Wiring) -> None:
        self.receiver = Receiver(wiring)
        self._overload_read_s = self._unlock_read_s = wiring.room.clock.now_s()
        super().__init__(wiring)

    def preset(self) -> None:
        self.number_format = "ASC"
        self.byte_order = "NORM"
        self.marker_x = 0.0
        self.use(Setup())

    def power_cycle(self) -> None:
        self.receiver.external = False
        super().power_cycle()

    def use(self, setup: Setup) -> None:
        """Change to the mode that has these settings."""
        self.setup = setup
        self._run: _Run | None = None
        self._discard()

    def trigger(self) -> Trigger | None:
        """What the settings make a record wait for."""
        raise NotImplementedError

    def input_range(self) -> Range:
        return Range.of_reference(self.setup.reference_dbm)

    @property
    def swept(self) -> Setup:
        require(not self.setup.iq, Problem.UNDEFINED_HEADER)
        return self.setup

    @property
    def sampled(self) -> Setup:
        require(self.setup.iq, Problem.UNDEFINED_HEADER)
        return self.setup

    def changed(self, path: str) -> None:
        """A new setting makes the last record stale, and restarts one in progress."""
        if path.startswith(("setup.", "swept.", "sampled.")):
            self.setup.fit_span()
            self._discard()
            if self._run:
                self.initiate()

    def pending(self) -> bool:
        return self._run is not None

    def catch_up(self) -> None:
        if (run := self._run) is None:
            return
        now_s = self.now_s()
        if run.start_s is None:
            self._search(run, now_s)
        if run.start_s is not None and now_s + TIME_SLACK_S >= run.start_s + run.duration_s:
            self._run = None
            self._record(run.start_s)

    def complete(self) -> None:
        give_up_s = self.now_s() + LONGEST_TRIGGER_WAIT_S
        while run := self._run:
            if run.start_s is None and self.now_s() >= give_up_s:
                raise StuckError
            self.wiring.wait(TRIGGER_POLL_S if run.start_s is None else run.start_s + run.duration_s - self.now_s())
            self.catch_up()

    def trace_dbm(self) -> Powers:
        self._follow_continuous()
        if self._trace_dbm is None:
            raise ScpiError(Problem.NO_DATA)
        return self._trace_dbm

    def iq_volts(self) -> NDArray[np.complex64]:
        self._follow_continuous()
        if self._iq_volts is None:
            raise ScpiError(Problem.NO_DATA)
        return self._iq_volts

    def trace_x(self) -> Powers:
        setup = self.swept
        first, last = (setup.start_hz, setup.stop_hz) if setup.span_hz else (0.0, setup.sweep_s)
        return np.linspace(first, last, setup.points)

    def numbers(self, values: NDArray[Any], text_format: str = ".9E") -> str | bytes:
        """Values in the data format and byte order that are set."""
        if self.number_format == "ASC":
            return comma_list(values, text_format)
        order = ">" if self.byte_order == "NORM" else "<"
        if self.number_format == "INT,32":
            return block(np.rint(values * 1000).astype(order + "i4"))
        return block(values.astype(order + ("f4" if self.number_format == "REAL,32" else "f8"), copy=False))

    def operation(self) -> int:
        if self._run is None:
            return _SWEEPING | _MEASURING if self.setup.continuous else 0
        return _SWEEPING | _MEASURING | (_WAITING if self._run.start_s is None else 0)

    def overloaded(self) -> bool:
        now_s, setup = self.now_s(), self.setup
        return self.wiring.faults.overload.touch(now_s, now_s) or self.receiver.too_strong(
            setup.center_hz, setup.band_hz, self.input_range(), now_s
        )

    def was_overloaded(self) -> bool:
        """Read and clear the latch."""
        since_s, self._overload_read_s = self._overload_read_s, self.now_s()
        clipped, self.receiver.clipped = self.receiver.clipped, False
        return clipped or self.wiring.faults.overload.touch(since_s, self._overload_read_s)

    def unlocked(self) -> bool:
        return self.wiring.faults.unlock.touch(self.now_s(), self.now_s())

    def was_unlocked(self) -> bool:
        """Read and clear the latch."""
        since_s, self._unlock_read_s = self._unlock_read_s, self.now_s()
        return self.wiring.faults.unlock.touch(since_s, self._unlock_read_s)

    def clear_status(self) -> None:
        super().clear_status()
        self.was_overloaded()
        self.was_unlocked()

    @command(":INITiate[:IMMediate]")
    def initiate(self) -> None:
        self._run = self._iq_volts = None
        require(not self.setup.iq or self.setup.samples <= self.MOST_SAMPLES, Problem.CONFLICT)
        if self.setup.trace_mode == "WRIT":
            self._trace_dbm = None
        now_s, trigger = self.now_s(), self.trigger()
        if trigger is None:
            self._run = _Run(None, now_s, self._duration_s(), start_s=now_s)
            return
        self._run = _Run(trigger, now_s - min(trigger.delay_s, 0), self._duration_s(), start_s=None)
        if self.receiver.noise_reaches(trigger.level_dbm, self.setup.band_hz, self.input_range()):
            self._run.start_s = self._run.ready_s + trigger.delay_s

    @command(":ABORt")
    def abort(self) -> None:
        self._run = None

    @command(":INITiate:CONTinuous")
    def _set_continuous(self, state: str) -> None:
        self.setup.continuous = SWITCH.parse(state)
        self._recorded_s = self.now_s()

    @command(":INITiate:CONTinuous?")
    def _continuous(self) -> bool:
        return self.setup.continuous

    @command(":CALCulate1:MARKer1:MAXimum[:PEAK]")
    def _marker_to_peak(self) -> None:
        self.marker_x = float(self.trace_x()[self.trace_dbm().argmax()])

    @command(":CALCulate1:MARKer1:X")
    def _move_marker(self, text: str) -> None:
        x = self.trace_x()
        self.marker_x = Number(x[0], x[-1], "HZ" if self.setup.span_hz else "S").parse(text)

    @command(":CALCulate1:MARKer1:X?")
    def _marker_position(self) -> float:
        return float(self.trace_x()[self._marker_point()])

    @command(":CALCulate1:MARKer1:Y?")
    def _marker_level(self) -> float:
        return float(self.trace_dbm()[self._marker_point()])

    def _marker_point(self) -> int:
        return int(np.abs(self.trace_x() - self.marker_x).argmin())

    def _discard(self) -> None:
        self._trace_dbm = self._iq_volts = None
        self._recorded_s = self.now_s()

    def _duration_s(self) -> float:
        setup = self.setup
        return setup.samples / setup.rate_hz if setup.iq else setup.sweep_s + settling_s(setup.rbw_hz)

    def _search(self, run: _Run, now_s: float) -> None:
        """Look for the trigger in the time that has not been searched yet."""
        trigger = run.trigger
        if trigger is None or math.isinf(trigger.level_dbm) or now_s <= max(run.ready_s, run.searched_s):
            return
        after_s, run.searched_s = max(run.ready_s, run.searched_s - _SEARCH_OVERLAP_S), now_s
        edge_s = self.receiver.rising_edge_s(trigger.center_hz, trigger.bandwidth_hz, trigger.level_dbm, after_s, now_s)
        if edge_s is not None:
            run.start_s = edge_s + trigger.delay_s

    def _record(self, start_s: float) -> None:
        setup = self.setup
        self._recorded_s = self.now_s()
        if setup.iq:
            self._iq_volts = self.receiver.capture(
                setup.center_hz, setup.rate_hz, start_s, setup.samples, self.input_range(), self.MILLIWATT_V
            )
            return
        trace_dbm = self.receiver.trace_dbm(setup.sweep(start_s), self.input_range())
        if self._trace_dbm is not None and setup.trace_mode != "WRIT":
            trace_dbm = (np.maximum if setup.trace_mode == "MAXH" else np.minimum)(trace_dbm, self._trace_dbm)
        self._trace_dbm = trace_dbm

    def _follow_continuous(self) -> None:
        """In continuous mode, make up the latest of the records taken since the last was read, or wait for one."""
        if not self.setup.continuous:
            return
        duration_s = self._duration_s()
        missed = int((self.now_s() - self._recorded_s) / duration_s)
        if self.setup.iq or self.trigger() or not missed:
            self.initiate()
            self.complete()
            return
        for back in range(1 if self.setup.trace_mode == "WRIT" else min(missed, _MOST_SWEEPS_HELD), 0, -1):
            self._record(self.now_s() - back * duration_s)
