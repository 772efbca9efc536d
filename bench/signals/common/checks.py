"""Refusals of a capture that the instrument or the file spoilt. None of them counts against the beacon."""

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.findings import UnusableCaptureError

LARGEST_SAMPLE = 1e12
"""Beyond this, sums of squares overflow single precision."""
_RAIL_LOOKS = 4096
_RAIL_SHARE = 0.02


def checked(samples: Array, dtype: type[np.generic]) -> Array:
    """The samples as a contiguous array of `dtype`, once it is sure that every one is a usable number."""
    with np.errstate(all="ignore"):
        values = np.ascontiguousarray(samples, dtype=dtype)
        parts = values.view(values.real.dtype)
        if not (parts.min(initial=0) > -LARGEST_SAMPLE and parts.max(initial=0) < LARGEST_SAMPLE):
            raise UnusableCaptureError("clipped", "The capture holds samples that are not numbers or out of all range")
    return values


def checked_iq(samples: Array) -> Array:
    """I/Q samples in single precision, every one a usable number."""
    if not np.iscomplexobj(samples):
        raise UnusableCaptureError("unreadable", "The capture holds real samples, not I/Q")
    return checked(samples, np.complex64)


def refuse_clipped(iq: Array) -> None:
    """Raise if I or Q rests at one greatest value while the other moves, which no steady envelope does."""
    some = iq[:: 1 + 2 * (len(iq) // _RAIL_LOOKS)]
    size_i, size_q = np.abs(some.real), np.abs(some.imag)
    larger = np.maximum(size_i, size_q)
    rail = float(larger.max(initial=0))
    on_rail = larger > 0.9999 * rail
    if np.count_nonzero(on_rail) > _RAIL_SHARE * len(some):
        other = (np.minimum(size_i, size_q)[on_rail] / rail) ** 2
        # Coarse quantisation also flattens the peaks, but by no more than one of its steps.
        levels = np.unique(np.concatenate((size_i, size_q))) / rail
        step = float(np.diff(levels).min(initial=1.0))
        if other.max() - other.min() > 4 * step + 0.002:
            raise UnusableCaptureError(
                "clipped", "The capture is clipped: raise the reference level or add attenuation"
            )
