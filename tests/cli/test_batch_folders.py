"""The commands on run folders, given a batch's."""

import shutil

import pytest

from tests.reports.batches import unit_recorders


@pytest.fixture
def batch(tmp_path):
    for unit in unit_recorders(tmp_path / "batch", "ABC"):
        unit.modulation().sealed()
    return tmp_path / "batch"


def test_verify_goes_through_every_unit_and_gives_the_worst_status(batch, cli):
    status, printed = cli("verify", batch)
    assert (status, printed.count("Digest of the evidence")) == (0, 3)

    (batch / "B" / "instruments.log").write_text("other")
    status, printed = cli("verify", batch)
    assert status == 1
    assert "Position 2: B\nchanged: instruments.log" in printed
    assert "2 of 3 units verified." in printed

    shutil.rmtree(batch / "A")
    status, printed = cli("verify", batch)
    assert (status, "1 of 3 units verified." in printed) == (2, True)


def test_report_writes_each_units_documents_and_the_index(batch, cli):
    (batch / "C" / "report.html").unlink()
    assert cli("report", batch, "--csv")[0] == 0
    assert all((batch / name / "readings.csv").is_file() for name in "ABC")
    assert "C/report.html" in (batch / "index.html").read_text(encoding="utf-8")
    assert cli("verify", batch)[0] == 0

    (batch / "A" / "instruments.log").write_text("other")
    status, printed = cli("report", batch)
    assert (status, printed.count("Verdict:")) == (1, 2)
    assert "does not verify" in (batch / "index.html").read_text(encoding="utf-8")


def test_report_exits_with_1_if_any_unit_failed(tmp_path, cli):
    for unit, depth in zip(unit_recorders(tmp_path, "AB"), (0.5, 0.93), strict=True):
        unit.modulation(depth).sealed()
    assert cli("report", tmp_path)[0] == 1


def test_commands_for_single_runs_name_the_units_folders(batch, cli):
    for arguments in (
        ("rejudge", batch),
        ("compare", batch),
        ("compare", batch / "A", batch),
        ("watch", batch),
        ("report", batch / "A", batch),
        ("report", batch, "--output", batch.parent / "elsewhere"),
        ("verify", batch, "--digest", "00"),
    ):
        status, printed = cli(*arguments)
        assert (status, printed.count("\n")) == (2, 1), arguments
        assert "is a batch" in printed
        assert all(str(batch / name) in printed for name in "ABC")
    assert list(batch.parent.iterdir()) == [batch]


def test_compare_takes_all_that_is_in_a_batchs_folder(batch, cli):
    cli("report", batch)
    (batch / "junit.xml").write_text("<testsuites/>")
    status, printed = cli("compare", *sorted(batch.iterdir()))
    assert (status, printed.count("Skipped")) == (0, 3)
