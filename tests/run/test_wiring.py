"""Nothing is activated on wiring that nobody has confirmed."""

import shutil
from contextlib import suppress

import pytest

from bench.errors import NoAnswerError, NotTestedError, RunStopped
from bench.run.simulated_bench import ScriptedOperator
from bench.simulator.plant import rules
from tests.support import harness

NAMES = ["pattern", "sweep"]


@pytest.fixture
def activations(monkeypatch):
    started, found = rules.started, []
    monkeypatch.setattr(rules, "started", lambda state, **kind: found.append(state.time_s) or started(state, **kind))
    return found


def killed_at(folder, monkeypatch, words):
    """The run's folder as a power cut leaves it while a question with these words waits."""
    do = ScriptedOperator.do

    def cut(operator, action, value, instruction):
        if words in instruction:
            shutil.copytree(folder / "first", folder / "run")
            raise RunStopped("copied")
        do(operator, action, value, instruction)

    with monkeypatch.context() as patch, suppress(RunStopped):
        patch.setattr(ScriptedOperator, "do", cut)
        harness.run(folder, NAMES, run_dir=str(folder / "first"))
    return str(folder / "run")


@pytest.mark.parametrize(
    "words", ["Check that the beacon is in the chamber", "fit the beacon's antenna", "own battery"]
)
def test_a_run_that_was_killed_at_a_question_does_not_go_on_alone(tmp_path, monkeypatch, activations, words):
    folder = killed_at(tmp_path, monkeypatch, words)
    activations.clear()
    with pytest.raises(RunStopped, match="nobody has confirmed the beacon's wiring"):
        harness.run(tmp_path, NAMES, run_dir=folder, resume=True, unattended=True)
    assert not activations
    assert harness.outcome(folder).run.progress.safe


def test_it_goes_on_once_the_operator_has_confirmed_the_wiring_as_it_was(tmp_path, monkeypatch):
    folder = killed_at(tmp_path, monkeypatch, "own battery")
    do, asked = ScriptedOperator.do, []
    monkeypatch.setattr(
        ScriptedOperator, "do", lambda self, *question: asked.append(question[2]) or do(self, *question)
    )
    run = harness.run(tmp_path, NAMES, run_dir=folder, resume=True)
    assert asked[0].startswith("Check that the beacon is on the turntable in the shielded room, switched off, on the s")
    assert run.states() == ["void", "finished", "finished"]


@pytest.mark.parametrize(("refusal", "goes_on"), [(NotTestedError, True), (NoAnswerError, False)])
def test_a_skipped_question_changes_nothing_but_a_closed_terminal_may_have(tmp_path, monkeypatch, refusal, goes_on):
    do = ScriptedOperator.do
    refused = []

    def refuses(operator, action, value, instruction):
        if refused or action == "connect":
            refused.append(instruction)
            raise refusal("no answer.")
        do(operator, action, value, instruction)

    monkeypatch.setattr(ScriptedOperator, "do", refuses)
    with suppress(RunStopped):
        harness.run(tmp_path, NAMES, run_dir=str(tmp_path / "run"))
    assert bool(harness.outcome(tmp_path / "run").readings("homing.sweep_rate_hz")) == goes_on
