"""What the procedures for the self-test, position, coding, ageing and AIS do beside meeting a bound."""

import pytest

from bench.api import measure_self_test
from bench.setup.beacon_file import BeaconFile
from limits.loading import load_limits
from tests.campaigns.trials_406 import FIRST, RLS, SECOND, coded, example
from tests.support import harness

LISTEN = {"self_test.listen_s": 25}


def run(tmp_path, names, declared=FIRST, truth=(), **options):
    return harness.run(tmp_path, names, harness.write_yaml(tmp_path, declared), truth, **options)


def test_the_self_test_never_activates_the_beacon(tmp_path):
    def screened(bench):
        bench.beacon.activate = lambda: pytest.fail("the beacon was activated")
        measure_self_test(bench, 20, with_gnss=False)

    done = run(tmp_path, screened)
    assert done.states() == ["finished"]
    assert done.with_verdict("pass") >= {"406.power_dbm", "self_test.homer_heard", "self_test.ais_marks"}


@pytest.mark.parametrize(
    ("truth", "failing"),
    [
        ({"406.power_dbm": 33}, "406.power_dbm"),
        ({"406.offset_hz": 1500}, "406.frequency_hz"),
        ({"ais.self_test_text": "EPIRB ACTIVE"}, "self_test.ais_marks"),
        ({"homing.self_test_s": 1000}, "self_test.homer_s"),
    ],
)
def test_a_self_test_is_judged_on_every_band(tmp_path, truth, failing):
    done = run(tmp_path, "self_test", coded(gnss_self_test_s=None), truth, parameters=LISTEN)
    assert done.with_verdict("fail") == {failing}
    assert done.status("T.001:4.5.4") == done.status("MSC.471:A2.3.8") == "fail"


def test_a_test_protocol_alone_does_not_show_the_identity(tmp_path):
    done = run(tmp_path, ["satellite_identity", "operational_coding"], coded(operational_hex_ids=[]))
    assert (done.status("MSC.471:B2"), done.status("MSC.471:B3")) == ("pass", "not-tested")
    assert "were not shown" in done.run.attempts[-1].note


def test_a_beacon_that_is_coded_for_use_needs_no_new_code(tmp_path):
    declared = coded(hex_id="1D0C9689A4FFBFF", operational_hex_ids=[])
    done = run(tmp_path, ["satellite_identity", "operational_coding"], declared, parameters=LISTEN)
    assert done.status("MSC.471:B3") == "pass"
    assert not [text for text in done.events("operator") if "coded" in text]


@pytest.mark.parametrize(("carrier", "remarked"), [("121.5 MHz", False), ("121.65 MHz", True)])
def test_a_homer_that_is_tuned_away_for_the_test_gets_a_caveat(tmp_path, carrier, remarked):
    done = run(tmp_path, "equipment", example("epirb", homing={"carriers_hz": [carrier]}))
    assert any("121.5 MHz was not shown" in text for text in done.events("caveat")) == remarked


def test_a_position_that_does_not_move_shows_no_updates(tmp_path):
    done = run(tmp_path, "gnss_updates", bench={"gnss": {"latitude_deg": 50, "longitude_deg": -5}})
    assert done.verdicts("T.001/406.update_interval_s") == {"not-tested"}
    assert not done.with_verdict("fail")


@pytest.mark.parametrize(("declared", "why"), [(FIRST, "gradient test"), (coded(oscillator=None), "not declared")])
def test_ageing_needs_the_gradient_test_and_the_oscillators_data(tmp_path, declared, why):
    done = run(tmp_path, "ageing", declared)
    assert done.status("T.001:2.3.1-ageing") == "not-tested"
    assert why in done.run.attempts[-1].note


@pytest.mark.parametrize(
    ("truth", "status"),
    [
        ({"ais.spur_db": -20, "ais.spur_offset_hz": -2e6}, "fail"),
        ({"ais.spur_db": -30, "ais.spur_offset_hz": -5.95e6}, "fail"),
        ({"homing.spur_db": -10, "homing.spur_offset_hz": 37e6, "homing.off_s": 0}, "inconclusive"),
        ({"ais.period_s": 47, "ais.cycle_step_s": 47}, "inconclusive"),
    ],
)
def test_ais_is_blamed_for_what_comes_with_its_packets_only(tmp_path, truth, status):
    done = run(tmp_path, "ais_signal", truth=truth, parameters={"ais.spurious_bands_hz": [[156e6, 161.5e6]]})
    assert done.status("M.1371-5:A9-transmitter") == status


def test_a_return_link_brings_its_own_clauses_and_schedule():
    def limits(declared, **changes):
        return load_limits(
            BeaconFile.model_validate(declared | {"satellite": declared["satellite"] | changes}).traits()
        )

    def added(plain, other):
        return {each.id for each in other.clauses} - {each.id for each in plain.clauses}

    two_way = limits(SECOND, return_link="two-way")
    assert added(limits(FIRST), limits(RLS)) == {"T.001:4.5.7", "T.001:4.5.7.2"}
    assert added(limits(SECOND), limits(SECOND, return_link="type-1")) == {"T.018:4.5.9", "T.018:4.5.9.2"}
    assert added(limits(SECOND), two_way) == {"T.018:4.5.17", "T.018:4.5.17.3"}
    assert [intervals for intervals, _, _ in two_way.table("406.schedule")] == [5, 119, 0]
