"""The live bench, as a procedure meets it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime

from bench.clock import Clock
from bench.control.analyzer import AnalyzerControl
from bench.control.beacon import BeaconControl
from bench.control.chamber import ChamberControl
from bench.control.connections import Connections
from bench.control.journal import Journal
from bench.control.operator import Operator
from bench.control.oscilloscope import OscilloscopeControl
from bench.control.state import BenchState, Gap
from bench.errors import BeaconSilentError, BenchError, RunStopped, VoidError
from bench.results.entry import Entry, sentence
from bench.results.methods import Analysis, Method
from bench.results.observation import Observation
from bench.results.plots import line, plot_curves
from bench.results.recorder import Recorder
from bench.setup.beacon_file import BeaconFile
from bench.setup.loading import Setup
from bench.signals.findings import Findings, UnusableCaptureError, Value
from bench.signals.table import SIGNALS
from limits.model import Conditions, Scalar, Verdict
from reports.captures import Capture
from reports.model import Origin, Progress, Reading, Withheld

POLL_EVERY_S = 60.0
"""How often the chamber is read, the ramp is stepped and a checkpoint is committed."""
VERIFY_SUPPLY_EVERY_S = 1800.0
"""How often the supply is read, besides before each failure, each switching off and each resume."""
_POLL_NEEDS_S = 8.0
"""A real chamber is slow to talk to, so a poll waits for a pause this long rather than blur a burst's time."""
_POLL_OVERDUE_S = 120.0
_OVERSLEPT_S = 30.0
_SHORTEST_WAIT_S = 1e-8
_SILENT_FOR_S = 300.0
_SAME_GAP_S = 10.0
_BEACONS_DEFECTS = ("no-signal", "unmodulated", "unreadable")


