"""Judging every value of a long series, and storing those worth keeping: the worst, and failing ones up to a cap."""

import json
import math
from collections.abc import Container, Iterable
from dataclasses import replace

from pydantic import BaseModel

from bench.control.bench import Bench
from bench.measure.burst_tracker import Burst
from bench.results.entry import Entry
from bench.results.observation import Observation
from bench.signals.findings import Estimate, Value
from bench.steps.held_captures import HeldCaptures
from limits.judging import bounds
from limits.model import SET_VOLTAGE, Conditions, Scalar
from reports.model import Reading, SeriesExtreme

_MOST_DISTINCT = 20
"""Of the different texts and counts that pass, so many are kept for the record."""
_LARGE_SAMPLES = 150_000
"""A capture of more, such as a second-generation burst, is stored only for its procedure's worst value so far."""
_GOOD = ("pass", "info")


class Kept(BaseModel):
    """One value that is kept until the series ends."""

    value: Scalar | None
    sigma: float | None
    time_s: float
    conditions: dict[str, Scalar]
    recorded: bool = False
    """Whether it is in the record already."""

    @property
    def whole(self) -> Value | float | None:
        return self.value if self.sigma is None or self.value is None else Estimate(float(self.value), self.sigma)

    @property
    def rank(self) -> float:
        return _rank(float(self.value), self.conditions) if self.value is not None else math.nan


class Series(BaseModel):
    """What is kept of one measurement under one set of conditions."""

    id: str
    extremes: dict[SeriesExtreme, Kept] = {}
    """Of its numbers."""
    distinct: dict[str, Kept] = {}
    """The first of each of its other values that passed, by their JSON."""
    rulings: set[str] = set()
    """Each way in which a value has not passed, as a limit and its verdict. The first value of each is recorded."""


class KeptValues(BaseModel):
    """The state of `WorstValues`. A resumed test gets these back, but not their captures."""

    series: dict[str, Series] = {}
    failures: int = 0
    """How many values have been recorded at once for not passing."""


