"""The pre-discharge, the declared lifetime, and declarations that cannot be true."""

import pytest

from bench.api import pre_discharge
from bench.measure.current import mean_over_whole_periods
from bench.setup.beacon_file import BeaconFile
from bench.steps.battery import work_out
from limits.errors import InputError
from limits.parsing.yaml_file import validate
from tests.campaigns.trials_406 import bare, example
from tests.support import harness

WORKED_EXAMPLE = {
    "capacity_mah": 3400,
    "operating_a": "55 mA",
    "shelf_years": 2.5,
    "replacement_years": 12.5,
    "self_discharge_per_year": "0.84 %",
    "self_tests": {"per_year": 12, "current_a": "40.75 mA", "duration_s": 16.5},
    "gnss_self_tests": {"count": 12, "current_a": "11.5 mA", "duration_s": 315.5},
    "standby_a": "0.00002 mA",
    "other_mah": 14.4,
}
"""One maker's published calculation for C/S T.007."""


def changed(name, **blocks):
    declared = example(name)
    return declared | {key: declared[key] | new if isinstance(new, dict) else new for key, new in blocks.items()}


def read(declared):
    return validate(declared, BeaconFile, "beacon.yaml")


def test_the_worked_example():
    losses = {each.id: each.charge_mah for each in read(example("epirb", battery=WORKED_EXAMPLE)).battery.losses()}
    assert losses == pytest.approx(
        {
            "battery.self_discharge_mah": 404.10,
            "battery.self_tests_mah": 28.016,
            "battery.gnss_self_tests_mah": 12.09,
            "battery.standby_mah": 2.19,
            "battery.other_losses_mah": 14.4,
            "battery.pre_discharge_mah": 488.30,
        },
        abs=0.006,
    )


def test_the_second_generation_has_the_factor_on_the_other_losses_too():
    battery = read(example("second-generation", battery=WORKED_EXAMPLE)).battery
    assert battery.loss_mah == pytest.approx(488.30 + 0.65 * 14.4, abs=0.006)


def test_totals_without_a_factor_get_that_of_cospas_sarsat():
    assert read(example("epirb")).battery.pre_discharge_h == pytest.approx((160 + 1.65 * 60) / 55)


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ({"battery": {"operating_a": 40}}, "operating_a is 40 A"),
        ({"battery": {"operating_a": "40 uA"}}, "operating_a is 4e-05 A"),
        ({"battery": {"operating_a": 0.9}, "supply": {"limit_a": 0.8}}, "would trip the supply"),
        ({"battery": {"capacity_mah": 3.3}}, "capacity_mah is 3.3 mAh"),
        ({"battery": {"self_discharge_mah": 3300}}, "leaves nothing"),
        ({"battery": {"loss_factor": 165}}, "loss_factor is 165"),
        ({"battery": {"standby_a": "1 uA", "replacement_years": 5}}, "either standby_mah or standby_a"),
        ({"battery": {"standby_a": "1 uA", "standby_mah": None}}, "needs replacement_years"),
        (
            {"battery": {"self_discharge_mah": None, "self_discharge_per_year": 0.84, "replacement_years": 5}},
            "self_discharge_per_year is 84 %",
        ),
        ({"supply": {"limit_a": 2000}}, "limit_a is 2000 A"),
        ({"supply": {"limit_a": "200 mA"}}, "more than the supply can give"),
        ({"supply": {"high_v": 29.9}}, "high_v is 29.9 V"),
        ({"supply": {"low_v": 0.765}}, "low_v is 0.765 V"),
        ({"supply": {"low_v": 76, "nominal_v": 90, "high_v": 99}}, "nominal_v is 90 V"),
        ({"homing": {"power_dbm": 50}}, "homing: power_dbm is 50 dBm"),
        ({"homing": {"carriers_hz": ["121.5 MHz", "121.5 MHz"]}}, "twice"),
        ({"satellite": {"power_dbm": 5}}, "satellite: power_dbm is 5 dBm"),
        ({"ais": {"power_dbm": 1}}, "ais: power_dbm is 1 dBm"),
        ({"satellite": {"operational_hex_ids": ["1D1C2468ACFFBFF"]}}, "is of a test protocol"),
        ({"satellite": {"return_link": "two-way"}}, "only the second generation"),
        ({"satellite": {"oscillator": {"ageing": 2}}}, "ageing is 2e\\+06 ppm"),
        ({"satellite": {"oscillator": {"ageing": "2 ppm"}}}, "oscillator.residual_limit is missing"),
        ({"lifetime_h": 4}, "lifetime_h is 4 h"),
        ({"lifetime_h": 96}, "more charge than the battery holds"),
    ],
)
def test_a_declaration_that_cannot_be_true_is_refused(blocks, words):
    with pytest.raises(InputError, match=words):
        read(changed("epirb", **blocks))


