"""A sealed beacon in a fixture, on its own battery."""

import pytest

from bench import steps
from bench.setup.loading import EXAMPLES, SEALED, load_setup
from limits.errors import InputError
from limits.parsing.yaml_file import read_yaml
from tests.support import harness

FIXTURE = read_yaml(EXAMPLES / "sealed.yaml")
UNKNOWN = FIXTURE | {"paths": {"fixture": {}}}
SWEPT = UNKNOWN | {"simulator": {"analyzer": "siglent-ssa3000x"}}


def undeclared(folder, example):
    """What a laboratory knows of a sealed beacon."""
    known = read_yaml(EXAMPLES / f"{example}.yaml")
    return harness.write_yaml(folder, {key: each for key, each in known.items() if key not in ("supply", "battery")})


@pytest.mark.parametrize(
    ("example", "bench", "signals"),
    [
        ("epirb", UNKNOWN, "homing 406 ais"),
        ("second-generation", FIXTURE, "homing 406 ais"),
        ("vhf-dsc", UNKNOWN, "dsc"),
        ("homing", SWEPT, "homing"),
    ],
)
def test_all_is_measured_but_absolute_power(tmp_path, example, bench, signals):
    run = harness.run(tmp_path, steps.performance_check, undeclared(tmp_path, example), bench=bench)
    assert run.states() == ["finished"]
    assert not run.with_verdict("fail", "error")
    for signal in signals.split():
        assert not run.readings(f"{signal}.power_dbm")
        assert run.value(f"{signal}.power_change_db") == pytest.approx(0, abs=0.3)
    if bench is not SWEPT:
        assert not run.with_verdict("inconclusive", "not-tested")
    assert not any("supply_v" in each.conditions for each in run.run.readings)


@pytest.mark.parametrize(
    ("example", "signal", "usual_dbm"),
    [("epirb", "406", 37), ("epirb", "ais", 30), ("homing", "homing", 17), ("vhf-dsc", "dsc", 27)],
)
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_power_that_changes_by_more_than_3_db_fails(tmp_path, example, signal, usual_dbm, sign):
    def check_later(bench):
        bench.beacon.activate()
        bench.wait(3600)
        steps.performance_check(bench)

    for change_db, expected in ((2.6, set()), (3.4, {f"{signal}.power_change_db"})):
        truth = {f"{signal}.power_dbm": f"{usual_dbm + sign * change_db}@after_h:0.9"}
        assert harness.run(tmp_path, check_later, example, truth, bench=UNKNOWN).with_verdict("fail") == expected


def test_a_beacon_that_is_always_weak_passes_no_clause_on_power_and_fails_on_the_turntable(tmp_path):
    run = harness.run(tmp_path, ["carrier", "pattern"], "homing", {"homing.power_dbm": 8}, bench=UNKNOWN)
    assert {each.verdict for each in run.readings("homing.power_dbm")} == {"not-tested"}
    assert run.status("LAB:homing-carrier") == "not-tested"
    assert run.status("LAB:homing-radiated-power") == "fail"
    assert any("fixture" in text for text in run.events("caveat"))


def test_the_radiated_power_calibrates_what_the_fixture_showed_in_the_cold(tmp_path):
    brief = harness.BRIEF | {"pattern.step_deg": 90}
    truth = {"antenna.homing_gain_dbi": 1, "homing.power_dbm": "14.2@below_c:-10"}
    run = harness.run(tmp_path, ["nightly", "pattern"], "homing", truth, bench=FIXTURE, parameters=brief)
    ambient, lowest, _ = run.readings("pattern.peak_erp_dbm")[:3]
    assert (ambient.verdict, lowest.verdict, lowest.conditions["setpoint_c"]) == ("pass", "fail", -20)
    assert run.with_verdict("fail", "not-tested", "inconclusive") == {"pattern.peak_erp_dbm"}
    assert lowest.uncertainty > ambient.uncertainty


