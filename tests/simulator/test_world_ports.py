import math

import numpy as np
import pytest

from bench.simulator import installation
from tests.simulator.world_support import (
    DSC,
    EPIRB,
    HOMING,
    SECOND,
    active,
    at_beacon_dbm,
    band_share,
    crossings_s,
    edges_s,
)


def homer_dbm(world):
    world.clock.sleep(60)
    return 10 * math.log10(world.rf.peak_mw(121.5e6, 25e3, world.clock.now_s() - 1, 1, 1)[0])


def eirp_dbm(level_dbm, frequency_hz, distance_m):
    tables = (installation.CABLE_LOSS_DB, installation.ANTENNA_FACTOR_DB)
    level_dbm += sum(np.interp(frequency_hz, list(table), list(table.values())) for table in tables)
    field_v_per_m = math.sqrt(10 ** (level_dbm / 10) / 1000 * 50)
    return 10 * math.log10((field_v_per_m * distance_m) ** 2 / 30 * 1000)


def test_the_paths_differ_from_the_installations_figures_by_their_seeded_errors():
    conducted_dbm, radiated_dbm = [], []
    for seed in range(150):
        world = active(HOMING, {"antenna.ripple_db": 0, "antenna.tilt_deg": 0}, seed)
        conducted_dbm.append(at_beacon_dbm(10 ** (homer_dbm(world) / 10), 121.5e6))
        world.operate("connect", "radiated")
        radiated_dbm.append(eirp_dbm(homer_dbm(world), 121.5e6, math.hypot(3, 0.5)))
    assert (np.mean(conducted_dbm), np.std(conducted_dbm)) == pytest.approx((17, 0.05), abs=0.012)
    assert (np.mean(radiated_dbm), np.std(radiated_dbm)) == pytest.approx((19.15, 0.25), abs=0.06)


def test_ripple_and_tilt_show_on_the_turntable():
    world = active(HOMING, {"antenna.ripple_db": 6.2, "antenna.tilt_deg": 20})
    world.operate("connect", "radiated")
    ahead_dbm = homer_dbm(world)
    world.turntable.seek(270)
    abeam_dbm = homer_dbm(world)
    world.antenna_vertical = False
    assert ahead_dbm - abeam_dbm == pytest.approx(6.2)
    assert abeam_dbm - homer_dbm(world) == pytest.approx(-20 * math.log10(math.tan(math.radians(20))))


def test_only_the_distance_changes_the_406_mhz_level_with_elevation():
    levels_mw = []
    for elevation_deg in (None, 50):
        world = active()
        world.operate("connect", "radiated")
        world.mast.seek(400)
        world.operate("elevation", elevation_deg)
        levels_mw.append(world.rf.peak_mw(406.031e6, 1e5, 49, 2, 1)[0])
    assert levels_mw[1] / levels_mw[0] == pytest.approx((5 / 3) ** 2)


def test_the_track_runs_north_at_three_knots():
    latitude_deg, longitude_deg = installation.track_position(3600)
    assert (latitude_deg - 50) * 111_229.5 == pytest.approx(3 * 1852, abs=0.1)
    assert longitude_deg == -5


@pytest.mark.parametrize(
    ("design", "center_hz", "start_s"),
    [
        (EPIRB, 121.5e6, 49.2),
        (EPIRB, 406.04e6, 49.9),
        (EPIRB, 162e6, 53.3),
        (SECOND, 406.05e6, 3.9),
        (DSC, 156.52e6, 4.9),
    ],
)
def test_a_record_is_the_same_in_pieces_and_agrees_with_the_peaks(design, center_hz, start_s):
    world, rate_hz = active(design), 2e5
    whole = world.rf.iq(center_hz, rate_hz, start_s, 300_000)
    pieces = [world.rf.iq(center_hz, rate_hz, start_s + first / rate_hz, 37_500) for first in range(0, 300_000, 37_500)]
    assert np.abs(np.concatenate(pieces) - whole).max() < 1e-4 * np.abs(whole).max()
    sampled_mw = (np.abs(whole) ** 2).reshape(30, -1).max(axis=1)
    peaks_mw = world.rf.peak_mw(center_hz, 1e5, start_s, 0.05, 30)
    assert np.mean(np.abs(peaks_mw - sampled_mw) > 0.02 * sampled_mw.max()) < 0.1
    assert peaks_mw.max() == pytest.approx(sampled_mw.max(), rel=0.02)


