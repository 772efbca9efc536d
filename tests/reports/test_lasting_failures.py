"""A failure stands through every rejudgement, unless the very limit that it failed is changed for that."""

import shutil

import pytest

from limits.model import DecisionRule
from tests.reports.pages import contents, report_of, results_of, statuses
from tests.reports.records import Recorder
from tests.support.harness import overrides_file, write_yaml

SLOW_CHAMBER = {"chamber.stable_for_s": 900}
DEPTH = "M.690-3/homing.depth"
OURS = {
    "id": "OURS",
    "title": "Our rules",
    "clauses": {"OURS:1": {"requirement": "Deep modulation", "procedures": ["modulation"]}},
    "limits": {"homing.depth": {"clauses": ["OURS:1"], "min": 0.95, "standing": "laboratory"}},
}


@pytest.fixture
def rejudge(tmp_path, cli):
    def run(*arguments):
        output = tmp_path / "out"
        shutil.rmtree(output, ignore_errors=True)
        status, printed = cli("rejudge", *arguments, "--csv", "--output", output)
        assert status == (results_of(output)["verdict"] == "does-not-conform"), printed
        return output

    return run


def verdict(folder):
    return results_of(folder)["verdict"]


def good_run(tmp_path, **header):
    return Recorder(tmp_path / "good", **{"day": 1} | header).campaign().sealed()


@pytest.mark.parametrize("day", [-1, 1])
@pytest.mark.parametrize("state", ["finished", "void", "error"])
@pytest.mark.parametrize("overridden", ["failed", "good"])
def test_another_parameter_erases_no_failure(tmp_path, rejudge, overridden, state, day):
    extra = {"failed": [], "good": []} | {overridden: [overrides_file(tmp_path, SLOW_CHAMBER)]}
    recorder = Recorder(tmp_path / "failed", extra=extra["failed"]).procedure("modulation", state)
    failed = recorder.reading("homing.depth", 0.8, 0.004).passing("modulation").sealed()
    output = rejudge(failed, good_run(tmp_path, day=day, extra=extra["good"]))
    assert (verdict(output), statuses(output)["M.690-3:b"]) == ("does-not-conform", "fail")
    assert "What failed Nothing" not in report_of(output).first.text


def test_a_failure_against_a_mask_stands_under_another_mask(tmp_path, rejudge):
    run = Recorder(tmp_path / "run").procedure("unwanted_emissions").reading("homing.mask_margin_db", -5.0, 1.0)
    changes = {"homing.mask": [[12500, 250000, -10, -10]], "LAB/homing.mask_margin_db": {"min": -6}}
    folder = run.sealed()
    for names in (["homing.mask"], list(changes)):
        output = rejudge(folder, "--limits", overrides_file(tmp_path, {name: changes[name] for name in names}))
        assert statuses(output)["LAB:unwanted-emissions"] == "fail"


@pytest.mark.parametrize(
    ("rule", "depth", "other"), [("shared-risk", 0.848, "four-state"), ("guard-band", 0.852, "shared-risk")]
)
def test_another_decision_rule_erases_no_failure(tmp_path, rejudge, rule, depth, other):
    failed = Recorder(tmp_path / "failed", rule=DecisionRule(name=rule)).modulation(depth).sealed()
    good = good_run(tmp_path, rule=DecisionRule(name=other))
    for arguments in ([failed, good], [failed, "--rule", other]):
        output = rejudge(*arguments)
        assert statuses(output)["M.690-3:b"] == "fail"
        assert "The failure stands as its run judged it." in report_of(output).first.text


def test_a_tighter_cap_on_the_uncertainty_erases_no_failure(tmp_path, rejudge):
    failed = Recorder(tmp_path / "failed").modulation(0.848, 0.004).sealed()
    capped = overrides_file(tmp_path, {DEPTH: {"max_uncertainty": 0.001}})
    assert verdict(rejudge(failed, good_run(tmp_path), "--limits", capped)) == "does-not-conform"


def test_only_a_named_file_lifts_a_failure_and_the_first_page_says_so(tmp_path, rejudge):
    strict = overrides_file(tmp_path, {DEPTH: {"min": 0.94}})
    failed, good = Recorder(tmp_path / "failed", extra=[strict]).modulation(0.93).sealed(), good_run(tmp_path)
    assert verdict(rejudge(failed, good)) == "does-not-conform"

    output = rejudge(failed, good, "--limits", "M.690-3")
    assert verdict(output) == "conforms"
    assert f"It failed {DEPTH}, and meets what is now in its place." in report_of(output).first.text


