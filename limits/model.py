"""A resolved set of limits: what one beacon is judged against. A run stores it whole."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Literal

from pydantic import BaseModel, ConfigDict

from limits.errors import InputError, UnknownNameError

Standing = Literal["standard", "unconfirmed", "laboratory"]
"""Read in the standard's text; taken from memory or a secondary source; or the laboratory's own choice."""

Verdict = Literal["pass", "fail", "inconclusive", "error", "not-tested", "not-applicable", "info"]
Scalar = bool | int | float | str
Conditions = Mapping[str, Scalar]
BudgetKind = Literal[
    "none",
    "carrier",
    "time",
    "scope-time",
    "level",
    "level-ratio",
    "depth",
    "temperature",
    "light",
    "position",
    "stability",
    "stability-slope",
]
ObservedKind = Literal["number", "count", "date"]
SET_VOLTAGE = "supply_set_v"
"""The condition that holds the supply's voltage as it was set; `supply_v` is as it was read back."""
GIVE_PARAMETER = "set it under parameters in a limits file, and give that file with --limits"


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Quantity(Frozen):
    title: str
    unit: str = ""
    budget: BudgetKind = "none"
    """Which of the bench's own uncertainties bear on it."""
    per_cent: bool = False
    """Whether a ratio is shown in per cent, as its standard states it."""


class Standard(Frozen):
    id: str
    family: str
    """What editions of one standard share: `M.690` for `M.690-2` and `M.690-3`."""
    title: str
    file: str = ""
    """The laboratory's file that it came from; empty for a shipped one."""


class Observed(Frozen):
    """How a value that an inspector writes down is read, and the measurement under which it is judged."""

    id: str
    kind: ObservedKind = "number"
    unit: str = ""


class Inspection(Frozen):
    """What an operator does for a clause that no instrument here can show."""

    do: str
    passes_if: str
    observe: tuple[str, ...] = ()
    """The values to write down."""
    judged: dict[str, Observed] = {}
    """Those of them that are numbers or dates."""
    may_follow: tuple[str, ...] = ()
    """Those that a prepared answer may leave for the operator to give."""
    check_after: bool = False
    """Whether the performance check follows."""


class Clause(Frozen):
    """One requirement of a standard, and what shows that it is met."""

    id: str
    standard: str
    requirement: str
    procedures: tuple[str, ...] = ()
    """All of these must have run to their end."""
    every_reading: bool = False
    """Whether all that those procedures judge counts for this clause, as for 'operates at −20 °C'."""
    includes: tuple[str, ...] = ()
    """Clauses that must pass for this one to."""
    inspection: Inspection | None = None

    @property
    def measuring(self) -> tuple[str, ...]:
        """Its procedures other than its inspection."""
        return tuple(name for name in self.procedures if name != inspection_procedure(self.id))


class Exclusion(Frozen):
    """A requirement that binds the beacon, and that no clause shows."""

    id: str
    standard: str
    requirement: str
    why: str


class Limit(Frozen):
    """The bounds on one measurement, and the clauses that they count for."""

    id: str
    """`<standard>/<measurement>[@<variant>]`, by which an override names it."""
    measurement: str
    clauses: tuple[str, ...] = ()
    """With none, the limit counts for the clauses of whichever procedure took the reading."""
    standing: Standing
    low: float | None = None
    high: float | None = None
    low_inclusive: bool = True
    high_inclusive: bool = True
    about: str | None = None
    """The condition that holds the nominal value; `within` or `within_ratio` then gives the bounds."""
    within: float | None = None
    within_ratio: float | None = None
    one_of: tuple[str, ...] = ()
    same_as: str | None = None
    """The condition that holds the declared value."""
    when: dict[str, str] = {}
    """Conditions that a reading must have for the limit to apply."""
    max_uncertainty: float | None = None
    max_uncertainty_ratio: float | None = None
    """Of the value, in place of `max_uncertainty` where the uncertainty grows with the value."""
    otherwise: Literal["fail", "inconclusive", "error"] = "fail"
    """A limit on the bench or on the test's conduct does not fail the beacon."""
    separate: bool = False
    """It belongs to another regime, and counts for no clause but its own."""
    remark: str = ""
    remark_if: str | None = None
    """The value for which the remark is made; always, when None."""
    source: str = ""

    def cap(self, value: float) -> float | None:
        """The largest expanded uncertainty with which a value is valid."""
        return self.max_uncertainty if self.max_uncertainty_ratio is None else self.max_uncertainty_ratio * abs(value)


