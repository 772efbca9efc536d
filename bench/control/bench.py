"""The live bench, as a procedure meets it."""

import math
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime

from bench.control.analyzer import AnalyzerControl
from bench.control.beacon import BeaconControl
from bench.control.cable_check import CableCheck
from bench.control.chamber import ChamberControl
from bench.control.connections import Connections
from bench.control.gaps import Gaps, WatchedClock
from bench.control.journal import Journal
from bench.control.listening import Listener
from bench.control.operator import Operator
from bench.control.oscilloscope import OscilloscopeControl
from bench.control.silence import SilenceCheck
from bench.control.state import BenchState
from bench.errors import BeaconSilentError, BenchError, RunStopped, VoidError
from bench.results.entry import Entry, sentence
from bench.results.ids import KEYING
from bench.results.methods import Analysis, Method
from bench.results.observation import Observation
from bench.results.plots import line, plot_curves
from bench.results.recorder import Recorder
from bench.setup.beacon_file import BeaconFile
from bench.setup.loading import Setup
from bench.signals.findings import Findings, UnusableCaptureError, Value
from bench.signals.table import HOMING, RADIO, SIGNALS
from limits.model import SET_VOLTAGE, Conditions, Scalar, Verdict
from reports.captures import Capture
from reports.model import Origin, Progress, Reading, Withheld

POLL_EVERY_S = 60.0
"""How often the chamber is read, the ramp is stepped and a checkpoint is committed."""
VERIFY_SUPPLY_EVERY_S = 1800.0
"""How often the supply is read, besides before each failure, each switching off and each resume."""
READ_VOLTAGE_EVERY_S = 300.0
"""How often the output that feeds the beacon is read meanwhile."""
_POLL_NEEDS_S = 8.0
"""A real chamber is slow to talk to, so a poll waits for a pause this long rather than blur a burst's time."""
_POLL_OVERDUE_S = 120.0
_SHORTEST_WAIT_S = 1e-8
_SILENT_FOR_S = 300.0
_BEACONS_DEFECTS = ("no-signal", "unmodulated", "unreadable")


