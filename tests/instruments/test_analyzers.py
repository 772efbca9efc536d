from dataclasses import replace

import numpy as np
import pytest

from instruments.analyzers import rs_fsw
from instruments.analyzers.base import attenuation_db
from instruments.analyzers.keysight_x_series import KeysightXSeries
from instruments.analyzers.rs_fsw import RsFsw
from instruments.analyzers.siglent_ssa3000x import SiglentSsa3000x
from instruments.errors import InstrumentError, LinkError
from instruments.roles import Health, IqSetup, SweepSetup
from tests.instruments.steps import DONE, NO_ERROR, changed, joined, one_by_one, read_back

BURST = IqSetup(406031250.0, 200e3, 1e-5, reference_dbm=5, trigger_dbm=-20, pretrigger_s=0.02)
SWEEP = SweepSetup(121.5e6, 100e3, 100, reference_dbm=-10, points=3)
TWO_SAMPLES = bytes.fromhex("0000803E 00000000 00000000 000080BE")  # 0.25 V and −0.25j V
LEVELS = np.array([-70, -13.5, -71], "<f4").tobytes()
SWEEP_QUERY = ":FREQ:CENT?;:FREQ:SPAN?;:BAND:RES?;:SWE:TIME?;:SWE:POIN?"
TRUE_SWEEP = [*joined(":SWE:TYPE SWE", ":SWE:TIME:AUTO ON"), (":SWE:TYPE?", "SWE")]

X_OPEN = [("*IDN?", "Agilent Technologies,N9020A,MY1,A.13.15"), NO_ERROR]
X_SINGLE = (":INIT:CONT 0", ":ABOR", ":FORM:DATA REAL,32", ":FORM:BORD SWAP")
POLL = "*ESR?;:STAT:OPER?;:STAT:OPER:COND?"
ARMING, WAITING, ACQUIRING, ENDED = ((POLL, reply) for reply in ("+0;+0;+0", "+0;+56;+56", "+0;+0;+24", "+1;+0;+0"))
X_INIT = ("*CLS;:INIT:WAV;*OPC;:SYST:ERR?", '+0,"No error"')
X_ARM = [X_INIT, WAITING]
X_ALIGNMENTS = [(":CAL:AUTO:ALER", "TTEM"), (":CAL:AUTO", "PART")]
X_INPUT = [*X_ALIGNMENTS, (":CORR:SA:GAIN", "0"), (":CORR:CSET:ALL", "OFF"), (":CORR:IMP", "50")]
X_NEUTRAL_IQ = read_back(
    [*X_INPUT, (":WAV:AVER", "OFF"), (":WAV:DIF:FILT:TYPE", "FLAT")], "TTEM;PART;0.0E+00;0;50;0;FLAT"
)
X_NEUTRAL_SWEEP = read_back(
    [*X_INPUT, (":DISP:WIND:TRAC:Y:RLEV:OFFS", "0"), (":UNIT:POW", "DBM"), (":TRAC1:TYPE", "WRIT")],
    "TTEM;PART;0.0E+00;0;50;0.0E+00;DBM;WRIT",
)
X_IQ_QUERY = ":FREQ:CENT?;:WAV:SRAT?;:WAV:DIF:BAND?;:WAV:DIF:FILT:TYPE?"
X_BURST = [
    (":WAV:SRAT?", "1.25E+05"),
    *joined(
        *(":FREQ:CENT 406031250", ":POW:RF:ATT 20", ":WAV:SWE:TIME 1e-05", ":WAV:SRAT 200000", ":TRIG:WAV:SOUR VID"),
        *(":TRIG:VID:LEV -20", ":TRIG:VID:SLOP POS", ":TRIG:VID:DEL -0.02", ":TRIG:VID:DEL:STAT ON"),
    ),
    (X_IQ_QUERY, "4.060312500E+08;2.000000000E+05;1.6E+05;FLAT"),
    *X_ARM,
]
X_SWEEP = [
    *joined(
        *(":FREQ:CENT 121500000", ":FREQ:SPAN 100000", ":BAND:RES 100", ":BAND:VID 1000", ":POW:RF:ATT 10"),
        *(":DISP:WIND:TRAC:Y:RLEV -10", ":SWE:POIN 3", ":DET:TRAC POS"),
    ),
    *TRUE_SWEEP,
    (SWEEP_QUERY, "1.215E+08;1.0E+05;1.0E+02;2.0;3"),
    ("*CLS;:INIT:IMM;*OPC;:SYST:ERR?", '+0,"No error"'),
    ARMING,
    ENDED,
    (":TRAC:DATA? TRACE1", LEVELS),
]


