"""Bit fields, parity and the identity, common to the beacon's messages. Bits are strings, first bit first."""

import re

from bench.simulator.plant.state import State
from bench.simulator.truth import Truth

Position = tuple[float, float]
"""Latitude and longitude in degrees, north and east positive."""

_COUNTRY = slice(1, 11)
_FIRST_COUNTRY, _COUNTRIES = 201, 575


def field(value: int, width: int) -> str:
    """Most significant bit first; a negative value in two's complement."""
    return format(value % (1 << width), f"0{width}b")


def hex_bits(digits: str) -> str:
    return field(int(digits, 16), 4 * len(digits))


def with_parity(bits: str, generator: int) -> str:
    """The bits and their BCH parity: the modulo-2 remainder after appending as many zeros as the generator's degree."""
    degree = generator.bit_length() - 1
    remainder = int(bits, 2) << degree
    while (excess := remainder.bit_length() - degree) > 0:
        remainder ^= generator << (excess - 1)
    return bits + field(remainder, degree)


def nearest(value: float) -> int:
    """Halves go up, as the standards ask."""
    return int(value + 0.5)


def checked_mmsi(mmsi: str) -> str:
    if not re.fullmatch(r"[0-9]{9}", mmsi):
        raise ValueError(f"an MMSI has nine digits, unlike {mmsi!r}")
    return mmsi


class Identity:
    """The Hex ID in the beacon's memory."""

    def __init__(self, truth: Truth) -> None:
        self.programmed = truth.text("406.hex_id", truth.design.hex_id).upper()
        self._volatile = truth.flag("beacon.volatile")
        self._takes_code = truth.flag("406.recoding")
        digits = 23 if truth.design.generation == 2 else 15
        if truth.design.generation and not re.fullmatch(f"[0-9A-F]{{{digits}}}", self.programmed):
            raise ValueError(f"this generation's Hex ID has {digits} hexadecimal digits, unlike {self.programmed!r}")

    def hex_id(self, state: State) -> str:
        """A volatile memory comes back with another country code, which leaves every protocol well formed."""
        coded = state.coded if state.coded and self._takes_code else self.programmed
        if not (self._volatile and state.power_losses):
            return coded
        bits = hex_bits(coded)
        step = 1 + (state.power_losses - 1) % (_COUNTRIES - 1)
        country = _FIRST_COUNTRY + (int(bits[_COUNTRY], 2) - _FIRST_COUNTRY + step) % _COUNTRIES
        bits = bits[: _COUNTRY.start] + field(country, 10) + bits[_COUNTRY.stop :]
        return format(int(bits, 2), f"0{len(self.programmed)}X")
