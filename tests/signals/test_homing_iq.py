"""analyze_iq against signals written from the formulas."""

from functools import cache

import numpy as np
import pytest

from bench.signals.findings import UnusableCaptureError
from bench.signals.homing import analyze_iq
from tests.signals.homing_formulas import CENTER_HZ, Homer, Looped, iq, noise, random_homer

SEEDS = range(16)
SLOW_HZ = 25e3
MASK = [[12_500, 25_000, -25, -25], [25_000, 1e9, -30, -30]]


def analyze(samples, rate_hz=100e3, **options):
    return analyze_iq(samples, rate_hz, CENTER_HZ, **{"share_band_hz": 30, **options})


def measure(homer, duration_s=2.0, rate_hz=100e3, snr_db=55.0, **options):
    return analyze(iq(homer, duration_s, rate_hz, snr_db), rate_hz, **options)


def assert_near(findings, **expected):
    """Each keyword is an id, with its true value and the error allowed."""
    for name, (truth, allowed) in expected.items():
        assert findings.number(f"homing.{name}") == pytest.approx(truth, abs=allowed, rel=0), name


def assert_specified(findings, homer):
    """The accuracy that is promised at 30 dB."""
    allowed = {"depth": 0.005, "duty": 0.005, "duty_max": 0.005, "sweep_rate_hz": 0.01, "frequency_hz": 0.5}
    allowed |= {"carrier_share": 0.01, "power_dbm": 0.05, "mean_power_dbm": 0.05}
    allowed |= {"on_time_s": 0.002, "off_time_s": 0.002, "transmit_duty": 0.002}
    allowed |= {"sweep_low_hz": 3 + homer.cycle_move_hz(False), "sweep_high_hz": 3 + homer.cycle_move_hz(True)}
    assert_near(findings, **{name: (homer.truth[name], allowed[name]) for name in allowed if name in homer.truth})
    assert findings.values["homing.direction"] == homer.direction


def coverage(trials):
    held = [
        abs(found.value - truth) <= 2 * found.sigma
        for homer, findings in trials
        for name, truth in homer.truth.items()
        if (found := findings.values.get(f"homing.{name}"))
    ]
    return np.mean(held)


def refusal(work):
    with pytest.raises(UnusableCaptureError) as caught:
        work()
    return caught.value


