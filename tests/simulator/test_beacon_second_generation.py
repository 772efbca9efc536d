from dataclasses import replace

import numpy as np
import pytest

from bench.simulator.beacon import second_message
from bench.simulator.beacon.assembly import Beacon
from bench.simulator.installation import track_position
from bench.simulator.truth import Truth
from tests.simulator.world_support import SECOND, active, band_share, crossings_s, edges_s, powered, text

CARRIER_HZ = 406.05e6
CHIP_RATE_HZ = 38400
RATE_HZ = 4 * CHIP_RATE_HZ
RAMP_FOOT_S = 0.3606e-3
"""From the first chip to 90 % power, with the default rise."""


def beacon(**settings):
    return active(SECOND, {f"406.{name}": value for name, value in ({"frequency_variation": 0} | settings).items()})


def symbols(world, time_s, codes=second_message.DISTRESS_CODES):
    """I and Q despread from the chips' peaks, each turned so that the preamble is positive."""
    chips = world.rf.iq(CARRIER_HZ, RATE_HZ, time_s - RAMP_FOOT_S, RATE_HZ + 1)
    rows = []
    for first, code in zip((2, 4), codes, strict=True):
        row = (chips[first::4] * (1 - 2.0 * second_message.spreading_code(code))).reshape(150, 256).mean(axis=1)
        rows.append((row * np.exp(-1j * np.angle(row[1:25].sum()))).real)
    return np.array(rows)


def bits(rows):
    return text(rows[:, 25:].T.ravel() < 0)


def test_a_burst_despreads_to_its_message_with_a_fresh_position():
    world = active(SECOND, {"406.frequency_variation": 0, "gnss.error_m": 0})
    world.operate("gnss", "on")
    for time_s, position in ((4, None), (28.5, track_position(28.5))):
        rows = symbols(world, time_s)
        main = second_message.main_field(SECOND.hex_id, position, homer=True, gnss=True)
        assert (rows[:, :25] > 0).all()
        assert bits(rows) == second_message.message(main, second_message.rotating_field(time_s, position and 0, 1))


def test_a_self_test_has_its_own_code():
    world = powered(SECOND, {"406.frequency_variation": 0})
    world.operate("self-test", None)
    own, other = (np.abs(symbols(world, 6, codes)).mean() for codes in (second_message.SELF_TEST_CODES, (1, 0x1AC1FC)))
    assert own > 8 * other


def test_evm_imbalance_and_a_bad_preamble_are_as_set():
    rows = symbols(beacon(evm=0.026, iq_imbalance=0.16, bad_preamble="yes"), 4)
    sizes = np.abs(rows[:, 2:])
    assert sizes[0].mean() / sizes[1].mean() - 1 == pytest.approx(0.16, abs=1e-3)
    assert np.std(sizes / sizes.mean(axis=1, keepdims=True)) == pytest.approx(0.026, rel=0.01)
    assert (rows[:, :25] < 0).sum() == 2


def test_chip_clock_offset_and_carrier_are_as_set():
    """The square of half-sine OQPSK has lines a chip rate either side of twice the carrier."""
    world = beacon(chip_rate_hz=38400.7, chip_rate_variation_hz_per_s=0.65, frequency_variation=7.5e-9)
    times_s = np.arange(400_000) / 4e5
    squared = world.rf.iq(CARRIER_HZ, 4e5, 4, 400_000).astype(complex) ** 2
    lines = [(squared * np.exp(-2j * np.pi * side * CHIP_RATE_HZ * times_s)).reshape(200, -1) for side in (1, -1)]
    upper, lower = (np.unwrap(np.angle(line.mean(axis=1))) / (2 * np.pi) for line in lines)
    middles_s = times_s.reshape(200, -1).mean(axis=1) - 0.5
    half_variation, excess_hz, _ = np.polyfit(middles_s, (upper - lower) / 2, 2)
    assert (excess_hz, 2 * half_variation) == pytest.approx((0.7, 0.65), abs=0.01)
    assert 2 * np.polyfit(middles_s, (upper + lower) / 4, 2)[0] / 6 / CARRIER_HZ == pytest.approx(7.5e-9, rel=0.003)

    power = np.abs(beacon(iq_offset_chips=0.488, evm=0).rf.iq(CARRIER_HZ, 1e6, 4.1, 10_000)) ** 2
    assert np.arcsin(np.ptp(power) / 2 / power.mean()) / np.pi == pytest.approx(0.012, abs=2e-4)


def test_the_envelope_is_as_set():
    world = beacon(burst_s=1.0011, power_rise_s=0.00052, power_fall_s=0.0003, evm=0)
    power = np.abs(world.rf.iq(CARRIER_HZ, 2e5, 3.99, 204_000)) ** 2
    ((up_s,), (down_s,)), ((foot_s,), (tail_s,)) = (crossings_s(power, p * power.max(), 2e5) for p in (0.9, 0.1))
    assert (down_s - up_s, up_s - foot_s, tail_s - down_s) == pytest.approx((1.0011, 0.00052, 0.0003), abs=2e-6)


@pytest.mark.parametrize(
    ("settings", "low", "high"),
    [({}, 0.0055, 0.0067), ({"out_of_band": 0.0105}, 0.0102, 0.0108), ({"pulse": "rectangular"}, 0.04, 0.09)],
)
def test_power_outside_the_band(settings, low, high):
    samples = beacon(**settings).rf.iq(CARRIER_HZ, 4e5, 4, 400_000)
    assert low < 1 - band_share(samples, 4e5, -50e3, 50e3) < high
    assert np.mean(np.abs(samples) ** 2) == pytest.approx(beacon().rf.peak_mw(CARRIER_HZ, 1e3, 4, 1, 1)[0], rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_the_schedule_has_its_three_stages(seed):
    times_s = edges_s(active(SECOND, seed=seed), CARRIER_HZ, 8000)
    early, middle, late = np.split(np.diff(times_s)[:114], (5, 64))
    assert (times_s[0], *early) == pytest.approx((4, *[4.9] * 5), abs=1e-3)
    assert (middle.min(), middle.max(), late.min(), late.max()) == pytest.approx((25.1, 34.9, 115.1, 124.9), abs=1e-3)
    assert min(middle.std(), late.std()) > 2.8


@pytest.mark.parametrize(("return_link", "intervals"), [("none", 59), ("two-way", 119)])
def test_a_two_way_beacon_stays_longer_in_the_30_s_stage(return_link, intervals):
    satellite, *_ = Beacon(Truth(replace(SECOND, return_link=return_link), 1, {})).transmitters
    periods_s = np.diff([satellite.delay_s(1, index) for index in range(130)])
    assert np.count_nonzero((periods_s >= 25) & (periods_s <= 35)) == intervals
