"""What the virtual beacon and the analyzer's reference have by default, as real ones do."""

import numpy as np
import pytest
from scipy.signal import welch

from bench.api import capture_homing, homing_carriers, measure_burst_series
from bench.simulator.phase_noise import add_phase_noise
from tests.support import harness


@pytest.mark.parametrize(("carrier_hz", "expected_db"), [(406e6, -90), (121.5e6, -100.5)])
def test_phase_noise_has_its_stated_level_and_runs_on_from_capture_to_capture(carrier_hz, expected_db):
    whole, later = np.ones(300_000, np.complex64), np.ones(1000, np.complex64)
    add_phase_noise(whole, 50e3, 1.0, carrier_hz, -90, 0)
    add_phase_noise(later, 50e3, 3.0, carrier_hz, -90, 0)
    offsets_hz, density = welch(np.angle(whole), 50e3, nperseg=10_000)
    near = (offsets_hz > 60) & (offsets_hz < 140)
    assert 10 * np.log10(np.mean(density[near] / 2 * (offsets_hz[near] / 100) ** 2)) == pytest.approx(
        expected_db, abs=1.5
    )
    assert np.array_equal(later, whole[100_000:101_000])


def test_the_homer_drifts_as_it_warms_up_and_still_has_a_clear_carrier(tmp_path):
    def warm_up(bench):
        for wait_s in (0, 200):
            carrier = homing_carriers(bench)[0]
            bench.wait(wait_s)
            bench.record(capture_homing(bench, carrier), "homing.frequency_hz", "homing.carrier_share")

    run = harness.run(tmp_path, warm_up)
    cold, warm = run.readings("homing.frequency_hz")
    assert 10 < cold.value - warm.value < 30
    assert run.with_verdict("fail", "inconclusive") == set()


def test_an_internal_reference_wanders_so_the_stability_is_inconclusive(tmp_path):
    bench = {"instruments": {"analyzer": {"external_reference": False}}}
    run = harness.run(tmp_path, measure_burst_series, "epirb", bench=bench)
    assert run.value("406.residual") > 4e-10  # The beacon's own is 2e-10.
    assert run.with_verdict("inconclusive", "fail") == {"406.short_term", "406.slope_per_min", "406.residual"}
