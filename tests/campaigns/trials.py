"""The fault campaign: a soak with seeded instrument faults, stopped at a seeded point in a seeded way, then resumed.

Each trial runs in a process of its own, so that it can really be killed.
"""

import errno
import multiprocessing
import os
import random
import signal
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bench.control.instrument_log import InstrumentLog
from bench.run import disk_space
from bench.run.left_running import is_left_running
from bench.run.stop_signals import Stopper
from bench.simulator.plant.state import State
from reports.record import RecordWriter, read_run
from tests.support import harness

STOPS = (*["SIGKILL"] * 5, "SIGTERM", "SIGINT", "SIGHUP", "second SIGINT", "exception", "full disk", None)
LINK_FAULTS = ("drop", "reboot", "late")
PLANT_FAULTS = ("alarm", "excursion", "trip", "unlock", "overload")
TRANSIENT_FAULTS = (
    *(f"{kind} {role}" for kind in ("drop", "late") for role in ("analyzer", "chamber", "supply")),
    "reboot analyzer",
    "align",
)
"""None of these disturbs the beacon, so none may cost a soak its verdict."""
CLAUSES = {"epirb": "MSC.471:A2.4", "homing": "LAB:battery"}
REQUIRED_H = 2.0
LONGEST_GAP_S = 600
SOAK_STARTS_S, SOAK_ENDS_S = 25_600, 33_000
"""About when the beacon runs cold, with the brief soaks before it."""


@dataclass(frozen=True)
class Trial:
    beacon: str
    good: bool
    faults: dict
    stop: str | None
    stop_at_s: int
    stop_line: int
    """How many lines of the exchange with the instruments go by after that time."""
    gap_s: int
    seed: int
    on_shutdown: str = "safe"

    @classmethod
    def drawn(cls, seed):
        rng = random.Random(seed)
        faults = {}
        for kind in rng.sample(LINK_FAULTS, rng.randint(0, 2)):
            role = rng.choice(("analyzer", "analyzer", "chamber", "supply"))
            faults[f"fault.{kind}"] = f"{role}@{rng.randint(rng.choice((100, SOAK_STARTS_S)), SOAK_ENDS_S)}"
        if rng.random() < 0.4:
            kind, at_s = rng.choice(PLANT_FAULTS), rng.randint(SOAK_STARTS_S - 3000, SOAK_ENDS_S)
            lasts = kind in ("unlock", "overload")
            faults[f"fault.{kind}"] = f"{at_s}-{at_s + rng.choice((120, 1500))}" if lasts else at_s
        beacon = rng.choice(tuple(CLAUSES))
        stop_at = rng.randint(rng.choice((1, SOAK_STARTS_S, SOAK_STARTS_S)), SOAK_ENDS_S), rng.randint(1, 60)
        return cls(
            beacon, rng.random() < 0.6, faults, rng.choice(STOPS), *stop_at, rng.choice((20, 20, 300, 4000)), seed
        )

    @classmethod
    def transient(cls, kind, seed):
        """A soak that nobody stops, struck four times by one of `TRANSIENT_FAULTS`: twice before it, twice in it."""
        rng, (name, _, role) = random.Random(f"{kind} {seed}"), kind.partition(" ")
        spans_s = [(1, 1500), (1500, SOAK_STARTS_S), *[(SOAK_STARTS_S, SOAK_ENDS_S)] * 2]
        times_s = sorted(rng.randint(*span_s) for span_s in spans_s)
        when = [f"{role}@{at_s}" if role else f"{at_s}-{at_s + rng.choice((5, 30, 90))}" for at_s in times_s]
        beacon, good = tuple(CLAUSES)[seed % 2], seed % 4 < 2
        return cls(beacon, good, {f"fault.{name}": ",".join(when)}, None, 0, 0, 0, seed)

    @property
    def kinds(self):
        """Its faults, each with its role if it has one."""
        return [
            f"{key.removeprefix('fault.')} {str(value).partition('@')[0] if '@' in str(value) else ''}".rstrip()
            for key, value in self.faults.items()
        ]


@dataclass(frozen=True)
class Findings:
    trial: Trial
    stopped: bool
    status: str
    lost_readings: int
    false_pass: bool
    false_fail: bool
    left_unsafe: bool


def is_safe(run):
    """By the simulated world's own state, and not by what the bench says of it."""
    state = State.from_json(dict(run.resume["world"]))
    return not any(output.on for output in state.outputs) and not state.active and round(state.setpoint_c, 6) == 23.0


