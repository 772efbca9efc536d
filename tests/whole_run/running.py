"""Running a case: its processes one after another, then any retest, and last the report."""

import shutil
import traceback
from dataclasses import dataclass, field, replace

from bench.run.options import Options
from limits.errors import InputError
from reports import joining, rejudging
from reports.batch import folder_name
from reports.conformance import Assessment, assess
from reports.documents import Extras, TamperedError
from tests.support import harness
from tests.whole_run import mutations, process
from tests.whole_run.process import Job
from tests.whole_run.truth import Truth

UNRELATED_CHANGE = {"chamber.stable_for_s": 660}
"""Stricter than the shipped figure, and part of no limit."""


@dataclass
class History:
    """All that came of a case."""

    truths: list[Truth]
    """Of the first run, and of any retest."""
    left_behind: list[str] = field(default_factory=list)
    """The files with content that a copy of the first run lacks."""
    report: Assessment | None = None
    """As if the shortened procedures were the standard's. None if the report was refused."""
    refusal: str = ""
    crashes: list[str] = field(default_factory=list)


def run(case, folder, mutation=None):
    """Run a case in an empty folder. `mutation` names a defect to put into the product meanwhile."""
    sequel, runs = case.sequel, [folder / "first"]
    limits = _limits(folder, case.parameters)
    history = History(_first_run(case, _job(case, runs[0], limits, mutation)))
    if sequel.not_copied:
        history.left_behind = _copy_in_part(runs[0], folder / "copy", sequel.not_copied.split())
        runs[0] = folder / "copy"
    if sequel.rejudge:
        limits = _limits(folder, case.parameters | UNRELATED_CHANGE)
    if sequel.retest:
        runs.append(folder / "retest")
        again = replace(case, fault=case.fault if sequel.fault_returns else None, bench_faults=())
        history.truths += process.perform(_job(again, runs[1], limits, mutation), [_before_the_run(case)])
    history.crashes = [crash for truth in history.truths for crash in truth.crashes]
    try:
        with mutations.applied(mutation):
            if sequel.rejudge:
                made = rejudging.rejudge(runs, limits, None, Extras())
            else:
                made = joining.report(runs, None, Extras())
        history.report = assess([_as_if_standard(each) for each in made[0].runs])
    except (InputError, TamperedError) as error:
        history.refusal = str(error)
    except Exception:
        history.crashes.append(traceback.format_exc())
    return history


def run_batch(batch, folder, mutation=None):
    """Run a batch in an empty folder, and return the history of each unit by its serial."""
    case, home = batch.first, folder / "batch"
    options = Options(
        bench=harness.write_yaml(folder, case.bench),
        units=[harness.write_yaml(folder, each) for each in batch.declarations],
        limits=_limits(folder, case.parameters),
        run_dir=str(home),
        sim_set=batch.settings,
        sim_seed=batch.seed,
        unattended=not case.attended,
    )
    faults = tuple(unit.fault for unit in batch.units.values())
    truths = _first_run(case, Job("run", options, case.procedures, faults, mutation))
    is_underrated = any(each.kind == "underrated switch" for each in batch.bench_faults)
    if is_underrated and not home.exists() and not truths[0].crashes:  # It was rightly refused.
        return {serial: History([truth]) for serial, truth in zip(batch.units, truths, strict=True)}
    return {
        serial: _unit_history(truth, home / folder_name(serial))
        for serial, truth in zip(batch.units, truths, strict=True)
    }


def _unit_history(truth, run_folder):
    """The history of one unit, whose folder must verify alone."""
    history = History([truth], crashes=list(truth.crashes))
    try:
        history.report = assess([_as_if_standard(joining.read_intact(run_folder))])
    except (InputError, TamperedError) as error:
        history.refusal = str(error)
    return history


def _before_the_run(case):
    """Whoever starts a run with nobody to ask vouches for its wiring."""
    return Truth(wiring_confirmed=not case.attended)


def _limits(folder, parameters):
    return [harness.overrides_file(folder, parameters, harness.SHORTENED)] if parameters else []


def _job(case, run_folder, limits, mutation):
    options = Options(
        bench=harness.write_yaml(run_folder.parent, case.bench),
        beacon=f"example:{case.beacon}",
        limits=limits,
        run_dir=str(run_folder),
        sim_set=[*case.beacon_settings, *(each.setting for each in case.bench_faults)],
        sim_seed=case.seed,
        unattended=not case.attended,
    )
    return Job("run", options, case.procedures, (case.fault,), mutation)


def _first_run(case, job):
    """The run, and after each stop that comes before its end, whatever comes next. Returns each unit's truth."""
    stops = iter(case.stops)
    stop = next(stops, None)
    truths = process.perform(replace(job, stop=stop), [_before_the_run(case) for _ in job.faults])
    while stop and not truths[0].crashes and truths[0].endings[-1].stopped_s is not None:
        gap_s, commands, stop = stop.gap_s, stop.then, next(stops, None)
        for command in commands:
            options = Options(run_dir=job.options.run_dir, resume=True, unattended=command == "resume unattended")
            truths = process.perform(replace(job, command=command, options=options, stop=stop, gap_s=gap_s), truths)
    return truths


def _copy_in_part(source, target, patterns):
    """Copy a run without some of its files, and return the names of those that had content."""
    shutil.copytree(source, target, ignore=shutil.ignore_patterns(*patterns))
    names = (path.relative_to(source) for path in source.rglob("*") if path.is_file() and path.stat().st_size)
    return sorted(str(name) for name in names if not (target / name).exists())


def _as_if_standard(run):
    """A run without the marks of its shortening, for which the product itself would withhold every pass."""
    limits = run.header.limits
    overrides = tuple(each for each in limits.overrides if each.reason != harness.SHORTENED)
    header = run.header.model_copy(update={"limits": limits.model_copy(update={"overrides": overrides})})
    return replace(run, header=header)
