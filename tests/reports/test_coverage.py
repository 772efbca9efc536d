"""The report says what its verdict rests on, what it leaves out, and all of it in plain words."""

import shutil
from pathlib import Path

import pytest

from reports.conformance import assess
from reports.model import Contribution, DecodedMessage
from reports.page import approval
from reports.record import read_run
from reports.templating import unbroken
from tests.reports.pages import report_of, results_of
from tests.reports.records import EPIRB, Recorder

LONG_NAME = "The analyzer's amplitude accuracy, from its data sheet, over the whole band"


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    recorder = Recorder(tmp_path_factory.mktemp("runs") / "run", item=EPIRB).procedure("operating_temperature")
    budget = tuple(
        Contribution(source=source, distribution="normal", standard_uncertainty=size_db)
        for source, size_db in ((LONG_NAME, 0.12), ("Mismatch", 0.16))
    )
    for setpoint_c, power_dbm in ((55, 36.1), (23, 37.2), (-20, 37.5), (-20, 38.3)):
        conditions = {"setpoint_c": setpoint_c, "load": "matched"}
        recorder.reading("406.power_dbm", power_dbm, 0.4, conditions=conditions, budget=budget)
    recorder.procedure("self_test").reading("self_test.frame_sync", "self_test")
    recorder.procedure("battery_life").reading("battery.pre_discharge_mah", 259.0, note="160 + 1.65 × (40 + 20)")
    recorder.attested("MSC.471:A2.3.7", True).reading("inspection.drop_height_m", 2.0, origin="attested")
    fields = {"protocol": "standard_location_test", "bch1_valid": True, "text": "A_B"}
    recorder.writer.add(DecodedMessage(attempt=1, signal="406", time_s=1, valid=True, fields=fields))
    return recorder.sealed()


def test_each_clause_has_its_basis_and_the_first_page_counts_them(campaign):
    basis = {each["id"]: each["basis"] for each in results_of(campaign)["clauses"]}
    shown = ("M.690-3:b", "M.690-3:e", "MSC.471:A3.1", "MSC.471:A2.3.7", "MSC.471:A2.3.11", "MSC.471:B1")
    assert [basis[name] for name in shown] == ["measured", "measured", "attested", "both", "both", "both"]
    measured, attested, both = (list(basis.values()).count(name) for name in ("measured", "attested", "both"))
    sentence = f"{measured} are shown by measurement, {attested} by attestation, and {both} by both"
    assert sentence in report_of(campaign).first.text


def test_what_is_not_covered_is_on_the_first_page_and_in_the_results(campaign):
    page, excluded = report_of(campaign), results_of(campaign)["not_covered"]
    assert excluded
    for each in excluded:
        assert set(each) == {"id", "requirement", "why"}
        assert f"{each['id']} {each['requirement']}" in page.first.text
        assert each["why"] in page.section("uncovered").text


def test_a_run_of_release_1_0_0_says_that_its_clauses_are_not_the_whole_standard(tmp_path, cli):
    folder = shutil.copytree(Path(__file__).parents[1] / "released" / "1.0.0" / "dsc", tmp_path / "run")
    assert cli("report", folder, "--output", tmp_path / "again")[0] == 0
    assert "Every requirement that has no clause here" in report_of(tmp_path / "again").first.text


def test_the_summary_has_the_worst_reading_cold_at_ambient_and_hot(campaign):
    groups = approval.summary(assess([read_run(campaign)]))
    (power,) = groups[0].lines
    assert (power.unit, [text for _, text in power.cells]) == ("dBm", ["38.30", "37.20", "36.10"])
    text = report_of(campaign).section("approval").text
    assert "The layout is unconfirmed" in text
    assert text.index("Power output") < text.index("Self-test") < text.index("Oscillator ageing")


def test_the_battery_table_shows_its_working(campaign):
    assert "160 + 1.65 × (40 + 20) 259 mAh" in report_of(campaign).section("calculations").text


def test_each_source_of_a_budget_has_a_row_of_its_own(campaign):
    rows = report_of(campaign).section("budgets").html.split("<tr>")
    assert [("0.12" in row, "0.16" in row) for row in rows if "amplitude accuracy" in row] == [(True, False)]


def test_no_identifier_stands_for_a_name(campaign):
    page = report_of(campaign)
    for words in ("Protocol standard location, test protocol", "First BCH code correct yes", "Text A_B"):
        assert words in page.text
    assert "Inspection of MSC.471:A2.3.7" in page.text
    assert "Height: 2 m, which is 18 m too low" in page.first.text
    before_the_limits_files = page.text.partition("Basis of the test Item")[0]
    assert not [name for name in ("inspection[", "self_test", "operating_temp") if name in before_the_limits_files]


def test_a_power_of_ten_stays_on_one_line():
    assert unbroken("<2 × 10⁻⁹ /min") == '&lt;2\xa0<span class="whole">×\xa010⁻⁹</span> /min'
