import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from bench.signals.findings import Estimate, UnusableCaptureError
from bench.signals.first_generation import analyze_burst, analyze_iq, stability
from tests.signals.first_generation_formulas import (
    CENTER_HZ,
    MASK,
    SELF_TEST,
    SHAPES,
    Burst,
    as_hex,
    frequency_bound_hz,
    noise,
    random_burst,
    random_message,
)

pytestmark = pytest.mark.filterwarnings("error")

GOOD = Burst()
TOLERANCES = {
    "406.phase_positive_rad": 0.005,
    "406.phase_negative_rad": 0.005,
    "406.bit_rate_hz": 0.02,
    "406.rise_s": 10e-6,
    "406.fall_s": 10e-6,
    "406.burst_s": 0.2e-3,
    "406.preamble_s": 0.2e-3,
    "406.start_s": 0.2e-3,
    "406.power_rise_s": 0.2e-3,
    "406.message_s": 0.02e-3,
    "406.symmetry": 0.003,
    "406.power_dbm": 0.02,
    "406.frequency_hz": 0.05,
    "406.f2_hz": 0.05,
    "406.f3_hz": 0.05,
}


def analyze(burst, rate_hz=100e3, snr_db=60, duration_s=0.6, **options):
    return analyze_burst(burst.capture(rate_hz, snr_db, duration_s=duration_s), rate_hz, CENTER_HZ, **options)


def assert_measured(found, burst, but=()):
    for name, truth in burst.truths().items():
        if name not in but:
            assert found.number(name) == pytest.approx(truth, abs=TOLERANCES[name]), name
    assert found.values["406.bits"] == len(burst.bits)
    assert [message.fields["hex"] for message in found.messages] == [as_hex(burst.bits)]


def defect_of(samples, rate_hz=50e3):
    with pytest.raises(UnusableCaptureError) as caught:
        analyze_burst(samples, rate_hz, CENTER_HZ)
    return caught.value.defect


def flipped(bits, *numbers):
    return [bit ^ (number in numbers) for number, bit in enumerate(bits, 1)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("rise_s", "fall_s"), [(45e-6, 55e-6), (260e-6, 230e-6)])
def test_accuracy_at_35_db(shape, rise_s, fall_s):
    burst = GOOD.but(shape=shape, rise_s=rise_s, fall_s=fall_s, positive_rad=1.18, negative_rad=-1.03, skew_s=50e-6)
    assert_measured(analyze(burst, 200e3, 35), burst)


@pytest.mark.parametrize(
    "changes",
    [
        {"bit_rate_hz": 380.0},
        {"bit_rate_hz": 420.0},
        {"offset_hz": -23e3},
        {"drift_hz_per_s": 40.0},
        {"positive_rad": 0.4, "negative_rad": -0.5},
        {"positive_rad": 1.6, "negative_rad": -1.55},
        {"positive_rad": 1.5, "negative_rad": -0.6},
        {"rise_s": 400e-6, "fall_s": 30e-6},
        {"skew_s": -200e-6},
        {"preamble_s": 0.13},
        {"preamble_s": 0.19},
        {"tail_s": 0.04},
        {"tail_s": -0.0002},
        {"ramp_s": 0.009},
        {"ramp_s": 20e-6},
        {"power_dbm": -70.0},
        {"bits": random_message(np.random.default_rng(2), long=False)},
        {"bits": GOOD.bits[:24] + [1] + [0] * 119},
    ],
    ids=lambda changes: "-".join(changes),
)
def test_a_faulty_or_unusual_beacon_is_measured_as_it_is(changes):
    burst = GOOD.but(**changes)
    assert_measured(analyze(burst, 200e3), burst)


@pytest.mark.parametrize(("rate_hz", "offset_hz"), [(20e3, 900.0), (44.1e3, -10e3), (2.4e6, -731e3)])
def test_any_sample_rate(rate_hz, offset_hz):
    burst = GOOD.but(offset_hz=offset_hz, rise_s=230e-6, fall_s=230e-6)
    assert_measured(analyze(burst, rate_hz, 40), burst)


@pytest.mark.parametrize("snr_db", [10, 35, 75])
def test_intervals_hold_the_truth_and_are_not_idle(snr_db):
    rng = np.random.default_rng(snr_db)
    errors = {name: [] for name in TOLERANCES}
    for _ in range(8):
        burst = random_burst(rng)
        clean, truths = burst.clean(50e3), burst.truths()
        for _ in range(6):
            capture = clean + noise(rng, len(clean), 50e3, burst.power_dbm - snr_db)
            found = analyze_burst(capture, 50e3, CENTER_HZ, curves=False)
            for name, truth in truths.items():
                errors[name].append((found.number(name) - truth, found.values[name].sigma))
    for name, pairs in errors.items():
        error, sigma = np.array(pairs).T
        assert np.mean(np.abs(error) <= 2 * sigma) >= 0.83, name
        assert snr_db == 75 or np.sqrt(np.mean((error / sigma) ** 2)) > 0.3, name
    if snr_db == 35:
        assert np.std([error for error, _ in errors["406.f2_hz"] + errors["406.f3_hz"]]) < 2 * frequency_bound_hz(35)


