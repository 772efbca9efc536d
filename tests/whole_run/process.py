"""One process of the bench: a run, a resume or `safe`. It is a real process, so that it can really be killed."""

import io
import multiprocessing
import pickle
import signal
import threading
import traceback
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path

from bench.cli.safe import make_bench_safe
from bench.control.instrument_log import InstrumentLog
from bench.run.campaign import Campaign
from bench.run.left_running import last_time_s
from bench.run.options import Options
from bench.run.progress import Display
from bench.run.resume import read_request
from bench.run.session import Session
from bench.run.simulated_bench import ScriptedOperator
from bench.run.stop_signals import Stopper
from limits.errors import InputError
from reports import manifest
from reports.record import read_run
from tests.support import harness
from tests.whole_run import mutations
from tests.whole_run.beacon_faults import Fault
from tests.whole_run.case import Stop
from tests.whole_run.truth import Ending, Truth
from tests.whole_run.witness import Witness, around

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
    fault: Fault | None
    mutation: str | None
    stop: Stop | None = None
    gap_s: float = 0.0
    """Since the last process ended."""

    @property
    def folder(self):
        return Path(self.options.run_dir)

    @property
    def truth_file(self):
        return self.folder.with_suffix(".truth")


def perform(job: Job, truth: Truth) -> Truth:
    """Do a job in a new process, and return the truth with all that this has added."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "tests.whole_run.warm"])
    job.truth_file.unlink(missing_ok=True)
    process = context.Process(target=_main, args=(job, truth))
    process.start()
    process.join(HUNG_AFTER_S)
    process.kill()
    if not job.truth_file.exists():
        return replace(truth, crashes=[*truth.crashes, f"{job.command} hung or died (status {process.exitcode})"])
    return pickle.loads(job.truth_file.read_bytes())


def _main(job, truth):
    with mutations.applied(job.mutation):
        _Process(job, truth).main()


class _Process:
    def __init__(self, job, truth):
        self._job = job
        self._truth = truth
        self._witness = Witness(truth, job.fault)
        self._start_s = truth.time_s + job.gap_s
        self._session = None
        self._prompts = 0
        self._stopped_s = None

    def main(self):
        job = self._job
        # The bench counts a gap from its record's last entry, which a kill leaves somewhat behind.
        gap_s = 0.0 if job.command == "run" else self._start_s - last_time_s(read_run(job.folder))
        with (
            self._witness.watching(gap_s),
            around(InstrumentLog, "__call__", self._on_exchange),
            around(ScriptedOperator, "do", self._on_prompt),
        ):
            try:
                words = self._make_safe() if job.command == "safe" else self._run()
            except InputError as error:
                words = f"refused: {error}"
            except Exception:
                words = "crashed"
                self._truth.crashes.append(traceback.format_exc())
            self._hand_over(words)

    def _run(self):
        """As `bench.pytest_run.hooks` has it, but for the reports, which are made once at the end of the case."""
        request = read_request(self._job.options)
        self._session = session = Session(request, Display(io.StringIO()), None)
        stopper = Stopper()
        stopper.install()
        names = sorted(self._job.procedures, key=lambda name: name != request.in_hand)
        declared = {name: harness.declared(harness.shipped()[name]) for name in names}
        try:
            with session.opened(0, stopper):
                campaign = Campaign(session)
                campaign.start(lambda name: declared[name].resumable, route=declared[names[0]].route)
                for name in names:
                    harness.perform(campaign, session, name)
        except KeyboardInterrupt:
            pass
        finally:
            if session.begun:
                manifest.seal(request.folder)
            if session.ended_safe:
                self._truth.safe_claims.append(self._witness.claim("the run ended as safe"))
        return " ".join([session.reason or "finished", *(f"NOT SAFE: {each}" for each in session.warnings)])

    def _make_safe(self):
        with redirect_stdout(io.StringIO()) as printed:
            safe = make_bench_safe(None, self._job.folder)
        if safe and self._witness.has_world:
            self._truth.safe_claims.append(self._witness.claim("epirb-bench safe ended with status 0"))
        return printed.getvalue().strip()

    def _on_exchange(self, original, log, role, direction, text):
        """Stop after a reply, when no command is on its way, so that the same seed leaves the same world."""
        stop = self._job.stop
        is_due = stop and stop.at_s and self._stopped_s is None and self._witness.now_s() >= stop.at_s
        can_stop = direction == "<" and threading.current_thread() is threading.main_thread()
        if is_due and can_stop and self._session and self._session.begun:
            self._stop()
        original(log, role, direction, text)

    def _on_prompt(self, original, operator, action, value, instruction):
        self._prompts += 1
        stop, truth = self._job.stop, self._truth
        # A beacon that is known to run on its own switch is only looked at when its wiring is confirmed.
        only_looked_at = action == "confirm" and "its switch on" in instruction
        if action in _HANDLING and not only_looked_at:
            truth.handling_prompts.append(self._witness.claim(f"the operator was told: {instruction}"))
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
        self._stopped_s = self._witness.now_s()
        if self._job.stop.signal == "SIGKILL":
            self._hand_over("killed")
        signal.raise_signal(getattr(signal, self._job.stop.signal))

    def _hand_over(self, words):
        self._witness.finish()
        truth = self._truth
        end_s = max(truth.time_s, self._start_s)
        truth.endings.append(Ending(self._job.command, self._start_s, end_s, words, self._stopped_s))
        self._job.truth_file.write_bytes(pickle.dumps(truth))
