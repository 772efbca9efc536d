"""What stops and instrument faults cost a soak. Each function gives a table's headings and rows."""

import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from tests.campaigns import trials

STATUSES = ("pass", "fail", "inconclusive", "error")
DEFECTS = {
    "lost_readings": "Readings lost",
    "false_pass": "False passes",
    "false_fail": "False fails",
    "left_unsafe": "Left unsafe",
}


def _perform(trial):
    with tempfile.TemporaryDirectory() as folder:
        return trials.perform(folder, trial)


def _table(heading, chosen, label_of):
    groups = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(_perform, chosen))
    for each in found:
        groups[label_of(each)].append(each)
        if any(getattr(each, name) for name in DEFECTS):
            print(each)

    def row(label, group):
        counts = Counter(each.status for each in group)
        defects = (sum(getattr(each, name) for each in group) for name in DEFECTS)
        return label, len(group), *(counts[status] for status in STATUSES), *defects

    rows = [row(label, group) for label, group in [*sorted(groups.items()), ("All", found)]]
    return [heading, "Trials", *STATUSES, *DEFECTS.values()], rows


def by_stop(count=200):
    drawn = map(trials.Trial.drawn, range(count))
    return _table("Stop", drawn, lambda each: each.trial.stop if each.stopped else "not stopped")


def by_kind_of_fault(seeds=8):
    """Nobody stops these soaks, and each has one kind of fault, so that an outcome has one cause."""
    transient = [trials.Trial.transient(kind, seed) for kind in trials.TRANSIENT_FAULTS for seed in range(seeds)]
    drawn = map(trials.Trial.drawn, range(10 * seeds))
    alone = (replace(each, faults={key: value}, stop=None) for each in drawn for key, value in each.faults.items())
    lasting = [each for each in alone if each.kinds[0] not in trials.TRANSIENT_FAULTS]
    return _table("Fault", [*transient, *lasting], lambda each: each.trial.kinds[0])
