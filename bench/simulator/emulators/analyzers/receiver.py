"""An analyzer's hardware: its own gain and frequency errors, its noise, and its converter's full scale."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.simulator.emulators.analyzers.setup import HIGHEST_HZ
from bench.simulator.emulators.analyzers.sweeps import USABLE_SHARE, Powers, Sweep
from bench.simulator.emulators.analyzers.traces import detected_mw
from bench.simulator.emulators.device import Wiring
from bench.simulator.emulators.noise import Noise
from bench.simulator.phase_noise import add_phase_noise
from bench.simulator.ports import RfPort
from bench.simulator.switched_ports import SummedPort

_GAIN_ERROR_DB = 0.3
_UNLOCKED_ERROR = 5e-6
_WANDER_PERIODS_S = np.array([7.3, 61.0, 433.0, 2900.0])
_NOISE_BELOW_REFERENCE_DB, _NOISE_FLOOR_DBM_PER_HZ = 120.0, -150.0
_NOISE_PEAKS_DB = 10.0
_HEADROOM_DB = 3.0
_MIXER_DBM = -10.0
_MIXER_OVER_CONVERTER_DB = 7.0
"""The mixer sees every frequency, and is overloaded by this much more than fills the converter."""
_COMPRESSION_DB = 1.0
_NOISE_BANDWIDTH_RBWS = 1.0645
_FAULT_COMPRESSION = 0.25
_INSTANT_S = 1e-3
_COMPRESSED_AT_DB = -6.0
"""From the reference level: where a signal loses the whole of the habit `compression_db`."""
_SPUR_OFFSET_HZ = 18e3
_BUFFER_SAMPLES = 40_000
"""The habit `lost_samples` takes its samples from the start of each stretch of this length."""
_UNSEEN_BELOW_NOISE_DB = 15.0
"""Leakage this far under the noise raises it by 0.14 dB at most, and is not worked out."""
_SKIRTS_HZ, _SETTLING_S = 400e3, 1.0
"""What a record may hold beyond its own band, both sides together, and before or after its own span."""


class _Reference(NamedTuple):
    """A frequency reference."""

    error: float
    """The bound of its fixed fractional error."""
    wander: float
    """RMS, fractional, over seconds to an hour."""
    phase_noise_db: float


_EXTERNAL, _INTERNAL = _Reference(1e-8, 1e-11, -100.0), _Reference(1e-7, 7e-10, -80.0)
_NOISE_SEED = 2**32
"""No beacon has this seed, so the two noises are independent."""


def _mw(level_dbm: float) -> float:
    return math.pow(10, level_dbm / 10)


@dataclass(frozen=True)
class Range:
    """The strongest input that is not clipped, and the noise that goes with it."""

    full_scale_mw: float
    noise_mw_per_hz: float

    @classmethod
    def of_reference(cls, reference_dbm: float) -> "Range":
        noise_dbm_per_hz = max(reference_dbm - _NOISE_BELOW_REFERENCE_DB, _NOISE_FLOOR_DBM_PER_HZ)
        return cls(_mw(reference_dbm + _HEADROOM_DB), _mw(noise_dbm_per_hz))

    @classmethod
    def of_attenuator(cls, attenuation_db: float) -> "Range":
        return cls(_mw(_MIXER_DBM + attenuation_db + _HEADROOM_DB), _mw(_NOISE_FLOOR_DBM_PER_HZ + attenuation_db))


class Receiver:
    def __init__(self, wiring: Wiring) -> None:
        self._rf, self._rng, self._faults = wiring.room.rf, wiring.rng, wiring.faults
        self._summed = self._rf if isinstance(self._rf, SummedPort) else None
        self._gain_db = float(self._rng.uniform(-_GAIN_ERROR_DB, _GAIN_ERROR_DB))
        self._errors = {each: float(self._rng.uniform(-each.error, each.error)) for each in (_EXTERNAL, _INTERNAL)}
        self._habits = wiring.habits
        self._noise, self._captures = Noise(), 0
        self._pace = 1 + wiring.habits.reference_error
        """How much faster than they should the oscillators and the sample clock run."""
        self.external = False
        self.clipped = False
        """Set by a record that was too strong, until someone clears it."""

    def too_strong(self, center_hz: float, bandwidth_hz: float, limits: Range, now_s: float) -> bool:
        if self._has_room(limits):
            return False
        peak_mw = self._rf.peak_mw(center_hz, bandwidth_hz, now_s - _INSTANT_S, _INSTANT_S, 1)[0]
        in_band = bool(peak_mw * _mw(self._gain_db) > limits.full_scale_mw)
        return in_band or self._overloads_mixer(now_s - _INSTANT_S, now_s, limits)

    def rising_edge_s(
        self, center_hz: float, bandwidth_hz: float, level_dbm: float, after_s: float, until_s: float
    ) -> float | None:
        tuned_hz = center_hz * self._pace
        return self._rf.rising_edge_s(tuned_hz, bandwidth_hz, level_dbm - self._gain_db, after_s, until_s)

    def capture_s(self, rate_hz: float, count: int) -> float:
        """How long it takes to deliver so many samples at a stated rate."""
        return self._samples_taken(count) / self._true_rate_hz(rate_hz)

    def noise_reaches(self, level_dbm: float, bandwidth_hz: float, limits: Range) -> bool:
        """Whether a trigger at this level fires on the receiver's own noise."""
        return _mw(level_dbm - _NOISE_PEAKS_DB) < limits.noise_mw_per_hz * bandwidth_hz

    def capture(
        self, center_hz: float, rate_hz: float, start_s: float, count: int, limits: Range, volts: float, droop_db: float
    ) -> NDArray[np.complex64]:
        """I/Q samples, with one milliwatt at the magnitude `volts`, behind a filter with this loss at its edges."""
        end_s = start_s + self.capture_s(rate_hz, count)
        rate_hz = self._true_rate_hz(rate_hz)
        rf = self._input_above(limits.noise_mw_per_hz * rate_hz, center_hz, rate_hz, start_s, end_s)
        samples = rf.iq(center_hz * self._tuning(start_s, end_s), rate_hz, start_s, self._samples_taken(count))
        add_phase_noise(samples, rate_hz, start_s, center_hz, self._reference.phase_noise_db, _NOISE_SEED)
        if self._habits.compression_db:
            samples *= np.sqrt(self._compression(np.abs(samples) ** 2, limits))
        self._add_spur(samples, rate_hz, start_s)
        if self._habits.lost_samples:
            samples = self._without_lost(samples, round(start_s * rate_hz))[:count]
        parts = samples.view(np.float32)
        parts *= np.float32(volts * math.sqrt(self._gain(start_s, end_s, limits)))
        full_scale = volts * math.sqrt(limits.full_scale_mw)
        largest_part = max(float(parts.max()), -float(parts.min()))
        if largest_part and self._faults.overload.touch(start_s, end_s):
            full_scale = min(full_scale, largest_part * math.sqrt(_FAULT_COMPRESSION))
        if largest_part * math.sqrt(2) > full_scale and (magnitudes := np.abs(samples)).max() > full_scale:
            samples *= np.float32(full_scale) / np.maximum(magnitudes, np.float32(full_scale))
            self.clipped = True
        self._captures += 1
        self._noise.add(parts, volts * math.sqrt(limits.noise_mw_per_hz * rate_hz / 2), self._rng, (self._captures,))
        if droop_db:
            edges = np.fft.fftfreq(count) / (USABLE_SHARE / 2)
            samples = np.fft.ifft(np.fft.fft(samples) * 10 ** (-droop_db * edges**2 / 20)).astype(np.complex64)
        return np.complex64(1j) * samples.conj() if self._habits.iq_swapped else samples

    def trace_dbm(self, sweep: Sweep, limits: Range) -> Powers:
        end_s = sweep.start_s + sweep.duration_s
        low_hz = sweep.low_hz * self._tuning(sweep.start_s, end_s)
        noise_mw = limits.noise_mw_per_hz * sweep.rbw_hz * _NOISE_BANDWIDTH_RBWS
        rf = self._input_above(noise_mw, sweep.center_hz, 2 * sweep.reach_hz, sweep.start_s, end_s)
        input_mw = detected_mw(rf, replace(sweep, low_hz=low_hz, step_hz=sweep.step_hz * self._pace))
        power_mw = input_mw * self._compression(input_mw, limits) * self._gain(sweep.start_s, end_s, limits)
        full_scale_mw = limits.full_scale_mw
        if self._faults.overload.touch(sweep.start_s, end_s):
            full_scale_mw = min(full_scale_mw, power_mw.max() * _FAULT_COMPRESSION)
        # The converter comes before the resolution filter, so it is the whole signal that overloads it.
        peak_mw = rf.peak_mw(sweep.center_hz, sweep.width_hz + sweep.rbw_hz, sweep.start_s, sweep.duration_s, 1)
        self.clipped |= bool(max(power_mw.max(), peak_mw[0] * _mw(self._gain_db)) > full_scale_mw)
        return 10 * np.log10(self._with_noise(np.minimum(power_mw, full_scale_mw), noise_mw, sweep))

    def _input_above(self, noise_mw: float, center_hz: float, width_hz: float, start_s: float, end_s: float) -> RfPort:
        """The input for one record, without the beacons of a batch that are lost in its noise."""
        if self._summed is None:
            return self._rf
        floor_mw = noise_mw * _mw(-_UNSEEN_BELOW_NOISE_DB)
        return self._summed.above(
            floor_mw, center_hz, width_hz + _SKIRTS_HZ, start_s - _SETTLING_S, end_s + _SETTLING_S
        )

    def _true_rate_hz(self, stated_hz: float) -> float:
        return stated_hz * (1 + self._habits.iq_rate_error) * self._pace

    def _samples_taken(self, delivered: int) -> int:
        """Enough samples to leave so many after the losses, wherever those fall."""
        lost = round(self._habits.lost_samples)
        return delivered + lost * math.ceil(delivered / (_BUFFER_SAMPLES - lost))

    def _without_lost(self, samples: NDArray[np.complex64], first_number: int) -> NDArray[np.complex64]:
        """The samples that are delivered. They are numbered from time zero, so a short capture may lose none."""
        places = (first_number + np.arange(len(samples))) % _BUFFER_SAMPLES
        return samples[places >= round(self._habits.lost_samples)]

    def _add_spur(self, samples: NDArray[np.complex64], rate_hz: float, start_s: float) -> None:
        """Add the analyzer's own line, if it has one and the capture's band reaches that far."""
        spur_mw = _mw(self._habits.spur_dbm)
        if spur_mw and rate_hz * USABLE_SHARE / 2 >= _SPUR_OFFSET_HZ:
            times_s = start_s + np.arange(len(samples)) / rate_hz
            samples += math.sqrt(spur_mw) * np.exp(2j * np.pi * _SPUR_OFFSET_HZ * times_s)

    def _compression(self, power_mw: Powers, limits: Range) -> Powers:
        """The power gain of a soft limiter that raises no flag. A weak signal's loss in dB goes with its power."""
        compressed_at_mw = limits.full_scale_mw * _mw(_COMPRESSED_AT_DB - _HEADROOM_DB)
        return 1 / (1 + (_mw(self._habits.compression_db) - 1) * power_mw / compressed_at_mw)

    def _has_room(self, limits: Range) -> bool:
        return self._rf.ceiling_mw() * _mw(self._gain_db) <= limits.full_scale_mw

    def _overloads_mixer(self, start_s: float, end_s: float, limits: Range) -> bool:
        if self._has_room(limits):
            return False
        peak_mw = self._rf.peak_mw(HIGHEST_HZ / 2, HIGHEST_HZ, start_s, end_s - start_s, 1)[0]
        return bool(peak_mw * _mw(self._gain_db) > limits.full_scale_mw * _mw(_MIXER_OVER_CONVERTER_DB))

    def _gain(self, start_s: float, end_s: float, limits: Range) -> float:
        """The power gain during a record. A signal at any frequency that overloads the mixer lowers it."""
        if not self._overloads_mixer(start_s, end_s, limits):
            return _mw(self._gain_db)
        self.clipped = True
        return _mw(self._gain_db - _COMPRESSION_DB)

    def _tuning(self, start_s: float, end_s: float) -> float:
        """The true frequency over the one that is set."""
        if self._faults.unlock.touch(start_s, end_s):
            return self._pace + float(self._rng.uniform(-_UNLOCKED_ERROR, _UNLOCKED_ERROR))
        waves = np.sin(2 * np.pi * (start_s + end_s) / 2 / _WANDER_PERIODS_S)
        rms_wander = self._reference.wander + self._habits.reference_wander
        wander = rms_wander * float(waves.sum()) * math.sqrt(2 / len(waves))
        return self._pace + self._errors[self._reference] + wander

    @property
    def _reference(self) -> _Reference:
        return _EXTERNAL if self.external else _INTERNAL

    def _with_noise(self, power_mw: Powers, noise_mw: float, sweep: Sweep) -> Powers:
        """Noise as the detector leaves it, from the number of independent values that each point has seen."""
        looks, count = sweep.dwell_s * sweep.rbw_hz, sweep.points
        if sweep.detector == "sample" or looks <= 1:
            real, imaginary = self._rng.normal(0, math.sqrt(noise_mw / 2), (2, count))
            return np.asarray((np.sqrt(power_mw) + real) ** 2 + imaginary**2)
        if sweep.detector == "mean":
            return power_mw + noise_mw * self._rng.gamma(looks, 1 / looks, count)
        # The largest of n exponential values, by the inverse of its distribution.
        highest_mw = -noise_mw * np.log(-np.expm1(-self._rng.exponential(1 / looks, count)))
        if sweep.detector == "peak":
            return np.asarray((np.sqrt(power_mw) + np.sqrt(highest_mw)) ** 2)
        lowest_mw = self._rng.exponential(noise_mw / looks, count)
        return np.asarray(np.maximum(np.sqrt(power_mw) - np.sqrt(highest_mw), 0) ** 2 + lowest_mw)
