"""One process's turn at a run: opening the station and the records, and leaving both in order however it ends."""

import errno
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, Literal, NamedTuple

from bench import SOFTWARE
from bench.clock import Clock, moment
from bench.control import instrument_log
from bench.control.bench import Bench
from bench.control.connections import Connections, supply_key
from bench.control.gaps import WatchedClock
from bench.control.operator import AbsentOperator, Operator, OperatorOfUnit
from bench.control.silence import SILENT
from bench.control.state import BenchState
from bench.control.station import Station
from bench.control.unit import Unit
from bench.errors import BenchError, ShutDown
from bench.run import disk_space, locks, readiness
from bench.run.cpu import OneCore
from bench.run.left_running import record_hold
from bench.run.notifications import Notices
from bench.run.options import RunRequest
from bench.run.progress import Display
from bench.run.resume import as_typed
from bench.run.run_clock import new_clock, unattended_s
from bench.run.simulated_batch import BatchSimulation
from bench.run.simulated_bench import SimulatedUnit, Simulation
from bench.run.stop_signals import Stopper
from bench.run.unit_record import UnitRecord
from bench.setup.bench_file import InstrumentEntry
from bench.setup.loading import Setup
from instruments.errors import InstrumentError
from limits.errors import InputError
from reports.batch import write_listing
from reports.model import Event, Header, Progress
from reports.numbers import format_duration
from reports.record import read_run

DISK_FULL = "the disk is full"
_SHOWN_EVENTS = ("link", "gap", "chamber", "supply", "calibration", "resume", "obstacle", "waiting")
"""The kinds of event that go to the console as well as into the record."""
_WAITING = {"procedure": "", "step": "Waiting for its turn", "step_left_s": None}
"""The progress of a unit while another of its batch is tested."""


class _Ending(NamedTuple):
    """How the run has ended, as fields of `Progress`."""

    state: Literal["finished", "interrupted"] = "finished"
    reason: str = ""
    safe: bool | None = None


