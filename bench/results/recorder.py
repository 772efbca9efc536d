"""Recording and judging as one act: whatever is handed over is judged and committed before the call returns."""

import math
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bench.clock import Clock
from bench.results.observation import Observation
from bench.results.uncertainty import budget
from bench.setup.bench_file import BenchFile
from bench.signals.findings import Estimate, Message, Value
from limits.model import Conditions, DecisionRule, LimitSet, Scalar
from reports.captures import last_number, write_capture
from reports.model import Attempt, DecodedMessage, Event, Line, Plot, Reading
from reports.record import RecordWriter


class Recorder:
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
        self._storing = {"durable": durable, "simulated": simulated}
        self._captures = last_number(folder)
        self._caveats: set[str] = set()
        self.attempt = Attempt(number=0, procedure="", start_s=0.0)
        self.readings: list[Reading] = []
        """All of this run's."""
        self.doubt: Callable[[], str] = lambda: ""
        """Asked before a failure is recorded: why, if at all, the beacon cannot be blamed."""
        self.on_reading: Callable[[Reading], None] = lambda reading: None

    def put_attempt(self, attempt: Attempt) -> None:
        self.attempt = attempt
        self._writer.put_attempt(attempt)

    def attempt_readings(self) -> list[Reading]:
        return [reading for reading in self.readings if reading.attempt == self.attempt.number]

    def event(self, kind: str, text: str) -> None:
        self._writer.add(Event(time_s=self._clock.now_s(), kind=kind, text=text))

    def caveat(self, text: str) -> None:
        """Say, once, what the bench could not check."""
        if text not in self._caveats:
            self._caveats.add(text)
            self.event("caveat", text)

    def draft(
        self, measurement_id: str, value: Value | float | None, conditions: Conditions, **details: Any
    ) -> Reading:
        """A judged reading that is not stored. `details` are further fields of `Reading`."""
        if measurement_id not in self.limits.quantities:
            raise KeyError(f"{measurement_id} is not a measurement id; declare it under quantities in a limits file")
        quantity = self.limits.quantities[measurement_id]
        if isinstance(value, Estimate | float) and not np.isfinite(value).all():
            value, details = None, details | {"withheld": "error", "note": "The reading is not a number."}
        if isinstance(value, Estimate):
            expanded, lines = budget(value, quantity.budget, conditions, self._bench)
            value, details = float(value.value), details | {"uncertainty": expanded, "budget": lines}
        if value is None:
            details.setdefault("withheld", "not-tested")
        reading = Reading(
            attempt=self.attempt.number,
            time_s=details.pop("time_s", self._clock.now_s()),
            id=measurement_id,
            value=value,
            unit=quantity.unit,
            conditions=dict(conditions),
            **details,
        )
        return reading.judged(self.limits, self._rule)

    def add(self, measurement_id: str, value: Value | float | None, conditions: Conditions, **details: Any) -> Reading:
        """Judge and store a reading. A missing value is not tested, and one that is not a number is an error."""
        reading = self.draft(measurement_id, value, conditions, **details)
        if reading.verdict == "fail" and (doubt := self.doubt()):
            held_back = {"withheld": "inconclusive", "note": f"Outside its limit, but {doubt} {reading.note}".strip()}
            reading = reading.model_copy(update=held_back).judged(self.limits, self._rule)
        self._writer.add(reading)
        self.readings.append(reading)
        self.on_reading(reading)
        return reading

    def record(self, observation: Observation, measurement_ids: Iterable[str], **details: Any) -> list[Reading]:
        """Store a capture and the named findings in it. One that it should show but does not is inconclusive."""
        readings = []
        for name in measurement_ids:
            value = observation.findings.values.get(name)
            cause = observation.findings.unmeasured.get(name, "this capture does not show it")
            fields = {"withheld": "inconclusive", "note": sentence(cause)} if value is None else {}
            if value is not None and name not in observation.derived:
                fields["origin"] = "capture"
            evidence = (self.keep(observation),)
            given = {"evidence": evidence, "time_s": observation.capture.start_s} | fields | details
            readings.append(self.add(name, value, observation.conditions_of(name), **given))
        return readings

    def would_fail(self, observation: Observation, measurement_ids: Iterable[str]) -> list[str]:
        """Those of the named findings that would fail if they were recorded."""
        values = observation.findings.values
        return [
            name
            for name in measurement_ids
            if name in values and self.draft(name, values[name], observation.conditions_of(name)).verdict == "fail"
        ]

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
                **self._storing,
            )
        return observation.evidence

    def attach(self, path: Path) -> str:
        """Copy an operator's file into the run under a name that every file system takes."""
        folder = self.folder / "attachments"
        folder.mkdir(exist_ok=True)
        plain = "".join(char if char.isascii() and (char.isalnum() or char in ".-") else "_" for char in path.name)
        name = f"{sum(1 for _ in folder.iterdir()) + 1:03d}-{plain[-80:].rstrip('.')}"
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
        self._writer.add_history(self.attempt.number, time_s, values)

    def plot(self, title: str, x: tuple[str, str], y: tuple[str, str], lines: Sequence[Line], **details: Any) -> None:
        """Store a plot; `x` and `y` are each a label and a unit."""
        axes = dict(zip(("x_label", "x_unit", "y_label", "y_unit"), (*x, *y), strict=True))
        self._writer.add(Plot(attempt=self.attempt.number, title=title, lines=tuple(lines), **axes, **details))

    def bounds(self, measurement_id: str, conditions: Mapping[str, Scalar] | None = None) -> tuple[float, float]:
        """The tightest fixed bounds on a measurement; infinite where it has none."""
        applying = self.limits.applying(measurement_id, conditions or {})
        return (
            max((limit.low for limit in applying if limit.low is not None), default=-math.inf),
            min((limit.high for limit in applying if limit.high is not None), default=math.inf),
        )


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith(".") else ".")
