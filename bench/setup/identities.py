"""Field types for a beacon's identities."""

import re
from typing import Annotated

from pydantic import AfterValidator

from limits.parsing.fields import Text
from limits.parsing.text import shown


def _mmsi(text: str) -> str:
    digits = "".join(text.split())
    if not re.fullmatch(r"[0-9]{9}", digits):
        raise ValueError(f"{shown(text)} is not an MMSI; write all nine digits, with any leading zeros")
    return digits


def _hex_id(text: str) -> str:
    digits = "".join(text.split()).upper()
    if not re.fullmatch(r"[0-9A-F]{15}|[0-9A-F]{23}", digits):
        raise ValueError(f"{shown(text)} is not a Hex ID; write its 15 or 23 digits, each 0 to 9 or A to F")
    return digits


Mmsi = Annotated[Text, AfterValidator(_mmsi)]
HexId = Annotated[Text, AfterValidator(_hex_id)]
