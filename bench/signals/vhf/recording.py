"""A capture of any length and rate, read in checked pieces."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bench.signals.common.checks import checked, refuse_clipped
from bench.signals.common.constants import TINY, USABLE_BAND, Array
from bench.signals.common.dc_offset import dc_offset
from bench.signals.common.oscillators import phasor
from bench.signals.common.power import carrier_and_noise
from bench.signals.findings import Samples, UnusableCaptureError

RAW_CHUNK = 1 << 20
SEAM_S = 0.001
FILTER_REACH = 12
"""Output samples on either side that the decimating filter draws on."""
CARRIER_BLOCK_S = 0.015
CARRIER_KURTOSIS = 1.4
"""The mean of |x|⁴ over the squared mean of |x|² is 1 for a carrier and 2 for noise."""
BARE_PHASE_RAD = 0.3


class Piece(NamedTuple):
    """Samples that overlap their neighbours; what begins from `from_s` up to `to_s` is this piece's to report."""

    samples: Array
    start_s: float
    from_s: float
    to_s: float

    def owns(self, time_s: float) -> bool:
        """Two pieces may time one event a little differently, so both own what lies on their seam."""
        return self.from_s - SEAM_S <= time_s < self.to_s


class Recording:
    """Samples in single precision. A capture at twice `enough_hz` or more is tuned to `tune_hz` and decimated.

    I/Q comes without the receiver's DC offset.
    """

    def __init__(
        self, samples: Samples, rate_hz: float, *, iq: bool, least_hz: float, enough_hz: float, tune_hz: float = 0.0
    ) -> None:
        if not least_hz <= rate_hz < math.inf:
            raise UnusableCaptureError("too-slow", f"the sample rate is {rate_hz:g} Hz; {least_hz:g} Hz is needed")
        self._samples, self._iq = samples, iq
        self._step = max(int(rate_hz // enough_hz), 1)
        self.tuned_hz = tune_hz if self._step > 1 and abs(tune_hz) < USABLE_BAND * rate_hz else 0.0
        self.rate_hz = rate_hz / self._step
        self.size = len(samples) // self._step
        self.duration_s = self.size / self.rate_hz
        self.dc_offset = dc_offset(samples, rate_hz) if iq else 0j

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, span: slice, /) -> Array:
        start, stop, _ = span.indices(self.size)
        return self.between(start / self.rate_hz, stop / self.rate_hz)[0]

    def require(self, least_s: float, what: str) -> None:
        if self.duration_s < least_s:
            message = f"the capture lasts {self.duration_s:.3g} s; {what} takes at least {least_s:.3g} s"
            raise UnusableCaptureError("too-short", message)

    def between(self, from_s: float, to_s: float) -> tuple[Array, float]:
        """As much of a stretch as was captured, and the time of its first sample."""
        start, stop = (min(max(round(time_s * self.rate_hz), 0), self.size) for time_s in (from_s, to_s))
        if self._step == 1:
            return self._raw(start, stop), start / self.rate_hz
        chunk = max(RAW_CHUNK // self._step, 1)
        parts = [self._decimated(first, min(first + chunk, stop)) for first in range(start, stop, chunk)]
        return np.concatenate([self._raw(0, 0), *parts]), start / self.rate_hz

    def pieces(self, length_s: float, before_s: float, after_s: float) -> Iterator[Piece]:
        count = max(math.ceil((self.duration_s - after_s) / length_s), 1)
        for index in range(count):
            from_s, to_s = index * length_s, (index + 1) * length_s
            samples, start_s = self.between(from_s - before_s, to_s + after_s)
            yield Piece(samples, start_s, from_s if index else -math.inf, to_s if index < count - 1 else math.inf)

    def refuse_clipping(self, from_s: float, to_s: float) -> None:
        """Raise if a stretch of steady envelope was clipped, which shows only before any filter."""
        start, stop = (max(round(time_s * self.rate_hz), 0) * self._step for time_s in (from_s, to_s))
        refuse_clipped(self._recorded(start, min(stop, start + RAW_CHUNK, len(self._samples))))

    def nothing_found(self, what: str) -> UnusableCaptureError:
        """Why an I/Q capture gave no message, from its strongest stretch of steady envelope."""
        width = round(CARRIER_BLOCK_S * self.rate_hz)
        strongest, strongest_mw = None, TINY
        for piece in self.pieces(1.0, 0.0, CARRIER_BLOCK_S):
            for first in range(0, len(piece.samples) - width + 1, width // 3):
                block = piece.samples[first : first + width].astype(np.complex128)
                power = np.abs(block) ** 2
                if power.mean() > strongest_mw and np.mean(power**2) < CARRIER_KURTOSIS * power.mean() ** 2:
                    strongest, strongest_mw = (block, piece.start_s + first / self.rate_hz), power.mean()
        if strongest is None:
            return UnusableCaptureError("no-signal", "no carrier is above the noise floor")
        block, time_s = strongest
        self.refuse_clipping(time_s, time_s + CARRIER_BLOCK_S)
        line_mw = np.max(np.abs(np.fft.fft(block, 8 * width) / width) ** 2)
        if line_mw > math.exp(-(BARE_PHASE_RAD**2)) * carrier_and_noise(block)[0]:
            return UnusableCaptureError("unmodulated", "there is a carrier, but it is not modulated")
        return UnusableCaptureError("unreadable", f"there is a modulated carrier, but it holds no {what}")

    def _raw(self, start: int, stop: int) -> Array:
        recorded = self._recorded(start, stop)
        return recorded - self.dc_offset if self.dc_offset else recorded

    def _recorded(self, start: int, stop: int) -> Array:
        found = np.asarray(self._samples[start:stop])
        return checked(found, np.complex64) if self._iq else checked(found.real, np.float32)

    def _decimated(self, start: int, stop: int) -> Array:
        from scipy.signal import resample_poly

        first, last = max(start - FILTER_REACH, 0), min(stop + FILTER_REACH, self.size)
        raw = self._raw(first * self._step, last * self._step)
        if self.tuned_hz:
            cycles = np.arange(first * self._step, last * self._step) * (self.tuned_hz / self.rate_hz / self._step)
            raw = raw * phasor(-2 * np.pi * cycles)
        slower: Array = resample_poly(raw, 1, self._step, window=("kaiser", 7.0))
        return slower[start - first : stop - first].astype(raw.dtype)
