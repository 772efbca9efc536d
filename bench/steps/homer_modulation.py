"""The homer's modulation through a long test. The watch sees only whether the carrier is on."""

from collections import Counter

from bench.control.bench import Bench
from bench.measure.burst_tracker import BurstTracker
from bench.measure.homer_methods import homer_method
from bench.setup.loading import Carrier
from bench.steps.coverage import Coverage
from bench.steps.worst_values import WorstValues

_TRIES = 3
_SPARE_S = 60.0
"""Before the interval is over, for a capture that must be made again."""


class HomerModulation:
    """Measures depth, duty, sweep, carrier and mask on each homing carrier, at least once in each interval."""

    def __init__(self, bench: Bench, tracker: BurstTracker | None, worst: WorstValues, coverage: Coverage) -> None:
        self._bench = bench
        self._method = homer_method(bench)
        self._tracker = tracker
        self._worst = worst
        self._coverage = coverage
        self._carriers = bench.setup.carriers("homing")
        self._waiting: list[Carrier] = []
        """The carriers that the measurement in hand has yet to cover."""
        self._tries = Counter[Carrier]()

    @property
    def needs_s(self) -> float:
        """The longest that one carrier takes."""
        return self._method.sample_s

    def due_s(self) -> float:
        """When the next measurement must begin, in seconds of the test."""
        lead_s = _SPARE_S + self.needs_s * len(self._carriers)
        return self._coverage.measured_s.get("homing", 0.0) + self._bench.number("soak.modulation_every_s") - lead_s

    def measure(self, until_s: float) -> bool:
        """Measure the carriers that fit in before a time on the run's clock, and say whether all are done."""
        if not self._waiting:
            self._waiting = list(self._carriers)
            self._tries.clear()
        while self._waiting and self._bench.now_s() + self.needs_s <= until_s:
            if self._measure(self._waiting[0]):
                self._waiting.pop(0)
        return not self._waiting

    def _measure(self, carrier: Carrier) -> bool:
        """Judge all that one capture shows, and say whether that is everything."""
        self._tries[carrier] += 1
        observation, wanted, may_repeat = self._method.sample(
            carrier, self._tracker, first_try=self._tries[carrier] == 1
        )
        shown = [name for name in wanted if name in observation.findings.values]
        done = len(shown) == len(wanted) or not may_repeat or self._tries[carrier] >= _TRIES
        self._worst.offer(observation, wanted if done else shown)
        return done
