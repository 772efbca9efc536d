"""Audio cycles: where the envelope crosses its half-amplitude level."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from bench.signals.common.arrays import interpolated
from bench.signals.common.constants import Array
from bench.signals.homing.envelope import Envelope

HYSTERESIS = 0.17
"""Either side of the half-amplitude level, as a share of the swing."""
AGREEMENT = 0.12
"""Neighbouring cycles of a sweep differ by less than this share of their period."""
HIGHEST_AUDIO_HZ = 5000.0
FEWEST_CYCLES = 3
NEIGHBOURHOOD = 25
GROUPS, CYCLES_AVERAGED, POINTS, BLUR_STEP = 12, 40, 200, 1.25


@dataclass
class Cycles:
    """Cycle k rises at `edges[2k]`, falls at `edges[2k + 1]` and ends at `edges[2k + 2]`, in samples."""

    envelope: Envelope
    edges: Array

    @cached_property
    def periods(self) -> Array:
        return np.diff(self.edges[::2])

    @cached_property
    def duties(self) -> Array:
        """Each pulse over the period centred on it: one that began with the pulse would feel the sweep's direction."""
        widths = np.diff(self.edges)
        high, low = widths[::2], widths[1::2]
        return np.asarray(high / (high + (low + np.append(low[0], low[:-1])) / 2))

    @cached_property
    def centres(self) -> Array:
        return np.asarray(self.edges[:-1:2] + self.periods / 2)

    @cached_property
    def edge_spans(self) -> Array:
        """For each edge, the number of the stretch of carrier that holds it, or −1."""
        place = np.searchsorted(self.envelope.between_silences(margin=0).ravel(), self.edges)
        return np.where(place % 2 == 1, place // 2, -1)

    @cached_property
    def regular(self) -> Array:
        """Cycles like both their neighbours, among others that are: neither noise, nor cut by a gap or a fly-back."""
        spans, periods = self.edge_spans[::2], self.periods
        whole = (spans[:-1] == spans[1:]) & (spans[1:] >= 0) & (periods > self.envelope.rate_hz / HIGHEST_AUDIO_HZ)
        slack = AGREEMENT * np.minimum(periods[:-1], periods[1:]) + max(1.2 - self.envelope.blur, 0.6)
        pulses = self.edges[1::2] - self.edges[:-1:2]
        alike = (np.abs(np.diff(periods)) < slack) & (np.abs(np.diff(pulses)) < slack)
        alike &= whole[:-1] & whole[1:]
        # The ends of a long trace are left out; a short one needs every cycle that it has.
        short = len(periods) < NEIGHBOURHOOD
        regular = np.append(short, alike) & np.append(alike, short)
        return np.asarray(regular & (scipy.ndimage.uniform_filter1d(regular.astype(np.float32), NEIGHBOURHOOD) > 0.45))

    @cached_property
    def steady(self) -> Array:
        """The regular cycles that are clear of the carrier's switching, and so show the levels."""
        place = np.searchsorted(self.envelope.spans.ravel(), self.edges[::2])
        return np.asarray(self.regular & (place[:-1] == place[1:]) & (place[1:] % 2 == 1))

    @cached_property
    def whole(self) -> Array:
        """The regular cycles and their neighbours."""
        return np.asarray(self.regular | np.append(self.regular[1:], False) | np.append(False, self.regular[:-1]))

    @cached_property
    def groups(self) -> Array:
        """The steady cycles in rows of like period, the shortest first."""
        steady = np.flatnonzero(self.steady)
        ranked, rows = (
            steady[np.argsort(self.periods[steady].astype(np.float32))],
            min(max(len(steady) // NEIGHBOURHOOD, 1), GROUPS),
        )
        return np.reshape(ranked[np.linspace(0, len(ranked) - 1, len(ranked) // rows * rows).astype(int)], (rows, -1))

    @cached_property
    def averaged(self) -> tuple[Array, Array]:
        """Each group's cycles of usual duty, and their mean under three smoothings, each wider by the same factor."""
        duties = self.duties[self.groups]
        usual = np.argsort(np.abs(duties - np.median(duties, axis=1, keepdims=True)))
        some = np.take_along_axis(self.groups, usual[:, : min(len(usual[0]) // 2 + 1, CYCLES_AVERAGED)], axis=1)
        instants = self.edges[2 * some, None] + np.arange(POINTS) / POINTS * self.periods[some, None]
        spectra = scipy.fft.rfft(interpolated(self.envelope.volts, instants).mean(axis=1))[:, None]
        # In points squared. Interpolation adds a sixth of a sample's, and one more keeps an abrupt edge from ringing.
        own = (self.envelope.blur**2 + 1 / 6) * (POINTS / self.periods[some].mean(axis=1, keepdims=True)) ** 2
        added = (own + 1) * BLUR_STEP ** np.array([0, 2, 4]) - own
        return some, scipy.fft.irfft(
            spectra * np.exp(-2 * np.pi**2 * added[..., None] * scipy.fft.rfftfreq(POINTS) ** 2)
        )

    def by_period(self, of_groups: Array) -> Array:
        """A value for every cycle, from one for each group."""
        return np.asarray(np.interp(self.periods, self.periods[self.groups[:, self.groups.shape[1] // 2]], of_groups))

    @property
    def noise_error(self) -> float:
        """The relative standard uncertainty of the noise power, which is taken from half the crests."""
        return math.sqrt(6 / np.count_nonzero(self.steady))

    @cached_property
    def coverage(self) -> float:
        """The share of the carrier's on time that is filled with audio cycles."""
        if np.count_nonzero(self.steady) < FEWEST_CYCLES:
            return 0.0
        return float(self.periods[self.whole].sum() / np.diff(self.envelope.spans).sum())


def find_cycles(envelope: Envelope) -> Cycles | None:
    """Cycles by a trigger with hysteresis that follows the local crest and trough; None when there are too few."""
    top = scipy.ndimage.maximum_filter1d(envelope.block_peaks, 3)
    bottom = scipy.ndimage.minimum_filter1d(envelope.blocks.min(axis=1), 3)
    middle, swing = (top + bottom) / 2, top - bottom
    upper = middle + HYSTERESIS * swing
    for start, stop in envelope.silences:
        upper[start:stop] = np.inf
    above, below = envelope.blocks > upper[:, None], envelope.blocks < (middle - HYSTERESIS * swing)[:, None]
    state = (above.view(np.int8) - below.view(np.int8)).ravel()
    entries = np.flatnonzero((state[1:] != state[:-1]) & (state[1:] != 0)) + 1
    flips = entries[1:][np.diff(state[entries]) != 0]
    if len(flips) < 2 * FEWEST_CYCLES + 2:
        return None
    flips = flips[int(state[flips[0]] < 0) :]
    flips = flips[: len(flips) - 1 + len(flips) % 2]
    block = flips // envelope.block
    # A sine spends a fifth of its time between the thresholds, and abrupt edges next to none.
    between = np.mean(state.reshape(above.shape)[np.flatnonzero(np.isfinite(upper))[::5]] == 0)
    return retimed(Cycles(envelope, flips - 0.5), middle[block], swing[block], 1.5 * min(float(between) / 0.2, 1))


def retimed(cycles: Cycles, middle: Array, swing: Array, roundness: float) -> Cycles:
    """Move each edge to where the envelope, averaged over a short window about it, equals `middle`.

    Balancing areas has no interpolation error on an abrupt edge, and averages the noise on a slow one.
    """
    envelope, edges = cycles.envelope, cycles.edges
    widths = np.diff(edges)
    room = np.minimum(np.append(widths[0], widths), np.append(widths, widths[-1]))
    reach = np.minimum(np.maximum(2 * envelope.blur + 1, roundness * room / 6), 0.3 * room)
    sign = np.ones(len(edges))
    sign[1::2] = -1
    window = np.stack([edges - reach, edges + reach])
    ends = interpolated(envelope.edge_trace, window)
    rise = sign * np.maximum(sign * (ends[1] - ends[0]), 0.2 * swing + np.finfo(np.float32).tiny)
    shift = np.zeros(len(edges))
    for _ in range(2):
        sums = envelope.edge_integral(window + shift)
        shift = np.clip(shift - (sums[1] - sums[0] - 2 * reach * middle) / rise, -0.45 * room, 0.45 * room)
    return Cycles(envelope, edges + shift)
