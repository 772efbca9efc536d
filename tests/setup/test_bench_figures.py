"""A figure in bench.yaml that no bench has is refused by name, and what was understood is printed."""

import re

import pytest

from bench.setup.loading import load_setup
from limits.errors import InputError
from tests.support import harness


def load_with(tmp_path, key, value):
    for name in reversed(key.split(".")):
        value = {name: value}
    return load_setup(harness.write_yaml(tmp_path, {"simulator": {}} | value))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("instruments.analyzer.reference_accuracy", "1e+10"),
        ("instruments.analyzer.reference_accuracy", "0"),
        ("instruments.analyzer.reference_stability", "0.02"),
        ("instruments.analyzer.damage_dbm", "1000"),
        ("instruments.analyzer.level_accuracy_db", "0"),
        ("instruments.analyzer.linearity_db", "10"),
        ("instruments.analyzer.timeout_s", "5000"),
        ("instruments.positioner.timeout_s", "10 ms"),
        ("instruments.oscilloscope.time_accuracy", "25"),
        ("instruments.oscilloscope.linearity_db", "0"),
        ("instruments.oscilloscope.light_uncertainty", "5"),
        ("instruments.oscilloscope.homer_one_volt_dbm", "170"),
        ("instruments.oscilloscope.candela_per_volt", "4e6"),
        ("instruments.oscilloscope.channels", {"ais": 2}),
        ("instruments.chamber.accuracy_c", "50"),
        ("instruments.supply.auxiliary_v", "5000"),
        ("instruments.supply.serial_port.baud_rate", "96"),
        ("paths.conducted.losses", ["300 dB"]),
        ("paths.conducted.losses", ["30 dB", "-0.8 dB"]),
        ("paths.conducted.losses", ["60 dB", "60 dB"]),
        ("paths.conducted.uncertainty_db", "0"),
        ("paths.conducted.mismatch_db", "20"),
        ("paths.radiated.antenna_factor", "120 dB/m"),
        ("paths.radiated.range_m", "300"),
        ("paths.radiated.site_db", "40"),
        ("paths.radiated.mast_m", [4, 1]),
        ("paths.radiated.mast_m", [100, 400]),
        ("guard_factor", "83"),
    ],
)
def test_an_implausible_figure_is_refused(tmp_path, key, value):
    with pytest.raises(InputError, match=f"{key.rpartition('.')[2]}.*(plausible|lowest height first|one channel)"):
        load_with(tmp_path, key, value)


def test_a_built_in_oscillator_cannot_have_the_accuracy_of_a_rubidium_standard(tmp_path):
    with pytest.raises(InputError, match="no built-in oscillator"):
        load_with(tmp_path, "instruments.analyzer", {"external_reference": "no", "reference_accuracy": "5e-11"})


def test_a_preamplifier_and_a_cable_measured_as_lossless_are_plausible(tmp_path):
    assert load_with(tmp_path, "paths.radiated.losses", ["-30 dB"]).radiated.loss_db(121.5e6) == -30
    assert load_with(tmp_path, "paths.conducted.losses", ["30 dB", "-0.02 dB"]).path.loss_db(121.5e6) == 29.98


@pytest.mark.parametrize("spelling", ["Operator", "manual"])
def test_the_operator_is_a_driver_in_any_spelling(tmp_path, spelling):
    assert load_with(tmp_path, "instruments.chamber.driver", spelling).bench.instruments.chamber.driver == "operator"


def test_check_prints_the_total_loss_and_the_pre_discharge(tmp_path, cli):
    bench = harness.write_yaml(tmp_path, {"simulator": {}, "paths": {"conducted": {"losses": ["30 dB", "8 dB"]}}})
    _, printed = cli("check", "--bench", bench, "--beacon", "example:homing")
    assert "loses 38.00 dB at 121.5 MHz, 38.00 dB at 243 MHz." in printed
    charge_mah, hours = re.search(r"is (\d+) mAh, which takes ([\d.]+) h at the declared 40 mA", printed).groups()
    assert float(hours) == pytest.approx(int(charge_mah) / 40, abs=0.1)
