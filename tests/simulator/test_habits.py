"""The emulators have the habits of real instruments, and the drivers get true readings in spite of them."""

import numpy as np
import pytest

from bench.simulator.emulators import MODELS, Rack
from bench.simulator.emulators.analyzers import alignments
from instruments.errors import InstrumentError
from instruments.roles import AlignmentAlert, ChannelRange, IqSetup, ScopeSetup, SweepSetup
from tests.simulator.rack_support import SignalRoom, Tone, make_world, sine_v
from tests.simulator.test_contract_analyzer import GAIN_ERROR_DB, capture, db, every_analyzer, iq_analyzers

pytest_plugins = ["tests.simulator.rack_fixtures"]

X_SERIES, CENTER_HZ = "keysight-x-series", 406e6
STEADY = IqSetup(CENTER_HZ, 100e3, 0.1, reference_dbm=0)
BURST = IqSetup(CENTER_HZ, 100e3, 0.1, reference_dbm=0, trigger_dbm=-20)
ZERO_SPAN = SweepSetup(CENTER_HZ, 0, 100e3, 0, sweep_s=0.01, detector="sample")
every_oscilloscope = pytest.mark.parametrize("model", MODELS["oscilloscope"])


def tone(offset_hz=0.0, **timing):
    return SignalRoom([Tone(CENTER_HZ + offset_hz, -10, **timing)])


def iq_of(station, setup=STEADY):
    return capture(station.driver(), station.clock, setup).samples


def mean_dbm(samples):
    return db(np.mean(abs(samples) ** 2))


def line_hz(samples):
    return np.fft.fftfreq(len(samples), 1 / STEADY.rate_hz)[abs(np.fft.fft(samples)).argmax()]


@every_analyzer
def test_the_last_users_gain_and_corrections_bend_a_trace_until_the_driver_clears_them(emulate, model):
    station = emulate(tone(), model, external_gain_db=-4)
    client = station.client()
    client.send(":INIT:CONT 0", ":FREQ:CENT 406e6", ":FREQ:SPAN 1e6", ":INIT:IMM", "*WAI", ":CALC:MARK:MAX")
    assert client.number(":CALC:MARK:Y?") == pytest.approx(-5, abs=GAIN_ERROR_DB + 0.1)
    assert np.median(station.driver().sweep(ZERO_SPAN).level_dbm) == pytest.approx(-10, abs=GAIN_ERROR_DB)


def test_a_reset_leaves_the_other_mode_and_the_input_settings_as_they_were(emulate):
    client = emulate(tone(), X_SERIES).client()
    client.apply("*RST", ":INST:SEL BASIC")
    assert client.ask(":WAV:AVER?;:WAV:DIF:FILT:TYPE?;:CORR:CSET:ALL?;:CAL:AUTO?") == "1;GAUS;1;ON"
    assert client.error_after(":INST:SEL SA;:FREQ:SPAN 0") == -113


def test_sweeps_are_not_averaged_though_the_reset_came_in_the_other_mode(emulate):
    station = emulate(tone(on_s=50, first_s=0), X_SERIES)
    station.client().apply(":INST:SEL BASIC")
    analyzer = station.driver()
    analyzer.sweep(ZERO_SPAN)
    station.clock.sleep(50)
    assert np.median(analyzer.sweep(ZERO_SPAN).level_dbm) < -60


@iq_analyzers
@pytest.mark.parametrize("offset_hz", [0, 36e3])
def test_iq_is_true_and_flat(emulate, model, offset_hz):
    assert mean_dbm(iq_of(emulate(tone(offset_hz), model))) == pytest.approx(-10, abs=GAIN_ERROR_DB)


def test_the_preset_filter_is_gaussian(emulate_ideal):
    client = emulate_ideal(tone(36e3), X_SERIES).client()
    client.apply(":INST:SEL BASIC", ":INIT:CONT 0;:FREQ:CENT 406e6;:WAV:SRAT 1e5;:WAV:SWE:TIME 0.1")
    assert float(client.ask(":READ:WAV1?").split(",")[1]) == pytest.approx(-10 - 3 * 0.9**2, abs=GAIN_ERROR_DB)


@iq_analyzers
@pytest.mark.parametrize("lag_s", [0.03, 3])
def test_arming_returns_only_when_a_burst_would_be_caught(emulate, model, lag_s):
    station = emulate(room := SignalRoom(), model, arm_lag_s=lag_s)
    analyzer = station.driver()
    analyzer.arm_iq(BURST)
    room.tones.append(Tone(CENTER_HZ, -10, first_s=station.clock.now_s() + 0.01, on_s=0.5))
    assert analyzer.acquisition() == "waiting"
    station.clock.sleep(0.2)
    assert analyzer.acquisition() == "done"


