"""What a unit's report says of its batch, and the page that sums up the batch."""

import re
import shutil
from urllib.parse import unquote

import pytest

from reports import joining, manifest
from reports.batch_page import publish_index
from reports.documents import Extras
from tests.reports.batches import unit_recorders, visited
from tests.reports.pages import Page, printed_pages, report_of, results_of
from tests.reports.records import HOSTILE, ITEM, Recorder


def index_of(folder):
    return Page(publish_index(folder).read_text(encoding="utf-8"))


def rows_of(section):
    return [Page(row).text for row in re.findall(r"<tr.*?</tr>", section.html, re.DOTALL)[1:]]


def test_the_first_page_and_the_results_give_the_place_and_the_worst_figures(tmp_path):
    ours = tmp_path / "ours.yaml"
    ours.write_text("format: 1\noverrides:\n  LAB/batch.observed_share: {min: 15 %, reason: Ours}\n")
    unit = unit_recorders(tmp_path / "batch", "ABC", extra=[str(ours)])[1].passing("battery_life")
    folder = visited(visited(visited(unit, 0.3, 1800.2), 0.2, 600), 0.4, 700).sealed()

    text = report_of(folder).first.text
    assert "This unit was tested as position 2 of 3 in one chamber, which held the serial numbers A, B, C." in text
    assert "the analyzer visited the units in turn" in text
    assert "for at least 15 % of a test. A unit may go unheard for at most 30 min." in text
    assert "least share was 20 %, and its longest time unheard was 30 min 1 s inconclusive" in text
    place = {"position": 2, "port": 3, "serials": ["A", "B", "C"]}
    assert results_of(folder)["batch"] == place | {
        "runs": [{"run": "B"} | place],
        "required_share": 0.15,
        "allowed_unheard_s": 1800,
        "least_share": 0.2,
        "longest_unheard_s": 1800.2,
    }


def test_figures_that_were_not_measured_are_not_made_up(tmp_path):
    alone, stopped, unknown = unit_recorders(tmp_path, "ABC")
    assert "No test visited this unit in turn." in report_of(alone.modulation().sealed()).first.text
    stopped.procedure("battery_life", "error")
    assert "No test that ran to its end visited this unit in turn." in report_of(stopped.sealed()).first.text
    visited(visited(unknown.procedure("battery_life"), 0.3, 600), None, 600)
    assert "least share was unknown" in report_of(unknown.sealed()).first.text
    assert [results_of(tmp_path / name)["batch"]["least_share"] for name in "ABC"] == [None] * 3


def test_a_joined_report_keeps_the_batch_of_an_earlier_run(tmp_path):
    first = visited(unit_recorders(tmp_path / "batch", [ITEM.serial, "B"])[0].passing("stowage"), 0.45, 300).sealed()
    later = Recorder(tmp_path / "later", day=9).modulation().sealed()
    assert "batch" not in results_of(later)
    assert "in a batch" not in report_of(later).text

    joining.report([first, later], tmp_path / "joined", Extras())
    text = report_of(tmp_path / "joined").first.text
    assert "In run 0042 this unit was tested as position 1 of 2" in text
    assert "least share was 45 %, and its longest time unheard was 5 min." in text
    assert results_of(tmp_path / "joined")["batch"]["least_share"] == 0.45


def test_the_first_page_of_the_pdf_states_the_batch(tmp_path):
    pytest.importorskip("weasyprint")
    folder = visited(unit_recorders(tmp_path, "AB")[0].modulation(depth=0.5), 0.45, 300).sealed()
    joining.report([folder], None, Extras(paper="A4"))
    text = " ".join(printed_pages(folder / "report.pdf")[0].split())
    assert all(words in text for words in ("position 1 of 2", "at least 10 %", "at most 30 min", "45 %", "digest"))


def test_the_index_sums_up_each_unit(tmp_path):
    good, bad, stopped = unit_recorders(tmp_path, "ABC")
    visited(good.campaign(), 0.31, 420).sealed()
    bad.modulation(depth=0.5).passing("modulation").sealed()
    stopped.passing("modulation", "error").sealed("interrupted", reason="a signal", safe=False)

    page = index_of(tmp_path)
    assert "SIMULATED" in page.text
    assert "1 of 3 shown to conform Not conforming: 1. Incomplete: 1. NOT SAFE" in page.text
    first, second, third = rows_of(page.section("units"))
    assert re.fullmatch(r"1 A Example H-1 conforms \d+ pass 31 % at least 10 % 7 min at most 30 min report", first)
    assert second.startswith("2 B Example H-1 does not conform")
    assert "incomplete NOT SAFE Interrupted: a signal" in third
    assert {"Modulation pass fail error", "Stowage pass not run not run"} <= set(rows_of(page.section("procedures")))
    assert re.match(r"What failed B, position 2 M.690-3:b.* Modulation depth", page.section("failures").text)
    assert page.values("href") == [f"{name}/report.html" for name in "ABC"]
    assert [manifest.problems(tmp_path / name) for name in "ABC"] == [[], [], []]


def replace_with_neighbour(folder):
    shutil.rmtree(folder)
    shutil.copytree(folder.with_name("B"), folder)


@pytest.mark.parametrize(
    ("damage", "shown"),
    [
        (shutil.rmtree, "missing"),
        (lambda folder: (folder / "record.sqlite").write_bytes(b"rubbish" * 99), "unreadable"),
        (lambda folder: (folder / "instruments.log").write_text("other"), "does not verify changed: instruments.log"),
        (lambda folder: (folder / "report.html").write_text("other"), "does not verify changed: report.html"),
        (lambda folder: (folder / "SHA256SUMS").unlink(), "does not verify missing: SHA256SUMS"),
        (replace_with_neighbour, "wrong run"),
    ],
)
def test_a_damaged_unit_is_never_a_pass_and_does_not_stop_the_page(tmp_path, damage, shown):
    for unit in unit_recorders(tmp_path, "AB"):
        unit.campaign().sealed()
    damage(tmp_path / "A")

    page = index_of(tmp_path)
    damaged, good = rows_of(page.section("units"))
    assert shown in damaged
    assert not re.search(r"\b(conforms|pass)\b", damaged)
    assert "conforms" in good
    assert "1 of 2 shown to conform Without a verdict: 1." in page.text
    assert "verdict conforms" not in page.values("class")
    assert all(row.endswith("unknown pass") for row in rows_of(page.section("procedures")))


def test_a_unit_that_has_not_ended_shows_its_failures_and_no_pass(tmp_path):
    (unit,) = unit_recorders(tmp_path, "A", simulated=False)
    unit.passing("carrier").modulation(depth=0.5).close("running")
    page = index_of(tmp_path)
    assert "not ended It is still running, or was killed." in page.text
    assert "Modulation depth" in page.section("failures").text
    assert "status pass" not in page.values("class")
    assert "SIMULATED" not in page.text


def test_serials_stay_text_and_their_links_lead_to_their_reports(tmp_path):
    serials = [HOSTILE, "No. 7 #2 & 50%", "javascript:x()"]
    folders = [unit.modulation(depth=0.5).sealed() for unit in unit_recorders(tmp_path, serials)]
    index = index_of(tmp_path)
    for page in (index, report_of(folders[1]).first):
        assert all(serial in page.text for serial in serials)
        assert not {"script", "img"} & {tag for tag, _ in page.tags}
    assert not set("#: ") & set("".join(index.values("href")))
    assert [tmp_path / unquote(link) for link in index.values("href")] == [each / "report.html" for each in folders]