class Session:
    """Opens the instruments and the records for one process, and leaves the bench safe however that process ends."""

    def __init__(self, request: RunRequest, display: Display, person: Operator | None) -> None:
        """`person` is whoever is at the terminal."""
        self.request = request
        self.display = display
        self.notices = Notices(request.setup.bench.notify, request.setup.bench_source)
        self.gap_s = unattended_s(request)
        """For how long no process ran before this one."""
        self.begun = False
        """Whether this process has written to the records."""
        self.run_end_s: float | None = None
        self.question = ""
        """What the operator has been asked and has not answered."""
        self.in_long_test = any(unit.in_hand for unit in request.units)
        """Whether a later process could go on with the procedure in hand."""
        self.warnings: list[str] = []
        """What a person must see to, now that the run has ended."""
        self.records: list[UnitRecord] = []
        self.benches: list[Bench] = []
        """One for each unit, in the order of their positions, as are `records`."""
        self.simulations: Sequence[SimulatedUnit] = ()
        """The same, on the simulated bench."""
        self._person = person
        self._core = OneCore()
        self._ending: _Ending | None = None
        self._last_shown: tuple[float, str] | None = None

    @contextmanager
    def opened(self, needed_bytes: float, stopper: Stopper) -> Iterator[Bench]:
        """The first unit's bench. Nothing is switched on or written until all that can be refused has been accepted."""
        request = self.request
        for unit in request.units:
            _refuse(readiness.file_refusals(unit.setup))
        with ExitStack() as stack:
            stack.enter_context(locks.locked(_lock_names(request)))
            clock = WatchedClock(new_clock(request))
            self._deadline = request.deadline(clock.utc())
            self._instrument_log = instrument_log.InstrumentLog(clock)
            connections, operators = self._connect(stack, clock)
            disk_space.check_space(request.folder, needed_bytes)
            self._list_units()
            for record in self.records:
                record.open(stack, self.display.say, lambda: self.ended_safe)
            self._begin(connections, operators, clock)
            stack.callback(self._instrument_log.close)
            may_hold = False
            try:
                stopper.release()
                yield self.bench
                stopper.shield()
            except BaseException as error:
                stopper.shield()
                self._ending = _Ending("interrupted", _reason(error))
                may_hold = isinstance(error, ShutDown) and request.setup.bench.soak.on_shutdown == "hold"
                raise
            finally:
                # A bench that is held could not keep the promise of --until.
                if not (may_hold and self.in_long_test and self._deadline is None and self._hold()):
                    self._end()

    @property
    def bench(self) -> Bench:
        """That of the first unit, which is the only one unless the run is a batch."""
        return self.benches[0]

    @property
    def header(self) -> Header:
        """That of the first unit's record."""
        return self.records[0].header

    @property
    def ended_safe(self) -> bool:
        return bool(self._ending and self._ending.safe)

    @property
    def reason(self) -> str:
        """Why the run was interrupted, if it was."""
        return self._ending.reason if self._ending else ""

    def log(self, text: str) -> None:
        self.display.log(self.station.clock.utc(), text)

    def _connect(self, stack: ExitStack, clock: WatchedClock) -> tuple[Connections, list[Operator]]:
        """Open the instruments of all the units, and make their records ready. Returns each unit's operator too."""
        request = self.request
        entries = [unit.setup.bench.instruments.by_role() for unit in request.units]
        operators = [self._person for _ in request.units]
        if request.setup.self_simulated:
            self.simulations = _simulate(stack, request, clock.unwatched)
            stack.callback(self._core.release)
            self._core.keep()
            entries = [each.entries for each in self.simulations]
            operators = [each.operator(self._person, clock) for each in self.simulations]
        present = [AbsentOperator() if request.asks_nobody or not each else each for each in operators]
        connections = Connections(request.setup.bench, clock, self._instrument_log)
        stack.callback(connections.close)
        for unit, own_entries, operator in zip(request.units, entries, present, strict=True):
            reached = _open_instruments(connections, unit, own_entries, operator)
            simulated = unit.setup.self_simulated or reached.emulated
            self.records.append(UnitRecord(unit, reached.inventory(own_entries), clock.utc(), simulated=simulated))
        return connections, present

    def _list_units(self) -> None:
        """Write the listing of a new batch."""
        request = self.request
        try:
            if request.batch_folder and not request.earlier:
                write_listing(request.batch_folder, [unit.folder.name for unit in request.units])
        except OSError as error:
            raise InputError(f"{request.batch_folder}: cannot be written ({error.strerror})") from error

    def _begin(self, connections: Connections, operators: Sequence[Operator], clock: WatchedClock) -> None:
        """Begin the records, and put the station and its units together."""
        for record in self.records:
            record.begin(clock)
        self.begun = True
        self._instrument_log.open(*(record.request.folder / instrument_log.FILE for record in self.records))
        states = [record.state(clock.now_s()) for record in self.records]
        limits = self.request.setup.limits
        # The first unit's record is written first, so after a kill it has the latest state of the station.
        self.station = Station(connections, clock, limits, self.request.working_hours, states[0].station(), self._store)
        for record, operator, state in zip(self.records, operators, states, strict=True):
            recorder = record.recorder(clock, partial(self._show, clock))
            setup = record.request.setup
            told = OperatorOfUnit(operator, _unit_words(setup)) if self.request.others else operator
            self.benches.append(Bench(Unit(self.station, setup, told, recorder, state.unit())))
        if self._deadline:
            self.station.until_s = clock.now_s() + (self._deadline - clock.utc()).total_seconds()
        for link in connections.links.values():
            link.on_loss = self._tell_of_loss

    def _tell_of_loss(self, role: str, cause: str) -> None:
        self.log(f"The link to the {role} is lost, and is being reopened: {cause}")

    def _show(self, clock: Clock, event: Event) -> None:
        """Print an event that somebody may need to read. One that several units have recorded is printed once."""
        shown = round(event.time_s), event.text
        if event.kind in _SHOWN_EVENTS and shown != self._last_shown:
            self._last_shown = shown
            self.display.log(clock.utc(), f"{event.kind.capitalize()}: {event.text}")

    def _store(self, progress: Progress) -> None:
        """Commit a checkpoint to each unit's record."""
        if self._ending:
            idle = {"procedure": "", "step": "", "step_left_s": None}
            progress = progress.model_copy(update=idle | self._ending._asdict())
        elif self.run_end_s is not None:
            left_s = max(self.run_end_s - progress.time_s, progress.step_left_s or 0.0)
            progress = progress.model_copy(update={"run_left_s": left_s})
        for number, (record, bench) in enumerate(zip(self.records, self.benches, strict=True)):
            waits = not self._ending and bench.unit not in self.station.working
            own = progress.model_copy(update=_WAITING) if waits else progress
            record.writer.checkpoint(own, self._resume_state(number))
        self._instrument_log.flush()
        if self.simulations:
            self._core.keep()
        if not self.question:  # The bar would be drawn over the prompt.
            self.display.show(progress, real_time=not self.simulations)

    def _resume_state(self, number: int) -> dict[str, Any]:
        """All that a later process needs to go on with a unit, counted from 0."""
        state = {
            "posture": BenchState.of(self.station.state, self.benches[number].unit.state),
            "software": SOFTWARE,
            "options": self.request.kept(self._deadline),
            "question": self.question,
        }
        return state | ({"world": self.simulations[number].state()} if self.simulations else {"moment": moment()})

    def _hold(self) -> bool:
        """Leave the bench running for the next process. False if the records cannot say so."""
        _, longest_s = self.request.setup.limits.bounds("soak.longest_gap_s")
        reason = f"{self.reason}, with the bench left running"
        typed = as_typed(self.request.home)
        warning = (
            "The beacon and the chamber were left running under their own protection (soak.on_shutdown: hold). Resume "
            f"within {format_duration(longest_s)} with epirb-bench run --resume --run-dir {typed}, or end the test "
            f"with epirb-bench safe {typed}"
        )
        try:
            for record in self.records:
                disk_space.release_reserve(record.request.folder)
                record_hold(record.writer, read_run(record.request.folder), reason, warning)
        except (OSError, sqlite3.Error, InputError):
            return False
        self._ending, self.warnings = _Ending("interrupted", reason, safe=False), [warning]
        self.display.say(warning)
        self.notices.send("EPIRB bench: left running at a shutdown", warning)
        return True

    def _end(self) -> None:
        """Make the bench safe, and then end the records. Nothing that goes wrong with them can hinder the first."""
        station = self.station
        for record in self.records:
            disk_space.release_reserve(record.request.folder)
        for link in station.connections.links.values():
            link.on_recovery = lambda role, lost_s, cause: None
        station.work_with([])
        self.warnings = warnings = self._make_safe()
        is_safe = station.safety.state == "safe" and not warnings
        self._ending = (self._ending or _Ending())._replace(safe=is_safe)
        for warning in warnings:
            self.display.say(f"NOT SAFE: {warning}")
            self.notices.send("EPIRB bench: not safe", warning)
        with suppress(OSError, sqlite3.Error, BenchError):
            station.checkpoint()
            if self._ending.reason:
                station.event("stop", f"The run was interrupted: {self._ending.reason}.")
            for text in warnings or [self._read_back()]:
                station.event("safe", text)
        self.display.clear()

    def _make_safe(self) -> list[str]:
        """Switch off, and listen for each beacon. Returns what a person must still see to."""
        safety = self.station.safety
        warnings = list(safety.switch_off().values())
        for unit in self.station.units:
            if unit.beacon.state.may_be_active and not (unit.beacon.left_on or self.simulations):
                listen_s = sum(band.listen_s for band in unit.beacon.silence.bands())
                told = f"Listening for {format_duration(listen_s)}, to show that the beacon is silent."
                self.display.say(unit.named(told))
            try:
                warnings.append(safety.listen_for(unit))
            except Exception as error:  # Whatever goes wrong here, the run must still say that the beacon may be on.
                warnings.append(unit.named(f"The beacon is not known to be silent ({explain(error)})."))
        return list(filter(None, warnings))

    def _read_back(self) -> str:
        """What showed the bench to be safe."""
        read_back = self.station.connections.read_back()
        listened = all(unit.beacon.state.silent_s is not None for unit in self.station.units)
        return f"{SILENT} {read_back}" if listened else read_back


