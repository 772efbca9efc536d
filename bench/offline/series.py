"""What consecutive 406 MHz bursts of one beacon show together: their intervals and their frequency stability."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, starmap, takewhile

from bench.offline.sheet import Sheet
from bench.results.entry import Entry
from bench.results.series import frequencies_of, frequency_stability, interval, period_extremes, period_spread
from bench.signals.findings import Estimate, Findings

_UNBROKEN = "Intervals are right only if the file is one unbroken recording, with no burst lost in it."


def start_s(burst: Findings) -> float:
    """When a burst began or, where the file does not show that, its message."""
    if "406.start_s" in burst.values:
        return burst.number("406.start_s")
    return burst.messages[0].time_s if burst.messages else 0.0


def add_series(sheet: Sheet, bursts: Sequence[Findings], *, first: bool) -> None:
    for own in _by_beacon(bursts):
        starts = [start for burst in own if isinstance(start := burst.values.get("406.start_s"), Estimate)]
        periods = list(starmap(interval, pairwise(starts)))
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
    repeatable = "a random period may miss an extreme; the test may be repeated."
    return period_spread(periods) + [replace(each, doubt_if_outside=repeatable) for each in period_extremes(periods)]


def _stability(sheet: Sheet, bursts: Sequence[Findings]) -> Iterator[Entry]:
    """The frequency stability over each window of consecutive bursts that all show their three frequencies."""
    count = round(sheet.limits.number("406.stability_bursts"))
    found = [frequencies_of(burst, start_s(burst)) for burst in bursts]
    for stop in range(count, len(bursts) + 1):
        window = [each for each in found[stop - count : stop] if each]
        if len(window) < count:
            continue
        sheet.caveat(
            "Stability is judged as after the warm-up at a steady temperature, and includes the recorder's own."
        )
        for entry in frequency_stability(window, temperature_changing=False):
            if entry.id != "406.nominal_frequency_hz" or sheet.source.center_hz is not None:
                yield replace(entry, time_s=window[-1].time_s)
