"""Unwanted emissions of the homer, for which ITU-R M.690 sets no limit."""

import pytest

from bench.api import Bench, measure_emissions, procedure


@pytest.mark.homing
@procedure("homing", takes=lambda plan: plan.homing(25) + 60, measures=["homing.mask_margin_db", "homing.spurious_dbm"])
def test_our_unwanted_emissions(bench: Bench) -> None:
    """The spectrum around each carrier, in 100 Hz and relative to the mean power, is compared with the mask. The
    protected bands are then swept several times with a peak detector, leaving out what the mask covers, and the
    beacon's own bursts."""
    measure_emissions(bench)
