from dataclasses import replace

import numpy as np
import pytest

from instruments.errors import InstrumentError
from instruments.oscilloscopes.base import round_up
from instruments.oscilloscopes.keysight_infiniivision import KeysightInfiniiVision
from instruments.oscilloscopes.rigol_ds import RigolDs
from instruments.oscilloscopes.tektronix_mso import TektronixMso
from instruments.roles import ChannelRange, ScopeSetup
from tests.instruments.steps import NO_ERROR, changed, joined, one_by_one

SETUP = ScopeSetup((ChannelRange(2, -0.5, 2.5),), duration_s=3.0, points=4)

KEYSIGHT_ARM = [*joined(":STOP"), (":AER?", "+1"), ":SING", (":AER?", "+0"), (":AER?", "+1"), ":TRIG:FORC", NO_ERROR]
KEYSIGHT_START = [
    *joined("*RST"),
    *joined(
        *(":STOP", ":CHAN1:DISP 0", ":CHAN2:DISP 1", ":CHAN3:DISP 0", ":CHAN4:DISP 0"),
        *(":CHAN2:PROB 1", ":CHAN2:IMP ONEM", ":CHAN2:COUP DC", ":CHAN2:SCAL 0.5", ":CHAN2:OFFS 1"),
        *(":ACQ:TYPE NORM", ":TIM:MODE MAIN", ":TIM:SCAL 0.5", ":TIM:REF CENT", ":TIM:POS 2.5"),
    ),
    (":TIM:SCAL?", "+500.0E-03"),
    *KEYSIGHT_ARM,
]
KEYSIGHT_STOPPED = (":OPER:COND?", "+32")
KEYSIGHT_TRANSFER = joined(":WAV:SOUR CHAN2", ":WAV:FORM BYTE", ":WAV:UNS 1", ":WAV:POIN:MODE RAW", ":WAV:POIN 1000")


def keysight_fetch(codes="80 99 67 80", timing="+1.25E+00,+0.0E+00,+0", kind="+0,+0,+4"):
    preamble = (":WAV:PRE?", f"{kind},+1,{timing},+4.00000000E-02,+1.00000000E+00,+128")
    return [KEYSIGHT_STOPPED, *KEYSIGHT_TRANSFER, preamble, (":WAV:DATA?", bytes.fromhex(codes))]


@pytest.fixture
def keysight(script):
    return script.open(KeysightInfiniiVision, ("*IDN?", "KEYSIGHT TECHNOLOGIES,DSO-X 3024T,MY1,07.30"), NO_ERROR)


@pytest.fixture
def started(script, keysight):
    with script.expect(*KEYSIGHT_START):
        assert keysight.start(SETUP) == 5.0
    return keysight


def test_keysight_origin_is_in_volts(script, started):
    with script.expect((":OPER:COND?", "+40"), KEYSIGHT_STOPPED, *keysight_fetch(), *KEYSIGHT_ARM):
        assert [started.finished(), started.finished()] == [False, True]
        waveform = started.fetch(2)
        started.start(SETUP)
    assert waveform.volts == pytest.approx([1.0, 2.0, 0.0, 1.0], abs=1e-6)
    assert (waveform.volts.dtype, waveform.interval_s, waveform.step_v) == (np.float32, 1.25, 0.04)
    assert not waveform.clipped


@pytest.mark.parametrize(("codes", "clipped"), [("80 FF 80 80", True), ("80 01 80 80", True), ("02 FE 80 80", False)])
def test_keysight_clipping(script, started, codes, clipped):
    with script.expect(*keysight_fetch(codes)):
        assert started.fetch(2).clipped is clipped


def test_samples_from_before_the_start_are_dropped(script, started):
    with script.expect(*keysight_fetch(timing="+1.25E+00,+0.0E+00,+1")):
        assert started.fetch(2).volts == pytest.approx([2.0, 0.0, 1.0], abs=1e-6)


