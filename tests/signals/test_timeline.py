import numpy as np
import pytest

from bench.signals.findings import UnusableCaptureError
from bench.signals.timeline import analyze, on_spans

RATE_HZ = 4000.0
SLOT_S = 60 / 2250
STEP_V = 0.004


def detector(spans, duration_s, *, modulated=False, noise_v=0.003, seed=0):
    """An 8-bit record; a modulated signal sweeps from 1600 to 300 Hz three times a second, with empty troughs."""
    time_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    level_v = 0.6 * (np.searchsorted(np.ravel(spans), time_s, side="right") % 2)
    if modulated:
        level_v *= np.cumsum(1600 - 1300 * (3 * time_s % 1)) / RATE_HZ % 1 < 0.4
    noise = noise_v * np.random.default_rng(seed).standard_normal(len(time_s))
    return np.round((0.02 + level_v + noise) / STEP_V) * STEP_V


def without(spans, holes, guard_s):
    for start_s, end_s in holes:
        pieces = [((a, min(b, start_s - guard_s)), (max(a, end_s + guard_s), b)) for a, b in spans]
        spans = [(a, b) for pair in pieces for a, b in pair if b > a]
    return spans


def keyed(on_s, cycle_s, first_s, until_s):
    return [(at_s, min(at_s + on_s, until_s)) for at_s in np.arange(first_s, until_s, cycle_s)]


def packets(first_s):
    return [(first_s + 75 * n * SLOT_S, first_s + 75 * n * SLOT_S + 0.025) for n in range(8)]


BURSTS = [(50.0, 50.52), (101.0, 101.52)]
AIS = packets(55.0)
HOMER = without(without([(2.0, 130.0)], BURSTS, 0.2), AIS, 0.01)


def timing(homer=HOMER, satellite=BURSTS, ais=AIS, duration_s=130.0, from_activation=True):
    return analyze(homer, satellite, ais, duration_s, 1 / RATE_HZ, from_activation=from_activation)


def test_three_detectors_give_every_timing_within_its_interval():
    spans = [
        on_spans(detector(truth, 130, modulated=truth is HOMER), RATE_HZ, zero_v=0.02, noise_v=0.0032, bridge_s=0.01)
        for truth in (HOMER, BURSTS, AIS)
    ]
    found = timing(*spans)
    truths = {
        "ais_start_s": 4.48,
        "ais_gap_s": 4.48,
        "homer_gap_s": 0.2,
        "homer_duty": 1 - (2 * 0.92 + 8 * 0.045) / 60,
        "homer_pause_s": 0.92,
        "homer_start_s": 2.0,
        "ais_delay_s": 55.0,
        "ais_slot_error_s": 0.0,
        "longest_burst_s": 0.52,
    }
    assert set(found.values) == {f"timing.{name}" for name in truths}
    for name, truth in truths.items():
        value, sigma = found.values[f"timing.{name}"]
        assert abs(value - truth) <= 2 * sigma < 0.003, name
    assert np.column_stack(found.curves["homer"]) == pytest.approx(np.array(HOMER), abs=0.003)


@pytest.mark.parametrize("noise_v", [0.0, 0.0005, 0.0007, 0.001, 0.01])
def test_a_silent_detector_has_no_spans_even_when_it_flickers_between_codes(noise_v):
    volts = detector([], 100, noise_v=noise_v)
    assert on_spans(volts, RATE_HZ, zero_v=0.02, noise_v=volts.std(), bridge_s=0.02) == []


def test_leakage_and_glitches_are_not_the_signal():
    volts = detector([(1, 2)], 10) + (detector([(4, 9)], 10, noise_v=0) - 0.02) / 20
    volts[12000] = 1.0
    assert on_spans(volts, RATE_HZ, zero_v=0.02, noise_v=0.003, bridge_s=0.01) == [pytest.approx((1, 2), abs=2e-4)]


