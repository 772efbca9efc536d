"""Despreading, as a least-squares fit of the burst with the beacon's own chip shape.

A plain correlator reads the other channel's code and the neighbouring chips as noise, at about −25 dB a symbol,
which would swamp the chip rate's variation over the preamble. Fitting both channels together removes that.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from bench.signals.common.oscillators import phasor
from bench.signals.second_generation.acquisition import PHASE_WINDOW, Lock, find_carrier
from bench.signals.second_generation.baseband import CHIP_SAMPLES, NOISE_BANDWIDTH_HZ, Baseband, filter_gain
from bench.signals.second_generation.codes import CHIP_RATE_HZ, SYMBOL_CHIPS, code_levels
from bench.signals.second_generation.tracks import Floats, Track

REACH_CHIPS = 6  # of a filtered chip, on each side
_TAPS = 2 * REACH_CHIPS + 1
_PULSE_BINS = 128
_Q_LAGS = range(-2, 5)  # in half chips
_TIMING_WINDOW = 25
_SETTLED_CHIPS = 0.02  # the fit is linear in timing, and good to a few parts in ten thousand this close
_MOST_PASSES = 4

Pulses = NDArray[np.complex128]
"""The filtered chip of I and of Q, at two samples a chip."""


@dataclass(frozen=True)
class Symbols:
    """What the fit finds for each of a run of symbols."""

    numbers: NDArray[np.intp]
    """Their places among the burst's 150."""
    weights: Floats
    """The share of each that was sent at full power."""
    signs: Floats
    """By channel and symbol; either channel may be inverted as a whole."""
    gains: Floats
    """By channel and symbol, relative to `pulses`."""
    positions: Floats
    phases_rad: Floats
    pulses: Pulses
    residual_per_hz: float
    """The density of what the fit leaves, in the baseband's units of power."""

    @cached_property
    def timing(self) -> Track:
        return Track.through(self.positions, _TIMING_WINDOW)

    @cached_property
    def carrier(self) -> Track:
        return Track.through(self.phases_rad, PHASE_WINDOW)

    @cached_property
    def powers(self) -> Floats:
        """Of each channel, behind the measuring filter."""
        powers: Floats = (np.abs(self.pulses) ** 2).sum(axis=1) / 2
        return powers

    @cached_property
    def _passed(self) -> float:
        chip_rates, spectra = pulse_spectra(self.pulses)
        return float(np.average(filter_gain(chip_rates) ** 2, weights=(np.abs(spectra) ** 2).sum(axis=0)))

    def gain_variances(self, noise_per_hz: float) -> Floats:
        """What white noise adds to the gain of a whole symbol, for each channel."""
        variances: Floats = noise_per_hz * CHIP_RATE_HZ * self._passed / (2 * SYMBOL_CHIPS * self.powers)
        return variances


def pulse_spectra(pulses: Pulses) -> tuple[Floats, Pulses]:
    """Frequencies in chip rates, and each pulse's spectrum, in the transform's order."""
    return np.fft.fftfreq(_PULSE_BINS, 0.5).astype(np.float64), np.fft.fft(pulses, _PULSE_BINS)


def demodulate(baseband: Baseband, lock: Lock, numbers: NDArray[np.intp], steady: tuple[float, float]) -> Symbols:
    """Fit the symbols `numbers`, using the chips between the baseband positions `steady`."""
    code = code_levels(lock.mode)[:, numbers]
    timing = Track.through(lock.middles[numbers], _TIMING_WINDOW)
    carrier = find_carrier(baseband, timing, code[0])
    for _ in range(_MOST_PASSES):
        symbols = _fit(baseband, code, numbers, timing, carrier, steady)
        refined = symbols.timing
        if np.ptp(refined.middles - timing.middles) < 2 * _SETTLED_CHIPS * CHIP_SAMPLES:
            break
        timing, carrier = refined, symbols.carrier
    return symbols


