"""Captures that the bench stored: analysed on their own, and recomputed within their run."""

import json
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import numpy as np
import pytest

from bench import SOFTWARE
from bench.clock import VirtualClock
from bench.results import ids
from bench.results.entry import Entry
from bench.results.methods import Analysis
from bench.results.observation import Observation
from bench.results.recompute import recompute
from bench.results.recorder import Recorder
from limits.loading import load_limits
from limits.model import DecisionRule
from reports.captures import Capture
from reports.model import Attempt, Header, Item, Progress
from reports.record import DATABASE, RecordWriter
from tests.signals import homing_formulas as formulas

HOMER = formulas.Homer(depth=0.84, power_dbm=-20)
IQ_META, SCOPE_META = "captures/0001.sigmf-meta", "captures/0002.sigmf-meta"


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder, now, limits = tmp_path_factory.mktemp("run"), datetime.now(UTC), load_limits(["homing", "class-2"])
    iq = Capture(formulas.iq(HOMER, 1.3, 25e3).astype(np.complex64), 25e3, "sqrt-mW", 121.65e6)
    codes = np.rint(formulas.scope(HOMER, 1.3, 50e3, zero_v=0.03) * 200).astype(np.int16) - 100
    scope = Capture(codes, 50e3, "V", step=1 / 200, offset=0.5)
    item = Item(maker="Maker", model="Model", serial="1", traits=("homing",))
    header = Header(run_id="r", simulated=True, software=SOFTWARE, started=now, item=item, limits=limits)
    with closing(RecordWriter(folder, durable=False)) as writer:
        writer.begin(header, Progress(state="finished", utc=now, heartbeat=now))
        recorder = Recorder(folder, writer, VirtualClock(now), limits, DecisionRule(), None, durable=False)
        recorder.put_attempt(Attempt(number=1, procedure="modulation", state="finished", start_s=0))
        for capture, method, arguments, correction_db, names in (
            (iq, "homing-iq", {"share_band_hz": 30}, 37.0, ("homing.depth", "homing.power_dbm", "homing.direction")),
            (scope, "homing-envelope", {"zero_v": 0.03}, 0.0, ids.MODULATION),
        ):
            analysis = Analysis.from_stored({"method": method, "arguments": arguments, "correction_db": correction_db})
            observation = Observation(capture, analysis, analysis.of(capture), {})
            for name in names:
                recorder.add(recorder.entry(observation, name))
        recorder.add(Entry("homing.present", True))
    return folder


@pytest.fixture
def run(recorded, tmp_path):
    return shutil.copytree(recorded, tmp_path / "run")


def alter(run, number, **changes):
    with closing(sqlite3.connect(run / DATABASE)) as database, database:
        reading = json.loads(database.execute("SELECT json FROM readings WHERE number = ?", (number,)).fetchone()[0])
        changed = {name: change(reading) if callable(change) else change for name, change in changes.items()}
        database.execute("UPDATE readings SET json = ? WHERE number = ?", (json.dumps(reading | changed), number))


def test_a_stored_capture_needs_no_options(analyze, recorded):
    outcome = analyze(recorded / IQ_META, "homing")
    assert (outcome.json["simulated"], outcome.having("fail")) == (True, {"homing.depth"})
    power = outcome.one("homing.power_dbm")
    assert (power["value"], power["verdict"]) == (pytest.approx(17, abs=0.1), "pass")
    assert outcome.one("homing.frequency_hz")["verdict"] == "pass"
    assert analyze(recorded / SCOPE_META, "homing").one("homing.depth")["value"] == pytest.approx(0.84, abs=0.005)


def test_an_untouched_run_recomputes(recorded):
    found = recompute(recorded)
    assert (found.checked, found.not_recomputable, found.differences) == (6, 1, [])


def test_other_arithmetic_is_no_difference(run):
    alter(run, 1, value=lambda reading: reading["value"] + reading["uncertainty"] / 100)
    assert recompute(run).differences == []


@pytest.mark.parametrize(
    ("number", "changes", "words"),
    [
        (1, {"value": lambda reading: reading["value"] + reading["uncertainty"] / 2}, "but is 0.8"),
        (1, {"verdict": "pass"}, "recorded as pass, but the run's limits give fail"),
        (1, {"judgements": []}, "recorded limits"),
        (1, {"uncertainty": 0.01}, "its budget adds up to"),
        (1, {"uncertainty": 0.0, "budget": []}, "less than the estimator's own"),
        (3, {"value": "up"}, "recorded as up, but is down"),
        (3, {"evidence": ["../captures/0001.sigmf-meta"]}, "not among the run's captures"),
        (7, {"value": False}, "the run's limits give fail"),
    ],
)
def test_an_altered_reading_shows(run, number, changes, words):
    alter(run, number, **changes)
    (difference,) = recompute(run).differences
    assert difference.startswith(f"Reading {number} ")
    assert words in difference


@pytest.mark.parametrize(
    ("changes", "revised", "words"),
    [
        ({"value": 0.82}, 1, ""),
        ({"value": 0.9, "verdict": "pass"}, 0, "which turns pass into fail"),
    ],
)
def test_in_another_versions_run_only_a_change_of_verdict_counts(run, changes, revised, words):
    with closing(sqlite3.connect(run / DATABASE)) as database, database:
        database.execute("UPDATE state SET json = replace(json, ?, 'epirb-bench 1.0.0')", (SOFTWARE,))
    verdict = changes.get("verdict", "fail")
    alter(run, 1, **changes, judgements=lambda reading: [each | {"verdict": verdict} for each in reading["judgements"]])
    found = recompute(run)
    assert (len(found.revised), len(found.differences)) == (revised, 1 - revised)
    assert words in "".join(found.differences)


def test_altered_or_lost_captures_show(run):
    meta = (run / IQ_META).read_text(encoding="utf-8")
    (run / IQ_META).write_text(meta.replace('"correction_db": 37.0', '"correction_db": 38.0'), encoding="utf-8")
    (run / SCOPE_META).with_suffix(".sigmf-data").unlink()
    power, lost = recompute(run).differences
    assert "homing.power_dbm" in power
    assert "and 2 more: the capture cannot be analysed again" in lost
