"""What a run will do, how long it will take on a real bench, and how much disk it may need."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from textwrap import wrap
from typing import NamedTuple

from bench.clock import HOUR_S, duration_text
from bench.control.state import Route
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Setup
from limits.loading import inspection_procedure

_BYTES_A_STEP = 15e6
_BYTES_AN_HOUR = 3e6
_BYTES_AN_HOUR_KEEPING_ALL = 30e6
_SECOND_GENERATION = 2.5
"""How much more room its bursts take."""


class Durations:
    """The durations, in seconds, from which a procedure's own is put together."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.number = setup.limits.number
        self.homers = len(setup.carriers("homing"))

    def hours(self, *names: str) -> float:
        return HOUR_S * sum(map(self.number, names))

    def ramp(self, from_c: float, to_c: float) -> float:
        """Until the chamber is stable."""
        return 60 * abs(to_c - from_c) / self.number("chamber.ramp_c_per_min") + self.number("chamber.stable_for_s")

    def ramps(self, *temperatures_c: float) -> float:
        """From ambient through these temperatures and back, with time to recover."""
        stops_c = [self.number("ambient_c"), *temperatures_c, self.number("ambient_c")]
        return sum(self.ramp(*leg_c) for leg_c in pairwise(stops_c)) + self.hours("operating.ambient_soak_h")

    def bursts(self, count: float) -> float:
        """From activation until that many bursts of the alerting signal have come."""
        if self.setup.beacon.dsc:
            return sum(
                self.number("dsc.interval_s") + self.number("dsc.interval_step_s") * n for n in range(round(count) - 1)
            )
        total_s = 0.0
        for intervals, shortest_s, longest_s in (
            self.setup.limits.table("406.schedule") if self.setup.beacon.satellite else ()
        ):
            taken = min(count, intervals or count)
            total_s, count = total_s + taken * (shortest_s + longest_s) / 2, count - taken
        return total_s

    def homing(self, each_s: float) -> float:
        return self.number("homing.start_s") + self.homers * each_s

    @property
    def check(self) -> float:
        """One performance check from activation."""
        return self.homing(10.0) + (170.0 if self.setup.beacon.satellite else 10.0)


@dataclass(frozen=True)
class Procedure:
    applies: Sequence[str] = ()
    roles: Sequence[str] = ("analyzer",)
    takes: Callable[[Durations], float] = lambda plan: 60.0
    operator: str = ""
    route: Route = "conducted"
    resumable: bool = False
    spends_battery: bool = False


class PlannedProcedure(NamedTuple):
    name: str
    procedure: Procedure


def needed_bytes(setup: Setup, steps: Sequence[PlannedProcedure]) -> float:
    hours = sum(step.procedure.takes(Durations(setup)) for step in steps) / HOUR_S
    hourly = _BYTES_AN_HOUR_KEEPING_ALL if setup.bench.soak.keep == "all" else _BYTES_AN_HOUR
    size = _SECOND_GENERATION if "t018" in setup.beacon.traits() else 1
    return size * (_BYTES_A_STEP * sum(1 for step in steps if step.procedure.roles) + hours * hourly)


def plan_lines(setup: Setup, steps: Sequence[PlannedProcedure]) -> list[str]:
    plan, entries = Durations(setup), setup.bench.instruments.by_role()
    inspections = {inspection_procedure(each.id): each for each in setup.limits.clauses if each.inspection}
    measured = [step for step in steps if step.name not in inspections]
    width = max((len(step.name) for step in measured), default=0)
    lines, total_s = [f"{'Step':<{width}}  {'Starts after':>12}  {'Takes':>12}  Operator"] * bool(measured), 0.0
    for name, procedure in measured:
        if missing := [role for role in procedure.roles if role not in entries]:
            lines.append(f"{name:<{width}}  not tested: the bench has no {missing[0]}")
            continue
        tasks = [procedure.operator] if procedure.operator else []
        tasks += [f"works the {role}" for role in procedure.roles if entries[role].driver == BY_HAND]
        tasks += ["switches the beacon"] * (bool(procedure.roles) and _switched_by_hand(setup, procedure))
        takes_s = procedure.takes(plan)
        times = f"{duration_text(total_s):>12}  {duration_text(takes_s):>12}"
        lines.append(f"{name:<{width}}  {times}  {'; '.join(tasks)}".rstrip())
        total_s += takes_s
    if clauses := [inspections[step.name] for step in steps if step.name in inspections]:
        checks = sum(bool(each.inspection and each.inspection.check_after) for each in clauses)
        total_s += checks * plan.check
        asked = [each.id for each in clauses if each.id not in setup.answers]
        lines.append(f"Inspections: {len(clauses)}, of which {checks} end with the performance check.")
        lines += wrap(f"The operator is asked about: {', '.join(asked) or 'none; all answers are prepared'}.", 110)
    return [*lines, f"In all about {duration_text(total_s)} on a real bench, without the operator's own time."]


def _switched_by_hand(setup: Setup, procedure: Procedure) -> bool:
    supply = setup.bench.instruments.supply
    on_battery = setup.bench.power == "battery" or procedure.spends_battery
    return on_battery and (supply is None or supply.channels.relay is None)