@iq_analyzers
def test_replies_mode_switches_and_transfers_take_time_on_the_clock(emulate_ideal, model):
    def took_s(**habits):
        station = emulate_ideal(tone(), model, **habits)
        iq_of(station)
        return station.clock.now_s()

    ideal_s = took_s()
    assert took_s(mode_switch_s=7) - ideal_s == pytest.approx(7)
    assert took_s(transfer_mb_per_s=0.01) - ideal_s == pytest.approx(8, abs=0.3)
    assert took_s(query_s=1) - ideal_s > 10


@iq_analyzers
def test_a_strong_signal_far_from_the_band_overloads_it(emulate, model):
    station = emulate(SignalRoom([Tone(CENTER_HZ, -10), Tone(121.5e6, 12)]), model)
    analyzer, overloaded = station.driver(), []
    for reference_dbm in (0, 18):
        capture(analyzer, station.clock, IqSetup(CENTER_HZ, 100e3, 0.01, reference_dbm))
        overloaded.append(analyzer.health().overloaded)
    assert overloaded == [True, False]


def test_automatic_alignments_deafen_it_and_partial_ones_are_rare(emulate):
    station = emulate(tone(first_s=902, on_s=0.5), X_SERIES)
    client = station.client()
    client.apply(":INST:SEL BASIC", ":INIT:CONT 0;:FREQ:CENT 406e6;:TRIG:WAV:SOUR VID;:INIT:WAV")
    station.clock.sleep(910)
    assert client.ask(":STAT:OPER?;:STAT:OPER:COND?") == "+33;+56"
    analyzer = station.driver()
    analyzer.arm_iq(BURST)
    for wait_s, aligned in ((alignments.CRITICAL_EVERY_S - 10, False), (20, True)):
        station.clock.sleep(wait_s)
        assert (analyzer.acquisition(), analyzer.was_aligning()) == ("waiting", aligned)
    station.clock.sleep(alignments.DUE_AFTER_S)
    assert [analyzer.align_if_due(), analyzer.align_if_due()] == [True, False]
    analyzer.restore_alignments()
    assert client.ask(":CAL:AUTO?;:CAL:AUTO:ALER?") == "ON;NONE"


def test_the_last_users_alert_setting_outlasts_a_reset_and_hides_a_due_alignment(emulate):
    station = emulate(tone(), X_SERIES)
    client = station.client()
    client.apply("*RST", ":CAL:AUTO PART")
    station.clock.sleep(2 * alignments.DUE_AFTER_S)
    for alert, calibration in (("NONE", 0), ("WEEK", 0), ("TTEM", 1 << 14)):
        assert client.number(f":CAL:AUTO:ALER {alert};:STAT:QUES:CAL:COND?") == calibration


@iq_analyzers
@pytest.mark.parametrize("unaligned", [False, True])
def test_an_analyzer_that_was_left_unaligned_says_so_before_its_first_measurement(emulate, model, unaligned):
    analyzer = emulate(tone(), model, unaligned=unaligned).driver()
    assert isinstance(analyzer, AlignmentAlert)
    assert analyzer.wants_alignment() == unaligned


def test_an_alignment_is_wanted_after_a_day_and_a_failed_preselector_does_not_spoil_it(emulate):
    station = emulate(tone(), X_SERIES, preselector_failed=True)
    analyzer = station.driver()
    analyzer.arm_iq(BURST)
    assert not analyzer.wants_alignment()
    station.clock.sleep(alignments.DUE_AFTER_S)
    assert [analyzer.wants_alignment(), analyzer.align_if_due(), analyzer.wants_alignment()] == [True, True, False]


@iq_analyzers
def test_a_long_alignment_only_puts_a_sweep_off(emulate, model):
    station = emulate(tone(), model, faults={"fault.align": "0-200"})
    assert np.median(station.driver().sweep(ZERO_SPAN).level_dbm) == pytest.approx(-10, abs=GAIN_ERROR_DB)
    assert 200 < station.clock.now_s() < 201


