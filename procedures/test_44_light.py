"""IMO MSC.471(101) A2.3.11: the light."""

import pytest

from bench.api import Bench, capture_light, procedure


@pytest.mark.light
@procedure(
    "light",
    roles=["oscilloscope"],
    takes=lambda plan: 20,
    equipment=["photodiode"],
    measures=["light.effective_cd", "light.peak_cd", "light.rate_per_min", "light.flash_s"],
)
def test_light(bench: Bench) -> None:
    """With the beacon in the dark, a calibrated photodiode is recorded over several flashes. The weakest flash's
    effective intensity (Blondel-Rey), the flash rate and the longest flash are judged.
    """
    bench.beacon.activate()
    flashes = capture_light(bench)
    bench.record(flashes, *flashes.measurement_ids)
    bench.plot_capture(flashes)
