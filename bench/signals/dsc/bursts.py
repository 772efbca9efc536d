"""Finds the calls in a capture and groups them into bursts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.dsc.framing import DOT_BITS, LONGEST_CALL_BITS, Call, find_phasing
from bench.signals.dsc.subcarrier import (
    BIT_RATE_HZ,
    Bits,
    count_phasings,
    demodulate,
    from_inside,
    read_with_care,
)
from bench.signals.findings import UnusableCaptureError
from bench.signals.vhf.receiver import phase_steps
from bench.signals.vhf.recording import Piece, Recording

MOST_MISREAD_BITS = 3
SHORTEST_CALL_S = 0.3
PIECE_S = 12.0
LEAD_S = 0.2
LONGEST_CALL_S = LONGEST_CALL_BITS / BIT_RATE_HZ
BURST_GAP_S = 0.25
MEASURED_CALLS = 20
"""The transmitter is measured on no more of a burst than this, so that an endless one does not fill the memory."""
FIRM_BIT = 0.28
WEAK_SHARE = 0.08


class Heard(NamedTuple):
    """A call, and the bits among which it starts. With no call, the end of the capture has cut one off."""

    time_s: float
    call: Call | None
    bits: Bits
    start: int


@dataclass
class Burst:
    """Calls that follow each other closely, with the changes of tone of those that are measured."""

    calls: list[Call] = field(default_factory=list)
    edges: list[tuple[Array, Array]] = field(default_factory=list)
    inside: bool = False  # its edges were read from the inside of each bit
    cut: bool = False  # the capture begins or ends inside it
    unread: bool = False  # tones before one of its calls could not be read as a call
    ends_unread: bool = False  # nor could tones after its last


def read_bursts(recording: Recording, *, iq: bool) -> Iterator[Burst]:
    recording.require(SHORTEST_CALL_S, "a DSC call")
    burst = Burst()
    for time_s, call, bits, start in _calls(recording, iq=iq):
        if burst.calls and time_s < burst.calls[-1].end_s - SHORTEST_CALL_S:
            continue  # found on both sides of a seam
        gap_s = time_s - burst.calls[-1].end_s if burst.calls else math.inf
        after_unread = gap_s > BURST_GAP_S and _holds_a_call(bits.soft[: max(start - DOT_BITS, 0)][::-1])
        if burst.calls and gap_s > (LONGEST_CALL_S if after_unread else BURST_GAP_S):
            yield burst
            burst = Burst()
        if call is None:
            burst.cut = True
            if not burst.calls and time_s < LONGEST_CALL_S:
                raise UnusableCaptureError("too-short", "the capture ends before the DSC call does")
            continue
        burst.cut |= not burst.calls and time_s < LONGEST_CALL_S and _is_data(bits.soft[: max(start - DOT_BITS, 0)])
        burst.cut |= recording.duration_s - call.end_s < LEAD_S and _is_data(bits.soft[start + len(call.bits) :])
        burst.inside |= bits.inside
        burst.unread |= after_unread
        burst.ends_unread = _holds_a_call(bits.soft[start + len(call.bits) :])
        burst.calls.append(replace(call, doubtful=True) if after_unread else call)
        if len(burst.edges) < MEASURED_CALLS:
            burst.edges.append(bits.edges_s(call))
    if burst.calls:
        yield burst


def _calls(recording: Recording, *, iq: bool) -> Iterator[Heard]:
    """Where the phase jumps at each change of tone, the tone filters mislead the clock: the bits' insides are read."""
    for piece in recording.pieces(PIECE_S, LEAD_S, LONGEST_CALL_S + LEAD_S):
        audio, delay_s = (phase_steps(piece.samples), 0.5 / recording.rate_hz) if iq else (piece.samples, 0.0)
        bits = demodulate(audio, recording.rate_hz, piece.start_s + delay_s)
        starts = find_phasing(bits.soft)
        heard = _read(audio, recording.rate_hz, bits, starts, piece)
        if any(map(_was_misread, heard)) or count_phasings(bits) > len(starts):
            bits = from_inside(audio, recording.rate_hz, bits)
            again = _read(audio, recording.rate_hz, bits, find_phasing(bits.soft), piece)
            if _merit(again) >= _merit(heard):
                heard = again
        yield from heard


def _read(audio: Array, rate_hz: float, bits: Bits, starts: list[int], piece: Piece) -> list[Heard]:
    heard = []
    for start, following in pairwise([*starts, len(bits.soft)]):
        time_s, stop = float(bits.centres_s[start]), min(following, start + LONGEST_CALL_BITS)
        if piece.owns(time_s):
            call = read_with_care(audio, rate_hz, bits, start, stop)
            if call or stop == len(bits.soft):
                heard.append(Heard(time_s, call, bits, start))
    return heard


def _was_misread(heard: Heard) -> bool:
    """Whether a call with no flaw came only from a second reading."""
    if not (heard.call and heard.call.flawless):
        return False
    first = heard.bits.soft[heard.start :][: len(heard.call.bits)] > 0
    return int(np.count_nonzero(first != heard.call.bits[: len(first)])) > MOST_MISREAD_BITS


def _merit(heard: list[Heard]) -> tuple[int, int, int]:
    calls = [each.call for each in heard if each.call]
    return (
        sum(call.body.ecc_valid for call in calls),
        sum(call.flawless for call in calls),
        -sum(map(_was_misread, heard)),
    )


def _is_data(soft: Array) -> bool:
    """Whether the bits between a call and an end of the capture are too firm for noise: part of another call."""
    return len(soft) >= DOT_BITS and int(np.count_nonzero(np.abs(soft) <= FIRM_BIT)) < WEAK_SHARE * len(soft)


def _holds_a_call(soft: Array) -> bool:
    """Whether these bits begin with as many firm ones as the shortest call has."""
    count = round(SHORTEST_CALL_S * BIT_RATE_HZ)
    return len(soft) >= count and _is_data(soft[:count])