class WorstValues:
    """Judges every value as it comes. One that does not pass is recorded at once; the extremes wait for `flush`.

    The bench file's `failing_captures` caps only how many repeats of a known failure are stored.
    """

    def __init__(self, bench: Bench, state: KeptValues | None = None) -> None:
        self._bench = bench
        self._state = state or KeptValues()
        self.captures = HeldCaptures()
        """The capture of each kept value, by its series and its place there."""
        self._most_failures = bench.setup.bench.soak.failing_captures

    def offer_burst(self, burst: Burst, measurement_ids: Iterable[str]) -> None:
        """The named findings of a burst, and the values that it completes."""
        if burst.observation:
            self.offer(burst.observation, measurement_ids)
        for entry in burst.derived:
            self.offer_entry(entry)

    def offer_entry(self, entry: Entry) -> None:
        """A value that rests on several captures."""
        self._consider(entry.id, entry.value, self._bench.conditions() | entry.conditions, None)

    def offer(self, observation: Observation, measurement_ids: Iterable[str]) -> None:
        """The named findings of a capture."""
        for name in measurement_ids:
            self._consider(name, observation.findings.values.get(name), observation.conditions_of(name), observation)

    def flush(self, known_ids: Container[str] = ()) -> None:
        """Record the extremes that bear on a limit, both of a quantity that has none, and each other value.

        A measurement among `known_ids` is in the record already, and is left out if all its values pass. No
        instrument is touched, so this serves however the series has ended.
        """
        for key, series in self._state.series.items():
            kept_values = (*series.extremes.values(), *series.distinct.values())
            if series.id in known_ids and all(self._draft(series, each).verdict in _GOOD for each in kept_values):
                continue
            self._record_extremes(key, series)
            for text, kept in series.distinct.items():
                self._bench.unit.record(self._entry(series.id, kept, self.captures.get((key, text))))
        self._state.series.clear()
        self.captures.clear()

    def _consider(
        self, name: str, value: Value | float | None, conditions: dict[str, Scalar], source: Observation | None
    ) -> None:
        key = self._key(name, conditions)
        if key not in self._state.series:
            self._state.series[key] = Series(id=name)
        series = self._state.series[key]
        text = "" if isinstance(value, Estimate) else json.dumps(value)
        if text in series.distinct:
            return  # The very same value has passed under the same limits.

        rulings = self._rulings(name, value, conditions)
        extremes = _new_extremes(series, value, conditions)
        is_new_text = bool(text) and not rulings and len(series.distinct) < _MOST_DISTINCT
        if not (rulings or extremes or is_new_text):
            return

        kept = self._kept(value, conditions, source)
        for extreme in extremes:
            series.extremes[extreme] = kept
            self.captures.put((key, extreme), source)
        if is_new_text:
            series.distinct[text] = kept
            self.captures.put((key, text), source)
        if rulings and self._is_worth_storing(series, kept, rulings):
            series.rulings |= rulings
            self._state.failures += 1
            kept.recorded = True
            self._bench.add(self._entry(name, kept, source))

    def _key(self, name: str, conditions: Conditions) -> str:
        """The series of a value. Values are compared only if they are of one carrier, and have the same limits."""
        selectors = ("carrier_mhz", *self._bench.setup.limits.selectors(name))
        chosen = (SET_VOLTAGE if each == "supply_v" and SET_VOLTAGE in conditions else each for each in selectors)
        return " ".join([name, *(str(conditions[each]) for each in chosen if each in conditions)])

    def _rulings(self, name: str, value: Value | float | None, conditions: dict[str, Scalar]) -> set[str]:
        """Judge a value, and return each limit that does not pass it, with its verdict."""
        recorder = self._bench.recorder
        if recorder.plainly_passes(name, value, conditions):
            return set()
        reading = recorder.draft(Entry(name, value, conditions=conditions))
        if reading.verdict in _GOOD:
            return set()
        rulings = {f"{each.limit} {each.verdict}" for each in reading.judgements if each.verdict not in _GOOD}
        return rulings or {reading.verdict}

    def _is_worth_storing(self, series: Series, kept: Kept, rulings: set[str]) -> bool:
        """Whether a value that does not pass is the first of its kind, or there is still room for repeats."""
        is_first = not rulings <= series.rulings
        return is_first or (kept.value is not None and self._state.failures < self._most_failures)

    def _kept(self, value: Value | float | None, conditions: dict[str, Scalar], source: Observation | None) -> Kept:
        time_s = source.capture.start_s if source else self._bench.now_s()
        if isinstance(value, Estimate):
            return Kept(value=float(value.value), sigma=float(value.sigma), time_s=time_s, conditions=conditions)
        return Kept(value=value, sigma=None, time_s=time_s, conditions=conditions)

    def _record_extremes(self, key: str, series: Series) -> None:
        recorded_s = set()
        for extreme, kept in series.extremes.items():
            if kept.recorded or kept.time_s in recorded_s or not self._bears(series.id, kept, extreme):
                continue
            source = self.captures.get((key, extreme))
            is_large = source is not None and source.evidence is None and len(source.capture.samples) > _LARGE_SAMPLES
            if is_large and self._is_safer(series, kept):
                source = None
            entry = self._entry(series.id, kept, source).noted(f"The {extreme} of the series.")
            self._bench.unit.record(replace(entry, series_extreme=extreme))
            recorded_s.add(kept.time_s)

    def _draft(self, series: Series, kept: Kept) -> Reading:
        return self._bench.recorder.draft(Entry(series.id, kept.whole, conditions=kept.conditions))

    def _is_safer(self, series: Series, kept: Kept) -> bool:
        """Whether an extreme has no limit, or more margin than the other extreme or an earlier capture has."""
        stored = [each for each in self._bench.recorder.attempt_readings() if each.id == series.id and each.evidence]
        rivals = [*(self._draft(series, each) for each in series.extremes.values()), *stored]
        margin = _margin(self._draft(series, kept))
        return margin == math.inf or margin > max(min(map(_margin, rivals)), 0.0)

    def _bears(self, name: str, kept: Kept, extreme: SeriesExtreme) -> bool:
        """Whether an extreme is on a side that has a bound, or its measurement has no limit at all."""
        reaches = [bounds(limit, kept.conditions) for limit in self._bench.setup.limits.applying(name, kept.conditions)]
        return not reaches or any((low if extreme == "lowest" else high) is not None for low, high in reaches)

    def _entry(self, name: str, kept: Kept, source: Observation | None) -> Entry:
        if source:
            return self._bench.recorder.entry(source, name)
        return Entry(name, kept.whole, kept.time_s, kept.conditions)


def _margin(reading: Reading) -> float:
    return min((each.margin for each in reading.judgements if each.margin is not None), default=math.inf)


def _new_extremes(series: Series, value: Value | float | None, conditions: Conditions) -> list[SeriesExtreme]:
    """The ends of a series that a value moves outwards."""
    if not isinstance(value, Estimate) or not math.isfinite(value.value + value.sigma):
        return []
    rank = _rank(value.value, conditions)
    lowest, highest = series.extremes.get("lowest"), series.extremes.get("highest")
    found: list[SeriesExtreme] = []
    if lowest is None or rank < lowest.rank:
        found.append("lowest")
    if highest is None or rank > highest.rank:
        found.append("highest")
    return found


def _rank(value: float, conditions: Conditions) -> float:
    """What values are ordered by: the value, or its share of a nominal value that changes, as DSC's interval does."""
    return value / float(conditions.get("nominal_s", 1.0))
