"""Reading one message from receiver audio, through a path that is not known.

Each bit adds the same waveform to the audio, with the bit's sign. That waveform is learnt from the burst itself, so
that polarity, de-emphasis and filters need no setting, and the likeliest bits are found for it. The check bits have no
part in deciding any bit.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from bench.signals.common.power import power_of
from bench.signals.findings import Estimate
from bench.signals.first_generation.baseband import Reals, strongest_line
from bench.signals.first_generation.frame import HEADER_BITS, SYNC_BITS, frame_sync, is_inverted
from bench.signals.messages406 import decode_first
from bench.signals.messages406.first import LONG_BITS, SHORT_BITS

BIT_SAMPLES = 24
WORKING_RATE_HZ = 400.0 * BIT_SAMPLES
_RATE_RANGE = (0.94, 1.06)
_SLACK_BITS = 6
"""How far from a candidate's start the message may really begin."""
_ROWS = LONG_BITS + 2 * _SLACK_BITS
_CORE = slice(2 * _SLACK_BITS, SHORT_BITS)
"""The rows that lie inside the message wherever it begins and however long it is."""
_TAPS = 4
"""A row of audio depends on this many bits: two before, its own, and the next."""
_WHITENING_ORDER = 8
_OUTLIER_SIGMAS = 3.0
_LEAST_LINE_RATIO = 4.0
_MOST_UNEXPLAINED = 0.7
_FEWEST_SYNC_BITS = 10
_RATE_FLOOR = 4e-6
"""Sharp pulses alias, which moves them slowly against the samples and does not average as noise."""


@dataclass(frozen=True)
class Reading:
    bits: list[int]
    start: float
    period: Estimate
    """The start of bit 1 and the length of a bit, in samples."""

    def bit_rate(self, rate_hz: float) -> Estimate:
        return Estimate(rate_hz / self.period.value, rate_hz * self.period.sigma / self.period.value**2)


@dataclass(frozen=True)
class _Fit:
    """The audio cut into rows of one bit each, and its explanation."""

    origin: float
    rows: Reals
    signs: Reals
    waveforms: Reals
    """One row for each tap, and a last one for what does not depend on the bits."""

    @property
    def model(self) -> Reals:
        return _terms(self.signs) @ self.waveforms

    @property
    def unexplained(self) -> float:
        core = self.rows[_CORE]
        return float(np.sum((core - self.model[_CORE]) ** 2) / (np.sum((core - core.mean(axis=0)) ** 2) + 1e-30))


def read_burst(audio: Reals, near: int) -> Reading | None:
    """The message whose bit 1 starts within a few bits of sample `near`, if there is one."""
    lead = (_SLACK_BITS + 2) * BIT_SAMPLES
    padded = np.zeros((_ROWS + 16) * BIT_SAMPLES)
    part = audio[max(0, near - lead) :][: len(padded) - max(0, lead - near)]
    padded[max(0, lead - near) :][: len(part)] = part
    period = _bit_period(padded[lead : lead + SHORT_BITS * BIT_SAMPLES])
    if period is None:
        return None
    origins = lead + (np.arange(4) / 4 - _SLACK_BITS) * period
    fit = min((_blind_fit(padded, origin, period) for origin in origins), key=lambda fit: fit.unexplained)
    if fit.unexplained > _MOST_UNEXPLAINED:
        return None
    period += _period_error(fit, period, _CORE).value
    start = fit.origin + _delay(fit) * period
    fit = _refit(_whitened(padded, fit), fit.origin, period, fit.signs)
    framed = _framed(fit)
    if framed is None:
        return None
    first, bits = framed
    error = _period_error(fit, period, slice(first + 2, first + len(bits) - 2))
    return Reading(bits, near - lead + start + first * period, Estimate(period + error.value, error.sigma))


def _bit_period(audio: Reals) -> float | None:
    """From the lines at multiples of the bit rate in the square of the audio and of its slope."""
    length = 1 << 15
    bins = np.arange(*(round(share * length / BIT_SAMPLES * 4) for share in _RATE_RANGE))
    score = np.zeros(len(bins))
    for wave in (np.convolve(audio, np.hanning(9), "same"), audio, np.diff(audio)):
        square = np.minimum(wave**2, np.quantile(wave**2, 0.97))
        power = power_of(np.fft.rfft(square - square.mean(), length))
        for harmonic in (1, 2, 4):
            lines = np.interp(bins * harmonic / 4, np.arange(len(power)), power)
            score += lines / (np.median(lines) + 1e-300) * math.log(2) / 9
    if score.max() < _LEAST_LINE_RATIO:
        return None
    return 4 * length / (int(bins[0]) + strongest_line(score, 0, len(score)))


def _rows(audio: Reals, origin: float, period: float) -> Reals:
    from scipy import ndimage

    places = origin + np.arange(_ROWS * BIT_SAMPLES) * (period / BIT_SAMPLES)
    rows: Reals = ndimage.map_coordinates(audio, places[None]).reshape(_ROWS, BIT_SAMPLES)
    return rows


def _terms(signs: Reals) -> Reals:
    padded = np.concatenate((np.zeros(_TAPS - 2), signs, [0.0]))
    return np.stack([*(padded[tap : tap + len(signs)] for tap in range(_TAPS)), np.ones(len(signs))], axis=1)


def _blind_fit(audio: Reals, origin: float, period: float) -> _Fit:
    """The first guess at the bits is the sign of each row along the rows' main direction."""
    rows = _rows(audio, origin, period)
    _, directions = np.linalg.eigh(rows[_CORE].T @ rows[_CORE])
    return _refit(audio, origin, period, np.where(rows @ directions[:, -1] > 0, 1.0, -1.0))


