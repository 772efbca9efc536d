"""`epirb-bench recover`: at boot, resuming each run that a shutdown interrupted, or making its bench safe."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path

from bench.cli.safe import abandon
from bench.clock import RealClock, moment, same_boot, wall_clock_is_trusted
from bench.control.connections import Connections
from bench.control.operator import AbsentOperator
from bench.errors import UNUSABLE_INPUT, RunStopped, ShutDown
from bench.pytest_run.launch import run_pytest
from bench.run import locks
from bench.run.found_run import FoundRun, find_run, run_folders
from bench.run.last_notices import NEEDS_ATTENTION, send_last_notice
from bench.run.resumability import BenchUse, time_to_spare_s, why_not_resumable
from bench.run.stop_signals import signals_held
from bench.run.stored_bench import SWITCHED_ROLES
from bench.run.terminal import outlast_terminal
from bench.setup.bench_file import ROLES, BenchFile
from instruments.errors import InstrumentError
from limits.errors import InputError

RETRY_S = 5.0
LEAST_PATIENCE_S = 120.0
"""However long the gap is already, the network gets this long to come up, for the instruments and for the time."""


def recover(folder: Path) -> int:
    """The exit status is the worst of: a resumed run's own, 1 for a run that is abandoned, and 2 for what is not found.

    Nothing to do is 0, and is said only when everything was read.
    """
    outlast_terminal()
    faults: list[str] = []
    try:
        left, uses, live = _survey(folder, faults)
        if faults:
            print("\n".join(f"epirb-bench: {fault}" for fault in faults), file=sys.stderr)
            send_last_notice(NEEDS_ATTENTION, "\n".join(["A run may have been left on.", *faults]), None, folder)
        if not (left or live or faults):
            print(f"No run in {folder} has left its bench running.")
        return max(_deal_with(left, uses), UNUSABLE_INPUT if faults else 0)
    except (Exception, RunStopped) as error:  # Nobody reads the console at boot.
        text = f"epirb-bench recover {folder} did not finish, so a bench may still be on: {error}"
        send_last_notice(NEEDS_ATTENTION, text, None, folder)
        if not isinstance(error, RunStopped):
            raise
        print(f"NOT SAFE: {text}")
        return 1


def _survey(folder: Path, faults: list[str]) -> tuple[list[FoundRun], list[BenchUse], int]:
    """The runs that may have left a bench on, every real run's use of its bench, and the number still in progress."""
    left: list[FoundRun] = []
    uses, live = [], 0
    for run_folder in run_folders(folder, faults):
        found = find_run(run_folder)
        if not found.is_real:
            continue
        uses.append(BenchUse.of(found))
        if not found.may_be_on or any(each.home == found.home for each in left):  # One unit stands for its batch.
            continue
        try:
            with locks.locked([locks.folder_name(run_folder)]):
                left.append(found)
        except locks.InUseError:
            print(f"{run_folder} is in progress, and is left alone.")
            live += 1
    return left, uses, live


def _deal_with(left: Sequence[FoundRun], uses: Sequence[BenchUse]) -> int:
    """Make safe the benches on which no run can go on, and then resume. Whatever shares a resumed bench comes last."""
    _wait_for_the_time(left)
    reasons = {found.folder: why_not_resumable(found, uses) for found in left}
    going_on = [found for found in left if not reasons[found.folder]]
    statuses, postponed = [0], []
    for found in left:
        if not (why := reasons[found.folder]):
            continue
        if heir := next((each for each in going_on if BenchUse.of(found).shared_with(BenchUse.of(each))), None):
            text = f"{found.folder} is abandoned, since {why}. Its bench stays on for {heir.folder}, which is resumed."
            print(text)
            send_last_notice("a run is abandoned", text, found.source, found.home.parent)
            postponed.append((found, heir))
        else:
            statuses.append(_wait_and_abandon(found, why))
    if going_on:
        statuses.append(_resume(going_on[0], uses) if len(going_on) == 1 else _resume_side_by_side(going_on))
    for found, heir in postponed:
        is_held_again = find_run(heir.folder).may_be_on
        statuses.append(1 if is_held_again else _abandon(found, reasons[found.folder]))
    return max(statuses)


