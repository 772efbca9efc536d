"""IMO MSC.471(101) B2 and B3: the beacon's identity, and that it keeps it."""

import pytest

from bench.api import Bench, capture_burst, check_coding, procedure

UNPOWERED_S = 60.0


@pytest.mark.satellite
@procedure(
    "satellite",
    takes=lambda plan: 2 * plan.bursts(1) + UNPOWERED_S,
    measures=["406.hex_id", "406.coding", "406.declared_fields", "406.hex_id_retained"],
)
def test_our_satellite_identity(bench: Bench) -> None:
    """A burst is decoded, its coding is checked, and its Hex ID and its homer, AIS and return-link fields are compared
    with the declaration. All power is then removed for a minute, and the Hex ID is read again."""
    before = capture_burst(bench)
    bench.record(before, "406.hex_id")
    check_coding(bench, before)

    bench.beacon.remove_power(lambda: bench.wait(UNPOWERED_S))
    after = capture_burst(bench)
    hex_id = after.findings.values.get("406.hex_id")
    bench.record_value("406.hex_id_retained", hex_id, after.conditions_of("406.hex_id"), captures=[after])
