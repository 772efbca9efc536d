"""Refusals that come before any measurement: a bad rate, too few samples, values that are no numbers, clipping."""

import math

import numpy as np

from bench.signals.common.checks import checked
from bench.signals.common.constants import Array
from bench.signals.findings import Samples, UnusableCaptureError

SMALLEST_SIGNAL = 1e-15
RAIL_SHARE, RAIL_PILE = 0.001, 8
RAIL_LOOKS = 20_000
FASTEST_RATE_HZ = 1e11


def check_extent(count: int, rate_hz: float, slowest_hz: float, shortest_s: float) -> None:
    if not 0 < rate_hz < FASTEST_RATE_HZ:
        raise UnusableCaptureError("too-slow", f"the sample rate must be a positive number of hertz, not {rate_hz}")
    if rate_hz < slowest_hz:
        raise UnusableCaptureError(
            "too-slow", f"{rate_hz:g} samples a second cannot show the audio cycles: at least {slowest_hz:g} are needed"
        )
    if count < shortest_s * rate_hz:
        raise UnusableCaptureError(
            "too-short", f"the capture is too short: {count / rate_hz:.3g} s, where at least {shortest_s:g} s is needed"
        )


def read(samples: Samples, start: int, stop: int, dtype: type[np.generic]) -> Array:
    """A slice as a contiguous array of `dtype`, every sample of it a usable number."""
    raw = np.asarray(samples[start:stop])
    if raw.ndim != 1 or raw.dtype.kind not in "iufc":
        raise UnusableCaptureError("unreadable", "the capture is not one channel of numbers")
    if raw.dtype.kind == "c" and np.dtype(dtype).kind != "c":
        raise UnusableCaptureError("unreadable", "the capture holds I/Q samples where real ones are expected")
    return checked(raw, dtype)


def check_trace_rails(volts: Array, step_v: float) -> None:
    """Refuse a detector trace that is noisy, yet dead flat at its top or bottom."""
    some = volts[:: math.ceil(len(volts) / RAIL_LOOKS) | 1].copy()
    for side, name in ((some, "top"), (-some, "bottom")):
        if _piled(side) and _noisy(volts) and np.ptp(some) > 4 * step_v:
            raise UnusableCaptureError("clipped", f"the trace is clipped: it is flat at the {name} of the range")


def _piled(values: Array) -> bool:
    """Whether the highest value is common, and `RAIL_PILE` times as common as the next below it."""
    top = values == values.max()
    count = np.count_nonzero(top)
    if count < max(RAIL_SHARE * len(values), 8) or count == len(values):
        return False
    below = values[~top]
    return bool(count > RAIL_PILE * np.count_nonzero(below == below.max()))


def _noisy(values: Array) -> bool:
    """Whether the values away from both extremes keep changing direction, as noise does and a clean waveform not."""
    at = np.arange(0, len(values) - 2, math.ceil(len(values) / RAIL_LOOKS) | 1)
    before, here, after = values[at], values[at + 1], values[at + 2]
    free = (here > here.min()) & (here < here.max())
    turns = np.sign(here - before) * np.sign(after - here) < 0
    return bool(np.count_nonzero(turns & free) > max(0.25 * np.count_nonzero(free), 0.02 * len(at)))
