import os
import sys
from pathlib import Path

import pytest

from bench.cli import main
from bench.errors import RunStopped

try:
    from hypothesis import settings
except ImportError:
    pytest.exit(
        'the tests of the bench itself need pip install -e ".[dev]"; to test a beacon, run pytest procedures/',
        returncode=2,
    )

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a test that skips as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips", default=False):
        report.outcome, report.longrepr = "failed", f"No test may skip here. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A run that stops itself raises a KeyboardInterrupt, which must fail one test and not end them all."""
    try:
        return (yield)
    except RunStopped as error:
        raise AssertionError(f"the run stopped: {getattr(error, 'warning', error)}") from error


@pytest.fixture(scope="session")
def reference_data():
    """The folder of published recordings, exports and vectors, which belong to others and are not in this project."""
    folder = os.environ.get("EPIRB_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("EPIRB_REFERENCE_DATA does not name the folder of reference recordings, exports and vectors")
    return Path(folder)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs `epirb-bench` in this process, and gives its exit status and all that it printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["epirb-bench", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        printed = capsys.readouterr()
        return stopped.value.code, printed.out + printed.err

    return run


@pytest.fixture
def saved(tmp_path):
    """Saves text (as UTF-8, with its own line ends) or bytes under a name, and gives the path."""

    def save(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return path

    return save
