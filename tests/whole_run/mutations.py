"""Defects of release 1.1.0 and of a batch, each made by patching a guard out. The simulation must find every one."""

import math
from collections.abc import Callable
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from unittest import mock

from bench.control import cable_check, port_proof
from bench.control.beacon import BeaconControl
from bench.control.cable_check import CableCheck
from bench.control.gaps import WatchedClock
from bench.control.routing import Routing
from bench.control.safety import Safety
from bench.control.silence import SilenceCheck
from bench.measure.burst_tracker import BurstTracker
from bench.profiles.durations import Durations
from bench.run import unit_record
from bench.signals.findings import Estimate
from bench.steps import final_emissions
from bench.steps.homer_modulation import HomerModulation
from bench.steps.worst_values import WorstValues
from reports import joining, rejudging
from reports.record import read_run
from reports.rejudging.staleness import changed_parameters
from tests.whole_run.beacon_faults import Seen
from tests.whole_run.witness import around


@dataclass(frozen=True)
class Mutation:
    patches: Callable
    """Gives the patches that take the fix out."""
    worth_trying: Callable
    """Whether a case could show the defect. A search passes over the other seeds, since drawing one costs nothing."""


def _returning(owner, name, result):
    return around(owner, name, lambda *args, **kwargs: result)


def _judged_only_under_the_cap(original, worst, name, value, *rest):
    kept = sum(len(series.distinct) for series in worst._state.series.values() if series.id == name)
    if isinstance(value, Estimate) or kept < worst._most_failures:
        original(worst, name, value, *rest)


def _taken_as_switched_off(original, safety):
    faults = original(safety)
    for unit in safety._station.units:
        unit.beacon.released()
    return faults


def _voltage_as_set(beacon, channel, measured_v):
    beacon.state.measured_v = beacon.state.voltage_v


def _excused_by_any_gap(original, tracker, before, *rest):
    burst = original(tracker, before, *rest)
    return replace(burst, interval=None) if tracker._bench.gaps_s(before.value) else burst


def _stale_failures_not_tested(original, run, limits, *rest):
    rejudged = original(run, limits, *rest)
    if not changed_parameters(run.header.limits, limits):
        return rejudged
    readings = (
        each.model_copy(update={"withheld": "not-tested"}).judged(limits, run.header.rule) for each in run.readings
    )
    return replace(rejudged, readings=tuple(readings), kept_limits=())


def _wiring_taken_as_confirmed(original, earlier):
    state = original(earlier)
    state.beacon.wiring_confirmed = True
    return state


def _has(case, kind):
    return any(each.kind == kind for each in case.bench_faults)


def _is(case, seen, *conditions):
    """Whether the beacon has a fault that is seen in a certain way, under one of these conditions."""
    return case.fault is not None and case.fault.seen in seen and case.condition.kind in conditions


MUTATIONS = {
    "the storage cap switches judging off": Mutation(
        lambda: [around(WorstValues, "_consider", _judged_only_under_the_cap)],
        lambda case: case.bench["soak"]["failing_captures"] == 1 and _is(case, [Seen.BURST], "window"),
    ),
    # Release 1.1.0 did not listen before a prompt either. It did say NOT SAFE at the end, which stays.
    "the run goes on after a failed make-safe": Mutation(
        lambda: [
            around(Safety, "switch_off", _taken_as_switched_off),
            _returning(Safety, "require_known", None),
            _returning(SilenceCheck, "require", None),
        ],
        lambda case: _has(case, "dead supply") and "pattern" in case.procedures[1:],
    ),
    "the commanded voltage is believed": Mutation(
        lambda: [mock.patch.object(BeaconControl, "_verify_voltage", _voltage_as_set)],
        lambda case: _has(case, "voltage error") and "operating_temperature" in case.procedures,
    ),
    "nobody listens after switching off": Mutation(
        lambda: [_returning(SilenceCheck, "_listen", "")],
        lambda case: _has(case, "stuck relay"),
    ),
    "a stall is not noticed": Mutation(
        lambda: [_returning(WatchedClock, "take_stalls", [])],
        lambda case: _has(case, "stall") and "battery_life" in case.procedures,
    ),
    "any gap excuses a missing burst": Mutation(
        lambda: [around(BurstTracker, "_later_burst", _excused_by_any_gap)],
        lambda case: _has(case, "drop analyzer") and _is(case, [Seen.SCHEDULE], "always", "cold"),
    ),
    "a rejudgement erases a failure": Mutation(
        lambda: [around(rejudging, "rejudged_run", _stale_failures_not_tested)],
        lambda case: case.sequel.rejudge and _is(case, Seen, "always"),
    ),
    "a half-copied folder is believed": Mutation(
        lambda: [mock.patch.object(joining, "read_intact", read_run)],
        lambda case: bool(case.sequel.not_copied) and not case.fault,
    ),
    "the cable is not checked": Mutation(
        lambda: [_returning(CableCheck, "require_connected", "")],
        lambda case: _has(case, "loose cable") and not case.fault,
    ),
    "a resumed run takes the wiring as confirmed": Mutation(
        lambda: [around(unit_record, "_stored_state", _wiring_taken_as_confirmed)],
        lambda case: any(stop.at_prompt for stop in case.stops),
    ),
    "nothing is checked between the temperatures": Mutation(
        lambda: [_returning(Durations, "stops_c", [])],
        lambda case: _is(case, Seen, "band") and "operating_temperature" in case.procedures,
    ),
    "the modulation is measured only in performance checks": Mutation(
        lambda: [_returning(HomerModulation, "due_s", math.inf)],
        lambda case: _is(case, [Seen.MODULATION], "window"),
    ),
    "no sweep ends a long test": Mutation(
        lambda: [_returning(final_emissions, "_homer_emissions", None)],
        lambda case: _is(case, [Seen.SWEEP], "window"),
    ),
}


def _has_faulty_unit(batch):
    return any(unit.fault for unit in batch.units.values())


BATCH_MUTATIONS = {
    # The check before a silent unit's failure finds swapped cables too, so both are taken out.
    "the wiring is not proved": Mutation(
        lambda: [_returning(port_proof, "_prove", True), _returning(cable_check, "is_another_heard", True)],
        lambda batch: _has(batch, "swapped cables") and _has_faulty_unit(batch),
    ),
    "nobody listens with no port selected": Mutation(
        lambda: [_returning(Routing, "_require_quiet_on_no_port", None)],
        lambda batch: _has(batch, "stuck switch") and _has_faulty_unit(batch),
    ),
}


@contextmanager
def applied(name):
    """The product with the named defect; with None, as it is."""
    with ExitStack() as stack:
        for patch in (MUTATIONS | BATCH_MUTATIONS)[name].patches() if name else ():
            stack.enter_context(patch)
        yield
