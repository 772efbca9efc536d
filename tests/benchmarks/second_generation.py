"""Speed and accuracy of the second-generation 406 MHz analysis."""

from collections import defaultdict

import numpy as np

from bench.signals.second_generation import analyze_burst
from tests.benchmarks.impaired_bursts import impaired_rows
from tests.benchmarks.rows import accuracy_row, call_row
from tests.signals.second_generation_formulas import CENTER_HZ, MASK, random_burst

TRIALS = 100
SNRS_DB = (55, 35, 15)


def speed():
    burst = random_burst(0)
    samples = burst.noisy(55)
    work = "One second-generation burst, all measurements"
    return [call_row(work, lambda: analyze_burst(samples, burst.rate_hz, CENTER_HZ, mask=MASK))]


def bounds(snr_db):
    """Cramér-Rao bounds with the data known; half-sine chips have an r.m.s. bandwidth of half the chip rate."""
    carrier_to_noise_hz = 10 ** (snr_db / 10) * 100e3
    phase_rad = np.sqrt(1 / (2 * carrier_to_noise_hz))  # over one second
    timing_chips = phase_rad / np.pi
    return {
        "frequency_hz": np.sqrt(12) * phase_rad / (2 * np.pi),
        "chip_rate_hz": np.sqrt(12) * timing_chips,
        "preamble_chip_rate_hz": np.sqrt(12 * 6**3) * timing_chips,
        "chip_rate_variation_hz_per_s": np.sqrt(720) * timing_chips,
        "preamble_chip_rate_variation_hz_per_s": np.sqrt(720 * 6**5) * timing_chips,
        "iq_offset_chips": 2 * timing_chips,
    }


def accuracy():
    trials = defaultdict(list)
    for seed in range(TRIALS):
        burst = random_burst(seed)
        for snr_db in SNRS_DB:
            found = analyze_burst(burst.noisy(snr_db), burst.rate_hz, CENTER_HZ, curves=False)
            for name, truth in burst.truths().items():
                trials[name, snr_db].append((found.values[f"406.{name}"], truth))
    return [
        accuracy_row(f"406.{name} (T.018)", snr_db, *zip(*trials[name, snr_db], strict=True), bounds(snr_db).get(name))
        for name in burst.truths()
        for snr_db in SNRS_DB
    ] + impaired_rows("second")
