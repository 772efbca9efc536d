"""`epirb-bench safe`: dealing with a bench that a run has left as it was."""

import sqlite3
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

from pydantic import ValidationError

from bench.clock import RealClock
from bench.control.connections import Connections
from bench.control.operator import AbsentOperator
from bench.control.silence import needs_no_listening
from bench.control.state import BenchState
from bench.errors import RunStopped
from bench.run import disk_space, locks
from bench.run.bench_note import note_outcome
from bench.run.found_run import FoundBench, FoundRun, find_run, is_run_folder
from bench.run.last_listen import UNKNOWN_BEACON, Listening, listen, listening_for
from bench.run.last_notices import DEFAULT_BENCH, NEEDS_ATTENTION, send_last_notice
from bench.run.left_running import is_left_running, record_given_up
from bench.run.options import NO_DEADLINE, Options
from bench.run.progress import Display
from bench.run.resume import earlier_run, resumed_request
from bench.run.session import Session
from bench.run.stop_signals import Stopper, signals_held
from bench.run.stored_bench import SWITCHED_ROLES, bench_from, salvaged_wiring
from bench.run.terminal import outlast_terminal
from bench.setup.bench_file import BY_HAND, BenchFile
from bench.setup.loading import load_bench
from instruments.errors import InstrumentError
from limits.errors import InputError
from limits.loading import load_limits
from reports import manifest
from reports.batch import unit_folders
from reports.numbers import format_duration
from reports.record import Run

_GIVEN_UP = "its process had ended, and the bench was made safe afterwards"


@dataclass
class _Outcome:
    """What has come of making a real bench safe, as far as it has got."""

    news: list[str] = field(default_factory=list)
    """What somebody who is away must be told, even if the bench is safe."""
    faults: list[str] = field(default_factory=list)
    read_back: str = ""

    @property
    def safe(self) -> bool:
        return bool(self.read_back) and not self.faults

    def lines(self) -> list[str]:
        return [f"NOT SAFE: {fault}" for fault in self.faults] or list(filter(None, [self.read_back]))


def make_bench_safe(bench: str | None, run_folder: Path | None) -> bool:
    """Make the bench of a run or of a bench file safe, as far as its instruments answer. No beacon file is needed."""
    outlast_terminal()
    if run_folder is None:
        return _make_safe_by_file(bench)
    found = find_run(_first_run_in(run_folder))
    if found.run and found.run.header.kind != "campaign":
        raise InputError(f"{run_folder}: is the analysis of a recording, which has no bench")
    if found.run and not found.is_real:
        return _make_simulation_safe(found) if is_left_running(found.run) else _told_as_it_ended(found.run)
    news = [f"{run_folder} is abandoned, by epirb-bench safe."] if found.run and is_left_running(found.run) else []
    return abandon(found, news, bench)


def _first_run_in(folder: Path) -> Path:
    """The folder of a run, or that of a batch's first unit, which stands for them all."""
    return next((each for each in unit_folders(folder) if each.exists()), folder)


def abandon(found: FoundRun, news: list[str], bench: str | None = None) -> bool:
    """Make the bench of a real run safe, close its record if it was left running, and send the notice.

    `news` opens the notice. `bench` names a bench file to use in place of what the run has stored. In a batch, every
    unit is switched off before any is listened for, and a fault with one does not keep the others from their turn.
    """
    units = found.with_its_batch()
    if len(units) == 1:
        is_safe = _abandon_unit(found, news, bench)
    else:
        with signals_held():
            _switch_off_all(units, bench)
        is_safe = _abandon_each(units, news, bench)
    if found.home != found.folder:
        _write_index(found.home)
    return is_safe


def _switch_off_all(units: Sequence[FoundRun], bench: str | None) -> None:
    """Switch each unit off as far as can be done at once. Its own turn tells of any fault."""
    for found in units:
        with suppress(InputError):
            file, _ = _bench_of(found, bench)
            names = [locks.folder_name(found.folder), *locks.bench_names(file)]
            with locks.locked(names), closing(Connections(file, RealClock())) as connections:
                _open_and_switch_off(connections, file, _ambient_c(found.run))


