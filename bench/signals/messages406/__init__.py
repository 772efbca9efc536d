"""406 MHz messages and Hex IDs of both generations, as named fields. Check bits are tested, never used to correct."""

from bench.signals.messages406.coding import coding_faults, has_default_position
from bench.signals.messages406.first import decode_first
from bench.signals.messages406.second import decode_second
from bench.signals.messages406.typed import decode

__all__ = ["coding_faults", "decode", "decode_first", "decode_second", "has_default_position"]
