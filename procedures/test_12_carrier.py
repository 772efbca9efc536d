"""ITU-R M.690 d and e: a clearly defined carrier, and the class of emission."""

import pytest

from bench.control.bench import Bench
from bench.measure import homing
from bench.pytest_run.marker import procedure


@pytest.mark.homing
@procedure("homing", takes=lambda plan: plan.homing(10))
def test_carrier(bench: Bench) -> None:
    """Frequency, peak power and incidental FM of each carrier. The share of the power near the measured carrier is
    taken over windows of whole sweeps while it is on, and the worst window is judged.
    """
    for carrier in homing.started(bench):
        homing.record_carrier(bench, carrier)
