"""I/Q tuned to the carrier and reduced to the rates that the measurements need."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bench.signals.common.checks import refuse_clipped
from bench.signals.common.constants import Array
from bench.signals.common.filters import BLUR_A_STEP, block_means, decimated, flat_low_pass, gaussian
from bench.signals.findings import Samples
from bench.signals.homing.envelope import Envelope
from bench.signals.homing.screening import read
from bench.signals.homing.spectrum import Survey

CHANNEL_RATE_HZ = 100_000.0
ENVELOPE_RATE_HZ = 45_000.0
AUDIO_RATE_HZ = 12_000.0
LEAST_BLUR = 1.1
"""In channel samples: enough to smooth away the ringing of a filter that is flat to 0.4 of the rate."""
PASSBAND = 0.45
"""Where, as a share of the rate, the analyzer's filter is taken to cut off."""
STOPBAND = 0.65
"""Of the rate after narrowing: beyond it the filter takes off 60 dB."""
CHUNK = 1 << 21


@dataclass
class Channel:
    """The beacon's channel, unsmoothed, with the carrier near `offset_hz`."""

    iq: Array
    rate_hz: float
    start_s: float
    offset_hz: float
    band_limited: bool = True


def read_channel(samples: Samples, start: int, stop: int, rate_hz: float, found: Survey, carrier_hz: float) -> Channel:
    """A piece without its DC offset. A wide or crowded one is tuned and narrowed a chunk at a time."""

    def chunk(first: int, end: int) -> Array:
        iq = read(samples, first, end, np.complex64)
        refuse_clipped(iq)
        return iq - np.complex64(found.spike) if found.spike else iq

    step = max(int(rate_hz // CHANNEL_RATE_HZ), math.ceil(STOPBAND * rate_hz / found.neighbour_hz))
    if step < 2:
        return Channel(chunk(start, stop), rate_hz, start / rate_hz, carrier_hz, found.band_limited)
    taps, turns = flat_low_pass(step), carrier_hz / rate_hz
    parts, first = [], start
    while stop - first > 4 * len(taps):
        part = decimated(chunk(first, min(first + max(CHUNK, 8 * len(taps)), stop)), taps, step, turns)
        parts.append(part * np.complex64(np.exp(-2j * np.pi * turns * (first - start))))
        first += len(part) * step
    return Channel(np.concatenate(parts), rate_hz / step, (start + len(taps) // 2) / rate_hz, 0.0)


class Baseband:
    """A channel, tuned to zero and smoothed by a Gaussian of at least `blur_s`."""

    def __init__(self, channel: Channel, blur_s: float = 0.0) -> None:
        self.channel = channel
        self.step = max(int(channel.rate_hz // ENVELOPE_RATE_HZ), 1)
        sigma = max(LEAST_BLUR, BLUR_A_STEP * self.step, blur_s * channel.rate_hz)
        self.taps = gaussian(sigma)
        self.phasors = decimated(channel.iq, self.taps, self.step, channel.offset_hz / channel.rate_hz)
        start_s = channel.start_s + len(self.taps) // 2 / channel.rate_hz
        rate_hz = channel.rate_hz / self.step
        nearer_hz = max(PASSBAND * channel.rate_hz - abs(channel.offset_hz), 0)
        self.lopsidedness = math.exp(-2 * (math.pi * nearer_hz * sigma / channel.rate_hz) ** 2)
        """The smoothing's gain where the analyzer's filter cuts the nearer sideband: near 0 unless far off centre."""
        self.envelope = Envelope(np.abs(self.phasors), rate_hz, start_s, sigma / self.step, 1.0, self.phasors)
        self.envelope.grain, self.envelope.ringing = (
            (0.0, self.lopsidedness**2) if channel.band_limited else (1 / self.step, 0.0)
        )
        self.audio_block = max(round(rate_hz / AUDIO_RATE_HZ), 1)

    @cached_property
    def audio(self) -> Array:
        """The phasors at a rate just high enough for the audio band."""
        return block_means(self.phasors, self.audio_block)

    def outlined(self) -> Envelope:
        """The envelope, with edges from the magnitude taken before smoothing, which a jump of phase dents less."""
        raw = np.abs(self.channel.iq)
        if self.step > 1:
            before, here, after = raw[:-2], raw[1:-1], raw[2:]
            raw[1:-1] = np.maximum(np.minimum(before, here), np.minimum(np.maximum(before, here), after))
        outline = decimated(raw, self.taps, self.step)
        return replace(self.envelope, outline=outline, outline_noise=1 / float(np.linalg.norm(self.taps)))

    def block_powers(self, size: int) -> Array:
        """The channel's mean power in blocks of `size` envelope samples."""
        width, skip = size * self.step, len(self.taps) // 2
        count = min(len(self.phasors) // size, (len(self.channel.iq) - skip) // width)
        rows = self.channel.iq[skip : skip + count * width].view(np.float32).reshape(count, 2 * width)
        return np.asarray(np.vecdot(rows, rows), dtype=np.float64) / width

    def noise_power(self, envelope_noise: float) -> float:
        """The power of white noise, across the channel's rate, that scatters the envelope by `envelope_noise`."""
        return 2 * envelope_noise**2 / float(self.taps @ self.taps)

    def audio_noise(self) -> tuple[float, float]:
        """The power that unit white noise leaves in an audio phasor, and its covariance with the next."""
        stride = self.audio_block * self.step
        comb = np.zeros(2 * stride)
        comb[: stride : self.step] = 1 / self.audio_block
        kernel = np.convolve(comb, self.taps)
        return float(kernel @ kernel), float(kernel[stride:] @ kernel[:-stride])

    def audio_lags(self) -> Array:
        """The time between successive audio phasors, in their nominal spacing: each leans to its stronger side."""
        size = self.audio_block
        rows = self.envelope.volts[: len(self.audio) * size].reshape(-1, size)
        offsets = np.arange(size) - (size - 1) / 2
        offsets *= 1 + self.envelope.blur**2 / max(float(offsets.var()), 0.25)
        moment, total = (rows @ np.stack([offsets, np.ones(size)], axis=1).astype(np.float32)).T
        return np.asarray(1 + np.diff(moment / (total + 1e-30)) / size)
