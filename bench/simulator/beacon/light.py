"""The flashing light."""

import itertools
from collections.abc import Iterator
from functools import partial

from bench.simulator.beacon.waveforms import Gate
from bench.simulator.numerics import first_index
from bench.simulator.plant.state import Run
from bench.simulator.truth import Truth

BLONDEL_REY_S = 0.2
FIRST_FLASH_S = 0.5

_LONGEST_RAMP_S = 200e-6


class Light:
    def __init__(self, truth: Truth) -> None:
        length_s, self._period_s = truth.number("light.flash_s"), 60 / truth.number("light.rate_per_min")
        if length_s + _LONGEST_RAMP_S >= self._period_s:
            raise ValueError("light.flash_s must be shorter than the time from one flash to the next")
        self.peak_cd = truth.number("light.effective_cd") * (BLONDEL_REY_S + length_s) / length_s
        self.flash = Gate.between_half_amplitudes(0.0, length_s, min(length_s / 20, _LONGEST_RAMP_S))

    def time_s(self, run: Run, index: int) -> float:
        return run.start_s + FIRST_FLASH_S + index * self._period_s

    def flashes_s(self, run: Run, start_s: float, end_s: float) -> Iterator[float]:
        """The times of the flashes that touch a span."""
        if not run.self_test:
            time_of = partial(self.time_s, run)
            times_s = map(time_of, itertools.count(first_index(time_of, start_s - self.flash.knots_s[-1])))
            yield from itertools.takewhile(lambda time_s: time_s + self.flash.knots_s[0] <= end_s, times_s)