@cache
def trial(seed):
    homer = random_homer(seed)
    return homer, analyze(iq(homer, 4.6 if homer.keying_s else 3.0, snr_db=30, seed=seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_specified_accuracy_at_30_db(seed):
    homer, findings = trial(seed)
    assert_specified(findings, homer)
    assert not findings.unmeasured
    assert homer.coherent or findings.number("homing.carrier_share") < 0.15


def test_intervals_hold_the_truth_and_are_not_trivially_wide():
    assert coverage(map(trial, SEEDS)) >= 0.92
    for name, widest in {"depth": 0.001, "duty": 0.001, "sweep_low_hz": 1, "sweep_high_hz": 1.5}.items():
        assert np.median([trial(seed)[1].values[f"homing.{name}"].sigma for seed in SEEDS]) < widest


@pytest.mark.parametrize("snr_db", [12, 60])
def test_intervals_hold_from_poor_to_clean(snr_db):
    homers = [random_homer(seed, offset_hz=500.0, keying_s=None) for seed in range(20, 28)]
    assert coverage((homer, measure(homer, 3, SLOW_HZ, snr_db)) for homer in homers) >= 0.9


def test_intervals_allow_for_a_carrier_near_the_edge_of_the_band():
    homer = Homer(offset_hz=6000.0, duty=0.35, depth=0.86, rate_hz=3.1)
    findings = measure(homer, 3, SLOW_HZ)
    for name in ("depth", "duty", "power_dbm"):
        found = findings.values[f"homing.{name}"]
        assert abs(found.value - homer.truth[name]) < 2 * found.sigma


def test_uncertainty_grows_as_the_signal_weakens():
    clean, poor = (measure(Homer(), snr_db=snr_db).values["homing.depth"].sigma for snr_db in (55, 12))
    assert poor > 4 * clean


@pytest.mark.parametrize("law", ["linear", "exponential", "period-linear", "stepped"])
@pytest.mark.parametrize(("direction", "restart"), [("up", False), ("down", True)])
def test_sweep_ends_resolve_ten_hertz(law, direction, restart):
    homer = Homer(law=law, direction=direction, restart=restart, low_hz=290, high_hz=1610, rate_hz=3.9)
    findings = measure(homer, 3, SLOW_HZ)
    # Where the audio restarts, the fly-back is known only to lie within one half-cycle: 0.6 of a cycle here.
    allowed_hz = 2 + restart * 0.3 * homer.cycle_move_hz(high=True)
    assert_near(findings, sweep_low_hz=(290, 2), sweep_high_hz=(1610, allowed_hz))
    high = findings.values["homing.sweep_high_hz"]
    assert high.value - 2 * high.sigma > 1600


@pytest.mark.parametrize("direction", ["triangle", "alternating"])
def test_mixed_sweeps_keep_their_ends_and_rate(direction):
    findings = measure(Homer(direction=direction), 4, SLOW_HZ)
    assert findings.values["homing.direction"] == "mixed"
    assert_near(findings, sweep_low_hz=(400, 2), sweep_high_hz=(1500, 2), sweep_rate_hz=(3, 0.01))


def test_a_sweep_in_step_with_the_sampling():
    assert_near(measure(Homer(offset_hz=3000.0, duty=0.35), 3, SLOW_HZ), sweep_high_hz=(1500, 1.5))


@pytest.mark.parametrize("seed", [2110, 2180, 3144])
def test_edges_that_fall_on_whole_samples(seed):
    homer = random_homer(seed)
    assert_specified(analyze(iq(homer, 6, snr_db=30, seed=seed, filtered=False)), homer)


def test_one_misplaced_fly_back_does_not_pull_the_end():
    homer = random_homer(4211)
    assert_specified(analyze(iq(homer, 6, snr_db=30, seed=4211)), homer)


def test_steady_tone():
    findings = measure(Homer(low_hz=1010, high_hz=1010), snr_db=30)
    assert findings.values["homing.direction"] == "none"
    assert_near(findings, sweep_span_hz=(0, 1), sweep_low_hz=(1010, 0.5), depth=(0.9, 0.005))
    assert "steady tone" in findings.unmeasured["homing.sweep_rate_hz"]


@pytest.mark.parametrize(
    "fault",
    [
        {"depth": 0.3},
        {"depth": 1.0, "duty": 0.2},
        {"depth": 1.0, "shape": "sine"},
        {"duty": 0.8},
        {"rate_hz": 1.2},
        {"rate_hz": 8.0},
        {"low_hz": 150.0, "high_hz": 2500.0},
        {"low_hz": 900.0, "high_hz": 1000.0},
    ],
    ids=str,
)
@pytest.mark.parametrize(("rate_hz", "snr_db"), [(100e3, 30), (SLOW_HZ, 55)])
def test_extreme_beacons_are_measured_as_they_are(fault, rate_hz, snr_db):
    homer = Homer(**fault)
    assert_specified(measure(homer, 2.5, rate_hz, snr_db), homer)


def test_start_middle_and_end_differ():
    findings = measure(Homer(depth=0.95, end_depth=0.75, duty=0.3, end_duty=0.5, direction="up"))
    assert_near(findings, depth_start=(0.95, 0.005), depth_middle=(0.85, 0.005), depth_end=(0.75, 0.005))
    assert_near(findings, duty_start=(0.3, 0.005), duty_middle=(0.4, 0.005), duty_end=(0.5, 0.005))
    assert_near(findings, depth=(0.75, 0.005), duty=(0.3, 0.005), duty_max=(0.5, 0.005))


def test_a_trough_of_unrelated_phase_does_not_flatter_the_depth():
    homer, rng = Homer(depth=1.0), np.random.default_rng(1)
    volts, pulse = homer.envelope(np.arange(300_000) / 100e3)
    leak = 0.0869 * (1 - volts) * np.exp(2j * np.pi * rng.random(pulse.max() + 1))[pulse]
    samples = (volts + leak) * np.exp(0.1j * np.arange(len(volts))) + noise(rng, len(volts), 2e-3)
    assert_near(analyze(samples), depth=(0.84, 0.01))


def test_modulation_that_drops_out_has_no_depth():
    samples = iq(Homer(), 2)
    samples[80_000:110_000] = iq(Homer(depth=0), 2)[80_000:110_000]
    assert "no audio cycles" in analyze(samples).unmeasured["homing.depth"]


@pytest.mark.parametrize(("peak_hz", "tone_hz"), [(20, 1000), (100, 500), (300, 50)])
def test_incidental_fm(peak_hz, tone_hz):
    assert_near(measure(Homer(fm=(peak_hz, tone_hz))), incidental_fm_hz=(peak_hz / 2**0.5, 0.03 * peak_hz))


def test_share_band_decides_whether_a_wander_counts():
    homer = Homer(wander=(1.0, 0.5, 45.0))
    samples = iq(homer, 3, SLOW_HZ)
    assert analyze(samples, SLOW_HZ).number("homing.carrier_share") < 0.05
    assert_near(analyze(samples, SLOW_HZ, share_band_hz=60), carrier_share=(homer.truth["carrier_share"], 0.015))


def test_ais_gaps_cost_duty_and_nothing_else():
    homer = Homer(gaps_s=((0.53, 0.027), (2.53, 0.027)))  # each hides a fly-back
    findings = measure(homer, 4)
    assert_specified(findings, homer)
    assert_near(findings, transmit_duty=(1 - 0.054 / 4, 2e-4), on_time_s=(4, 0), off_time_s=(0, 0))
    assert_near(findings, incidental_fm_hz=(0, 1.5), frequency_hz=(CENTER_HZ + homer.offset_hz, 0.001))


@pytest.mark.parametrize("pause", [(1.0, 0.6), (2.0, 0.6), (2.5, 0.6), (3.0, 2.0)], ids=str)
def test_a_satellite_pause_is_left_out_only_when_declared(pause):
    samples = iq(Homer(keying_s=(1.2, 1.0), gaps_s=(pause,)), 8, SLOW_HZ)
    excused = analyze(samples, SLOW_HZ, satellite_pauses=True)
    assert_near(excused, on_time_s=(1.2, 0.001), off_time_s=(1.0, 0.001), transmit_duty=(1.2 / 2.2, 0.001))
    if pause[0] > 1:  # the first lies wholly inside an off period
        assert analyze(samples, SLOW_HZ).number("homing.on_time_s") < 1.1


@pytest.mark.parametrize(
    ("gaps_s", "off_s"), [(((2, 1.9),), 0), (((2, 2.5),), 2.5), (((1, 0.5), (4, 0.5)), 0.5)], ids=str
)
def test_only_one_short_pause_is_excused(gaps_s, off_s):
    assert_near(measure(Homer(gaps_s=gaps_s), 6, SLOW_HZ, satellite_pauses=True), off_time_s=(off_s, 0.001))


def test_a_beacon_that_stops_is_not_continuous():
    assert "homing.transmit_duty" in measure(Homer(gaps_s=((1.5, 9),)), 3, SLOW_HZ).unmeasured


def test_long_capture_is_read_in_pieces_and_loses_nothing_at_a_seam():
    samples = iq(Homer(keying_s=(1.5, 0.5), wander=(8.45, 0.45, 120.0)), 26, 16e3)
    recording = Looped(samples, len(samples))
    findings = analyze(recording, 16e3)
    assert recording.longest_read < 13 * 16e3
    assert findings.number("homing.carrier_share") < 0.02
    assert findings.curves["share"].x[findings.curves["share"].y.argmin()] == pytest.approx(8.67, abs=0.15)
    assert_near(findings, on_time_s=(1.5, 0.001), off_time_s=(0.5, 0.001), transmit_duty=(0.75, 0.001))


def test_long_capture_keeps_a_bad_stretch_and_a_long_silence():
    good, bad = (iq(Homer(depth=depth), 12, 16e3) for depth in (0.95, 0.8))
    silence = noise(np.random.default_rng(0), 25 * 16_000, 1e-8)
    findings = analyze(np.concatenate([good, good, bad, silence, good[: 11 * 16_000]]), 16e3)
    assert_near(findings, depth=(0.8, 0.005), off_time_s=(25, 0.001))


@pytest.mark.parametrize(("rate_hz", "offset_hz"), [(48e3, 7.0), (48e3, -14e3), (250e3, 900.0), (2.4e6, 731e3)])
def test_sdr_recordings_with_a_dc_spike(rate_hz, offset_hz):
    homer = Homer(offset_hz=offset_hz, lead_s=0.2)
    assert_specified(analyze(iq(homer, 1.0, rate_hz, 40, filtered=False) + (0.03 + 0.02j), rate_hz), homer)


def test_a_carrier_at_the_very_centre_is_not_taken_for_a_spike():
    assert_specified(measure(Homer(offset_hz=0.0)), Homer(offset_hz=0.0))


def test_mask_margin_of_a_known_spur():
    homer = Homer(shape="sine", offset_hz=3000.0)
    spur = 10 ** ((homer.truth["mean_power_dbm"] - 28) / 20) * np.exp(2j * np.pi * 0.26017 * np.arange(150_000))
    samples = iq(homer, 1.5) + spur
    assert_near(analyze(samples, mask=MASK, nominal_hz=CENTER_HZ), mask_margin_db=(-2, 0.2))
    assert_near(analyze(samples, mask=MASK), mask_margin_db=(3, 0.2))
    assert "does not reach" in measure(homer, 1, SLOW_HZ, mask=MASK).unmeasured["homing.mask_margin_db"]


def test_curves():
    homer, findings = trial(2)
    curves = findings.curves
    assert set(curves) == {"envelope", "sweep", "flybacks", "spectrum", "share"}
    assert all(5 < len(curve.x) <= 2002 for curve in curves.values())
    assert curves["envelope"].y.max() == pytest.approx(1, abs=0.1)
    assert curves["sweep"].y.max() == pytest.approx(homer.high_hz, rel=0.03)
    assert abs(curves["spectrum"].x[curves["spectrum"].y.argmax()]) < 70


def clipped(samples, rail):
    return np.clip(samples.view(np.float32), -rail, rail).view(np.complex64)


def coded(samples, gain):
    return np.rint(samples.view(np.float32) * gain).view(np.complex64)


@pytest.mark.parametrize(
    ("make", "rate_hz", "defect", "words"),
    [
        (lambda: noise(np.random.default_rng(0), 100_000, 1e-6), 100e3, "no-signal", "only noise"),
        (lambda: np.zeros(100_000, complex), 100e3, "no-signal", "only noise"),
        (lambda: iq(Homer(depth=0), 1), 100e3, "unmodulated", "bare carrier"),
        (lambda: iq(Homer(depth=0, offset_hz=0), 1), 100e3, "unmodulated", "bare carrier"),
        (lambda: iq(Homer(), 1, snr_db=-3), 100e3, "unreadable", "too weak"),
        (lambda: clipped(iq(Homer(), 1), 0.095), 100e3, "clipped", "is clipped"),
        (lambda: clipped(coded(iq(Homer(), 1, snr_db=40), 1500), 127), 100e3, "clipped", "is clipped"),
        (lambda: iq(Homer(), 0.2), 100e3, "too-short", "too short"),
        (lambda: iq(Homer(), 1), 5e3, "too-slow", "samples a second"),
        (lambda: iq(Homer(), 1), float("nan"), "too-slow", "sample rate"),
        (lambda: np.append(iq(Homer(), 1), np.nan), 100e3, "clipped", "not numbers"),
    ],
)
def test_refusals(make, rate_hz, defect, words):
    error = refusal(lambda: analyze(make(), rate_hz))
    assert error.defect == defect
    assert words in str(error)


def test_eight_bit_codes_are_not_clipping():
    assert_specified(analyze(coded(iq(Homer(), 2, snr_db=40), 800) / 800), Homer())
