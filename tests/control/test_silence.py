"""A beacon counts as off only once it has been listened for, and nobody handles one that is not."""

import threading

import pytest

from bench import steps
from bench.control import connections
from bench.errors import BenchError, RunStopped, UnsafeError
from bench.run.simulated_bench import ScriptedOperator
from bench.simulator.plant import rules
from instruments.errors import InstrumentError
from tests.support import harness

ON_BATTERY = {"power": "battery"}
NO_SCOPE = {"simulator": {"oscilloscope": "none"}}
HANDLING = ("connect", "load", "power", "fresh-battery", "hold", "code", "confirm")


@pytest.fixture
def handled_live(monkeypatch):
    """The instructions to handle the beacon that were given while it was transmitting."""
    do, found = ScriptedOperator.do, []

    def watched(operator, action, value, instruction):
        if action in HANDLING and operator.world.transmitting():
            found.append(instruction)
        do(operator, action, value, instruction)

    monkeypatch.setattr(ScriptedOperator, "do", watched)
    return found


def stopped(folder, names, beacon="homing", truth=(), **options):
    with pytest.raises(UnsafeError):
        harness.run(folder, names, beacon, truth, run_dir=str(folder / "run"), **options)
    return harness.outcome(folder / "run")


def on_and_off(bench):
    bench.beacon.activate()
    bench.wait(400)
    bench.record_value("soak.duration_h", 0.1)
    bench.beacon.deactivate()


def open_the_cable(bench):
    bench.beacon.fit_load("open")


@pytest.mark.parametrize(
    ("beacon", "truth", "bench", "heard_on"),
    [
        ("homing", {}, {}, "121.5 MHz"),
        ("homing", {}, {"simulator": {"analyzer": "siglent-ssa3000x", "oscilloscope": "none"}}, "121.5 MHz"),
        ("vhf-dsc", {}, {}, "156.525 MHz"),
        ("epirb", {"homing.start_s": 1e5}, NO_SCOPE, "406.031 MHz"),
        ("second-generation", {"homing.start_s": 1e5}, NO_SCOPE, "406.05 MHz"),
        ("homing", {"fault.loose_cable": 300}, NO_SCOPE, "121.5 MHz"),
        ("homing", {"fault.dead": "analyzer@300"}, {}, "121.5 MHz"),
    ],
    ids=["homer", "swept", "DSC", "bursts alone", "second generation", "loose cable", "by the oscilloscope"],
)
def test_a_relay_that_sticks_ends_the_run_unsafe(tmp_path, handled_live, beacon, truth, bench, heard_on):
    truth = truth | {"fault.relay_stuck": 350}
    run = stopped(tmp_path, [on_and_off, open_the_cable], beacon, truth, bench=bench | ON_BATTERY)
    assert run.run.progress.safe is False
    assert f"still transmitting on {heard_on}" in run.events("safe")[-1]
    assert run.states() == ["error"]
    assert not handled_live


def test_a_beacon_that_is_transmitting_at_the_start_is_not_handled(tmp_path, handled_live):
    run = stopped(tmp_path, "sweep", truth={"fault.relay_stuck": 0}, bench=ON_BATTERY)
    assert (run.states(), run.run.progress.safe, handled_live) == ([], False, [])


def test_a_stuck_relay_is_found_before_the_battery_is_connected(tmp_path, handled_live):
    run = harness.run(tmp_path, "pattern", truth={"fault.relay_stuck": 0})
    assert run.states() == ["error"]
    assert "the relay is stuck closed" in run.run.attempts[0].note
    assert not any("own battery" in text for text in run.events("operator"))
    assert run.run.progress.safe
    assert not handled_live


def test_a_self_test_is_not_asked_for_behind_a_stuck_relay(tmp_path):
    run = harness.run(tmp_path, "operational_coding", "epirb", {"fault.relay_stuck": 0})
    assert "the relay is stuck closed" in run.run.attempts[0].note
    assert not run.with_verdict("fail")


