"""Speed and accuracy of the homing analysis."""

import math
import time
import tracemalloc

import numpy as np
from scipy import fft, signal

from bench.signals.homing import analyze_iq
from tests.benchmarks.rows import Speed, accuracy_row, median_s
from tests.signals.homing_formulas import CENTER_HZ, Homer, Looped, iq, random_homer
from tests.signals.homing_impairments import CODECS, KINDS, trial

RATE_HZ = 100e3
CAPTURE_S = 8.0
TRIALS = 48
TRIAL_S = 5.0
IMPAIRED_TRIALS = 12
QUANTITIES = (
    "depth",
    "duty",
    "sweep_low_hz",
    "sweep_high_hz",
    "sweep_rate_hz",
    "carrier_share",
    "power_dbm",
    "transmit_duty",
)


def library_periodogram(samples, rate_hz):
    return signal.periodogram(samples, rate_hz, window="hann", detrend=False, return_onesided=False)


def bare_periodogram(samples, rate_hz):
    return fft.fftfreq(len(samples), 1 / rate_hz), np.abs(fft.fft(samples)) ** 2


def plain_script(samples, rate_hz, periodogram=library_periodogram):
    """What an engineer writes in ten minutes: envelope percentiles, threshold crossings and one periodogram."""
    envelope = np.abs(samples)
    trough, crest = np.percentile(envelope, [1, 99])
    high = envelope > (crest + trough) / 2
    audio_hz = rate_hz / np.diff(np.flatnonzero(high[1:] & ~high[:-1]))
    hz, power = periodogram(samples, rate_hz)
    carrier_hz = hz[power.argmax()]
    share = power[np.abs(hz - carrier_hz) <= 30].sum() / power.sum()
    return (crest - trough) / (crest + trough), high.mean(), audio_hz.min(), audio_hz.max(), carrier_hz, share


def analyze(samples):
    return analyze_iq(samples, RATE_HZ, CENTER_HZ, share_band_hz=30)


def peak_mb(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def speed():
    capture = iq(Homer(offset_hz=1234.5, restart=True), CAPTURE_S)
    ours_s, plain_s = median_s(lambda: analyze(capture), 15), median_s(lambda: plain_script(capture, RATE_HZ), 15)
    bare_s = median_s(lambda: plain_script(capture, RATE_HZ, bare_periodogram), 15)

    start_s = time.perf_counter()
    hour_mb = peak_mb(lambda: analyze(Looped(capture, round(3600 * RATE_HZ))))
    hour_s = time.perf_counter() - start_s
    return [
        Speed(
            f"{CAPTURE_S:g} s of homing signal at 100 kS/s",
            f"{ours_s * 1e3:.0f} ms",
            f"A plain script {plain_s * 1e3:.0f} ms, or {bare_s * 1e3:.0f} ms with one bare FFT",
        ),
        Speed("An hour of it", f"{hour_s:.0f} s, {hour_mb:.0f} MB allocated"),
    ]


def frequency_bound_hz(homer, snr_db):
    """Cramér-Rao for a continuous carrier of known envelope and unknown phase."""
    energy_over_density = homer.moments[1] * 10 ** (snr_db / 10) * 100e3 * TRIAL_S
    return math.sqrt(6 / energy_over_density) / (2 * math.pi * TRIAL_S)


def accuracy():
    rows = []
    for snr_db in (15, 30, 55):
        homers = [random_homer(seed) for seed in range(1000, 1000 + TRIALS)]
        trials = [(homer, analyze(iq(homer, TRIAL_S, RATE_HZ, snr_db, k))) for k, homer in enumerate(homers)]
        for name in QUANTITIES:
            rows.append(_row(name, name, snr_db, [trial for trial in trials if name in trial[0].truth]))
        steady = [(homer, found) for homer, found in trials if homer.coherent and not homer.keying_s]
        bound = math.sqrt(np.mean([frequency_bound_hz(homer, snr_db) ** 2 for homer, _ in steady]))
        rows.append(_row("frequency_hz", "frequency_hz", snr_db, steady, bound))
        incoherent = [(homer, found) for homer, found in trials if not homer.coherent]
        rows.append(_row("frequency_hz, no coherent carrier", "frequency_hz", snr_db, incoherent))
    return rows + impaired_accuracy(KINDS, "impaired") + impaired_accuracy(CODECS, "receiver audio")


def impaired_accuracy(kinds, label):
    """Over every kind of impairment, half of the trials at 243 MHz. The SNR shown is the least that is drawn."""
    pairs = {}
    for made, found in (trial(kind, seed) for kind in kinds for seed in range(1000, 1000 + IMPAIRED_TRIALS)):
        for name, truth in made.truth.items():
            if truth is not None and f"homing.{name}" in found.values:
                pairs.setdefault(name, []).append((found.values[f"homing.{name}"], truth))
    return [accuracy_row(f"homing.{name}, {label}", 30, *zip(*each, strict=True)) for name, each in pairs.items()]


def _row(label, name, snr_db, trials, bound=None):
    trials = [(homer, found) for homer, found in trials if f"homing.{name}" in found.values]
    estimates = [found.values[f"homing.{name}"] for _, found in trials]
    return accuracy_row(f"homing.{label}", snr_db, estimates, [homer.truth[name] for homer, _ in trials], bound)
