"""Runs procedures on the simulated bench in this process, without pytest's own run and without rendering a report.

`parameters` make a shortened standard. The run gets them as ordinary overrides, so its own record and report call the
loosened clauses inconclusive; only `outcome` here assesses it as if the standard itself had those figures. To test
what the product makes of an override, give `limits=[overrides_file(...)]`.
"""

import functools
import importlib
import io
import itertools
import pkgutil
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

import yaml

import procedures
from bench.profiles.durations import Durations
from bench.profiles.profile import Profile
from bench.run.campaign import Campaign
from bench.run.options import Options
from bench.run.plan import Procedure
from bench.run.progress import Display
from bench.run.resume import read_request
from bench.run.session import Session
from bench.run.stop_signals import Stopper
from bench.setup.battery import Battery
from bench.steps import battery, step
from bench.steps.group import Group
from reports.conformance import Assessment, assess
from reports.record import read_run

# Soaks cut short, for tests of what happens in them rather than of their length.
BRIEF = {
    "operating.soak_h": 1.5,
    "operating.ambient_soak_h": 0.1,
    "operating.run_h": 0.05,
    "operating.low_voltage_h": 0.05,
    "operating.check_every_c": 45,
    "stowage.soak_h": 1.5,
    "stowage.recovery_h": 1,
    "battery.soak_h": 0.5,
    "gradient.soak_h": 1.5,
    "shock.soak_h": 0.5,
}
SHORTENED = "The figure of a shortened standard"
SHORTENED_PRE_DISCHARGE_H = 4.0
_numbers = itertools.count()


@functools.cache
def shipped():
    """The procedures' functions by name, in the order in which they run."""
    modules = [importlib.import_module(f"procedures.{each.name}") for each in pkgutil.iter_modules(procedures.__path__)]
    functions = (item for module in modules for item in vars(module).items())
    return {name.removeprefix("test_"): function for name, function in functions if name.startswith("test_")}


def declared(function):
    marks = [mark for mark in getattr(function, "pytestmark", ()) if mark.name == "procedure"]
    return marks[0].args[0] if marks else Procedure()


@dataclass(frozen=True, repr=False)  # A failed assertion would spend a minute on printing the whole record.
class Outcome:
    assessment: Assessment

    @property
    def run(self):
        return self.assessment.runs[-1]

    def status(self, clause_id):
        return next(result.status for result in self.assessment.clauses if result.clause.id == clause_id)

    def readings(self, measurement_id):
        return [reading for reading in self.run.readings if reading.id == measurement_id]

    def value(self, measurement_id):
        return self.readings(measurement_id)[-1].value

    def verdicts(self, limit_id):
        """What one limit said of all the readings that it judged."""
        return {each.verdict for reading in self.run.readings for each in reading.judgements if each.limit == limit_id}

    def with_verdict(self, *verdicts):
        return {reading.id for reading in self.run.readings if reading.verdict in verdicts}

    def events(self, kind):
        return [event.text for event in self.run.events if event.kind == kind]

    def states(self):
        return [attempt.state for attempt in self.run.attempts]


def outcome(folder):
    run = read_run(Path(folder))
    overrides = tuple(each for each in run.header.limits.overrides if each.reason != SHORTENED)
    limits = run.header.limits.model_copy(update={"overrides": overrides})
    return Outcome(assess([replace(run, header=run.header.model_copy(update={"limits": limits}))]))


def write_yaml(folder, data):
    path = Path(folder) / f"setup-{next(_numbers)}.yaml"
    path.write_text(yaml.safe_dump(data, allow_unicode=True), encoding="utf-8")
    return str(path)


def overrides_file(folder, changes, reason="test"):
    """A limits file from {parameter: value} and {limit: {"min": ...}}."""
    entries = {name: each if isinstance(each, dict) else {"value": each} for name, each in changes.items()}
    return write_yaml(folder, {"overrides": {name: each | {"reason": reason} for name, each in entries.items()}})


@contextmanager
def opened(folder, beacon="homing", truth=(), *, bench=(), parameters=(), limits=(), stopper=None, **options):
    """A started campaign and its session. `bench` holds keys of a bench file; `beacon` is an example or a path."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    options.setdefault("run_dir", tempfile.mkdtemp(prefix="run-", dir=folder))
    request = read_request(
        Options(
            bench=write_yaml(folder, {"simulator": {}} | dict(bench)) if bench else "simulated",
            beacon=beacon if beacon.endswith(".yaml") else f"example:{beacon}",
            limits=[*limits, *([overrides_file(folder, dict(parameters), SHORTENED)] if parameters else [])],
            sim_set=[f"{key}={value}" for key, value in dict(truth).items()],
            **options,
        )
    )
    with ExitStack() as stack:
        if "battery.soak_h" in dict(parameters):
            # A shortened battery test has a fixed pre-discharge, so that a fault can be aimed at a known time in it.
            stack.enter_context(mock.patch.object(Battery, "pre_discharge_h", SHORTENED_PRE_DISCHARGE_H))
            stack.enter_context(mock.patch.object(battery, "work_out", step(lambda bench: SHORTENED_PRE_DISCHARGE_H)))
        yield stack.enter_context(started(request, stopper))


@contextmanager
def started(request, stopper=None):
    session = Session(request, Display(io.StringIO()), None)
    with session.opened(0, stopper or Stopper()):
        campaign = Campaign(session)
        campaign.start(lambda name: name in shipped() and declared(shipped()[name]).resumable)
        yield campaign, session


def perform(campaign, session, procedure):
    """`procedure` is a shipped one's name, such as `sweep` or `inspection[MSC.471:A1]`, or a function of the bench."""
    if callable(procedure):
        name, function, arguments = procedure.__name__, procedure, ()
    else:
        base, _, clause_id = procedure.removesuffix("]").partition("[")
        name, function, arguments = procedure, shipped()[base], (clause_id,) if clause_id else ()
    return campaign.perform(name, declared(function), "", lambda: function(session.bench, *arguments))


def part(segments, *arguments):
    """A procedure that runs some of a profile's segments: `segments(plan, *arguments)`."""

    def campaign_part(bench):
        plan = Durations.of(bench)
        Profile(segments(plan, *arguments), plan).run(Group([bench]))

    return campaign_part


def run(folder, names, beacon="homing", truth=(), **options):
    """Perform procedures in a new run under `folder`, and assess its record."""
    with opened(folder, beacon, truth, **options) as (campaign, session):
        for name in names if isinstance(names, list | tuple) else [names]:
            perform(campaign, session, name)
    return outcome(session.request.folder)
