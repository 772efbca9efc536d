"""The oscilloscopes' command sets, decoded by each maker's own formula, against a known sine."""

import numpy as np
import pytest

from tests.simulator.rack_support import SignalRoom, sine_v

pytest_plugins = ["tests.simulator.rack_fixtures"]


@pytest.fixture
def scope(emulate_ideal):
    def start(model):
        station = emulate_ideal(SignalRoom(), model)
        return station.client(), station.clock

    return start


@pytest.fixture
def keysight(scope):
    client, clock = scope("keysight-infiniivision")
    client.apply(":CHAN1:SCAL 0.1;OFFS 1;:TIM:SCAL 0.02")
    return client, clock


def test_keysight_arms_waits_and_triggers_on_an_edge(keysight):
    client, clock = keysight
    assert client.ask(":TRIG:LEV 1.125;:SING;:AER?;:OPER:COND?") == "+0;+40"
    assert client.error_after(":WAV:DATA?") == -230
    clock.sleep(0.15)
    assert client.ask(":AER?;:AER?;:TER?;:OPER:COND?") == "+1;+0;+1;+40"
    clock.sleep(0.1)
    assert client.ask(":OPER:COND?") == "+32"
    *_, interval_s, first_s, _, step_v, origin_v, reference = map(float, client.ask(":WAV:PRE?").split(","))
    volts = (client.block(":WAV:DATA?", "u1") - reference) * step_v + origin_v
    error_steps = (volts - sine_v(1, 1 / 120 + first_s + interval_s * np.arange(1000))) / step_v
    # 0.7 step of noise and 0.29 of quantisation.
    assert (error_steps.mean(), error_steps.std()) == pytest.approx((0, 0.76), abs=0.08)


def test_keysight_waits_for_ever_without_an_edge_unless_forced(keysight):
    client, clock = keysight
    client.apply(":TRIG:LEV 5;:SING")
    clock.sleep(100)
    assert client.ask(":OPER:COND?;:TRIG:FORC") == "+40"
    clock.sleep(0.1)
    assert client.ask(":OPER:COND?") == "+32"


def test_keysight_thins_the_record_unless_asked_for_all(keysight):
    client, _ = keysight
    assert client.ask(":DIG CHAN1;:WAV:POIN?") == "+1000"
    assert client.ask(":WAV:POIN 7000;POIN?;POIN MAX;POIN?;POIN:MODE RAW;:WAV:POIN?") == "+5000;+62500;+4000000"
    assert client.ask(":DIG CHAN2;:WAV:POIN?") == "+2000000"


def test_keysight_clip_codes_and_words(keysight):
    client, _ = keysight
    codes = client.block(":CHAN1:SCAL 0.02;:DIG;:WAV:DATA?", "u1")
    assert (codes.min(), codes.max()) == (0x01, 0xFF)
    assert np.array_equal(client.block(":WAV:FORM WORD;DATA?", ">u2"), codes.astype(int) << 8)
    assert np.array_equal(client.block(":WAV:UNS 0;BYT LSBF;DATA?", "<i2"), (codes.astype(int) - 128) << 8)


def test_keysight_time_base_and_refusals(keysight):
    client, _ = keysight
    assert client.number(":TIM:SCAL 0.3;SCAL?") == 0.5
    assert client.error_after(":TIM:SCAL 100") == -222
    assert client.error_after(":CHAN5:DISP 1") == -114
    assert client.error_after(":WAV:SOUR CHAN3;PRE?") == -221


def test_tektronix_repeats_the_command_until_headers_are_off(scope):
    client, _ = scope("tektronix-mso")
    assert client.ask("DAT:ENC?") == ":DAT:ENC RIBINARY"
    assert client.ask("HEAD 0;VERB 0;DAT:ENC?") == "RIB"


def test_tektronix_releases_events_through_esr(scope):
    client, _ = scope("tektronix-mso")
    client.send("HEAD 0;*CLS", "SYST:ERR?", "HOR:RECO 100000", "DAT:SOU CH2", "WFMO:YMU?")
    assert client.ask("ALLEV?").startswith("1,")
    assert client.ask("*ESR?") == "48"
    assert client.ask("ALLEV?").split('"')[::2] == ["113,", ",221,", ",221,", ""]
    assert client.ask("ALLEV?").startswith("0,")


def test_tektronix_ignores_an_early_force_and_keeps_its_old_stop_point(scope):
    client, clock = scope("tektronix-mso")
    client.send("HEAD 0", "CH1:SCA 0.1;OFFS 0.8;POS -2", "HOR:MODE MAN;RECO 20000;SCA 0.03", "TRIG:A:MOD NORM")
    assert client.ask("ACQ:STOPA SEQ;STATE 1;:TRIG FORC;:TRIG:STATE?") == "ARMED"
    clock.sleep(1)
    assert client.ask("TRIG:STATE?;:BUSY?;:TRIG FORC;*OPC?;:TRIG:STATE?") == "READY;1;1;SAV"
    assert clock.now_s() == pytest.approx(1.2)
    client.send("DAT:ENC SRP;WID 2;STAR 101")
    fields = (client.number(f"WFMO:{field}?") for field in ("XZE", "XIN", "PT_O", "YOF", "YMU", "YZE"))
    zero_s, interval_s, trigger, zero_code, step_v, zero_v = fields
    volts = (client.block("CURV?", "<u2") - zero_code) * step_v + zero_v
    assert volts == pytest.approx(sine_v(1, 1 + zero_s + interval_s * (np.arange(9900) - trigger)), abs=0.02)
    assert client.ask("CH1:CLIP?") == "0"


def test_rigol_origin_is_in_codes_and_its_probe_starts_at_ten(scope):
    client, clock = scope("rigol-ds")
    client.apply(":CHAN1:OFFS -10", ":TIM:SCAL 0.01")
    *_, step_v, origin, reference = map(float, client.ask(":WAV:PRE?").split(","))
    assert (step_v, origin, reference) == (0.04, -250, 127)
    volts = (client.block(":WAV:DATA?", "u1") - origin - reference) * step_v
    assert volts == pytest.approx(10 * sine_v(1, np.arange(1200) * 1e-4), abs=0.2)
    assert clock.now_s() == pytest.approx(0.12)


def test_rigol_memory_rules(scope):
    client, clock = scope("rigol-ds")
    assert client.error_after(":ACQ:MDEP 600000") == -224
    client.apply(":CHAN2:DISP 1", ":ACQ:MDEP 600000", ":TIM:SCAL 0.01", ":WAV:MODE RAW")
    assert client.error_after(":WAV:DATA?") == -221
    clock.sleep(1)
    assert client.error_after(":STOP", ":ACQ:MDEP 6000") == -221
    assert client.error_after(":WAV:STOP 250001", ":WAV:DATA?") == -222
    assert len(client.block(":WAV:STAR 2;DATA?", "u1")) == 250_000
