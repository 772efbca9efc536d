"""Respelling typed data as a model has it: keys and choices in any case, a list of one, and ± on a tolerance."""

import re
from collections.abc import Iterator, Mapping, Sequence, Set
from enum import Enum
from functools import cache, lru_cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, RootModel

from limits.errors import InputError
from limits.parsing.commas import DoubtfulList
from limits.parsing.yaml_tree import Place

_TOLERANCE_KEY = re.compile(r"accuracy|uncertainty|linearity|mismatch|^within")
_PLUS_MINUS = re.compile(r"^(?:±|\+/?[-−]) ?(?=[\d.])")
_SEPARATOR = re.compile(r"(?<!\d),|,(?!\d)")


class RepeatedKeyError(Exception):
    """Two spellings of one key stand in the same block."""

    def __init__(self, place: Place) -> None:
        self.place = place


def folded(word: object) -> str:
    """What is left of a key or choice when case, and spaces or hyphens for underscores, are set aside."""
    return _folded(str(word))


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]+", "_", text.strip().casefold())


class Speller:
    """Walks data beside its type. `known_keys` then holds, for each block met, the keys that it may have."""

    def __init__(self) -> None:
        self.known_keys: dict[Place, list[str]] = {}

    def respelt(self, data: Any, annotation: Any, place: Place = ()) -> Any:
        options = list(_options(annotation))
        if data is None:
            return None if type(None) in options else _empty(options)
        if isinstance(data, str):
            if _takes_only_lists(options) and not _SEPARATOR.search(data):
                return self._items([data], options, place)
            is_tolerance = place and _TOLERANCE_KEY.search(str(place[-1]))
            return _PLUS_MINUS.sub("", data) if is_tolerance else _choice(data, options)
        if isinstance(data, dict):
            return self._block(data, options, place)
        if isinstance(data, list):
            return self._items(data, options, place)
        return data

    def _block(self, data: dict[Any, Any], options: list[Any], place: Place) -> dict[Any, Any]:
        if models := [option for option in options if _is(option, BaseModel)]:
            fields = _fields(max(models, key=lambda model: _fit(data, model)) if models[1:] else models[0])
            self.known_keys[place] = list(fields)
            keys, other = {key: key if key in fields else _matching(key, list(fields)) for key in data}, Any
        elif mappings := [get_args(option) for option in options if _is(get_origin(option), Mapping)]:
            key_type, other = mappings[0]
            keys, fields = {key: self.respelt(key, key_type) for key in data}, {}
        else:
            return data
        block = {}
        for typed, key in keys.items():
            if key in block:
                raise RepeatedKeyError((*place, typed))
            block[key] = self.respelt(data[typed], fields.get(key, other), (*place, key))
        return block

    def _items(self, data: list[Any], options: list[Any], place: Place) -> list[Any]:
        if isinstance(data, DoubtfulList) and len(data) not in map(_fixed_length, options):
            raise InputError(data.refusal)
        for option in options:
            if _is(get_origin(option), Sequence | Set) and (types := get_args(option)):
                each = types if len(types) == len(data) and ... not in types else types[:1] * len(data)
                return [self.respelt(item, each[index], (*place, index)) for index, item in enumerate(data)]
        return data


def _options(annotation: Any) -> Iterator[Any]:
    """The plain types that an annotation admits."""
    if get_origin(annotation) is Annotated:
        yield from _options(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _options(member)
    elif _is(annotation, RootModel):
        yield from _options(annotation.model_fields["root"].annotation)
    else:
        yield annotation


def _is(candidate: Any, kind: Any) -> bool:
    return isinstance(candidate, type) and issubclass(candidate, kind)


def _fixed_length(option: Any) -> int | None:
    return len(get_args(option)) if get_origin(option) is tuple and ... not in get_args(option) else None


def _takes_only_lists(options: list[Any]) -> bool:
    given = [option for option in options if option is not type(None)]
    return all(_is(get_origin(option), Sequence | Set) and not _fixed_length(option) for option in given)


def _empty(options: list[Any]) -> Any:
    """A heading with nothing under it is an empty block or list."""
    if all(_is(get_origin(option) or option, BaseModel | Mapping) for option in options):
        return {}
    return [] if all(_is(get_origin(option), Sequence | Set) for option in options) else None


@cache
def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _choices(options: list[Any]) -> list[Any]:
    literals = [value for option in options if get_origin(option) is Literal for value in get_args(option)]
    return literals + [member.value for option in options if _is(option, Enum) for member in option]


def _choice(text: str, options: list[Any]) -> Any:
    return _matching(text, _choices(options))


def _matching(typed: Any, spellings: list[Any]) -> Any:
    """The one spelling that `typed` stands for, or else `typed` itself."""
    matches = {spelling for spelling in spellings if folded(spelling) == folded(typed)}
    return matches.pop() if len(matches) == 1 else typed


def _fit(data: dict[Any, Any], model: type[BaseModel]) -> tuple[int, int]:
    """How well a block suits one model of a union: first by the choices it makes, then by the keys it has."""
    fields = {folded(name): _choices(list(_options(kind))) for name, kind in _fields(model).items()}
    shared = [(fields[folded(key)], value) for key, value in data.items() if folded(key) in fields]
    wrong = sum(folded(value) not in map(folded, choices) for choices, value in shared if choices)
    return -wrong, len(shared)
