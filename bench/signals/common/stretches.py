"""The parts of a burst that differ from the rest by more than noise explains, and the places where it jumps."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bench.signals.common.arrays import runs
from bench.signals.common.constants import TINY, Array
from bench.signals.common.estimates import robust_sigma
from bench.signals.findings import Estimate

CLEAR_SIGMAS = 5.5
"""Noise alone takes one of a burst's few thousand stretches this far once in ten thousand bursts."""
_CHOICE_SIGMAS = 4.0
"""Stretches are compared with this much of their noise taken off, so that a short one does not win by chance."""
_CHOSEN_WIDENING = 1.5
"""The chosen stretch may be three standard deviations off: lifted by noise, or too long for a steady slope."""
_ENDS_ERROR = 0.03
"""The share of a stretch's excess that is lost or gained where filters blend its ends with their neighbours."""
_MEDIAN_WIDENING = 1.3
"""A sigma from the median of a hundred changes may be this much too low."""
_MEDIAN_WIDTH = 5


class Stretch(NamedTuple):
    """Consecutive readings, and how far their mean lies above that of all the readings."""

    span: slice
    excess: Estimate


def successive_sigma(readings: Array) -> float:
    """The noise of readings from the changes between neighbours, which a slow change hardly touches."""
    changes = readings[1:] - readings[:-1]
    return math.sqrt(float(changes @ changes) / (2 * max(len(changes), 1)))


def outlying(readings: Array, sigma: float, shortest: int = 1) -> list[Stretch]:
    """The highest and the lowest stretch of `shortest` readings or more, each only if it stands clear of the noise.

    `sigma` is the noise of one reading. Stretches of every length are tried, so no shape of fault is assumed.
    """
    if len(readings) < 2 * shortest:
        return []
    starts, stops, roots = _windows(len(readings), shortest)
    sums = np.zeros(len(readings) + 1)
    (readings - readings.sum() / len(readings)).cumsum(out=sums[1:])
    scaled = (sums[stops] - sums[starts]) / roots
    if not np.abs(scaled).max() > CLEAR_SIGMAS * sigma:
        return []
    found = []
    for side in (1, -1):
        clear = np.flatnonzero(side * scaled > CLEAR_SIGMAS * sigma)
        if len(clear):
            best = clear[((side * scaled[clear] - _CHOICE_SIGMAS * sigma) / roots[clear]).argmax()]
            excess = Estimate(float(scaled[best] / roots[best]), _CHOSEN_WIDENING * sigma / float(roots[best]))
            # The readings next to it that are as far out, but for noise, belong to it too.
            alike = side * np.diff(sums) > max(abs(excess.value) / 2, abs(excess.value) - _CHOICE_SIGMAS * sigma)
            alike[starts[best] : stops[best]] = True
            found += [Stretch(slice(*run), excess) for run in runs(alike).tolist() if run[0] <= starts[best] < run[1]]
    return found


def all_within(readings: Array, reach: float) -> bool:
    """Whether no stretch can lie `reach` from the mean, which is much quicker to tell than where one does."""
    return bool(readings.max() - readings.min() < reach)


def departures(readings: Array, shortest: int = 1) -> list[Stretch]:
    """The outlying stretches of readings whose noise is known only from themselves."""
    sigma = successive_sigma(readings)
    if not outlying(readings, sigma, shortest):
        return []
    # The steps at a stretch's ends have counted as noise. The median of the changes leaves them out.
    robust = _MEDIAN_WIDENING * robust_sigma(np.diff(readings)) / math.sqrt(2)
    return outlying(readings, min(sigma, max(robust, sigma / len(readings))), shortest)


def worst(whole: Estimate, stretches: list[Stretch], nominal: float, least: float) -> tuple[Estimate, slice | None]:
    """The value furthest from `nominal` among the whole and its stretches, and the stretch that has it, if one does.

    An excess below `least` may be the method's own error: it widens the whole's interval and leaves its value.
    """
    further = [
        each for each in stretches if abs(whole.value + each.excess.value - nominal) > abs(whole.value - nominal)
    ]
    if not further:
        return whole, None
    span, excess = max(further, key=lambda each: abs(whole.value + each.excess.value - nominal))
    if abs(excess.value) < least:
        return Estimate(whole.value, math.hypot(whole.sigma, excess.value / 2, excess.sigma)), None
    return Estimate(whole.value + excess.value, math.hypot(whole.sigma, excess.sigma, _ENDS_ERROR * excess.value)), span


def holding(whole: Estimate, stretches: list[Stretch]) -> Estimate:
    """The whole's value, with an interval that holds every stretch's too."""
    reach = max((abs(each.excess.value) + 2 * each.excess.sigma for each in stretches), default=0.0)
    return Estimate(whole.value, math.hypot(whole.sigma, reach / 2))


def moving_median(values: Array) -> Array:
    """The median of the five values about each, which follows a drift or a step and ignores one or two wild ones."""
    medians: Array = np.sort(values[_neighbours(len(values))], axis=1)[:, _MEDIAN_WIDTH // 2]
    return medians


def find_jump(steps: Array, usual: Array, least: float) -> int | None:
    """Which of a smooth track's steps, if any, is a jump of `least` or more and clear of its noise.

    `usual` is the steps' `moving_median`. A jump inside one reading is shared by two steps.
    """
    surplus = steps - usual
    sizes = np.abs(surplus[1:] + surplus[:-1])
    at = int(sizes.argmax())
    if sizes[at] < least:
        return None
    sigma = robust_sigma(np.diff(steps))
    return at + int(abs(surplus[at + 1]) > abs(surplus[at])) if sizes[at] > CLEAR_SIGMAS * sigma + TINY else None


@lru_cache(maxsize=16)
def _windows(count: int, shortest: int) -> tuple[Array, Array, Array]:
    """The start, the end and the root of the length of each stretch, for lengths that grow by √2 up to half."""
    lengths = np.unique(np.rint(shortest * 2 ** np.arange(0, math.log2(count / shortest) - 0.99, 0.5)).astype(np.intp))
    starts = np.concatenate([np.arange(count - length + 1) for length in lengths])
    each = lengths.repeat(count - lengths + 1)
    return starts, starts + each, np.sqrt(each)


@lru_cache(maxsize=8)
def _neighbours(count: int) -> Array:
    near: Array = np.add.outer(np.arange(count), np.arange(_MEDIAN_WIDTH) - _MEDIAN_WIDTH // 2).clip(0, count - 1)
    return near
