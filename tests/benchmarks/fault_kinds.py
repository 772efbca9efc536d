"""`python -m tests.benchmarks.fault_kinds [SEEDS]`: what each kind of fault costs a soak that nobody stops."""

import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import replace

from tests.campaigns import trials

STATUSES = ("pass", "fail", "inconclusive", "error")
DRAWN_FOR_EACH_SEED = 10


def alone(seed):
    """Each fault of a drawn trial as a trial of its own, so that an outcome has one cause."""
    drawn = trials.Trial.drawn(seed)
    return [replace(drawn, faults={key: value}, stop=None) for key, value in drawn.faults.items()]


def main(seeds):
    transient = [trials.Trial.transient(kind, seed) for kind in trials.TRANSIENT_FAULTS for seed in range(seeds)]
    others = [each for seed in range(seeds * DRAWN_FOR_EACH_SEED) for each in alone(seed)]
    counts = defaultdict(Counter)
    for trial in [*transient, *(each for each in others if each.kinds[0] not in trials.TRANSIENT_FAULTS)]:
        with tempfile.TemporaryDirectory() as folder:
            found = trials.perform(folder, trial)
        counts[trial.kinds[0]].update([found.status], wrong=int(found.false_pass or found.false_fail))
    print(f"| Fault | Must reach a verdict | {' | '.join(STATUSES)} | Wrong verdicts |\n|{'---|' * 7}")
    for kind, count in counts.items():
        cells = [
            kind,
            "yes" if kind in trials.TRANSIENT_FAULTS else "no",
            *(count[each] for each in (*STATUSES, "wrong")),
        ]
        print(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 8)
