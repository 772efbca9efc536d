"""Repeatable chance, and the searches that let the world be evaluated at any time without stepping through it."""

import hashlib
from collections.abc import Callable
from statistics import NormalDist

_HALVINGS = 48


def uniform(seed: int, *names: int | str) -> float:
    """A number between 0 and 1 that depends on its arguments alone, so that no generator's state need be kept."""
    digest = hashlib.blake2b(repr((seed, names)).encode("ascii"), digest_size=6).digest()
    return (int.from_bytes(digest, "big") + 0.5) / 2**48


def normal(seed: int, *names: int | str) -> float:
    return NormalDist().inv_cdf(uniform(seed, *names))


def threshold(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Where a condition that turns true once starts to hold; `high` if it does not before."""
    if not holds(high):
        return high
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def first_index(time_of: Callable[[int], float], time_s: float) -> int:
    """The first member of an endless rising sequence that is not before a time."""
    low, high = -1, 0
    while time_of(high) < time_s:
        low, high = high, 4 * high + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if time_of(middle) < time_s else (low, middle)
    return high
