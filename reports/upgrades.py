"""Fields that release 1.0.0 did not store, filled in from what it did as its records are read."""

import re
from collections.abc import Mapping
from typing import Any

_EXTREME_NOTES = {"The lowest of the series.": "lowest", "The highest of the series.": "highest"}
_IN_PER_CENT = re.compile(r"duty|share|evm$|out_of_band|iq_imbalance")
"""The ids of the ratios that it showed in per cent."""
_NOT_LISTED = {
    "id": "Any standard",
    "standard": "",
    "requirement": "Every requirement that has no clause here, such as the labels and much of the self-test",
    "why": "Release 1.0.0, which made this run, did not list what it left out.",
}
_DECLARED_BY_DEFAULT: dict[str, dict[str, Any]] = {
    "satellite": {"operational_hex_ids": [], "return_link": "none"},
    "battery": {"shelf_years": 0.0, "other_mah": 0.0},
}
"""By block of a declaration, the later keys whose default is not null."""


def declaration(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _DECLARED_BY_DEFAULT.get(key, {}) | value if isinstance(value, dict) else value
        for key, value in stored.items()
    }


def reading(stored: dict[str, Any]) -> dict[str, Any]:
    implied = {
        "series_extreme": _EXTREME_NOTES.get(str(stored.get("note"))),
        "per_cent": _per_cent(stored.get("id"), stored),
    }
    return implied | stored


def limit_set(stored: dict[str, Any]) -> dict[str, Any]:
    quantities = stored.get("quantities")
    if not isinstance(quantities, dict) or not all(isinstance(each, dict) for each in quantities.values()):
        return stored
    return (
        {"not_covered": [_NOT_LISTED]}
        | stored
        | {"quantities": {name: {"per_cent": _per_cent(name, each)} | each for name, each in quantities.items()}}
    )


def _per_cent(measurement_id: object, stored: dict[str, Any]) -> bool:
    return not stored.get("unit") and bool(_IN_PER_CENT.search(str(measurement_id)))
