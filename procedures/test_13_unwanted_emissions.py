"""Unwanted emissions of the homer, for which ITU-R M.690 sets no limit."""

import pytest

from bench.control.bench import Bench
from bench.measure import homing, homing_emissions
from bench.pytest_run.marker import procedure


@pytest.mark.homing
@procedure("homing", takes=lambda plan: plan.homing(25) + 60)
def test_unwanted_emissions(bench: Bench) -> None:
    """The spectrum round each carrier, in 100 Hz and relative to the mean power, is held against the mask. The
    protected bands are then swept several times with a peak detector, leaving out what the mask covers, and the
    beacon's own bursts.
    """
    for carrier in homing.started(bench):
        homing.record_mask(bench, carrier)
    for low_hz, high_hz in bench.setup.limits.table("homing.spurious_bands_hz"):
        homing_emissions.record_spurious(bench, low_hz, high_hz)
