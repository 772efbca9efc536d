"""IMO MSC.471(101) A2.3.11: the light."""

import pytest

from bench.control.bench import Bench
from bench.measure import light
from bench.pytest_run.marker import procedure
from bench.results import ids
from bench.results.plots import plot_curves


@pytest.mark.light
@procedure("light", roles=["oscilloscope"], takes=lambda plan: 20)
def test_light(bench: Bench) -> None:
    """With the beacon in the dark, a calibrated photodiode is recorded over several flashes. The weakest flash's
    effective intensity (Blondel-Rey), the flash rate and the longest flash are judged.
    """
    bench.beacon.activate()
    flashes = light.flashes(bench)
    bench.record(flashes, *ids.LIGHT)
    plot_curves(bench.recorder, "light", flashes.findings)
