"""What laboratories stored and wrote with release 1.0.0. That release made these files: never edit them."""

import shutil
import sys
from pathlib import Path

import pytest

from bench.results.methods import METHODS, Analysis, is_level
from limits.loading import load_limits
from reports import manifest
from reports.captures import read_capture
from reports.record import read_run
from tests.support.processes import BENCH, call, results

RELEASED = Path(__file__).with_name("1.0.0")
FINISHED = ("first-generation", "second-generation", "dsc")
CAPTURES = [path for name in FINISHED for path in sorted((RELEASED / name).glob("captures/*-meta"))]


def copy(name, tmp_path):
    return shutil.copytree(RELEASED / name, tmp_path / name)


def verdicts(folder):
    return [(each["id"], each["value"], each["verdict"]) for each in results(folder)["measurements"]]


def test_every_method_of_the_release_is_still_known():
    stored = {Analysis.from_stored(read_capture(path)[1]).method.name for path in CAPTURES}
    assert len(stored) == 12
    assert stored <= set(METHODS)


def test_every_level_that_an_analysis_finds_takes_the_paths_correction():
    found = set()
    for capture, stored in map(read_capture, CAPTURES):
        found |= set(Analysis.from_stored(stored).of(capture).values)
    assert {name for name in found if name.endswith("_dbm")} == set(filter(is_level, found)) != set()


@pytest.mark.parametrize("name", FINISHED)
def test_a_run_verifies_recomputes_and_renders(tmp_path, cli, name):
    folder = copy(name, tmp_path)
    status, printed = cli("verify", "--recompute", folder)
    assert status == 0, printed
    assert cli("report", folder, "--output", tmp_path / "again")[0] == 0
    assert verdicts(tmp_path / "again") == verdicts(RELEASED / name)
    assert "epirb-bench 1.0.0" in (tmp_path / "again" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "override", "failing"),
    [
        ("first-generation", "M.690-3/homing.depth: {min: 0.99, reason: Ours}", "homing.depth"),
        ("second-generation", "T.018/406.evm: {max: 1e-9, reason: Ours}", "406.evm"),
        ("dsc", "M.693-1/dsc.power_dbm: {min: 40, reason: Ours}", "dsc.power_dbm"),
    ],
)
def test_a_run_is_rejudged(tmp_path, cli, name, override, failing):
    (tmp_path / "ours.yaml").write_text(f"overrides:\n  {override}\n", encoding="utf-8")
    status, printed = cli(
        "rejudge", copy(name, tmp_path), "--limits", tmp_path / "ours.yaml", "--output", tmp_path / "out"
    )
    assert status == 1, printed
    assert {each for each, _, verdict in verdicts(tmp_path / "out") if verdict == "fail"} == {failing}


def test_the_worst_of_a_series_are_known_by_their_old_notes(tmp_path):
    readings = read_run(copy("first-generation", tmp_path)).readings
    marked = {(each.series_extreme, each.note) for each in readings if each.series_extreme or "series" in each.note}
    assert marked == {("lowest", "The lowest of the series."), ("highest", "The highest of the series.")}


def test_a_killed_run_renders_and_is_made_safe_but_not_resumed_inside_its_procedure(tmp_path, cli):
    folder = copy("killed", tmp_path)
    before = read_run(folder)
    assert cli("report", folder, "--output", tmp_path / "again")[0] == 0
    assert [name for name, *_ in verdicts(tmp_path / "again")] == ["homing.power_dbm"]

    refused = call(tmp_path, *BENCH, "run", "--resume", "--run-dir", "killed")
    assert refused.returncode == 2
    assert "epirb-bench 1.0.0 began stowage" in refused.stderr
    assert "epirb-bench safe" in refused.stderr
    assert read_run(folder) == before

    assert cli("safe", folder)[0] == 0
    assert read_run(folder).progress.safe
    assert manifest.verify(folder) == []


def test_the_procedure_in_the_manual_still_runs(tmp_path):
    folder = copy("manual", tmp_path)
    options = ["--procedures", "ours", "--limits", "ours.yaml", "-k", "warm_up", "--run-dir", "run"]
    done = call(folder, *BENCH, "run", "--beacon", "example:homing", *options)
    assert done.returncode == 0, done.stdout + done.stderr
    assert {each["id"]: each["status"] for each in results(folder / "run")["clauses"]}["OURS:warm-up"] == "pass"


def test_the_driver_in_the_manual_still_passes_its_tests(tmp_path):
    done = call(copy("manual", tmp_path), sys.executable, "-m", "pytest", "-q", "test_lab_oven.py")
    assert "2 passed" in done.stdout, done.stdout


def test_an_override_of_a_limit_that_is_withdrawn_still_loads(saved):
    ours = saved("overrides:\n  T.001/406.coarse_period_s: {min: 46, reason: Ours}\n", "ours.yaml")
    assert load_limits({"satellite", "t001", "class-2"}, [str(ours)]).overrides == ()
