"""Writing a run's documents."""

from html import escape
from pathlib import Path

from reports.conformance import Assessment, assess
from reports.issue import Issue
from reports.manifest import present_digest
from reports.record import read_run
from reports.results import results_text
from reports.storing import REPORT, RESULTS, write_whole
from reports.wording import summary_lines


def publish(folder: Path) -> Assessment:
    """Write results.json and report.html into a run, whatever its state."""
    run = read_run(folder)
    assessment = assess([run])
    issue = Issue(folder, {run.header.run_id: None if run.progress.state == "running" else present_digest(folder)})
    write_whole(folder / RESULTS, results_text(assessment, issue).encode())
    lines = ["SIMULATED"] * run.header.simulated + [assessment.verdict, *summary_lines(assessment)]
    page = '<!DOCTYPE html><meta charset="utf-8">' + "".join(f"<p>{escape(line)}</p>" for line in lines)
    write_whole(folder / REPORT, page.encode())
    return assessment
