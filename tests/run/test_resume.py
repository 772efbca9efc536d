"""Resuming, with the kill played by copying the run's folder in the middle of a soak."""

import json
import shutil
import sqlite3
from contextlib import closing, suppress

import pytest
import yaml

from bench.cli.safe import make_bench_safe
from bench.control.station import Station
from bench.errors import RunStopped
from bench.setup.loading import EXAMPLES
from limits.errors import InputError
from reports import manifest
from reports.documents import publish
from reports.record import read_run
from tests.campaigns import trials
from tests.support import harness
from tests.support.processes import BENCH, call

PARAMETERS = harness.BRIEF | {"operating.run_h": 1}
NAMES = ["dsc_signal", "operating_temperature"]
CLAUSE = "M.693-1:1-temperature"


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    """A run as a kill would leave it, with the beacon running at −20 °C."""
    folder, poll = tmp_path_factory.mktemp("killed"), Station.poll

    def poll_until_killed(station):
        poll(station)
        (unit,) = station.units
        if unit.beacon.active and station.chamber.state.commanded_c == -20 and unit.beacon.age_s() > 1500:
            shutil.copytree(unit.recorder.folder, folder / "copy")
            raise RunStopped("copied")

    with pytest.MonkeyPatch.context() as patch, suppress(RunStopped):
        patch.setattr(Station, "poll", poll_until_killed)
        harness.run(folder, NAMES, "vhf-dsc", parameters=PARAMETERS)
    return folder / "copy"


@pytest.fixture
def killed(snapshot, tmp_path):
    return shutil.copytree(snapshot, tmp_path / "run")


def resume(folder, beacon="vhf-dsc", truth=(), **options):
    return harness.run(folder.parent, NAMES, beacon, truth, run_dir=str(folder), resume=True, **options)


def disturb(folder, change):
    """Change the simulated world behind the record's back."""
    with closing(sqlite3.connect(folder / "record.sqlite")) as database, database:
        state = json.loads(database.execute("SELECT json FROM state WHERE name = 'resume'").fetchone()[0])
        state["world"]["time_s"] = read_run(folder).progress.time_s
        change(state["world"])
        database.execute("UPDATE state SET json = ? WHERE name = 'resume'", (json.dumps(state),))


def test_a_killed_run_renders_as_incomplete_with_its_readings(killed):
    assessment = publish(killed)
    assert assessment.verdict == "incomplete"
    assert "interrupted" in assessment.obstacles[0]
    assert {each.clause.id: each.status for each in assessment.clauses}["M.693-1:2-power"] == "pass"


def test_resuming_skips_what_is_done_and_disturbs_neither_beacon_nor_chamber(killed):
    before = read_run(killed)
    run = resume(killed, truth={"resume.gap_s": 590})
    assert run.states() == ["finished", "finished"]
    assert run.status(CLAUSE) == "pass"
    assert run.run.readings[: len(before.readings)] == before.readings
    # Two more voltages, one stop on the way, and three voltages at +55 °C.
    assert run.run.resume["world"]["runs"] == before.resume["world"]["runs"] + 6
    assert max(each.value for each in run.readings("soak.longest_gap_s")) == pytest.approx(590, abs=10)
    cold_checks_s = [each.time_s for each in run.readings("dsc.ecc_valid") if each.conditions["setpoint_c"] == -20]
    assert max(cold_checks_s) > before.resume["posture"]["beacon"]["activated_s"] + 3600 + 590  # The gap adds no time.


@pytest.mark.parametrize(
    ("truth", "change", "cause"),
    [
        ({"resume.gap_s": 610}, lambda world: None, "nothing was observed"),
        ({}, lambda world: world.update(setpoint_c=0.0), "set point was 0"),
        ({}, lambda world: world.update(air_c=-5.0), "the chamber read"),
        ({}, lambda world: world.update(running=False), "had stopped"),
        ({}, lambda world: world["outputs"][1].__setitem__(0, False), "did not keep its outputs"),
    ],
)
def test_a_soak_that_cannot_be_verified_is_void_and_starts_over(killed, truth, change, cause):
    disturb(killed, change)
    run = resume(killed, truth=truth)
    assert run.states() == ["finished", "void", "finished"]
    assert cause in run.run.attempts[1].note
    measured_c = {each.conditions["setpoint_c"] for each in run.readings("dsc.index") if each.attempt == 3}
    assert measured_c == {23, -20, 18, 55}


