"""The simulated batch as a run meets it: addresses, settings by serial, snapshots and `check`."""

import json
from contextlib import ExitStack, closing
from dataclasses import replace

import numpy as np
import pytest

from bench.run.simulated_batch import BatchSimulation
from bench.run.simulated_bench import Simulation, is_truth, parse_settings
from bench.setup.loading import BATCH, SIMULATED, load_setup
from instruments.catalog import Connection, connect
from instruments.errors import LinkError
from limits.errors import InputError
from tests.simulator.world_support import Clock
from tests.support import harness

USUAL = {"channels": {"gnss": 1, "beacon": 2, "relay": 3}, "losses": ["30 dB"]}


@pytest.fixture(scope="module")
def setups():
    """Four EPIRBs, with the serials A1 to A4."""
    loaded = {f"A{number}": load_setup(BATCH, position=number) for number in (1, 2, 3, 4)}
    return [replace(each, beacon=each.beacon.model_copy(update={"serial": name})) for name, each in loaded.items()]


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def batch(stack, setups):
    def start(*pairs, count=4, clock=None, states=()):
        simulation = BatchSimulation(setups[:count], clock or Clock(), 7, parse_settings(pairs), states)
        return stack.enter_context(closing(simulation))

    return start


@pytest.fixture
def driver(stack):
    def opened(unit, role):
        entry = unit.entries[role]
        connection = Connection(role, entry.address, entry.driver, options=entry.options)
        return stack.enter_context(closing(connect(connection, unit.world.clock)))

    return opened


def activate(supply):
    for channel, voltage_v in ((2, 9.0), (3, 5.0)):
        supply.configure(channel, voltage_v, 2.0, 12.0)
        supply.switch(channel, True)


def homer_dbm(simulation):
    room = simulation.room
    room.clock.sleep(3)
    return 10 * np.log10(room.rf.peak_mw(121.5e6, 1e5, room.clock.now_s() - 3, 3, 1)[0])


def test_each_unit_has_its_own_supply_and_the_loss_that_the_file_states(batch, driver, setups):
    simulation = batch("homing.power_dbm=17", "a3:homing.power_dbm=12")
    supplies = [driver(unit, "supply") for unit in simulation.units]
    assert len({supply.identity.serial for supply in supplies}) == 4
    activate(supplies[1])
    assert [unit.world.transmitting() for unit in simulation.units] == [False, True, False, False]
    for supply in supplies:
        activate(supply)
    simulation.room.clock.sleep(400)
    switch, powers_dbm = driver(simulation.units[0], "switch"), []
    for setup in setups:
        switch.select(setup.position.port)
        powers_dbm.append(homer_dbm(simulation) + setup.path.loss_db(121.5e6))
    assert powers_dbm == pytest.approx([17, 17, 12, 17], abs=0.15)


def test_the_first_unit_is_the_single_beacon_of_that_seed_and_the_others_differ(batch, stack):
    single = stack.enter_context(closing(Simulation(load_setup(SIMULATED), Clock(), 7, {})))
    bursts_s = []
    for unit in (single, *batch(count=3).units):
        unit.world.operate("power", "battery")
        unit.world.operate("switch", "on")
        bursts_s.append(unit.world.rf.rising_edge_s(406.031e6, 1e5, -20, 100, 200))
    assert bursts_s[0] == bursts_s[1]
    assert len(set(bursts_s)) == 3


def test_the_photodiode_follows_the_switch(batch, driver):
    simulation = batch(count=2)
    activate(driver(simulation.units[1], "supply"))
    switch, clock, peaks_v = driver(simulation.units[0], "switch"), simulation.room.clock, []
    for port in (1, 2):
        switch.select(port)
        clock.sleep(10)
        peaks_v.append(simulation.room.scope.volts(4, clock.now_s() - 10, 1e-3, 10_000).max())
    assert peaks_v[0] < 0.01 < 0.1 < peaks_v[1]


def test_a_fault_with_a_serial_strikes_one_unit(batch, driver):
    simulation = batch("A1:fault.trip=50", "A2:fault.dead=supply@50", "A3:fault.knob=50", "A4:supply.output_error=0.1")
    supplies = [driver(unit, "supply") for unit in simulation.units]
    for supply in supplies:
        activate(supply)
    simulation.room.clock.sleep(60)
    with pytest.raises(LinkError):
        supplies.pop(1).read(2)
    states = [supply.read(2) for supply in supplies]
    assert [state.tripped for state in states] == [True, False, False]
    assert [state.set_v for state in states] == pytest.approx([9, 9.72, 9])
    assert states[2].measured_v == pytest.approx(9.9, abs=0.05)


