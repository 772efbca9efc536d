"""How often the stated intervals hold the truth on impaired 406 MHz, AIS and DSC signals."""

from collections import defaultdict

import numpy as np

from tests.benchmarks.rows import accuracy_row
from tests.signals.impaired_bursts import KINDS, SNR_DB

TRIALS = 50


def impaired_rows(signal):
    """One row for each quantity, over all the signal's kinds of impairment that bear on it."""
    pairs = defaultdict(list)
    for make in (make for name, make in KINDS.items() if name.startswith(signal)):
        for seed in range(TRIALS):
            found, truths = make(np.random.default_rng([seed, 1]))
            for name in truths.keys() & found.values.keys():
                pairs[name].append((found.values[name], truths[name]))
    label = "T.018, impaired" if signal == "second" else "impaired"
    return [
        accuracy_row(f"{name} ({label})", SNR_DB[signal], *zip(*pairs[name], strict=True)) for name in sorted(pairs)
    ]
