import base64
import io
import sys
from datetime import date
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageFile

from bench import SOFTWARE
from limits.model import Override
from reports.conformance import assess
from reports.documents import publish
from reports.drawing import draw, thinned
from reports.model import DecodedMessage, Event, InstrumentUsed, Line, Party, Plot
from reports.page import procedures, temperatures
from reports.page.attested import thumbnail
from reports.page.histories import panels, read_histories
from reports.pdf import as_pdf
from reports.record import read_run
from tests.reports.pages import chromium, printed_pages, report_of
from tests.reports.records import EPIRB, HOMER, HOSTILE, ITEM, Recorder, limits_for

AXES = {"attempt": 1, "x_label": "Time", "x_unit": "s", "y_label": "Level", "y_unit": "dBm"}


def picture_bytes(size):
    Image.new("RGB", size, "orange").save(content := io.BytesIO(), "PNG")
    return content.getvalue()


def svg_text(uri):
    return [text for text in ElementTree.fromstring(base64.b64decode(uri.partition(",")[2])).itertext() if text.strip()]


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    recorder = Recorder(
        tmp_path_factory.mktemp("runs") / "run",
        item=EPIRB.model_copy(update={"received": date(2031, 2, 27), "condition": "Sealed in its box"}),
        laboratory=Party(name="Example Laboratory", address="1 Quay Road"),
        customer=Party(name="Example Marine", contact="desk@example.com"),
        place="Shielded room 2",
        report_number="TR-7",
        authorized_by="The technical manager",
        deviations=("The soak was shortened.",),
        settings={"Bursts analysed": "all"},
    )
    recorder.modulation().reading("homing.depth", 0.852, 0.004).reading("homing.depth_disagreement", 0.02999, 0.001)
    recorder.procedure("operating_temperature")
    for setpoint_c, volts, power_dbm in ((55, 9.0, 36.0), (-20, 9.0, 37.5), (-20, 9.0, 38.5), (-20, 7.2, 34.9996)):
        conditions = {"setpoint_c": setpoint_c, "temperature_c": setpoint_c + 0.2, "supply_v": volts, "load": "matched"}
        recorder.reading("406.power_dbm", power_dbm, 0.4, conditions=conditions)
        recorder.reading(
            "406.frequency_hz", 406_031_000 - setpoint_c * 2.0, 5.0, conditions=conditions | {"nominal_hz": 406.031e6}
        )
    recorder.procedure("battery_life").reading("battery.life_h", 48.001, at_least=True)
    recorder.reading("soak.bursts_expected", 3456).reading("soak.bursts_seen", 3455).reading(
        "soak.bursts_analysed", 3400
    )
    recorder.procedure("battery_projection").reading("battery.projected_life_h", 53.2, origin="estimate")
    files = recorder.file("attachments/001-a.png", picture_bytes((900, 600))), recorder.file("attachments/002 #b.pdf")
    recorder.attested(
        "MSC.471:A2.3.6", True, evidence=files, observed={"time (s)": "1.5"}, outside_laboratory="Tank Ltd"
    )
    recorder.attested("MSC.471:A2.3.9", False, note="It is green.")
    recorder.writer.add(Event(time_s=5, kind="gap", text="40 s not observed."))
    recorder.writer.add(Event(time_s=6, kind="caveat", text="The reference lock cannot be read."))
    for valid in (True, True, False):
        recorder.writer.add(
            DecodedMessage(attempt=1, signal="406", time_s=1, valid=valid, fields={"country_code": 232})
        )
    return recorder.sealed()


def test_the_first_page_answers_the_assessors_questions(campaign):
    text = report_of(campaign).first.text
    failed, _, rest = text.partition("What is missing")
    missing, _, thinnest = rest.partition("Smallest margins")
    assert "Does not conform" in failed
    assert "406 MHz power (−19.8 °C, 7.2 V): 34.9996 ± 0.40 dBm, which is 0.0004 dB too low" in failed
    assert "not met: Highly visible yellow or orange, with retroreflective material. It is green." in failed
    assert "not tested MSC.471:A1" in missing
    assert thinnest.index("0.8520 ± 0.0040 ≥ 0.85 +0.0020 0.5 × U") < thinnest.index("406 MHz carrier frequency")
    assert "Operating life" not in thinnest
    assert "against oscilloscope" not in thinnest


def test_it_holds_what_iso_17025_asks_for(campaign):
    text = report_of(campaign).text
    for words in (
        *("Example Laboratory 1 Quay Road", "Shielded room 2", "Example Marine desk@example.com", "End of report TR-7"),
        *("serial 0042, firmware 1.10", "2031-02-27", "Sealed in its box", "2031-03-01 08:00", "Issued", "Sampling"),
        *("apply only to the item tested", "The soak was shortened.", "The technical manager", "Signature", "Tank Ltd"),
        *("N9020B MY1 2032-01-01", "Shared risk: the measured value alone", "C/S T.001 Issue 4 Rev. 12", SOFTWARE),
        *("Depth and duty cycle from an I/Q capture.", "evidence for a type approval, not the approval"),
        *("C/S T.007 are followed as recalled", "Flash rate MSC.471/light.rate_per_min 20 to 30 /min unconfirmed"),
        *("Modulation depth Estimator normal 0.002 0.004 0.0425", "3456 expected, 3455 seen, 3400 analysed"),
        *("53.2 h (estimate)", "40 s not observed.", "The reference lock cannot be read.", "Bursts analysed all"),
        *("3 messages, 1 invalid", "received 2 times", "Country code 232"),
    ):
        assert words in text


