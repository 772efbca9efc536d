"""Performing procedures one after another on an open station, and going on with one that a killed run left."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from bench.control.bench import Bench
from bench.control.port_proof import require_proved_ports
from bench.control.state import Route
from bench.errors import (
    BENCH_FAULTS,
    BeaconSilentError,
    BenchError,
    NotTestedError,
    RunStopped,
    UnsafeError,
    VoidError,
)
from bench.profiles.durations import Durations
from bench.results.entry import sentence
from bench.run import preparation
from bench.run.attempts import Attempts, Result
from bench.run.calibrations import note_calibrations
from bench.run.left_running import is_left_running
from bench.run.plan import Procedure
from bench.run.resume import gap_text, why_broken
from bench.run.session import Session
from bench.run.wiring import require_confirmed_wiring
from bench.steps.group import ENDINGS, Group
from instruments.errors import InstrumentError
from limits.errors import InputError

REPEATS = 2
"""How often a short procedure is started over after a gap in its observation."""
_LEFT_ON = "the beacon could not be switched off"


@dataclass(frozen=True)
class Job:
    """One procedure, ready to be performed."""

    name: str
    procedure: Procedure
    method: str
    """What the report prints as its method."""
    work: Callable[[Group], None]
    sharing: int = 1
    """For how many units it is planned."""


class Campaign:
    """Performs procedures one at a time, each from the same starting state, and records how each attempt ended."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._station = session.station
        self._attempts = {bench: Attempts(session, bench) for bench in session.benches}
        self._has_proved_ports = False

    def start(
        self, resumable: Callable[[str], bool], *, confirm_wiring: bool = True, route: Route = "conducted"
    ) -> None:
        """Leave a bench that is still as the record left it; make any other safe, and program its protection.

        `route` is that of the first procedure.
        """
        session, station = self._session, self._station
        resumed = session.request.earlier is not None
        try:
            if resumed:
                self._take_over(resumable)
            else:
                station.event("start", "The run began.")
            if not self._left_running():
                self._secure()
            if analyzer := session.request.setup.bench.instruments.analyzer:
                station.connections.analyzer.use(lambda driver: driver.use_reference(analyzer.external_reference))
        except (InstrumentError, BenchError) as error:
            raise InputError(str(error)) from error
        for bench, record in zip(session.benches, session.records, strict=True):
            if not (resumed or (confirm_wiring and bench.operator.present)):
                bench.beacon.confirm_wiring()  # Whoever starts a run with nobody to ask vouches for it.
            require_confirmed_wiring(bench, starts_radiated=route == "radiated" and not resumed)
            note_calibrations(bench.recorder, record.header.instruments, record.instruments, bench.clock.utc().date())
        station.checkpoint()

    def finished(self, name: str, bench: Bench | None = None) -> Result | None:
        """The result of a procedure that the run has finished already, for one unit or else for the first."""
        return self._attempts[bench or self._session.bench].finished(name)

    def perform(
        self, name: str, procedure: Procedure, method: str, call: Callable[[], object], bench: Bench | None = None
    ) -> Result:
        """Perform a procedure on one unit, or else on the first."""
        bench = bench or self._session.bench
        job = Job(name, procedure, method, lambda group: group.each(lambda _: call()))
        return self.perform_together(job, [bench])[bench]

    def perform_together(self, job: Job, benches: Sequence[Bench]) -> dict[Bench, Result]:
        """Perform a procedure on units that share the chamber, and give the result of each."""
        results = {bench: result for bench in benches if (result := self._needs_no_attempt(job, bench))}
        due = [bench for bench in benches if bench not in results]
        for repeat in range(1 + REPEATS):
            if not due:
                break
            if repeat:
                self._session.log(f"{job.name} starts over.")
            self._attempt(job, due)
            results |= {bench: self._attempts[bench].latest() for bench in due}
            is_repeatable = not job.procedure.spends_battery
            due = [bench for bench in due if is_repeatable and results[bench].attempt.state == "void"]
        return results

    def going_on_with(self, name: str) -> list[Bench]:
        """The units whose attempt at a procedure was left running by an earlier process, and can go on."""
        left = self._left_running()
        return [bench for bench, procedure in left.items() if procedure == name]

    def _left_running(self) -> dict[Bench, str]:
        return {bench: each.left_running.procedure for bench, each in self._attempts.items() if each.left_running}

    def _needs_no_attempt(self, job: Job, bench: Bench) -> Result | None:
        """The result of a procedure that is finished, or that was broken off after it had begun to spend a battery."""
        attempts = self._attempts[bench]
        if result := attempts.finished(job.name):
            return result
        broken = attempts.broken_off
        if broken is None or broken.procedure != job.name:
            return None
        attempts.broken_off = None
        if not (job.procedure.spends_battery and bench.journal.has_begun):
            return None
        attempts.close("void", f"{broken.note} Resuming once more starts it over, with a fresh battery.", broken)
        return attempts.latest()

    def _take_over(self, resumable: Callable[[str], bool]) -> None:
        """Keep the attempts that the earlier process left running, or close them as void."""
        session, station = self._session, self._station
        station.event("resume", f"The run was resumed after {gap_text(session.gap_s)}.")
        if not (left := self._left_running()):
            return
        earlier = {
            bench: record.request.earlier for bench, record in zip(session.benches, session.records, strict=True)
        }
        killed = all(run and is_left_running(run) for run in map(earlier.get, left))
        why = why_broken(station, session.gap_s, killed=killed, resumable=all(map(resumable, left.values())))
        for bench in left:
            run = earlier[bench]
            if run and bench.clock.now_s() > run.progress.time_s:
                bench.gaps.note(run.progress.time_s, "the software was not running")
            if why:
                self._attempts[bench].break_off(why)

    def _secure(self) -> None:
        """Make the station safe, and program the protection that holds with no computer."""
        station = self._station
        station.routing.doubt_ports()
        station.chamber.find_out_if_at_ambient()
        if faults := station.safety.switch_off():
            raise InputError(next(iter(faults.values())))
        for unit in station.units:
            unit.beacon.protect()
        if station.chamber.present:
            station.chamber.protect([unit.setup.limits for unit in station.units])

    def _attempt(self, job: Job, benches: Sequence[Bench]) -> None:
        """Make one attempt for each of the units, and close it however it ends."""
        station = self._station
        self._begin(job, benches)
        group = Group(benches, partial(self._end_early, job))
        try:
            self._prepare(job, group.those(lambda bench: not bench.journal.is_prepared))
            if group.benches:
                job.work(group)
            group.each(partial(preparation.record_omissions, procedure=job.procedure))
            group.each(partial(preparation.tidy, procedure=job.procedure))
        except UnsafeError as error:
            for bench in (each for each in benches if each.recorder.attempt.state == "running"):
                bench.recorder.event("error", f"{job.name}: {error.warning}")
                self._attempts[bench].close("error", error.warning)
            self._session.in_long_test = False
            raise
        station.chamber.stop_watching()
        self._session.in_long_test = False
        self._finish(group.benches)
        station.work_with([])

    def _begin(self, job: Job, benches: Sequence[Bench]) -> None:
        station, left = self._station, self._left_running()
        if left and left != dict.fromkeys(benches, job.name):
            for bench in left:
                self._attempts[bench].break_off("another procedure was run first")
            self._secure()
        if not self._left_running():
            station.chamber.clear_doubt()
        station.work_with([bench.unit for bench in benches])
        for bench in benches:
            self._attempts[bench].begin(job.name, job.method)
        self._session.in_long_test = job.procedure.resumable
        station.announce("")

    def _prepare(self, job: Job, group: Group) -> None:
        if not group.benches:
            return
        self._station.safety.require_known()
        for bench in self._session.benches:
            require_confirmed_wiring(bench)
        procedure = job.procedure
        plans = {bench: Durations.at_start(bench, job.sharing) for bench in group.benches}
        group.each(lambda bench: preparation.require_possible(bench, procedure, plans[bench]))
        if group.benches and procedure.roles and procedure.activates and not self._has_proved_ports:
            with group.together():
                require_proved_ports(self._station)
                self._has_proved_ports = True
        group.each(lambda bench: preparation.prepare(bench, procedure, plans[bench]))

    def _finish(self, benches: Sequence[Bench]) -> None:
        """Close attempts that have run to their end. The run goes on only if their beacons are shown to be off."""
        for bench in benches:
            if bench.recorder.attempt_readings():
                self._attempts[bench].close("finished", "")
            else:
                self._attempts[bench].close("not-tested", "it recorded nothing.")
        for bench in benches:
            if bench.beacon.left_on:
                raise RunStopped(_LEFT_ON)
            self._require_silence(bench)

    def _end_early(self, job: Job, causes: Mapping[Bench, Exception]) -> None:
        """End some units' attempts. A beacon that has fallen silent has its result; any other attempt is abandoned."""
        abandoned = {bench: cause for bench, cause in causes.items() if not isinstance(cause, BeaconSilentError)}
        silent = [bench for bench in causes if bench not in abandoned]
        for bench in silent:
            try:
                preparation.tidy(bench, job.procedure)
            except ENDINGS as error:
                abandoned[bench] = error
        going_on = [unit for unit in self._station.working if all(unit is not bench.unit for bench in causes)]
        self._session.in_long_test &= bool(going_on)
        self._finish([bench for bench in silent if bench not in abandoned])
        if abandoned:
            self._abandon(job, abandoned, others_go_on=bool(going_on))
        if going_on:
            self._station.work_with(going_on)

    def _abandon(self, job: Job, causes: Mapping[Bench, Exception], *, others_go_on: bool) -> None:
        """Switch off, and close the attempts. The run goes on from a safe bench; if that cannot be had, it ends."""
        states = {bench: _state_after(cause) for bench, cause in causes.items()}
        for bench in (each for each in causes if states[each] == "error"):
            bench.recorder.event("error", f"{job.name}: {causes[bench]}")
            title = bench.unit.named(f"bench error in {job.name}")
            self._session.notices.send(f"EPIRB bench: {title}", sentence(str(causes[bench])))
        for fault in self._switch_off(states, others_go_on=others_go_on).values():
            self._station.event("safe", fault)
        for bench, cause in causes.items():
            self._attempts[bench].close(states[bench], str(cause))
        self._station.safety.require_known()
        for bench in causes:
            if bench.beacon.left_on:
                try:
                    bench.beacon.deactivate()
                except (NotTestedError, *BENCH_FAULTS) as error:
                    raise RunStopped(_LEFT_ON) from error
            self._require_silence(bench)

    def _switch_off(self, states: Mapping[Bench, str], *, others_go_on: bool) -> dict[str, str]:
        """Switch off the units whose attempts end so, and the chamber with the last of them. Returns the faults."""
        safety = self._station.safety
        if others_go_on:
            return {key: fault for bench in states for key, fault in safety.switch_off_unit(bench.unit).items()}
        never_began = all(state == "not-tested" and not bench.beacon.state.outputs for bench, state in states.items())
        return {} if never_began and self._station.chamber.state.at_ambient else safety.switch_off()

    def _require_silence(self, bench: Bench) -> None:
        """End the run unless a beacon that has been on is shown to be silent."""
        if bench.beacon.state.may_be_active:
            bench.beacon.silence.require()


def _state_after(cause: Exception) -> str:
    """The state of an attempt that something has ended early."""
    if isinstance(cause, NotTestedError):
        return "not-tested"
    return "void" if isinstance(cause, VoidError) else "error"
