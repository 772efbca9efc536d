"""Prints the figures as Markdown tables: `python -m tests.benchmarks [SECTION...]`."""

import argparse
import importlib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.benchmarks import soaks, whole_runs
from tests.campaigns import conditions as matrix
from tests.campaigns.condition_faults import why_not_asked

SIGNALS = ("homing", "first_generation", "second_generation", "dsc_ais")


def table(headings, rows):
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def _rows(modules, function):
    return (row for name in modules for row in getattr(importlib.import_module(f"tests.benchmarks.{name}"), function)())


def _speed_table(modules):
    table(["Work", "Measured", "Peer"], ((row.work, row.measured, row.peer) for row in _rows(modules, "speed")))


def speed():
    _speed_table([*SIGNALS, "transport"])


def campaigns():
    _speed_table(["campaigns"])


def batches():
    table(["Work", "Measured"], ((row.work, row.measured) for row in _rows(["campaigns"], "batch")))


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


def conditions():
    every, asked = list(matrix.cells()), matrix.asked()
    with ProcessPoolExecutor() as pool:
        missed = [cell for found in pool.map(matrix.missed, matrix.batches(asked)) for cell in found]
    reasons = Counter(why_not_asked(*cell) for cell in every)
    del reasons[""]
    table(["Cells", "Asked for", "Caught", "Missed"], [(len(every), len(asked), len(asked) - len(missed), missed)])
    table(["Cells not asked for", "Why"], ((count, why) for why, count in reasons.items()))


def faults():
    table(*soaks.by_stop())


def fault_kinds():
    table(*soaks.by_kind_of_fault())


def whole_run():
    _whole_run_tables(list(whole_runs.results()))


def whole_batch():
    print("Each unit of a batch counts as one case.\n")
    _whole_run_tables(whole_runs.results_of_units())


def _whole_run_tables(found):
    for counts in (whole_runs.by_beacon, whole_runs.by_disturbance, whole_runs.by_check):
        table(*counts(found))


if __name__ == "__main__":
    functions = [speed, campaigns, batches, accuracy, detection, conditions]
    functions += [faults, fault_kinds, whole_run, whole_batch]
    sections = {each.__name__: each for each in functions}
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SECTION", help=f"any of {', '.join(sections)}; all by default")
    names = parser.parse_args().names or list(sections)
    if unknown := set(names) - set(sections):
        parser.error(f"no section {', '.join(unknown)}")
    for name in names:
        print(f"## {name.capitalize()}\n")
        sections[name]()
