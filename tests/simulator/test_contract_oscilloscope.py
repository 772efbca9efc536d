"""Every oscilloscope driver, through the real transport and its emulator, records the same voltages."""

import numpy as np
import pytest

from bench.simulator.emulators import MODELS
from instruments.errors import InstrumentError
from instruments.roles import ChannelRange, ScopeSetup
from tests.simulator.rack_support import make_world

pytest_plugins = ["tests.simulator.rack_fixtures"]

ENVELOPE = ChannelRange(1, -0.1, 1.3)


@pytest.fixture(params=MODELS["oscilloscope"])
def bench(request, emulate):
    station = emulate(make_world({"homing.off_s": "0", "406.first_burst_s": "50"}, active=True), request.param)
    station.clock.sleep(2)
    return station


def record(bench, scope, setup):
    """Take a record, and return the time at which it started."""
    length_s = scope.start(setup)
    start_s = scope.started_s()
    assert length_s >= setup.duration_s
    bench.clock.sleep(length_s)
    assert scope.finished()
    return start_s


def test_it_is_recognised_and_says_that_it_is_simulated(bench):
    scope = bench.driver(named=False)
    assert (scope.driver_name, scope.identity.serial) == (bench.endpoint.driver, bench.endpoint.serial)


@pytest.mark.parametrize(("duration_s", "points"), [(0.01, 1000), (0.35, 100_000)])
def test_the_record_is_the_input_from_the_moment_it_was_started(bench, duration_s, points):
    scope = bench.driver()
    start_s = record(bench, scope, ScopeSetup((ENVELOPE,), duration_s, points))
    waveform = scope.fetch(1)
    true_v = bench.room.scope.volts(1, start_s, waveform.interval_s, len(waveform.volts))
    error_steps = (waveform.volts - true_v) / waveform.step_v
    assert len(waveform.volts) >= points
    assert np.ptp(true_v) > 0.9
    assert (error_steps.mean(), error_steps.std()) == pytest.approx((0, 0.76), abs=0.08)
    assert not waveform.clipped


def test_channels_share_one_time_axis_over_a_minute(bench):
    scope = bench.driver()
    start_s = record(bench, scope, ScopeSetup((ENVELOPE, ChannelRange(2, -0.1, 2), ChannelRange(3, 0, 2)), 60, 10_000))
    homer, satellite = scope.fetch(1), scope.fetch(2)
    burst = np.flatnonzero(satellite.volts > 0.4)
    assert start_s + burst[0] * satellite.interval_s == pytest.approx(50, abs=0.02)
    assert homer.volts[burst[:20]].max() < 0.1 < homer.volts[: burst[0]].max()


def test_a_record_takes_its_time(bench):
    scope = bench.driver()
    bench.clock.sleep(0.99 * scope.start(ScopeSetup((ENVELOPE,), 1, 1000)))
    assert not scope.finished()
    with pytest.raises(InstrumentError, match="not finished"):
        scope.fetch(1)


@pytest.mark.parametrize("screen", [ChannelRange(1, -0.1, 0.3), ChannelRange(1, 0.7, 1.1)])
def test_clipping_at_either_end_is_reported(bench, screen):
    scope = bench.driver()
    record(bench, scope, ScopeSetup((screen,), 0.01, 1000))
    assert scope.fetch(1).clipped
