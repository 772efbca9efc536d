from itertools import pairwise

import pytest

from tests.support import harness
from tests.support.harness import BRIEF

SOAKED = BRIEF | {"operating.soak_h": 2, "stowage.soak_h": 2}


def temperatures(run):
    return [
        (time_s, row["chamber.temperature_c"]) for _, time_s, row in run.run.history() if "chamber.temperature_c" in row
    ]


def test_operation_is_checked_at_three_temperatures_and_three_voltages(tmp_path):
    run = harness.run(tmp_path, "operating_temperature", parameters=SOAKED)
    assert run.status("LAB:temperature") == "pass"
    seen = {
        tuple(each.conditions[name] for name in ("setpoint_c", "supply_v", "carrier_mhz"))
        for each in run.readings("homing.depth")
    }
    corners = {(c, v, mhz) for c in (23, -20, 55) for v in (7.65, 9, 9.9) for mhz in (121.5, 243)}
    halfway_at_nominal_voltage = {(18, 9, 121.5), (18, 9, 243)}
    assert seen == corners | halfway_at_nominal_voltage
    over_five_minutes = pairwise(temperatures(run)[::5])
    assert max(abs(to_c - from_c) / (to_s - from_s) * 60 for (from_s, from_c), (to_s, to_c) in over_five_minutes) < 1.05


@pytest.mark.parametrize(
    ("truth", "status"),
    [
        ({"beacon.fails_below_c": -19.5}, "fail"),
        ({"beacon.fails_above_c": 54.5}, "fail"),
        ({"beacon.dropout_v": 7.7}, "fail"),
        ({"beacon.fails_below_c": -20.5, "beacon.fails_above_c": 55.5, "beacon.dropout_v": 7.6}, "pass"),
    ],
)
def test_the_ends_of_the_operating_range(tmp_path, truth, status):
    run = harness.run(tmp_path, "operating_temperature", "vhf-dsc", truth, parameters=SOAKED)
    assert run.status("M.693-1:1-temperature") == status
    assert run.states() == ["finished"]


def test_an_epirb_that_is_silent_in_the_cold_fails(tmp_path):
    run = harness.run(tmp_path, "operating_temperature", "epirb", {"beacon.fails_below_c": -15}, parameters=BRIEF)
    assert run.status("MSC.471:A2.5.1") == "fail"
    assert {each.conditions["setpoint_c"] for each in run.readings("406.present")} == {-20}
    assert run.assessment.verdict == "does-not-conform"


@pytest.mark.parametrize(
    ("beacon", "clause", "truth", "status"),
    [
        ("vhf-dsc", "M.693-1:1-stowage", {"beacon.damaged_above_c": 65.5, "beacon.damaged_below_c": -30.5}, "pass"),
        ("vhf-dsc", "M.693-1:1-stowage", {"beacon.damaged_above_c": 64.5}, "fail"),
        ("vhf-dsc", "M.693-1:1-stowage", {"beacon.damaged_below_c": -29.5}, "fail"),
        ("epirb", "MSC.471:A2.5.4", {"beacon.damaged_above_c": 70.5}, "pass"),
        ("epirb", "MSC.471:A2.5.4", {"beacon.damaged_above_c": 69.5}, "fail"),
    ],
)
def test_stowage(tmp_path, beacon, clause, truth, status):
    assert harness.run(tmp_path, "stowage", beacon, truth, parameters=SOAKED).status(clause) == status


def test_an_excursion_starts_the_soak_again(tmp_path):
    calm = harness.run(tmp_path, "stowage", "vhf-dsc", parameters=SOAKED)
    upset = harness.run(tmp_path, "stowage", "vhf-dsc", {"fault.excursion": 9000}, parameters=SOAKED)
    assert upset.status("M.693-1:1-stowage") == "pass"
    assert any("starts again" in text for text in upset.events("chamber"))
    assert upset.run.progress.time_s > calm.run.progress.time_s + 3600


def test_a_supply_trip_is_a_bench_error_and_the_next_procedure_runs(tmp_path):
    run = harness.run(tmp_path, ["keying", "sweep"], truth={"fault.trip": 30})
    assert run.states() == ["error", "finished"]
    assert "tripped" in run.events("supply")[0]
    assert not run.with_verdict("fail")


def test_the_chamber_and_the_supply_are_protected_before_anything_is_switched_on(tmp_path):
    with harness.opened(tmp_path) as (_, session):
        world = session.simulations[0].world
        assert world.climate.limits_c == (-40, 80)
        output = world.output(2)
        assert (output.on, output.set_v, output.limit_a, output.trips_on_current) == (False, 9, 2, True)
        assert output.protect_v == pytest.approx(10.89)
