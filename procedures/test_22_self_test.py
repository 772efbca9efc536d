"""IMO MSC.471(101) A2.3.8: a self-test that the satellite system ignores."""

import pytest

from bench.api import Bench, measure_self_test, procedure


@pytest.mark.satellite
@procedure(
    "satellite",
    takes=lambda plan: plan.number("self_test.listen_s"),
    operator="starts the self-test",
    measures=[
        "self_test.bursts",
        "self_test.frame_sync",
        "self_test.hex_id",
        "self_test.bch_valid",
        "self_test.burst_s",
        "self_test.default_position",
    ],
)
def test_self_test(bench: Bench) -> None:
    """The operator starts the self-test, and the analyzer listens for longer than any repetition period. There must
    be one burst, marked as a self-test, with the beacon's identity and the default position.
    """
    measure_self_test(bench, bench.number("self_test.listen_s"))