def _unit_words(setup: Setup) -> str:
    """How a prompt names one unit of a batch."""
    return f"{setup.beacon.serial} (position {setup.position.number if setup.position else 1})"


def _lock_names(request: RunRequest) -> list[str]:
    names = (
        name
        for unit in request.units
        for name in (locks.folder_name(unit.folder), *locks.bench_names(unit.setup.bench))
    )
    return list(dict.fromkeys(names))


def _simulate(stack: ExitStack, request: RunRequest, clock: Clock) -> Sequence[SimulatedUnit]:
    """Start the simulated bench, as an earlier process left it if there was one."""
    worlds = [unit.earlier.resume.get("world") if unit.earlier else None for unit in request.units]
    if request.setup.position is None:
        simulation = Simulation(request.setup, clock, request.seed, request.settings, worlds[0])
        stack.callback(simulation.close)
        return [simulation]
    batch = BatchSimulation([unit.setup for unit in request.units], clock, request.seed, request.settings, worlds)
    stack.callback(batch.close)
    return batch.units


def _open_instruments(
    connections: Connections, unit: RunRequest, entries: dict[str, InstrumentEntry], operator: Operator
) -> Connections:
    """Open what one unit needs, and refuse what cannot serve it. Returns the instruments as that unit reaches them."""
    setup, supply = unit.setup, supply_key(unit.setup)
    reached = connections
    try:
        for role, entry in entries.items():
            key = supply if role == "supply" else role
            connections.open(key, entry, operator, setup.limits.number("chamber.ramp_c_per_min"))
            reached = connections.as_reached(setup.bench, supply, before_rf=lambda: None)
            _refuse(readiness.instrument_refusals(setup, reached, role))
    except InstrumentError as error:
        raise InputError(str(error)) from error
    _refuse(readiness.port_refusals(setup, reached))
    _refuse(readiness.beacon_refusals(setup, reached))
    return reached


def _refuse(reasons: Iterator[str]) -> None:
    for reason in reasons:
        raise InputError(reason)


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
