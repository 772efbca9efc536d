"""IMO MSC.471(101) B1: the 406 MHz signal, to C/S T.001 or C/S T.018."""

import pytest

from bench.api import Bench, Durations, measure_burst_series, procedure

FIRST_GENERATION_BURSTS = 36
"""Eighteen in the warm-up, and eighteen for the frequency stability."""


def _takes_s(plan: Durations) -> float:
    if "t018" not in plan.declaration.traits():
        return plan.bursts(FIRST_GENERATION_BURSTS)
    stages = (intervals or plan.number("406.period_count") for intervals, _, _ in plan.table("406.schedule"))
    return plan.bursts(1 + sum(stages))


@pytest.mark.satellite
@procedure(
    "satellite",
    takes=_takes_s,
    measures=[
        "406.frequency_hz",
        "406.power_dbm",
        "406.burst_s",
        "406.bch_valid",
        "406.mask_margin_db",
        "406.first_burst_s",
        "406.period_s",
    ],
    measures_if={
        "t001": [
            "406.bit_rate_hz",
            "406.phase_positive_rad",
            "406.phase_negative_rad",
            "406.short_term",
            "406.slope_per_min",
            "406.residual",
        ],
        "t018": ["406.chip_rate_hz", "406.frequency_variation", "406.evm", "406.out_of_band"],
    },
)
def test_our_satellite_signal(bench: Bench) -> None:
    """Every burst from activation on is captured, timed, measured and decoded, and the worst of each quantity is
    judged. It continues until each stage of the schedule has given its statistics and, in the first generation, 18
    bursts after the warm-up have given the frequency stability."""
    measure_burst_series(bench)
