"""Procedures on instruments that lag, align themselves and overload, and over every kind of link."""

import pytest

from bench import steps
from bench.api import procedure
from bench.errors import UnsafeError
from instruments.analyzers.status import StatusAnalyzer
from instruments.errors import InstrumentError
from tests.support import harness
from tests.support.harness import BRIEF

FEW_DSC = {"dsc.bursts": 3}
IQ_MODELS = ["keysight-x-series", "rs-fsw"]


def with_analyzer(model):
    return {"simulator": {"analyzer": model}}


def counted(folder, procedures, beacon, truth=(), **options):
    """The outcome, and the emulated analyzer."""
    with harness.opened(folder, beacon, truth, **options) as (campaign, session):
        for each in procedures:
            harness.perform(campaign, session, each)
        analyzer = session.simulations[0].rack.devices["analyzer"]
    return harness.outcome(session.request.folder), analyzer


def first_burst(bench):
    steps.switch_on(bench)
    bench.record_value("406.first_burst_s", steps.burst_tracker(bench).next(full=True, timed=True).interval)


@pytest.mark.parametrize("model", IQ_MODELS)
@pytest.mark.parametrize("lag_s", [0.03, 1.2])
def test_the_first_burst_is_timed_whatever_the_arming_lag(tmp_path, model, lag_s):
    run = harness.run(tmp_path, first_burst, "epirb", {"analyzer.arm_lag_s": lag_s}, bench=with_analyzer(model))
    assert run.value("406.first_burst_s") == pytest.approx(50, abs=0.05)


def test_a_driver_that_takes_arming_for_a_trigger_does_not_mistime_a_burst(tmp_path, monkeypatch):
    def poll_without_proof(analyzer):
        standard, condition = analyzer.ask_registers("*ESR?;:STAT:OPER:COND?")
        return "done" if standard & 1 else "waiting" if condition & 32 else "acquiring"

    monkeypatch.setattr(StatusAnalyzer, "poll", poll_without_proof)
    monkeypatch.setattr(StatusAnalyzer, "await_arming", lambda analyzer: None)
    run = harness.run(tmp_path, first_burst, "epirb", {"analyzer.arm_lag_s": 0.5})
    assert run.value("406.first_burst_s") == pytest.approx(50, abs=0.05)


def test_an_analyzer_too_slow_for_the_ais_packets_fails_no_beacon(tmp_path):
    run = harness.run(tmp_path, "ais_schedule", "epirb", {"analyzer.arm_lag_s": 2.5})
    assert set(run.states()) == {"void"}
    assert "not armed in time" in run.events("gap")[0]
    assert not run.with_verdict("fail")


@pytest.mark.parametrize("model", IQ_MODELS)
@pytest.mark.parametrize("span", ["240-270", "100-800"], ids=["over one burst", "over three"])
def test_bursts_lost_to_an_alignment_are_a_gap_and_the_series_is_made_again(tmp_path, model, span):
    run = harness.run(
        tmp_path, "dsc_schedule", "vhf-dsc", {"fault.align": span}, bench=with_analyzer(model), parameters=FEW_DSC
    )
    assert run.states() == ["void", "finished"]
    assert ["aligning itself" in text for text in run.events("gap")] == [True]
    assert {each.verdict for each in run.readings("dsc.interval_s")} == {"pass"}
    assert not run.with_verdict("fail")


def test_an_alignment_that_never_ends_is_the_benchs_error(tmp_path):
    with pytest.raises(UnsafeError):  # Nor can it listen for the beacon afterwards.
        harness.run(tmp_path, "dsc_schedule", "vhf-dsc", {"fault.align": "100"}, run_dir=str(tmp_path / "run"))
    run = harness.outcome(tmp_path / "run")
    assert run.states() == ["error"]
    assert not run.with_verdict("fail")


def test_alignments_come_between_procedures_and_are_handed_back(tmp_path):
    def a_day(bench):
        steps.performance_check(bench)
        bench.beacon.deactivate()
        bench.wait(25 * 3600)

    truth = {"analyzer.align_every_s": 20}
    run, analyzer = counted(tmp_path, [a_day, "dsc_schedule"], "vhf-dsc", truth, parameters=FEW_DSC)
    assert run.states() == ["finished", "finished"]
    assert len(run.events("alignment")) == 1
    assert not run.events("gap")
    assert analyzer.alignments.mode == "ON"


def test_an_analyzer_that_is_gone_at_the_end_does_not_spoil_the_ending(tmp_path):
    def then_dead(bench):
        steps.performance_check(bench)
        bench.clock.sleep(1000)
        with pytest.raises(InstrumentError):
            bench.connections.analyzer.driver.health()

    assert harness.run(tmp_path, then_dead, "homing", {"fault.dead": "analyzer@900"}).run.progress.safe


