"""What is declared of a procedure: what it needs, how long it takes on a real bench, and what the operator does."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from bench.clock import HOUR_S
from bench.control.operator_hours import Call
from bench.control.state import Route
from bench.profiles.durations import Durations
from bench.profiles.profile import Profile
from bench.results.methods import is_level
from bench.results.needs import Needs
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Setup

Equipment = Literal["antenna-port", "supply-power", "gnss-signal", "band-detectors", "photodiode"]
"""What a procedure may need beyond its instruments."""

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
    pauses_every: Callable[[Durations], float] | None = None
    equipment: Sequence[Equipment] = ()
    profile: Callable[[Durations], Profile] | None = None
    """For a chamber test that is made of segments."""
    shared: bool = False
    """Whether the units of a batch go through that profile together."""

    def calls(self, plan: Durations) -> list[Call]:
        """When it needs the operator. Unless it is a profile, that is taken to be all the time."""
        if self.profile:
            return self.profile(plan).calls()
        if not (tasks := operator_tasks(plan.setup, self)):
            return []
        takes_s = self.takes(plan)
        parts = math.ceil(takes_s / self.pauses_every(plan)) if self.pauses_every else 1
        return [Call(number * takes_s / parts, takes_s / parts, "; ".join(tasks)) for number in range(parts)]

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
    unit: int = 0
    """Its place in the batch, from 0."""


def needed_bytes(setup: Setup, takes_s: float) -> float:
    """The room that one unit may need on the disk for a procedure of this length."""
    hourly = _BYTES_AN_HOUR_KEEPING_ALL if setup.bench.soak.keep == "all" else _BYTES_AN_HOUR
    size = _SECOND_GENERATION if "t018" in setup.beacon.traits() else 1
    return size * (_BYTES_A_STEP + takes_s / HOUR_S * hourly)


def operator_tasks(setup: Setup, procedure: Procedure, *, is_first: bool = False) -> list[str]:
    """What the operator does in a procedure. In the first of a run, a beacon on its battery has a fresh one already."""
    has_fresh_battery = procedure.spends_battery and setup.bench.power == "battery" and is_first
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
