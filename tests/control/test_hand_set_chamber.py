"""What the operator reads on a chamber that has no remote control is held to the set point."""

import pytest

from bench.run.simulated_bench import ScriptedOperator
from tests.support import harness

BY_HAND = {"simulator": {"chamber": "operator"}}


def stowage(tmp_path, monkeypatch, answer):
    """`answer` takes the question and the true temperature."""
    honest = ScriptedOperator.read
    monkeypatch.setattr(ScriptedOperator, "read", lambda *asked: answer(asked[-1], honest(*asked)))
    return harness.run(tmp_path, "stowage", "homing", parameters=harness.BRIEF, bench=BY_HAND)


@pytest.mark.parametrize(
    "answer",
    [
        lambda question, true_c: true_c if "logged" in question else 23.0,
        lambda question, true_c: true_c + 4 if true_c < 0 and "logged" not in question else true_c,
    ],
    ids=["stays at ambient", "4 °C short of the cold"],
)
def test_a_thermometer_far_from_the_set_point_is_an_excursion_whatever_the_logger_says(tmp_path, monkeypatch, answer):
    run = stowage(tmp_path, monkeypatch, answer)
    assert run.status("LAB:stowage") == "inconclusive"
    assert "Excursion" in run.events("chamber")[0]
    assert max(each.value for each in run.readings("chamber.departure_c")) > 3


def test_a_slip_of_the_hand_is_asked_again_and_costs_nothing(tmp_path, monkeypatch):
    run = stowage(
        tmp_path, monkeypatch, lambda question, true_c: true_c if "Read it again" in question else 10 * true_c
    )
    assert run.status("LAB:stowage") == "pass"
    assert any("asked again" in text for text in run.events("operator"))
    assert all(-31 < each.conditions["temperature_c"] < 71 for each in run.run.readings)


def test_nothing_is_measured_as_ambient_in_a_chamber_that_reads_230(tmp_path, monkeypatch):
    run = stowage(tmp_path, monkeypatch, lambda question, true_c: 230.0 if 20 < true_c < 26 else true_c)
    assert run.status("LAB:stowage") == "error"
    assert "did not return to ambient; it reads 230 °C" in run.run.attempts[0].note
