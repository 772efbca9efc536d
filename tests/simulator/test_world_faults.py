"""The laboratory's faults, and the beacon's that hide between samples, each against a world without it."""

import numpy as np
import pytest

from tests.simulator.world_support import DSC, EPIRB, HOMING, SECOND, active, edges_s, powered

HOMER_HZ = 121.5e6


def level_db(world):
    world.clock.sleep(60)
    return 10 * np.log10(world.rf.peak_mw(HOMER_HZ, 1e5, world.clock.now_s() - 1, 1.0, 1)[0])


def on_turntable(settings=None):
    world = active(HOMING, settings)
    world.operate("connect", "radiated")
    return world


def trace(world, channel):
    return world.scope.volts(channel, 45.0, 1e-3, 20_000)


def pulse_relay(world, closed_s):
    world.output(3).change(on=True, set_v=5.0)
    world.clock.sleep(closed_s)
    world.output(3).change(on=False)


def test_a_relay_sticks_once_it_is_closed_after_its_time():
    world = powered(HOMING, {"fault.relay_stuck": 100})
    pulse_relay(world, 50)
    world.clock.sleep(100)
    assert not world.transmitting()
    pulse_relay(world, 1)
    assert world.transmitting()


def test_a_relay_that_is_closed_at_its_time_sticks_until_it_is_repaired():
    world = powered(HOMING, {"fault.relay_stuck": 100})
    pulse_relay(world, 150)
    for settings, transmits in (({"fault.relay_stuck": 100}, True), ({}, False)):
        resumed = powered(HOMING, settings)
        resumed.clock.sleep(200)
        resumed.restore(world.snapshot())
        assert resumed.transmitting() == transmits


def test_a_relay_can_be_stuck_from_the_start():
    assert powered(HOMING, {"fault.relay_stuck": 0}).transmitting()


@pytest.mark.parametrize("route", ["conducted", "radiated"])
@pytest.mark.parametrize(("when", "losses_db"), [("100", [0, 50, 50]), ("0-150", [50, 50, 0])])
def test_a_loose_cable_takes_50_db_from_the_analyzer_alone(route, when, losses_db):
    sound, loose = active(HOMING), active(HOMING, {"fault.loose_cable": when})
    for world in (sound, loose):
        world.operate("connect", route)
    assert [level_db(sound) - level_db(loose) for _ in losses_db] == pytest.approx(losses_db)
    assert np.array_equal(trace(sound, 1), trace(loose, 1))
    assert (loose.output(2).measured_a(), loose.rf.ceiling_mw()) == (0.04, sound.rf.ceiling_mw())


@pytest.mark.parametrize(("axis", "target"), [("turntable", 90), ("mast", 300)])
def test_a_stuck_axis_reports_its_move_and_changes_nothing(axis, target):
    changes_db = {}
    for stuck in ("no", "yes"):
        world = on_turntable({f"fault.{axis}_stuck": stuck})
        before_db = level_db(world)
        getattr(world, axis).seek(target)
        changes_db[stuck] = level_db(world) - before_db
        assert getattr(world, axis).position() == target
    assert changes_db["no"] < -1
    assert changes_db["yes"] == pytest.approx(0)


def test_each_path_has_its_own_error():
    errors = {"fault.conducted_gain_db": 4, "fault.radiated_gain_db": -10}
    assert level_db(active(HOMING, errors)) - level_db(active(HOMING)) == pytest.approx(4)
    assert level_db(on_turntable(errors)) - level_db(on_turntable()) == pytest.approx(-10)


@pytest.mark.parametrize(("azimuth_deg", "loss_db"), [(358, 30), (2, 30 * np.exp(-0.5)), (180, 0)])
def test_a_null_is_gaussian_in_azimuth(azimuth_deg, loss_db):
    null = {"antenna.null_db": 30, "antenna.null_deg": 358, "antenna.null_width_deg": 4}
    plain, nulled = on_turntable(), on_turntable(null)
    for world in (plain, nulled):
        world.turntable.seek(azimuth_deg)
    assert level_db(plain) - level_db(nulled) == pytest.approx(loss_db)


def test_the_photodiode_has_a_gain():
    flash_v = [np.ptp(trace(active(EPIRB, {"fault.photodiode_gain": gain}), 4)) for gain in (1, 10)]
    assert flash_v[1] == pytest.approx(10 * flash_v[0])


@pytest.mark.parametrize(("silent", "has_sky"), [("no", True), ("yes", False)])
def test_a_silent_gnss_simulator_gives_no_sky(silent, has_sky):
    world = active(EPIRB, {"fault.gnss_silent": silent})
    world.output(1).change(on=True, set_v=5.0)
    assert (world.snapshot()["sky_since_s"] is not None) == has_sky


@pytest.mark.parametrize(("leak", "share"), [("yes", 1.0), ("0.2", 0.2)])
def test_the_ais_detector_can_see_the_homer(leak, share):
    sound, leaking = active(), active(EPIRB, {"fault.ais_detector_leak": leak})
    assert trace(leaking, 3) - trace(sound, 3) == pytest.approx(share * (trace(sound, 1) - 0.02), abs=1e-6)


def test_one_detector_can_be_negative():
    sound, negative = active(), active(EPIRB, {"fault.negative_detector": "homer"})
    assert np.array_equal(trace(negative, 1), -trace(sound, 1))
    assert np.array_equal(trace(negative, 2), trace(sound, 2))


def test_two_inputs_can_change_places():
    sound, swapped = active(), active(EPIRB, {"fault.scope_swap": "homer,light"})
    for channel, source in {1: 4, 2: 2, 3: 3, 4: 1}.items():
        assert np.array_equal(trace(swapped, channel), trace(sound, source))


@pytest.mark.parametrize("channel", [1, 2, 3])
def test_the_detectors_see_nothing_of_a_beacon_on_its_antenna(channel):
    cabled, radiating = active(), active()
    radiating.operate("connect", "radiated")
    assert np.ptp(trace(cabled, channel)) > 0.5
    assert np.ptp(trace(radiating, channel)) == 0


@pytest.mark.parametrize("number", [1, 3])
@pytest.mark.parametrize(
    ("design", "prefix", "center_hz"), [(EPIRB, "406", 406.031e6), (SECOND, "406", 406.05e6), (DSC, "dsc", 156.525e6)]
)
def test_a_missing_burst_leaves_the_others_in_their_places(design, prefix, center_hz, number):
    all_s = edges_s(active(design), center_hz, 800)
    left_s = edges_s(active(design, {f"{prefix}.missing_burst": number}), center_hz, 800)
    assert left_s == pytest.approx(np.delete(all_s, number - 1))
