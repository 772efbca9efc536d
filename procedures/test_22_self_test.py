"""IMO MSC.471(101) A2.3.8, and C/S T.001 and T.018 4.5.4: a self-test that raises no alert."""

import pytest

from bench.api import Bench, Durations, measure_self_test_order, measure_self_tests, procedure


def _takes_s(plan: Durations) -> float:
    beacon, listen_s = plan.declaration, plan.number("self_test.listen_s")
    gnss_s = beacon.satellite.gnss_self_test_s if beacon.satellite else None
    return listen_s * (1 + plan.homers + bool(beacon.ais)) + (gnss_s + listen_s if gnss_s else 0.0)


@pytest.mark.satellite
@pytest.mark.ais
@procedure(
    "satellite",
    takes=_takes_s,
    operator="starts the self-test, once for each band",
    measures=[
        "self_test.bursts",
        "self_test.frame_sync",
        "self_test.hex_id",
        "self_test.bch_valid",
        "self_test.burst_s",
        "self_test.default_position",
    ],
    measures_if={"ais": ["self_test.ais_messages"], "gnss-self-test": ["gnss_self_test.bursts"]},
)
def test_self_test(bench: Bench) -> None:
    """With the GNSS signal on, the operator starts the self-test once for each band, and the analyzer monitors for
    longer than any repetition period. There must be one 406 MHz burst, marked as a self-test, with the beacon's
    identity and the default position, and within the normal limits. The homer must send briefly, and AIS only messages
    that are marked as a test. A GNSS self-test, where declared, must send one marked burst with a position."""
    measure_self_tests(bench)


@pytest.mark.satellite
@procedure(
    "t018",
    roles=["oscilloscope"],
    takes=lambda plan: plan.homing(0) + 140,
    operator="starts the self-test",
    equipment=["band-detectors"],
    measures=["self_test.in_order", "self_test.cycle_s"],
)
def test_self_test_order(bench: Bench) -> None:
    """The band detectors are recorded on one time base during a self-test. The homer must come first, then AIS, and
    the 406 MHz burst last. The cycle is timed from the start of the first emission to the end of the last.
    """
    measure_self_test_order(bench)
