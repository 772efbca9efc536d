"""Recording and judging as one act: whatever is handed over is judged and committed before the call returns."""

import math
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bench.clock import Clock
from bench.results.entry import Entry
from bench.results.fixture import FixtureLevels
from bench.results.methods import is_level
from bench.results.needs import Needs
from bench.results.observation import Observation
from bench.results.uncertainty import Term, bench_terms, budget, expanded
from bench.setup.bench_file import BenchFile
from bench.signals.findings import Estimate, Message, Value
from limits.judging import bounds
from limits.model import Conditions, DecisionRule, LimitSet
from reports.captures import last_number, write_capture
from reports.files import is_stray
from reports.model import Attempt, Contribution, DecodedMessage, Event, EventKind, Line, Plot, PlotKind, Reading
from reports.record import RecordWriter, Run

_SURE_SIGMAS = 3.0
"""A value that is nearer than this to a bound may lie beyond it."""


class Recorder:
    """Writes one run's record: readings, captures, messages, plots and events. Without a `bench`, as for a recording,
    a budget has no lines for instruments.
    """

    def __init__(
        self,
        folder: Path,
        writer: RecordWriter,
        clock: Clock,
        limits: LimitSet,
        rule: DecisionRule,
        bench: BenchFile | None,
        *,
        durable: bool,
        simulated: bool = False,
    ) -> None:
        self.folder = folder
        self.limits = limits
        self._writer = writer
        self._clock = clock
        self._rule = rule
        self._bench = bench
        self._durable = durable
        self._simulated = simulated
        self._captures = last_number(folder)
        self._caveats: set[str] = set()
        self._outside: set[tuple[int, str]] = set()
        fixture = bench.paths.fixture if bench else None
        self.fixture = FixtureLevels(fixture.uncertainty_db) if fixture else None
        self.attempt = Attempt(number=0, procedure="", start_s=0.0)
        self.attempts: list[Attempt] = []
        """Every attempt of this run, in the order of their numbers."""
        self.readings: list[Reading] = []
        """Every reading of this run, without its uncertainty budget, which only the report needs."""
        self.on_event: Callable[[Event], None] = lambda event: None
        self.on_reading: Callable[[Reading], None] = lambda reading: None

    def go_on_from(self, earlier: Run) -> None:
        """Take over the attempts and the readings of the run that this process resumes."""
        self.attempts = list(earlier.attempts)
        self.readings = [_without_budget(reading) for reading in earlier.readings]

    def put_attempt(self, attempt: Attempt) -> None:
        """Store a new attempt, or the new state of one. Later readings belong to it."""
        self.attempt = attempt
        self.attempts[attempt.number - 1 : attempt.number] = [attempt]
        self._writer.put_attempt(attempt)

    def last_finished(self, procedure: str) -> Attempt | None:
        """The latest attempt at a procedure that ran to its end."""
        finished = [each for each in self.attempts if each.procedure == procedure and each.state == "finished"]
        return finished[-1] if finished else None

    def earlier(self, needs: Needs) -> list[Reading]:
        """The readings so far that are needed, in the order in which they were recorded."""
        readings = [reading for reading in self.readings if reading.id in needs.ids]
        if needs.procedure is None:
            return readings
        attempt = self.last_finished(needs.procedure)
        return [reading for reading in readings if attempt and reading.attempt == attempt.number]

    def attempt_readings(self) -> list[Reading]:
        return [reading for reading in self.readings if reading.attempt == self.attempt.number]

    def has_been_outside(self, measurement_id: str) -> bool:
        """Whether this attempt has stored a value of a measurement that would fail, be it held back or not."""
        return (self.attempt.number, measurement_id) in self._outside

    def event(self, kind: EventKind, text: str) -> None:
        event = Event(time_s=self._clock.now_s(), kind=kind, text=text)
        self._writer.add(event)
        self.on_event(event)

    def caveat(self, text: str) -> None:
        """Say, once, what the bench could not check."""
        if text not in self._caveats:
            self._caveats.add(text)
            self.event("caveat", text)

    def draft(self, entry: Entry) -> Reading:
        """The judged reading that an entry would give. A value that is not a number is the bench's error."""
        if self.fixture and entry.conditions.get("path") == "fixture":
            entry = self.fixture.entry(entry, self.limits.bounds(entry.id, entry.conditions))
        quantity, value = self.limits.quantity(entry.id), entry.value
        lines: tuple[Contribution, ...] = ()
        if isinstance(value, Estimate | float) and not np.isfinite(value).all():
            value, entry = None, replace(entry, withheld="error", note="The reading is not a number.")
        if isinstance(value, Estimate):
            lines = self._budget(entry.id, value, entry.conditions, entry.terms)
            value = float(value.value)
        reading = Reading(
            attempt=self.attempt.number,
            time_s=self._clock.now_s() if entry.time_s is None else entry.time_s,
            id=entry.id,
            value=value,
            unit=quantity.unit,
            per_cent=quantity.per_cent and not quantity.unit,
            uncertainty=expanded(lines) if lines else None,
            budget=lines,
            conditions=dict(entry.conditions),
            evidence=entry.evidence,
            origin=entry.origin,
            at_least=entry.at_least,
            series_extreme=entry.series_extreme,
            for_information=not entry.judged,
            attestation=entry.attestation,
            note=entry.note,
            withheld=entry.withheld or ("not-tested" if value is None else None),
        ).judged(self.limits, self._rule)
        if reading.verdict == "fail" and entry.doubt_if_outside:
            return self._inconclusive(reading, f"Outside its limit, but {entry.doubt_if_outside}")
        if reading.verdict == "pass" and entry.doubt_if_inside:
            return self._inconclusive(reading, f"Inside its limit, but {entry.doubt_if_inside}")
        return reading

    def _inconclusive(self, reading: Reading, why: str) -> Reading:
        held_back = {"withheld": "inconclusive", "note": f"{why} {reading.note}".strip()}
        return reading.model_copy(update=held_back).judged(self.limits, self._rule)

    def add(self, entry: Entry) -> Reading:
        """Judge an entry and commit it."""
        reading = self.draft(entry)
        self._writer.add(reading)
        self.readings.append(_without_budget(reading))
        if reading.verdict == "fail" or (entry.doubt_if_outside and self._fails_but_for_doubt(entry)):
            self._outside.add((reading.attempt, entry.id))
        self.on_reading(reading)
        return reading

    def _fails_but_for_doubt(self, entry: Entry) -> bool:
        return self.draft(replace(entry, doubt_if_outside="")).verdict == "fail"

    def plainly_passes(self, measurement_id: str, value: Value | float | None, conditions: Conditions) -> bool:
        """Whether a value is a number so far inside all its bounds that the decision rule cannot fail it.

        This takes a small part of the time of `draft`, which counts with some 200,000 values in a campaign.
        """
        if not isinstance(value, Estimate) or not math.isfinite(value.value + value.sigma):
            return False
        if self.fixture and conditions.get("path") == "fixture" and is_level(measurement_id):
            return False  # It is judged as its change from ambient.
        clearance = _SURE_SIGMAS * value.sigma
        if self._rule.name != "shared-risk":
            guard = self._rule.guard_factor * expanded(self._budget(measurement_id, value, conditions))
            clearance = max(clearance, guard)
        applying = self.limits.applying(measurement_id, conditions)
        return all(_is_clear_inside(value.value, clearance, *bounds(limit, conditions)) for limit in applying)

    def _budget(
        self, measurement_id: str, value: Estimate, conditions: Conditions, terms: Iterable[Term] = ()
    ) -> tuple[Contribution, ...]:
        kind = self.limits.quantity(measurement_id).budget
        own = bench_terms(value.value, kind, conditions, self._bench) if self._bench else ()
        return budget(value, [*own, *terms])

    def entry(self, observation: Observation, measurement_id: str) -> Entry:
        """The entry for one finding, whose capture is stored. One that the capture does not show is inconclusive."""
        entry = Entry.found(observation.findings, measurement_id, "inconclusive")
        recomputable = entry.value is not None and measurement_id not in observation.derived
        return replace(
            entry,
            time_s=observation.capture.start_s,
            conditions=observation.conditions_of(measurement_id),
            evidence=(self.keep(observation),),
            origin="capture" if recomputable else "derived",
        )

    def would_fail(self, observation: Observation, measurement_ids: Iterable[str]) -> list[str]:
        """Those of the named findings that would fail if they were recorded."""
        values = observation.findings.values
        entries = (
            Entry(name, values[name], conditions=observation.conditions_of(name))
            for name in measurement_ids
            if name in values and not self.plainly_passes(name, values[name], observation.conditions_of(name))
        )
        return [entry.id for entry in entries if self.draft(entry).verdict == "fail"]

    def keep(self, observation: Observation) -> str:
        """Store a capture, once, and return its path in the run."""
        if observation.evidence is None:
            self._captures += 1
            description = f"{self.attempt.procedure}: {observation.analysis.method.name}"
            observation.evidence = write_capture(
                self.folder,
                self._captures,
                observation.capture,
                description,
                observation.analysis.stored(),
                durable=self._durable,
                simulated=self._simulated,
            )
            for remark in observation.findings.remarks:
                self.event("capture", f"{observation.evidence}: {remark}")
        return observation.evidence

    def attach(self, path: Path) -> str:
        """Copy an operator's file into the run under a name that every file system takes."""
        folder = self.folder / "attachments"
        folder.mkdir(exist_ok=True)
        plain = "".join(char if char.isascii() and (char.isalnum() or char in ".-") else "_" for char in path.name)
        name = f"{sum(not is_stray(each.name) for each in folder.iterdir()) + 1:03d}-{plain[-80:].rstrip('.')}"
        shutil.copyfile(path, folder / name)
        return f"attachments/{name}"

    def message(self, message: Message, start_s: float = 0.0) -> None:
        self._writer.add(
            DecodedMessage(
                attempt=self.attempt.number,
                signal=message.signal,
                time_s=start_s + message.time_s,
                valid=message.valid,
                fields=message.fields,
            )
        )

    def history(self, time_s: float, values: Mapping[str, float]) -> None:
        self._writer.add_history(self.attempt.number, time_s, self.fixture.history(values) if self.fixture else values)

    def plot(
        self,
        title: str,
        x: tuple[str, str],
        y: tuple[str, str],
        lines: Sequence[Line],
        *,
        kind: PlotKind = "xy",
        levels: Sequence[float] = (),
    ) -> None:
        """Store a plot. `x` and `y` are each a label and a unit; `levels` are limits, drawn across it."""
        (x_label, x_unit), (y_label, y_unit) = x, y
        self._writer.add(
            Plot(
                attempt=self.attempt.number,
                title=title,
                kind=kind,
                x_label=x_label,
                x_unit=x_unit,
                y_label=y_label,
                y_unit=y_unit,
                lines=tuple(lines),
                levels=tuple(levels),
            )
        )


def _without_budget(reading: Reading) -> Reading:
    return reading.model_copy(update={"budget": ()}) if reading.budget else reading


def _is_clear_inside(value: float, clearance: float, low: float | None, high: float | None) -> bool:
    if low is None and high is None:  # The limit names values, or its nominal value is not known.
        return False
    return (low is None or value - clearance > low) and (high is None or value + clearance < high)
