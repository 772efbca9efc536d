import math
from dataclasses import replace

import numpy as np
import pytest

from bench.simulator.beacon.first_message import message
from bench.simulator.installation import track_position
from tests.simulator.world_support import (
    SATELLITE_ONLY,
    active,
    at_beacon_dbm,
    band_share,
    crossings_s,
    edges_s,
    frequency_hz,
    phase_rad,
    powered,
    text,
)

CARRIER_HZ = SATELLITE_ONLY.satellite_hz
STEADY = {"residual": 0, "short_term": 0}


def beacon(seed=1, **settings):
    return active(SATELLITE_ONLY, {f"406.{name}": value for name, value in settings.items()}, seed)


def bits_at(world, time_s, count=144):
    samples = world.rf.iq(CARRIER_HZ, 4e4, time_s + 0.16, 100 * count).reshape(count, 100)
    return text(np.angle(samples[:, 25] / samples[:, 75]) > 0)


def expected_bits(position=None, hex_id=SATELLITE_ONLY.hex_id, **options):
    return message(hex_id, position, long=True, homer=False, **options)


def readings_hz(world, count, after_s=0):
    """Times, and the frequencies in the two 100 ms windows from bit 23, read between like halves of the bits."""
    times_s = edges_s(world, CARRIER_HZ, after_s + 53 * count, after_s)[:count]
    windows = []
    for time_s in times_s:
        halves = world.rf.iq(CARRIER_HZ, 4e4, time_s + 0.2155, 8000).reshape(80, 100)
        carrier = halves[:, 25] * halves[:, 75]
        windows.append([frequency_hz(part, 400) / 2 for part in (carrier[:40], carrier[40:])])
    return times_s, *np.transpose(windows)


@pytest.mark.parametrize("rise_s", [0.0005, 0.0049])
def test_the_envelope_is_as_set(rise_s):
    power_mw = np.abs(beacon(burst_s=0.5251, power_rise_s=rise_s).rf.iq(CARRIER_HZ, 1e5, 49.98, 60_000)) ** 2
    (up_s,), (down_s,) = crossings_s(power_mw, 0.9 * power_mw.max(), 1e5)
    (foot_s,), _ = crossings_s(power_mw, 0.1 * power_mw.max(), 1e5)
    assert (up_s, down_s - up_s, up_s - foot_s) == pytest.approx((0.02, 0.5251, rise_s), abs=3e-6)
    assert not power_mw[: int((foot_s - 0.0005) * 1e5)].any()
    assert at_beacon_dbm(power_mw.max(), CARRIER_HZ) == pytest.approx(37, abs=0.15)


def test_the_modulation_is_as_set():
    high, low, rate_hz = 1.19, -1.02, 1e6
    levels = {"phase_positive_rad": high, "phase_negative_rad": low}
    world = beacon(preamble_s=0.1615, bit_rate_hz=397, rise_s=245e-6, fall_s=55e-6, symmetry=0.048, **levels, **STEADY)
    phase = phase_rad(world.rf.iq(CARRIER_HZ, rate_hz, 50, 197_000))
    phase -= phase[1000]
    assert (phase.max(), phase.min()) == pytest.approx((high, low), abs=1e-4)
    assert crossings_s(phase, high / 2, rate_hz)[0][0] == pytest.approx(0.1615, abs=1e-6)
    sync = phase[163_400:]
    (top_up, top_down), (bottom_up, bottom_down) = (crossings_s(sync, 0.9 * level, rate_hz) for level in (high, low))
    assert (top_up[0] - bottom_up[0], bottom_down[0] - top_down[0]) == pytest.approx((245e-6, 55e-6), abs=3e-7)
    assert np.diff(top_up) == pytest.approx(1 / 397, abs=1e-7)
    (above_up, above_down), (below_up, below_down) = (crossings_s(sync, 0.1 * level, rate_hz) for level in (high, low))
    positive_s, negative_s = above_down[0] - above_up[0], below_up[1] - below_down[0]
    assert (positive_s - negative_s) / (positive_s + negative_s) == pytest.approx(0.048, abs=1e-4)


def test_the_message_goes_on_air_with_its_faults():
    good = expected_bits()
    assert bits_at(beacon(), 50) == good
    assert bits_at(beacon(inverted="yes"), 50) == text(bit == "0" for bit in good)
    assert [a != b for a, b in zip(bits_at(beacon(bad_bit=90), 50), good, strict=True)] == [n == 89 for n in range(144)]
    assert bits_at(beacon(hex_id="1d1c0000acffbff"), 50) == expected_bits(hex_id="1D1C0000ACFFBFF")


def test_a_short_message_makes_a_short_burst():
    world = active(replace(SATELLITE_ONLY, hex_id="9D1C00800440401", long_message=False))
    assert np.count_nonzero(world.rf.peak_mw(CARRIER_HZ, 1e4, 49, 1e-3, 2000)) == pytest.approx(442, abs=2)


def test_the_position_follows_the_fix_and_lapses_after_four_hours():
    world = beacon()
    world.output(1).change(on=True)
    world.clock.sleep(1000)
    world.output(1).change(on=False)
    for after_s, position in ((0, track_position(20)), (14_000, track_position(980)), (15_500, None)):
        time_s = edges_s(world, CARRIER_HZ, after_s + 60, after_s)[0]
        assert bits_at(world, time_s + 5e-4) == expected_bits(position)


