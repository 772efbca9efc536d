"""A go or no-go from the self-test alone. It cannot pass a clause, but a reading outside a limit fails its clause."""

import pytest

from bench.api import Bench, measure_self_test, procedure

START_WITHIN_S = 5.0
LISTEN_S = START_WITHIN_S + 20.0
"""For the operator to start a self-test, and for the longest cycle that C/S T.018 allows it."""


@pytest.mark.screening
@procedure(
    "satellite",
    takes=lambda plan: LISTEN_S * (1 + plan.homers + bool(plan.declaration.ais)),
    operator="starts the self-test, once for each band",
    activates=False,
    measures=["self_test.bursts", "self_test.frame_sync", "self_test.hex_id", "self_test.bch_valid", "406.power_dbm"],
    measures_if={"ais": ["self_test.ais_messages"]},
)
def test_our_screening(bench: Bench) -> None:
    """The operator starts the self-test once for each band, and the analyzer monitors for the length of one self-test.
    The identity and whatever each signal shows are judged. The beacon is never activated, and has no GNSS signal."""
    bench.caveat(
        f"The screening monitored for {LISTEN_S:g} s on each band, with no GNSS signal. It cannot show that a "
        "self-test never repeats or never sends a real position, nor how the beacon works once activated."
    )
    with bench.beacon.self_tests_within(START_WITHIN_S):
        measure_self_test(bench, LISTEN_S, with_gnss=False)
