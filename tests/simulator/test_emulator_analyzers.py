"""The analyzers' command sets and physics, against tones whose level, frequency and timing are known."""

import numpy as np
import pytest

from tests.simulator.rack_support import SignalRoom, Tone

pytest_plugins = ["tests.simulator.rack_fixtures"]

KEYSIGHT, FSW, SIGLENT = "keysight-x-series", "rs-fsw", "siglent-ssa3000x"
CENTER_HZ = 406.031e6
GAIN_ERROR_DB = 0.3
WAITING, MEASURING, IDLE = 56, 24, 0
KEYSIGHT_IQ = (":INST:SEL BASIC", ":INIT:CONT 0", ":WAV:SRAT 50 kHz", ":WAV:SWE:TIME 0.1", ":FORM:DATA REAL,32")
FSW_IQ = ("INST:CRE IQ,'IQ Analyzer'", "INIT:CONT OFF", "TRAC:IQ:SRAT 50000", "TRAC:IQ:RLEN 5000", "FORM REAL,32")


def db(power):
    return 10 * np.log10(power)


@pytest.fixture
def in_iq_mode(emulate_ideal):
    def start(model, *tones, **settings):
        station = emulate_ideal(SignalRoom(list(tones)), model, **settings)
        client = station.client()
        client.apply(*(KEYSIGHT_IQ if model == KEYSIGHT else (*FSW_IQ, "TRAC:IQ:DATA:FORM IQP")))
        client.apply(f":FREQ:CENT {CENTER_HZ}")
        return client, station.clock

    return start


@pytest.fixture
def sweep(emulate_ideal):
    """Takes one trace on the X-Series and returns its axis, its levels and the room."""

    def take(tones, span_hz, rbw_hz, sweep_s=None, detector="POS", center_hz=CENTER_HZ):
        station = emulate_ideal(SignalRoom(tones), KEYSIGHT)
        client = station.client()
        client.apply(f":INIT:CONT 0;:FORM REAL,64;:FREQ:CENT {center_hz};SPAN {span_hz};:BAND {rbw_hz}")
        client.apply(":SWE:TYPE SWE")
        client.apply(f":DET:TRAC {detector}", f":SWE:TIME {sweep_s}" if sweep_s else ":SWE:TIME:AUTO ON")
        x, level_dbm = client.block(":READ:SAN1?", ">f8").reshape(-1, 2).T
        return x, level_dbm, station.room

    return take


def test_keysight_gives_peak_volts_most_significant_byte_first(in_iq_mode):
    client, _ = in_iq_mode(KEYSIGHT, Tone(CENTER_HZ + 1000, -10))
    volts = client.block(":READ:WAV0?", ">c8")
    assert len(volts) == 5000
    assert db(10 * np.mean(abs(volts) ** 2)) == pytest.approx(-10, abs=GAIN_ERROR_DB)
    client.apply(":FORM:BORD SWAP")
    assert np.array_equal(client.block(":FETC:WAV0?", "<c8"), volts)
    interval_s, mean_dbm, _, count, *_ = client.block(":FETC:WAV1?", "<f4")
    assert (interval_s, mean_dbm, count) == pytest.approx((2e-5, db(10 * np.mean(abs(volts) ** 2)), 5000))


def test_fsw_gives_rms_volts_least_significant_byte_first(in_iq_mode):
    client, _ = in_iq_mode(FSW, Tone(CENTER_HZ + 1000, -10))
    volts = client.block("TRAC:IQ:DATA?", "<c8")
    assert db(20 * np.mean(abs(volts) ** 2)) == pytest.approx(-10, abs=GAIN_ERROR_DB)
    client.apply("TRAC:IQ:DATA:FORM IQBL")
    assert np.array_equal(client.block("TRAC:IQ:DATA:MEM? 10,2", "<f4"), [*volts[10:12].real, *volts[10:12].imag])
    assert client.error_after("TRAC:IQ:DATA:MEM? 4999,2") == -222


def test_a_triggered_capture_waits_measures_and_holds_what_came_before(in_iq_mode):
    client, clock = in_iq_mode(KEYSIGHT, Tone(CENTER_HZ, -10, first_s=5, on_s=0.05))
    client.apply(":TRIG:WAV:SOUR VID", ":TRIG:VID:LEV -20;DEL -20 ms;DEL:STAT ON", ":INIT:WAV")
    for step_s, status in ((4.99, WAITING), (0.02, MEASURING), (0.06, MEASURING)):
        clock.sleep(step_s)
        assert client.number(":STAT:OPER:COND?") == status
        assert client.error_after(":FETC:WAV0?") == -230
    clock.sleep(0.01)
    assert client.number(":STAT:OPER:COND?") == IDLE
    burst = np.flatnonzero(abs(client.block(":FETC:WAV0?", ">c8")) > 0.05)
    assert (burst[0], burst[-1]) == pytest.approx((1000, 3500), abs=1)


