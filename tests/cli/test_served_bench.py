"""A bench file with real VISA addresses and the real clock, against emulators that are served apart from the run."""

import socket
import sys
from contextlib import closing

import pytest

from bench.cli.check import check_bench
from bench.cli.safe import make_bench_safe
from bench.cli.simulate import write_bench_file
from bench.clock import RealClock
from bench.control.connections import Connections
from bench.errors import RunStopped
from bench.run import locks
from bench.run.options import Options
from bench.run.resume import read_request
from bench.run.simulated_bench import Simulation
from bench.run.stop_signals import Stopper
from bench.setup.loading import load_setup
from instruments.supplies.base import ScpiSupply
from limits.errors import InputError
from tests.support import harness

# The Espec's and the positioner's pauses would be waited out in real time.
QUICK = {"simulator": {"chamber": "weiss-simserv", "positioner": "none"}}


@pytest.fixture
def served(tmp_path):
    setup = load_setup(harness.write_yaml(tmp_path, QUICK), "example:vhf-dsc")
    with closing(Simulation(setup, RealClock(), 0, {"dsc.first_burst_s": "0.2"})) as simulation:
        write_bench_file(tmp_path / "bench.yaml", setup, simulation)
        yield simulation, tmp_path / "bench.yaml"


def run(bench_file, names):
    options = Options(str(bench_file), "example:vhf-dsc", run_dir=str(bench_file.parent / "run"))
    with harness.started(read_request(options)) as (campaign, session):
        for name in names:
            harness.perform(campaign, session, name)
    return harness.outcome(options.run_dir)


def swap(bench_file, old, new):
    text = bench_file.read_text(encoding="utf-8")
    assert old in text
    bench_file.write_text(text.replace(old, new), encoding="utf-8")


def test_the_same_procedure_runs_by_address_and_emulators_never_pass_for_real(served):
    simulation, bench_file = served
    outcome = run(bench_file, ["dsc_signal"])
    assert outcome.status("M.693-1:2-emission") == "pass"
    assert outcome.run.header.simulated
    assert "moment" in outcome.run.resume
    assert not simulation.world.transmitting()


def test_an_absent_or_wrong_instrument_stops_the_run_before_anything_is_on_or_written(served):
    simulation, bench_file = served
    analyzer, scope = (simulation.entries[role].address for role in ("analyzer", "oscilloscope"))
    swap(bench_file, analyzer, scope)
    with pytest.raises(InputError, match=f"analyzer at {scope}.*DSO-X"):
        run(bench_file, ["dsc_signal"])
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        absent = f"TCPIP::127.0.0.1::{unused.getsockname()[1]}::SOCKET"
        swap(bench_file, scope, absent)
        with pytest.raises(InputError, match=f"analyzer at {absent}"):
            run(bench_file, ["dsc_signal"])
    assert simulation.world.snapshot()["runs"] == 0
    assert not (bench_file.parent / "run").exists()


def test_a_lock_keeps_two_runs_off_one_bench(served):
    simulation, bench_file = served
    with locks.locked([f"the instrument at {simulation.entries['supply'].address}"]):
        for second in (lambda: run(bench_file, []), lambda: make_bench_safe(str(bench_file), None)):
            with pytest.raises(InputError, match="in use by another run"):
                second()


def leave_on(simulation):
    for channel, voltage_v in ((2, 9), (3, 5)):
        simulation.world.output(channel).change(set_v=voltage_v, on=True)
    simulation.world.climate.set_setpoint(-20)
    assert simulation.world.transmitting()


@pytest.mark.parametrize(
    "deal_with", [lambda file: run(file, []), lambda file: make_bench_safe(str(file), None)], ids=["next start", "safe"]
)
def test_a_bench_that_was_left_on_is_made_safe(served, deal_with):
    simulation, bench_file = served
    leave_on(simulation)
    assert deal_with(bench_file)
    assert not simulation.world.transmitting()
    assert simulation.world.climate.setpoint_c == 23


