"""The faults that can be planted in an emulator, as each model's driver meets them."""

import numpy as np
import pytest

from bench.simulator.emulators import MODELS, Rack
from bench.simulator.emulators.noise import Noise
from instruments.errors import InstrumentError
from instruments.roles import ChannelRange, IqSetup, ScopeSetup, SweepSetup
from tests.simulator.rack_support import Client, SignalRoom, Tone, make_world
from tests.simulator.test_contract_analyzer import capture, db, every_analyzer, iq_analyzers

pytest_plugins = ["tests.simulator.rack_fixtures"]

CENTER_HZ, RATE_HZ = 406e6, 100e3
BEACON_OUTPUT = 2
STEADY = IqSetup(CENTER_HZ, RATE_HZ, 0.1, reference_dbm=0)
ZERO_SPAN = SweepSetup(CENTER_HZ, 0, 100e3, 0, sweep_s=0.01, detector="sample")


def every(role):
    return pytest.mark.parametrize("model", MODELS[role])


def tone(level_dbm=-10, offset_hz=0):
    return SignalRoom([Tone(CENTER_HZ + offset_hz, level_dbm)])


def samples_of(station, setup=STEADY):
    return capture(station.driver(), station.clock, setup).samples


def phase_steps(samples):
    return np.angle(samples[1:] * samples[:-1].conj())


def frequency_hz(samples):
    return float(np.mean(phase_steps(samples), dtype=np.float64)) * RATE_HZ / (2 * np.pi)


@every_analyzer
@pytest.mark.parametrize("stale", [False, True])
def test_only_a_stale_analyzer_repeats_a_sweep_and_only_until_a_setting_changes(emulate, model, stale):
    analyzer = emulate(SignalRoom(), model, stale=stale).driver()
    first, second = (analyzer.sweep(ZERO_SPAN).level_dbm for _ in range(2))
    assert np.array_equal(first, second) == stale
    retuned = analyzer.sweep(SweepSetup(121.5e6, 0, 100e3, 0, sweep_s=0.01, detector="sample"))
    assert not np.array_equal(first, retuned.level_dbm)


@iq_analyzers
@pytest.mark.parametrize("stale", [False, True])
def test_only_a_stale_analyzer_repeats_a_capture_and_only_until_a_setting_changes(emulate, model, stale):
    station = emulate(SignalRoom(), model, stale=stale)
    analyzer = station.driver()
    setups = (STEADY, STEADY, IqSetup(121.5e6, RATE_HZ, 0.1, reference_dbm=0))
    first, second, retuned = (capture(analyzer, station.clock, setup).samples for setup in setups)
    assert np.array_equal(first, second) == stale
    assert not np.array_equal(first, retuned)


@every("oscilloscope")
@pytest.mark.parametrize("stale", [False, True])
def test_only_a_stale_oscilloscope_repeats_a_record_and_only_until_a_setting_changes(emulate, model, stale):
    station = emulate(make_world(), model, stale=stale)
    scope = station.driver()

    def record(high_v):
        station.clock.sleep(scope.start(ScopeSetup((ChannelRange(1, -0.1, high_v),), 0.01, 1000)))
        assert scope.finished()
        return scope.fetch(1).volts

    first = record(1.3)
    assert np.array_equal(first, record(1.3)) == stale
    assert record(13).std() > 5 * first.std()


def test_two_silent_records_that_draw_the_same_slice_of_noise_differ():
    noise = Noise()

    def silence(record):
        values = np.zeros(2000, np.float32)
        noise.add(values, 3.0, np.random.default_rng(1), (record,))
        return values

    first, second = silence(1), silence(2)
    assert not np.any(first == second)
    assert second.std() == pytest.approx(3, rel=0.1)
    assert np.array_equal(first, silence(1))
    assert np.array_equal(second, silence(2))


@iq_analyzers
def test_a_high_reference_makes_a_captured_frequency_read_low(emulate, model):
    true_hz, read_hz = (frequency_hz(samples_of(emulate(tone(), model, reference_error=e))) for e in (0, 2e-6))
    assert read_hz - true_hz == pytest.approx(-2e-6 * CENTER_HZ, abs=1)


@every_analyzer
def test_a_high_reference_makes_a_swept_frequency_read_low(emulate, model):
    trace = emulate(tone(), model, reference_error=1e-4).driver().sweep(SweepSetup(CENTER_HZ, 200e3, 3e3, 0))
    assert trace.x[trace.level_dbm.argmax()] - CENTER_HZ == pytest.approx(-1e-4 * CENTER_HZ, abs=500)


@iq_analyzers
def test_a_wandering_reference_scatters_the_frequency_from_burst_to_burst(emulate, model):
    station = emulate(tone(), model, reference_wander=1e-8)
    analyzer, frequencies_hz = station.driver(), []
    for _ in range(18):
        frequencies_hz.append(frequency_hz(capture(analyzer, station.clock, STEADY).samples))
        station.clock.sleep(50)
    assert np.std(frequencies_hz) / CENTER_HZ == pytest.approx(1e-8, rel=0.4)


COMPRESSIONS = [(-6, 0, 3), (-26, 0, 0.04), (-6, 20, 0.04)]


@every_analyzer
@pytest.mark.parametrize(("level_dbm", "reference_dbm", "loss_db"), COMPRESSIONS)
def test_compression_lowers_a_strong_trace_without_a_flag(emulate, model, level_dbm, reference_dbm, loss_db):
    setup = SweepSetup(CENTER_HZ, 0, 100e3, reference_dbm, sweep_s=0.01, detector="sample")
    sound, compressed = (emulate(tone(level_dbm), model, compression_db=each).driver() for each in (0, 3))
    lost_db = np.median(sound.sweep(setup).level_dbm - compressed.sweep(setup).level_dbm)
    assert lost_db == pytest.approx(loss_db, abs=0.02)
    assert not compressed.health().overloaded