def x_mode(mode, *, preset=True, alignments=True):
    """Entering a mode. The first time it is preset, and the first time of all the alignments are asked for."""
    measurement, neutral = ("WAV", X_NEUTRAL_IQ) if mode == "BASIC" else ("SAN", X_NEUTRAL_SWEEP)
    return [
        *joined(f":INST:SEL {mode}"),
        *(joined(":SYST:PRES") if preset else []),
        *joined(f":CONF:{measurement}:NDEF", *X_SINGLE),
        *([(":CAL:AUTO:ALER?;:CAL:AUTO?", "WEEK;ON")] if alignments else []),
        *neutral,
    ]


def x_scalars(interval_s=5e-6, mean_dbm=-2.04):
    return ":FETC:WAV1?", np.array([interval_s, mean_dbm, mean_dbm, 2, 0, -2.04, -2.04], "<f4").tobytes()


X_FIRST_IQ, X_FIRST_SWEEP = ([*joined("*RST"), *x_mode(mode)] for mode in ("BASIC", "SA"))
X_HEALTH = ":STAT:QUES:INT?;:STAT:QUES:INT:COND?;:STAT:QUES:FREQ?;:STAT:QUES:FREQ:COND?;:ROSC:SOUR?"


def power_dbm(capture):
    return 10 * np.log10(np.mean(np.abs(capture.samples) ** 2))


@pytest.fixture
def keysight(script):
    return script.open(KeysightXSeries, *X_OPEN)


@pytest.fixture
def armed(script, keysight):
    with script.expect(*X_FIRST_IQ, *X_BURST):
        keysight.arm_iq(BURST)
    return keysight


def test_keysight_samples_are_peak_volts(script, armed):
    with script.expect(WAITING, ACQUIRING, ENDED, (":FETC:WAV0?", TWO_SAMPLES), x_scalars()):
        assert [armed.acquisition() for _ in range(3)] == ["waiting", "acquiring", "done"]
        capture = armed.fetch_iq()
    assert power_dbm(capture) == pytest.approx(-2.04, abs=0.005)
    assert np.angle(capture.samples) == pytest.approx([0, -np.pi / 2])
    assert (capture.samples.dtype, capture.rate_hz, capture.center_hz) == (np.complex64, 200e3, 406031250)


@pytest.mark.parametrize(
    ("scalars", "problem"),
    [(x_scalars(interval_s=4e-6), "4e-06 s apart"), (x_scalars(mean_dbm=0.97), "-2.04 dBm, but it states 0.97 dBm")],
)
def test_samples_that_the_analyzers_own_results_contradict_are_refused(script, armed, scalars, problem):
    with script.expect(ENDED, (":FETC:WAV0?", TWO_SAMPLES), scalars), pytest.raises(InstrumentError, match=problem):
        armed.fetch_iq()


@pytest.mark.parametrize("lagging", [ARMING, ACQUIRING], ids=["no bit up", "sweeping"])
def test_arming_is_waited_for_and_is_taken_for_neither_trigger_nor_end(script, armed, lagging):
    with script.expect(":ABOR", DONE, X_INIT, lagging, lagging, WAITING, WAITING):
        armed.arm_iq(BURST)
        assert armed.acquisition() == "waiting"