def test_the_operator_acts_on_one_beacon_but_on_the_chamber_of_all(batch):
    simulation = batch(count=2)
    operator = simulation.units[1].operator(None, simulation.room.clock)
    for action, value in (("power", "battery"), ("switch", "on"), ("chamber", -20)):
        operator.do(action, value, "")
    assert [unit.world.transmitting() for unit in simulation.units] == [False, True]
    assert [unit.world.climate.air_c() for unit in simulation.units] == pytest.approx([-20, -20], abs=0.5)


def test_snapshots_of_different_ages_give_one_chamber_and_one_switch(batch, driver):
    before = batch(count=3)
    first, second, _ = before.units
    clock, chamber = before.room.clock, driver(first, "chamber")
    activate(driver(first, "supply"))
    first.world.operate("connect", "radiated")
    older = first.state()
    clock.sleep(60)
    first.world.operate("connect", "conducted")
    second.world.operate("connect", "radiated")
    chamber.set_temperature(-20)
    driver(first, "switch").select(2)
    states = json.loads(json.dumps([older, second.state(), None]))
    clock.sleep(7200)
    after = batch(count=3, clock=Clock(clock.now_s()), states=states)
    assert [unit.world.climate.air_c() for unit in after.units] == pytest.approx([first.world.climate.air_c()] * 3)
    assert after.units[0].world.climate.beacon_c() == pytest.approx(first.world.climate.beacon_c(), abs=0.01)
    assert [unit.world.transmitting() for unit in after.units] == [True, False, False]
    assert [unit.state()["connection"] for unit in after.units] == ["conducted", "radiated", "conducted"]
    assert driver(after.units[0], "switch").selected() == 2


def test_one_unit_may_stand_at_any_position(stack, setups, driver):
    simulation = stack.enter_context(closing(BatchSimulation(setups[3:], Clock(), 0, {}, [None])))
    (unit,) = simulation.units
    activate(driver(unit, "supply"))
    driver(unit, "switch").select(4)
    simulation.room.clock.sleep(400)
    assert homer_dbm(simulation) > -20


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("B9:homing.depth=0.5", "no unit has that serial; write one of A1, A2"),
        ("A2:homing.dept=0.5", "A2: 'homing.dept' is not a simulator setting"),
        ("A2:supply.rated_a=x", "supply.rated_a must be a number"),
        ("A2:fault.alarm=5", "takes no serial"),
        ("A2:analyzer.stale=yes", "takes no serial"),
        ("A2:fault.dead=supply@5,chamber@5", "takes no serial"),
        ("A2:switch.stuck_s=5", "takes no serial"),
        ("switch.swapped=1,1", "two ports"),
        ("switch.isolation_db=-3", "a number from 0 to 200"),
    ],
)
def test_a_faulty_setting_is_refused(batch, pair, message):
    with pytest.raises(InputError, match=message):
        batch(pair, count=2)


def test_only_what_a_beacon_is_binds_a_resumed_run():
    pairs = ["A1:406.power_dbm=30@below_c:-10", "406.power_dbm=30@below_c:-10", "A1:fault.trip=5", "switch.stuck_s=5"]
    truths = [key for key in parse_settings([*pairs, "A1:operator.label=1"]) if is_truth(key)]
    assert truths == ["a1:406.power_dbm@below_c:-10", "406.power_dbm@below_c:-10"]


def test_check_opens_the_switch_and_every_supply(cli):
    status, printed = cli("check", "--bench", BATCH)
    assert (status, printed.count("its outputs are off")) == (0, 4), printed
    assert "switch: it has 6 ports, and is on no port" in printed


@pytest.mark.parametrize(
    ("second", "status", "message"),
    [
        ({"supply": "b", "losses": ["15 dB"]}, 1, "up to 25.0 dBm reaches port 2 of the switch"),
        ({"supply": "b", "port": 7}, 2, "the ports 1 to 6, not 7"),
        ({"channels": {"beacon": 4}}, 2, "positions[2]: give it a supply of its own"),
    ],
)
def test_check_finds_a_faulty_position(cli, tmp_path, second, status, message):
    bench = {"simulator": {"switch": "scpi-route"}, "positions": [USUAL, USUAL | second]}
    found, printed = cli("check", "--bench", harness.write_yaml(tmp_path, json.loads(json.dumps(bench))))
    assert (found, message in printed) == (status, True), printed


def test_simulate_refuses_a_batch(cli):
    status, printed = cli("simulate", "--bench", BATCH)
    assert (status, "serves a bench for one beacon only" in printed) == (2, True)
