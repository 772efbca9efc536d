"""Runs a batch on the simulated bench in this process, as `harness` does for one unit."""

import io
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import yaml

from bench.run.agenda import Agenda, Performer
from bench.run.options import Options
from bench.run.plan import PlannedProcedure
from bench.run.progress import Display
from bench.run.resume import read_request
from bench.run.run_clock import start_of
from bench.run.session import Session
from bench.run.stop_signals import Stopper
from bench.setup.loading import EXAMPLES
from tests.support import harness


def unit_files(folder, beacon="homing", serials="ABC", changes=()):
    """Declarations of one example beacon that differ in their serials, and in `changes` by serial."""
    example = yaml.safe_load((EXAMPLES / f"{beacon}.yaml").read_text("utf-8"))
    return [harness.write_yaml(folder, example | {"serial": each} | dict(changes).get(each, {})) for each in serials]


def options(folder, units, truth=(), parameters=(), **further):
    limits = [harness.overrides_file(folder, dict(parameters), harness.SHORTENED)] if parameters else []
    settings = [f"{key}={value}" for key, value in dict(truth).items()]
    further = {"bench": "simulated:batch", "run_dir": str(Path(folder) / "run")} | further
    return Options(units=units, limits=limits, sim_set=settings, **further)


def agenda_for(request, names):
    """The agenda of shipped procedures, for each unit that they apply to."""
    steps = []
    for name in names:
        procedure = harness.declared(harness.shipped()[name])
        for number, unit in enumerate(request.units):
            if not procedure.applies or unit.setup.beacon.traits() & set(procedure.applies):
                steps.append(PlannedProcedure(name, procedure, number))
    return Agenda(request, steps, start_of(request))


@contextmanager
def opened(request):
    session = Session(request, Display(io.StringIO()), None)
    with session.opened(0, Stopper()):
        yield session


def perform(session, agenda):
    performer = Performer(agenda, session)
    performer.start()
    for task in agenda.tasks:
        for unit in task.units:
            call = partial(harness.shipped()[task.name], session.benches[unit])
            performer.result(PlannedProcedure(task.name, task.procedure, unit), "", call)


def run(given, names):
    """Perform procedures as the options ask, and give each unit's outcome by its serial."""
    request = read_request(given)
    with opened(request) as session:
        perform(session, agenda_for(request, names))
    return outcomes(request)


def outcomes(request):
    return {unit.setup.beacon.serial: harness.outcome(unit.folder) for unit in request.units}
