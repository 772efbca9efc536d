"""Several units in one chamber: each is judged on its own signal, and none disturbs another."""

import shutil
from contextlib import suppress

import pytest
import yaml

from bench.api import Operate, profile
from bench.control.station import Station
from bench.errors import RunStopped
from bench.run.options import Options
from bench.run.resume import read_request
from bench.setup.loading import EXAMPLES
from limits.errors import InputError
from tests.support import batches, harness

QUICK = harness.BRIEF | {"chamber.ramp_c_per_min": 2, "stowage.soak_h": 0.5, "stowage.recovery_h": 0.5}
BATTERY = QUICK | {"LAB/battery.life_h": {"min": 0.7}, "battery.check_every_h": 0.4}


def battery_test(folder, truth=(), serials="ABC"):
    units = batches.unit_files(folder, serials=serials)
    return batches.options(folder, units, truth, BATTERY)


def statuses(units, clause="LAB:battery"):
    return {serial: unit.status(clause) for serial, unit in units.items()}


def test_units_share_the_chambers_time_and_each_has_its_own_verdict(tmp_path):
    given = batches.options(tmp_path, batches.unit_files(tmp_path), {"B:homing.depth": 0.8}, QUICK)
    units = batches.run(given, ["stowage"])
    assert statuses(units, "LAB:stowage") == {"A": "pass", "B": "fail", "C": "pass"}
    alone_s = harness.run(tmp_path, "stowage", parameters=QUICK).run.progress.time_s
    assert units["A"].run.progress.time_s < 1.25 * alone_s
    assert all(unit.run.progress.safe for unit in units.values())


def test_each_unit_is_corrected_for_the_losses_of_its_own_position(tmp_path):
    """The simulated cables lose 0.2, 0.45, 0.3 and 0.6 dB, and the beacons all have the same power."""
    units = batches.run(batches.options(tmp_path, batches.unit_files(tmp_path, serials="ABCD")), ["carrier"])
    powers_dbm = [unit.readings("homing.power_dbm")[0].value for unit in units.values()]
    assert max(powers_dbm) - min(powers_dbm) < 0.1


def test_a_unit_that_dies_and_one_that_trips_leave_the_others_their_pass(tmp_path):
    truth = {"B:battery.life_h": 0.3, "C:fault.reboot": "supply@9000"}
    units = batches.run(battery_test(tmp_path, truth, "ABCD"), ["battery_life"])
    assert statuses(units) == {"A": "pass", "B": "fail", "C": "inconclusive", "D": "pass"}
    assert units["C"].states() == ["void"]
    for serial in "AD":
        assert 0.2 < units[serial].value("batch.observed_share") < 0.6
        assert 60 < units[serial].value("batch.longest_unheard_s") < 1800
        assert not units[serial].readings("soak.homer_share")


def test_a_unit_that_was_unheard_for_too_long_is_inconclusive(tmp_path):
    parameters = BATTERY | {"LAB/batch.longest_unheard_s": {"max": 30}}
    given = batches.options(tmp_path, batches.unit_files(tmp_path, serials="AB"), parameters=parameters)
    assert set(statuses(batches.run(given, ["battery_life"])).values()) == {"inconclusive"}


@pytest.mark.parametrize("later_s", [0, 65, 130])
def test_a_switch_that_sticks_during_the_visits_passes_no_unit_and_fails_no_good_one(tmp_path, visits_from_s, later_s):
    truth = {"switch.stuck_s": visits_from_s + 600 + later_s, "B:battery.life_h": 0.5}
    request = read_request(battery_test(tmp_path, truth))
    with suppress(RunStopped), batches.opened(request) as session:
        batches.perform(session, batches.agenda_for(request, ["battery_life"]))
    assert set(statuses(batches.outcomes(request)).values()) == {"error"}
    assert not any(each.world.transmitting() for each in session.simulations)


@pytest.fixture(scope="module")
def killed_in_the_visits(tmp_path_factory):
    """A batch as a kill would leave it, with all its units running on their batteries, and the time of that."""
    folder, poll, times_s = tmp_path_factory.mktemp("killed"), Station.poll, []

    def poll_until_killed(station):
        poll(station)
        last = station.units[-1].beacon
        if last.active and station.chamber.state.commanded_c == -20 and last.age_s() > 300:
            shutil.copytree(folder / "run", folder / "copy")
            times_s.append(station.clock.now_s())
            raise RunStopped("copied")

    with pytest.MonkeyPatch.context() as patch, suppress(RunStopped):
        patch.setattr(Station, "poll", poll_until_killed)
        batches.run(battery_test(folder), ["battery_life"])
    return folder / "copy", times_s[0]


