"""A campaign under pytest: its items are the procedures, and its outcomes follow the record."""

import html
import inspect
import os
import shutil
import sys
import tempfile
import traceback
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import pytest
import pytest_html

from bench.campaign import Campaign, Result
from bench.display import Display
from bench.errors import BenchError, NotTestedError
from bench.logbook import sentence
from bench.operator import TerminalOperator
from bench.planning import Step, needed_bytes, plan_lines
from bench.plugin import UNUSABLE_INPUT
from bench.procedure import Plan, Procedure, duration_text
from bench.request import Options, read_request
from bench.session import Session, explain
from bench.stopping import RunStopped, Stopper
from limits.errors import InputError
from reports import manifest
from reports.conformance import Assessment
from reports.documents import publish
from reports.wording import describe, readings_table, summary_lines

_LOGS = {"htmlpath": "pytest.html", "xmlpath": "junit.xml"}
_RESULT = pytest.StashKey[Result]()
_MOST_LINES = 12


class Runner:
    def __init__(self, config: pytest.Config) -> None:
        option = config.option
        if getattr(option, "numprocesses", None):
            raise InputError("-n: procedures share one bench and cannot run side by side")
        selection = {name: getattr(option, name) for name in ("markexpr", "keyword") if getattr(option, name)}
        names = ("bench", "beacon", "limits", "answers", "run_dir", "resume", "sim_set", "sim_seed", "until")
        given = {name: getattr(option, name) for name in names}
        self.request = read_request(Options(**given, unattended=option.unattended, selection=selection))
        vars(option).update(self.request.selection)
        self._nightly = "nightly" in option.markexpr.replace("not nightly", "")
        if self._nightly:
            self.request = replace(self.request, unattended=True)
        self._config = config
        self._stopper = Stopper()
        self._assessment: Assessment | None = None
        self._refusal = ""
        self._stream = self._own_stdout()
        self._display = Display(self._stream)
        # pytest's own logs join the run only once it has begun, so that a refusal leaves a folder as it was.
        self._scratch = tempfile.TemporaryDirectory()
        for name, file in _LOGS.items():
            if not getattr(option, name) and not (option.plan or option.collectonly):
                setattr(option, name, str(Path(self._scratch.name, file)))
        option.self_contained_html = True

    @staticmethod
    def _own_stdout() -> Any:
        """The terminal itself, which pytest's capture takes away from `sys.stdout` during a test."""
        try:
            return open(os.dup(sys.stdout.fileno()), "w", encoding=sys.stdout.encoding, errors="replace")
        except (OSError, ValueError):
            return sys.stdout

    @contextmanager
    def _terminal(self) -> Iterator[None]:
        capture = self._config.pluginmanager.get_plugin("capturemanager")
        self._display.clear()
        if capture:
            capture.suspend(in_=True)
        try:
            yield
        finally:
            if capture:
                capture.resume()

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        traits = self.request.setup.beacon.traits()
        items[:] = [
            item
            for item in items
            if (not _declared(item).applies or traits & set(_declared(item).applies))
            and (self._nightly or not item.get_closest_marker("nightly"))
        ]

    def pytest_report_collectionfinish(self) -> list[str]:
        setup = self.request.setup
        bench = "the simulated bench" if setup.self_simulated else setup.bench_source
        return [f"Testing {setup.beacon.maker} {setup.beacon.model}, serial {setup.beacon.serial}, on {bench}"]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, object, object]:
        option = self._config.option
        self._steps = {item: Step(_name(item), _declared(item)) for item in session.items if _is_procedure(item)}
        if session.testsfailed or (option.collectonly and not option.plan):
            return (yield)
        if not self._steps:
            self._refuse("no procedure is selected that applies to this beacon; check -m and -k")
        if option.plan or not self.request.setup.self_simulated:
            self._display.say("\n".join(plan_lines(self.request.setup, list(self._steps.values()))))
        if option.plan:
            option.collectonly = True  # Makes pytest's own loop run nothing.
            try:
                return (yield)
            finally:
                option.collectonly = False
        try:
            with self._campaign(session):
                return (yield)
        except InputError as error:
            self._refuse(str(error))

    @contextmanager
    def _campaign(self, session: pytest.Session) -> Iterator[None]:
        if reporter := self._config.pluginmanager.get_plugin("terminalreporter"):
            reporter.showfspath = False
        with self._terminal_at_rest():
            person = TerminalOperator(self._terminal) if sys.stdin and sys.stdin.isatty() else None
        self.session = Session(self.request, self._display, person)
        self._config.add_cleanup(self._stopper.install())
        steps = list(self._steps.values())
        try:
            with self.session.opened(needed_bytes(self.request.setup, steps), self._stopper):
                self._running = Campaign(self.session)
                self._running.start(lambda name: any(step.name == name and step.procedure.resumable for step in steps))
                yield
        finally:
            if self.session.begun:
                self._publish()

    @contextmanager
    def _terminal_at_rest(self) -> Iterator[None]:
        """Between tests only standard input is still captured."""
        with self._terminal():
            yield
        if capture := self._config.pluginmanager.get_plugin("capturemanager"):
            capture.suspend()

    def _publish(self) -> None:
        try:
            self._assessment = publish(self.request.folder)
        except (OSError, InputError) as error:
            self._display.say(
                f"The reports could not be written ({error}); run: epirb-bench report {self.request.folder}"
            )

    def _refuse(self, message: str) -> NoReturn:
        self._refusal = message
        pytest.exit("nothing was switched on", returncode=UNUSABLE_INPUT)

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> bool | None:
        if (step := self._steps.get(pyfuncitem)) is None:
            return None
        arguments = {name: pyfuncitem.funcargs[name] for name in inspect.signature(pyfuncitem.obj).parameters}
        method = " ".join((pyfuncitem.obj.__doc__ or "").split())
        steps, plan = list(self._steps.values()), Plan(self.request.setup)
        ahead = [each for each in steps[steps.index(step) :] if not self._running.finished(each.name)]
        self.session.run_end_s = self.session.bench.clock.now_s() + sum(each.procedure.takes(plan) for each in ahead)
        try:
            result = self._running.perform(step.name, step.procedure, method, lambda: _call(pyfuncitem.obj, arguments))
        except Exception as error:  # Nothing is known about the bench's state any more, so the run ends.
            self._display.say(traceback.format_exc() if explain(error) != "the disk is full" else "The disk is full.")
            raise RunStopped(explain(error)) from error
        pyfuncitem.stash[_RESULT] = result
        self._conclude(step.name, result)
        return True

    def _conclude(self, name: str, result: Result) -> None:
        attempt, verdict, limits = result.attempt, result.verdict, self.request.setup.limits
        causes = [describe(reading, limits) for reading in result.readings if reading.verdict == verdict != "pass"]
        causes = [sentence(attempt.note)] * bool(attempt.note) + list(dict.fromkeys(causes))
        took = "done earlier" if result.earlier else duration_text((attempt.end_s or 0.0) - attempt.start_s)
        self._display.say(f"{name} ({took})" + (f": {causes[0]}" if causes else ""), verdict)
        more = [f"And {len(causes) - _MOST_LINES} more."] * (len(causes) > _MOST_LINES)
        if verdict == "not-tested":
            pytest.skip(f"Not tested. {causes[0]}")
        if verdict != "pass":
            heading = {"fail": "The beacon failed.", "error": "Bench error.", "inconclusive": "Inconclusive."}[verdict]
            pytest.fail("\n".join([heading, *causes[:_MOST_LINES], *more]), pytrace=False)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if report.when == "call" and _RESULT in item.stash:
            table = readings_table(item.stash[_RESULT].readings, self.request.setup.limits)
            vars(report)["extras"] = [pytest_html.extras.html(table)]
        return report

    @pytest.hookimpl(wrapper=True)
    def pytest_report_teststatus(self, report: pytest.TestReport) -> Generator[None, Any, Any]:
        """The display has a line for each procedure, so pytest's dots are left out."""
        status = yield
        return status if report.failed or self._config.option.verbose > 0 else (status[0], "", "")

    def pytest_html_results_summary(self, prefix: list[str]) -> None:
        """pytest-html shows an interrupted run as all green, so the run's own verdict goes first."""
        if self._assessment:
            lines = [self._verdict_line(self._assessment), *summary_lines(self._assessment)]
            prefix.append(
                "<p><b>{}</b><br>{}</p>".format(html.escape(lines[0]), "<br>".join(map(html.escape, lines[1:])))
            )

    def pytest_html_report_title(self, report: Any) -> None:
        report.title = "EPIRB Bench test log; the conformance report is report.html"

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        interrupted = session.exitstatus == pytest.ExitCode.INTERRUPTED and not self._refusal
        failed = self._assessment is not None and self._assessment.verdict == "does-not-conform"
        if not self._refusal and (interrupted or failed):
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_unconfigure(self) -> None:
        folder, assessment = self.request.folder, self._assessment
        if assessment:
            with suppress(OSError):
                for name, file in _LOGS.items():
                    written = Path(getattr(self._config.option, name))
                    if written.is_file() and written.resolve() != (folder / file).resolve():
                        shutil.copyfile(written, folder / file)
                manifest.seal(folder)
            lines = [*summary_lines(assessment), self._verdict_line(assessment), f"Report: {folder / 'report.html'}"]
            self.session.notices.send(f"EPIRB bench: {lines[-2]}", "\n".join(lines))
            if undelivered := self.session.notices.undelivered():
                lines.insert(0, f"{undelivered} of the notices could not be delivered.")
            self._display.say("\n" + "\n".join(lines))
        if self._refusal:
            print(f"epirb-bench: {self._refusal}", file=sys.stderr)
        self._scratch.cleanup()
        if self._stream is not sys.stdout:
            with suppress(OSError):
                self._stream.close()

    @staticmethod
    def _verdict_line(assessment: Assessment) -> str:
        run = assessment.runs[-1]
        remarks = ["simulated"] * run.header.simulated + ["interrupted"] * (run.progress.state != "finished")
        return f"Verdict: {assessment.verdict}" + (f" ({', '.join(remarks)})" if remarks else "")


def _is_procedure(item: pytest.Item) -> bool:
    return "bench" in getattr(item, "fixturenames", ())


def _declared(item: pytest.Item) -> Procedure:
    marker = item.get_closest_marker("procedure")
    declared: Procedure = marker.args[0] if marker else Procedure()
    return declared


def _name(item: pytest.Item) -> str:
    return item.name.removeprefix("test_")


def _call(function: Callable[..., object], arguments: dict[str, object]) -> None:
    """pytest's own ways of ending a test leave no reading, so none of them can be taken for a result."""
    try:
        function(**arguments)
    except pytest.skip.Exception as error:
        raise NotTestedError(str(error)) from error
    except (AssertionError, pytest.fail.Exception) as error:
        raise BenchError(f"an assertion in the procedure failed: {error}") from error
