"""`safe` calls a bench safe only if it has listened for the beacon."""

from contextlib import closing
from unittest import mock

import pytest

from bench.cli.simulate import write_bench_file
from bench.clock import RealClock
from bench.run import awake
from bench.run.options import Options
from bench.run.resume import read_request
from bench.run.session import Session
from bench.run.simulated_bench import Simulation
from bench.setup.loading import load_setup
from reports.record import read_run
from tests.support import harness

MODELS = {"simulator": {"chamber": "none", "positioner": "none"}}


@pytest.fixture
def stuck(tmp_path, monkeypatch):
    """A served homing beacon that is running on its battery behind a stuck relay, and the run that a kill left."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(awake, "_hold_sleep_off", mock.Mock())
    setup = load_setup(harness.write_yaml(tmp_path, MODELS), "example:homing")
    with closing(Simulation(setup, RealClock(), 0, {"fault.relay_stuck": "0"})) as simulation:
        write_bench_file(tmp_path / "bench.yaml", setup, simulation)
        request = read_request(Options("bench.yaml", "example:homing", run_dir="runs/a"))
        with mock.patch.object(Session, "_end"), harness.started(request):
            simulation.world.operate("power", "battery")
        yield simulation


@pytest.mark.parametrize("command", [["safe"], ["safe", "runs/a"]])
def test_a_beacon_that_is_still_heard_is_not_safe(cli, stuck, command):
    status, printed = cli(*command)
    assert status == 1
    assert "NOT SAFE: The beacon is still transmitting on 121.5 MHz" in printed
    assert stuck.world.transmitting()


def test_it_is_safe_once_the_battery_is_out(cli, stuck, tmp_path):
    stuck.world.operate("power", "none")
    status, printed = cli("safe", "runs/a")
    assert (status, read_run(tmp_path / "runs/a").progress.safe) == (0, True)
    assert "The beacon was listened for, and is silent." in printed
