import pytest

from tests.support import harness
from tests.support.harness import BRIEF

SHORT = BRIEF | {"battery.wait_h": 1.2, "battery.check_every_h": 1}
COLD_FROM_S = 26_000


def in_the_cold(run, name):
    return [each for each in run.readings(name) if each.time_s > run.readings("battery.pre_discharge_h")[0].time_s]


def missed_outside_alignments(run):
    """An alignment that falls on a burst hides it, and is recorded as a gap."""
    hidden = sum("aligning itself" in text for text in run.events("gap"))
    return run.value("soak.bursts_expected") - run.value("soak.bursts_seen") - hidden


def two_hours(tmp_path, truth=(), beacon="epirb", **options):
    """The battery test against a limit of 2 h, for what happens in a soak rather than for its length."""
    limit = {"epirb": "MSC.471", "homing": "LAB", "vhf-dsc": "M.693-1"}[beacon] + "/battery.life_h"
    return harness.run(tmp_path, "battery_life", beacon, truth, parameters=SHORT | {limit: {"min": 2}}, **options)


@pytest.mark.parametrize(
    ("beacon", "clause", "life_h", "status", "within_h"),
    [
        ("epirb", "MSC.471:A2.4", 47.5, "fail", 0.03),
        ("homing", "LAB:battery", 47.9, "fail", 0.2),
        ("homing", "LAB:battery", 48.1, "pass", 0.1),
        # By then a VHF EPIRB sends only every half hour, so that is how well its end can be timed.
        ("vhf-dsc", "M.693-1:1-battery", 47.5, "fail", 0.55),
        ("vhf-dsc", "M.693-1:1-battery", 48.7, "pass", 0.7),
    ],
)
def test_48_hours(tmp_path, beacon, clause, life_h, status, within_h):
    """An EPIRB that lasts is the default campaign's own case."""
    thinned = {"soak": {"bursts_per_hour": 1}}
    sparse = BRIEF | {"soak.visit_every_s": 720, "battery.check_every_h": 24}
    run = harness.run(tmp_path, "battery_life", beacon, {"battery.life_h": life_h}, parameters=sparse, bench=thinned)
    assert run.status(clause) == status
    assert life_h - within_h - 0.001 <= run.value("battery.life_h") <= life_h
    assert run.readings("battery.life_h")[0].verdict == status


@pytest.mark.parametrize(("life_h", "status"), [(1.97, "fail"), (2.07, "pass")])
def test_an_epirb_must_outlast_the_final_check(tmp_path, life_h, status):
    assert two_hours(tmp_path, {"battery.life_h": life_h}).status("MSC.471:A2.4") == status


def test_every_burst_is_caught_and_every_signal_checked_throughout(tmp_path):
    run = two_hours(tmp_path)
    assert run.status("MSC.471:A2.4") == "pass"
    assert run.value("soak.bursts_seen") == run.value("soak.bursts_analysed") >= 144
    assert missed_outside_alignments(run) == 0
    for name in ("homing.depth", "ais.mask_margin_db", "light.effective_cd", "406.mask_margin_db"):
        times_h = [(each.time_s - COLD_FROM_S) / 3600 for each in in_the_cold(run, name)]
        assert {round(time_h) for time_h in times_h} == {0, 1, 2}
    assert {each.conditions["power"] for each in run.readings("406.power_dbm")} == {"battery"}
    assert all(abs(each.conditions["temperature_c"] + 20) < 1 for each in in_the_cold(run, "406.power_dbm"))


def test_the_beacon_is_heard_at_the_end_of_a_pre_discharge_that_keeps_its_length(tmp_path, battery_spans_s):
    run = two_hours(tmp_path)
    (declared,), check = run.readings("battery.pre_discharge_h"), run.readings("406.mask_margin_db")[0]
    assert check.conditions["temperature_c"] == pytest.approx(23, abs=1)
    on_s, off_s = battery_spans_s[0]
    assert 0 < off_s - check.time_s < 20 * 60
    assert off_s - on_s == pytest.approx(3600 * declared.value, abs=30)


def test_the_bench_file_chooses_how_many_bursts_are_analysed_and_kept(tmp_path):
    run = two_hours(tmp_path, bench={"soak": {"bursts_per_hour": 20, "keep": "all"}})
    assert 40 <= run.value("soak.bursts_analysed") < 55 < 140 < run.value("soak.bursts_seen")
    assert run.run.header.settings["Bursts analysed in long tests"] == "the first 20 of each hour"
    stored = [
        path for path in (run.run.folder / "captures").glob("*-meta") if "first-generation" in path.read_text("utf-8")
    ]
    in_pre_discharge = 2  # Its check hears one whole period.
    assert len(stored) == run.value("soak.bursts_analysed") + in_pre_discharge


def test_failing_bursts_are_kept_up_to_the_cap_and_the_worst_besides(tmp_path):
    run = two_hours(tmp_path, {"406.phase_positive_rad": 1.25}, bench={"soak": {"failing_captures": 5}})
    assert run.status("MSC.471:A2.4") == run.status("T.001:2.3.6") == "fail"
    readings = in_the_cold(run, "406.phase_positive_rad")
    checks = len(in_the_cold(run, "406.mask_margin_db"))
    assert checks + 5 <= len(readings) <= checks + 7
    assert all(each.evidence for each in readings)


def test_the_projection_is_an_estimate_that_closes_nothing(tmp_path):
    run = harness.run(tmp_path, "battery_projection", "homing")
    (projection,) = run.readings("battery.projected_life_h")
    assert (projection.origin, projection.verdict) == ("estimate", "info")
    assert projection.value == pytest.approx((2400 - 160) / (1000 * run.value("battery.mean_current_a")))
    assert run.status("LAB:battery") == "not-tested"


@pytest.mark.parametrize("fault", ["drop", "reboot", "late"])
def test_a_lost_analyzer_comes_back_and_the_soak_goes_on(tmp_path, fault):
    quick = {"instruments": {"analyzer": {"timeout_s": 0.5}}}
    run = two_hours(tmp_path, {f"fault.{fault}": f"analyzer@{COLD_FROM_S + 2000}"}, bench=quick)
    assert run.status("MSC.471:A2.4") == "pass"
    assert run.events("link")
    assert missed_outside_alignments(run) <= 1


@pytest.mark.parametrize(
    ("fault", "value", "status", "kind"),
    [
        ("unlock", "28000-28400", "pass", "gap"),
        ("unlock", "28000-28700", "inconclusive", "gap"),
        ("unlock", "26500-26950,27500-27950,28500-28950,29500-29950,30500-30950", "inconclusive", "gap"),
        ("overload", "28000-28120", "pass", "range"),
        ("excursion", 28000, "inconclusive", "chamber"),
        ("alarm", 28000, "error", "chamber"),
        ("dead", "analyzer@28000", "error", "error"),
        ("reboot", "supply@28000", "inconclusive", "supply"),
    ],
)
def test_what_goes_wrong_with_the_bench_is_not_blamed_on_the_beacon(tmp_path, fault, value, status, kind):
    run = two_hours(tmp_path, {f"fault.{fault}": value})
    assert run.status("MSC.471:A2.4") == status
    assert run.events(kind)
    assert not run.with_verdict("fail")
    assert run.run.progress.safe


def test_a_beacon_that_stops_in_an_excursion_is_not_failed(tmp_path):
    run = two_hours(tmp_path, {"fault.excursion": 28000, "battery.life_h": 0.8})
    assert run.status("MSC.471:A2.4") == "inconclusive"
    assert not run.with_verdict("fail")
