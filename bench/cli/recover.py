"""`epirb-bench recover`: at boot, resuming the run that a shutdown interrupted, or making its bench safe."""

import time
from contextlib import closing, suppress
from pathlib import Path

from bench.cli.safe import make_bench_safe
from bench.clock import RealClock, moment, seconds_between
from bench.control.connections import Connections
from bench.control.operator import AbsentOperator
from bench.errors import UNUSABLE_INPUT
from bench.pytest_run.launch import run_pytest
from bench.run import locks
from bench.run.left_running import is_left_running
from bench.run.notifications import Notices
from bench.run.resume import gap_text
from bench.setup.bench_file import BenchFile
from bench.setup.loading import load_bench
from instruments.errors import InstrumentError
from limits.errors import InputError
from reports.record import DATABASE, Run, read_run

RETRY_S = 5.0
LEAST_PATIENCE_S = 120.0
"""However long the gap is already, the network gets this long to come up, so that the bench can be made safe."""


def recover(folder: Path) -> int:
    """The exit status: that of the resumed run, 0 if there is nothing to do, and 1 if the run is abandoned."""
    run = _latest_real_run(folder)
    if run is None or not is_left_running(run):
        print(f"No run in {folder} has left its bench running.")
        return 0
    source, file = load_bench(run.header.setup["bench"])
    longest_s = _longest_gap_s(run)
    with locks.locked([locks.folder_name(run.folder), *locks.bench_names(file)]):
        _wait_for_instruments(file, max(longest_s - _gap_s(run), LEAST_PATIENCE_S))
    why = f"nothing was observed for {gap_text(_gap_s(run))}"
    if _gap_s(run) <= longest_s:
        print(f"Going on with {run.folder}.", flush=True)
        status = run_pytest(["--resume", "--run-dir", str(run.folder)])
        if status != UNUSABLE_INPUT or not is_left_running(read_run(run.folder)):
            return status
        why = "it could not be resumed"
    text = f"{run.folder} is abandoned, since {why}."
    print(text, flush=True)
    safe = False
    try:
        safe = make_bench_safe(None, run.folder)
    finally:
        notices = Notices(file.notify, source)
        notices.send("EPIRB bench: a run is abandoned" if safe else "EPIRB bench: NOT SAFE. A run is abandoned", text)
        notices.undelivered()
    return 1


def _latest_real_run(folder: Path) -> Run | None:
    """Any later run has made the bench safe at its start, so only the latest can still be on it."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder; name the one that holds the runs")
    latest = None
    for record in (*folder.glob(DATABASE), *folder.glob(f"*/{DATABASE}")):
        try:
            run = read_run(record.parent)
        except InputError as error:
            print(f"Passed over: {error}")
            continue
        if "moment" in run.resume and (latest is None or run.progress.heartbeat > latest.progress.heartbeat):
            latest = run
    return latest


def _gap_s(run: Run) -> float:
    return seconds_between(run.resume["moment"], moment())


def _longest_gap_s(run: Run) -> float:
    highs_s = [limit.high for limit in run.header.limits.applying("soak.longest_gap_s", {}) if limit.high is not None]
    return min(highs_s, default=0.0)


def _wait_for_instruments(file: BenchFile, patience_s: float) -> None:
    """Until every instrument answers, or the time is up. Opening one changes nothing on it."""
    end_s = time.monotonic() + patience_s
    while time.monotonic() < end_s:
        with suppress(InstrumentError), closing(Connections(file, RealClock())) as connections:
            for role, entry in file.instruments.by_role().items():
                connections.open(role, entry, AbsentOperator(), 0.0)
            return
        time.sleep(RETRY_S)
