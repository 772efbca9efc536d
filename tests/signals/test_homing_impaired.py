"""The homing analysis on what real beacons and receivers do, at 121.5 and 243 MHz."""

import re
from functools import cache

import numpy as np
import pytest

from bench.signals.homing.keying import Gap, measure_keying
from tests.signals import homing_impairments
from tests.signals.homing_impairments import CODECS, KINDS, scene

trial = cache(homing_impairments.trial)
SEEDS = range(4)
WIDEST = {"depth": 0.0425, "duty": 0.0165, "duty_max": 0.0165, "carrier_share": 0.05, "frequency_hz": 600}
WIDEST |= {"sweep_low_hz": 15, "sweep_high_hz": 80, "sweep_span_hz": 35, "sweep_rate_hz": 0.1}
"""The largest expanded uncertainties with which the limits files still give a verdict."""


def readings(made, findings):
    return [(name, findings.values[f"homing.{name}"], truth) for name, truth in made.truth.items() if truth is not None]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [*KINDS, *CODECS])
def test_every_value_is_right_and_says_where(kind, seed):
    made, findings = trial(kind, seed)
    assert findings.values["homing.direction"] == ("up" if made.upward else "down")
    must_be_sure = kind in KINDS and kind != "lost_samples" and made.sampled_hz > 25e3
    for name, found, truth in readings(made, findings):
        assert abs(found.value - truth) <= max(4 * found.sigma, WIDEST[name] / 10), name
        assert 2 * found.sigma <= WIDEST[name] or not must_be_sure, name
    for name, (from_s, to_s) in made.where_s.items():
        assert from_s - 0.01 <= float(re.search(r"(\d+\.\d+) s", findings.notes[f"homing.{name}"])[1]) <= to_s + 0.01


def test_intervals_hold_the_truth():
    found = [each for kind in (*KINDS, *CODECS) for seed in SEEDS for each in readings(*trial(kind, seed))]
    assert np.mean([abs(value.value - truth) <= 2 * value.sigma for _, value, truth in found]) >= 0.93


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fault", ["jump", "chirp", "wander"])
def test_a_carrier_that_moves_inside_a_sweep_fails_though_it_also_drifts(fault, seed):
    made = scene("warm_up_drift", seed)
    size_hz, since_s = made.rng.uniform(80, 400), made.time_s - made.rng.uniform(0.3, 2)
    shapes = {"jump": 1, "chirp": 2 * np.exp(-np.abs(since_s) / 0.15), "wander": np.sin(20 * since_s)}
    made.carrier_hz += size_hz * (since_s > 0) * shapes[fault]
    assert made.findings().number("homing.carrier_share") < 0.3


@pytest.mark.parametrize("seed", SEEDS)
def test_frequency_modulation_in_part_of_the_capture_is_not_averaged_away(seed):
    made = scene("sound", seed)
    rms_hz, from_s = made.rng.uniform(150, 350), made.rng.uniform(0.2, 1.5)
    during = np.abs(made.time_s - from_s - 0.45) < 0.45
    made.carrier_hz = rms_hz * 2**0.5 * np.sin(2 * np.pi * 170 * made.time_s) * during
    assert made.findings().number("homing.incidental_fm_hz") == pytest.approx(rms_hz * made.multiple, rel=0.05)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sweep_that_stalls_and_never_goes_on(seed):
    made = scene("sound", seed)
    made.audio_hz = made.ramp(np.minimum(made.sweeps, made.rng.uniform(3.2, 3.8)) % 1)
    assert made.findings().number("homing.sweep_rate_hz") < 2


@pytest.mark.parametrize(("quick", "fails"), [((3,), False), ((1, 3, 5, 7), True)])
def test_a_lone_quick_sweep_is_inconclusive_and_several_fail(quick, fails):
    made = scene("sound", 0)
    ends_s = np.cumsum([0, *(0.2 if number in quick else 0.3 for number in range(12))])
    made.audio_hz = made.ramp(np.interp(made.time_s, ends_s, np.arange(13)) % 1)
    rate = made.findings().values["homing.sweep_rate_hz"]
    assert (rate.value > 4, 2 * rate.sigma > WIDEST["sweep_rate_hz"]) == (fails, not fails)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_morse_letter_in_mid_sweep_is_no_sweep(seed):
    made = scene("sound", seed)
    since_s = made.time_s - made.rng.uniform(0.9, 1.3)
    sending = (since_s > 0) & (since_s < 0.345)
    made.audio_hz = np.where(sending, 1000, made.ramp((made.sweeps - made.rate_hz * since_s.clip(0, 0.345)) % 1))
    made.shape = lambda cycles: np.where(np.abs(since_s - 0.1725) < 0.0575, 1, made.pulses(cycles))
    findings = made.findings()
    for name in ("sweep_span_hz", "sweep_rate_hz"):
        assert findings.number(f"homing.{name}") == pytest.approx(made.truth[name], rel=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_gaps_are_pauses_only_if_long_and_rare_enough(seed):
    rng = np.random.default_rng(seed)
    length_s, apart_s = rng.choice([rng.uniform(0.12, 0.42), rng.uniform(0.5, 2)]), rng.uniform(20, 70)
    gaps = [Gap(start_s, start_s + length_s) for start_s in 3 + apart_s * np.arange(3)]
    findings = measure_keying(gaps, 150, 47.5)
    are_pauses = length_s > 0.44 and apart_s + length_s > 47.5
    assert findings.number("homing.off_time_s") == pytest.approx(0 if are_pauses else length_s)
    assert (len(findings.remarks) == 3) == are_pauses


@pytest.mark.parametrize(("off_s", "on_s"), [(0.25, 0.5), (0.6, 1.6)])
def test_a_short_on_period_is_excused_only_beside_a_gap_that_can_hold_a_burst(off_s, on_s):
    starts_s = np.cumsum(np.array([1, 1.6, 1.6, 0.5, 1.6, 1.6]) + off_s)
    findings = measure_keying([Gap(start_s, start_s + off_s) for start_s in starts_s], 13, 47.5)
    assert findings.number("homing.on_time_s") == pytest.approx(on_s)
