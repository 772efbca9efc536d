"""C/S T.001 2.3.7 and C/S T.018 2.3.4: load mismatch."""

import pytest

from bench.api import Bench, measure_load_mismatch, procedure


@pytest.mark.satellite
@procedure(
    "satellite",
    takes=lambda plan: 2 * plan.number("mismatch.abuse_s") + plan.bursts(2),
    operator="changes the load four times",
    equipment=["antenna-port"],
    measures=["406.frequency_hz", "406.power_dbm", "406.burst_s", "406.bch_valid", "406.mask_margin_db"],
)
def test_load_mismatch(bench: Bench) -> None:
    """The beacon runs into an open circuit and then into a short circuit. A burst is then measured into a 3:1 mismatch,
    and another into the matched load again, to show that nothing was damaged."""
    measure_load_mismatch(bench)