class Bench:
    """The instruments, the beacon and the record during a run. docs/extending.md lists the members that are public."""

    def __init__(
        self,
        setup: Setup,
        connections: Connections,
        operator: Operator,
        clock: Clock,
        recorder: Recorder,
        state: BenchState,
        store: Callable[[Progress], None],
    ) -> None:
        self.setup = setup
        self.connections = connections
        self.operator = operator
        self.clock = clock
        self.recorder = recorder
        self.state = state
        self.beacon = BeaconControl(setup, connections, operator, clock, recorder, state.beacon, self.checkpoint)
        self.chamber = ChamberControl(connections, clock, recorder, state, self.note_gap)
        self.analyzer = AnalyzerControl(
            connections, clock, recorder, setup.carriers(), self.correction_db, self.wait, self.note_gap
        )
        self.oscilloscope = OscilloscopeControl(connections, setup.bench.instruments.oscilloscope, clock, self.wait)
        self.tracker: object | None = None
        """What times the bursts of this activation. `bench.steps` makes it and knows its class."""
        self.levels_agree = False
        """Whether the analyzer's I/Q level has been checked against its swept level."""
        self.until_s = math.inf
        """When the run must have ended, on its clock."""
        self.journal = Journal(state, self.checkpoint)
        self._store = store
        self._step: tuple[str, float | None] = "", None
        self._polled_s = self._verified_s = -math.inf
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
        return self.clock.now_s()

    @property
    def temperature_c(self) -> float:
        """The temperature that the chamber has been told to have."""
        return self.state.climate.commanded_c

    def record(
        self, observation: Observation, *measurement_ids: str, note: str = "", withheld: Withheld | None = None
    ) -> list[Reading]:
        """Store a capture, and judge and store the named measurements in it. One that it lacks is inconclusive."""
        entries = (self.recorder.entry(observation, name).noted(note) for name in measurement_ids)
        return [self.add(replace(entry, withheld=withheld or entry.withheld)) for entry in entries]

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
        """Judge and store an entry as it is. Before a failure the supply and chamber are read: was it the bench?"""
        if self.recorder.draft(entry).verdict == "fail":
            if self.state.beacon.outputs or self.beacon.active:
                self._verified_s = -math.inf
                self.poll()
            entry = replace(entry, doubt_if_outside=self.state.doubt)
        return self.recorder.add(entry)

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
        found |= {"supply_v": beacon.voltage_v} if self.beacon.on_supply else {"power": "battery"}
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
        captures, conditions = ([observation], observation.conditions) if observation else ([], {})
        self.record_value(SIGNALS[signal].present_id, False, conditions, captures=captures, note=sentence(cause))
        return BeaconSilentError(signal)

    def observed_s(self) -> float:
        """The clock by which soaks are timed. It stands still while no process is running."""
        return self.clock.now_s() - self.state.down_s

    def announce(self, step: str, duration_s: float | None = None) -> None:
        """Name the step in hand and how long it has to go, for the progress bar and the live page."""
        self._step = step, None if duration_s is None else self.observed_s() + duration_s
        self.checkpoint()

    def wait(self, duration_s: float) -> None:
        """Let time pass, polling the bench meanwhile."""
        # Rounding can leave a caller picoseconds short of its time, and it would then wait for ever on a virtual clock.
        end_s = self.clock.now_s() + (max(duration_s, _SHORTEST_WAIT_S) if duration_s > 0 else 0.0)
        while (left_s := end_s - self.clock.now_s()) > 1e-9:
            due_s = self._polled_s + POLL_EVERY_S - self.clock.now_s()
            if due_s < -_POLL_OVERDUE_S or (due_s < 1e-6 and left_s > _POLL_NEEDS_S):
                self.poll()
                continue
            start_s, nap_s = self.clock.now_s(), left_s if due_s < 1e-6 else min(left_s, due_s)
            self.clock.sleep(nap_s)
            if self.clock.now_s() - start_s > nap_s + _OVERSLEPT_S:
                self.note_gap(start_s, "the computer was suspended")

    def poll_if_due(self) -> None:
        if self.clock.now_s() >= self._polled_s + POLL_EVERY_S:
            self.poll()

    def poll_before(self, quiet_until_s: float) -> None:
        """Poll now if one is due, or would otherwise force its way in while a burst is being timed."""
        if quiet_until_s + _POLL_NEEDS_S >= self._polled_s + POLL_EVERY_S + _POLL_OVERDUE_S:
            self.poll()
        self.poll_if_due()

    def poll(self) -> None:
        """Check supply and chamber, step the ramp, log the temperature and commit a checkpoint."""
        self._polled_s = self.clock.now_s()
        if self._polled_s > self.until_s:
            raise RunStopped("the --until time was reached")
        if self._polled_s >= self._verified_s + VERIFY_SUPPLY_EVERY_S:
            self._verified_s = self._polled_s
            self.beacon.verify_supply()
        self.chamber.poll()
        followed = {"chamber.temperature_c": self.chamber.measured_c, "beacon.temperature_c": self.chamber.beacon_c}
        known = {name: value for name, value in followed.items() if value is not None}
        if known and not self.state.climate.at_ambient:
            self.recorder.history(self.clock.now_s(), known)
        self.checkpoint()

    def note_gap(self, start_s: float, cause: str, until_s: float | None = None) -> None:
        """Record that nothing was observed from then until now, or until a time that has just passed."""
        gaps, end_s = self.state.gaps, self.clock.now_s() if until_s is None else until_s
        self.recorder.event("gap", f"{end_s - start_s:.0f} s not observed: {cause}.")
        while gaps and start_s <= gaps[-1].end_s + _SAME_GAP_S:
            earlier = gaps.pop()
            start_s, end_s = min(start_s, earlier.start_s), max(end_s, earlier.end_s)
        gaps.append(Gap(start_s=start_s, end_s=end_s))

    def gaps_s(self, since_s: float) -> list[float]:
        """The lengths of the gaps in observation that reach past a time."""
        return [gap.end_s - gap.start_s for gap in self.state.gaps if gap.end_s > since_s]

    @contextmanager
    def unbroken(self) -> Iterator[None]:
        """Around an observation in which a burst that the bench missed would look like the beacon's fault."""
        start_s = self.clock.now_s()
        yield
        if self.gaps_s(start_s):
            raise VoidError("the observation had a gap, so a missing signal cannot be judged.")

    def checkpoint(self) -> None:
        step, end_s = self._step
        progress = Progress(
            time_s=self.clock.now_s(),
            utc=self.clock.utc(),
            heartbeat=datetime.now(UTC),
            silent_for_s=_SILENT_FOR_S,
            procedure=self.recorder.attempt.procedure,
            step=step,
            step_left_s=None if end_s is None else max(end_s - self.observed_s(), 0.0),
            temperature_c=self.chamber.measured_c,
        )
        self._store(progress)

    def _recovered(self, role: str, lost_s: float, cause: str) -> None:
        if role == "supply":
            self._verified_s, self.beacon.protected = -math.inf, False
        self.recorder.event("link", f"Reconnected after: {cause}")
        self.note_gap(lost_s, f"the link to the {role} was down")
