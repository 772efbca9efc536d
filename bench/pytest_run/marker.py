"""Declaring a procedure: what it applies to, what it needs, and how long it takes on a real bench."""

from collections.abc import Callable, Mapping, Sequence

import pytest

from bench.control.state import Route
from bench.results.needs import Needs
from bench.run.plan import Durations, Procedure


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
) -> pytest.MarkDecorator:
    """Declare a test function as a procedure. Its docstring is printed in the report as the method.

    It runs for a beacon that has any of the traits in `applies` (for every beacon when there are none), on a bench that
    has all the `roles`. It starts with the beacon off at ambient and connected by `route`. `operator` says what a
    person must do in it. A `resumable` procedure is made of steps alone. One that `spends_battery` is not started
    over without being asked. It must produce the ids in `measures`, and those in `measures_if` where the beacon has
    that trait; any that it leaves out is recorded as not tested. Without `activates`, the bench does not activate
    the beacon beforehand to check the analyzer's level. `needs` names the readings that it takes from other procedures.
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
    )
    return pytest.mark.procedure(declared)
