"""ITU-R M.690 d and e: a clearly defined carrier, and the class of emission."""

import pytest

from bench.api import Bench, homing_carriers, measure_carrier, procedure


@pytest.mark.homing
@procedure(
    "homing",
    takes=lambda plan: plan.homing(10),
    measures=["homing.frequency_hz", "homing.power_dbm", "homing.carrier_share", "homing.incidental_fm_hz"],
)
def test_our_carrier(bench: Bench) -> None:
    """Frequency, peak power and incidental FM of each carrier. The share of the power near the measured carrier is
    taken over windows of whole sweeps while it is on, and the worst window is judged.
    """
    for carrier in homing_carriers(bench):
        measure_carrier(bench, carrier)
