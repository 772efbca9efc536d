"""`-m screening`: a go or no-go from the self-test alone."""

import pytest

from bench.control.beacon import BeaconControl
from reports import manifest, screening
from reports.pdf import weasyprint
from tests.reports.pages import Page
from tests.support import harness
from tests.support.processes import BENCH, call, results


@pytest.fixture(autouse=True)
def _never_activated(monkeypatch):
    monkeypatch.delattr(BeaconControl, "activate")


@pytest.mark.parametrize("beacon", ["epirb", "second-generation"])
def test_a_good_unit_gets_a_go_on_one_page_in_two_minutes_and_no_clause_is_closed(tmp_path, beacon):
    run = harness.run(tmp_path, "screening", beacon)
    assert (screening.result(run.run), run.run.progress.time_s < 120) == ("GO", True)
    assert {each.status for each in run.assessment.clauses} == {"not-tested"}
    page = screening.write_page(run.assessment).read_text("utf-8")
    for words in (run.run.header.item.declared["Hex ID"], "I/Q level was not checked", "AIS power", "Homing power"):
        assert words in Page(page).text
    assert len(weasyprint().HTML(string=page).render().pages) == 1


@pytest.mark.parametrize(
    ("truth", "result"),
    [
        ({"406.power_dbm": 33}, "NO-GO"),
        ({"406.self_test_bursts": 0}, "NO-GO"),
        ({"406.self_test_sync": "no"}, "NO-GO"),
        ({"406.self_test_homer": "no"}, "NO-GO"),
        ({"ais.self_test_messages": 0}, "NO-GO"),
        ({"fault.unlock": 0}, "NO RESULT"),
        ({"operator": "absent"}, "NO RESULT"),
    ],
)
def test_nothing_less_gets_a_go(tmp_path, truth, result):
    run = harness.run(tmp_path, "screening", "epirb", truth).run
    assert (screening.result(run), bool(screening.causes(run))) == (result, True)


def test_a_unit_with_many_faults_still_has_one_page(tmp_path):
    truth = {"406.power_dbm": 31, "406.self_test_bursts": 3, "406.self_test_sync": "no", "ais.self_test_status": 14}
    page = screening.write_page(harness.run(tmp_path, "screening", "second-generation", truth).assessment)
    assert len(weasyprint().HTML(filename=page).render().pages) == 1


def test_a_bench_out_of_calibration_gives_no_result(tmp_path):
    overdue = {"instruments": {"analyzer": {"calibration_due": "2001-01-01"}}}
    assert screening.result(harness.run(tmp_path, "screening", "epirb", bench=overdue).run) == "NO RESULT"


def test_it_runs_only_by_name_and_its_status_is_its_result(tmp_path):
    assert "screening" not in call(tmp_path, *BENCH, "plan").stdout
    done = call(tmp_path, *BENCH, "run", "-m", "screening", "--run-dir", "good")
    assert done.returncode == 0, done.stdout
    assert done.stdout.splitlines()[-2:] == [
        "Screening: GO (simulated)",
        f"Report: {tmp_path / 'good' / 'screening.html'}",
    ]
    assert (results(tmp_path / "good")["verdict"], manifest.verify(tmp_path / "good")) == ("incomplete", [])
    for options in (
        ["--unattended"],
        [
            "--bench",
            harness.write_yaml(
                tmp_path, {"simulator": {}, "instruments": {"analyzer": {"calibration_due": "2001-01-01"}}}
            ),
        ],
    ):
        done = call(tmp_path, *BENCH, "run", "-m", "screening", *options)
        assert (done.returncode, "Screening: NO RESULT" in done.stdout) == (1, True)
