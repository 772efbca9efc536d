"""The part of a bench file that making safe needs: as a run stores it, and as it is salvaged from a faulty file."""

import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from bench.setup.bench_file import BenchFile
from limits.errors import InputError
from limits.parsing.spelling import folded
from limits.parsing.text import read_text
from limits.parsing.yaml_file import MAX_YAML_BYTES, validate
from limits.parsing.yaml_tree import parse_tree
from reports.model import InstrumentUsed

SWITCHED_ROLES = ("supply", "chamber", "positioner")
"""The instruments that a run can leave on."""
_KEYS = {"instruments", "visa_backend", "paths", "positions", "power", "switch_left_on", "shielding"}
"""Never `notify`: its URLs hold passwords, and a run folder is handed to customers."""
_TOP_LEVEL_LINE = re.compile(r"^(?=[^\s#\]}-])", re.MULTILINE)


def wiring_of(bench: BenchFile) -> dict[str, Any]:
    """The instruments, their channels and the paths, in a form for JSON."""
    return bench.model_dump(mode="json", include=_KEYS)


def bench_from(wiring: dict[str, Any], source: str, used: Sequence[InstrumentUsed] = ()) -> BenchFile:
    """The bench with this wiring. It has the serial numbers that were `used`, since an address can pass to another."""
    bench = validate(wiring, BenchFile, source)
    entries = bench.instruments.by_role()
    if any(":" in (entry.driver or "") for entry in bench.instruments.by_key().values()):
        sys.path.append(str(Path(source).absolute().parent))  # A laboratory's own driver may lie beside its bench file.
    named = {
        each.role: entries[each.role].model_copy(update={"serial": each.serial})
        for each in used
        if each.serial and each.role in entries
    }
    return bench.model_copy(update={"instruments": bench.instruments.model_copy(update=named)})


def salvaged_wiring(source: str) -> dict[str, Any]:
    """The wiring in a bench file, whatever is wrong with its other keys."""
    return {key: value for key, value in salvaged_keys(source).items() if key in _KEYS}


def salvaged_keys(source: str) -> dict[str, Any]:
    """The top-level keys of a YAML file that can be read. Each is parsed alone if the whole cannot be."""
    try:
        text = read_text(source, MAX_YAML_BYTES)
    except InputError:
        return {}
    found = _keys_in(text, source)
    if not found:
        for block in _TOP_LEVEL_LINE.split(text):
            found = _keys_in(block, source) | found
    return found


def _keys_in(text: str, source: str) -> dict[str, Any]:
    with suppress(InputError):
        if isinstance(data := parse_tree(text, source).data(), dict):
            return {folded(key): value for key, value in data.items()}
    return {}


def switched_places(bench: BenchFile) -> dict[str, object]:
    """Where each thing that a run can leave on is reached: the addresses, and the supply's channels."""
    if bench.positions:
        return {"positions": [switched_places(view) for view in bench.views()]}
    entries, supply = bench.instruments.by_role(), bench.instruments.supply
    addresses = {role: entries[role].address for role in SWITCHED_ROLES if role in entries}
    return {**addresses, "channels": supply and supply.channels}
