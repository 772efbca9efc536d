"""The watch on the homer through a long test: when to watch, what is kept of it, and the share that was watched."""

import itertools
import math

from pydantic import BaseModel

from bench.control.bench import Bench
from bench.measure import homing_swept
from bench.measure.burst_tracker import BurstTracker
from bench.measure.homer_methods import homer_method
from bench.results import ids
from bench.steps.worst_values import WorstValues

LONG_TEST_S = 1200.0
"""In a shorter one, the first periods and the checks leave too little time for a share to be asked of it."""
_ABOVE_LEAST_SHARE = 0.1


class Watched(BaseModel):
    """The state of `Watching`, in seconds of the test."""

    from_s: float | None = None
    """When the homer was first received."""
    watched_s: float = 0.0


class Watching:
    """Watches each homing carrier in turn, whenever the share so far is not safely above the least allowed.

    The rest of the time is left to the alerting signal, so that a burst too many can be heard. With no such signal
    to listen for, the watch takes all the time that there is.
    """

    def __init__(self, bench: Bench, tracker: BurstTracker | None, worst: WorstValues, state: Watched) -> None:
        self._bench, self._worst, self._state = bench, worst, state
        method = homer_method(bench)
        self._watches = itertools.cycle(method.watch(each, tracker) for each in bench.setup.carriers("homing"))
        least_share = max(bench.setup.limits.bounds("soak.homer_share")[0], 0.0)
        self._aim = least_share + _ABOVE_LEAST_SHARE if tracker else math.inf

    def due_in_s(self, elapsed_s: float) -> float:
        """How long the analyzer can be left to other work."""
        return self._state.watched_s / self._aim - (elapsed_s - (self._state.from_s or 0.0))

    def watch(self, until_s: float) -> bool:
        """Watch once, and say whether the homer was heard."""
        bench, heard = self._bench, False
        for seen in next(self._watches)(until_s):
            shown = [name for name in ids.KEYING if name in seen.findings.values]
            unverified = homing_swept.resting_on_a_guess(bench, seen, shown)
            self._worst.offer(seen, [name for name in shown if name not in unverified])
            if not unverified:
                self._state.watched_s += len(seen.capture.samples) / seen.capture.rate_hz
            heard |= "homing.on_time_s" in shown
        return heard

    def record_share(self, elapsed_s: float) -> None:
        watched_s, possible_s = self._state.watched_s, elapsed_s - (self._state.from_s or 0.0)
        note = f"{watched_s / 60:.0f} of the {possible_s / 60:.0f} min since the homer was first received."
        self._bench.record_value("soak.homer_share", min(watched_s / possible_s, 1.0), note=note)