def test_a_bare_zero_for_a_preamble_is_asked_again(script, started):
    steps = keysight_fetch()
    with script.expect(*changed(steps, ":WAV:PRE?", "+0"), *steps[-2:]):
        assert len(started.fetch(2).volts) == 4


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        (keysight_fetch("80 99 FF 00"), "holes"),
        (keysight_fetch(""), "0 points where 4"),
        (keysight_fetch("", kind="+0,+0,+0"), "0 points where 0"),
        (keysight_fetch("80 80"), "2 points where 4"),
        (keysight_fetch(timing="+0.0,+0.0,+0"), "0 s a sample"),
        (keysight_fetch(timing="+0.5,+0.0,+0"), "covers 2 s from 0 s, not 3 s"),
        (keysight_fetch(timing="+1.25,+0.5,+0"), "from 0.5 s"),
        (keysight_fetch(kind="+0,+1,+4")[:-1], "type 1"),
        ([(":OPER:COND?", "+40")], "has not finished"),
        ([(":OPER:COND?", "+2080")], "overloaded"),
    ],
)
def test_a_bad_record_is_an_error(script, started, steps, problem):
    with script.expect(*steps), pytest.raises(InstrumentError, match=problem):
        started.fetch(2)


def test_only_what_was_recorded_can_be_fetched(script, started):
    with script.expect(), pytest.raises(InstrumentError, match="channel 1 was not recorded"):
        started.fetch(1)


def test_a_time_base_that_falls_short_is_an_error(script, keysight):
    with script.expect(*changed(KEYSIGHT_START, ":TIM:SCAL?", "0.2")):
        with pytest.raises(InstrumentError, match="2 s long, not 3 s"):
            keysight.start(SETUP)
        with pytest.raises(InstrumentError, match="no record has been started"):
            keysight.finished()


@pytest.mark.parametrize(
    "change",
    [
        {"channels": ()},
        {"channels": (ChannelRange(5, 0, 1),)},
        {"channels": (ChannelRange(1, 0, 1), ChannelRange(1, 0, 2))},
        {"channels": (ChannelRange(1, 1, 1),)},
        {"duration_s": float("nan")},
        {"points": 0},
    ],
)
def test_an_impossible_set_up_sends_nothing(script, keysight, change):
    with script.expect(), pytest.raises(InstrumentError, match="oscilloscope at"):
        keysight.start(replace(SETUP, **change))


def test_knobs_round_up():
    assert [round_up(value) for value in (0.1, 0.1 * 3, 0.1 + 1e-16, 0.51, 50)] == [0.1, 0.5, 0.1, 1, 50]


TEK_CLEAR = ("*ESR?", "0")


def tek(*commands):
    return one_by_one(*commands, check=[TEK_CLEAR])


TEK_LENGTH_AND_SCALE = [*tek("HOR:RECO 1000", "HOR:SCA 0.4"), ("HOR:RECO?", "1000"), ("HOR:SCA?", "400.0000E-3")]
TEK_RATE = ("HOR:MODE:SAMPLER?", "500.0000")
TEK_RATE_AND_LENGTH = [
    *[*tek("HOR:MODE MAN", "HOR:MODE:SAMPLER 500"), TEK_RATE, *tek("HOR:MODE:RECO 1500")],
    *[("HOR:RECO?", "1500"), ("HOR:SCA?", "300.0000E-3"), TEK_RATE],
]


def tek_start(horizontal=TEK_LENGTH_AND_SCALE):
    return [
        *tek("*RST", "HEAD 0"),
        *tek(
            *("ACQ:STATE 0", "SEL:CH1 OFF", "SEL:CH2 ON", "SEL:CH3 OFF", "SEL:CH4 OFF"),
            *("CH2:TER 1E6", "CH2:COUP DC", "CH2:SCA 0.5", "CH2:POS 0", "CH2:OFFS 1"),
            *("HOR:DEL:MOD OFF", "HOR:POS 0", "TRIG:A:MOD NORM", "ACQ:STOPA SEQ"),
        ),
        *[*horizontal, "ACQ:STATE 0", "ACQ:STATE 1", ("TRIG:STATE?", "ARMED"), ("TRIG:STATE?", "READY")],
        # The first forced trigger is ignored.
        *["TRIG FORC", TEK_CLEAR, ("TRIG:STATE?", "READY"), "TRIG FORC", TEK_CLEAR, ("TRIG:STATE?", "TRIGGER")],
    ]