class Bench:
    """The instruments, the beacon and the record during a run. docs/extending.md lists the members that are public."""

    def __init__(
        self,
        setup: Setup,
        connections: Connections,
        operator: Operator,
        clock: WatchedClock,
        recorder: Recorder,
        state: BenchState,
        store: Callable[[Progress], None],
    ) -> None:
        self.setup = setup
        self.connections = connections
        self.operator = operator
        self.clock = clock.unwatched
        """Sleeping on this clock observes nothing; `wait` does."""
        self.recorder = recorder
        self.state = state
        self._clock = clock
        self.gaps = Gaps(clock, recorder, state)
        self.note_gap = self.gaps.note
        self.chamber = ChamberControl(connections, clock, recorder, state, self.note_gap)
        self.analyzer = AnalyzerControl(
            connections, clock, recorder, setup.carriers(), self.correction_db, self.wait, self.note_gap
        )
        self.oscilloscope = OscilloscopeControl(connections, setup.bench.instruments.oscilloscope, clock, self.wait)
        listener = Listener(connections, self.oscilloscope, self._checkpoint_if_possible)
        silence = SilenceCheck(setup, listener, self.analyzer, clock, state.beacon)
        self.beacon = BeaconControl(
            setup, connections, operator, clock, recorder, state.beacon, silence, self.checkpoint
        )
        self._cable = CableCheck(setup, listener, self.analyzer, self.beacon, clock, self.wait)
        self.tracker: object | None = None
        """What times the bursts of this activation. `bench.steps` makes it and knows its class."""
        self.levels_agree = False
        """Whether the analyzer's I/Q level has been checked against its swept level."""
        self.until_s = math.inf
        """When the run must have ended, on its clock."""
        self.journal = Journal(state, self.checkpoint)
        self._store = store
        self._silence_excused = False
        self._step: tuple[str, float | None] = "", None
        self._polled_s = self._verified_s = self._voltage_read_s = -math.inf
        self.use_coupling(state.coupling_db)
        for link in connections.links.values():
            link.on_recovery = self._recovered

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
        return self._clock.now_s()

    @property
    def temperature_c(self) -> float:
        """The temperature that the chamber has been told to have."""
        return self.state.climate.commanded_c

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
        """Judge and store an entry as it is.

        Before a failure is stored, the bench is checked: was it the beacon? If that check ends the attempt, the
        value is stored all the same, as inconclusive.
        """
        if self.recorder.draft(entry).verdict != "fail":
            return self.recorder.add(entry)
        try:
            self._verify_conditions()
            entry = entry.noted(self._verify_cable(entry.id))
        except BaseException as error:
            cause = str(error).rstrip(".") or "the run was stopped"
            self.recorder.add(replace(entry, doubt_if_outside=f"the bench was not shown to be sound: {cause}."))
            raise
        return self.add_unchecked(entry)

    def add_unchecked(self, entry: Entry) -> Reading:
        """As `add`, with no instrument touched: for a value that was measured some time ago."""
        return self.recorder.add(replace(entry, doubt_if_outside=entry.doubt_if_outside or self.state.doubt))

    def _verify_conditions(self) -> None:
        """Read the supply, and the chamber too if it has gone unread for longer than a beacon takes to follow it."""
        if not (self.state.beacon.outputs or self.beacon.active):
            return
        self.beacon.verify_supply()
        if self.now_s() > self._polled_s + POLL_EVERY_S + _POLL_OVERDUE_S:
            self.chamber.poll()

    def _verify_cable(self, measurement_id: str) -> str:
        """Check the cable before a failure that a loose one can cause, and return a remark for that failure.

        A burst that comes through a loose cable is too faint to trigger, so only its absence is such a failure.
        The homer is captured whatever its level, so any of its failures can be.
        """
        absent = [signal.name for signal in RADIO if signal.present_id == measurement_id]
        suspect = absent or ([HOMING.name] if measurement_id.startswith(f"{HOMING.name}.") else [])
        can_listen = self.beacon.active and "analyzer" in self.connections.links
        if not (suspect and can_listen) or self.recorder.has_been_outside(measurement_id):
            return ""
        self.state.beacon.erratic |= bool(absent) or measurement_id in KEYING
        return self._cable.require_connected(suspect[0])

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
        signal, conditions = SIGNALS[observation.signal], observation.conditions
        suffix = f" at {conditions['carrier_mhz']:g} MHz" if "carrier_mhz" in conditions else ""
        suffix += f" ({conditions['method']})" if "method" in conditions else ""
        suffix += f", channel {conditions['channel']}" if "channel" in conditions else ""
        mask = self.table(signal.mask.parameter) if signal.mask else None
        plot_curves(
            self.recorder, signal, observation.findings, curves or None, suffix=suffix, mask=mask, conditions=conditions
        )

    def caveat(self, text: str) -> None:
        """Say once, in the report, what could not be checked."""
        self.recorder.caveat(text)

    def ask(self, instruction: str) -> None:
        """Have the operator do something. With nobody there, the procedure ends as not tested."""
        if self.operator.present and not self.beacon.active:
            self.beacon.silence.require()
        self.operator.do("confirm", None, instruction)
        self.recorder.event("operator", instruction)

    def conditions(self) -> dict[str, Scalar]:
        """Temperature and power now, which go with every reading."""
        beacon, found = self.state.beacon, dict[str, Scalar]()
        if self.chamber.measured_c is not None and beacon.route == "conducted":
            found |= {
                "temperature_c": self.chamber.measured_c,
                "setpoint_c": round(self.state.climate.commanded_c, 1),
            }
        if not self.beacon.on_supply:
            found["power"] = "battery"
        elif beacon.measured_v is not None:
            found |= {"supply_v": beacon.measured_v, SET_VOLTAGE: beacon.voltage_v}
        if beacon.route == "radiated":
            return found | {"path": "radiated"}
        return found | ({"path": "fixture"} if self.setup.sealed else {})

    def correction_db(self, frequency_hz: float) -> float:
        """From the analyzer's input back to the beacon, by the path now connected."""
        if self.setup.radiated and self.state.beacon.route == "radiated":
            return self.setup.radiated.correction_db(frequency_hz)
        if coupling_db := self.state.coupling_db:
            return coupling_db[min(coupling_db, key=lambda carrier_hz: abs(carrier_hz - frequency_hz))]
        return self.setup.path.correction_db(frequency_hz)

    def use_coupling(self, coupling_db: dict[float, float]) -> None:
        """Scale the levels through the fixture by these losses, or by its rough loss if there are none."""
        self.state.coupling_db = coupling_db
        if self.recorder.fixture:
            carriers = self.setup.carriers() if coupling_db else ()
            self.recorder.fixture.declared_dbm = {carrier.signal: carrier.power_dbm for carrier in carriers}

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
        return observation

    def silence(self, signal: str, cause: str, observation: Observation | None = None) -> BeaconSilentError:
        """Record that a signal is not there, and return the error that ends the measurement."""
        if self._silence_excused:
            self.state.beacon.erratic = True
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
        return self.gaps.observed_s()

    def announce(self, step: str, duration_s: float | None = None) -> None:
        """Name the step in hand and how long it has to go, for the progress bar and the live page."""
        self._step = step, None if duration_s is None else self.observed_s() + duration_s
        self.checkpoint()

    def wait(self, duration_s: float) -> None:
        """Let time pass, polling the bench meanwhile."""
        # Rounding can leave a caller picoseconds short of its time, and it would then wait for ever on a virtual clock.
        end_s = self._clock.now_s() + (max(duration_s, _SHORTEST_WAIT_S) if duration_s > 0 else 0.0)
        while (left_s := end_s - self._clock.now_s()) > 1e-9:
            due_s = self._polled_s + POLL_EVERY_S - self._clock.now_s()
            if due_s < -_POLL_OVERDUE_S or (due_s < 1e-6 and left_s > _POLL_NEEDS_S):
                self.poll()
                continue
            self._clock.sleep(left_s if due_s < 1e-6 else min(left_s, due_s))

    def poll_if_due(self) -> None:
        if self._clock.now_s() >= self._polled_s + POLL_EVERY_S:
            self.poll()

    def poll_before(self, quiet_until_s: float) -> None:
        """Poll now if one is due, or would otherwise force its way in while a burst is being timed."""
        if quiet_until_s + _POLL_NEEDS_S >= self._polled_s + POLL_EVERY_S + _POLL_OVERDUE_S:
            self.poll()
        self.poll_if_due()

    def poll(self) -> None:
        """Check supply and chamber, step the ramp, log the temperature and commit a checkpoint."""
        self._polled_s = self._clock.now_s()
        if self._polled_s > self.until_s:
            raise RunStopped("the --until time was reached")
        if self._polled_s >= self._verified_s + VERIFY_SUPPLY_EVERY_S:
            self._verified_s = self._voltage_read_s = self._polled_s
            self.beacon.verify_supply()
        elif self._polled_s >= self._voltage_read_s + READ_VOLTAGE_EVERY_S:
            self._voltage_read_s = self._polled_s
            self.beacon.verify_supply(feed_only=True)
        self.chamber.poll()
        followed = {"chamber.temperature_c": self.chamber.measured_c, "beacon.temperature_c": self.chamber.beacon_c}
        known = {name: value for name, value in followed.items() if value is not None}
        if known and not self.state.climate.at_ambient:
            self.recorder.history(self._clock.now_s(), known)
        self.checkpoint()

    def gaps_s(self, since_s: float) -> list[float]:
        """The lengths of the gaps in observation that reach past a time."""
        return [gap.length_s for gap in self.gaps.since(since_s)]

    @contextmanager
    def unbroken(self) -> Iterator[None]:
        """Around an observation in which a burst that the bench missed would look like the beacon's fault."""
        start_s = self._clock.now_s()
        yield
        if self.gaps_s(start_s):
            raise VoidError("the observation had a gap, so a missing signal cannot be judged.")

    def checkpoint(self) -> None:
        self.gaps.note_stalls()
        step, end_s = self._step
        progress = Progress(
            time_s=self._clock.now_s(),
            utc=self.clock.utc(),
            heartbeat=datetime.now(UTC),
            silent_for_s=_SILENT_FOR_S,
            procedure=self.recorder.attempt.procedure,
            step=step,
            step_left_s=None if end_s is None else max(end_s - self.observed_s(), 0.0),
            temperature_c=self.chamber.measured_c,
        )
        self._store(progress)

    def _checkpoint_if_possible(self) -> None:
        """A record that cannot be written must not keep the bench from listening for the beacon."""
        with suppress(OSError, sqlite3.Error):
            self.checkpoint()

    def _recovered(self, role: str, lost_s: float, cause: str) -> None:
        if role == "supply":
            self._verified_s, self.beacon.protected = -math.inf, False
        self.recorder.event("link", f"Reconnected after: {cause}")
        self.note_gap(lost_s, f"the link to the {role} was down")
