import numpy as np
import pytest

from tests.simulator.world_support import (
    EPIRB,
    HOMING,
    active,
    at_beacon_dbm,
    band_share,
    crossings_s,
    frequency_hz,
    phase_rad,
)

RATE_HZ = 1e5


def capture(center_hz=121.5e6, duration_s=2, **settings):
    world = active(HOMING, {f"homing.{name}": value for name, value in settings.items()})
    return world.rf.iq(center_hz, RATE_HZ, 2.1, int(duration_s * RATE_HZ))


def cycles(samples):
    """The start, frequency and duty of each audio cycle."""
    envelope = np.abs(samples)
    ups_s, downs_s = crossings_s(envelope, (envelope.max() + envelope.min()) / 2, RATE_HZ)
    downs_s = downs_s[downs_s > ups_s[0]][: len(ups_s) - 1]
    return ups_s[:-1], 1 / np.diff(ups_s), (downs_s - ups_s[:-1]) / np.diff(ups_s)


@pytest.mark.parametrize("shape", ["square", "sine"])
@pytest.mark.parametrize("law", ["exponential", "linear", "period", "stepped"])
def test_depth_duty_and_sweep_are_as_set(law, shape):
    samples = capture(law=law, shape=shape, depth=0.851, duty=0.332, sweep_low_hz=305, sweep_high_hz=1590)
    high, low = np.abs(samples).max(), np.abs(samples).min()
    assert (high - low) / (high + low) == pytest.approx(0.851, abs=2e-4)
    _, audio_hz, duties = cycles(samples)
    # The period is that at the pulse's middle, a third of a cycle before that of its own cycle. Steps and ends aside.
    at_pulse = duties[1:] * (2 + audio_hz[:-1] / audio_hz[1:]) / 3
    assert np.quantile(at_pulse, [0.2, 0.8]) == pytest.approx(0.332, abs=4e-4)
    assert duties == pytest.approx(0.332, abs=0.06)
    # A cycle shows the mean frequency over its length, which falls short of the instantaneous end.
    assert 304.9 < audio_hz.min() < (313 if law != "linear" else 326)
    assert 1575 < audio_hz.max() < 1590.8


@pytest.mark.parametrize(
    ("direction", "rising_share", "repeats_s"),
    [("down", 0, 0.4), ("up", 1, 0.4), ("triangle", 0.5, 0.4)],
)
def test_direction_and_rate(direction, rising_share, repeats_s):
    starts_s, audio_hz, _ = cycles(capture(direction=direction, sweep_rate_hz=2.5, duration_s=2.4))
    assert np.mean(np.diff(audio_hz) > 0) == pytest.approx(rising_share, abs=0.02)
    assert np.diff(starts_s[1:][np.diff(1 * (audio_hz > 800)) > 0]) == pytest.approx(repeats_s, abs=1e-5)


def test_alternating_sweeps_go_two_down_and_two_up():
    starts_s, audio_hz, _ = cycles(capture(direction="alternating", sweep_rate_hz=2.5, duration_s=3.3))
    mid_sweep = np.flatnonzero((np.diff(1 * (audio_hz > 800)) != 0) & (np.abs(np.diff(audio_hz)) < 30))
    ways = "".join("u" if audio_hz[index + 1] > audio_hz[index] else "d" for index in mid_sweep)
    assert len(ways) >= 8
    assert ways in "dduu" * 4
    assert starts_s[mid_sweep[4]] - starts_s[mid_sweep[0]] == pytest.approx(4 / 2.5, abs=1e-5)


def test_the_second_carrier_has_twice_the_offset():
    for center_hz, offset_hz in ((121.5e6, 700.5), (243e6, 1401)):
        samples = capture(center_hz, offset_hz=700.5, power_dbm=20)
        assert frequency_hz(samples, RATE_HZ) == pytest.approx(offset_hz, abs=1e-3)
        assert at_beacon_dbm(np.abs(samples).max() ** 2, center_hz) == pytest.approx(20, abs=0.15)


def test_the_phase_is_unbroken_while_the_carrier_drifts():
    world = active(HOMING)
    world.operate("hold", -40)
    samples = world.rf.iq(121.5e6, 1e4, 600, 100_000)
    instantaneous_hz = np.diff(phase_rad(samples)) * 1e4 / (2 * np.pi)
    assert 300 < instantaneous_hz.min() < instantaneous_hz.max() < instantaneous_hz.min() + 8


def test_the_carrier_share_is_that_of_clean_am_until_it_is_set():
    assert band_share(capture(depth=0.85, duty=0.33), RATE_HZ, -30, 30) == pytest.approx(0.442, abs=0.01)
    assert band_share(capture(carrier_share=0.295), RATE_HZ, -30, 30) == pytest.approx(0.295, abs=5e-4)
    assert band_share(capture(coherent="no"), RATE_HZ, -30, 30) < 0.1


def test_wander_and_incidental_fm():
    instantaneous_hz = np.diff(phase_rad(capture(duration_s=4, wander_hz=80, wander_s=0.3))) * RATE_HZ / (2 * np.pi)
    assert (instantaneous_hz.max(), np.mean(instantaneous_hz > 40) * 4) == pytest.approx((80, 0.3), rel=2e-3)
    assert np.std(np.diff(phase_rad(capture(fm_hz=150)))) * RATE_HZ / (2 * np.pi) == pytest.approx(150, rel=2e-3)


def test_spurious_lines():
    samples = capture(spur_db=-20, spur_offset_hz=-18001.5)
    assert band_share(samples, RATE_HZ, -18002, -18001) == pytest.approx(0.01 / 1.01, rel=0.01)
    line_mw = active(HOMING, {"homing.harmonic_dbm": -15}).rf.peak_mw(460e6, 20e6, 2, 1, 1)[0]
    assert at_beacon_dbm(line_mw, 460e6) == pytest.approx(-15, abs=0.15)


def test_keying():
    world = active(EPIRB, {"homing.on_s": 1.13, "homing.off_s": 1.1, "homing.start_s": 2, "homing.depth": 0})
    ups_s, downs_s = crossings_s(world.scope.volts(1, 0, 1e-4, 80_000), 0.52, 1e4)
    assert ups_s == pytest.approx([2, 4.23, 6.46], abs=1e-4)
    assert downs_s - ups_s == pytest.approx(1.13, abs=1e-4)
