"""Left to itself an analyzer makes a span by FFT, in steps. The drivers choose a true sweep, and show its trace."""

import numpy as np
import pytest

from instruments.roles import IqSetup, SweepSetup
from tests.simulator.rack_support import SignalRoom, Tone
from tests.simulator.test_contract_analyzer import GAIN_ERROR_DB, capture, every_analyzer, iq_analyzers

pytest_plugins = ["tests.simulator.rack_fixtures"]

CENTER_HZ = 121.5e6
NARROW = SweepSetup(CENTER_HZ, 5e3, 100, 0)


def tone():
    return SignalRoom([Tone(CENTER_HZ, -10)])


def test_an_fsw_on_auto_takes_longer_than_its_sweep_time(emulate_ideal):
    station = emulate_ideal(tone(), "rs-fsw")
    client = station.client()
    client.apply(":INIT:CONT 0", ":FREQ:STAR 108e6", ":FREQ:STOP 137e6", ":BAND 30e3", ":SWE:TIME 0.1")
    for sweep_type, used, duration_s in (("AUTO", "FFT", 0.175), ("SWE", "SWE", 0.1)):
        start_s = station.clock.now_s()
        assert client.ask(f":SWE:TYPE {sweep_type};:INIT;*WAI;:SWE:TYPE:USED?") == used
        assert station.clock.now_s() - start_s == pytest.approx(duration_s, abs=0.001)


@pytest.mark.parametrize("command", [":SWE:TIME:AUTO ON", ":SWE:TIME 10"])
def test_an_x_series_refuses_a_sweep_time_during_fft(emulate, command):
    client = emulate(tone(), "keysight-x-series").client()
    assert client.error_after(":FREQ:SPAN 5e3", ":BAND 200", command) == -221
    client.apply(":BAND 300", command)
    client.apply(":BAND 200", ":SWE:TYPE SWE", command)


def test_iq_mode_blanks_the_trace_of_an_fsw(emulate):
    client = emulate(tone(), "rs-fsw").client()
    client.apply(":TRAC:IQ:STAT ON", ":TRAC:IQ:STAT OFF")
    assert client.error_after(":TRAC:DATA? TRACE1") == -230


@every_analyzer
def test_a_narrow_filter_is_truly_swept(emulate, model):
    station = emulate(tone(), model)
    assert station.driver().sweep(NARROW).level_dbm.max() == pytest.approx(-10, abs=GAIN_ERROR_DB + 0.1)
    assert station.device.sweep_type_used() == "SWE"


@every_analyzer
def test_the_far_end_of_a_wide_sweep_is_passed_when_its_sweep_time_says(emulate_ideal, model):
    station = emulate_ideal(room := SignalRoom(), model)
    analyzer, wide = station.driver(), SweepSetup(125e6, 30e6, 10e3, 0, sweep_s=1.0)
    analyzer.sweep(wide)
    station.clock.sleep(1)
    room.tones.append(Tone(139.7e6, -10, first_s=station.clock.now_s() + 0.96, on_s=0.06))
    assert analyzer.sweep(wide).level_dbm.max() > -12


@iq_analyzers
def test_a_sweep_after_a_capture_has_a_trace(emulate, model):
    station = emulate(tone(), model)
    analyzer = station.driver()
    capture(analyzer, station.clock, IqSetup(CENTER_HZ, 100e3, 0.01, reference_dbm=0))
    trace = analyzer.sweep(SweepSetup(CENTER_HZ, 0, 100e3, 0, sweep_s=0.01, detector="sample"))
    assert np.median(trace.level_dbm) == pytest.approx(-10, abs=GAIN_ERROR_DB)
