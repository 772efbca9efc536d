"""What a run will do, how long it will take on a real bench, and how much disk it may need."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from textwrap import wrap
from typing import NamedTuple, Self

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.control.state import Route
from bench.results.methods import is_level
from bench.results.needs import Needs
from bench.results.series import dsc_interval_s
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Setup
from limits.loading import inspection_procedure
from reports.numbers import format_duration

_SATELLITE_CHECK_S = 170.0
"""Two 406 MHz periods, and an AIS burst that fits between them."""
_AIS_SPURIOUS_S, _POSITION_UPDATES_S = 1000.0, 4700.0
_BEACON_LAG_S = 1200.0
"""About how much longer than the air a probe on the beacon takes to come within tolerance."""
_STEP_SHARE = 0.9
_BYTES_A_STEP = 15e6
_BYTES_AN_HOUR = 3e6
_BYTES_AN_HOUR_KEEPING_ALL = 30e6
_SECOND_GENERATION = 2.5
"""How much more room its bursts take."""


class Durations:
    """The durations, in seconds, from which a procedure's own is put together."""

    def __init__(self, setup: Setup, left_s: float = math.inf) -> None:
        self.setup = setup
        self.left_s = left_s
        """From the procedure's start to the time given with --until."""
        self.declaration = setup.beacon
        self.number = setup.limits.number
        self.table = setup.limits.table
        self.required = setup.limits.least
        self.homers = len(setup.carriers("homing"))

    @classmethod
    def of(cls, bench: Bench) -> Self:
        """The durations of a run that is under way."""
        return cls(bench.setup, bench.until_s - bench.now_s())

    def hours(self, *names: str) -> float:
        """The sum of parameters that are in hours."""
        return HOUR_S * sum(map(self.number, names))

    def ramp(self, from_c: float, to_c: float) -> float:
        """One ramp, until the chamber is stable and any probe on the beacon has followed."""
        settling_s = self.number("chamber.stable_for_s") + (
            _BEACON_LAG_S if self.setup.bench.instruments.probes.beacon else 0
        )
        return 60 * abs(to_c - from_c) / self.number("chamber.ramp_c_per_min") + settling_s

    def ramps(self, *temperatures_c: float) -> float:
        """From ambient through these temperatures and back, with time to recover."""
        stops_c = [self.number("ambient_c"), *temperatures_c, self.number("ambient_c")]
        return sum(self.ramp(*leg_c) for leg_c in pairwise(stops_c)) + self.hours("operating.ambient_soak_h")

    @property
    def check_step_c(self) -> float:
        """How far the chamber goes between two checks on the way from one temperature to another.

        It is a tenth less than the most allowed, since the beacon lags behind the air by a varying amount.
        """
        return _STEP_SHARE * self.number("operating.check_every_c")

    def stops_c(self, from_c: float, to_c: float) -> list[float]:
        """The temperatures at which to check the beacon on the way between two others, in whole degrees."""
        steps = math.ceil(abs(to_c - from_c) / self.check_step_c)
        return [float(round(from_c + (to_c - from_c) * number / steps)) for number in range(1, steps)]

    def bursts(self, count: float) -> float:
        """From activation until that many bursts of the alerting signal have come."""
        if self.setup.beacon.dsc:
            return sum(dsc_interval_s(self.setup.limits, n) for n in range(round(count) - 1))
        total_s = 0.0
        for intervals, shortest_s, longest_s in (
            self.setup.limits.table("406.schedule") if self.setup.beacon.satellite else ()
        ):
            taken = min(count, intervals or count)
            total_s, count = total_s + taken * (shortest_s + longest_s) / 2, count - taken
        return total_s

    def homing(self, each_s: float) -> float:
        """The wait for the homer to start, and so long on each of its carriers."""
        return self.number("homing.start_s") + self.homers * each_s

    @property
    def check(self) -> float:
        """One performance check from activation."""
        return self.homing(10.0) + (_SATELLITE_CHECK_S if self.setup.beacon.satellite else 10.0)

    @property
    def homer_emissions(self) -> float:
        return self.homing(25) + 60 if self.setup.beacon.homing else 0.0

    @property
    def emissions_check(self) -> float:
        return self.homer_emissions + (_AIS_SPURIOUS_S if self.setup.beacon.ais else 0.0)

    @property
    def full_check(self) -> float:
        beacon = self.setup.beacon
        total_s = self.emissions_check
        if beacon.satellite:
            total_s += self.number("timing.record_s") + self.homing(250)
        if beacon.ais:
            total_s += 60 * self.number("ais.bursts")
        if beacon.gnss:
            total_s += self.number("gnss.observation_s") + self.number("gnss.denial_s")
            total_s += _POSITION_UPDATES_S if "t018" in beacon.traits() else 0.0
        return total_s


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
