"""Ramps and soaks, for all the units that share the chamber."""

import math

from pydantic import BaseModel

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.control.station import POLL_EVERY_S
from bench.errors import BenchError
from bench.signals.findings import Estimate
from bench.steps.conduct import record_conduct
from bench.steps.group import Group

SETTLING_ALLOWANCE_S = 3 * HOUR_S
SOAK_RESTARTS = 2
_ANNOUNCE_EVERY_S = 10 * POLL_EVERY_S


def ramp_and_settle(bench: Bench, temperature_c: float) -> None:
    """Ramp the chamber within the rate limit, and wait until it reads back stable and the beacon has followed."""
    chamber, rate_c_per_s = bench.chamber, bench.number("chamber.ramp_c_per_min") / 60
    ramp_s = abs(temperature_c - bench.temperature_c) / rate_c_per_s
    stable_for_s = bench.number("chamber.stable_for_s")
    bench.announce(f"Ramp to {temperature_c:g} °C", ramp_s + stable_for_s)
    chamber.start_ramp(temperature_c, rate_c_per_s)
    deadline_s = bench.clock.now_s() + ramp_s + SETTLING_ALLOWANCE_S
    stable_from_s = math.inf
    while not chamber.typed and bench.clock.now_s() < stable_from_s + stable_for_s:
        if bench.clock.now_s() > deadline_s:
            raise BenchError(f"the chamber did not settle at {temperature_c:g} °C; it reads {chamber.measured_c:g} °C.")
        bench.wait(POLL_EVERY_S)
        off_c = math.inf if chamber.measured_c is None else abs(chamber.measured_c - temperature_c)
        stable = not chamber.ramping and off_c <= bench.number("chamber.stable_within_c")
        stable_from_s = min(stable_from_s, bench.clock.now_s()) if stable else math.inf
    while chamber.awaits_beacon():
        if bench.clock.now_s() > deadline_s:
            raise BenchError(f"the beacon did not reach {temperature_c:g} °C; its probe reads {chamber.beacon_c:g} °C.")
        bench.announce(f"Waiting for the beacon to reach {temperature_c:g} °C")
        bench.wait(POLL_EVERY_S)
    chamber.watch()


def recover_at_ambient(bench: Bench, recovery_h: float) -> None:
    """Ramp back to ambient and let the beacons follow, unless they are there already. They must be switched off."""
    chamber = bench.chamber
    if chamber.present and not chamber.state.at_ambient:
        ramp_and_settle(bench, chamber.ambient_c)
        chamber.stop_watching()
        bench.announce("Recovery at ambient", recovery_h * HOUR_S)
        bench.wait(recovery_h * HOUR_S)
        chamber.note_recovered()


class _Soak(BaseModel):
    """How far a unit's soak has got, which a resumed run reads back."""

    start_s: float
    """By `Bench.observed_s`."""
    began_s: float
    """The same moment on the run's clock."""
    restarts: int = 0


def hold_temperature(group: Group, duration_h: float) -> None:
    """Soak the units at the settled temperature, and record that. An excursion voids the soak, which starts again."""
    station, chamber, first = group.station, group.station.chamber, group.benches[0]
    fresh = _Soak(start_s=station.observed_s(), began_s=first.clock.now_s())
    soaks = {bench: bench.journal.state(fresh.model_copy()) for bench in group.benches}
    latest = max(soaks.values(), key=lambda soak: soak.start_s)
    temperature_c = first.temperature_c
    while group.benches and (left_s := latest.start_s + duration_h * HOUR_S - station.observed_s()) > 1e-3:
        station.announce(f"Soak at {temperature_c:g} °C", left_s)
        station.wait(min(left_s, _ANNOUNCE_EVERY_S))
        group.drop_faulty()
        all_off = not any(bench.beacon.active for bench in group.benches)
        if group.benches and chamber.doubt and all_off and latest.restarts < SOAK_RESTARTS:
            station.event("chamber", "The soak starts again once the temperature is stable.")
            ramp_and_settle(first, temperature_c)
            chamber.clear_doubt()
            for soak in soaks.values():
                soak.start_s = station.observed_s()
                soak.began_s = first.clock.now_s()
                soak.restarts += 1
    if group.benches:
        _record_soak(group, duration_h, soaks)


def _record_soak(group: Group, duration_h: float, soaks: dict[Bench, _Soak]) -> None:
    measured = Estimate(group.station.chamber.read().measured_c, 0.0)

    def record(bench: Bench) -> None:
        bench.record_value("chamber.temperature_c", measured)
        bench.record_value("soak.duration_h", duration_h)
        record_conduct(bench, soaks[bench].began_s)

    group.each(record)
