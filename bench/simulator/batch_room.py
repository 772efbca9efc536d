"""Several beacons in one chamber: a world for each, behind one RF switch."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from bench.simulator.beacon.emission import from_db
from bench.simulator.design import Design
from bench.simulator.installation import CABLE_LOSS_DB
from bench.simulator.plant.state import State
from bench.simulator.ports import Axis, Climate, Output, Time
from bench.simulator.rf_switch import PORTS, TRAVEL_S, Pole, Steps, SwitchFaults
from bench.simulator.switched_ports import Route, ScopeSource, SwitchedRf, SwitchedScope
from bench.simulator.world import World

POSITION_LOSS_DB = {1: 0.2, 2: 0.45, 3: 0.3, 4: 0.6, 5: 0.35, 6: 0.5}
"""What each position's own cable and its way through the switch lose, beside its pad."""

_ROOM = "batch_room"
"""The key of the room's own state in each unit's snapshot."""
_SHARED_FIELDS = ("air_c", "setpoint_c", "running", "low_c", "high_c", "alarm", "turntable", "mast", "vertical")
"""The part of a world's state that belongs to the chamber and the range."""
_EVERY_CARRIER_HZ = (1e9, 2e9)
"""The centre and the width of a band."""
_COMMON_CABLE_GAIN = from_db(-CABLE_LOSS_DB[410e6])
"""From the switch to the analyzer. It is that at 406 MHz, where the strongest carrier is."""


class Place(NamedTuple):
    """Where a beacon is wired."""

    position: int
    port: int


class UnitWorld(World):
    """The world of one beacon of a batch. Its chamber and motors are worked through the room, never directly."""

    room: "BatchRoom"

    def __init__(self, design: Design, clock: Time, seed: int, settings: Mapping[str, str], place: Place) -> None:
        super().__init__(design, clock, seed, settings)
        self.place = place

    def operate(self, action: str, value: str | float | None = None) -> None:
        if action == "connect" and value == "radiated":
            self.room.put_on_turntable(self)
        super().operate(action, value)
        if action == "connect" and value == "conducted":
            self.room.take_off_turntable(self)

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {_ROOM: self.room.snapshot()}

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        super().restore({key: value for key, value in snapshot.items() if key != _ROOM})

    def state_at(self, time_s: float) -> State:
        return self._timeline.epoch(time_s).state_at(time_s)

    def go_on_from(self, state: State) -> None:
        self._timeline.restart(state)


