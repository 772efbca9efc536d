"""The voltage, the time, the captures, the current and the azimuth are each believed only on a reading."""

import pytest

from bench import steps
from bench.api import capture_light
from bench.clock import VirtualClock
from bench.control.gaps import STALL_S, WatchedClock
from bench.run.session import Session
from bench.signals.findings import Estimate
from limits.model import SET_VOLTAGE
from tests.support import harness


def soak(bench):
    steps.switch_on(bench)
    steps.operate(bench, "Soak", 0.5, check_at_end=False)


def two_records_of_the_light(bench):
    bench.beacon.activate()
    for _ in range(2):
        bench.record(capture_light(bench), "light.effective_cd")


def error_of(run):
    assert run.states() == ["error"]
    assert not run.with_verdict("fail")
    return run.run.attempts[0].note


def test_a_reading_carries_the_voltage_that_was_read_back(tmp_path):
    conditions = harness.run(tmp_path, "sweep", truth={"supply.output_error": 0.006}).run.readings[0].conditions
    assert (conditions["supply_v"], conditions[SET_VOLTAGE]) == (9.05, 9)


def test_a_limit_for_one_voltage_goes_by_the_set_one(tmp_path):
    limit = {"min": 0.99, "when": {"supply_v": 9}, "standing": "laboratory"}
    limits = harness.write_yaml(tmp_path, {"id": "OURS", "title": "Ours", "limits": {"homing.depth": limit}})
    run = harness.run(tmp_path, "modulation", truth={"supply.output_error": 0.006}, limits=[limits])
    assert run.verdicts("OURS/homing.depth") == {"fail"}


@pytest.mark.parametrize("error", [0.08, -0.02])
def test_a_supply_that_gives_another_voltage_is_a_bench_error(tmp_path, error):
    note = error_of(harness.run(tmp_path, "sweep", truth={"supply.output_error": error}))
    assert f"reads {9 * (1 + error):.2f} V where 9 V was set" in note


def test_a_knob_that_is_turned_in_a_soak_is_noticed_within_minutes(tmp_path):
    run = harness.run(tmp_path, soak, "vhf-dsc", {"fault.knob": 700})
    assert "where 9 V was set" in error_of(run)
    assert run.run.attempts[0].end_s < 700 + 400


def test_a_watched_clock_tells_a_stall_from_a_sleep():
    inner = VirtualClock(None)
    clock = WatchedClock(inner)
    clock.sleep(3600)
    inner.sleep(STALL_S - 1)
    assert clock.take_stalls() == []
    inner.sleep(STALL_S + 1)
    assert [stall.length_s for stall in clock.take_stalls()] == [STALL_S + 1]
    assert clock.take_stalls() == []


@pytest.mark.parametrize("beacon", ["homing", "vhf-dsc"])
@pytest.mark.parametrize(("length_s", "verdict"), [(100, "pass"), (720, "inconclusive")])
def test_a_frozen_process_is_a_gap_and_no_part_of_the_soak(tmp_path, beacon, length_s, verdict):
    run = harness.run(tmp_path, soak, beacon, {"fault.stall": f"600-{600 + length_s}"})
    (longest,) = run.readings("soak.longest_gap_s")
    assert longest.verdict == verdict
    assert longest.value >= length_s - 60
    assert run.run.attempts[0].end_s >= 1800 + length_s - 60
    assert not run.with_verdict("fail")


def test_time_lost_between_two_polls_hides_no_excursion(tmp_path, monkeypatch):
    store, stalled = Session._store, []

    def blocked_by_the_terminal(session, progress):
        store(session, progress)
        if progress.step.startswith("Soak") and not stalled:
            stalled.append(progress.time_s)
            session.bench.clock.sleep(8 * 3600)

    monkeypatch.setattr(Session, "_store", blocked_by_the_terminal)
    run = harness.run(tmp_path, "stowage", truth={"fault.excursion": 14400}, parameters=harness.BRIEF)
    assert stalled[0] < 14400 < stalled[0] + 8 * 3600
    assert run.status("LAB:stowage") == "inconclusive"
    assert max(each.value for each in run.readings("soak.longest_gap_s")) >= 8 * 3600


@pytest.mark.parametrize(
    ("key", "beacon", "procedure", "bench"),
    [
        ("analyzer.stale", "epirb", "satellite_signal", {}),
        ("analyzer.stale", "homing", "modulation", {"simulator": {"analyzer": "siglent-ssa3000x"}}),
        ("oscilloscope.stale", "epirb", two_records_of_the_light, {}),
    ],
)
def test_two_identical_captures_are_a_bench_error(tmp_path, key, beacon, procedure, bench):
    note = error_of(harness.run(tmp_path, procedure, beacon, {key: "yes"}, bench=bench))
    assert f"the {key.partition('.')[0]} gave the same capture twice" in note


@pytest.mark.parametrize("procedure", ["battery_projection", "battery_life"])
@pytest.mark.parametrize("gain", [10, 1.6, 0.6])
def test_a_current_far_from_the_declared_one_is_a_bench_error(tmp_path, procedure, gain):
    note = error_of(harness.run(tmp_path, procedure, truth={"supply.current_gain": gain}))
    assert f"reads {40 * gain:.1f} mA from the active beacon, but 40 mA is declared" in note


@pytest.mark.parametrize(
    ("beacon", "procedure"), [("homing", "pattern"), ("vhf-dsc", "pattern"), ("epirb", "ais_eirp")]
)
def test_a_table_that_does_not_turn_is_a_bench_error(tmp_path, beacon, procedure):
    run = harness.run(tmp_path, procedure, beacon, {"fault.turntable_stuck": "yes", "antenna.ripple_db": 12})
    assert "check that the table turns" in error_of(run)


def test_a_drift_on_a_table_that_does_not_turn_is_not_taken_for_a_pattern(tmp_path):
    truth = {"fault.turntable_stuck": "yes", "homing.power_dbm": "16@after_h:0.11"}
    assert "does not repeat" in error_of(harness.run(tmp_path, "pattern", truth=truth))


def test_a_value_is_kept_when_the_check_of_the_bench_ends_the_attempt(tmp_path):
    def measured_as_the_supply_trips(bench):
        bench.beacon.activate()
        bench.wait(100)
        bench.record_value("homing.depth", Estimate(0.5, 0.001))

    run = harness.run(tmp_path, measured_as_the_supply_trips, truth={"fault.trip": 90})
    (reading,) = run.readings("homing.depth")
    assert (reading.value, reading.verdict) == (0.5, "inconclusive")
    assert "protection tripped" in reading.note


@pytest.mark.parametrize(("model", "unaligned", "said"), [("rs-fsw", "yes", True), ("rs-fsw", "no", False)])
def test_an_analyzer_that_wants_an_alignment_gets_a_caveat(tmp_path, model, unaligned, said):
    run = harness.run(
        tmp_path, "sweep", truth={"analyzer.unaligned": unaligned}, bench={"simulator": {"analyzer": model}}
    )
    assert any("asked for a full alignment" in text for text in run.events("caveat")) == said


def test_a_procedure_that_outlasts_the_alignment_says_so(tmp_path):
    run = harness.run(tmp_path, ["sweep", "stowage"])
    assert [text for text in run.events("caveat") if "full alignment" in text and "stowage" in text]
    assert not [text for text in run.events("caveat") if "“sweep”" in text]