@pytest.fixture
def killed(killed_in_the_visits, tmp_path):
    return shutil.copytree(killed_in_the_visits[0], tmp_path / "run")


@pytest.fixture
def visits_from_s(killed_in_the_visits):
    return round(killed_in_the_visits[1])


@pytest.mark.parametrize("named", ["", "B"])
def test_a_killed_batch_goes_on_in_the_same_attempt_whichever_folder_is_named(killed, named):
    units = batches.run(Options(run_dir=str(killed / named), resume=True), ["battery_life"])
    assert set(statuses(units).values()) == {"pass"}
    for unit in units.values():
        assert unit.states() == ["finished"]
        assert unit.value("soak.longest_gap_s") == pytest.approx(30, abs=1)
        assert len(unit.readings("battery.pre_discharge_h")) == 1


def test_after_too_long_a_gap_no_unit_of_a_killed_batch_passes(killed):
    units = batches.run(Options(run_dir=str(killed), resume=True, sim_set=["resume.gap_s=900"]), ["battery_life"])
    assert set(statuses(units).values()) == {"inconclusive"}
    assert all(unit.run.progress.safe for unit in units.values())


def test_safe_closes_every_unit_of_a_killed_batch(killed, cli):
    assert cli("safe", killed)[0] == 0
    assert all(harness.outcome(killed / serial).run.progress.safe for serial in "ABC")
    assert cli("verify", killed)[0] == 0
    assert (killed / "index.html").is_file()


def test_a_unit_that_was_taken_out_of_its_batch_cannot_be_resumed_alone(killed, tmp_path):
    alone = shutil.copytree(killed / "B", tmp_path / "alone")
    with pytest.raises(InputError, match="is one unit of a batch"):
        read_request(Options(run_dir=str(alone), resume=True))


def test_the_visits_measure_every_signal_of_an_epirb_and_find_a_late_fault(tmp_path):
    parameters = QUICK | {"MSC.471/battery.life_h": {"min": 0.8}}
    truth = {"B:homing.depth": "0.8@after_h:0.3"}
    given = batches.options(tmp_path, batches.unit_files(tmp_path, "epirb", "AB"), truth, parameters)
    units = batches.run(given, ["battery_life"])
    assert statuses(units, "MSC.471:A2.4") == {"A": "pass", "B": "fail"}
    unmeasured_s = {each.conditions["signal"]: each.value for each in units["A"].readings("soak.longest_unmeasured_s")}
    assert max(unmeasured_s[signal] for signal in ("406", "homing", "ais")) < 900
    shares = {each.conditions["signal"]: each.value for each in units["A"].readings("soak.observed_share")}
    assert 0.3 < shares["406"] < 0.7


def test_units_of_different_classes_take_the_chamber_in_turn(tmp_path):
    units = batches.unit_files(tmp_path, changes={"B": {"temperature_class": "1"}})
    request = read_request(batches.options(tmp_path, units))
    tasks = batches.agenda_for(request, ["operating_temperature", "stowage"]).tasks
    assert [(task.name, task.units) for task in tasks] == [
        ("operating_temperature", (0, 2)),
        ("operating_temperature", (1,)),
        ("stowage", (0, 1, 2)),
    ]


def test_on_their_batteries_units_go_from_the_visits_to_running_alone_without_a_gap(tmp_path):
    @profile(shared=True)
    def test_both_ways(plan):
        yield Operate("Visited", 0.05, check_at_end=False)
        yield Operate("Alone", 0.05, check_at_end=False, every_burst=True)

    bench = yaml.safe_load((EXAMPLES / "batch.yaml").read_text("utf-8")) | {"power": "battery"}
    units = batches.unit_files(tmp_path, "epirb", "AB")
    request = read_request(batches.options(tmp_path, units, bench=harness.write_yaml(tmp_path, bench)))
    with pytest.MonkeyPatch.context() as patch, batches.opened(request) as session:
        patch.setitem(harness.shipped(), "both_ways", test_both_ways)
        batches.perform(session, batches.agenda_for(request, ["both_ways"]))
    for unit in batches.outcomes(request).values():
        assert [each.value for each in unit.readings("soak.longest_gap_s")] == [0, 0]
        assert not unit.with_verdict("fail", "inconclusive", "error")
