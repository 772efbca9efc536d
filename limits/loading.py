"""Resolving limits files into the one set that applies to a beacon."""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from limits.errors import InputError, UnknownNameError
from limits.files import (
    Bounds,
    ClauseEntry,
    InspectionEntry,
    LimitEntry,
    LimitsFile,
    OverrideEntry,
    is_shipped,
    read_limits,
    shipped_quantities,
)
from limits.model import (
    Clause,
    Exclusion,
    Inspection,
    Limit,
    LimitSet,
    Observed,
    Override,
    Parameter,
    Quantity,
    Standard,
    inspection_procedure,
)
from limits.observing import title_in
from limits.parsing.fields import parse_quantity

__all__ = ["DEFAULTS", "TRAITS", "inspection_procedure", "load_limits", "parameter_names"]

DEFAULTS = ("MSC.471", "M.693-1", "M.690-3", "T.001", "T.018", "M.1371-5", "LAB")
TRAITS = frozenset(
    ("homing", "homing-only", "satellite", "dsc", "ais", "gnss", "light", "class-0", "class-1", "class-2")
) | frozenset(("t001", "t018", "short", "long", "rls", "user-location", "channel-b", "channel-c", "tcxo"))
TRAITS |= frozenset(("return-link", "two-way", "gnss-self-test"))
_WITHDRAWN = {"T.001/406.coarse_period_s", *(f"T.018/406.coarse_period_s@{stage}" for stage in (1, 2, 3))}
"""Limits of an earlier release. An override of one is accepted, and has no effect."""
_OPPOSITE = {"min": "above", "above": "min", "max": "below", "below": "max"}
_OPPOSITE |= {"within": "within_ratio", "within_ratio": "within"}
_OPPOSITE |= {"max_uncertainty": "max_uncertainty_ratio", "max_uncertainty_ratio": "max_uncertainty"}


def load_limits(traits: Iterable[str], extra: Sequence[str] = ()) -> LimitSet:
    """The default standards and then `extra` (shipped names or paths), as far as they apply to these traits."""
    resolver = _Resolver(frozenset(traits))
    files: dict[str, tuple[str, LimitsFile]] = {}
    for name in (*DEFAULTS, *extra):
        file = read_limits(name)
        files[file.family or file.id or name] = name, file
    for name, file in files.values():
        resolver.add(name, file)
    for name, file in files.values():
        for target, change in file.overrides.items():
            resolver.override(name, target, change)
    return resolver.resolved()


def parameter_names(extra: Sequence[str] = ()) -> set[str]:
    """The parameters that the default standards and `extra` have, for any beacon."""
    return {_unvaried(key) for name in (*DEFAULTS, *extra) for key in read_limits(name).parameters}


def _unknown(where: str, what: str, name: str, known: Iterable[str]) -> InputError:
    return UnknownNameError(name, what, known, where=where)