def _fit(
    baseband: Baseband,
    code: NDArray[np.float32],
    numbers: NDArray[np.intp],
    timing: Track,
    carrier: Track,
    steady: tuple[float, float],
) -> Symbols:
    positions = timing.dense()
    received = baseband.half_chips(positions) * phasor(-carrier.dense(2)).reshape(*positions.shape, 2)
    used = (steady[0] < positions) & (positions < steady[1])
    used[0, :REACH_CHIPS] = used[-1, -REACH_CHIPS:] = False
    received[~used] = 0
    signs = _signs(received, code)
    gram, cross, energy = _moments(code * signs[..., None].astype(np.float32), received, used)

    taps = np.linalg.solve(gram.sum(axis=0), cross.sum(axis=0))
    pulses = taps.reshape(2, -1)
    changes = _changes(pulses)
    normal = np.tensordot(gram, np.einsum("rtk,quk->turq", changes.conj(), changes).real)
    right = np.tensordot(cross, changes.conj(), ((1, 2), (1, 2))).real
    ridge = 1e-12 * np.eye(len(changes))  # a dead channel has no gain to find
    solution = np.linalg.solve(normal + ridge, right[..., None])[..., 0]
    residual = max(energy - float(np.sum(solution * right)), 1e-8 * energy) / (2 * used.sum())

    gains, (quadrature, lateness) = solution.T[:2], solution.T[2:]
    powers = (np.abs(pulses) ** 2).sum(axis=1)
    in_phase = np.maximum(powers @ gains / powers.sum(), 0.1)
    turn_rad = np.arctan2(quadrature, in_phase)
    return Symbols(
        numbers=numbers,
        weights=used.mean(axis=1),
        signs=signs,
        gains=gains / np.cos(turn_rad),
        positions=timing.middles - CHIP_SAMPLES * np.clip(lateness / in_phase, -1, 1),
        phases_rad=carrier.middles + turn_rad,
        pulses=pulses,
        residual_per_hz=residual / NOISE_BANDWIDTH_HZ,
    )


def _signs(received: NDArray[np.complex64], code: NDArray[np.float32]) -> Floats:
    """The sign of each symbol; Q is read at whichever delay despreads it best."""
    on_i = np.einsum("sc,sc->s", received[..., 0].real, code[0])
    rail = np.pad(received.imag.ravel(), (-_Q_LAGS[0], _Q_LAGS[-1]))
    delayed = (rail[start::2][: code[1].size].reshape(code[1].shape) for start in range(len(_Q_LAGS)))
    on_q = max((np.einsum("sc,sc->s", chips, code[1]) for chips in delayed), key=lambda sums: np.abs(sums).sum())
    return np.where(np.stack([on_i, on_q]) < 0, -1.0, 1.0)


def _moments(
    chips: NDArray[np.float32], received: NDArray[np.complex64], used: NDArray[np.bool_]
) -> tuple[Floats, Pulses, float]:
    """For each symbol, the sums of products of neighbouring chips with each other and with the signal; its energy."""
    padded = np.pad(chips.reshape(2, -1), ((0, 0), (REACH_CHIPS, REACH_CHIPS)))
    neighbours = sliding_window_view(padded, used.size, axis=1)[:, ::-1].reshape(2 * _TAPS, *used.shape)
    partial = ~used.all(axis=1)
    neighbours[:, partial] *= used[partial]
    by_symbol = neighbours.transpose(1, 0, 2)
    parts = received.view(np.float32)
    gram = by_symbol @ by_symbol.transpose(0, 2, 1)
    cross = (by_symbol @ parts).astype(np.float64).view(np.complex128)
    return gram.astype(np.float64), cross, float(np.square(parts).sum(dtype=np.float64))


def _changes(pulses: Pulses) -> NDArray[Any]:
    """How the taps change with I's gain, Q's gain, the phase, and sampling a chip later."""
    chip_rates, spectra = pulse_spectra(pulses)
    slopes = np.fft.ifft(2j * np.pi * chip_rates * spectra)[:, : pulses.shape[1]]
    return np.stack([pulses * [[1], [0]], pulses * [[0], [1]], 1j * pulses, slopes]).reshape(4, 2 * _TAPS, 2)
