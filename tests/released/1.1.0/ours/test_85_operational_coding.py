"""IMO MSC.471(101) B3: the identity in each operational protocol. It comes last, since the beacon is coded anew."""

import pytest

from bench.api import Bench, Durations, measure_operational_coding, procedure


def _takes_s(plan: Durations) -> float:
    declared = plan.declaration.satellite
    return (1 + len(declared.operational_hex_ids if declared else ())) * plan.number("self_test.listen_s")


@pytest.mark.satellite
@procedure(
    "satellite",
    takes=_takes_s,
    operator="has the beacon coded in each declared protocol, and starts its self-test",
    measures=["406.operational_hex_id", "406.operational_coding"],
)
def test_our_operational_coding(bench: Bench) -> None:
    """A test protocol carries no MMSI, serial number or call sign. So the beacon is coded in each operational protocol
    that is declared, and one self-test burst of each is decoded. A last self-test shows that its original code is
    restored."""
    measure_operational_coding(bench, bench.number("self_test.listen_s"))
