"""The carrier: its frequency, its share of the power, and the frequency modulation on it.

The frequency is the slope of the phase, which may start anew after a gap. The share comes from an ideal filter on each
stretch of carrier. The carrier that it is centred on follows no jump of more than a third of the band, or of the whole
band across an off period.
"""

import math

import numpy as np
import scipy

from bench.signals.common.arrays import moving_mean, runs, three_point_peak
from bench.signals.common.constants import TINY, Array
from bench.signals.common.estimates import APART_SIGMAS, median, robust_sigma, widened
from bench.signals.common.filters import block_means
from bench.signals.common.oscillators import phasor, tone
from bench.signals.common.scatter import mean_of, student
from bench.signals.common.spectra import hann
from bench.signals.findings import Estimate, thinned
from bench.signals.homing.baseband import PASSBAND, Baseband
from bench.signals.homing.keying import BRIEF_GAP_S
from bench.signals.homing.pieces import Piece
from bench.signals.homing.waveform import Waveform

NARROW_RATE_HZ = 2000.0
DOMINANT_LINE = 0.4
"""Of a coherent carrier's power. No sideband of a frequency modulation reaches this."""
FRAME_S = 0.02
LOOK_S, DRIFT_LOOKS = 0.1, 21
"""The carrier of the moment is the median of so many looks at the strongest line, each this long."""
JUMP = 1 / 3
"""Of the carrier's band: a larger move from one look to the next is not drift."""
ROUNDING_HZ = 1e-6
PULSE_ERROR_HZ = 0.04
"""The tails of the edges pull the phase at the ends of a pulse."""
NOISE_BAND_ERROR = 0.06
"""Of the noise power: the analyzer's filter may cut off anywhere from 0.4 to 0.5 of the rate."""
CUT_CYCLE_ERROR = 7e-4
"""Of the mean power: a sweep does not hold a whole number of audio cycles."""
SHARE_ERROR, SHARE_SCATTER = 5e-4, 0.01
"""The same error in the share; and the most scatter from window to window that counts as noise."""