def test_a_wandering_carrier_widens_the_interval_of_the_deviation():
    rng = np.random.default_rng(3)
    clean = GOOD.capture(50e3)
    held = []
    for _ in range(30):
        wander = np.exp(1j * rng.normal(0, 1e-3, len(clean)).cumsum())
        value, sigma = analyze_burst(clean * wander, 50e3, 0, curves=False).values["406.phase_positive_rad"]
        held.append(abs(value - 1.1) < 2 * sigma < 0.04)
    assert np.mean(held) >= 0.85


def test_edge_jitter_does_not_lengthen_the_rise():
    found = analyze(GOOD.but(rise_s=45e-6, jitter_s=12e-6), 200e3)
    assert found.number("406.rise_s") == pytest.approx(45e-6, abs=2e-6)


def test_a_sagging_burst_keeps_its_length():
    burst = GOOD.but(sag_db=1.0)
    assert_measured(analyze(burst), burst)


def test_the_frequency_windows_can_be_moved():
    burst = GOOD.but(drift_hz_per_s=10.0)
    found = analyze(burst, windows_s=[0.03, 0.08, 0.015], s2_bit=31)
    middles_s = {"406.frequency_hz": 0.09, "406.f2_hz": 0.295, "406.f3_hz": 0.39}
    for name, middle_s in middles_s.items():
        assert found.number(name) - CENTER_HZ - burst.offset_hz == pytest.approx(10 * middle_s, abs=0.01)
    assert "outside" in analyze(burst, s2_bit=100).unmeasured["406.f3_hz"]


def test_a_good_burst_has_every_finding():
    found = analyze(GOOD, mask=MASK)
    assert not found.unmeasured
    assert [found.values[f"406.{name}"] for name in ("bit_sync", "polarity", "bch_valid")] == [True] * 3
    assert found.values["406.frame_sync"] == "normal"
    (message,) = found.messages
    assert (message.signal, message.valid) == ("406", True)
    assert message.time_s == pytest.approx(GOOD.bit1_s, abs=1e-5)
    assert found.values["406.hex_id"] == message.fields["hex_id_15"]
    assert found.curves["power"].y.max() == pytest.approx(37, abs=0.1)
    assert found.curves["phase"].y.min() == pytest.approx(-1.1, abs=0.01)
    assert found.curves["spectrum"].y.max() == pytest.approx(0, abs=0.05)
    json.dumps([found.values, message.fields], allow_nan=False)
    assert not analyze(GOOD, mask=MASK, curves=False).curves


@pytest.mark.parametrize(
    ("number", "name", "value"),
    [
        (1, "bit_sync", False),
        (15, "bit_sync", False),
        (20, "frame_sync", "invalid"),
        (25, "bch_valid", False),
        (60, "bch_valid", False),
        (144, "bch_valid", False),
    ],
)
def test_a_wrong_bit_is_reported_and_not_corrected(number, name, value):
    bits = flipped(GOOD.bits, number)
    found = analyze(GOOD.but(bits=bits), 50e3)
    assert found.values[f"406.{name}"] == value
    assert found.messages[0].fields["hex"] == as_hex(bits)


def test_an_inverted_burst_still_decodes():
    found = analyze(GOOD.but(bits=[1 - bit for bit in GOOD.bits]), 50e3)
    assert found.values["406.polarity"] is False
    assert found.messages[0].fields["hex"] == as_hex(GOOD.bits)


@pytest.mark.parametrize(
    ("sync", "count", "valid"),
    [(SELF_TEST, 112, True), (SELF_TEST, 130, False), ("000101111", 112, False), ("000101111", 90, False)],
)
def test_only_a_self_test_may_stop_a_long_message_and_only_at_bit_112(sync, count, valid):
    found = analyze(GOOD.but(bits=random_message(np.random.default_rng(4), sync=sync)[:count]), 50e3)
    assert (found.values["406.bits"], found.values["406.bch_valid"]) == (count, valid)
    assert any(message.valid for message in found.messages) == valid


def test_a_stuck_transmitter_has_the_length_seen():
    assert analyze(GOOD.but(tail_s=0.1), 50e3).number("406.burst_s") == pytest.approx(0.58, abs=1e-3)


def test_a_late_trigger_does_not_make_a_stuck_transmitter_look_right():
    assert "406.burst_s" in analyze(GOOD.but(start_s=0.078, tail_s=0.04), 50e3).unmeasured


