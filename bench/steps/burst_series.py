"""A finely timed series of bursts from activation."""

import math
from types import TracebackType
from typing import Self

from bench.control.bench import Bench
from bench.errors import VoidError
from bench.measure.burst_tracker import REARM_S, Burst
from bench.results.plots import line
from bench.results.series import period_extremes, period_spread
from bench.signals.findings import Estimate
from bench.steps.common import burst_tracker, switch_on
from bench.steps.worst_values import WorstValues
from limits.model import Scalar

_WIDE_EVERY = 8
"""Of so many second-generation bursts, one is captured wide enough for its spectrum. Such a capture is 2.7 MB."""


def measure_burst_series(bench: Bench) -> None:
    """Time and measure every 406 MHz burst from activation, through each stage of the schedule and the warm-up."""
    switch_on(bench)
    with BurstSeries(bench) as series:
        for intervals, _, longest_s in bench.table("406.schedule"):
            series.time_stage(round(intervals or bench.number("406.period_count")), longest_s)
        series.await_stability()


def measure_dsc_intervals(bench: Bench, count: int) -> None:
    """Time so many DSC bursts from activation: start to start, which is judged, and end to start."""
    switch_on(bench)
    for _ in range(count):
        burst = burst_tracker(bench).next(timed=True)
        bench.record(burst.measured, "dsc.sequences")
        bench.record_failures(burst.measured, burst.measured.measurement_ids)
        if burst.due is None:
            continue
        if burst.interval is None or not burst_tracker(bench).counted:
            raise VoidError("the observation had a gap, so the intervals cannot be judged.")
        interval, pause = burst.derived
        if len({bench.verdict(interval.id, each.value, each.conditions) for each in (interval, pause)}) > 1:
            interval = interval.noted("Timed end to start, the result would differ.")
        bench.record_entry(interval, captures=[burst.measured])
        bench.record_entry(pause)


class BurstSeries:
    """Entering catches the first burst; leaving records the worst of each quantity and the plots."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._tracker = burst_tracker(bench)
        self._worst = WorstValues(bench)
        self._frequencies: dict[float, float] = {}
        self._periods: dict[int, float] = {}
        self._stable = False
        self._full_every = _WIDE_EVERY if "t018" in bench.setup.beacon.traits() else 1
        capped = "406.measured_bursts" in bench.setup.limits.parameters
        self._most_measured = max(bench.number("406.measured_bursts"), 1) if capped else math.inf

    def __enter__(self) -> Self:
        self._first = self._next()
        self._tracker.widest = True
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._worst.flush()
        self._bench.recorder.message(self._first.measured.findings.messages[0], self._first.start.value)
        self._bench.plot_capture(self._first.measured)
        if kind is None:
            for title, x, y, points in (
                (
                    "406 MHz frequency from activation",
                    ("Time", "s"),
                    ("Offset from the channel", "Hz"),
                    self._frequencies,
                ),
                ("Repetition periods", ("Burst", ""), ("Period", "s"), self._periods),
            ):
                self._bench.recorder.plot(title, x, y, [line("Measured", points, points.values(), "points")])

    def time_stage(self, count: int, longest_s: float) -> None:
        """Time one stage of the schedule and, if its periods are to be random, judge their spread."""
        bench, conditions = self._bench, self._tracker.due().conditions
        random = bool(bench.setup.limits.applying("406.period_shortest_s", conditions))
        for repeats_left in range(round(bench.number("406.period_repeats")), -1, -1):
            bench.announce(f"Timing {count} periods", count * longest_s)
            periods = [interval for _ in range(count) if (interval := self._next().interval)]
            if not random or self._record_spread(periods, conditions, may_repeat=repeats_left > 0):
                return

    def await_stability(self) -> None:
        """Go on until the frequency stability has been measured, in the generation that has it."""
        bench = self._bench
        if "406.stability_bursts" not in bench.setup.limits.parameters:
            return
        enough_s = (
            bench.number("406.warm_up_s") + 2 * bench.number("406.stability_bursts") * self._tracker.due().longest_s
        )
        bench.announce("Frequency stability", enough_s / 2)
        while not self._stable and bench.beacon.age_s() < enough_s:
            self._next()

    def _next(self) -> Burst:
        count = self._tracker.count
        burst = self._tracker.next(
            full=count <= 1 or count % self._full_every == 0, timed=True, analysed=count < self._most_measured
        )
        self._worst.offer_burst(burst, burst.observation.measurement_ids if burst.observation else ())
        if burst.interval is None:
            raise VoidError("the observation had a gap, so the periods cannot be judged.")
        self._stable |= any(each.id == "406.short_term" for each in burst.derived)
        if burst.observation and isinstance(found := burst.measured.findings.values.get("406.frequency_hz"), Estimate):
            self._frequencies[self._bench.beacon.age_s()] = found.value - burst.measured.capture.center_hz
        if burst.due:
            self._periods[self._tracker.count] = burst.interval.value
        if self._tracker.due().shortest_s > 2 * REARM_S:
            self._bench.poll_if_due()
        return burst

    def _record_spread(self, periods: list[Estimate], conditions: dict[str, Scalar], *, may_repeat: bool) -> bool:
        """False means that an extreme was missed, which chance alone can do, and that the stage is to be repeated."""
        bench, extremes = self._bench, period_extremes(periods)
        if may_repeat and any(bench.verdict(each.id, each.value, conditions) != "pass" for each in extremes):
            bench.record_value(
                "406.period_trial", f"{min(periods).value:.2f} to {max(periods).value:.2f} s", conditions
            )
            return False
        for entry in (*period_spread(periods), *extremes):
            bench.record_entry(entry, conditions)
        return True
