"""Every analyzer driver, through the real transport and its emulator, sees the same virtual beacon."""

import numpy as np
import pytest

from bench.simulator.emulators import MODELS
from instruments.errors import InstrumentError, LinkError
from instruments.roles import Health, IqSetup, SweepSetup
from tests.simulator.rack_support import make_world

pytest_plugins = ["tests.simulator.rack_fixtures"]

SWEPT_ONLY = "siglent-ssa3000x"
HOMER_HZ, SATELLITE_HZ = 121.5e6, 406.031e6
BEACON = {"homing.off_s": "0", "homing.offset_hz": "250", "homing.duty": "0.4", "406.first_burst_s": "50"}
GAIN_ERROR_DB = 0.3
BURST = IqSetup(SATELLITE_HZ, 50e3, 0.6, reference_dbm=10, trigger_dbm=-5, pretrigger_s=0.02)
HOMER = IqSetup(HOMER_HZ, 100e3, 0.2, reference_dbm=-10)

every_analyzer = pytest.mark.parametrize("model", MODELS["analyzer"])
iq_analyzers = pytest.mark.parametrize("model", [model for model in MODELS["analyzer"] if model != SWEPT_ONLY])


@pytest.fixture
def station(emulate, model):
    def start(faults=None, **settings):
        station = emulate(make_world(BEACON | settings, active=True), model, faults=faults)
        station.clock.sleep(2)
        return station

    return start


def db(power):
    return 10 * np.log10(power)


def peak_dbm(room, frequency_hz):
    """The strongest that a carrier has been so far, at the analyzer's connector."""
    return db(room.rf.peak_mw(frequency_hz, 20e3, 0, room.clock.now_s(), 1)[0])


def capture(analyzer, clock, setup):
    analyzer.arm_iq(setup)
    while analyzer.acquisition() != "done":
        clock.sleep(0.25)
    return analyzer.fetch_iq()


@every_analyzer
def test_it_is_recognised_and_says_that_it_is_simulated(station, model):
    bench = station()
    analyzer = bench.driver(named=False)
    assert analyzer.driver_name == model
    assert analyzer.identity.serial.endswith(bench.endpoint.serial)
    assert (analyzer.max_iq_samples == 0) == (model == SWEPT_ONLY)


@every_analyzer
def test_zero_span_shows_the_homers_level_duty_and_depth(station):
    bench = station()
    trace = bench.driver().sweep(SweepSetup(HOMER_HZ, 0, 100e3, -10, sweep_s=0.02, detector="sample"))
    amplitude = 10 ** (trace.level_dbm / 20)
    high = amplitude > (amplitude.max() + amplitude.min()) / 2
    peak, trough = np.median(amplitude[high]), np.median(amplitude[~high])
    assert trace.x[-1] == pytest.approx(0.02)
    assert 20 * np.log10(peak) == pytest.approx(peak_dbm(bench.room, HOMER_HZ), abs=GAIN_ERROR_DB + 0.05)
    assert high.mean() == pytest.approx(0.4, abs=0.03)
    assert (peak - trough) / (peak + trough) == pytest.approx(0.93, abs=0.005)


@every_analyzer
def test_a_long_zero_span_times_the_burst(station):
    bench = station()
    analyzer = bench.driver()
    trace = analyzer.sweep(SweepSetup(SATELLITE_HZ, 0, 100e3, 10, sweep_s=60))
    on_s = trace.x[trace.level_dbm > -10]
    assert trace.level_dbm.max() == pytest.approx(peak_dbm(bench.room, SATELLITE_HZ), abs=GAIN_ERROR_DB + 0.05)
    assert np.ptp(on_s) == pytest.approx(0.52, abs=0.1)
    assert 40 < on_s[0] <= 48.1


@every_analyzer
def test_a_narrow_sweep_finds_the_carrier_line(station):
    bench = station()
    trace = bench.driver().sweep(SweepSetup(HOMER_HZ, 1e3, 30, -10))
    assert trace.x[trace.level_dbm.argmax()] == pytest.approx(HOMER_HZ + 250, abs=1e-7 * HOMER_HZ + 3)
    # The line is the envelope's mean: 0.4 at the peak and 0.6 at the trough.
    line_db = 20 * np.log10(0.4 + 0.6 * 0.07 / 1.93)
    assert trace.level_dbm.max() == pytest.approx(peak_dbm(bench.room, HOMER_HZ) + line_db, abs=GAIN_ERROR_DB + 0.15)


