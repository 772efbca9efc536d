"""What the report says: of each procedure, and of the case as a whole."""

from typing import NamedTuple

from reports.conformance import verdict_for
from reports.model import Attempt

OUTCOMES = ("pass", "fail", "inconclusive", "error", "refused")


class Pass(NamedTuple):
    """An attempt that stands, and in whose procedure the report finds nothing against any clause."""

    attempt: Attempt
    run_index: int


def passes(report):
    """By procedure. A case runs too few of them for every clause to pass, so their readings are looked at."""
    standing, doubted = {}, set()
    for entry in report.entries if report else ():
        name = entry.attempt.procedure
        if not entry.superseded and entry.attempt.state == "finished":
            run_index = next(index for index, run in enumerate(report.runs) if run is entry.run)
            standing[name] = Pass(entry.attempt, run_index)
        if any(verdict_for(result.clause, entry) not in ("pass", "info") for result in report.clauses):
            doubted.add(name)
    return {name: each for name, each in standing.items() if name not in doubted}


def outcome(case, report):
    """One of `OUTCOMES`. With `pass`, the beacon would conform if it passed the other procedures too."""
    if report is None:
        return "refused"
    if report.verdict == "does-not-conform":
        return "fail"
    if not report.obstacles and passes(report).keys() == set(case.procedures):
        return "pass"
    return "error" if any(result.status == "error" for result in report.clauses) else "inconclusive"
