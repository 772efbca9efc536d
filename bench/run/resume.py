"""The rules for going on with a run: what must be unchanged, and when a killed procedure can continue."""

import math
import os
import shlex
import subprocess
from pathlib import Path

from bench import SOFTWARE
from bench.control.station import Station
from bench.run.batch_request import new_batch, resumed_batch
from bench.run.options import Options, RunRequest, read_options
from bench.run.record_header import COMMISSIONING, SIMULATION
from bench.run.simulated_bench import is_truth
from limits.errors import InputError
from reports import manifest
from reports.batch import batch_of, unit_folders
from reports.declaration import differences
from reports.model import Header
from reports.numbers import format_duration
from reports.record import DATABASE, Run, read_run


def read_request(options: Options) -> RunRequest:
    """The run that the options ask for. Raises InputError, also where a run to be resumed cannot go on."""
    if not options.resume:
        return new_batch(options) if options.units else read_options(options, None)
    request = resumed_request(options)
    for unit in request.units:
        assert unit.earlier is not None
        _refuse_other_version(unit, unit.earlier)
        _refuse_changes(unit, unit.earlier)
    return request


def resumed_request(options: Options) -> RunRequest:
    """The run in --run-dir with the options laid over it. The folder of one unit stands for its whole batch."""
    if not options.run_dir:
        raise InputError("--resume needs --run-dir, naming the run to resume")
    folder = Path(options.run_dir)
    home = batch_of(folder) or folder
    if folders := unit_folders(home):
        return resumed_batch(options, home, [earlier_run(each) for each in folders])
    earlier = earlier_run(folder)
    if "batch" in earlier.header.setup:
        raise InputError(f"{folder}: is one unit of a batch, and can go on only in that batch's folder")
    if options.units:
        raise InputError(f"{folder}: is not a batch, so it takes no --unit")
    return read_options(options, earlier)


def earlier_run(folder: Path) -> Run:
    """The run in a folder, if it is one that can go on."""
    if not (folder / DATABASE).is_file():
        raise InputError(f"{folder}: holds no run to resume")
    run = read_run(folder)
    if run.header.kind != "campaign":
        raise InputError(f"{folder}: is the analysis of a recording, which cannot be resumed")
    if manifest.is_sealed(folder) and (findings := manifest.changed_evidence(folder)):
        raise InputError(f"{folder}: cannot be resumed, since it was changed after it ended: {findings[0]}")
    return run


def refuse_other_bench(request: RunRequest, now: Header, then: Header) -> None:
    """A run goes on only with the instruments, corrections and uncertainties that it began with."""
    used = [{each.role: (each.model, each.serial) for each in header.instruments} for header in (now, then)]
    changes = [
        f"the {role}" for role in sorted(used[0].keys() | used[1].keys()) if used[0].get(role) != used[1].get(role)
    ]
    changes += [
        name.lower()
        for name in then.settings
        if name in now.settings
        and now.settings[name] != then.settings[name]
        and name not in (SIMULATION, COMMISSIONING)
    ]
    figures = now.setup["figures"]
    changes += [key for key, value in then.setup.get("figures", {}).items() if figures.get(key, value) != value]
    if changes:
        raise InputError(
            f"{request.folder}: cannot be resumed, since {changes[0]} has changed; restore it or start a new run"
        )


def why_broken(station: Station, gap_s: float, *, killed: bool, resumable: bool) -> str:
    """Why the procedure that was running cannot go on. Empty if the gap was short and nothing has changed."""
    _, longest_s = station.units[0].setup.limits.bounds("soak.longest_gap_s")
    if not killed:
        return "the run was stopped and the bench made safe"
    if not resumable:
        return "the run was killed"
    if gap_s > longest_s:
        return f"nothing was observed for {gap_text(gap_s)}, and {format_duration(longest_s)} is the most allowed"
    return station.safety.change_since_record()


def gap_text(gap_s: float) -> str:
    return "an unknown time" if math.isinf(gap_s) else format_duration(gap_s)


def as_typed(path: Path) -> str:
    """A path as it must be typed in a command on this computer."""
    return subprocess.list2cmdline([str(path)]) if os.name == "nt" else shlex.quote(str(path))


def _refuse_other_version(request: RunRequest, earlier: Run) -> None:
    """Refuse where another version may have changed the steps of the procedure in hand, or has other limits."""
    other = earlier.resume.get("software", earlier.header.software)
    if other == SOFTWARE:
        return
    if request.in_hand:
        raise InputError(
            f"{request.folder}: {other} began {request.in_hand}, and {SOFTWARE} cannot resume inside it; finish the "
            f"run with {other}, or make the bench safe with epirb-bench safe {as_typed(request.folder)} and start a "
            "new run"
        )
    if request.setup.limits.model_dump() != earlier.header.limits.model_dump():
        raise InputError(
            f"{request.folder}: {other} began it with other limits than {SOFTWARE} has; finish the run with {other}, "
            "or start a new run"
        )


def _refuse_changes(request: RunRequest, earlier: Run) -> None:
    now, then, header = request.stored(), earlier.header.setup, earlier.header
    # A key that a later version has added is no change.
    declaration = type(request.setup.beacon).model_validate(then["declaration"]).model_dump(mode="json")
    truths = [{key: value for key, value in each["sim_set"].items() if is_truth(key)} for each in (now, then)]
    declared = [text.split()[0] for text in differences(declaration, now["declaration"])]
    changes = {f"the beacon's {key}": True for key in declared} | {
        "the set of limits": request.setup.limits.model_dump() != header.limits.model_dump(),
        "the unit's port": now.get("port") != then.get("port"),
        "the decision rule": request.setup.rule != header.rule,
        "the choice of a simulated or a real bench": request.setup.self_simulated != ("world" in earlier.resume)
        and bool(earlier.resume),
        "the virtual beacon (--sim-set, --sim-seed)": truths[0] != truths[1] or now["sim_seed"] != then["sim_seed"],
    }
    for what, changed in changes.items():
        if changed:
            raise InputError(
                f"{request.folder}: cannot be resumed, since {what} has changed; restore it or start a new run"
            )
