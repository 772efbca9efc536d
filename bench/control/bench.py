"""The bench as a procedure meets it: a facade over one station and one unit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from bench.control.failure_check import FailureCheck
from bench.control.unit import Unit
from bench.errors import BeaconSilentError, BenchError, VoidError
from bench.results.entry import Entry, sentence
from bench.results.methods import Analysis, Method
from bench.results.needs import Needs
from bench.results.observation import Observation
from bench.results.plots import line, plot_observation
from bench.setup.beacon_file import BeaconFile
from bench.signals.findings import Findings, UnusableCaptureError, Value
from bench.signals.table import SIGNALS
from limits.model import Conditions, Scalar, Verdict
from reports.captures import Capture
from reports.model import Origin, Reading, Withheld

_BEACONS_DEFECTS = ("no-signal", "unmodulated", "unreadable")


class Bench:
    """One beacon, the instruments and the record during a run. docs/extending.md lists the members that are public."""

    def __init__(self, unit: Unit) -> None:
        station = unit.station
        self.station = station
        self.unit = unit

        self.chamber = station.chamber
        self.clock = station.clock.unwatched
        """Sleeping on this clock observes nothing; `wait` does."""

        self.setup = unit.setup
        self.connections = unit.connections
        self.operator = unit.operator
        self.beacon = unit.beacon
        self.analyzer = unit.analyzer
        self.oscilloscope = unit.oscilloscope
        self.recorder = unit.recorder
        self.journal = unit.journal
        self.gaps = unit.gaps

        self._failure_check = FailureCheck(unit)
        self._silence_excused = False

    def number(self, name: str) -> float:
        """A parameter of the test methods, from the limits files."""
        return self.setup.limits.number(name)

    def table(self, name: str) -> list[list[float]]:
        """A parameter that has rows, such as a mask."""
        return self.setup.limits.table(name)

    def required(self, measurement_id: str) -> float:
        """The least value that the limits accept. A test that lasts this long cannot be cut short by a setting."""
        return self.setup.limits.least(measurement_id)

    @property
    def declaration(self) -> BeaconFile:
        """The beacon as its file declares it, with the same keys."""
        return self.setup.beacon

    def now_s(self) -> float:
        """Seconds since the run began."""
        return self.station.clock.now_s()

    @property
    def until_s(self) -> float:
        """When the run must have ended, on its clock."""
        return self.station.until_s

    @property
    def temperature_c(self) -> float:
        """The temperature that the chamber has been told to have."""
        return self.chamber.state.commanded_c

    def earlier(self, needs: Needs) -> list[Reading]:
        """The readings of this run that a procedure has declared with `needs`."""
        return self.recorder.earlier(needs)

    def record(
        self, observation: Observation, *measurement_ids: str, note: str = "", withheld: Withheld | None = None
    ) -> list[Reading]:
        """Store a capture, and judge and store the named measurements in it. One that it lacks is inconclusive."""
        readings = []
        for name in measurement_ids:
            entry = self.recorder.entry(observation, name).noted(note)
            entry = replace(entry, withheld=withheld or entry.withheld)
            readings.append(observation.failures.get(name) or self.add(entry))
        return readings

    def record_failures(self, observation: Observation, measurement_ids: Iterable[str]) -> None:
        """Record at once those of the named findings that are this attempt's first failures of their kind.

        This is for a capture that is recorded later or not at all, so that no end of the attempt can lose a failure.
        """
        for name in self.recorder.would_fail(observation, measurement_ids):
            if not self.recorder.has_been_outside(name):
                observation.failures[name] = self.add(self.recorder.entry(observation, name))

    def record_value(
        self,
        measurement_id: str,
        value: Value | float | None,
        conditions: Conditions | None = None,
        *,
        captures: Iterable[Observation] = (),
        note: str = "",
        withheld: Withheld | None = None,
        at_least: bool = False,
        origin: Origin = "derived",
    ) -> Reading:
        """Judge and store a value that rests on several captures or on none. None is recorded as not tested."""
        entry = Entry(measurement_id, value, note=note, withheld=withheld, at_least=at_least, origin=origin)
        return self.record_entry(entry, conditions, captures=captures)

    def record_findings(
        self,
        findings: Findings,
        *measurement_ids: str,
        conditions: Conditions | None = None,
        captures: Sequence[Observation] = (),
        note: str = "",
    ) -> None:
        """As `record_value`, for the named ones among findings. One that they do not show is inconclusive."""
        for name in measurement_ids:
            self.record_entry(Entry.found(findings, name, "inconclusive").noted(note), conditions, captures=captures)

    def record_entry(
        self, entry: Entry, conditions: Conditions | None = None, *, captures: Iterable[Observation] = ()
    ) -> Reading:
        """Judge and store an entry under the bench's present conditions, with the captures that it rests on."""
        evidence = (*map(self.recorder.keep, captures), *entry.evidence)
        whole = self.conditions() | entry.conditions | dict(conditions or {})
        return self.add(replace(entry, conditions=whole, evidence=evidence))

    def add(self, entry: Entry) -> Reading:
        """Judge and store an entry as it is. If it would fail, the bench first checks that it is sound itself."""
        return self._failure_check.record(entry)

    def verdict(
        self, measurement_id: str, value: Value | float | None, conditions: Conditions | None = None
    ) -> Verdict:
        """What a value would be judged. Nothing is stored."""
        return self.recorder.draft(Entry(measurement_id, value, conditions=dict(conditions or {}))).verdict

    def record_messages(self, observation: Observation) -> None:
        """List in the report the messages that were decoded from a capture."""
        for message in observation.findings.messages:
            self.recorder.message(message, observation.capture.start_s)

    def plot(self, title: str, x: tuple[str, str], y: tuple[str, str], points: Mapping[float, float]) -> None:
        """Put a curve into the report. `x` and `y` are each a label and a unit."""
        self.recorder.plot(title, x, y, [line("Measured", points, points.values())])

    def plot_capture(self, observation: Observation, *curves: str) -> None:
        """Put the named curves of a capture's analysis into the report, or all of them, with their limits and mask."""
        plot_observation(self.recorder, observation, curves)

    def caveat(self, text: str) -> None:
        """Say once, in the report, what could not be checked."""
        self.recorder.caveat(text)

    def ask(self, instruction: str) -> None:
        """Have the operator do something. With nobody there, the procedure ends as not tested."""
        if self.operator.present and not self.beacon.active:
            self.station.hours.before_prompt()
            self.beacon.silence.require()
        self.station.safety.require_known()
        self.operator.do("confirm", None, instruction)
        self.recorder.event("operator", instruction)

    def conditions(self) -> dict[str, Scalar]:
        """Temperature and power now, which go with every reading."""
        return self.unit.conditions()

    def correction_db(self, frequency_hz: float) -> float:
        """The loss from the beacon to the analyzer's input, by the path now connected."""
        return self.unit.correction_db(frequency_hz)

    def observe(
        self, capture: Capture, method: Method, signal: str, conditions: Conditions | None = None
    ) -> Observation:
        """Analyse a capture. If it holds no such signal, record that failure and raise `BeaconSilentError`."""
        correction_db = self.correction_db(capture.center_hz) if capture.center_hz else 0.0
        analysis = Analysis(method, correction_db)
        observation = Observation(capture, analysis, Findings(), self.conditions() | dict(conditions or {}), signal)
        try:
            observation.findings = analysis.of(capture)
        except UnusableCaptureError as error:
            if error.defect not in _BEACONS_DEFECTS:
                raise BenchError(f"a capture ({self.recorder.keep(observation)}) is unusable: {error}") from error
            raise self.silence(signal, str(error), observation) from error
        self._failure_check.require_own_signal(observation.findings)
        return observation

    def silence(self, signal: str, cause: str, observation: Observation | None = None) -> BeaconSilentError:
        """Record that a signal is not there, and return the error that ends the measurement."""
        if self._silence_excused:
            self.beacon.note_drop_out()
            return BeaconSilentError(signal)
        captures, conditions = ([observation], observation.conditions) if observation else ([], {})
        self.record_value(SIGNALS[signal].present_id, False, conditions, captures=captures, note=sentence(cause))
        return BeaconSilentError(signal)

    @contextmanager
    def silence_excused(self) -> Iterator[None]:
        """Meanwhile a signal that is not there ends the measurement, but is no failure."""
        self._silence_excused = True
        try:
            yield
        finally:
            self._silence_excused = False

    def observed_s(self) -> float:
        """The clock by which soaks are timed. It stands still while the software is not running."""
        return self.station.observed_s()

    def announce(self, step: str, duration_s: float | None = None) -> None:
        """Name the step in hand and how long it has to go, for the progress bar and the live page."""
        self.station.announce(step, duration_s)

    def wait(self, duration_s: float) -> None:
        """Let time pass, polling the bench meanwhile."""
        self.station.wait(duration_s)

    def poll_if_due(self) -> None:
        """Look after the chamber and the supply, in a long stretch that has no wait."""
        self.station.poll_if_due()

    def gaps_s(self, since_s: float) -> list[float]:
        """The lengths of the gaps in observation that reach past a time."""
        return [gap.length_s for gap in self.gaps.since(since_s)]

    @contextmanager
    def unbroken(self) -> Iterator[None]:
        """Around an observation in which a burst that the bench missed would look like the beacon's fault."""
        start_s = self.now_s()
        yield
        if self.gaps_s(start_s):
            raise VoidError("the observation had a gap, so a missing signal cannot be judged.")
