"""Settings that hold only under a condition."""

import json

import numpy as np
import pytest

from bench.run.simulated_bench import parse_settings
from bench.simulator.keys import TABLE
from bench.simulator.world import World
from limits.errors import InputError
from tests.simulator.world_support import DSC, EPIRB, HOMING, SECOND, Clock, active, at_beacon_dbm, edges_s, powered

SATELLITE_HZ, HOMER_HZ = 406.031e6, 121.5e6


def burst_dbm(world):
    start_s = world.clock.now_s()
    world.clock.sleep(60)
    return at_beacon_dbm(world.rf.peak_mw(SATELLITE_HZ, 100e3, start_s, 60, 1)[0], SATELLITE_HZ)


def starts_s(world, center_hz, until_s, bandwidth_hz=100e3):
    world.clock.sleep(until_s - world.clock.now_s())
    return edges_s(world, center_hz, until_s, bandwidth_hz=bandwidth_hz)


@pytest.mark.parametrize(
    ("when", "bring_about"),
    [
        ("below_c:-10", lambda world: world.operate("hold", -20)),
        ("above_c:40", lambda world: world.operate("hold", 55)),
        ("below_v:8", lambda world: world.output(2).change(set_v=7.9)),
        ("after_h:2.5", lambda world: world.clock.sleep(3600)),
    ],
)
def test_a_key_holds_only_under_its_condition(when, bring_about):
    world = active(settings=parse_settings(["406.power_dbm=36", f"406.power_dbm=30@{when}"]))
    world.clock.sleep(3600)
    assert burst_dbm(world) == pytest.approx(36, abs=0.2)
    bring_about(world)
    world.clock.sleep(5400)
    assert burst_dbm(world) == pytest.approx(30, abs=0.6)


def test_the_age_starts_again_with_each_activation():
    world = active(settings={"406.power_dbm": "30@after_h:1"})
    world.clock.sleep(7200)
    world.operate("switch", "off")
    world.operate("switch", "on")
    assert burst_dbm(world) == pytest.approx(37, abs=0.2)


def test_bursts_run_on_without_a_jump_into_a_condition_and_out_of_it():
    world = active(settings={"406.period_min_s": "40@below_c:0", "406.period_max_s": "41@below_c:0"})
    world.operate("hold", -20)
    world.clock.sleep(2000)
    world.operate("hold", 23)
    periods_s = np.diff(starts_s(world, SATELLITE_HZ, 4000))
    cold = periods_s < 41.01
    assert np.count_nonzero(np.diff(cold)) == 2
    assert periods_s[cold].min() == pytest.approx(40, abs=0.01)
    assert (periods_s[~cold].min(), periods_s[~cold].max()) == pytest.approx((47.7, 52.3), abs=0.01)


@pytest.mark.parametrize("hours", [0.01, 0.0102, 0.0104, 0.0106])
def test_the_keying_runs_on_without_a_jump(hours):
    settings = {"homing.depth": 0, "homing.off_s": 0.65, "homing.on_s": f"1.2@after_h:{hours}"}
    cycles_s = np.diff(starts_s(active(HOMING, settings), HOMER_HZ, 80))
    assert set(cycles_s.round(2)) == {2.25, 1.85}


def test_ais_and_dsc_run_on_without_a_jump():
    before_any_burst = {"ais.start_s": -1000, "406.first_burst_s": 1010}
    world = active(settings={"ais.period_s": "50@after_h:0.05", "ais.messages": 1} | before_any_burst)
    assert set(np.diff(starts_s(world, 162e6, 400)).round(1)) == {60, 50}
    world = active(DSC, {"dsc.interval_step_s": 0, "dsc.interval_s": "100@after_h:0.2"})
    assert set(np.diff(starts_s(world, 156.525e6, 1500)).round(1)) == {240, 100}


