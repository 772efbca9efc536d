"""New limits files laid over the sets that runs stored, whose own files may be long gone."""

from collections.abc import Iterable, Sequence

from limits.files import Bounds, LimitsFile, OverrideEntry, is_shipped, read_limits
from limits.loading import load_limits
from limits.model import Limit, LimitSet

_LOW, _HIGH, _REACH = ("low", "low_inclusive"), ("high", "high_inclusive"), ("within", "within_ratio")
_FIELDS = {"min": _LOW, "above": _LOW, "max": _HIGH, "below": _HIGH, "within": _REACH, "within_ratio": _REACH}
"""The fields of a limit that a key of an override sets, where they are not of the key's own name."""


def merged_limits(stored: Sequence[LimitSet], traits: Sequence[str], names: Sequence[str]) -> LimitSet:
    """The last run's limits, with the families that only earlier runs have, and then the named files."""
    limits = stored[-1]
    for earlier in reversed(stored[:-1]):
        families = _families(earlier) - _families(limits)
        limits = _with_families(limits, earlier, families, set(earlier.parameters) - set(limits.parameters))
    if not names:
        return limits
    files = [read_limits(name) for name in names]
    fresh = load_limits(traits, [*(each.id for each in limits.standards if is_shipped(each.id)), *names])
    families = {family for file in files if (family := file.family or file.id)}
    parameters = {key.partition("@")[0] for file in files for key in file.parameters} & set(fresh.parameters)
    return _with_overrides(_with_families(limits, fresh, families, parameters), fresh, files)


def _families(limits: LimitSet) -> set[str]:
    return {standard.family for standard in limits.standards}


def _owner(limit_id: str) -> str:
    return limit_id.rpartition("/")[0]


def _with_families(base: LimitSet, donor: LimitSet, families: set[str], parameters: set[str]) -> LimitSet:
    """`base` with these families of standards, and these parameters, as `donor` has them."""
    gone = {each.id for each in base.standards if each.family in families}
    come = {each.id for each in donor.standards if each.family in families}
    standards = {each.family: each for each in base.standards if each.family in _families(donor) or each.id not in gone}
    standards |= {each.family: each for each in donor.standards if each.id in come}
    clauses = [each for each in base.clauses if each.standard not in gone]
    clauses += [each for each in donor.clauses if each.standard in come]
    limits = [each for each in base.limits if _owner(each.id) not in gone]
    limits += [each for each in donor.limits if _owner(each.id) in come]
    overrides = [each for each in base.overrides if _owner(each.target) not in gone and each.target not in parameters]
    overrides += [each for each in donor.overrides if _owner(each.target) in come or each.target in parameters]

    family_of = {each.id: each.family for each in (*base.standards, *donor.standards)}
    clause_families = {each.id: family_of[each.standard] for each in (*base.clauses, *donor.clauses)}
    present = {each.id: clause_families[each.id] for each in clauses}
    order = [each.id for each in standards.values()]
    return LimitSet(
        standards=tuple(standards.values()),
        clauses=tuple(
            each.model_copy(update={"includes": _successors(each.includes, clause_families, present)})
            for each in sorted(clauses, key=lambda clause: order.index(clause.standard))
        ),
        limits=tuple(
            each.model_copy(update={"clauses": _successors(each.clauses, clause_families, present, whole=False)})
            for each in limits
        ),
        parameters=base.parameters | {name: donor.parameters[name] for name in sorted(parameters)},
        quantities=donor.quantities | base.quantities,
        overrides=tuple(overrides),
        not_covered=(
            *(each for each in base.not_covered if each.standard not in gone),
            *(each for each in donor.not_covered if each.standard in come),
        ),
    )


def _successors(
    names: Iterable[str], families: dict[str, str], present: dict[str, str], *, whole: bool = True
) -> tuple[str, ...]:
    """Clause ids, with those of a replaced edition given as the new edition's.

    A clause that included any of the old edition includes the `whole` new one, so that none of it can be left out.
    """
    found: list[str] = []
    for name in names:
        if name in present or name not in families:
            found.append(name)
        else:
            edition = [each for each, family in present.items() if family == families[name]]
            same = [each for each in edition if each.partition(":")[2] == name.partition(":")[2]]
            found += edition if whole else same or edition
    return tuple(dict.fromkeys(found))


def _with_overrides(base: LimitSet, fresh: LimitSet, files: Sequence[LimitsFile]) -> LimitSet:
    """Change only what each new override names, so that the rest of an earlier one still holds."""
    limits, resolved = {limit.id: limit for limit in base.limits}, {limit.id: limit for limit in fresh.limits}
    parameters = dict(base.parameters)
    for target, change in (pair for file in files for pair in file.overrides.items()):
        if target in limits and target in resolved:
            limits[target] = _overridden(limits[target], resolved[target], change)
        elif target in fresh.parameters:
            parameters[target] = fresh.parameters[target]
    overrides = tuple(dict.fromkeys(base.overrides + fresh.overrides))
    return LimitSet(**dict(base) | {"limits": tuple(limits.values()), "parameters": parameters, "overrides": overrides})


def _overridden(limit: Limit, resolved: Limit, change: OverrideEntry) -> Limit:
    keys = change.model_dump(include=set(Bounds.model_fields), exclude_defaults=True)
    fields = ["standing", "source", *(field for key in keys for field in _FIELDS.get(key, (key,)))]
    return limit.model_copy(update={field: getattr(resolved, field) for field in fields})
