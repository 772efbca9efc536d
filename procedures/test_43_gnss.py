"""IMO MSC.471(101) A2.1, A4 and B5.5: GNSS positions in the 406 MHz and AIS messages."""

import pytest

from bench.api import Bench, measure_positions, procedure


@pytest.mark.gnss
@pytest.mark.ais
@procedure(
    "gnss",
    takes=lambda plan: plan.number("gnss.observation_s") + plan.number("gnss.denial_s") + 60,
    measures=["406.position_encoded", "406.first_position_s", "406.position_error_m"],
    measures_if={"ais": ["ais.fix_interval_s", "ais.position_error_m", "ais.stale_flag"]},
)
def test_gnss(bench: Bench) -> None:
    """The beacon is given a surveyed point or a simulated track. The first position in its 406 MHz message, and each
    new fix when first sent on AIS, are compared with the truth. The GNSS signal is then taken away until the fix
    must be shown as stale.
    """
    measure_positions(bench, bench.number("gnss.observation_s"), bench.number("gnss.denial_s"))
