"""ITU-R M.690 c: the audio sweep."""

import pytest

from bench.control.bench import Bench
from bench.measure import homing
from bench.pytest_run.marker import procedure


@pytest.mark.homing
@procedure("homing", takes=lambda plan: plan.homing(10))
def test_sweep(bench: Bench) -> None:
    """Each audio cycle is timed between the envelope's half-amplitude points. The ends, range, rate and direction of
    the sweep follow from those periods, with no sweep law assumed.
    """
    for carrier in homing.started(bench):
        homing.record_sweep(bench, carrier)
