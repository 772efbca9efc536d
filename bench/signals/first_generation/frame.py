"""What the bits of a burst say, as findings."""

from functools import lru_cache

from bench.signals.findings import Findings, Message
from bench.signals.messages406 import decode_first
from bench.signals.messages406.first import FRAME_SYNCS, LONG_BITS, SHORT_BITS

SYNC_BITS = 15
HEADER_BITS = 24

_decoded = lru_cache(maxsize=2)(decode_first)
"""A beacon sends the same bits for hours."""


def frame_sync(bits: list[int]) -> str:
    return FRAME_SYNCS.get("".join(map(str, bits[SYNC_BITS:HEADER_BITS])), "invalid")


def is_inverted(bits: list[int]) -> bool:
    return 2 * sum(bits[:SYNC_BITS]) < SYNC_BITS


def is_whole(bits: list[int]) -> bool:
    """Whether all the bits that bit 25 announces are there. A self-test may stop a long message at bit 112."""
    if len(bits) < SHORT_BITS:
        return False
    cut_by_self_test = len(bits) == SHORT_BITS and frame_sync(bits) == "self_test"
    return len(bits) >= LONG_BITS or not bits[HEADER_BITS] or cut_by_self_test


def add_message(found: Findings, bits: list[int], time_s: float) -> None:
    """The message and its findings. One that lacks check bits which it should have is not valid."""
    found.values["406.frame_sync"] = frame_sync(bits)
    if len(bits) < SHORT_BITS:
        found.values["406.bch_valid"] = False
        found.unmeasured["406.hex_id"] = f"The message stops after {len(bits)} bits"
        return
    fields = dict(_decoded(bytes(bits[: LONG_BITS if len(bits) >= LONG_BITS else SHORT_BITS])))
    fields["valid"] = fields["valid"] and is_whole(bits)
    found.values["406.bch_valid"] = fields["valid"]
    found.values["406.hex_id"] = fields["hex_id_15"]
    found.messages.append(Message("406", time_s, fields["valid"], fields))