def _abandon_each(units: Sequence[FoundRun], news: list[str], bench: str | None) -> bool:
    """Abandon the units of a batch in turn. The first error is raised once all have had theirs."""
    errors, safe_units = [], 0
    for found in units:
        print(f"{found.folder.name}:")
        try:
            safe_units += _abandon_unit(found, [f"{text} This is about {found.folder.name}." for text in news], bench)
        except InputError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    return safe_units == len(units)


def _abandon_unit(found: FoundRun, news: list[str], bench: str | None) -> bool:
    run, folder = found.run, found.folder
    with _told(news, bench or found.source, found.home.parent) as outcome:
        if run is None:
            _tell_of_unreadable_record(found, outcome)
        file, doubt = _bench_of(found, bench)
        with locks.locked([locks.folder_name(folder), *locks.bench_names(file)]):
            state, ambient_c = _state_of(run) if found.may_be_on else None, _ambient_c(run)
            _make_instruments_safe(file, ambient_c, listening_for(found, state), outcome)
            if found.may_be_on and doubt:
                outcome.faults.append(doubt)
            if found.may_be_on:
                note_outcome(folder, may_be_on=not outcome.safe)
                outcome.faults += _left_to_a_person(state, file, ambient_c)
            if run and is_left_running(run):
                _give_up(folder, outcome)
    return outcome.safe


def _make_safe_by_file(bench: str | None) -> bool:
    with _told([], bench, None) as outcome:
        if bench is None and not Path(DEFAULT_BENCH).exists():
            raise InputError(f"there is no {DEFAULT_BENCH} here, so nothing was made safe; name a run or --bench FILE")
        file = _read_leniently(bench or DEFAULT_BENCH)
        if file.simulator is not None:
            print("A simulated bench exists only with its run. To make that safe: epirb-bench safe RUN")
            return True
        with locks.locked(locks.bench_names(file)):
            ambient_c = _ambient_c(None)
            for view in file.views()[1:]:  # The first position is listened to only when all the others are off.
                with closing(Connections(view, RealClock())) as connections:
                    _open_and_switch_off(connections, view, ambient_c)
            for view, port in zip_longest(file.views(), file.ports()):
                _make_instruments_safe(view, ambient_c, UNKNOWN_BEACON._replace(port=port), outcome)
    return outcome.safe


@contextmanager
def _told(news: list[str], bench_source: str | None, runs_folder: Path | None) -> Iterator[_Outcome]:
    """An outcome that is printed and sent however the work on it ends. No signal cuts the work or the notice short."""
    outcome = _Outcome(list(news))
    with signals_held():
        try:
            yield outcome
        except locks.InUseError:  # A live run has the bench, and sends its own notices.
            outcome.news.clear()
            raise
        except Exception as error:
            outcome.news.append(str(error))
            raise
        finally:
            if outcome.news or outcome.faults:
                title = "the bench was made safe" if outcome.safe else NEEDS_ATTENTION
                send_last_notice(title, "\n".join([*outcome.news, *outcome.lines()]), bench_source, runs_folder)
            for line in outcome.lines():
                print(line)


def _tell_of_unreadable_record(found: FoundRun, outcome: _Outcome) -> None:
    try:
        is_a_run = is_run_folder(found.folder)
    except OSError:  # The folder is closed to this account.
        is_a_run = False
    if not is_a_run:
        raise InputError(found.fault)
    text = f"The run cannot be closed; once the bench is safe, move it out of the folder of runs. {found.fault}"
    print(text)
    outcome.news.append(text)


def _bench_of(found: FoundRun, bench: str | None) -> FoundBench:
    if bench:
        file = _read_leniently(bench)
        if file.simulator is not None:
            raise InputError(f"--bench {bench}: is a simulated bench, which {found.folder} did not use")
        return FoundBench(found.view_of(file))
    if known := found.bench():
        return known
    raise InputError(
        f"{found.folder}: does not hold its instruments' addresses, and {found.source or DEFAULT_BENCH} does not give "
        "them, so nothing was made safe; use epirb-bench safe RUN --bench FILE"
    )


def _read_leniently(source: str) -> BenchFile:
    """A bench file or, if it has a fault that does not touch its wiring, that wiring."""
    try:
        return load_bench(source)[1]
    except InputError as fault:
        with suppress(InputError):
            file = bench_from(salvaged_wiring(source), source)
            print(f"Only the instruments are read from the bench file, which has a fault: {fault}")
            return file
        raise


