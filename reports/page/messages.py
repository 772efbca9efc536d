"""Decoded messages. One that was repeated unchanged is shown once, with its count."""

import json
from dataclasses import dataclass
from typing import Any

from limits.model import as_text
from reports.conformance import Assessment
from reports.model import DecodedMessage
from reports.names import plain_title, plain_value

_SIGNALS = {"406": "406 MHz", "dsc": "DSC", "ais": "AIS"}
_MOST = {"campaign": 4, "recording": 40}
"""For each signal, of the valid messages and again of the invalid ones."""


@dataclass(frozen=True)
class MessageView:
    first: DecodedMessage
    count: int
    fields: list[tuple[str, str]]


@dataclass(frozen=True)
class SignalView:
    name: str
    total: int
    invalid: int
    shown: list[MessageView]
    left_out: int


def message_views(assessment: Assessment) -> list[SignalView]:
    signals: dict[str, dict[str, list[DecodedMessage]]] = {}
    for run in assessment.runs:
        for message in run.messages:
            content = json.dumps([message.valid, message.fields], sort_keys=True)
            signals.setdefault(message.signal, {}).setdefault(content, []).append(message)
    most = _MOST[assessment.runs[-1].header.kind]
    return [_signal(name, list(groups.values()), most) for name, groups in signals.items()]


def _signal(name: str, groups: list[list[DecodedMessage]], most: int) -> SignalView:
    invalid = [group for group in groups if not group[0].valid]
    shown = invalid[:most] + _varied([group for group in groups if group[0].valid])[:most]
    return SignalView(
        name=_SIGNALS.get(name, name),
        total=sum(map(len, groups)),
        invalid=sum(map(len, invalid)),
        shown=[MessageView(group[0], len(group), _fields(group[0].fields)) for group in shown],
        left_out=len(groups) - len(shown),
    )


def _varied(groups: list[list[DecodedMessage]]) -> list[list[DecodedMessage]]:
    """The first of each kind, then the rest. Messages of a kind have the same fields filled and the same text."""
    firsts: dict[tuple[str, ...], list[DecodedMessage]] = {}
    for group in groups:
        fields = group[0].fields
        kind = (*(name for name, value in fields.items() if value is not None), str(fields.get("text")))
        firsts.setdefault(kind, group)
    first_ids = set(map(id, firsts.values()))
    return [*firsts.values(), *(group for group in groups if id(group) not in first_ids)]


def _fields(fields: dict[str, Any], prefix: str = "") -> list[tuple[str, str]]:
    found = []
    for name, value in fields.items():
        if isinstance(value, dict):
            found += _fields(value, f"{prefix}{name}_")
        elif value is not None:
            found.append((plain_title(prefix + name), _text(value)))
    return found


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "(" + ", ".join(f"{name} {_text(each)}" for name, each in value.items()) + ")"
    return " ".join(map(_text, value)) if isinstance(value, list) else plain_value(as_text(value))
