"""What each parameter of the test methods enters, and which change makes a test stricter, by `parameters.yaml`."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from limits.parsing.fields import Text
from limits.parsing.yaml_file import Strict, load_model

Table = tuple[tuple[float, ...], ...]
Figure = float | Table
NumberRule = Literal["higher", "lower", "neither"]
TableRule = Literal["lower-mask", "wider-bands", "narrower-ranges", "fewer-values", "neither"]


class ParameterRow(Strict):
    """What is known about one shipped parameter, whichever standard gives its value."""

    enters: tuple[Text, ...] = Field(min_length=1)
    """Patterns of the measurement ids and procedures whose results depend on it."""
    stricter: Literal[NumberRule, TableRule]


class ParameterTable(Strict):
    """The contents of `parameters.yaml`."""

    shipped: dict[str, ParameterRow]
    by_prefix: dict[str, tuple[Text, ...]]
    """What a laboratory's own parameter enters, by the beginning of its name."""


@cache
def parameter_table() -> ParameterTable:
    return load_model(Path(__file__).with_name("parameters.yaml"), ParameterTable)


def enters(parameter: str, subjects: Iterable[str]) -> bool:
    """Whether a parameter bears on any of these measurement ids or procedures. An unknown one bears on everything."""
    patterns = _entered_by(parameter)
    return any(fnmatchcase(subject, pattern) for subject in subjects for pattern in patterns)


def as_strict(parameter: str, new: Figure, old: Figure) -> bool:
    """Whether a new value asks at least as much of a beacon. Where that cannot be told, it is taken not to."""
    if new == old:
        return True
    row = parameter_table().shipped.get(parameter)
    if row is None:
        return False
    if isinstance(new, tuple) and isinstance(old, tuple):
        return _table_is_stricter(row.stricter, new, old)
    if isinstance(new, tuple) or isinstance(old, tuple):
        return False
    return row.stricter == ("higher" if new > old else "lower")


def _entered_by(parameter: str) -> tuple[str, ...]:
    table = parameter_table()
    if parameter in table.shipped:
        return table.shipped[parameter].enters
    prefixes = [prefix for prefix in table.by_prefix if parameter.startswith(prefix)]
    return table.by_prefix[max(prefixes, key=len)] if prefixes else ("*",)


def _table_is_stricter(rule: NumberRule | TableRule, new: Table, old: Table) -> bool:
    match rule:
        case "lower-mask":
            return _mask_is_below(new, old)
        case "wider-bands":
            return _bands_cover(new, old)
        case "narrower-ranges":
            return _ranges_lie_inside(new, old)
        case "fewer-values":
            return set(new[0]) <= set(old[0])
        case _:
            return False


def _mask_level_db(mask: Table, offset_hz: float) -> float:
    """The highest level that any row of a mask allows at an offset; no limit where it has no row."""
    levels_db = [
        float(np.interp(offset_hz, (from_hz, to_hz), (from_db, to_db)))
        for from_hz, to_hz, from_db, to_db in mask
        if from_hz <= offset_hz <= to_hz
    ]
    return max(levels_db, default=np.inf)


def _mask_is_below(new: Table, old: Table) -> bool:
    """Masks are straight between their corners, so they are compared on each side of every corner."""
    corners_hz = {edge_hz for from_hz, to_hz, *_ in (*new, *old) for edge_hz in (from_hz, to_hz)}
    beside_hz, rounding_db = 1e-3, 1e-4
    offsets_hz = [corner_hz + side * beside_hz for corner_hz in corners_hz for side in (-1, 1)]
    return all(_mask_level_db(new, each) <= _mask_level_db(old, each) + rounding_db for each in offsets_hz)


def _bands_cover(new: Table, old: Table) -> bool:
    return all(any(start <= low and high <= stop for start, stop in new) for low, high in old)


def _ranges_lie_inside(new: Table, old: Table) -> bool:
    """Rows that end in a lowest and a highest value, and are the same in whatever comes before those."""
    return len(new) == len(old) and all(
        len(row) == len(was) and row[:-2] == was[:-2] and was[-2] <= row[-2] and row[-1] <= was[-1]
        for row, was in zip(new, old, strict=True)
    )
