"""The simulated bench as a run meets it: emulators on loopback, a scripted operator, and state kept with the run."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from bench.clock import Clock, VirtualClock
from bench.control.operator import SCRIPTED, AbsentOperator, Operator
from bench.run.scripted_answers import scripted_values
from bench.setup.answers_file import Answer
from bench.setup.bench_file import BY_HAND, ROLES, InstrumentEntry, SerialPortEntry
from bench.setup.loading import Setup
from bench.simulator.conditions import qualified
from bench.simulator.design import Design
from bench.simulator.emulators import FAULT_KEYS, MODELS, Endpoint, Rack
from bench.simulator.ports import Axis
from bench.simulator.world import World
from limits.errors import InputError
from limits.model import Clause, Inspection
from limits.parsing.fields import parse_quantity

RUN_KEYS = {
    "operator": "scripted (default), terminal or absent",
    "operator.fails": "the clause whose inspection the scripted operator fails",
    "operator.label": "the Hex ID that the scripted operator reads on the label",
    "resume.gap_s": "how long the bench ran unattended before --resume (30)",
    "fault.stall": "FROM-TO: the process is frozen between these two clock times, while the world goes on",
}
"""The keys of --sim-set that concern the run, and not the beacon or the instruments."""
_POLL_S = 10.0
_OVER_LINK = re.compile(r"(?:^|\s+)over\s+")


def parse_settings(pairs: Sequence[str]) -> dict[str, str]:
    settings = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals and value):
            raise InputError(f"--sim-set {pair}: write KEY=VALUE, such as homing.depth=0.8")
        name, plain = qualified(key.lower(), value)
        bare = name.partition("@")[0]
        if name != bare and (bare in RUN_KEYS or bare in FAULT_KEYS or bare.partition(".")[0] in ROLES):
            raise InputError(f"--sim-set {pair}: only the beacon's keys take a condition")
        settings[name] = plain
    if settings.get("operator", "scripted") not in ("scripted", "terminal", "absent"):
        raise InputError(f"--sim-set operator: write {RUN_KEYS['operator']}")
    return settings


def resume_gap_s(settings: Mapping[str, str]) -> float:
    try:
        return abs(parse_quantity(settings.get("resume.gap_s", "30"), "s"))
    except ValueError as error:
        raise InputError(f"--sim-set resume.gap_s: {error}") from error


class _StallingClock(VirtualClock):
    """A virtual clock that jumps once, as a real one does for a process that is frozen."""

    def __init__(self, started: datetime, start_s: float, from_s: float, until_s: float) -> None:
        super().__init__(started, start_s)
        self._from_s = from_s
        self._until_s = until_s

    def sleep(self, duration_s: float) -> None:
        super().sleep(duration_s)
        if self._from_s <= self.now_s() < self._until_s:
            super().sleep(self._until_s - self.now_s())


def simulated_clock(started: datetime, start_s: float, settings: Mapping[str, str]) -> VirtualClock:
    """The clock of a simulated run, with the stall that the settings ask for."""
    if (span := settings.get("fault.stall")) is None:
        return VirtualClock(started, start_s)
    try:
        from_s, until_s = map(float, span.split("-"))
    except ValueError:
        from_s = until_s = math.nan
    if not 0 <= from_s < until_s < math.inf:
        raise InputError(f"--sim-set fault.stall={span}: write two clock times in seconds, such as 7200-36000")
    return _StallingClock(started, start_s, from_s, until_s)


def is_truth(key: str) -> bool:
    """Whether a setting says what the beacon is, which a resumed run cannot change."""
    return key not in RUN_KEYS and not key.startswith("fault.")


def model_and_link(role: str, chosen: Mapping[str, str]) -> tuple[str, str]:
    """What a simulator block asks for with `MODEL`, `MODEL over LINK` or `over LINK`."""
    model, *link = _OVER_LINK.split(chosen.get(role, "").strip(), maxsplit=1)
    return model or next(iter(MODELS[role])), "".join(link) or "socket"


class Simulation:
    """The simulated world with its rack of emulators. `entries` holds the addresses at which they are served."""

    def __init__(
        self,
        setup: Setup,
        clock: Clock,
        seed: int,
        settings: Mapping[str, str],
        state: Mapping[str, Any] | None = None,
        ports: Mapping[str, int] | None = None,
    ) -> None:
        entries, chosen = setup.bench.instruments.by_role(), setup.bench.simulator or {}
        models, links = {}, {}
        for role in (role for role, entry in entries.items() if entry.driver != BY_HAND):
            models[role], links[role] = model_and_link(role, chosen)
        faults = {key: value for key, value in settings.items() if key in FAULT_KEYS}
        habits = {key: value for key, value in settings.items() if key.partition(".")[0] in ROLES}
        truth = {key: value for key, value in settings.items() if key not in faults | habits | RUN_KEYS}
        if setup.beacon.gnss and setup.bench.gnss and setup.bench.gnss.track is None:
            truth.setdefault("gnss.moving", "no")
        try:
            self.world = World(_design(setup), clock, seed, truth)
            if state:
                self.world.restore(state)
            else:
                self.world.operate("power", setup.bench.power)
                self.world.operate("switch", "on" if setup.bench.switch_left_on else "off")
            self.rack = Rack(
                self.world, seed=seed, models=models, faults=faults, habits=habits, links=links, ports=ports or {}
            )
        except ValueError as error:
            raise InputError(f"simulated bench: {error}") from error
        self.entries: dict[str, InstrumentEntry] = entries | {
            role: _served(entries[role], end) for role, end in self.rack.connections.items()
        }
        self._setup, self._settings = setup, settings
        self._hex_id = setup.beacon.satellite.hex_id if setup.beacon.satellite else ""

    def operator(self, person: Operator | None, clock: Clock) -> Operator | None:
        """The scripted operator; with `operator=terminal`, the person answers the inspections."""
        choice = self._settings.get("operator", "scripted")
        label, fails = self._settings.get("operator.label", self._hex_id), self._settings.get("operator.fails")
        inspector = (person or AbsentOperator()) if choice == "terminal" else None
        return (
            None
            if choice == "absent"
            else ScriptedOperator(self._setup, self.world, self.rack.lock, clock, label, fails, inspector)
        )

    def state(self) -> dict[str, Any]:
        with self.rack.lock:
            return self.world.snapshot()

    def close(self) -> None:
        self.rack.close()


@dataclass(frozen=True)
class ScriptedOperator:
    """Does at once, to the simulated world, whatever a person would be asked to do."""

    setup: Setup
    world: World
    lock: AbstractContextManager[object]
    clock: Clock
    """The bench's own, since a run that waits for its operator is not frozen."""
    label: str
    fails: str | None
    inspector: Operator | None
    present = True

    def do(self, action: str, value: str | float | None, instruction: str) -> None:
        world = self.world
        with self.lock:
            if action == "chamber":
                self._bring_chamber_to(float(value or 0.0))
            elif action == "azimuth":
                self._move(world.turntable, float(value or 0.0))
            elif action == "height":
                self._move(world.mast, 100 * float(value or 0.0))
            elif action == "polarization":
                world.antenna_vertical = value == "vertical"
            elif action != "confirm":
                world.operate(action, value)

    def read(self, reading: str, unit: str, question: str) -> float:
        if reading != "chamber":
            raise InputError(f"the scripted operator cannot answer: {question}")
        with self.lock:
            return round(self.world.climate.air_c(), 1)

    def inspect(self, clause: Clause, inspection: Inspection, today: date) -> Answer:
        if self.inspector:
            return self.inspector.inspect(clause, inspection, today)
        observed = scripted_values(self.setup, inspection, self.label, today)
        notes = "Nothing was inspected: the bench is simulated."
        return Answer(passed=clause.id != self.fails, by=SCRIPTED, when=today, observed=observed, notes=notes)

    def _bring_chamber_to(self, temperature_c: float) -> None:
        climate = self.world.climate
        climate.set_setpoint(temperature_c)
        climate.set_running(True)
        while abs(climate.air_c() - temperature_c) > 0.5 and climate.running:
            self.clock.sleep(_POLL_S)

    def _move(self, axis: Axis, target: float) -> None:
        axis.seek(target)
        while axis.moving():
            self.clock.sleep(1.0)


