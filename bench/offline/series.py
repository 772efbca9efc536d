"""What consecutive 406 MHz bursts of one beacon show together: their intervals and their frequency stability."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from bench.offline.sheet import Entry, Sheet
from bench.results import ids
from bench.signals.findings import Estimate, Findings
from bench.signals.first_generation import stability

_FREQUENCIES = ("406.frequency_hz", "406.f2_hz", "406.f3_hz")
_UNBROKEN = "Intervals are right only if the file is one unbroken recording, with no burst lost in it."


def start_s(burst: Findings) -> float:
    """When a burst began or, where the file does not show that, its message."""
    if "406.start_s" in burst.values:
        return burst.number("406.start_s")
    return burst.messages[0].time_s if burst.messages else 0.0


def add_series(sheet: Sheet, bursts: Sequence[Findings], *, first: bool) -> None:
    for own in _by_beacon(bursts):
        starts = [start for burst in own if isinstance(start := burst.values.get("406.start_s"), Estimate)]
        periods = [Estimate(b.value - a.value, math.hypot(a.sigma, b.sigma)) for a, b in pairwise(starts)]
        if not periods:
            continue
        sheet.caveat(_UNBROKEN)
        entries = [
            Entry("406.period_s", period, start.value) for period, start in zip(periods, starts[1:], strict=True)
        ]
        if first:
            sheet.add([*entries, *_spread(sheet, periods), *_stability(sheet, own)])
        else:
            stages = _stages([period.value for period in periods], sheet.limits.table("406.schedule"))
            sheet.caveat("The time of activation is not known, so the schedule is entered at the stage that fits best.")
            sheet.add(entry.under(stage=stage) for entry, stage in zip(entries, stages, strict=False))


def _by_beacon(bursts: Sequence[Findings]) -> list[list[Findings]]:
    """A burst with bad check bits has no certain identity: it counts only where there is just one beacon."""
    by_identity = defaultdict(list)
    for burst in bursts:
        if burst.values.get("406.bch_valid"):
            by_identity[burst.values["406.hex_id"]].append(burst)
    return list(by_identity.values()) if len(by_identity) > 1 else [list(bursts)]


def _stages(periods_s: Sequence[float], schedule: Sequence[Sequence[float]]) -> Iterator[int]:
    """The stage of each interval, from 1. The recording may begin anywhere in a stage, but must then keep to them."""

    def nearest(period_s: float) -> int:
        return min(range(len(schedule)), key=lambda at: max(schedule[at][1] - period_s, period_s - schedule[at][2]))

    entered = nearest(periods_s[0])
    alike = sum(1 for _ in takewhile(lambda period_s: nearest(period_s) == entered, periods_s))
    for stage in range(entered, len(schedule)):
        count = round(schedule[stage][0]) or len(periods_s)
        yield from [stage + 1] * (min(count, alike) if stage == entered and schedule[stage][0] else count)


def _spread(sheet: Sheet, periods: Sequence[Estimate]) -> list[Entry]:
    if len(periods) < sheet.limits.number("406.period_count"):
        return []
    values_s, sigma_s = [period.value for period in periods], max(period.sigma for period in periods)
    note, repeatable = f"Over {len(periods)} periods.", "a random period may miss an extreme; the test may be repeated."
    deviation = Estimate(statistics.stdev(values_s), sigma_s / math.sqrt(len(periods)))
    return [
        Entry("406.period_mean_s", Estimate(statistics.fmean(values_s), sigma_s / len(periods)), note=note),
        Entry("406.period_deviation_s", deviation, note=note),
        Entry("406.period_shortest_s", min(periods), note=note, doubt=repeatable),
        Entry("406.period_longest_s", max(periods), note=note, doubt=repeatable),
    ]


def _stability(sheet: Sheet, bursts: Sequence[Findings]) -> Iterator[Entry]:
    """Over each window of consecutive bursts that all have their three frequencies."""
    count = round(sheet.limits.number("406.stability_bursts"))
    for stop in range(count, len(bursts) + 1):
        window = bursts[stop - count : stop]
        columns = [
            [value for burst in window if isinstance(value := burst.values.get(name), Estimate)]
            for name in _FREQUENCIES
        ]
        if any(len(column) < count for column in columns):
            continue
        sheet.caveat(
            "Stability is judged as after the warm-up at a steady temperature, and includes the recorder's own."
        )
        found = stability([start_s(burst) for burst in window], *columns)
        for name, entry in sheet.read(found, ids.STABILITY, start_s(window[-1])).items():
            if name != "406.nominal_frequency_hz" or sheet.source.center_hz is not None:
                yield replace(entry, conditions={"temperature": "steady"}) if "slope" in name else entry
