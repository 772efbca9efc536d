"""YAML as plain dicts, lists and text.

PyYAML's loaders guess types: `no` becomes False, 002320001 an octal number and 1.10 the number 1.1, and a repeated
key wins silently. So only its parser is used, and the tree is built here from the parser's events.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from limits.errors import InputError
from limits.parsing.commas import DoubtfulList, split_in_list, split_number
from limits.parsing.text import shown

MAX_DEPTH = 32
MAX_VALUES = 100_000
MAX_CHARACTERS = 4_000_000
"""The three limits count what aliases stand for as if it were written out."""

Place = tuple[str | int, ...]
_NULLS = ("", "~", "null")
_MERGE_KEY = "<<"


@dataclass
class Node:
    """A value with the line of its key, and the size that it has when its aliases are written out."""

    value: Any
    line: int
    children: dict[str | int, "Node"] = field(default_factory=dict)
    values: int = 1
    characters: int = 0
    depth: int = 0
    doubt: str | None = None
    """The refusal for a list in which a decimal comma may have split a value."""

    def adopt(self, key: str | int, child: "Node") -> None:
        self.children[key] = child
        self.values += child.values
        self.characters += child.characters + len(str(key))
        self.depth = max(self.depth, child.depth + 1)

    def data(self) -> Any:
        """Fresh dicts and lists, so that changing one use of an alias leaves the others alone."""
        if self.value is dict:
            return {key: child.data() for key, child in self.children.items()}
        if self.value is list:
            items = [child.data() for child in self.children.values()]
            return DoubtfulList(items, self.doubt) if self.doubt else items
        return self.value


def parse_tree(text: str, source: str) -> Node:
    """The one document in `text`."""
    try:
        return _Builder(yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)), source).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{source}: {_syntax_fault(error, text)}") from None
    except yaml.YAMLError:
        raise InputError(f"{source}: holds a control character that YAML forbids; save it as plain text") from None


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> str:
    lines = text.split("\n")
    unclosed = "quoted" in (error.context or "") or "simple key" in (error.context or "")
    mark = error.context_mark if unclosed else error.problem_mark
    index = min(mark.line if mark else 0, len(lines) - 1)
    if "\t" in lines[index]:
        fix = "use spaces in place of tabs"
    elif "\\" in lines[index] and '"' in lines[index]:
        fix = "put text with backslashes in single quotes"
    else:
        fix = "check the indentation, brackets and quotes, and quote any value that holds a colon"
    return f"line {index + 1}: is not valid YAML ({error.problem}); {fix}"


class _Builder:
    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, Node] = {}

    def document(self) -> Node:
        found = Node(None, 1)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, 0)
                if node.value is not None and found.value is not None:
                    raise self._refusal(node.line, "a second document starts here; remove the --- above it")
                found = found if node.value is None else node
        return found

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refusal(line, f"no finished anchor is named {shown(event.anchor)}; define it above")
            return Node(**vars(self._anchors[event.anchor]) | {"line": line})
        if event.tag is not None:
            raise self._refusal(line, f"tags such as {shown(event.tag)} are not read; remove it, or quote the value")
        if depth > MAX_DEPTH:
            raise self._too_deep(line)
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value.lower() in _NULLS
            node = Node(None if is_null else event.value, line, characters=len(event.value))
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self._sequence(line, depth)
        else:
            node = self._mapping(line, depth)
        if event.anchor:
            self._anchors[event.anchor] = Node(**vars(node))
        return node

    def _sequence(self, line: int, depth: int) -> Node:
        node, items = Node(list, line), []
        for index, item in enumerate(self._until_end()):
            self._add(node, index, self._node(item, depth + 1))
            items.append(item)
        if cause := split_in_list(items):
            node.doubt = f"{self._source}: {cause}"
        return node

    def _mapping(self, line: int, depth: int) -> Node:
        node = Node(dict, line)
        inherited: list[Node] = []
        value_event = None
        for event in self._until_end():
            key = self._node(event, depth + 1)
            name = event.value if isinstance(event, yaml.ScalarEvent) else key.value
            if not isinstance(name, str):
                raise self._refusal(key.line, "a key must be plain text; put it in quotes")
            cause, value_event = split_number(value_event, event), next(self._events)
            child = self._node(value_event, depth + 1)
            if cause and child.value is None:
                raise InputError(f"{self._source}: {cause}")
            child.line = key.line
            if name == _MERGE_KEY:
                inherited += child.children.values() if child.value is list else [child]
            elif name in node.children:
                first = node.children[name].line
                raise self._refusal(key.line, f"the key {shown(name)} is also on line {first}; keep one of them")
            else:
                self._add(node, name, child)
        self._merge(node, inherited)
        return node

    def _merge(self, node: Node, inherited: list[Node]) -> None:
        if any(parent.value is not dict for parent in inherited):
            raise self._refusal(node.line, "<< merges keys only; give it an alias of a block of keys")
        if sum(parent.values for parent in inherited) > MAX_VALUES:
            raise self._too_large(node.line)
        for parent in inherited:
            for name, child in parent.children.items():
                if name not in node.children:
                    self._add(node, name, child)

    def _add(self, node: Node, key: str | int, child: Node) -> None:
        node.adopt(key, child)
        if node.depth > MAX_DEPTH:
            raise self._too_deep(child.line)
        if node.values > MAX_VALUES or node.characters > MAX_CHARACTERS:
            raise self._too_large(child.line)

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _too_deep(self, line: int) -> InputError:
        return self._refusal(line, f"is nested more than {MAX_DEPTH} levels deep; flatten it")

    def _too_large(self, line: int) -> InputError:
        return self._refusal(
            line, f"holds over {MAX_VALUES} values or {MAX_CHARACTERS} characters with aliases written out; shorten it"
        )

    def _refusal(self, line: int, cause: str) -> InputError:
        return InputError(f"{self._source}: line {line}: {cause}")
