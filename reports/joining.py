"""Several runs as one campaign."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from limits.errors import InputError
from reports.conformance import Assessment, assess
from reports.declaration import differences
from reports.document_info import Issue
from reports.documents import Extras, new_folder, outside_runs, read_intact, sealed_digests, write_documents
from reports.issued import refuse_replacing
from reports.record import Run

_IDENTITY = ("maker", "model", "serial", "firmware", "traits", "declared")


def report(folders: Sequence[Path], output: Path | None, extras: Extras) -> tuple[Assessment, list[Path]]:
    """The documents of one run, in its own folder unless another is given; or of several, in a new one."""
    runs = one_campaign([read_intact(folder) for folder in folders])
    for run in runs[:-1]:
        for part, words in (("limits", "limits"), ("rule", "decision rules")):
            if getattr(run.header, part).model_dump() != getattr(runs[-1].header, part).model_dump():
                advice = "`epirb-bench rejudge` judges them alike and joins them"
                raise InputError(f"{run.folder} and {runs[-1].folder} were judged by different {words}; {advice}")
    in_place = len(runs) == 1 and (output is None or output.resolve() == runs[0].folder.resolve())
    if output and not in_place:
        refuse_replacing(outside_runs(output), runs)
    folder = runs[0].folder if in_place else new_folder(output, runs[-1], "joined")
    assessment = assess(runs)
    return assessment, write_documents(assessment, Issue(folder, sealed_digests(runs)), extras)


def oldest_first(runs: Sequence[Run]) -> list[Run]:
    for run_id, count in Counter(run.header.run_id for run in runs).items():
        if count > 1:
            folders = " and ".join(str(run.folder) for run in runs if run.header.run_id == run_id)
            raise InputError(f"{folders} are the same run ({run_id}); give it once")
    return sorted(runs, key=lambda run: run.header.started)


def one_campaign(runs: Sequence[Run]) -> list[Run]:
    """The runs in order, if they can be evidence about one and the same beacon."""
    ordered = oldest_first(runs)
    first = ordered[0]
    for run in ordered[1:]:
        for each in (first, run):
            if each.header.kind == "recording":
                raise InputError(f"{each.folder} is the analysis of a recording, which cannot be joined with a run")
        if run.header.simulated != first.header.simulated:
            simulated, real = (run, first) if run.header.simulated else (first, run)
            raise InputError(f"{simulated.folder} is simulated and {real.folder} is real; they cannot be joined")
        for name in _IDENTITY:
            if difference := _difference(name, getattr(first.header.item, name), getattr(run.header.item, name)):
                raise InputError(f"{first.folder} and {run.folder} are runs of different beacons: {difference}")
        if declared := differences(_declaration(first), _declaration(run)):
            raise InputError(f"{first.folder} and {run.folder} have different declarations: {'; '.join(declared)}")
    return ordered


def _declaration(run: Run) -> dict[str, Any]:
    return dict(run.header.setup.get("declaration", {}))


def _difference(name: str, one: object, other: object) -> str:
    if isinstance(one, dict) and isinstance(other, dict):
        return next(filter(None, (_difference(key, one.get(key), other.get(key)) for key in one | other)), "")
    return "" if one == other else f"{name} {one!r} against {other!r}"
