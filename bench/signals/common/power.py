"""The power of I/Q samples, and its parting into a constant envelope and noise."""

import math

import numpy as np

from bench.signals.common.constants import DB_PER_RATIO, TINY, Array
from bench.signals.common.scatter import mean_of
from bench.signals.common.stretches import all_within, departures
from bench.signals.findings import Estimate

_ENERGY_ROW = 1024
_POWER_BLOCKS = 16
_POWER_FLOOR_DB = 5e-5
_LEAST_CHANGE_DB = 0.1


def power_of(samples: Array) -> Array:
    power: Array = np.abs(samples)
    power *= power
    return power


def energy_of(samples: Array) -> float:
    """The sum of the powers, with no array made of them. Short rows keep single precision's rounding small."""
    parts = np.ascontiguousarray(samples, dtype=np.complex64).view(np.float32)
    whole = len(parts) - len(parts) % _ENERGY_ROW
    rows = parts[:whole].reshape(-1, _ENERGY_ROW)
    return float(np.einsum("ij,ij->i", rows, rows).sum(dtype=np.float64) + parts[whole:] @ parts[whole:])


def carrier_and_noise(iq: Array) -> tuple[Array, Array]:
    """The power of a constant envelope and of the Gaussian noise on it, from the second and fourth moments.

    Each row of a table of samples is taken by itself.
    """
    power = np.abs(iq).astype(np.float64) ** 2
    total = power.mean(axis=-1)
    carrier = np.sqrt(np.maximum(total**2 - power.var(axis=-1), 0.0))
    return carrier, np.maximum(total - carrier, 0.0)


def carrier_dbm(iq: Array) -> Estimate:
    """The mean power of a constant-envelope signal without the noise, as uncertain as its stretches scatter."""
    blocks = iq[: len(iq) // _POWER_BLOCKS * _POWER_BLOCKS].reshape(_POWER_BLOCKS, -1)
    power = mean_of(carrier_and_noise(blocks)[0] + TINY)
    sigma_db = DB_PER_RATIO * power.sigma / power.value
    return Estimate(10 * math.log10(power.value), math.hypot(sigma_db, _POWER_FLOOR_DB))


def power_changes(parts_mw: Array, into_s: Array) -> list[tuple[Estimate, str]]:
    """How far a burst's strongest and weakest stretch lie from its mean, in decibels, each with a note on where.

    `into_s` is the time of each of the parts. A stretch that hardly differs is left out.
    """
    mean_mw = float(parts_mw.sum()) / len(parts_mw)
    if all_within(parts_mw, mean_mw * _LEAST_CHANGE_DB / DB_PER_RATIO):
        return []
    changes = []
    for span, excess in departures(parts_mw):
        level_mw = max(mean_mw + excess.value, excess.sigma) + TINY
        change_db = Estimate(10 * math.log10(level_mw / mean_mw), DB_PER_RATIO * excess.sigma / level_mw)
        if abs(change_db.value) > _LEAST_CHANGE_DB:
            where = f"Worst about {into_s[span].mean() * 1e3:.0f} ms into the burst"
            changes.append((change_db, f"{where}, {change_db.value:+.1f} dB from the mean."))
    return changes


def moved(level_dbm: Estimate, change_db: Estimate) -> Estimate:
    return Estimate(level_dbm.value + change_db.value, math.hypot(level_dbm.sigma, change_db.sigma))
