"""Comparing two declarations of a beacon, as the headers of runs store them."""

from collections.abc import Iterator, Mapping
from typing import Any

from reports import upgrades

_HARMLESS = frozenset(("format", "condition", "received", "customer", "report_number", "deviations"))
"""The keys that are only printed. Every other one, also one that a later release adds, is taken to bear on a test."""


def differences(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    """Each difference that bears on a test, in words that begin with its key: `supply.low_v 7.65 against 7.2`.

    A key that an earlier release did not store counts as left at its default.
    """
    bearing = [
        {key: value for key, value in upgrades.declaration(stored).items() if key not in _HARMLESS}
        for stored in (first, second)
    ]
    return list(_block_differences("", bearing[0], bearing[1]))


def _block_differences(prefix: str, first: Mapping[str, Any], second: Mapping[str, Any]) -> Iterator[str]:
    for key in dict.fromkeys([*first, *second]):
        one, other = first.get(key), second.get(key)
        if isinstance(one, Mapping) and isinstance(other, Mapping):
            yield from _block_differences(f"{prefix}{key}.", one, other)
        elif one != other:
            yield f"{prefix}{key} {_spelt(one)} against {_spelt(other)}"


def _spelt(value: object) -> str:
    if value is None:
        return "not declared"
    return "declared" if isinstance(value, Mapping) else repr(value)
