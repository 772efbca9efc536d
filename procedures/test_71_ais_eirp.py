"""ITU-R M.1371 Annex 9: the power that the AIS transmitter radiates."""

import pytest

from bench.api import RADIATED_NEEDS, Bench, measure_ais_eirp, procedure


@pytest.mark.pattern
@pytest.mark.ais
@procedure(
    "ais",
    roles=["analyzer", "positioner"],
    route="radiated",
    takes=lambda plan: 480,
    operator="puts the beacon on the turntable",
    needs=RADIATED_NEEDS,
    measures=["ais.eirp_lowest_dbm", "ais.eirp_median_dbm"],
)
def test_ais_eirp(bench: Bench) -> None:
    """The power of AIS packets is received in four directions at a low elevation. The lowest and the median of the
    vertically polarized EIRP are judged.
    """
    measure_ais_eirp(bench, bench.number("ais.elevation_deg"))
