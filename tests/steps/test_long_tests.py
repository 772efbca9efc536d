"""What a long test must see between its checks: every period, the homer's keying, and a homer that starts late."""

import pytest

from bench import steps
from bench.api import homing_carriers, measure_keying
from bench.measure.homing import LATEST_START_S
from bench.steps.watching import LONG_TEST_S
from tests.campaigns.trials_406 import FIRST, SECOND, bare
from tests.support import harness

NO_SCOPE = {"simulator": {"oscilloscope": "none"}}
SWEPT = {"simulator": {"analyzer": "siglent-ssa3000x"}}
SWEPT_ALONE = {"simulator": SWEPT["simulator"] | NO_SCOPE["simulator"]}
LONG_H = LONG_TEST_S / 3600 + 0.01


def soak(folder, beacon, truth=(), hours=LONG_H, first=lambda bench: None, **options):
    def long_test(bench):
        first(bench)
        steps.switch_on(bench)
        steps.operate(bench, "Soak", hours, check_at_end=False)

    options.setdefault("bench", {})
    options["bench"] = {"soak": {"bursts_per_hour": 1}} | options["bench"]
    declared = beacon if isinstance(beacon, str) else harness.write_yaml(folder, beacon)
    run = harness.run(folder, long_test, declared, truth, **options)
    assert run.states() == ["finished"]
    return run


def not_passed(run):
    return run.with_verdict("fail", "inconclusive", "error", "not-tested")


@pytest.mark.parametrize(
    ("beacon", "key", "inside", "outside", "shown_by"),
    [
        (FIRST, "period_min_s", 47.6, 47.35, "406.period_s"),
        (FIRST, "period_max_s", 52.4, 52.65, "406.period_s"),
        (FIRST, "first_burst_s", 47.7, 47.3, "406.first_burst_s"),
        (SECOND, "early_period_s", 4.96, 5.04, "406.period_s"),
        (SECOND, "first_burst_s", 7.9, 8.1, "406.first_burst_s"),
    ],
)
def test_periods_are_judged_by_the_standards_own_figures(tmp_path, beacon, key, inside, outside, shown_by):
    hours = 0.28 if key.startswith("period") else 0.01
    good, bad = (soak(tmp_path, bare(beacon), {f"406.{key}": value}, hours) for value in (inside, outside))
    assert good.readings(shown_by)
    assert not not_passed(good)
    assert bad.with_verdict("fail") == {shown_by}


def test_a_beacon_near_its_limits_is_timed_more_finely(tmp_path):
    run = soak(tmp_path, bare(FIRST), {"406.period_min_s": 47.53, "406.period_max_s": 47.53}, 0.2)
    assert min(each.uncertainty for each in run.readings("406.period_s")) < 0.04


def test_a_period_that_is_too_short_by_far_fails(tmp_path):
    run = soak(tmp_path, bare(FIRST), {"406.period_min_s": 44}, 0.3)
    assert "406.period_s" in run.with_verdict("fail")


def test_a_coarse_period_is_inconclusive(tmp_path):
    run = soak(tmp_path, bare(FIRST), {"analyzer.query_s": 0.15}, 0.1)
    assert {each.verdict for each in run.readings("406.period_s")} == {"inconclusive"}


def test_periods_that_stop_being_random_fail(tmp_path):
    run = soak(tmp_path, bare(FIRST), {"406.period_spread": "0.1@after_h:0.5"}, 1.1)
    assert {each.verdict for each in run.readings("406.period_deviation_s")} == {"pass", "fail"}


@pytest.mark.parametrize(
    ("beacon", "bench"),
    [(FIRST, NO_SCOPE), (SECOND, {}), ("homing", {}), (FIRST, SWEPT), ("homing", SWEPT_ALONE)],
    ids=["no oscilloscope", "second generation", "no bursts", "swept", "swept alone"],
)
def test_the_homer_is_watched_for_half_the_time_and_a_drop_out_fails(tmp_path, beacon, bench):
    good = soak(tmp_path, beacon, bench=bench)
    # With no bursts to wait for, an I/Q analyzer watches nearly all the time.
    least_share, most_share = (0.95, 1) if beacon == "homing" and bench != SWEPT_ALONE else (0.5, 0.8)
    assert least_share <= good.value("soak.homer_share") < most_share
    assert max(each.value for each in good.readings("homing.off_time_s")) < 1
    assert not not_passed(good)
    bad = soak(tmp_path, beacon, {"homing.dropout_s": 4, "homing.dropout_every_s": 130}, 0.2, bench=bench)
    assert max(each.value for each in bad.readings("homing.off_time_s")) > 2
    assert ("homing.off_time_s" in bad.with_verdict("fail")) == (beacon != "homing")  # Only MSC.471 limits it.


