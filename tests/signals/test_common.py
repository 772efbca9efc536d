import numpy as np
import pytest

from bench.signals.common.arrays import centred_mean, interpolated, moving_mean, runs, three_point_peak
from bench.signals.common.checks import checked
from bench.signals.common.oscillators import phasor, tone
from bench.signals.common.scatter import student
from bench.signals.common.spectra import peak_hold
from bench.signals.findings import UnusableCaptureError


@pytest.mark.parametrize(("freedom", "t"), [(1, 13.97), (2, 4.53), (3, 3.31), (10, 2.28), (100, 2.025)])
def test_students_factor_is_that_of_table_g2_of_the_gum(freedom, t):
    assert 2 * student(freedom) == pytest.approx(t, abs=0.005)


def test_runs_reach_both_ends():
    assert runs(np.array([1, 1, 0, 1, 0, 0, 1], bool)).tolist() == [[0, 2], [3, 4], [6, 7]]


@pytest.mark.parametrize("width", [1, 3, 11, 13, 41])
def test_moving_means_are_convolutions(width):
    values = np.random.default_rng(1).normal(size=(100, 2)) @ [1, 1j]
    assert np.allclose(moving_mean(values, width), np.convolve(values, np.ones(width) / width, "valid"))
    assert np.allclose(centred_mean(values, width), np.convolve(values, np.ones(width) / width, "same"))


def test_interpolation_holds_the_ends_and_a_parabola_gives_its_top():
    assert interpolated(np.array([1.0, 3.0, 7.0]), np.array([-1, 0.5, 2, 9])).tolist() == [1, 2, 7, 7]
    assert three_point_peak(*(5 - (np.arange(-1, 2) - 0.3) ** 2)) == pytest.approx((0.3, 5))


def test_oscillators_keep_their_phase_over_a_million_samples():
    phase_rad = 2 * np.pi * 0.3137 * np.arange(1_000_000)
    assert np.abs(tone(0.3137, len(phase_rad)) - np.exp(1j * phase_rad)).max() < 1e-6
    assert np.abs(phasor(phase_rad) - np.exp(1j * phase_rad)).max() < 1e-6


@pytest.mark.parametrize("shift", range(0, 260, 37))
def test_peak_hold_reads_a_line_between_bins_and_a_click_between_frames(shift):
    line = 0.1 * tone((5000 + shift / 5) / 100e3, 20_000)
    assert peak_hold(line, 100e3, 100, 1, widest_bin_hz=100).y.max() == pytest.approx(-20, abs=0.02)
    click = np.zeros(20_000, np.complex64)
    click[9000 + shift] = 1
    gain = 100 / 100e3 * np.sqrt(np.pi / (2 * np.log(2)))  # a Gaussian filter's impulse bandwidth, over the rate
    assert peak_hold(click, 100e3, 100, 1, widest_bin_hz=100).y == pytest.approx(20 * np.log10(gain), abs=0.02)


@pytest.mark.parametrize("wrong", [np.nan, np.inf, -1e300])
@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_a_sample_that_is_no_number_is_a_fault_of_the_capture(wrong, dtype):
    with pytest.raises(UnusableCaptureError, match="not numbers") as refusal:
        checked(np.array([1.0, wrong]), dtype)
    assert refusal.value.defect == "clipped"
