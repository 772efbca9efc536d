"""`epirb-bench safe`: dealing with a bench that a killed run has left as it was."""

import sys
from contextlib import closing, suppress
from pathlib import Path

from bench.clock import RealClock
from bench.control.connections import Connections
from bench.control.operator import AbsentOperator
from bench.errors import RunStopped
from bench.run import locks
from bench.run.options import NO_DEADLINE, Options, read_options
from bench.run.progress import Display
from bench.run.resume import earlier_run
from bench.run.session import Session
from bench.run.stop_signals import Stopper
from bench.setup.bench_file import BY_HAND, BenchFile
from bench.setup.loading import load_bench
from instruments.errors import InstrumentError
from limits.loading import load_limits
from reports import manifest
from reports.record import Run, read_run


def make_bench_safe(bench: str | None, run_folder: Path | None) -> bool:
    """Needs neither the beacon's file nor every instrument: whatever answers is made safe."""
    run = read_run(run_folder) if run_folder else None
    if run and "world" in run.resume:
        return _make_simulation_safe(run.folder) if run.progress.state == "running" else _told_as_it_ended(run)
    _, file = load_bench(bench or (run.header.setup.get("bench") if run else None))
    if file.simulator is not None:
        print("A simulated bench exists only with its run. To make that safe: epirb-bench safe RUN")
        return True
    ambient_c = (run.header.limits if run else load_limits(["class-2"])).number("ambient_c")
    safe = _told(*_make_real_bench_safe(file, ambient_c))
    supply = file.instruments.supply
    if supply is None or supply.channels.relay is None:
        print("There is no relay: if the beacon is on its own battery, switch it off by hand.")
    return safe


def _make_real_bench_safe(file: BenchFile, ambient_c: float) -> tuple[list[str], str]:
    """What could not be done, and what was read back."""
    faults = []
    hand_back = Stopper().install()
    try:
        with locks.locked(locks.bench_names(file)), closing(Connections(file, RealClock())) as connections:
            for role, entry in file.instruments.by_role().items():
                if entry.driver == BY_HAND and role == "chamber":
                    print(f"The chamber has no remote control: set it to {ambient_c:g} °C by hand.")
                elif entry.driver != BY_HAND and role in ("supply", "chamber", "positioner"):
                    try:
                        connections.open(role, entry, AbsentOperator(), 0.0)
                    except InstrumentError as error:
                        faults.append(str(error))
            return faults + connections.make_safe(ambient_c), connections.read_back()
    finally:
        hand_back()


def _make_simulation_safe(folder: Path) -> bool:
    """Its state is in its record, so the run is opened again and ended."""
    from reports.documents import publish

    options = Options(run_dir=str(folder), resume=True, until=NO_DEADLINE)
    session = Session(read_options(options, earlier_run(options)), Display(sys.stdout), None)
    with suppress(RunStopped), session.opened(0, Stopper()):
        raise RunStopped("its process was killed, and the bench was made safe afterwards")
    run = publish(folder).runs[-1]
    manifest.seal(folder)
    return not session.warnings and _told_as_it_ended(run)


def _told_as_it_ended(run: Run) -> bool:
    last = next((event.text for event in reversed(run.events) if event.kind == "safe"), "The record does not say more.")
    return _told([] if run.progress.safe else [last], last)


def _told(faults: list[str], read_back: str) -> bool:
    print("\n".join(f"NOT SAFE: {fault}" for fault in faults) or read_back)
    return not faults
