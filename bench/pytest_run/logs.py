"""pytest's own logs of a run, pytest.html and junit.xml, made to tell the same story as the record."""

import html
import shutil
from collections.abc import Generator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pytest
import pytest_html

from bench.pytest_run import junit
from bench.run.disk_space import check_writable
from limits.model import LimitSet
from reports.model import Reading
from reports.wording import readings_table

READINGS = pytest.StashKey[tuple[list[Reading], LimitSet]]()
"""An item's readings, and the limits of its unit."""
_FILES = {"htmlpath": "pytest.html", "xmlpath": "junit.xml"}
_WRITERS = ("pytest_html.", "_pytest.junitxml")


class PytestLogs:
    """The plugin that sends pytest's logs into the run folder, and puts the readings and the verdict into them."""

    def __init__(self, config: pytest.Config, folder: Path) -> None:
        self._config = config
        self._folder = folder
        self._absent = [each for each in (folder, *folder.parents) if not each.exists()]
        self._withdrawn: list[object] = []
        self.summary: list[str] = []
        """The run's verdict, then its summary."""
        if config.option.plan:  # A plan writes nothing, so it can be made on a read-only disk.
            return
        check_writable(folder)
        for name, file in _FILES.items():
            if elsewhere := getattr(config.option, name):
                check_writable(Path(elsewhere).expanduser().parent, with_files=False)
            else:
                setattr(config.option, name, str(folder / file))
        config.option.self_contained_html = True

    def withdraw(self) -> None:
        """For a run that never began: write nothing, and leave the folder as it was."""
        manager = self._config.pluginmanager
        self._withdrawn = [each for each in manager.get_plugins() if type(each).__module__.startswith(_WRITERS)]
        for plugin in self._withdrawn:
            manager.unregister(plugin)
        for folder in self._absent:
            with suppress(OSError):
                folder.rmdir()

    @pytest.hookimpl(tryfirst=True)
    def pytest_unconfigure(self) -> None:
        """Their owners expect to unregister the writers themselves."""
        for plugin in self._withdrawn:
            self._config.pluginmanager.register(plugin)

    def gather(self, problems: Sequence[junit.Problem], unit_folders: Sequence[Path]) -> None:
        """Add the run's own problems to junit.xml, and give each folder of the run a copy of the logs that it lacks."""
        junit.complete(Path(self._config.option.xmlpath), problems)
        for name, file in _FILES.items():
            written = Path(getattr(self._config.option, name))
            for folder in {self._folder, *unit_folders} if written.is_file() else ():
                if written.resolve() != (folder / file).resolve():
                    shutil.copyfile(written, folder / file)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if report.when == "call" and READINGS in item.stash:
            readings, limits = item.stash[READINGS]
            if readings:
                vars(report)["extras"] = [pytest_html.extras.html(readings_table(readings, limits))]
        return report

    def pytest_html_results_summary(self, prefix: list[str]) -> None:
        """pytest-html shows an interrupted run as all green, so the run's own verdict goes first."""
        if self.summary:
            verdict, *lines = map(html.escape, self.summary)
            prefix.append(f"<p><b>{verdict}</b><br>{'<br>'.join(lines)}</p>")

    def pytest_html_report_title(self, report: Any) -> None:
        report.title = "EPIRB Bench test log; the conformance report is report.html"

    def pytest_html_results_table_row(self, report: pytest.TestReport, cells: list[str]) -> None:
        """pytest-html puts a test's id into the page as it is, and a clause's id comes from a limits file."""
        cells[:] = [cell.replace(report.nodeid, html.escape(report.nodeid)) for cell in cells]
