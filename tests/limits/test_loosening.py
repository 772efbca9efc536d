"""A laboratory may ask more than a standard does. Where it asks less, the clause cannot pass."""

from pathlib import Path

import pytest

import limits
from limits.loading import load_limits
from limits.loosening import loosenings
from tests.reports.pages import report_of, results_of, statuses
from tests.reports.records import EPIRB, HOMER, Recorder
from tests.support import harness

SECOND = ("satellite", "t018", "class-2", "homing", "ais", "gnss", "light")
M690 = (Path(limits.__file__).with_name("standards") / "M.690-3.yaml").read_text("utf-8")


def found(tmp_path, changes, traits=EPIRB.traits):
    return loosenings(load_limits(traits, [harness.overrides_file(tmp_path, changes)]), traits)


@pytest.mark.parametrize(
    ("target", "stricter", "looser"),
    [
        ("MSC.471/battery.life_h", {"min": 48.1}, {"min": 47.9}),
        ("T.001/406.power_dbm", {"min": 36, "max": 38}, {"min": 36, "max": 39.1}),
        ("T.001/406.power_rise_s", {"below": "4 ms"}, {"max": "5 ms"}),
        ("M.690-3/homing.depth", {"above": 0.85}, {"min": 0.84}),
        ("MSC.471/timing.ais_start_s", {"min": 1}, {"min": 0}),
        ("T.001/406.frequency_hz", {"within": 900}, {"within": 1100}),
        ("M.690-3/homing.direction", {"one_of": ["up"]}, {"one_of": ["up", "mixed"]}),
        ("MSC.471/inspection.drop_height_m", {"min": 25}, {"min": 2}),
        ("stowage.cold_c", -35, -25),
        ("stowage.hot_c", 75, 65),
        ("operating.cold_c", -25, -15),
        ("operating.hot_c", 60, 50),
        ("shock.step_c", 35, 25),
        ("shock.run_h", 3, 1),
        ("gradient.rate_c_per_h", 6, 4),
        ("gradient.settling_s", 600, 1200),
        ("406.warm_up_s", 600, 1200),
        ("homing.share_band_hz", 20, 40),
        ("gnss.drift_kn", 4, 2),
        ("406.stability_bursts", 18, 19),
        ("eirp.gain_range_dbi", [[-2, 4]], [[-2, 5]]),
        ("406.channels_hz", [[406031000]], [[406031000, 406090000]]),
        ("ais.mask", [[9000, 62500, -40, -45]], [[10000, 25000, -20, -40], [25000, 60000, -40, -40]]),
        ("ais.mask", [[10000, 25000, -21, -40], [25000, 70000, -40, -40]], [[10000, 62500, -20, -45]]),
    ],
)
def test_each_figure_is_looser_one_way_and_stricter_the_other(tmp_path, target, stricter, looser):
    assert found(tmp_path, {target: stricter}) == []
    (loosening,) = found(tmp_path, {target: looser})
    assert loosening.binding
    assert target in loosening.text


@pytest.mark.parametrize(
    "changes",
    [
        {"operating.soak_h": 2},
        {"M.690-3/pattern.variation_db": {"max": 8}},
        {"M.690-3/homing.depth": {"max_uncertainty": 0.1}},
    ],
)
def test_a_figure_that_is_not_from_a_standards_text_is_named_but_does_not_bind(tmp_path, changes):
    assert [each.binding for each in found(tmp_path, changes)] == [False]


def test_the_clause_is_inconclusive_and_says_why_in_its_row_and_on_the_first_page(tmp_path):
    file = harness.overrides_file(tmp_path, {"M.690-3/homing.depth": {"min": 0.5}}, "Our customer's wish")
    run = Recorder(tmp_path / "run", extra=[file]).modulation(0.6).sealed()
    assert (statuses(run)["M.690-3:b"], statuses(run)["M.690-3:c"]) == ("inconclusive", "not-tested")
    why = "An override loosens M.690-3/homing.depth from min 0.85 to min 0.5"
    page = report_of(run)
    assert why in page.first.text
    assert page.text.count("(Our customer's wish)") >= 3
    assert why in next(each for each in results_of(run)["clauses"] if each["id"] == "M.690-3:b")["gaps"][0]


def test_rejudging_gives_no_pass_by_a_looser_figure_and_gives_it_back_with_the_standards_own(tmp_path, cli):
    loose = harness.overrides_file(tmp_path, {"M.690-3/homing.depth": {"min": 0.5}})
    for name, depth, extra, given, status in [
        ("failed", 0.6, [], ["--limits", loose], "inconclusive"),
        ("kept", 0.9, [loose], ["--rule", "four-state"], "inconclusive"),
        ("restored", 0.9, [loose], ["--limits", "M.690-3"], "pass"),
        ("outside", 0.4, [], ["--limits", loose], "fail"),
    ]:
        run = Recorder(tmp_path / name, extra=extra).modulation(depth).close()
        cli("rejudge", run, *given, "--output", tmp_path / f"{name}-again")
        assert statuses(tmp_path / f"{name}-again")["M.690-3:b"] == status


def test_a_warm_stowage_passes_neither_its_clause_nor_spoils_another(tmp_path):
    file = harness.overrides_file(tmp_path, {"stowage.cold_c": 5})
    run = harness.run(tmp_path, ["dsc_signal", "stowage"], "vhf-dsc", limits=[file], parameters=harness.BRIEF)
    assert (run.status("M.693-1:1-stowage"), run.status("M.693-1:2-power")) == ("inconclusive", "pass")


@pytest.mark.parametrize(
    ("was", "now", "status", "stands_in_the_way"),
    [
        ("min: 0.85", "min: 0.9", "pass", False),
        ("min: 0.85", "min: 0.5", "inconclusive", False),
        ("min: 0.85", "min: 0.85, when: {supply_v: 7.2}", "inconclusive", False),
        ("  homing.depth:", "  # homing.depth:", "inconclusive", False),
        ("procedures: [modulation]", "inspection: {do: Look., passes_if: Good.}", "inconclusive", False),
        ("M.690-3:a", "M.690-3:z", "pass", True),
    ],
)
def test_a_file_in_a_standards_place_is_held_against_it(tmp_path, was, now, status, stands_in_the_way):
    (tmp_path / "ours.yaml").write_text(M690.replace(was, now), encoding="utf-8")
    run = Recorder(tmp_path / "run", extra=[str(tmp_path / "ours.yaml")]).modulation().sealed()
    assert statuses(run)["M.690-3:b"] == status
    assert bool(results_of(run)["obstacles"]) == stands_in_the_way
    assert ("takes the place of M.690-3" in report_of(run).first.text) == (now != "min: 0.9")


def test_a_file_that_takes_a_whole_standard_away_is_found(tmp_path):
    file = harness.write_yaml(tmp_path, {"id": "NONE", "family": "M.690", "title": "Nothing", "applies": ["dsc"]})
    assert [each.text for each in loosenings(load_limits(HOMER, [file]), HOMER)] == [
        "A limits file takes away all of M.690-3."
    ]


@pytest.mark.parametrize("traits", [EPIRB.traits, SECOND, HOMER])
def test_the_shipped_sets_loosen_nothing(traits):
    assert loosenings(load_limits(traits, ["M.690-2", "47CFR80", "EN300066"]), traits) == []