def _served(entry: InstrumentEntry, end: Endpoint) -> InstrumentEntry:
    """An instrument's entry with the address of its emulator. What the bench file gives goes first."""
    port = entry.serial_port or (SerialPortEntry(baud_rate=end.baud_rate) if end.baud_rate else None)
    found = {"address": end.address, "driver": end.driver, "options": end.options | entry.options, "serial_port": port}
    return entry.model_copy(update=found)


def _design(setup: Setup) -> Design:
    """A beacon that is as it is declared."""
    beacon, satellite = setup.beacon, setup.beacon.satellite
    design = Design(
        homing_hz=beacon.homing.carriers_hz if beacon.homing else (),
        generation=int(satellite.generation) if satellite else None,
        ais_mmsi=beacon.ais.mmsi if beacon.ais else None,
        dsc_mmsi=beacon.dsc.mmsi if beacon.dsc else None,
        light=beacon.light,
        gnss=beacon.gnss,
        nominal_v=beacon.nominal_v or Design.nominal_v,
        pre_discharge_h=beacon.pre_discharge_h,
        sealed=setup.sealed,
    )
    if satellite is None:
        return design
    return replace(
        design,
        return_link=satellite.return_link,
        satellite_hz=satellite.frequency_hz,
        hex_id=satellite.hex_id,
        long_message=satellite.message == "long",
    )
