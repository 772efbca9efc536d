"""A loose cable is the bench's error, and a beacon that is silent or weak is still the beacon's."""

import pytest

from bench import steps
from tests.campaigns.trials_406 import FIRST, bare
from tests.support import harness

NO_SCOPE = {"simulator": {"oscilloscope": "none"}}
ON_BATTERY = {"power": "battery"}


def soak(bench):
    steps.switch_on(bench)
    steps.operate(bench, "Soak", 0.25, check_at_end=False)


def run(folder, beacon, truth, bench=()):
    declared = harness.write_yaml(folder, bare(FIRST)) if beacon == "406" else beacon
    return harness.run(folder, soak, declared, truth, bench={"soak": {"bursts_per_hour": 1}} | dict(bench))


@pytest.mark.parametrize(
    ("beacon", "bench", "shown_by"),
    [
        ("406", {}, "the oscilloscope shows the beacon"),
        ("406", ON_BATTERY, "the oscilloscope shows the beacon"),
        ("406", NO_SCOPE, "draws bursts of"),
        ("406", NO_SCOPE | ON_BATTERY, "too faintly"),
        ("homing", {}, "the oscilloscope shows the beacon"),
        ("homing", NO_SCOPE, "draws its usual 40 mA"),
        ("vhf-dsc", {}, "draws bursts of"),
        ("vhf-dsc", ON_BATTERY, "too faintly"),
    ],
)
def test_a_loose_cable_is_a_bench_error(tmp_path, beacon, bench, shown_by):
    outcome = run(tmp_path, beacon, {"fault.loose_cable": 500}, bench)
    (attempt,) = outcome.run.attempts
    assert attempt.state == "error"
    assert shown_by in attempt.note
    assert "check the cables" in attempt.note
    assert not outcome.with_verdict("fail")
    assert outcome.with_verdict("inconclusive"), "what was measured stays in the record"


@pytest.mark.parametrize("loose_s", range(400, 460, 13))
def test_a_cable_that_lets_go_inside_a_capture_fails_no_keying(tmp_path, loose_s):
    outcome = run(tmp_path, "406", {"fault.loose_cable": loose_s})
    assert outcome.states() == ["error"]
    assert not outcome.with_verdict("fail")


@pytest.mark.parametrize("bench", [{}, NO_SCOPE, ON_BATTERY], ids=["whole", "no oscilloscope", "battery"])
@pytest.mark.parametrize("beacon", ["406", "homing", "vhf-dsc"])
def test_a_beacon_that_stops_fails(tmp_path, beacon, bench):
    outcome = run(tmp_path, beacon, {"beacon.fails_above_c": "0@after_h:0.1"}, bench)
    assert outcome.states() == ["finished"]
    assert any(name.endswith(".present") for name in outcome.with_verdict("fail"))


@pytest.mark.parametrize(
    ("beacon", "truth", "failing"),
    [
        ("406", {"406.power_dbm": "0@after_h:0.1"}, "406.present"),
        ("homing", {"homing.power_dbm": "-8@after_h:0.1"}, "homing.power_dbm"),
        ("homing", {"homing.offset_hz": "300000@after_h:0.1"}, "homing.present"),
    ],
    ids=["one signal of two", "weak on both instruments", "off its frequency"],
)
def test_a_weak_beacon_on_a_sound_cable_fails(tmp_path, beacon, truth, failing):
    assert failing in run(tmp_path, beacon, truth).with_verdict("fail")


def test_a_silence_that_nothing_could_confirm_says_to_check_the_cable(tmp_path):
    outcome = run(tmp_path, "vhf-dsc", {"beacon.fails_above_c": "0@after_h:0.1"}, ON_BATTERY)
    assert "check the cable" in outcome.readings("dsc.present")[0].note