def test_a_failure_stands_in_the_same_paragraph_of_another_runs_edition(tmp_path, rejudge):
    failed = Recorder(tmp_path / "failed").procedure("sweep").reading("homing.direction", "mixed").sealed()
    found = statuses(rejudge(failed, good_run(tmp_path, extra=["M.690-2"])))
    assert (found["M.690-2:c"], found["M.690-2:b"]) == ("fail", "pass")


@pytest.mark.parametrize(
    "replacement",
    [
        {"limits": {}},
        {"limits": {}, "clauses": {"OURS:2": {"requirement": "A sweep", "procedures": ["sweep"]}}},
        {"limits": {"homing.depth": OURS["limits"]["homing.depth"] | {"when": {"load": "open"}}}},
        {"limits": {"homing.depth": OURS["limits"]["homing.depth"] | {"otherwise": "inconclusive"}}},
    ],
)
def test_a_failure_stands_where_its_limit_or_clause_is_gone(tmp_path, rejudge, replacement):
    failed = Recorder(tmp_path / "failed", extra=[write_yaml(tmp_path, OURS)]).modulation(0.93).sealed()
    emptied = write_yaml(tmp_path, OURS | replacement)
    good = good_run(tmp_path, extra=[emptied])
    for arguments in ([failed, good], [failed, good, "--limits", emptied]):
        output = rejudge(*arguments)
        assert verdict(output) == "does-not-conform"
        assert "OURS:1" in report_of(output).first.text.partition("What failed")[2]


@pytest.mark.parametrize("procedure", ["keying", "nightly"])
def test_a_loosened_standard_that_lifts_a_failure_keeps_the_campaign_from_conforming(tmp_path, rejudge, procedure):
    """No reading of the loosened limit is left but the one that failed, superseded or outside every clause."""
    failed = Recorder(tmp_path / "failed").procedure(procedure).reading("inspection.passed", False).sealed()
    loose = overrides_file(tmp_path, {"LAB/inspection.passed": {"one_of": ["yes", "no"]}})
    output = rejudge(failed, good_run(tmp_path), "--limits", loose)
    assert verdict(output) == "incomplete"
    assert "An override loosens LAB/inspection.passed" in report_of(output).first.text


@pytest.mark.parametrize("held_back", [{"uncertainty": 0.1}, {"withheld": "inconclusive", "note": "In doubt."}])
def test_another_parameter_clears_no_doubt(tmp_path, rejudge, held_back):
    run = Recorder(tmp_path / "run").campaign().procedure("nightly").reading("homing.depth", 0.84, **held_back).sealed()
    output = rejudge(run, "--limits", overrides_file(tmp_path, {"nightly.soak_h": 2}))
    assert statuses(output)["M.690-3:b"] == statuses(run)["M.690-3:b"] == "inconclusive"


def test_a_level_through_a_fixture_passes_no_new_bound(tmp_path, rejudge):
    recorder = Recorder(tmp_path / "run").procedure("unwanted_emissions")
    run = recorder.reading("homing.spurious_dbm", -30.0, 1.0, conditions={"path": "fixture"}).sealed()
    tighter = overrides_file(tmp_path, {"LAB/homing.spurious_dbm": {"max": -29.5}})
    assert results_of(rejudge(run))["measurements"][0]["verdict"] == "pass"
    assert results_of(rejudge(run, "--limits", tighter))["measurements"][0]["verdict"] == "not-tested"


@pytest.mark.parametrize("command", ["report", "rejudge"])
def test_a_rejudged_report_cannot_stand_in_for_its_run(tmp_path, cli, rejudge, command):
    failed, good = Recorder(tmp_path / "failed").modulation(0.8).sealed(), good_run(tmp_path)
    again = rejudge(failed)
    status, printed = cli(command, again, good, "--output", tmp_path / "joined")
    assert (status, "name that run's folder too" in printed) == (2, True)
    assert cli(command, failed, again, good, "--output", tmp_path / "joined")[0] == 1


def test_a_report_is_replaced_only_by_one_with_all_its_runs(tmp_path, cli, rejudge):
    failed, good = Recorder(tmp_path / "failed").modulation(0.8).sealed(), good_run(tmp_path)
    joined, rejudged = tmp_path / "joined", rejudge(good)
    assert cli("report", failed, "--output", joined)[0] == cli("report", failed, good, "--output", joined)[0] == 1
    before = contents(tmp_path)
    for arguments in (
        ["report", good, "--output", joined],
        ["report", good, "--output", rejudged],
        ["compare", failed, good, "--output", joined / "report.html"],
    ):
        status, printed = cli(*arguments)
        assert (status, "which must stay" in printed) == (2, True)
    assert contents(tmp_path) == before
