"""A homing carrier's line, as a swept analyzer sees it through a narrow filter (47 CFR 2.1515)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.findings import Estimate, Findings
from bench.signals.homing.keying import Gap, measure_keying

WINDOW_S = 0.5
"""The longest audio sweep that M.690 allows."""
OFF_BELOW_DB = 10.0
SETTLING = 0.15
"""The share of a keyed carrier's on time that the narrow filter spends rising and falling."""
_METHOD_SIGMA = 0.02
"""Of the share: the filter is Gaussian rather than square, and line and mean power are read at different times."""


def line_hz(frequency_hz: NDArray[Any], level_dbm: NDArray[Any]) -> Estimate:
    """The middle of the strongest line, between the points at which it has fallen by 3 dB."""
    peak = int(np.argmax(level_dbm))
    below = np.flatnonzero(level_dbm < level_dbm[peak] - 3)
    low = frequency_hz[below[below < peak].max(initial=0)]
    high = frequency_hz[below[below > peak].min(initial=len(level_dbm) - 1)]
    return Estimate(float(low + high) / 2, float(high - low) / math.sqrt(12))


def keying(trace_dbm: NDArray[Any], rate_hz: float, *, satellite_pauses: bool) -> Findings:
    """On and off times from a peak-detected trace in zero span. An edge lies somewhere in the point that shows it."""
    off = np.concatenate([[False], trace_dbm < trace_dbm.max() - OFF_BELOW_DB, [False]])
    sigma_s = 1 / rate_hz / math.sqrt(12)
    gaps = [
        Gap(
            (first - 0.5) / rate_hz if first else -math.inf,
            (end + 0.5) / rate_hz if end < len(trace_dbm) else math.inf,
            sigma_s,
            sigma_s,
        )
        for first, end in np.flatnonzero(np.diff(off)).reshape(-1, 2).tolist()
    ]
    values, causes = measure_keying(gaps, len(trace_dbm) / rate_hz, satellite_pauses)
    return Findings(*({f"homing.{name}": each for name, each in part.items()} for part in (values, causes)))  # type: ignore[arg-type]


def share(line_dbm: NDArray[Any], rate_hz: float, mean_dbm: Estimate, transmit_duty: float) -> Estimate:
    """The line's power over the mean power, at its worst while the carrier is on.

    A continuous carrier is judged in its worst window. A keyed one is off, or the filter is settling, for a known
    share of the time, so it is judged by the lowest level that it keeps up for the rest.
    """
    shares = 10 ** ((line_dbm.astype(np.float64) - mean_dbm.value) / 10)
    if transmit_duty >= 1:
        width = max(round(WINDOW_S * rate_hz), 1)
        value = float(np.convolve(shares, np.ones(width) / width, "valid").min())
    else:
        value = float(np.quantile(shares, 1 - transmit_duty * (1 - SETTLING)))
    return Estimate(value, math.hypot(value * mean_dbm.sigma * math.log(10) / 10, value * _METHOD_SIGMA))
