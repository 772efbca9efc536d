"""One process's turn at a run: opening the bench and the record, and leaving both in order however it ends."""

import errno
import math
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from bench import SOFTWARE
from bench.clock import Clock, RealClock, moment, seconds_between
from bench.control import instrument_log
from bench.control.beacon import STILL_ON
from bench.control.bench import Bench
from bench.control.connections import Connections
from bench.control.gaps import WatchedClock
from bench.control.operator import AbsentOperator, Operator
from bench.control.silence import SILENT
from bench.control.state import BeaconState, BenchState, ClimateState
from bench.errors import BenchError, ShutDown
from bench.results.recorder import Recorder
from bench.run import disk_space, locks, readiness
from bench.run.commissioning_record import cite
from bench.run.cpu import OneCore
from bench.run.left_running import last_time_s, record_hold
from bench.run.notifications import Notices
from bench.run.options import RunRequest
from bench.run.progress import Display
from bench.run.record_header import make_header
from bench.run.resume import as_typed, refuse_other_bench
from bench.run.safeguards import safeguarded
from bench.run.simulated_bench import Simulation, resume_gap_s, simulated_clock
from bench.run.stop_signals import Stopper
from instruments.errors import InstrumentError
from limits.errors import InputError
from reports import manifest
from reports.model import Event, Header, Progress
from reports.numbers import format_duration
from reports.record import RecordWriter, Run, read_run

DISK_FULL = "the disk is full"
_SHOWN_EVENTS = ("link", "gap", "chamber", "supply", "calibration", "resume", "obstacle")
"""The kinds of event that go to the console as well as into the record."""


class _Ending(NamedTuple):
    """How the run has ended, as fields of `Progress`."""

    state: Literal["finished", "interrupted"] = "finished"
    reason: str = ""
    safe: bool | None = None


