"""The standard, national and return-link (RLS) location protocols of C/S T.001 (A3.3.5 to A3.3.7): bit 26 is 0."""

from typing import NamedTuple

from bench.signals.messages406.bits import RLS_PROVIDERS, Bits, Fields, position, return_link_slot, to_hex

_NO_SECONDS = 0b1111


class _Axis(NamedTuple):
    """Where one coordinate lies: a coarse value in the first protected field, and an offset in the second."""

    hemisphere_bit: int
    step_bits: int
    step_deg: float
    two_minute_bits: int
    offset_sign_bit: int
    offset_minute_bits: int
    most_offset_minutes: int

    @property
    def default(self) -> str:
        return "0" + "1" * self.step_bits + "0" * self.two_minute_bits


_STANDARD = _Axis(65, 9, 0.25, 0, 113, 5, 30), _Axis(75, 10, 0.25, 0, 123, 5, 30)
_NATIONAL = _Axis(59, 7, 1.0, 5, 113, 2, 3), _Axis(72, 8, 1.0, 5, 120, 2, 3)
_RLS = _Axis(67, 8, 0.5, 0, 115, 4, 15), _Axis(76, 9, 0.5, 0, 124, 4, 15)
_AXES = {"standard-location": _STANDARD, "national-location": _NATIONAL, "rls-location": _RLS, "elt-dt-location": _RLS}

# Protocol code: the protocol, its family, and the type of beacon.
_PROTOCOLS = {
    "0010": ("standard_location_epirb_mmsi", "standard-location", "epirb"),
    "0011": ("standard_location_elt_24bit", "standard-location", "elt"),
    "0100": ("standard_location_elt_serial", "standard-location", "elt"),
    "0101": ("standard_location_elt_operator", "standard-location", "elt"),
    "0110": ("standard_location_epirb_serial", "standard-location", "epirb"),
    "0111": ("standard_location_plb_serial", "standard-location", "plb"),
    "1000": ("national_location_elt", "national-location", "elt"),
    "1001": ("elt_dt_location", "elt-dt-location", "elt_dt"),
    "1010": ("national_location_epirb", "national-location", "epirb"),
    "1011": ("national_location_plb", "national-location", "plb"),
    "1100": ("standard_location_ship_security", "standard-location", "ship_security"),
    "1101": ("rls_location", "rls-location", None),
    "1110": ("standard_location_test", "standard-location", "test"),
    "1111": ("national_location_test", "national-location", "test"),
}
_SPARE = ("spare_location", "spare", None)
_RLS_TAC_BASE = {"epirb": 1000, "elt": 2000, "plb": 3000, "test": 0}


def identity(bits: Bits) -> Fields:
    """What bits 37 to 85 say of the beacon, and the Hex ID, in which the position has its default."""
    code = bits.text(37, 40)
    protocol, family, beacon_type = _PROTOCOLS.get(code, _SPARE)
    default = "".join(axis.default for axis in _AXES.get(family, ()))
    hex_id = to_hex(bits.text(26, 85 - len(default)) + default)
    fields: Fields = {"protocol_code": code, "protocol": protocol, "protocol_family": family}
    fields |= {"beacon_type": beacon_type} | _holder(bits, code)
    fields |= {"test_protocol": fields["beacon_type"] == "test", "hex_id_15": hex_id}
    return fields | return_link_slot(hex_id) if family == "rls-location" else fields


def payload(bits: Bits) -> Fields:
    """The position and the flags after BCH-1. A message that stops at bit 112 has the coarse position only."""
    whole = bits.flag(25) and bits.last >= 132
    match _PROTOCOLS.get(bits.text(37, 40), _SPARE)[1]:
        case "standard-location":
            return {"fixed_bits": bits.text(107, 110)} | _fittings(bits, 111) | _position(bits, _STANDARD, whole)
        case "national-location":
            fields = {"fixed_bits": bits.text(107, 109)} | _fittings(bits, 111)
            fields |= _position(bits, _NATIONAL, whole and bits.flag(110))
            return fields | {"national_data": bits.text(127 if bits.flag(110) else 113, 132) if whole else None}
        case "rls-location":
            return _fittings(bits, 107) | _return_link(bits, whole) | _position(bits, _RLS, whole)
    return {}


