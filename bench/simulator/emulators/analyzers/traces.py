"""What a swept receiver's detector sees, before noise, at a bounded cost.

Each point sees its own share of the span during its own share of the time. The sweep is cut into pieces, and the filter
is run over samples of those that have a transmitter on near them. Where that would take too many samples, a wide filter
is drawn from the carriers' peak powers, since it passes their modulation whole. A narrow one takes a glimpse at each
point, and falls back on peak powers too where even that is out of reach.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bench.simulator.emulators.analyzers.carriers import Carrier, find_carriers
from bench.simulator.emulators.analyzers.sweeps import (
    COUPLING,
    LOOKS_PER_RBW,
    USABLE_SHARE,
    Band,
    Powers,
    Sweep,
    filtered_mw,
    settling_s,
)
from bench.simulator.ports import RfPort

_FARTHEST_SKIRT_HZ = 200e3
_PULSE_SIDEBANDS_HZ = 60e3
_PULSE_RATES_HZ = (20e3, 100e3)
_PULSE_OVERSAMPLING = 25
_RATE_STEP_HZ = 100e3
_CARRIER_RESOLUTION_HZ = 150.0
_WIDE_RBW_HZ = 9e3
_SAMPLES_BEFORE_PEAKS, _SAMPLES_BEFORE_GLIMPSES, _MOST_SAMPLES = 300_000, 1_500_000, 15_000_000
_SAMPLES_PER_CALL = 3000  # What one call for samples costs, in samples.
_SAMPLES_PER_PIECE = 100_000


class _Piece(NamedTuple):
    first: int
    sweep: Sweep
    carrier: Carrier
    """The strongest of those nearest."""

    @property
    def gap_hz(self) -> float:
        return abs(self.carrier.frequency_hz - self.sweep.center_hz) - self.sweep.reach_hz

    @property
    def own_band(self) -> Band:
        return self.sweep.band(self.sweep.center_hz)

    def samples(self, band: Band) -> float:
        return (self.sweep.duration_s + 2 * settling_s(self.sweep.rbw_hz)) * band.rate_hz


def detected_mw(rf: RfPort, sweep: Sweep) -> Powers:
    looks_per_point = sweep.dwell_s * sweep.rbw_hz * LOOKS_PER_RBW
    if looks_per_point < 0.5 and sweep.points > 1:
        return _interpolated(rf, sweep, min(math.ceil(sweep.points * looks_per_point * 1.5), sweep.points - 1))
    reach_hz, margin_s = sweep.reach_hz + _FARTHEST_SKIRT_HZ, settling_s(sweep.rbw_hz)
    band_hz = (sweep.center_hz - reach_hz, sweep.center_hz + reach_hz)
    span_s = (sweep.start_s - margin_s, sweep.duration_s + 2 * margin_s)
    carriers = find_carriers(rf, *band_hz, *span_s, _CARRIER_RESOLUTION_HZ)
    pieces = _pieces(sweep, carriers, _points_per_piece(sweep))
    peaks_will_do = sweep.rbw_hz >= _WIDE_RBW_HZ and sweep.detector == "peak"
    budget = _SAMPLES_BEFORE_PEAKS if peaks_will_do else _SAMPLES_BEFORE_GLIMPSES
    if sum(piece.samples(piece.own_band) for piece in pieces) <= budget:
        return _sampled(rf, sweep, pieces)
    if peaks_will_do:
        return _from_peaks(rf, sweep, carriers)
    cells = _pieces(sweep, carriers, 1)
    glimpses = [_glimpse(cell, budget / len(cells)) for cell in cells]
    costs = [glimpse.samples(glimpse.own_band) for glimpse in glimpses]
    if sum(costs) > _MOST_SAMPLES or max(costs, default=0) > 2 * budget:
        return _from_peaks(rf, sweep, carriers)
    power_mw = np.zeros(sweep.points)
    for glimpse in glimpses:
        power_mw[glimpse.first] = filtered_mw(rf, glimpse.sweep, glimpse.own_band)[0]
    return power_mw


def _interpolated(rf: RfPort, sweep: Sweep, points: int) -> Powers:
    """A sweep whose points come faster than the filter's output can change, drawn through fewer."""
    ratio = sweep.points / points
    coarse = replace(sweep, step_hz=sweep.step_hz * ratio, dwell_s=sweep.dwell_s * ratio, points=points)
    amplitudes = np.sqrt(detected_mw(rf, coarse))
    return np.asarray(np.interp(np.arange(sweep.points) + 0.5, (np.arange(points) + 0.5) * ratio, amplitudes) ** 2)


