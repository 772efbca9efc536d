"""Judging finished runs again, by other limits or another decision rule, into a report that cites the originals."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path

from limits.errors import InputError
from limits.model import DecisionRule, LimitSet
from reports.conformance import Assessment, assess
from reports.document_info import Issue, Original
from reports.documents import Extras, new_folder, outside_runs, read_intact, sealed_digests, write_documents
from reports.issued import holds_documents
from reports.joining import one_campaign
from reports.rejudging.failures import RejudgedRun, rejudged_run
from reports.rejudging.merging import merged_limits
from reports.rejudging.staleness import changed_parameters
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
    if output and holds_documents(outside_runs(output)):
        raise InputError(f"--output {output}: holds a report already, which must stay; name a new folder")
    runs = one_campaign([read_intact(folder) for folder in folders])
    last = runs[-1].header
    stored = [run.header.limits for run in runs]
    limits = merged_limits(stored, last.item.traits, limit_names)
    factor = last.rule.guard_factor if guard_factor is None else guard_factor
    new_rule = DecisionRule.model_validate({"name": rule or last.rule.name, "guard_factor": factor})
    if guard_factor is not None and new_rule.name == "shared-risk":
        raise InputError("--guard-factor: shared risk has no guard band; add --rule guard-band or --rule four-state")
    rejudged = []
    for run in runs:
        amended = merged_limits([*stored, run.header.limits], last.item.traits, limit_names)
        rejudged.append(rejudged_run(run, limits, new_rule, amended))
    assessment = _assessed(rejudged, limits, new_rule)
    changes = dict.fromkeys(change for each in rejudged for change in _changes(each, limits, new_rule))
    issue = Issue(
        new_folder(output, runs[-1], "rejudged"),
        sealed_digests(runs),
        tuple(map(_original, rejudged)),
        tuple(changes) or ("Nothing: the limits and the decision rule are the original's.",),
    )
    return assessment, issue, write_documents(assessment, issue, extras)


def _assessed(rejudged: Sequence[RejudgedRun], limits: LimitSet, rule: DecisionRule) -> Assessment:
    """The runs with their new readings, under the new limits and those old ones by which a failure stands."""
    kept = tuple(limit for each in rejudged for limit in each.kept_limits)
    in_force = LimitSet(**dict(limits) | {"limits": limits.limits + kept})
    runs = []
    for each in rejudged:
        header = each.original.header.model_copy(update={"limits": in_force, "rule": rule})
        runs.append(dataclasses.replace(each.original, header=header, readings=each.readings))
    return assess(runs)


def _original(rejudged: RejudgedRun) -> Original:
    header = rejudged.original.header
    return Original(header.run_id, header.report_number, assess([rejudged.original]).verdict, rejudged.lifted)


def _changes(rejudged: RejudgedRun, limits: LimitSet, rule: DecisionRule) -> Iterator[str]:
    run = rejudged.original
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
    pairs = zip(run.readings, rejudged.readings, strict=True)
    if stale := sum(new.verdict == "not-tested" and old.verdict != "not-tested" for old, new in pairs):
        yield f"Run {run.header.run_id} has {counted(stale, 'reading')} now not tested; each says why."
    if rejudged.lifted:
        yield f"Run {run.header.run_id} failed {', '.join(rejudged.lifted)}, and meets what is now in its place."
    if rejudged.kept_limits:
        yield f"These failures stand as they were judged: {', '.join(each.id for each in rejudged.kept_limits)}."
    if run.plots and (old.limits, old.parameters) != (limits.limits, limits.parameters):
        yield "Plots other than histories still show the limits and masks of the original."


def _rule_words(rule: DecisionRule) -> str:
    return rule.name if rule.name == "shared-risk" else f"{rule.name} with w = {rule.guard_factor:g} × U"
