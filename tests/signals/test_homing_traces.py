"""The homing analyses that work without full I/Q: detector traces and receiver audio."""

import json
import warnings
from contextlib import suppress

import numpy as np
import pytest
import soundfile

from bench.signals.findings import Estimate, UnusableCaptureError
from bench.signals.homing import analyze_audio, analyze_envelope, analyze_iq, analyze_snippets
from tests.signals.homing_formulas import Homer, iq, noise, random_homer, receiver_audio, scope, snippets, zero_span
from tests.signals.test_homing_iq import assert_near, coverage, refusal

SCOPE = {"zero_v": 0.03, "step_v": 0.005}


@pytest.mark.parametrize("seed", range(6))
def test_oscilloscope(seed):
    homer = random_homer(seed)
    findings = analyze_envelope(scope(homer, 4.6 if homer.keying_s else 2, seed=seed), 200e3, **SCOPE)
    allowed = {"depth": 0.002, "duty": 0.002, "sweep_low_hz": 2, "sweep_high_hz": 4, "sweep_rate_hz": 0.01}
    allowed |= {"on_time_s": 0.002, "off_time_s": 0.002, "transmit_duty": 0.002}
    assert_near(findings, **{name: (homer.truth[name], allowed[name]) for name in allowed if name in homer.truth})
    assert findings.values["homing.direction"] == homer.direction


def test_rounding_without_dither_widens_the_depth():
    dithered, bare = (analyze_envelope(scope(Homer(), 1, noise_v=v), 200e3, **SCOPE) for v in (0.005, 0.0002))
    depth = bare.values["homing.depth"]
    assert depth.sigma > 4 * dithered.values["homing.depth"].sigma
    assert abs(depth.value - 0.9) < 2 * depth.sigma


def test_negative_detector():
    assert_near(analyze_envelope(-scope(Homer(), 1), 200e3, zero_v=-0.03, step_v=0.005), depth=(0.9, 0.002))


def test_unusable_oscilloscope_records():
    def defect(volts):
        return refusal(lambda: analyze_envelope(volts, 200e3, **SCOPE)).defect

    good = scope(Homer(), 0.5)
    assert defect(np.minimum(good, 0.9)) == "clipped"
    assert defect(good - good.mean() + 0.03) == "unreadable"
    assert defect(scope(Homer(depth=0), 0.5)) == "unmodulated"
    assert defect(scope(Homer(gaps_s=((0, 9),)), 0.5)) == "no-signal"
    assert defect(good[:1000]) == "too-short"


def test_one_short_zero_span_trace_gives_depth_and_duty_only():
    homers = [random_homer(seed, keying_s=None) for seed in range(24)]
    trials = [
        (homer, analyze_envelope(zero_span(homer, seed=k), 25e3, squared_noise=True)) for k, homer in enumerate(homers)
    ]
    assert coverage(trials) >= 0.88
    for homer, findings in trials:
        assert set(findings.values) == {"homing.depth", "homing.duty", "homing.duty_max"}
        assert {"homing.sweep_rate_hz", "homing.transmit_duty"} <= set(findings.unmeasured)
        assert_near(findings, depth=(homer.depth, 0.03), duty=(homer.true_duty, 0.03))


@pytest.mark.parametrize("shape", ["square", "sine"])
def test_fifteen_milliseconds_at_the_slow_end(shape):
    trace = zero_span(Homer(shape=shape, low_hz=300, direction="up", lead_s=0.0), rate_hz=50e3)
    assert_near(
        analyze_envelope(trace, 50e3, squared_noise=True), depth=(0.9, 0.01), duty=(Homer(shape=shape).true_duty, 0.01)
    )


def test_rayleigh_noise_is_taken_out_of_the_trough():
    trace = zero_span(Homer(depth=0.95), 75_000, snr_db=30)
    assert_near(analyze_envelope(trace, 25e3, squared_noise=True), depth=(0.95, 0.005))
    assert analyze_envelope(trace, 25e3).number("homing.depth") < 0.94


