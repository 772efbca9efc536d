"""IMO MSC.471(101) A2.3.11 and A2.3.14 to A2.3.16: what an EPIRB must have."""

import pytest

from bench.api import Bench, procedure

HOMING_HZ = 121.5e6


@pytest.mark.homing
@pytest.mark.ais
@pytest.mark.gnss
@pytest.mark.light
@procedure(
    "satellite",
    roles=[],
    takes=lambda plan: 0,
    measures=["declared.homing", "declared.gnss", "declared.ais", "declared.light"],
)
def test_our_equipment(bench: Bench) -> None:
    """A part that the declaration leaves out is not measured, so its absence is recorded here as a failure."""
    beacon = bench.declaration
    carriers_hz = beacon.homing.carriers_hz if beacon.homing else ()
    bench.record_value("declared.homing", any(carrier_hz < 200e6 for carrier_hz in carriers_hz))
    if tuned_hz := [carrier_hz for carrier_hz in carriers_hz if carrier_hz < 200e6 and HOMING_HZ not in carriers_hz]:
        bench.caveat(
            f"The homer is tuned to {tuned_hz[0] / 1e6:g} MHz for the test. That it works on 121.5 MHz was not shown."
        )
    bench.record_value("declared.gnss", beacon.gnss)
    bench.record_value("declared.ais", beacon.ais is not None)
    bench.record_value("declared.light", beacon.light)
