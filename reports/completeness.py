"""What a run's folder lacks of the files that its record rests on. A copy may lack the manifest too."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from reports import captures
from reports.files import INSTRUMENT_LOG
from reports.record import WRITE_AHEAD_LOG, Run, keeps_write_ahead_log, read_run

_MOST_NAMED = 3
_LOG_TAIL_BYTES = 65_536
"""Holds many lines of the instrument log."""
_LOG_TIME = re.compile(rb"\n *(\d+\.\d{3}) ")


def lacking(run: Run) -> list[str]:
    """Each file that is missing or cut short, in words."""
    return [*_of_the_record(run), *_of_the_evidence(run)]


def lacks_text(run: Run) -> str:
    """The first few things that a run lacks; empty if its folder is whole."""
    named, others = run.lacks[:_MOST_NAMED], run.lacks[_MOST_NAMED:]
    return "; ".join(named) + (f"; and {len(others)} more" if others else "")


def not_whole(run: Run) -> str:
    """The sentence for a run that lacks something."""
    return f"The folder of run {run.header.run_id} is not whole: {lacks_text(run)}."


def _of_the_record(run: Run) -> Iterator[str]:
    if run.header.kind != "campaign" or not run.attempts:
        return
    if not (run.folder / INSTRUMENT_LOG).is_file():
        yield f"{INSTRUMENT_LOG} is missing"
    elif _has_lost_its_latest_entries(run):
        yield f"{WRITE_AHEAD_LOG} is missing or cut short, so the record ends before the run did"


def _of_the_evidence(run: Run) -> Iterator[str]:
    for name in dict.fromkeys(name for reading in run.readings for name in reading.evidence):
        if name.startswith(f"{captures.FOLDER}/"):
            if fault := captures.fault_of(run.folder, name):
                yield fault
        elif not (run.folder / name).is_file():
            yield f"{name} is missing"


def _has_lost_its_latest_entries(run: Run) -> bool:
    """Whether a record was never closed, and the instruments were in use long after its last commit.

    That its write-ahead log is gone proves nothing: any program that opens the database for writing folds it in.
    """
    if not keeps_write_ahead_log(run.folder):
        return False
    logged_s = _last_logged_s(run.folder)
    # The record is read again after the log, since a run that is still going on has moved on meanwhile.
    progress = read_run(run.folder).progress
    return logged_s > progress.time_s + progress.silent_for_s


def _last_logged_s(folder: Path) -> float:
    """The time of the instrument log's last line, on the run's clock."""
    with (folder / INSTRUMENT_LOG).open("rb") as file:
        size_bytes = file.seek(0, os.SEEK_END)
        file.seek(max(size_bytes - _LOG_TAIL_BYTES, 0))
        return max(map(float, _LOG_TIME.findall(file.read())), default=0.0)
