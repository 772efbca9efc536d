"""Second-generation messages and Hex IDs (C/S T.018 section 3): the main field and its BCH code."""

from collections.abc import Sequence

from bench.signals.messages406.bits import Bits, Fields, parity, position, return_link_slot, to_hex
from bench.signals.messages406.rotating import rotating_field

MESSAGE_BITS = 250
_DATA_BITS = 202
_BCH_GENERATOR = 0x1C7EB85DF3C97
_BEACON_TYPES = {0: "elt", 1: "epirb", 2: "plb", 3: "elt_dt", 7: "system"}
_VESSEL_IDS = (
    "none",
    "mmsi",
    "call_sign",
    "aircraft_marking",
    "aircraft_address",
    "aircraft_operator",
    "spare",
    "test",
)
_NO_LATITUDE = "1111111" + "000001111100000"
_NO_LONGITUDE = "11111111" + "111110000011111"
_NO_MMSI = 111111
_NO_AIS_IDENTITY = 10922


def decode_second(bits: Sequence[int]) -> Fields:
    """The fields of a second-generation message of 250 bits."""
    if len(bits) != MESSAGE_BITS:
        raise ValueError(f"A second-generation message has {MESSAGE_BITS} bits, not {len(bits)}")
    return message_fields(Bits.of(bits))


def message_fields(bits: Bits) -> Fields:
    """The fields of bits 1 to 202 or 250. Without check bits, `bch` is what they would be."""
    due = parity(bits.text(1, _DATA_BITS), _BCH_GENERATOR)
    received = bits.text(_DATA_BITS + 1, MESSAGE_BITS)
    valid = received == due if received else None
    hex_id = Bits("1" + bits.text(31, 40) + "101" + bits.text(1, 30) + bits.text(43, 43) + bits.text(91, 137))
    return {
        "kind": "sgb_message",
        "hex": to_hex(bits.digits),
        "valid": valid,
        "beacon_type": _BEACON_TYPES.get(bits.number(138, 140), "spare"),
        **_identity(hex_id),
        "homing": bits.flag(41),
        "rls": bits.flag(42),
        **_position(bits),
        "spare_bits": bits.text(141, 154),
        **rotating_field(bits),
        "bch": to_hex(received or due),
        "bch1_valid": valid,
        "bch2_valid": None,
    }


def is_hex_id(bits: Bits) -> bool:
    """Whether an ID has the marks of the second generation, which no first-generation protocol uses."""
    return bits.flag(1) and bits.text(12, 14) == "101"


def hex_id_fields(bits: Bits) -> Fields:
    """The fields of a 23 Hex ID, or of the 15 Hex ID that is its beginning."""
    unchecked = {"bch1_valid": None, "bch2_valid": None}
    return {"kind": "sgb_hex_id", "hex": to_hex(bits.digits), "valid": None, **_identity(bits), **unchecked}


def typed_fields(padded: Bits) -> Fields:
    """The fields of a message in 51 or 63 digits, two bits of which are padding.

    They belong in front, where decoders set the first for a self-test, but T.018 also prints them at the end. The code
    is cyclic, so that the check bits hold either way: only the spare bits tell the two forms apart.
    """
    front, end = Bits(padded.digits[2:]), Bits(padded.digits[:-2])
    may_be_at_end = padded.digits.endswith("00")
    if may_be_at_end and "0" not in end.text(141, 154) and "0" in front.text(141, 154):
        return message_fields(end)
    if padded.digits.startswith("00"):
        return message_fields(front)
    if padded.digits.startswith("10") and (len(set(front.text(141, 154))) == 1 or not may_be_at_end):
        return message_fields(front) | {"self_test": True}
    raise ValueError("A second-generation message starts with two 0 bits, or with 1 and 0 for a self-test")


def _identity(hex_id: Bits) -> Fields:
    hex_id_15 = to_hex(hex_id.text(1, 60))
    fields: Fields = {
        "country_code": hex_id.number(2, 11),
        "tac": hex_id.number(15, 30),
        "serial_number": hex_id.number(31, 44),
        "test_protocol": hex_id.flag(45),
        "vessel_id_type": hex_id.number(46, 48),
        "vessel_id_kind": _VESSEL_IDS[hex_id.number(46, 48)],
    }
    if hex_id.last > 60:
        fields |= _vessel(Bits(hex_id.text(49, 92), first=94), fields["vessel_id_kind"])
        fields["hex_id_23"] = to_hex(hex_id.digits)
    return fields | {"hex_id_15": hex_id_15} | return_link_slot(hex_id_15)


def _vessel(bits: Bits, kind: str) -> Fields:
    match kind:
        case "mmsi":
            mmsi, ais = bits.number(94, 123), bits.number(124, 137)
            return {
                "mmsi": None if mmsi == _NO_MMSI else f"{mmsi:09d}",
                "epirb_ais_last4": None if ais == _NO_AIS_IDENTITY else f"{ais:04d}",
            }
        case "call_sign" | "aircraft_marking":
            return {kind: bits.baudot(94, 135).strip(), "vessel_spare_bits": bits.text(136, 137)}
        case "aircraft_address":
            operator = bits.letters(118, 132) if bits.number(118, 137) else None
            return {kind: to_hex(bits.text(94, 117)), "aircraft_operator": operator}
        case "aircraft_operator":
            return {kind: bits.letters(94, 108), "operator_serial_number": bits.number(109, 120)}
    return {"vessel_id": to_hex(bits.digits)}


def _position(bits: Bits) -> Fields:
    latitude, longitude = _degrees(bits, 44, _NO_LATITUDE), _degrees(bits, 67, _NO_LONGITUDE)
    absent = latitude is None and longitude is None
    fields = position(latitude, longitude, well_formed=not absent or bits.flag(44) == bits.flag(67))
    return fields | {"location_capability": not (absent and bits.flag(44))}


def _degrees(bits: Bits, hemisphere_bit: int, default: str) -> float | None:
    digits = bits.text(hemisphere_bit + 1, hemisphere_bit + len(default))
    if digits == default:
        return None
    return int(digits, 2) / (-32768 if bits.flag(hemisphere_bit) else 32768)
