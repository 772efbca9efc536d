"""`epirb-bench commission` on the simulated bench: it passes a sound one, and names each planted fault."""

import json
import re
import shutil
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import pytest

from bench.run.commissioning_record import FILE, cite
from bench.setup.loading import load_setup
from bench.simulator.emulators.rack import MODELS
from instruments.oscilloscopes.keysight_infiniivision import KeysightInfiniiVision
from reports.record import read_run
from tests.campaigns import trials
from tests.support import harness

MOST_MODELS = max(map(len, MODELS.values()))
RACKS = [
    dict(zip(MODELS, models, strict=True))
    for _, *models in zip(range(MOST_MODELS), *map(cycle, MODELS.values()), strict=False)
]
"""Between them, every emulated model."""


def latest(tmp_path):
    return max((tmp_path / "commissioning").iterdir())


@pytest.mark.parametrize("rack", RACKS, ids=lambda rack: rack["analyzer"])
def test_every_model_passes_and_is_left_safe(commission, tmp_path, rack):
    status, printed, names = commission("epirb", simulator=rack)
    assert status == 0, printed
    swept_only = rack["analyzer"] == "siglent-ssa3000x"
    assert {"supply read-back", "chamber", "oscilloscope scaling", "polarization"} <= names["ok"]
    assert ({"I/Q level", "burst times", "AIS schedule"} <= names["ok"]) != swept_only
    assert trials.is_safe(read_run(latest(tmp_path)))
    assert swept_only or json.loads((latest(tmp_path) / "commissioning.json").read_bytes())["duration_s"] < 35 * 60


@pytest.mark.parametrize("beacon", ["vhf-dsc", "second-generation"])
@pytest.mark.parametrize("options", [["--sim-seed=3"], ["--sim-seed=4", "--bench=simulated:sealed"]])
def test_any_beacon_serves_as_the_source(commission, beacon, options):
    status, printed, names = commission(beacon, options=options)
    assert (status, names["not checked"]) == (0, set()), printed
    assert {"I/Q level", "I/Q flatness", "sample rate", "burst schedule", "polarization"} <= names["ok"]


def test_a_beacon_at_the_edges_of_its_tolerances_serves_too(commission):
    edges = ("406.power_dbm=38.9", "406.offset_hz=950", "homing.power_dbm=14.1", "homing.offset_hz=-5900")
    status, printed, _ = commission("epirb", *edges, "ais.power_dbm=27.2", "homing.coherent=no")
    assert status == 0, printed


def test_a_negative_detector_and_a_chamber_set_by_hand_pass(commission):
    by_hand = {"chamber": "operator", "positioner": "operator", "thermometer": next(iter(MODELS["thermometer"]))}
    status, printed, names = commission("homing", "fault.negative_detector=homer", simulator=by_hand)
    assert status == 0, printed
    assert {"oscilloscope scaling", "detector's gain", "thermometer", "radiated path"} <= names["ok"]


@pytest.mark.parametrize(
    ("beacon", "settings", "expected"),
    [
        ("vhf-dsc", ["analyzer.iq_scale_db=3"], {"I/Q level"}),
        ("vhf-dsc", ["analyzer.iq_droop_db=1"], {"I/Q flatness"}),
        ("vhf-dsc", ["analyzer.iq_rate_error=0.001"], {"sample rate"}),
        ("vhf-dsc", ["analyzer.mode_switch_s=6"], {"change of mode"}),
        ("vhf-dsc", ["supply.output_error=0.03"], {"supply read-back"}),
        ("vhf-dsc", ["supply.readback_error=-0.02"], {"supply read-back"}),
        ("vhf-dsc", ["chamber.lowest_c=-10"], {"chamber"}),
        ("vhf-dsc", ["positioner.polarization_reversed=yes"], {"polarization"}),
        ("vhf-dsc", ["dsc.power_dbm=17"], {"path loss"}),
        # Faults of different instruments go together here, since these beacons take longer.
        (
            "homing",
            ["analyzer.iq_swapped=yes", "oscilloscope.gain_error=0.25"],
            {"sign of frequency", "detector's gain"},
        ),
        ("homing", ["oscilloscope.time_error=0.01"], {"oscilloscope time base"}),
        ("homing", ["oscilloscope.memory_points=100000"], {"oscilloscope depth"}),
        ("epirb", ["analyzer.trigger_lag_s=0.2"], {"burst times"}),
        ("epirb", ["analyzer.query_s=0.08"], {"trigger polling", "timed sweeps"}),
        ("epirb", ["analyzer.transfer_mb_per_s=0.04"], {"AIS schedule"}),
    ],
)
def test_a_planted_fault_is_named_with_its_fix_and_nothing_else_is(commission, beacon, settings, expected):
    status, printed, names = commission(beacon, *settings)
    assert (status, names["PROBLEM"]) == (1, expected), printed
    assert all("; " in line for line in printed.splitlines() if line.startswith("PROBLEM"))
    assert "NOT commissioned" in printed.splitlines()[-1]