def test_it_is_static_and_every_link_leads_somewhere(campaign):
    page = report_of(campaign)
    ids = page.values("id")
    assert len(ids) == len(set(ids))
    assert "script" not in {tag for tag, _ in page.tags}
    assert all(source.startswith("data:image/") for source in page.values("src"))
    for link in page.values("href"):
        assert link[1:] in ids if link.startswith("#") else (campaign / unquote(link)).is_file()
    for clause in read_run(campaign).header.limits.clauses:
        assert f"{clause.id} {clause.requirement}" in page.section("clauses").text


def test_attested_stands_apart_from_measured(campaign):
    attested, measured = (report_of(campaign).section(name) for name in ("attested", "measured"))
    assert "Attested by The operator, 2031-03-01. Result from an outside laboratory: Tank Ltd." in attested.text
    assert "time (s): 1.5" in attested.text
    assert "The operator" not in measured.text
    assert "Modulation depth" not in attested.text
    (source,) = attested.values("src")
    assert Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2]))).size == (360, 240)
    assert "attachments/002%20%23b.pdf" in attested.values("href")


@pytest.mark.parametrize("lenient", [False, True], ids=["alone", "as WeasyPrint leaves Pillow"])
def test_only_a_sound_picture_inside_the_run_is_embedded(tmp_path, monkeypatch, lenient):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", lenient)
    (tmp_path / "run").mkdir()
    whole = picture_bytes((900, 600))
    for name, content in {"outside.png": whole, "run/whole.png": whole, "run/cut.png": whole[:100]}.items():
        (tmp_path / name).write_bytes(content)
    names = ("whole.png", "cut.png", "../outside.png", "absent.png")
    assert [name for name in names if thumbnail(tmp_path / "run", name)] == ["whole.png"]
    assert ImageFile.LOAD_TRUNCATED_IMAGES is lenient


def test_results_by_temperature_give_the_worst_under_each_condition(campaign):
    (table,) = temperatures.tables(assess([read_run(campaign)]))
    ours = [place for place, column in enumerate(table.columns) if column.procedure == "operating_temperature"]
    heads = [(table.columns[place].temperature, table.columns[place].detail) for place in ours]
    assert heads == [("−20 °C", "7.2 V"), ("−20 °C", "9 V"), ("+55 °C", "9 V")]
    cells = {line.title: [line.cells[place] and line.cells[place][1] for place in ours] for line in table.lines}
    assert cells["406 MHz power (dBm)"] == ["34.9996", "38.50", "36.00"]
    assert cells["406 MHz carrier frequency, error (Hz)"] == ["40", "40", "−110"]


def test_a_history_has_its_limits_and_shows_its_gaps(tmp_path):
    recorder = Recorder(tmp_path / "run", item=EPIRB).procedure("sweep").procedure("battery_life")
    recorder.reading("406.frequency_hz", 406.031e6, 5.0, conditions={"nominal_hz": 406.031e6})
    for time_s in (*range(60, 3700, 50), *range(7260, 9000, 50)):
        recorder.writer.add_history(2, time_s, {"406.frequency_hz": 406_031_020.0, "406.residual": float("nan")})
    run = read_run(recorder.close())
    (panel,) = panels(run, run.attempts[1], read_histories(run)[2], assess([run]).entries)
    assert (panel.label, panel.levels) == ("406 MHz carrier frequency, from 406.031 MHz (Hz)", [-1000, 1000])
    assert (panel.hours[0], np.nanmax(panel.values)) == (0, 20)
    assert list(panel.hours[np.isnan(panel.values)]) == [2.0]
    publish(run.folder)
    (source,) = report_of(run.folder).values("src")
    assert panel.label in svg_text(source)


def test_thinning_a_line_keeps_its_spikes():
    y = np.zeros(100_001)
    y[[12_345, 77_777]] = 5, -7
    x, kept = thinned(np.arange(len(y)), y)
    assert len(x) < 1000
    assert {(12_345, 5), (77_777, -7), (0, 0), (100_000, 0)} <= set(zip(x, kept, strict=True))


@pytest.mark.parametrize("kind", ["xy", "polar", "timeline"])
@pytest.mark.parametrize("points", [(), (1.0,), (1.0, 2.0, 3.0)])
def test_any_stored_plot_is_drawn_with_its_labels_as_text(kind, points):
    lines = (Line(label=HOSTILE + "\x00", x=points, y=points), Line(label="_海", x=points, y=points))
    texts = svg_text(draw(Plot(title="", kind=kind, lines=lines, levels=(2.0,), **AXES)).uri)
    assert {HOSTILE, "_海"} <= set(texts)
    assert ("Limit" in texts) == (kind != "timeline")


