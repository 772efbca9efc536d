"""The commands that work on run folders."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bench.errors import UNUSABLE_INPUT
from limits.errors import InputError

if TYPE_CHECKING:
    from reports.conformance import Assessment
    from reports.documents import Extras

FAILED = 1
_MOST_LINES = 40

RunArgument = Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder.")]
RunsArgument = Annotated[list[Path], typer.Argument(metavar="RUN...", help="Run folders.")]
OutputOption = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write the documents.")]
PdfOption = Annotated[bool, typer.Option("--pdf", help="Write report.pdf too.")]
CsvOption = Annotated[bool, typer.Option("--csv", help="Write every reading to readings.csv too.")]
PaperOption = Annotated[Literal["A4", "Letter"], typer.Option(case_sensitive=False, help="The PDF's paper.")]


def report(
    runs: RunsArgument,
    output: OutputOption = None,
    pdf: PdfOption = False,
    csv: CsvOption = False,
    paper: PaperOption = "A4",
) -> None:
    """Write a run's or a batch's reports again, also after a crash, or join runs of one beacon into one report."""
    from reports.batch import unit_folders

    extras = _extras(pdf, csv, paper)
    if len(runs) == 1 and output is None and (units := unit_folders(runs[0])):
        _report_batch(runs[0], units, extras)
    else:
        _report_runs(runs, output, extras)


def verify(
    run: RunArgument,
    recompute: Annotated[bool, typer.Option("--recompute", help="Derive the values again from the captures.")] = False,
    digest: Annotated[str | None, typer.Option(metavar="HEX", help="The digest printed on a report in hand.")] = None,
) -> None:
    """Check that no file of a run, or of a batch's runs, has been changed, removed or added."""
    from reports.batch import unit_folders

    units = unit_folders(run)
    if not units:
        _verify_run(run, recompute=recompute, digest=digest)
        return
    if digest is not None:
        folders = ", ".join(map(str, units))
        raise InputError(f"--digest: {run} is a batch, and each unit has its own digest; name one of {folders}")
    statuses = _for_each_unit(units, lambda unit: _verify_run(unit, recompute=recompute, digest=None))
    _say([f"{statuses.count(0)} of {len(units)} units verified."])
    raise typer.Exit(max(statuses))


def rejudge(
    runs: RunsArgument,
    limits: Annotated[
        list[str] | None, typer.Option(metavar="NAME|FILE", help="An edition, limit set or overrides (repeatable).")
    ] = None,
    rule: Annotated[
        Literal["shared-risk", "guard-band", "four-state"] | None, typer.Option(help="Another decision rule.")
    ] = None,
    guard_factor: Annotated[float | None, typer.Option(metavar="X", help="The guard band, as a multiple of U.")] = None,
    output: OutputOption = None,
    pdf: PdfOption = False,
    csv: CsvOption = False,
    paper: PaperOption = "A4",
) -> None:
    """Judge runs by other limits or another decision rule, into a new report. The runs stay untouched."""
    from limits.files import is_shipped
    from reports import rejudging

    if guard_factor is not None and not 0 <= guard_factor < math.inf:
        raise InputError(f"--guard-factor {guard_factor:g}: must be a number from 0 upward")
    # In `--limits A B`, the parser takes B for a run.
    others = [path for path in runs[1:] if not (path.is_dir() or _is_document(path))]
    more = [path for path in others if limits and (path.is_file() or is_shipped(str(path)))]
    folders, names = [path for path in runs if path not in more], [*(limits or ()), *map(str, more)]
    with _refusals():
        assessment, issue, paths = rejudging.rejudge(
            _runs_to_join(folders), names, output, _extras(pdf, csv, paper), rule=rule, guard_factor=guard_factor
        )
    _say([*issue.changes, *(f"Original verdict of {each.run_id}: {each.verdict}" for each in issue.originals)])
    _conclude(assessment, paths)


def compare(
    runs: RunsArgument,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: compare.html beside the runs.")] = None,
) -> None:
    """Plot margins across nights or units, and mark drift toward a limit."""
    from reports import comparing
    from reports.batch import refuse_batch

    for path in runs:
        refuse_batch(path)
    with _refusals():
        comparison = comparing.compare(_without_documents(runs))
        path = comparing.write_page(comparison, output)
    _say([*comparing.summary_lines(comparison), f"Wrote {path}"])
    if any(each.verdict == "does-not-conform" for each in comparison.assessments):
        raise typer.Exit(FAILED)