def test_a_volatile_identity_changes_with_each_loss_of_power():
    world, identities = active(SATELLITE_ONLY, {"beacon.volatile": "yes"}), []
    for _ in range(3):
        identities.append(bits_at(world, world.clock.now_s() + 50))
        world.clock.sleep(60)
        world.output(2).change(on=False)
        world.output(2).change(on=True)
    assert identities[0] == expected_bits()
    assert len(set(identities)) == 3


@pytest.mark.parametrize(("bursts", "sync"), [(1, True), (2, False)])
def test_the_self_test(bursts, sync):
    world = powered(SATELLITE_ONLY, {"406.self_test_bursts": bursts, "406.self_test_sync": sync})
    world.operate("gnss", "on")
    world.clock.sleep(100)
    world.operate("self-test", None)
    assert edges_s(world, CARRIER_HZ, 1000) == pytest.approx([102, 107][:bursts], abs=2e-3)
    assert bits_at(world, 102) == expected_bits(self_test=sync)


@pytest.mark.parametrize(
    ("settings", "mean_s", "deviation_s", "low_s", "high_s"),
    [
        ({}, 50, 1.445, 47.7, 52.3),
        ({"period_min_s": 48.1}, 50.2, 1.319, 48.1, 52.3),
        ({"period_mean_s": 51.45, "period_spread": 1.2}, 51.45, 1.2, 47.7, 52.3),
        ({"period_spread": 2.05}, 50, 2.05, 47.7, 52.3),
        ({"period_spread": 0}, 50, 0, 50, 50),
    ],
)
def test_every_window_of_periods_has_the_set_statistics(settings, mean_s, deviation_s, low_s, high_s):
    orders = set()
    for seed in range(3):
        periods_s = np.diff(edges_s(beacon(seed, **settings), CARRIER_HZ, 2500))
        orders.add(tuple(periods_s[:18].round(3)))
        for window in np.lib.stride_tricks.sliding_window_view(periods_s, 18):
            found = (window.mean(), window.std(ddof=1), window.min(), window.max())
            assert found == pytest.approx((mean_s, deviation_s, low_s, high_s), abs=1e-3)
    assert len(orders) == (3 if deviation_s else 1)


def test_the_stabilities_are_as_set():
    times_s, second_hz, third_hz = readings_hz(beacon(short_term=2.1e-9, residual=3.1e-9, offset_hz=20), 18)
    assert math.sqrt(np.mean((second_hz - third_hz) ** 2) / 2) / CARRIER_HZ == pytest.approx(2.1e-9, rel=0.003)
    line_hz = np.polyval(np.polyfit(times_s, second_hz, 1), times_s)
    assert np.std(second_hz - line_hz) / CARRIER_HZ == pytest.approx(3.1e-9, rel=0.003)
    assert second_hz.mean() == pytest.approx(20, abs=0.01)
    times_s, second_hz, _ = readings_hz(beacon(slope_per_min=-1.05e-9), 18)
    assert np.polyfit(times_s / 60, second_hz, 1)[0] / CARRIER_HZ == pytest.approx(-1.05e-9, rel=0.01)


def test_a_thermal_shock_moves_the_carrier_only_a_little():
    world = beacon()
    world.operate("hold", -27)
    times_s, second_hz, _ = readings_hz(world, 18, after_s=900)
    assert -3e-10 < np.polyfit(times_s / 60, second_hz, 1)[0] / CARRIER_HZ < -5e-11


@pytest.mark.parametrize(("temperature_c", "voltage_ratio", "power_dbm"), [(-40, 1.1, 37.9), (55, 0.85, 36.15)])
def test_power_follows_temperature_and_voltage(temperature_c, voltage_ratio, power_dbm):
    world = beacon()
    world.operate("hold", temperature_c)
    world.output(2).change(set_v=9 * voltage_ratio)
    peak_mw = world.rf.peak_mw(CARRIER_HZ, 1e4, 10_000, 60, 1)[0]
    assert at_beacon_dbm(peak_mw, CARRIER_HZ) == pytest.approx(power_dbm, abs=0.15)


def test_a_mismatch_pulls_the_carrier():
    world = active(SATELLITE_ONLY, {"beacon.load_pull_hz": 1100})
    world.operate("load", "mismatch")
    assert frequency_hz(world.rf.iq(CARRIER_HZ, 5e4, 50.01, 5000), 5e4) == pytest.approx(1100, abs=0.2)


def test_spur_leak_and_stuck_carrier():
    samples = beacon(spur_db=-30, spur_offset_hz=15000).rf.iq(CARRIER_HZ, 5e4, 50.01, 5000)
    assert band_share(samples, 5e4, 14900, 15100) == pytest.approx(1e-3, rel=0.01)
    leak_mw = beacon(leak_dbm=-9).rf.peak_mw(CARRIER_HZ, 1e4, 49.99, 0.009, 1)[0]
    assert at_beacon_dbm(leak_mw, CARRIER_HZ) == pytest.approx(-9, abs=0.15)
    assert beacon(stuck="yes").rf.peak_mw(CARRIER_HZ, 1e4, 50, 1, 500).all()
    assert np.count_nonzero(beacon(stuck=44.5).rf.peak_mw(CARRIER_HZ, 1e4, 50, 1, 47)) == 45
