import json
import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from tests.simulator.world_support import EPIRB, HOMING, SECOND, active, edges_s, powered

HOUR_S = 3600.0


def run_chamber(world, setpoint_c, duration_s):
    world.climate.set_setpoint(setpoint_c)
    world.climate.set_running(True)
    world.clock.sleep(duration_s)


def test_the_air_slews_settles_and_drifts_back():
    world = powered()
    run_chamber(world, -20, 300)
    assert world.climate.air_c() == pytest.approx(8)
    world.clock.sleep(1200)
    assert world.climate.air_c() == pytest.approx(-20, abs=0.01)
    world.climate.set_running(False)
    world.clock.sleep(2400)
    assert world.climate.air_c() == pytest.approx(23 - 43 / math.e, abs=0.01)


def test_the_chamber_alarms_where_the_air_leaves_its_limits():
    world = powered()
    world.climate.set_limits(-10, 60)
    run_chamber(world, -20, 659)
    assert not world.climate.alarm()
    world.clock.sleep(2)
    assert world.climate.alarm()
    assert not world.climate.running
    run_chamber(world, 20, 1)
    assert not world.climate.alarm()


def test_the_beacon_falls_silent_when_a_stepwise_integration_says_it_is_too_cold():
    air = powered()
    run_chamber(air, -20, 0)
    beacon_c = 23.0
    while beacon_c > -15:
        air.clock.sleep(1)
        beacon_c += (air.climate.air_c() - beacon_c) / 900
    world = active(HOMING, {"beacon.fails_below_c": -15})
    run_chamber(world, -20, air.clock.now_s() - 5)
    assert world.transmitting()
    world.clock.sleep(10)
    assert not world.transmitting()
    run_chamber(world, 23, HOUR_S)
    assert world.transmitting()


@pytest.mark.parametrize(("survives_c", "works"), [(69.5, False), (70, True)])
def test_damage_in_stowage_lasts(survives_c, works):
    world = powered(HOMING, {"beacon.damaged_above_c": survives_c})
    run_chamber(world, 70, 40 * HOUR_S)
    run_chamber(world, 23, 5 * HOUR_S)
    world.operate("switch", "on")
    assert world.transmitting() == works


def test_damage_at_a_peak_that_nobody_watched_is_not_missed():
    world = active(HOMING, {"beacon.damaged_above_c": 50})
    world.operate("hold", 23)
    run_chamber(world, 90, HOUR_S)
    assert world.transmitting()
    world.operate("hold", None)
    world.climate.set_running(False)
    world.clock.sleep(10 * HOUR_S)
    assert not world.transmitting()


@pytest.mark.parametrize("pre_discharge_h", [0, 6])
def test_the_battery_lasts_exactly_its_life_in_the_cold(pre_discharge_h):
    world = active(replace(HOMING, pre_discharge_h=pre_discharge_h), {"battery.life_h": 47.5})
    world.operate("power", "battery")
    world.clock.sleep(pre_discharge_h * HOUR_S)
    world.operate("switch", "off")
    run_chamber(world, -20, 10 * HOUR_S)
    world.operate("switch", "on")
    start_s = world.clock.now_s()
    world.clock.sleep(48 * HOUR_S)
    assert not world.transmitting()
    assert list(world.rf.peak_mw(121.5e6, 25e3, start_s + 47.5 * HOUR_S - 1.5, 1, 3) > 0) == [True, True, False]
    world.operate("fresh-battery", None)
    assert world.transmitting()


def test_power_switch_and_relay_activate_and_restart_the_schedule():
    world = powered()
    assert not world.transmitting()
    world.output(3).change(on=True)
    assert world.transmitting()
    world.clock.sleep(70)
    world.output(2).change(set_v=5)
    assert not world.transmitting()
    world.clock.sleep(10)
    world.output(2).change(set_v=9)
    world.clock.sleep(60)
    assert edges_s(world, 406.031e6, 140) == pytest.approx([50, 130], abs=2e-3)


