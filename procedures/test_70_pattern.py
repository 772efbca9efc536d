"""ITU-R M.690 a and ITU-R M.693 section 2: vertical polarization, omnidirectional in azimuth."""

import pytest

from bench.api import RADIATED_NEEDS, Bench, Durations, measure_patterns, procedure

BOTH_TURNS_DEG = 720
POINT_S = 7.0
"""To turn by one step and read the homer's level."""


def _takes_s(plan: Durations) -> float:
    dsc_s = plan.bursts(7 + BOTH_TURNS_DEG / plan.number("pattern.burst_step_deg")) if plan.declaration.dsc else 0
    return plan.homing(POINT_S * BOTH_TURNS_DEG / plan.number("pattern.step_deg") + 240) + dsc_s


@pytest.mark.pattern
@procedure(
    "homing",
    "dsc",
    roles=["analyzer", "positioner"],
    takes=_takes_s,
    operator="puts the beacon on the turntable",
    route="radiated",
    needs=RADIATED_NEEDS,
    measures=["pattern.vertical_ratio_db", "pattern.variation_db", "pattern.peak_erp_dbm"],
)
def test_pattern(bench: Bench) -> None:
    """At the elevation where it is strongest, the beacon is turned through 360° with the receive antenna vertical and
    again with it horizontal. Each point is the level while the carrier is on, so an off time is never mistaken for a
    null. The strongest and the weakest azimuth are read again, to show that the table turns. With a motor, a homer's
    nulls are also sought between the stops."""
    measure_patterns(bench, bench.number("pattern.step_deg"), bench.number("pattern.burst_step_deg"))
