"""A run whose process has gone and left the bench on: because it was killed, or held the bench at a shutdown."""

from contextlib import closing

from reports.model import Event
from reports.record import RecordWriter, Run

_HELD = "held"
"""The key in a record's resume state."""


def is_left_running(run: Run) -> bool:
    """Also true while its process is still at work, which only the locks can tell."""
    return run.progress.state == "running" or bool(run.resume.get(_HELD))


def last_time_s(run: Run) -> float:
    return max([run.progress.time_s, *(each.time_s for each in run.readings), *(each.time_s for each in run.events)])


def record_hold(writer: RecordWriter, run: Run, reason: str, warning: str) -> None:
    """End the record at its last checkpoint, as a kill would. What is in memory may be half-way through a change."""
    _record_end(writer, run, reason, [warning], safe=False, held=True)


def record_given_up(run: Run, reason: str, faults: list[str], read_back: str) -> None:
    """End the record of a run whose bench another process has made safe, so that its procedure cannot go on."""
    with closing(RecordWriter(run.folder, durable=True)) as writer:
        _record_end(writer, run, reason, faults or [read_back], safe=not faults, held=False)


def _record_end(writer: RecordWriter, run: Run, reason: str, texts: list[str], *, safe: bool, held: bool) -> None:
    idle = {"procedure": "", "step": "", "step_left_s": None, "run_left_s": None}
    progress = run.progress.model_copy(update=idle | {"state": "interrupted", "reason": reason, "safe": safe})
    writer.checkpoint(progress, run.resume | {_HELD: held})
    writer.add(Event(time_s=last_time_s(run), kind="stop", text=f"The run was interrupted: {reason}."))
    for text in texts:
        writer.add(Event(time_s=last_time_s(run), kind="safe", text=text))
