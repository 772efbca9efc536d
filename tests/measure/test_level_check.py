import pytest

from bench.measure.level_check import compare_levels
from tests.support import harness


@pytest.mark.parametrize(
    ("beacon", "procedure", "weak"),
    [("homing", "carrier", {"homing.power_dbm": 12.5}), ("vhf-dsc", "dsc_signal", {"dsc.power_dbm": 18.5})],
)
def test_iq_that_reads_high_is_the_benchs_error_and_passes_no_weak_beacon(tmp_path, beacon, procedure, weak):
    run = harness.run(tmp_path, procedure, beacon, weak | {"analyzer.iq_scale_db": 3})
    assert (run.states(), run.run.readings) == (["error"], ())
    assert "levels disagree" in run.run.attempts[0].note


@pytest.mark.parametrize(
    ("beacon", "truth"),
    [
        ("epirb", {"homing.power_dbm": -8}),
        ("homing", {"homing.shape": "sine", "homing.depth": 0.5}),
        ("homing", {"homing.duty": 0.1, "homing.edge_s": 60e-6}),
        ("vhf-dsc", {"dsc.spur_db": -15}),
    ],
)
def test_a_poor_beacon_is_no_bench_error(tmp_path, beacon, truth):
    with harness.opened(tmp_path, beacon, truth) as (_, session):
        levels = compare_levels(session.bench)
    assert levels.iq_dbm == pytest.approx(levels.swept_dbm, abs=0.25)


def test_it_is_made_once_and_only_before_power_is_judged(tmp_path):
    run = harness.run(tmp_path, ["sweep", "carrier", "carrier"], truth={"analyzer.iq_scale_db": 0.1})
    (check,) = (event for event in run.run.events if event.kind == "level")
    assert run.run.attempts[1].start_s < check.time_s < run.readings("homing.power_dbm")[0].time_s


def test_every_procedure_that_judges_power_is_stopped(tmp_path):
    names = ["carrier", "sweep", "inspection[MSC.471:A2.3.7]"]
    assert harness.run(tmp_path, names, "epirb", {"analyzer.iq_scale_db": -3}).states() == [
        "error",
        "finished",
        "error",
    ]


def test_a_dead_homer_leaves_the_check_to_the_bursts_and_still_fails(tmp_path):
    run = harness.run(tmp_path, "carrier", "epirb", {"homing.power_dbm": -60})
    assert "at 406.031 MHz" in run.events("level")[0]
    assert "homing.present" in run.with_verdict("fail") or "homing.power_dbm" in run.with_verdict("fail")