@iq_analyzers
@pytest.mark.parametrize(("level_dbm", "reference_dbm", "loss_db"), COMPRESSIONS)
def test_compression_lowers_a_strong_capture(emulate, model, level_dbm, reference_dbm, loss_db):
    setup = IqSetup(CENTER_HZ, RATE_HZ, 0.1, reference_dbm)
    sound, compressed = (samples_of(emulate(tone(level_dbm), model, compression_db=each), setup) for each in (0, 3))
    assert db(np.mean(abs(sound) ** 2) / np.mean(abs(compressed) ** 2)) == pytest.approx(loss_db, abs=0.02)


@iq_analyzers
def test_the_analyzers_own_spur_is_there_with_no_signal(emulate, model):
    samples = samples_of(emulate(SignalRoom(), model, spur_dbm=-40))
    assert frequency_hz(samples) == pytest.approx(18e3, abs=1)
    assert db(np.mean(abs(samples) ** 2)) == pytest.approx(-40, abs=0.3)


@iq_analyzers
def test_lost_samples_leave_steps_in_a_capture_of_full_length(emulate, model):
    samples = samples_of(emulate(tone(offset_hz=1e3), model, lost_samples=16), IqSetup(CENTER_HZ, RATE_HZ, 1.2, 0))
    steps = phase_steps(samples) / np.median(phase_steps(samples))
    gaps = np.flatnonzero(steps > 5)
    assert len(samples) == 120_000
    assert set(np.diff(gaps)) == {40_000 - 16}
    assert steps[gaps] == pytest.approx(17, abs=0.5)


def test_an_espec_in_fahrenheit_looks_right_and_is_not(emulate):
    station = emulate(make_world(), "espec-p300", fahrenheit=True)
    client = station.client()
    assert client.ask("TEMP, S68.0") == "OK:TEMP, S68.0"
    assert client.ask("TEMP?") == "73.4,68.0,311.0,-94.0"
    assert station.room.climate.setpoint_c == pytest.approx(20)


def test_a_weiss_in_fahrenheit_says_so_and_is_refused(emulate):
    station = emulate(make_world(), "weiss-simserv", fahrenheit=True)
    client = station.client()
    assert client.ask("11001¶1¶1¶68.0") == "1"
    assert [client.ask(f"{code}¶1¶1") for code in (11002, 11004, 11023)] == ["1¶68.00", "1¶73.40", "1¶°F"]
    assert station.room.climate.setpoint_c == pytest.approx(20)
    with pytest.raises(InstrumentError, match="temperatures are in '°F', not in °C"):
        station.driver()


def test_a_watlow_in_fahrenheit_says_so_if_asked(emulate):
    client = emulate(make_world(), "watlow-f4t", fahrenheit=True).client()
    assert (client.ask(":SOURCE:CLOOP1:PVALUE?"), client.ask(":UNIT:TEMPERATURE?")) == ("73.40", "F")


@every("chamber")
def test_a_chamber_regulates_on_its_wrong_sensor(emulate, model):
    station = emulate(make_world(), model, sensor_error_c=8)
    chamber = station.driver()
    chamber.set_temperature(-20)
    station.clock.sleep(4 * 3600)
    assert chamber.read().measured_c == pytest.approx(-20, abs=0.2)
    assert station.room.climate.air_c() == pytest.approx(-28, abs=0.2)


@every("supply")
def test_a_wrong_current_gain_leaves_the_voltage_right(emulate, model):
    station = emulate(make_world(), model, current_gain=10)
    supply = station.driver()
    supply.configure(1, 5, 1, 5.4)
    supply.switch(1, True)
    assert supply.current_a(1) == pytest.approx(10 * station.room.output(1).measured_a(), rel=0.01)
    assert supply.read(1).measured_v == pytest.approx(5, abs=0.002)


@every("supply")
def test_the_knob_is_turned_once(emulate, model):
    station = emulate(make_world(), model, faults={"fault.knob": "100"})
    supply = station.driver()
    supply.configure(BEACON_OUTPUT, 9, 2, 11)
    supply.switch(BEACON_OUTPUT, True)
    for expected_v in (9, 9.72, 9.72):
        state = supply.read(BEACON_OUTPUT)
        assert (state.set_v, state.measured_v) == pytest.approx((expected_v, expected_v), abs=0.002)
        station.clock.sleep(100)


def test_the_knob_is_turned_though_nobody_asks_the_supply():
    world = make_world()
    world.output(BEACON_OUTPUT).change(set_v=9)
    with Rack(world, seed=1, models={"supply": "rs-hmp", "analyzer": "rs-fsw"}, faults={"fault.knob": "100"}) as rack:
        world.clock.sleep(100)
        client = Client(rack.connections["analyzer"].address)
        client.ask("*IDN?")
        client.close()
    assert world.output(BEACON_OUTPUT).set_v == pytest.approx(9.72)


@every("thermometer")
@pytest.mark.parametrize(("swapped", "error_c"), [(True, 0), (False, 12), (True, 12)])
def test_probes_can_be_swapped_or_wrong(emulate, model, swapped, error_c):
    station = emulate(make_world(), model, swapped=swapped, beacon_error_c=error_c)
    climate, thermometer = station.room.climate, station.driver()
    climate.set_setpoint(-20)
    climate.set_running(True)
    station.clock.sleep(900)
    assert climate.beacon_c() > climate.air_c() + 5
    readings_c = [thermometer.temperature_c(channel, "K") for channel in ((102, 101) if swapped else (101, 102))]
    assert readings_c == pytest.approx([climate.beacon_c() + error_c, climate.air_c()], abs=0.4)
