"""Faults that come only between the temperatures, at low voltage, for a while, late, or between two azimuths."""

import itertools

import pytest

from bench import steps
from bench.api import Durations
from bench.setup.loading import load_setup
from bench.steps.final_emissions import final_emissions_check
from tests.campaigns.trials_406 import FIRST, bare
from tests.support import harness

EVERY_TEN_DEGREES = {name: value for name, value in harness.BRIEF.items() if name != "operating.check_every_c"}
THINNED = {"soak": {"bursts_per_hour": 1}}


def only(key, bad, good, first, second):
    """Settings under which a key has a bad value from one condition until another."""
    return {f"{key}@{first}": bad, f"{key}@{second}": good}


def in_band(key, bad, good, low_c):
    return only(key, bad, good, f"above_c:{low_c}", f"above_c:{low_c + 10}")


def soak(hours):
    def long_test(bench):
        steps.switch_on(bench)
        steps.operate(bench, "Soak", hours, check_at_end=False)

    return long_test


@pytest.mark.parametrize(("cold_c", "hot_c"), [(-20, 55), (-40, 55), (-55, 70), (0, 5)])
def test_no_step_on_the_way_is_ten_degrees(cold_c, hot_c):
    stops_c = Durations(load_setup("simulated", "example:homing")).stops_c(cold_c, hot_c)
    assert all(0 < higher - lower < 10 for lower, higher in itertools.pairwise([cold_c, *stops_c, hot_c]))


def test_faults_between_the_temperatures_fail_a_homing_beacon(tmp_path):
    truth = in_band("homing.depth", 0.5, 0.93, 0) | in_band("homing.sweep_rate_hz", 5, 3, 44.5)
    truth |= in_band("homing.harmonic_dbm", 0, -90, -19.5)
    run = harness.run(tmp_path, "operating_temperature", truth=truth, parameters=EVERY_TEN_DEGREES)
    assert run.with_verdict("fail") >= {"homing.depth", "homing.sweep_rate_hz", "homing.spurious_dbm"}


def test_a_fault_between_the_temperatures_fails_a_dsc_beacon(tmp_path):
    truth = in_band("dsc.power_dbm", 15, 27, 30)
    run = harness.run(tmp_path, "operating_temperature", "vhf-dsc", truth, parameters=EVERY_TEN_DEGREES)
    assert run.status("M.693-1:1-temperature") == "fail"


def test_every_signal_is_checked_on_the_gradient(tmp_path):
    truth = in_band("homing.depth", 0.5, 0.93, 0) | in_band("ais.offset_hz", 3000, 0, 0)
    truth |= in_band("light.effective_cd", 0.1, 1.2, 0) | in_band("406.spur_db", -15, -90, 0)
    quick = {"gradient.rate_c_per_h": 40, "gradient.hold_h": 0.01, "gradient.first_hold_h": 0.01, "operating.hot_c": 25}
    quick["ais.spurious_bands_hz"] = [[130e6, 131e6]]
    run = harness.run(tmp_path, "gradient", "epirb", truth, parameters=EVERY_TEN_DEGREES | quick)
    assert run.with_verdict("fail") >= {"homing.depth", "ais.frequency_hz", "light.effective_cd", "406.mask_margin_db"}


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_band_that_lies_wholly_beside_another_carrier_is_not_passed_for_ais(tmp_path):
    run = harness.run(tmp_path, "ais_signal", "epirb", parameters={"ais.spurious_bands_hz": [[406.0e6, 406.1e6]]})
    assert [(each.value, each.verdict) for each in run.readings("ais.spurious_dbm")] == [(None, "not-tested")]


@pytest.mark.parametrize("temperature", ["ambient_c", "operating.cold_c", "operating.hot_c"])
def test_a_reset_loop_at_low_voltage_fails(tmp_path, temperature):
    from procedures.test_50_operating_temperature import operate_at

    truth = {"homing.dropout_s": "25@below_v:8", "homing.dropout_every_s": 100}
    run = harness.run(tmp_path, harness.part(operate_at, temperature), truth=truth, parameters=harness.BRIEF)
    failures = [each for each in run.run.readings if each.verdict == "fail"]
    assert failures
    assert {each.conditions["supply_v"] for each in failures} == {7.65}


@pytest.mark.parametrize(
    "truth",
    [
        only("homing.harmonic_dbm", 0, -90, "below_v:8", "below_c:40"),
        {"homing.harmonic_dbm@below_c:-10": 0, "homing.harmonic_dbm@below_v:9.5": -90},
    ],
    ids=["hot and low", "cold and high"],
)
def test_emissions_are_measured_in_every_corner(tmp_path, truth):
    run = harness.run(tmp_path, "operating_temperature", truth=truth, parameters=harness.BRIEF)
    assert run.with_verdict("fail") == {"homing.spurious_dbm"}


