"""Performing procedures one after another on an open bench, and going on with one that a killed run left."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from bench import steps
from bench.errors import BeaconSilentError, BenchError, NotTestedError, VoidError
from bench.logbook import sentence
from bench.procedure import Plan, Procedure, duration_text
from bench.session import Session
from bench.stopping import RunStopped
from instruments.errors import InstrumentError
from limits.errors import InputError
from limits.judging import worst
from limits.model import Verdict
from reports.conformance import UNFINISHED
from reports.model import Attempt, Reading
from reports.wording import describe

REPEATS = 2
"""How often a short procedure is started over after a gap in its observation."""


@dataclass(frozen=True)
class Result:
    attempt: Attempt
    readings: list[Reading]
    """Of all the run's attempts at the procedure: the last one's, and the failures of any before."""
    earlier: bool = False
    """It was finished before the run was resumed."""

    @property
    def verdict(self) -> Verdict:
        verdicts = [reading.verdict for reading in self.readings if reading.judgements or reading.verdict == "error"]
        return worst([*verdicts, UNFINISHED.get(self.attempt.state, "pass")])


class Campaign:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._bench = bench = session.bench
        earlier = session.request.earlier
        self._attempts = list(earlier.attempts) if earlier else []
        self._plan = Plan(bench.setup)
        self._open: Attempt | None = None
        """The attempt that was in hand when the earlier process ended."""
        self._break = ""
        """Why that attempt cannot go on."""
        self._noticed: set[int] = set()
        bench.logbook.on_reading = self._notice

    def start(self, resumable: Callable[[str], bool]) -> None:
        """Leave a bench that is still as the record left it; make any other safe, and program its protection."""
        bench, earlier = self._bench, self._session.request.earlier
        try:
            if earlier:
                self._examine(earlier.progress.state == "running", resumable)
            else:
                bench.logbook.event("start", "The run began.")
            if self._open is None or self._break:
                self._secure()
            if analyzer := bench.setup.bench.instruments.analyzer:
                bench.station.analyzer.use(lambda driver: driver.use_reference(analyzer.external_reference))
        except (InstrumentError, BenchError) as error:
            raise InputError(str(error)) from error
        if not earlier and bench.operator.present:
            self._confirm_wiring()
        for used in self._session.header.instruments:
            if used.calibration_due and used.calibration_due < bench.clock.utc().date():
                text = (
                    f"The calibration of the {used.role} was due on {used.calibration_due}, so this run cannot conform."
                )
                bench.logbook.event("calibration", text)
                self._session.display.say(text)
        bench.checkpoint()

    def finished(self, name: str) -> Result | None:
        """The result of a procedure that the run has finished already."""
        done = [each for each in self._attempts if each.procedure == name and each.state == "finished"]
        return Result(done[-1], self._readings(done[-1]), earlier=True) if done else None

    def perform(self, name: str, procedure: Procedure, method: str, call: Callable[[], object]) -> Result:
        if result := self.finished(name):
            return result
        opened = self._open if self._open and self._open.procedure == name else None
        if opened and self._break and procedure.spends_battery and self._bench.posture.journal.done:
            again = f"{opened.note} Resuming once more starts it over, with a fresh battery."
            opened, self._open = self._close(opened, "void", again), None
            return Result(opened, self._readings(opened))
        attempt = self._attempt(name, procedure, method, call, None if self._break else opened)
        for _ in range(REPEATS):
            if attempt.state == "void" and not procedure.spends_battery:
                attempt = self._attempt(name, procedure, method, call, None)
        return Result(attempt, self._readings(attempt))

    def _confirm_wiring(self) -> None:
        file = self._bench.setup.bench
        power = "the supply" if file.power == "supply" else "a fresh battery"
        switch = "its switch on" if file.switch_left_on else "switched off"
        instruction = f"Check that the beacon is in the chamber, {switch}, on {power}, and cabled to the attenuator."
        try:
            self._bench.operator.do("confirm", None, instruction)
        except NotTestedError as error:
            raise RunStopped("the operator did not confirm the wiring") from error

    def _readings(self, attempt: Attempt) -> list[Reading]:
        same = {each.number for each in self._attempts if each.procedure == attempt.procedure}
        return [
            each
            for each in self._bench.logbook.readings
            if each.attempt == attempt.number or (each.attempt in same and each.verdict == "fail")
        ]

    def _examine(self, killed: bool, resumable: Callable[[str], bool]) -> None:
        """Decide whether the attempt in hand can go on: only if nothing has changed and the gap is short."""
        bench, gap_s = self._bench, self._session.gap_s
        gap = "an unknown time" if math.isinf(gap_s) else duration_text(gap_s)
        bench.logbook.event("resume", f"The run was resumed after {gap}.")
        if not self._attempts or self._attempts[-1].state != "running":
            return
        self._open = self._attempts[-1]
        longest_s = bench.logbook.bounds("soak.longest_gap_s")[1]
        assert self._session.request.earlier is not None
        if not killed:
            self._break = "the run was stopped and the bench made safe"
        elif not resumable(self._open.procedure):
            self._break = "the run was killed"
        elif gap_s > longest_s:
            self._break = f"nothing was observed for {gap}, and {duration_text(longest_s)} is the most allowed"
        else:
            try:
                bench.beacon.vouch()
                self._break = bench.climate.change_since_record()
            except (BenchError, VoidError, NotTestedError) as error:
                self._break = str(error).rstrip(".")
        if bench.clock.now_s() > (since_s := self._session.request.earlier.progress.time_s):
            bench.note_gap(since_s, "no process was running")
        if self._break:
            self._open = self._close(self._open, "void", f"it could not go on: {self._break}.")

    def _secure(self) -> None:
        bench = self._bench
        if bench.climate.present and not bench.climate.manual:
            low_c, high_c = bench.setup.limits.table("normal_range_c")[0]
            bench.posture.climate.at_ambient &= low_c <= bench.climate.read().measured_c <= high_c
        if faults := bench.station.make_safe(bench.climate.ambient_c):
            raise InputError(faults[0])
        bench.beacon.released()
        bench.climate.released()
        bench.beacon.protect()
        if bench.climate.present:
            bench.climate.protect()

    def _attempt(
        self, name: str, procedure: Procedure, method: str, call: Callable[[], object], resumed: Attempt | None
    ) -> Attempt:
        bench = self._bench
        if self._open and not self._break and not resumed:  # Another procedure comes first, so this one is given up.
            self._close(self._open, "void", "it could not go on: another procedure was run first.")
            self._secure()
        self._open = self._open if self._open and self._open.procedure != name and self._break else None
        attempt = resumed or Attempt(
            number=len(self._attempts) + 1, procedure=name, method=method, start_s=bench.clock.now_s()
        )
        bench.replay.restart(resuming=bool(resumed))
        bench.follower = None
        if not resumed:
            bench.posture.doubt, bench.posture.prepared = "", False
            bench.checkpoint()  # The old journal must be gone before the new attempt can be found running.
            self._attempts.append(attempt)
        bench.logbook.put_attempt(attempt)
        bench.announce("")
        try:
            if not bench.posture.prepared:
                self._prepare(procedure)
            with suppress(BeaconSilentError):
                call()
            self._tidy()
        except NotTestedError as error:
            return self._abandon(attempt, "not-tested", str(error))
        except VoidError as error:
            return self._abandon(attempt, "void", str(error))
        except (BenchError, InstrumentError, InputError) as error:
            bench.logbook.event("error", f"{name}: {error}")
            self._session.notices.send(f"EPIRB bench: bench error in {name}", sentence(str(error)))
            return self._abandon(attempt, "error", str(error))
        if not bench.logbook.attempt_readings():
            return self._close(attempt, "not-tested", "it recorded nothing.")
        return self._close(attempt, "finished", "")

    def _prepare(self, procedure: Procedure) -> None:
        """Every procedure starts from the same state, whatever the one before left."""
        bench = self._bench
        if missing := [role for role in procedure.roles if role not in bench.station.links]:
            raise NotTestedError(f"the bench has no {missing[0]}.")
        if bench.clock.now_s() + procedure.takes(self._plan) > bench.until_s:
            raise NotTestedError(
                f"it takes {duration_text(procedure.takes(self._plan))}, which does not fit before --until."
            )
        if procedure.roles:
            steps.restore(bench, procedure.route)
        bench.posture.prepared = True

    def _tidy(self) -> None:
        self._bench.beacon.deactivate()
        self._bench.beacon.gnss(on=False)
        self._bench.posture.climate.watched = False

    def _abandon(self, attempt: Attempt, state: str, note: str) -> Attempt:
        """End a procedure early. The run goes on from a safe bench; if that cannot be had, it ends."""
        bench = self._bench
        if state != "not-tested" or bench.posture.beacon.outputs or not bench.posture.climate.at_ambient:
            for warning in self._session.make_safe():
                bench.logbook.event("safe", warning)
        closed = self._close(attempt, state, note)
        if bench.posture.beacon.switch_on and not bench.beacon.on_supply:
            try:
                bench.beacon.deactivate()
            except NotTestedError as error:
                raise RunStopped("the beacon could not be switched off") from error
        return closed

    def _close(self, attempt: Attempt, state: str, note: str) -> Attempt:
        closed = attempt.model_copy(update={"state": state, "note": note, "end_s": self._bench.clock.now_s()})
        self._attempts[attempt.number - 1] = closed
        self._bench.logbook.put_attempt(closed)
        self._bench.checkpoint()
        return closed

    def _notice(self, reading: Reading) -> None:
        """One notice for the first failure, or bench error, of each attempt."""
        if reading.verdict in ("fail", "error") and reading.attempt not in self._noticed:
            self._noticed.add(reading.attempt)
            what = "failure" if reading.verdict == "fail" else "bench error"
            title = f"EPIRB bench: {what} in {self._bench.logbook.attempt.procedure}"
            self._session.notices.send(title, describe(reading, self._bench.setup.limits))