def _points_per_piece(sweep: Sweep) -> int:
    """Narrow pieces need few samples and many calls: the size at which the two costs balance, if memory allows."""
    balanced = math.sqrt(sweep.duration_s * sweep.width_hz / USABLE_SHARE / _SAMPLES_PER_CALL)
    rate_hz = max(sweep.part(0, 1).band(sweep.low_hz).rate_hz, _pulse_rate_hz(sweep))
    return math.ceil(sweep.points / max(balanced, sweep.duration_s * rate_hz / _SAMPLES_PER_PIECE, 1))


def _pieces(sweep: Sweep, carriers: list[Carrier], size: int) -> list[_Piece]:
    """The pieces of `size` points that have a transmitter near them in frequency and in time."""
    pieces, margin_s = [], settling_s(sweep.rbw_hz)
    for first in range(0, sweep.points if carriers else 0, size):
        part = sweep.part(first, size)
        span_s = (part.start_s - margin_s, part.start_s + part.duration_s + margin_s)
        candidates = (_Piece(first, part, carrier) for carrier in carriers)
        ranked = [
            (piece.gap_hz <= _PULSE_SIDEBANDS_HZ, power_mw, piece)
            for piece in candidates
            if piece.gap_hz <= _FARTHEST_SKIRT_HZ and (power_mw := piece.carrier.strongest(*span_s)[0])
        ]
        if ranked:
            pieces.append(max(ranked, key=lambda entry: entry[:2])[2])
    return pieces


def _pulse_rate_hz(sweep: Sweep) -> float:
    """A rate at which the edges of pulse modulation keep the sidebands that this sweep can see."""
    return min(max(_PULSE_OVERSAMPLING * sweep.reach_hz, _PULSE_RATES_HZ[0]), _PULSE_RATES_HZ[1])


def _sampled(rf: RfPort, sweep: Sweep, pieces: list[_Piece]) -> Powers:
    """A pulsed carrier's sidebands come only with the carrier itself, so the pieces near one are sampled around it."""
    power_mw, budget = np.zeros(sweep.points), float(_MOST_SAMPLES)
    for piece in sorted(pieces, key=lambda piece: piece.gap_hz):
        center_hz, rate_hz = piece.sweep.band(piece.carrier.frequency_hz)
        if rate_hz > _pulse_rate_hz(sweep):
            rate_hz = math.ceil(rate_hz / _RATE_STEP_HZ) * _RATE_STEP_HZ
        band = Band(center_hz, max(rate_hz, _pulse_rate_hz(sweep)))
        budget -= piece.samples(band)
        if piece.gap_hz > _PULSE_SIDEBANDS_HZ or budget < 0:
            band = piece.own_band
        power_mw[piece.first : piece.first + piece.sweep.points] = filtered_mw(rf, piece.sweep, band)
    return power_mw


def _from_peaks(rf: RfPort, sweep: Sweep, carriers: list[Carrier]) -> Powers:
    power_mw = np.zeros(sweep.points)
    for carrier in carriers:
        peaks_mw = rf.peak_mw(
            carrier.frequency_hz, 2 * _CARRIER_RESOLUTION_HZ, sweep.start_s, sweep.dwell_s, sweep.points
        )
        power_mw = np.maximum(power_mw, peaks_mw * sweep.response(carrier.frequency_hz))
    return power_mw


def _glimpse(piece: _Piece, samples: float) -> _Piece:
    """A short part of one point's dwell: the middle, or for the peak detector the strongest moment."""
    cell = piece.sweep
    middle_s, end_s = cell.start_s + cell.dwell_s / 2, cell.start_s + cell.dwell_s
    if cell.detector == "sample":
        window_s = 1 / (LOOKS_PER_RBW * cell.rbw_hz)
        cell = replace(cell, low_hz=cell.center_hz, step_hz=0.0)
    else:
        window_s = max(samples / piece.own_band.rate_hz, COUPLING * cell.step_hz / cell.rbw_hz**2)
    if cell.detector == "peak":
        _, middle_s = piece.carrier.strongest(cell.start_s, end_s)
    window_s = min(window_s, cell.dwell_s)
    start_s = min(max(middle_s - window_s / 2, cell.start_s), end_s - window_s)
    return piece._replace(sweep=replace(cell, start_s=start_s, dwell_s=window_s))
