"""Finds and reads the packets on one channel of an I/Q capture."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bench.signals.ais.framing import (
    BIT_RATE_HZ,
    FLAG,
    SHORTEST_FRAME_BITS,
    TRAINING_BITS,
    Frame,
    nrzi_bits,
    read_frame,
    training_length,
)
from bench.signals.ais.gmsk import PER_BIT, likeliest_levels
from bench.signals.common.arrays import centred_mean, interpolated, runs
from bench.signals.common.constants import TINY, Array
from bench.signals.common.oscillators import phasor
from bench.signals.common.power import carrier_and_noise
from bench.signals.vhf.receiver import FilterBank, bit_centres, phase_steps

SEARCH_FILTER_HZ = (11_000.0, 16_000.0)
RETUNE_HZ = 5000.0
BLOCK_BITS = 8
ABOVE_FLOOR = 3.0
BELOW_PEAK = 1e-9
MARGIN_BITS = 16
CLOCK_MEMORY_BITS = 41
CLEAR_SNR = 30.0
CLEAR_EYE = 0.2
CLEAR_TRAINING_BITS = 8
LEAD_BITS = 3


class Span(NamedTuple):
    """Samples of one channel that stand above its noise."""

    start: int
    stop: int
    power_mw: float


class Packet(NamedTuple):
    frame: Frame
    framing_valid: bool
    levels: Array  # ±1 from LEAD_BITS before the training to LEAD_BITS after the end flag; 0 for a bare carrier
    training_s: float
    bit_s: float
    offset_hz: float
    deviation_hz: float
    power_mw: float

    @property
    def bits(self) -> int:
        return len(self.levels) - 2 * LEAD_BITS

    @property
    def end_s(self) -> float:
        return self.training_s + self.bits * self.bit_s


def find_spans(iq: Array) -> list[Span]:
    """Stretches long enough for a packet. Where nothing stands out from the rest, a steady envelope is one stretch."""
    width = BLOCK_BITS * PER_BIT
    power = (np.abs(iq[: len(iq) // width * width]) ** 2).reshape(-1, width).mean(axis=1)
    floor = max(np.sort(power)[len(power) // 20], BELOW_PEAK * power.max(), TINY)
    up = centred_mean((power > ABOVE_FLOOR * floor).astype(np.float32), 3) > 0.5
    margin = MARGIN_BITS * PER_BIT
    spans = [
        Span(max(a * width - margin, 0), b * width + margin, float(power[a:b].mean()))
        for a, b in runs(up).tolist()
        if (b - a) * BLOCK_BITS >= SHORTEST_FRAME_BITS
    ]
    if not spans:
        carrier_mw, noise_mw = carrier_and_noise(iq)
        if carrier_mw > 2 * noise_mw:
            return [Span(0, len(iq), float(carrier_mw))]
    return spans


def read_packets(bank: FilterBank, iq: Array, span: Span, channel_hz: float) -> list[Packet]:
    """The packets in a span, with times from the first of the bank's samples."""
    turn = _turn(iq[span.start : span.stop])
    if abs(off_hz := turn * bank.rate_hz / (2 * np.pi)) > RETUNE_HZ:  # on the filter's slope
        channel_hz += off_hz
        iq = bank.band(channel_hz, *SEARCH_FILTER_HZ)
        turn = _turn(iq[span.start : span.stop])
    iq = iq[span.start : span.stop] / np.float32(math.sqrt(span.power_mw))
    iq = iq * phasor(-turn * np.arange(len(iq)))
    narrow = centred_mean(iq, 3)
    slope = centred_mean(phase_steps(narrow), 3) * PER_BIT
    weight = np.minimum(np.abs(narrow[1:]) ** 2, 1.0)
    middle = _midpoint(slope, weight)
    slope -= middle
    centres = bit_centres(np.minimum(slope**2, 4.0) * weight, PER_BIT, CLOCK_MEMORY_BITS)
    values = interpolated(slope, centres)
    centres += 0.5  # a phase step lies between two samples
    offset_hz = bank.nearest_hz(channel_hz) + (turn + middle / PER_BIT) * bank.rate_hz / (2 * np.pi)
    present = interpolated(np.abs(narrow), centres) > 0.1

    def packets(levels: Array) -> Iterator[Packet]:
        bits = nrzi_bits(levels)
        for flag, frame in _frames(bits, present):
            body = slice(flag, frame.end)
            carrier_mw, noise_mw = carrier_and_noise(iq[round(centres[flag]) : round(centres[frame.end - 1])])
            eye = np.abs(values[body])
            typical = float(np.median(eye))
            trained = training_length(bits, flag)
            clear = carrier_mw > CLEAR_SNR * noise_mw and eye[: -len(FLAG)].min() > CLEAR_EYE * typical
            if frame.fcs_valid or (clear and trained >= CLEAR_TRAINING_BITS):
                period, first = _line(centres[body])
                yield Packet(
                    frame,
                    # The first bit of the training has no level before it to differ from.
                    frame.closed and trained >= TRAINING_BITS - 1,
                    _signed_levels(levels, values / (typical + TINY), flag - TRAINING_BITS, frame.end),
                    (span.start + first - (TRAINING_BITS + 0.5) * period) / bank.rate_hz,
                    period / bank.rate_hz,
                    offset_hz,
                    typical * BIT_RATE_HZ / (2 * np.pi),
                    float(carrier_mw) * span.power_mw,
                )

    if found := list(packets(values > 0)):
        return found
    places = (centres[:, None] + np.arange(PER_BIT) - PER_BIT // 2).ravel()
    centred = interpolated(iq, places) * phasor(-middle / PER_BIT * places)
    return list(packets(likeliest_levels(centred[None])[0]))


def _frames(bits: bytes, present: Array) -> Iterator[tuple[int, Frame]]:
    """Each flag that opens a frame. One that no flag closes ends with the carrier; if the capture does, it is left."""
    flag = bits.find(FLAG)
    while flag >= 0:
        gone = np.flatnonzero(~present[flag:-1] & ~present[flag + 1 :])
        frame = read_frame(bits, flag)
        if frame and not frame.fcs_valid and len(gone):
            frame = read_frame(bits[: flag + gone[0]], flag)
        if frame and frame.end <= len(bits) and (frame.closed or len(gone)):
            yield flag, frame
        flag = bits.find(FLAG, frame.end if frame and frame.fcs_valid else flag + 1)


def _turn(iq: Array) -> float:
    """The mean phase step, in radians a sample."""
    return float(np.angle(np.vdot(iq[:-1], iq[1:])))


def _midpoint(slope: Array, weight: Array) -> float:
    """Halfway between the two frequencies, which the mean is not when one level is the commoner."""
    middle = 0.0
    for _ in range(2):
        high = weight * (slope > middle)
        middle = sum(float(side @ slope) / (float(side.sum()) + TINY) for side in (high, weight - high)) / 2
    return middle


def _line(values: Array) -> tuple[float, float]:
    """The slope and first value of the least-squares line."""
    index = np.arange(len(values)) - (len(values) - 1) / 2
    slope = float(index @ values / (index @ index))
    return slope, float(values.mean() + slope * index[0])


def _signed_levels(levels: Array, values: Array, first: int, stop: int) -> Array:
    index = np.arange(first - LEAD_BITS, stop + LEAD_BITS)
    held = np.clip(index, 0, len(levels) - 1)
    bare = ((index < first) | (index >= stop)) & (np.abs(values[held]) < 0.4)
    return np.where(bare | (index != held), 0.0, np.where(levels[held], 1.0, -1.0))