def _holder(bits: Bits, code: str) -> Fields:
    match code:
        case "0010":
            return {"mmsi_last6": f"{bits.number(41, 60):06d}", "beacon_number": str(bits.number(61, 64))}
        case "1100":
            return {"mmsi_last6": f"{bits.number(41, 60):06d}", "spare_bits": bits.text(61, 64)}
        case "0011":
            return {"aircraft_address": to_hex(bits.text(41, 64))}
        case "0101":
            return {"aircraft_operator": bits.letters(41, 55), "serial_number": bits.number(56, 64)}
        case "0100" | "0110" | "0111":
            return {"tac": bits.number(41, 50), "serial_number": bits.number(51, 64)}
        case "1000" | "1010" | "1011" | "1111":
            return {"serial_number": bits.number(41, 58)}
        case "1110":
            return {"test_data": to_hex(bits.text(41, 64))}
        case "1101":
            return _rls_holder(bits)
    return {}


def _rls_holder(bits: Bits) -> Fields:
    kind = bits.number(41, 42)
    if bits.text(43, 46) == "1111":
        beacon_type = ("epirb", "epirb", "plb", "test")[kind]
        fields = {"beacon_type": beacon_type, "mmsi_last6": f"{bits.number(47, 66):06d}"}
        return fields | {"beacon_number": str(kind)} if beacon_type == "epirb" else fields
    beacon_type = ("elt", "epirb", "plb", "test")[kind]
    tac = _RLS_TAC_BASE[beacon_type] + bits.number(43, 52)
    return {"beacon_type": beacon_type, "tac": tac, "serial_number": bits.number(53, 66)}


def _fittings(bits: Bits, first: int) -> Fields:
    return {"position_source": "internal" if bits.flag(first) else "external", "homing_121_5": bits.flag(first + 1)}


def _return_link(bits: Bits, whole: bool) -> Fields:
    return {
        "rlm_type1_capable": bits.flag(109),
        "rlm_type2_capable": bits.flag(110),
        "rlm_type1_received": bits.flag(111),
        "rlm_type2_received": bits.flag(112),
        "rls_provider": RLS_PROVIDERS.get(bits.number(113, 114), "spare") if whole else None,
    }


def _position(bits: Bits, axes: tuple[_Axis, _Axis], with_offsets: bool) -> Fields:
    (latitude, latitude_sound), (longitude, longitude_sound) = (_coordinate(bits, axis, with_offsets) for axis in axes)
    return position(latitude, longitude, well_formed=latitude_sound and longitude_sound)


def _coordinate(bits: Bits, axis: _Axis, with_offset: bool) -> tuple[float | None, bool]:
    """Signed degrees, and whether each part is in its range. The offset acts on the magnitude."""
    offset_deg, sound = _offset(bits, axis) if with_offset else (None, True)
    last_step_bit = axis.hemisphere_bit + axis.step_bits
    last_bit = last_step_bit + axis.two_minute_bits
    if bits.text(axis.hemisphere_bit, last_bit) == axis.default:
        return None, sound and offset_deg is None
    minutes = 2 * bits.number(last_step_bit + 1, last_bit) if axis.two_minute_bits else 0
    magnitude = bits.number(axis.hemisphere_bit + 1, last_step_bit) * axis.step_deg + minutes / 60 + (offset_deg or 0)
    return -magnitude if bits.flag(axis.hemisphere_bit) else magnitude, sound and minutes < 60


def _offset(bits: Bits, axis: _Axis) -> tuple[float | None, bool]:
    last_minute_bit = axis.offset_sign_bit + axis.offset_minute_bits
    plus = bits.flag(axis.offset_sign_bit)
    minutes = bits.number(axis.offset_sign_bit + 1, last_minute_bit)
    four_seconds = bits.number(last_minute_bit + 1, last_minute_bit + 4)
    if four_seconds == _NO_SECONDS:
        return None, plus and minutes == 0
    offset_deg = minutes / 60 + four_seconds * 4 / 3600
    return offset_deg if plus else -offset_deg, minutes <= axis.most_offset_minutes