def test_a_wait_too_short_to_be_seen_is_proved_by_its_latch(script, armed):
    with script.expect(":ABOR", DONE, X_INIT, (POLL, "+0;+56;+24"), ACQUIRING):
        armed.arm_iq(BURST)
        assert armed.acquisition() == "acquiring"


def test_an_analyzer_that_never_arms_is_an_error(script, armed):
    steps = [":ABOR", DONE, X_INIT, *[ACQUIRING] * 200]
    with pytest.raises(InstrumentError, match=r"arming .* took more than 10 s"), script.expect(*steps):
        armed.arm_iq(BURST)


def test_an_alignment_is_told_once_even_between_polls_and_arming_must_be_proved_again(script, armed):
    polls = [WAITING, (POLL, "+0;+33;+56"), WAITING, (POLL, "+0;+1;+1"), ACQUIRING, WAITING]
    with script.expect(*polls):
        seen = [(armed.acquisition(), armed.was_aligning()) for _ in polls]
    assert seen == [("waiting", aligning) for aligning in (False, True, False, True, False, False)]


X_DUE = ":CAL:AUTO:ALER?;:STAT:QUES:CAL:COND?"
X_EXTENDED_FAILURES = ":STAT:QUES:CAL:EXT:FAIL:COND?"


def x_alignment(last):
    status = ":STAT:OPER:COND?;:STAT:QUES:CAL:COND?"
    start = [(X_DUE, "TTEM;+16384"), ":ABOR", DONE, (":CAL:NPEN;:SYST:ERR?", '+0,"No error"')]
    return [*start, (status, "+0;+16384"), (status, "+1;+16384"), (status, last)]


def test_it_is_aligned_only_when_it_asks_and_gets_its_own_alignments_back(script, armed):
    restored = joined(":ABOR", ":CAL:AUTO:ALER WEEK", ":CAL:AUTO ON")
    with script.expect((X_DUE, "TTEM;+0"), *x_alignment("+0;+0"), *restored):
        assert [armed.align_if_due(), armed.align_if_due()] == [False, True]
        armed.restore_alignments()


@pytest.mark.parametrize(
    ("calibration", "more"),
    [(8, []), (2048, []), (16384, []), (512 + 8, []), (512, [(X_EXTENDED_FAILURES, "+36")])],
    ids=["RF failed", "RF skipped", "still due", "RF and extended", "a chosen range failed"],
)
def test_a_failed_alignment_is_an_error(script, armed, calibration, more):
    steps = [*x_alignment(f"+0;+{calibration}"), *more]
    with script.expect(*steps), pytest.raises(InstrumentError, match=f"alignment failed .* {calibration}"):
        armed.align_if_due()


@pytest.mark.parametrize(("calibration", "more"), [(256, []), (512, [(X_EXTENDED_FAILURES, "+4")])])
def test_a_preselector_or_a_wish_for_an_extended_alignment_fails_no_full_one(script, armed, calibration, more):
    with script.expect(*x_alignment(f"+0;+{calibration}"), *more):
        assert armed.align_if_due()


def test_a_silent_alert_is_not_believed_and_is_put_back(script, keysight):
    switched_on = [(":CAL:AUTO:ALER?;:CAL:AUTO?", "NONE;OFF"), *read_back(X_ALIGNMENTS[:1], "TTEM")]
    with script.expect((X_DUE, "NONE;+0"), ":ABOR", DONE, *switched_on, (X_DUE, "TTEM;+16384")):
        assert keysight.wants_alignment()
    with script.expect(*joined(":ABOR", ":CAL:AUTO:ALER NONE", ":CAL:AUTO OFF")):
        keysight.restore_alignments()


def test_conditions_in_the_error_queue_refuse_nothing(script, armed):
    queue = [(X_INIT[0], '+64,"Align Now, All required"'), (":SYST:ERR?", '+1064,"Align Now, All required"'), NO_ERROR]
    with script.expect(":ABOR", DONE, *queue, WAITING):
        armed.arm_iq(BURST)


