"""The simulated bench of a batch: one rack and one chamber, with a world and a supply for each unit."""

from collections.abc import Mapping, Sequence
from typing import Any

from bench.clock import Clock
from bench.run.simulated_bench import (
    PartedSettings,
    SimulatedUnit,
    design_of,
    emulated_models,
    for_all_units,
    for_one_unit,
    refusing_bad_settings,
    require_known_serials,
    truth_of,
    wire_up,
)
from bench.setup.loading import Setup
from bench.setup.positions import Position
from bench.simulator.batch_room import BatchRoom, Place, UnitWorld
from bench.simulator.emulators import Rack, UnitSupply
from bench.simulator.numerics import uniform
from bench.simulator.plant.state import BEACON_OUTPUT, GNSS_OUTPUT, RELAY_OUTPUT
from bench.simulator.rf_switch import SwitchFaults

_OUTPUTS = {"gnss": GNSS_OUTPUT, "beacon": BEACON_OUTPUT, "relay": RELAY_OUTPUT}
_SEEDS = 2**31


class BatchSimulation:
    """The units' worlds in one room, with its rack of emulators.

    In `rack`, the supply of the unit at position 2 is "supply 2". `room.hot_moves` counts the moves that the switch
    made under more than its rated power.
    """

    def __init__(
        self,
        setups: Sequence[Setup],
        clock: Clock,
        seed: int,
        settings: Mapping[str, str],
        states: Sequence[Mapping[str, Any] | None] = (),
    ) -> None:
        """`setups` are views of one bench, each from another position. `states` has their snapshots, if any."""
        require_known_serials(settings, setups)
        common = PartedSettings.of(for_all_units(settings))
        own_settings = [for_one_unit(settings, setup) for setup in setups]
        models, links = emulated_models(setups)
        with refusing_bad_settings():
            _check_wiring(setups)
        worlds, supplies = [], {}
        for index, (setup, own) in enumerate(zip(setups, own_settings, strict=True)):
            parted, position = PartedSettings.of(own), _position(setup)
            place = Place(position.number, position.port)
            with refusing_bad_settings(setup.beacon.serial):
                world = UnitWorld(design_of(setup), clock, _seed(seed, index), truth_of(setup, parted), place)
            worlds.append(world)
            if setup.bench.instruments.supply:
                supplies[_supply_name(setup)] = UnitSupply(world, parted.faults, parted.habits)
        switch = setups[0].bench.instruments.switch
        assert switch is not None
        states = states or [None] * len(setups)
        with refusing_bad_settings():
            self.room = BatchRoom(worlds, SwitchFaults.read(common.switch), switch.rated_dbm)
            self.room.restore(states)
            for world, setup, state in zip(worlds, setups, states, strict=True):
                if not state:
                    wire_up(world, setup)
            self.rack = Rack(
                self.room,
                seed=seed,
                models=models,
                faults=common.faults,
                habits=common.habits,
                links=links,
                supplies=supplies,
            )
        self.units = [
            SimulatedUnit(setup, own, world, self.room, self.rack, _supply_name(setup))
            for setup, own, world in zip(setups, own_settings, worlds, strict=True)
        ]

    def close(self) -> None:
        self.rack.close()


def _position(setup: Setup) -> Position:
    if setup.position is None:
        raise ValueError("a batch needs a bench with positions")
    return setup.position


def _supply_name(setup: Setup) -> str:
    return f"supply {_position(setup).number}"


def _seed(run_seed: int, index: int) -> int:
    """The first unit has the run's seed. The others' are drawn from it, so that two runs share no beacon."""
    return int(_SEEDS * uniform(run_seed, "unit", index)) if index else run_seed


def _check_wiring(setups: Sequence[Setup]) -> None:
    """Refuse positions that are not wired as a simulated world is."""
    used: set[str] = set()
    for setup in setups:
        position, supply = _position(setup), setup.bench.instruments.supply
        if supply is None:
            continue
        is_usual = all(channel in (None, _OUTPUTS[use]) for use, channel in supply.channels)
        if position.supply_name in used or not is_usual:
            usual = ", ".join(f"{use}: {channel}" for use, channel in _OUTPUTS.items())
            raise ValueError(f"positions[{position.number}]: give it a supply of its own, with the channels {usual}")
        used.add(position.supply_name)
