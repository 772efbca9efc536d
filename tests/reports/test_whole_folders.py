"""A run's folder: what is no part of it does no harm, and what is missing from it is never passed over."""

import csv
import hashlib
import shutil
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from limits.errors import InputError
from reports import manifest, record
from reports.documents import publish
from reports.record import read_only_uri, read_run
from tests.reports.pages import contents, report_of, results_of
from tests.reports.records import Recorder

WAL, SHM = "record.sqlite-wal", "record.sqlite-shm"
DATA, META, LABEL = "captures/0001.sigmf-data", "captures/0001.sigmf-meta", "attachments/001-label.pdf"
STRAYS = (
    *(SHM, ".DS_Store", "._record.sqlite", "Desktop.ini", "instruments.log~", "captures/Thumbs.db"),
    *("captures/._0001.sigmf-data", "attachments/@eaDir", "attachments/.thumbnails"),
)


def recorded(folder, **header):
    recorder = Recorder(folder, **header).campaign().modulation()
    return recorder.reading("homing.present", True, evidence=(recorder.file(LABEL),))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return recorded(tmp_path_factory.mktemp("runs") / "run").sealed()


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    return recorded(tmp_path_factory.mktemp("runs") / "later", day=1).sealed()


@pytest.fixture
def run(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def removing(name):
    return lambda run: (run / name).unlink()


def halving(name):
    return lambda run: (run / name).write_bytes((run / name).read_bytes()[: (run / name).stat().st_size // 2])


LOSSES = [
    (removing(META), f"{META} is missing"),
    (removing(DATA), f"{DATA} is missing"),
    (halving(META), f"{META} is damaged"),
    (halving(DATA), f"{DATA} is not of its full length"),
    (removing(LABEL), f"{LABEL} is missing"),
    (removing("instruments.log"), "instruments.log is missing"),
]


@pytest.mark.parametrize("before_the_seal", [False, True])
def test_stray_files_are_not_evidence(tmp_path, cli, before_the_seal):
    recorder = recorded(tmp_path / "run")
    folder = recorder.close()
    for name in STRAYS * before_the_seal:
        recorder.file(name, b"earlier")
    publish(folder)
    manifest.seal(folder)
    for name in STRAYS:
        recorder.file(name)
    recorder.file(WAL, b"")
    (tmp_path / "Thumbs.db").touch()
    assert cli("report", *tmp_path.iterdir())[0] == cli("verify", folder)[0] == 0
    assert results_of(folder)["verdict"] == "conforms"


@pytest.mark.parametrize("in_a_transaction", [False, True])
def test_a_reader_that_stays_costs_no_entry_and_no_seal(tmp_path, cli, monkeypatch, in_a_transaction):
    monkeypatch.setattr(record, "_CLOSE_TRIES", 1)
    recorder = Recorder(tmp_path / "run")
    with closing(sqlite3.connect(read_only_uri(recorder.folder / record.DATABASE), uri=True)) as reader:
        if in_a_transaction:
            reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM readings").fetchall()
        folder = recorder.campaign().sealed()
    assert cli("report", folder)[0] == cli("verify", folder)[0] == 0
    assert results_of(folder)["verdict"] == "conforms"
    assert (WAL in (folder / manifest.MANIFEST).read_text("utf-8")) == in_a_transaction

    (folder / WAL).unlink()
    assert manifest.verify(folder) == [f"missing: {WAL}"] * in_a_transaction


def test_entries_added_through_a_write_ahead_log_break_the_seal(tmp_path, monkeypatch):
    monkeypatch.setattr(record, "_CLOSE_TRIES", 0)
    folder = recorded(tmp_path / "run").sealed()
    with closing(sqlite3.connect(folder / record.DATABASE)) as database:
        with database:
            database.execute("DELETE FROM readings")
        assert manifest.changed_evidence(folder) == [f"added: {WAL}"]


def test_a_run_that_was_sealed_with_its_stray_files_verifies(tmp_path, cli):
    """Release 1.1.0 listed every file, and left the entries in the write-ahead log if a reader stayed."""
    recorder = recorded(tmp_path / "live")
    recorder.writer.checkpoint(recorder.progress(state="finished"), {})
    recorder.file("captures/Thumbs.db")
    folder = shutil.copytree(recorder.folder, tmp_path / "run")
    recorder.close()
    hashes = {path.relative_to(folder).as_posix(): hashlib.sha256(data) for path, data in contents(folder).items()}
    lines = "".join(f"{hashes[name].hexdigest()}  {name}\n" for name in sorted(hashes)).encode()
    (folder / manifest.MANIFEST).write_bytes(lines)
    assert {WAL, SHM} <= set(hashes)

    (folder / SHM).unlink()
    (folder / "captures/Thumbs.db").write_bytes(b"other pictures")
    assert cli("report", folder)[0] == cli("verify", folder, "--digest", hashlib.sha256(lines).hexdigest())[0] == 0
    assert results_of(folder)["verdict"] == "conforms"
    halving(WAL)(folder)
    assert manifest.changed_evidence(folder) == [f"changed: {WAL}"]


@pytest.mark.parametrize(("lose", "words"), [(lambda run: None, "SHA256SUMS is missing"), *LOSSES])
def test_a_half_copied_run_conforms_in_no_document(run, later, tmp_path, cli, lose, words):
    (run / manifest.MANIFEST).unlink()
    lose(run)
    for number, arguments in enumerate((["report", run], ["report", run, later], ["rejudge", run, later])):
        output = tmp_path / f"out-{number}"
        status, printed = cli(*arguments, "--csv", "--output", output)
        assert (status, results_of(output)["verdict"]) == (0, "incomplete")
        assert words in printed
        assert words in report_of(output).first.text
        with (output / "readings.csv").open(encoding="utf-8-sig", newline="") as file:
            assert words in next(csv.DictReader(file))["run_lacks"]
    assert words in cli("compare", run, later, "--output", tmp_path / "compare.html")[1]
    assert words in (tmp_path / "compare.html").read_text("utf-8")


@pytest.mark.parametrize(("lose", "words"), LOSSES)
def test_a_seal_made_after_a_loss_does_not_hide_it(tmp_path, cli, lose, words):
    folder = recorded(tmp_path / "run").close()
    lose(folder)
    assert publish(folder).verdict == "incomplete"
    manifest.seal(folder)
    assert words in cli("report", folder)[1]
    status, printed = cli("verify", folder)
    assert (status, words in printed) == (1, True)


@pytest.mark.parametrize("sealed", [False, True])
@pytest.mark.parametrize("lose", [*(lose for lose, _ in LOSSES), halving(LABEL), halving("instruments.log")])
def test_a_half_copied_run_is_not_resumed(run, lose, sealed):
    if not sealed:
        (run / manifest.MANIFEST).unlink()
    lose(run)
    before = contents(run)
    with pytest.raises(InputError, match="cannot be resumed"):
        manifest.unseal(run)
    assert contents(run) == before


def test_a_whole_run_that_was_never_sealed_can_be_resumed(run):
    (run / manifest.MANIFEST).unlink()
    manifest.unseal(run)
    assert publish(run).verdict == "conforms"


@pytest.fixture
def killed(tmp_path):
    """A run as a kill leaves it, an hour after a failure."""
    recorder = Recorder(tmp_path / "live").modulation(0.8)
    recorder.writer.checkpoint(recorder.progress(time_s=3600, silent_for_s=300), {})
    recorder.file("instruments.log", b"       0.000 analyzer > *IDN?\n    3610.000 chamber > MON?\n")
    yield shutil.copytree(recorder.folder, tmp_path / "killed")
    recorder.close()


@pytest.mark.parametrize("folded_in", [False, True])
def test_a_killed_run_is_whole_with_its_write_ahead_log_or_once_that_is_folded_in(killed, cli, folded_in):
    if folded_in:
        with closing(sqlite3.connect(killed / record.DATABASE)) as database:
            database.execute("SELECT count(*) FROM readings").fetchall()
    assert (killed / WAL).exists() != folded_in
    assert "not whole" not in cli("report", killed)[1]
    manifest.unseal(killed)
    assert read_run(killed).progress.time_s == 3600


def test_a_killed_run_without_its_write_ahead_log_keeps_its_failure_and_is_not_resumed(killed, cli):
    for name in (WAL, SHM):
        (killed / name).unlink()
    status, printed = cli("report", killed)
    assert (status, f"{WAL} is missing" in printed) == (1, True)
    with pytest.raises(InputError, match=f"{WAL} is missing"):
        manifest.unseal(killed)


def test_a_killed_run_keeps_a_later_one_from_conforming(later, tmp_path, cli):
    earlier = Recorder(tmp_path / "earlier").modulation().close("running")
    assert "Run earlier has not ended" in cli("report", earlier, later, "--output", tmp_path / "out")[1]
    assert results_of(tmp_path / "out")["verdict"] == "incomplete"


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\run 1\r.db"), "file:////server/share/run%201/r.db?mode=ro"),
        (PureWindowsPath(r"C:\runs\r.db"), "file:///C:/runs/r.db?mode=ro"),
        (PurePosixPath("/runs/50%#?/r.db"), "file:///runs/50%25%23%3F/r.db?mode=ro"),
    ],
)
def test_the_records_uri_has_no_authority(path, uri):
    assert read_only_uri(path) == uri
