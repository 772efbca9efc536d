"""Telling a live run to stop after the procedure in hand, by a file in its folder."""

from contextlib import suppress
from pathlib import Path

from bench.run import locks
from bench.run.found_run import is_run_folder
from limits.errors import InputError
from reports.batch import batch_of, unit_folders

_FILE = "stop-requested"


def request_stop(folder: Path, *, cancel: bool = False) -> None:
    """Leave the request in the folder of a run that is in progress, or take it away again."""
    home = batch_of(folder) or folder
    first = next(iter(unit_folders(home)), home)
    if not is_run_folder(first):
        raise InputError(f"{folder}: holds no run")
    with suppress(locks.InUseError), locks.locked([locks.folder_name(first)]):
        raise InputError(f"{folder}: is not in progress; if its bench was left on, use epirb-bench safe")
    try:
        if cancel:
            (home / _FILE).unlink(missing_ok=True)
        else:
            (home / _FILE).touch()
    except OSError as error:
        raise InputError(f"{home}: cannot be written ({error.strerror})") from error


def is_stop_requested(home: Path) -> bool:
    return (home / _FILE).exists()


def clear_stop_request(home: Path) -> None:
    """Remove the request, which is no part of the evidence and must not stop a later process."""
    with suppress(OSError):
        (home / _FILE).unlink()
