"""The station's safety follows from read-backs alone, and recording moves nothing."""

import pytest

from bench.errors import UnsafeError
from bench.results.entry import Entry
from bench.run.options import Options
from bench.run.resume import read_request
from tests.support import batches, harness


def test_the_state_is_unknown_until_read_then_safe_live_and_safe_again(tmp_path):
    request = read_request(Options("simulated", "example:homing", run_dir=str(tmp_path / "run")))
    with batches.opened(request) as session:
        safety, beacon = session.station.safety, session.bench.beacon
        assert safety.state == "unknown"
        safety.switch_off()
        assert safety.state == "live"  # The outputs are off, but nobody has listened yet.
        safety.require_all_silent()
        assert safety.state == "safe"
        beacon.confirm_wiring()
        beacon.activate()
        beacon.deactivate()
        assert safety.state == "live"
        safety.require_all_silent()
        assert safety.state == "safe"


def test_an_unknown_station_refuses_every_prompt_and_procedure(tmp_path):
    with harness.opened(tmp_path, truth={"fault.dead": "chamber@100"}) as (campaign, session):
        session.bench.clock.sleep(100)
        assert "chamber" in session.station.safety.switch_off()
        assert session.station.safety.state == "unknown"
        for refused in (
            lambda: session.bench.ask("Look at it."),
            lambda: session.bench.beacon.fit_load("open"),
            lambda: harness.perform(campaign, session, "sweep"),
        ):
            with pytest.raises(UnsafeError):
                refused()
    assert not harness.outcome(session.request.folder).events("operator")


def test_a_unit_records_a_failure_without_a_word_to_any_instrument(tmp_path):
    with harness.opened(tmp_path) as (_, session):
        session.bench.beacon.activate()
        before_s = session.bench.now_s()
        assert session.bench.unit.record(Entry("homing.depth", 0.5)).verdict == "fail"
        assert session.bench.now_s() == before_s  # Every exchange with an emulator takes time.


def test_the_check_before_a_failure_reads_the_chamber_but_does_not_step_its_ramp(tmp_path):
    with harness.opened(tmp_path) as (_, session):
        bench = session.bench
        bench.beacon.activate()
        bench.chamber.start_ramp(-20, 1 / 60)
        bench.wait(70)
        commanded_c, measured_c = bench.temperature_c, bench.chamber.measured_c
        session.station.clock.sleep(600)
        assert bench.record_value("homing.depth", 0.5).verdict == "fail"
        assert bench.temperature_c == commanded_c
        assert bench.chamber.measured_c < measured_c
