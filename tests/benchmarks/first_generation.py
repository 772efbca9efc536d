"""Speed and accuracy of the first-generation 406 MHz analysis."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from bench.signals.first_generation import analyze_burst
from tests.benchmarks.impaired_bursts import impaired_rows
from tests.benchmarks.processes import BENCH, median_cost
from tests.benchmarks.rows import Speed, accuracy_row, call_row
from tests.signals.first_generation_formulas import CENTER_HZ, MASK, Burst, frequency_bound_hz, noise, random_burst

RATE_HZ = 200e3
SNRS_DB = (20, 35, 60)
TRIALS = 200
SDR_RATE_HZ = 2.4e6
FFT_SCRIPT = """
import sys, numpy as np
total = np.zeros(1024)
with open(sys.argv[1], "rb") as file:
    while len(codes := np.fromfile(file, np.uint8, 1 << 21)) >= 2048:
        iq = ((codes[: len(codes) // 2048 * 2048].astype(np.float32) - 127.5) / 127.5).view(np.complex64)
        total += (np.abs(np.fft.fft(iq.reshape(-1, 1024))) ** 2).sum(axis=0)
"""


def _recording_row():
    """A minute from an RTL-SDR, with two bursts in its noise."""
    rng, burst = np.random.default_rng(0), (60 * Burst(power_dbm=0).clean(SDR_RATE_HZ)).astype(np.complex64)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "minute.cu8"
        with path.open("wb") as file:
            for second in range(60):
                codes = 2 * rng.standard_normal(2 * round(SDR_RATE_HZ), dtype=np.float32)
                if second in (4, 54):
                    codes[: 2 * len(burst)] += burst.view(np.float32)
                np.rint(codes + 127.5).astype(np.uint8).tofile(file)
        ours = median_cost(*BENCH, "analyze", path, "--signal", "406", "--rate", SDR_RATE_HZ, "--center", CENTER_HZ)
        peer = median_cost(sys.executable, "-c", FFT_SCRIPT, path)
    assert ours.printed.count(" valid ") == 2
    work = "`analyze --signal 406`, a minute of cu8 at 2.4 MS/s"
    return Speed(work, f"{ours.wall_s:.1f} s", f"A script that converts it and takes FFTs {peer.wall_s:.1f} s")


def speed():
    def burst_analysis(rate_hz, **options):
        return partial(analyze_burst, Burst().capture(rate_hz), rate_hz, CENTER_HZ, **options)

    return [
        call_row("One first-generation burst, all measurements", burst_analysis(RATE_HZ, mask=MASK)),
        call_row("The same without mask and plots, at 50 kS/s", burst_analysis(50e3, curves=False)),
        _recording_row(),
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