@pytest.mark.parametrize(
    ("command", "reply", "problem"),
    [
        (X_NEUTRAL_IQ[-1][0], "TTEM;PART;-3.0E+00;0;50;0;FLAT", "GAIN was set to 0 but reads back as -3"),
        (X_NEUTRAL_IQ[-1][0], "TTEM;PART;0;1;50;0;FLAT", "CSET:ALL was set to OFF"),
        (X_NEUTRAL_IQ[-1][0], "TTEM;ON;0;0;50;0;FLAT", "AUTO was set to PART"),
        (X_NEUTRAL_IQ[-1][0], "NONE;PART;0;0;50;0;FLAT", "ALER was set to TTEM"),
        (X_IQ_QUERY, "406031250;2E5;1.6E5;GAUS", "reads back as GAUS"),
        (X_IQ_QUERY, "406031250;2E5;5E4;FLAT", "bandwidth is 50000 Hz"),
    ],
)
def test_a_setting_that_would_bend_levels_is_refused(script, keysight, command, reply, problem):
    with script.expect(*changed(X_FIRST_IQ + X_BURST, command, reply)), pytest.raises(InstrumentError, match=problem):
        keysight.arm_iq(BURST)


def test_an_unchanged_capture_is_not_set_up_again_and_a_pending_one_is_aborted(script, armed):
    with script.expect(":ABOR", DONE, *X_ARM, ENDED, *X_ARM):
        armed.arm_iq(BURST)
        armed.acquisition()
        armed.arm_iq(BURST)


def test_an_untriggered_capture_needs_no_mode_switch(script, armed):
    setup = joined(
        ":FREQ:CENT 121500000", ":POW:RF:ATT 10", ":WAV:SRAT 100000", ":WAV:SWE:TIME 30", ":TRIG:WAV:SOUR IMM"
    )
    with script.expect(
        ":ABOR", DONE, (":WAV:SRAT?", "2E5"), *setup, (X_IQ_QUERY, "1.215E8;1E5;8E4;FLAT"), X_INIT, ARMING
    ):
        armed.arm_iq(IqSetup(121.5e6, 100e3, 30, reference_dbm=-30))
        assert armed.acquisition() == "acquiring"


def test_sweeps_and_captures_alternate_and_each_mode_is_preset_once(script, armed):
    to_swept, back = x_mode("SA", alignments=False), x_mode("BASIC", preset=False, alignments=False)
    with script.expect(":ABOR", DONE, *to_swept, *X_SWEEP, *X_SWEEP[-4:], *back, *X_BURST):
        armed.sweep(SWEEP)
        trace = armed.sweep(SWEEP)
        armed.arm_iq(BURST)
    assert trace.x.tolist() == [121.45e6, 121.5e6, 121.55e6]
    assert trace.level_dbm.tolist() == [-70, -13.5, -71]


@pytest.mark.parametrize(
    ("command", "reply", "problem"),
    [
        (":SWE:TYPE?", "FFT", "TYPE was set to SWE but reads back as FFT"),
        (SWEEP_QUERY, "1.2E+08;1.0E+05;1.0E+02;2.0;3", "centre"),
        (SWEEP_QUERY, "1.215E+08;1.0E+04;1.0E+02;2.0;3", "span"),
        (SWEEP_QUERY, "1.215E+08;1.0E+05;3.0E+01;2.0;3", "resolution bandwidth"),
        (SWEEP_QUERY, "1.215E+08;1.0E+05", "makes no sense"),
        (":TRAC:DATA? TRACE1", LEVELS[:8], "2 points in place of 3"),
        (":TRAC:DATA? TRACE1", LEVELS[:7], "not 32-bit"),
        (":TRAC:DATA? TRACE1", np.array([-70, 9.91e37, -70], "<f4").tobytes(), "not numbers"),
    ],
)
def test_a_sweep_that_is_not_the_one_asked_for_is_refused(script, keysight, command, reply, problem):
    with (
        script.expect(*X_FIRST_SWEEP, *changed(X_SWEEP, command, reply)),
        pytest.raises(InstrumentError, match=problem),
    ):
        keysight.sweep(SWEEP)


