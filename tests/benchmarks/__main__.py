"""Prints the figures as Markdown tables: `python -m tests.benchmarks [SECTION...]`."""

import argparse
import importlib
import tempfile
from collections import Counter

from tests.campaigns import trials

SIGNALS = ("homing", "first_generation", "second_generation", "dsc_ais")
FAULT_TRIALS = 200


def table(headings, rows):
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def _rows(modules, function):
    return (row for name in modules for row in getattr(importlib.import_module(f"tests.benchmarks.{name}"), function)())


def _speed_table(modules):
    words = {True: "met", False: "**missed**", None: ""}
    rows = _rows(modules, "speed")
    table(["Work", "Target", "Measured", ""], ((row.work, row.target, row.measured, words[row.met]) for row in rows))


def speed():
    _speed_table([*SIGNALS, "transport"])


def campaigns():
    _speed_table(["campaigns"])


def accuracy():
    table(
        ["Quantity", "SNR (dB)", "Bias", "Scatter", "Cramér-Rao", "Interval held", "Trials"],
        (
            (
                row.quantity,
                f"{row.snr_db:g}",
                f"{row.bias:.2g}",
                f"{row.scatter:.2g}",
                f"{row.bound:.2g}" if row.bound else "",
                f"{row.coverage:.0%}",
                row.trials,
            )
            for row in _rows(SIGNALS, "accuracy")
        ),
    )


def detection():
    table(
        ["Quantity", "Beacons", "Judged", "False passes", "False fails", "Inconclusive", "Interval held"],
        (
            (
                row.quantity,
                row.beacons,
                row.judged,
                row.false_passes,
                row.false_fails,
                row.inconclusive,
                f"{row.coverage:.0%}",
            )
            for row in _rows(["detection"], "detection")
        ),
    )


def faults():
    found = []
    for seed in range(FAULT_TRIALS):
        with tempfile.TemporaryDirectory() as folder:
            found.append(trials.perform(folder, seed))
    statuses = ("pass", "fail", "inconclusive", "error")

    def row(label, group):
        counts = Counter(each.status for each in group)
        defects = (
            sum(getattr(each, name) for each in group)
            for name in ("lost_readings", "false_pass", "false_fail", "left_unsafe")
        )
        return label, len(group), *(counts[status] for status in statuses), *defects

    stops = dict.fromkeys(trials.STOPS)
    rows = [
        row(stop or "not stopped", [each for each in found if (each.trial.stop if each.stopped else None) == stop])
        for stop in stops
    ]
    table(
        ["Stop", "Trials", *statuses, "Readings lost", "False passes", "False fails", "Left unsafe"],
        [*rows, row("All", found)],
    )
    kinds = Counter(key.removeprefix("fault.") for each in found for key in each.trial.faults)
    print("Faults scheduled: " + ", ".join(f"{kind} {count}" for kind, count in sorted(kinds.items())) + ".\n")
    for each in found:
        if each.lost_readings or each.false_pass or each.false_fail or each.left_unsafe:
            print(each)


if __name__ == "__main__":
    sections = {section.__name__: section for section in (speed, campaigns, accuracy, detection, faults)}
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SECTION", help=f"any of {', '.join(sections)}; all by default")
    names = parser.parse_args().names or list(sections)
    if unknown := set(names) - set(sections):
        parser.error(f"no section {', '.join(unknown)}")
    for name in names:
        print(f"## {name.capitalize()}\n")
        sections[name]()
