import pytest

from limits.loading import load_limits
from reports import manifest
from reports.rejudging.merging import merged_limits
from tests.reports.pages import contents, report_of, results_of, statuses
from tests.reports.records import EPIRB, HOMER, Recorder, limits_for

OWN_SET = """
id: FLAG
title: A flag state's rules
clauses:
  FLAG:1: {requirement: Deep modulation, procedures: [modulation], includes: [M.690]}
limits:
  homing.depth: {clauses: [FLAG:1, M.690-3:b], min: 0.9, standing: standard}
overrides:
  LAB/homing.power_dbm: {min: 15, reason: Stricter}
  M.690-3/homing.duty: {min: 0.4, reason: Stricter}
"""


@pytest.fixture
def limits_file(tmp_path):
    def write(text, name="limits.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return write


def verdicts(folder):
    return [each["verdict"] for each in results_of(folder)["measurements"]]


def limit(limits, name):
    return next(each for each in limits.limits if each.id == name)


def test_another_edition_gives_a_new_report_that_cites_the_untouched_original(tmp_path, cli):
    recorder = Recorder(tmp_path / "run", report_number="TR-7").procedure("sweep").reading("homing.direction", "mixed")
    run = recorder.sealed()
    before = contents(run)
    assert cli("rejudge", run, "--limits", "M.690-2", "47CFR80")[0] == 0

    output = tmp_path / "run-rejudged"
    assert verdicts(output) == ["pass"]
    assert {"M.690-2:c", "47CFR80:209(a)"} <= set(statuses(output))
    assert "M.690-3:c" not in statuses(output)
    page = report_of(output)
    assert (
        f"Run run (report TR-7) had the verdict “does not conform” and the digest {manifest.sealed_digest(run)}"
        in page.first.text
    )
    assert "End of report TR-7-R" in page.text
    assert "M.690-2 takes the place of M.690-3." in page.text
    assert contents(run) == before
    assert cli("rejudge", run, "--output", output)[0] == cli("rejudge", run, "--output", run)[0] == 2


@pytest.mark.parametrize(
    ("options", "status", "verdict"),
    [
        ([], 0, "pass"),
        (["--rule", "guard-band"], 1, "fail"),
        (["--rule", "four-state"], 0, "inconclusive"),
        (["--rule", "guard-band", "--guard-factor", "0.4"], 0, "pass"),
    ],
)
def test_another_decision_rule(tmp_path, cli, options, status, verdict):
    run = Recorder(tmp_path / "run").modulation(0.852, 0.004).close()
    assert cli("rejudge", run, "--output", tmp_path / "out", *options)[0] == status
    assert verdicts(tmp_path / "out") == [verdict, "pass"]


@pytest.mark.parametrize("options", [["--guard-factor", "2"], ["--guard-factor", "nan"], ["--limits", "M.690-9"]])
def test_options_that_mean_nothing_are_refused(tmp_path, cli, options):
    status, printed = cli("rejudge", Recorder(tmp_path / "run").modulation().close(), *options)
    assert status == 2
    assert options[0] in printed or options[1] in printed
    assert not (tmp_path / "run-rejudged").exists()


@pytest.mark.parametrize("names", [["M.690-2"], ["EN300066", "47CFR80"], ["M.690-2", "EN300066"]])
def test_merging_gives_what_a_run_with_those_limits_would_have_had(names):
    merged, direct = (
        merged_limits([limits_for(EPIRB.traits, ())], EPIRB.traits, names),
        load_limits(EPIRB.traits, names),
    )
    assert (merged.standards, merged.clauses, merged.parameters) == (
        direct.standards,
        direct.clauses,
        direct.parameters,
    )
    assert {each.id: each for each in merged.limits} == {each.id: each for each in direct.limits}


def test_a_runs_own_sets_and_overrides_outlive_their_files(tmp_path, limits_file):
    stored = load_limits(HOMER, [limits_file(OWN_SET), "47CFR80"])
    later = limits_file(
        "overrides:\n  LAB/homing.power_dbm: {max: 20, reason: Hot}\n"
        "  47CFR80/homing.mask_margin_db: {min: 3, reason: More}"
    )
    merged = merged_limits([stored], HOMER, ["M.690-2", later])

    power = limit(merged, "LAB/homing.power_dbm")
    assert (power.low, power.high) == (15, 20)
    assert limit(merged, "47CFR80/homing.mask_margin_db").low == 3
    assert limit(merged, "M.690-2/homing.duty").low == 0.33
    assert [each.reason for each in merged.overrides] == ["Stricter", "Hot", "More"]
    assert limit(merged, "FLAG/homing.depth").clauses == ("FLAG:1", "M.690-2:b")
    assert next(each for each in merged.clauses if each.id == "FLAG:1").includes == tuple(
        f"M.690-2:{c}" for c in "abcde"
    )


def test_runs_with_different_limits_are_judged_alike(tmp_path, cli):
    first = Recorder(tmp_path / "first", extra=["EN300066"]).modulation().close()
    second = Recorder(tmp_path / "second", day=1).procedure("sweep").reading("homing.direction", "up").close()
    assert cli("rejudge", first, second, "--output", tmp_path / "out")[0] == 1
    assert statuses(tmp_path / "out")["EN300066:sweep"] == "fail"


@pytest.mark.parametrize(
    ("override", "stale"),
    [
        ("homing.mask: {value: [[12500, 25000, -60, -60]], reason: New}", {"homing.mask_margin_db"}),
        ("stowage.hot_c: {value: 85, reason: New}", {"homing.depth"}),
        (
            "ambient_c: {value: 30, reason: New}",
            {"homing.mask_margin_db", "homing.depth", "homing.power_dbm", "battery.life_h"},
        ),
        ("LAB/battery.life_h: {min: 72, reason: New}", {"battery.life_h"}),
        ("LAB/homing.power_dbm: {max: 30, reason: New}", {"homing.power_dbm"}),
        ("LAB/homing.power_dbm: {min: 15, reason: New}", set()),
    ],
)
def test_a_value_that_cannot_follow_the_change_is_not_tested(tmp_path, cli, limits_file, override, stale):
    recorder = Recorder(tmp_path / "run").procedure("unwanted_emissions").reading("homing.mask_margin_db", 12.0, 1.0)
    recorder.procedure("stowage").reading("homing.depth", 0.93, 0.01)
    recorder.procedure("battery_life").reading("battery.life_h", 48.1, at_least=True)
    recorder.reading("homing.power_dbm", 17.0, 0.4, series_extreme="lowest")
    path = limits_file(f"overrides:\n  {override}")
    assert cli("rejudge", recorder.close(), "--limits", path, "--output", tmp_path / "out")[0] == 0
    for reading in results_of(tmp_path / "out")["measurements"]:
        assert reading["verdict"] == ("not-tested" if reading["id"] in stale else "pass")
        assert reading["id"] not in stale or reading["note"] in report_of(tmp_path / "out").text