def test_short_steps_and_the_trigger_follow_the_homers_pulses():
    world = active(HOMING)
    power_mw = np.abs(world.rf.iq(121.5e6, 1e5, 1.99, 2000)) ** 2
    assert world.rf.peak_mw(121.5e6, 25e3, 1.99, 1e-5, 2000) == pytest.approx(
        power_mw, abs=1e-3 * float(power_mw.max())
    )
    for rise_s in crossings_s(power_mw, 0.01, 1e5)[0][1:] + 1.99:
        assert world.rf.rising_edge_s(121.5e6, 25e3, -20, rise_s - 4e-4, 9) == pytest.approx(rise_s, abs=1.2e-5)
    assert world.rf.rising_edge_s(121.5e6, 25e3, -60, 1.5, 9) is None
    assert world.rf.rising_edge_s(121.5e6, 25e3, 0, 0, 9) is None


def test_the_past_is_kept_when_the_beacon_is_switched_off():
    world = active()
    world.clock.sleep(50.25)
    world.operate("switch", "off")
    world.clock.sleep(100)
    assert np.count_nonzero(world.rf.iq(406.031e6, 5e4, 50, 50_000)) == pytest.approx(12_500, abs=1)
    assert len(edges_s(world, 406.031e6, 150)) == 1


def test_a_narrow_capture_filters_a_wide_signal_rather_than_folding_it():
    world = active(SECOND)
    wide, narrow = (world.rf.iq(406.06e6, rate_hz, 4.2, int(rate_hz / 5)) for rate_hz in (4e5, 2e4))
    wide_mw = np.mean(np.abs(wide) ** 2) * band_share(wide, 4e5, -8e3, 8e3)
    assert np.mean(np.abs(narrow) ** 2) * band_share(narrow, 2e4, -8e3, 8e3) == pytest.approx(wide_mw, rel=0.01)
    assert not world.rf.iq(406.5e6, 2e5, 4.2, 1000).any()


def test_the_detectors_show_signals_that_take_turns():
    world = active()
    homer, satellite, ais = (world.scope.volts(channel, 0, 2e-4, 600_000) for channel in (1, 2, 3))
    for volts in (homer, satellite, ais):
        assert (volts.min(), volts.max()) == pytest.approx((0.02, 1.02), abs=1e-3)
    on = np.array([homer, satellite, ais]) > 0.03
    assert on.sum(axis=0).max() == 1
    assert on[0].mean() > 0.65


def test_a_homer_that_does_not_pause_overlaps_the_burst():
    world = active(settings={"homing.pause_s": 0, "homing.off_s": 0})
    assert world.rf.peak_mw(121.5e6, 25e3, 50, 0.1, 5).all()
    world = active(settings={"homing.pause_s": 2.1, "homing.off_s": 0})
    assert np.mean(world.scope.volts(1, 48, 1e-3, 5000) < 0.03) * 5 == pytest.approx(2.1, abs=2e-3)


def test_the_light_has_its_effective_intensity():
    world = active(settings={"light.effective_cd": 0.76, "light.rate_per_min": 20, "light.flash_s": 0.01})
    volts = world.scope.volts(4, 0, 1e-5, 400_000)
    candela = (volts - volts[0]) * installation.CANDELA_PER_VOLT
    ups_s, downs_s = crossings_s(candela, candela.max() / 2, 1e5)
    assert (np.diff(ups_s)[0], downs_s[0] - ups_s[0]) == pytest.approx((3, 0.01), rel=1e-4)
    assert candela.sum() * 1e-5 / 2 / 0.21 == pytest.approx(0.76, rel=1e-3)
