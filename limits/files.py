"""The form of a limits file: a standard's, or a laboratory's with its overrides."""

from functools import cache
from pathlib import Path
from typing import Literal, Self

from pydantic import RootModel, field_validator, model_validator

from limits.errors import InputError
from limits.model import BudgetKind, ObservedKind, Quantity, Standing
from limits.parsing.fields import Flag, Number, Text
from limits.parsing.yaml_file import Strict, load_model

_STANDARDS = Path(__file__).with_name("standards")
Group = Literal[
    "modulation",
    "along-sweep",
    "sweep",
    "carrier",
    "keying",
    "406-burst",
    "t001-burst",
    "t018-burst",
    "406-spectrum",
    "t018-spectrum",
    "self-test-burst",
    "stability",
    "dsc-burst",
    "ais-packet",
    "ais-schedule",
    "light",
    "timing-from-activation",
    "timing",
]
"""The groups of measurements in `quantities.yaml`. One kind of capture yields all of a group."""


class Applicable(Strict):
    applies: tuple[Text, ...] = ()
    """Traits that the beacon must all have; `not <trait>` for one that it must lack."""

    def applies_to(self, traits: frozenset[str]) -> bool:
        return all((word.removeprefix("not ") in traits) != word.startswith("not ") for word in self.applies)


class Bounds(Strict):
    """Kept as typed until the measurement, and so the unit, is known."""

    min: Text | None = None
    max: Text | None = None
    above: Text | None = None
    below: Text | None = None
    within: Text | None = None
    within_ratio: Text | None = None
    one_of: tuple[Text, ...] = ()
    max_uncertainty: Text | None = None
    max_uncertainty_ratio: Text | None = None


class ObservedEntry(Applicable, Bounds):
    """A value to write down. With an `id` it is read as a number or a date, and judged by its bounds."""

    name: Text
    id: Text | None = None
    kind: ObservedKind = "number"
    unit: Text = ""
    standing: Standing = "standard"
    source: Text = ""
    may_follow: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _from_a_name(cls, value: object) -> object:
        return value if isinstance(value, dict | cls) else {"name": value}

    @model_validator(mode="after")
    def _can_be_judged(self) -> Self:
        if self.id is None and (self.bounds or self.unit):
            raise ValueError(f"{self.name} has a unit or bounds, so it needs an id to be judged under")
        return self

    @property
    def bounds(self) -> dict[str, str | tuple[str, ...]]:
        return self.model_dump(include=set(Bounds.model_fields), exclude_defaults=True)


class InspectionEntry(Strict):
    do: Text
    passes_if: Text
    observe: tuple[ObservedEntry, ...] = ()
    check_after: Flag = False


class ClauseEntry(Applicable):
    requirement: Text
    procedures: tuple[Text, ...] = ()
    every_reading: Flag = False
    includes: tuple[Text, ...] = ()
    """Clause ids, or families of standards for all their clauses."""
    inspection: InspectionEntry | None = None
    covers: tuple[Text, ...] = ()
    """The paragraphs that it answers besides the one in its id."""


class ExclusionEntry(Applicable):
    requirement: Text
    why: Text


class LimitEntry(Applicable, Bounds):
    clauses: tuple[Text, ...] = ()
    standing: Standing
    about: Text | None = None
    same_as: Text | None = None
    when: dict[str, Text] = {}
    otherwise: Literal["fail", "inconclusive", "error"] = "fail"
    remark: Text = ""
    remark_if: Text | None = None
    source: Text = ""


class ParameterEntry(Applicable):
    value: Number | tuple[tuple[Number, ...], ...]
    standing: Standing
    source: Text = ""


class OverrideEntry(Bounds):
    """New bounds for a limit, or a new value for a parameter."""

    value: Number | tuple[tuple[Number, ...], ...] | None = None
    reason: Text


class QuantityEntry(Strict):
    title: Text
    unit: Text = ""
    budget: BudgetKind = "none"
    per_cent: Flag = False


