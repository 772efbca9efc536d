import shutil
from urllib.parse import unquote

import pytest

from limits.model import DecisionRule
from tests.reports.pages import contents, report_of, results_of, statuses
from tests.reports.records import ITEM, Recorder


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return Recorder(tmp_path_factory.mktemp("runs") / "first #1").modulation().sealed()


def test_runs_join_oldest_first_with_working_links(first, tmp_path, cli):
    recorder = Recorder(tmp_path / "pattern", day=3).procedure("pattern")
    for name, value in (("vertical_ratio_db", 20.0), ("variation_db", 2.0), ("peak_erp_dbm", 17.0)):
        recorder.reading(f"pattern.{name}", value, 1.0, conditions={"signal": "homing"})
    second = recorder.sealed()
    before = contents(first) | contents(second)

    assert cli("report", second, first)[0] == 0
    output = tmp_path / "pattern-joined"
    found, page = results_of(output), report_of(output)
    assert [run["id"] for run in found["runs"]] == ["first #1", "pattern"]
    assert statuses(output)["M.690-3:a"] == statuses(output)["M.690-3:b"] == "pass"
    assert all(run["digest"] in page.text for run in found["runs"])
    assert (output / found["measurements"][0]["evidence"][0]).is_file()
    files = [unquote(link) for link in page.values("href") if not link.startswith("#")]
    assert any(name.endswith("0001.sigmf-meta") for name in files)
    assert all((output / name).is_file() for name in files)
    assert contents(first) | contents(second) == before


def test_a_retest_does_not_hide_the_failure(first, tmp_path, cli):
    failed = Recorder(tmp_path / "failed", day=-1).modulation(0.8).sealed()
    assert cli("report", failed, first, "--output", tmp_path / "out")[0] == 1
    assert statuses(tmp_path / "out")["M.690-3:b"] == "fail"
    assert "Of those, M.690-3:b failed." in report_of(tmp_path / "out").text
    assert "of run failed. Tested again since; the failure stands." in report_of(tmp_path / "out").first.text


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ({"item": ITEM.model_copy(update={"serial": "0043"})}, "different beacons: serial '0042' against '0043'"),
        ({"item": ITEM.model_copy(update={"firmware": "1.11"})}, "different beacons: firmware"),
        ({"item": ITEM.model_copy(update={"declared": {"Hex ID": "AB"}})}, "different beacons: Hex ID"),
        ({"simulated": False}, "is real"),
        ({"kind": "recording"}, "recording"),
        ({"run_id": "first #1"}, "the same run"),
        ({"extra": ["M.690-2"]}, "different limits; `epirb-bench rejudge`"),
        ({"rule": DecisionRule(name="guard-band")}, "different decision rules; `epirb-bench rejudge`"),
    ],
)
def test_runs_that_do_not_belong_together_are_refused(first, tmp_path, cli, header, words):
    other = Recorder(tmp_path / "other", day=1, **header).modulation().close()
    status, printed = cli("report", first, other, "--output", tmp_path / "out")
    assert status == 2
    assert words in printed
    assert not (tmp_path / "out").exists()


def test_an_output_that_cannot_be_used_is_refused(first, tmp_path, cli):
    run = shutil.copytree(first, tmp_path / "run")
    (tmp_path / "file").touch()
    for output, words in ((run / "sub", "inside the run"), (tmp_path / "file", str(tmp_path / "file"))):
        status, printed = cli("report", run, "--output", output)
        assert status == 2
        assert words in printed
    assert cli("verify", run)[0] == 0


@pytest.mark.parametrize("command", ["report", "rejudge"])
@pytest.mark.parametrize("day", [-1, 1])
def test_an_obstacle_in_any_run_keeps_the_campaign_from_conforming(tmp_path, cli, command, day):
    text = "The supply's <sense> lead was off."
    whole = Recorder(tmp_path / "whole").campaign().sealed()
    hindered = Recorder(tmp_path / "hindered", day=day).campaign().event("obstacle", text).sealed()
    assert results_of(whole)["verdict"] == "conforms"
    assert (results_of(hindered)["verdict"], results_of(hindered)["obstacles"]) == ("incomplete", [text])

    status, printed = cli(command, whole, hindered, "--output", tmp_path / "out")
    assert (status, results_of(tmp_path / "out")["verdict"]) == (0, "incomplete")
    assert f"Run hindered: {text}" in printed
    assert f"Run hindered: {text}" in report_of(tmp_path / "out").first.text
