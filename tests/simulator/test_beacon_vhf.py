import numpy as np
import pyais
import pytest

from bench.simulator.beacon.ais_message import FLAG, TRAINING
from bench.simulator.installation import track_position
from tests.simulator.world_support import (
    DSC,
    EPIRB,
    SECOND,
    active,
    band_share,
    crossings_s,
    edges_s,
    phase_rad,
    text,
)

AIS_HZ = (161.975e6, 162.025e6)
RATE_HZ = 96000


def beacon(design=EPIRB, seed=1, **settings):
    world = active(design, {name.replace("_", ".", 1): value for name, value in settings.items()}, seed)
    world.operate("gnss", "on")
    return world


def packet_bits(world, channel_hz, time_s):
    samples = world.rf.iq(channel_hz, RATE_HZ, time_s - 0.001, 2900)
    full = np.flatnonzero(np.abs(samples) > 0.9999 * np.abs(samples).max())[0]
    levels = np.diff(phase_rad(samples[full + 10 :])[::10]) > 0
    bits = "0" + text(levels[1:] == levels[:-1])
    return bits[: bits.index(FLAG, 32) + 8]


def received(world, until_s, after_s=0.0):
    """The time, channel and fields of each packet."""
    packets = []
    for channel, channel_hz in enumerate(AIS_HZ):
        for time_s in edges_s(world, channel_hz, until_s, after_s, 25e3):
            data = packet_bits(world, channel_hz, time_s)[32:-8].replace("111110", "11111")[:-16]
            bits = "".join(data[first : first + 8][::-1] for first in range(0, len(data), 8))
            codes = [int(bits[first : first + 6].ljust(6, "0"), 2) for first in range(0, len(bits), 6)]
            payload = "".join(chr(code + (48 if code < 40 else 56)) for code in codes)
            packets.append((time_s, channel, pyais.decode(f"!AIVDM,1,1,,A,{payload},{-len(bits) % 6}*00")))
    return sorted(packets, key=lambda packet: packet[0])


@pytest.mark.parametrize(("design", "seed"), [(EPIRB, 1), (EPIRB, 2), (SECOND, 1)])
def test_a_cycle_of_ais_bursts(design, seed):
    packets = received(beacon(design, seed), 570 if design is EPIRB else 550)
    first_s = packets[0][0]
    assert (50.5 if design is EPIRB else 5) < first_s < 60
    for time_s, channel, fields in packets:
        burst, into_s = divmod(time_s - first_s + 0.01, 60)
        assert fields.mmsi == 974001234
        if burst < 7 or (burst == 7 and into_s < 20):
            assert into_s % 2 == pytest.approx(0.01, abs=1e-4)
            assert channel == into_s // 2 % 2
            assert fields.msg_type == 14 or (fields.status, fields.radio >> 14) == (14, 7 - burst)
    texts = [(channel, fields.text) for _, channel, fields in packets if fields.msg_type == 14]
    words, identity = "EPIRB ACTIVE", design.hex_id[:15]
    assert texts == [(0, words), (1, identity), (0, identity), (1, words), (0, words), (1, identity)]


def test_ais_steps_at_random_between_cycles_and_keeps_clear_of_406_mhz():
    world = beacon()
    packets_s, bursts_s = edges_s(world, 162e6, 5000), edges_s(world, EPIRB.satellite_hz, 5000)
    apart_s = packets_s[:, None] - bursts_s
    assert not ((apart_s > -0.12) & (apart_s < 0.62)).any()
    steps_s = np.diff(edges_s(beacon(**{"406_first_burst_s": 1e5}, ais_start_s=-1e3), 162e6, 99_990, 0)[::8])
    assert steps_s[:7] == pytest.approx(60)
    assert 0 < np.abs(steps_s[7::8] - 60).min() <= np.abs(steps_s[7::8] - 60).max() < 6


@pytest.mark.parametrize("design", [EPIRB, SECOND])
def test_a_clash_comes_within_four_minutes(design):
    world = beacon(design, ais_clash="yes")
    assert ((world.scope.volts(2, 0, 2e-3, 120_000) > 0.5) & (world.scope.volts(3, 0, 2e-3, 120_000) > 0.5)).any()


@pytest.mark.parametrize("start_s", [-0.3, 0.05, 20])
def test_the_ais_start_counts_from_the_end_of_the_first_burst(start_s):
    assert edges_s(beacon(ais_start_s=start_s), 162e6, 100)[0] == pytest.approx(50.52 + start_s, abs=1e-3)


def test_fixes_are_renewed_then_go_stale():
    world = beacon()
    world.clock.sleep(200)
    world.operate("gnss", "off")
    reports = [(time_s, fields) for time_s, _, fields in received(world, 500) if fields.msg_type == 1]
    fix_s = reports[0][0] - 4
    for time_s, fields in reports:
        taken_s = fix_s if time_s < fix_s + 120 else fix_s + 120
        assert (fields.lat, fields.lon) == pytest.approx((track_position(taken_s)[0], -5 + 3 / 71_700), abs=2e-6)
        assert fields.second == (63 if time_s - taken_s > 290 else int(taken_s) % 60)
    assert reports[-1][1].second == 63