def test_an_edge_before_the_pretrigger_memory_is_full_is_missed(in_iq_mode):
    client, clock = in_iq_mode(FSW, Tone(CENTER_HZ, -10, first_s=0.01, on_s=0.5))
    client.apply("TRIG:SOUR IQP", "TRIG:HOLD -0.02", "INIT")
    clock.sleep(1)
    assert client.number("STAT:OPER:COND?") == WAITING


@pytest.mark.parametrize(("source", "status"), [("VID", WAITING), ("RFB", IDLE), ("EXT1", WAITING)])
def test_only_the_wideband_trigger_fires_on_another_band(in_iq_mode, source, status):
    client, clock = in_iq_mode(KEYSIGHT, Tone(121.5e6, -10, first_s=1, on_s=1))
    client.apply(f":TRIG:WAV:SOUR {source}", ":INIT:WAV")
    clock.sleep(3)
    assert client.number(":STAT:OPER:COND?") == status


def test_a_trigger_level_in_the_noise_fires_at_once(in_iq_mode):
    client, clock = in_iq_mode(FSW)
    client.apply("TRIG:SOUR IFP", "TRIG:LEV:IFP -80", "INIT")
    clock.sleep(0.1)
    assert client.number("STAT:OPER:COND?") == IDLE


def test_opc_blocks_until_the_burst_and_gives_up_without_one(in_iq_mode):
    client, clock = in_iq_mode(FSW, Tone(CENTER_HZ, -10, first_s=50, on_s=0.5))
    assert client.ask("TRIG:SOUR IFP;:INIT;*OPC?") == "1"
    assert 50.1 <= clock.now_s() <= 50.5
    client.send("INIT;*OPC?")
    assert client.ask("*IDN?").startswith("Rohde")
    assert 100 < clock.now_s() < 200


def test_a_changed_setting_makes_the_capture_stale(in_iq_mode):
    client, _ = in_iq_mode(KEYSIGHT)
    client.block(":READ:WAV0?", ">c8")
    assert client.error_after(":FREQ:CENT 121.5 MHz", ":FETC:WAV0?") == -230


@pytest.mark.parametrize(("reference_dbm", "density_dbm"), [(10, -110), (-20, -140), (-50, -150)])
def test_noise_follows_the_reference_level_down_to_a_floor(in_iq_mode, reference_dbm, density_dbm):
    client, _ = in_iq_mode(FSW)
    client.apply(f"DISP:TRAC:Y:RLEV {reference_dbm}")
    first, second = (client.block("TRAC:IQ:DATA?", "<c8") for _ in range(2))
    assert db(20 * np.mean(abs(first) ** 2) / 50e3) == pytest.approx(density_dbm, abs=0.2)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.05


@pytest.mark.parametrize(("level_dbm", "overload"), [(-17.5, 0), (-16.5, 4), (0, 4)])
def test_a_burst_over_full_scale_is_clipped_and_latched(in_iq_mode, level_dbm, overload):
    client, _ = in_iq_mode(FSW, Tone(CENTER_HZ + 500, level_dbm, first_s=0.02, on_s=0.02))
    client.apply("DISP:TRAC:Y:RLEV -20")
    assert db(20 * abs(client.block("TRAC:IQ:DATA?", "<c8")).max() ** 2) < -16.99
    assert client.ask("STAT:QUES:POW:COND?;EVEN?;EVEN?") == f"0;{overload};0"


@pytest.mark.parametrize(("attenuation_db", "overload"), [(10, 16), (20, 0)])
def test_keysight_iq_is_ranged_by_the_attenuator(in_iq_mode, attenuation_db, overload):
    client, _ = in_iq_mode(KEYSIGHT, Tone(CENTER_HZ, 5))
    client.apply(f":POW:RF:ATT {attenuation_db}")
    client.block(":READ:WAV0?", ">c8")
    assert client.number(":STAT:QUES:INT?") == overload