def open_tek(script, model):
    return script.open(TektronixMso, ("*IDN?", f"TEKTRONIX,{model},1,CF:91.1CT FV:2.26"), "HEAD 0", ("*ESR?", "128"))


@pytest.mark.parametrize(
    ("model", "horizontal", "points", "length_s", "scaling", "codes", "volts", "clipped"),
    [
        ("MSO54B", TEK_RATE_AND_LENGTH, 1500, 3, "0.01 1 0 1", "55 00 19 7F E7", [1, 2, 6.08, 0], True),
        ("MDO3054", TEK_LENGTH_AND_SCALE, 1000, 4, "-1 0 25 1", "55 00 19 32 E7", [0, 1, 2, -1], False),
    ],
)
def test_tektronix_formulas_serve_both_families(
    script, model, horizontal, points, length_s, scaling, codes, volts, clipped
):
    scope = open_tek(script, model)
    steps = [
        ("BUSY?", "0"),
        *tek("DAT:SOU CH2", "DAT:ENC SRI", "DAT:WID 1", "DAT:STAR 1", f"DAT:STOP {points}"),
        *[("WFMO:NR_P?", "5"), ("WFMO:XIN?", "1.0000")],
    ]
    zero_s, trigger_index, zero_code, offset_v = scaling.split()
    steps += [("WFMO:XZE?", zero_s), ("WFMO:PT_O?", trigger_index), ("WFMO:YMU?", "40.0000E-3")]
    steps += [("WFMO:YOF?", zero_code), ("WFMO:YZE?", offset_v), ("CURV?", bytes.fromhex(codes))]
    with script.expect(*tek_start(horizontal), ("BUSY?", "1"), *steps):
        assert scope.start(SETUP) == length_s
        assert not scope.finished()
        waveform = scope.fetch(2)
    assert waveform.volts == pytest.approx(volts, abs=1e-6)
    assert waveform.clipped is clipped


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        ([*changed(tek_start(), "*ESR?", "16"), ("ALLEV?", '222,"Data out of range"')], "Data out of range"),
        (changed(tek_start(), "HOR:RECO?", "2"), "reads back as 2"),
        (changed(tek_start(), "HOR:RECO?", ":HORIZONTAL:RECORDLENGTH 1000"), "makes no sense"),
    ],
)
def test_tektronix_refusals(script, steps, problem):
    scope = open_tek(script, "MDO3054")
    with script.expect(*steps), pytest.raises(InstrumentError, match=problem):
        scope.start(SETUP)


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        (changed(TEK_RATE_AND_LENGTH, "HOR:RECO?", "62500000"), "1500 but reads back as 62500000"),
        ([*changed(TEK_RATE_AND_LENGTH, "HOR:SCA?", "4.0"), TEK_RATE], "record's points"),
    ],
    ids=["grown", "at odds"],
)
def test_a_5_series_whose_rate_length_and_scale_are_not_as_set_is_an_error(script, steps, problem):
    scope, start = open_tek(script, "MSO54B"), tek_start(steps)
    with script.expect(*start[: start.index("ACQ:STATE 1") - 1]), pytest.raises(InstrumentError, match=problem):
        scope.start(SETUP)


