import io
from contextlib import nullcontext
from datetime import date

import pytest

from bench.control.operator import TerminalOperator
from bench.errors import NotTestedError
from bench.setup.beacon_file import BeaconFile
from limits.errors import InputError
from limits.judging import judge
from limits.loading import load_limits
from limits.model import DecisionRule, Observed
from limits.observing import observed_value
from tests.campaigns.trials_406 import example
from tests.support import harness

DROP, LABELS, RELEASE = "MSC.471:A2.3.7", "MSC.471:A5.2", "MSC.471:A2.6.3"
LABEL = {"battery expiry date": "2999-01-31", "Hex ID": "1D1C2468ACFFBFF", "AIS identity": "974 001 234"}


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
        ({DROP: dropped(observed={"height (m)": "twenty", "number of drops": 3})}, "SIM-406-1", "'twenty' is not a"),
        ({DROP: dropped(observed={"height (m)": "20 kn", "number of drops": 3})}, "SIM-406-1", "wrong unit"),
        ({DROP: dropped(observed={"height (m)": 20, "number of drops": 2.5})}, "SIM-406-1", "not a whole number"),
        ({RELEASE: dropped(observed={"greatest release depth (m)": -9})}, "SIM-406-1", "below zero"),
        ({LABELS: dropped(observed=LABEL | {"battery expiry date": "soon"})}, "SIM-406-1", "not a date"),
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
    answer = at_terminal(monkeypatch, "ok\nFail\n\ntwenty\n20\n3\ncracked\nno-such-file\n\n\n\nInspector 7\n")
    assert (answer.passed, answer.by, answer.notes) == (False, "Inspector 7", "cracked")
    assert answer.observed == {"height (m)": "20", "number of drops": "3"}
    assert "It passes if: It is undamaged" in capsys.readouterr().out


@pytest.mark.parametrize("typed", ["skip\n", "pass\n20\n", ""])
def test_a_skipped_or_unanswered_inspection_is_not_tested(monkeypatch, typed):
    with pytest.raises(NotTestedError):
        at_terminal(monkeypatch, typed)


IMMERSED = {"depth (m)": 10, "time (min)": 5, "temperature step (°C)": 45}


@pytest.mark.parametrize(
    ("clause", "good", "name", "bad"),
    [
        (RELEASE, {"greatest release depth (m)": "390 cm"}, "greatest release depth (m)", 4),
        (DROP, {"height (m)": "20 m", "number of drops": 3}, "height (m)", 19.9),
        (DROP, {"height (m)": 20, "number of drops": 3}, "number of drops", 2),
        ("MSC.471:A2.3.2", IMMERSED, "depth (m)", "9,9"),
        ("MSC.471:A2.3.2", IMMERSED, "time (min)", "299 s"),
        ("MSC.471:A2.3.2", IMMERSED, "temperature step (°C)", 44),
        ("MSC.471:A2.3.6", {"time to right itself (s)": 2}, "time to right itself (s)", 2.1),
        ("MSC.471:A2.3.10", {"length (m)": 5}, "length (m)", 0),
        ("MSC.471:A2.5.2", {"ice thickness (mm)": 3}, "ice thickness (mm)", 0),
        ("MSC.471:A2.5.3", {"wind speed (kn)": "52 m/s"}, "wind speed (kn)", 99),
        (LABELS, LABEL, "battery expiry date", "2019-01"),
        (LABELS, LABEL, "AIS identity", "974001235"),
    ],
)
def test_an_observed_value_is_judged_whatever_the_inspector_concludes(tmp_path, monkeypatch, clause, good, name, bad):
    monkeypatch.setattr("bench.steps.inspection.performance_check", lambda bench: None)
    for observed, status in ((good, "pass"), (good | {name: bad}, "fail")):
        file = answers(tmp_path, {clause: dropped(observed=observed)})
        assert harness.run(tmp_path, f"inspection[{clause}]", "epirb", answers=file).status(clause) == status


@pytest.mark.parametrize(
    ("text", "days"), [("3 Dec 2026", 0), ("2026-12-02", -1), ("12/2026", 28), ("Nov 2026", -3), ("2027.02", 87)]
)
def test_an_expiry_date_counts_to_the_end_of_its_day_or_month(text, days):
    assert observed_value("expiry", Observed(id="x", kind="date"), text, date(2026, 12, 3)) == days


@pytest.mark.parametrize(("truth", "status"), [({}, "pass"), ({"operator": "absent"}, "not-tested")])
def test_answers_without_the_ais_identity_load_and_the_operator_is_asked_for_it(tmp_path, truth, status):
    observed = {name: text for name, text in LABEL.items() if name != "AIS identity"}
    file = answers(tmp_path, {LABELS: dropped(observed=observed)})
    assert harness.run(tmp_path, f"inspection[{LABELS}]", "epirb", truth, answers=file).status(LABELS) == status


def test_a_second_generation_label_has_all_23_digits(tmp_path):
    run = harness.run(tmp_path, f"inspection[{LABELS}]", "second-generation", {"operator.label": "9D14BB844D29375"})
    assert run.status(LABELS) == "fail"


RETURN_LINK = {"return_link": "type-1", "gnss_self_test_s": 120}
KINDS = [("epirb", RETURN_LINK), ("second-generation", RETURN_LINK), ("second-generation", {"return_link": "two-way"})]


def observed_bounds():
    """Each bound on an observed number, with its clause and the value's name."""
    found = {}
    for name, changes in [*KINDS, ("vhf-dsc", None)]:
        declared = example(name, satellite=changes and example(name)["satellite"] | changes)
        limits = load_limits(BeaconFile.model_validate(declared).traits())
        for clause in (each for each in limits.clauses if each.inspection):
            for title, observed in clause.inspection.judged.items():
                for limit in limits.applying(observed.id, {}) if observed.kind != "date" else ():
                    found[limit.id] = pytest.param(limits, clause.id, title, observed, limit, id=limit.id)
    return list(found.values())


@pytest.mark.parametrize(("limits", "clause_id", "name", "observed", "limit"), observed_bounds())
def test_each_bound_on_an_observed_value_passes_just_inside_and_fails_just_outside(
    limits, clause_id, name, observed, limit
):
    step = 1 if observed.kind == "count" else 0.01
    for bound, inwards in ((limit.low, step), (limit.high, -step)):
        for offset, verdict in ((inwards, "pass"), (-inwards if bound else 0, "fail")) if bound is not None else ():
            value = observed_value(name, observed, f"{bound + offset} {observed.unit}", date(2026, 12, 3))
            (judgement,) = judge(limits, DecisionRule(), observed.id, value, None, {})
            assert (judgement.verdict, judgement.clauses) == (verdict, (clause_id,))


@pytest.mark.parametrize(("name", "clause"), [("epirb", "T.001:4.5.8"), ("second-generation", "T.018:4.5.11")])
@pytest.mark.parametrize(("truth", "status"), [({}, "pass"), ({"operator.label": "9D14BB844D29375"}, "fail")])
def test_the_label_of_cospas_sarsat_has_the_identity_that_is_sent(tmp_path, name, clause, truth, status):
    assert harness.run(tmp_path, f"inspection[{clause}]", name, truth).status(clause) == status
