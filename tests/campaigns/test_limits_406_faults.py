"""Gross faults of a 406 MHz beacon, and the ranges that are tables rather than limits."""

import pytest

from bench import steps
from tests.campaigns.cases_406 import without_gnss_self_test
from tests.campaigns.trials_406 import FIRST, MOSTLY_TIMED, PLB_ID, SECOND, Trial, bare, keys, one_burst
from tests.support.harness import BRIEF

BEACONS = {"first": FIRST, "second": SECOND}
SHORTEST_SERIES = {
    "first": {"406.period_count": 2, "406.period_repeats": 0, "406.warm_up_s": 0, "406.stability_bursts": 3},
    "second": MOSTLY_TIMED | {"406.schedule": [[5, 4.8, 5], [0, 25, 35]], "406.period_count": 2, "homing.start_s": 45},
}
OTHER_ID = {"first": PLB_ID, "second": "9D14BB844D3937503B484D2"}
# Each fault's settings, and the measurement that must show it.
GROSS = {
    "silent": (keys(power_dbm=-100), "406.present"),
    "stuck": (keys(stuck="yes"), "406.burst_s"),
    "period 20 s": (keys(period_min_s=20, period_max_s=20), "period_s"),
    "period 120 s": (keys(period_min_s=120, period_max_s=120), ("period_s", "406.present")),
    "cut short": (keys(burst_s=0.3), "406.burst_s"),
    "20 kHz off": (keys(offset_hz=20e3), "406.frequency_hz"),
    "15 dB high": (keys(power_dbm=52), "406.power_dbm"),
    "15 dB low": (keys(power_dbm=22), "406.power_dbm"),
    "wrong identity": (None, "406.hex_id"),
}

each_generation = pytest.mark.parametrize("generation", BEACONS)


def check(bench):
    steps.performance_check(bench)


@each_generation
@pytest.mark.parametrize("procedure", ["satellite_signal", check], ids=["signal", "check"])
@pytest.mark.parametrize("fault", GROSS)
def test_a_gross_fault_never_passes(generation, procedure, fault):
    truth, shown_by = GROSS[fault]
    beacon = bare(BEACONS[generation])
    parameters = SHORTEST_SERIES[generation] | {"406.poll_s": 0.05}
    outcome = Trial(beacon, procedure, truth or keys(hex_id=OTHER_ID[generation]), parameters).outcome
    verdict = "inconclusive" if (generation, shown_by) == ("second", "406.power_dbm") else "fail"
    assert any(name.endswith(shown_by) for name in outcome.with_verdict(verdict))
    assert outcome.states()[-1] in ("finished", "void")


def test_a_check_hears_the_extra_burst_of_a_beacon_at_half_the_period():
    outcome = Trial(FIRST, check, keys(period_min_s=25, period_max_s=25)).outcome
    assert outcome.with_verdict("fail") == {"406.period_s"}


@each_generation
@pytest.mark.parametrize(
    ("procedure", "truth", "failing", "clauses"),
    [
        ("self_test", keys(self_test_bursts=0), "self_test.bursts", ("T.001:4.5.4", "T.018:4.5.4")),
        ("load_mismatch", {"beacon.load_damage": "yes"}, "406.present", ("T.001:2.3.7", "T.018:2.3.4")),
        ("load_mismatch", {"beacon.load_pull_hz": 1250}, "406.frequency_hz", ("T.001:2.3.7", "T.018:2.3.4")),
        ("satellite_identity", {"beacon.volatile": "yes"}, "406.hex_id_retained", ("MSC.471:B2",) * 2),
    ],
)
def test_a_fault_fails_the_procedure_that_looks_for_it(generation, procedure, truth, failing, clauses):
    outcome = Trial(without_gnss_self_test(BEACONS[generation]), procedure, truth).outcome
    assert outcome.with_verdict("fail") == {failing}
    assert outcome.status(clauses[generation == "second"]) == "fail"


@pytest.mark.parametrize("procedure", ["satellite_identity", "self_test", "gnss"])
def test_a_message_cut_before_its_identity_ends_fails(procedure):
    outcome = Trial(FIRST, procedure, keys(burst_s=0.3)).outcome
    assert {"406.bch_valid", "406.present"} <= outcome.with_verdict("fail")


def test_a_self_test_whose_position_is_only_partly_the_default_fails():
    outcome = Trial(without_gnss_self_test(FIRST), "self_test", keys(bad_bit=122)).outcome
    assert outcome.with_verdict("fail") == {"self_test.bch_valid", "self_test.default_position"}


def test_a_spur_does_not_hide_a_slow_power_rise():
    trial = Trial(FIRST, one_burst, keys(power_rise_s=5.1e-3, spur_db=-36))
    assert trial.broken() == {"T.001/406.power_rise_s"}


def test_a_slope_between_the_two_limits_passes_on_a_ramp_only():
    ramp = {"operating.cold_c": 21, "operating.hot_c": 23, "gradient.first_hold_h": 0.1, "gradient.hold_h": 0.02}
    parameters = BRIEF | ramp | {"406.warm_up_s": 0, "406.stability_bursts": 4, "soak.visit_every_s": 1e5}
    truth = keys(slope_per_min=1.5e-9, residual=0, drift_per_c=0)
    outcome = Trial(bare(FIRST), "gradient", truth, parameters).outcome
    assert outcome.verdicts("T.001/406.slope_per_min@steady") == {"fail"}
    assert outcome.verdicts("T.001/406.slope_per_min@changing") == {"pass"}
    assert outcome.status("T.001:4.2.2") == "fail"


@pytest.mark.parametrize(("offset_hz", "ceiling_db"), [(-6500, -20), (11500, -30), (-23500, -35), (60000, -40)])
def test_each_step_of_the_first_generation_mask_holds(offset_hz, ceiling_db):
    outcome = Trial(FIRST, one_burst, keys(spur_db=ceiling_db + 0.3, spur_offset_hz=offset_hz)).outcome
    assert -1.5 < outcome.value("406.mask_margin_db") < 0
    assert outcome.status("T.001:2.3.4") == "fail"


@pytest.mark.parametrize(
    ("gain_dbi", "power_dbm", "broken"),
    [
        (-2.4, 36, set()),
        (3.4, 38.5, set()),
        (-3.6, 37, {"406.gain_share"}),
        (4.6, 37, {"406.gain_share"}),
        (-2, 33.4, {"406.eirp_share"}),
        (3, 40.6, {"406.eirp_share"}),
    ],
)
def test_both_ends_of_the_gain_and_eirp_ranges_hold(gain_dbi, power_dbm, broken):
    """The gain is 0.1 dB above and below the figure at alternate stops: enough to show that the table turns."""
    truth = {"antenna.gain_dbi": gain_dbi, "antenna.ripple_db": 0.2, "406.power_dbm": power_dbm}
    outcome = Trial(FIRST, "satellite_eirp", truth, {"pattern.burst_step_deg": 90}).outcome
    assert outcome.with_verdict("fail") == broken
    assert outcome.value("406.gain_share") + outcome.value("406.eirp_share") == 2 - len(broken)