def test_an_operator_who_only_says_that_it_is_off_is_not_believed(tmp_path, monkeypatch):
    do = ScriptedOperator.do

    def forgetful(operator, action, value, instruction):
        if (action, value) != ("switch", "off"):
            do(operator, action, value, instruction)

    monkeypatch.setattr(ScriptedOperator, "do", forgetful)
    run = stopped(tmp_path, on_and_off, bench={"simulator": {"supply": "none"}})
    assert run.run.progress.safe is False


def test_a_beacon_that_runs_on_with_the_supply_off_is_heard(tmp_path, monkeypatch, handled_live):
    """As when its battery was left in circuit, and it latches on."""
    activation = rules.Rules._activation
    monkeypatch.setattr(rules.Rules, "_activation", lambda self, state: state if state.run else activation(self, state))
    run = stopped(tmp_path, [on_and_off, open_the_cable])
    assert (run.states(), run.run.progress.safe, handled_live) == (["finished"], False, [])


def test_a_beacon_that_nothing_can_listen_for_is_not_safe(tmp_path):
    run = stopped(tmp_path, on_and_off, truth={"fault.dead": "analyzer@300"}, bench=NO_SCOPE | ON_BATTERY)
    assert "not known to be silent" in run.events("safe")[-1]
    assert run.run.progress.safe is False


@pytest.mark.parametrize("role", ["supply", "chamber"])
def test_a_run_does_not_go_on_from_a_bench_that_could_not_be_made_safe(tmp_path, handled_live, role):
    run = stopped(tmp_path, [on_and_off, open_the_cable], truth={"fault.dead": f"{role}@80"})
    assert run.states() == ["error"]
    assert any(f"The {role} could not be made safe" in text for text in run.events("safe"))
    assert (run.run.progress.safe, handled_live) == (False, [])


def test_outputs_that_were_not_read_back_off_are_not_forgotten(tmp_path):
    with pytest.raises(UnsafeError), harness.opened(tmp_path, truth={"fault.dead": "supply@80"}) as (campaign, session):
        harness.perform(campaign, session, on_and_off)
    assert session.bench.beacon.state.outputs == {2, 3}


@pytest.mark.parametrize("beacon", ["homing", "epirb", "vhf-dsc"])
@pytest.mark.parametrize("bench", [{}, ON_BATTERY], ids=["supply", "battery"])
def test_a_sound_bench_ends_safe_and_says_why(tmp_path, beacon, bench):
    run = harness.run(tmp_path, [on_and_off, open_the_cable], beacon, bench=bench)
    assert run.run.progress.safe
    assert run.events("safe")[-1].startswith("The beacon was listened for, and is silent.")


def test_a_supply_that_hangs_does_not_delay_the_chamber(tmp_path, monkeypatch):
    monkeypatch.setattr(connections, "_HEAD_START_S", 0.01)
    chamber_is_safe = threading.Event()

    def hangs(channels):
        assert chamber_is_safe.wait(timeout=60), "the chamber waited for the supply"
        raise InstrumentError("no answer")

    with harness.opened(tmp_path) as (_, session), monkeypatch.context() as patch:
        links = session.bench.connections
        patch.setattr(links.supply.driver, "make_safe", hangs)
        patch.setattr(links.chamber.driver, "make_safe", lambda ambient_c: chamber_is_safe.set())
        assert links.make_safe(23) == ["The supply could not be made safe: no answer"]


def test_a_bench_error_with_the_beacon_on_still_ends_in_a_listen(tmp_path):
    def breaks(bench):
        steps.switch_on(bench)
        bench.wait(100)
        raise BenchError("something broke.")

    with pytest.raises(RunStopped):
        harness.run(tmp_path, breaks, truth={"fault.relay_stuck": 90}, bench=ON_BATTERY, run_dir=str(tmp_path / "run"))
    assert harness.outcome(tmp_path / "run").run.progress.safe is False
