"""C/S T.018 2.4.1: the power between two bursts."""

import pytest

from bench.api import Bench, measure_between_bursts, procedure


@pytest.mark.satellite
@procedure("t018", takes=lambda plan: 15, measures=["406.power_between_dbm"])
def test_our_between_bursts(bench: Bench) -> None:
    """One capture of 406.0 to 406.1 MHz holds the first two bursts and all the time between them. The highest power
    over 5 ms is judged, from 25 ms after the first to 25 ms before the second."""
    measure_between_bursts(bench)