class _Resolver:
    def __init__(self, traits: frozenset[str]) -> None:
        self._traits = traits
        self._quantities = dict(shipped_quantities())
        self._standards: list[Standard] = []
        self._clauses: dict[str, Clause] = {}
        self._exclusions: list[Exclusion] = []
        self._entries: dict[str, tuple[str, LimitEntry]] = {}
        self._parameters: dict[str, Parameter] = {}
        self._separate: set[str] = set()
        self._overrides: list[Override] = []
        self._known: set[str] = set()
        """Every clause, family, limit and parameter, also those that do not apply to this beacon."""

    def add(self, name: str, file: LimitsFile) -> None:
        standard = Standard(
            id=file.id or Path(name).stem,
            family=file.family or file.id or "",
            title=file.title or "",
            file="" if is_shipped(name) else Path(name).name,
        )
        observed = [each for clause in file.clauses.values() if clause.inspection for each in clause.inspection.observe]
        self._add_quantities(name, file)
        self._known |= {standard.family, *file.clauses, *(f"{standard.id}/{key}" for key in file.limits)}
        self._known |= {_unvaried(key) for key in file.parameters}
        self._known |= {f"{standard.id}/{each.id}" for each in observed if each.bounds}
        blocks = (file.clauses, file.not_covered, file.limits, file.parameters)
        for entry in (file, *observed, *(each for block in blocks for each in block.values())):
            for word in entry.applies:
                if word.removeprefix("not ") not in TRAITS:
                    raise _unknown(f"{name}: applies", "a trait of a beacon", word, TRAITS)
        if (file.clauses or file.limits) and not (file.id and file.title):
            raise InputError(f"{name}: a file with clauses or limits of its own needs an id and a title")
        if not file.applies_to(self._traits):
            return
        if file.id:
            if any(each.id == file.id for each in self._standards):
                raise InputError(f"{name}: id: another set is called {file.id}; to take its place, give its family")
            self._standards.append(standard)
        if file.separate:
            self._separate.add(standard.id)
        for key, clause in file.clauses.items():
            self._add_clause(f"{name}: clauses.{key}", standard, key, clause)
        self._exclusions += [
            Exclusion(id=key, standard=standard.id, requirement=each.requirement, why=each.why)
            for key, each in file.not_covered.items()
            if each.applies_to(self._traits)
        ]
        for key, limit in file.limits.items():
            if limit.applies_to(self._traits):
                self._entries[f"{standard.id}/{key}"] = f"{name}: limits.{key}", limit
        for key, parameter in file.parameters.items():
            if parameter.applies_to(self._traits):
                if _unvaried(key) in self._parameters:
                    raise InputError(f"{name}: parameters.{key}: is set already; change it under overrides")
                self._parameters[_unvaried(key)] = Parameter(**parameter.model_dump(exclude={"applies"}))

    def _add_quantities(self, name: str, file: LimitsFile) -> None:
        """A shipped quantity may get another title, but not another unit or budget, which would move its limits."""
        for key, entry in file.quantities.items():
            shipped = shipped_quantities().get(key)
            if shipped and entry.unit != shipped.unit:
                raise InputError(f"{name}: quantities.{key}.unit: it is measured in {shipped.unit or 'no unit'}")
            quantity = Quantity(**entry.model_dump())
            self._quantities[key] = quantity.model_copy(update={"budget": shipped.budget}) if shipped else quantity

    def _add_clause(self, where: str, standard: Standard, key: str, entry: ClauseEntry) -> None:
        if key in self._clauses:
            raise InputError(f"{where}: another file has a clause of that id")
        if not (entry.procedures or entry.includes or entry.inspection):
            raise InputError(f"{where}: nothing shows it; give procedures, includes or inspection")
        if entry.applies_to(self._traits):
            inspection = self._inspection(where, standard, key, entry.inspection) if entry.inspection else None
            self._clauses[key] = Clause(
                id=key,
                standard=standard.id,
                requirement=entry.requirement,
                procedures=entry.procedures + ((inspection_procedure(key),) if inspection else ()),
                every_reading=entry.every_reading or bool(inspection and inspection.check_after),
                includes=entry.includes,
                inspection=inspection,
            )

    def _inspection(self, where: str, standard: Standard, clause_id: str, entry: InspectionEntry) -> Inspection:
        """Each observed value that has an id becomes a quantity, and its bounds a limit of this clause."""
        observe, judged = [each for each in entry.observe if each.applies_to(self._traits)], {}
        for each in observe:
            if each.id is None:
                continue
            place, limit_id = f"{where}.inspection.observe.{each.name}", f"{standard.id}/{each.id}"
            if limit_id in self._entries:
                raise InputError(f"{place}: another observed value has the id {each.id}")
            title = title_in(each.name) + (", in days from the test" if each.kind == "date" else "")
            self._quantities.setdefault(each.id, Quantity(title=title, unit=each.unit))
            judged[each.name] = Observed(id=each.id, kind=each.kind, unit=self._quantities[each.id].unit)
            if each.bounds:
                about = {"clauses": [clause_id], "standing": each.standing, "source": each.source}
                self._entries[limit_id] = place, LimitEntry.model_validate(each.bounds | about)
        return Inspection(
            do=entry.do,
            passes_if=entry.passes_if,
            observe=tuple(each.name for each in observe),
            judged=judged,
            may_follow=tuple(each.name for each in observe if each.may_follow),
            check_after=entry.check_after,
        )

    def override(self, name: str, target: str, change: OverrideEntry) -> None:
        where = f"{name}: overrides.{target}"
        bounds = change.model_dump(include=set(Bounds.model_fields), exclude_defaults=True)
        if target not in self._known | _WITHDRAWN:
            raise _unknown(f"{name}: overrides", "a limit or parameter", target, self._known)
        if target in self._entries:
            if change.value is not None or not bounds:
                raise InputError(f"{where}: a limit takes {', '.join(Bounds.model_fields)}, and no value")
            old = self._entries[target][1]
            cleared = {_OPPOSITE[key]: None for key in bounds if key in _OPPOSITE}
            new = old.model_copy(update=cleared | bounds | {"standing": "laboratory", "source": change.reason})
            self._entries[target] = where, new
            before, after = _spelt(old), _spelt(new)
        elif target in self._parameters:
            value = self._parameters[target].value
            if change.value is None or bounds or not _same_shape(value, change.value):
                raise InputError(f"{where}: a parameter takes a value of the same form as {_plain(value)}")
            self._parameters[target] = Parameter(value=change.value, standing="laboratory", source=change.reason)
            before, after = _plain(value), _plain(change.value)
        else:
            return
        self._overrides.append(
            Override(target=target, before=before, after=after, reason=change.reason, file=Path(name).name)
        )

    def resolved(self) -> LimitSet:
        clauses = tuple(map(self._with_includes, self._clauses.values()))
        try:
            TopologicalSorter({clause.id: clause.includes for clause in clauses}).prepare()
        except CycleError as error:
            raise InputError(f"limits: clauses include each other: {', '.join(error.args[1])}") from error
        return LimitSet(
            standards=tuple(self._standards),
            clauses=clauses,
            limits=tuple(self._limit(limit_id, *found) for limit_id, found in self._entries.items()),
            parameters=self._parameters,
            quantities=self._quantities,
            overrides=tuple(self._overrides),
            not_covered=tuple(self._exclusions),
        )

    def _with_includes(self, clause: Clause) -> Clause:
        if not clause.includes:
            return clause
        family = {standard.id: standard.family for standard in self._standards}
        for name in clause.includes:
            if name not in self._known:
                raise _unknown(f"{clause.standard}: clauses.{clause.id}.includes", "a clause", name, self._known)
        included = (
            other.id for other in self._clauses.values() if {other.id, family[other.standard]} & set(clause.includes)
        )
        return clause.model_copy(update={"includes": tuple(included)})

    def _limit(self, limit_id: str, where: str, entry: LimitEntry) -> Limit:
        measurement = _unvaried(limit_id.rpartition("/")[2])
        if measurement not in self._quantities:
            raise _unknown(where, "a measurement id", measurement, self._quantities)
        for clause in entry.clauses:
            if clause not in self._known:
                raise _unknown(f"{where}.clauses", "a clause", clause, self._known)
        unit = self._quantities[measurement].unit
        step_unit = "dB" if unit == "dBm" else unit

        def number(key: str, in_unit: str) -> float | None:
            text = getattr(entry, key)
            try:
                return None if text is None else parse_quantity(text, in_unit)
            except ValueError as error:
                raise InputError(f"{where}.{key}: {error}") from error

        limit = Limit(
            id=limit_id,
            measurement=measurement,
            low=number("min" if entry.above is None else "above", unit),
            high=number("max" if entry.below is None else "below", unit),
            low_inclusive=entry.above is None,
            high_inclusive=entry.below is None,
            within=number("within", step_unit),
            within_ratio=number("within_ratio", ""),
            max_uncertainty=number("max_uncertainty", step_unit),
            max_uncertainty_ratio=number("max_uncertainty_ratio", ""),
            one_of=entry.one_of,
            separate=bool(entry.clauses) and limit_id.rpartition("/")[0] in self._separate,
            **entry.model_dump(exclude={"applies", *Bounds.model_fields}),
        )
        _check(limit, entry, where)
        return limit


