"""ITU-R M.690 b: depth and duty cycle of the amplitude modulation."""

import pytest

from bench.api import Bench, homing_carriers, measure_modulation, procedure


@pytest.mark.homing
@procedure(
    "homing", takes=lambda plan: 2 * plan.homing(10), measures=["homing.depth", "homing.duty", "homing.duty_max"]
)
def test_our_modulation(bench: Bench) -> None:
    """Depth and duty cycle are followed along the whole sweep, and the worst stretch is judged. They are measured
    with the analyzer and again on the oscilloscope's RF envelope; if the two disagree, the bench is in error.
    """
    for carrier in homing_carriers(bench):
        measure_modulation(bench, carrier)
