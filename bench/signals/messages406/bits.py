"""Bit fields numbered as the standards number them, and the codes that both generations share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

Fields = dict[str, Any]

UNKNOWN_CHARACTER = "?"
_BAUDOT = {
    0b111000: "A", 0b110011: "B", 0b101110: "C", 0b110010: "D", 0b110000: "E", 0b110110: "F", 0b101011: "G",
    0b100101: "H", 0b101100: "I", 0b111010: "J", 0b111110: "K", 0b101001: "L", 0b100111: "M", 0b100110: "N",
    0b100011: "O", 0b101101: "P", 0b111101: "Q", 0b101010: "R", 0b110100: "S", 0b100001: "T", 0b111100: "U",
    0b101111: "V", 0b111001: "W", 0b110111: "X", 0b110101: "Y", 0b110001: "Z", 0b100100: " ", 0b011000: "-",
    0b010111: "/", 0b001101: "0", 0b011101: "1", 0b011001: "2", 0b010000: "3", 0b001010: "4", 0b000001: "5",
    0b010101: "6", 0b011100: "7", 0b001100: "8", 0b000011: "9",
}  # fmt: skip
_DIGITS = {0: "0", 1: "1"}
_LETTER_SHIFT = 0b100000
_MOFFSET_GENERATOR = 0x18005
RLS_PROVIDERS = {1: "galileo", 2: "glonass", 3: "bds"}


@dataclass(frozen=True)
class Bits:
    """A string of 0 and 1 whose first character is bit number `first`. Every span includes both of its ends."""

    digits: str
    first: int = 1

    @classmethod
    def of(cls, bits: Sequence[int]) -> Self:
        try:
            return cls("".join([_DIGITS[bit] for bit in bits]))
        except KeyError as error:
            raise ValueError(f"A bit is 0 or 1, not {error}") from None

    @classmethod
    def from_hex(cls, text: str, first: int = 1) -> Self:
        return cls(f"{int(text, 16):0{4 * len(text)}b}", first)

    @property
    def last(self) -> int:
        return self.first + len(self.digits) - 1

    def text(self, first: int, last: int) -> str:
        return self.digits[first - self.first : last - self.first + 1]

    def number(self, first: int, last: int) -> int:
        return int(self.text(first, last), 2)

    def flag(self, bit: int) -> bool:
        return self.digits[bit - self.first] == "1"

    def baudot(self, first: int, last: int) -> str:
        """Six-bit modified Baudot characters, padding included."""
        return "".join(_BAUDOT.get(self.number(at, at + 5), UNKNOWN_CHARACTER) for at in range(first, last, 6))

    def letters(self, first: int, last: int) -> str:
        """Five-bit letters: Baudot without its leading 1."""
        codes = (self.number(at, at + 4) | _LETTER_SHIFT for at in range(first, last, 5))
        return "".join(_BAUDOT.get(code, UNKNOWN_CHARACTER) for code in codes)


def to_hex(digits: str) -> str:
    """Binary digits as hexadecimal ones, filled with zeros in front."""
    return f"{int(digits, 2):0{-(-len(digits) // 4)}X}"


def parity(digits: str, generator: int) -> str:
    """The check bits of a cyclic code: the remainder of the data, followed by zeros, by the generator."""
    degree = generator.bit_length() - 1
    rest = int(digits, 2) << degree
    while (excess := rest.bit_length() - degree) > 0:
        rest ^= generator << (excess - 1)
    return f"{rest:0{degree}b}"


def return_link_slot(hex_id_15: str) -> Fields:
    """The minute of each hour at which a return-link beacon starts to listen, and the CRC it comes from."""
    crc = parity(Bits.from_hex(hex_id_15).digits, _MOFFSET_GENERATOR)
    return {"crc16": to_hex(crc), "moffset": int(crc, 2) % 60}


def position(latitude: float | None, longitude: float | None, *, well_formed: bool = True) -> Fields:
    """Degrees north and east, None for the default pattern. `position_valid`: both are on the globe, or both absent."""
    if latitude is None or longitude is None:
        possible = latitude is None and longitude is None
    else:
        possible = abs(latitude) <= 90 and abs(longitude) <= 180
    return {
        "latitude": None if latitude is None else round(latitude, 6) + 0.0,
        "longitude": None if longitude is None else round(longitude, 6) + 0.0,
        "position_valid": possible and well_formed,
    }
