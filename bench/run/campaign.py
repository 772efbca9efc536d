"""Performing procedures one after another on an open bench, and going on with one that a killed run left."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from bench import steps
from bench.clock import HOUR_S
from bench.control.state import Route
from bench.errors import BeaconSilentError, BenchError, NotTestedError, RunStopped, UnsafeError, VoidError
from bench.results.entry import sentence
from bench.run.left_running import is_left_running
from bench.run.plan import Durations, Procedure
from bench.run.resume import gap_text, why_broken
from bench.run.session import Session
from bench.run.wiring import require_confirmed_wiring
from bench.signals.table import RADIO
from bench.steps.fixture import record_absolute_power
from instruments.errors import InstrumentError
from limits.errors import InputError
from limits.judging import worst
from limits.model import Verdict
from reports.conformance import UNFINISHED
from reports.model import Attempt, Reading
from reports.numbers import format_duration
from reports.record import Run
from reports.wording import describe

REPEATS = 2
"""How often a short procedure is started over after a gap in its observation."""
_LEFT_ON = "the beacon could not be switched off"
_BENCH_FAULTS = (BenchError, InstrumentError, VoidError)


@dataclass(frozen=True)
class Result:
    """How one procedure came out."""

    attempt: Attempt
    readings: list[Reading]
    """The last attempt's readings, and the failures of any attempt before."""
    earlier: bool = False
    """It was finished before the run was resumed."""

    @property
    def verdict(self) -> Verdict:
        verdicts = [reading.verdict for reading in self.readings if reading.judgements or reading.verdict == "error"]
        return worst([*verdicts, UNFINISHED.get(self.attempt.state, "pass")])