@pytest.mark.parametrize("model", IQ_MODELS)
def test_a_soak_leaves_the_attenuator_and_the_mode_alone(tmp_path, model):
    @procedure(measures=["homing.depth"])  # It names no level, so the level cross-check is not counted.
    def soak(bench):
        steps.switch_on(bench)
        analyzer = session.simulations[0].rack.devices["analyzer"]
        moves.append((analyzer.attenuator_moves, analyzer.mode_switches))
        steps.operate(bench, "Soak", 0.6)
        moves.append((analyzer.attenuator_moves, analyzer.mode_switches))

    moves = []
    with harness.opened(tmp_path, "epirb", bench=with_analyzer(model), parameters=BRIEF) as (campaign, session):
        harness.perform(campaign, session, soak)
    run = harness.outcome(session.request.folder)
    assert not run.with_verdict("fail", "error", "inconclusive")
    # The run first listens in zero span. An X-Series then brings up its I/Q mode at 10 dB, before the beacon is on.
    at_activation = (3 if model == "keysight-x-series" else 1, 1)
    assert moves == [at_activation, at_activation]
    powers_dbm = [each.value for each in run.readings("homing.power_dbm")]
    assert len(powers_dbm) > 1
    assert max(powers_dbm) - min(powers_dbm) < 0.1


@pytest.mark.parametrize(("power_dbm", "changes"), [(37, 0), (54, 1)])
def test_the_range_holds_a_burst_while_the_homer_is_captured(tmp_path, power_dbm, changes):
    run = harness.run(tmp_path, "keying", "epirb", {"406.power_dbm": power_dbm}, bench=with_analyzer("rs-fsw"))
    assert run.states() == ["finished"]
    assert len(run.events("range")) == changes


def test_the_range_comes_down_again_after_an_overload_has_passed(tmp_path):
    def three_checks(bench):
        for _ in range(3):
            steps.performance_check(bench)

    run = harness.run(tmp_path, three_checks, "vhf-dsc", {"fault.overload": "5-20"})
    first, *_, last = (float(text.split()[-2]) for text in run.events("range"))
    assert last == first - 10


@pytest.mark.parametrize("model", IQ_MODELS)
def test_a_weak_homer_reads_weak_whatever_the_last_user_left(tmp_path, model):
    truth = {"homing.power_dbm": 12, "analyzer.external_gain_db": -6}
    run = harness.run(tmp_path, "carrier", "homing", truth, bench=with_analyzer(model))
    assert run.value("homing.power_dbm") == pytest.approx(12, abs=0.5)


def test_too_shallow_an_oscilloscope_is_found_before_the_beacon_is_switched_on(tmp_path):
    run = harness.run(tmp_path, "timing", "epirb", {"oscilloscope.memory_points": 1e6})
    assert run.states() == ["not-tested"]
    assert "too few points: 1,000,000" in run.run.attempts[0].note
    assert run.run.resume["world"]["runs"] == 0


def test_a_chamber_that_stops_short_serves_as_far_as_it_goes(tmp_path):
    run = harness.run(tmp_path, ["dsc_signal", "stowage"], "vhf-dsc", {"chamber.lowest_c": -25}, parameters=BRIEF)
    assert run.states() == ["finished", "not-tested"]
    assert "cannot hold" in run.run.attempts[1].note
    assert any("no further than -25" in text for text in run.events("caveat"))


def test_humidity_that_cannot_be_ruled_out_is_a_caveat(tmp_path):
    run = harness.run(tmp_path, "dsc_signal", "vhf-dsc", bench={"simulator": {"chamber": "watlow-f4t"}})
    assert any("humidity" in text for text in run.events("caveat"))


@pytest.mark.parametrize(
    "links",
    [
        {"analyzer": "over vxi11", "oscilloscope": "tektronix-mso over vxi11"},
        {"analyzer": "over hislip", "oscilloscope": "over hislip", "supply": "rs-hmp over serial"},
    ],
    ids=["VXI-11", "HiSLIP and serial"],
)
def test_the_homing_procedures_pass_over_every_link(tmp_path, links):
    marked = [
        name for name, test in harness.shipped().items() if any(mark.name == "homing" for mark in test.pytestmark)
    ]
    with harness.opened(tmp_path, "epirb", bench={"simulator": links}) as (campaign, session):
        verdicts = {harness.perform(campaign, session, name).verdict for name in marked}
        addresses = [session.simulations[0].entries[role].address for role in links]
    assert len(marked) >= 5
    assert verdicts == {"pass"}
    assert all(address.endswith("::INSTR") for address in addresses)


def test_a_negative_envelope_detector_does_not_fail_the_timing(tmp_path):
    run = harness.run(
        tmp_path, "timing", "epirb", {"fault.negative_detector": "homer"}, parameters={"timing.records": 1}
    )
    assert not run.with_verdict("fail", "error")
    assert run.value("timing.homer_duty") > 0.5
