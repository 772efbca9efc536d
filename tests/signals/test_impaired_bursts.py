from contextlib import suppress

import numpy as np
import pytest

from bench.signals import first_generation
from bench.signals.common.dc_offset import dc_offset
from bench.signals.common.stretches import outlying, successive_sigma
from bench.signals.findings import UnusableCaptureError
from tests.signals import ais_formulas, dsc_formulas
from tests.signals import impaired_bursts as impaired
from tests.signals.first_generation_formulas import CENTER_HZ, Burst, noise
from tests.signals.impaired_bursts import KINDS, lost

pytestmark = pytest.mark.filterwarnings("error")

WIDEST = {
    "406.phase_positive_rad": 0.04,
    "406.phase_negative_rad": 0.04,
    "406.rise_s": 10e-6,
    "406.fall_s": 10e-6,
    "406.symmetry": 0.005,
    "406.burst_s": 1e-4,
    "406.power_dbm": 0.3,
    "406.power_before_dbm": 1,
    "ais.frequency_hz": 100,
    "ais.bit_rate_hz": 0.24,
    "ais.deviation_hz": 120,
    "ais.power_high_db": 0.2,
    "dsc.index": 0.1,
    "dsc.bit_rate_hz": 0.018,
}
"""Expanded uncertainties with which a verdict is still possible."""


def generators(count):
    return [np.random.default_rng([seed, 2]) for seed in range(count)]


@pytest.mark.parametrize("kind", KINDS)
def test_an_impaired_signal_reads_true_within_a_narrow_interval(kind):
    for rng in generators(4):
        found, truths = KINDS[kind](rng)
        for name, truth in truths.items():
            value, sigma = found.values[name]
            assert abs(value - truth) <= 4 * sigma, name
            assert 2 * sigma < WIDEST.get(name, np.inf), name


@pytest.mark.parametrize(
    ("kind", "name", "words"),
    [
        ("first_deviation_in_some_bits", "406.phase_positive_rad", "Worst in bit"),
        ("first_edges_in_some_bits", "406.fall_s", "Worst in bits"),
        ("first_power_in_some_bits", "406.power_dbm", "ms into the burst"),
        ("first_blip_before", "406.power_before_dbm", "ms before the burst"),
        ("ais_deviation_in_the_data", "ais.deviation_hz", "Worst in bits"),
        ("ais_overshoot_in_the_ramp", "ais.power_high_db", "rising ramp"),
        ("dsc_index_sags", "dsc.index", "s into the burst"),
    ],
)
def test_the_worst_part_is_named(kind, name, words):
    assert words in KINDS[kind](np.random.default_rng(0))[0].notes[name]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "dc_offset" in kind])
def test_a_removed_offset_is_told(kind):
    assert any("DC offset" in remark for remark in KINDS[kind](np.random.default_rng(0))[0].remarks)


def test_the_named_bits_are_the_faulty_ones():
    def scaled(burst, times_s, phase_rad):
        return phase_rad * np.where(impaired.in_bits(burst, times_s, 60, 8), 1.3, 1)

    found = impaired.first_found(impaired.Bent(bend=scaled).capture(snr_db=35))
    assert found.notes["406.phase_negative_rad"].startswith("Worst in bits 61 to 68;")


def test_a_bit_rate_that_drifts_is_judged_where_it_is_worst():
    def hurried(burst, times_s, _):
        since_s = np.maximum(times_s - burst.bit1_s, 0)
        return burst.but(bend=None).phase(times_s + 1.5 / 403 / 0.36 * since_s**2 / 2)

    found = impaired.first_found(impaired.Bent(bend=hurried, bit_rate_hz=403).capture())
    assert found.number("406.bit_rate_hz") == pytest.approx(404.4, abs=0.15)


