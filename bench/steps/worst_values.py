"""Of thousands of bursts, the readings and captures worth keeping: the worst, and the failing ones up to a cap."""

import json
import math
from collections.abc import Iterable
from typing import Any

from bench.control.bench import Bench
from bench.measure.burst_tracker import Burst
from bench.results.observation import Observation
from bench.signals.findings import Estimate, Value
from limits.judging import bounds
from limits.model import Conditions, Scalar

_SELECTORS = ("temperature", "stage", "extreme", "carrier_mhz")
"""Conditions that choose a limit or a carrier, so that readings which differ in them are not compared."""


class WorstValues:
    """Every value is compared as it comes, and one outside its limits is committed at once.

    `state` is JSON, so that a resumed test keeps its extremes, though not their captures.
    """

    def __init__(self, bench: Bench, state: dict[str, Any]) -> None:
        self._bench = bench
        self._state = state
        self._kept: dict[str, list[Any]] = state.setdefault("kept", {})
        """By key: id, value, sigma, time, conditions, and whether it is in the record already."""
        self._observations: dict[str, Observation | None] = {}
        self._failing: set[str] = set()
        self._cap = bench.setup.bench.soak.failing_captures

    def offer_burst(self, burst: Burst, measurement_ids: Iterable[str]) -> None:
        if burst.observation:
            self.offer(burst.observation, measurement_ids)
        for name, value, conditions in burst.derived:
            self._consider(name, value, self._bench.conditions() | conditions, None)

    def offer(self, observation: Observation, measurement_ids: Iterable[str]) -> None:
        for name in measurement_ids:
            self._consider(name, observation.findings.values.get(name), observation.conditions_of(name), observation)

    def flush(self) -> None:
        """Record the extremes that bear on a limit, and both of each quantity that has none."""
        recorded = set()
        for key, (name, value, sigma, time_s, conditions, done) in self._kept.items():
            side = key.rpartition("|")[2]
            if not done and (name, time_s) not in recorded and self._bears(name, conditions, side):
                extreme = {"low": "lowest", "high": "highest"}.get(side)
                note = f"The {extreme} of the series." if extreme else ""
                whole = value if sigma is None else Estimate(value, sigma)
                self._record(
                    name,
                    whole,
                    conditions,
                    self._observations.get(key),
                    time_s=time_s,
                    note=note,
                    series_extreme=extreme,
                )
                recorded.add((name, time_s))
        self._kept.clear()
        self._observations.clear()

    def _consider(
        self, name: str, value: Value | None, conditions: dict[str, Scalar], source: Observation | None
    ) -> None:
        series = "|".join([name, *(str(conditions[each]) for each in _SELECTORS if each in conditions)])
        if isinstance(value, Estimate):
            # Against a nominal value that changes, as DSC's interval does, the departure from it is what counts.
            rank = _rank(value.value, conditions)
            low, high = self._kept.get(f"{series}|low"), self._kept.get(f"{series}|high")
            keys = [f"{series}|low"] * (low is None or rank < _rank(low[1], low[4]))
            keys += [f"{series}|high"] * (high is None or rank > _rank(high[1], high[4]))
        else:
            key = f"{series}|{json.dumps(value)}"
            keys = [key] * (
                key not in self._kept and sum(each.startswith(f"{series}|") for each in self._kept) < self._cap
            )
        if not keys and series not in self._failing:
            return

        done = False
        if not self._plainly_passes(name, value, conditions):
            first = series not in self._failing
            self._failing.add(series)
            if first or (value is not None and self._state.get("failures", 0) < self._cap):
                self._state["failures"] = self._state.get("failures", 0) + 1
                self._record(name, value, conditions, source)
                done = True
        number, sigma = value if isinstance(value, Estimate) else (value, None)
        for key in keys:
            time_s = source.capture.start_s if source else self._bench.clock.now_s()
            self._kept[key] = [name, number, sigma, time_s, conditions, done or value is None]
            self._observations[key] = source

    def _plainly_passes(self, name: str, value: Value | None, conditions: Conditions) -> bool:
        """A number inside its bounds can wait for `flush`, which judges the worst under the decision rule."""
        if not isinstance(value, Estimate):
            return self._bench.recorder.draft(name, value, conditions).verdict in ("pass", "info")
        reaches = (bounds(limit, conditions) for limit in self._bench.setup.limits.applying(name, conditions))
        inside = ((low is None or value.value > low) and (high is None or value.value < high) for low, high in reaches)
        return math.isfinite(value.value + value.sigma) and all(inside)

    def _bears(self, name: str, conditions: Conditions, side: str) -> bool:
        if side not in ("low", "high"):
            return True
        limits = self._bench.setup.limits.applying(name, conditions)
        return not limits or any(bounds(limit, conditions)[side == "high"] is not None for limit in limits)

    def _record(
        self, name: str, value: Value | None, conditions: Conditions, source: Observation | None, **details: Any
    ) -> None:
        if source:
            self._bench.record(source, name, **details)
        else:
            self._bench.recorder.add(name, value, conditions, **details)


def _rank(value: float, conditions: Conditions) -> float:
    return value / float(conditions.get("nominal_s", 1.0))
