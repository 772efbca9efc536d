"""Working hours: the order and the waits of a run, the plan that shows them, and stopping between procedures."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest
import yaml

from bench.control.operator_hours import Call, WorkingTime
from bench.errors import RunStopped
from bench.run.moments import read_moment
from bench.run.options import Options
from bench.run.resume import read_request
from bench.run.schedule import end_s
from bench.run.simulated_bench import ScriptedOperator
from bench.run.stop_request import clear_stop_request, request_stop
from bench.setup.loading import EXAMPLES
from bench.setup.working_hours import WorkingHours
from limits.errors import InputError
from tests.support import batches, harness
from tests.support.processes import BENCH, call

HOURS = WorkingHours.read("08:00-17:00")
HOUR_S = 3600
CAMPAIGN = [name for name in harness.shipped() if name not in ("nightly", "screening", "inspection")]
SMALL_LAB = """
shielding: closed-coaxial-path
power: battery
instruments:
  analyzer: {address: "TCPIP::127.0.0.1::9::SOCKET", calibration_due: 2099-01-01}
  chamber: {driver: operator, calibration_due: 2099-01-01}
paths: {conducted: {losses: [40 dB], uncertainty_db: 0.2}}
"""


def request_for(folder, beacon="epirb", start="2027-01-04 08:00", bench=(), parameters=(), **further):
    file = harness.write_yaml(folder, {"simulator": {}, "working_hours": "08:00-17:00"} | dict(bench))
    limits = [harness.overrides_file(folder, dict(parameters), harness.SHORTENED)] if parameters else []
    return read_request(
        Options(file, f"example:{beacon}", limits=limits, run_dir=str(folder / "run"), start=start, **further)
    )


@pytest.mark.parametrize(
    ("now", "length_h", "wait_h"),
    [("04 09:00", 1, 0), ("04 16:30", 1, 15.5), ("08 18:00", 0, 62), ("04 09:00", 20, 23), ("04 06:00", 20, 2)],
)
def test_a_call_waits_for_a_working_day_that_has_room_for_it(now, length_h, wait_h):
    origin = datetime.fromisoformat(f"2027-01-{now}").astimezone(UTC)
    assert WorkingTime(HOURS, origin).wait_s(0.0, length_h * HOUR_S) == wait_h * HOUR_S


def test_a_procedure_is_put_off_at_ambient_so_that_no_soak_need_last_the_night():
    monday_noon = datetime(2027, 1, 4, 12).astimezone(UTC)
    calls = [Call(HOUR_S, 0, "first"), Call(7 * HOUR_S, 600, "second")]
    assert WorkingTime(HOURS, monday_noon).delay_s(0.0, calls) == 19 * HOUR_S


@pytest.mark.parametrize("start", ["2027-01-04 08:00", "2027-01-06 15:00", "2027-01-08 16:45"])
@pytest.mark.parametrize("beacon", ["epirb", "second-generation"])
def test_a_whole_campaign_has_no_call_outside_hours_and_keeps_what_must_follow_what(tmp_path, beacon, start):
    agenda = batches.agenda_for(request_for(tmp_path, beacon, start), CAMPAIGN)
    slots, working_time = agenda.slots(), WorkingTime(HOURS, agenda.start)
    assert all(working_time.covers(call.after_s, call.length_s) for slot in slots for call in slot.calls)
    names = [slot.task.name for slot in slots]
    assert names.index("gradient") < names.index("ageing")
    assert names[-4:] == ["satellite_eirp", "pattern", "ais_eirp", "operational_coding"]
    assert not any(slot.skipped for slot in slots)


def test_an_epirb_begun_on_a_monday_morning_is_done_within_ten_days(tmp_path):
    assert end_s(batches.agenda_for(request_for(tmp_path), CAMPAIGN).slots()) < 10 * 24 * HOUR_S


@pytest.mark.parametrize("beacon", ["epirb", "second-generation"])
def test_a_campaign_that_is_twenty_minutes_late_loses_no_night(tmp_path, beacon):
    agenda = batches.agenda_for(request_for(tmp_path, beacon), CAMPAIGN)
    late = agenda.start + timedelta(minutes=20)
    assert agenda.left_s(agenda.tasks[0], late) <= end_s(agenda.slots()) + 1.0


def test_without_working_hours_the_order_is_the_usual_one_and_nothing_waits(tmp_path):
    slots = batches.agenda_for(request_for(tmp_path, bench={"working_hours": None}), CAMPAIGN).slots()
    assert [slot.task.name for slot in slots] == [name for name in CAMPAIGN if name in {s.task.name for s in slots}]
    assert not any(slot.waits_s for slot in slots)


@pytest.mark.parametrize("start", ["2027-01-08 16:50", "2027-01-04 14:00"])
def test_the_run_calls_only_in_hours_and_ends_when_its_plan_says(tmp_path, monkeypatch, start):
    parameters = harness.BRIEF | {"M.693-1/battery.life_h": {"min": 1}, "pattern.burst_step_deg": 90}
    request = request_for(tmp_path, "vhf-dsc", start, parameters=parameters)
    agenda, prompts, do = (
        batches.agenda_for(request, ["dsc_signal", "stowage", "battery_life", "pattern"]),
        [],
        ScriptedOperator.do,
    )

    def overheard(operator, *prompt):
        prompts.append(operator.clock.utc())
        do(operator, *prompt)

    monkeypatch.setattr(ScriptedOperator, "do", overheard)
    with batches.opened(request) as session:
        batches.perform(session, agenda)
    run = harness.outcome(request.folder)
    assert run.states() == ["finished"] * 4
    assert len(prompts) > 4
    assert all(map(HOURS.cover, prompts))
    assert run.events("waiting")
    assert run.run.progress.time_s == pytest.approx(end_s(agenda.slots()), rel=0.05)


@pytest.mark.parametrize(
    ("bench", "names"),
    [
        ({"simulator": {"analyzer": "siglent-ssa3000x"}}, ["satellite_signal", "ais_signal", "gnss", "gradient"]),
        ({"simulator": {"chamber": "operator"}}, ["gradient"]),
        ({"simulator": {"oscilloscope": "none"}}, ["timing", "light"]),
        ({"instruments": {"oscilloscope": {"channels": {"ais": None, "light": None}}}}, ["timing", "light"]),
        ({"power": "battery"}, ["battery_projection"]),
        ({"gnss": None}, ["gnss", "gnss_updates", "gnss_hold"]),
        ({"shielding": "closed-coaxial-path"}, ["satellite_eirp", "pattern", "ais_eirp"]),
        (yaml.safe_load((EXAMPLES / "sealed.yaml").read_text("utf-8")), ["load_mismatch"]),
    ],
)
def test_the_plan_leaves_out_what_the_run_does_not_test(tmp_path, bench, names):
    request = request_for(tmp_path, bench=bench)
    agenda = batches.agenda_for(request, names)
    assert all(slot.skipped for slot in agenda.slots())
    with batches.opened(request) as session:
        batches.perform(session, agenda)
    assert harness.outcome(request.folder).states() == ["not-tested"] * len(names)


def test_a_small_lab_learns_of_the_calls_that_fall_outside_its_hours(tmp_path):
    (tmp_path / "bench.yaml").write_text(SMALL_LAB, encoding="utf-8")
    (tmp_path / "beacon.yaml").write_text((EXAMPLES / "homing.yaml").read_text("utf-8"), encoding="utf-8")
    done = call(tmp_path, *BENCH, "plan", "-k", "stowage or pattern", "--start", "2027-01-04 13:00")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "pattern, not-tested: the bench has no positioner" in done.stdout
    assert "Mon 2027-01-04 13:00  Confirms the wiring." in done.stdout
    assert re.search(r"^Tue 2027-01-05 0[0-7]:\d\d  OUTSIDE HOURS", done.stdout, re.MULTILINE)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["beacon.yaml", "bench.yaml"]

    by_hand = {"simulator": {"chamber": "operator", "supply": "none"}}
    took_h = harness.run(tmp_path, "stowage", bench=by_hand).run.progress.time_s / HOUR_S
    hours, minutes = map(int, re.search(r"the end, after (\d+) h (\d+) min", done.stdout).groups())
    assert hours + minutes / 60 == pytest.approx(took_h, rel=0.05)


def test_until_takes_a_date_and_skips_what_does_not_fit(tmp_path):
    request = request_for(tmp_path, "vhf-dsc", until="2027-01-06 17:00")
    assert request.deadline(request.start) - request.start == timedelta(days=2, hours=9)
    slots = batches.agenda_for(request, ["stowage", "battery_life"]).slots()
    assert {slot.task.name: bool(slot.skipped) for slot in slots} == {"stowage": False, "battery_life": True}


@pytest.mark.parametrize("text", ["Monday", "2027-01-04", "2027-13-04 08:00", "25:00", "2027-01-04 8"])
def test_a_time_that_is_not_clear_is_refused(text):
    with pytest.raises(InputError, match="such as"):
        read_moment("--until", text, datetime.now(UTC))


@pytest.mark.parametrize(
    ("further", "cause"), [({"until": "2027-01-03 17:00"}, "that has passed"), ({"hours": "17:00-08:00"}, "--hours")]
)
def test_a_deadline_in_the_past_and_impossible_hours_are_refused(tmp_path, further, cause):
    with pytest.raises(InputError, match=cause):
        batches.agenda_for(request_for(tmp_path, **further), ["sweep"])


def test_a_run_that_is_told_to_stop_finishes_its_procedure_and_can_be_resumed(tmp_path, monkeypatch, cli):
    request, names = request_for(tmp_path, "homing"), ["sweep", "carrier"]
    sweep = harness.shipped()["sweep"]

    def sweep_while_told_to_stop(bench):
        assert cli("stop", request.folder) == (0, "The run will stop after the procedure in hand.\n")
        sweep(bench)

    agenda = batches.agenda_for(request, names)
    with monkeypatch.context() as patch, suppress(RunStopped), batches.opened(request) as session:
        patch.setitem(harness.shipped(), "sweep", sweep_while_told_to_stop)
        batches.perform(session, agenda)
    stopped = harness.outcome(request.folder)
    assert (stopped.states(), stopped.run.progress.safe) == (["finished"], True)
    assert stopped.run.progress.reason == "it was told to stop after sweep"

    clear_stop_request(request.folder)
    with pytest.raises(InputError, match="is not in progress"):
        request_stop(request.folder)
    (resumed,) = batches.run(Options(run_dir=str(request.folder), resume=True), names).values()
    assert [each.procedure for each in resumed.run.attempts] == names


def test_a_batch_ends_sooner_for_keeping_what_needs_nobody_for_its_nights(tmp_path, monkeypatch):
    units = batches.unit_files(tmp_path, "epirb", "ABCD")
    request = read_request(batches.options(tmp_path, units, start="2027-01-04 08:00", hours="08:00-17:00"))
    kept = batches.agenda_for(request, CAMPAIGN).slots()
    monkeypatch.setattr("bench.run.schedule._CALL_COSTS_S", 0.0)
    used_up_first = batches.agenda_for(request, CAMPAIGN).slots()
    assert end_s(kept) < end_s(used_up_first)