def test_a_sweep_too_fast_for_its_filter_is_refused(script, keysight):
    steps = [*X_FIRST_SWEEP, *X_SWEEP[:-5], (":SWE:TIME?", "2.0")]
    with script.expect(*steps), pytest.raises(InstrumentError, match="need a sweep of 2 s, not 1 s"):
        keysight.sweep(replace(SWEEP, sweep_s=1))
    slow = [(":SWE:TIME?", "2.0"), *joined(":SWE:TIME 8"), (SWEEP_QUERY, "1.215E+08;1.0E+05;1.0E+02;8.0;3")]
    with script.expect(*X_SWEEP[:-5], *slow, *X_SWEEP[-4:]):
        keysight.sweep(replace(SWEEP, sweep_s=8))


def test_switching_the_reference_is_no_loss_of_lock(script, keysight):
    with script.expect(*joined(":ABOR", ":ROSC:SOUR:TYPE EXT"), (X_HEALTH, "0;0;2;0;EXT"), (X_HEALTH, "0;0;0;0;EXT")):
        keysight.use_reference(external=True)
        assert keysight.health().locked


def test_a_sweep_that_never_ends_is_an_error(script, keysight):
    steps = [*X_FIRST_SWEEP, *X_SWEEP[:-3], *[ACQUIRING] * 2000]
    with pytest.raises(InstrumentError, match="sweep took more than 51 s"), script.expect(*steps):
        keysight.sweep(SWEEP)


def test_a_refused_set_up_names_every_error_and_is_sent_again(script, keysight):
    errors = [(":SYST:ERR?", '-222,"Data out of range"'), (":SYST:ERR?", '-113,"Undefined header"'), NO_ERROR]
    with (
        script.expect(*X_FIRST_IQ, *X_BURST[:3], *errors),
        pytest.raises(InstrumentError, match=r"-222.* and -113"),
    ):
        keysight.arm_iq(BURST)
    with script.expect(*X_BURST):
        keysight.arm_iq(BURST)


@pytest.mark.parametrize(
    ("payload", "problem"),
    [
        (b"", "0 samples"),
        (TWO_SAMPLES[:12], "1.5 samples"),
        (TWO_SAMPLES * 4, "8 samples"),
        (b"\xff" * 16, "not numbers"),
    ],
)
def test_a_bad_capture_is_refused(script, armed, payload, problem):
    with (
        script.expect(ENDED, (":FETC:WAV0?", payload)),
        pytest.raises(InstrumentError, match=problem),
    ):
        armed.fetch_iq()


def test_an_old_capture_is_never_fetched(script, armed):
    with script.expect(WAITING), pytest.raises(InstrumentError, match="has not finished"):
        armed.fetch_iq()
    with script.expect(":ABOR", DONE, (X_INIT[0], '-213,"Init ignored"'), NO_ERROR):
        with pytest.raises(InstrumentError, match="Init ignored"):
            armed.arm_iq(BURST)
        with pytest.raises(InstrumentError, match="no capture has been armed"):
            armed.fetch_iq()


def test_too_long_a_capture_is_refused_before_anything_is_sent(script, keysight):
    with script.expect(), pytest.raises(InstrumentError, match="4000000 samples"):
        keysight.arm_iq(replace(BURST, duration_s=21))


def test_an_overload_or_a_loss_of_lock_is_remembered_until_the_next_capture(script, armed):
    clear = (X_HEALTH, "0;0;0;0;INT")
    with script.expect((X_HEALTH, "+16;+0;+2;+0;INT"), clear, ":ABOR", DONE, *X_ARM, clear):
        assert [armed.health(), armed.health()] == [Health(overloaded=True, locked=False)] * 2
        armed.arm_iq(BURST)
        assert armed.health() == Health(overloaded=False, locked=True)