def test_check_says_what_to_correct_and_switches_nothing(served, capsys):
    simulation, bench_file = served
    assert check_bench(str(bench_file), "example:vhf-dsc", bench_file.with_name("transcript.txt"))
    assert simulation.world.snapshot()["runs"] == 0
    assert "supply > *IDN?" in bench_file.with_name("transcript.txt").read_text("utf-8")

    leave_on(simulation)
    swap(bench_file, "2099-12-31", "2020-01-01")
    swap(bench_file, "shielding: shielded-room", "")
    swap(bench_file, "driver: keysight-infiniivision", "driver: keysight-infiniivision\n    serial: MY123")
    capsys.readouterr()
    assert not check_bench(str(bench_file), "example:vhf-dsc", None)
    problems = " ".join(line for line in capsys.readouterr().out.splitlines() if line.startswith("PROBLEM"))
    for words in ("shielding is not declared", "was due on 2020-01-01", "not MY123", "output 2 is on"):
        assert words in problems


def served_with(tmp_path, settings, beacon="example:epirb"):
    setup = load_setup(harness.write_yaml(tmp_path, QUICK), beacon)
    simulation = Simulation(setup, RealClock(), 0, settings)
    write_bench_file(tmp_path / "bench.yaml", setup, simulation)
    return closing(simulation)


def problems_of(bench_file, capsys, beacon="example:vhf-dsc"):
    assert not check_bench(str(bench_file), beacon, None)
    return " ".join(line for line in capsys.readouterr().out.splitlines() if line.startswith("PROBLEM"))


def without_make_safe(bench_file, monkeypatch):
    monkeypatch.delattr(ScpiSupply, "make_safe")


def without_apprise(bench_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    swap(bench_file, "shielding:", "notify: ['json://127.0.0.1']\nshielding:")


def on_real_instruments(bench_file, monkeypatch):
    monkeypatch.setattr(Connections, "emulated", False)


def auxiliary_beyond_its_rating(bench_file, monkeypatch):
    swap(bench_file, "    channels:\n      beacon: 2", "    auxiliary_v: 7\n    channels:\n      beacon: 2")


@pytest.mark.parametrize(
    ("settings", "spoil", "words"),
    [
        ({"supply.rated_a": "1.03"}, None, "output 2 gives at most 25.8 V and 1.03 A"),
        ({}, auxiliary_beyond_its_rating, "output 1 gives at most 6.18 V"),
        ({}, without_make_safe, "lacks make_safe"),
        ({}, without_apprise, "needs Apprise"),
        ({}, on_real_instruments, "is for the simulated bench"),
    ],
)
def test_check_and_a_run_refuse_the_same_benches(tmp_path, monkeypatch, capsys, settings, spoil, words):
    bench_file = tmp_path / "bench.yaml"
    with served_with(tmp_path, settings, "example:vhf-dsc"):
        if spoil:
            spoil(bench_file, monkeypatch)
        assert words in problems_of(bench_file, capsys)
        with pytest.raises(InputError, match=words):
            run(bench_file, [])
    assert not (tmp_path / "run").exists()


def test_check_finds_a_chamber_and_an_oscilloscope_that_fall_short(tmp_path, capsys):
    with served_with(tmp_path, {"chamber.lowest_c": "-25", "oscilloscope.memory_points": "1e5"}):
        problems = problems_of(tmp_path / "bench.yaml", capsys, "example:epirb")
    assert "cannot hold -30 °C" in problems
    assert "too few points: 100,000" in problems


def test_simulate_serves_the_links_asked_for_and_its_bench_file_reaches_them(tmp_path, cli, monkeypatch):
    bench_file, verdicts = tmp_path / "bench.yaml", []

    def check_and_stop(stopper):
        verdicts.append(check_bench(str(bench_file), "example:vhf-dsc", None))
        raise RunStopped("checked")

    monkeypatch.setattr(Stopper, "release", check_and_stop)
    links = ["--link", "analyzer=hislip", "--link", "oscilloscope=vxi11", "--link", "supply=serial"]
    status, printed = cli("simulate", "--bench", harness.write_yaml(tmp_path, QUICK), "--write", bench_file, *links)
    assert (status, verdicts) == (0, [True])
    for words in ("::hislip0,", "::inst0::", "at 19200 baud"):
        assert words in printed
    for link, words in (("analyser=vxi11", "the roles are analyzer"), ("analyzer=usb", "the choices are socket")):
        status, printed = cli("simulate", "--link", link)
        assert status == 2
        assert words in printed


def test_simulate_comes_back_on_the_same_ports(tmp_path, cli, monkeypatch):
    def stop(stopper):
        raise RunStopped("served")

    monkeypatch.setattr(Stopper, "release", stop)
    port = 21025  # Below the range from which the system hands out free ports.
    first, second = (cli("simulate", "--port", port) for _ in range(2))
    assert first == second
    assert f"::{port}::SOCKET" in first[1]
