"""`results.json`: the assessment and every reading, unrounded, for other programs."""

import json
import math
from dataclasses import asdict
from typing import Any

from reports.batch_facts import BatchFacts, batch_facts
from reports.conformance import Assessment, ClauseResult, Entry
from reports.document_info import Issue
from reports.model import FORMAT
from reports.record import Run
from reports.wording import clauses_by_entry, deciding, listed_clauses, title_of

_LISTS = ("clauses", "not_covered", "measurements", "messages", "events", "procedures")


def results(assessment: Assessment, issue: Issue | None = None) -> dict[str, Any]:
    """Plain JSON values, none of them NaN or infinite."""
    runs, limits, cited = assessment.runs, assessment.limits, clauses_by_entry(assessment)
    header, issue = runs[-1].header, issue or Issue(runs[-1].folder)
    found = {
        "format": FORMAT,
        "kind": header.kind,
        "simulated": header.simulated,
        "verdict": assessment.verdict,
        "interrupted": runs[-1].progress.state != "finished",
        "obstacles": assessment.obstacles,
        "item": header.item.model_dump(mode="json"),
        "rule": header.rule.model_dump(),
        "standards": [standard.id for standard in limits.standards],
        "overrides": [override.model_dump() for override in limits.overrides],
        "runs": [_run(run, issue) for run in runs],
        "rejudged_from": [
            {"run": each.run_id, "digest": issue.digests.get(each.run_id), "verdict": each.verdict}
            for each in issue.originals
        ],
        "clauses": [_clause(result, issue) for result in listed_clauses(assessment)],
        "not_covered": [each.model_dump(include={"id", "requirement", "why"}) for each in limits.not_covered],
        "measurements": [_measurement(entry, assessment, cited, issue) for entry in assessment.entries],
        "messages": [
            message.fields | {"signal": message.signal, "time_s": message.time_s, "valid": message.valid}
            for run in runs
            for message in run.messages
        ],
        "procedures": [{"run": run.header.run_id} | each.model_dump() for run in runs for each in run.attempts],
        "events": [{"run": run.header.run_id} | each.model_dump() for run in runs for each in run.events],
    }
    if facts := batch_facts(assessment):
        found["batch"] = _batch(facts)
    return {name: _finite(value) for name, value in found.items()}


def results_text(assessment: Assessment, issue: Issue) -> str:
    """JSON with one clause, reading or message to a line, so that it suits grep and diff."""

    def spelt(name: str, value: Any) -> str:
        if name in _LISTS and value:
            return "[\n  " + ",\n  ".join(json.dumps(each, allow_nan=False) for each in value) + "\n ]"
        return json.dumps(value, allow_nan=False)

    members = (f' "{name}": {spelt(name, value)}' for name, value in results(assessment, issue).items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def _run(run: Run, issue: Issue) -> dict[str, Any]:
    header, progress = run.header, run.progress
    return {
        "id": header.run_id,
        "folder": issue.path(run, "") or ".",
        "digest": issue.digests.get(header.run_id),
        "software": header.software,
        "started": header.started.isoformat(),
        "ended": progress.utc.isoformat(),
        "state": progress.state,
        "reason": progress.reason,
        "safe": progress.safe,
        "instruments": [instrument.model_dump(mode="json") for instrument in header.instruments],
        "settings": header.settings,
    }


def _batch(facts: BatchFacts) -> dict[str, Any]:
    latest = facts.places[-1]
    return {
        "position": latest.position,
        "port": latest.port,
        "serials": latest.serials,
        "runs": [asdict(place) for place in facts.places],
        "required_share": facts.least_share.bound,
        "allowed_unheard_s": facts.longest_unheard.bound,
        "least_share": facts.least_share.value,
        "longest_unheard_s": facts.longest_unheard.value,
    }


def _clause(result: ClauseResult, issue: Issue) -> dict[str, Any]:
    evidence = (issue.path(entry.run, name) for entry in result.entries for name in entry.reading.evidence[:1])
    return {
        "id": result.clause.id,
        "status": result.status,
        "requirement": result.clause.requirement,
        "basis": result.basis,
        "loosened": [each.text for each in result.loosened],
        "procedures": result.clause.procedures,
        "includes": result.clause.includes,
        "gaps": result.gaps,
        "measurements": [entry.index for entry in result.entries],
        "evidence": list(dict.fromkeys(evidence)),
    }


def _measurement(entry: Entry, assessment: Assessment, cited: dict[int, list[str]], issue: Issue) -> dict[str, Any]:
    reading, judgement = entry.reading, deciding(entry.reading)
    named = [clause for each in reading.judgements for clause in each.clauses]
    return {
        "id": reading.id,
        "title": title_of(reading.id, assessment.limits),
        "value": reading.value,
        "unit": reading.unit,
        "uncertainty": reading.uncertainty,
        "verdict": reading.verdict,
        "clauses": list(dict.fromkeys(named + cited.get(entry.index, []))),
        "conditions": reading.conditions,
        "evidence": [issue.path(entry.run, name) for name in reading.evidence],
        "margin": judgement.margin if judgement else None,
        "limits": [each.model_dump() for each in reading.judgements],
        "budget": [line.model_dump() for line in reading.budget],
        "origin": reading.origin,
        "at_least": reading.at_least,
        "attestation": reading.attestation.model_dump() if reading.attestation else None,
        "note": reading.note,
        "run": entry.run.header.run_id,
        "procedure": entry.attempt.procedure,
        "attempt": entry.attempt.number,
        "superseded": entry.superseded,
        "time_s": reading.time_s,
    }


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _finite(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