def test_a_condition_that_changes_nothing_leaves_every_sample_as_it_was():
    plain, changing = active(), active(settings={"light.flash_s": f"0.02@after_h:{50.2 / 3600}"})
    for center_hz in (SATELLITE_HZ, HOMER_HZ):
        one, other = (world.rf.iq(center_hz, 20e3, 49, 60_000) for world in (plain, changing))
        assert np.abs(one).max() > 0.05
        assert np.allclose(one, other, atol=1e-3)


def test_the_rules_of_the_plant_follow_a_condition_too():
    world = active(settings={"beacon.dropout_v": "9.5@below_c:0"})
    world.operate("hold", -20)
    assert world.transmitting()
    world.clock.sleep(3600)
    assert not world.transmitting()


def test_a_restored_world_keeps_its_schedule():
    settings = {"406.period_min_s": "45@after_h:0.1"}
    world = active(settings=settings)
    world.clock.sleep(1000)
    world.output(1).change(on=True)
    restored = powered(settings=settings)
    restored.clock.sleep(1000)
    restored.restore(json.loads(json.dumps(world.snapshot())))
    one, other = (edges_s(each, SATELLITE_HZ, 1300, after_s=1000) for each in (world, restored))
    assert len(one) > 4
    assert other == pytest.approx(one)


def test_every_key_of_the_beacon_takes_a_condition():
    refused = set()
    for key in (key for key in TABLE if key.default is not None):
        design = DSC if key.name.startswith("dsc.") else SECOND if key.generation == 2 else EPIRB
        try:
            World(design, Clock(), 1, {key.name: f"{key.default}@below_c:0"})
        except ValueError:
            refused.add(key.name)
    assert {name for name in refused if not name.startswith("fault.")} == {"gnss.moving"}


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("homing.depth=0.8@cold", "is not a condition; write below_c:T"),
        ("homing.depth=0.8@below_c:", "is not a condition"),
        ("homing.depth=0.8@below_c:nan", "is not a condition"),
        ("homing.depth=0.8@after_h:-1", "above zero"),
        ("homing.depth=8@below_c:0", "must be a number from 0 to 1"),
        ("homing.dept=0.8@below_c:0", "the nearest is homing.depth"),
        ("homing.start_s=60@after_h:40", "delay from activation"),
        ("fault.alarm=100@below_c:0", "takes no condition"),
        ("analyzer.arm_lag_s=1@below_c:0", "only the beacon's keys"),
        ("homing.sweep_low_hz=2000@above_c:50", "is above sweep_high_hz"),
    ],
)
def test_a_bad_condition_is_refused_before_anything_runs(setting, said):
    with pytest.raises((ValueError, InputError), match=said):
        World(EPIRB, Clock(), 1, parse_settings([setting]))


def test_an_at_sign_that_is_no_condition_stays_in_its_value():
    pairs = ["ais.active_text=A@B", "fault.drop=analyzer@900", "ais.hex_id_text=A@B@below_c:0"]
    assert list(parse_settings(pairs).values()) == ["A@B", "analyzer@900", "A@B"]


def test_the_homer_drops_out_now_and_then():
    world = active(HOMING, {"homing.depth": 0, "homing.dropout_s": 4})
    assert starts_s(world, HOMER_HZ, 2100) == pytest.approx([1, 1024, 2044], abs=0.01)


@pytest.mark.parametrize("settings", [{}, {"homing.fm_hz": 1}], ids=["as one line", "through the filter"])
def test_a_narrow_capture_holds_the_carrier_of_a_wide_one(settings):
    world = active(settings={"homing.offset_hz": 40} | settings)
    wide, narrow = world.rf.iq(HOMER_HZ, 50e3, 48, 300_000), world.rf.iq(HOMER_HZ, 500, 48, 3000)
    line = np.abs((wide * np.exp(-2j * np.pi * 40 * np.arange(len(wide)) / 50e3)).reshape(-1, 2500).mean(axis=1))
    assert np.abs(narrow).reshape(-1, 25).mean(axis=1) == pytest.approx(line, abs=0.08 * line.max())