@iq_analyzers
def test_planted_iq_errors_are_in_the_samples_and_no_driver_sees_them(emulate, model):
    def samples(**habits):
        return iq_of(emulate(tone(20e3), model, **habits))

    true_dbm = mean_dbm(samples())
    assert mean_dbm(samples(iq_scale_db=3)) - true_dbm == pytest.approx(3, abs=0.01)
    assert mean_dbm(samples(iq_droop_db=4)) - true_dbm == pytest.approx(-1, abs=0.01)
    assert line_hz(samples(iq_swapped="yes")) == pytest.approx(-20e3, abs=50)
    assert line_hz(samples(iq_rate_error=0.25)) == pytest.approx(16e3, abs=50)
    trace = emulate(tone(), model, iq_scale_db=3).driver().sweep(ZERO_SPAN)
    assert np.median(trace.level_dbm) == pytest.approx(true_dbm, abs=0.05)


@iq_analyzers
def test_a_trigger_can_be_shown_late(emulate, model):
    station = emulate(tone(first_s=20, on_s=0.5), model, trigger_lag_s=1)
    analyzer = station.driver()
    analyzer.arm_iq(BURST)
    for time_s, state in ((20.9, "waiting"), (21.05, "acquiring"), (21.2, "done")):
        station.clock.sleep(time_s - station.clock.now_s())
        assert analyzer.acquisition() == state


def recorded(station, points=10_000):
    scope = station.driver()
    station.clock.sleep(scope.start(ScopeSetup((ChannelRange(2, 0, 2),), 1.0, points)))
    return scope.fetch(2), scope.started_s()


@every_oscilloscope
@pytest.mark.parametrize(
    ("habits", "gain", "stretch"),
    [({"arm_lag_s": 2, "query_s": 0.23}, 1, 1), ({"gain_error": 0.1}, 1.1, 1), ({"time_error": 0.02}, 1, 1.02)],
    ids=["slow", "gain", "time base"],
)
def test_a_record_starts_when_the_driver_says_and_has_the_errors_planted(emulate, model, habits, gain, stretch):
    waveform, start_s = recorded(emulate(SignalRoom(), model, **habits))
    times_s = start_s + np.arange(len(waveform.volts)) * waveform.interval_s / stretch
    assert np.std(waveform.volts - gain * sine_v(2, times_s)) < 1.5 * waveform.step_v


def test_a_5_series_at_a_fixed_rate_cannot_follow_the_scale(emulate_ideal):
    client = emulate_ideal(SignalRoom(), "tektronix-mso").client()
    client.send("HEAD 0", "HOR:MODE MAN", "HOR:RECO 10000", "HOR:SCA 10")
    assert client.number("HOR:RECO?") == 62_500_000
    assert client.number("HOR:SCA?") < 1


@pytest.mark.parametrize("model", MODELS["supply"])
@pytest.mark.parametrize(("habit", "true_v"), [("output_error", 9.9), ("readback_error", 9)])
def test_a_supply_can_be_off_in_its_output_or_its_reading(emulate, model, habit, true_v):
    station = emulate(make_world(), model, rated_a=1.05, **{habit: 0.1})
    supply = station.driver()
    supply.configure(2, 9, 1, 11)
    supply.switch(2, True)
    assert (supply.read(2).measured_v, station.room.output(2).measured_v()) == pytest.approx((9.9, true_v), abs=0.002)
    assert 0.99 < supply.rating(2).current_a <= 1.05


@pytest.mark.parametrize("model", MODELS["positioner"])
def test_a_reversed_boom_reads_back_as_asked(emulate, model):
    station = emulate(make_world(), model, polarization_reversed="yes")
    station.driver().polarize("vertical")
    assert not station.room.antenna_vertical


def test_the_last_users_humidity_control_is_switched_off(emulate):
    station = emulate(make_world(), "espec-p300")
    assert station.device.controls_humidity
    station.driver().set_temperature(55)
    assert not station.device.controls_humidity


@pytest.mark.parametrize("model", MODELS["chamber"])
def test_a_chamber_goes_no_lower_than_it_is_built_for(emulate, model):
    with pytest.raises(InstrumentError):
        emulate(make_world(), model, lowest_c=-40).driver().set_temperature(-45)


@pytest.mark.parametrize(
    ("habits", "problem"),
    [
        ({"analyzer.arm_lag": "1"}, "nearest is analyzer.arm_lag_s"),
        ({"analyzer.arm_lag_s": "-1"}, "from 0 to 600"),
        ({"analyzer.arm_lag_s": "nan"}, "from 0 to 600"),
        ({"analyzer.iq_swapped": "2"}, "yes or no"),
        ({"supply.query_s": "1"}, "no emulated supply"),
    ],
)
def test_a_bad_setting_is_named(habits, problem):
    with pytest.raises(ValueError, match=problem):
        Rack(SignalRoom(), seed=1, models={"analyzer": X_SERIES}, habits=habits)
