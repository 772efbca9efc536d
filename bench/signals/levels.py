"""Levels alone, for patterns and for telling that a signal is still there."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.constants import DB_PER_RATIO, TINY
from bench.signals.findings import Estimate


def steady_power_dbm(samples: NDArray[Any]) -> Estimate:
    """The mean power of the later half of a capture that began with a burst, when its ramp is over."""
    power_mw = np.abs(samples[len(samples) // 2 :]).astype(np.float64) ** 2
    mean_mw = max(float(power_mw.mean()), TINY)
    return Estimate(
        10 * float(np.log10(mean_mw)), float(DB_PER_RATIO * power_mw.std() / mean_mw / np.sqrt(len(power_mw)))
    )


def on_level_dbm(trace_dbm: NDArray[Any]) -> Estimate:
    """The level while a keyed carrier is on, from a peak-detected trace: the median of its points near the highest."""
    top_dbm = trace_dbm[trace_dbm >= trace_dbm.max() - 3.0]
    return Estimate(float(np.median(top_dbm)), float(top_dbm.std()))
