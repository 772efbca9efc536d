"""The homing procedures on an analyzer that cannot capture I/Q."""

import math

import numpy as np
import pytest

from bench.results import ids
from bench.signals.findings import Estimate
from bench.signals.homing import swept
from tests.campaigns.cases_other import HOMING
from tests.campaigns.test_limits_other import failed_limits, shorter
from tests.support import harness

SWEPT = {"simulator": {"analyzer": "siglent-ssa3000x"}}
ALONE = {"simulator": SWEPT["simulator"] | {"oscilloscope": "none"}}
SPUR = {"homing.spur_db": -28, "homing.spur_offset_hz": 13_037}


def run(folder, names, beacon, truth, bench):
    return harness.run(folder, names, beacon, truth, bench=bench, parameters=shorter(beacon))


def by_carrier(outcome):
    """The last number for each quantity and carrier."""
    numbers = (each for each in outcome.run.readings if each.uncertainty and "carrier_mhz" in each.conditions)
    return {(each.id, each.conditions["carrier_mhz"]): each for each in numbers if each.judgements}


@pytest.mark.parametrize(
    ("beacon", "bench", "open_ids"),
    [
        ("homing", ALONE, {*ids.SWEEP, "homing.incidental_fm_hz"} - {"homing.direction"}),
        ("epirb", SWEPT, {"homing.incidental_fm_hz"}),
    ],
)
def test_swept_results_agree_with_iq(tmp_path, beacon, bench, open_ids):
    swept, iq = (run(tmp_path, HOMING, beacon, SPUR, each) for each in (bench, ()))
    assert swept.states() == ["finished"] * len(HOMING)
    assert not swept.with_verdict("fail", "inconclusive", "error")
    assert swept.with_verdict("not-tested") == open_ids
    assert all("swept-only" in reading.note for name in open_ids for reading in swept.readings(name))
    assert [swept.status(f"M.690-3:{letter}") for letter in "abde"] == ["pass", "pass", "pass", "not-tested"]
    ours, theirs = by_carrier(swept), by_carrier(iq)
    compared = {name for name, _ in ours.keys() & theirs.keys()}
    assert compared >= {
        f"homing.{name}" for name in ("depth", "duty", "frequency_hz", "carrier_share", "mask_margin_db")
    }
    for key in ours.keys() & theirs.keys():
        assert abs(ours[key].value - theirs[key].value) <= ours[key].uncertainty + theirs[key].uncertainty, key


def test_the_swept_mask_reads_the_sidebands_as_iq_does(tmp_path):
    swept, iq = (run(tmp_path, "unwanted_emissions", "epirb", (), each) for each in (SWEPT, ()))
    ours, theirs = (min(reading.value for reading in each.readings("homing.mask_margin_db")) for each in (swept, iq))
    assert ours == pytest.approx(theirs, abs=2)


def test_swept_faults_fail(tmp_path):
    truth = {"depth": 0.84, "carrier_share": 0.28, "spur_db": -23.5, "off_s": 1.16, "sweep_low_hz": 280}
    outcome = run(tmp_path, HOMING[:5], "epirb", {f"homing.{key}": value for key, value in truth.items()}, ALONE)
    assert failed_limits(outcome) == {
        "M.690-3/homing.depth",
        "M.690-3/homing.carrier_share",
        "M.690-3/homing.sweep_low_hz",
        "LAB/homing.mask_margin_db",
        "MSC.471/homing.off_time_s",
    }


@pytest.mark.parametrize(
    ("truth", "name", "clause"),
    [
        ({"homing.wander_hz": 200, "homing.wander_s": 0.3}, "carrier", "M.690-3:d"),
        ({"homing.on_s": 20, "homing.off_s": 10}, "keying", "MSC.471:B4.1"),
        ({"homing.power_dbm": -100}, "unwanted_emissions", "LAB:unwanted-emissions"),
        ({"homing.depth": 0}, "modulation", "M.690-3:b"),
    ],
)
def test_swept_gross_faults_fail(tmp_path, truth, name, clause):
    assert run(tmp_path, name, "epirb", truth, ALONE).status(clause) == "fail"


def test_what_needs_iq_is_not_tested_with_the_reason(tmp_path):
    outcome = run(tmp_path, ["ais_signal", "ais_schedule", "gnss"], "epirb", {}, SWEPT)
    assert {(each.state, "swept-only" in each.note) for each in outcome.run.attempts} == {("not-tested", True)}


@pytest.mark.parametrize(
    ("dips_s", "bursts_s", "expected"),
    [
        ([], [], 0.45),
        ([(2.7, 3.35)], [], 0.0),  # As long as an off time, but in the middle of an on time.
        ([(4.5, 4.9)], [], 0.0),  # Straight after an off time.
        ([(2.7, 3.35)], [(2.75, 3.3)], 0.45),
        ([(2.7, 3.35)], [(8.5, 9.0)], 0.0),
        ([(2.7, 3.35), (7.2, 7.85)], [(2.75, 3.3), (7.25, 7.8)], 0.45),
        ([(2.7, 3.35)], None, 0.45),
        ([(2.7, 3.35), (7.2, 7.85)], None, 0.0),
        ([(2.70, 2.73), (4.70, 4.73)], [], 0.45),
        ([(3.80, 3.83)], [], 0.45),  # An AIS packet just before an off time.
    ],
)
def test_only_the_keying_and_a_burst_excuse_a_dip_in_the_line(dips_s, bursts_s, expected):
    rate_hz = 62.5
    time_s = np.arange(750) / rate_hz
    off = np.any([time_s % 2.25 >= 1.6, *((start_s <= time_s) & (time_s < end_s) for start_s, end_s in dips_s)], axis=0)
    line_dbm = np.where(off, -60.0, 10 * math.log10(0.45))
    share = swept.share(line_dbm, rate_hz, 30.0, Estimate(0.0, 0.0), swept.Keying(1.6, 0.65, True), bursts_s)
    assert share.value == pytest.approx(expected, abs=0.01 if expected else 0.15)
