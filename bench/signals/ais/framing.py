"""From line levels to frames: NRZI, flags, bit stuffing and the frame check sequence."""

import binascii
from typing import NamedTuple

import numpy as np

from bench.signals.common.constants import Array

BIT_RATE_HZ = 9600.0
TRAINING_BITS = 24
FLAG = b"01111110"
FCS_BITS = 16
SHORTEST_FRAME_BITS = 40 + FCS_BITS
SLOT_BITS = 256
LONGEST_PACKET_BITS = 5 * SLOT_BITS
GOOD_RESIDUE = 0x1D0F
"""What the CRC register holds after data and a right FCS, both taken in the order of transmission."""


class Frame(NamedTuple):
    data: bytes
    fcs_valid: bool
    closed: bool  # by a flag, after whole bytes
    end: int  # the bit after the closing flag


def nrzi_bits(levels: Array) -> bytes:
    """The bits as text of 0 and 1, one for each level: 1 keeps the level before it. The first is taken as 0."""
    text = np.full(len(levels), ord("0"), np.uint8)
    text[1:] += levels[1:] == levels[:-1]
    return text.tobytes()


def read_frame(bits: bytes, flag: int) -> Frame | None:
    """What follows the opening flag at bit `flag`, up to the next six ones; None when it is too short for a message."""
    start = flag + len(FLAG)
    ones = bits.find(FLAG[1:-1], start)
    stop = ones - 1 if ones >= 0 else len(bits) - len(FLAG)
    body = bits[start : max(stop, start)].replace(b"111110", b"11111")
    if len(body) < SHORTEST_FRAME_BITS:
        return None
    whole = len(body) % 8 == 0
    sent = np.frombuffer(body, np.uint8)[: len(body) // 8 * 8] & 1
    fcs_valid = whole and binascii.crc_hqx(np.packbits(sent).tobytes(), 0xFFFF) == GOOD_RESIDUE
    data = np.packbits(sent[:-FCS_BITS], bitorder="little").tobytes()
    return Frame(data, fcs_valid, whole and bits.startswith(FLAG, stop), stop + len(FLAG))


def training_length(bits: bytes, flag: int) -> int:
    """How many alternating bits, up to the length of the training sequence, lead to a flag."""
    count = min(flag, 1)
    while count < min(flag, TRAINING_BITS) and bits[flag - count - 1] != bits[flag - count]:
        count += 1
    return count
