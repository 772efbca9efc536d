"""C/S T.001 2.3.1 and C/S T.018 2.3.1.1: the carrier after five years."""

import pytest

from bench.api import AGEING_NEEDS, Bench, procedure, work_out_ageing


@pytest.mark.temperature
@pytest.mark.satellite
@procedure(
    "satellite",
    roles=[],
    takes=lambda plan: 0,
    needs=AGEING_NEEDS,
    measures=["ageing.offset_hz"],
    measures_if={"tcxo": ["ageing.residual", "ageing.slope_per_min"]},
)
def test_ageing(bench: Bench) -> None:
    """This is a calculation. The declared ageing is added to the lowest and the highest carrier of the gradient test.
    For a first-generation beacon with a TCXO, the worst slopes and residual of that test are combined with the
    oscillator's data by the fast track of C/S IP (TCXO)."""
    work_out_ageing(bench)
