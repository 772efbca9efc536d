"""Finding a misspelt trait, role, measurement id or parameter in a procedure before anything is switched on.

Names that stand in the source as plain text are found here. One that is put together as the procedure runs is found
only then, and ends that procedure as a bench error.
"""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from typing import get_args

from bench.profiles.durations import Durations
from bench.run.plan import Equipment, Procedure
from bench.setup.bench_file import ROLES
from bench.setup.loading import Setup
from limits.errors import InputError, UnknownNameError
from limits.loading import TRAITS, parameter_names
from limits.model import GIVE_PARAMETER

_PARAMETER_CALLS = ("number", "table")
_NEAR_MISS = 0.9
"""An analysis has findings that are no measurements, so a finding's name is refused only when it is this like an id."""


def check_declaration(name: str, procedure: Procedure) -> None:
    """Refuse an unknown trait or role. A misspelt trait would otherwise leave the procedure out without a word."""
    for trait in (*procedure.applies, *procedure.measures_if):
        if trait not in TRAITS:
            raise UnknownNameError(trait, "a trait of a beacon", TRAITS, where=f"procedure {name}")
    for equipment in procedure.equipment:
        if equipment not in get_args(Equipment):
            raise UnknownNameError(equipment, "equipment", get_args(Equipment), where=f"procedure {name}")
    for role in procedure.roles:
        if role not in ROLES:
            raise UnknownNameError(role, "a role", ROLES, where=f"procedure {name}")


def check_names(name: str, procedure: Procedure, function: Callable[..., object], setup: Setup) -> None:
    """Refuse a measurement id or a parameter that no limits file has."""
    nodes = list(_nodes(function, set()))
    # The body may ask for a parameter only where the beacon has a part, so any beacon's parameter is accepted.
    known = parameter_names(setup.limit_files)
    try:
        procedure.takes(Durations(setup))
        for measurement_id in (*procedure.must_measure(setup.beacon.traits()), *_recorded_ids(nodes)):
            setup.limits.quantity(measurement_id)
        for finding in _finding_names(nodes):
            if get_close_matches(finding, setup.limits.quantities, cutoff=_NEAR_MISS):
                setup.limits.quantity(finding)
        for method, arguments in _bench_calls(nodes):
            for parameter in _texts(arguments[:1]) if method in _PARAMETER_CALLS else ():
                if parameter not in known:
                    raise UnknownNameError(parameter, "a parameter", known, otherwise=GIVE_PARAMETER)
    except InputError as error:
        raise InputError(f"procedure {name}: {error}") from error


def _nodes(function: Callable[..., object], seen: set[object]) -> Iterator[ast.AST]:
    """The syntax of a function, and of those in its own module that it calls."""
    function = inspect.unwrap(function)
    if function in seen:
        return
    seen.add(function)
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, TypeError, SyntaxError):
        return
    for node in ast.walk(tree):
        yield node
        helper = getattr(function, "__globals__", {}).get(node.id) if isinstance(node, ast.Name) else None
        if inspect.isfunction(helper) and helper.__module__ == function.__module__:
            yield from _nodes(helper, seen)


def _bench_calls(nodes: Iterable[ast.AST]) -> Iterator[tuple[str, list[ast.expr]]]:
    for node in nodes:
        match node:
            case ast.Call(func=ast.Attribute(value=ast.Name(id="bench"), attr=method), args=arguments):
                yield method, arguments


def _recorded_ids(nodes: Iterable[ast.AST]) -> Iterator[str]:
    for method, arguments in _bench_calls(nodes):
        if method == "record":
            yield from _texts(arguments[1:])
        elif method in ("record_value", "verdict"):
            yield from _texts(arguments[:1])


def _finding_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """The names in `findings.values[...]`, `findings.values.get(...)` and `findings.number(...)`."""
    for node in nodes:
        match node:
            case (
                ast.Subscript(value=ast.Attribute(attr="values"), slice=name)
                | ast.Call(func=ast.Attribute(value=ast.Attribute(attr="values"), attr="get"), args=[name, *_])
                | ast.Call(func=ast.Attribute(value=ast.Attribute(attr="findings"), attr="number"), args=[name])
            ):
                yield from _texts([name])


def _texts(arguments: Iterable[ast.expr]) -> list[str]:
    return [each.value for each in arguments if isinstance(each, ast.Constant) and isinstance(each.value, str)]
