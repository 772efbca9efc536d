"""A finely timed series of 406 MHz bursts from activation."""

import math
from types import TracebackType
from typing import Self

import numpy as np

from bench.control.bench import Bench
from bench.errors import VoidError
from bench.measure import satellite
from bench.measure.burst_tracker import REARM_S, Burst
from bench.results.plots import line
from bench.signals.findings import Estimate
from bench.steps.common import burst_tracker
from bench.steps.worst_values import WorstValues
from limits.model import Scalar


class BurstSeries:
    """Entering catches the first burst; leaving records the worst of each quantity and the plots."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._tracker = burst_tracker(bench)
        self._worst = WorstValues(bench, {})
        self._frequencies: dict[float, float] = {}
        self._periods: dict[int, float] = {}
        self._waiting: list[Burst] = []
        """Bursts that come too close together to be recorded between one and the next."""
        self._stable = False
        capped = "406.measured_bursts" in bench.setup.limits.parameters
        self._most_measured = max(bench.number("406.measured_bursts"), 1) if capped else math.inf

    def __enter__(self) -> Self:
        self._next()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if kind is None or issubclass(kind, Exception):
            self._judge_waiting()
            self._worst.flush()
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
        burst = self._tracker.next(full=True, timed=True, analysed=self._tracker.count < self._most_measured)
        self._waiting.append(burst)
        if burst.interval is None:
            raise VoidError("the observation had a gap, so the periods cannot be judged.")
        self._stable |= any(each.id == "406.short_term" for each in burst.derived)
        if burst.observation and isinstance(found := burst.measured.findings.values.get("406.frequency_hz"), Estimate):
            self._frequencies[self._bench.beacon.age_s()] = found.value - burst.measured.capture.center_hz
        if burst.due:
            self._periods[self._tracker.count] = burst.interval.value
        if self._tracker.due().shortest_s > 2 * REARM_S:
            self._judge_waiting()
            self._bench.poll_if_due()
        return burst

    def _judge_waiting(self) -> None:
        while self._waiting:
            burst = self._waiting.pop(0)
            self._worst.offer_burst(burst, self._tracker.ids(full=True))
            if burst.due is None:
                self._bench.recorder.message(burst.measured.findings.messages[0], burst.start.value)
                satellite.plot(self._bench, burst.measured)

    def _record_spread(self, periods: list[Estimate], conditions: dict[str, Scalar], *, may_repeat: bool) -> bool:
        """False means that an extreme was missed, which chance alone can do, and that the stage is to be repeated."""
        bench, values_s = self._bench, np.array([period.value for period in periods])
        sigma_s = max(period.sigma for period in periods)
        extremes = {"406.period_shortest_s": min(periods), "406.period_longest_s": max(periods)}
        if may_repeat and any(
            bench.recorder.draft(name, value, conditions).verdict != "pass" for name, value in extremes.items()
        ):
            bench.record_value("406.period_trial", f"{values_s.min():.2f} to {values_s.max():.2f} s", conditions)
            return False
        spread = {
            "406.period_mean_s": Estimate(float(values_s.mean()), sigma_s / len(periods)),
            "406.period_deviation_s": Estimate(float(values_s.std(ddof=1)), sigma_s / math.sqrt(len(periods))),
        }
        for name, value in (spread | extremes).items():
            bench.record_value(name, value, conditions, note=f"Over {len(periods)} periods.")
        return True