def test_a_signal_that_is_always_on_fills_the_record():
    volts = detector([(0, 99)], 5, modulated=True, noise_v=0)
    assert on_spans(volts, RATE_HZ, zero_v=0.02, noise_v=0.0, bridge_s=0.01) == [(0, 5)]


@pytest.mark.parametrize("volts", [np.array([]), np.array([0.0, 1.0, np.nan, 0.0])])
def test_a_broken_record_is_refused(volts):
    with pytest.raises(UnusableCaptureError, match=r"only 0 points|not numbers"):
        on_spans(volts, RATE_HZ, zero_v=0.0, noise_v=0.01, bridge_s=0.01)


def test_spans_that_run_backwards_are_refused():
    with pytest.raises(UnusableCaptureError, match="backwards"):
        timing(ais=[(3, 2)])


def test_clashes_are_negative():
    found = timing(homer=[(2, 130)], ais=packets(48.1))
    assert found.number("timing.ais_start_s") == pytest.approx(-2.42)
    assert found.number("timing.ais_gap_s") == pytest.approx(-0.025)
    assert found.number("timing.homer_gap_s") == pytest.approx(-0.52)
    assert found.number("timing.homer_pause_s") == 0


@pytest.mark.parametrize("duration_s", [25.0, 61.0, 130.0])
@pytest.mark.parametrize(("on_s", "cycle_s"), [(1.125, 2.25), (1.1, 2.25), (2.0, 2.9)])
@pytest.mark.parametrize("first_s", [0.1, 0.8])
def test_the_windows_phase_does_not_bias_the_duty_of_a_keyed_homer(first_s, on_s, cycle_s, duration_s):
    found = timing(keyed(on_s, cycle_s, first_s, duration_s), [], [], duration_s, from_activation=False)
    assert found.number("timing.homer_duty") == pytest.approx(on_s / cycle_s, abs=1e-6)


def test_interruptions_take_a_half_duty_homer_below_half():
    found = timing(without(keyed(1.125, 2.25, 0, 130), AIS, 0.01), [], AIS)
    assert 0.49 < found.number("timing.homer_duty") < 0.499


def test_the_worst_minute_counts():
    assert timing([(0, 200), (236, 500)], duration_s=500).number("timing.homer_duty") == pytest.approx(0.4)


@pytest.mark.parametrize("homer", [[(0, 120)], []])
def test_a_homer_that_has_stopped_has_no_duty(homer):
    assert timing(homer, from_activation=False).number("timing.homer_duty") == 0


def test_a_homer_that_never_returns_after_a_burst_shows_a_long_pause():
    assert timing([(2, 49.8), (50.7, 100.8)]).number("timing.homer_pause_s") == pytest.approx(29.2)


@pytest.mark.parametrize("stray", [0, 3])
def test_one_packet_off_the_grid_shows_its_whole_departure(stray):
    ais = packets(10.0) + packets(70.011)
    ais[stray] = (ais[stray][0] - 0.004, ais[stray][1] - 0.004)
    assert timing(ais=ais).number("timing.ais_slot_error_s") == pytest.approx(0.004)


def test_a_burst_that_the_record_cuts_never_reads_short():
    assert timing(satellite=[*BURSTS, (129.9, 130)]).number("timing.longest_burst_s") == pytest.approx(0.52)
    assert "after 10 s" in timing(satellite=[*BURSTS, (120, 130)]).unmeasured["timing.longest_burst_s"]
    assert timing(satellite=[(50, 130)]).number("timing.longest_burst_s") == 80


def test_what_a_record_cannot_show_is_unmeasured():
    assert not timing([], [], []).values
    assert len(timing([], [], []).unmeasured) == 9
    late = timing(homer=[(125, 130)])
    assert set(late.unmeasured) == {"timing.homer_gap_s", "timing.homer_pause_s", "timing.homer_duty"}
    running = timing(from_activation=False)
    assert not {"timing.ais_start_s", "timing.homer_start_s", "timing.ais_delay_s"} & set(running.values)
