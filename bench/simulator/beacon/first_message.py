"""The first-generation 406 MHz message (C/S T.001 section 3 and Annex A), built from a 15 Hex ID."""

from typing import NamedTuple

from bench.simulator.beacon.coding import Position, field, hex_bits, nearest, with_parity

BIT_SYNC = "1" * 15
DISTRESS_SYNC, SELF_TEST_SYNC = "000101111", "011010000"
BCH_1, BCH_2 = 0b1001101101100111100011, 0b1010100111001

_AUTOMATIC_ACTIVATION = "010000"
_USER_CODES_WITHOUT_POSITION = ("000", "100")


class _Layout(NamedTuple):
    """A location protocol: a coarse position that ends the Hex ID, and an offset from it in the second field."""

    step_arcmin: int
    latitude_bits: int
    split_degrees: bool
    """Whether the coarse position is degrees and minutes, rather than a count of steps."""
    offset_minute_bits: int
    head: str
    tail: str = ""


_STANDARD = _Layout(15, 9, False, 5, "1101{source}{homer}")
_NATIONAL = _Layout(2, 12, True, 2, "1101{source}{homer}", "000000")
_RLS = _Layout(30, 8, False, 4, "{source}{homer}100001")
_LAYOUTS = {
    **dict.fromkeys(("0010", "0011", "0100", "0101", "0110", "0111", "1100", "1110"), _STANDARD),
    **dict.fromkeys(("1000", "1010", "1011", "1111"), _NATIONAL),
    "1101": _RLS,
}


def message(
    hex_id: str, position: Position | None, *, long: bool, homer: bool, internal: bool = True, self_test: bool = False
) -> str:
    """From bit 1. `internal` is the position's source."""
    identity, source = hex_bits(hex_id), field(internal, 1)
    head = BIT_SYNC + (SELF_TEST_SYNC if self_test else DISTRESS_SYNC)
    if identity[0] == "0":
        if identity[11:15] not in _LAYOUTS:
            raise ValueError(f"Hex ID {hex_id} has location protocol code {identity[11:15]}, which no EPIRB uses")
        identity, second = _location(_LAYOUTS[identity[11:15]], identity, position)
        second = second.format(source=source, homer=field(homer, 1))
    elif not long:
        return head + with_parity("0" + identity, BCH_1) + _AUTOMATIC_ACTIVATION
    elif identity[11:14] in _USER_CODES_WITHOUT_POSITION:
        second = "0" * 26
    else:
        latitude_deg, longitude_deg = position or (None, None)
        second = source + _degrees_minutes(latitude_deg, 7, 4, 4) + _degrees_minutes(longitude_deg, 8, 4, 4)
    return head + with_parity("1" + identity, BCH_1) + with_parity(second, BCH_2)


def _location(layout: _Layout, identity: str, position: Position | None) -> tuple[str, str]:
    coarse = offsets = ""
    for angle_deg, bits in zip(position or (None, None), (layout.latitude_bits, layout.latitude_bits + 1), strict=True):
        if layout.split_degrees:
            coarse += _degrees_minutes(angle_deg, bits - 5, 5, layout.step_arcmin)
        elif angle_deg is None:
            coarse += "0" + "1" * bits
        else:
            coarse += field(angle_deg < 0, 1) + field(_steps(angle_deg, layout.step_arcmin), bits)
        offsets += _offset(layout, angle_deg)
    return identity[: -len(coarse)] + coarse, layout.head + offsets + layout.tail


def _steps(angle_deg: float, step_arcmin: int) -> int:
    return nearest(abs(angle_deg) * 60 / step_arcmin)


def _degrees_minutes(angle_deg: float | None, degree_bits: int, minute_bits: int, step_arcmin: int) -> str:
    if angle_deg is None:
        return "0" + "1" * degree_bits + "0" * minute_bits
    degrees, steps = divmod(_steps(angle_deg, step_arcmin), 60 // step_arcmin)
    return field(angle_deg < 0, 1) + field(degrees, degree_bits) + field(steps, minute_bits)


def _offset(layout: _Layout, angle_deg: float | None) -> str:
    """In units of four seconds of arc, acting on the magnitude."""
    if angle_deg is None:
        return "1" + "0" * layout.offset_minute_bits + "1111"
    units = nearest(abs(angle_deg) * 900) - _steps(angle_deg, layout.step_arcmin) * layout.step_arcmin * 15
    minutes, rest = divmod(abs(units), 15)
    return field(units >= 0, 1) + field(minutes, layout.offset_minute_bits) + field(rest, 4)
