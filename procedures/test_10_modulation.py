"""ITU-R M.690 b: depth and duty cycle of the amplitude modulation."""

import pytest

from bench.control.bench import Bench
from bench.measure import homing
from bench.pytest_run.marker import procedure
from bench.results import ids


@pytest.mark.homing
@procedure("homing", takes=lambda plan: 2 * plan.homing(10))
def test_modulation(bench: Bench) -> None:
    """Depth and duty cycle are taken at the start, middle and end of the sweep, and the lowest is judged. They are
    measured with the analyzer and again on the oscilloscope's RF envelope; if the two disagree, the bench is in error.
    """
    for carrier in homing.started(bench):
        observations = [homing.modulation(bench, carrier)]
        doubt = {}
        if homing.on_scope(bench, carrier):
            observations.append(homing.envelope(bench, carrier))
            doubt = homing.compare(bench, *observations)
        else:
            bench.recorder.caveat(
                f"No envelope detector follows {carrier.frequency_hz / 1e6:g} MHz, so it had one method only."
            )
        for observation in observations:
            bench.record(observation, *ids.MODULATION, *ids.MODULATION_ALONG_SWEEP, **doubt)
            homing.plot(bench, observation, "envelope")