@pytest.mark.parametrize(
    ("beacon", "bench"),
    [
        ("homing", {}),
        ("homing", {"simulator": {"analyzer": "siglent-ssa3000x"}}),
        (bare(FIRST), THINNED),
    ],
    ids=["homer alone", "swept", "between bursts"],
)
def test_a_quarter_of_an_hour_of_bad_modulation_fails_a_long_test(tmp_path, beacon, bench):
    declared = beacon if isinstance(beacon, str) else harness.write_yaml(tmp_path, beacon)
    truth = only("homing.depth", 0.5, 0.93, "after_h:0.26", "after_h:0.51")
    run = harness.run(tmp_path, soak(0.7), declared, truth, bench=bench)
    assert "homing.depth" in run.with_verdict("fail")
    longest = [
        each.value for each in run.readings("soak.longest_unmeasured_s") if each.conditions["signal"] == "homing"
    ]
    assert 600 < longest[0] <= 900


def test_the_modulation_is_measured_in_time_between_dsc_bursts_that_are_far_apart(tmp_path):
    both = {"maker": "A", "model": "B", "serial": "1", "homing": {}, "dsc": {"mmsi": "232001234"}}
    both["supply"] = {"nominal_v": 9, "low_v": 8, "high_v": 10, "limit_a": 2}
    slow = {"dsc.interval_s": 1500, "soak.visit_every_s": 3000}
    run = harness.run(tmp_path, soak(1), harness.write_yaml(tmp_path, both), {"dsc.interval_s": 1500}, parameters=slow)
    longest = {each.conditions["signal"]: each.value for each in run.readings("soak.longest_unmeasured_s")}
    assert longest["homing"] <= 900 < longest["dsc"]


@pytest.mark.parametrize("at_s", [470, 492, 518])
def test_one_silence_of_twenty_seconds_fails_a_homing_beacon(tmp_path, at_s):
    run = harness.run(tmp_path, soak(0.2), truth={"homing.dropout_s": 20, "homing.dropout_every_s": at_s})
    assert run.with_verdict("fail") & {"homing.off_time_s", "homing.present"}


def test_each_ais_packet_that_is_heard_in_a_long_test_is_judged_in_full(tmp_path):
    run = harness.run(tmp_path, soak(0.25), "epirb", {"ais.bad_fcs": "yes@after_h:0.1"}, bench=THINNED)
    assert "ais.fcs_valid" in run.with_verdict("fail")


def test_late_spurs_fail_the_battery_test(tmp_path):
    truth = {"homing.spur_db": "-10@after_h:5", "homing.spur_offset_hz": 60000, "homing.harmonic_dbm": "0@after_h:5"}
    shortened = harness.BRIEF | {"LAB/battery.life_h": {"min": 5.1}}
    run = harness.run(tmp_path, "battery_life", truth=truth, parameters=shortened)
    assert run.with_verdict("fail") == {"homing.mask_margin_db", "homing.spurious_dbm"}
    assert run.status("LAB:battery") == "fail"


@pytest.mark.parametrize("battery_may_end", [True, False])
@pytest.mark.parametrize(("beacon", "ends_h"), [("homing", 0.02), ("epirb", 0.15)])
def test_a_beacon_that_stops_in_the_last_sweep_fails_unless_it_has_lasted(tmp_path, beacon, ends_h, battery_may_end):
    def last_sweep(bench):
        steps.switch_on(bench)
        final_emissions_check(bench, battery_may_end=battery_may_end)

    run = harness.run(tmp_path, last_sweep, beacon, {"beacon.fails_above_c": f"0@after_h:{ends_h}"})
    assert not run.with_verdict("inconclusive")
    assert bool(run.with_verdict("fail")) != battery_may_end
    assert any("ran out before the sweep" in text for text in run.events("caveat")) == battery_may_end


@pytest.mark.parametrize(("null_deg", "width_deg"), [(45, 2), (45, 3.5), (133, 2), (356, 2.5)])
def test_a_null_between_two_stops_is_found(tmp_path, null_deg, width_deg):
    truth = {"antenna.null_db": 30, "antenna.null_deg": null_deg, "antenna.null_width_deg": width_deg}
    run = harness.run(tmp_path, "pattern", truth=truth)
    assert run.status("M.690-3:a") == "fail"
    assert run.value("pattern.variation_db") > 25
