"""Whatever `recover` and `safe` cannot read, a beacon that was left on is switched off or somebody is told."""

import json
import os
import shutil
import sqlite3
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest
import yaml

from bench import clock
from bench.cli import recover
from bench.cli.simulate import write_bench_file
from bench.clock import RealClock
from bench.run import awake, locks, resumability
from bench.run.bench_note import BENCH_NOTE
from bench.run.options import Options
from bench.run.resume import read_request
from bench.run.session import Session
from bench.run.simulated_bench import Simulation
from bench.setup.loading import load_bench, load_setup
from reports import manifest
from reports.record import DATABASE, read_run
from tests.support import harness

MODELS = {"simulator": {"chamber": "weiss-simserv", "positioner": "none", "oscilloscope": "none"}}
MADE_SAFE, NOT_SAFE = "EPIRB bench: the bench was made safe", "EPIRB bench: NOT SAFE. The bench needs attention"
SHORT_TEST = """
from bench.api import procedure

@procedure(roles=[])
def test_short(bench):
    bench.record_value("dsc.present", True)
"""


class Served(NamedTuple):
    """Emulators that outlast a run, and their bench file."""

    world: object
    file: Path

    def start(self, folder):
        return harness.started(read_request(Options(str(self.file), "example:vhf-dsc", run_dir=folder)))

    def left_on(self, folder):
        """Leave what a kill leaves: the beacon on, and a record that has no end."""
        with mock.patch.object(Session, "_end"), self.start(folder) as (_, session):
            for channel, voltage_v in ((2, 9), (3, 5)):
                self.world.output(channel).change(set_v=voltage_v, on=True)
            session.station.checkpoint()
        assert self.world.transmitting()
        return Path(folder)

    def append(self, text):
        self.file.write_text(self.file.read_text("utf-8") + text, encoding="utf-8")


@pytest.fixture
def serve(tmp_path, monkeypatch, notices):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(recover, "LEAST_PATIENCE_S", 0.0)
    monkeypatch.setattr(awake, "_hold_sleep_off", mock.Mock())
    setup = load_setup(harness.write_yaml(tmp_path, MODELS | {"notify": [notices[0]]}), "example:vhf-dsc")
    with ExitStack() as stack:

        def served(name="bench.yaml"):
            simulation = stack.enter_context(closing(Simulation(setup, RealClock(), 0, {})))
            write_bench_file(tmp_path / name, setup, simulation)
            return Served(simulation.world, tmp_path / name)

        yield served


@pytest.fixture
def titles(notices):
    return lambda: [each["title"] for each in notices[1]]


@pytest.fixture
def resumed(monkeypatch):
    """The folders that are resumed, each by a run that ends at once."""
    folders = []

    def run_pytest(arguments):
        folders.append(Path(arguments[-1]).as_posix())
        with harness.started(read_request(Options(run_dir=arguments[-1], resume=True))):
            return 0

    monkeypatch.setattr(recover, "run_pytest", run_pytest)
    return folders


def change_state(folder, name, change):
    with closing(sqlite3.connect(folder / DATABASE)) as database, database:
        (text,) = database.execute("SELECT json FROM state WHERE name = ?", (name,)).fetchone()
        change(state := json.loads(text))
        database.execute("UPDATE state SET json = ? WHERE name = ?", (json.dumps(state), name))


def as_release_1_1(folder):
    (folder / BENCH_NOTE).unlink()
    change_state(folder, "header", lambda header: header["setup"].pop("wiring"))
    change_state(folder, "resume", lambda resume: resume["moment"].pop("trusted"))


def point_elsewhere(bench, serve):
    bench.file.write_bytes(serve("other.yaml").file.read_bytes())


SPOILERS = {
    "unknown key": lambda bench, serve: bench.append("plase: Room 2\n"),
    "not YAML": lambda bench, serve: bench.append("place: 'Room 2\n"),
    "emptied": lambda bench, serve: bench.file.write_bytes(b""),
    "moved": lambda bench, serve: bench.file.rename("moved.yaml"),
    "other addresses": point_elsewhere,
}


