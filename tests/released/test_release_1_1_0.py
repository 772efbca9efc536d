"""What laboratories stored and wrote with release 1.1.0. That release made these files: never edit them.

`whole` is a run with the set-up in `files`. `killed` got SIGKILL with the beacon on in the chamber; its `reserve.tmp`
is left out. `ours` is the release's `procedures/`, with `our_` put into each test function's name. `interface.json`
lists each public name, with its parameters if it is called.
"""

import json
import os
import re
import runpy
import shutil
import signal
import subprocess
import time
from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace

import pytest

from bench import api
from bench.setup.loading import load_setup
from reports import manifest
from reports.record import read_run
from tests.released.signatures import breaks
from tests.support import harness
from tests.support.processes import BENCH, ROOT, call, posix_only, results

RELEASED = Path(__file__).with_name("1.1.0")
FILES = RELEASED / "files"
BARE_406 = {
    "maker": "Example",
    "model": "406 MHz alone",
    "serial": "SIM-406-2",
    "satellite": {"frequency_hz": 406.031e6, "hex_id": "1D1C2468ACFFBFF"},
    "supply": {"nominal_v": 9, "low_v": 7.65, "high_v": 9.9, "limit_a": 2},
}
SHORT_DSC = harness.BRIEF | {"M.693-1/battery.life_h": {"min": 0.5}, "nightly.soak_h": 0.1}
SHORT_406 = harness.BRIEF | {
    "operating.cold_c": 15,
    "operating.hot_c": 17,
    "gradient.soak_h": 0.1,
    "gradient.first_hold_h": 0.1,
    "gradient.hold_h": 0.05,
    "gradient.rate_c_per_h": 10,
    "shock.step_c": 8,
    "shock.run_h": 0.3,
    "extremes.soak_h": 0.1,
    "mismatch.abuse_s": 60,
}


def copy(name, tmp_path):
    return shutil.copytree(RELEASED / name, tmp_path / name)


def verdicts(folder):
    return [(each["id"], each["value"], each["verdict"]) for each in results(folder)["measurements"]]


def statuses(folder):
    return {each["id"]: each["status"] for each in results(folder)["clauses"]}


def copied_procedure(name):
    (path,) = (RELEASED / "ours").glob(f"test_??_{name}.py")
    return runpy.run_path(str(path))[f"test_our_{name}"]


def test_the_whole_run_verifies_recomputes_and_renders(tmp_path, cli):
    folder, again = copy("whole", tmp_path), tmp_path / "again"
    status, printed = cli("verify", "--recompute", folder)
    assert status == 0, printed
    assert cli("report", folder, "--output", again)[0] == 0
    assert verdicts(again) == verdicts(RELEASED / "whole")
    assert statuses(again) == statuses(RELEASED / "whole")
    page = (again / "report.html").read_text("utf-8")
    assert "epirb-bench 1.1.0" in page
    assert "We have no mast" in page


def test_the_whole_run_is_rejudged(tmp_path, cli, saved):
    tighter = saved("overrides:\n  M.1371-5/ais.duration_s: {max: 1 ms, reason: Ours}\n", "tighter.yaml")
    limits = ["--limits", FILES / "limits.yaml", "--limits", tighter]
    status, printed = cli("rejudge", copy("whole", tmp_path), *limits, "--output", tmp_path / "out")
    assert status == 1, printed
    assert {name for name, _, verdict in verdicts(tmp_path / "out") if verdict == "fail"} == {"ais.duration_s"}


def test_runs_of_both_releases_are_compared(tmp_path, cli):
    older = shutil.copytree(RELEASED.with_name("1.0.0") / "first-generation", tmp_path / "older")
    status, printed = cli("compare", older, copy("whole", tmp_path), "--output", tmp_path / "compare.html")
    assert status == 0, printed
    assert "AIS carrier frequency" in (tmp_path / "compare.html").read_text("utf-8")


def test_the_killed_run_is_incomplete_and_is_closed_by_safe(tmp_path, cli):
    folder = copy("killed", tmp_path)
    before = read_run(folder)
    assert [(each.procedure, each.state) for each in before.attempts] == [("operating_temperature", "running")]
    assert cli("report", folder, "--output", tmp_path / "again")[0] == 0
    assert results(tmp_path / "again")["verdict"] == "incomplete"
    assert "soak.duration_h" in [name for name, *_ in verdicts(tmp_path / "again")]

    status, printed = cli("safe", folder)
    assert status == 0, printed
    after = read_run(folder)
    assert after.progress.safe
    assert after.progress.state != "running"
    assert after.readings == before.readings
    assert manifest.verify(folder) == []


def test_the_set_up_files_load():
    setup = load_setup(str(FILES / "bench.yaml"), str(FILES / "beacon.yaml"))
    assert setup.bench.instruments.thermometer.sensor == "T"
    assert setup.bench.soak.on_shutdown == "hold"
    assert setup.beacon.satellite.oscillator.ageing == pytest.approx(2e-6)
    assert setup.beacon.battery.gnss_self_tests.count == 10
    assert setup.answers["OURS:1"].observed["lanyards"] == "1"
    assert setup.limits.number("ours.settling_s") == 60
    assert "OURS:2" in [each.id for each in setup.limits.not_covered]

    sealed = load_setup(str(FILES / "sealed-bench.yaml"), str(FILES / "beacon.yaml"))
    assert sealed.sealed
    assert sealed.bench.instruments.thermometer.serial_port.baud_rate == 57600