@pytest.mark.parametrize(
    ("reply", "overloaded", "locked"),
    [
        ("0;0;0;0;EXT", False, True),
        ("0;32;0;0;EXT", True, True),
        ("0;0;0;2;EXT", False, False),
        ("0;0;0;1024;EXT", False, False),
        ("0;0;0;0;INT", False, False),
    ],
)
def test_keysight_health_on_an_external_reference(script, keysight, reply, overloaded, locked):
    with script.expect(*joined(":ABOR", ":ROSC:SOUR:TYPE EXT"), *[(X_HEALTH, reply)] * (1 if locked else 2)):
        keysight.use_reference(external=True)
        assert keysight.health() == Health(overloaded, locked)


def test_reconnecting_restores_the_reference_and_forgets_the_rest(script, armed):
    with script.expect(*joined(":ABOR", ":ROSC:SOUR:TYPE EXT"), *X_ARM, (POLL, TimeoutError())):
        armed.use_reference(external=True)
        armed.arm_iq(BURST)
        for call in (armed.acquisition, armed.fetch_iq):
            with pytest.raises(LinkError):
                call()
    reference = joined(":ABOR", ":ROSC:SOUR:TYPE EXT")
    with script.expect(*X_OPEN, *reference, *joined("*RST"), *reference, *x_mode("BASIC", alignments=False), *X_BURST):
        armed.reconnect()
        armed.arm_iq(BURST)


def test_options(script, keysight):
    with script.expect(("*OPT?", '"503,B25,P03"'), ("*OPT?", "0")):
        assert [keysight.options(), keysight.options()] == [("503", "B25", "P03"), ()]


def test_attenuation_keeps_the_mixer_linear():
    assert [attenuation_db(level_dbm, 50) for level_dbm in (-60, 0, 0.1, 30, 50)] == [10, 10, 20, 40, 50]


RS_ARM = ("*CLS;:INIT:IMM;*OPC;:SYST:ERR?", '0,"No error"')
RS_INPUT = [(":DISP:WIND:TRAC:Y:RLEV:OFFS", "0"), (":INP:IMP", "50"), (":INP:ATT:AUTO", "ON"), (":AVER:STAT", "OFF")]
RS_NEUTRAL = read_back(RS_INPUT, "0;50;1;0")
RS_NEUTRAL_SWEEP = read_back([*RS_INPUT, (":DISP:TRAC1:MODE", "WRIT")], "0;50;1;0;WRIT")
RS_IQ_QUERY = ":FREQ:CENT?;:TRAC:IQ:SRAT?;:TRAC:IQ:RLEN?;:TRAC:IQ:BWID?"
RS_SINGLE = (":INIT:CONT OFF", ":ABOR", ":FORM REAL,32")


def open_rs(script, model="FSVA3044"):
    return script.open(RsFsw, ("*IDN?", f"Rohde&Schwarz,{model},1330.5000K44/1,1.50SP1"), NO_ERROR)


def rs_burst(source):
    return [
        *joined("*RST"),
        *joined(":TRAC:IQ:STAT ON", ":TRAC:IQ:DATA:FORM IQP", *RS_SINGLE),
        *RS_NEUTRAL,
        *joined(
            *(":FREQ:CENT 406031250", ":DISP:WIND:TRAC:Y:RLEV 5", ":TRAC:IQ:SRAT 200000", ":TRAC:IQ:RLEN 2"),
            *(f":TRIG:SOUR {source}", f":TRIG:LEV:{source} -20", ":TRIG:SLOP POS", ":TRIG:HOLD -0.02"),
        ),
        (RS_IQ_QUERY, "406031250;200000;2;160000"),
        RS_ARM,
    ]