class BatchRoom:
    """A `Room` and a `SwitchedRoom`. Each unit's supply is wired to that unit's world, and not to this."""

    def __init__(self, worlds: Sequence[UnitWorld], faults: SwitchFaults, rated_dbm: float) -> None:
        self.worlds, self.clock = worlds, worlds[0].clock
        for world in worlds:
            world.room = self
            if not 1 <= world.place.port <= PORTS:
                raise ValueError(f"the switch has the ports 1 to {PORTS}, not {world.place.port}")
        self.hot_moves = 0
        """How often the switch has broken or made a contact under more than its rated power."""
        self._rated_mw, self._leakage, self._swapped = from_db(rated_dbm), from_db(-faults.isolation_db), faults.swapped
        self._rf_pole = Pole(self.clock, faults.stuck_s, self._count_if_hot)
        self._light_pole = Pole(self.clock, faults.stuck_s)
        self._on_turntable: Steps[UnitWorld | None] = Steps(None)
        self.rf = SwitchedRf([(world.rf, self._route(self._to_analyzer, world)) for world in worlds])
        self.scope = SwitchedScope(
            [
                ScopeSource(world.scope, self._route(self._to_common, world), self._route(self._from_diode, world))
                for world in worlds
            ]
        )
        self.climate = _SharedClimate([world.climate for world in worlds])
        self.turntable = _SharedAxis([world.turntable for world in worlds])
        self.mast = _SharedAxis([world.mast for world in worlds])

    @property
    def poles(self) -> tuple[Pole, Pole]:
        return self._rf_pole, self._light_pole

    @property
    def antenna_vertical(self) -> bool:
        return self.worlds[0].antenna_vertical

    @antenna_vertical.setter
    def antenna_vertical(self, vertical: bool) -> None:
        for world in self.worlds:
            world.antenna_vertical = vertical

    def output(self, channel: int) -> Output:
        raise ValueError("in a batch each unit has a supply of its own")

    def put_on_turntable(self, world: UnitWorld) -> None:
        """Note that a unit is on the turntable, and the analyzer therefore on the receive antenna."""
        there = self._on_turntable.last
        if there is not None and there is not world:
            raise ValueError(f"the unit of position {there.place.position} is still on the turntable")
        self._on_turntable.set(self.clock.now_s(), world)

    def take_off_turntable(self, world: UnitWorld) -> None:
        if self._on_turntable.last is world:
            self._on_turntable.set(self.clock.now_s(), None)

    def snapshot(self) -> dict[str, Any]:
        poles = [pole.snapshot() for pole in self.poles]
        return {"saved_s": self.clock.now_s(), "poles": poles, "hot_moves": self.hot_moves}

    def restore(self, snapshots: Sequence[Mapping[str, Any] | None]) -> None:
        """Restore each world that has a snapshot. They may differ in age, so the newest gives all that they share."""
        saved = {world: snapshot for world, snapshot in zip(self.worlds, snapshots, strict=True) if snapshot}
        if not saved:
            return
        if not all(_ROOM in snapshot for snapshot in saved.values()):
            raise ValueError("the saved state of the simulated world is not that of a batch")
        newest_first = sorted(saved, key=lambda world: saved[world][_ROOM]["saved_s"], reverse=True)
        for world in newest_first:
            world.restore(saved[world])
        newest = newest_first[0]
        own = saved[newest][_ROOM]
        self.hot_moves = own["hot_moves"]
        for pole, snapshot in zip(self.poles, own["poles"], strict=True):
            pole.restore(snapshot)
        on_turntable = next((world for world in newest_first if saved[world]["connection"] == "radiated"), None)
        self._on_turntable = Steps(on_turntable)
        for world in self.worlds:
            changed_s = saved[world]["time_s"] if world in saved else self.clock.now_s()
            time_s = max(changed_s, saved[newest]["time_s"])
            shared = {name: getattr(newest.state_at(time_s), name) for name in _SHARED_FIELDS}
            connection = "radiated" if world is on_turntable else "conducted"
            world.go_on_from(world.state_at(time_s)._replace(connection=connection, **shared))

    def _route(self, gain_at: Callable[[UnitWorld, float], float], world: UnitWorld) -> Route:
        return Route(partial(gain_at, world), self._changes_within)

    def _changes_within(self, start_s: float, end_s: float) -> list[float]:
        histories: list[Steps[Any]] = [self._rf_pole.contact, self._light_pole.contact, self._on_turntable]
        return sorted({time_s for history in histories for time_s in history.times_within(start_s, end_s)})

    def _cabled_port(self, world: UnitWorld) -> int:
        return self._swapped.get(world.place.port, world.place.port)

    def _to_common(self, world: UnitWorld, time_s: float) -> float:
        """The gain to the common line, over that of a bench with one position."""
        is_connected = self._rf_pole.contact.at(time_s) == self._cabled_port(world)
        return _position_gain(world) * (1.0 if is_connected else self._leakage)

    def _to_analyzer(self, world: UnitWorld, time_s: float) -> float:
        on_turntable = self._on_turntable.at(time_s)
        if on_turntable is None:
            return self._to_common(world, time_s)
        return 1.0 if world is on_turntable else self._leakage

    def _from_diode(self, world: UnitWorld, time_s: float) -> float:
        return float(self._light_pole.contact.at(time_s) == world.place.port)

    def _count_if_hot(self, ports: set[int | None]) -> None:
        in_chamber = (world for world in self.worlds if world is not self._on_turntable.last)
        self.hot_moves += any(self._is_over_rating(world) for world in in_chamber if self._cabled_port(world) in ports)

    def _is_over_rating(self, world: UnitWorld) -> bool:
        """Whether a world brings more than the rated power to its port while the contacts travel."""
        rated_at_analyzer_mw = self._rated_mw * _COMMON_CABLE_GAIN / _position_gain(world)
        if world.rf.ceiling_mw() <= rated_at_analyzer_mw:
            return False
        return bool(world.rf.peak_mw(*_EVERY_CARRIER_HZ, self.clock.now_s(), TRAVEL_S, 1)[0] > rated_at_analyzer_mw)


def _position_gain(world: UnitWorld) -> float:
    return from_db(-POSITION_LOSS_DB[world.place.position])


class _SharedClimate:
    """A `Climate` that sets every world's chamber alike. The thermometer's probe is on the first beacon."""

    def __init__(self, climates: Sequence[Climate]) -> None:
        self._climates, self._first = climates, climates[0]

    @property
    def setpoint_c(self) -> float:
        return self._first.setpoint_c

    @property
    def running(self) -> bool:
        return self._first.running

    @property
    def limits_c(self) -> tuple[float, float]:
        return self._first.limits_c

    def air_c(self) -> float:
        return self._first.air_c()

    def beacon_c(self) -> float:
        return self._first.beacon_c()

    def alarm(self) -> bool:
        return self._first.alarm()

    def set_setpoint(self, setpoint_c: float) -> None:
        for climate in self._climates:
            climate.set_setpoint(setpoint_c)

    def set_running(self, running: bool) -> None:
        for climate in self._climates:
            climate.set_running(running)

    def set_limits(self, low_c: float, high_c: float) -> None:
        for climate in self._climates:
            climate.set_limits(low_c, high_c)


class _SharedAxis:
    """An `Axis` that moves alike in every world, so that it is where it was left when the next unit comes."""

    def __init__(self, axes: Sequence[Axis]) -> None:
        self._axes, self._first = axes, axes[0]
        self.limits = self._first.limits

    def position(self) -> float:
        return self._first.position()

    def moving(self) -> bool:
        return self._first.moving()

    def seek(self, target: float) -> None:
        for axis in self._axes:
            axis.seek(target)

    def stop(self) -> None:
        self.seek(self.position())
