"""A shutdown and the next boot, in real time, with emulators that outlast the run's process as instruments do."""

import shutil
import signal
import subprocess
import time
from contextlib import closing, suppress
from dataclasses import replace

import pytest

from bench.cli.simulate import write_bench_file
from bench.clock import RealClock, moment
from bench.errors import ShutDown
from bench.run import resumability
from bench.run.options import Options
from bench.run.resume import read_request
from bench.run.simulated_bench import Simulation
from bench.setup.loading import load_setup
from limits.errors import InputError
from reports import manifest
from reports.record import read_run
from tests.campaigns import trials
from tests.support import harness
from tests.support.processes import BENCH, call, posix_only

HOLD = {"soak": {"on_shutdown": "hold"}}
LONG_TEST = """
from pathlib import Path

from bench.api import procedure, step, switch_on

@step
def until_told(bench):
    bench.announce("Waiting")
    while not Path("enough").exists():
        bench.wait(0.05)
    bench.record_value("dsc.present", True)

@procedure(roles=["supply"], resumable=True, measures=["dsc.present"])
def test_long(bench):
    switch_on(bench)
    until_told(bench)
"""


def step_of(folder):
    with suppress(InputError):
        return read_run(folder).progress.step


@pytest.fixture
def held(tmp_path):
    """The emulated world and the run's folder, after a SIGTERM in a long test."""
    models = {"simulator": {"chamber": "weiss-simserv", "positioner": "none", "oscilloscope": "none"}}
    setup, folder = load_setup(harness.write_yaml(tmp_path, models | HOLD), "example:vhf-dsc"), tmp_path / "runs" / "a"
    (tmp_path / "test_long.py").write_text(LONG_TEST, encoding="utf-8")
    with closing(Simulation(setup, RealClock(), 0, {"dsc.first_burst_s": "0.2"})) as simulation:
        write_bench_file(tmp_path / "bench.yaml", setup, simulation)
        command = [*BENCH, "run", "test_long.py", "--beacon", "example:vhf-dsc", "--run-dir", str(folder)]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
            while process.poll() is None and step_of(folder) != "Waiting":
                time.sleep(0.05)
            process.send_signal(signal.SIGTERM)
            printed = process.communicate(timeout=300)[0]
        assert process.returncode == 1
        assert printed.splitlines()[-1].startswith("NOT SAFE: The beacon and the chamber were left running")
        assert simulation.world.transmitting()
        assert "with the bench left running" in (folder / "report.html").read_text("utf-8")
        yield simulation.world, folder


@posix_only
def test_the_next_boot_goes_on_without_touching_the_beacon(held, tmp_path, cli):
    world, folder = held
    (tmp_path / "enough").touch()
    done = call(tmp_path, *BENCH, "recover")
    assert done.returncode == 0, done.stdout + done.stderr
    assert harness.outcome(folder).states() == ["finished"]
    assert (world.snapshot()["runs"], world.transmitting()) == (1, False)
    assert manifest.verify(folder) == []
    assert cli("recover", folder.parent) == (0, f"No run in {folder.parent} has left its bench running.\n")


@posix_only
@pytest.mark.parametrize("why", ["nothing was observed for 11 min", "it could not be resumed"])
def test_a_run_that_cannot_go_on_is_made_safe_and_given_up(held, tmp_path, cli, monkeypatch, why):
    world, folder = held
    if "11 min" in why:
        then = read_run(folder).resume["moment"]
        monkeypatch.setattr(
            resumability, "moment", lambda: moment() | {key: then[key] + 660 for key in ("wall_s", "uptime_s")}
        )
        status, printed = cli("recover", folder.parent)
    else:
        shutil.move(tmp_path / "test_long.py", tmp_path / "gone.txt")
        done = call(tmp_path, *BENCH, "recover")
        status, printed = done.returncode, done.stdout
    assert (status, why in printed, world.transmitting()) == (1, True, False)
    assert read_run(folder).progress.safe
    assert read_request(Options(run_dir=str(folder), resume=True)).in_hand is None
    assert manifest.verify(folder) == []


@pytest.mark.parametrize(
    ("name", "options"),
    [("stowage", {}), ("dsc_schedule", {"bench": HOLD}), ("nightly", {"bench": HOLD, "until": "07:00"})],
    ids=["by default", "in a short procedure", "with a deadline"],
)
def test_a_shutdown_makes_safe(tmp_path, name, options):
    def shut_down(bench):
        bench.beacon.activate()
        raise ShutDown("stopped by SIGTERM")

    declared = harness.declared(harness.shipped()[name])
    with suppress(ShutDown), harness.opened(tmp_path, "vhf-dsc", **options) as (campaign, session):
        campaign.perform(
            name, replace(declared, takes=lambda plan: 0.0, roles=()), "", lambda: shut_down(session.bench)
        )
    assert session.reason == "stopped by SIGTERM"
    assert trials.is_safe(read_run(session.request.folder))
