"""Writing the documents: into a run when it ends, and again or elsewhere later."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

from limits.errors import InputError
from reports import manifest
from reports.completeness import lacking
from reports.conformance import Assessment, assess
from reports.document_info import Issue
from reports.files import CSV, PDF, REPORT, RESULTS, write_whole
from reports.page import report_html
from reports.pdf import as_pdf
from reports.record import DATABASE, Run, read_run
from reports.results import results_text
from reports.spreadsheet import readings_csv


class TamperedError(Exception):
    """A sealed run's evidence is not what it was. The arguments are its folder and the differences."""


@dataclass(frozen=True)
class Extras:
    """Documents beyond the report and the results."""

    csv: bool = False
    paper: str | None = None
    """The paper size of a PDF, if one is wanted."""


def publish(folder: Path) -> Assessment:
    """Write results.json and report.html into a run, whatever its state. One that has ended is to be sealed next."""
    run = _read_checked(folder)
    assessment = assess([run])
    digest = None if run.progress.state == "running" else manifest.present_digest(folder)
    write_documents(assessment, Issue(folder, {run.header.run_id: digest}), Extras())
    return assessment


def write_documents(assessment: Assessment, issue: Issue, extras: Extras) -> list[Path]:
    """Write the documents, and keep a sealed run's manifest true of them. The results go first: they cost least."""
    makers: dict[str, Callable[[], bytes]] = {
        RESULTS: lambda: results_text(assessment, issue).encode(),
        REPORT: lambda: report_html(assessment, issue).encode(),
    }
    if extras.csv:
        makers[CSV] = lambda: readings_csv(assessment, issue)
    if extras.paper:
        makers[PDF] = lambda: as_pdf(report_html(assessment, issue, paper=extras.paper))
    if not manifest.is_sealed(issue.folder):
        # What an earlier issue left here may be of other readings, and must not be taken for part of this one.
        for name in {CSV, PDF} - set(makers):
            (issue.folder / name).unlink(missing_ok=True)
    written = []
    try:
        for name, make in makers.items():
            write_whole(issue.folder / name, make())
            written.append(name)
    finally:
        if written and manifest.is_sealed(issue.folder):
            manifest.reseal(issue.folder, written)
    return [issue.folder / name for name in written]


def read_intact(folder: Path) -> Run:
    """Read a run for a document, with what its folder lacks. One that has ended lacks its manifest if it has none.

    If it is sealed, its evidence must be unchanged, or no document is made from it.
    """
    run = _read_checked(folder)
    if run.progress.state == "running" or manifest.is_sealed(folder):
        return run
    return replace(run, lacks=(f"{manifest.MANIFEST} is missing", *run.lacks))


def _read_checked(folder: Path) -> Run:
    if manifest.is_sealed(folder) and (changed := manifest.changed_evidence(folder)):
        raise TamperedError(folder, changed)
    run = read_run(folder)
    return replace(run, lacks=tuple(lacking(run)))


def sealed_digests(runs: Sequence[Run]) -> dict[str, str | None]:
    return {run.header.run_id: manifest.sealed_digest(run.folder) for run in runs}


def outside_runs(path: Path) -> Path:
    """The path, if writing there adds nothing to a run."""
    for folder in (path.resolve(), *path.resolve().parents):
        if (folder / DATABASE).is_file():
            raise InputError(f"--output {path}: that is inside the run {folder}, which must stay as it is")
    return path


def new_folder(output: Path | None, beside: Run, suffix: str) -> Path:
    """The folder asked for, or else an unused one beside a run."""
    if output is None:
        run_folder = beside.folder.resolve()
        names = chain([f"{run_folder.name}-{suffix}"], (f"{run_folder.name}-{suffix}-{number}" for number in count(2)))
        output = next(path for path in map(run_folder.with_name, names) if not path.exists())
    outside_runs(output).mkdir(parents=True, exist_ok=True)
    return output
