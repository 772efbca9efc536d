"""The same procedures on other instruments, by hand, and on a bench that lacks something or is at fault."""

import math

import pytest

from bench import steps
from bench.setup.loading import load_setup
from bench.signals.geodesy import distance_m
from bench.simulator import installation
from tests.support import harness
from tests.support.harness import BRIEF

MIXED = [
    {
        "analyzer": "rs-fsw",
        "oscilloscope": "tektronix-mso",
        "chamber": "weiss-simserv",
        "supply": "rs-hmp",
        "positioner": "innco-co3000",
    },
    {
        "analyzer": "rs-fsw",
        "oscilloscope": "rigol-ds",
        "chamber": "watlow-f4t",
        "supply": "rigol-dp800",
        "positioner": "operator",
    },
]
SAMPLE = ["modulation", "stowage", "timing", "pattern"]
QUICK = BRIEF | {"pattern.step_deg": 45, "timing.records": 1, "timing.record_s": 200}
# These follow the beacon's random schedule, the analyzer's noise or the phase of a capture rather than the bench.
NOT_REPEATABLE = {
    "406.power_before_dbm",
    "406.period_s",
    "406.first_burst_s",
    "406.first_position_s",
    "406.position_error_m",
    "ais.position_error_m",
    "timing.ais_gap_s",
    "timing.ais_delay_s",
    "timing.ais_start_s",
    "timing.homer_duty",
    "timing.homer_pause_s",
    "homing.transmit_duty",
    "ais.mask_margin_db",
    "ais.duration_s",
    "chamber.departure_c",
}


@pytest.fixture(scope="module")
def keysight(tmp_path_factory):
    return harness.run(tmp_path_factory.mktemp("keysight"), SAMPLE, "epirb", parameters=QUICK)


@pytest.mark.parametrize("models", MIXED, ids=["rs-tektronix-weiss", "rs-rigol-watlow"])
def test_a_mixed_bench_gives_the_same_results_within_uncertainty(tmp_path, keysight, models):
    mixed = harness.run(tmp_path, SAMPLE, "epirb", parameters=QUICK, bench={"simulator": models})
    assert mixed.states() == keysight.states() == ["finished"] * len(SAMPLE)
    assert [each.status for each in mixed.assessment.clauses] == [each.status for each in keysight.assessment.clauses]
    assert not mixed.with_verdict("fail", "error", "inconclusive")
    compared = {each.id for each in keysight.run.readings if each.uncertainty} - NOT_REPEATABLE
    assert len(compared) > 40
    for name in compared:
        ours = keysight.readings(name)[0]
        theirs = next(
            each for each in mixed.readings(name) if each.conditions.get("channel") == ours.conditions.get("channel")
        )
        # Twice the combined expanded uncertainty, since some sixty quantities are compared at once.
        assert abs(ours.value - theirs.value) <= 2 * math.hypot(ours.uncertainty, theirs.uncertainty), name


def test_a_burst_at_the_moment_of_activation_is_not_lost_behind_a_slow_supply(tmp_path):
    slow = {"simulator": {"supply": "rigol-dp800"}}
    run = harness.run(tmp_path, "satellite_signal", "epirb", {"406.first_burst_s": 0.03}, bench=slow)
    assert run.status("T.001:4.5.6") == "fail"
    assert run.value("406.first_burst_s") < 1


def test_the_operator_can_be_the_chamber_and_the_switch(tmp_path):
    by_hand = {"simulator": {"chamber": "operator", "supply": "none"}}
    run = harness.run(
        tmp_path, ["operating_temperature", "battery_projection"], "vhf-dsc", parameters=BRIEF, bench=by_hand
    )
    assert run.status("M.693-1:1-temperature") == "pass"
    assert {round(each.conditions["temperature_c"] / 5) * 5 for each in run.readings("dsc.power_dbm")} == {
        25,
        -20,
        20,
        55,
    }
    assert {each.verdict for each in run.readings("supply.voltage_v")} == {"not-tested"}
    assert run.run.attempts[1].note == "the bench has no supply."
    assert run.run.progress.safe


