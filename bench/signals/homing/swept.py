"""A homing carrier's line, as a swept analyzer sees it through a narrow filter (47 CFR 2.1515)."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bench.signals.common.arrays import moving_mean, runs
from bench.signals.common.constants import DB_PER_RATIO, Array
from bench.signals.findings import Estimate, Findings
from bench.signals.homing.keying import BURST_S, LEAST_SPACING_S, PAUSE_S, Gap, Span, measure_keying
from bench.signals.homing.sweep import SWEEPS_S

OFF_BELOW_DB = 10.0
PACKET_S = 0.06
"""An AIS packet's gap in the homer, as a narrow filter and the trace's points stretch it."""
_SETTLING_RBWS = 1.0
_TIMING_POINTS = 3
_MOSTLY_NOISE = 1 / 3
"""Of a peak's amplitude. Nearer the noise than this, a reading is only an upper bound."""
_METHOD_SIGMA = 0.02
"""Of the share: the filter is Gaussian rather than square, and line and mean power are read at different times."""


class Keying(NamedTuple):
    """The silences that a carrier is known to make, from a trace in a wide filter."""

    on_s: float
    off_s: float
    gives_way: bool
    """Whether it also pauses for 406 MHz bursts and AIS packets."""


def line_hz(frequency_hz: Array, level_dbm: Array) -> Estimate:
    """The middle of the strongest line, between the points at which it has fallen by 3 dB."""
    peak = int(np.argmax(level_dbm))
    below = np.flatnonzero(level_dbm < level_dbm[peak] - 3)
    low = frequency_hz[below[below < peak].max(initial=0)]
    high = frequency_hz[below[below > peak].min(initial=len(level_dbm) - 1)]
    return Estimate(float(low + high) / 2, float(high - low) / math.sqrt(12))


def trace_gaps(trace_dbm: Array, rate_hz: float) -> list[Gap]:
    """The silences in a peak-detected trace in zero span. An edge lies somewhere in the point that shows it."""
    sigma_s = 1 / rate_hz / math.sqrt(12)
    return [
        Gap(
            (first - 0.5) / rate_hz if first else -math.inf,
            (end + 0.5) / rate_hz if end < len(trace_dbm) else math.inf,
            sigma_s,
            sigma_s,
        )
        for first, end in runs(trace_dbm < trace_dbm.max() - OFF_BELOW_DB).tolist()
    ]


def keying(
    trace_dbm: Array, rate_hz: float, *, satellite_pauses: bool, bursts_s: Sequence[Span] | None = None
) -> Findings:
    """On and off times from such a trace."""
    spacing_s = LEAST_SPACING_S if satellite_pauses else None
    return measure_keying(trace_gaps(trace_dbm, rate_hz), len(trace_dbm) / rate_hz, spacing_s, bursts_s)


def longest_silence_s(trace_dbm: Array, rate_hz: float) -> float:
    """The longest stretch without carrier in a peak-detected trace, even one that an end of the trace cuts."""
    return float(np.diff(runs(trace_dbm < trace_dbm.max() - OFF_BELOW_DB)).max(initial=0)) / rate_hz


def share(
    line_dbm: Array, rate_hz: float, rbw_hz: float, mean_dbm: Estimate, keyed: Keying, bursts_s: Sequence[Span] | None
) -> Estimate | None:
    """The line's power over the mean power in the worst window; None if the carrier is never on for so long.

    In a narrow filter a carrier that wanders looks like one that is off, so a dip is left out only as far as the
    keying or a 406 MHz burst accounts for it; with `bursts_s` unknown, the dip that helps most counts as a pause.
    The sweep's length is not known, so the interval spans the windows that it might set.
    """
    shares = 10 ** ((line_dbm.astype(np.float64) - mean_dbm.value) / 10)
    dips = runs(shares < np.quantile(shares, 0.9) / 4).tolist()
    settling = math.ceil(_SETTLING_RBWS * rate_hz / rbw_hz)
    longest_pause = (PAUSE_S + 2 * keyed.off_s) * rate_hz
    pauses = [dip for dip in dips if keyed.gives_way and BURST_S * rate_hz <= dip[1] - dip[0] <= longest_pause]
    widths = [max(round(sweep_s * rate_hz), 1) for sweep_s in SWEEPS_S]
    readings = []
    sent = [
        dip
        for dip in pauses
        if any(dip[0] < end * rate_hz and start * rate_hz < dip[1] for start, end in bursts_s or ())
    ]
    for excused in [sent] if bursts_s is not None else [[], *([pause] for pause in pauses)]:
        on = np.ones(len(shares), bool)
        for start, stop in _silences(dips, excused, rate_hz, keyed):
            on[max(start - settling, 0) : stop + settling] = False
        if on.sum() >= max(widths):
            readings.append([moving_mean(shares[on], width).min() for width in widths])
    if not readings:
        return None
    short, long = max(readings)
    value = float(short + long) / 2
    scale = math.hypot(mean_dbm.sigma / DB_PER_RATIO, _METHOD_SIGMA)
    return Estimate(value, math.hypot(value * scale, (long - short) / 4))


def _silences(dips: list[list[int]], pauses: list[list[int]], rate_hz: float, keyed: Keying) -> Iterator[list[int]]:
    """The parts of the dips in which the carrier is off: no longer than an off time, and an on time apart."""
    due = 0
    for start, stop in dips:
        if [start, stop] in pauses:
            due = 0
            yield [start, stop]
        elif keyed.gives_way and stop - start <= PACKET_S * rate_hz:
            yield [start, stop]
        elif keyed.off_s and stop > due:
            first = max(start, due)
            last = min(stop, first + round(keyed.off_s * rate_hz) + 2 * _TIMING_POINTS)
            due = last + round(keyed.on_s * rate_hz) - 2 * _TIMING_POINTS
            yield [first, last]


def held_peak_dbm(level_dbm: float, noise_dbm: float) -> Estimate:
    """A held peak as read. Its interval reaches down to the line that the held noise could have raised so far."""
    noise_share = min(10 ** ((noise_dbm - level_dbm) / 20), _MOSTLY_NOISE)
    return Estimate(level_dbm, -10 * math.log10(1 - noise_share))


def worst_places(margins_db: Array, count: int) -> list[int]:
    """The points with the least margin, worst first, each worse than its neighbours."""
    padded = np.pad(margins_db, 1, constant_values=np.inf)
    dips = np.flatnonzero((margins_db < padded[:-2]) & (margins_db <= padded[2:]))
    return [int(at) for at in dips[np.argsort(margins_db[dips])[:count]]]
