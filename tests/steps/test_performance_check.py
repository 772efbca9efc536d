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
    run = harness.run(tmp_path, checks(1), truth={"homing.on_s": 7.7, "homing.off_s": 0.4})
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
