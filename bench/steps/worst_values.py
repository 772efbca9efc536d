"""Of thousands of bursts, the readings and captures worth keeping: the worst, and the failing ones up to a cap."""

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
from limits.judging import bounds
from limits.model import Conditions, Scalar
from reports.model import Reading, SeriesExtreme

_SELECTORS = ("temperature", "stage", "extreme", "carrier_mhz")
"""Conditions that choose a limit or a carrier, so that readings which differ in them are not compared."""
_SURE_SIGMAS = 3.0
_LARGE_SAMPLES = 150_000
"""A capture of more, such as a second-generation burst, is stored only for its procedure's worst value so far."""


class Kept(BaseModel):
    """One value that is kept until the series ends."""

    value: Scalar | None
    sigma: float | None
    time_s: float
    conditions: dict[str, Scalar]
    recorded: bool
    """Whether it is in the record already, or has no place there."""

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
    """The first of each of its other values, by their JSON."""
    failing: bool = False


class KeptValues(BaseModel):
    """The state of `WorstValues`. A resumed test gets these back, but not their captures."""

    series: dict[str, Series] = {}
    failures: int = 0
    """How many values have been recorded at once for being outside a limit."""


class WorstValues:
    """Compares every value as it comes, and commits one that is outside its limits at once."""

    def __init__(self, bench: Bench, state: KeptValues | None = None) -> None:
        self._bench = bench
        self._state = state or KeptValues()
        self._observations: dict[tuple[str, str], Observation | None] = {}
        """The capture of each kept value, by its series and its place there."""
        self._cap = bench.setup.bench.soak.failing_captures

    def offer_burst(self, burst: Burst, measurement_ids: Iterable[str]) -> None:
        if burst.observation:
            self.offer(burst.observation, measurement_ids)
        for entry in burst.derived:
            self.offer_entry(entry)

    def offer_entry(self, entry: Entry) -> None:
        """A value that rests on several captures. One that is too coarse to be judged is recorded at once."""
        conditions = self._bench.conditions() | entry.conditions
        self._consider(entry.id, entry.value, conditions, None, coarse=self._is_coarse(entry, conditions))

    def offer(self, observation: Observation, measurement_ids: Iterable[str]) -> None:
        for name in measurement_ids:
            self._consider(name, observation.findings.values.get(name), observation.conditions_of(name), observation)

    def flush(self, known_ids: Container[str] = ()) -> None:
        """Record the extremes that bear on a limit, both of a quantity that has none, and each other value.

        A measurement among `known_ids` is in the record already, and is left out if all its values pass.
        """
        for key, series in self._state.series.items():
            kept_values = (*series.extremes.values(), *series.distinct.values())
            verdicts = (self._bench.verdict(series.id, each.whole, each.conditions) for each in kept_values)
            if series.id in known_ids and set(verdicts) <= {"pass", "info"}:
                continue
            recorded_s = set()
            for extreme, kept in series.extremes.items():
                if not kept.recorded and kept.time_s not in recorded_s and self._bears(series.id, kept, extreme):
                    source = self._observations.get((key, extreme))
                    if source and len(source.capture.samples) > _LARGE_SAMPLES and self._is_safer(series, kept):
                        source = source if source.evidence else None
                    entry = self._entry(series.id, kept, source)
                    self._bench.add(replace(entry.noted(f"The {extreme} of the series."), series_extreme=extreme))
                    recorded_s.add(kept.time_s)
            for text, kept in series.distinct.items():
                if not kept.recorded:
                    self._bench.add(self._entry(series.id, kept, self._observations.get((key, text))))
        self._state.series.clear()
        self._observations.clear()

    def _consider(
        self,
        name: str,
        value: Value | float | None,
        conditions: dict[str, Scalar],
        source: Observation | None,
        *,
        coarse: bool = False,
    ) -> None:
        key = " ".join([name, *(str(conditions[each]) for each in _SELECTORS if each in conditions)])
        if key not in self._state.series:
            self._state.series[key] = Series(id=name)
        series, extremes, text = self._state.series[key], [], ""
        unreadable = isinstance(value, Estimate) and not math.isfinite(value.value + value.sigma)
        if isinstance(value, Estimate):
            extremes = [] if unreadable else _new_extremes(series, _rank(value.value, conditions))
        elif json.dumps(value) not in series.distinct and len(series.distinct) < self._cap:
            text = json.dumps(value)
        if not (extremes or text or unreadable or coarse or series.failing):
            return

        number, sigma = (float(value.value), float(value.sigma)) if isinstance(value, Estimate) else (value, None)
        time_s = source.capture.start_s if source else self._bench.clock.now_s()
        kept = Kept(value=number, sigma=sigma, time_s=time_s, conditions=conditions, recorded=value is None)
        if coarse or not self._plainly_passes(name, value, conditions):
            if not series.failing or (value is not None and self._state.failures < self._cap):
                self._state.failures += 1
                self._bench.add(self._entry(name, kept, source))
                kept.recorded = True
            series.failing = True
        for extreme in extremes:
            series.extremes[extreme], self._observations[key, extreme] = kept, source
        if text:
            series.distinct[text], self._observations[key, text] = kept, source

    def _is_safer(self, series: Series, kept: Kept) -> bool:
        """Whether an extreme has no limit, or more margin than the other extreme or an earlier capture has."""
        recorder = self._bench.recorder

        def drafted(each: Kept) -> Reading:
            return recorder.draft(Entry(series.id, each.whole, conditions=each.conditions))

        earlier = (each for each in recorder.attempt_readings() if each.id == series.id and each.evidence)
        margin, least = _margin(drafted(kept)), min(map(_margin, [*map(drafted, series.extremes.values()), *earlier]))
        return margin == math.inf or margin > max(least, 0.0)

    def _is_coarse(self, entry: Entry, conditions: dict[str, Scalar]) -> bool:
        """Whether a number may be outside its bounds, and is too uncertain for the decision rule to say."""
        if not isinstance(value := entry.value, Estimate):
            return False
        low, high = self._bench.recorder.bounds(entry.id, conditions)
        near = min(value.value - low, high - value.value) < _SURE_SIGMAS * value.sigma
        return near and self._bench.verdict(entry.id, value, conditions) == "inconclusive"

    def _plainly_passes(self, name: str, value: Value | float | None, conditions: dict[str, Scalar]) -> bool:
        """A number inside its bounds can wait for `flush`, which judges the worst under the decision rule."""
        if not isinstance(value, Estimate):
            return self._bench.verdict(name, value, conditions) in ("pass", "info")
        reaches = (bounds(limit, conditions) for limit in self._bench.setup.limits.applying(name, conditions))
        inside = ((low is None or value.value > low) and (high is None or value.value < high) for low, high in reaches)
        return math.isfinite(value.value + value.sigma) and all(inside)

    def _bears(self, name: str, kept: Kept, extreme: SeriesExtreme) -> bool:
        reaches = [bounds(limit, kept.conditions) for limit in self._bench.setup.limits.applying(name, kept.conditions)]
        return not reaches or any((low if extreme == "lowest" else high) is not None for low, high in reaches)

    def _entry(self, name: str, kept: Kept, source: Observation | None) -> Entry:
        if source:
            return self._bench.recorder.entry(source, name)
        return Entry(name, kept.whole, kept.time_s, kept.conditions)


def _margin(reading: Reading) -> float:
    return min((each.margin for each in reading.judgements if each.margin is not None), default=math.inf)


def _new_extremes(series: Series, rank: float) -> list[SeriesExtreme]:
    lowest, highest = series.extremes.get("lowest"), series.extremes.get("highest")
    found: list[SeriesExtreme] = []
    if lowest is None or rank < lowest.rank:
        found.append("lowest")
    if highest is None or rank > highest.rank:
        found.append("highest")
    return found


def _rank(value: float, conditions: Conditions) -> float:
    """Against a nominal value that changes, as DSC's interval does, the departure from it is what counts."""
    return value / float(conditions.get("nominal_s", 1.0))
