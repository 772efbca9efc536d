import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from bench.signals import light
from bench.signals.findings import UnusableCaptureError
from tests.signals.light_formulas import CANDELA_PER_VOLT, RATE_HZ, discharge, record, square, train

FLASH = square(10, 0.02)[0]


def analyze(volts, rate_hz=RATE_HZ, **options):
    return light.analyze(volts, rate_hz, candela_per_volt=CANDELA_PER_VOLT, **options)


@pytest.mark.parametrize(
    ("flash", "peak_cd"),
    [
        (square(10, 0.01), 10),
        (square(10, 0.02), 10),
        (square(1, 1.8), 1),
        (discharge(400, 0.0005), 400),
        (discharge(8, 0.03), 8),
        (train(30, 0.002, 0.011, 6), 30),
    ],
)
def test_flashes_of_any_shape_are_measured(flash, peak_cd):
    shape, effective_cd, length_s = flash
    found = analyze(record(shape, first_s=0.70001))
    assert found.number("light.effective_cd") == pytest.approx(effective_cd, rel=0.004)
    assert found.number("light.flash_s") == pytest.approx(length_s, rel=0.05)
    assert found.number("light.peak_cd") == pytest.approx(peak_cd, rel=0.03)
    assert found.number("light.rate_per_min") == pytest.approx(24, abs=0.001)
    assert found.curves["flash"].y.max() == pytest.approx(peak_cd, rel=0.2)


@pytest.mark.parametrize(("noise_v", "step_v"), [(1e-5, 0), (1e-4, 0.004), (0.004, 0.004), (0.03, 0), (0.2, 0)])
@pytest.mark.parametrize("form", [square, discharge])
def test_the_intervals_hold_the_truth(form, noise_v, step_v):
    rng, held = np.random.default_rng(1), []
    for seed in range(20):
        peak_cd, per_min = rng.uniform(8, 12), rng.uniform(50, 60)
        shape, effective_cd, length_s = form(peak_cd, rng.uniform(0.015, 0.03))
        options = {"per_min": per_min, "first_s": rng.uniform(0.3, 0.6), "duration_s": 3.5, "rate_hz": 10e3}
        found = analyze(record(shape, noise_v=noise_v, step_v=step_v, seed=seed, **options), 10e3, step_v=step_v)
        truths = {"effective_cd": effective_cd, "rate_per_min": per_min, "peak_cd": peak_cd, "flash_s": length_s}
        estimates = [found.values.get(f"light.{name}", (truth, 0)) for name, truth in truths.items()]
        held.append([abs(value - t) <= 2 * sigma for (value, sigma), t in zip(estimates, truths.values(), strict=True)])
        assert (
            found.values["light.effective_cd"].sigma < (0.01 + noise_v) * effective_cd + step_v * CANDELA_PER_VOLT / 4
        )
    assert np.mean(held, axis=0).min() >= 0.85, np.mean(held, axis=0)


def test_the_weakest_flash_counts_and_a_cut_one_does_not():
    volts = record(FLASH, first_s=-0.015, duration_s=9)
    volts[round(4 * RATE_HZ) : round(6 * RATE_HZ)] = record(square(0.4, 0.02)[0], first_s=0.985, duration_s=2)
    found = analyze(volts)
    assert found.number("light.effective_cd") == pytest.approx(0.4 * 0.02 / 0.22, rel=0.02)
    assert found.number("light.rate_per_min") == pytest.approx(24, abs=0.01)


def test_a_light_that_gives_up_has_a_low_rate():
    volts = np.append(record(FLASH, duration_s=4), record(np.zeros_like, duration_s=6))
    assert analyze(volts).number("light.rate_per_min") == pytest.approx(12)


def test_one_flash_leaves_the_rate_unmeasured():
    found = analyze(record(FLASH, per_min=5))
    assert list(found.unmeasured) == ["light.rate_per_min"]
    assert found.number("light.effective_cd") == pytest.approx(0.909, abs=0.003)


@pytest.mark.parametrize(
    ("make", "defect"),
    [
        (lambda: record(np.zeros_like), "no-signal"),
        (lambda: record(np.ones_like, noise_v=0), "no-signal"),
        (lambda: record(np.ones_like, noise_v=0.0008, step_v=0.004), "no-signal"),
        (lambda: record(lambda t: 1 + np.sin(2 * np.pi * 100 * t)), "no-signal"),
        (lambda: record(lambda t: 5.0 * (t < 30), per_min=1), "no-signal"),
        (lambda: record(square(4000, 2 / RATE_HZ)[0]), "too-slow"),
        (lambda: record(square(4, 2 / RATE_HZ)[0]), "too-slow"),
        (lambda: np.minimum(record(FLASH), 0.4), "clipped"),
        (lambda: record(FLASH, duration_s=0.1), "too-short"),
        (lambda: record(FLASH, first_s=0.0, duration_s=2), "too-short"),
        (lambda: np.append(record(FLASH), np.nan), "clipped"),
    ],
)
def test_unusable_records_name_their_defect(make, defect):
    with pytest.raises(UnusableCaptureError) as refusal:
        analyze(make())
    assert refusal.value.defect == defect


@pytest.mark.filterwarnings("error")
@given(arrays(np.float64, 60, elements=st.floats() | st.floats(-1, 1)))
def test_any_record_gives_finite_findings_or_a_refusal(levels):
    try:
        found = analyze(levels.repeat(20), 300)
    except UnusableCaptureError:
        return
    assert np.isfinite(list(found.values.values())).all()
