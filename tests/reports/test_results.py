import csv
import io
import subprocess
import sys

import pytest

from reports.documents import publish
from reports.model import DecodedMessage
from reports.record import RecordWriter, read_run
from tests.reports.pages import report_of, results_of, statuses
from tests.reports.records import EPIRB, Recorder

KILLED = """
import os, sys
from pathlib import Path
from reports.model import Event
from reports.record import RecordWriter
writer = RecordWriter(Path(sys.argv[1]), durable=False)
writer.add(Event(time_s=61, kind="chamber", text="Only in the write-ahead log."))
os._exit(9)
"""


def test_results_have_the_published_form(tmp_path):
    recorder = Recorder(tmp_path / "run", item=EPIRB).modulation().reading("homing.present", True)
    recorder.reading("homing.sweep_rate_hz", None, withheld="error")
    fields = {"hex": "FFFE2F", "valid": "shadowed", "speed": float("nan")}
    recorder.writer.add(DecodedMessage(attempt=1, signal="406", time_s=0.35, valid=True, fields=fields))
    assessment = publish(recorder.close())
    found = results_of(recorder.folder)

    assert (found["format"], found["simulated"], found["verdict"], found["interrupted"]) == (
        1,
        True,
        "incomplete",
        False,
    )
    assert list(statuses(recorder.folder)) == [clause.id for clause in assessment.limits.clauses]
    depth, _, present, rate = found["measurements"]
    assert {name: depth[name] for name in ("id", "value", "unit", "uncertainty", "verdict", "clauses", "evidence")} == {
        "id": "homing.depth",
        "value": 0.931,
        "unit": "",
        "uncertainty": 0.004,
        "verdict": "pass",
        "clauses": ["M.690-3:b"],
        "evidence": ["captures/0001.sigmf-meta"],
    }
    assert depth["margin"] == pytest.approx(0.081)
    assert present["value"] is True
    assert (rate["value"], rate["uncertainty"], rate["verdict"]) == (None, None, "error")
    assert found["messages"] == [{"hex": "FFFE2F", "valid": True, "speed": None, "signal": "406", "time_s": 0.35}]
    clause = next(each for each in found["clauses"] if each["id"] == "M.690-3:b")
    assert (clause["status"], clause["evidence"]) == ("pass", ["captures/0001.sigmf-meta"])


def test_a_recording_lists_only_the_clauses_that_it_bears_on(tmp_path):
    recorder = Recorder(tmp_path / "run", kind="recording", instruments=()).modulation(0.8)
    folder = recorder.procedure("recording").reading("homing.power_dbm", None, note="Not calibrated.").sealed()
    assert statuses(folder) == {"M.690-3:b": "fail"}
    page = report_of(folder)
    assert "Analysis of a recording" in page.text
    assert "M.690-3:a" not in page.text
    assert "Homing peak envelope power Not calibrated. no value" in page.text
    assert "Authorized by" not in page.text


def test_an_interrupted_run_says_so(tmp_path):
    folder = Recorder(tmp_path / "run").modulation().sealed("interrupted", reason="the disk is full", safe=False)
    assert results_of(folder)["interrupted"] is True
    for words in ("Incomplete", "interrupted: the disk is full", "could not be read back as safe"):
        assert words in report_of(folder).first.text


def test_a_killed_run_is_reported_whole_and_can_go_on(tmp_path, cli):
    folder = Recorder(tmp_path / "run").modulation().procedure("battery_life", "running").close("running")
    assert subprocess.run([sys.executable, "-c", KILLED, folder], check=False).returncode == 9
    log = (folder / "record.sqlite-wal").read_bytes()

    assert cli("report", folder)[0] == 0
    found, page = results_of(folder), report_of(folder)
    assert (found["verdict"], found["interrupted"], len(found["measurements"])) == ("incomplete", True, 2)
    assert "interrupted" in page.first.text
    assert "Only in the write-ahead log." in page.text
    assert "not sealed" in page.text
    assert (folder / "record.sqlite-wal").read_bytes() == log
    assert cli("verify", folder)[0] == 1
    RecordWriter(folder, durable=False).close()
    assert len(read_run(folder).events) == 1


def test_the_csv_has_every_reading_and_no_formula(tmp_path, cli):
    texts = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "a;=1+1", 'b\n=1,"x"', "002320001", "123456789012345", "1E10"]
    recorder = Recorder(tmp_path / "run", item=EPIRB).modulation(0.93123456789)
    for text in texts:
        recorder.reading("ais.texts", text, note=text)
    recorder.reading("406.phase_negative_rad", -1.1, note="30 µs at −20 °C")
    assert cli("report", recorder.sealed(), "--csv")[0] == 0

    content = (recorder.folder / "readings.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))
    assert len(rows) == len(texts) + 3
    assert [rows[0][name] for name in ("value", "low", "temperature_c", "simulated")] == [
        "0.93123456789",
        "0.85",
        "-20.1",
        "yes",
    ]
    assert (rows[-1]["value"], rows[-1]["note"]) == ("-1.1", "30 µs at −20 °C")
    for text, row in zip(texts, rows[2:], strict=False):
        for cell in (row["value"], row["note"]):
            assert cell != text == cell.replace("'", "")
    cells = [cell for row in csv.reader(io.StringIO(content.decode(), newline=""), delimiter=";") for cell in row]
    assert not any(cell.startswith("=") for cell in cells)
