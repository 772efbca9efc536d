"""`epirb-bench simulate`: the emulators on 127.0.0.1 in real time, for any VISA client."""

import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import yaml

from bench.clock import RealClock
from bench.errors import RunStopped
from bench.run.simulated_bench import RUN_KEYS, Simulation, model_and_link, parse_settings
from bench.run.stop_signals import Stopper
from bench.run.terminal import outlast_terminal
from bench.setup.bench_file import BY_HAND, ROLES
from bench.setup.loading import Setup, load_setup
from bench.simulator.emulators import FAULT_KEYS
from bench.simulator.emulators.habits import HABIT_KEYS
from bench.simulator.rf_switch import SWITCH_KEYS
from bench.simulator.truth import KEYS
from limits.errors import InputError
from limits.model import as_text

_PORT_ORDER = (*(role for role in ROLES if role != "switch"), "mast")
"""What gets the ports from --port on."""


def serve(
    bench: str,
    beacon: str | None,
    sim_set: Sequence[str],
    seed: int,
    write: Path | None,
    links: Sequence[str] = (),
    first_port: int | None = None,
) -> None:
    outlast_terminal()
    setup = load_setup(bench, beacon)
    if not setup.self_simulated:
        raise InputError(f"{setup.bench_source}: has no simulator block, so it names nothing to emulate")
    if setup.position:
        raise InputError(f"{setup.bench_source}: has positions, and simulate serves a bench for one beacon only")
    setup = _with_links(setup, links)
    ports = {name: port for port, name in enumerate(_PORT_ORDER, first_port)} if first_port else {}
    stopper = Stopper()
    hand_back = stopper.install()
    with closing(Simulation(setup, RealClock(), seed, parse_settings(sim_set), ports=ports)) as simulation:
        if write:
            write_bench_file(write, setup, simulation)
        for role, entry in simulation.entries.items():
            if entry.address:
                speed = [f"at {entry.serial_port.baud_rate} baud"] if entry.serial_port else []
                print(f"{role:<13} {entry.driver:<23} {entry.address}", *entry.options.values(), *speed)
        print("Supply output 2 powers the beacon and output 3 activates it. Ctrl-C ends.", flush=True)
        with suppress(RunStopped):
            stopper.release()
            while True:
                time.sleep(0.2)
    hand_back()


def _with_links(setup: Setup, links: Sequence[str]) -> Setup:
    """The set-up with each `ROLE=LINK` laid over its simulator block."""
    chosen = dict(setup.bench.simulator or {})
    emulated = [role for role, entry in setup.bench.instruments.by_role().items() if entry.driver != BY_HAND]
    for pair in links:
        role, _, link = (part.strip() for part in pair.partition("="))
        if role not in emulated or not link:
            raise InputError(
                f"--link {pair}: write ROLE=LINK, such as analyzer=vxi11; the roles are {', '.join(emulated)}"
            )
        model, _ = model_and_link(role, chosen)
        chosen[role] = f"{model} over {link}"
    return replace(setup, bench=setup.bench.model_copy(update={"simulator": chosen}))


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


def key_lines() -> list[str]:
    """Every key of --sim-set, with its meaning and default."""
    habits = {name: f"{key.meaning} (default {as_text(key.default)})" for name, key in HABIT_KEYS.items()}
    meanings = KEYS | habits | SWITCH_KEYS | FAULT_KEYS | RUN_KEYS
    width = max(map(len, meanings))
    return [f"{name:<{width}}  {meaning}" for name, meaning in meanings.items()]
