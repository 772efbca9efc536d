import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from bench.signals.findings import Estimate, UnusableCaptureError
from bench.signals.second_generation import analyze_burst, analyze_iq
from bench.signals.second_generation.codes import REGISTERS, code_bits
from tests.signals.second_generation_formulas import CENTER_HZ, MASK, Burst, random_burst

pytestmark = pytest.mark.filterwarnings("error")
RATE_HZ = 200e3


def measure(burst, snr_db=55, **options):
    return analyze_burst(burst.noisy(snr_db), burst.rate_hz, CENTER_HZ, **options)


@cache
def good():
    return Burst().noisy(55)


def misses(found, burst, k):
    """The ids, among those measured, that lie more than k sigma from the truth."""
    pairs = {name: (found.values.get(f"406.{name}"), truth) for name, truth in burst.truths().items()}
    return {name: (got, truth) for name, (got, truth) in pairs.items() if got and abs(got[0] - truth) > k * got[1]}


def test_the_codes_are_the_published_ones(reference_data):
    vectors = json.loads((reference_data / "vectors/406-messages.json").read_text(encoding="utf-8"))["prn"]
    assert len(vectors) == 4
    for vector in vectors:
        bits = code_bits(REGISTERS[vector["mode"]]["IQ".index(vector["channel"])])
        digits = np.packbits(bits).tobytes().hex().upper()
        assert (digits[:16], digits[-16:]) == (vector["first_64"], vector["last_64"])
        assert bits.sum() == vector["ones_in_38400"]


def test_the_reference_recordings_give_their_expected_values(reference_data):
    manifest = json.loads((reference_data / "recordings/manifest.json").read_text(encoding="utf-8"))
    entries = [entry for entry in manifest if entry["signal"] == "406-sgb"]
    assert entries
    for entry in entries:
        rails, rate_hz = soundfile.read(reference_data / "recordings" / entry["file"])
        (found,) = analyze_iq(rails[:, 0] + 1j * rails[:, 1], rate_hz, 0)
        expected, (message,) = entry["expected"], found.messages
        assert (message.fields["hex"], message.valid) == (expected["hex_message"], expected["bch_valid"])
        renamed = {"country": "country_code", "serial": "serial_number"}
        for name in ("prn", "tac", "serial", "country", "hex_id_15"):
            assert message.fields[renamed.get(name, name)] == expected[name]
        position_deg = [message.fields["latitude"], message.fields["longitude"]]
        assert position_deg == pytest.approx(expected["position_deg"], abs=1e-5)
        assert found.number("406.iq_offset_chips") == pytest.approx(expected["q_delay_chips"], abs=0.001)
        assert {"406.burst_s", "406.power_before_dbm", "406.power_rise_s"} <= set(found.unmeasured)


def test_a_good_burst_gives_every_value_curve_and_its_message():
    found = analyze_burst(good(), RATE_HZ, CENTER_HZ, mask=MASK, nominal_hz=CENTER_HZ)
    assert not found.unmeasured
    assert not misses(found, Burst(), 3)
    assert set(found.curves) == {"power", "spectrum", "constellation", "frequency"}
    assert np.abs(found.curves["constellation"]) == pytest.approx(1, abs=0.002)
    assert found.curves["frequency"].y == pytest.approx(312.5, abs=0.01)
    (message,) = found.messages
    assert (message.fields["hex"], message.fields["prn"], message.valid) == (Burst().hex, "normal", True)
    assert found.values["406.hex_id"] == json.loads(json.dumps(message.fields))["hex_id_23"]
    assert found.values["406.preamble_valid"] is True
    assert not analyze_burst(good(), RATE_HZ, CENTER_HZ, curves=False).curves


@pytest.mark.parametrize(
    "changes",
    [
        {"mode": "self_test", "q_gain": -1.0},
        {"shape": "rrc", "rise_s": 4.8e-4, "fall_s": 5.2e-4, "oversampling": 1},
        {"chip_rate_hz": 38430.0, "chip_drift_hz_per_s": -5.0},
        {"offset_hz": -9800.0, "drift_hz_per_s": 400.0},
        {"q_delay_chips": -0.5},
        {"q_delay_chips": 0.0, "q_gain": 0.5},
        {"evm": 0.04},
        {"rise_s": 3e-3, "fall_s": 2e-3},
        {"burst_s": 1.01, "power_dbm": -60.0},
    ],
    ids=str,
)
def test_unusual_and_faulty_beacons_are_measured_as_they_are(changes):
    burst = Burst(seed=2, **changes)
    found = measure(burst)
    assert not found.unmeasured
    assert not misses(found, burst, 3.5)
    assert found.values["406.frame_sync"] == burst.mode
    assert (found.messages[0].fields["hex"], found.values["406.bch_valid"]) == (burst.hex, True)


