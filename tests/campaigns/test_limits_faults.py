"""Beacons that are unusual but good, and beacons that are grossly bad."""

import itertools

import pytest

from bench.measure import homing, homing_iq
from tests.campaigns.test_limits_other import shorter
from tests.support import harness

BOTH_CARRIERS = {121.5, 243.0}
SHORTER_STILL = {"ais.bursts": 4, "gnss.observation_s": 150, "gnss.denial_s": 10, "timing.record_s": 115}
SURVEYED = {"gnss": {"latitude_deg": 50, "longitude_deg": -5}}


def run(folder, names, beacon, truth, **options):
    parameters = shorter(beacon) | (SHORTER_STILL if beacon == "epirb" else {})
    return harness.run(folder, names, beacon, truth, parameters=parameters, **options)


def assert_holds(outcome, truths):
    """Within twice the stated uncertainty, which chance does not exceed."""
    for name, truth in truths.items():
        assert outcome.readings(name), name
        for reading in outcome.readings(name):
            assert reading.value == pytest.approx(truth, abs=2 * reading.uncertainty), name


def emission(bench):
    """Clauses b to e from one capture."""
    homing_iq.check(bench, homing.started(bench)[0], None, first_try=False, last_try=True)


@pytest.mark.parametrize(
    ("law", "shape", "off_s"),
    list(itertools.product(("exponential", "linear", "period", "stepped"), ("square", "sine"), (0, 0.65))),
)
def test_every_sweep_law_and_shape_passes_keyed_or_not(tmp_path, law, shape, off_s):
    outcome = run(tmp_path, emission, "homing", {"homing.law": law, "homing.shape": shape, "homing.off_s": off_s})
    assert not outcome.with_verdict("fail", "inconclusive", "error", "not-tested")
    truths = {"depth": 0.93, "sweep_low_hz": 450, "sweep_high_hz": 1450, "sweep_rate_hz": 3}
    assert_holds(outcome, {f"homing.{name}": truth for name, truth in truths.items()})
    assert outcome.value("homing.off_time_s") == pytest.approx(off_s, abs=1e-3)


@pytest.mark.parametrize("direction", ["triangle", "alternating"])
@pytest.mark.parametrize(("edition", "status"), [("M.690-3", "fail"), ("M.690-2", "pass")])
def test_a_mixed_sweep_meets_edition_2_only(tmp_path, direction, edition, status):
    outcome = run(tmp_path, "sweep", "homing", {"homing.direction": direction}, limits=[edition])
    assert outcome.status(f"{edition}:c") == status
    found = outcome.readings("homing.direction")
    assert {(each.conditions["carrier_mhz"], each.value) for each in found} == {(mhz, "mixed") for mhz in BOTH_CARRIERS}


def test_each_carrier_has_its_own_tolerance(tmp_path):
    outcome = run(tmp_path, ["carrier", "keying"], "homing", {"homing.offset_hz": 6000})
    assert [round(each.value, -2) for each in outcome.readings("homing.frequency_hz")] == [121_506_000, 243_012_000]
    assert [each.value for each in outcome.readings("homing.transmit_duty")] == [1, 1]
    assert not outcome.with_verdict("fail")


@pytest.mark.parametrize("off_s", [1.125, 10])
def test_an_off_time_is_no_null_in_the_pattern(tmp_path, off_s):
    outcome = run(tmp_path, "pattern", "epirb", {"homing.on_s": 1.125, "homing.off_s": off_s})
    assert outcome.status("M.690-3:a") == "pass"
    assert_holds(outcome, {"pattern.variation_db": 1.5})


def test_a_missing_path_correction_shows(tmp_path):
    no_attenuator = {"paths": {"conducted": {"losses": ["20 dB"]}}}
    outcome = run(tmp_path, "carrier", "epirb", {}, bench=no_attenuator)
    assert outcome.value("homing.power_dbm") == pytest.approx(17 - 10.65, abs=0.5)
    assert outcome.status("LAB:homing-carrier") == "fail"


@pytest.mark.parametrize(("error_m", "status"), [(3, "pass"), (26, "fail")])
def test_a_surveyed_point_stands_for_a_drifting_beacon(tmp_path, error_m, status):
    """A fix is 4 s old when sent, in which 3 kn cover 6.2 m. An odd interval lets the time stamp show each renewal."""
    truth = {"gnss.error_m": error_m, "gnss.fix_interval_s": 4.1}
    outcome = run(tmp_path, "gnss", "epirb", truth, bench=SURVEYED)
    assert outcome.status("MSC.471:A4.2") == status
    assert outcome.status("MSC.471:A2.1") == outcome.status("MSC.471:A4.1") == "pass"


