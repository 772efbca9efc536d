"""Judging finished runs again, by other limits or another decision rule, into a report that cites the originals."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path

from limits.errors import InputError
from limits.model import DecisionRule, LimitSet
from reports.conformance import Assessment, assess
from reports.document_info import Issue, Original
from reports.documents import Extras, new_folder, outside_runs, read_intact, sealed_digests, write_documents
from reports.files import REPORT
from reports.joining import one_campaign
from reports.record import Run
from reports.rejudging.merging import merged_limits
from reports.rejudging.staleness import changed_parameters, stale_readings
from reports.wording import counted


def rejudge(
    folders: Sequence[Path],
    limit_names: Sequence[str],
    output: Path | None,
    extras: Extras,
    *,
    rule: str | None = None,
    guard_factor: float | None = None,
) -> tuple[Assessment, Issue, list[Path]]:
    """Whatever is not given stays as the latest run has it."""
    if output and (outside_runs(output) / REPORT).exists():
        raise InputError(f"--output {output}: holds a report already, which must stay; name a new folder")
    runs = one_campaign([read_intact(folder) for folder in folders])
    last = runs[-1].header
    limits = merged_limits([run.header.limits for run in runs], last.item.traits, limit_names)
    factor = last.rule.guard_factor if guard_factor is None else guard_factor
    new_rule = DecisionRule.model_validate({"name": rule or last.rule.name, "guard_factor": factor})
    if guard_factor is not None and new_rule.name == "shared-risk":
        raise InputError("--guard-factor: shared risk has no guard band; add --rule guard-band or --rule four-state")
    assessment = assess([_judged(run, limits, new_rule) for run in runs])
    changes = dict.fromkeys(change for run in runs for change in _changes(run, limits, new_rule))
    issue = Issue(
        new_folder(output, runs[-1], "rejudged"),
        sealed_digests(runs),
        tuple(Original(run.header.run_id, run.header.report_number, assess([run]).verdict) for run in runs),
        tuple(changes) or ("Nothing: the limits and the decision rule are the original's.",),
    )
    return assessment, issue, write_documents(assessment, issue, extras)


def _judged(run: Run, limits: LimitSet, rule: DecisionRule) -> Run:
    stale, readings = stale_readings(run, limits), []
    for place, reading in enumerate(run.readings):
        held = {"withheld": "not-tested", "note": stale[place]} if place in stale else {}
        readings.append(reading.model_copy(update=held).judged(limits, rule))
    header = run.header.model_copy(update={"limits": limits, "rule": rule})
    return dataclasses.replace(run, header=header, readings=tuple(readings))


def _changes(run: Run, limits: LimitSet, rule: DecisionRule) -> Iterator[str]:
    old = run.header.limits
    had = {standard.family: standard for standard in old.standards}
    for standard in limits.standards:
        if standard.family not in had:
            yield f"{standard.id} is added."
        elif had[standard.family].id != standard.id:
            yield f"{standard.id} takes the place of {had[standard.family].id}."
    for override in old.overrides:
        if override not in limits.overrides:
            yield f"The override of {override.target} ({override.after}) no longer applies."
    before = {limit.id: limit for limit in old.limits}
    if changed := [limit.id for limit in limits.limits if before.get(limit.id, limit) != limit]:
        yield f"These limits are changed: {', '.join(changed)}."
    if rule != run.header.rule:
        yield f"The decision rule is {_rule_words(rule)}; it was {_rule_words(run.header.rule)}."
    if parameters := changed_parameters(old, limits):
        yield f"These parameters are changed, but the measured values still use the old ones: {', '.join(parameters)}."
    if stale := stale_readings(run, limits):
        yield f"Run {run.header.run_id} has {counted(len(stale), 'reading')} now not tested; each says why."
    if run.plots and (old.limits, old.parameters) != (limits.limits, limits.parameters):
        yield "Plots other than histories still show the limits and masks of the original."


def _rule_words(rule: DecisionRule) -> str:
    return rule.name if rule.name == "shared-risk" else f"{rule.name} with w = {rule.guard_factor:g} × U"
