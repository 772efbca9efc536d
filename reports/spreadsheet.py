"""`readings.csv`: every reading, unrounded, in a form that Excel opens and cannot take for a formula."""

import csv
import io
import re

from limits.model import Scalar, as_text
from reports.completeness import lacks_text
from reports.conformance import Assessment, Entry
from reports.document_info import Issue
from reports.wording import clauses_by_entry, deciding, limit_named, title_of

_COLUMNS = (
    *("run", "simulated", "procedure", "attempt", "superseded", "time_s", "id", "title", "value", "unit"),
    *("uncertainty", "at_least", "verdict", "limit", "standing", "low", "high", "expected", "margin", "clauses"),
    *("origin", "temperature_c", "setpoint_c", "supply_v", "conditions", "note", "evidence", "run_lacks"),
)
_OWN_COLUMNS = ("temperature_c", "setpoint_c", "supply_v")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_INNER_FORMULA = re.compile(r"(?<=[;\t\r\n])(?=[\s\"]*[=+\-@])")
"""Where the list separator is a semicolon, Excel starts a new cell inside a quoted one."""
_LIKE_A_NUMBER = re.compile(r"0\d+|\d{12,}|\d+E\d+", re.IGNORECASE)
"""An identity whose digits Excel would drop."""


def readings_csv(assessment: Assessment, issue: Issue) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel misreads µ and °."""
    cited, text = clauses_by_entry(assessment), io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS)
    writer.writeheader()
    for entry in assessment.entries:
        row = _row(entry, assessment, issue) | {"clauses": " ".join(cited.get(entry.index, ()))}
        writer.writerow({name: _cell(value) for name, value in row.items()})
    return text.getvalue().encode("utf-8-sig")


def _row(entry: Entry, assessment: Assessment, issue: Issue) -> dict[str, Scalar | None]:
    reading, judgement = entry.reading, deciding(entry.reading)
    others = {name: value for name, value in reading.conditions.items() if name not in _OWN_COLUMNS}
    row: dict[str, Scalar | None] = {
        "run": entry.run.header.run_id,
        "simulated": entry.run.header.simulated,
        "procedure": entry.attempt.procedure,
        "superseded": entry.superseded,
        "title": title_of(reading.id, assessment.limits),
        **reading.model_dump(include=set(_COLUMNS) - {"conditions", "evidence"}),
        **{name: reading.conditions.get(name) for name in _OWN_COLUMNS},
        "conditions": ", ".join(f"{name}={as_text(value)}" for name, value in others.items()),
        "evidence": " ".join(issue.path(entry.run, name) for name in reading.evidence),
        "run_lacks": lacks_text(entry.run),
    }
    if judgement:
        row |= judgement.model_dump(include={"limit", "low", "high", "margin"})
        row |= {
            "standing": limit_named(judgement.limit, assessment.limits).standing,
            "expected": " or ".join(judgement.expected),
        }
    return row


def _cell(value: Scalar | None) -> Scalar | None:
    if isinstance(value, bool):
        return as_text(value)
    if not isinstance(value, str):
        return value
    text = _INNER_FORMULA.sub("'", value)
    return f"'{text}" if _FORMULA.match(value) or _LIKE_A_NUMBER.fullmatch(value) else text
