"""IMO MSC.471(101) A2.1, A4 and B5.5: GNSS positions in the 406 MHz and AIS messages."""

import pytest

from bench.control.bench import Bench
from bench.measure import ais
from bench.pytest_run.marker import procedure
from bench.steps import gnss


@pytest.mark.gnss
@pytest.mark.ais
@procedure("gnss", takes=lambda plan: plan.number("gnss.observation_s") + plan.number("gnss.denial_s") + 60)
def test_gnss(bench: Bench) -> None:
    """The beacon is given a surveyed point or a simulated track. The first position in its 406 MHz message, and each
    new fix when first sent on AIS, are compared with the truth. The GNSS signal is then taken away until the fix
    must be shown as stale.
    """
    truth = gnss.start(bench)
    gnss.record_satellite_position(bench, truth)
    if bench.setup.beacon.ais:
        with bench.unbroken():
            packets = ais.listen(bench, bench.number("gnss.observation_s"))
            bench.beacon.gnss(on=False)
            lost_s = bench.clock.now_s()
            packets += ais.listen(bench, bench.number("gnss.denial_s"))
        gnss.record_ais_positions(bench, truth, packets, lost_s)