def test_a_silence_of_4_s_every_17_min_fails_a_test_of_two_hours(tmp_path):
    run = soak(tmp_path, bare(FIRST), {"homing.dropout_s": 4}, 2)
    assert "homing.off_time_s" in run.with_verdict("fail")
    assert max(each.stat().st_size for each in tmp_path.glob("run-*/captures/*")) < 1.5e6


def test_a_silence_that_outlasts_a_whole_watch_fails(tmp_path):
    run = soak(tmp_path, "homing", {"homing.dropout_s": 100, "homing.dropout_every_s": 290}, 0.15)
    assert run.with_verdict("fail")


def test_too_small_a_share_is_no_pass(tmp_path):
    run = soak(tmp_path, bare(FIRST), parameters={"LAB/soak.homer_share": {"min": 0.95}})
    assert [each.verdict for each in run.readings("soak.homer_share")] == ["inconclusive"]


def test_a_carrier_that_drifts_is_followed_and_not_taken_for_silent(tmp_path):
    truth = {"homing.offset_hz": 5000, "homing.warm_up_hz": 0}
    run = soak(tmp_path, FIRST, truth, first=lambda bench: bench.operator.do("hold", -80, ""))
    assert not run.with_verdict("fail") & {"homing.off_time_s", "homing.on_time_s", "homing.present"}
    assert run.value("soak.homer_share") >= 0.5


def test_an_ais_packet_beside_an_off_period_does_not_make_it_too_long(tmp_path):
    assert not not_passed(soak(tmp_path, FIRST, {"homing.off_s": 1.115, "homing.pause_s": 2}))


def keying(bench):
    measure_keying(bench, homing_carriers(bench)[0])


@pytest.mark.parametrize(
    ("bench", "good", "bad"),
    [({}, "pass", "fail"), (NO_SCOPE, "pass", "fail"), (SWEPT, "pass", "fail"), (SWEPT_ALONE, *["inconclusive"] * 2)],
)
def test_a_gap_is_a_pause_only_if_a_burst_was_sent_in_it(tmp_path, bench, good, bad):
    pausing = {"homing.off_s": 0, "homing.pause_s": 1.9}
    dropping = {"homing.off_s": 0, "homing.pause_s": 0, "homing.dropout_s": 1.9, "homing.dropout_every_s": 37}
    for truth, expected in ((pausing, good), (dropping, bad)):
        verdicts = harness.run(tmp_path, keying, "epirb", truth, bench=bench).readings("homing.off_time_s")
        assert {each.verdict for each in verdicts} - {"pass"} == {expected} - {"pass"}


@pytest.mark.parametrize("bench", [{}, SWEPT], ids=["I/Q", "swept"])
@pytest.mark.parametrize("start_s", [55, LATEST_START_S - 1])
def test_a_late_homer_is_waited_for_and_no_longer(tmp_path, bench, start_s):
    def heard_after(bench):
        homing_carriers(bench)
        assert start_s < bench.beacon.age_s() < start_s + 5

    run = harness.run(tmp_path, [heard_after, "carrier"], "epirb", {"homing.start_s": start_s}, bench=bench)
    assert run.run.attempts[0].note == "it recorded nothing."
    assert run.status("LAB:homing-carrier") == "pass"


def test_a_late_homer_passes_the_level_check_the_timing_and_the_performance_check(tmp_path):
    brief = {"timing.records": 1, "timing.record_s": 400}
    names = ["carrier", "timing", steps.performance_check]
    run = harness.run(tmp_path, names, "epirb", {"homing.start_s": 280}, parameters=brief)
    assert run.states() == ["finished"] * 3
    assert "121.5 MHz" in run.events("level")[0]
    assert not not_passed(run)


def test_a_homer_that_is_later_than_any_standard_allows_is_silent(tmp_path):
    run = harness.run(tmp_path, steps.performance_check, "epirb", {"homing.start_s": 400})
    assert run.with_verdict("fail") == {"homing.present"}