def test_noise_alone_has_no_outlying_stretch_and_no_offset():
    for rng in generators(300):
        readings = rng.normal(size=144)
        assert not outlying(readings, successive_sigma(readings))
    assert sum(bool(dc_offset(noise(rng, 10_000, 50e3, 0), 50e3)) for rng in generators(100)) == 0


@pytest.mark.parametrize("offset_hz", [0, 1.7, 4, 12, 30, 1000])
def test_a_beacons_own_leak_is_never_taken_for_an_offset(offset_hz):
    samples = Burst(offset_hz=offset_hz).capture(50e3, 70)
    samples += 10 ** (-8 / 20) * np.exp(2j * np.pi * offset_hz * np.arange(len(samples)) / 50e3)
    found = first_generation.analyze_burst(samples, 50e3, CENTER_HZ)
    assert found.number("406.power_before_dbm") == pytest.approx(-8, abs=0.5)


def test_the_end_of_an_earlier_burst_is_not_power_before_the_next():
    samples = Burst(start_s=0.3).capture(100e3, 65, duration_s=0.9)
    samples[:4000] = samples[35_000:39_000]
    assert impaired.first_found(samples).number("406.power_before_dbm") < -20


def assert_right_or_withheld(found, tolerances):
    """`tolerances` holds a true value and its tolerance for each id."""
    for name, (truth, tolerance) in tolerances.items():
        if name not in found.unmeasured:
            value, sigma = found.values[name]
            assert abs(value - truth) < max(tolerance, 4 * sigma), name
    assert [name for name, value in found.values.items() if value is False] == []


def test_lost_samples_fail_no_first_generation_burst():
    for rng in generators(25):
        burst = impaired.beacon(rng, offset_hz=rng.choice([0, 310, -7000]))
        found = impaired.first_found(lost(impaired.capture(rng, burst), rng.uniform(8e3, 52e3), rng.integers(1, 70)))
        tolerances = {"406.phase_positive_rad": 0.03, "406.rise_s": 1e-5, "406.symmetry": 0.01, "406.bit_rate_hz": 1}
        assert_right_or_withheld(found, {name: (burst.truths()[name], each) for name, each in tolerances.items()})


def test_lost_samples_fail_no_second_generation_burst():
    for rng in generators(8):
        samples = lost(impaired.second_capture(rng), rng.uniform(90e3, 270e3), round(10 ** rng.uniform(0, 3.5)))
        tolerances = {"406.evm": (0.01, 0.005), "406.chip_rate_variation_hz_per_s": (0, 0.1), "406.burst_s": (1, 1e-4)}
        assert_right_or_withheld(impaired.second_found(samples), tolerances)


def test_lost_samples_fail_no_ais_packet():
    """A packet whose check fails and whose bits are not clear is not listed at all."""
    clean, read = ais_formulas.carrier(impaired.AIS_BITS), []
    for rng in generators(25):
        at, count = rng.uniform(2500, 7000), rng.integers(1, 60)
        with suppress(UnusableCaptureError):
            read.append(
                impaired.ais_found(rng, clean, 300, lambda samples, at=at, count=count: lost(samples, at, count))
            )
    assert len(read) > 15
    for found in read:
        assert_right_or_withheld(found, {"ais.bit_rate_hz": (9600, 0.48), "ais.deviation_hz": (2400, 200)})


def test_lost_samples_fail_no_dsc_burst():
    phase_rad = 2 * dsc_formulas.subcarrier(impaired.DSC_BITS, impaired.DSC_TIMES_S)
    for rng in generators(12):
        at, count = rng.uniform(8e3, 112e3), rng.integers(1, 200)
        found = impaired.dsc_found(rng, phase_rad, lambda samples, at=at, count=count: lost(samples, at, count))
        assert_right_or_withheld(
            found, {"dsc.bit_rate_hz": (1200, 0.02), "dsc.mark_hz": (1300, 2), "dsc.index": (2, 0.05)}
        )
        assert found.values.get("dsc.sequences", 5) == 5
