"""What happened besides the readings, and what the bench could not check."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from reports.conformance import Assessment
from reports.model import Event
from reports.page.procedures import utc_at

_MOST_OF_A_KIND = 40


@dataclass(frozen=True)
class Log:
    caveats: list[str]
    events: list[tuple[datetime, Event]]
    left_out: dict[str, int]
    gaps: int


def log(assessment: Assessment) -> Log:
    timed = [(utc_at(run, event.time_s), event) for run in assessment.runs for event in run.events]
    counts, shown = Counter[str](), []
    for utc, event in timed:
        if event.kind != "caveat":
            counts[event.kind] += 1
            if counts[event.kind] <= _MOST_OF_A_KIND:
                shown.append((utc, event))
    return Log(
        caveats=list(dict.fromkeys(event.text for _, event in timed if event.kind == "caveat")),
        events=shown,
        left_out={kind: count - _MOST_OF_A_KIND for kind, count in counts.items() if count > _MOST_OF_A_KIND},
        gaps=counts["gap"],
    )
