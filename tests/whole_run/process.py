"""One process of the bench: a run, a resume or `safe`. It is a real process, so that it can really be killed."""

import io
import multiprocessing
import pickle
import signal
import threading
import traceback
from contextlib import ExitStack, redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from bench.cli.safe import make_bench_safe
from bench.control.instrument_log import InstrumentLog
from bench.run.agenda import Agenda, Performer
from bench.run.campaign import Campaign
from bench.run.left_running import last_time_s
from bench.run.options import Options
from bench.run.plan import PlannedProcedure
from bench.run.progress import Display
from bench.run.resume import read_request
from bench.run.run_clock import start_of
from bench.run.session import Session
from bench.run.simulated_bench import ScriptedOperator
from bench.run.stop_signals import Stopper
from limits.errors import InputError
from reports import manifest
from reports.batch import unit_folders
from reports.record import read_run
from tests.support import harness
from tests.whole_run import mutations
from tests.whole_run.beacon_faults import Fault
from tests.whole_run.case import Stop
from tests.whole_run.truth import Ending, Truth
from tests.whole_run.witness import UnitWitness, Witness, around

HUNG_AFTER_S = 600
"""Of real time. The dearest case takes a twentieth of this."""
_HANDLING = ("power", "fresh-battery", "connect", "load", "hold", "code", "confirm")
"""The prompts that have a person touch the beacon, a cable or the beacon's antenna. Its switch is meant for that, and
the receive antenna and a turntable are moved under a live beacon by design."""


@dataclass(frozen=True)
class Job:
    """What one process is to do."""

    command: str
    """run, resume, resume unattended or safe."""
    options: Options
    procedures: tuple
    faults: tuple[Fault | None, ...]
    """That of each unit. With more than one, the run is a batch."""
    mutation: str | None
    stop: Stop | None = None
    gap_s: float = 0.0
    """Since the last process ended."""

    @property
    def is_batch(self):
        return len(self.faults) > 1

    @property
    def folder(self):
        return Path(self.options.run_dir)

    @property
    def truth_file(self):
        return self.folder.with_suffix(".truth")


