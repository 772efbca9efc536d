"""IMO MSC.471(101) B4.1: the homer's transmitting duty cycle."""

import pytest

from bench.control.bench import Bench
from bench.measure import homing
from bench.pytest_run.marker import procedure


@pytest.mark.homing
@procedure("homing", takes=lambda plan: plan.homing(60))
def test_keying(bench: Bench) -> None:
    """The carrier's on and off times over a minute. The shortest on time, the longest off time and the duty over
    whole keying cycles are judged; a pause for a 406 MHz burst is left out here, and counted in the timing procedure.
    """
    for carrier in homing.started(bench):
        homing.record_keying(bench, carrier)