def _soak(folder, trial, resume, tally):
    truth = trial.faults | {"battery.life_h": REQUIRED_H * (1.5 if trial.good else 0.9), "resume.gap_s": trial.gap_s}
    standard = CLAUSES[trial.beacon].partition(":")[0]
    limits = {f"{standard}/battery.life_h": {"min": REQUIRED_H}, "battery.check_every_h": 1, "battery.wait_h": 1.2}
    # A late reply costs a whole timeout of real time. The analyzer's must outlast its emulator's work on a sweep.
    quick = {"analyzer": {"timeout_s": 3}, "chamber": {"timeout_s": 0.5}, "supply": {"timeout_s": 0.5}}
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # Under nohup it is inherited as ignored, which a run respects.
    stopper = Stopper()
    stopper.install()
    if not resume:
        _arm(trial, folder / "run")
    with (
        suppress(KeyboardInterrupt, OSError, ZeroDivisionError),
        harness.opened(
            folder,
            trial.beacon,
            truth,
            bench={"instruments": quick, "soak": {"on_shutdown": trial.on_shutdown}},
            parameters=harness.BRIEF | limits,
            stopper=stopper,
            run_dir=str(folder / "run"),
            resume=resume,
            sim_seed=trial.seed,
        ) as (campaign, session),
    ):
        session.bench.recorder.on_reading = lambda reading: setattr(tally, "value", tally.value + 1)
        harness.perform(campaign, session, "battery_life")


def _arm(trial, run_folder):
    """Strike in the middle of an exchange with an instrument, or for errors at the next commit after it."""
    log, checkpoint, lines, struck = InstrumentLog.__call__, RecordWriter.checkpoint, [0], []

    def counting(self, *line):
        lines[0] += self._clock.now_s() >= trial.stop_at_s
        again = trial.stop == "second SIGINT" and lines[0] in (trial.stop_line + 2, trial.stop_line + 9)
        if (lines[0] == trial.stop_line or again) and "SIG" in (trial.stop or ""):
            os.kill(os.getpid(), getattr(signal, trial.stop.removeprefix("second ")))
        log(self, *line)

    def failing(self, *state):
        if lines[0] >= trial.stop_line and trial.stop == "full disk" and (run_folder / disk_space.RESERVE).exists():
            raise OSError(errno.ENOSPC, "No space left on device")
        if lines[0] >= trial.stop_line and trial.stop == "exception" and not struck:
            struck.append(True)
            raise ZeroDivisionError("a bug")
        checkpoint(self, *state)

    InstrumentLog.__call__, RecordWriter.checkpoint = counting, failing


def _in_process(*arguments):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "tests.campaigns.warm"])
    tally = context.RawValue("i", 0)
    process = context.Process(target=_soak, args=(*arguments, tally))
    process.start()
    process.join(300)
    process.kill()
    assert process.exitcode in (0, -signal.SIGKILL), f"{arguments} ended with {process.exitcode}"
    return tally.value


def perform(folder, trial):
    """`trial` is a `Trial`, or the seed from which one is drawn."""
    trial, folder = trial if isinstance(trial, Trial) else Trial.drawn(trial), Path(folder)
    committed = _in_process(folder, trial, False)
    first = final = read_run(folder / "run")
    killed, stopped = is_left_running(first), first.progress.state != "finished"
    may_leave_it_on = ("SIGKILL", "SIGTERM", "SIGHUP") if trial.on_shutdown == "hold" else ("SIGKILL",)
    assert not killed or trial.stop in may_leave_it_on, f"{trial} left the bench running"
    in_soak = stopped and bool(first.attempts) and first.attempts[-1].state == "running"
    begun = in_soak and bool(first.resume["posture"]["journal"]["done"])
    if stopped:
        committed += _in_process(folder, trial, True)
        final = read_run(folder / "run")
        assert final.progress.state == "finished", f"{trial} did not finish when resumed"
    status = harness.outcome(folder / "run").status(CLAUSES[trial.beacon])
    broken = begun and (not killed or trial.gap_s > LONGEST_GAP_S)
    return Findings(
        trial=trial,
        stopped=stopped,
        status=status,
        lost_readings=max(committed - len(final.readings), 0)
        + (final.readings[: len(first.readings)] != first.readings),
        false_pass=status == "pass" and (not trial.good or broken),
        false_fail=status == "fail" and trial.good,
        left_unsafe=not is_safe(final) or not (killed or is_safe(first)),
    )