def test_a_leak_near_its_limit_is_not_judged_by_an_assumed_power(tmp_path):
    verdicts = [
        harness.run(tmp_path, "between_bursts", "second-generation", {"406.leak_dbm": leak_dbm}, bench=FIXTURE)
        .readings("406.power_between_dbm")[0]
        .verdict
        for leak_dbm in (-16, -11, -9, -5)
    ]
    assert verdicts == ["pass", "inconclusive", "inconclusive", "fail"]


def test_what_needs_a_port_is_not_tested(tmp_path):
    run = harness.run(tmp_path, ["load_mismatch", "unwanted_emissions", "ais_signal"], "epirb", bench=FIXTURE)
    assert run.states() == ["not-tested", "finished", "finished"]
    assert run.with_verdict("not-tested") == {"homing.spurious_dbm", "ais.spurious_dbm", "ais.power_dbm"}


def test_one_silent_signal_fails_and_a_silent_fixture_is_the_benchs_error(tmp_path):
    one = harness.run(tmp_path, steps.performance_check, "epirb", {"homing.start_s": 1e6}, bench=UNKNOWN)
    assert one.with_verdict("fail") == {"homing.present"}
    assert harness.run(tmp_path, "sweep", "homing", {"homing.start_s": 1e6}, bench=UNKNOWN).states() == ["error"]


def test_a_coupling_far_from_the_bench_files_is_refused(tmp_path):
    run = harness.run(tmp_path, "sweep", "homing", bench=FIXTURE | {"paths": {"fixture": {"losses": ["15 dB"]}}})
    assert "paths.fixture.losses gives 15 dB" in run.run.attempts[0].note


def test_without_battery_data_the_48_h_can_fail_but_not_pass(tmp_path):
    beacon, brief = undeclared(tmp_path, "homing"), {"LAB/battery.life_h": {"min": 1}}
    for truth, status in (({}, "inconclusive"), ({"battery.life_h": 0.5}, "fail")):
        run = harness.run(tmp_path, "battery_life", beacon, truth, bench=UNKNOWN, parameters=brief)
        assert run.status("LAB:battery") == status


def test_a_battery_that_the_campaign_has_run_down_is_changed(tmp_path):
    def long_test(bench):
        steps.switch_on(bench)
        bench.wait(30 * 3600)

    run = harness.run(
        tmp_path, [long_test, "sweep", "stowage"], "homing", bench=FIXTURE, parameters={"stowage.soak_h": 11}
    )
    assert run.events("operator").count("Fit a fresh battery.") == 1


def test_a_screening_needs_the_rough_loss_and_judges_no_power(tmp_path):
    assert harness.run(tmp_path, "screening", "epirb", bench=UNKNOWN).states() == ["not-tested"]
    run = harness.run(tmp_path, "screening", "epirb", bench=FIXTURE)
    assert {each.verdict for each in run.run.readings} == {"pass", "info"}
    assert {each.verdict for each in run.readings("406.power_dbm")} == {"info"}


def test_the_files_say_what_is_missing(tmp_path):
    assert load_setup(SEALED, undeclared(tmp_path, "epirb")).sealed
    with pytest.raises(InputError, match="supply: is missing, and the bench powers the beacon"):
        load_setup("simulated", undeclared(tmp_path, "epirb"))
    with pytest.raises(InputError, match="simulated, simulated:sealed and simulated:batch"):
        load_setup("simulated:seald")
    both = {"simulator": {}, "paths": {"fixture": {}, "conducted": {"losses": ["30 dB"], "uncertainty_db": 0.1}}}
    with pytest.raises(InputError, match="give either conducted"):
        load_setup(harness.write_yaml(tmp_path, both))


def test_a_pattern_by_hand_reads_both_carriers_in_one_turn(tmp_path):
    with harness.opened(tmp_path, "homing", bench={"simulator": {"positioner": "operator"}}) as (campaign, session):
        asked, operator = [], session.bench.connections.positioner.driver._prompter
        session.bench.connections.positioner.driver._prompter = type(
            "Counting", (), {"do": lambda self, *prompt: (asked.append(prompt), operator.do(*prompt))}
        )()
        assert harness.perform(campaign, session, "pattern").verdict == "pass"
    assert len(asked) <= 32
