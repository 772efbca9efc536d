"""C/S T.018 3.4: the order of the rotating fields."""

import pytest

from bench.api import Bench, measure_rotating_fields, procedure

BURSTS = 4


@pytest.mark.satellite
@procedure("t018", takes=lambda plan: plan.bursts(BURSTS), measures=["406.rotating_fields"])
def test_our_rotating_fields(bench: Bench) -> None:
    """The first four bursts are decoded. An ordinary beacon sends field 0 in each; a return-link beacon sends its own
    field in the odd ones.
    """
    measure_rotating_fields(bench, BURSTS)
