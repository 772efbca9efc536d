"""Where a laboratory's overrides, or its own file in a standard's place, ask less than the shipped standards do."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from limits.files import is_shipped
from limits.loading import load_limits
from limits.model import Clause, Limit, LimitSet, Standard
from limits.parameters import as_strict


@dataclass(frozen=True)
class Loosening:
    """One figure or clause that asks less than the shipped one. It names a limit, a parameter or clauses."""

    text: str
    binding: bool
    """Whether the figure was read in a standard's text, so that no clause which rests on it can pass."""
    limit: str = ""
    parameter: str = ""
    clauses: tuple[str, ...] = ()


def loosenings(limits: LimitSet, traits: Iterable[str]) -> list[Loosening]:
    """Only what the laboratory changed is compared, so a stored set is not held against a later release's own."""
    shipped = load_limits(traits, [each.id for each in limits.standards if _is_as_shipped(each)])
    found = list(_by_overrides(limits, shipped))
    in_use = {each.family: each for each in limits.standards}
    for standard in shipped.standards:
        if standard.family not in in_use:
            found.append(Loosening(f"A limits file takes away all of {standard.id}.", True))
        elif not _is_as_shipped(in_use[standard.family]):
            found += _by_replacement(limits, shipped, in_use[standard.family], standard)
    return list(dict.fromkeys(found))


def _is_as_shipped(standard: Standard) -> bool:
    return is_shipped(standard.id) and not standard.file


def _by_overrides(limits: LimitSet, shipped: LimitSet) -> Iterator[Loosening]:
    now, was = ({limit.id: limit for limit in each.limits} for each in (limits, shipped))
    for target, override in {each.target: each for each in limits.overrides}.items():
        before = next(each.before for each in limits.overrides if each.target == target)
        change = _changed(before, override.after) if target in now else f"from {before} to {override.after}"
        text = f"An override loosens {target} {change} ({override.reason.rstrip('.')})."
        if target in now and target in was:
            if not _bounds_as_strict(now[target], was[target]):
                yield Loosening(text, was[target].standing == "standard", limit=target, clauses=now[target].clauses)
            elif _cap(now[target]) > _cap(was[target]):
                yield Loosening(text, False, limit=target, clauses=now[target].clauses)
        elif target in limits.parameters and target in shipped.parameters:
            parameter = shipped.parameters[target]
            if not as_strict(target, limits.parameters[target].value, parameter.value):
                yield Loosening(text, parameter.standing == "standard", parameter=target)


def _changed(before: str, after: str) -> str:
    """A limit's bounds before and after, without those that are the same."""
    was, now = before.split(", "), after.split(", ")
    gone, come = (", ".join(each for each in one if each not in other) for one, other in ((was, now), (now, was)))
    return f"from {gone or before} to {come or after}"


def _by_replacement(limits: LimitSet, shipped: LimitSet, own: Standard, standard: Standard) -> Iterator[Loosening]:
    start = f"The file {own.file or own.id} takes the place of {standard.id}, and"
    theirs = {_paragraph(each.id): each for each in limits.clauses if each.standard == own.id}
    everything = tuple(each.id for each in theirs.values())
    for clause in (each for each in shipped.clauses if each.standard == standard.id):
        counterpart = theirs.get(_paragraph(clause.id))
        if counterpart is None:
            resting = tuple(each.id for each in shipped.clauses if clause.id in each.includes)
            yield Loosening(f"{start} has no clause for {clause.id}.", True, clauses=resting)
        elif not _shown_as_fully(counterpart, clause):
            yield Loosening(f"{start} asks for less evidence of {clause.id}.", True, clauses=(counterpart.id,))
    for limit in (each for each in shipped.limits if each.id.rpartition("/")[0] == standard.id):
        clauses = tuple(theirs[name].id for name in map(_paragraph, limit.clauses) if name in theirs)
        if not any(_stands_for(each, limit, clauses) for each in limits.limits):
            text = f"{start} loosens or drops its limit on {limit.measurement}."
            yield Loosening(text, limit.standing == "standard", clauses=clauses if limit.clauses else everything)
    overridden = {each.target for each in limits.overrides}
    for name, parameter in shipped.parameters.items():
        given = limits.parameters.get(name)
        if name not in overridden and (given is None or not as_strict(name, given.value, parameter.value)):
            yield Loosening(f"A limits file loosens or drops {name}.", parameter.standing == "standard", parameter=name)


def _paragraph(clause_id: str) -> str:
    return clause_id.partition(":")[2]


def _shown_as_fully(new: Clause, old: Clause) -> bool:
    return (
        set(old.measuring) <= set(new.measuring)
        and set(map(_paragraph, old.includes)) <= set(map(_paragraph, new.includes))
        and (new.every_reading or not old.every_reading)
        and (new.inspection is not None or old.inspection is None)
    )


def _stands_for(new: Limit, old: Limit, clauses: tuple[str, ...]) -> bool:
    """Whether a limit judges all the readings that a shipped one does, as strictly and for the same clauses."""
    return (
        (new.measurement, new.otherwise, new.separate) == (old.measurement, old.otherwise, old.separate)
        and new.when.items() <= old.when.items()
        and (set(clauses) <= set(new.clauses) if old.clauses else not new.clauses)
        and _bounds_as_strict(new, old)
    )


def _bounds_as_strict(new: Limit, old: Limit) -> bool:
    if (new.about, new.same_as) != (old.about, old.same_as):
        return False
    if old.one_of:
        return bool(new.one_of) and set(new.one_of) <= set(old.one_of)
    if old.about:
        return _reach_as_strict(new, old)
    # At the same value, an exclusive bound is the stricter.
    low_holds = old.low is None or (
        new.low is not None and (new.low, old.low_inclusive) >= (old.low, new.low_inclusive)
    )
    high_holds = old.high is None or (
        new.high is not None and (new.high, new.high_inclusive) <= (old.high, old.high_inclusive)
    )
    return low_holds and high_holds


def _reach_as_strict(new: Limit, old: Limit) -> bool:
    """A tolerance in hertz cannot be compared with one in ppm without the nominal value, so it counts as looser."""
    if old.within is not None:
        return new.within is not None and new.within <= old.within
    return new.within_ratio is not None and new.within_ratio <= (old.within_ratio or 0.0)


def _cap(limit: Limit) -> float:
    cap = limit.cap(limit.high or limit.low or 1.0)
    return math.inf if cap is None else cap
