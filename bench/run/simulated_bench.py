"""The simulated bench as a run meets it: emulators on loopback, a scripted operator, and state kept with the run."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple, Self

from bench.clock import Clock, VirtualClock
from bench.control.operator import SCRIPTED, AbsentOperator, Operator
from bench.run.scripted_answers import scripted_values
from bench.setup.answers_file import Answer
from bench.setup.bench_file import BY_HAND, ROLES, InstrumentEntry, SerialPortEntry
from bench.setup.loading import Setup
from bench.simulator.conditions import qualified
from bench.simulator.design import Design
from bench.simulator.emulators import FAULT_KEYS, MODELS, Endpoint, Rack
from bench.simulator.emulators.faults import roles_struck
from bench.simulator.ports import Axis, Room
from bench.simulator.rf_switch import SWITCH_KEYS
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
_COMMON_KEYS = ("operator", "resume.gap_s", "fault.stall", "fault.alarm", "fault.excursion")
"""Beside those of the shared instruments, the keys that cannot differ between the units of a batch."""
_POLL_S = 10.0
_OVER_LINK = re.compile(r"(?:^|\s+)over\s+")


def parse_settings(pairs: Sequence[str]) -> dict[str, str]:
    settings = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not (key and equals and value):
            raise InputError(f"--sim-set {pair}: write KEY=VALUE, such as homing.depth=0.8")
        serial, unit_key = _serial_and_key(key.lower())
        name, plain = qualified(unit_key, value)
        bare = name.partition("@")[0]
        if name != bare and (bare in RUN_KEYS or bare in FAULT_KEYS or bare.partition(".")[0] in ROLES):
            raise InputError(f"--sim-set {pair}: only the beacon's keys take a condition")
        if serial and _concerns_all_units(bare, plain):
            raise InputError(f"--sim-set {pair}: all units share this, so it takes no serial")
        settings[f"{serial}:{name}" if serial else name] = plain
    if settings.get("operator", "scripted") not in ("scripted", "terminal", "absent"):
        raise InputError(f"--sim-set operator: write {RUN_KEYS['operator']}")
    return settings


def _serial_and_key(key: str) -> tuple[str, str]:
    """The two parts of `SERIAL:KEY`, of which the first may be missing. A key's condition has a colon of its own."""
    head, at, condition = key.partition("@")
    serial, _, name = head.rpartition(":")
    return serial.strip(), f"{name.strip()}{at}{condition}"


def _concerns_all_units(key: str, value: str) -> bool:
    roles = roles_struck(key, value) if key in FAULT_KEYS else {key.partition(".")[0]}
    return key in _COMMON_KEYS or any(role in ROLES and role != "supply" for role in roles)


def require_known_serials(settings: Mapping[str, str], setups: Sequence[Setup]) -> None:
    serials = [setup.beacon.serial for setup in setups]
    for key in settings:
        serial, _ = _serial_and_key(key)
        if serial and serial.lower() not in map(str.lower, serials):
            raise InputError(f"--sim-set {key}: no unit has that serial; write one of {', '.join(serials)}")


def for_all_units(settings: Mapping[str, str]) -> dict[str, str]:
    """The settings that name no serial."""
    return _with_serial(settings, "")


def for_one_unit(settings: Mapping[str, str], setup: Setup) -> dict[str, str]:
    """The settings that hold for a unit: its own, without the serial, laid over those for all."""
    return for_all_units(settings) | _with_serial(settings, setup.beacon.serial)


def _with_serial(settings: Mapping[str, str], wanted: str) -> dict[str, str]:
    parts = ((*_serial_and_key(key), value) for key, value in settings.items())
    return {key: value for serial, key, value in parts if serial.lower() == wanted.lower()}


class PartedSettings(NamedTuple):
    """One unit's settings, by the part of the simulator that takes them. Those of the run are left out."""

    faults: dict[str, str]
    switch: dict[str, str]
    habits: dict[str, str]
    truth: dict[str, str]

    @classmethod
    def of(cls, settings: Mapping[str, str]) -> Self:
        parted = cls({}, {}, {}, {})
        for key, value in settings.items():
            if key in FAULT_KEYS:
                parted.faults[key] = value
            elif key in SWITCH_KEYS:
                parted.switch[key] = value
            elif key.partition(".")[0] in ROLES:
                parted.habits[key] = value
            elif key not in RUN_KEYS:
                parted.truth[key] = value
        return parted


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
    _, name = _serial_and_key(key)
    return name not in RUN_KEYS and name not in SWITCH_KEYS and not name.startswith("fault.")


def model_and_link(role: str, chosen: Mapping[str, str]) -> tuple[str, str]:
    """What a simulator block asks for with `MODEL`, `MODEL over LINK` or `over LINK`."""
    model, *link = _OVER_LINK.split(chosen.get(role, "").strip(), maxsplit=1)
    return model or next(iter(MODELS[role])), "".join(link) or "socket"


def emulated_models(setups: Sequence[Setup]) -> tuple[dict[str, str], dict[str, str]]:
    """The model and the link of each role that is emulated."""
    models, links = {}, {}
    for setup in setups:
        for role, entry in setup.bench.instruments.by_role().items():
            if entry.driver != BY_HAND:
                models[role], links[role] = model_and_link(role, setup.bench.simulator or {})
    return models, links


def truth_of(setup: Setup, settings: PartedSettings) -> dict[str, str]:
    """The settings of a unit's world, with those that follow from the bench file."""
    truth = dict(settings.truth)
    if setup.beacon.gnss and setup.bench.gnss and setup.bench.gnss.track is None:
        truth.setdefault("gnss.moving", "no")
    return truth