def test_a_capture_of_nothing_but_the_burst_leaves_its_ends_unmeasured():
    (found,) = analyze_iq(GOOD.capture(50e3)[1010:27000], 50e3, CENTER_HZ)
    ends = {"406.burst_s", "406.preamble_s", "406.start_s", "406.power_rise_s", "406.power_before_dbm"}
    assert set(found.unmeasured) == ends
    assert_measured(found, GOOD, but=ends)


@pytest.mark.parametrize(("offset_hz", "span"), [(1234.5, slice(None)), (-30e3, slice(500, 530))])
def test_power_ahead_of_the_burst_is_seen_at_any_frequency(offset_hz, span):
    capture = GOOD.capture(100e3, 70)
    capture[span] += 10 ** (-8 / 20) * np.exp(2j * np.pi * offset_hz * np.arange(len(capture))[span] / 100e3)
    value, sigma = analyze_burst(capture, 100e3, CENTER_HZ).values["406.power_before_dbm"]
    assert abs(value + 8) < 2.5 * sigma < 0.5


def test_noise_ahead_of_the_burst_is_a_bound_only_when_it_is_low():
    assert -33 < analyze(GOOD, snr_db=70).number("406.power_before_dbm") < -27
    assert "Noise" in analyze(GOOD, snr_db=35).unmeasured["406.power_before_dbm"]


@pytest.mark.parametrize(
    ("offset_hz", "level_db", "margin_db"), [(30_023, -39, -1), (-28_061, -41, 1), (18_000, -20, -15)]
)
def test_a_spur_is_held_against_the_mask(offset_hz, level_db, margin_db):
    burst = GOOD.but(rise_s=240e-6, fall_s=240e-6, offset_hz=-6e3)
    times_s = np.arange(60_000) / 100e3
    spur = burst.envelope(times_s) * 10 ** (level_db / 20) * np.exp(2j * np.pi * (offset_hz - 6e3) * times_s)
    found = analyze_burst(burst.capture() + spur, 100e3, CENTER_HZ, mask=[(0, 3e3, 0, 0), *MASK])
    assert found.number("406.mask_margin_db") == pytest.approx(margin_db, abs=0.15)


def test_the_mask_is_not_judged_where_it_cannot_be_seen():
    assert "part of the mask" in analyze(GOOD, 50e3, mask=MASK).unmeasured["406.mask_margin_db"]
    assert "noise" in analyze(GOOD, snr_db=15, mask=MASK).unmeasured["406.mask_margin_db"]


def test_unusable_captures_name_their_defect():
    rng = np.random.default_rng(5)
    good, hiss = GOOD.capture(50e3), noise(rng, 30_000, 50e3, 0)
    times_s = np.arange(30_000) / 50e3
    carrier = GOOD.envelope(times_s) * np.exp(4000j * times_s)
    assert defect_of(hiss) == defect_of(np.zeros(30_000, complex)) == "no-signal"
    assert defect_of(carrier) == defect_of(carrier + hiss) == defect_of(np.ones(30_000, complex)) == "unmodulated"
    assert defect_of(carrier + 10 * hiss) == "unmodulated"
    assert defect_of(good[:100]) == defect_of(good[:20_000]) == defect_of(good[:0]) == "too-short"
    assert defect_of(good[::10], 5e3) == "too-slow"
    assert defect_of(good.real) == "unreadable"
    assert defect_of(carrier * np.repeat(rng.choice([1, 1j, -1, -1j], 15_000), 2) + hiss) == "unreadable"
    assert defect_of(carrier * np.exp(1j * np.sin(2 * np.pi * 1100 * times_s) * (times_s > 0.18))) == "unreadable"
    assert defect_of(np.where(times_s == 0.3, np.nan, good)) == "clipped"
    for rail in (5, 60):
        assert defect_of(np.clip(good.view(np.float32), -rail, rail).view(np.complex64)) == "clipped"


def test_coarse_quantisation_is_not_clipping():
    coarse = np.rint(GOOD.capture(50e3).view(np.float32) / 10).view(np.complex64)
    assert analyze_burst(coarse, 50e3, 0).values["406.bch_valid"] is True


def answers_soundly(samples, rate_hz):
    try:
        found = analyze_burst(samples, rate_hz, CENTER_HZ, mask=[(1e3, 3e3, -3, -3)])
    except UnusableCaptureError as error:
        return bool(str(error))
    estimates = [value for value in found.values.values() if isinstance(value, Estimate)]
    return all(math.isfinite(value) and 0 < sigma < math.inf for value, sigma in estimates)


@given(arrays(np.complex128, st.sampled_from([0, 1, 900, 5000])), st.sampled_from([0, 8e3, 20e3, math.nan]))
def test_any_samples_give_findings_or_a_defect(samples, rate_hz):
    assert answers_soundly(samples, rate_hz)


