"""What the verdict rests on: the decision rule, and every limit and parameter that is not a standard's own."""

import hashlib
from dataclasses import dataclass

from limits.judging import describe_rule
from limits.model import Limit, Parameter, Standing, as_text
from reports import wording
from reports.conformance import Assessment
from reports.document_info import Issue


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    value: str
    standing: Standing
    source: str


@dataclass(frozen=True)
class Basis:
    rule: str
    limits: list[Figure]
    parameters: list[Figure]
    families: set[str]
    outside_laboratories: list[str]


def report_number(assessment: Assessment, issue: Issue) -> str:
    """The laboratory's number, else the run's id. A joined or rejudged report is another document, with a suffix."""
    header = assessment.runs[-1].header
    number = header.report_number or header.run_id
    if len(assessment.runs) == 1 and not issue.originals:
        return number
    content = [*(run.header.run_id for run in assessment.runs), header.model_dump_json(include={"limits", "rule"})]
    return f"{number}-{'R' if issue.originals else 'J'}{hashlib.sha256(str(content).encode()).hexdigest()[:6]}"


def basis(assessment: Assessment) -> Basis:
    limits, header = assessment.limits, assessment.runs[-1].header
    used = {judgement.limit for entry in assessment.entries for judgement in entry.reading.judgements}
    campaign = header.kind == "campaign"
    attestations = (entry.reading.attestation for entry in assessment.entries)
    return Basis(
        rule=describe_rule(header.rule),
        limits=[
            _limit(limit, assessment)
            for limit in limits.limits
            if limit.standing != "standard" and (campaign or limit.id in used)
        ],
        parameters=[
            _parameter(name, parameter)
            for name, parameter in limits.parameters.items()
            if parameter.standing != "standard" and (campaign or _signal(name) in map(_signal, used))
        ],
        families={standard.family for standard in limits.standards},
        outside_laboratories=sorted({each.outside_laboratory for each in attestations if each} - {""}),
    )


def _signal(name: str) -> str:
    return name.rpartition("/")[2].partition(".")[0]


def _limit(limit: Limit, assessment: Assessment) -> Figure:
    title = wording.title_of(limit.measurement, assessment.limits)
    return Figure(limit.id, title, wording.limit_text(limit, assessment.limits), limit.standing, limit.source)


def _parameter(name: str, parameter: Parameter) -> Figure:
    rows = parameter.value if isinstance(parameter.value, tuple) else ((parameter.value,),)
    value = "; ".join(", ".join(map(as_text, row)) for row in rows).replace("-", "−")
    return Figure(name, "", value, parameter.standing, parameter.source)