def test_snippets():
    homers = [random_homer(seed) for seed in range(8, 20)]
    trials = [(homer, analyze_snippets(snippets(homer, seed=k), 25e3)) for k, homer in enumerate(homers)]
    assert coverage(trials) >= 0.9
    for homer, findings in trials:
        assert findings.values["homing.direction"] == homer.direction
        assert_near(findings, depth=(homer.depth, 0.005), duty=(homer.true_duty, 0.005), power_dbm=(-20, 0.05))
        assert_near(findings, sweep_low_hz=(homer.low_hz, 25), sweep_high_hz=(homer.high_hz, 75))


@pytest.mark.parametrize(
    ("homer", "direction"), [(Homer(direction="triangle"), "mixed"), (Homer(low_hz=1010, high_hz=1010), "none")]
)
def test_snippets_of_a_faulty_sweep(homer, direction):
    assert analyze_snippets(snippets(homer), 25e3).values["homing.direction"] == direction


def test_too_few_snippets():
    assert "homing.sweep_low_hz" in analyze_snippets(snippets(Homer(), 5), 25e3).unmeasured
    assert refusal(lambda: analyze_snippets(snippets(Homer(gaps_s=((0, 9),)), 20), 25e3)).defect == "no-signal"
    assert refusal(lambda: analyze_snippets([], 25e3)).defect == "too-short"


@pytest.mark.parametrize("seed", range(8))
def test_receiver_audio(seed):
    homer = random_homer(seed)
    findings = analyze_audio(receiver_audio(homer, seed=seed), 22_050)
    assert findings.values["homing.direction"] == homer.direction
    assert_near(findings, sweep_low_hz=(homer.low_hz, 8), sweep_high_hz=(homer.high_hz, 10))
    assert_near(findings, sweep_rate_hz=(homer.rate_hz, 0.01))
    assert "homing.depth" not in findings.values


def test_audio_without_a_tone():
    assert refusal(lambda: analyze_audio(np.random.default_rng(0).normal(size=20_000), 11_025)).defect == "no-signal"


def test_recorded_beacon(reference_data):
    folder = reference_data / "recordings"
    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    expected = next(entry["expected"] for entry in manifest if entry["file"] == "homing_elt_a.wav")
    findings = analyze_audio(*soundfile.read(folder / "homing_elt_a.wav"))
    names = ("sweep_low", "sweep_high", "sweep_rate")
    assert_near(findings, **{f"{name}_hz": (expected[f"{name}_hz"], expected[f"{name}_tol_hz"]) for name in names})
    assert findings.values["homing.direction"] == expected["direction"]
    assert findings.curves["flybacks"].x == pytest.approx(expected["flyback_times_s"], abs=expected["flyback_tol_s"])


def mangled(samples, rng):
    start = rng.integers(len(samples))
    part = slice(start, start + int(10 ** rng.uniform(0, 4.5)))
    match rng.integers(6):
        case 0:
            samples[part] = rng.choice([0, 0.05, 1e6, 1e30, np.nan, np.inf])
        case 1:
            samples = samples[part]
        case 2:
            samples *= np.float32(10 ** rng.uniform(-25, 14))
        case 3:
            samples *= np.arange(len(samples)) // int(10 ** rng.uniform(1, 4)) % 2
        case 4:
            samples = np.round(samples * rng.uniform(5, 50))
        case _:
            samples += noise(rng, len(samples), 10 ** rng.uniform(-5, -1)).cumsum()
    return samples


@pytest.mark.parametrize("seed", range(30))
def test_any_input_gives_finite_findings_or_a_refusal(seed):
    samples = mangled(iq(random_homer(seed), 1.2, 25e3), np.random.default_rng(seed))
    magnitude = np.abs(samples)
    for work in (
        lambda: analyze_iq(samples, 25e3, 0, share_band_hz=30, satellite_pauses=True),
        lambda: analyze_envelope(magnitude, 25e3, squared_noise=bool(seed % 2)),
        lambda: analyze_snippets(np.array_split(magnitude, 30), 25e3),
        lambda: analyze_audio(magnitude, 25e3),
    ):
        with warnings.catch_warnings(action="error"), suppress(UnusableCaptureError):
            assert np.isfinite([value for value in work().values.values() if isinstance(value, Estimate)]).all()
