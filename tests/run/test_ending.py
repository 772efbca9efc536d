"""What a run says of its faults and of its end, and what it keeps for a resume."""

import pytest

from bench.errors import NotTestedError, RunStopped
from bench.run.options import Options
from bench.run.plan import PlannedProcedure, Procedure
from bench.run.plan_text import table_lines
from bench.run.progress import Display
from bench.run.resume import read_request
from bench.run.schedule import end_s, lay_out
from bench.run.simulated_bench import ScriptedOperator
from bench.run.tasks import tasks_of
from bench.setup.loading import load_setup
from tests.support import harness

SMALL_LAB = {"simulator": {"chamber": "operator", "supply": "none", "positioner": "operator"}}


def planned(*names):
    return [PlannedProcedure(name, harness.declared(harness.shipped()[name])) for name in names]


@pytest.mark.parametrize(
    ("bench", "words"),
    [
        (SMALL_LAB, "so nothing was read back."),
        ({"simulator": {"chamber": "operator", "positioner": "none"}}, "read back that the outputs are off."),
        ({}, "the outputs are off, the motors are stopped and the chamber is set to ambient."),
    ],
)
def test_read_back_is_said_only_of_what_was_read(tmp_path, bench, words):
    assert harness.run(tmp_path, [], bench=bench).events("safe")[-1].endswith(words)


def test_a_lost_link_and_its_return_reach_the_console(tmp_path, monkeypatch):
    said = []
    monkeypatch.setattr(Display, "say", lambda display, text, verdict="": said.append(text))
    harness.run(tmp_path, lambda bench: bench.wait(200), truth={"fault.drop": "chamber@100"})
    for words in ("The link to the chamber is lost", "Reconnected after", "not observed"):
        assert words in "\n".join(said)


def test_a_measurement_stands_when_the_operator_will_not_switch_the_beacon_off(tmp_path, monkeypatch):
    do, refusals = ScriptedOperator.do, []

    def all_but_switching_off(operator, action, value, instruction):
        if (action, value) == ("switch", "off") and operator.world.clock.now_s() > 20:
            refusals.append(instruction)
            raise NotTestedError("the operator skipped it.")
        do(operator, action, value, instruction)

    monkeypatch.setattr(ScriptedOperator, "do", all_but_switching_off)
    with pytest.raises(RunStopped, match="could not be switched off"):
        harness.run(tmp_path, "sweep", bench=SMALL_LAB, run_dir=str(tmp_path / "run"))
    run = harness.outcome(tmp_path / "run")
    assert (run.states(), len(refusals), run.run.progress.safe) == (["finished"], 1, False)


def test_a_resumed_run_keeps_each_option_until_it_is_given_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "answers.yaml").write_text(
        f"serial: {load_setup('simulated', 'example:homing').beacon.serial}\ninspections: {{}}", encoding="utf-8"
    )
    given = {"answers": "answers.yaml", "until": "07:00", "unattended": True, "procedures": ["ours"]}
    folder = harness.run(tmp_path, [], **given).run.folder
    monkeypatch.chdir(folder)
    kept = read_request(Options(run_dir=str(folder), resume=True))
    assert (kept.answers, kept.procedures) == (str(tmp_path / "answers.yaml"), (str(tmp_path / "ours"),))
    assert (f"{kept.until.astimezone():%H:%M}", kept.unattended) == ("07:00", True)
    changed = read_request(Options(run_dir=str(folder), resume=True, until="none", unattended=False))
    assert (changed.until, changed.unattended) == (None, False)


def test_the_plan_of_a_night_is_as_long_as_the_night(tmp_path):
    took_s = harness.run(tmp_path, "nightly", "vhf-dsc").run.progress.time_s
    setup = load_setup("simulated", "example:vhf-dsc")
    night = tasks_of(planned("nightly"), [setup], unattended=True)
    assert end_s(lay_out(night, None)) == pytest.approx(took_s, rel=0.05)
    assert 9 * 3600 < end_s(lay_out(night, None, 12 * 3600)) < 12 * 3600


def test_the_plan_leaves_out_what_does_not_fit_or_needs_somebody():
    setup = load_setup("simulated", "example:homing")
    tasks = tasks_of(planned("stowage", "pattern", "sweep"), [setup], unattended=True)
    _, stowage, pattern, sweep, total = table_lines(lay_out(tasks, None, 7200), ["A"], unattended=True)
    assert "does not fit before --until" in stowage
    assert "needs an operator, who puts the beacon on the turntable" in pattern
    assert "not tested" not in sweep
    assert " h " not in total


@pytest.mark.parametrize("power", ["supply", "battery"])
def test_the_report_says_when_a_radiated_test_had_the_supplys_leads(tmp_path, monkeypatch, power):
    do = ScriptedOperator.do

    def willing_or_not(operator, action, value, instruction):
        if power == "supply" and "connect its own battery" in instruction:
            raise NotTestedError("the operator skipped it.")
        do(operator, action, value, instruction)

    monkeypatch.setattr(ScriptedOperator, "do", willing_or_not)
    with harness.opened(tmp_path) as (campaign, session):
        campaign.perform("radiated", Procedure(route="radiated", measures=["pattern.variation_db"]), "", lambda: None)
    caveats = harness.outcome(session.request.folder).events("caveat")
    assert any("supply's leads" in text for text in caveats) == (power == "supply")