def test_plots_give_way_before_the_file_grows_too_large(tmp_path, monkeypatch):
    monkeypatch.setattr(procedures, "_PICTURES_BYTES", 1)
    recorder = Recorder(tmp_path / "run").modulation()
    for _ in range(3):
        recorder.writer.add(Plot(title="Envelope", lines=(), **AXES))
    page = report_of(recorder.sealed())
    assert len(page.values("src")) == 1
    assert "no room for 2 more plots" in page.text


def test_text_from_people_and_instruments_stays_text(tmp_path):
    def filled(model, *names, **others):
        return model(**dict.fromkeys(names, HOSTILE), **others)

    party = filled(Party, "name", "address", "contact")
    item = filled(
        type(ITEM),
        "maker",
        "model",
        "serial",
        "firmware",
        "condition",
        traits=EPIRB.traits,
        declared={HOSTILE: HOSTILE},
    )
    limits = limits_for(EPIRB.traits, ()).model_copy(update={"overrides": (filled(Override, *Override.model_fields),)})
    recorder = Recorder(
        tmp_path / "run",
        item=item,
        limits=limits,
        laboratory=party,
        customer=party,
        deviations=(HOSTILE,),
        settings={HOSTILE: HOSTILE},
        instruments=(filled(InstrumentUsed, "role", "driver", "maker", "model", "serial", "firmware"),),
        **dict.fromkeys(("run_id", "software", "place", "report_number", "authorized_by"), HOSTILE),
    )
    recorder.procedure(HOSTILE, "error", method=HOSTILE, note=HOSTILE)
    conditions = {"declared": "AB", HOSTILE: HOSTILE, "setpoint_c": -20}
    recorder.reading("406.hex_id", HOSTILE, note=HOSTILE, conditions=conditions, evidence=("javascript:x()",))
    recorder.attested("MSC.471:A1", False, note=HOSTILE, observed={HOSTILE: HOSTILE}, by=HOSTILE, evidence=(HOSTILE,))
    recorder.writer.add(filled(Event, "kind", "text", time_s=0))
    recorder.writer.add(filled(DecodedMessage, "signal", attempt=1, time_s=0, valid=True, fields={HOSTILE: [HOSTILE]}))
    recorder.writer.add(Plot(title=HOSTILE, lines=(), **AXES))
    page = report_of(recorder.sealed("interrupted", reason=HOSTILE))
    assert page.text.count(HOSTILE) > 50
    assert "<script" not in page.html
    assert page.html.count("</style>") == page.html.count("</title>") == 1
    assert not page.values("onerror")
    assert not any(":" in link for link in page.values("href"))


@pytest.fixture
def short_run(tmp_path):
    item = ITEM.model_copy(update={"model": 'H"}\\1', "traits": HOMER})
    return Recorder(tmp_path / "run", item=item).modulation().sealed()


def check_every_page(pdf):
    pages = printed_pages(pdf)
    assert len(pages) > 2
    for number, text in enumerate(pages, 1):
        for words in ("SIMULATED", f"Page {number} of {len(pages)}", 'Report run · H"}\\1, serial 0042'):
            assert words in text
    assert "Smallest margins" in pages[0]
    assert "End of report run" in pages[-1]


def test_every_page_of_the_pdf_is_numbered_and_marked(short_run, cli):
    pytest.importorskip("weasyprint")
    assert cli("report", short_run, "--pdf")[0] == 0
    assert cli("verify", short_run)[0] == 0
    check_every_page(short_run / "report.pdf")


def test_every_page_that_chromium_prints_is_numbered_and_marked(short_run, tmp_path):
    pdf = tmp_path / "printed.pdf"
    chromium(
        tmp_path / "profile", "--no-pdf-header-footer", f"--print-to-pdf={pdf}", (short_run / "report.html").as_uri()
    )
    check_every_page(pdf)


def test_the_pdf_takes_in_no_file(tmp_path):
    pytest.importorskip("weasyprint")
    content = picture_bytes((8, 8))
    (tmp_path / "a.png").write_bytes(content)
    assert b"/Image" in as_pdf(f'<img src="data:image/png;base64,{base64.b64encode(content).decode()}">')
    assert b"/Image" not in as_pdf(f'<img src="{(tmp_path / "a.png").as_uri()}">')


def test_without_weasyprint_the_message_says_what_to_install(short_run, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    status, printed = cli("report", short_run, "--pdf")
    assert status == 2
    assert "pip install weasyprint" in printed


def test_a_real_run_is_not_marked_as_simulated(tmp_path):
    folder = Recorder(tmp_path / "run", simulated=False).modulation().sealed()
    assert "SIMULATED" not in report_of(folder).html