@pytest.mark.parametrize(("reference", "bound"), [("INT", 1e-7), ("EXT", 1e-8)])
def test_each_unit_has_its_own_constant_errors_within_bounds(in_iq_mode, reference, bound):
    def errors(client):
        volts = client.block("TRAC:IQ:DATA?", "<c8")
        offset_hz = np.polyfit(np.arange(len(volts)) / 50e3, np.unwrap(np.angle(volts)), 1)[0] / (2 * np.pi)
        return db(20 * np.mean(abs(volts) ** 2)) / GAIN_ERROR_DB, offset_hz / CENTER_HZ / bound

    units = []
    for seed in range(12):
        client, _ = in_iq_mode(FSW, Tone(CENTER_HZ, 0), seed=seed)
        client.apply(f"ROSC:SOUR {reference}")
        units.append(errors(client))
        assert errors(client) == pytest.approx(units[-1], abs=0.01)
    assert np.all(np.abs(units) <= 1)
    assert np.all(np.ptp(units, axis=0) > 1)


def test_the_seed_decides_the_data(in_iq_mode):
    first, again, other = (in_iq_mode(FSW, seed=seed)[0].block("TRAC:IQ:DATA?", "<c8") for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("model", "lines", "code"),
    [
        (KEYSIGHT, [":WAV:SRAT 1e5"], -113),
        (KEYSIGHT, [":INIT:WAV"], -113),
        (KEYSIGHT, [":INST:SEL BASIC", ":FREQ:SPAN 0"], -113),
        (KEYSIGHT, [":INST:SEL BASIC", ":WAV:SRAT 1e6", ":WAV:SWE:TIME 5", ":INIT:WAV"], -221),
        (KEYSIGHT, [":TRIG:RFB:DEL -0.2"], -222),
        (KEYSIGHT, [":INIT:CONT 0", ":TRAC:DATA? TRACE1"], -230),
        (FSW, ["TRIG:SOUR IQP"], -221),
        (FSW, ["TRIG:HOLD -0.0001"], -222),
        (FSW, ["INST:CRE IQ,'A'", "INST:CRE IQ,'A'"], -221),
        (FSW, ["FORM:BORD SWAP"], -113),
    ],
)
def test_what_the_instrument_would_refuse(emulate_ideal, model, lines, code):
    assert emulate_ideal(SignalRoom(), model).client().error_after(*lines) == code


@pytest.mark.parametrize(
    ("span_hz", "rbw_hz", "sweep_s"),
    [(1e3, 10, None), (10e3, 100, None), (20e3, 1e3, None), (20e3, 1e3, 10), (500e3, 30e3, None), (1e6, 30e3, 60)],
)
def test_a_carrier_draws_the_gaussian_filter(sweep, span_hz, rbw_hz, sweep_s):
    x, level_dbm, _ = sweep([Tone(CENTER_HZ + span_hz / 10, -10)], span_hz, rbw_hz, sweep_s)
    assert level_dbm.max() == pytest.approx(-10, abs=GAIN_ERROR_DB + 0.05)
    step_hz = x[1] - x[0]
    for down_db in (3.01, 40):
        inside_hz = x[level_dbm > level_dbm.max() - down_db]
        # Sweeping at the coupled rate widens the response by 2 %, and the peak detector by a point.
        assert np.ptp(inside_hz) == pytest.approx(rbw_hz * np.sqrt(down_db / 3.01), abs=0.1 * rbw_hz + step_hz)
        assert inside_hz.mean() == pytest.approx(CENTER_HZ + span_hz / 10, abs=1e-7 * CENTER_HZ + step_hz)


def test_the_coupled_sweep_takes_its_time_and_a_faster_one_reads_low(sweep):
    _, coupled_dbm, room = sweep([Tone(CENTER_HZ, -10)], 10e3, 100)
    assert room.clock.now_s() == pytest.approx(2, abs=0.05)
    _, rushed_dbm, _ = sweep([Tone(CENTER_HZ, -10)], 10e3, 100, sweep_s=0.1)
    # A Gaussian filter loses 5 log(1 + (2 ln 2 / π × span / (time × RBW²))²) dB.
    assert coupled_dbm.max() - rushed_dbm.max() == pytest.approx(6.5, abs=0.5)


@pytest.mark.parametrize(("span_hz", "rbw_hz"), [(100e3, 300), (100e6, 100e3)])
def test_a_carrier_shows_only_if_it_is_on_as_the_sweep_passes(sweep, span_hz, rbw_hz):
    early, late = (Tone(CENTER_HZ + side * span_hz / 4, -10, first_s=0, on_s=5) for side in (-1, 1))
    x, level_dbm, _ = sweep([early, late], span_hz, rbw_hz, sweep_s=10)
    assert level_dbm[x < CENTER_HZ].max() == pytest.approx(-10, abs=GAIN_ERROR_DB + 0.05)
    assert level_dbm[x > CENTER_HZ].max() < -55