def test_rs_samples_are_rms_volts_so_the_same_bytes_are_3_01_db_more(script):
    analyzer = open_rs(script)
    polls = [WAITING, ACQUIRING, ENDED, ARMING]
    with script.expect(*rs_burst("IQP"), ARMING, WAITING, *polls, (":TRAC:IQ:DATA:MEM? 0,2", TWO_SAMPLES)):
        analyzer.arm_iq(BURST)
        assert [analyzer.acquisition() for _ in polls] == ["waiting", "acquiring", "done", "done"]
        assert power_dbm(analyzer.fetch_iq()) == pytest.approx(0.97, abs=0.005)


def test_the_first_fsv_triggers_on_if_power_and_a_long_capture_comes_in_pieces(script, monkeypatch):
    monkeypatch.setattr(rs_fsw, "_SAMPLES_A_READ", 1)
    analyzer = open_rs(script, "FSV-7")
    pieces = [(":TRAC:IQ:DATA:MEM? 0,1", TWO_SAMPLES[:8]), (":TRAC:IQ:DATA:MEM? 1,1", TWO_SAMPLES[8:])]
    with script.expect(*rs_burst("IFP"), ARMING, ENDED, *pieces):
        analyzer.arm_iq(BURST)
        assert analyzer.acquisition() == "waiting"
        assert analyzer.fetch_iq().samples == pytest.approx(np.array([0.25, -0.25j]) * 20**0.5)


def test_an_rs_filter_narrower_than_the_analysis_assumes_is_refused(script):
    analyzer, steps = open_rs(script), changed(rs_burst("IQP"), RS_IQ_QUERY, "406031250;200000;2;100000")
    with script.expect(*steps), pytest.raises(InstrumentError, match="bandwidth is 100000 Hz"):
        analyzer.arm_iq(BURST)


def rs_first_sweep(span_hz, detector):
    return [
        *joined("*RST"),
        *joined(":TRAC:IQ:STAT OFF", *RS_SINGLE),
        *RS_NEUTRAL_SWEEP,
        *joined(
            *(":TRIG:SOUR IMM", ":TRIG:HOLD 0", ":FREQ:CENT 121500000", f":FREQ:SPAN {span_hz}", ":BAND 100"),
            *(":BAND:VID 1000", ":DISP:WIND:TRAC:Y:RLEV -10", ":SWE:POIN 3", f":DET {detector}"),
        ),
    ]


def test_rs_zero_span(script):
    analyzer = open_rs(script, "FSW-8")
    steps = [*rs_first_sweep(0, "SAMP"), *joined(":SWE:TIME 4"), (SWEEP_QUERY, "121500000;0;100;4;3")]
    with script.expect(*steps, RS_ARM, ENDED, (":TRAC:DATA? TRACE1", LEVELS)):
        trace = analyzer.sweep(replace(SWEEP, span_hz=0, sweep_s=4, detector="sample"))
    assert trace.x.tolist() == [0, 2, 4]


@pytest.mark.parametrize(
    ("command", "reply", "problem"),
    [
        (":SWE:TYPE?", "AUTO", "TYPE was set to SWE but reads back as AUTO"),
        (RS_NEUTRAL_SWEEP[-1][0], "0;50;1;0;BLAN", "MODE was set to WRIT but reads back as BLAN"),
    ],
)
def test_an_rs_sweep_that_may_be_an_fft_or_is_blanked_is_refused(script, command, reply, problem):
    analyzer, steps = open_rs(script, "FSW-8"), [*rs_first_sweep(100000, "POS"), *TRUE_SWEEP]
    with script.expect(*changed(steps, command, reply)), pytest.raises(InstrumentError, match=problem):
        analyzer.sweep(SWEEP)


def test_an_rs_wants_an_alignment_when_it_shows_uncal(script):
    analyzer = open_rs(script)
    with script.expect((":STAT:QUES:COND?", "8"), (":STAT:QUES:COND?", "264")):
        assert [analyzer.wants_alignment(), analyzer.wants_alignment()] == [False, True]