@pytest.mark.parametrize(("command", "status"), [(("recover", "runs"), 1), (("safe", "runs/a"), 0)])
@pytest.mark.parametrize("spoiler", SPOILERS)
def test_a_run_is_made_safe_whatever_became_of_its_bench_file(serve, cli, titles, spoiler, command, status):
    bench = serve()
    folder = bench.left_on("runs/a")
    SPOILERS[spoiler](bench, serve)
    assert cli(*command)[0] == status
    assert (bench.world.transmitting(), titles()) == (False, [MADE_SAFE])
    assert (read_run(folder).progress.safe, manifest.verify(folder)) == (True, [])
    assert cli("recover", "runs") == (0, "No run in runs has left its bench running.\n")


def test_a_run_folder_holds_no_notify_url(serve, notices):
    folder = serve().left_on("runs/a")
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert folder / BENCH_NOTE in files
    assert not any(notices[0].encode() in path.read_bytes() for path in files)


@pytest.mark.parametrize(
    "lost",
    [{DATABASE: b""}, {DATABASE: b"rubbish" * 999}, {DATABASE: None}, {BENCH_NOTE: b"{"}, {BENCH_NOTE: None}],
    ids=["empty record", "damaged record", "no record", "damaged note", "no note"],
)
def test_either_the_record_or_the_note_is_enough(serve, cli, titles, lost):
    bench = serve()
    folder = bench.left_on("runs/customer/a")
    bench.file.unlink()
    for name, content in lost.items():
        (folder / name).unlink() if content is None else (folder / name).write_bytes(content)
    assert cli("recover", "runs")[0] == 1
    assert (bench.world.transmitting(), titles()) == (False, [MADE_SAFE])


def test_with_nothing_to_go_by_somebody_is_told(serve, cli, titles):
    bench = serve()
    folder = bench.left_on("runs/a")
    for path in (bench.file, folder / BENCH_NOTE, folder / DATABASE):
        path.unlink()
    assert [cli("recover", "runs")[0], cli("safe", folder)[0]] == [2, 2]
    shutil.rmtree("runs")
    assert cli("recover", "runs")[0] == 2
    assert titles() == [NOT_SAFE] * 3


def test_another_instrument_at_the_old_address_is_not_taken_for_the_runs_own(serve, cli, titles):
    bench = serve()
    folder = bench.left_on("runs/a")
    note = json.loads((folder / BENCH_NOTE).read_bytes())
    next(each for each in note["used"] if each["role"] == "supply")["serial"] = "MY0001"
    (folder / BENCH_NOTE).write_text(json.dumps(note), encoding="utf-8")
    assert cli("safe", folder)[0] == 1
    assert cli("recover", "runs")[0] == 1
    assert titles() == [NOT_SAFE] * 2
    assert cli("safe", folder, "--bench", bench.file)[0] == 0
    assert (cli("recover", "runs")[0], bench.world.transmitting(), manifest.verify(folder)) == (0, False, [])


@pytest.mark.parametrize(("spoiler", "on"), [("not YAML", False), ("other addresses", True), ("moved", True)])
def test_a_run_of_release_1_1_is_never_called_safe_on_a_changed_bench_file(serve, cli, titles, spoiler, on):
    bench = serve()
    as_release_1_1(bench.left_on("runs/a"))
    shutil.copy(bench.file, "right.yaml")
    SPOILERS[spoiler](bench, serve)
    assert all(cli("recover", "runs")[0] for _ in range(2))
    assert (bench.world.transmitting(), titles()) == (on, [NOT_SAFE] * 2)
    assert cli("safe", "runs/a", "--bench", "right.yaml")[0] == 0
    assert (cli("recover", "runs")[0], bench.world.transmitting()) == (0, False)


def test_a_run_of_release_1_1_is_made_safe_by_its_unchanged_bench_file(serve, cli):
    bench = serve()
    as_release_1_1(bench.left_on("runs/a"))
    assert (cli("safe", "runs/a")[0], bench.world.transmitting()) == (0, False)


@pytest.mark.skipif(not clock.moment()["boot"], reason="this system does not name its boots")
def test_a_clock_that_was_ahead_does_not_hide_the_run_that_was_left_on(serve, cli, resumed):
    bench = serve()
    with bench.start("runs/0"):
        pass
    change_state(Path("runs/0"), "resume", lambda resume: resume["moment"].update(wall_s=time.time() + 3600))
    change_state(Path("runs/0"), "progress", lambda progress: progress.update(heartbeat="2099-01-01T00:00:00Z"))
    bench.left_on("runs/a")
    assert (cli("recover", "runs")[0], resumed) == (0, ["runs/a"])


