"""`bench.json` in a run folder: which instruments the run switches, and whether they may still be on.

The record says the same, but a database can be unreadable after a power cut. This file is not in the run's digest.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from limits.errors import InputError
from reports import manifest
from reports.files import write_whole
from reports.model import InstrumentUsed

BENCH_NOTE = "bench.json"


class BenchNote(BaseModel):
    """What is needed to make a run's bench safe with neither its record nor its bench file."""

    may_be_on: bool = True
    source: str | None = None
    """The bench file."""
    wiring: dict[str, Any] | None = None
    port: int | None = None
    """Of the RF switch, on a bench with positions."""
    used: tuple[InstrumentUsed, ...] = ()
    moment: dict[str, Any] | None = None
    """When the run took the bench."""


def write_note(folder: Path, note: BenchNote) -> None:
    """Write the note so that it outlasts a power cut, as does the name of its folder."""
    write_whole(folder / BENCH_NOTE, note.model_dump_json(indent=1).encode())
    for each in (folder, folder.parent):
        with suppress(OSError):  # Windows cannot open a folder, and some file systems cannot flush one.
            descriptor = os.open(each, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


def read_note(folder: Path) -> BenchNote | None:
    """The note, or None if there is none. One that is damaged says only that the bench may be on."""
    try:
        return BenchNote.model_validate_json((folder / BENCH_NOTE).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValidationError):
        return BenchNote()


def note_outcome(folder: Path, *, may_be_on: bool) -> None:
    """Bring the note up to date, if the disk allows. One that stays as it was only has the bench made safe again."""
    note = read_note(folder) or BenchNote(may_be_on=False)
    if note.may_be_on != may_be_on:
        with suppress(OSError, InputError):
            write_note(folder, note.model_copy(update={"may_be_on": may_be_on}))
            if manifest.is_sealed(folder):
                manifest.reseal(folder, [BENCH_NOTE])
