"""Speed and accuracy of the first-generation 406 MHz analysis."""

from functools import partial

import numpy as np

from bench.signals.findings import Estimate
from bench.signals.first_generation import analyze_audio, analyze_burst, stability
from tests.benchmarks.impaired_bursts import impaired_rows
from tests.benchmarks.rows import Speed, accuracy_row, median_s
from tests.signals.first_generation_formulas import CENTER_HZ, MASK, Burst, frequency_bound_hz, noise, random_burst

RATE_HZ = 200e3
SNRS_DB = (20, 35, 60)
TRIALS = 200


def timed(work, target_ms, call):
    taken_ms = 1e3 * median_s(call, repeats=51)
    return Speed(work, f"≤ {target_ms:g} ms", f"{taken_ms:.2g} ms", taken_ms <= target_ms)


def burst_analysis(rate_hz, **options):
    return partial(analyze_burst, Burst().capture(rate_hz), rate_hz, CENTER_HZ, **options)


def speed():
    readings = [Estimate(CENTER_HZ + 0.1 * number, 0.01) for number in range(18)]
    window = partial(stability, [50.0 * number for number in range(18)], readings, readings, readings)
    audio = np.random.default_rng(0).normal(0, 1, 50 * 24_000)
    audio[:14_400] = Burst().audio(24_000)
    audio_pace = 50 / median_s(partial(analyze_audio, audio, 24_000))
    everything = "One first-generation 406 MHz burst, all measurements"
    return [
        timed(f"{everything}, 200 kS/s", 15, burst_analysis(200e3, mask=MASK)),
        timed(f"{everything}, 100 kS/s", 15, burst_analysis(100e3, mask=MASK)),
        timed("The same without mask and curves, 50 kS/s", 2, burst_analysis(50e3, curves=False)),
        timed("Frequency stability of 18 bursts", 0.1, window),
        Speed("First-generation messages from receiver audio", "none", f"{audio_pace:.0f} × real time", None),
    ]


def accuracy():
    """Beacons in and around the limits, with five shapes of edge; then impaired ones."""
    rng = np.random.default_rng(0)
    truths, results = [], {snr_db: [] for snr_db in SNRS_DB}
    for _ in range(TRIALS):
        burst = random_burst(rng)
        clean, hiss = burst.clean(RATE_HZ), noise(rng, round(0.6 * RATE_HZ), RATE_HZ, burst.power_dbm)
        truths.append(burst.truths())
        for snr_db, found in results.items():
            found.append(analyze_burst(clean + hiss * 10 ** (-snr_db / 20), RATE_HZ, CENTER_HZ, curves=False))
    return [
        accuracy_row(
            name,
            snr_db,
            [found.values[name] for found in results[snr_db]],
            np.array([truth[name] for truth in truths]),
            frequency_bound_hz(snr_db) if name in ("406.frequency_hz", "406.f2_hz", "406.f3_hz") else None,
        )
        for name in truths[0]
        for snr_db in SNRS_DB
    ] + impaired_rows("first")