def _check(limit: Limit, entry: LimitEntry, where: str) -> None:
    """Refuse a limit that could never fail, could never pass, or says two things."""
    bounded = limit.low is not None or limit.high is not None
    about_nominal = limit.within is not None or limit.within_ratio is not None
    if [bounded, about_nominal, bool(limit.one_of), limit.same_as is not None].count(True) != 1:
        raise InputError(f"{where}: give one kind of limit: min and max, about with within, one_of, or same_as")
    if about_nominal != (limit.about is not None):
        raise InputError(f"{where}: about goes with within or within_ratio")
    for key, opposite in _OPPOSITE.items():
        if getattr(entry, key) is not None and getattr(entry, opposite) is not None:
            raise InputError(f"{where}: give {key} or {opposite}, not both")
    if limit.low is not None and limit.high is not None and limit.low > limit.high:
        raise InputError(f"{where}: the lower bound is above the upper one")


def _unvaried(key: str) -> str:
    return key.partition("@")[0]


def _spelt(entry: LimitEntry) -> str:
    bounds = entry.model_dump(include=set(Bounds.model_fields), exclude_defaults=True)
    return ", ".join(f"{key} {text if isinstance(text, str) else '/'.join(text)}" for key, text in bounds.items())


def _plain(value: float | tuple[tuple[float, ...], ...]) -> str:
    if isinstance(value, tuple):
        return "[" + ", ".join("[" + ", ".join(map(_plain, row)) + "]" for row in value) + "]"
    return f"{value:.12g}"


def _same_shape(old: float | tuple[tuple[float, ...], ...], new: float | tuple[tuple[float, ...], ...]) -> bool:
    """A table keeps its number of columns, except that a one-row list may change its length."""
    if not isinstance(old, tuple) or not isinstance(new, tuple):
        return isinstance(old, tuple) == isinstance(new, tuple)
    return bool(new) and all(row and (len(row) == len(old[0]) or len(old) == len(new) == 1) for row in new)
