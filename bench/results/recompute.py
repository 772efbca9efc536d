"""Checking a run against itself: its captures give its values again, and its limits give its verdicts again."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from bench import SOFTWARE
from bench.results.methods import Analysis
from bench.results.uncertainty import COVERAGE_FACTOR, ESTIMATOR, budget, expanded
from bench.signals.findings import Estimate, Findings, UnusableCaptureError, Value
from limits.errors import InputError
from limits.model import Scalar, Verdict, as_text
from reports.captures import FOLDER, read_capture
from reports.model import Header, Reading
from reports.record import Run, read_run

UNCERTAINTY_SHARE = 0.05
"""How much of its uncertainty another machine's arithmetic may move a value, or that uncertainty itself."""
_ROUNDING = 1e-12

_Numbered = tuple[int, Reading]


@dataclass
class Recomputed:
    """What recomputing a run has found."""

    made_by: str
    checked: int = 0
    """Readings that were compared with a fresh analysis of their capture."""
    not_recomputable: int = 0
    """Readings that rest on several captures, an instrument's answer or an operator. Only verdicts are checked."""
    differences: list[str] = field(default_factory=list)
    """What keeps the run from verifying."""
    revised: list[str] = field(default_factory=list)
    """In another version's run, the values that today's analysis reads differently with no change of verdict."""


def recompute(folder: Path) -> Recomputed:
    """Analyse each capture again, once, and judge every reading again. Nothing is written."""
    run = read_run(folder)
    result = Recomputed(run.header.software)
    by_capture: dict[str, list[_Numbered]] = defaultdict(list)
    for number, reading in enumerate(run.readings, 1):
        result.differences += (f"{_named(number, reading)}: {text}" for text in _misjudged(reading, run.header))
        if reading.origin == "capture":
            by_capture[reading.evidence[0] if reading.evidence else ""].append((number, reading))
        else:
            result.not_recomputable += 1
    for evidence, readings in by_capture.items():
        _compare(result, run, evidence, readings)
    return result


def _named(number: int, reading: Reading) -> str:
    return f"Reading {number} ({reading.id})"


def _misjudged(reading: Reading, header: Header) -> Iterator[str]:
    total = expanded(reading.budget)
    if reading.budget and not math.isclose(reading.uncertainty or 0.0, total, rel_tol=1e-9):
        yield f"its uncertainty is recorded as {reading.uncertainty}, but its budget adds up to {total:.6g}."
    again = reading.judged(header.limits, header.rule)
    if again.verdict != reading.verdict:
        yield f"it is recorded as {reading.verdict}, but the run's limits give {again.verdict}."
    elif _rulings(again) != _rulings(reading):
        yield "its recorded limits and their verdicts are not those that the run's limits give."


def _rulings(reading: Reading) -> list[tuple[str, str, tuple[str, ...]]]:
    return [(each.limit, each.verdict, each.clauses) for each in reading.judgements]


def _compare(result: Recomputed, run: Run, evidence: str, readings: Sequence[_Numbered]) -> None:
    try:
        findings = _analysed(run.folder, evidence)
    except (InputError, UnusableCaptureError) as error:
        more = f" and {len(readings) - 1} more" if len(readings) > 1 else ""
        result.differences.append(f"{_named(*readings[0])}{more}: the capture cannot be analysed again: {error}.")
        return
    for number, reading in readings:
        result.checked += 1
        found = findings.values.get(reading.id)
        if isinstance(found, Estimate) and not math.isfinite(found.value + found.sigma):
            found = None
        text = _difference(reading, found)
        if not text:
            continue
        line = f"{_named(number, reading)}: {text} in {evidence}"
        if run.header.software == SOFTWARE:
            result.differences.append(f"{line}.")
        elif (verdict := _verdict_with(reading, found, run.header)) != reading.verdict:
            result.differences.append(f"{line}, which turns {reading.verdict} into {verdict}.")
        else:
            result.revised.append(f"{line}.")


def _verdict_with(reading: Reading, found: Value | None, header: Header) -> Verdict:
    """A reading's verdict with a fresh finding in the place of its value, and of the estimator's line in its budget."""
    if found is None:
        return "inconclusive" if reading.judgements else reading.verdict
    fresh: dict[str, Scalar | None] = {"value": None if isinstance(found, Estimate) else found}
    if isinstance(found, Estimate):
        lines = [*budget(found, ()), *(line for line in reading.budget if line.source != ESTIMATOR)]
        fresh = {"value": float(found.value), "uncertainty": expanded(lines)}
    return reading.model_copy(update=fresh).judged(header.limits, header.rule).verdict


def _analysed(folder: Path, evidence: str) -> Findings:
    if PurePosixPath(evidence).parent != PurePosixPath(FOLDER) or "\\" in evidence:
        raise InputError(f"{evidence or 'no file'} is named, which is not among the run's captures")
    capture, analysis = read_capture(folder / evidence)
    try:
        return Analysis.from_stored(analysis).of(capture)
    except (LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"{evidence} does not fit its stored analysis ({error!r})") from error


def _difference(reading: Reading, found: Value | None) -> str:
    """How a fresh finding departs from the stored reading; empty if it does not."""
    stored = reading.value
    if not isinstance(found, Estimate) or not isinstance(stored, float):
        same = found == stored and isinstance(found, bool) == isinstance(stored, bool)
    else:
        slack = UNCERTAINTY_SHARE * (reading.uncertainty or 0.0)
        same = math.isclose(found.value, stored, rel_tol=_ROUNDING, abs_tol=slack)
        if same and (reading.uncertainty or 0.0) < (1 - UNCERTAINTY_SHARE) * COVERAGE_FACTOR * found.sigma:
            return f"its uncertainty of {reading.uncertainty} is less than the estimator's own"
    return "" if same else f"it is recorded as {_spelt(stored)}, but is {_spelt(found)}"


def _spelt(value: Value | float | None) -> str:
    if value is None:
        return "not measurable"
    return as_text(float(value.value) if isinstance(value, Estimate) else value)