def damaged(rng, capture):
    capture = capture.copy()
    for _ in range(rng.integers(1, 4)):
        start, stop = np.sort(rng.integers(0, len(capture), 2))
        stop = min(stop, start + int(10 ** rng.uniform(0, 4)))
        match rng.integers(5):
            case 0:
                capture[start:stop] *= rng.choice([0, 1e-20, 0.3, -1, 30])
            case 1:
                capture[start:stop] = capture[start]
            case 2:
                capture = np.delete(capture, slice(start, stop))
            case 3:
                capture = capture[start:] if rng.random() < 0.5 else capture[: stop + 1]
            case 4:
                capture += rng.normal(0, 10 ** rng.uniform(-1, 2), 2 * len(capture)).view(complex)
    return capture * 10 ** rng.choice([0.0, 0.0, -12.0, -22.0, 4.0])


def test_damaged_bursts_give_findings_or_a_defect():
    rng, capture = np.random.default_rng(6), GOOD.clean(20e3)
    assert all(answers_soundly(damaged(rng, capture), 20e3) for _ in range(200))


def test_a_recording_gives_each_burst_at_its_time():
    rng = np.random.default_rng(7)
    recording = noise(rng, 1_600_000, 20e3, 0)
    starts_s = (0.0, 10.0, 32.5, 79.4)
    bursts = [random_burst(rng, offset_hz=500.0, power_dbm=power_dbm) for power_dbm in (37, 12, 30, 50)]
    for start_s, burst in zip(starts_s, bursts, strict=True):
        recording[round(start_s * 20e3) :][:12_000] += burst.clean(20e3)
    recording[400_000:410_000] += 50
    results = analyze_iq(recording, 20e3, CENTER_HZ)
    for found, start_s, burst in zip(results, starts_s, bursts, strict=True):
        assert found.messages[0].fields["hex"] == as_hex(burst.bits)
        assert found.messages[0].time_s == pytest.approx(start_s + burst.bit1_s, abs=1e-4)
        value, sigma = found.values["406.start_s"]
        assert abs(value - start_s - burst.start_s) < 4 * sigma < 0.003
    with pytest.raises(UnusableCaptureError, match="no phase modulation"):
        analyze_iq(recording[300_000:500_000], 20e3, CENTER_HZ)
    with pytest.raises(UnusableCaptureError, match="No burst"):
        analyze_iq(recording[20_000:100_000], 20e3, CENTER_HZ)


TIMES_S = 1e5 + np.cumsum(np.random.default_rng(8).uniform(47.5, 52.5, 18))


def readings(offsets_hz, sigma_hz=1e-3):
    return [Estimate(CENTER_HZ + offset_hz, sigma_hz) for offset_hz in offsets_hz]


def test_stability_follows_its_definitions():
    minutes = (TIMES_S - TIMES_S[0]) / 60
    scatter_hz = np.random.default_rng(9).normal(0, 1, 18)
    f2_hz = -0.3 * minutes + scatter_hz
    found = stability(TIMES_S.tolist(), readings(range(18)), readings(f2_hz), readings(f2_hz + 0.5))
    line = np.polyfit(minutes, f2_hz, 1)
    assert found.number("406.nominal_frequency_hz") == pytest.approx(CENTER_HZ + 8.5, abs=1e-6)
    assert found.number("406.short_term") * CENTER_HZ == pytest.approx(0.5 / np.sqrt(2))
    assert found.number("406.slope_per_min") * CENTER_HZ == pytest.approx(line[0])
    assert found.number("406.residual") * CENTER_HZ == pytest.approx(np.std(f2_hz - np.polyval(line, minutes)))


@pytest.mark.parametrize("wander_hz", [0.0, 0.1, 1.0])
def test_stability_intervals_hold_the_noiseless_result(wander_hz):
    rng = np.random.default_rng(10)
    true_hz = rng.normal(0, wander_hz, (3, 18))
    truths = stability(TIMES_S.tolist(), *map(readings, true_hz))
    trials = [
        stability(TIMES_S.tolist(), *(readings(row, 0.1) for row in true_hz + rng.normal(0, 0.1, (3, 18))))
        for _ in range(200)
    ]
    for name, (truth, _) in truths.values.items():
        assert np.mean([abs(found.number(name) - truth) < 2 * found.values[name].sigma for found in trials]) > 0.88


def test_stability_refuses_what_it_cannot_use():
    three = readings([0, 1, 2])
    with pytest.raises(UnusableCaptureError, match="3 or more"):
        stability([0, 50], three[:2], three[:2], three[:2])
    with pytest.raises(UnusableCaptureError, match="not a number"):
        stability([0, 50, math.nan], three, three, three)
    offsets = [Estimate(0.0, 0.1)] * 3
    assert "centre" in stability([0, 50, 100], offsets, offsets, offsets).unmeasured["406.residual"]
