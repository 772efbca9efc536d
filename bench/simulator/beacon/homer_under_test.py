"""The homer of a 406 MHz beacon, which also sends briefly in a self-test and is silent in a cancellation."""

from collections.abc import Iterator

from bench.simulator.beacon.emission import Emission, Span, from_db
from bench.simulator.beacon.homer import Homer
from bench.simulator.plant.state import Run
from bench.simulator.plant.timeline import Timeline

SELF_TEST_DELAY_S = 0.5


class SelfTestingHomer(Homer):
    def keyed(self, run: Run, start_s: float, end_s: float) -> Iterator[Span]:
        if run.alerting:
            yield from super().keyed(run, start_s, end_s)
        elif not run.variant and self.truth.flag("406.self_test_homer"):
            from_s = run.start_s + SELF_TEST_DELAY_S
            until_s = from_s + self.truth.number("homing.self_test_s")
            if from_s < end_s and start_s < until_s:
                yield from_s, until_s

    def emissions(self, run: Run, start_s: float, end_s: float, timeline: Timeline) -> Iterator[Emission]:
        emissions = super().emissions(run, start_s, end_s, timeline)
        return map(self._at_test_power, emissions) if run.self_test else emissions

    def _at_test_power(self, emission: Emission) -> Emission:
        emission.power_mw *= from_db(self.truth.number("homing.self_test_db"))
        return emission