def test_an_odd_fix_interval_runs_on_a_timer():
    reports = received(beacon(gnss_fix_interval_s=310, gnss_stale_after_s="never"), 370)
    assert {fields.second for *_, fields in reports if fields.msg_type == 1} == {20, 30}


def test_ais_schedule_and_content_faults():
    faults = {"messages": 7, "spacing_s": 2.1, "jitter_s": 0.01, "period_s": 61, "single_channel": 1, "status": 15}
    packets = received(beacon(**{f"ais_{name}": value for name, value in faults.items()}, ais_frozen_timeout=1), 120)
    times_s = np.array([time_s for time_s, *_ in packets])
    assert times_s[:8] - times_s[0] == pytest.approx([0, 2.11, 4.2, 6.31, 8.4, 10.51, 12.6, 61])
    assert {(channel, f.status, f.radio >> 14) for _, channel, f in packets if f.msg_type == 1} == {(0, 15, 7)}


def test_ais_frame_faults_change_one_bit():
    good, bad_fcs, bad_training = (
        packet_bits(beacon(ais_start_s=3, **fault), AIS_HZ[0], 53.52)
        for fault in ({}, {"ais_bad_fcs": 1}, {"ais_bad_training": 1})
    )
    assert good.startswith(TRAINING + FLAG)
    assert (bad_training[:24] != TRAINING, bad_training[24:]) == (True, good[24:])
    assert (bad_fcs != good, bad_fcs[:-26]) == (True, good[: len(bad_fcs) - 26])


def test_the_ais_waveform_is_as_set():
    settings = {"ais_start_s": 3, "ais_ramp_up_s": 0.00105, "ais_ramp_down_s": 0.00085, "ais_deviation_hz": 2650}
    world = beacon(ais_offset_hz=510, **settings)
    samples = world.rf.iq(AIS_HZ[0], 96e4, 53.518, 30_000)
    power = np.abs(samples) ** 2 / np.abs(samples).max() ** 2
    ((foot_s,), (tail_s,)), ((up_s,), _) = crossings_s(power, 1e-5, 96e4), crossings_s(power, 0.8, 96e4)
    flag_end_s = 0.002 + (8 + len(packet_bits(world, AIS_HZ[0], 53.52))) / 9600
    assert (up_s - foot_s, tail_s - flag_end_s) == pytest.approx((0.00105, 0.00085), abs=2e-6)
    instantaneous_hz = np.diff(phase_rad(samples[3000:23000])) * 96e4 / (2 * np.pi)
    assert (instantaneous_hz.max(), instantaneous_hz.min()) == pytest.approx((510 + 2650, 510 - 2650), abs=1)
    drooping = np.abs(beacon(ais_start_s=3, ais_droop_db=-1.1).rf.iq(AIS_HZ[0], 1000e2, 53.53, 1400))
    assert 20 * np.log10(drooping[-1] / drooping[0]) == pytest.approx(-1.1, abs=1e-3)


def test_the_dsc_waveform_is_as_set():
    world = beacon(DSC, dsc_mark_hz=1311, dsc_space_hz=2089, dsc_index=2.21, dsc_sequences=4)
    samples = world.rf.iq(156.525e6, 48e4, 5, 48_000)
    phase = phase_rad(samples)
    assert np.ptp(phase) / 2 == pytest.approx(2.21, abs=1e-3)
    wave = phase - (phase.max() + phase.min()) / 2
    for bit, tone_hz in ((0, 2089), (1, 1311)):
        part = wave[400 * bit : 400 * bit + 400]
        turn = np.arccos(np.dot(part[:-40] + part[40:], part[20:-20]) / np.dot(part[20:-20], part[20:-20]) / 2)
        assert turn / 20 * 48e4 / (2 * np.pi) == pytest.approx(tone_hz, abs=0.1)
    assert np.mean(world.scope.volts(3, 4, 1e-4, 40_000) > 1) * 4 == pytest.approx(1.8, abs=1e-3)
    assert band_share(beacon(DSC).rf.iq(156.525e6, 5e4, 5, 100_000), 5e4, -8e3, 8e3) > 0.99


def test_dsc_intervals_grow():
    assert np.diff(edges_s(beacon(DSC), 156.525e6, 1100)) == pytest.approx([240, 250, 260, 270])
    fixed = beacon(DSC, dsc_interval_s=250, dsc_interval_step_s=0, dsc_first_burst_s=1)
    assert edges_s(fixed, 156.525e6, 600) == pytest.approx([1, 251, 501], abs=1e-3)
