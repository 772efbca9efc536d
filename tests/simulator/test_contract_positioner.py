"""Every positioner driver, through the real transport and its emulator, moves the same table and mast."""

import pytest

from bench.simulator.emulators import MODELS
from instruments.errors import InstrumentError
from tests.simulator.rack_support import make_world

pytest_plugins = ["tests.simulator.rack_fixtures"]


@pytest.fixture(params=MODELS["positioner"])
def bench(request, emulate):
    return emulate(make_world(), request.param)


def test_it_is_recognised_and_says_that_it_is_simulated(bench):
    positioner = bench.driver(named=False)
    assert positioner.driver_name == bench.endpoint.driver
    assert bench.endpoint.serial in positioner.identity.serial + positioner.identity.firmware
    assert positioner.has_mast


def test_the_table_turns_both_ways_and_takes_time(bench):
    positioner = bench.driver()
    for azimuth_deg in (270.5, 10.0, 10.0):
        assert positioner.turn_to(azimuth_deg) == bench.room.turntable.position() == azimuth_deg
    assert bench.clock.now_s() > 20
    assert positioner.turn_to(360) == pytest.approx(360, abs=0.11)


def test_the_mast_moves_alone_and_within_its_limits(bench):
    positioner = bench.driver()
    assert positioner.raise_to(1.505) == pytest.approx(1.505)
    with pytest.raises(InstrumentError):
        positioner.raise_to(9)
    assert (bench.room.mast.position(), bench.room.turntable.position()) == (150.5, 0)


def test_the_antenna_turns_the_way_it_is_told(bench):
    positioner = bench.driver()
    for polarization in ("horizontal", "vertical"):
        positioner.polarize(polarization)
        assert bench.room.antenna_vertical == (polarization == "vertical")


def test_making_safe_stops_both_axes(bench):
    positioner = bench.driver()
    bench.room.turntable.seek(300)
    bench.room.mast.seek(300)
    bench.clock.sleep(1)
    positioner.make_safe()
    assert not bench.room.turntable.moving()
    assert not bench.room.mast.moving()
