"""Set-up files: YAML read as typed, checked against a model, and refused in one plain sentence."""

from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from limits.errors import InputError
from limits.parsing.spelling import RepeatedKeyError, Speller, folded
from limits.parsing.text import read_wording, shown
from limits.parsing.yaml_tree import Node, Place, parse_tree

MAX_YAML_BYTES = 1_000_000

M = TypeVar("M", bound=BaseModel)

_BLOCK_WANTED = "must be a block of keys, each on its own line as key: value"
_LIST_WANTED = "must be a list, such as [a, b]"
_CAUSES = {
    "missing": "is missing; add it",
    "model_type": _BLOCK_WANTED,
    "model_attributes_type": _BLOCK_WANTED,
    "dict_type": _BLOCK_WANTED,
    "list_type": _LIST_WANTED,
    "tuple_type": _LIST_WANTED,
    "set_type": _LIST_WANTED,
    "frozen_set_type": _LIST_WANTED,
}


class Strict(BaseModel):
    """The base of models that are read from files: unchangeable, with no unknown keys and only finite numbers."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def read_yaml(path: Path | str) -> Any:
    """Dicts, lists and the text of each value as it was typed; None for an empty value, `~` and `null`."""
    return _tree(path).data()


def validate(data: Any, model: type[M], source: str) -> M:
    """The model that `data` describes. `source` names the data in the message if it is refused."""
    return _validated(data, model, source, None)


def load_model(path: Path | str, model: type[M]) -> M:
    """The model that a YAML file describes. A refusal gives the line as well as the key."""
    tree = _tree(path)
    return _validated(tree.data(), model, str(path), tree)


def _tree(path: Path | str) -> Node:
    return parse_tree(read_wording(path, MAX_YAML_BYTES), str(path))


def _validated(data: Any, model: type[M], source: str, tree: Node | None) -> M:
    speller = Speller()
    try:
        data = speller.respelt(data, model)
        return model.model_validate(data)
    except RepeatedKeyError as error:
        place, cause = error.place, "is given twice, in two spellings; keep one of them"
    except ValidationError as error:
        (place, fault), *others = _faults(error, data).items()
        cause = _cause(fault, place, speller.known_keys)
        if others:
            cause += f" (and {len(others)} more {'fault' if len(others) == 1 else 'faults'})"
    parts = (source, _line(tree, place), _dotted(place), cause)
    raise InputError(": ".join(part for part in parts if part))


def _faults(error: ValidationError, data: Any) -> dict[Place, ErrorDetails]:
    """One fault for each place, the most telling first.

    A union reports a fault for each of its members. The member that took the value's shape says the most, and a
    misspelt key explains the key that is missing beside it.
    """
    ranked = sorted(error.errors(), key=lambda e: (e["type"] != "extra_forbidden", e["type"].endswith("_type")))
    faults: dict[Place, ErrorDetails] = {}
    for fault in ranked:
        faults.setdefault(_place(fault, data), fault)
    parents = {place[:length] for place in faults for length in range(len(place))}
    return {place: fault for place, fault in faults.items() if place not in parents}


def _place(fault: ErrorDetails, data: Any) -> Place:
    """The keys that lead to a fault, without the names that pydantic gives to the members of a union."""
    place: list[str | int] = []
    steps = fault["loc"][:-1] if fault["type"] == "missing" else fault["loc"]
    for step in steps:
        if (isinstance(data, dict) and step in data) or (isinstance(data, list) and step in range(len(data))):
            data = data[step]  # type: ignore[index]
            place.append(step)
    return (*place, *fault["loc"][len(steps) :])


def _cause(fault: ErrorDetails, place: Place, known_keys: dict[Place, list[str]]) -> str:
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "extra_forbidden":
        known = known_keys.get(place[:-1], [])
        if close := get_close_matches(folded(place[-1]), known, n=1):
            return f"unknown key; did you mean {close[0]}?"
        return f"unknown key; the keys here are {', '.join(known)}" if known else "unknown key; remove it"
    if kind in ("value_error", "assertion_error"):
        return str(context["error"])
    if given is None:
        return "has no value; give one, or remove the key"
    if kind in ("literal_error", "enum"):
        return f"{shown(given)} is not a choice here; write {context['expected']}"
    if kind == "union_tag_invalid":
        return f"{shown(context['tag'])} is not a choice here; write one of {context['expected_tags']}"
    if kind == "union_tag_not_found":
        return f"the key {context['discriminator']} is missing; add it"
    if kind in _CAUSES:
        return _CAUSES[kind]
    subject = "the value" if isinstance(given, dict | list) else shown(given)
    message = fault["msg"]
    return subject + message.removeprefix("Input") if message.startswith("Input ") else message[0].lower() + message[1:]


def _dotted(place: Place) -> str:
    """Items of a list are counted from 1, as people count them."""
    text = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place).removeprefix(".")
    return text if text.isprintable() and len(text) <= 200 else shown(text, 200)


def _line(node: Node | None, place: Place) -> str:
    """The line of the key, or of the nearest block around it that is in the file."""
    line = ""
    for step in place:
        children = node.children if node else {}
        node = children.get(step) or next((c for key, c in children.items() if folded(key) == folded(step)), None)
        line = f"line {node.line}" if node else line
    return line
