"""The phase noise of an oscillator, read from a table so that it costs one product a sample."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

STATED_AT_HZ, STATED_OFFSET_HZ = 406e6, 100.0
"""A level is stated for this carrier and offset. It rises with the carrier, as multiplying a crystal makes it."""
_PLATEAU_DB, _LOOP_HZ = -15.0, 10e3
"""A synthesizer's loop holds the noise this far under the stated level, out to its bandwidth."""
_TABLE_S = 2.0


def add_phase_noise(
    samples: NDArray[np.complex64],
    rate_hz: float,
    start_s: float,
    carrier_hz: float,
    level_dbc_per_hz: float,
    seed: int,
) -> None:
    """Turn the samples in place. The noise falls by 20 dB a decade to the plateau, and depends on the time alone."""
    level_db = round(level_dbc_per_hz + 20 * math.log10(carrier_hz / STATED_AT_HZ))
    table = _phasors(round(rate_hz), level_db, seed)
    done, at = 0, round(start_s * rate_hz) % len(table)
    while done < len(samples):
        part = samples[done : done + len(table) - at]
        part *= table[at : at + len(part)]
        done, at = done + len(part), 0


@lru_cache(maxsize=32)
def _phasors(rate_hz: int, level_db: int, seed: int) -> NDArray[np.complex64]:
    size = 2 ** min(max(math.ceil(math.log2(_TABLE_S * rate_hz)), 4), 18)
    offsets_hz = np.fft.rfftfreq(size, 1 / rate_hz)[1:]
    shape = (STATED_OFFSET_HZ / offsets_hz) ** 2 + 10 ** (_PLATEAU_DB / 10) / (1 + (offsets_hz / _LOOP_HZ) ** 2)
    # A sideband of L a hertz, over the width of one line, gives that line's coefficient a mean square of L × width.
    sizes = size * np.sqrt(10 ** (level_db / 10) * shape * rate_hz / size / 2)
    real, imaginary = np.random.default_rng(seed).standard_normal((2, len(offsets_hz)))
    phase_rad = np.fft.irfft(np.concatenate(([0.0], sizes * (real + 1j * imaginary))))
    return np.asarray(np.exp(1j * phase_rad), np.complex64)
