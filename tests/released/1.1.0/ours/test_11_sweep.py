"""ITU-R M.690 c: the audio sweep."""

import pytest

from bench.api import Bench, homing_carriers, measure_sweep, procedure


@pytest.mark.homing
@procedure(
    "homing",
    takes=lambda plan: plan.homing(10),
    measures=[
        "homing.sweep_low_hz",
        "homing.sweep_high_hz",
        "homing.sweep_span_hz",
        "homing.sweep_rate_hz",
        "homing.direction",
    ],
)
def test_our_sweep(bench: Bench) -> None:
    """Each audio cycle is timed between the envelope's half-amplitude points. The ends, range, rate and direction of
    the sweep follow from those periods, with no sweep law assumed.
    """
    for carrier in homing_carriers(bench):
        measure_sweep(bench, carrier)