def _resume(found: FoundRun, uses: Sequence[BenchUse]) -> int:
    _wait_for_instruments(found, ROLES, max(time_to_spare_s(found), LEAST_PATIENCE_S))
    if why := why_not_resumable(found, uses):
        return _abandon(found, why)
    print(f"Going on with {found.home}.", flush=True)
    try:
        status = run_pytest(["--resume", "--run-dir", str(found.folder)])
    except Exception as error:  # Whatever went wrong, the bench must not stay on.
        return _abandon(find_run(found.folder), f"it could not be resumed ({error})")
    after = find_run(found.folder)
    # A process that took the run over has ended its record, and has sent its own notices.
    taken_over = after.run and found.run and after.run.progress.state != "running" and after.run != found.run
    return status if taken_over else _abandon(after, "it could not be resumed")


def _resume_side_by_side(runs: Sequence[FoundRun]) -> int:
    """Recover each run in a process of its own, since they are on different benches and none can wait for another."""
    command = [sys.executable, "-P", "-m", "bench", "recover"]
    with signals_held() as stopper:
        children = [subprocess.Popen([*command, str(each.home)], stdin=subprocess.DEVNULL) for each in runs]
        try:
            stopper.release()
            for child in children:
                child.wait()
        except ShutDown:
            for child in children:
                child.terminate()
        except RunStopped:
            print("Waiting for the runs, which get Ctrl-C from the terminal too.")
        stopper.shield()
        statuses = [child.wait() for child in children]
    for found, status in zip(runs, statuses, strict=True):
        if status < 0:
            text = f"The process of {found.folder} was killed, so its bench may still be on."
            send_last_notice(NEEDS_ATTENTION, text, found.source, found.home.parent)
    return max(1 if status < 0 else status for status in statuses)


def _wait_and_abandon(found: FoundRun, why: str) -> int:
    _wait_for_instruments(found, (*SWITCHED_ROLES, "analyzer", "switch"), LEAST_PATIENCE_S)
    return _abandon(found, why)


def _abandon(found: FoundRun, why: str) -> int:
    """Make a run's bench safe and send the notice. A fault here does not keep the other runs from their turn."""
    text = f"{found.home} is abandoned, since {why}."
    print(text, flush=True)
    try:
        abandon(found, [text])
    except InputError as error:
        print(f"epirb-bench: {error}", file=sys.stderr)
        if isinstance(error, locks.InUseError):
            body = f"{text} Its bench was left alone: {error}"
            send_last_notice("a run is abandoned", body, found.source, found.home.parent)
        return UNUSABLE_INPUT
    return 1


def _wait_for_the_time(left: Sequence[FoundRun]) -> None:
    """After a restart, give a computer with no clock battery the chance to reach its time server."""
    now = moment()
    if any(found.moment and not same_boot(found.moment, now) for found in left):
        _wait_until(wall_clock_is_trusted, LEAST_PATIENCE_S)


def _wait_for_instruments(found: FoundRun, roles: Sequence[str], patience_s: float) -> None:
    """Wait until these instruments answer, or the time is up. Opening one changes nothing on it."""
    benches = [bench.file for each in found.with_its_batch() if (bench := each.bench())]

    def answer(bench: BenchFile) -> bool:
        with suppress(InstrumentError), closing(Connections(bench, RealClock())) as connections:
            for role, entry in bench.instruments.by_role().items():
                if role in roles:
                    connections.open(role, entry, AbsentOperator(), 0.0)
            return True
        return False

    with suppress(locks.InUseError), locks.locked(name for bench in benches for name in locks.bench_names(bench)):
        _wait_until(lambda: all(map(answer, benches)), patience_s)


def _wait_until(holds: Callable[[], bool], patience_s: float) -> None:
    """Wait for a condition, or until the time is up. A signal raises RunStopped."""
    end_s = time.monotonic() + patience_s
    with signals_held() as stopper:
        stopper.release()
        while not holds() and time.monotonic() < end_s:
            time.sleep(RETRY_S)
