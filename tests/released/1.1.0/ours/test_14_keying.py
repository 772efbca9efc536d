"""IMO MSC.471(101) B4.1: the homer's transmitting duty cycle."""

import pytest

from bench.api import Bench, homing_carriers, measure_keying, procedure


@pytest.mark.homing
@procedure(
    "homing",
    takes=lambda plan: plan.homing(100) + (60 if plan.declaration.satellite else 0),
    measures=["homing.transmit_duty", "homing.on_time_s", "homing.off_time_s"],
)
def test_our_keying(bench: Bench) -> None:
    """The carrier's on and off times over a minute. The shortest on time, the longest off time and the duty over
    whole keying cycles are judged; a gap in which a 406 MHz burst was sent is left out here, and counted in the
    timing procedure.
    """
    for carrier in homing_carriers(bench):
        measure_keying(bench, carrier)
