"""The pytest plugin: the options, the markers and the `bench` fixture. It stays out of a run without procedures."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from bench.errors import UNUSABLE_INPUT
from bench.run.cpu import keep_numerics_to_one_thread
from bench.run.terminal import outlast_terminal
from bench.signals.table import SIGNALS
from limits.errors import InputError

if TYPE_CHECKING:
    from bench.control.bench import Bench

PROCEDURES = Path(__file__).resolve().parent.parent / "procedures"
RUNNER = "epirb-runner"
_RUN_OPTIONS = ("launched", "bench", "beacon", "units", "limits", "run_dir", "sim_set", "plan")
"""With one of these, pytest drives the bench also for a laboratory's own folder."""
MARKERS = {signal.trait: signal.title for signal in SIGNALS.values()} | {
    "gnss": "position fixes",
    "pattern": "radiated patterns, on the turntable",
    "temperature": "tests in the climate chamber",
    "battery": "the 48 h on the battery, and its projection",
    "inspection": "clauses that the operator shows",
    "nightly": "temperature cycling; runs only when asked for by name",
    "screening": "a go or no-go from the self-test alone; runs only when asked for by name",
}


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("epirb-bench", "EPIRB test bench").addoption
    add("--bench", metavar="FILE", help="instruments and paths, or simulated[:sealed|:batch] (default: bench.yaml)")
    add("--beacon", metavar="FILE", help="the beacon's declaration, or example:epirb|homing|vhf-dsc|second-generation")
    add("--unit", dest="units", metavar="FILE", action="append", default=[], help="one beacon of a batch (repeatable)")
    add("--limits", metavar="NAME|FILE", action="append", default=[], help="a further limit set or overrides file")
    add("--answers", metavar="FILE", help="prepared answers to the inspections")
    add("--run-dir", metavar="DIR", help="where the run is written (default: a new folder under runs/)")
    add("--resume", action="store_true", help="resume the run in --run-dir")
    add("--until", metavar="[DATE] HH:MM", help="have the bench safe at ambient by then")
    add("--unattended", action="store_const", const=True, help="ask nobody; what needs an operator is not tested")
    add("--attended", dest="unattended", action="store_const", const=False, help="with --resume: undo --unattended")
    add("--procedures", metavar="PATH", action="append", default=[], help="a laboratory's own procedures")
    add("--plan", action="store_true", help="list the steps and their durations, and touch nothing")
    add("--start", metavar="[DATE] HH:MM", help="when a plan, or a run on the simulated bench, begins")
    add("--hours", metavar="HH:MM-HH:MM", help="the operator's working hours, in place of the bench file's")
    add("--sim-set", metavar="KEY=VALUE", action="append", default=[], help="change the virtual beacon's truth")
    add("--sim-seed", metavar="N", type=int, help="the simulated bench's seed (default: 0)")
    add("--launched", action="store_true", help=argparse.SUPPRESS)


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    for name, meaning in (MARKERS | {"procedure": "set by bench.api.procedure"}).items():
        config.addinivalue_line("markers", f"{name}: {meaning}")
    # `epirb-bench run` names the shipped procedures first, for when the user names none.
    named = config.args[1:] if config.option.launched else config.args
    paths = [_in_full(config.invocation_params.dir, str(each)) for each in named]
    shipped = any(Path(each.partition("::")[0]).is_relative_to(PROCEDURES) for each in paths)
    asked = any(getattr(config.option, name) for name in _RUN_OPTIONS)
    if config.option.help or not (shipped or asked):
        return
    keep_numerics_to_one_thread()
    outlast_terminal()
    from bench.pytest_run.hooks import Runner

    try:
        config.pluginmanager.register(Runner(config, MARKERS, PROCEDURES, paths), RUNNER)
    except InputError as error:
        pytest.exit(str(error), returncode=UNUSABLE_INPUT)


def _in_full(folder: Path, argument: str) -> str:
    """A folder, a file or `file::test`, whatever the current folder."""
    path, colons, test = argument.partition("::")
    return f"{(folder / path).resolve()}{colons}{test}"


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """A procedure that takes `clause_id` is run for each clause that is inspected."""
    if "clause_id" in metafunc.fixturenames and "bench" in metafunc.fixturenames:
        from bench.pytest_run.selection import inspected_clauses

        runner = metafunc.config.pluginmanager.get_plugin(RUNNER)
        metafunc.parametrize("clause_id", inspected_clauses(runner.setups if runner else ()))


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> "Bench":
    """The live bench; in a batch, that of the unit whose turn it is."""
    runner = request.config.pluginmanager.get_plugin(RUNNER)
    if runner is None:
        pytest.skip("a procedure runs only with --bench, --beacon or --limits, or under epirb-bench run")
    live: Bench = runner.session.benches[getattr(request, "param", 0)]
    return live
