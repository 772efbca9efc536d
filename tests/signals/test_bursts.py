import numpy as np
import pytest

from bench.signals.bursts import find_bursts, rising_edge
from tests.signals.first_generation_formulas import noise

pytestmark = pytest.mark.filterwarnings("error")

RATE_HZ = 20e3


def spans_s(samples, margin_s=0.0):
    found = find_bursts(samples, RATE_HZ, shortest_s=0.2, longest_s=1.0, margin_s=margin_s)
    return np.array(list(found)).reshape(-1, 2) / RATE_HZ


def recording(duration_s, *bursts, noise_dbm=0.0):
    samples = noise(np.random.default_rng(0), round(duration_s * RATE_HZ), RATE_HZ, noise_dbm)
    for start_s, stop_s, amplitude in bursts:
        samples[round(start_s * RATE_HZ) : round(stop_s * RATE_HZ)] += amplitude
    return samples


class Sliced:
    """A file, which remembers the most that was read at once."""

    def __init__(self, samples):
        self.samples, self.most = samples, 0

    def __len__(self):
        return len(self.samples)

    def __getitem__(self, span):
        self.most = max(self.most, len(self.samples[span]))
        return self.samples[span]


def test_bursts_of_any_strength_are_found_in_pieces_and_across_seams():
    bursts = [(0.0, 0.5, 5), (3.0, 3.5, 1.2), (32.5, 33.0, 1000), (65.3, 65.8, 5), (99.6, 100.0, 5)]
    samples = Sliced(recording(100, *bursts, (10.0, 10.05, 50)))
    expected = np.clip(np.add(np.array(bursts)[:, :2], (-0.02, 0.02)), 0, 100)
    surplus_s = (spans_s(samples, margin_s=0.02) - expected) * (-1, 1)
    assert surplus_s.min() > -0.002
    assert surplus_s.max() < 0.01
    assert samples.most < len(samples) / 2


def test_a_stuck_transmitter_is_seen_once():
    assert spans_s(recording(50, (1.0, 46.0, 5))) == pytest.approx(np.array([[1.0, 2.0]]), abs=0.005)


@pytest.mark.parametrize("noise_dbm", [0.0, -400.0])
@pytest.mark.parametrize("lead_s", [0.0, 0.004, 0.3])
def test_a_burst_needs_no_lead_in(lead_s, noise_dbm):
    samples = recording(lead_s + 0.5, (lead_s, 1.0, 5), noise_dbm=noise_dbm)
    assert spans_s(samples) == pytest.approx(np.array([[lead_s, lead_s + 0.5]]), abs=0.003)


def test_leakage_is_not_part_of_a_burst():
    assert spans_s(recording(2, (0.2, 1.8, 5), (0.5, 1.0, 100))) == pytest.approx(np.array([[0.5, 1.0]]), abs=0.003)


@pytest.mark.parametrize(
    "samples", [recording(3), np.zeros(20_000, complex), np.full(20_000, np.nan + 0j), np.zeros(0)]
)
def test_no_burst_is_found_where_there_is_none(samples):
    assert not len(spans_s(samples))


def test_a_ramp_is_timed_at_10_and_90_percent_of_power():
    power = np.clip((np.arange(3000) - 1000) / 500, 0, 1)
    low, high = rising_edge(np.sqrt(power) + np.random.default_rng(2).normal(0, 0.01, 3000), 0.01)
    assert abs(low.value - 1050) < 3 * low.sigma < 5
    assert abs(high.value - 1450) < 3 * high.sigma < 10
    assert rising_edge(np.sqrt(power[1200:]), 0.0) is None
    assert rising_edge(np.sqrt(power[:1200]), 0.0) is None