def _refit(audio: Reals, origin: float, period: float, signs: Reals) -> _Fit:
    """Learn the waveforms from the bits and the bits from the waveforms, in turn."""
    rows = _rows(audio, origin, period)
    for _ in range(3):
        waveforms = np.linalg.lstsq(_terms(signs)[_CORE], rows[_CORE])[0]
        fit = _Fit(origin, rows, signs, waveforms)
        before, signs = signs, _likeliest_signs(fit)
        if np.array_equal(before[_CORE], signs[_CORE]):
            break
    return _Fit(origin, rows, signs, waveforms)


def _likeliest_signs(fit: _Fit) -> Reals:
    """Viterbi's search, with a cost that grows only slowly for clicks and for the noise either side of the burst."""
    patterns = np.array([(*pattern, 1.0) for pattern in product((-1.0, 1.0), repeat=_TAPS)])
    variance = np.mean((fit.rows - fit.model)[_CORE] ** 2, axis=0)
    scale = _OUTLIER_SIGMAS**2 * (variance + 0.5 * variance.mean()) + 1e-3 * np.mean(fit.rows[_CORE] ** 2) + 1e-30
    costs = np.log1p((fit.rows[:, None] - patterns @ fit.waveforms) ** 2 / scale).sum(axis=2)
    states = len(patterns) // 2
    totals, choices = np.zeros(states), []
    for cost in costs:
        paths = (totals.repeat(2) + cost).reshape(2, states)
        choices.append(paths[1] < paths[0])
        totals = np.minimum(paths[0], paths[1])
    state, signs = int(totals.argmin()), []
    for choice in reversed(choices):
        signs.append(1.0 if state & 2 else -1.0)
        state = (state + states * int(choice[state])) >> 1
    return np.array(signs[::-1])


def _whitened(audio: Reals, fit: _Fit) -> Reals:
    """The audio through the filter that flattens what the fit leaves: hum, whistles and the slope of the noise."""
    from scipy import linalg

    rest = (fit.rows - fit.model)[_CORE].ravel()
    lags = np.array([rest[lag:] @ rest[: len(rest) - lag] for lag in range(_WHITENING_ORDER + 1)])
    lags[0] = 1.02 * lags[0] + 1e-30
    return np.convolve(audio, np.concatenate(([1.0], -linalg.solve_toeplitz(lags[:-1], lags[1:]))))[: len(audio)]


def _delay(fit: _Fit) -> float:
    """How many bits after its row's start a bit begins: half a bit before the middle of its waveform's energy."""
    energy = fit.waveforms[_TAPS - 1 :: -1].ravel() ** 2
    return float(energy @ np.arange(len(energy)) / (energy.sum() + 1e-300)) / BIT_SAMPLES - 1.5


def _period_error(fit: _Fit, period: float, span: slice) -> Estimate:
    """How much longer the bits are than the rows, from the way each row slides against the model."""
    model = fit.model
    rest, slope = (fit.rows - model)[span], np.gradient(model.ravel()).reshape(model.shape)[span]
    # The slope is that of the samples either side, so what is compared with it must be smoothed alike.
    steepness = -np.mean(np.sum(np.gradient(slope.ravel()).reshape(slope.shape) * model[span], axis=1))
    late = -np.sum(rest * slope, axis=1) / (abs(steepness) + 1e-30) * period / BIT_SAMPLES
    lever = np.arange(len(late)) - (len(late) - 1) / 2
    error = float(lever @ late / (lever @ lever))
    sigma = float(np.std(late - error * lever, ddof=2) / math.sqrt(lever @ lever))
    return Estimate(error, math.hypot(sigma, error / 4, _RATE_FLOOR * period))


def _framed(fit: _Fit) -> tuple[int, list[int]] | None:
    """The row of bit 1 and the message, if the bits hold a frame sync or, failing that, a true BCH-1.

    A squelch may swallow the first bits of the bit sync, so those are given as the ones that they should be.
    """
    frames = []
    for first in range(2 * _SLACK_BITS + 1):
        bits = (fit.signs[first : first + LONG_BITS] > 0).astype(int).tolist()
        bits = [1 - bit for bit in bits] if is_inverted(bits) else bits
        if all(bits[SYNC_BITS - _FEWEST_SYNC_BITS : SYNC_BITS]):
            synced, checked = frame_sync(bits) != "invalid", decode_first(bits)["bch1_valid"]
            if synced or checked:
                frames.append((not synced, first, [1] * SYNC_BITS + bits[SYNC_BITS:]))
    if not frames:
        return None
    _, first, bits = min(frames)
    if not _is_signal(fit, slice(first + SHORT_BITS - 8, first + SHORT_BITS)):
        return None
    long = bits[HEADER_BITS] and _is_signal(fit, slice(first + SHORT_BITS + 1, first + LONG_BITS - 1))
    return first, bits if long else bits[:SHORT_BITS]


def _is_signal(fit: _Fit, span: slice) -> bool:
    """Whether rows hold bits, rather than silence or noise: the model is found in them, and explains as much."""
    rows, model = fit.rows[span] - fit.waveforms[-1], fit.model[span] - fit.waveforms[-1]
    energy = np.sum(model**2, axis=1) + 1e-30
    found = np.sum(rows * model, axis=1)
    likeness = found / np.sqrt(energy * (np.sum(rows**2, axis=1) + 1e-30))
    return bool(np.median(found / energy) > 0.3 and np.median(likeness) > 0.7 * math.sqrt(max(0, 1 - fit.unexplained)))
