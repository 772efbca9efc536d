"""`epirb-bench simulate`: the emulators on 127.0.0.1 in real time, for any VISA client."""

import time
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import yaml

from bench.clock import RealClock
from bench.errors import RunStopped
from bench.run.simulated_bench import Simulation, parse_settings
from bench.run.stop_signals import Stopper
from bench.setup.loading import Setup, load_setup
from limits.errors import InputError


def serve(bench: str, beacon: str | None, sim_set: Sequence[str], seed: int, write: Path | None) -> None:
    setup = load_setup(bench, beacon)
    if not setup.self_simulated:
        raise InputError(f"{setup.bench_source}: has no simulator block, so it names nothing to emulate")
    stopper = Stopper()
    hand_back = stopper.install()
    with closing(Simulation(setup, RealClock(), seed, parse_settings(sim_set))) as simulation:
        if write:
            write_bench_file(write, setup, simulation)
        for role, entry in simulation.entries.items():
            if entry.address:
                print(f"{role:<13} {entry.driver:<23} {entry.address}", *entry.options.values())
        print("Supply output 2 powers the beacon and output 3 activates it. Ctrl-C ends.", flush=True)
        with suppress(RunStopped):
            stopper.release()
            while True:
                time.sleep(0.2)
    hand_back()


def write_bench_file(path: Path, setup: Setup, simulation: Simulation) -> None:
    data = setup.bench.model_dump(mode="json", exclude_defaults=True, exclude={"simulator"})
    data["instruments"] = {
        role: entry.model_dump(mode="json", exclude_defaults=True) for role, entry in simulation.entries.items()
    }
    try:
        with path.open("x", encoding="utf-8") as file:
            yaml.safe_dump(data, file, allow_unicode=True, sort_keys=False)
    except OSError as error:
        raise InputError(f"--write {path}: cannot be written ({error.strerror})") from error