def test_volts_that_depend_on_the_range_are_found_without_a_calibrated_detector(commission, monkeypatch):
    fetch = KeysightInfiniiVision.fetch

    def misread(scope, channel):
        waveform = fetch(scope, channel)
        return replace(waveform, volts=waveform.volts + 5 * waveform.step_v)

    monkeypatch.setattr(KeysightInfiniiVision, "fetch", misread)
    _, printed, names = commission("homing", instruments={"oscilloscope": {"homer_one_volt_dbm": None}})
    assert "oscilloscope scaling" in names["PROBLEM"], printed


def test_a_dead_beacon_commissions_nothing(commission):
    status, printed, names = commission("vhf-dsc", "beacon.fails_below_c=40")
    assert (status, names["PROBLEM"]) == (1, {"reception"}), printed
    assert "analyzer and oscilloscope" in names["not checked"]


def test_with_nobody_there_only_the_antenna_range_is_left_out(commission):
    status, printed, names = commission("vhf-dsc", "operator=absent")
    assert (status, names["not checked"]) == (0, {"antenna range"})
    assert "--attended" in printed


def test_no_antenna_is_fitted_outside_a_shielded_room(commission):
    status, printed, names = commission("vhf-dsc", shielding="closed-coaxial-path")
    assert (status, names["not checked"]) == (0, {"antenna range"})
    assert "needs a shielded room" in printed


def test_no_beacon_is_activated_without_shielding(commission, tmp_path):
    status, printed, _ = commission("homing", shielding=None)
    assert (status, "shielding is not declared" in printed) == (2, True)
    assert not (tmp_path / "commissioning").exists()


def commands(folder):
    """Each role's command headers, without their numbers."""
    sent = re.findall(r"(\w+) > (.*)", (folder / "instruments.log").read_text("utf-8"))
    return {(role, re.sub(r"[-+]?[\d.]+", "", part.split()[0])) for role, line in sent for part in line.split(";")}


def test_it_sends_every_command_of_the_procedures(commission, tmp_path):
    commission("epirb")
    names = ["modulation", "unwanted_emissions", "ais_signal", "light", "stowage", "pattern"]
    run = harness.run(tmp_path, names, "epirb", parameters=harness.BRIEF | {"pattern.step_deg": 180}).run
    aligning = {("analyzer", ":CAL?"), ("analyzer", ":CAL")}  # Sent only when the analyzer asks, hours later.
    assert commands(run.folder) - commands(latest(tmp_path)) <= aligning


def test_a_problem_is_an_obstacle_until_a_commissioning_passes(commission, first_problem, tmp_path):
    def obstacle():
        return cite(load_setup(None, "example:vhf-dsc"), ()).obstacle

    assert obstacle() == ""
    (old := tmp_path / "commissioning" / "2000-01-01_000000_01").mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("commissioning-1.1.0.json"), old / FILE)
    assert "I/Q level" in obstacle()
    commission("vhf-dsc", "operator=absent")
    assert obstacle() == ""
    first_problem("vhf-dsc", "chamber.fahrenheit=yes")
    assert "chamber" in obstacle()


def test_a_run_cites_the_latest_commissioning_or_has_a_caveat(commission, tmp_path):
    def cited(beacon="vhf-dsc", **options):
        run = harness.run(tmp_path, [], beacon, **options)
        caveats = [text for text in run.events("caveat") if "ommission" in text]
        return run.run.header.settings.get("Commissioning", ""), " ".join(caveats)

    assert cited() == ("", "This bench has not been commissioned; epirb-bench commission does that.")
    commission("vhf-dsc", "analyzer.iq_scale_db=3")
    assert "found a problem in: I/Q level" in cited()[1]
    commission("vhf-dsc")
    text, caveat = cited()
    assert (latest(tmp_path).name in text, caveat) == (True, "")
    assert "not shown: frequency reference" in text
    assert "lacks: the 121.5 and 243 MHz signal" in cited("homing")[1]
    stored = latest(tmp_path) / "commissioning.json"
    stored.write_bytes(stored.read_bytes().replace(b'"firmware": "', b'"firmware": "older ', 1))
    assert "another model, unit or firmware of: analyzer." in cited()[1]
    stored.write_text("{", encoding="utf-8")
    assert "cannot be read" in cited()[1]