def wire_up(world: World, setup: Setup) -> None:
    """Wire a beacon as the bench file says that it is when a run starts."""
    world.operate("power", setup.bench.power)
    world.operate("switch", "on" if setup.bench.switch_left_on else "off")


@contextmanager
def refusing_bad_settings(serial: str = "") -> Iterator[None]:
    """Turn the simulator's refusal into the user's, naming the unit if one is given."""
    try:
        yield
    except ValueError as error:
        raise InputError(": ".join(filter(None, ["simulated bench", serial, str(error)]))) from error


class SimulatedUnit:
    """One beacon on a simulated bench. `entries` holds the addresses at which its instruments are served."""

    def __init__(
        self, setup: Setup, settings: Mapping[str, str], world: World, room: Room, rack: Rack, supply: str = "supply"
    ) -> None:
        """`room` has the chamber and the motors, and `supply` is the name of this unit's in the rack."""
        self.world, self.rack = world, rack
        self.entries: dict[str, InstrumentEntry] = setup.bench.instruments.by_role()
        for role, entry in self.entries.items():
            if end := rack.connections.get(supply if role == "supply" else role):
                self.entries[role] = _served(entry, end)
        self._setup, self._settings, self._room = setup, settings, room
        self._hex_id = setup.beacon.satellite.hex_id if setup.beacon.satellite else ""

    def operator(self, person: Operator | None, clock: Clock) -> Operator | None:
        """The scripted operator; with `operator=terminal`, the person answers the inspections."""
        choice = self._settings.get("operator", "scripted")
        label, fails = self._settings.get("operator.label", self._hex_id), self._settings.get("operator.fails")
        inspector = (person or AbsentOperator()) if choice == "terminal" else None
        return (
            None
            if choice == "absent"
            else ScriptedOperator(self._setup, self.world, self._room, self.rack.lock, clock, label, fails, inspector)
        )

    def state(self) -> dict[str, Any]:
        with self.rack.lock:
            return self.world.snapshot()


class Simulation(SimulatedUnit):
    """The simulated world of a single beacon, with its rack of emulators."""

    def __init__(
        self,
        setup: Setup,
        clock: Clock,
        seed: int,
        settings: Mapping[str, str],
        state: Mapping[str, Any] | None = None,
        ports: Mapping[str, int] | None = None,
    ) -> None:
        require_known_serials(settings, [setup])
        settings = for_one_unit(settings, setup)
        parted = PartedSettings.of(settings)
        models, links = emulated_models([setup])
        with refusing_bad_settings():
            if setup.position:
                raise ValueError("it has positions, and so serves a batch only")
            if parted.switch:
                raise ValueError(f"{next(iter(parted.switch))} cannot be set: this bench has no emulated switch")
            world = World(design_of(setup), clock, seed, truth_of(setup, parted))
            if state:
                world.restore(state)
            else:
                wire_up(world, setup)
            faults, habits = parted.faults, parted.habits
            rack = Rack(world, seed=seed, models=models, faults=faults, habits=habits, links=links, ports=ports or {})
        super().__init__(setup, settings, world, world, rack)

    def close(self) -> None:
        self.rack.close()


@dataclass(frozen=True)
class ScriptedOperator:
    """Does at once, to the simulated world, whatever a person would be asked to do."""

    setup: Setup
    world: World
    room: Room
    """Has the chamber and the motors. In a batch, the units share it."""
    lock: AbstractContextManager[object]
    clock: Clock
    """The bench's own, since a run that waits for its operator is not frozen."""
    label: str
    fails: str | None
    inspector: Operator | None
    present = True

    def do(self, action: str, value: str | float | None, instruction: str) -> None:
        room = self.room
        with self.lock:
            if action == "chamber":
                self._bring_chamber_to(float(value or 0.0))
            elif action == "azimuth":
                self._move(room.turntable, float(value or 0.0))
            elif action == "height":
                self._move(room.mast, 100 * float(value or 0.0))
            elif action == "polarization":
                room.antenna_vertical = value == "vertical"
            elif action != "confirm":
                self.world.operate(action, value)

    def read(self, reading: str, unit: str, question: str) -> float:
        with self.lock:
            if reading == "chamber":
                return round(self.room.climate.air_c(), 1)
            if reading == "azimuth":
                return self.world.true_azimuth_deg()
            if reading == "height":
                return self.world.true_height_m()
        raise InputError(f"the scripted operator cannot answer: {question}")

    def inspect(self, clause: Clause, inspection: Inspection, today: date) -> Answer:
        if self.inspector:
            return self.inspector.inspect(clause, inspection, today)
        observed = scripted_values(self.setup, inspection, self.label, today)
        notes = "Nothing was inspected: the bench is simulated."
        return Answer(passed=clause.id != self.fails, by=SCRIPTED, when=today, observed=observed, notes=notes)

    def _bring_chamber_to(self, temperature_c: float) -> None:
        """Turn the set point a minute's step at a time, as the instruction asks, and wait for the air."""
        climate, step_c = self.room.climate, self.setup.limits.number("chamber.ramp_c_per_min")
        setpoint_c = climate.air_c()
        while abs(temperature_c - setpoint_c) > step_c:
            setpoint_c += math.copysign(step_c, temperature_c - setpoint_c)
            climate.set_setpoint(setpoint_c)
            climate.set_running(True)
            self.clock.sleep(60.0)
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


def design_of(setup: Setup) -> Design:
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
