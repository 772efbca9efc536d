"""Every supply driver, through the real transport and its emulator, powers the same virtual beacon."""

import pytest

from bench.simulator.emulators import MODELS
from instruments.errors import InstrumentError, LinkError
from instruments.roles import OutputState
from tests.simulator.rack_support import make_world

pytest_plugins = ["tests.simulator.rack_fixtures"]

BEACON, RELAY = 2, 3
FIRST_BURST_S = 50


@pytest.fixture(params=MODELS["supply"])
def powered(request, emulate):
    """Switches the beacon on by its supply and relay."""

    def start(limit_a=2.0, settings=None, faults=None):
        world = make_world({"406.first_burst_s": str(FIRST_BURST_S)} | (settings or {}))
        bench = emulate(world, request.param, faults=faults)
        supply = bench.driver(named=False)
        supply.configure(BEACON, 9, limit_a, 11)
        supply.configure(RELAY, 5, 0.1, 5.4)
        assert not world.output(BEACON).on
        supply.switch(BEACON, True)
        supply.switch(RELAY, True)
        return bench, supply

    return start


def test_it_powers_the_beacon_and_makes_it_safe(powered):
    bench, supply = powered()
    assert (supply.driver_name, supply.identity.serial) == (bench.endpoint.driver, bench.endpoint.serial)
    assert supply.read(BEACON) == OutputState(True, 9, pytest.approx(9, abs=0.002), False)
    assert bench.room.transmitting()
    assert not bench.room.output(1).on
    supply.make_safe([1, BEACON, RELAY])
    assert not bench.room.transmitting()
    assert supply.read(BEACON) == OutputState(False, 9, pytest.approx(0, abs=0.002), False)


def test_the_current_shows_the_burst(powered):
    bench, supply = powered()
    bench.clock.sleep(FIRST_BURST_S - 2)
    currents_a = []
    for _ in range(30):
        currents_a.append(supply.current_a(BEACON))
        bench.clock.sleep(0.1)
    assert max(currents_a) == pytest.approx(1.6, abs=0.1)
    assert 0.01 < min(currents_a) < 0.1


def test_a_burst_over_the_limit_trips_it_and_switching_on_clears_that(powered):
    bench, supply = powered(limit_a=1.0)
    bench.clock.sleep(FIRST_BURST_S + 1)
    assert supply.read(BEACON) == OutputState(False, 9, pytest.approx(0, abs=0.002), True)
    assert supply.read(RELAY).on
    supply.switch(BEACON, True)
    assert supply.read(BEACON) == OutputState(True, 9, pytest.approx(9, abs=0.002), False)


def test_a_voltage_trip_stays_off_while_another_channel_is_switched(powered):
    bench, supply = powered(settings={"fault.trip": "20"})
    bench.clock.sleep(20)
    supply.switch(RELAY, True)
    assert supply.read(BEACON).tripped
    supply.switch(BEACON, True)
    assert bench.room.transmitting()


def test_a_live_output_moves_both_ways_without_tripping(powered):
    bench, supply = powered()
    for voltage_v in (13, 7):
        supply.configure(BEACON, voltage_v, 2.0, voltage_v + 1)
        assert supply.read(BEACON) == OutputState(True, voltage_v, pytest.approx(voltage_v, abs=0.002), False)
        assert bench.room.output(BEACON).protect_v == voltage_v + 1


def test_a_current_beyond_its_rating_is_an_error(powered):
    bench, supply = powered()
    with pytest.raises(InstrumentError):
        supply.configure(BEACON, 9, 20, 11)
    assert bench.room.output(BEACON).limit_a == 2


def test_outputs_stay_on_when_the_link_drops_and_go_off_in_a_reboot(powered):
    bench, supply = powered(faults={"fault.drop": "supply@20", "fault.reboot": "supply@40"})
    for still_on in (True, False):
        bench.clock.sleep(20)
        with pytest.raises(LinkError):
            supply.read(BEACON)
        assert bench.room.transmitting() == still_on
        bench.clock.sleep(0 if still_on else 20)
        supply.reconnect()
        assert supply.read(BEACON).on == still_on
