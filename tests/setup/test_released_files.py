"""Set-up files of format 1, with every key. They are never edited, and every later version must read them."""

from pathlib import Path

import pytest

from bench.setup.loading import load_setup

FOLDER = Path(__file__).with_name("format-1")


def test_format_1_means_what_it_meant():
    setup = load_setup(str(FOLDER / "bench.yaml"), str(FOLDER / "beacon.yaml"))
    assert setup.hazards() == []
    assert [(each.signal, each.frequency_hz) for each in setup.carriers()][:2] == [
        ("homing", 121.65e6),
        ("406", 406.04e6),
    ]
    assert (setup.beacon.serial, setup.beacon.firmware, setup.beacon.battery.pre_discharge_h) == ("0042", "1.10", 10)
    assert setup.path.correction_db(406e6) == 31.5
    assert setup.radiated.correction_db(121.65e6) == pytest.approx(2 + 12 + 20 + 2.2185, abs=1e-4)
    assert setup.bench.instruments.analyzer.reference_accuracy == pytest.approx(1e-8)
    assert (setup.rule.name, setup.rule.guard_factor, setup.true_position(9)) == ("guard-band", 0.83, (50.8, -1.1))
    assert [limit.low for limit in setup.limits.applying("homing.depth", {"carrier_mhz": 121.65})] == [0.85, 0.9]
    assert [setup.limits.number(name) for name in ("operating.soak_h", "operating.cold_c", "ours.wait_s")] == [
        16,
        -40,
        60,
    ]
    assert setup.answers["OURS:2"].observed == {"mass": "0.7 kg"}