class Carrier:
    """The band about the carrier, less its drift. Frequencies are offsets from the baseband's tuning."""

    def __init__(self, baseband: Baseband, band_hz: float) -> None:
        self.baseband, self.band_hz = baseband, band_hz
        audio_rate_hz = baseband.envelope.rate_hz / baseband.audio_block
        size = max(int(audio_rate_hz / max(NARROW_RATE_HZ, 8 * band_hz)), 1)
        self.block, self.rate_hz = size * baseband.audio_block, audio_rate_hz / size
        self.powers = baseband.block_powers(self.block)
        self.phasors = block_means(baseband.audio, size)[: len(self.powers)]
        spans = np.minimum((baseband.envelope.spans + np.array([self.block - 1, 0])) // self.block, len(self.powers))
        self.spans = spans[spans[:, 1] > spans[:, 0]]
        self.on = np.zeros(len(self.powers), dtype=bool)
        for start, stop in self.spans:
            self.on[start:stop] = True
        self.line_hz, self.coherence, drift_hz = self._line()
        self.drift_rad = np.cumsum(drift_hz) * (2 * np.pi / self.rate_hz)
        self.phasors = self.phasors * phasor(-self.drift_rad)

    def _line(self) -> tuple[float, float, Array]:
        """The strongest line: its frequency, its power over a steady carrier's of this envelope, and its slow drift.

        Jumps, chirps and brief wanders are not drift.
        """
        size = round(LOOK_S * self.rate_hz)
        firsts = np.array([first for start, stop in self.spans for first in range(start, stop - size + 1, size)])
        if not len(firsts):
            return 0.0, 0.0, np.zeros(len(self.phasors))
        looks = firsts[:, None] + np.arange(size)
        levels = np.log(np.abs(scipy.fft.fft(self.phasors[looks] * hann(size), 2 * size)) + TINY)
        tops = levels.argmax(axis=1)
        place, level = three_point_peak(*(levels[np.arange(len(tops)), (tops + k) % (2 * size)] for k in (-1, 0, 1)))
        hz = ((tops + size) % (2 * size) - size + place) * self.rate_hz / (2 * size)
        steady = block_means(self.baseband.envelope.volts, self.block)[looks] @ hann(size) * np.sinc(hz / self.rate_hz)
        moves = np.diff(scipy.ndimage.median_filter(hz, min(DRIFT_LOOKS, len(hz) | 1), mode="mirror"))
        moves[np.abs(moves) > self.band_hz * np.minimum(JUMP * np.diff(firsts) / size, 1)] = 0
        drift_hz = np.append(0, np.cumsum(moves))
        drift_hz -= drift_hz.mean()
        throughout = np.interp(np.arange(len(self.phasors)), firsts + size / 2, drift_hz)
        return median(hz - drift_hz), median(np.exp(level) / (steady + TINY)) ** 2, throughout

    def frequency(self, waveform: Waveform) -> tuple[Estimate, float]:
        """The line's frequency, or without a dominant line the mean inside the pulses; and the same less the drift."""
        if self.coherence > DOMINANT_LINE and (line := self._line_frequency()):
            return line
        mean = self._pulse_frequency(waveform)
        return mean, mean.value

    def _line_frequency(self) -> tuple[Estimate, float] | None:
        """The slope of the phase, which may start anew after each gap, jump or wander."""
        size = round(FRAME_S * self.rate_hz)
        frames = block_means(self.phasors * tone(-self.line_hz / self.rate_hz, len(self.phasors)), size)
        on = np.asarray(self.on[: len(frames) * size].reshape(-1, size).all(axis=1))
        steps, sound = np.angle(frames[1:] * frames[:-1].conj()).astype(np.float64), on[1:] & on[:-1]
        if np.count_nonzero(sound) < 4:
            return None
        stray = steps - median(steps[sound])
        sound &= np.abs(stray) <= 5 * robust_sigma(stray[sound]) + 1e-3
        to_hz = self.rate_hz / size / (2 * np.pi)
        centre_hz = self.line_hz + float(steps[sound].mean()) * to_hz
        steps += np.diff(block_means(self.drift_rad, size))
        lines = [np.append(0, np.cumsum(steps[start:stop])) for start, stop in runs(sound)]
        phase = np.concatenate([line - line.mean() for line in lines])
        lever = np.concatenate([np.arange(len(line)) - (len(line) - 1) / 2 for line in lines])
        slope = float(lever @ phase / (lever @ lever))
        freedom = max(len(phase) - len(lines) - 1, 1)
        variance = np.sum((phase - slope * lever) ** 2) / freedom
        # White noise scatters the phase by half the variance of its steps. What is left is phase noise or drift, taken
        # as a random walk, which moves the slope as much as white noise of 1.5 times its variance for each frame.
        walk = max(variance - steps[sound].var(), 0) * 1.5 * max(len(line) for line in lines)
        sigma = math.sqrt((variance + walk) / (lever @ lever)) * student(freedom)
        return Estimate(self.line_hz + slope * to_hz, math.hypot(sigma * to_hz, ROUNDING_HZ)), centre_hz

    def _pulse_frequency(self, waveform: Waveform) -> Estimate:
        envelope, cycles = self.baseband.envelope, waveform.cycles
        assert envelope.phasor_integral is not None
        rises, falls = cycles.edges[:-1:2][cycles.steady], cycles.edges[1::2][cycles.steady]
        reach = np.maximum((falls - rises) / 2 - 3.5 * envelope.spread, (falls - rises) / 8)
        thirds = envelope.phasor_integral.means((rises + falls) / 2 + np.array([[-1], [-1 / 3], [1 / 3], [1]]) * reach)
        turns = np.angle(thirds[2] * thirds[0].conj()) / (2 * np.pi)
        hz, weight = turns * envelope.rate_hz / (4 / 3 * reach), reach**3 / np.sum(reach**3)
        mean_hz = float(weight @ hz)
        # A rounded pulse weights each third towards its middle, which shortens the lever by up to a tenth.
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
        jumps = (cycles.envelope.outline is not None) * cycles.envelope.peak**2 * audio_hz / (4 * np.pi**2 * reach_hz)
        # Edges that look abrupt within the band may still be too slow to put anything beyond it.
        return Estimate(
            beyond * channel.band_limited - noise,
            math.hypot(beyond / math.sqrt(3), jumps, noise * math.hypot(NOISE_BAND_ERROR, waveform.cycles.noise_error)),
        )

    def add_share(self, piece: Piece, hz: float, window_s: float, correction: Estimate) -> Estimate:
        """Add the share of the power near `hz` in the worst window of an on period. Return the mean power while on."""
        size, at = max(round(window_s * self.rate_hz), 1), np.flatnonzero(self.on)
        on_period = np.cumsum(np.diff(at, prepend=0) > BRIEF_GAP_S * self.rate_hz)
        windows = runs(on_period[size - 1 :] == on_period[: max(len(at) - size + 1, 0)])
        if not len(windows):
            piece.unmeasured["homing.carrier_share"] = "the carrier is never on for a whole sweep"
            power = float(self.powers[at].mean()) + correction.value
            return Estimate(power, math.hypot(correction.sigma, SHARE_SCATTER * power))
        tuned = self.phasors * tone(-hz / self.rate_hz, len(self.phasors)) / np.sinc(hz / self.rate_hz)
        near = [_low_passed(tuned[start:stop], self.band_hz / self.rate_hz) for start, stop in self.spans]
        total = np.maximum(moving_mean(self.powers[at], size) + correction.value, TINY)
        share = np.minimum(moving_mean(np.abs(np.concatenate(near)) ** 2, size) / total, 1)
        # A window ends part-way through an audio cycle; a short mean takes out that ripple.
        ripple, firsts = max(round(0.01 * self.rate_hz), 1), np.concatenate([np.arange(*run) for run in windows])
        share = np.concatenate([scipy.ndimage.uniform_filter1d(share[a:b], ripple, mode="mirror") for a, b in windows])
        times_s = self.baseband.envelope.seconds(at[firsts + size // 2] * self.block)
        worst = int(np.argmin(share))
        value = max(float(share[worst]), 0.0)
        chance = min(2 * robust_sigma(share - median(share)), SHARE_SCATTER)  # The worst of many lies 2 sigma out.
        sigma = math.hypot(value * correction.sigma / total[firsts[worst]], chance, SHARE_ERROR)
        piece.values["homing.carrier_share"], piece.curves["share"] = Estimate(value, sigma), thinned(times_s, share)
        if median(share) - value > APART_SIGMAS * sigma:
            piece.notes["homing.carrier_share"] = f"Worst in the sweep about {times_s[worst]:.2f} s."
        return widened(mean_of(total[firsts[::size]], correction.sigma), CUT_CYCLE_ERROR * total[0])


def _low_passed(values: Array, cutoff: float) -> Array:
    """An ideal low-pass. The values are mirrored at their ends, so that the ends spill no power out of the band."""
    padded = np.pad(values, (0, scipy.fft.next_fast_len(len(values), real=True) - len(values)), mode="symmetric")
    terms = scipy.fft.dct(padded)
    terms[math.floor(2 * cutoff * len(padded)) + 1 :] = 0
    return np.asarray(scipy.fft.idct(terms)[: len(values)])
