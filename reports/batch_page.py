"""`index.html`: the one page that sums up a batch. It is made from the units' folders, and is not evidence."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from limits.errors import InputError
from limits.judging import worst
from limits.model import Verdict
from reports import manifest, wording
from reports.batch import INDEX, LISTING, unit_folders
from reports.batch_facts import BatchFacts, batch_facts, place_of
from reports.conformance import UNFINISHED, Assessment, Conformity, assess, standing_attempts
from reports.files import REPORT, write_whole
from reports.record import Run, read_run
from reports.templating import render

_MOST_PROBLEMS = 3
_MOST_CLAUSES = 3


@dataclass(frozen=True)
class _Unit:
    """What the page shows of one unit. It keeps nothing of the record, so that only one is in memory at a time."""

    position: int
    serial: str
    """The folder's name, where the record cannot be read."""
    report: str
    """The path of its report from the page; empty if there is none."""
    model: str = ""
    simulated: bool = False
    not_safe: bool = False
    interruption: str = ""
    fault: str = ""
    """Why the unit has no verdict here, in a few words."""
    cause: str = ""
    """The particulars of the fault."""
    verdict: Conformity | None = None
    counts: list[tuple[str, int]] = field(default_factory=list)
    facts: BatchFacts | None = None
    outcomes: dict[str, Verdict] = field(default_factory=dict)
    failures: list[tuple[str, str]] = field(default_factory=list)
    """The clauses and the sentence of each."""


def publish_index(folder: Path) -> Path:
    """Write a batch's page, whatever the state of its units' folders."""
    folders = unit_folders(folder)
    if not folders:
        raise InputError(f"{folder}: not a batch's folder, since it holds no {LISTING}")
    units = [_unit(position, each) for position, each in enumerate(folders, 1)]
    page = render(
        "batch.html",
        name=wording.printable(folder.resolve().name),
        simulated=any(unit.simulated for unit in units),
        units=units,
        verdicts=Counter(unit.verdict for unit in units),
        procedures=list(dict.fromkeys(name for unit in units for name in unit.outcomes)),
    )
    write_whole(folder / INDEX, page.encode())
    return folder / INDEX


def _unit(position: int, folder: Path) -> _Unit:
    unit = _Unit(position, serial=folder.name, report="")
    try:
        if not folder.is_dir():
            return replace(unit, fault="missing", cause="Its folder is not there.")
        if (folder / REPORT).is_file():
            unit = replace(unit, report=f"{folder.name}/{REPORT}")
        run = read_run(folder)
        unit = _with_state(unit, run)
        return _with_results(unit, run)
    except (InputError, OSError, LookupError) as error:  # A LookupError is from a record that has lost rows.
        return replace(unit, fault="unreadable", cause=wording.printable(str(error)))


def _with_state(unit: _Unit, run: Run) -> _Unit:
    item, progress = run.header.item, run.progress
    return replace(
        unit,
        serial=item.serial,
        model=f"{item.maker} {item.model}",
        simulated=run.header.simulated,
        not_safe=progress.safe is False,
        interruption=(progress.reason or "no reason is recorded") if progress.state == "interrupted" else "",
    )


def _with_results(unit: _Unit, run: Run) -> _Unit:
    """The unit with its results. Only a run that has ended and verifies shows more than its failures."""
    place = place_of(run)
    if place is None or place.position != unit.position:
        cause = f"The folder {run.folder.name} holds a run that was not made at this position."
        return replace(unit, fault="wrong run", cause=cause)

    assessment = assess([run])
    unit = replace(unit, failures=_failures(assessment))
    if run.progress.state == "running":
        return replace(unit, fault="not ended", cause="It is still running, or was killed.")
    if problems := manifest.problems(run.folder):
        cause = "; ".join(wording.first_lines(problems, _MOST_PROBLEMS))
        return replace(unit, fault="does not verify", cause=wording.printable(cause))
    return replace(
        unit,
        verdict=assessment.verdict,
        counts=wording.clause_counts(assessment.clauses),
        facts=batch_facts(assessment),
        outcomes=_outcomes(assessment),
    )


def _failures(assessment: Assessment) -> list[tuple[str, str]]:
    cited, limits = wording.clauses_by_entry(assessment), assessment.limits
    lines = []
    for group in wording.failures(assessment):
        clauses = wording.some_of(wording.failed_clauses(group, cited, limits), _MOST_CLAUSES)
        lines.append((clauses, wording.describe_failure(group[0], limits)))
    return lines


def _outcomes(assessment: Assessment) -> dict[str, Verdict]:
    """The worst that each procedure found. As for a clause, a failure stands when the procedure is run again."""
    verdicts: dict[str, list[Verdict]] = {
        name: [] if attempt.state == "finished" else [UNFINISHED[attempt.state]]
        for name, attempt in standing_attempts(assessment.runs).items()
    }
    for entry in assessment.entries:
        if entry.reading.verdict == "fail" or not entry.superseded:
            verdicts[entry.attempt.procedure].append(entry.reading.verdict)
    return {name: worst(found, default="info") for name, found in verdicts.items()}
