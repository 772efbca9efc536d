"""Reports that were issued earlier into a folder of their own, and that no later command may lose a run of."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from limits.errors import InputError
from reports.files import DOCUMENTS, RESULTS
from reports.record import Run, read_run


class _Issued(NamedTuple):
    run_ids: list[str]
    is_rejudged: bool


def holds_documents(folder: Path) -> bool:
    return any((folder / name).exists() for name in DOCUMENTS)


def refuse_replacing(output: Path, runs: Sequence[Run]) -> None:
    """A report may be replaced only by one that has all its runs, judged as they were."""
    if not holds_documents(output):
        return
    issued, advice = _issued_in(output), "which must stay; name a new folder"
    if issued is None or issued.is_rejudged:
        raise InputError(f"--output {output}: holds a report already, {advice}")
    if run_id := _first_left_out(issued, runs):
        raise InputError(f"--output {output}: holds a report that includes run {run_id}, {advice}")


def require_its_runs(report_folder: Path, run_folders: Sequence[Path]) -> None:
    """A report that is named among runs cannot stand in for its own, which must be named too."""
    issued = _issued_in(report_folder)
    if issued is None:
        raise InputError(f"{report_folder}: holds a report but no record; name the whole folders of its runs instead")
    if run_id := _first_left_out(issued, [read_run(folder) for folder in run_folders]):
        raise InputError(f"{report_folder}: holds a report of run {run_id}, but no record; name that run's folder too")


def _issued_in(folder: Path) -> _Issued | None:
    """What a folder's results say of their origin; None if they cannot be read."""
    try:
        results = json.loads((folder / RESULTS).read_bytes())
        return _Issued([each["id"] for each in results["runs"]], bool(results["rejudged_from"]))
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _first_left_out(issued: _Issued, runs: Sequence[Run]) -> str | None:
    given = {run.header.run_id for run in runs}
    return next((run_id for run_id in issued.run_ids if run_id not in given), None)