def _state_of(run: Run | None) -> BenchState | None:
    with suppress(ValidationError):
        return BenchState.model_validate(run.resume.get("posture") if run else None)
    return None


def _ambient_c(run: Run | None) -> float:
    return (run.header.limits if run else load_limits(["class-2"])).number("ambient_c")


def _make_instruments_safe(file: BenchFile, ambient_c: float, listening: Listening, outcome: _Outcome) -> None:
    chamber, supply = file.instruments.chamber, file.instruments.supply
    if chamber and chamber.driver == BY_HAND:
        print(f"The chamber has no remote control: set it to {ambient_c:g} °C by hand.")
    if supply is None or supply.channels.relay is None:
        print("There is no relay: if the beacon is on its own battery, switch it off by hand.")
    with closing(Connections(file, RealClock())) as connections:
        outcome.faults += _open_and_switch_off(connections, file, ambient_c)
        if needs_no_listening(file, listening.power or file.power):
            outcome.read_back = connections.read_back()
            return
        print(f"Listening for {format_duration(listening.duration_s)}, to show that the beacon is silent.", flush=True)
        outcome.faults += filter(None, [listen(connections, file, listening)])
        outcome.read_back = f"{listening.shown} {connections.read_back()}"


def _open_and_switch_off(connections: Connections, file: BenchFile, ambient_c: float) -> list[str]:
    """Open what a run can leave on, and make it safe. Returns what was not done."""
    faults = []
    for role, entry in file.instruments.by_role().items():
        if role in SWITCHED_ROLES and entry.driver != BY_HAND:
            try:
                connections.open(role, entry, AbsentOperator(), 0.0)
            except InstrumentError as error:
                faults.append(str(error))
    return faults + connections.make_safe(ambient_c)


def _left_to_a_person(state: BenchState | None, file: BenchFile, ambient_c: float) -> list[str]:
    """What no instrument can switch off, and the run's state shows to be on. Without that state, all that could be."""
    chamber, supply, found = file.instruments.chamber, file.instruments.supply, []
    if state:
        on_by_hand = state.beacon.switch_on and state.beacon.power == "battery"
    else:
        on_by_hand = supply is None or supply.channels.relay is None
    if on_by_hand:
        found.append("The beacon may still be transmitting on its own battery: switch it off by hand.")
    if chamber and chamber.driver == BY_HAND:
        if state is None:
            found.append("The chamber's set point is unknown.")
        elif state.climate.commanded_c != ambient_c:
            found.append(f"The chamber may still be set to {state.climate.commanded_c:g} °C.")
    return found


def _give_up(folder: Path, outcome: _Outcome) -> None:
    run = earlier_run(folder)
    try:
        manifest.unseal(folder)
        disk_space.release_reserve(folder)
        record_given_up(run, _GIVEN_UP, outcome.faults, outcome.read_back)
        _report(folder)
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"{folder}: its record cannot be closed ({error})") from error
    print(f"The run is closed, and its procedure abandoned. Report: {folder / 'report.html'}")


def _report(folder: Path) -> Run:
    from reports.documents import publish

    run = publish(folder).runs[-1]
    manifest.seal(folder)
    return run


def _write_index(batch_folder: Path) -> None:
    from reports.batch_page import publish_index

    with suppress(OSError, InputError):  # The page is no evidence, and `report` writes it again.
        publish_index(batch_folder)


def _make_simulation_safe(found: FoundRun) -> bool:
    """Open the run again and end it, since a simulated bench's state is in its record."""
    disk_space.check_writable(found.folder)
    options = Options(run_dir=str(found.folder), resume=True, until=NO_DEADLINE)
    session = Session(resumed_request(options), Display(sys.stdout), None)
    with suppress(RunStopped), session.opened(0, Stopper()):
        raise RunStopped(_GIVEN_UP)
    *_, run = [_report(unit.folder) for unit in session.request.units]
    if session.request.batch_folder:
        _write_index(session.request.batch_folder)
    return not session.warnings and _told_as_it_ended(run)


def _told_as_it_ended(run: Run) -> bool:
    last = next((event.text for event in reversed(run.events) if event.kind == "safe"), "The record does not say more.")
    print(last if run.progress.safe else f"NOT SAFE: {last}")
    return bool(run.progress.safe)
