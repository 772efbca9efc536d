"""pytest's items as procedures: their names, their units, and which of them a run keeps."""

import re
from collections.abc import Sequence
from pathlib import Path

import pytest

from bench.run.plan import PlannedProcedure, Procedure
from bench.setup.loading import Setup

ONLY_BY_NAME = {"nightly", "screening"}
"""The markers of runs that a campaign leaves out. One of these that could not be tested has status 1."""


def unit_ids(setups: Sequence[Setup]) -> list[str]:
    """What pytest adds to a procedure's name for each unit of a batch."""
    plain = (re.sub(r"[^A-Za-z0-9._-]+", "_", setup.beacon.serial) for setup in setups)
    return [f"@{position}:{serial}" for position, serial in enumerate(plain, start=1)]


def name_of(item: pytest.Item) -> str:
    """A procedure's name as the record has it, which is the same for every unit."""
    name = item.name.removeprefix("test_")
    if _unit_parameter(item) is None:
        return name
    # The unit is the last of pytest's parameters.
    return re.sub(r"(\[|-)@\d+:[A-Za-z0-9._-]+\]$", lambda match: "" if match[1] == "[" else "]", name)


def unit_of(item: pytest.Item) -> int:
    """The place in its batch of the unit that an item tests, from 0."""
    return _unit_parameter(item) or 0


def _unit_parameter(item: pytest.Item) -> int | None:
    parameters: dict[str, int] = getattr(getattr(item, "callspec", None), "params", {})
    return parameters.get("bench")


def is_procedure(item: pytest.Item) -> bool:
    return "bench" in getattr(item, "fixturenames", ())


def declared(item: pytest.Item) -> Procedure:
    marker = item.get_closest_marker("procedure")
    procedure: Procedure = marker.args[0] if marker else Procedure()
    return procedure


def planned(item: pytest.Item) -> PlannedProcedure:
    return PlannedProcedure(name_of(item), declared(item), unit_of(item))


def applies(item: pytest.Item, setups: Sequence[Setup]) -> bool:
    """Whether an item is for its unit's kind of beacon. An inspection is for the units that have its clause."""
    setup, traits = setups[unit_of(item)], declared(item).applies
    parameters = getattr(getattr(item, "callspec", None), "params", {})
    if "clause_id" in parameters and is_procedure(item) and parameters["clause_id"] not in inspected_clauses([setup]):
        return False
    return not (traits and setup.beacon.traits().isdisjoint(traits))


def inspected_clauses(setups: Sequence[Setup]) -> list[str]:
    """The ids of the clauses for which any of the units is inspected."""
    return list(dict.fromkeys(clause.id for setup in setups for clause in setup.limits.clauses if clause.inspection))


def rewired_least(items: Sequence[pytest.Item], shipped_folder: Path) -> list[pytest.Item]:
    """The items with a laboratory's own procedures among the shipped ones, before the move to the turntable."""
    shipped = [item for item in items if item.path.is_relative_to(shipped_folder)]
    own = sorted((item for item in items if item not in shipped), key=_is_radiated)
    move = next((place for place, item in enumerate(shipped) if _is_radiated(item)), len(shipped))
    return [*shipped[:move], *own, *shipped[move:]]


def _is_radiated(item: pytest.Item) -> bool:
    return declared(item).route == "radiated"
