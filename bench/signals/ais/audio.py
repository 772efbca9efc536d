"""Packets in a discriminator's audio: found by their preamble, read by slicers and then by sequence detection."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bench.signals.ais import content
from bench.signals.ais.framing import (
    BIT_RATE_HZ,
    FLAG,
    LONGEST_PACKET_BITS,
    SLOT_BITS,
    TRAINING_BITS,
    Frame,
    nrzi_bits,
    read_frame,
)
from bench.signals.ais.gmsk import PER_BIT, Waveform, likeliest_levels
from bench.signals.common.arrays import interpolated, three_point_peak
from bench.signals.common.constants import TINY, Array
from bench.signals.common.oscillators import phasor
from bench.signals.findings import Findings, Samples, UnusableCaptureError
from bench.signals.vhf.receiver import FilterBank
from bench.signals.vhf.recording import Recording

PIECE_S = 20.0
LONGEST_PACKET_S = LONGEST_PACKET_BITS / BIT_RATE_HZ
SHORTEST_PACKET_S = 0.01
DATA_FILTER_HZ = (3000.0, 8000.0)
SKIPPED_BITS = 4
"""Of the training sequence: a transmitter and a receiver are still settling."""
PREAMBLE_BITS = TRAINING_BITS + len(FLAG)
PREAMBLE_MATCH = 0.75
FLAG_ONES = slice(-7, -2)
FLAG_MATCH = 0.5
ECHO_BITS = 16
ECHO_MARGIN = 0.05
BLOCK = 1 << 13
SLICERS = ((0.0, 0.0), (-0.15, 0.15), (0.15, 0.15))
"""Sampling time in bits from the centre, and the share of each neighbouring bit that is taken off."""
DETECTOR_SCALES = (1.0, 0.85, 1.15)
"""Trials on the deviation that the preamble showed."""
DETECTED_BITS = 2 * SLOT_BITS
BATCH = 300


class Preambles(NamedTuple):
    """Where each training sequence starts, in samples, and the audio's offset and scale there (radians a bit)."""

    start: Array
    offset: Array
    scale: Array

    def only(self, wanted: Array | slice) -> "Preambles":
        return Preambles(*(column[wanted] for column in self))

    def batches(self) -> Iterator["Preambles"]:
        return (self.only(slice(first, first + BATCH)) for first in range(0, len(self.start), BATCH))


def analyze_audio(samples: Samples, rate_hz: float) -> list[Findings]:
    """One Findings for each frame whose FCS holds, in audio of either polarity."""
    recording = Recording(samples, rate_hz, iq=False, least_hz=16_000.0, enough_hz=48_000.0)
    recording.require(SHORTEST_PACKET_S, "an AIS packet")
    results, end_s = [], -1.0
    for piece in recording.pieces(PIECE_S, 0.02, LONGEST_PACKET_S):
        centred = piece.samples - piece.samples.mean()
        bank = FilterBank(centred, recording.rate_hz, PER_BIT * BIT_RATE_HZ)
        for start, frame in sorted(_frames(bank, centred, recording.rate_hz)):
            time_s = piece.start_s + start / bank.rate_hz
            # Packets do not overlap, so one that starts inside the last is the same packet, found again.
            if time_s > end_s and piece.owns(time_s):
                results.append(content.findings(frame, time_s, None))
                end_s = time_s + (frame.end - PREAMBLE_BITS) / BIT_RATE_HZ
    if not results:
        raise UnusableCaptureError("no-signal", "the audio holds no AIS packet with a valid frame check sequence")
    return results


def _frames(bank: FilterBank, raw: Array, rate_hz: float) -> list[tuple[float, Frame]]:
    """Each way of reading gets only the preambles that the cheaper ones before it left."""
    audio = bank.lowpass(*DATA_FILTER_HZ)
    left = _find_preambles(audio)
    frames: list[tuple[float, Frame]] = []
    for delay_bits, neighbours in SLICERS:
        for batch in left.batches():
            frames += _checked(batch, _sliced(audio, batch, delay_bits, neighbours))
        left = _outside(left, frames)
    if len(left.start):
        summed = np.cumsum(raw, dtype=np.float64)
        trials = left.only(np.repeat(np.arange(len(left.start)), len(DETECTOR_SCALES)))
        trials = trials._replace(scale=trials.scale * np.resize(DETECTOR_SCALES, len(trials.scale)))
        for batch in trials.batches():
            frames += _checked(batch, _detected(summed, rate_hz / bank.rate_hz, batch))
    return frames


