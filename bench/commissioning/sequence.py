"""A whole commissioning, inside a session that guards and ends the bench as a run's does."""

import sys
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from itertools import count
from pathlib import Path

from bench import SOFTWARE
from bench.commissioning import switching
from bench.commissioning.checklist import Checklist, expect
from bench.commissioning.not_shown import list_not_shown
from bench.commissioning.stages import Stages
from bench.control import instrument_log
from bench.control.operator import TerminalOperator
from bench.errors import UnsafeError
from bench.run.campaign import Campaign
from bench.run.commissioning_record import FILE, Check, Commissioning, folder_of
from bench.run.notifications import Notices
from bench.run.options import Options, read_options
from bench.run.plan import Procedure, switched_by_hand
from bench.run.progress import Display
from bench.run.session import Session
from bench.run.stop_signals import Stopper
from bench.setup.loading import Setup, load_setup
from limits.errors import InputError
from reports.files import write_whole
from reports.model import Attempt
from reports.numbers import format_duration
from reports.wording import counted, printable

_NEEDED_BYTES = 50e6


def commission(options: Options, *, turntable: bool) -> bool:
    """Make every check, print a line for each, and say whether all hold and the bench ended safe."""
    setup = load_setup(options.bench, options.beacon)
    # Whoever starts a commissioning is there for it, whatever the hour.
    at_any_hour = replace(setup, bench=setup.bench.model_copy(update={"working_hours": None}))
    request = replace(read_options(replace(options, run_dir=str(_new_folder(setup))), None), setup=at_any_hour)
    by_hand, display = switched_by_hand(setup, Procedure()), Display(sys.stdout)
    at_terminal = bool(sys.stdin and sys.stdin.isatty())
    if (by_hand or turntable) and not (at_terminal or setup.self_simulated):
        what = "switches the beacon, since no relay does" if by_hand else "does what --attended asks for"
        raise InputError(f"commission needs a terminal, where the operator {what}")
    person = TerminalOperator(display.cleared) if by_hand or turntable else None
    session, stopper = Session(request, display, person), Stopper()
    checks: list[Check] = []

    def keep(check: Check) -> None:
        checks.append(check)
        display.say(_line(check))

    hand_back, finished = stopper.install(), True
    try:
        with session.opened(_NEEDED_BYTES, stopper) as bench:
            checklist = Checklist(bench, keep)
            try:
                Campaign(session).start(lambda name: False, confirm_wiring=by_hand)
                _make_checks(checklist, session)
            except UnsafeError as error:
                checklist.add(switching.name(bench), "PROBLEM", switching.why_unsafe(bench, error))
                raise
    except KeyboardInterrupt as error:
        display.say(f"The commissioning was not finished: {str(error) or 'stopped by Ctrl-C'}.")
        finished = False
    finally:
        hand_back()
    if not (finished or any(check.outcome == "PROBLEM" for check in checks)):
        return False  # Nothing was found, so an earlier commissioning still stands.
    found = Commissioning(
        software=SOFTWARE,
        bench=Path(setup.bench_source).name,
        started=session.header.started,
        duration_s=session.bench.now_s(),
        instruments=session.header.instruments,
        signals=tuple(signal.name for signal in setup.signals()),
        checks=tuple(checks),
    )
    write_whole(request.folder / FILE, found.model_dump_json(indent=1).encode())
    display.say(f"The exchange, for a bug report: {request.folder / instrument_log.FILE}")
    display.say(_summary(found, simulated=session.header.simulated))
    return not found.named("PROBLEM") and bool(found.named("ok")) and session.ended_safe


def _make_checks(checklist: Checklist, session: Session) -> None:
    bench = checklist.bench
    bench.station.work_with([bench.unit])
    bench.recorder.put_attempt(Attempt(number=1, procedure="commission", start_s=bench.now_s()))
    Stages(checklist).make_all()
    if bench.setup.bench.notify:
        checklist.make("notices", partial(_trial_notice, session.notices))
    list_not_shown(checklist)
    bench.recorder.put_attempt(bench.recorder.attempt.model_copy(update={"state": "finished"}))


def _trial_notice(notices: Notices) -> str:
    notices.send("EPIRB bench: trial notice", "This is a trial, sent by epirb-bench commission. Nothing is wrong.")
    fix = "check the URLs under notify, and this computer's access to their servers"
    expect(not notices.undelivered(), "a trial notice was not delivered", fix)
    return "a trial notice was accepted for delivery; see that it arrives"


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
    headings = {"not checked": "Not checked", "not shown": "Not shown without an outside standard"}
    left = "".join(
        f" {heading}: {', '.join(found.named(outcome))}."
        for outcome, heading in headings.items()
        if found.named(outcome)
    )
    return f"{what} is commissioned: {counted(len(found.named('ok')), 'check')} passed, in {took}.{left}"
