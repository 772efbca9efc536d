import math
import shutil
import sqlite3
import threading
from contextlib import closing

import numpy as np
import pytest

from bench.api import capture_homing, homing_carriers
from bench.files.recordings import open_recording
from bench.measure.burst_tracker import Burst
from bench.results.entry import Entry
from bench.run import disk_space
from bench.signals.findings import Estimate
from bench.steps.worst_values import WorstValues
from limits.errors import InputError
from reports.captures import read_capture
from tests.support import harness


def named(name, function):
    function.__name__ = name
    return function


@pytest.mark.parametrize(
    ("value", "status"), [(None, "not-tested"), (math.nan, "error"), (Estimate(0.9, math.inf), "error")]
)
def test_a_reading_that_is_missing_or_not_a_number_never_passes(tmp_path, value, status):
    def modulation(bench):
        bench.record_value("homing.depth", value)
        bench.record_value("homing.duty", Estimate(0.4, 0.001))

    assert harness.run(tmp_path, modulation).status("M.690-3:b") == status


def test_a_procedure_that_forgets_a_reading_or_records_none_closes_nothing(tmp_path):
    forgetful = named("modulation", lambda bench: bench.record_value("homing.depth", Estimate(0.9, 0.001)))
    run = harness.run(tmp_path, [forgetful, named("stowage", lambda bench: None)])
    assert run.status("M.690-3:b") == run.status("LAB:stowage") == "not-tested"


def test_a_failure_does_not_keep_the_remaining_readings_from_being_taken(tmp_path):
    run = harness.run(tmp_path, "modulation", truth={"homing.depth": 0.8})
    assert {each.conditions["carrier_mhz"] for each in run.readings("homing.duty")} == {121.5, 243}


def test_a_national_limit_fails_its_own_clause_only(tmp_path):
    run = harness.run(tmp_path, "inspection[MSC.471:A2.3.7]", "epirb", limits=["47CFR80"])
    assert (run.status("47CFR80:1061(b)"), run.status("MSC.471:A2.3.7")) == ("fail", "pass")


def test_a_level_has_the_budget_that_the_bench_file_gives(tmp_path):
    (reading,) = harness.run(
        tmp_path, lambda bench: bench.record_value("homing.power_dbm", Estimate(17, 0.01))
    ).run.readings
    lines = [0.01, 0.3 / math.sqrt(3), 0.1 / 2, 0.05 / math.sqrt(2)]
    assert [each.standard_uncertainty for each in reading.budget] == pytest.approx(lines)
    assert reading.uncertainty == pytest.approx(2 * math.hypot(*lines))


def test_captures_are_valid_sigmf_and_read_back_as_volts(tmp_path):
    from sigmf import sigmffile

    run = harness.run(tmp_path, "modulation", "epirb")
    iq, envelope = (run.run.folder / each.evidence[0] for each in run.readings("homing.depth"))
    for path in (iq, envelope):
        recording = sigmffile.fromfile(path)
        recording.validate()
        assert recording.get_global_field("epirb:simulated") is True
    stored, _ = read_capture(iq)
    assert np.array_equal(sigmffile.fromfile(iq).read_samples() * 2**15 * stored.step, stored.samples)
    assert np.allclose(open_recording(iq).samples[:], stored.samples)
    assert np.allclose(open_recording(envelope).samples[:], read_capture(envelope)[0].values(), atol=1e-5)


def test_the_exchange_is_logged_and_the_record_closes_under_a_reader(tmp_path):
    with harness.opened(tmp_path) as (_, session):
        folder = session.request.folder
        reader = sqlite3.connect(folder / "record.sqlite", check_same_thread=False)
        reader.execute("SELECT * FROM state").fetchall()
        threading.Timer(0.3, reader.close).start()
    assert sorted(path.name for path in folder.iterdir()) == ["instruments.log", "record.sqlite"]
    assert "analyzer > *IDN?" in (folder / "instruments.log").read_text("utf-8")


def test_a_later_format_is_refused_with_the_remedy(tmp_path):
    folder = harness.run(tmp_path, []).run.folder
    with closing(sqlite3.connect(folder / "record.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="format 2; upgrade"):
        harness.outcome(folder)


def test_a_disk_without_room_is_refused_beforehand(tmp_path):
    with pytest.raises(InputError, match="free some space"):
        disk_space.check_space(tmp_path / "run", shutil.disk_usage(tmp_path).free * 2)
    assert not (tmp_path / "run").exists()


def test_what_an_analysis_says_of_a_value_and_of_its_capture_is_recorded(tmp_path):
    def sweep(bench):
        seen = capture_homing(bench, homing_carriers(bench)[0])
        seen.findings.notes["homing.depth"] = "Worst at 3 s."
        seen.findings.remarks[:] = ["An offset was removed."]
        bench.record(seen, "homing.depth", "homing.duty", note="Ours.")

    run = harness.run(tmp_path, sweep)
    assert run.readings("homing.depth")[0].note == "Worst at 3 s. Ours."
    assert run.events("capture") == ["captures/0001.sigmf-meta: An offset was removed."]


def test_a_series_marks_its_extremes_and_loses_no_value_that_is_not_a_number(tmp_path):
    def series(bench):
        worst = WorstValues(bench)
        for value_hz in (2.5, math.nan, 3.5, 3.0):
            worst.offer_burst(
                Burst(Estimate(0, 0), None, derived=[Entry("homing.sweep_rate_hz", Estimate(value_hz, 0))]), ()
            )
            bench.wait(1)
        worst.flush()

    found = [(each.value, each.series_extreme, each.verdict) for each in harness.run(tmp_path, series).run.readings]
    assert found == [(None, None, "error"), (2.5, "lowest", "pass"), (3.5, "highest", "pass")]


@pytest.mark.parametrize(
    ("analyzer", "verdict"),
    [
        ({}, "pass"),
        ({"external_reference": False}, "inconclusive"),
        ({"reference_stability": 1e-9}, "inconclusive"),
        ({"external_reference": False, "reference_stability": 1e-11}, "pass"),
    ],
)
def test_a_reference_too_poor_for_the_limit_makes_the_stability_inconclusive(tmp_path, analyzer, verdict):
    def stability(bench):
        for name in ("406.short_term", "406.slope_per_min", "406.residual"):
            bench.record_value(name, Estimate(1e-10, 1e-15), {"temperature": "steady"})

    readings = harness.run(tmp_path, stability, "epirb", bench={"instruments": {"analyzer": analyzer}}).run.readings
    assert [each.verdict for each in readings] == [verdict] * 3


def test_a_pattern_has_the_unevenness_of_the_site_in_its_budget(tmp_path):
    def pattern(bench):
        bench.record_value("pattern.variation_db", Estimate(1.5, 0.0), {"path": "radiated"})

    (reading,) = harness.run(tmp_path, pattern, bench={"paths": {"radiated": {"site_db": 2}}}).run.readings
    assert reading.uncertainty == pytest.approx(2 * math.sqrt((2 * 2**2 + 0.1**2) / 3))
