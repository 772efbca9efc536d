"""IMO MSC.471(101) A2.1, A4 and B5.5: GNSS positions in the 406 MHz and AIS messages."""

import pytest

from bench.api import (
    Bench,
    NotTestedError,
    measure_position_hold,
    measure_position_updates,
    measure_positions,
    procedure,
)


@pytest.mark.gnss
@pytest.mark.ais
@procedure(
    "gnss",
    takes=lambda plan: plan.number("gnss.observation_s") + plan.number("gnss.denial_s") + 60,
    equipment=["gnss-signal"],
    measures=["406.position_encoded", "406.first_position_s", "406.position_error_m"],
    measures_if={
        "ais": ["ais.fix_interval_s", "ais.position_error_m", "ais.stale_flag"],
        "t018": ["406.late_defaults"],
    },
)
def test_gnss(bench: Bench) -> None:
    """The beacon is given a surveyed point or a simulated track. The first position in its 406 MHz message, and each
    new fix when first sent on AIS, are compared with the truth. The GNSS signal is then removed until the fix must be
    shown as stale."""
    measure_positions(bench, bench.number("gnss.observation_s"), bench.number("gnss.denial_s"))


@pytest.mark.gnss
@procedure(
    "gnss",
    takes=lambda plan: plan.position_updates,
    equipment=["gnss-signal"],
    measures=["406.default_before_fix", "406.cold_start"],
    measures_if={"t018": ["406.fresh_fixes", "406.position_kept", "406.elapsed_times", "406.update_interval_s"]},
)
def test_gnss_updates(bench: Bench) -> None:
    """Activated without a GNSS signal, the beacon must send the default position, both before it has had a fix and
    after. In between it follows the track. In the first generation, the longest time between two changes of its
    position is judged. In the second, bursts early and late in the first half hour must each have a fresh fix; the
    signal is then removed past the first hour, to check the elapsed times, and restored."""
    measure_position_updates(bench, bench.number("position.observation_s"))


@pytest.mark.gnss
@procedure(
    "t001",
    takes=lambda plan: plan.required("406.position_held_s") + 420,
    equipment=["gnss-signal"],
    measures=["406.position_held_s", "406.position_kept"],
)
def test_gnss_hold(bench: Bench) -> None:
    """The GNSS signal is removed as soon as the first position is sent. A burst is decoded every half hour, and every
    burst from five minutes before the position may be cleared, until the default is back."""
    if not bench.declaration.gnss:
        raise NotTestedError("the beacon declares no GNSS receiver.")
    measure_position_hold(bench)