def test_the_current_is_pulsed():
    world = active()
    readings_a = []
    for world.clock.time_s in (10, 50.2, 51):
        readings_a.append(world.output(2).measured_a())
    assert readings_a == [0.04, 1.6, 0.04]


def test_a_burst_trips_the_current_protection_or_is_starved():
    world = active()
    supply = world.output(2)
    supply.change(limit_a=1)
    world.clock.sleep(50.2)
    assert (supply.measured_a(), supply.trip()) == (1, None)
    assert supply.measured_v() < 6
    assert not len(edges_s(world, 406.031e6, 51))
    world.clock.sleep(10)
    supply.change(trips_on_current=True)
    world.clock.sleep(30)
    assert supply.on
    world.clock.sleep(30)
    assert (supply.on, supply.trip(), world.transmitting()) == (False, "current", False)


def test_a_tripped_output_stays_off_until_cleared():
    supply = active().output(2)
    supply.change(protect_v=8)
    supply.change(protect_v=12, on=True)
    assert (supply.on, supply.trip(), supply.measured_v()) == (False, "voltage", 0)
    supply.clear_trip()
    supply.change(on=True)
    assert supply.measured_v() == 9


def test_plant_faults_come_on_time_and_once():
    world = active(settings={"fault.excursion": 1000, "fault.alarm": 5000, "fault.trip": 6000})
    run_chamber(world, 23, 2000)
    assert world.climate.air_c() == pytest.approx(31, abs=0.01)
    world.clock.sleep(2999)
    assert world.climate.air_c() == pytest.approx(23)
    assert not world.climate.alarm()
    world.clock.sleep(2)
    assert (world.climate.alarm(), world.output(2).trip()) == (True, None)
    run_chamber(world, 23, 1000)
    assert (world.climate.alarm(), world.output(2).trip()) == (False, "voltage")


def test_an_open_circuit_damages_only_a_weak_beacon():
    for weak in (False, True):
        world = active(settings={"beacon.load_damage": weak})
        world.operate("load", "open")
        world.operate("load", "matched")
        assert world.transmitting() != weak


def test_motors_take_time_and_stop_at_their_ends():
    world = powered()
    world.turntable.seek(120)
    world.mast.seek(1000)
    world.clock.sleep(5)
    assert world.turntable.moving()
    world.turntable.stop()
    world.clock.sleep(60)
    assert (world.turntable.position(), world.turntable.moving(), world.mast.position()) == (60, False, 400)


@pytest.mark.parametrize("design", [EPIRB, SECOND])
def test_a_restored_world_goes_on_exactly_after_the_clock_has_moved(design):
    settings = {"fault.alarm": "9000"}
    world = active(design, settings)
    world.operate("power", "battery")
    world.operate("gnss", "on")
    world.operate("connect", "radiated")
    world.turntable.seek(90)
    run_chamber(world, -20, 400)
    world.operate("gnss", "off")
    world.clock.sleep(500)
    saved = json.loads(json.dumps(world.snapshot(), allow_nan=False))
    assert saved == world.snapshot()
    world.clock.sleep(3 * HOUR_S)
    now_s = world.clock.now_s()
    again = powered(design, settings)
    again.clock.sleep(now_s)
    again.restore(saved)
    assert again.climate.air_c() == world.climate.air_c()
    for center_hz in (121.5e6, design.satellite_hz, 162e6):
        start_s = world.rf.rising_edge_s(center_hz, 1e5, -40, now_s, now_s + 200)
        first, second = (each.rf.iq(center_hz, 2e5, start_s, 100_000) for each in (world, again))
        assert first.any()
        assert np.array_equal(first, second)


def test_memory_is_flat_over_a_long_run():
    world, held = active(), []
    tracemalloc.start()
    for _ in range(2):
        for step in range(600):
            run_chamber(world, step % 40, 1440)
        edges_s(world, 162e6, world.clock.now_s(), world.clock.now_s() - 60)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[1] < 1.2 * held[0]
