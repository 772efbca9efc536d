"""How often to ask the analyzer for its trigger, so that every 406 MHz period can be judged with the fewest polls."""

import math

from bench.control.bench import Bench
from bench.measure.burst_tracker import Burst, Window
from bench.results.needs import Needs

RESOLUTION_S = 0.1
"""Two starts that are each known to within this give a period ±82 ms (k = 2), where the limits allow ±0.1 s."""
_NARROW_WINDOW_S = 1.0
_PLAINLY_OUTSIDE_SIGMAS = 3.0
"""More than the error of polling can be."""


class PeriodPolling:
    """A period is never wrong by more than the resolution, so that need be no finer than the beacon's least margin.

    The margin comes from the periods that this run has recorded, and then from each new one.
    """

    def __init__(self, bench: Bench) -> None:
        self._finest_s = bench.number("406.poll_s")
        self._resolution_s = RESOLUTION_S
        self._outside = False
        self._pause_s = self._finest_s
        self._replies_s = RESOLUTION_S / 2
        """What the analyzer's replies add to a pause."""
        for reading in bench.earlier(Needs(("406.period_s",))):
            for judgement in reading.judgements:
                if judgement.margin is not None and reading.uncertainty and reading.conditions.get("stage") != 1:
                    self._note(judgement.margin, reading.uncertainty / 2)

    def pause_s(self, due: Window) -> float:
        resolution_s = RESOLUTION_S if self._outside else self._resolution_s
        narrow = due.longest_s - due.shortest_s < _NARROW_WINDOW_S
        self._pause_s = self._finest_s if narrow else max(resolution_s - self._replies_s, self._finest_s)
        return self._pause_s

    def learn(self, burst: Burst) -> None:
        if (replies_s := burst.start.sigma * math.sqrt(12) - self._pause_s) >= 0:
            self._replies_s = min(replies_s, RESOLUTION_S)
        if (period := burst.interval) and (due := burst.due) and due.longest_s - due.shortest_s >= _NARROW_WINDOW_S:
            self._note(min(period.value - due.shortest_s, due.longest_s - period.value), period.sigma)

    def _note(self, margin_s: float, sigma_s: float) -> None:
        """Once a period is plainly outside its limit, finer timing can change no verdict."""
        self._outside |= margin_s < -_PLAINLY_OUTSIDE_SIGMAS * sigma_s
        self._resolution_s = min(self._resolution_s, abs(margin_s) + sigma_s)
