"""`pytest procedures/` and `epirb-bench`, each as a process of its own."""

import os
import re
import signal
import subprocess
import sys
import time
from datetime import datetime, timedelta

import pytest

from reports import manifest
from reports.record import read_run
from tests.campaigns import trials
from tests.support import harness
from tests.support.processes import BENCH, PYTEST, ROOT, call, posix_only, results

DSC = ["--beacon", "example:vhf-dsc"]


def test_a_whole_campaign_conforms_and_takes_as_long_as_planned(tmp_path):
    done = call(tmp_path, *PYTEST, *DSC)
    (folder,) = (tmp_path / "runs").iterdir()
    assert done.returncode == 0, done.stdout
    assert done.stdout.splitlines()[-2:] == ["Verdict: conforms (simulated)", f"Report: {folder / 'report.html'}"]
    assert {each["status"] for each in results(folder)["clauses"]} == {"pass"}
    assert "DSC modulation index" in (folder / "pytest.html").read_text("utf-8")
    assert "testcase" in (folder / "junit.xml").read_text("utf-8")
    assert manifest.verify(folder) == []

    planned = call(tmp_path, *BENCH, "plan", *DSC)
    for words in ("fits a fresh battery", "dB at 156.525 MHz", "pre-discharge is"):
        assert words in planned.stdout
    planned_h = int(re.search(r"In all about (\d+) h", planned.stdout)[1])
    assert planned_h == pytest.approx(read_run(folder).progress.time_s / 3600, rel=0.03)
    assert list((tmp_path / "runs").iterdir()) == [folder]


def test_a_failure_and_a_bench_error_are_told_apart_and_notices_go_out(tmp_path, notices):
    url, received = notices
    bench = harness.write_yaml(tmp_path, {"simulator": {}, "notify": [url]})
    # The reference is lost as the second procedure begins, before that one can see the wrong index too.
    faults = ["--sim-set", "dsc.index=2.5", "--sim-set", "fault.unlock=54"]
    done = call(tmp_path, *BENCH, "run", *DSC, "-m", "dsc", "--bench", bench, "--run-dir", "run", *faults)
    assert done.returncode == 1
    assert "The beacon failed." in done.stdout
    assert "Bench error." in done.stdout
    status = {each["id"]: each["status"] for each in results(tmp_path / "run")["clauses"]}
    assert [status[f"M.693-1:{name}"] for name in ("2-emission", "3-bursts", "1-battery")] == [
        "fail",
        "error",
        "not-tested",
    ]
    titles = [each["title"].removeprefix("EPIRB bench: ") for each in received]
    assert titles == ["failure in dsc_signal", "bench error in dsc_schedule", "Verdict: does-not-conform (simulated)"]
    assert url.encode() not in (tmp_path / "run" / "record.sqlite").read_bytes()

    again = call(tmp_path, *BENCH, "run", "--resume", "--run-dir", "run", "--sim-set", "fault.unlock=0-1")
    assert again.returncode == 1
    assert re.search(r"fail +dsc_signal \(done earlier\).*\nfail +dsc_schedule .*modulation index", again.stdout)
    status = {each["id"]: each["status"] for each in results(tmp_path / "run")["clauses"]}
    assert status["M.693-1:3-bursts"] == "pass"
    assert manifest.verify(tmp_path / "run") == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--sim-set", "homing.dept=0.8"], "homing.depth"),
        (["--bench", "absent.yaml"], "absent.yaml"),
        (["-k", "depth"], "-k takes modulation, sweep"),
    ],
)
def test_unusable_input_gets_one_message_and_leaves_nothing(tmp_path, options, words):
    done = call(tmp_path, *PYTEST, *options)
    assert done.returncode == 2
    assert len(done.stderr.strip().splitlines()) == 1
    assert words in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_nightly_run_cycles_until_the_morning_and_closes_no_clause_of_its_own(tmp_path):
    until = (datetime.now().astimezone() + timedelta(hours=11)).strftime("%H:%M")
    done = call(tmp_path, *PYTEST, *DSC, "-m", "nightly", "--until", until, "--run-dir", "night")
    run = harness.outcome(tmp_path / "night")
    assert done.returncode == 0, done.stdout
    assert [each.conditions["setpoint_c"] for each in run.readings("dsc.index")] == [23, -20, 55, 23, -20]
    assert 8 * 3600 < run.run.progress.time_s < 11 * 3600 - 60
    assert trials.is_safe(run.run)
    assert abs(run.run.resume["world"]["air_c"] - 23) < 1
    assert {each.status for each in run.assessment.clauses} == {"not-tested"}


def test_a_laboratorys_own_procedure_runs_as_the_manual_shows_it(tmp_path):
    manual = (ROOT / "docs" / "extending.md").read_text("utf-8")
    for name, text in re.findall(r"`([\w/.]+)`:\n\n```\w+\n(.*?)```", manual, re.DOTALL):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "ours" / "test_broken.py").write_text("def test_broken(bench):\n    assert False\n", encoding="utf-8")
    options = ["--procedures", "ours", "--limits", "ours.yaml", "-k", "warm_up or broken", "--run-dir", "run"]
    done = call(tmp_path, *BENCH, "run", "--beacon", "example:homing", *options)
    assert re.search(r"error +broken", done.stdout), done.stdout + done.stderr
    assert {each["id"]: each["status"] for each in results(tmp_path / "run")["clauses"]}["OURS:warm-up"] == "pass"


@posix_only
def test_sigterm_leaves_the_bench_safe_and_every_report_says_so(tmp_path):
    command = [*PYTEST, "-m", "battery", "--run-dir", str(tmp_path / "run")]
    with subprocess.Popen(
        command, cwd=tmp_path, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        while process.poll() is None and not any((tmp_path / "run" / "captures").glob("*")):
            time.sleep(0.05)
        for _ in range(20):
            process.send_signal(signal.SIGTERM)
            time.sleep(0.01)
        printed = process.communicate(timeout=300)[0]
    assert process.returncode == 1
    assert "Verdict: incomplete (simulated, interrupted)" in printed
    assert trials.is_safe(read_run(tmp_path / "run"))
    for name in ("report.html", "pytest.html", "results.json"):
        assert "stopped by SIGTERM" in (tmp_path / "run" / name).read_text("utf-8")
    assert manifest.verify(tmp_path / "run") == []


@posix_only
def test_prompts_work_at_a_terminal_under_pytests_capture(tmp_path):
    import pty

    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"pass\n<b>SART-9</b>\nR-17\n\n\n\nInspector 7\n")
    command = [*PYTEST, *DSC, "-k", "locating", "--sim-set", "operator=terminal", "--run-dir", str(tmp_path / "run")]
    done = subprocess.run(command, cwd=tmp_path, stdin=terminal, capture_output=True, encoding="utf-8", timeout=300)
    os.close(keyboard)
    os.close(terminal)
    assert "It passes if: The SART is there" in done.stdout + done.stderr
    (reading,) = read_run(tmp_path / "run").readings
    assert (reading.verdict, reading.attestation.by, reading.attestation.scripted) == ("pass", "Inspector 7", False)
    for name in ("report.html", "pytest.html"):
        assert "<b>SART-9" not in (tmp_path / "run" / name).read_text("utf-8")


def test_help_imports_nothing_heavy():
    code = "import sys, bench.cli; print([name for name in ('numpy', 'pydantic', 'pytest') if name in sys.modules])"
    assert call(ROOT, sys.executable, "-c", code).stdout.strip() == "[]"
