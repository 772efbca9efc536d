"""The carrier: its frequency, its share of the power, and the frequency modulation on it."""

import math

import numpy as np
from scipy import fft, ndimage

from bench.signals.common.estimates import Array, few_readings_factor, median, robust_sigma, runs, widened
from bench.signals.common.filters import block_means, tone
from bench.signals.findings import Curve, Estimate, thinned
from bench.signals.homing.baseband import PASSBAND, Baseband
from bench.signals.homing.waveform import Waveform

NARROW_RATE_HZ = 2000.0
LINE_WIDTH_HZ = 20.0
DOMINANT_LINE = 0.4
"""Of a coherent carrier's power. No sideband of a frequency modulation reaches this."""
FRAME_S = 0.02
PULSE_ERROR_HZ = 0.04
"""The tails of the edges pull the phase at the ends of a pulse."""
CUT_CYCLE_ERROR = 7e-4
"""Of the mean power: a sweep does not hold a whole number of audio cycles."""


class Carrier:
    """The band about the carrier. Frequencies are offsets from the one that the baseband is tuned to."""

    def __init__(self, baseband: Baseband, widest_hz: float) -> None:
        self.baseband = baseband
        audio_rate_hz = baseband.envelope.rate_hz / baseband.audio_block
        size = max(int(audio_rate_hz / max(NARROW_RATE_HZ, 8 * widest_hz)), 1)
        self.block, self.rate_hz = size * baseband.audio_block, audio_rate_hz / size
        self.powers = baseband.block_powers(self.block)
        self.phasors = block_means(baseband.audio, size)[: len(self.powers)]
        spans = np.minimum((baseband.envelope.spans + np.array([self.block - 1, 0])) // self.block, len(self.powers))
        self.spans = spans[spans[:, 1] > spans[:, 0]]
        self.on = np.zeros(len(self.powers), dtype=bool)
        for start, stop in self.spans:
            self.on[start:stop] = True
        self.line_hz, self.coherence = self._strongest_line()

    def _strongest_line(self) -> tuple[float, float]:
        """Its frequency, and its power over that which a carrier of this envelope and constant phase would have."""
        volts = block_means(self.baseband.envelope.volts, self.block)[: len(self.on)][self.on]
        if not volts.any():
            return 0.0, 0.0
        size = fft.next_fast_len(len(self.phasors))
        power = np.abs(fft.fft(self.phasors * self.on / volts.mean(), size)).astype(np.float64) ** 2
        width = max(round(LINE_WIDTH_HZ * size / self.rate_hz), 1)
        near = np.argmax(ndimage.uniform_filter1d(power, width, mode="wrap")) + np.arange(-width // 2, width // 2 + 1)
        near %= size
        line_hz = float(fft.fftfreq(size, 1 / self.rate_hz)[near[np.argmax(power[near])]])
        return line_hz, float(power[near].sum() / size / len(volts) / np.sinc(line_hz / self.rate_hz) ** 2)

    def frequency(self, waveform: Waveform) -> Estimate:
        """The spectral line's, or without a dominant one the mean frequency inside the pulses."""
        return (self.coherence > DOMINANT_LINE and self._line_frequency()) or self._pulse_frequency(waveform)

    def _line_frequency(self) -> Estimate | None:
        """The slope of the phase, which may start anew after each gap, jump or wander."""
        size = round(FRAME_S * self.rate_hz)
        frames = block_means(self.phasors * tone(-self.line_hz / self.rate_hz, len(self.phasors)), size)
        on = np.asarray(self.on[: len(frames) * size].reshape(-1, size).all(axis=1))
        steps, sound = np.angle(frames[1:] * frames[:-1].conj()).astype(np.float64), on[1:] & on[:-1]
        if np.count_nonzero(sound) < 4:
            return None
        stray = steps - median(steps[sound])
        sound &= np.abs(stray) <= 5 * robust_sigma(stray[sound]) + 1e-3
        lines = [np.append(0, np.cumsum(steps[start:stop])) for start, stop in runs(sound)]
        phase = np.concatenate([line - line.mean() for line in lines])
        lever = np.concatenate([np.arange(len(line)) - (len(line) - 1) / 2 for line in lines])
        slope = float(lever @ phase / (lever @ lever))
        freedom = max(len(phase) - len(lines) - 1, 1)
        sigma = math.sqrt(np.sum((phase - slope * lever) ** 2) / freedom / (lever @ lever))
        to_hz = self.rate_hz / size / (2 * np.pi)
        return Estimate(self.line_hz + slope * to_hz, math.hypot(sigma * to_hz * few_readings_factor(freedom), 1e-6))

    def _pulse_frequency(self, waveform: Waveform) -> Estimate:
        envelope, cycles = self.baseband.envelope, waveform.cycles
        assert envelope.phasor_integral is not None
        rises, falls = cycles.edges[:-1:2][cycles.steady], cycles.edges[1::2][cycles.steady]
        reach = np.maximum((falls - rises) / 2 - 3.5 * envelope.spread, (falls - rises) / 8)
        thirds = envelope.phasor_integral.means((rises + falls) / 2 + np.array([[-1], [-1 / 3], [1 / 3], [1]]) * reach)
        turns = np.angle(thirds[2] * thirds[0].conj()) / (2 * np.pi)
        hz, weight = turns * envelope.rate_hz / (4 / 3 * reach), reach**3 / np.sum(reach**3)
        mean_hz = float(weight @ hz)
        # A rounded pulse weights each third towards its middle, which shortens the lever on the tuning error.
        lever_error = 0.1 * waveform.levels.roundness * mean_hz
        return Estimate(mean_hz, math.hypot(np.linalg.norm(weight * (hz - mean_hz)), lever_error, PULSE_ERROR_HZ))

    def power_correction(self, waveform: Waveform) -> Estimate:
        """What to add to the channel's power: less the noise, plus the sidebands of abrupt edges beyond its band."""
        cycles, levels, channel = waveform.cycles, waveform.levels, self.baseband.channel
        swing_squared = np.mean(levels.swing[cycles.steady] ** 2) * (1 - levels.roundness)
        audio_hz = cycles.envelope.rate_hz / cycles.periods[cycles.steady].mean()
        edge_hz = PASSBAND * channel.rate_hz
        reach_hz = max(edge_hz - channel.offset_hz**2 / edge_hz, edge_hz / 10)
        beyond = float(swing_squared * audio_hz / (np.pi**2 * reach_hz))
        noise = (2 * PASSBAND if channel.band_limited else 1) * self.baseband.noise_power(levels.noise)
        # Jumps of phase spill power too, by as much as an edge from the envelope's mean to nothing.
        jumps = (
            0.0 if cycles.envelope.outline is None else cycles.envelope.peak**2 * audio_hz / (4 * np.pi**2 * reach_hz)
        )
        # Edges that look abrupt within the band may still be too slow to put anything beyond it.
        return Estimate(
            beyond * channel.band_limited - noise,
            math.hypot(beyond / math.sqrt(3), jumps, noise * math.hypot(0.06, waveform.noise_error)),
        )

    def mean_power(self, correction: Estimate, window_s: float) -> Estimate:
        """While on: over whole sweeps where there are any, since the duty may change along a sweep."""
        size = max(round(window_s * self.rate_hz), 1)
        parts = [self.powers[start : start + (stop - start) // size * size] for start, stop in self.spans]
        sweeps = np.concatenate(parts).reshape(-1, size).mean(axis=1)
        if len(sweeps) < 2:
            power = float(self.powers[self.on].mean())
            return widened(Estimate(power + correction.value, correction.sigma), 0.01 * power)
        scatter = float(sweeps.std(ddof=1)) / math.sqrt(len(sweeps)) * few_readings_factor(len(sweeps) - 1)
        return widened(
            Estimate(float(sweeps.mean()) + correction.value, correction.sigma), scatter, CUT_CYCLE_ERROR * sweeps[0]
        )

    def share(self, hz: float, band_hz: float, window_s: float, correction: Estimate) -> tuple[Estimate, Curve] | None:
        """The worst window, among all that fit between gaps; None when none fits."""
        size = max(round(window_s * self.rate_hz), 1)
        tuned = self.phasors * tone(-hz / self.rate_hz, len(self.phasors)) / np.sinc(hz / self.rate_hz)
        times, shares, totals = [], [], []
        for start, stop in self.spans[np.diff(self.spans)[:, 0] >= size]:
            inside = np.abs(_low_passed(tuned[start:stop], band_hz / self.rate_hz)) ** 2
            total = np.maximum(
                _moving_mean(self.powers[start:stop], size) + correction.value, np.finfo(np.float32).tiny
            )
            shares.append(np.minimum(_moving_mean(inside, size) / total, 1))
            times.append(np.arange(start, stop - size + 1) + size / 2)
            totals.append(total)
        if not shares:
            return None
        share, total = np.concatenate(shares), np.concatenate(totals)
        # A window ends part-way through an audio cycle; a short mean takes out that ripple.
        share = ndimage.uniform_filter1d(share, max(round(0.01 * self.rate_hz), 1), mode="mirror")
        worst = int(np.argmin(share))
        value = max(float(share[worst]), 0.0)
        chance = min(2 * robust_sigma(share - median(share)), 0.01)
        sigma = math.hypot(value * correction.sigma / total[worst], chance, 5e-4)
        curve = thinned(self.baseband.envelope.seconds(np.concatenate(times) * self.block), share)
        return Estimate(value, sigma), curve


def _low_passed(values: Array, cutoff: float) -> Array:
    """An ideal low-pass. The values are mirrored at their ends, so that the ends spill no power out of the band."""
    padded = np.pad(values, (0, fft.next_fast_len(len(values), real=True) - len(values)), mode="symmetric")
    terms = fft.dct(padded)
    terms[math.floor(2 * cutoff * len(padded)) + 1 :] = 0
    return np.asarray(fft.idct(terms)[: len(values)])


def _moving_mean(values: Array, size: int) -> Array:
    sums = np.append(0, np.cumsum(values, dtype=np.float64))
    return np.asarray((sums[size:] - sums[:-size]) / size)
