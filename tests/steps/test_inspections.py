import io
from contextlib import nullcontext
from datetime import date

import pytest

from bench.control.operator import TerminalOperator
from bench.errors import NotTestedError
from limits.errors import InputError
from limits.loading import load_limits
from tests.support import harness

DROP, LABELS = "MSC.471:A2.3.7", "MSC.471:A5.2"


def answers(tmp_path, inspections, serial="SIM-406-1"):
    return harness.write_yaml(tmp_path, {"serial": serial, "inspections": inspections})


def dropped(**changes):
    return {
        "passed": "yes",
        "by": "Inspector 7",
        "when": "3 Dec 2026",
        "observed": {"Height (m)": 20, "number of drops": 3},
    } | changes


@pytest.mark.parametrize(
    ("truth", "status"),
    [
        ({}, "pass"),
        ({"operator.fails": DROP}, "fail"),
        ({"operator": "absent"}, "not-tested"),
        ({"406.power_dbm": 33}, "fail"),
    ],
)
def test_a_drop_needs_both_the_attestation_and_the_performance_check(tmp_path, truth, status):
    run = harness.run(tmp_path, f"inspection[{DROP}]", "epirb", truth)
    assert run.status(DROP) == status
    assert all(each.attestation.scripted for each in run.readings("inspection.passed"))


@pytest.mark.parametrize(("label", "status"), [("1d1c2 468ac ffbff", "pass"), ("1D1C2468ACFFBFE", "fail")])
def test_the_label_is_compared_with_the_decoded_identity(tmp_path, label, status):
    assert harness.run(tmp_path, f"inspection[{LABELS}]", "epirb", {"operator.label": label}).status(LABELS) == status


def test_prepared_answers_need_no_operator_and_their_attachments_join_the_run(tmp_path):
    (tmp_path / "drop photo ü.jpg").write_bytes(b"picture")
    file = answers(
        tmp_path, {DROP.lower(): dropped(attachments=["drop photo ü.jpg"], outside_laboratory="Outside lab")}
    )
    run = harness.run(
        tmp_path, [f"inspection[{DROP}]", f"inspection[{LABELS}]"], "epirb", {"operator": "absent"}, answers=file
    )
    assert (run.status(DROP), run.status(LABELS)) == ("pass", "not-tested")
    (reading,) = run.readings("inspection.passed")
    assert reading.origin == "attested"
    assert (reading.attestation.by, reading.attestation.when, reading.attestation.scripted) == (
        "Inspector 7",
        "2026-12-03",
        False,
    )
    assert reading.attestation.observed == {"height (m)": "20", "number of drops": "3"}
    assert (run.run.folder / reading.evidence[0]).read_bytes() == b"picture"


@pytest.mark.parametrize(
    ("inspections", "serial", "words"),
    [
        ({DROP: dropped()}, "OTHER", "for beacon OTHER"),
        ({"MSC.471:A2.4": dropped()}, "SIM-406-1", "not a clause that is inspected"),
        ({DROP: dropped(observed={})}, "SIM-406-1", r"height \(m\) is missing"),
        ({DROP: dropped(attachments=["absent.jpg"])}, "SIM-406-1", "absent.jpg is not a file"),
        ({DROP: dropped(passed="probably")}, "SIM-406-1", "neither yes nor no"),
    ],
)
def test_faulty_answers_are_refused_before_the_run(tmp_path, inspections, serial, words):
    with pytest.raises(InputError, match=words):
        harness.run(tmp_path, [], "epirb", answers=answers(tmp_path, inspections, serial))


def at_terminal(monkeypatch, typed):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    clause = next(each for each in load_limits(["satellite", "t001", "long", "class-2"]).clauses if each.id == DROP)
    return TerminalOperator(nullcontext).inspect(clause, clause.inspection, date(2026, 12, 3))


def test_the_terminal_asks_again_until_an_answer_makes_sense(monkeypatch, capsys):
    answer = at_terminal(monkeypatch, "ok\nFail\n\n20\n3\ncracked\nno-such-file\n\n\n\nInspector 7\n")
    assert (answer.passed, answer.by, answer.notes) == (False, "Inspector 7", "cracked")
    assert answer.observed == {"height (m)": "20", "number of drops": "3"}
    assert "It passes if: It is undamaged" in capsys.readouterr().out


@pytest.mark.parametrize("typed", ["skip\n", "pass\n20\n", ""])
def test_a_skipped_or_unanswered_inspection_is_not_tested(monkeypatch, typed):
    with pytest.raises(NotTestedError):
        at_terminal(monkeypatch, typed)
