"""Declaring a procedure: what it applies to, what it needs, and how long it takes on a real bench."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import pytest

from bench.posture import Route
from bench.setup.loading import Setup

HOUR_S = 3600.0


class Plan:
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
    takes: Callable[[Plan], float] = lambda plan: 60.0
    operator: str = ""
    route: Route = "conducted"
    resumable: bool = False
    spends_battery: bool = False


def procedure(
    *applies: str,
    roles: Sequence[str] = ("analyzer",),
    takes: Callable[[Plan], float] = lambda plan: 60.0,
    operator: str = "",
    route: Route = "conducted",
    resumable: bool = False,
    spends_battery: bool = False,
) -> pytest.MarkDecorator:
    """Declare a test function as a procedure. Its docstring is printed in the report as the method.

    It runs for a beacon that has any of the traits in `applies` (for every beacon when there are none), on a bench that
    has all the `roles`. It starts with the beacon off at ambient and connected by `route`. `operator` says what a
    person must do in it. A `resumable` procedure is made of `bench.steps` alone. One that `spends_battery` is not
    started over without being asked.
    """
    return pytest.mark.procedure(Procedure(applies, roles, takes, operator, route, resumable, spends_battery))


def duration_text(duration_s: float) -> str:
    minutes = round(duration_s / 60)
    if duration_s < 90:
        return f"{duration_s:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d} min"
