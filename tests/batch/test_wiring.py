"""A batch's wiring: what is refused, what the proof finds, and how the units are kept apart for the operator."""

import re
from contextlib import closing, suppress

import pytest
import yaml

from bench.clock import RealClock
from bench.errors import RunStopped
from bench.run import awake
from bench.run.options import Options
from bench.run.resume import read_request
from bench.run.session import Session
from bench.run.simulated_batch import BatchSimulation
from bench.run.simulated_bench import ScriptedOperator
from bench.setup.loading import EXAMPLES, load_setup
from limits.errors import InputError
from reports.record import read_run
from tests.support import batches, harness
from tests.support.processes import BENCH, call, results


@pytest.mark.parametrize(
    ("beacon", "fault", "cause"),
    [
        ("homing", {"switch.swapped": "2,3"}, "B is heard on port 3, which is that of C, and not on port 2"),
        ("homing", {"switch.stuck_s": 0}, "no unit of the batch is heard"),
        ("homing", {"switch.stuck_s": 8}, "is stuck"),
        ("homing", {"switch.isolation_db": 55}, r"A leaks into port 2, .* only 5\d dB down where 60 dB are needed"),
        ("epirb", {"switch.swapped": "1,2"}, "A is heard on port 2"),
    ],
)
def test_wrong_wiring_ends_the_run_before_anything_is_judged(tmp_path, beacon, fault, cause):
    request = read_request(batches.options(tmp_path, batches.unit_files(tmp_path, beacon), fault))
    with suppress(RunStopped), batches.opened(request) as session:
        batches.perform(session, batches.agenda_for(request, ["sweep"]))
    first = read_run(request.folder)
    assert re.search(cause, "\n".join(event.text for event in first.events))
    assert not any(unit.run.readings for unit in batches.outcomes(request).values())
    assert not any(each.world.transmitting() for each in session.simulations)


def test_a_run_goes_on_once_the_cables_are_put_right(tmp_path):
    given = batches.options(tmp_path, batches.unit_files(tmp_path), {"switch.swapped": "1,2"})
    with pytest.raises(RunStopped):
        batches.run(given, ["sweep"])
    units = batches.run(Options(run_dir=given.run_dir, resume=True, sim_set=["switch.swapped=no"]), ["sweep"])
    assert {unit.status("M.690-3:c") for unit in units.values()} == {"pass"}


def test_a_dead_unit_fails_alone(tmp_path):
    given = batches.options(tmp_path, batches.unit_files(tmp_path), {"B:beacon.fails_above_c": 0})
    units = batches.run(given, ["sweep"])
    assert {serial: unit.with_verdict("fail") for serial, unit in units.items()} == {
        "A": set(),
        "B": {"homing.present"},
        "C": set(),
    }


def test_nobody_handles_a_unit_while_any_transmits_and_each_prompt_names_its_unit(tmp_path, monkeypatch):
    request = read_request(
        batches.options(tmp_path, batches.unit_files(tmp_path, serials="AB"), {}, {"pattern.step_deg": 90})
    )
    prompts, do = [], ScriptedOperator.do

    def overheard(operator, action, value, instruction):
        prompts.append((instruction, any(each.world.transmitting() for each in session.simulations)))
        do(operator, action, value, instruction)

    monkeypatch.setattr(ScriptedOperator, "do", overheard)
    with batches.opened(request) as session:
        batches.perform(session, batches.agenda_for(request, ["pattern"]))
    assert not any(transmitting for _, transmitting in prompts)
    moves = [text[:30] for text, _ in prompts if "antenna" in text]
    assert moves == [
        "A (position 1): Inside the shi",
        "A (position 1): Connect the be",
        "B (position 2): Inside the shi",
    ]