@cache
def _templates() -> Array:
    """The phase slope at the centres of the preamble's bits, for both phases of the training sequence."""
    rows = []
    for training in (b"01", b"10"):
        bits = np.frombuffer(training * (TRAINING_BITS // 2) + FLAG, np.uint8) & 1
        rows.append(Waveform(np.cumprod(2.0 * bits - 1)).slope(np.arange(SKIPPED_BITS, PREAMBLE_BITS) + 0.5))
    return np.array(rows, np.float32)


def _find_preambles(audio: Array) -> Preambles:
    """Peaks of the correlation coefficient with a preamble, which neither level nor offset nor polarity changes."""
    found = [
        _preambles_in(audio[first : first + BLOCK + (PREAMBLE_BITS + 1) * PER_BIT], first)
        for first in range(0, len(audio), BLOCK)
    ]
    match, *columns = np.concatenate(found, axis=1)
    preambles = Preambles(*columns)

    # The training sequence repeats itself, so a true match has weaker ones a few bits to either side.
    order = np.argsort(preambles.start)
    preambles, match = preambles.only(order), match[order]
    lows, highs = (np.searchsorted(preambles.start, preambles.start + side * ECHO_BITS * PER_BIT) for side in (-1, 1))
    best = [own >= match[low:high].max() - ECHO_MARGIN for own, low, high in zip(match, lows, highs, strict=True)]
    return preambles.only(np.array(best, bool))


def _preambles_in(audio: Array, first: int) -> Array:
    templates = _templates()
    taps = templates.shape[1]
    count = len(audio) - (taps - 1) * PER_BIT
    if count < 3:
        return np.empty((4, 0))
    shapes = templates - templates.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(shapes, axis=1)
    shifted = sliding_window_view(audio, count)[::PER_BIT].copy()
    sums = np.vstack([shapes / norms[:, None], np.full(taps, 1 / taps, np.float32)]) @ shifted
    energy = np.einsum("ij,ij->j", shifted, shifted)
    spread = np.maximum(energy - taps * sums[2] ** 2, 1e-4 * energy) + TINY
    kind, place = np.divmod(np.flatnonzero(sums[:2, 1:-1] ** 2 > PREAMBLE_MATCH**2 * spread[1:-1]), count - 2)
    place += 1
    before, at, after = (np.abs(sums[kind, place + step]) / np.sqrt(spread[place + step]) for step in (-1, 0, 1))
    peak = (at > before) & (at >= after)
    kind, place, before, at, after = (column[peak] for column in (kind, place, before, at, after))
    fraction = three_point_peak(before, at, after)[0]
    scale = sums[kind, place] / norms[kind]
    offset = sums[2, place] - scale * templates.mean(axis=1)[kind]
    found = np.array([at, first + place + fraction - (SKIPPED_BITS + 0.5) * PER_BIT, offset, scale])

    # A steady 2400 Hz tone matches the training sequence alone well enough, so the flag must show by itself.
    flag = (shifted[FLAG_ONES][:, place].mean(axis=0) - offset) / scale / templates[kind, FLAG_ONES].mean(axis=1)
    return found[:, flag > FLAG_MATCH]


def _sliced(audio: Array, preambles: Preambles, delay_bits: float, neighbours: float) -> Array:
    """Levels against a threshold that starts at the preamble's offset and is then centred between the two clusters."""
    places = (np.arange(LONGEST_PACKET_BITS) + 0.5 + delay_bits) * PER_BIT
    values = interpolated(audio, preambles.start[:, None] + places) - preambles.offset[:, None].astype(np.float32)
    values[:, 1:-1] -= neighbours * (values[:, :-2] + values[:, 2:])
    levels: Array = values > _midpoint(values[:, SKIPPED_BITS : SLOT_BITS // 2 + PREAMBLE_BITS])
    return levels


def _midpoint(values: Array) -> Array:
    high = values > 0
    means = [(values * side).sum(axis=1) / np.maximum(side.sum(axis=1), 1) for side in (high, ~high)]
    middle: Array = (means[0] + means[1])[:, None] / 2
    return middle


def _detected(summed: Array, step: float, preambles: Preambles) -> Array:
    """Levels by sequence detection on the carrier, rebuilt by integrating the audio.

    A discriminator's clicks are whole turns of phase, which vanish from the rebuilt carrier.
    """
    places = np.arange(DETECTED_BITS * PER_BIT) + 0.5
    integral = interpolated(summed, (preambles.start[:, None] + places) * step - 0.5) / step
    phase = (integral - integral[:, :1] - preambles.offset[:, None] * places) / (preambles.scale[:, None] * PER_BIT)
    return likeliest_levels(phasor(phase))


def _checked(preambles: Preambles, levels: Array) -> list[tuple[float, Frame]]:
    frames = []
    for start, row in zip(preambles.start.tolist(), levels, strict=True):
        bits = nrzi_bits(row)
        flag = bits.find(FLAG, TRAINING_BITS - 1, PREAMBLE_BITS + 1)
        frame = read_frame(bits, flag if flag >= 0 else TRAINING_BITS)
        if frame and frame.fcs_valid and frame.closed:
            frames.append((start + (flag - TRAINING_BITS if flag >= 0 else 0) * PER_BIT, frame))
    return frames


def _outside(preambles: Preambles, frames: list[tuple[float, Frame]]) -> Preambles:
    """The preambles that are no part of a packet already read."""
    starts = np.array([start for start, _ in frames]) - PREAMBLE_BITS * PER_BIT
    ends = np.array([start + (frame.end - PREAMBLE_BITS) * PER_BIT for start, frame in frames])
    inside = np.searchsorted(np.sort(starts), preambles.start) > np.searchsorted(np.sort(ends), preambles.start)
    return preambles.only(~inside)