@pytest.mark.parametrize("detector", ["POS", "SAMP"])
@pytest.mark.parametrize(("rbw_hz", "sweep_s"), [(30e3, 0.02), (300e3, 0.02), (100e3, 3), (30e3, 130), (1e3, 130)])
def test_zero_span_shows_keying_and_the_loss_off_tune(sweep, detector, rbw_hz, sweep_s):
    tone = Tone(CENTER_HZ + rbw_hz / 2, -10, first_s=0.2 * sweep_s, on_s=0.3 * sweep_s)
    x, level_dbm, _ = sweep([tone], 0, rbw_hz, sweep_s, detector)
    on = x[level_dbm > -19] / sweep_s
    assert (on[0], on[-1]) == pytest.approx((0.2, 0.5), abs=0.002)
    assert np.median(level_dbm[220:480]) == pytest.approx(-13.01, abs=GAIN_ERROR_DB + (0.6 if rbw_hz < 2e3 else 0.05))


def test_the_peak_detector_catches_a_pulse_that_the_sample_detector_misses(sweep):
    pulse = Tone(CENTER_HZ, -10, first_s=10.005, on_s=0.002)
    assert sweep([pulse], 0, 100e3, 100, "POS")[1].max() > -10.5
    assert sweep([pulse], 0, 100e3, 100, "SAMP")[1].max() < -55


def test_noise_in_a_trace_follows_the_bandwidth_and_the_detector(sweep):
    sampled, mean, peak = (10 ** (sweep([], 0, 100e3, 1, detector)[1] / 10) for detector in ("SAMP", "AVER", "POS"))
    noise_dbm = -120 + db(1.0645 * 100e3)
    assert db([sampled.mean(), mean.mean()]) == pytest.approx(noise_dbm, abs=0.4)
    # The largest of n exponential values averages ln n + 0.577.
    assert db(peak.mean()) == pytest.approx(noise_dbm + db(np.log(100) + 0.577), abs=0.2)


@pytest.mark.parametrize(("span_hz", "rbw_hz", "sweep_s"), [(0, 300e3, 130), (0, 1e3, 6000), (100e6, 1e3, None)])
def test_a_long_sweep_is_not_sampled_in_full(sweep, span_hz, rbw_hz, sweep_s):
    _, level_dbm, room = sweep([Tone(CENTER_HZ, -10)], span_hz, rbw_hz, sweep_s)
    assert level_dbm.max() == pytest.approx(-10, abs=GAIN_ERROR_DB + 0.1)
    assert room.samples_served < 2_000_000


@pytest.mark.parametrize(("span_hz", "rbw_hz", "sweep_s"), [(800e6, 1, None), (100e6, 10, 1e-3), (0, 100, 1e-6)])
def test_absurd_settings_give_a_trace_at_a_bounded_cost(sweep, span_hz, rbw_hz, sweep_s):
    _, level_dbm, room = sweep([Tone(CENTER_HZ, -10)], span_hz, rbw_hz, sweep_s)
    assert -100 < level_dbm.max() < -9.7
    assert room.samples_served < 2_000_000


def test_max_hold_keeps_a_burst_from_an_earlier_sweep(emulate_ideal):
    station = emulate_ideal(SignalRoom([Tone(CENTER_HZ, -10, first_s=0, on_s=1)]), FSW)
    client = station.client()
    client.apply(f"INIT:CONT OFF;:FORM REAL,32;:FREQ:CENT {CENTER_HZ};SPAN 1e6;:SWE:TIME 1.5;:DISP:TRAC:MODE MAXH")
    assert client.block("INIT;*WAI;:INIT:CONM;*WAI;:TRAC? TRACE1", "<f4").max() > -10.5
    assert client.block("DISP:TRAC:MODE WRIT;:INIT;*WAI;:TRAC? TRACE1", "<f4").max() < -55


def test_siglent_has_fixed_points_a_trailing_comma_and_no_error_query(emulate_ideal):
    client = emulate_ideal(SignalRoom([Tone(CENTER_HZ, -10)]), SIGLENT).client()
    client.send(":SWE:POIN 1001", ":SYST:ERR?")
    *levels, last = client.ask(":TRAC:DATA? 1").split(",")
    assert (len(levels), last) == (751, "")
    assert max(map(float, levels)) == pytest.approx(-10, abs=GAIN_ERROR_DB + 0.2)
