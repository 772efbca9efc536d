"""Every chamber driver, through the real transport and its emulator, runs the same chamber."""

import pytest

from bench.simulator.emulators import MODELS
from instruments.errors import InstrumentError, LinkError
from tests.simulator.rack_support import make_world

pytest_plugins = ["tests.simulator.rack_fixtures"]

HOUR_S = 3600


@pytest.fixture(params=MODELS["chamber"])
def model(request):
    return request.param


def test_opening_changes_nothing_and_shows_that_it_is_simulated(emulate, model):
    bench = emulate(make_world(), model)
    chamber = bench.driver()
    assert bench.endpoint.serial in chamber.identity.serial + chamber.identity.firmware
    state = chamber.read()
    assert (state.measured_c, state.setpoint_c, state.running) == (pytest.approx(23), pytest.approx(23), False)
    assert not state.alarms


@pytest.mark.parametrize("setpoint_c", [-20.5, 55.0])
def test_the_air_takes_time_to_reach_the_set_point_and_comes_back(emulate, model, setpoint_c):
    bench = emulate(make_world(), model)
    chamber = bench.driver()
    chamber.set_temperature(setpoint_c)
    assert bench.room.climate.setpoint_c == pytest.approx(setpoint_c, abs=0.01)
    assert chamber.read().measured_c == pytest.approx(23, abs=0.5)
    bench.clock.sleep(2 * HOUR_S)
    assert chamber.read().measured_c == pytest.approx(setpoint_c, abs=0.06)
    chamber.make_safe(23)
    bench.clock.sleep(2 * HOUR_S)
    assert bench.room.climate.air_c() == pytest.approx(23, abs=0.06)


def test_a_set_point_out_of_reach_is_an_error(emulate, model):
    bench = emulate(make_world(), model)
    with pytest.raises(InstrumentError):
        bench.driver().set_temperature(-99)
    assert bench.room.climate.setpoint_c == 23


def test_protect_says_whether_the_limits_were_programmed(emulate, model):
    bench = emulate(make_world(), model)
    assert bench.driver().protect(-35, 75) == (bench.room.climate.limits_c == (-35, 75)) == (model == "espec-p300")


def test_an_alarm_stops_it_and_is_reported_or_unknown(emulate, model):
    bench = emulate(make_world({"fault.alarm": "100"}), model)
    chamber = bench.driver()
    chamber.set_temperature(-20)
    bench.clock.sleep(200)
    state = chamber.read()
    assert not state.running
    assert state.alarms is None if model == "watlow-f4t" else len(state.alarms) == 1


def test_it_keeps_running_through_a_reboot(emulate, model):
    bench = emulate(make_world(), model, faults={"fault.reboot": "chamber@100"})
    chamber = bench.driver()
    chamber.set_temperature(-20)
    bench.clock.sleep(100)
    with pytest.raises(LinkError):
        chamber.read()
    bench.clock.sleep(20)
    chamber.reconnect()
    state = chamber.read()
    assert (state.running, state.setpoint_c) == (True, pytest.approx(-20))
