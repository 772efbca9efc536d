import pytest

from bench import steps
from bench.measure import homing
from bench.steps.between_bursts import HOMER_TRIES
from tests.support import harness


def checks(count):
    def repeated_checks(bench):
        homing.started(bench)
        for _ in range(count):
            steps.performance_check(bench)
            bench.wait(1.3)

    return repeated_checks


def test_a_capture_without_a_whole_keying_cycle_is_kept_and_made_again(tmp_path):
    run = harness.run(tmp_path, checks(4), truth={"homing.on_s": 4, "homing.off_s": 1.9})
    assert len(run.readings("homing.depth")) > 2 * 4
    assert [round(each.value, 2) for each in run.readings("homing.transmit_duty")] == [0.68] * 2 * 4
    assert not run.with_verdict("inconclusive")


def test_a_cycle_that_no_capture_holds_is_never_passed(tmp_path):
    run = harness.run(tmp_path, checks(1), truth={"homing.on_s": 8.1, "homing.off_s": 0.4})
    assert len(run.readings("homing.depth")) == 2 * HOMER_TRIES
    assert [(each.value, each.withheld) for each in run.readings("homing.transmit_duty")] == [
        (None, "inconclusive")
    ] * 2


def test_a_silence_that_outlasts_the_capture_is_not_hidden_by_another(tmp_path):
    def check_as_it_drops_out(bench):
        homing.started(bench)
        bench.wait(398 - bench.beacon.age_s())
        steps.performance_check(bench)

    at_once = {
        "analyzer.mode_switch_s": 0,
        "analyzer.arm_lag_s": 0,
    }  # So that the silence meets the end of the capture.
    run = harness.run(tmp_path, check_as_it_drops_out, truth={"homing.on_s": 400, "homing.off_s": 5.5} | at_once)
    assert run.readings("homing.transmit_duty")[0].withheld == "inconclusive"


FIX = ("406.position_encoded", "ais.position_encoded")


def fix_verdicts(run):
    return [[each.verdict for each in run.readings(name)] for name in FIX]


def two_checks(bench):
    steps.performance_check(bench)
    assert bench.beacon.state.gnss_on_s is None
    bench.wait(3 * 3600)  # Past the track's end, and within the time for which a position is held.
    bench.beacon.activation.stop_tracking()
    steps.performance_check(bench)


@pytest.mark.parametrize("beacon", ["epirb", "second-generation"])
def test_each_check_has_a_fix_of_its_own(tmp_path, beacon):
    good = harness.run(tmp_path, two_checks, beacon)
    assert fix_verdicts(good) == [["pass", "pass"]] * 2
    assert not good.with_verdict("fail", "inconclusive", "not-tested")
    dies = harness.run(tmp_path, two_checks, beacon, {"gnss.dead": "yes@after_h:1"})
    assert fix_verdicts(dies) == [["pass", "fail"]] * 2


def test_a_held_position_is_no_fix(tmp_path):
    run = harness.run(tmp_path, two_checks, "epirb", {"gnss.reacquire_s": 1e5})
    assert fix_verdicts(run)[1] == ["pass", "fail"]


def test_a_receiver_that_rests_for_minutes_is_waited_for(tmp_path):
    run = harness.run(tmp_path, two_checks, "epirb", {"gnss.reacquire_s": 890})
    assert fix_verdicts(run) == [["pass", "pass"]] * 2


def test_a_wrong_position_fails_on_both_signals(tmp_path):
    run = harness.run(tmp_path, steps.performance_check, "epirb", {"gnss.error_m": 700})
    assert run.with_verdict("fail") >= {"406.position_error_m", "ais.position_error_m"}


NO_CHANNEL = {"instruments": {"supply": {"channels": {"gnss": None}}}}
SURVEYED = {"gnss": {"latitude_deg": 50, "longitude_deg": -5}}


def short_track(folder):
    (folder / "short.csv").write_text("Elapsed (s),Latitude,Longitude\n0,50,-5\n100,50.001,-5\n", encoding="utf-8")
    return {"gnss": {"track": str(folder / "short.csv")}}


@pytest.mark.parametrize(
    ("bench", "why"),
    [
        (lambda folder: {"gnss": None}, "no surveyed point or track"),
        (lambda folder: NO_CHANNEL, "no supply channel"),
        (lambda folder: NO_CHANNEL | SURVEYED, "sent no position"),
        (short_track, "track is shorter"),
    ],
)
def test_without_a_gnss_signal_the_fix_is_not_shown_and_nobody_is_asked(tmp_path, bench, why):
    run = harness.run(tmp_path, "stowage", "epirb", bench=bench(tmp_path), parameters=harness.BRIEF)
    assert fix_verdicts(run) == [["not-tested"] * 2] * 2
    assert run.status("MSC.471:A2.5.4") == "not-tested"
    assert any(why in text for text in run.events("caveat"))
    assert not any("GNSS" in text for text in run.events("operator"))


def test_a_signal_that_is_left_on_at_a_surveyed_point_serves(tmp_path):
    def under_the_sky(bench):
        bench.operator.do("gnss", "on", "")
        steps.performance_check(bench)

    assert fix_verdicts(harness.run(tmp_path, under_the_sky, "epirb", bench=NO_CHANNEL | SURVEYED)) == [["pass"]] * 2
