"""The frame and the spreading codes of C/S T.018, 2.2.3 and 2.2.7."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

CHIP_RATE_HZ = 38_400.0
SYMBOL_CHIPS = 256
SYMBOLS = 150
PREAMBLE_SYMBOLS = 25
CHIPS = SYMBOLS * SYMBOL_CHIPS

REGISTERS = {"normal": (0x000001, 0x1AC1FC), "self_test": (0x52C9F0, 0x3CE928)}
"""The generator's first state for I and for Q, register 0 being the lowest bit."""
_STAGES, _TAP = 23, 18


def code_bits(register: int) -> NDArray[np.uint8]:
    """One burst's worth of the sequence of x²³ + x¹⁸ + 1."""
    bits = [register >> stage & 1 for stage in range(_STAGES)]
    for chip in range(CHIPS - _STAGES):
        bits.append(bits[chip] ^ bits[chip + _TAP])
    return np.array(bits, dtype=np.uint8)


@cache
def code_levels(mode: str) -> NDArray[np.float32]:
    """The I and Q codes as levels, logic 0 being +1, indexed by channel, symbol and chip."""
    bits = np.stack([code_bits(register) for register in REGISTERS[mode]])
    levels = (1 - 2 * bits.astype(np.float32)).reshape(2, SYMBOLS, SYMBOL_CHIPS)
    levels.flags.writeable = False
    return levels
