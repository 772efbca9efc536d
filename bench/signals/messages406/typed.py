"""Messages and Hex IDs as people type and paste them."""

import re

from bench.signals.messages406 import first, second
from bench.signals.messages406.bits import Bits, Fields

_PREFIXES_AND_SEPARATORS = re.compile(r"\b0[xX]|[\s:_\-\u2010-\u2015]")


def decode(text: str) -> Fields:
    """The fields of a message or Hex ID of either generation, told apart by its length."""
    digits = _PREFIXES_AND_SEPARATORS.sub("", text)
    if stray := re.search(r"[^0-9A-Fa-f]", digits):
        raise ValueError(f"{stray.group()!r} is not a hexadecimal digit")
    match len(digits):
        case 22 | 30:
            return first.message_fields(first.without_padding(Bits.from_hex(digits, first=25)))
        case 28 | 36:
            return first.message_fields(first.without_padding(Bits.from_hex(digits)))
        case 51 | 63:
            return second.typed_fields(Bits.from_hex(digits))
        case 15 | 23 if second.is_hex_id(Bits.from_hex(digits)):
            return second.hex_id_fields(Bits.from_hex(digits))
        case 15:
            return first.hex_id_fields(Bits.from_hex(digits, first=26))
        case 23:
            raise ValueError("This is not a 23 Hex ID: its bit 1 must be 1, and its bits 12 to 14 must be 101")
    raise ValueError(
        f"{len(digits)} digits is the length of neither a Hex ID (15 or 23), "
        "a first-generation message (22, 28, 30 or 36) nor a second-generation message (51 or 63)"
    )