def watch(
    run: RunArgument,
    host: Annotated[str, typer.Option(help="Any other than 127.0.0.1 shows the run to the network.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 0,
) -> None:
    """Serve a read-only live page of a run, until Ctrl-C."""
    from reports.record import read_run
    from reports.watching import LiveServer

    read_run(run)
    with LiveServer(run, host, port) as server, suppress(KeyboardInterrupt):
        _say([f"Watching {run} at {server.url} (Ctrl-C ends this, and not the run)"])
        server.serve_forever()


def _report_runs(runs: list[Path], output: Path | None, extras: "Extras") -> None:
    from reports import joining

    with _refusals():
        assessment, paths = joining.report(_runs_to_join(runs), output, extras)
    _conclude(assessment, paths)


def _report_batch(folder: Path, units: list[Path], extras: "Extras") -> None:
    from reports.batch_page import publish_index

    statuses = _for_each_unit(units, lambda unit: _report_runs([unit], None, extras))
    with _refusals():
        _say([f"Wrote {publish_index(folder)}"])
    raise typer.Exit(max(statuses))


def _verify_run(run: Path, *, recompute: bool, digest: str | None) -> None:
    from reports import manifest

    with _refusals():
        problems, sealed = manifest.problems(run), manifest.sealed_digest(run)
    if digest is not None and sealed and "".join(digest.split()).lower() != sealed:
        problems.append("the digest given is not this run's")
    if recompute:
        problems += _recomputed(run, already_failed=bool(problems))
    _say(_first_of(problems))
    if problems:
        _say([f"{run} did NOT verify."])
        raise typer.Exit(FAILED)
    _say([f"{run} verified: every file is as it was sealed.", f"Digest of the evidence: {sealed}"])


def _for_each_unit(units: list[Path], command: Callable[[Path], None]) -> list[int]:
    """Run a command on each unit's folder under a heading, and give the exit statuses. No unit stops the others."""
    statuses = []
    for position, unit in enumerate(units, 1):
        _say([f"Position {position}: {unit.name}"])
        try:
            command(unit)
            statuses.append(0)
        except typer.Exit as stopped:
            statuses.append(stopped.exit_code)
        except InputError as error:
            _say([str(error)])
            statuses.append(UNUSABLE_INPUT)
        _say([""])
    return statuses


def _runs_to_join(paths: list[Path]) -> list[Path]:
    """As `_without_documents`, but a report is skipped only if its runs are given, so that none drops out unseen."""
    from reports.issued import require_its_runs

    runs = [path for path in paths if not _is_document(path)]
    for path in paths:
        if runs and path not in runs and path.is_dir():
            require_its_runs(path, runs)
    return _without_documents(paths)


def _without_documents(paths: list[Path]) -> list[Path]:
    """`runs/*` also names what these commands and other programs have left beside the runs, which is skipped."""
    runs = [path for path in paths if not _is_document(path)]
    if runs:
        _say(f"Skipped {path}, which is not a run." for path in paths if path not in runs)
    return runs or paths


def _is_document(path: Path) -> bool:
    from reports.batch import LISTING, OWN_FILES
    from reports.files import INSTRUMENT_LOG, REPORT, is_stray
    from reports.record import DATABASE

    if path.is_file():
        of_a_batch = path.name in OWN_FILES and path.with_name(LISTING).is_file()
        return of_a_batch or path.suffix == ".html" or is_stray(path.name)
    # A run that has lost its record still has its other files, and must not be passed over.
    of_a_run = (DATABASE, "captures", INSTRUMENT_LOG, "junit.xml", LISTING)
    return (path / REPORT).is_file() and not any((path / name).exists() for name in of_a_run)


def _extras(pdf: bool, csv: bool, paper: str) -> "Extras":
    from reports.documents import Extras
    from reports.pdf import weasyprint

    if pdf:
        weasyprint()  # If it is missing, say so before anything is written.
    return Extras(csv, paper if pdf else None)


def _recomputed(run: Path, *, already_failed: bool) -> list[str]:
    from bench.results.recompute import recompute

    try:
        found = recompute(run)
    except InputError as error:
        if not already_failed:
            raise
        return [str(error)]
    _say([f"Derived {found.checked} values again; {found.not_recomputable} do not come from one stored capture."])
    if found.revised:
        _say([f"{found.made_by} made this run. Today's analysis reads these differently, with the same verdicts:"])
        _say(f"  {line}" for line in found.revised)
    return [f"differs: {difference}" for difference in found.differences]


@contextmanager
def _refusals() -> Iterator[None]:
    from reports.documents import TamperedError

    try:
        yield
    except TamperedError as error:
        folder, problems = error.args
        _say([*_first_of(problems), f"{folder} did NOT verify, so no document is made from it."])
        raise typer.Exit(FAILED) from error
    except OSError as error:
        raise InputError(f"{error.filename2 or error.filename or 'cannot write'}: {error.strerror}") from error


def _conclude(assessment: "Assessment", paths: list[Path]) -> None:
    from reports.wording import summary_lines, with_remark

    verdict = with_remark(f"Verdict: {assessment.verdict}", "SIMULATED" if assessment.runs[-1].header.simulated else "")
    _say([*summary_lines(assessment), verdict, *(f"Wrote {path}" for path in paths)])
    if assessment.verdict == "does-not-conform":
        raise typer.Exit(FAILED)


def _first_of(lines: list[str]) -> list[str]:
    from reports.wording import first_lines

    return first_lines(lines, _MOST_LINES)


def _say(lines: Iterable[str]) -> None:
    from reports.wording import printable

    for line in lines:
        print(printable(line), flush=True)


COMMANDS: tuple[Callable[..., None], ...] = (report, verify, rejudge, compare, watch)