def test_a_new_run_cites_the_commissioning(tmp_path):
    folder = copy("files", tmp_path)
    options = ["--beacon", "beacon.yaml", "-k", "OURS", "--run-dir", "run"]
    done = call(folder, *BENCH, "run", *options)
    assert done.returncode == 0, done.stdout + done.stderr
    assert statuses(folder / "run")["OURS:1"] == "pass"
    assert "21 of 21 checks passed" in results(folder / "run")["runs"][0]["settings"]["Commissioning"]


def test_every_public_name_is_still_there_and_takes_the_same_calls(tmp_path):
    interface = json.loads((RELEASED / "interface.json").read_text("utf-8"))
    broken = {}

    def look_up_each_name(bench):
        observation = api.capture_burst(bench)
        bench.record(observation, "dsc.power_dbm")
        roots = SimpleNamespace(api=api, bench=bench, durations=api.Durations.of(bench), observation=observation)
        for name, parameters in interface.items():
            try:
                member = attrgetter(name)(roots)
            except AttributeError:
                broken[name] = ["it is gone"]
            else:
                broken[name] = [] if parameters is None else breaks(member, parameters)

    assert harness.run(tmp_path, look_up_each_name, "vhf-dsc").states() == ["finished"]
    assert broken == {name: [] for name in interface}
    assert {name.removeprefix("api.") for name in interface if name.startswith("api.")} <= set(api.__all__)


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda bench, recovery_h=None, *, quietly=False: None, None),
        (lambda bench, quietly=False, recovery_h=None: None, "recovery_h has moved"),
        (lambda bench, hours=None: None, "recovery_h cannot be given by name"),
        (lambda bench, recovery_h=0.0: None, "recovery_h no longer defaults to None"),
        (lambda bench, recovery_h=None, *, unit: None, "unit is new, and has no default"),
    ],
)
def test_a_change_that_breaks_a_call_is_told_from_one_that_does_not(changed, fault):
    released = json.loads((RELEASED / "interface.json").read_text("utf-8"))["api.return_to_ambient"]
    assert breaks(changed, released) == ([fault] if fault else [])


def test_every_copied_procedure_is_collected_and_planned(tmp_path):
    folder = copy("ours", tmp_path)
    source = "".join(path.read_text("utf-8") for path in folder.glob("*.py"))
    copied = set(re.findall(r"^def test_(our_\w+)", source, re.MULTILINE))
    assert len(copied) == 38

    planned = set()
    for beacon in ("epirb", "second-generation", "vhf-dsc"):
        # The nightly run and the screening are selected only where the expression names them.
        everything = "nightly or screening or not nightly"
        done = call(tmp_path, *BENCH, "plan", "ours", "--beacon", f"example:{beacon}", "-m", everything)
        assert done.returncode == 0, done.stdout + done.stderr
        planned |= set(re.findall(r"\bour_\w+", done.stdout))
    assert planned == copied


def assert_finished_well(outcome, *measured):
    assert outcome.states() == ["finished"], outcome.run.attempts
    assert outcome.with_verdict("fail", "error") == set()
    assert set(measured) <= outcome.with_verdict("pass")


@pytest.mark.parametrize(
    ("name", "setpoints_c"),
    [
        ("operating_temperature", {23, -20, 55}),
        ("stowage", {23}),
        ("battery_life", {23, -20}),
        ("nightly", {23, -20, 55}),
    ],
)
def test_a_copied_chamber_procedure_runs_on_the_dsc_beacon(tmp_path, name, setpoints_c):
    outcome = harness.run(tmp_path, copied_procedure(name), "vhf-dsc", parameters=SHORT_DSC)
    assert_finished_well(outcome, "dsc.power_dbm")
    assert setpoints_c <= {each.conditions["setpoint_c"] for each in outcome.readings("dsc.power_dbm")}


@pytest.mark.parametrize(
    ("name", "measured"),
    [
        ("gradient", "406.slope_per_min"),
        ("thermal_shock", "406.slope_per_min"),
        ("attended_extremes", "self_test.bursts"),
    ],
)
def test_a_copied_chamber_procedure_runs_on_a_bare_406_mhz_beacon(tmp_path, name, measured):
    beacon = harness.write_yaml(tmp_path, BARE_406)
    outcome = harness.run(tmp_path, copied_procedure(name), beacon, parameters=SHORT_406)
    assert_finished_well(outcome, "406.bch_valid", measured)


def kill_after_a_capture(folder, *command):
    """Start a run in `folder / "run"`, and kill it as soon as it has stored a capture."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=folder, env=environment, **streams) as process:
        while process.poll() is None and not any(folder.glob("run/captures/*-meta")):
            time.sleep(0.005)
        process.kill()
    assert process.returncode == -signal.SIGKILL


@posix_only
def test_a_copied_procedure_resumes_after_a_kill(tmp_path):
    copy("ours", tmp_path)
    limits = harness.overrides_file(tmp_path, harness.BRIEF)
    options = ["--beacon", "example:vhf-dsc", "--limits", limits, "-k", "our_operating_temperature"]
    kill_after_a_capture(tmp_path, *BENCH, "run", "ours", *options, "--run-dir", "run")
    before = read_run(tmp_path / "run")
    assert [each.state for each in before.attempts] == ["running"]

    done = call(tmp_path, *BENCH, "run", "--resume", "--run-dir", "run")
    assert done.returncode == 0, done.stdout + done.stderr
    outcome = harness.outcome(tmp_path / "run")
    assert_finished_well(outcome, "dsc.power_dbm")
    assert outcome.run.readings[: len(before.readings)] == before.readings
    assert {23, -20, 55} <= {each.conditions["setpoint_c"] for each in outcome.readings("dsc.power_dbm")}
