"""IMO MSC.471(101) A2.3.16 and B5.1: the AIS transmitter, to ITU-R M.1371."""

import math

import pytest

from bench.control.bench import Bench
from bench.measure import ais
from bench.pytest_run.marker import procedure


@pytest.mark.ais
@procedure("ais", takes=lambda plan: 70)
def test_ais_signal(bench: Bench) -> None:
    """A position report is captured on each channel, with both channels in one I/Q capture. Frequency, power, ramps,
    deviation and spectrum are measured on it, its frame is checked, and its identity and status are decoded.
    """
    bench.beacon.activate()
    visit = ais.Visit(bench, in_full=True)
    visit.listen(until_s=math.inf)
    for packet in visit.heard.values():
        ais.record(bench, packet)
        ais.plot(bench, packet)
