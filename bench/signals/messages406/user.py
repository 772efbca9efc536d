"""The user and user-location protocols of C/S T.001 (A2 and A3.3.4): bit 26 is 1."""

from bench.signals.messages406.bits import UNKNOWN_CHARACTER, Bits, Fields, position, to_hex

_PROTOCOLS = {
    "000": "orbitography",
    "001": "aviation_user",
    "010": "maritime_user",
    "011": "serial_user",
    "100": "national_user",
    "101": "reserved_user",
    "110": "radio_call_sign_user",
    "111": "test_user",
}
_WITHOUT_POSITION = ("000", "100", "101")
_SERIAL_TYPES = {
    "000": "elt",
    "001": "elt_operator",
    "010": "epirb_float_free",
    "011": "elt_24bit",
    "100": "epirb_non_float_free",
    "110": "plb",
}
_HOMING_DEVICES = ("none", "121.5MHz", "9GHz_sart", "other")
_MARITIME_EMERGENCIES = (
    "unspecified",
    "fire or explosion",
    "flooding",
    "collision",
    "grounding",
    "listing",
    "sinking",
    "disabled and adrift",
    "abandoning ship",
)
_BCD = "0123456789 " + UNKNOWN_CHARACTER * 5


def identity(bits: Bits, *, long_format: bool) -> Fields:
    """What bits 37 to 85 say."""
    code = bits.text(37, 39)
    located = long_format and code not in _WITHOUT_POSITION
    return {
        "protocol_code": code,
        "protocol": _PROTOCOLS[code] + ("_location" if located else ""),
        "protocol_family": "user-location" if located else "user",
        "test_protocol": code == "111",
        **_holder(bits, code),
        "hex_id_15": to_hex(bits.text(26, 85)),
    }


def payload(bits: Bits) -> Fields:
    """What follows BCH-1: the emergency code of a short message, or the position of a long one."""
    if bits.text(37, 39) in _WITHOUT_POSITION:
        return {"national_data": bits.text(107, 132 if bits.flag(25) else 112)}
    if not bits.flag(25):
        return _emergency(bits)
    source = {"position_source": "internal" if bits.flag(107) else "external"}
    if bits.last < 132:
        return source | position(None, None)
    minutes_in_range = max(bits.number(116, 119), bits.number(129, 132)) < 15
    return source | position(_degrees(bits, 108, 119), _degrees(bits, 120, 132), well_formed=minutes_in_range)


def _holder(bits: Bits, code: str) -> Fields:
    match code:
        case "010":
            fields = _ship(bits, bits.baudot(40, 75))
            if fields["call_sign"].isdigit() and len(fields["call_sign"]) == 6:
                fields = {"mmsi_last6": fields.pop("call_sign"), **fields}
        case "110":
            fields = _ship(bits, bits.baudot(40, 63) + "".join(_BCD[bits.number(at, at + 3)] for at in (64, 68, 72)))
        case "011":
            fields = _serial(bits)
        case "001":
            fields = {"beacon_type": "elt", "aircraft_marking": bits.baudot(40, 81).strip()}
        case _:
            return {"national_use": bits.text(40, 85)}
    return fields | {"aux_device": _HOMING_DEVICES[bits.number(84, 85)]}


def _ship(bits: Bits, name: str) -> Fields:
    return {
        "call_sign": name.strip(),
        "beacon_number": bits.baudot(76, 81),
        "beacon_type": "epirb",
        "spare_bits": bits.text(82, 83),
    }


def _serial(bits: Bits) -> Fields:
    beacon_type = _SERIAL_TYPES.get(bits.text(40, 42), "spare")
    fields: Fields = {"beacon_type": beacon_type, "tac": bits.number(74, 83) if bits.flag(43) else None}
    if beacon_type == "elt_24bit":
        return fields | {"aircraft_address": to_hex(bits.text(44, 67))}
    if beacon_type == "elt_operator":
        return fields | {"aircraft_operator": bits.baudot(44, 61), "serial_number": bits.number(62, 73)}
    return fields | {"serial_number": bits.number(44, 63), "national_use": bits.text(64, 73 if bits.flag(43) else 83)}


def _emergency(bits: Bits) -> Fields:
    fields: Fields = {
        "emergency_code_flag": bits.number(107, 107),
        "automatic_activation": bits.flag(108),
        "emergency_code": bits.text(109, 112),
    }
    maritime = bits.text(37, 39) in ("010", "110") or bits.text(37, 42) in ("011010", "011100")
    if maritime and bits.flag(107):
        fields["emergency"] = dict(enumerate(_MARITIME_EMERGENCIES)).get(bits.number(109, 112), "spare")
    return fields


def _degrees(bits: Bits, first: int, last: int) -> float | None:
    """A hemisphere bit, whole degrees, and four bits that count steps of four minutes."""
    if bits.text(first, last) == "0" + "1" * (last - first - 4) + "0000":
        return None
    magnitude = bits.number(first + 1, last - 4) + bits.number(last - 3, last) * 4 / 60
    return -magnitude if bits.flag(first) else magnitude
