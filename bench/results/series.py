"""What consecutive bursts show together. The live bench and `analyze` both work it out here."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from bench.results import ids
from bench.results.entry import Entry
from bench.signals.findings import Estimate, Findings
from bench.signals.first_generation import stability
from limits.model import LimitSet, Scalar

_FREQUENCY_IDS = ("406.frequency_hz", "406.f2_hz", "406.f3_hz")


class Frequencies(NamedTuple):
    """One first-generation burst's carrier, in the three windows of C/S T.001."""

    time_s: float
    windows_hz: Sequence[Estimate]


def interval(earlier: Estimate, later: Estimate) -> Estimate:
    return Estimate(later.value - earlier.value, math.hypot(earlier.sigma, later.sigma))


def period_extremes(periods: Sequence[Estimate]) -> list[Entry]:
    note = _over(periods)
    return [
        Entry("406.period_shortest_s", min(periods), note=note),
        Entry("406.period_longest_s", max(periods), note=note),
    ]


def period_spread(periods: Sequence[Estimate]) -> list[Entry]:
    """The mean and the standard deviation. Only the first and last start enter the mean, hence sigma / count."""
    values_s, sigma_s = [period.value for period in periods], max(period.sigma for period in periods)
    mean = Estimate(statistics.fmean(values_s), sigma_s / len(periods))
    deviation = Estimate(statistics.stdev(values_s), sigma_s / math.sqrt(len(periods)))
    note = _over(periods)
    return [Entry("406.period_mean_s", mean, note=note), Entry("406.period_deviation_s", deviation, note=note)]


def frequencies_of(burst: Findings, time_s: float) -> Frequencies | None:
    """None if the burst does not show all three."""
    found = [value for name in _FREQUENCY_IDS if isinstance(value := burst.values.get(name), Estimate)]
    return Frequencies(time_s, found) if len(found) == len(_FREQUENCY_IDS) else None


def frequency_stability(window: Sequence[Frequencies], *, temperature_changing: bool) -> list[Entry]:
    """The stability over one window of consecutive bursts. The slope's limit depends on the temperature."""
    found = stability([each.time_s for each in window], *zip(*(each.windows_hz for each in window), strict=True))
    entries = {name: Entry.found(found, name, "inconclusive") for name in ids.STABILITY}
    temperature = "changing" if temperature_changing else "steady"
    entries["406.slope_per_min"] = entries["406.slope_per_min"].under(temperature=temperature)
    return list(entries.values())


def dsc_interval_s(limits: LimitSet, n: int) -> float:
    """The nominal interval that follows DSC burst `n`, counted from 0 (ITU-R M.693 section 3)."""
    return limits.number("dsc.interval_s") + limits.number("dsc.interval_step_s") * n


def dsc_conditions(limits: LimitSet, n: int) -> dict[str, Scalar]:
    return {"n": n, "nominal_s": dsc_interval_s(limits, n)}


def _over(periods: Sequence[Estimate]) -> str:
    return f"Over {len(periods)} periods."