@pytest.mark.parametrize(
    ("bench", "truth", "name", "clause", "reason"),
    [
        ({"simulator": {"chamber": "none"}}, {}, "stowage", "MSC.471:A2.5.4", "no chamber"),
        ({"simulator": {"positioner": "none"}}, {}, "pattern", "M.690-3:a", "no positioner"),
        ({"simulator": {"oscilloscope": "none"}}, {}, "timing", "MSC.471:B5.2", "no oscilloscope"),
        ({"simulator": {"analyzer": "siglent-ssa3000x"}}, {}, "satellite_signal", "T.001:2.3.1", "swept-only"),
        ({"simulator": {"chamber": "operator"}}, {}, "gradient", "T.001:4.2.2", "remote control"),
        ({"soak": {"bursts_per_hour": 17}}, {}, "thermal_shock", "T.001:4.2.3", "frequency stability"),
        ({"shielding": "closed-coaxial-path"}, {}, "pattern", "M.690-3:a", "shielded room"),
        ({}, {"operator": "absent"}, "self_test", "MSC.471:A2.3.8", "no operator"),
        ({}, {"operator": "absent"}, "battery_life", "MSC.471:A2.4", "no operator"),
    ],
)
def test_what_a_bench_cannot_do_is_not_tested_with_the_reason(tmp_path, bench, truth, name, clause, reason):
    run = harness.run(tmp_path, name, "epirb", truth, bench=bench)
    result = next(each for each in run.assessment.clauses if each.clause.id == clause)
    assert result.status == "not-tested"
    assert reason in " ".join(result.gaps)
    assert run.assessment.verdict == "incomplete"


@pytest.mark.parametrize(("fault", "cause"), [("unlock", "not locked"), ("overload", "overloaded")])
@pytest.mark.parametrize("depth", [0.93, 0.5])
def test_a_spoiled_capture_is_an_error_whatever_the_beacon(tmp_path, fault, cause, depth):
    run = harness.run(tmp_path, "modulation", truth={f"fault.{fault}": 0, "homing.depth": depth})
    assert run.status("M.690-3:b") == "error"
    assert cause in run.run.attempts[0].note


def test_the_range_follows_a_beacon_far_above_its_declared_power(tmp_path):
    run = harness.run(tmp_path, "carrier", truth={"homing.power_dbm": 40})
    assert run.events("range")
    assert run.value("homing.power_dbm") == pytest.approx(40, abs=0.5)


@pytest.mark.parametrize(
    ("name", "offset", "status"),
    [("depth", 0.027, "pass"), ("depth", 0.033, "error"), ("duty", 0.017, "pass"), ("duty", 0.023, "error")],
)
def test_two_methods_that_disagree_are_a_bench_error(tmp_path, monkeypatch, name, offset, status):
    from bench.measure import homing

    envelope = homing.envelope

    def through_a_bad_detector(bench, carrier):
        observation = envelope(bench, carrier)
        true = observation.findings.values[f"homing.{name}"]
        observation.findings.values[f"homing.{name}"] = true._replace(value=true.value - offset)
        return observation

    monkeypatch.setattr(homing, "envelope", through_a_bad_detector)
    run = harness.run(tmp_path, "modulation", "epirb")
    assert run.status("M.690-3:b") == status
    assert {each.verdict for each in run.readings("homing.depth")} == {status}


@pytest.mark.parametrize(("days", "words"), [(-1, "was overdue at the start"), (1, "lapsed during")])
def test_an_overdue_calibration_keeps_a_run_from_conforming(tmp_path, days, words):
    from datetime import UTC, datetime, timedelta

    def three_days(bench):
        bench.clock.sleep(3 * 86400)
        steps.performance_check(bench)

    due = (datetime.now(UTC) + timedelta(days=days)).date().isoformat()
    run = harness.run(tmp_path, three_days, "vhf-dsc", bench={"instruments": {"supply": {"calibration_due": due}}})
    (obstacle,) = run.assessment.obstacles
    assert words in obstacle
    assert "supply" in obstacle


def test_the_simulated_benchs_files_describe_its_installation():
    setup = load_setup("simulated")
    for frequency_hz, loss_db in installation.CABLE_LOSS_DB.items():
        assert setup.path.correction_db(frequency_hz) == pytest.approx(installation.ATTENUATOR_DB + loss_db)
    assert distance_m(*setup.true_position(2500), *installation.track_position(2500)) < 0.1
    assert setup.bench.instruments.oscilloscope.candela_per_volt == installation.CANDELA_PER_VOLT
