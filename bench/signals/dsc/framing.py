"""From bits to calls: ten-bit characters, phasing, the two time-diversity streams and the ending."""

from dataclasses import dataclass
from functools import reduce
from operator import xor
from typing import NamedTuple

import numpy as np

from bench.signals.common.constants import Array

CHARACTER_BITS = 10
DOT_BITS = 20
PHASING = dict.fromkeys(range(0, 12, 2), 125) | {1 + 2 * index: 111 - index for index in range(8)}
"""The phasing symbol at each place on air; DX has the even places and RX the odd."""
FIRST_PLACE = 12
RX_DELAY = 5
DISTRESS = 112
ALERT_EOS_INDEX = 16
END_OF_ALERT = 127
EOS_SYMBOLS = (117, 122, END_OF_ALERT)
EXPANSION_SPECIFIERS = range(100, 107)
LONGEST_CALL_BITS = 1400
SHORTEST_EOS_INDEX = 7
PHASING_MATCH = 0.55
PHASING_CHARACTERS = 3
SURPLUS_DOTS = 18
"""So many further alternating bits before the dots are a longer dot pattern, and not chance."""
WEAK_BIT = 0.25
NO_SYMBOL = -1


class Sequence(NamedTuple):
    """Symbols through EOS and ECC, and what their reception showed."""

    symbols: list[int]
    readable: bool  # every symbol's check bits hold in at least one copy, or in the two combined
    streams_agree: bool
    ending_valid: bool
    places: int

    @property
    def ecc_valid(self) -> bool:
        return self.readable and reduce(xor, self.symbols) == 0


@dataclass(frozen=True)
class Call:
    """A call, and each of its bits from the first of the phasing to the last on air."""

    body: Sequence  # from the second format specifier, the part that the ECC covers
    first_format: int
    expansion: Sequence | None
    streams_agree: bool
    dots_valid: bool
    framing_valid: bool  # from the phasing on
    doubtful: bool  # some bits were so weak that an error may be the reception's
    bits: Array
    centres_s: Array

    @property
    def symbols(self) -> list[int]:
        return [self.first_format, *self.body.symbols]

    @property
    def flawless(self) -> bool:
        return self.streams_agree and self.dots_valid and self.framing_valid

    @property
    def bit_s(self) -> float:
        return float(self.centres_s[-1] - self.centres_s[0]) / (len(self.bits) - 1)

    @property
    def phasing_s(self) -> float:
        return float(self.centres_s[0]) - self.bit_s / 2

    @property
    def end_s(self) -> float:
        return float(self.centres_s[-1]) + self.bit_s / 2


def find_phasing(soft: Array) -> list[int]:
    """The first bit of each phasing sequence among soft bits, which are positive for a one."""
    pattern = np.zeros((max(PHASING) + 1, CHARACTER_BITS), np.float32)
    for place, symbol in PHASING.items():
        check = 7 - symbol.bit_count()
        pattern[place] = [1 if bit == "1" else -1 for bit in f"{symbol:07b}"[::-1] + f"{check:03b}"]
    if len(soft) < pattern.size:
        return []
    match = np.correlate(np.sign(soft), pattern.ravel()) / np.count_nonzero(pattern)
    starts = []
    for start in np.flatnonzero(match > PHASING_MATCH).tolist():
        near = max(start - pattern.size, 0)
        if near + np.argmax(match[near : start + pattern.size]) == start:
            received = _symbols(soft[start : start + pattern.size].reshape(pattern.shape))
            right = [place for place, symbol in PHASING.items() if received[place] == symbol]
            if len(right) >= PHASING_CHARACTERS and any(place % 2 for place in right):
                starts.append(start)
    return starts


