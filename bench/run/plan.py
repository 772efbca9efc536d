"""What a run will do, how long it will take on a real bench, and how much disk it may need."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from textwrap import wrap
from typing import NamedTuple

from bench.clock import HOUR_S
from bench.control.state import Route
from bench.profiles.durations import Durations
from bench.profiles.profile import Profile
from bench.results.methods import is_level
from bench.results.needs import Needs
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Setup
from limits.loading import inspection_procedure
from reports.numbers import format_duration

_BYTES_A_STEP = 15e6
_BYTES_AN_HOUR = 3e6
_BYTES_AN_HOUR_KEEPING_ALL = 30e6
_SECOND_GENERATION = 2.5
"""How much more room its bursts take."""


@dataclass(frozen=True)
class Procedure:
    """What `bench.api.procedure` declares of a test function."""

    applies: Sequence[str] = ()
    roles: Sequence[str] = ("analyzer",)
    takes: Callable[[Durations], float] = lambda plan: 60.0
    operator: str = ""
    route: Route = "conducted"
    resumable: bool = False
    spends_battery: bool = False
    measures: Sequence[str] = ()
    measures_if: Mapping[str, Sequence[str]] = field(default_factory=dict)
    activates: bool = True
    needs: Needs | None = None
    profile: Callable[[Durations], Profile] | None = None
    """For a chamber test that is made of segments."""
    shared: bool = False
    """Whether the units of a batch go through that profile together."""

    def judges_power(self, traits: frozenset[str]) -> bool:
        """Whether it reads an absolute level on the analyzer. One that names no measurement is taken to."""
        names = self.must_measure(traits)
        return "analyzer" in self.roles and (not names or any(map(is_level, names)))

    def must_measure(self, traits: frozenset[str]) -> list[str]:
        """The measurements that it must produce for a beacon with these traits."""
        return [
            *self.measures,
            *(name for trait, names in self.measures_if.items() if trait in traits for name in names),
        ]


class PlannedProcedure(NamedTuple):
    name: str
    procedure: Procedure


def total_s(setup: Setup, steps: Sequence[PlannedProcedure], left_s: float = math.inf) -> float:
    """How long those of the steps take that fit into the time left."""
    so_far_s = 0.0
    for step in steps:
        takes_s = step.procedure.takes(Durations(setup, left_s - so_far_s))
        so_far_s += takes_s if so_far_s + takes_s <= left_s else 0.0
    return so_far_s


def needed_bytes(setup: Setup, steps: Sequence[PlannedProcedure], left_s: float = math.inf) -> float:
    hours = total_s(setup, steps, left_s) / HOUR_S
    hourly = _BYTES_AN_HOUR_KEEPING_ALL if setup.bench.soak.keep == "all" else _BYTES_AN_HOUR
    size = _SECOND_GENERATION if "t018" in setup.beacon.traits() else 1
    return size * (_BYTES_A_STEP * sum(1 for step in steps if step.procedure.roles) + hours * hourly)


def plan_lines(
    setup: Setup, steps: Sequence[PlannedProcedure], left_s: float = math.inf, *, unattended: bool = False
) -> list[str]:
    """The table of steps. `left_s` is the time until --until."""
    entries = setup.bench.instruments.by_role()
    inspections = {inspection_procedure(each.id): each for each in setup.limits.clauses if each.inspection}
    measured = [step for step in steps if step.name not in inspections]
    width = max((len(step.name) for step in measured), default=0)
    lines = [f"{'Step':<{width}}  {'Starts after':>12}  {'Takes':>12}  Operator"] if measured else []
    so_far_s = 0.0
    for name, procedure in measured:
        takes_s, tasks = procedure.takes(Durations(setup, left_s - so_far_s)), _tasks(setup, procedure, so_far_s)
        if missing := [role for role in procedure.roles if role not in entries]:
            text = f"not tested: the bench has no {missing[0]}"
        elif so_far_s + takes_s > left_s:
            text = f"not tested: it takes {format_duration(takes_s)}, which does not fit before --until"
        elif unattended and tasks:
            text = f"not tested: it needs an operator, who {tasks[0]}"
        else:
            text = f"{format_duration(so_far_s):>12}  {format_duration(takes_s):>12}  {'; '.join(tasks)}"
            so_far_s += takes_s
        lines.append(f"{name:<{width}}  {text}".rstrip())
    if clauses := [inspections[step.name] for step in steps if step.name in inspections]:
        unanswered = [each.id for each in clauses if each.id not in setup.answers]
        made = [each for each in clauses if not (unattended and each.id in unanswered)]
        checks = sum(bool(each.inspection and each.inspection.check_after) for each in made)
        so_far_s = min(so_far_s + checks * Durations(setup).check, left_s)
        lines.append(f"Inspections: {len(made)}, of which {checks} end with the performance check.")
        lead = "Not tested, with no operator" if unattended else "The operator is asked about"
        lines += wrap(f"{lead}: {', '.join(unanswered) or 'none; all answers are prepared'}.", 110)
    return [*lines, f"In all about {format_duration(so_far_s)} on a real bench, without the operator's own time."]


def _tasks(setup: Setup, procedure: Procedure, starts_after_s: float) -> list[str]:
    """What the operator does in a procedure."""
    has_fresh_battery = procedure.spends_battery and setup.bench.power == "battery" and not starts_after_s
    tasks = [procedure.operator] if procedure.operator and not has_fresh_battery else []
    by_hand = [role for role, entry in setup.bench.instruments.by_role().items() if entry.driver == BY_HAND]
    tasks += [f"works the {role}" for role in procedure.roles if role in by_hand]
    if procedure.roles and procedure.activates and switched_by_hand(setup, procedure):
        tasks.append("switches the beacon")
    return tasks


def switched_by_hand(setup: Setup, procedure: Procedure) -> bool:
    supply = setup.bench.instruments.supply
    on_battery = setup.bench.power == "battery" or procedure.spends_battery
    return on_battery and (supply is None or supply.channels.relay is None)