class Session:
    """Opens the instruments and the record for one process, and leaves the bench safe however that process ends."""

    def __init__(self, request: RunRequest, display: Display, person: Operator | None) -> None:
        """`person` is whoever is at the terminal."""
        self.request = request
        self.display = display
        self.notices = Notices(request.setup.bench.notify, request.setup.bench_source)
        self.gap_s = _gap_s(request)
        """For how long no process ran before this one."""
        self.begun = False
        """Whether this process has written to the record."""
        self.run_end_s: float | None = None
        self.question = ""
        """What the operator has been asked and has not answered."""
        self.in_long_test = request.in_hand is not None
        """Whether a later process could go on with the procedure in hand."""
        self.warnings: list[str] = []
        """What a person must see to, now that the run has ended."""
        self._person = person
        self._simulation: Simulation | None = None
        self._core = OneCore()
        self._ending: _Ending | None = None

    @contextmanager
    def opened(self, needed_bytes: float, stopper: Stopper) -> Iterator[Bench]:
        """The live bench. Nothing is switched on or written until everything that can be refused has been accepted."""
        request, setup = self.request, self.request.setup
        _refuse(readiness.file_refusals(setup))
        with ExitStack() as stack:
            stack.enter_context(locks.locked([locks.folder_name(request.folder), *locks.bench_names(setup.bench)]))
            clock = WatchedClock(new_clock(request))
            self._deadline = request.deadline(clock.utc())
            self._instrument_log = instrument_log.InstrumentLog(clock)
            connections, operator, header = self._connect(stack, clock)
            disk_space.check_space(request.folder, needed_bytes)
            if request.earlier:
                manifest.unseal(request.folder)
            disk_space.set_reserve_aside(request.folder)
            stack.callback(disk_space.release_reserve, request.folder)
            stack.enter_context(safeguarded(request, header, self.display.say, lambda: self.ended_safe))
            self._writer = RecordWriter(request.folder, durable=not setup.self_simulated)
            stack.callback(self._writer.close)
            self.bench = bench = self._begin(connections, operator, clock, header)
            stack.callback(self._instrument_log.close)
            may_hold = False
            try:
                stopper.release()
                yield bench
                stopper.shield()
            except BaseException as error:
                stopper.shield()
                self._ending = _Ending("interrupted", _reason(error))
                may_hold = isinstance(error, ShutDown) and setup.bench.soak.on_shutdown == "hold"
                raise
            finally:
                # A bench that is held could not keep the promise of --until.
                if not (may_hold and self.in_long_test and self._deadline is None and self._hold(bench)):
                    self._end(bench)

    @property
    def ended_safe(self) -> bool:
        return bool(self._ending and self._ending.safe)

    @property
    def reason(self) -> str:
        """Why the run was interrupted, if it was."""
        return self._ending.reason if self._ending else ""

    def attended_by(self, operator: Operator, clock: Clock) -> Operator:
        """The operator as the bench meets them. A rehearsal listens in here."""
        return operator

    def switch_off(self) -> dict[str, str]:
        """Outputs off, motors stopped and the chamber to ambient. Returns, by role, what was not read back so."""
        bench = self.bench
        try:
            faults = bench.connections.make_each_safe(bench.chamber.ambient_c)
        finally:
            bench.chamber.released()
        if "supply" not in faults:
            bench.beacon.released()
        return faults

    def make_safe(self) -> list[str]:
        """Switch off, and listen for the beacon. Returns what a person must still see to."""
        beacon, warnings = self.bench.beacon, list(self.switch_off().values())
        if beacon.left_on:
            return [*warnings, STILL_ON]
        if self.bench.state.beacon.may_be_active and not self.request.setup.self_simulated:
            listen_s = sum(band.listen_s for band in beacon.silence.bands())
            self.display.say(f"Listening for {format_duration(listen_s)}, to show that the beacon is silent.")
        try:
            not_silent = beacon.silence.warning()
        except Exception as error:  # Whatever goes wrong here, the run must still say that the beacon may be on.
            not_silent = f"The beacon is not known to be silent ({explain(error)})."
        return [*warnings, not_silent] if not_silent else warnings

    def _connect(self, stack: ExitStack, clock: WatchedClock) -> tuple[Connections, Operator, Header]:
        request, setup, earlier = self.request, self.request.setup, self.request.earlier
        entries, operator = setup.bench.instruments.by_role(), self._person
        if setup.self_simulated:
            world = earlier.resume.get("world") if earlier else None
            self._simulation = Simulation(setup, clock.unwatched, request.seed, request.settings, world)
            stack.callback(self._simulation.close)
            stack.callback(self._core.release)
            self._core.keep()
            entries = self._simulation.entries
            operator = self._simulation.operator(self._person, clock)
        if operator is None or request.unattended or request.nightly:
            operator = AbsentOperator()
        operator = self.attended_by(operator, clock)
        connections = Connections(setup.bench, clock, self._instrument_log)
        stack.callback(connections.close)
        try:
            for role, entry in entries.items():
                connections.open(role, entry, operator, setup.limits.number("chamber.ramp_c_per_min"))
                _refuse(readiness.instrument_refusals(setup, connections, role))
        except InstrumentError as error:
            raise InputError(str(error)) from error
        simulated = setup.self_simulated or connections.emulated
        _refuse(readiness.beacon_refusals(setup, connections))
        header = make_header(request, connections.inventory(entries), clock.utc(), simulated=simulated)
        if earlier:
            refuse_other_bench(request, header, earlier.header)
        self.instruments = header.instruments
        """As the bench file has them now. A resumed run's header has them as they were at its start."""
        return connections, operator, earlier.header if earlier else header

    def _begin(self, connections: Connections, operator: Operator, clock: WatchedClock, header: Header) -> Bench:
        request, setup, earlier = self.request, self.request.setup, self.request.earlier
        if not earlier:
            self._writer.begin(header, Progress(utc=clock.utc(), heartbeat=datetime.now(UTC)))
        self.begun, self.header = True, header
        self._instrument_log.open(request.folder / instrument_log.FILE)
        recorder = Recorder(
            request.folder,
            self._writer,
            clock,
            setup.limits,
            setup.rule,
            setup.bench,
            durable=not setup.self_simulated,
            simulated=header.simulated,
        )
        recorder.on_event = lambda event: self._show(event, clock)
        citation = cite(setup, header.instruments)
        for caveat in () if earlier else filter(None, [*setup.notes, citation.caveat]):
            recorder.caveat(caveat)
        if citation.obstacle and not earlier:
            recorder.event("obstacle", citation.obstacle)
        recorder.readings = list(earlier.readings) if earlier else []
        state = _stored_state(earlier) if earlier and earlier.resume.get("posture") else _first_state(request)
        if earlier:
            state.down_s += clock.now_s() - earlier.progress.time_s
        bench = Bench(setup, connections, operator, clock, recorder, state, self._store)
        if self._deadline:
            bench.until_s = clock.now_s() + (self._deadline - clock.utc()).total_seconds()
        for link in connections.links.values():
            link.on_loss = lambda role, cause: self.log(
                f"The link to the {role} is lost, and is being reopened: {cause}"
            )
        return bench

    def log(self, text: str) -> None:
        self.display.log(self.bench.clock.utc(), text)

    def _show(self, event: Event, clock: Clock) -> None:
        if event.kind in _SHOWN_EVENTS:
            self.display.log(clock.utc(), f"{event.kind.capitalize()}: {event.text}")

    def _store(self, progress: Progress) -> None:
        left_s = (
            None
            if self.run_end_s is None or self._ending
            else max(self.run_end_s - progress.time_s, progress.step_left_s or 0.0)
        )
        progress = progress.model_copy(update={"run_left_s": left_s})
        if self._ending:
            idle = {"procedure": "", "step": "", "step_left_s": None}
            progress = progress.model_copy(update=idle | self._ending._asdict())
        resume: dict[str, Any] = {"posture": self.bench.state, "software": SOFTWARE}
        resume |= {"options": self.request.kept(self._deadline), "question": self.question}
        resume |= {"world": self._simulation.state()} if self._simulation else {"moment": moment()}
        self._writer.checkpoint(progress, resume)
        self._instrument_log.flush()
        if self._simulation:
            self._core.keep()
        if not self.question:  # The bar would be drawn over the prompt.
            self.display.show(progress, real_time=self._simulation is None)

    def _hold(self, bench: Bench) -> bool:
        """Leave the bench running for the next process. False if the record cannot say so."""
        folder, longest_s = self.request.folder, bench.recorder.bounds("soak.longest_gap_s")[1]
        disk_space.release_reserve(folder)
        reason = f"{self.reason}, with the bench left running"
        typed = as_typed(folder)
        warning = (
            "The beacon and the chamber were left running under their own protection (soak.on_shutdown: hold). Resume "
            f"within {format_duration(longest_s)} with epirb-bench run --resume --run-dir {typed}, or end the test "
            f"with epirb-bench safe {typed}"
        )
        try:
            record_hold(self._writer, read_run(folder), reason, warning)
        except (OSError, sqlite3.Error, InputError):
            return False
        self._ending, self.warnings = _Ending("interrupted", reason, safe=False), [warning]
        self.display.say(warning)
        self.notices.send("EPIRB bench: left running at a shutdown", warning)
        return True

    def _end(self, bench: Bench) -> None:
        """The bench comes first, and nothing that goes wrong with the record can keep it from being made safe."""
        disk_space.release_reserve(self.request.folder)
        for link in bench.connections.links.values():
            link.on_recovery = lambda role, lost_s, cause: None
        self.warnings = warnings = self.make_safe()
        self._ending = (self._ending or _Ending())._replace(safe=not warnings)
        for warning in warnings:
            self.display.say(f"NOT SAFE: {warning}")
            self.notices.send("EPIRB bench: not safe", warning)
        with suppress(OSError, sqlite3.Error, BenchError):
            bench.checkpoint()
            if self._ending.reason:
                bench.recorder.event("stop", f"The run was interrupted: {self._ending.reason}.")
            for text in warnings or [self._read_back()]:
                bench.recorder.event("safe", text)
        self.display.clear()

    def _read_back(self) -> str:
        """What showed the bench to be safe."""
        read_back = self.bench.connections.read_back()
        listened = self.bench.state.beacon.silent_s is not None
        return f"{SILENT} {read_back}" if listened else read_back