def test_a_restart_with_a_clock_that_nothing_vouches_for_is_no_short_gap(serve, cli, titles, resumed, monkeypatch):
    bench = serve()
    bench.left_on("runs/a")
    restarted = {"boot": "another", "uptime_s": 1.0, "trusted": False}
    monkeypatch.setattr(resumability, "moment", lambda: clock.moment() | restarted)
    status, printed = cli("recover", "runs")
    assert (status, "an unknown time" in printed, resumed) == (1, True, [])
    assert (bench.world.transmitting(), titles()) == (False, [MADE_SAFE])


def test_of_several_runs_the_last_on_each_bench_goes_on_or_is_made_safe(serve, cli, resumed, titles):
    first, second = serve(), serve("second.yaml")
    folders = [first.left_on("runs/older"), first.left_on("runs/newer"), second.left_on("runs/other")]
    second.file.unlink()
    assert (cli("recover", "runs")[0], resumed) == (1, ["runs/newer"])
    assert (first.world.transmitting(), second.world.transmitting()) == (False, False)
    assert [read_run(each).progress.state for each in folders] == ["interrupted", "finished", "interrupted"]
    assert titles().count(MADE_SAFE) == 2


def test_a_run_is_not_resumed_once_another_has_used_its_bench(serve, cli, resumed):
    bench = serve()
    bench.left_on("runs/a")
    with bench.start("runs/b"):
        pass
    status, printed = cli("recover", "runs")
    assert (status, "may have used the bench after it" in printed, resumed) == (1, True, [])


def test_runs_on_two_benches_each_get_a_process(serve, cli):
    benches = [serve(), serve("second.yaml")]
    Path("test_short.py").write_text(SHORT_TEST, encoding="utf-8")
    selection = {"selection": {"paths": [os.path.realpath("test_short.py")]}}
    for name, bench in zip("ab", benches, strict=True):
        change_state(bench.left_on(f"runs/{name}"), "resume", lambda resume: resume["options"].update(selection))
    assert cli("recover", "runs")[0] == 0
    assert [harness.outcome(f"runs/{name}").states() for name in "ab"] == [["finished"]] * 2
    assert not any(bench.world.transmitting() for bench in benches)


@pytest.mark.parametrize("outcome", [{"return_value": 3}, {"side_effect": OSError("a fault")}])
def test_a_resume_that_crashes_is_followed_by_making_safe(serve, cli, titles, monkeypatch, outcome):
    bench = serve()
    bench.left_on("runs/a")
    monkeypatch.setattr(recover, "run_pytest", mock.Mock(**outcome))
    assert (cli("recover", "runs")[0], bench.world.transmitting(), titles()) == (1, False, [MADE_SAFE])


def test_a_bench_that_a_live_run_holds_is_left_alone(serve, cli, titles):
    bench = serve()
    folder, instruments = bench.left_on("runs/a"), locks.bench_names(load_bench(None)[1])
    with locks.locked([locks.folder_name(folder), *instruments]):
        assert cli("recover", "runs") == (0, f"{folder} is in progress, and is left alone.\n")
        assert [cli("safe")[0], cli("safe", folder)[0], titles()] == [2, 2, []]
    bench.append("plase: Room 2\n")
    with locks.locked(instruments):
        assert cli("recover", "runs")[0] == 2
    assert (bench.world.transmitting(), len(titles())) == (True, 1)


def test_safe_with_no_bench_file_says_so_in_one_line(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, printed = cli("safe")
    assert (status, len(printed.splitlines()), "no bench.yaml here" in printed) == (2, 1, True)


def test_safe_reads_the_instruments_of_a_faulty_bench_file_or_sends_a_notice(serve, cli, titles):
    bench = serve()
    bench.left_on("runs/a")
    content = yaml.safe_load(bench.file.read_bytes())
    bench.append("place: 'Room 2\n")
    assert (cli("safe")[0], bench.world.transmitting(), titles()) == (0, False, [])
    bench.file.write_text(yaml.safe_dump(content | {"instruments": "none"}), encoding="utf-8")
    assert (cli("safe")[0], titles()) == (2, [NOT_SAFE])


def test_only_a_run_on_real_instruments_keeps_the_computer_awake(serve, tmp_path):
    harness.run(tmp_path, [])
    assert not awake._hold_sleep_off.called
    with serve().start("runs/a"):
        assert awake._hold_sleep_off.call_count == 1
