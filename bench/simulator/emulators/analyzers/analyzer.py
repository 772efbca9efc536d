"""How any analyzer takes a record: armed, waiting for its trigger, measuring, finished."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from bench.simulator.emulators.analyzers.alignments import Alignments
from bench.simulator.emulators.analyzers.receiver import Range, Receiver
from bench.simulator.emulators.analyzers.setup import HIGHEST_HZ, LONGEST_SWEEP_S, RBW, Setup
from bench.simulator.emulators.analyzers.sweeps import FFT_PAUSE_S, Powers, Sweep, settling_s
from bench.simulator.emulators.device import LONGEST_TRIGGER_WAIT_S, TIME_SLACK_S, TRIGGER_POLL_S, Wiring
from bench.simulator.emulators.parameters import SWITCH, Choice, Number, Problem, ScpiError, block, comma_list, require
from bench.simulator.emulators.scpi import ScpiDevice, Setting, StuckError, command

FREQUENCY = Number(0, HIGHEST_HZ, "HZ")
SWEEP_TIME = Number(1e-6, LONGEST_SWEEP_S, "S")

_ALIGNING, _SWEEPING, _MEASURING, _WAITING = 1, 8, 16, 32
_GAUSSIAN_DROOP_DB = 3.0
"""At the edge of the I/Q bandwidth."""
_CORRECTION_DB = 1.0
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
    armed_s: float
    """When the hardware is set up, and the status bits rise."""
    duration_s: float
    start_s: float | None = None
    searched_s: float = -math.inf
    waited: bool = False
    """Whether the bit for waiting has risen since it was last armed."""

    @property
    def ready_s(self) -> float:
        """From when a trigger counts: once the samples that are to precede it have been taken."""
        return self.armed_s - min(self.trigger.delay_s, 0) if self.trigger else self.armed_s


class Analyzer(ScpiDevice):
    """An analyzer's records and status. `attenuator_moves` and `mode_switches` count what wears it and costs time."""

    ALIGNS_ITSELF: ClassVar[bool] = False
    MILLIWATT_V: ClassVar[float]
    """The magnitude of an I/Q sample at 0 dBm."""
    MOST_SAMPLES: ClassVar[int] = 0
    WIDEST_FFT_RBW_HZ: ClassVar[float]
    """With the sweep type on Auto, this resolution bandwidth and all narrower ones are made by FFT."""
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
        Setting(":DISPlay[:WINDow1]:TRACe1:Y[:SCALe]:RLEVel:OFFSet", "setup.offset_db", Number(-200, 200, "DB")),
        Setting(":UNIT:POWer", "unit", Choice("DBM")),
    )

    setup: Setup
    _trace_dbm: Powers | None
    _iq_volts: NDArray[np.complex64] | None

    def __init__(self, wiring: Wiring) -> None:
        self.receiver = Receiver(wiring)
        self._overload_read_s = self._unlock_read_s = wiring.room.clock.now_s()
        self._operation_read_s, self._operation_events = self._unlock_read_s, 0
        every_s = wiring.habits.align_every_s if self.ALIGNS_ITSELF else math.inf
        self.alignments = Alignments(every_s, wiring.faults.align, self._unlock_read_s)
        self.external_gain_db, self.corrected = wiring.habits.external_gain_db, wiring.habits.left_overs
        self.impedance_ohm, self.unit = 50.0, "DBM"
        self._recorded_with: object = None
        self._last_record: tuple[Powers | None, NDArray[np.complex64] | None] = (None, None)
        super().__init__(wiring)
        self.setup.averaging = wiring.habits.left_overs
        self.attenuator_moves = self.mode_switches = 0
        self._attenuated_db, self._was_iq = self.attenuation_db(), self.setup.iq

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

    def sweep_type_used(self) -> str:
        """`SWE` or `FFT`. Zero span is never made by FFT."""
        setup = self.swept
        chosen_by_auto = setup.sweep_type == "AUTO" and setup.rbw_hz <= self.WIDEST_FFT_RBW_HZ
        return "FFT" if setup.span_hz and (setup.sweep_type == "FFT" or chosen_by_auto) else "SWE"

    def input_range(self) -> Range:
        return Range.of_reference(self.setup.reference_dbm)

    def attenuation_db(self) -> float:
        """Where the mechanical attenuator stands."""
        return self.setup.attenuation_db

    def offset_db(self) -> float:
        """What the settings add to every level."""
        return self.setup.offset_db - self.external_gain_db + (_CORRECTION_DB if self.corrected else 0.0)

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
        self._follow_hardware()
        if (run := self._run) is None:
            return
        now_s = self.now_s()
        if run.start_s is None:
            self._await_start(run, now_s)
        if run.start_s is not None and now_s + TIME_SLACK_S >= self._shown_end_s(run, run.start_s):
            self._run = None
            self._record(run.start_s)

    def complete(self) -> None:
        give_up_s = self.now_s() + LONGEST_TRIGGER_WAIT_S
        while run := self._run:
            if run.start_s is None and self.now_s() >= give_up_s:
                raise StuckError
            end_s = self.now_s() + TRIGGER_POLL_S if run.start_s is None else self._shown_end_s(run, run.start_s)
            self.wiring.wait(end_s - self.now_s())
            self.catch_up()

    def trace_dbm(self) -> Powers:
        self._follow_continuous()
        if self._trace_dbm is None or self.setup.trace_mode == "BLAN":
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
        """Until a record is armed, no bit shows that it has been started."""
        run, now_s = self._run, self.now_s()
        if (run is None or run.start_s is None) and self.alignments.first_in(now_s, now_s):
            return _ALIGNING
        if run is None:
            return _SWEEPING | _MEASURING if self.setup.continuous else 0
        if now_s + TIME_SLACK_S < run.armed_s:
            return 0
        waiting = run.trigger and (
            run.start_s is None or now_s < run.start_s - run.trigger.delay_s + self.habits.trigger_lag_s
        )
        return _SWEEPING | _MEASURING | (_WAITING if waiting else 0)

    def operation_events(self) -> int:
        """Read and clear the latch of the bits for waiting and for aligning."""
        since_s, self._operation_read_s = self._operation_read_s, self.now_s()
        events, self._operation_events = self._operation_events, 0
        return events | (_ALIGNING if self.alignments.first_in(since_s, self._operation_read_s) else 0)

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
        self.operation_events()

    @command(":INITiate[:IMMediate]")
    def initiate(self) -> None:
        self._run = self._iq_volts = None
        require(not self.setup.iq or self.setup.samples <= self.MOST_SAMPLES, Problem.CONFLICT)
        if self.setup.trace_mode == "WRIT":
            self._trace_dbm = None
        self._run = _Run(self.trigger(), self.now_s() + self.habits.arm_lag_s, self._duration_s())
        self._await_start(self._run, self.now_s())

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
        if setup.iq:
            return self.receiver.capture_s(setup.rate_hz, setup.samples)
        pauses_s = (len(self._sweep_steps(start_s=0)) - 1) * self._pause_s()
        return setup.sweep_s + pauses_s + settling_s(setup.rbw_hz)

    def _pause_s(self) -> float:
        """The time between the steps of a sweep; zero for a true sweep."""
        return self.habits.step_pause_s or (FFT_PAUSE_S if self.sweep_type_used() == "FFT" else 0.0)

    def _sweep_steps(self, start_s: float) -> list[Sweep]:
        return self.setup.sweep(start_s).in_steps(self._pause_s())

    def _shown_end_s(self, run: _Run, start_s: float) -> float:
        return start_s + run.duration_s + (self.habits.trigger_lag_s if run.trigger else 0.0)

    def _follow_hardware(self) -> None:
        """Move the attenuator, and load the other mode, if the last command asked for that."""
        if (attenuation_db := self.attenuation_db()) != self._attenuated_db:
            self._attenuated_db = attenuation_db
            self.attenuator_moves += 1
        if self.setup.iq != self._was_iq:
            self._was_iq = self.setup.iq
            self.mode_switches += 1
            self.wiring.wait(self.habits.mode_switch_s)

    def _await_start(self, run: _Run, now_s: float) -> None:
        """Follow a record up to its trigger. An alignment breaks into the wait, which then begins again."""
        while run.start_s is None and now_s + TIME_SLACK_S >= run.armed_s:
            alignment_s = self.alignments.first_in(max(run.armed_s, run.searched_s), now_s + TIME_SLACK_S)
            if alignment_s is None or alignment_s[0] > run.armed_s:
                self._listen(run, min(alignment_s[0], now_s) if alignment_s else now_s)
            if alignment_s is None or run.start_s is not None:
                return
            run.armed_s, run.waited = alignment_s[1] + self.habits.arm_lag_s, False

    def _listen(self, run: _Run, until_s: float) -> None:
        """Look for the trigger in the time that has not been searched yet."""
        if (trigger := run.trigger) is None:
            run.start_s = run.armed_s
            return
        if not run.waited:
            run.waited = True
            self._operation_events |= _WAITING
            if self.receiver.noise_reaches(trigger.level_dbm, self.setup.band_hz, self.input_range()):
                run.start_s = run.ready_s + trigger.delay_s
                return
        if math.isinf(trigger.level_dbm) or until_s <= max(run.ready_s, run.searched_s):
            return
        after_s, run.searched_s = max(run.ready_s, run.searched_s - _SEARCH_OVERLAP_S), until_s
        edge_s = self.receiver.rising_edge_s(
            trigger.center_hz, trigger.bandwidth_hz, trigger.level_dbm, after_s, until_s
        )
        if edge_s is not None:
            run.start_s = edge_s + trigger.delay_s

    def _record(self, start_s: float) -> None:
        """Make up a record. With the habit `stale`, the last one stands in for it if the settings are the same."""
        setup = self.setup
        self._recorded_s = self.now_s()
        extent = (setup.center_hz, setup.rate_hz, setup.samples) if setup.iq else setup.sweep(start_s=0)
        settings = (extent, self.input_range(), self.trigger())
        if self.habits.stale and settings == self._recorded_with:
            self._trace_dbm, self._iq_volts = self._last_record
            return
        self._measure(start_s)
        self._recorded_with, self._last_record = settings, (self._trace_dbm, self._iq_volts)

    def _measure(self, start_s: float) -> None:
        setup = self.setup
        if setup.iq:
            volts = self.MILLIWATT_V * 10 ** ((self.offset_db() + self.habits.iq_scale_db) / 20)
            droop_db = self.habits.iq_droop_db + (_GAUSSIAN_DROOP_DB if setup.iq_filter == "GAUS" else 0.0)
            self._iq_volts = self.receiver.capture(
                setup.center_hz, setup.rate_hz, start_s, setup.samples, self.input_range(), volts, droop_db
            )
            return
        steps_dbm = [self.receiver.trace_dbm(step, self.input_range()) for step in self._sweep_steps(start_s)]
        trace_dbm = np.concatenate(steps_dbm) + self.offset_db()
        if setup.averaging:  # With the sweep before, whatever that saw.
            earlier_dbm, setup.last_trace_dbm = setup.last_trace_dbm, trace_dbm
            if earlier_dbm is not None and len(earlier_dbm) == len(trace_dbm):
                trace_dbm = (trace_dbm + earlier_dbm) / 2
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
