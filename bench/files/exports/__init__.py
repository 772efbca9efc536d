"""The traces that analyzers, oscilloscopes and network analyzers save, and tables typed by hand."""

from pathlib import Path

from bench.errors import InputError
from bench.files.exports.export import Export, Trace
from bench.files.exports.isf import read_isf
from bench.files.exports.table import read_table
from bench.files.exports.touchstone import read_touchstone
from bench.files.formats import format_of

__all__ = ["Export", "Trace", "read_export"]

_READERS = {"isf": read_isf, "touchstone": read_touchstone, "table": read_table}


def read_export(path: Path | str) -> Export:
    """The axis and the traces in a file."""
    path = Path(path)
    if not (reader := _READERS.get(format_of(path))):
        raise InputError(f"{path}: is a recording; a trace or a table (CSV, text, ISF or Touchstone) is needed here")
    return reader(path)