def perform(job: Job, truths: list[Truth]) -> list[Truth]:
    """Do a job in a new process, and return each unit's truth with all that this has added."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "tests.whole_run.warm"])
    job.truth_file.unlink(missing_ok=True)
    process = context.Process(target=_main, args=(job, truths))
    process.start()
    process.join(HUNG_AFTER_S)
    process.kill()
    if not job.truth_file.exists():
        crash = f"{job.command} hung or died (status {process.exitcode})"
        return [replace(truth, crashes=[*truth.crashes, crash]) for truth in truths]
    return pickle.loads(job.truth_file.read_bytes())


def _main(job, truths):
    with mutations.applied(job.mutation):
        _Process(job, truths).main()


class _Process:
    def __init__(self, job, truths):
        self._job = job
        self._truths = truths
        if job.is_batch:
            self._witnesses = [UnitWitness(truths[index], fault, index) for index, fault in enumerate(job.faults)]
        else:
            self._witnesses = [Witness(truths[0], job.faults[0])]
        self._start_s = truths[0].time_s + job.gap_s
        self._session = None
        self._prompts = 0
        self._stopped_s = None

    def main(self):
        job = self._job
        # The bench counts a gap from its record's last entry, which a kill leaves somewhat behind.
        gap_s = 0.0 if job.command == "run" else self._start_s - self._last_entry_s()
        with ExitStack() as stack:
            for witness in self._witnesses:
                stack.enter_context(witness.watching(gap_s))
            stack.enter_context(around(InstrumentLog, "__call__", self._on_exchange))
            stack.enter_context(around(ScriptedOperator, "do", self._on_prompt))
            try:
                words = self._make_safe() if job.command == "safe" else self._run()
            except InputError as error:
                words = f"refused: {error}"
            except Exception:
                words = "crashed"
                self._truths[0].crashes.append(traceback.format_exc())
            self._hand_over(words)

    def _last_entry_s(self):
        folders = unit_folders(self._job.folder) or [self._job.folder]
        return max(last_time_s(read_run(folder)) for folder in folders)

    def _now_s(self):
        return self._witnesses[0].now_s()

    def _run(self):
        """As `bench.pytest_run.hooks` has it, but for the reports, which are made once at the end of the case."""
        request = read_request(self._job.options)
        if "nightly" in self._job.procedures:
            request = request.as_nightly()
        self._session = session = Session(request, Display(io.StringIO()), None)
        stopper = Stopper()
        stopper.install()
        perform_all = _perform_agenda if self._job.is_batch else _perform_in_order
        try:
            with session.opened(0, stopper):
                perform_all(session, self._job.procedures)
        except KeyboardInterrupt:
            pass
        finally:
            for unit in request.units if session.begun else ():
                manifest.seal(unit.folder)
            if session.ended_safe:
                self._claim_safe("the run ended as safe")
        return " ".join([session.reason or "finished", *(f"NOT SAFE: {each}" for each in session.warnings)])

    def _make_safe(self):
        with redirect_stdout(io.StringIO()) as printed:
            safe = make_bench_safe(None, self._job.folder)
        if safe and self._witnesses[0].has_world:
            self._claim_safe("epirb-bench safe ended with status 0")
        return printed.getvalue().strip()

    def _claim_safe(self, words):
        for witness in self._witnesses:
            witness.truth.safe_claims.append(witness.claim(words))

    def _on_exchange(self, original, log, role, direction, text):
        """Stop after a reply, when no command is on its way, so that the same seed leaves the same world."""
        stop = self._job.stop
        is_due = stop and stop.at_s and self._stopped_s is None and self._now_s() >= stop.at_s
        can_stop = direction == "<" and threading.current_thread() is threading.main_thread()
        if is_due and can_stop and self._session and self._session.begun:
            self._stop()
        original(log, role, direction, text)

    def _on_prompt(self, original, operator, action, value, instruction):
        self._prompts += 1
        stop = self._job.stop
        truth = next(witness.truth for witness in self._witnesses if witness.world is operator.world)
        # A beacon that is known to run on its own switch is only looked at when its wiring is confirmed.
        only_looked_at = action == "confirm" and "its switch on" in instruction
        if action in _HANDLING and not only_looked_at:
            for witness in self._witnesses:  # Whoever handles one unit is beside them all.
                witness.truth.handling_prompts.append(witness.claim(f"the operator was told: {instruction}"))
        if stop and stop.at_prompt == self._prompts:
            self._session.question = instruction
            self._session.station.checkpoint()  # As a prompt at the terminal does before it waits.
            truth.wiring_confirmed &= action not in _HANDLING
            if action == "switch" and stop.switch_moved:
                original(operator, action, value, instruction)
            try:
                self._stop()
            finally:
                self._session.question = ""
        original(operator, action, value, instruction)
        truth.wiring_confirmed |= action == "confirm"

    def _stop(self):
        self._stopped_s = self._now_s()
        if self._job.stop.signal == "SIGKILL":
            self._hand_over("killed")
        signal.raise_signal(getattr(signal, self._job.stop.signal))

    def _hand_over(self, words):
        for witness in self._witnesses:
            witness.finish()
            end_s = max(witness.truth.time_s, self._start_s)
            witness.truth.endings.append(Ending(self._job.command, self._start_s, end_s, words, self._stopped_s))
        self._job.truth_file.write_bytes(pickle.dumps(self._truths))


def _perform_in_order(session, procedures):
    """Perform the procedures on a single unit, beginning with any that an earlier process left running."""
    names = sorted(procedures, key=lambda name: name != session.request.in_hand)
    declared = {name: harness.declared(harness.shipped()[name]) for name in names}
    campaign = Campaign(session)
    campaign.start(lambda name: declared[name].resumable, route=declared[names[0]].route)
    for name in names:
        harness.perform(campaign, session, name)


def _perform_agenda(session, procedures):
    """Perform the procedures on each unit of a batch, in the order that its agenda gives them."""
    request, functions = session.request, harness.shipped()
    steps = {
        (name, unit): PlannedProcedure(name, harness.declared(functions[name]), unit)
        for name in procedures
        for unit in range(len(request.units))
    }
    agenda = Agenda(request, list(steps.values()), start_of(request))
    performer = Performer(agenda, session)
    performer.start()
    for task in agenda.tasks:
        for unit in task.units:
            performer.result(steps[task.name, unit], "", partial(functions[task.name], session.benches[unit]))