class ShippedQuantityEntry(QuantityEntry):
    """A row of `quantities.yaml`. Its group says how the bench measures, so it is no part of a run's limits."""

    group: Group | None = None


class LimitsFile(Applicable):
    """One standard, limit set or overrides file, as it is written."""

    format: Literal["1"] = "1"
    id: Text | None = None
    family: Text | None = None
    """A file takes the place of an earlier one of its family, as an edition does."""
    title: Text | None = None
    based_on: Text | None = None
    """A shipped standard whose entries this file has too, under its own id, unless it gives them anew."""
    separate: Flag = False
    """Its limits count for its own clauses only, as those of a national regime do."""
    quantities: dict[str, QuantityEntry] = {}
    clauses: dict[str, ClauseEntry] = {}
    not_covered: dict[str, ExclusionEntry] = {}
    """Requirements that bind the beacon and that no clause shows. Every report lists them."""
    not_binding: dict[str, Text] = {}
    """By paragraph, why it asks nothing of an EPIRB."""
    limits: dict[str, LimitEntry] = {}
    parameters: dict[str, ParameterEntry] = {}
    overrides: dict[str, OverrideEntry] = {}

    @field_validator("format", mode="before")
    @classmethod
    def _as_text(cls, value: object) -> str:
        return str(value)

    @property
    def is_empty(self) -> bool:
        """Whether it would change nothing, as when its entries are all commented out or were never saved."""
        blocks = (self.quantities, self.clauses, self.not_covered, self.limits, self.parameters, self.overrides)
        takes_a_place = self.family or (self.id and is_shipped(self.id))
        return not (any(blocks) or takes_a_place)


def shipped_names() -> list[str]:
    return sorted(path.stem for path in _STANDARDS.glob("*.yaml"))


def is_shipped(name: str) -> bool:
    return name.casefold() in map(str.casefold, shipped_names())


def read_limits(name: str) -> LimitsFile:
    """A shipped standard by its name, or a file by its path."""
    if is_shipped(name):
        return _shipped(name.casefold())
    if not Path(name).is_file():
        raise InputError(f"{name}: no such limits file; the shipped sets are {', '.join(shipped_names())}")
    file = _with_base(load_model(name, LimitsFile), name)
    if file.is_empty:
        raise InputError(f"{name}: holds no overrides, limits or parameters; fill it in, or leave the file out")
    return file


@cache
def shipped_quantities() -> dict[str, Quantity]:
    return {name: Quantity(**entry.model_dump(exclude={"group"})) for name, entry in _quantity_entries().items()}


def measurements_in(group: Group) -> tuple[str, ...]:
    """The ids of a group's measurements, in the order of `quantities.yaml`."""
    return tuple(name for name, entry in _quantity_entries().items() if entry.group == group)


@cache
def _quantity_entries() -> dict[str, ShippedQuantityEntry]:
    return load_model(Path(__file__).with_name("quantities.yaml"), RootModel[dict[str, ShippedQuantityEntry]]).root


@cache
def _shipped(folded_name: str) -> LimitsFile:
    path = next(path for path in _STANDARDS.glob("*.yaml") if path.stem.casefold() == folded_name)
    return _with_base(load_model(path, LimitsFile), path.stem)


def _with_base(file: LimitsFile, name: str) -> LimitsFile:
    if file.based_on is None:
        return file
    if not is_shipped(file.based_on) or file.id is None:
        raise InputError(f"{name}: based_on: needs an id beside it, and one of {', '.join(shipped_names())}")
    base = _shipped(file.based_on.casefold())
    base = LimitsFile.model_validate_json(base.model_dump_json().replace(f'"{base.id}:', f'"{file.id}:'))
    parts = ("quantities", "clauses", "not_covered", "limits", "parameters")
    merged = {part: getattr(base, part) | getattr(file, part) for part in parts}
    return file.model_copy(update=merged)