@pytest.mark.parametrize(
    ("external", "reply", "overloaded", "locked"),
    [
        (True, "2;2;0;1", False, True),
        (False, "0;0;0;1", False, False),
        (True, "4;0;0;256", True, False),
        (True, "0;8;0;2", True, False),
        (False, "1;0;0;0", True, True),
    ],
)
def test_rs_health(script, external, reply, overloaded, locked):
    analyzer = open_rs(script)
    choice = joined(":ABOR", ":ROSC:SOUR EXT" if external else ":ROSC:SOUR INT")
    status = (":STAT:QUES:POW?;:STAT:QUES:POW:COND?;:STAT:QUES:FREQ?;:STAT:QUES:FREQ:COND?", reply)
    with script.expect(*choice, *[status] * (1 if locked else 2)):
        analyzer.use_reference(external)
        assert analyzer.health() == Health(overloaded, locked)


SIGLENT_SWEEP = [
    *one_by_one(
        *(":SYST:PRES", ":INIT:CONT OFF", ":FORM ASC", ":TRIG:SOUR IMM", ":DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS 0"),
        *(":CORR:CSET:ALL OFF", ":UNIT:POW DBM", ":TRAC1:MODE WRIT"),
        check=(),
    ),
    *[(":DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS?", "0.0"), (":CORR:CSET:ALL?", "0"), (":UNIT:POW?", "DBM")],
    (":TRAC1:MODE?", "WRITE"),
    *one_by_one(
        *(":FREQ:CENT 121500000", ":FREQ:SPAN 100000"),
        *(":BWID 100", ":BWID:VID 1000", ":SENS:POW:RF:ATT 10", ":DISP:WIND:TRAC:Y:RLEV -10", ":DET:TRAC1 POS"),
        *(":SWE:MODE SWE", ":SWE:TIME:AUTO ON"),
        check=(),
    ),
    (":SWE:MODE?", "SWE"),
    *[(":FREQ:CENT?", "1.215E+08"), (":FREQ:SPAN?", "1E+05"), (":BWID?", "100"), (":SWE:TIME?", "6")],
    *[(":SWE:POIN?", "751"), (":SENS:POW:RF:ATT?", "10"), ":INIT:IMM", (":SWE:TIME?", "6"), DONE],
    (":TRAC:DATA? 1", "-7.108871e+01," * 751),
]


@pytest.fixture
def siglent(script):
    return script.open(SiglentSsa3000x, ("*IDN?", "Siglent Technologies,SSA3032X Plus,1,3.2.2"))


def test_siglent_waits_out_the_sweep_and_has_its_own_count_of_points(script, siglent):
    with script.expect(*SIGLENT_SWEEP):
        trace = siglent.sweep(SWEEP)
    assert script.sent_at_s[-2] - script.sent_at_s[-4] > 6
    assert trace.level_dbm.tolist() == [-71.08871] * 751
    assert trace.x[[0, -1]].tolist() == [121.45e6, 121.55e6]


@pytest.mark.parametrize(
    ("command", "reply", "problem"),
    [
        (":SENS:POW:RF:ATT?", "0", "attenuation"),
        (":SWE:MODE?", "AUTO", "MODE was set to SWE but reads back as AUTO"),
        (":TRAC1:MODE?", "AVER", "MODE was set to WRIT but reads back as AVER"),
        (":TRAC:DATA? 1", "-70," * 750, "750 points"),
        (":TRAC:DATA? 1", "-70," * 750 + "nan,", "makes no sense"),
    ],
    ids=["ignored setting", "FFT", "averaging", "short", "text"],
)
def test_siglent_refusals(script, siglent, command, reply, problem):
    with script.expect(*changed(SIGLENT_SWEEP, command, reply)), pytest.raises(InstrumentError, match=problem):
        siglent.sweep(SWEEP)


def test_siglent_has_no_iq_and_unknown_health(script, siglent):
    with script.expect(DONE):
        assert (siglent.max_iq_samples, siglent.health()) == (0, Health(None, None))
        with pytest.raises(InstrumentError, match="swept only"):
            siglent.arm_iq(BURST)
