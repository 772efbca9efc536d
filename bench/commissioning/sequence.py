"""The order of the checks, inside a session that guards and ends the bench as a run's does."""

import sys
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from itertools import count
from pathlib import Path

from bench import SOFTWARE
from bench.commissioning import analyzer, latency, oscilloscope, plant
from bench.commissioning.checklist import Checklist
from bench.control import instrument_log
from bench.control.bench import Bench
from bench.control.operator import TerminalOperator
from bench.errors import NotTestedError
from bench.run.campaign import Campaign
from bench.run.commissioning_record import FILE, Check, Commissioning, folder_of
from bench.run.options import Options, read_options
from bench.run.plan import Procedure, switched_by_hand
from bench.run.progress import Display
from bench.run.session import Session
from bench.run.stop_signals import Stopper
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Setup, load_setup
from bench.signals.findings import Estimate
from bench.steps.fixture import measure_coupling
from limits.errors import InputError
from reports.files import write_whole
from reports.model import Attempt
from reports.numbers import format_duration
from reports.wording import counted, printable

_NEEDED_BYTES = 50e6


def commission(options: Options, *, turntable: bool) -> bool:
    """Make every check, print a line for each, and say whether all hold and the bench ended safe."""
    setup = load_setup(options.bench, options.beacon)
    request = read_options(replace(options, run_dir=str(_new_folder(setup))), None)
    by_hand, display = switched_by_hand(setup, Procedure()), Display(sys.stdout)
    at_terminal = bool(sys.stdin and sys.stdin.isatty())
    if (by_hand or turntable) and not (at_terminal or setup.self_simulated):
        what = "switches the beacon, since no relay does" if by_hand else "moves the beacon to the turntable"
        raise InputError(f"commission needs a terminal, where the operator {what}")
    person = TerminalOperator(display.cleared) if by_hand or turntable else None
    session, stopper = Session(request, display, person), Stopper()
    hand_back = stopper.install()
    try:
        with session.opened(_NEEDED_BYTES, stopper) as bench:
            Campaign(session).start(lambda name: False, confirm_wiring=by_hand)
            bench.recorder.put_attempt(Attempt(number=1, procedure="commission", start_s=bench.now_s()))
            checklist = Checklist(bench, lambda check: display.say(_line(check)))
            _make_checks(checklist)
            bench.recorder.put_attempt(bench.recorder.attempt.model_copy(update={"state": "finished"}))
    except KeyboardInterrupt as error:
        display.say(f"The commissioning was not finished: {str(error) or 'stopped by Ctrl-C'}.")
        return False
    finally:
        hand_back()
    found = Commissioning(
        software=SOFTWARE,
        bench=Path(setup.bench_source).name,
        started=session.header.started,
        duration_s=bench.now_s(),
        instruments=session.header.instruments,
        signals=tuple(signal.name for signal in setup.signals()),
        checks=tuple(checklist.checks),
    )
    write_whole(request.folder / FILE, found.model_dump_json(indent=1).encode())
    display.say(f"The exchange, for a bug report: {request.folder / instrument_log.FILE}")
    display.say(_summary(found, simulated=session.header.simulated))
    return not found.named("PROBLEM") and bool(found.named("ok")) and session.ended_safe


def _make_checks(checklist: Checklist) -> None:
    bench = checklist.bench
    remote = {role for role, entry in bench.setup.bench.instruments.by_role().items() if entry.driver != BY_HAND}
    for role, name, check in (
        ("supply", "supply read-back", plant.supply_readback),
        ("chamber", "chamber", plant.chamber),
        ("positioner", "positioner", plant.positioner),
    ):
        if role in remote:
            checklist.make(name, partial(check, bench))
    if "analyzer" in remote:
        with checklist.guarded("alignment"):
            bench.analyzer.reset()
        if bench.setup.sealed:
            checklist.make("fixture", partial(measure_coupling, bench))
    if "oscilloscope" in remote:
        oscilloscope.check_oscilloscope(checklist)
    _check_on_air(checklist, with_scope="oscilloscope" in remote)
    if {"analyzer", "positioner"} <= remote and bench.setup.radiated:
        checklist.make("polarization", partial(_polarization, bench))
    with checklist.guarded("switching off"):
        bench.beacon.deactivate()


def _check_on_air(checklist: Checklist, *, with_scope: bool) -> None:
    """The oscilloscope's longest record takes minutes, so the analyzer is checked while it runs."""
    bench, starts = checklist.bench, list[Estimate]()

    @cache  # Once only, whether or not the record has begun.
    def check_analyzer() -> None:
        if "analyzer" in bench.connections.links:
            starts.extend(latency.check_bursts(checklist))
            analyzer.check_analyzer(checklist)

    if with_scope and (bands := oscilloscope.timing_detectors(checklist)):
        with checklist.guarded("burst times"):
            record = bands.record(bench.number("timing.record_s"), meanwhile=check_analyzer)
            checklist.make("burst times", partial(oscilloscope.burst_times, bench, record, starts))
    check_analyzer()


def _polarization(bench: Bench) -> str:
    if not bench.operator.present:
        raise NotTestedError("the beacon must be moved to the turntable; add --turntable to be asked for that.")
    return plant.polarization(bench)


def _new_folder(setup: Setup) -> Path:
    """Named so that the latest sorts last."""
    name = f"{datetime.now(UTC):%Y-%m-%d_%H%M%S}"
    return next(path for number in count(1) if not (path := folder_of(setup) / f"{name}_{number:02d}").exists())


def _line(check: Check) -> str:
    return printable(f"{check.outcome:<12} {check.name}: {check.text}")


def _summary(found: Commissioning, *, simulated: bool) -> str:
    what, took = "The simulated bench" if simulated else "The bench", format_duration(found.duration_s)
    if problems := found.named("PROBLEM"):
        return f"{what} is NOT commissioned. {counted(len(problems), 'problem')}: {', '.join(problems)}."
    if not found.named("ok"):
        return f"{what} is NOT commissioned: nothing on it could be checked."
    left = f" Not checked: {', '.join(found.named('not checked'))}." if found.named("not checked") else ""
    return f"{what} is commissioned: {counted(len(found.named('ok')), 'check')} passed, in {took}.{left}"
