"""Photodiode records of flashes whose Blondel-Rey intensity is known in closed form."""

import numpy as np
from scipy.optimize import minimize_scalar

RATE_HZ = 50e3
CANDELA_PER_VOLT = 20.0


def square(peak_cd, length_s):
    """A shape (candela against seconds since the flash began), its effective intensity and its length."""
    return (lambda t: peak_cd * (t < length_s)), peak_cd * length_s / (0.2 + length_s), length_s


def discharge(peak_cd, decay_s):
    """A xenon tube: an instant rise and an exponential decay."""
    best = minimize_scalar(
        lambda t: peak_cd * decay_s * np.expm1(-t / decay_s) / (0.2 + t), bounds=(0, 20 * decay_s), method="bounded"
    )
    return (lambda t: peak_cd * np.exp(-t / decay_s)), -best.fun, decay_s * np.log(10)


def train(peak_cd, pulse_s, period_s, count):
    length_s = (count - 1) * period_s + pulse_s
    effective_cd = peak_cd * pulse_s * count / (0.2 + length_s)
    return (lambda t: peak_cd * (t < length_s) * (t % period_s < pulse_s)), effective_cd, length_s


def record(shape, *, per_min=24.0, first_s=0.7, duration_s=7.0, noise_v=0.002, step_v=0.0, seed=0, rate_hz=RATE_HZ):
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    volts = 0.05 + shape((time_s - first_s) % (60 / per_min)) / CANDELA_PER_VOLT
    volts += noise_v * np.random.default_rng(seed).standard_normal(len(volts))
    return np.round(volts / step_v) * step_v if step_v else volts