@pytest.mark.parametrize("burst_s", [0.99, 0.6])
def test_a_short_burst_is_timed_and_its_missing_bits_are_never_taken_for_valid(burst_s):
    seed = next(seed for seed in range(99) if Burst(seed=seed).hex.endswith("0"))
    found = measure(Burst(seed=seed, burst_s=burst_s))
    assert found.number("406.burst_s") == pytest.approx(burst_s, abs=2e-5)
    assert found.number("406.evm") < 0.001
    assert found.values["406.bch_valid"] is found.messages[0].valid is False


def test_wrong_bits_are_shown_and_not_corrected():
    found = measure(Burst(flipped=(299,)))
    assert (found.values["406.preamble_valid"], found.values["406.bch_valid"]) == (True, False)
    assert int(found.messages[0].fields["hex"], 16) == int(Burst().hex, 16) ^ 1
    found = measure(Burst(flipped=tuple(range(0, 40, 2))))
    assert (found.values["406.preamble_valid"], found.values["406.bch_valid"]) == (False, True)


def test_a_wobbling_carrier_shows_as_variation_and_not_as_error_vectors():
    found = measure(Burst(wobble_hz=1.4))
    assert found.number("406.frequency_variation") * CENTER_HZ == pytest.approx(2.8, rel=0.03)
    assert found.number("406.evm") < 0.002


def test_chip_errors_are_the_beacons_own_only_when_they_stop_with_the_burst():
    chip_evm, evms = np.sqrt(0.01 * 38.4 / 100), []
    for seed in range(4):
        noisy = Burst().noisy(20, seed)
        assert analyze_burst(noisy, RATE_HZ, CENTER_HZ).number("406.chip_evm") < chip_evm / 4
        noisy[:10_000], noisy[-9800:] = good()[:10_000], good()[-9800:]
        found = analyze_burst(noisy, RATE_HZ, CENTER_HZ)
        assert found.number("406.chip_evm") == pytest.approx(chip_evm, rel=0.03)
        evms.append(found.number("406.evm"))
    assert np.mean(evms) == pytest.approx(chip_evm / np.sqrt(256), rel=0.2)


def test_leakage_between_bursts_is_measured_with_the_noise_in_the_band():
    value, sigma = measure(Burst(leak_dbm=-5)).values["406.power_before_dbm"]
    assert abs(value - 10 * np.log10(10**-0.5 + 10**-1.8)) < 2 * sigma < 0.8


def test_the_spectrum_is_that_of_minimum_shift_keying_and_a_spur_breaks_the_mask():
    chip_rates = np.arange(0.5, 80e3) / 38400
    density = 8 / np.pi**2 / 38400 * (np.cos(np.pi * chip_rates) / (1 - 4 * chip_rates**2)) ** 2
    found = analyze_burst(good(), RATE_HZ, CENTER_HZ, mask=MASK)
    assert found.number("406.out_of_band") == pytest.approx(2 * density[50_000:].sum(), rel=0.03)
    assert 1 < found.number("406.mask_margin_db") < 2.3
    spur = np.abs(good()) * 10 ** (-30 / 20) * np.exp(2j * np.pi * 76e3 / RATE_HZ * np.arange(len(good())))
    found = analyze_burst(good() + spur, RATE_HZ, CENTER_HZ, mask=MASK, nominal_hz=CENTER_HZ)
    assert found.number("406.mask_margin_db") == pytest.approx(-10, abs=0.1)


def test_rectangular_chips_break_the_mask_and_noise_does_not():
    found = measure(Burst(shape="rectangular"), mask=MASK)
    assert found.number("406.mask_margin_db") < -2
    assert found.number("406.out_of_band") > 0.04
    assert "noise" in measure(Burst(), 5, mask=MASK).unmeasured["406.mask_margin_db"]


@pytest.mark.parametrize(
    ("rate_hz", "shape", "offset_hz", "snr_db"),
    [(96e3, "rectangular", 9900.0, 10), (97_656.25, "rrc", -7000.0, -3), (500e3, "half-sine", 50e3, 0)],
)
def test_weak_recordings_without_a_lead_in_are_read(rate_hz, shape, offset_hz, snr_db):
    burst = Burst(rate_hz=rate_hz, shape=shape, offset_hz=offset_hz, chip_rate_hz=38403.0, lead_s=0, duration_s=1.0)
    burst = replace(burst, burst_s=1.01, oversampling=1 if rate_hz > RATE_HZ else 4)
    (found,) = analyze_iq(burst.noisy(snr_db), rate_hz, CENTER_HZ, mask=MASK)
    assert (found.messages[0].fields["hex"], found.messages[0].valid) == (burst.hex, True)
    assert not misses(found, burst, 3.5)
    assert {"406.burst_s", "406.power_before_dbm"} <= set(found.unmeasured)
    assert ("406.out_of_band" in found.unmeasured) == (rate_hz < RATE_HZ)


