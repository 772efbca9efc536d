"""`epirb-bench safe`: dealing with a bench that a run has left as it was."""

import sqlite3
import sys
from contextlib import closing, suppress
from pathlib import Path

from bench.clock import RealClock
from bench.control.connections import Connections
from bench.control.operator import AbsentOperator
from bench.control.state import BenchState
from bench.errors import RunStopped
from bench.run import disk_space, locks
from bench.run.left_running import is_left_running, record_given_up
from bench.run.options import NO_DEADLINE, Options, read_options
from bench.run.progress import Display
from bench.run.resume import earlier_run
from bench.run.session import Session
from bench.run.stop_signals import Stopper
from bench.setup.bench_file import BY_HAND, BenchFile
from bench.setup.loading import load_bench
from instruments.errors import InstrumentError
from limits.errors import InputError
from limits.loading import load_limits
from reports import manifest
from reports.record import Run, read_run

_GIVEN_UP = "its process had ended, and the bench was made safe afterwards"


def make_bench_safe(bench: str | None, run_folder: Path | None) -> bool:
    """Needs neither the beacon's file nor every instrument: whatever answers is made safe."""
    run = read_run(run_folder) if run_folder else None
    if run and "world" in run.resume:
        return _make_simulation_safe(run.folder) if is_left_running(run) else _told_as_it_ended(run)
    _, file = load_bench(bench or (run.header.setup.get("bench") if run else None))
    if file.simulator is not None:
        print("A simulated bench exists only with its run. To make that safe: epirb-bench safe RUN")
        return True
    ambient_c = (run.header.limits if run else load_limits(["class-2"])).number("ambient_c")
    faults, read_back = _make_real_bench_safe(file, ambient_c)
    supply = file.instruments.supply
    if supply is None or supply.channels.relay is None:
        print("There is no relay: if the beacon is on its own battery, switch it off by hand.")
    if not (run and is_left_running(run)):
        return _told(faults, read_back)
    faults += _left_to_a_person(run, file, ambient_c)
    try:
        _give_up(run.folder, faults, read_back)
    finally:
        safe = _told(faults, read_back)
    return safe


def _left_to_a_person(run: Run, file: BenchFile, ambient_c: float) -> list[str]:
    """What the record shows to be on, and no instrument can switch off."""
    if "posture" not in run.resume:
        return []
    state, chamber, found = BenchState.model_validate(run.resume["posture"]), file.instruments.chamber, []
    if state.beacon.switch_on and state.beacon.power == "battery":
        found.append("The beacon is on its own battery and may still be transmitting: switch it off by hand.")
    if chamber and chamber.driver == BY_HAND and state.climate.commanded_c != ambient_c:
        found.append(f"The chamber may still be set to {state.climate.commanded_c:g} °C.")
    return found


def _give_up(folder: Path, faults: list[str], read_back: str) -> None:
    with locks.locked([locks.folder_name(folder)]):
        run = earlier_run(Options(run_dir=str(folder)))
        try:
            manifest.unseal(folder)
            disk_space.release_reserve(folder)
            record_given_up(run, _GIVEN_UP, faults, read_back)
            _report(folder)
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"{folder}: its record cannot be closed ({error})") from error
    print(f"The run is closed, and its procedure abandoned. Report: {folder / 'report.html'}")


def _report(folder: Path) -> Run:
    from reports.documents import publish

    run = publish(folder).runs[-1]
    manifest.seal(folder)
    return run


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
    options = Options(run_dir=str(folder), resume=True, until=NO_DEADLINE)
    session = Session(read_options(options, earlier_run(options)), Display(sys.stdout), None)
    with suppress(RunStopped), session.opened(0, Stopper()):
        raise RunStopped(_GIVEN_UP)
    run = _report(folder)
    return not session.warnings and _told_as_it_ended(run)


def _told_as_it_ended(run: Run) -> bool:
    last = next((event.text for event in reversed(run.events) if event.kind == "safe"), "The record does not say more.")
    return _told([] if run.progress.safe else [last], last)


def _told(faults: list[str], read_back: str) -> bool:
    print("\n".join(f"NOT SAFE: {fault}" for fault in faults) or read_back)
    return not faults
