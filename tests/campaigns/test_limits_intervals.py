"""The whole stated interval, instruments and path included, against the simulated bench's seeded errors."""

import statistics

import pytest

from tests.support import harness

BENCHES = 30


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("intervals")
    truth = {"dsc.sequences": 1, "dsc.first_burst_s": 1}
    return [harness.run(folder, "dsc_signal", "vhf-dsc", truth, sim_seed=seed) for seed in range(BENCHES)]


@pytest.mark.parametrize(("name", "truth"), [("dsc.power_dbm", 27), ("dsc.frequency_hz", 156.525e6)])
def test_intervals_hold_the_truth_and_are_not_much_wider_than_they_need_be(outcomes, name, truth):
    """Both budgets are mostly one rectangular term, for which k = 2 covers more than 95 %."""
    errors = [(reading.value - truth) / reading.uncertainty for each in outcomes for reading in each.readings(name)]
    assert len(errors) == BENCHES
    assert statistics.mean(abs(error) <= 1 for error in errors) >= 0.9
    assert 0.35 <= statistics.pstdev(errors, 0) <= 0.65