def test_a_batch_from_the_command_line_has_a_folder_for_each_unit_and_one_page(tmp_path):
    units = [part for file in batches.unit_files(tmp_path, serials=["A 1", "B/2"]) for part in ("--unit", file)]
    options = ["--bench", "simulated:batch", *units, "-k", "modulation", "--sim-set", "B/2:homing.depth=0.8"]
    done = call(tmp_path, *BENCH, "run", *options, "--run-dir", "run")
    assert done.returncode == 1, done.stdout + done.stderr
    assert "Verdict: A 1 incomplete, B/2 does-not-conform (simulated)" in done.stdout
    (second,) = (tmp_path / "run").glob("B_2-*")
    assert results(second)["batch"]["position"] == 2
    assert "does not conform" in (tmp_path / "run" / "index.html").read_text("utf-8").lower()
    alone = (tmp_path / "run" / "A 1").rename(tmp_path / "handed over")
    assert call(tmp_path, *BENCH, "verify", "--recompute", alone).returncode == 0


@pytest.mark.parametrize(
    ("beacon", "serials", "further", "cause"),
    [
        ("homing", ["a", "A"], {}, "both have the serial a"),
        ("homing", "ABCDE", {}, "there are 5 units, but simulated:batch has room for 4"),
        ("homing", "AB", {"bench": "simulated"}, "a batch needs a bench with a position for each"),
        ("homing", "AB", {"beacon": "example:homing"}, "--beacon and --unit cannot go together"),
        ("vhf-dsc", "AB", {}, "both declare the same identity"),
    ],
)
def test_a_batch_that_cannot_work_is_refused(tmp_path, beacon, serials, further, cause):
    with pytest.raises(InputError, match=cause):
        read_request(batches.options(tmp_path, batches.unit_files(tmp_path, beacon, serials), **further))
    assert not (tmp_path / "run").exists()


def test_nothing_is_switched_on_with_more_power_than_the_switch_is_rated_for(tmp_path):
    bench = yaml.safe_load((EXAMPLES / "batch.yaml").read_text("utf-8"))
    bench["instruments"]["switch"]["rated_dbm"] = 5
    units = batches.unit_files(tmp_path, "epirb", "AB")
    with pytest.raises(InputError, match="rated for 5 dBm; add attenuation before the switch"):
        batches.run(batches.options(tmp_path, units, bench=harness.write_yaml(tmp_path, bench)), ["sweep"])
    assert not (tmp_path / "run").exists()


@pytest.fixture
def left_on(tmp_path, monkeypatch):
    """Two units on emulators that outlast their run, both left transmitting as by a kill."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(awake, "_hold_sleep_off", lambda *arguments: None)
    units = batches.unit_files(tmp_path, serials="AB")
    setups = [load_setup("simulated:batch", unit, position=number) for number, unit in enumerate(units, start=1)]
    with closing(BatchSimulation(setups, RealClock(), 0, {})) as simulation:
        first, second = ({role: _written(each) for role, each in unit.entries.items()} for unit in simulation.units)
        wiring = first["supply"].pop("channels"), second["supply"].pop("channels")
        bench = {
            "shielding": "closed-coaxial-path",
            "instruments": {role: first[role] for role in ("analyzer", "supply", "switch")},
            "paths": {"conducted": {"losses": ["1 dB"], "uncertainty_db": 0.3}},
            "positions": [
                {"channels": wiring[0], "losses": ["30 dB"]},
                {"supply": "second", "channels": wiring[1], "losses": ["30 dB"]},
            ],
        }
        bench["instruments"]["supplies"] = {"second": second["supply"]}
        (tmp_path / "bench.yaml").write_text(yaml.safe_dump(bench), encoding="utf-8")
        with monkeypatch.context() as patch:
            patch.setattr(Session, "_end", lambda session: None)
            with batches.opened(read_request(Options(units=units, run_dir="runs/batch"))) as session:
                for each in session.benches:
                    each.beacon.confirm_wiring()
                    each.beacon.activate()
        assert all(unit.world.transmitting() for unit in simulation.units)
        yield simulation


def _written(entry):
    return entry.model_dump(mode="json", exclude_defaults=True)


@pytest.mark.parametrize("command", [["safe"], ["safe", "runs/batch/B"], ["recover", "runs"]])
def test_every_unit_of_a_real_batch_is_switched_off_and_listened_for(left_on, cli, tmp_path, command):
    if command[0] == "recover":
        (tmp_path / "bench.yaml").unlink()
    status, printed = cli(*command)
    assert status == (command[0] == "recover"), printed
    assert "NOT SAFE" not in printed
    assert printed.count("Listening for") == 2
    assert not any(unit.world.transmitting() for unit in left_on.units)
