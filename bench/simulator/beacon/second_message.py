"""The second-generation 406 MHz message and spreading codes (C/S T.018 sections 2.2.3 and 3)."""

import bisect
from functools import cache

import numpy as np
from numpy.typing import NDArray

from bench.simulator.beacon.coding import Position, field, hex_bits, nearest, with_parity

BCH = 0x1C7EB85DF3C97
CHIPS = 38400
DISTRESS_CODES, SELF_TEST_CODES = (0x000001, 0x1AC1FC), (0x52C9F0, 0x3CE928)
"""Initial registers for I and Q."""
RETURN_LINK_FIELDS = {
    "type-1": "0010" + "00" + "10" + "0000" + "001" + "0" * 33,
    "two-way": "0100" + "001" + "00001" + "0" * 36,
}
"""Fields 2 and 4, of a beacon that uses Galileo and has had no reply."""
CANCELLATION_FIELD = "1111" + "1" * 42 + "10"

_EPIRB = "001"
_NO_LATITUDE, _NO_LONGITUDE = "1111111000001111100000", "11111111111110000011111"
_BATTERY_BOUNDS = (0.05, 0.10, 0.25, 0.50, 0.75)
_SEA_LEVEL_CODE = 25
_REGISTERS, _TAP = 23, 18


def main_field(
    hex_id: str,
    position: Position | None,
    *,
    homer: bool,
    gnss: bool,
    return_link: bool = False,
    cancelling: bool = False,
) -> str:
    """Bits 1 to 154, from a 23 Hex ID."""
    identity = hex_bits(hex_id)
    if identity[0] + identity[11:14] != "1101":
        raise ValueError(f"{hex_id} lacks the fixed bits of a second-generation Hex ID")
    country, certificate_and_serial, test, vessel = identity[1:11], identity[14:44], identity[44], identity[45:]
    if position is None:
        place = field(not gnss, 1) + _NO_LATITUDE + field(not gnss, 1) + _NO_LONGITUDE
    else:
        place = _angle(position[0], 22) + _angle(position[1], 23)
    flags, spare = field(homer, 1) + field(return_link, 1) + test, field(not cancelling, 1) * 14
    return certificate_and_serial + country + flags + place + vessel + _EPIRB + spare


def rotating_field(active_s: float, fix_age_s: float | None, battery_left: float) -> str:
    """Field 0, of a beacon at sea level that was switched on by hand."""
    if fix_age_s is None:
        fix, status = field(2047, 11) + field(1023, 10) + field(15, 4) + field(15, 4), 0
    else:
        fix = field(min(int(fix_age_s // 60), 2046), 11) + field(_SEA_LEVEL_CODE, 10) + field(0, 4) + field(1, 4)
        status = 2
    battery = field(bisect.bisect_left(_BATTERY_BOUNDS, battery_left), 3)
    return "0000" + field(min(int(active_s // 3600), 63), 6) + fix + "00" + battery + field(status, 2) + "00"


def message(main: str, rotating: str) -> str:
    return with_parity(main + rotating, BCH)


@cache
def spreading_code(register: int) -> NDArray[np.uint8]:
    """The chips of x²³ + x¹⁸ + 1; the first 23 are the initial register itself, from register 0 up."""
    chips = [register >> place & 1 for place in range(_REGISTERS)]
    for index in range(CHIPS - _REGISTERS):
        chips.append(chips[index] ^ chips[index + _TAP])
    return np.array(chips, np.uint8)


def _angle(angle_deg: float, bits: int) -> str:
    return field(angle_deg < 0, 1) + field(nearest(abs(angle_deg) * 32768), bits)
