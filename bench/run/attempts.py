"""One unit's attempts at the procedures: beginning, resuming and closing each, and how it came out."""

from dataclasses import dataclass

from bench.control.bench import Bench
from bench.run.session import Session
from limits.judging import worst
from limits.model import Verdict
from reports.conformance import UNFINISHED
from reports.model import Attempt, Reading
from reports.wording import describe


@dataclass(frozen=True)
class Result:
    """How one procedure came out for one unit."""

    attempt: Attempt
    readings: list[Reading]
    """The last attempt's readings, and the failures of any attempt before."""
    earlier: bool = False
    """It was finished before the run was resumed."""

    @property
    def verdict(self) -> Verdict:
        verdicts = [reading.verdict for reading in self.readings if reading.judgements or reading.verdict == "error"]
        return worst([*verdicts, UNFINISHED.get(self.attempt.state, "pass")])


class Attempts:
    """Keeps one unit's attempts in its record, and sends a notice for the first failure of each."""

    def __init__(self, session: Session, bench: Bench) -> None:
        self._session = session
        self._bench = bench
        self._recorder = bench.recorder
        self._noticed: set[int] = set()
        last = self._recorder.attempts[-1:]
        self.left_running = last[0] if last and last[0].state == "running" else None
        """The attempt that an earlier process left, until this one goes on with it or closes it."""
        self.broken_off: Attempt | None = None
        """That attempt, if it had to be closed as void."""
        self._recorder.on_reading = self._notice

    def begin(self, name: str, method: str) -> None:
        """Go on with the attempt that was left running, or else begin a new one."""
        bench, resumed = self._bench, self.left_running
        self.left_running = None
        bench.journal.restart(resuming=resumed is not None)
        if resumed:
            self._recorder.put_attempt(resumed)
            return
        bench.unit.take_fault()
        bench.station.checkpoint()  # The old journal must be gone before the new attempt can be found running.
        number = len(self._recorder.attempts) + 1
        self._recorder.put_attempt(Attempt(number=number, procedure=name, method=method, start_s=bench.clock.now_s()))

    def close(self, state: str, note: str, attempt: Attempt | None = None) -> Attempt:
        """Record how an attempt has ended; the one in hand, unless another is given."""
        ending = {"state": state, "note": note, "end_s": self._bench.clock.now_s()}
        closed = (attempt or self._recorder.attempt).model_copy(update=ending)
        self._recorder.put_attempt(closed)
        self._bench.station.checkpoint()
        if state == "void":
            self._session.log(self._bench.unit.named(f"The attempt at {closed.procedure} is invalid: {note}"))
        return closed

    def break_off(self, why: str) -> None:
        """Close the attempt that was left running as void."""
        if self.left_running:
            self.broken_off = self.close("void", f"it could not be resumed: {why}.", self.left_running)
            self.left_running = None

    def finished(self, name: str) -> Result | None:
        """The result of a procedure that the run has finished already."""
        attempt = self._recorder.last_finished(name)
        return Result(attempt, self._readings(attempt), earlier=True) if attempt else None

    def latest(self) -> Result:
        """The result of the attempt that was closed last."""
        return Result(self._recorder.attempt, self._readings(self._recorder.attempt))

    def _readings(self, attempt: Attempt) -> list[Reading]:
        same = {each.number for each in self._recorder.attempts if each.procedure == attempt.procedure}
        return [
            each
            for each in self._recorder.readings
            if each.attempt == attempt.number or (each.attempt in same and each.verdict == "fail")
        ]

    def _notice(self, reading: Reading) -> None:
        """Send one notice for the first failure, or bench error, of each attempt."""
        if reading.verdict in ("fail", "error") and reading.attempt not in self._noticed:
            self._noticed.add(reading.attempt)
            what = "failure" if reading.verdict == "fail" else "bench error"
            title = self._bench.unit.named(f"{what} in {self._recorder.attempt.procedure}")
            self._session.notices.send(f"EPIRB bench: {title}", describe(reading, self._bench.setup.limits))
