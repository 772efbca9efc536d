"""Declaring a procedure: what it applies to, what it needs, and how long it takes on a real bench."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import pytest

from bench.control.bench import Bench
from bench.control.state import Route
from bench.profiles.durations import Durations
from bench.profiles.profile import Profile
from bench.profiles.segment import Segment
from bench.results.needs import Needs
from bench.run.plan import Equipment, Procedure
from bench.steps.group import Group


def procedure(
    *applies: str,
    roles: Sequence[str] = ("analyzer",),
    takes: Callable[[Durations], float] = lambda plan: 60.0,
    operator: str = "",
    route: Route = "conducted",
    resumable: bool = False,
    spends_battery: bool = False,
    measures: Sequence[str] = (),
    measures_if: Mapping[str, Sequence[str]] | None = None,
    activates: bool = True,
    needs: Needs | None = None,
    equipment: Sequence[Equipment] = (),
    pauses_every: Callable[[Durations], float] | None = None,
) -> pytest.MarkDecorator:
    """Declare a test function as a procedure. Its docstring is printed in the report as the method.

    It runs for a beacon that has any of the traits in `applies` (for every beacon when there are none), on a bench that
    has all the `roles`. It starts with the beacon off at ambient and connected by `route`. `operator` says what a
    person must do in it. A `resumable` procedure is made of steps alone. One that `spends_battery` is not started
    over without being asked. It must produce the ids in `measures`, and those in `measures_if` where the beacon has
    that trait; any that it leaves out is recorded as not tested. Without `activates`, the bench does not activate
    the beacon beforehand to check the analyzer's level. `needs` names the readings that it takes from other
    procedures. A plan leaves it out on a bench that lacks any of its `equipment`. `pauses_every` is for a method
    that can wait for the operator's working hours at intervals, as `measure_eirp` does before each elevation.
    """
    declared = Procedure(
        applies=applies,
        roles=roles,
        takes=takes,
        operator=operator,
        route=route,
        resumable=resumable,
        spends_battery=spends_battery,
        measures=measures,
        measures_if=measures_if or {},
        activates=activates,
        needs=needs,
        equipment=equipment,
        pauses_every=pauses_every,
    )
    return pytest.mark.procedure(declared)


Segments = Callable[[Durations], Iterable[Segment]]


def profile(
    *applies: str,
    shared: bool = False,
    operator: str = "",
    spends_battery: bool = False,
    measures: Sequence[str] = (),
    measures_if: Mapping[str, Sequence[str]] | None = None,
) -> Callable[[Segments], Callable[[Bench], None]]:
    """Declare a chamber test: a function that takes the plan, and yields the test's segments.

    The test needs the analyzer and the chamber, takes as long as its segments together, and is resumed by their names.
    If it is `shared`, the units of a batch go through it at once. The other arguments are those of `procedure`.
    """

    def declare(segments: Segments) -> Callable[[Bench], None]:
        def profile_for(plan: Durations) -> Profile:
            return Profile(segments(plan), plan)

        def test(bench: Bench) -> None:
            profile_for(Durations.at_start(bench)).run(Group([bench]))

        for attribute in ("__name__", "__qualname__", "__module__", "__doc__"):
            setattr(test, attribute, getattr(segments, attribute))
        declared = Procedure(
            applies=applies,
            roles=("analyzer", "chamber"),
            takes=lambda plan: profile_for(plan).takes_s,
            operator=operator,
            resumable=True,
            spends_battery=spends_battery,
            measures=measures,
            measures_if=measures_if or {},
            profile=profile_for,
            shared=shared,
        )
        return pytest.mark.procedure(declared)(test)

    return declare