def test_a_bright_light_passes_though_its_uncertainty_is_large(tmp_path):
    assert run(tmp_path, "light", "epirb", {"light.effective_cd": 10}).verdicts("MSC.471/light.effective_cd") == {
        "pass"
    }


# fmt: off
GROSS = [
    ("homing", {"homing.start_s": 1e6}, "modulation sweep carrier pattern", "M.690-3:a M.690-3:b M.690-3:c M.690-3:d"),
    ("homing", {"homing.depth": 0}, "modulation sweep carrier", "M.690-3:b M.690-3:c M.690-3:d M.690-3:e"),
    ("epirb", {"homing.wander_hz": 100, "homing.wander_s": 0.2}, "carrier", "M.690-3:d"),
    ("epirb", {"homing.coherent": "no"}, "carrier", "M.690-3:d"),
    ("epirb", {"homing.off_s": 10}, "modulation keying", "MSC.471:B4.1"),
    ("epirb", {"homing.on_s": 20, "homing.off_s": 10}, "keying", "MSC.471:B4.1"),
    ("epirb", {"homing.offset_hz": 20e3}, "carrier", "LAB:homing-carrier"),
    ("epirb", {"homing.power_dbm": 32}, "pattern", "LAB:homing-radiated-power"),
    ("epirb", {"homing.power_dbm": 2}, "carrier pattern", "LAB:homing-carrier LAB:homing-radiated-power"),
    # Beyond the I/Q capture; then on the beacon's own 406 MHz channel.
    ("epirb", {"homing.spur_db": -28, "homing.spur_offset_hz": 61e3}, "unwanted_emissions", "LAB:unwanted-emissions"),
    ("epirb", {"homing.spur_db": -20, "homing.spur_offset_hz": 284.53e6}, "unwanted_emissions",
     "LAB:unwanted-emissions"),
    ("epirb", {"ais.period_s": 45}, "ais_schedule", "M.1371-5:A9-schedule"),
    ("epirb", {"ais.messages": 3}, "ais_schedule", "M.1371-5:A9-schedule"),
    ("epirb", {"ais.messages": 12}, "ais_schedule", "M.1371-5:A9-schedule"),
    ("epirb", {"ais.bad_fcs": "yes"}, "ais_schedule", "M.1371-5:A9-schedule"),
    ("epirb", {"ais.hex_id_text": "1D1C2468ACFFBFF AND MUCH MORE..."}, "ais_schedule", "M.1371-5:A9-transmitter"),
    ("epirb", {"ais.clash": "yes"}, "timing", "MSC.471:B5.2"),
    ("epirb", {"ais.single_channel": "yes"}, "ais_signal", "M.1371-5:A9-transmitter"),
    ("epirb", {"ais.offset_hz": 20e3}, "ais_signal", "M.1371-5:A9-transmitter"),
    ("epirb", {"ais.power_dbm": 15}, "ais_signal", "M.1371-5:A9-transmitter"),
    ("epirb", {"ais.ramp_up_s": 0.02}, "ais_signal", "M.1371-5:A9-transmitter"),
    ("epirb", {"ais.power_dbm": -100}, "ais_schedule", "M.1371-5:A9-schedule"),
    ("vhf-dsc", {"dsc.interval_s": 250, "dsc.interval_step_s": 0}, "dsc_schedule", "M.693-1:3-bursts"),
    ("vhf-dsc", {"dsc.offset_hz": 20e3}, "dsc_signal", "M.693-1:2-tolerance"),
    ("vhf-dsc", {"dsc.power_dbm": 12}, "dsc_signal", "M.693-1:2-power"),
    ("vhf-dsc", {"dsc.power_dbm": -100}, "pattern", "M.693-1:2-antenna"),
]
# fmt: on


@pytest.mark.parametrize(
    ("beacon", "truth", "names", "clauses"),
    GROSS,
    ids=[" ".join(f"{key}={value}" for key, value in truth.items()) for _, truth, *_ in GROSS],
)
def test_a_gross_fault_fails_and_is_not_put_down_to_the_bench(tmp_path, beacon, truth, names, clauses):
    outcome = run(tmp_path, names.split(), beacon, truth)
    assert {outcome.status(clause) for clause in clauses.split()} == {"fail"}
    assert "error" not in outcome.states()
    assert not outcome.with_verdict("error")


def test_power_that_no_standard_caps_is_still_measured(tmp_path):
    """15 dB over the declared power, so the analyzer must find its range first."""
    outcome = run(tmp_path, ["ais_schedule", "ais_signal"], "epirb", {"ais.power_dbm": 45})
    assert outcome.states() == ["finished", "finished"]
    assert_holds(outcome, {"ais.power_dbm": 45})