@pytest.mark.parametrize("snr_db", [1, 0, -1, -6])
def test_a_burst_that_the_envelope_barely_shows_is_found_by_its_code(snr_db):
    (found,) = analyze_iq(Burst().noisy(snr_db), RATE_HZ, CENTER_HZ)
    assert (found.values["406.preamble_valid"], found.values["406.bch_valid"]) == (True, True)
    assert "406.burst_s" in found.unmeasured


def test_a_dropout_is_part_of_the_burst():
    samples = good().copy()
    samples[60_000:64_000] = samples[:4000]
    assert analyze_burst(samples, RATE_HZ, CENTER_HZ).number("406.evm") > 0.1


def test_the_intervals_hold_the_truth_and_are_narrow():
    wrong, trials = [], 0
    for seed in range(8):
        burst = random_burst(seed)
        for snr_db in (70, 35, 12):
            found = analyze_burst(burst.noisy(snr_db), RATE_HZ, CENTER_HZ, curves=False)
            wrong += misses(found, burst, 2)
            trials += len(burst.truths())
            assert not found.unmeasured
            if snr_db == 35:
                widest = {"preamble_chip_rate_variation_hz_per_s": 0.08, "burst_s": 1e-4, "iq_offset_chips": 2e-4}
                assert all(found.values[f"406.{name}"].sigma < sigma for name, sigma in widest.items())
    assert len(wrong) < 0.07 * trials
    assert max(map(wrong.count, wrong), default=0) <= 4


def test_each_burst_of_a_recording_is_timed_from_its_start():
    gap = np.tile(good()[:9000], 10)
    carrier = np.abs(good()).astype(np.complex64)
    first, unread, second = analyze_iq(np.concatenate([good(), gap, carrier, gap, good()]), RATE_HZ, CENTER_HZ)
    assert first.number("406.start_s") == pytest.approx(Burst().start_s, abs=2e-5)
    assert "bare carrier" in unread.unmeasured["406.bch_valid"]
    assert second.messages[0].time_s == second.number("406.start_s") == pytest.approx(Burst().start_s + 3.1, abs=2e-5)
    assert second.curves["frequency"].x[0] > 3.15


def test_a_capture_that_begins_late_does_not_judge_the_preamble():
    found = analyze_burst(good()[14_000:], RATE_HZ, CENTER_HZ)
    assert found.values["406.bch_valid"] is True
    assert {"406.preamble_valid", "406.burst_s"} <= set(found.unmeasured)


def scrambled(samples):
    return samples * np.random.default_rng(0).choice([-1, 1], len(samples) // 5).repeat(5)


@pytest.mark.parametrize("analyze", [analyze_burst, analyze_iq])
@pytest.mark.parametrize(
    ("spoil", "rate_hz", "defect"),
    [
        (lambda x: x - Burst().clean(), RATE_HZ, "no-signal"),
        (np.zeros_like, RATE_HZ, "no-signal"),
        (lambda x: np.abs(x) * np.exp(0.01j * np.arange(len(x))), RATE_HZ, "unmodulated"),
        (lambda x: np.clip(x.view(np.float32), -60, 60).view(np.complex64), RATE_HZ, "clipped"),
        (lambda x: x[:150_000], RATE_HZ, "too-short"),
        (lambda x: x[:0], RATE_HZ, "too-short"),
        (lambda x: x[::4], RATE_HZ / 4, "too-slow"),
        (scrambled, RATE_HZ, "unreadable"),
        (np.real, RATE_HZ, "unreadable"),
    ],
)
def test_unusable_captures_name_their_defect(analyze, spoil, rate_hz, defect):
    with pytest.raises(UnusableCaptureError) as refusal:
        analyze(spoil(good()), rate_hz, CENTER_HZ)
    assert refusal.value.defect == defect


@settings(max_examples=40)
@given(
    st.integers(0, 220_000),
    st.integers(1, 220_000),
    st.sampled_from([0, -1, 1j, 1e-3, 30, 1e-25, 1e5, 1e30, np.nan]),
    st.sampled_from([1, 1e-12, 1e-21]),
)
def test_any_damage_gives_finite_findings_or_a_refusal(start, length, factor, scale):
    samples = good().astype(np.complex128) * scale
    samples[start : start + length] *= factor
    try:
        found = analyze_burst(samples, RATE_HZ, CENTER_HZ, mask=MASK)
    except UnusableCaptureError:
        return
    assert np.isfinite([value for value in found.values.values() if isinstance(value, Estimate)]).all()
    assert all(np.isfinite(curve).all() for curve in found.curves.values())