def test_a_changed_beacon_limit_instrument_or_path_is_refused_and_the_run_left_as_it_was(killed):
    declared = yaml.safe_load((EXAMPLES / "vhf-dsc.yaml").read_text("utf-8")) | {"firmware": "1.10", "serial": "OTHER"}
    changes = {
        "the beacon's serial": {"beacon": harness.write_yaml(killed.parent, declared)},
        "the set of limits": {"parameters": PARAMETERS | {"stowage.hot_c": 60}},
        "the decision rule": {"bench": {"decision_rule": "guard-band"}},
        "the virtual beacon": {"truth": {"dsc.index": 2.1}},
        "the analyzer": {"bench": {"simulator": {"analyzer": "rs-fsw"}}},
        "the conducted path": {"bench": {"paths": {"conducted": {"losses": ["31 dB"]}}}},
    }
    before = read_run(killed)
    for what, options in changes.items():
        with pytest.raises(InputError, match=f"since {what}.* has changed"):
            resume(killed, **options)
    assert read_run(killed) == before


def test_pytest_goes_on_with_the_soak_first_and_will_not_give_it_up_unasked(killed):
    refused = call(killed.parent, *BENCH, "run", "--resume", "--run-dir", "run", "-m", "dsc")
    assert refused.returncode == 2
    assert "operating_temperature was interrupted" in refused.stderr
    done = call(killed.parent, *BENCH, "run", "--resume", "--run-dir", "run", "-k", "dsc_s or operating")
    assert done.returncode == 0, done.stdout
    attempts = [(each.procedure, each.state) for each in read_run(killed).attempts]
    assert attempts == [(name, "finished") for name in (*NAMES, "dsc_schedule")]


def test_safe_deals_with_the_bench_of_a_killed_run(killed, capsys):
    assert not trials.is_safe(read_run(killed))
    assert make_bench_safe(None, killed)
    assert trials.is_safe(read_run(killed))
    assert "read back" in capsys.readouterr().out
    assert manifest.verify(killed) == []


def test_a_run_whose_evidence_was_changed_cannot_be_resumed_into_a_fresh_seal(killed):
    make_bench_safe(None, killed)
    next((killed / "captures").glob("*-data")).write_bytes(b"other")
    with pytest.raises(InputError, match="changed after it ended"):
        resume(killed)


def bench_file(**analyzer):
    return {"instruments": {"analyzer": analyzer}}


@pytest.mark.parametrize(
    ("edited", "key"),
    [
        (bench_file(reference_accuracy=1e-7), "instruments.analyzer.reference_accuracy"),
        ({"paths": {"conducted": {"uncertainty_db": 0.4}}}, "paths.conducted.uncertainty_db"),
    ],
)
def test_a_run_does_not_go_on_with_other_uncertainties(tmp_path, edited, key):
    folder = harness.run(tmp_path, "sweep").run.folder
    with pytest.raises(InputError, match=f"since {key} has changed"):
        harness.run(tmp_path, "carrier", run_dir=str(folder), resume=True, bench=edited)


@pytest.mark.parametrize(("due", "obstacles"), [("2020-01-01", 1), ("2098-01-01", 0)])
def test_a_calibration_date_that_is_corrected_meanwhile_counts(tmp_path, due, obstacles):
    folder = harness.run(tmp_path, "sweep").run.folder
    run = harness.run(tmp_path, "carrier", run_dir=str(folder), resume=True, bench=bench_file(calibration_due=due))
    assert [text for text in (*run.events("obstacle"), *run.events("calibration")) if due in text]
    assert sum(due in text for text in run.assessment.obstacles) == obstacles


def test_a_harmless_edit_of_the_beacon_file_loses_no_soak(killed, tmp_path):
    declared = yaml.safe_load((EXAMPLES / "vhf-dsc.yaml").read_text("utf-8"))
    edited = harness.write_yaml(tmp_path, declared | {"firmware": "1.10", "customer": {"name": "ACME"}})
    assert resume(killed, edited).states() == ["finished", "finished"]
