"""Noting in a record which of the instruments' calibrations are overdue."""

from collections.abc import Sequence
from datetime import date

from bench.results.recorder import Recorder
from reports.model import InstrumentUsed


def note_calibrations(
    recorder: Recorder, at_start: Sequence[InstrumentUsed], now: Sequence[InstrumentUsed], today: date
) -> None:
    """Say which are overdue, by the dates that the run began with and by any that was corrected since."""
    recorded = {used.role: used.calibration_due for used in at_start}
    for used in now:
        due, recorded_due = used.calibration_due, recorded.get(used.role)
        if recorded_due and recorded_due < today:
            text = f"The calibration of the {used.role} was due on {recorded_due}, so this run cannot conform."
            recorder.event("calibration", text)
        elif due and due < today:
            text = f"The calibration of the {used.role} was due on {due}, by the bench file as corrected since."
            recorder.event("obstacle", text)
        elif due != recorded_due:
            text = f"The calibration of the {used.role} is due on {due} by the bench file, not on {recorded_due}."
            recorder.event("calibration", text)
