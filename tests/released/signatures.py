"""Comparing a function's signature with the one that a release had, as its `interface.json` lists it."""

import inspect
from inspect import Parameter

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def breaks(function, released):
    """The ways in which a call that suited the released parameters could fail today, or mean something else."""
    today = list(inspect.signature(function).parameters.values())
    found = [fault for place, old in enumerate(released) if (fault := _change(old, place, today))]
    old_names = {old["name"] for old in released}
    for parameter in today:
        required = parameter.default is Parameter.empty and parameter.kind not in _VARIADIC
        if required and parameter.name not in old_names:
            found.append(f"{parameter.name} is new, and has no default")
    return found


def _change(old, place, today):
    name, kind = old["name"], getattr(Parameter, old["kind"])
    if kind is Parameter.VAR_POSITIONAL:
        still_there = place < len(today) and today[place].kind is kind
        return "" if still_there else f"*{name} has moved or gone"
    new = next((parameter for parameter in today if parameter.name == name), None)
    if new is None or new.kind in (Parameter.POSITIONAL_ONLY, *_VARIADIC):
        return f"{name} cannot be given by name"
    if kind in _POSITIONAL and (new.kind not in _POSITIONAL or today.index(new) != place):
        return f"{name} has moved"
    if "default" in old and _default(new) != old["default"]:
        return f"{name} no longer defaults to {old['default']}"
    return ""


def _default(parameter):
    if parameter.default is Parameter.empty:
        return None
    return "a function" if callable(parameter.default) else repr(parameter.default)
