"""First-generation messages and Hex IDs (C/S T.001): the frame, its two BCH codes and the choice of protocol."""

from collections.abc import Sequence

from bench.signals.messages406 import location, user
from bench.signals.messages406.bits import Bits, Fields, parity, to_hex

SHORT_BITS = 112
LONG_BITS = 144
BIT_SYNC = "1" * 15
FRAME_SYNCS = {"000101111": "normal", "011010000": "self_test"}
_BCH1_GENERATOR = 0b1001101101100111100011
_BCH2_GENERATOR = 0b1010100111001


def decode_first(bits: Sequence[int]) -> Fields:
    """The fields of a first-generation message, given from bit 1."""
    if len(bits) not in (SHORT_BITS, LONG_BITS):
        raise ValueError(f"A first-generation message has {SHORT_BITS} or {LONG_BITS} bits, not {len(bits)}")
    return message_fields(Bits.of(bits))


def message_fields(bits: Bits) -> Fields:
    """The fields of a message that runs from bit 1 or 25 to bit 112 or 144."""
    has_sync = bits.first == 1
    checks = _checks(bits)
    long_format = bits.flag(25)
    return {
        "kind": "fgb_message",
        "hex": to_hex(bits.digits),
        "valid": checks["bch1_valid"] and checks["bch2_valid"] is not False,
        "bits": bits.last,
        "bit_sync": bits.text(1, 15) == BIT_SYNC if has_sync else None,
        "frame_sync": FRAME_SYNCS.get(bits.text(16, 24), "invalid") if has_sync else None,
        "format_flag": int(long_format),
        **_identity(bits, long_format=long_format),
        **(user.payload(bits) if bits.flag(26) else location.payload(bits)),
        **checks,
    }


def hex_id_fields(bits: Bits) -> Fields:
    """The fields of a 15 Hex ID, which is bits 26 to 85."""
    return {
        "kind": "fgb_hex_id",
        "hex": to_hex(bits.digits),
        "valid": None,
        **_identity(bits, long_format=False),
        "bch1_valid": None,
        "bch2_valid": None,
    }


def without_padding(bits: Bits) -> Bits:
    """A short message without the 0s or Fs that ground stations append to give it the length of a long one."""
    padded = not bits.flag(25) and len(set(bits.text(SHORT_BITS + 1, LONG_BITS))) == 1
    return Bits(bits.text(bits.first, SHORT_BITS), bits.first) if padded else bits


def _identity(bits: Bits, *, long_format: bool) -> Fields:
    fields: Fields = {"protocol_flag": bits.number(26, 26), "country_code": bits.number(27, 36)}
    fields |= user.identity(bits, long_format=long_format) if bits.flag(26) else location.identity(bits)
    if "mmsi_last6" in fields:
        fields["mmsi"] = f"{fields['country_code']:03d}{fields['mmsi_last6']}"
    return fields


def _checks(bits: Bits) -> Fields:
    has_second = bits.last == LONG_BITS and bits.flag(25)
    bch1, bch2 = bits.text(86, 106), bits.text(133, 144) if has_second else None
    return {
        "bch1": bch1,
        "bch1_valid": bch1 == parity(bits.text(25, 85), _BCH1_GENERATOR),
        "bch2": bch2,
        "bch2_valid": bch2 == parity(bits.text(107, 132), _BCH2_GENERATOR) if has_second else None,
    }