def discharged(tmp_path, name, operating_a, **options):
    beacon = harness.write_yaml(tmp_path, changed(name, battery={"operating_a": operating_a}))
    return harness.run(tmp_path, pre_discharge, beacon, **options)


@pytest.mark.parametrize(
    ("declared_a", "used_a", "remarked"),
    [(0.058, 0.04, True), (0.042, 0.04, False), (0.038, 0.038, False), (0.028, 0.028, True)],
)
def test_the_measured_current_times_the_pre_discharge_and_a_higher_declared_one_never_does(
    tmp_path, battery_spans_s, declared_a, used_a, remarked
):
    run = discharged(tmp_path, "homing", declared_a)
    (drawn,), ((on_s, off_s),) = run.readings("battery.pre_discharge_h"), battery_spans_s
    assert drawn.value == pytest.approx(160 / (1000 * used_a), rel=0.01)
    assert off_s - on_s == pytest.approx(3600 * drawn.value, abs=30)
    assert any("is declared" in text for text in run.events("caveat")) == remarked


@pytest.mark.parametrize("declared_a", [0.026, 0.062])
def test_a_current_far_from_the_declared_one_is_a_bench_error_and_costs_no_battery(
    tmp_path, battery_spans_s, declared_a
):
    run = discharged(tmp_path, "homing", declared_a)
    assert run.states() == ["error"]
    assert f"but {1000 * declared_a:g} mA is declared" in run.run.attempts[-1].note
    assert battery_spans_s == []


def test_the_second_generations_first_half_hour_is_not_taken_for_its_current(tmp_path):
    run = harness.run(tmp_path, "battery_projection", "second-generation")
    assert run.value("battery.mean_current_a") == pytest.approx(0.04 + 1.56 / 120 + 0.0016, rel=0.04)


def test_one_burst_more_or_less_does_not_move_the_mean():
    period = [2.0] + [0.04] * 99
    for currents_a in (period[50:] + 3 * period + period[:2], period[2:] + 3 * period):
        assert mean_over_whole_periods(currents_a) == pytest.approx(0.0596)


def test_without_a_supply_a_current_that_the_battery_could_not_give_is_not_used(tmp_path):
    run = discharged(tmp_path, "homing", 0.4, bench={"simulator": {"supply": "none"}})
    assert run.states() == ["not-tested"]
    assert "would empty the battery in 6.0 h" in run.run.attempts[0].note


@pytest.mark.parametrize(("life_h", "status"), [(2.9, "fail"), (3.1, "pass")])
def test_the_battery_test_runs_for_a_longer_declared_lifetime(tmp_path, monkeypatch, life_h, status):
    """With the standard shortened to 2 h, and a declaration to match that would otherwise be refused."""
    monkeypatch.setattr("bench.setup.beacon_file.LIFETIME_RANGE_H", (1, 500))
    beacon = harness.write_yaml(tmp_path, bare(example("epirb", lifetime_h=3)))
    short = harness.BRIEF | {"battery.wait_h": 1.2, "MSC.471/battery.life_h": {"min": 2}, "soak.visit_every_s": 1e5}
    thinned = {"soak": {"bursts_per_hour": 1}}
    run = harness.run(tmp_path, "battery_life", beacon, {"battery.life_h": life_h}, parameters=short, bench=thinned)
    assert run.verdicts("MSC.471/battery.life_h") == {"pass"}
    assert run.verdicts("MSC.471/battery.beyond_declared_h") == {run.status("MSC.471:A2.4")} == {status}


@pytest.mark.parametrize(("factor", "verdict"), [(1.65, "pass"), (1.64, "inconclusive")])
def test_the_second_generation_cannot_pass_with_a_smaller_factor(tmp_path, factor, verdict):
    beacon = harness.write_yaml(tmp_path, changed("second-generation", battery={"loss_factor": factor}))
    run = harness.run(tmp_path, work_out, beacon, bench={"simulator": {"supply": "none"}})
    assert run.verdicts("T.018/battery.loss_factor") == {verdict}