def read_call(soft: Array, centres_s: Array, start: int, stop: int) -> Call | None:
    """The call whose phasing begins at bit `start`, or None when it has not ended by bit `stop`."""
    count = (stop - start) // CHARACTER_BITS
    characters = soft[start : start + count * CHARACTER_BITS].reshape(count, CHARACTER_BITS)
    whole = _read_sequence(characters[FIRST_PLACE:], expansion=False)
    if whole is None:
        return None
    places = FIRST_PLACE + whole.places
    expansion = _read_sequence(characters[places:], expansion=True)
    places += expansion.places if expansion else 0
    span = slice(start, start + places * CHARACTER_BITS)
    received, strength = _symbols(characters[:places]), np.abs(soft[span])
    first, *symbols = whole.symbols
    alert_shaped = len(symbols) == ALERT_EOS_INDEX + 1 and symbols[-2] == END_OF_ALERT
    return Call(
        body=whole._replace(symbols=symbols),
        first_format=first,
        expansion=expansion,
        streams_agree=whole.streams_agree and (expansion is None or expansion.streams_agree),
        dots_valid=_dots_valid(soft[:start]),
        framing_valid=all(received[place] == symbol for place, symbol in PHASING.items())
        and first == symbols[0]
        and whole.ending_valid
        and (first != DISTRESS or alert_shaped),
        doubtful=bool(strength.min() < WEAK_BIT * np.median(strength)),
        bits=soft[span] > 0,
        centres_s=centres_s[span].copy(),
    )


def _symbols(characters: Array, *, checked: bool = True) -> Array:
    """Seven bits, least significant first; then their count of zeros, most significant first."""
    bits = characters > 0
    values = bits[:, :7] @ (1 << np.arange(7))
    holds = bits[:, 7:] @ np.array([4, 2, 1]) == 7 - bits[:, :7].sum(axis=1)
    return np.where(holds | (not checked), values, NO_SYMBOL)


def _read_sequence(characters: Array, *, expansion: bool) -> Sequence | None:
    """Join the two streams: a copy whose check bits hold, or the stronger of two such, or else their sum."""
    rx_soft = characters[RX_DELAY::2]
    dx_soft = characters[::2][: len(rx_soft)]
    dx_all, rx, summed = _symbols(characters[::2]), _symbols(rx_soft), _symbols(dx_soft + rx_soft)
    dx = dx_all[: len(rx)]
    rx_better = (dx == NO_SYMBOL) | ((rx != NO_SYMBOL) & (np.abs(rx_soft).sum(axis=1) > np.abs(dx_soft).sum(axis=1)))
    best = np.where(rx_better, rx, dx)
    best = np.where(best == NO_SYMBOL, summed, best)
    if expansion and not (len(best) and dx[0] == rx[0] and best[0] in EXPANSION_SPECIFIERS):
        return None
    eos = _find_eos(best.tolist(), dx_all.tolist(), 1 if expansion else SHORTEST_EOS_INDEX)
    if eos is None:
        return None
    end = eos + 2
    symbols = np.where(best == NO_SYMBOL, _symbols(dx_soft + rx_soft, checked=False), best)[:end].tolist()
    return Sequence(
        symbols,
        readable=bool(np.all(best[:end] != NO_SYMBOL)),
        streams_agree=bool(np.all((dx[:end] == rx[:end]) & (dx[:end] != NO_SYMBOL))),
        ending_valid=symbols[eos] in EOS_SYMBOLS and dx_all[end : end + 2].tolist() == [symbols[eos]] * 2,
        places=2 * (end + 2),
    )


def _find_eos(symbols: list[int], dx: list[int], earliest: int) -> int | None:
    """The first EOS that DX repeats. A distress alert has a fixed length, so it is read even with a wrong ending."""
    found = [index for index in range(earliest, len(symbols) - 1) if symbols[index] in EOS_SYMBOLS]
    repeated = [index for index in found if symbols[index] in dx[index + 2 : index + 4]]
    alert = DISTRESS in symbols[:2] and len(symbols) > ALERT_EOS_INDEX + 1
    if alert and (ALERT_EOS_INDEX in found or not repeated):
        return ALERT_EOS_INDEX
    return next(iter(repeated or found), None)


def _dots_valid(before: Array) -> bool:
    bits = before[-DOT_BITS - SURPLUS_DOTS :] > 0
    changes = bits[1:] != bits[:-1]
    too_long = len(bits) == DOT_BITS + SURPLUS_DOTS and changes.all()
    return len(bits) >= DOT_BITS and bool(changes[1 - DOT_BITS :].all()) and not too_long
