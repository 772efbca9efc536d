"""The digital selective call of a distress alert (ITU-R M.493-14 Annex 1)."""

import operator
from functools import reduce

from bench.simulator.beacon.coding import Position, field, nearest

DOTS = "01" * 10
DX_PHASING, RX_PHASING = (125,) * 6, tuple(range(111, 103, -1))
END_OF_SEQUENCE = 127
NO_POSITION, NO_TIME = "9" * 10, "8" * 4


def alert(kind: int, mmsi: str, nature: int, position: str, time: str, subsequent: int) -> list[int]:
    """From the two format specifiers through the error-check character."""
    content = [kind, *_pairs(mmsi + "0"), nature, *_pairs(position + time), subsequent, END_OF_SEQUENCE]
    return [kind, *content, reduce(operator.xor, content)]


def interleaved(call: list[int]) -> list[int]:
    """The DX and RX streams as they go on air, phasing included."""
    dx, rx = [*DX_PHASING, *call, call[-2], call[-2]], [*RX_PHASING, *call]
    return [symbol for pair in zip(dx, rx, strict=True) for symbol in pair]


def sequence_bits(symbols: list[int]) -> str:
    """The dots, then of each symbol seven bits, lowest first, and the count of their zeros."""
    return DOTS + "".join(field(symbol, 7)[::-1] + field(7 - symbol.bit_count(), 3) for symbol in symbols)


def position_digits(position: Position) -> str:
    latitude, longitude = (divmod(nearest(abs(angle_deg) * 60), 60) for angle_deg in position)
    quadrant = 2 * (position[0] < 0) + (position[1] < 0)
    return f"{quadrant}{latitude[0]:02}{latitude[1]:02}{longitude[0]:03}{longitude[1]:02}"


def _pairs(digits: str) -> list[int]:
    return [int(digits[first : first + 2]) for first in range(0, len(digits), 2)]
