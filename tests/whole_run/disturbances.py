"""When the bench was really disturbed: which of the drawn faults struck, and for how long no process ran."""

import itertools
import math
from typing import NamedTuple

_AT_A_COMMAND = ("drop", "late", "reboot", "knob")
"""These strike at the next command to their instrument, which may never come."""
_OVER_WITHIN_S = {"drop": 5.0, "late": 5.0, "reboot": 60.0}


class Disturbance(NamedTuple):
    kind: str
    from_s: float
    until_s: float

    def touches(self, from_s, until_s):
        return self.from_s <= until_s and from_s <= self.until_s


def struck(case, truth):
    """The bench faults of a first run that came while it lasted."""
    found = []
    for fault in case.bench_faults:
        name = fault.kind.split()[0]
        from_s = truth.strikes_s.get(fault.from_s, math.inf) if name in _AT_A_COMMAND else fault.from_s
        if from_s <= truth.time_s:
            until_s = fault.until_s or from_s + _OVER_WITHIN_S.get(name, math.inf)
            found.append(Disturbance(fault.kind, from_s, until_s))
    return found


def stops(truth):
    """From each stop to the start of the next process."""
    pairs = itertools.pairwise([*truth.endings, None])
    return [
        Disturbance("stop", ending.stopped_s, following.start_s if following else math.inf)
        for ending, following in pairs
        if ending.stopped_s is not None
    ]


def of_run(case, history, run_index):
    """All that disturbed one run. A retest has a sound bench, and nobody stops it."""
    truth = history.truths[run_index]
    return [] if run_index else [*struck(case, truth), *stops(truth)]