def _refuse(reasons: Iterator[str]) -> None:
    for reason in reasons:
        raise InputError(reason)


def new_clock(request: RunRequest) -> Clock:
    """The run's clock, which goes on from where an earlier process left it."""
    earlier, gap_s = request.earlier, _gap_s(request)
    start_s = 0.0 if earlier is None else last_time_s(earlier) + (gap_s if math.isfinite(gap_s) else 0.0)
    if request.setup.self_simulated:
        return simulated_clock(earlier.header.started if earlier else datetime.now(UTC), start_s, request.settings)
    return RealClock(start_s)


def time_left_s(request: RunRequest) -> float:
    """From now to the time given with --until."""
    now = new_clock(request).utc()
    deadline = request.deadline(now)
    return (deadline - now).total_seconds() if deadline else math.inf


def _gap_s(request: RunRequest) -> float:
    if request.earlier is None:
        return 0.0
    if request.setup.self_simulated:
        return resume_gap_s(request.settings)
    then = request.earlier.resume.get("moment")
    return seconds_between(then, moment()) if then else math.inf


def _stored_state(earlier: Run) -> BenchState:
    """The state that an earlier process left. What it knew of the beacon's silence no longer holds."""
    stored = earlier.resume["posture"]
    state = BenchState.model_validate(stored)
    state.beacon.may_be_active = True
    if "wiring_confirmed" not in stored["beacon"]:  # Releases 1.0 and 1.1 kept only the question that was waiting.
        state.beacon.wiring_confirmed = bool(earlier.attempts) and not earlier.resume.get("question")
    return state


def _first_state(request: RunRequest) -> BenchState:
    bench, ambient_c = request.setup.bench, request.setup.limits.number("ambient_c")
    supply = bench.instruments.supply
    beacon = BeaconState(
        power=bench.power,
        voltage_v=request.setup.beacon.nominal_v,
        battery_fresh=bench.power == "battery",
        switch_on=bench.switch_left_on,
        may_be_active=supply is not None and supply.channels.relay is not None,
        wiring_confirmed=False,
    )
    return BenchState(beacon=beacon, climate=ClimateState(commanded_c=ambient_c, target_c=ambient_c))


def _reason(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return str(error) or "stopped by Ctrl-C"
    return explain(error)


def explain(error: BaseException) -> str:
    """Why an unexpected error ends a run."""
    if (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(error, "sqlite_errorname", "") == "SQLITE_FULL"
    ):
        return DISK_FULL
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