class Campaign:
    """Performs procedures one at a time, each from the same starting state, and records how each attempt ended."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._bench = bench = session.bench
        earlier = session.request.earlier
        self._attempts = list(earlier.attempts) if earlier else []
        self._open: Attempt | None = None
        """The attempt that was in hand when the earlier process ended."""
        self._break = ""
        """Why that attempt cannot go on."""
        self._noticed: set[int] = set()
        bench.recorder.on_reading = self._notice

    def start(
        self, resumable: Callable[[str], bool], *, confirm_wiring: bool = True, route: Route = "conducted"
    ) -> None:
        """Leave a bench that is still as the record left it; make any other safe, and program its protection.

        `route` is that of the first procedure.
        """
        bench, earlier = self._bench, self._session.request.earlier
        try:
            if earlier:
                self._take_over(earlier, resumable)
            else:
                bench.recorder.event("start", "The run began.")
            if self._open is None or self._break:
                self._secure()
            if analyzer := bench.setup.bench.instruments.analyzer:
                bench.connections.analyzer.use(lambda driver: driver.use_reference(analyzer.external_reference))
        except (InstrumentError, BenchError) as error:
            raise InputError(str(error)) from error
        if not (earlier or (confirm_wiring and bench.operator.present)):
            bench.state.beacon.wiring_confirmed = True  # Whoever starts a run with nobody to ask vouches for it.
        require_confirmed_wiring(bench, starts_radiated=route == "radiated" and not earlier)
        self._note_calibrations()
        bench.checkpoint()

    def _note_calibrations(self) -> None:
        """Say which calibrations are overdue, by the dates in the record and by any that was corrected since."""
        recorder, today = self._bench.recorder, self._bench.clock.utc().date()
        recorded = {used.role: used.calibration_due for used in self._session.header.instruments}
        for used in self._session.instruments:
            due, recorded_due = used.calibration_due, recorded.get(used.role)
            if recorded_due and recorded_due < today:
                text = f"The calibration of the {used.role} was due on {recorded_due}, so this run cannot conform."
                recorder.event("calibration", text)
            elif due and due < today:
                text = f"The calibration of the {used.role} was due on {due}, by the bench file as corrected since."
                recorder.event("obstacle", text)
            elif due != recorded_due:
                text = f"The calibration of the {used.role} is due on {due} by the bench file, not on {recorded_due}."
                recorder.event("calibration", text)

    def finished(self, name: str) -> Result | None:
        """The result of a procedure that the run has finished already."""
        done = [each for each in self._attempts if each.procedure == name and each.state == "finished"]
        return Result(done[-1], self._readings(done[-1]), earlier=True) if done else None

    def perform(self, name: str, procedure: Procedure, method: str, call: Callable[[], object]) -> Result:
        if result := self.finished(name):
            return result
        opened = self._open if self._open and self._open.procedure == name else None
        if opened and self._break and procedure.spends_battery and self._bench.state.journal.done:
            again = f"{opened.note} Resuming once more starts it over, with a fresh battery."
            opened, self._open = self._close(opened, "void", again), None
            return Result(opened, self._readings(opened))
        attempt = self._attempt(name, procedure, method, call, None if self._break else opened)
        for _ in range(REPEATS):
            if attempt.state == "void" and not procedure.spends_battery:
                self._session.log(f"{name} starts over.")
                attempt = self._attempt(name, procedure, method, call, None)
        return Result(attempt, self._readings(attempt))

    def _readings(self, attempt: Attempt) -> list[Reading]:
        same = {each.number for each in self._attempts if each.procedure == attempt.procedure}
        return [
            each
            for each in self._bench.recorder.readings
            if each.attempt == attempt.number or (each.attempt in same and each.verdict == "fail")
        ]

    def _take_over(self, earlier: Run, resumable: Callable[[str], bool]) -> None:
        """Keep the attempt that the earlier process left running, or close it as void."""
        bench, gap_s = self._bench, self._session.gap_s
        bench.recorder.event("resume", f"The run was resumed after {gap_text(gap_s)}.")
        if not self._attempts or self._attempts[-1].state != "running":
            return
        self._open = self._attempts[-1]
        killed = is_left_running(earlier)
        self._break = why_broken(bench, gap_s, killed=killed, resumable=resumable(self._open.procedure))
        if bench.clock.now_s() > earlier.progress.time_s:
            bench.note_gap(earlier.progress.time_s, "the software was not running")
        if self._break:
            self._open = self._close(self._open, "void", f"it could not be resumed: {self._break}.")

    def _secure(self) -> None:
        bench = self._bench
        if bench.chamber.present and not bench.chamber.typed:
            low_c, high_c = bench.setup.limits.table("normal_range_c")[0]
            bench.state.climate.at_ambient &= low_c <= bench.chamber.read().measured_c <= high_c
        if faults := self._session.switch_off():
            raise InputError(next(iter(faults.values())))
        bench.beacon.protect()
        if bench.chamber.present:
            bench.chamber.protect()

    def _attempt(
        self, name: str, procedure: Procedure, method: str, call: Callable[[], object], resumed: Attempt | None
    ) -> Attempt:
        bench = self._bench
        if self._open and not self._break and not resumed:  # Another procedure comes first, so this one is abandoned.
            self._close(self._open, "void", "it could not be resumed: another procedure was run first.")
            self._secure()
        self._open = self._open if self._open and self._open.procedure != name and self._break else None
        attempt = resumed or Attempt(
            number=len(self._attempts) + 1, procedure=name, method=method, start_s=bench.clock.now_s()
        )
        bench.journal.restart(resuming=bool(resumed))
        bench.tracker = None
        if not resumed:
            bench.state.doubt, bench.state.prepared = "", False
            bench.checkpoint()  # The old journal must be gone before the new attempt can be found running.
            self._attempts.append(attempt)
        bench.recorder.put_attempt(attempt)
        self._session.in_long_test = procedure.resumable
        bench.announce("")
        try:
            if not bench.state.prepared:
                self._prepare(procedure)
            with suppress(BeaconSilentError):
                call()
                self._record_omissions(procedure)
            self._tidy()
            if "analyzer" in procedure.roles:
                bench.analyzer.note_alignment_due()
        except UnsafeError as error:
            bench.recorder.event("error", f"{name}: {error.warning}")
            self._close(attempt, "error", error.warning)
            raise
        except NotTestedError as error:
            return self._abandon(attempt, "not-tested", str(error))
        except VoidError as error:
            return self._abandon(attempt, "void", str(error))
        except (BenchError, InstrumentError, InputError) as error:
            bench.recorder.event("error", f"{name}: {error}")
            self._session.notices.send(f"EPIRB bench: bench error in {name}", sentence(str(error)))
            return self._abandon(attempt, "error", str(error))
        if not bench.recorder.attempt_readings():
            closed = self._close(attempt, "not-tested", "it recorded nothing.")
        else:
            closed = self._close(attempt, "finished", "")
        if bench.beacon.left_on:
            raise RunStopped(_LEFT_ON)
        self._require_silence()
        return closed

    def _prepare(self, procedure: Procedure) -> None:
        """Every procedure starts from the same state, whatever the one before left."""
        bench = self._bench
        require_confirmed_wiring(bench)
        if missing := [role for role in procedure.roles if role not in bench.connections.links]:
            raise NotTestedError(f"the bench has no {missing[0]}.")
        plan = Durations.of(bench)
        if (takes_s := procedure.takes(plan)) > plan.left_s:
            raise NotTestedError(f"it takes {format_duration(takes_s)}, which does not fit before --until.")
        judges_power = procedure.judges_power(bench.setup.beacon.traits())
        if procedure.roles:
            activates = procedure.activates
            if bench.setup.sealed and not (activates or bench.state.coupling_db or bench.setup.path.entry.losses):
                raise NotTestedError("it needs paths.fixture.losses; epirb-bench commission prints them.")
            steps.restore(bench, procedure.route, check_levels=judges_power and activates, activates=activates)
            self._renew_battery(takes_s)
        if judges_power and not (procedure.activates or bench.levels_agree):
            bench.caveat(
                "The analyzer's I/Q level was not checked against its swept level, which needs an active beacon. "
                "epirb-bench commission checks it."
            )
        bench.state.prepared = True

    def _renew_battery(self, takes_s: float) -> None:
        """A battery that the campaign itself has run down must not fail the beacon."""
        bench = self._bench
        used_s, life_s = bench.state.beacon.battery_used_s, HOUR_S * bench.required("battery.life_h")
        if bench.operator.present and not bench.beacon.on_supply and used_s > max(life_s - takes_s, HOUR_S):
            bench.beacon.fit_fresh_battery()

    def _record_omissions(self, procedure: Procedure) -> None:
        record_absolute_power(self._bench)
        taken = {reading.id for reading in self._bench.recorder.attempt_readings()}
        taken |= {signal.power_id for signal in RADIO if signal.change_id in taken}
        for name in procedure.must_measure(self._bench.setup.beacon.traits()):
            if name not in taken:
                self._bench.record_value(name, None, note="The procedure did not measure it.")

    def _tidy(self) -> None:
        """What was measured stands, even if the operator does not do this part."""
        with suppress(NotTestedError):
            self._bench.beacon.deactivate()
            self._bench.beacon.gnss(on=False)
        self._bench.state.climate.watched = False

    def _abandon(self, attempt: Attempt, state: str, note: str) -> Attempt:
        """End a procedure early. The run goes on from a safe bench; if that cannot be had, it ends."""
        bench, self._session.in_long_test = self._bench, False
        faults: dict[str, str] = {}
        if state != "not-tested" or bench.state.beacon.outputs or not bench.state.climate.at_ambient:
            faults = self._session.switch_off()
        for fault in faults.values():
            bench.recorder.event("safe", fault)
        closed = self._close(attempt, state, note)
        if bench.chamber.present and bench.chamber.manual:  # The next procedure has the operator set it.
            faults.pop("chamber", None)
        if faults:
            raise UnsafeError(" ".join(faults.values()))
        if bench.beacon.left_on:
            try:
                bench.beacon.deactivate()
            except (NotTestedError, *_BENCH_FAULTS) as error:
                raise RunStopped(_LEFT_ON) from error
        self._require_silence()
        return closed

    def _require_silence(self) -> None:
        """End the run unless a beacon that has been on is shown to be silent."""
        if self._bench.state.beacon.may_be_active:
            self._bench.beacon.silence.require()

    def _close(self, attempt: Attempt, state: str, note: str) -> Attempt:
        self._session.in_long_test = False
        closed = attempt.model_copy(update={"state": state, "note": note, "end_s": self._bench.clock.now_s()})
        self._attempts[attempt.number - 1] = closed
        self._bench.recorder.put_attempt(closed)
        self._bench.checkpoint()
        if state == "void":
            self._session.log(f"The attempt at {attempt.procedure} is invalid: {note}")
        return closed

    def _notice(self, reading: Reading) -> None:
        """One notice for the first failure, or bench error, of each attempt."""
        if reading.verdict in ("fail", "error") and reading.attempt not in self._noticed:
            self._noticed.add(reading.attempt)
            what = "failure" if reading.verdict == "fail" else "bench error"
            title = f"EPIRB bench: {what} in {self._bench.recorder.attempt.procedure}"
            self._session.notices.send(title, describe(reading, self._bench.setup.limits))
