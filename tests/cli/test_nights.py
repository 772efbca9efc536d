"""A night never looks better than it was: on the console, in the exit status and in junit.xml."""

import signal
import subprocess
import time
from datetime import datetime, timedelta
from xml.etree import ElementTree

from reports import manifest
from reports.record import read_run
from tests.support import harness
from tests.support.processes import BENCH, call, posix_only

DSC = ["--beacon", "example:vhf-dsc"]


def in_hours(hours):
    return (datetime.now().astimezone() + timedelta(hours=hours)).strftime("%H:%M")


def junit(folder):
    """Each problem's message by the name of its test case, once the counts are seen to agree."""
    suite = ElementTree.parse(folder / "junit.xml").find("testsuite")
    found = {case.get("name"): each.get("message") for case in suite for each in case if each.tag != "skipped"}
    assert int(suite.get("failures")) + int(suite.get("errors")) == len(found)
    assert int(suite.get("tests")) == len(suite)
    return found


def test_not_safe_is_the_last_line_and_fails_a_run_whose_readings_pass(tmp_path):
    options = ["--beacon", "example:homing", "-k", "sweep", "--sim-set", "fault.dead=chamber@20", "--run-dir", "run"]
    done = call(tmp_path, *BENCH, "run", *options)
    assert done.returncode == 1
    assert done.stdout.splitlines()[-1].startswith("NOT SAFE: The chamber could not be made safe: the link was lost")
    assert list(junit(tmp_path / "run")) == ["safe"]
    assert manifest.verify(tmp_path / "run") == []


@posix_only
def test_an_interrupted_night_shows_its_failure_in_junit_and_is_resumed_with_its_deadline(tmp_path):
    options = [*DSC, "-m", "nightly", "--until", in_hours(11), "--sim-set", "dsc.index=2.5", "--run-dir", "run"]
    with subprocess.Popen([*BENCH, "run", *options], cwd=tmp_path, stdin=subprocess.DEVNULL) as process:
        while process.poll() is None and len(list((tmp_path / "run" / "captures").glob("*-meta"))) < 2:
            time.sleep(0.02)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 1
    assert junit(tmp_path / "run") == {
        "nightly": "Interrupted: stopped by SIGTERM.",
        "verdict": "Verdict: does-not-conform (simulated, interrupted)",
    }
    too_late = call(tmp_path, *BENCH, "run", "--resume", "--run-dir", "run", "--sim-set", "resume.gap_s=12 h")
    assert (too_late.returncode, "it had to end by" in too_late.stderr) == (2, True)
    done = call(tmp_path, *BENCH, "run", "--resume", "--run-dir", "run", "--sim-set", "resume.gap_s=5.5 h")
    assert "The attempt at nightly is invalid" in done.stdout
    assert read_run(tmp_path / "run").progress.time_s < 11 * 3600


def test_a_night_in_which_no_temperature_fitted_is_no_pass(tmp_path):
    done = call(tmp_path, *BENCH, "run", *DSC, "-m", "nightly", "--until", in_hours(2), "--run-dir", "run")
    assert done.returncode == 1
    assert "No temperature fitted before --until" in junit(tmp_path / "run")["test_nightly"]
    assert harness.outcome(tmp_path / "run").readings("dsc.index")