@every_analyzer
def test_swept_sidebands_hold_the_power_that_the_signal_has_there(station):
    bench = station()
    trace = bench.driver().sweep(SweepSetup(HOMER_HZ + 20e3, 10e3, 300, -10, sweep_s=4, detector="sample"))
    signal = bench.room.rf.iq(HOMER_HZ, 200e3, 2, 200_000)
    spectrum_mw = abs(np.fft.fft(signal) / len(signal)) ** 2
    noise_bandwidths = 10e3 / (1.0645 * 300)
    swept_mw = np.mean(10 ** (trace.level_dbm / 10)) * noise_bandwidths
    assert db(swept_mw) == pytest.approx(db(spectrum_mw[15_000:25_000].sum()), abs=1.2)


@every_analyzer
def test_a_wide_sweep_places_a_spur(station):
    bench = station(**{"homing.harmonic_dbm": "-10"})
    trace = bench.driver().sweep(SweepSetup(470e6, 100e6, 100e3, -20))
    assert trace.x[trace.level_dbm.argmax()] == pytest.approx(460e6, abs=150e3)
    assert trace.level_dbm.max() == pytest.approx(peak_dbm(bench.room, 460e6), abs=GAIN_ERROR_DB + 0.2)


@iq_analyzers
def test_iq_is_in_milliwatts_on_the_right_side_of_the_centre(station):
    bench = station()
    analyzer = bench.driver()
    analyzer.use_reference(external=True)
    taken = capture(analyzer, bench.clock, HOMER)
    assert (len(taken.samples), taken.rate_hz, taken.center_hz) == (20_000, 100e3, HOMER_HZ)
    level_dbm = db(np.percentile(abs(taken.samples) ** 2, 80))
    assert level_dbm == pytest.approx(peak_dbm(bench.room, HOMER_HZ), abs=GAIN_ERROR_DB)
    assert abs(np.fft.fft(taken.samples)).argmax() * 5 == 250
    assert analyzer.health() == Health(overloaded=False, locked=True)


@iq_analyzers
def test_a_burst_triggers_the_capture_and_the_homer_does_not(station):
    bench = station(**{"homing.power_dbm": "37"})
    analyzer = bench.driver()
    analyzer.arm_iq(BURST)
    for time_s, state in ((49.9, "waiting"), (50.1, "acquiring")):
        bench.clock.sleep(time_s - bench.clock.now_s())
        assert analyzer.acquisition() == state
        with pytest.raises(InstrumentError, match="not finished"):
            analyzer.fetch_iq()
    bench.clock.sleep(0.5)
    assert analyzer.acquisition() == "done"
    on = np.flatnonzero(db(abs(analyzer.fetch_iq().samples) ** 2) > -5)
    assert on[0] == pytest.approx(1000, abs=1)
    assert len(on) / 50e3 == pytest.approx(0.52, abs=0.005)


@iq_analyzers
def test_an_aborted_capture_leaves_it_free_to_sweep_and_capture_again(station):
    bench = station()
    analyzer = bench.driver()
    analyzer.arm_iq(BURST)
    analyzer.abort()
    assert analyzer.sweep(SweepSetup(HOMER_HZ, 0, 100e3, -10, sweep_s=0.02)).level_dbm.max() > -15
    assert len(capture(analyzer, bench.clock, BURST).samples) == 30_000


@iq_analyzers
def test_an_overload_is_held_until_the_next_capture(station):
    bench = station()
    analyzer = bench.driver()
    capture(analyzer, bench.clock, IqSetup(SATELLITE_HZ, 50e3, 0.6, reference_dbm=-10, trigger_dbm=-20))
    assert [analyzer.health().overloaded for _ in range(2)] == [True, True]
    capture(analyzer, bench.clock, BURST)
    assert analyzer.health().overloaded is False


@every_analyzer
def test_faults_show_in_its_health_or_are_unknown(station, model):
    bench = station({"fault.unlock": "10-20", "fault.overload": "30-40"})
    analyzer, seen = bench.driver(), []
    for time_s in (15, 35, 45):
        bench.clock.sleep(time_s - bench.clock.now_s())
        analyzer.sweep(SweepSetup(HOMER_HZ, 0, 100e3, -10, sweep_s=0.02))
        seen.append(analyzer.health())
    expected = [Health(False, False), Health(True, True), Health(False, True)]
    assert seen == ([Health(None, None)] * 3 if model == SWEPT_ONLY else expected)


@iq_analyzers
def test_it_captures_again_after_a_reboot(station):
    bench = station({"fault.reboot": "analyzer@10"})
    analyzer = bench.driver()
    analyzer.use_reference(external=True)
    with pytest.raises(LinkError):
        capture(analyzer, bench.clock, BURST)
    with pytest.raises(LinkError):
        analyzer.reconnect()
    bench.clock.sleep(20)
    analyzer.reconnect()
    assert len(capture(analyzer, bench.clock, BURST).samples) == 30_000
    assert analyzer.health().locked
