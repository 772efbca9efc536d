"""Profiles: their names, their length, and resuming them by name."""

import shutil
from contextlib import suppress

import pytest

from bench.api import Durations, Operate, PerformanceCheck, Ramp, ReturnToAmbient, Soak, SwitchOff, profile
from bench.control.station import Station
from bench.errors import RunStopped
from bench.profiles.profile import Profile
from bench.run.campaign import Campaign
from bench.run.options import Options
from bench.run.resume import read_request
from bench.setup.loading import load_setup
from tests.support import batches, harness


def test_a_segment_is_named_by_what_it_does_and_where_and_the_length_is_the_sum():
    plan = Durations(load_setup("simulated", "example:homing"))
    made = Profile([Ramp(3), Soak(1), Soak(2), ReturnToAmbient(0.5)], plan)
    assert [each.name for each in made.placed] == [
        "Ramp to 3 °C [23 °C]",
        "Soak [3 °C]",
        "Soak [3 °C] 2",
        "Return to ambient [3 °C]",
    ]
    ramp_s = 20 * 60 + 600
    assert made.takes_s == ramp_s + 3 * 3600 + ramp_s + 1800


def cool(*, switches_off_first):
    @profile(measures=["soak.duration_h"])
    def test_cool(plan):
        if switches_off_first:
            yield SwitchOff()
        yield Ramp(13)
        yield Soak(1)
        yield PerformanceCheck()

    return test_cool


def test_a_resumed_profile_finds_its_segment_by_name_though_its_place_has_changed(tmp_path, monkeypatch):
    poll = Station.poll

    def poll_until_killed(station):
        poll(station)
        if station.clock.now_s() > 3600:
            shutil.copytree(station.units[0].recorder.folder, tmp_path / "killed")
            raise RunStopped("copied")

    with monkeypatch.context() as patch, suppress(RunStopped):
        patch.setattr(Station, "poll", poll_until_killed)
        harness.run(tmp_path, cool(switches_off_first=True))
    with batches.opened(read_request(Options(run_dir=str(tmp_path / "killed"), resume=True))) as session:
        campaign = Campaign(session)
        campaign.start(lambda name: True)
        harness.perform(campaign, session, cool(switches_off_first=False))
    resumed = harness.outcome(tmp_path / "killed")
    unbroken = harness.run(tmp_path, cool(switches_off_first=False))
    assert resumed.states() == ["finished"]
    assert resumed.run.progress.time_s == pytest.approx(unbroken.run.progress.time_s + 30, abs=15)


@pytest.mark.parametrize(("ends_test", "soaks"), [(True, 0), (False, 1)])
def test_a_silence_that_ends_the_test_skips_all_but_the_return_to_ambient(tmp_path, ends_test, soaks):
    @profile()
    def test_hold(plan):
        yield Ramp(13)
        yield Operate("Holding", 0.02, silence_ends_test=ends_test)
        yield Soak(0.1)
        yield ReturnToAmbient(0.0)

    with harness.opened(tmp_path, truth={"beacon.fails_below_c": 22}) as (campaign, session):
        harness.perform(campaign, session, test_hold)
        assert session.bench.temperature_c == 23
    run = harness.outcome(session.request.folder)
    assert "homing.present" in run.with_verdict("fail")
    assert len(run.readings("soak.duration_h")) == soaks