def start_rigol(script, model, channels, offset_s, depth, depth_reply, mode="MAIN"):
    scope = script.open(RigolDs, ("*IDN?", f"RIGOL TECHNOLOGIES,{model},1,00.04.04"), NO_ERROR)
    vertical = ("PROB 1", "COUP DC", "SCAL 0.5", "OFFS -1")
    steps = [
        *one_by_one("*RST"),
        *one_by_one(
            ":RUN",
            *(f":CHAN{number}:DISP {int(number in channels)}" for number in (1, 2, 3, 4)),
            *(f":CHAN{number}:{setting}" for number in channels for setting in vertical),
            *(":TRIG:EDGE:SOUR CHAN2", ":TIM:SCAL 0.5", f":TIM:MAIN:OFFS {offset_s}", f":ACQ:MDEP {depth}"),
        ),
        *[*one_by_one(":TIM:MODE MAIN"), (":TIM:MODE?", mode)],
        *[(":ACQ:MDEP?", depth_reply), (":TIM:SCAL?", "5.000000e-01"), *one_by_one(":STOP"), ":SING"],
        *[(":TRIG:STAT?", "STOP"), (":TRIG:STAT?", "WAIT"), ":TFOR", NO_ERROR, (":TRIG:STAT?", "TD")],
    ]
    with script.expect(*steps):
        length_s = scope.start(ScopeSetup(tuple(ChannelRange(number, -0.5, 2.5) for number in channels), 3.0, 500_000))
    assert length_s == 2 * offset_s
    return scope


def rigol_fetch(preamble, rate_hz):
    transfer = one_by_one(":WAV:SOUR CHAN2", ":WAV:MODE RAW", ":WAV:FORM BYTE", ":WAV:STAR 1")
    return [(":TRIG:STAT?", "STOP"), *transfer, (":WAV:PRE?", preamble), (":ACQ:SRAT?", rate_hz)]


def rigol_chunk(codes, first, last):
    return [*one_by_one(f":WAV:STAR {first}", f":WAV:STOP {last}"), (":WAV:DATA?", codes[first - 1 : last].tobytes())]


def test_a_ds1000z_record_comes_in_chunks_and_its_origin_is_in_codes(script):
    scope = start_rigol(script, "DS1054Z", (2, 3), 3, "600000", "600000")
    codes = np.random.default_rng(1).integers(1, 255, 600_000, dtype=np.uint8)
    codes[:2] = 0x34, 0x4D
    steps = rigol_fetch("0,2,600000,1,1.000000e-05,0.0,0,4.000000e-02,-75,127", "1.000000e+05")
    for first, last in ((1, 250_000), (250_001, 500_000), (500_001, 600_000)):
        steps += rigol_chunk(codes, first, last)
    with script.expect(*steps):
        waveform = scope.fetch(2)
    assert waveform.volts[:2] == pytest.approx([0, 1])
    assert np.array_equal(np.round(waveform.volts / 0.04) + 52, codes)
    assert not waveform.clipped


def test_an_mso5000_that_stays_in_roll_mode_is_an_error(script):
    with pytest.raises(InstrumentError, match="mode ROLL; switch Auto ROLL off"):
        start_rigol(script, "MSO5354", (2,), 2.5, "1M", "1.0000E+06", mode="ROLL")


def test_an_mso5000_record_comes_whole(script):
    scope = start_rigol(script, "MSO5354", (2,), 2.5, "1M", "1.0000E+06")
    steps = rigol_fetch("0,2,1000000,1,5.0e-06,0.0,0,4.0e-02,0,128", "2.0e+05")
    with script.expect(*steps, *rigol_chunk(np.full(1_000_000, 255, np.uint8), 1, 1_000_000)):
        assert scope.fetch(2).clipped


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        (rigol_fetch("0,0,1200,1,2.000000e-05,-1.456000e-02,0,4.000000e-02,-75,127", "")[:-1], "mode 0"),
        (rigol_fetch("0,2,0,1,1e-05,0,0,0.04,-75,127", "")[:-1], "0 points"),
        (rigol_fetch("0,2,600000,1,0.000000,0,0,0.04,-75,127", "1e5"), "0 s a sample"),
        ([*rigol_fetch("0,2,9,1,1e-05,0,0,0.04,-75,127", "1e5"), *rigol_chunk(np.zeros(0), 1, 9)], "0 points where 9"),
    ],
)
def test_rigol_refusals(script, steps, problem):
    scope = start_rigol(script, "DS1054Z", (2, 3, 4), 3, "3000000", "3000000")
    with script.expect(*steps), pytest.raises(InstrumentError, match=problem):
        scope.fetch(2)
