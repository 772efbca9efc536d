"""The one page of a screening: go or no-go, the identity that was heard, and the reading of each signal."""

from pathlib import Path
from typing import Literal

from reports import wording
from reports.conformance import Assessment, assess
from reports.files import write_whole
from reports.record import Run
from reports.rows import judged, worst_rows
from reports.templating import render

PAGE = "screening.html"
_PROCEDURE = "screening"
_MOST_CAUSES = 5


def is_screening(run: Run) -> bool:
    return {attempt.procedure for attempt in run.attempts} == {_PROCEDURE}


def result(run: Run) -> Literal["GO", "NO-GO", "NO RESULT"]:
    """A unit gets a go only from a whole screening in which nothing is in doubt."""
    if any(reading.verdict == "fail" for reading in run.readings):
        return "NO-GO"
    return "NO RESULT" if causes(run) else "GO"


def causes(run: Run) -> list[str]:
    """All that stands between the unit and a go, failures first."""
    last = run.attempts[-1]
    counted = [each for each in run.readings if each.attempt == last.number or each.verdict == "fail"]
    open_ones = sorted(
        (each for each in counted if each.verdict not in ("pass", "info")), key=lambda each: each.verdict != "fail"
    )
    found = [wording.describe(reading, run.header.limits) for reading in open_ones]
    if last.state != "finished":
        found.append(f"The screening did not finish: {last.note or 'it was interrupted.'}")
    return wording.first_lines(list(dict.fromkeys([*found, *assess([run]).obstacles])), _MOST_CAUSES)


def write_page(assessment: Assessment) -> Path | None:
    """Write the page into the run, if that is a screening and nothing else."""
    run = assessment.runs[-1]
    if not is_screening(run):
        (run.folder / PAGE).unlink(missing_ok=True)
        return None
    heard = {each.id: each.value for each in run.readings}
    rows = worst_rows(judged(entry for entry in assessment.entries if not entry.superseded), assessment.limits)
    page = render(
        "screening.html",
        run=run,
        simulated=run.header.simulated,
        result=result(run),
        causes=causes(run),
        hex_id=heard.get("self_test.hex_id"),
        mmsi=heard.get("ais.mmsi"),
        rows=rows,
        unjudged=[
            wording.describe(each, assessment.limits)
            for each in run.readings
            if each.id == "self_test.homer_dbm" and not each.judgements
        ],
        caveats=[event.text for event in run.events if event.kind == "caveat"],
    )
    write_whole(run.folder / PAGE, page.encode())
    return run.folder / PAGE
