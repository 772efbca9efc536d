import hashlib
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from limits.errors import InputError
from reports import manifest
from reports.record import read_run
from tests.reports.pages import contents, report_of, results_of, statuses
from tests.reports.records import Recorder

CAPTURE = "captures/0001.sigmf-meta"
FORMAT_1 = Path(__file__).with_name("format-1")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    recorder = Recorder(tmp_path_factory.mktemp("runs") / "run").modulation()
    recorder.file("attachments/001-label.pdf")
    return recorder.sealed()


@pytest.fixture
def run(original, tmp_path):
    return shutil.copytree(original, tmp_path / "moved")


def forge_line(run, name, content):
    listed = run / manifest.MANIFEST
    old, new = (hashlib.sha256(each).hexdigest() for each in ((run / name).read_bytes(), content))
    listed.write_bytes(listed.read_bytes().replace(f"{old}  {name}".encode(), f"{new}  {name}".encode()))
    (run / name).write_bytes(content)


def edit_record(run):
    with closing(sqlite3.connect(run / "record.sqlite")) as database, database:
        database.execute("UPDATE readings SET json = replace(json, '0.931', '0.999')")


def test_the_printed_digest_is_the_hash_of_the_evidence_lines(run, cli):
    lines = (run / manifest.MANIFEST).read_bytes().splitlines(keepends=True)
    assert len(lines) == 8
    evidence = [line for line in lines if not line.rstrip().endswith((b".html", b".json"))]
    digest = hashlib.sha256(b"".join(evidence)).hexdigest()
    assert digest in report_of(run).first.text
    assert results_of(run)["runs"][0]["digest"] == digest
    status, printed = cli("verify", run, "--digest", digest.upper())
    assert status == 0
    assert digest in printed
    assert cli("verify", run, "--digest", "0" * 64)[0] == 1


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="sha256sum is not on PATH")
def test_sha256sum_reads_the_manifest(run):
    assert subprocess.run(["sha256sum", "--check", "--strict", manifest.MANIFEST], cwd=run, check=False).returncode == 0


def test_each_changed_missing_and_added_file_is_named(run, cli):
    (run / CAPTURE).write_bytes(b"Samples")
    (run / "pytest.html").unlink()
    (run / "captures" / manifest.MANIFEST).touch()
    assert manifest.verify(run) == [f"changed: {CAPTURE}", "added: captures/SHA256SUMS", "missing: pytest.html"]
    assert cli("verify", run)[0] == 1


@pytest.mark.parametrize(
    "tamper",
    [
        edit_record,
        lambda run: (run / "instruments.log").unlink(),
        lambda run: (run / "attachments" / "002-late.jpg").touch(),
        lambda run: (run / "record.sqlite-wal").write_bytes(b"rows"),
        lambda run: forge_line(run, CAPTURE, b"other samples"),
        lambda run: (run / manifest.MANIFEST).write_bytes(b"\xff nonsense"),
    ],
)
def test_no_document_is_made_from_tampered_evidence(run, original, cli, tamper):
    tamper(run)
    before = contents(run.parent)
    for arguments in (
        ["verify"],
        ["report"],
        ["report", "--output", run.parent / "out"],
        ["rejudge"],
        ["compare", original],
    ):
        status, printed = cli(*arguments, run)
        assert status == 1
        assert "did NOT verify" in printed
    with pytest.raises(InputError, match="not as sealed"):
        manifest.unseal(run)
    assert contents(run.parent) == before


def test_reporting_again_mends_the_documents_and_blesses_nothing_else(run, cli):
    digest = manifest.sealed_digest(run)
    (run / "report.html").write_text("conforms", encoding="utf-8")
    assert manifest.verify(run) == ["changed: report.html"]
    assert cli("report", run, "--csv")[0] == 0
    assert manifest.verify(run) == []
    assert digest in report_of(run).text

    (run / "pytest.html").write_text("all green", encoding="utf-8")
    cli("report", run)
    assert manifest.verify(run) == ["changed: pytest.html"]


def test_removing_the_manifest_earns_no_new_digest(run, cli):
    edit_record(run)
    (run / manifest.MANIFEST).unlink()
    cli("report", run)
    assert results_of(run)["runs"][0]["digest"] is None
    assert cli("verify", run)[0] == 1


@pytest.mark.parametrize("edited", [False, True])
def test_only_an_intact_run_is_unsealed(run, edited):
    if edited:
        edit_record(run)
        with pytest.raises(InputError, match=r"changed: record\.sqlite"):
            manifest.unseal(run)
    else:
        manifest.unseal(run)
    assert manifest.is_sealed(run) == (run / "report.html").exists() == edited


def test_evidence_is_hashed_once_from_publishing_to_sealing(tmp_path, monkeypatch):
    hashed, file_digest = [], hashlib.file_digest
    monkeypatch.setattr(hashlib, "file_digest", lambda file, name: hashed.append(file.name) or file_digest(file, name))
    folder = Recorder(tmp_path / "run").modulation().sealed()
    assert sorted(hashed) == sorted(str(path) for path in contents(folder) if path.name != manifest.MANIFEST)


@pytest.mark.parametrize("command", ["report", "verify", "rejudge", "watch"])
def test_a_folder_that_is_no_run_is_unusable_input(tmp_path, cli, command):
    assert cli(command, tmp_path) == (
        2,
        f"epirb-bench: {tmp_path}: not a run folder, since it holds no record.sqlite\n",
    )


@pytest.mark.parametrize(
    ("gain", "expected", "words"), [(2, 0, "with the same verdicts:\n  Reading "), (0.01, 1, "turns pass into fail")]
)
def test_recomputing_finds_a_value_that_its_capture_does_not_give(tmp_path, cli, gain, expected, words):
    status, printed = cli("verify", FORMAT_1, "--recompute")
    assert (status, printed.startswith("Derived 1 ")) == (0, True)
    run = shutil.copytree(FORMAT_1, tmp_path / "run")
    data = run / "captures" / "0001.sigmf-data"
    (gain * np.fromfile(data, "<c8")).tofile(data)
    for name in ("report.html", "results.json"):
        (run / name).unlink()
    manifest.seal(run)
    assert cli("verify", run)[0] == 0
    status, printed = cli("verify", run, "--recompute")
    assert status == expected
    assert words in printed


def test_a_run_of_format_1_still_opens_verifies_and_gives_its_results(tmp_path, cli):
    """The folder is never made again: it stands for the runs that laboratories have archived."""
    run = read_run(FORMAT_1)
    assert all([run.attempts, run.readings, run.events, run.messages, run.plots, list(run.history())])
    assert manifest.verify(FORMAT_1) == []
    assert cli("report", FORMAT_1, "--output", tmp_path)[0] == 1
    assert statuses(tmp_path) == statuses(FORMAT_1)
    then, now = (results_of(each)["measurements"] for each in (FORMAT_1, tmp_path))
    assert [(each["value"], each["verdict"]) for each in now] == [(each["value"], each["verdict"]) for each in then]
