"""Every value is judged when it is measured, whatever is stored and however the attempt ends."""

from contextlib import suppress

import pytest

from bench import steps
from bench.errors import BenchError, RunStopped, VoidError
from bench.measure import ais, homing
from bench.measure.satellite import SatelliteTracker
from bench.results.entry import Entry
from bench.signals.findings import Estimate
from bench.steps.worst_values import WorstValues
from instruments.errors import InstrumentError
from tests.campaigns.trials_406 import FIRST, bare
from tests.support import harness

ONE_CAPTURE = {"soak": {"failing_captures": 1}}
ENDINGS = [BenchError, VoidError, InstrumentError, RunStopped, KeyboardInterrupt]


def soak(bench):
    steps.switch_on(bench)
    steps.operate(bench, "Soak", 0.12, check_at_end=False)


def ended(folder, procedure, beacon, truth, **options):
    with suppress(KeyboardInterrupt):
        harness.run(folder, procedure, beacon, truth, run_dir=str(folder / "run"), **options)
    return harness.outcome(folder / "run")


def end_at_call(monkeypatch, owner, name, number, ending):
    """Have that call of a function, and each later one, raise."""
    real, calls = getattr(owner, name), []

    def ends(*arguments, **options):
        calls.append(name)
        if len(calls) >= number:
            raise ending("it ends here.")
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, ends)


def test_a_cap_on_storage_leaves_every_kind_of_failure_judged(tmp_path):
    truth = {
        "406.phase_positive_rad": "1.3@after_h:0.03",
        "406.hex_id": "1D1C2468AEFFBFF@after_h:0.05",
        "406.bad_bit": "95@after_h:0.08",
    }
    run = harness.run(tmp_path, soak, harness.write_yaml(tmp_path, bare(FIRST)), truth, bench=ONE_CAPTURE)
    assert run.with_verdict("fail") >= {"406.phase_positive_rad", "406.hex_id", "406.bch_valid"}
    assert [each.verdict for each in run.readings("406.bch_valid")].count("fail") == 1


def test_a_failure_is_stored_after_a_doubtful_value_has_used_up_the_cap(tmp_path):
    def near_and_then_outside(bench):
        worst = WorstValues(bench)
        for depth in (0.851, 0.852, 0.5):
            worst.offer_entry(Entry("homing.depth", Estimate(depth, 0.002)))

    run = harness.run(tmp_path, near_and_then_outside, bench=ONE_CAPTURE | {"decision_rule": "four-state"})
    assert [(each.value, each.verdict) for each in run.readings("homing.depth")] == [
        (0.851, "inconclusive"),
        (0.5, "fail"),
    ]


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_soak_that_is_cut_short_keeps_its_failure_and_its_worst_values(tmp_path, monkeypatch, ending):
    end_at_call(monkeypatch, SatelliteTracker, "next", 4, ending)
    beacon = harness.write_yaml(tmp_path, bare(FIRST))
    run = ended(tmp_path, soak, beacon, {"406.power_dbm": 35.4}, bench={"decision_rule": "guard-band"})
    failure = run.readings("406.power_dbm")[0]
    assert (failure.verdict, failure.value > 35) == ("fail", True)
    assert failure.series_extreme is None, "it was recorded at once"
    assert run.readings("406.bit_rate_hz")
    assert run.assessment.verdict == "does-not-conform"


@pytest.mark.parametrize("ending", [BenchError, KeyboardInterrupt])
@pytest.mark.parametrize(
    ("procedure", "truth", "failing", "owner", "function", "call"),
    [
        ("ais_schedule", {"ais.offset_hz": 3000}, "ais.frequency_hz", ais, "packet", 3),
        ("ais_signal", {"ais.offset_hz": 3000}, "ais.frequency_hz", ais, "packet", 2),
        ("gnss_updates", {"406.power_dbm": 33}, "406.power_dbm", SatelliteTracker, "next", 2),
        ("satellite_signal", {"406.power_dbm": 33}, "406.power_dbm", SatelliteTracker, "next", 2),
        ("modulation", {"homing.depth": 0.5}, "homing.depth", homing, "envelope", 1),
    ],
)
def test_a_failure_in_the_first_of_several_captures_outlasts_the_attempt(
    tmp_path, monkeypatch, ending, procedure, truth, failing, owner, function, call
):
    end_at_call(monkeypatch, owner, function, call, ending)
    run = ended(tmp_path, procedure, "epirb", truth)
    assert "finished" not in run.states()
    assert failing in run.with_verdict("fail")


def test_a_failing_self_test_burst_outlasts_a_gap_in_the_listening(tmp_path, monkeypatch):
    observe = SatelliteTracker.observe

    def with_a_gap(tracker, capture, *, full):
        tracker._bench.gaps.note(tracker._bench.now_s(), "a test")
        return observe(tracker, capture, full=full)

    monkeypatch.setattr(SatelliteTracker, "observe", with_a_gap)
    run = harness.run(tmp_path, "screening", "epirb", {"406.self_test_sync": "no"})
    assert set(run.states()) == {"void"}
    assert "self_test.frame_sync" in run.with_verdict("fail")