class Parameter(Frozen):
    """A figure of a test method: one number, or a table such as a mask."""

    value: float | tuple[tuple[float, ...], ...]
    standing: Standing
    source: str = ""


class Override(Frozen):
    target: str
    before: str
    after: str
    reason: str
    file: str


class DecisionRule(Frozen):
    name: Literal["shared-risk", "guard-band", "four-state"] = "shared-risk"
    guard_factor: float = 1.0
    """The guard band as a multiple of the expanded uncertainty."""


class LimitSet(Frozen):
    """All that applies to one beacon, from every limits file of a run."""

    standards: tuple[Standard, ...]
    clauses: tuple[Clause, ...]
    limits: tuple[Limit, ...]
    parameters: dict[str, Parameter]
    quantities: dict[str, Quantity]
    overrides: tuple[Override, ...] = ()
    not_covered: tuple[Exclusion, ...] = ()

    @cached_property
    def _by_measurement(self) -> dict[str, list[Limit]]:
        grouped: dict[str, list[Limit]] = {}
        for limit in self.limits:
            grouped.setdefault(limit.measurement, []).append(limit)
        return grouped

    def applying(self, measurement_id: str, conditions: Conditions) -> list[Limit]:
        """The limits on a reading taken under these conditions."""
        return [
            limit
            for limit in self._by_measurement.get(measurement_id, ())
            if all(_holds(conditions, name, text) for name, text in limit.when.items())
        ]

    def bounds(self, measurement_id: str, conditions: Conditions | None = None) -> tuple[float, float]:
        """The tightest fixed bounds on a measurement; infinite where it has none."""
        applying = self.applying(measurement_id, conditions or {})
        return (
            max((limit.low for limit in applying if limit.low is not None), default=-math.inf),
            min((limit.high for limit in applying if limit.high is not None), default=math.inf),
        )

    def selectors(self, measurement_id: str) -> tuple[str, ...]:
        """The names of the conditions by which the limits on a measurement are chosen, in alphabetical order.

        Readings that differ in one of them may have different limits. Where a reading has `SET_VOLTAGE`, that
        condition stands for `supply_v`.
        """
        limits = self._by_measurement.get(measurement_id, ())
        return tuple(sorted({name for limit in limits for name in limit.when}))

    def least(self, measurement_id: str) -> float:
        """The highest lower bound among the limits that always apply to a measurement; 0 if there is none."""
        return max((limit.low or 0.0 for limit in self.applying(measurement_id, {})), default=0.0)

    def quantity(self, measurement_id: str) -> Quantity:
        if measurement_id not in self.quantities:
            otherwise = "declare it under quantities in a limits file, and give that file with --limits"
            raise UnknownNameError(measurement_id, "a measurement id", self.quantities, otherwise=otherwise)
        return self.quantities[measurement_id]

    def _parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            raise UnknownNameError(name, "a parameter for this beacon", self.parameters, otherwise=GIVE_PARAMETER)
        return self.parameters[name]

    def number(self, name: str) -> float:
        value = self._parameter(name).value
        if isinstance(value, tuple):
            raise InputError(f"the parameter {name} is a table, not one number")
        return value

    def numbers(self, name: str) -> list[float]:
        """A parameter that is one number or one row."""
        value = self._parameter(name).value
        return list(value[0]) if isinstance(value, tuple) else [value]

    def table(self, name: str) -> list[list[float]]:
        value = self._parameter(name).value
        if not isinstance(value, tuple):
            raise InputError(f"the parameter {name} is one number, not a table")
        return [list(row) for row in value]


def _holds(conditions: Conditions, name: str, text: str) -> bool:
    """Whether a condition has a value. A limit for one supply voltage means the set one: read-back digits vary."""
    if name == "supply_v" and SET_VOLTAGE in conditions:
        name = SET_VOLTAGE
    return name in conditions and as_text(conditions[name]) == text


def inspection_procedure(clause_id: str) -> str:
    return f"inspection[{clause_id}]"


def as_text(value: Scalar) -> str:
    """A value as a limits file spells it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
