"""The live bench, as a procedure meets it."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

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
from bench.results.methods import Analysis, Method
from bench.results.observation import Observation
from bench.results.recorder import Recorder, sentence
from bench.setup.loading import Setup
from bench.signals.findings import Findings, UnusableCaptureError, Value
from limits.model import Conditions, Scalar
from reports.captures import Capture
from reports.model import Progress, Reading

POLL_EVERY_S = 60.0
"""How often the chamber is read, the ramp is stepped and a checkpoint is committed."""
VERIFY_SUPPLY_EVERY_S = 1800.0
"""How often the supply is read, besides before each failure, each switching off and each resume."""
_POLL_NEEDS_S = 8.0
"""A real chamber is slow to talk to, so polling waits for a pause this long rather than blur a burst's time."""
_POLL_OVERDUE_S = 120.0
_OVERSLEPT_S = 30.0
_SILENT_FOR_S = 300.0
_SAME_GAP_S = 10.0
_BEACONS_DEFECTS = ("no-signal", "unmodulated", "unreadable")


class Bench:
    """Procedures use `beacon`, `number`, `record`, `record_value` and `wait`, and the functions of `bench.steps`."""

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
        self.chamber = ChamberControl(connections, clock, recorder, state)
        self.analyzer = AnalyzerControl(connections, clock, recorder, self.correction_db, self.wait, self.note_gap)
        self.oscilloscope = OscilloscopeControl(connections, setup.bench.instruments.oscilloscope, clock, self.wait)
        self.tracker: object | None = None
        """What times the bursts of this activation. `bench.steps` makes it and knows its class."""
        self.until_s = math.inf
        """When the run must have ended, on its clock."""
        self.journal = Journal(state, self.checkpoint)
        self._store = store
        self._step: tuple[str, float | None] = "", None
        self._polled_s = self._verified_s = -math.inf
        recorder.doubt = self._doubt
        for link in connections.links.values():
            link.on_recovery = self._recovered

    def number(self, name: str) -> float:
        """A parameter of the test methods, from the limits files."""
        return self.setup.limits.number(name)

    def record(self, observation: Observation, *measurement_ids: str, **details: Any) -> list[Reading]:
        """Store a capture, and judge and store the named measurements in it."""
        return self.recorder.record(observation, measurement_ids, **details)

    def record_value(
        self,
        measurement_id: str,
        value: Value | float | None,
        conditions: Conditions | None = None,
        *,
        captures: Iterable[Observation] = (),
        **details: Any,
    ) -> Reading:
        """Judge and store a value that rests on several captures or on none. None is recorded as not tested."""
        evidence = tuple(map(self.recorder.keep, captures)) + details.pop("evidence", ())
        whole = self.conditions() | dict(conditions or {})
        return self.recorder.add(measurement_id, value, whole, evidence=evidence, **details)

    def record_findings(
        self, findings: Findings, *measurement_ids: str, conditions: Conditions | None = None, **details: Any
    ) -> None:
        """As `record_value`, for the named ones among findings. One that they do not show is inconclusive."""
        for name in measurement_ids:
            cause = sentence(findings.unmeasured.get(name, "the observation does not show it"))
            missing: dict[str, Any] = {} if name in findings.values else {"withheld": "inconclusive", "note": cause}
            self.record_value(name, findings.values.get(name), conditions, **details | missing)

    def conditions(self) -> dict[str, Scalar]:
        """Temperature and power now, which go with every reading."""
        beacon, found = self.state.beacon, dict[str, Scalar]()
        if self.chamber.measured_c is not None and beacon.route == "conducted":
            found |= {
                "temperature_c": self.chamber.measured_c,
                "setpoint_c": round(self.state.climate.commanded_c, 1),
            }
        found |= {"supply_v": beacon.voltage_v} if self.beacon.on_supply else {"power": "battery"}
        return found | ({"path": "radiated"} if beacon.route == "radiated" else {})

    def correction_db(self, frequency_hz: float) -> float:
        """From the analyzer's input back to the beacon, by the path now connected."""
        radiated = self.setup.radiated if self.state.beacon.route == "radiated" else None
        return (radiated or self.setup.conducted).correction_db(frequency_hz)

    def observe(
        self, capture: Capture, method: Method, signal: str, conditions: Conditions | None = None
    ) -> Observation:
        """Analyse a capture. If it holds no such signal, record that failure and raise `BeaconSilentError`."""
        correction_db = self.correction_db(capture.center_hz) if capture.center_hz else 0.0
        analysis = Analysis(method, correction_db)
        observation = Observation(capture, analysis, Findings(), self.conditions() | dict(conditions or {}))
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
        self.record_value(f"{signal}.present", False, conditions, captures=captures, note=sentence(cause))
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
        end_s = self.clock.now_s() + duration_s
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

    def poll(self) -> None:
        """Check supply and chamber, step the ramp, log the temperature and commit a checkpoint."""
        self._polled_s = self.clock.now_s()
        if self._polled_s > self.until_s:
            raise RunStopped("the time given with --until has come")
        if self._polled_s >= self._verified_s + VERIFY_SUPPLY_EVERY_S:
            self._verified_s = self._polled_s
            self.beacon.verify_supply()
        self.chamber.poll()
        if self.chamber.measured_c is not None and not self.state.climate.at_ambient:
            self.recorder.history(self.clock.now_s(), {"chamber.temperature_c": self.chamber.measured_c})
        self.checkpoint()

    def note_gap(self, start_s: float, cause: str) -> None:
        """Record that nothing was observed from then until now."""
        gaps, now_s = self.state.gaps, self.clock.now_s()
        self.recorder.event("gap", f"{now_s - start_s:.0f} s not observed: {cause}.")
        while gaps and start_s <= gaps[-1].end_s + _SAME_GAP_S:
            start_s = min(start_s, gaps.pop().start_s)
        gaps.append(Gap(start_s=start_s, end_s=now_s))

    def gaps_s(self, since_s: float) -> list[float]:
        """The lengths of the gaps in observation that reach past a time."""
        return [gap.end_s - gap.start_s for gap in self.state.gaps if gap.end_s > since_s]

    @contextmanager
    def unbroken(self) -> Iterator[None]:
        """Around an observation in which a burst that the bench missed would look like the beacon's fault."""
        start_s = self.clock.now_s()
        yield
        if self.gaps_s(start_s):
            raise VoidError("the observation had a gap, so what was not heard cannot be judged.")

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

    def _doubt(self) -> str:
        if self.state.beacon.outputs or self.beacon.active:
            self._verified_s = -math.inf
            self.poll()
        return self.state.doubt

    def _recovered(self, role: str, lost_s: float, cause: str) -> None:
        if role == "supply":
            self._verified_s, self.beacon.protected = -math.inf, False
        self.recorder.event("link", f"Reconnected after: {cause}")
        self.note_gap(lost_s, f"the link to the {role} was down")
