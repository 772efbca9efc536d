"""`report.html`. Each module here prepares one part of it for the template of the same name."""

from reports import wording
from reports.batch_facts import batch_facts
from reports.conformance import Assessment
from reports.document_info import Issue
from reports.page import (
    approval,
    attested,
    basis,
    budgets,
    calculations,
    clauses,
    events,
    messages,
    observed,
    overview,
    procedures,
    temperatures,
)
from reports.templating import render


def report_html(assessment: Assessment, issue: Issue, *, paper: str | None = None) -> str:
    """The whole report. With a paper size it is for print alone, and leaves out what only a screen can unfold."""
    header = assessment.runs[-1].header
    cited = wording.clauses_by_entry(assessment)
    return render(
        "report.html",
        assessment=assessment,
        runs=assessment.runs,
        header=header,
        issue=issue,
        paper=paper,
        recording=header.kind == "recording",
        number=basis.report_number(assessment, issue),
        overview=overview.overview(assessment, cited),
        batch=batch_facts(assessment),
        clauses=clauses.clause_views(assessment),
        approval=approval.summary(assessment) if header.kind == "campaign" else [],
        calculations=calculations.calculations(assessment),
        temperatures=temperatures.tables(assessment),
        observed=observed.signal_views(assessment) if header.kind == "campaign" else [],
        attested=attested.attestations(assessment, cited),
        procedures=procedures.procedure_views(assessment, cited),
        messages=messages.message_views(assessment),
        budgets=budgets.budgets(assessment),
        events=events.log(assessment),
        basis=basis.basis(assessment),
    )
