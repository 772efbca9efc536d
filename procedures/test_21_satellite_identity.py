"""IMO MSC.471(101) B2 and B3: the beacon's identity, and that it keeps it."""

import pytest

from bench.control.bench import Bench
from bench.measure import satellite
from bench.pytest_run.marker import procedure
from bench.signals.messages406 import coding_faults

UNPOWERED_S = 60.0


@pytest.mark.satellite
@procedure("satellite", takes=lambda plan: 2 * plan.bursts(1) + UNPOWERED_S)
def test_satellite_identity(bench: Bench) -> None:
    """A burst is decoded, its coding is checked, and its Hex ID is compared with the declaration. All power is then
    taken away for a minute, and the Hex ID is read again.
    """
    before = satellite.first_burst(bench)
    bench.record(before, "406.hex_id")
    faults = coding_faults(before.findings.messages[0].fields)
    bench.record_value("406.coding", "; ".join(faults) or "correct", captures=[before])

    bench.beacon.remove_power(lambda: bench.wait(UNPOWERED_S))
    after = satellite.first_burst(bench)
    bench.record_value(
        "406.hex_id_retained",
        after.findings.values.get("406.hex_id"),
        after.conditions_of("406.hex_id"),
        captures=[after],
    )
