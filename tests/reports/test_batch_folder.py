"""The layout of a batch's folder."""

import json
from pathlib import Path

import pytest

from limits.errors import InputError
from reports.batch import LISTING, batch_of, folder_name, unit_folders, write_listing

UNFIT = [
    *("", ".", "..", "../A", "/A", "A/1", "A\\1", "A:1", "A?", "<b>", "A.", "A ", " A", ".A", "A\n", "A\0", "\udc80"),
    *("CON", "nul.txt", "Com1", "LPT9 .x", "batch.json", "Index.HTML", "pytest.html", "junit.xml", "Thumbs.db"),
    *("9" * 300, "9" * 301, "é" * 99),
]


@pytest.mark.parametrize("serial", ["A", "SN-0042", "No. 7 #2 & 50%", "Gerät_1", "CONSOLE", "1.2"])
def test_a_good_serial_is_its_own_folder_name(serial):
    assert folder_name(serial) == serial


def test_unfit_serials_get_plain_names_that_stay_apart(tmp_path):
    names = [folder_name(serial) for serial in UNFIT]
    assert all(name.replace("-", "").replace("_", "").isalnum() and len(name) < 60 for name in names)
    assert len({name.lower() for name in names}) == len(UNFIT)
    assert folder_name("A/1").startswith("A_1-")
    write_listing(tmp_path, names)
    assert [each.name for each in unit_folders(tmp_path)] == names


def test_a_listing_gives_its_units_in_order_and_they_find_it(tmp_path, monkeypatch):
    batch = tmp_path / "new" / "batch"
    assert unit_folders(batch) == []
    write_listing(batch, ["B", "A"])
    assert json.loads((batch / LISTING).read_text()) == {"format": 1, "units": ["B", "A"]}
    assert unit_folders(batch) == [batch / "B", batch / "A"]
    assert unit_folders(batch / LISTING) == []
    assert [batch_of(each) for each in (batch / "A", batch / "C", batch)] == [batch, None, None]
    (batch / "A").mkdir()
    monkeypatch.chdir(batch / "A")
    assert batch_of(Path()) == batch.resolve()


def test_two_units_never_share_a_folder(tmp_path):
    with pytest.raises(InputError, match="for two units"):
        write_listing(tmp_path / "batch", ["a1", "A1"])
    assert not (tmp_path / "batch").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": 1, "uni', "not JSON"),
        ("[]", "no format"),
        ('{"format": 2, "units": ["A"]}', "upgrade epirb-bench"),
        ('{"format": 1, "units": "A"}', "not a list"),
        ('{"format": 1, "units": []}', "no unit"),
        ('{"format": 1, "units": ["A", "../B"]}', "inside the batch's own"),
        ('{"format": 1, "units": ["A", "A"]}', "two units"),
    ],
)
def test_a_bad_listing_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / LISTING).write_text(text)
    with pytest.raises(InputError, match=cause):
        unit_folders(tmp_path)
    assert batch_of(tmp_path / "A") is None
