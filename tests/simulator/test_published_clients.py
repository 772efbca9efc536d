"""Drivers that others wrote must read from the emulators what the project's own drivers read.

Ours and the emulators come from the same manuals, so their agreement alone proves little.
"""

import contextlib

import numpy as np
import pytest

from instruments.roles import ChannelRange, IqSetup, ScopeSetup, SweepSetup
from tests.simulator.rack_support import Clock, SignalRoom, Tone, make_world, port_of

pytest_plugins = ["tests.simulator.rack_fixtures"]
pytestmark = pytest.mark.filterwarnings("ignore:It is not known whether this device support SCPI:FutureWarning")

SOCKET = {"visa_library": "@py", "read_termination": "\n", "write_termination": "\n"}
CENTER_HZ = 406.031e6
CARRIER = Tone(CENTER_HZ + 3e3, -12)
SWEEP = SweepSetup(CENTER_HZ, 20e3, 1e3, reference_dbm=0, points=401)
SCREEN = ScopeSetup((ChannelRange(2, 0.2, 1.8),), duration_s=0.2, points=1000)
# The room's sine on input 2.
MEAN_V, RMS_V = 1.0, 0.5 / np.sqrt(2)


@pytest.fixture
def cleanup(tmp_path, monkeypatch):
    """Keeps the clients' settings and logs out of the home folder, and closes them."""
    for name in ("HOME", "USERPROFILE", "QCODES_USER_PATH"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def pymeasure(cleanup):
    def connect(maker, model, station):
        kind = getattr(pytest.importorskip(f"pymeasure.instruments.{maker}"), model)
        instrument = kind(station.endpoint.address, **SOCKET)
        cleanup.callback(instrument.adapter.close)
        return instrument

    return connect


@pytest.fixture
def qcodes(cleanup):
    def connect(maker, model, station):
        kind = getattr(pytest.importorskip(f"qcodes.instrument_drivers.{maker}"), model)
        instrument = kind("published", station.endpoint.address, visalib="@py", terminator="\n", device_clear=False)
        cleanup.callback(instrument.close)
        return instrument

    return connect


@pytest.fixture
def analyzer(emulate_ideal):
    return lambda model: emulate_ideal(SignalRoom([CARRIER]), model)


def assert_same_trace(x, level_dbm, ours, axis_type=np.float64):
    """Two sweeps of one carrier differ only by noise."""
    strong = ours.level_dbm > -30
    assert strong.sum() > 10
    assert np.asarray(x) == pytest.approx(ours.x.astype(axis_type).astype(float), abs=0.01)
    assert np.asarray(level_dbm)[strong] == pytest.approx(ours.level_dbm[strong], abs=0.05)


def our_record(station):
    scope = station.driver()
    station.clock.sleep(scope.start(SCREEN))
    return scope.fetch(2)


def assert_is_the_sine(volts, interval_s):
    cycles = np.asarray(volts)[: round(0.2 / interval_s)]
    assert (cycles.mean(), cycles.std()) == pytest.approx((MEAN_V, RMS_V), abs=0.002)
    assert abs(np.fft.rfft(cycles - cycles.mean())).argmax() == 2


def test_qcodes_n9030b(analyzer, qcodes):
    station = analyzer("keysight-x-series")
    theirs = qcodes("Keysight", "KeysightN9030B", station)
    theirs.sa.setup_swept_sa_sweep(CENTER_HZ - 10e3, CENTER_HZ + 10e3, SWEEP.points)
    theirs.sa.res_bw(SWEEP.rbw_hz)
    x, level_dbm = theirs.sa.freq_axis(), theirs.sa.trace()
    assert theirs.ask(":SYST:ERR?") == '+0,"No error"'
    assert_same_trace(x, level_dbm, station.driver().sweep(SWEEP))


def test_pymeasure_fsw(analyzer, pymeasure):
    station = analyzer("rs-fsw")
    theirs = pymeasure("rohdeschwarz", "FSW", station)
    theirs.continuous_sweep_enabled = False
    theirs.freq_center, theirs.freq_span, theirs.res_bandwidth = "406.031 MHz", SWEEP.span_hz, SWEEP.rbw_hz
    theirs.sweep_time = "AUTO"
    theirs.single_sweep()
    x, level_dbm = theirs.read_trace()
    marker = theirs.create_marker()
    marker.to_peak()
    assert (marker.x, marker.y) == pytest.approx((x[level_dbm.argmax()], level_dbm.max()), abs=1e-4)
    assert theirs.check_errors() == []
    assert_same_trace(x, level_dbm, station.driver().sweep(SweepSetup(CENTER_HZ, 20e3, 1e3, 0, points=1001)))


class TickingClock(Clock):
    """Moves on whenever it is read, for a client that polls without sleeping on it."""

    def now_s(self):
        self.sleep(1e-3)
        return super().now_s()


def test_rsfsw(emulate_ideal, cleanup):
    station = emulate_ideal(SignalRoom([CARRIER], TickingClock()), "rs-fsw")
    package = pytest.importorskip("RsFsw")
    theirs = package.RsFsw(station.endpoint.address, options="SelectVisa=socket, OpcTimeout=5000")
    cleanup.callback(theirs.close)
    theirs.sense.frequency.center.set(CENTER_HZ)
    theirs.sense.frequency.span.set(SWEEP.span_hz)
    theirs.sense.bandwidth.resolution.set(SWEEP.rbw_hz)
    theirs.sense.sweep.points.set(SWEEP.points)
    theirs.initiate.immediate_with_opc()
    x, level_dbm = (part.get(package.enums.TraceNumber.TRACe1) for part in (theirs.trace.data.x, theirs.trace.data))

    theirs.instrument.create.new.set(package.enums.ChannelType.IqAnalyzer, "IQ Analyzer")
    theirs.initiate.continuous.set(False)
    theirs.sense.frequency.center.set(CENTER_HZ)
    iq = theirs.applications.iqAnalyzer.trace.iq
    iq.symbolRate.set(50e3)
    iq.rlength.set(1000)
    iq.data.formatPy.set(package.enums.IqResultDataFormat.IQPair)
    theirs.initiate.immediate_with_opc()
    volts = np.array(theirs.trace.iq.data.memory.get(0, 1000)).view(complex)

    ours = station.driver()
    assert_same_trace(x, level_dbm, ours.sweep(SWEEP), np.float32)  # This client asks for its axis in REAL,32.
    ours.arm_iq(IqSetup(CENTER_HZ, 50e3, 0.02, reference_dbm=0))
    station.clock.sleep(0.02)
    samples = ours.fetch_iq().samples  # The reference wanders between the two captures, so their phases differ.
    assert abs(volts).mean() * np.sqrt(20) == pytest.approx(abs(samples).mean(), rel=1e-3)
    assert abs(np.fft.fft(volts)).argmax() == abs(np.fft.fft(samples)).argmax() == 60


def test_pymeasure_dsox1102g(emulate_ideal, pymeasure):
    station = emulate_ideal(SignalRoom(), "keysight-infiniivision")
    ours = our_record(station)
    theirs = pymeasure("keysight", "KeysightDSOX1102G", station)
    volts, preamble = theirs.download_data("channel2", points=2000)
    assert volts == pytest.approx(ours.volts, abs=1e-5)
    assert preamble["xincrement"] == ours.interval_s
    theirs.ch1.setup(display=True, coupling="dc", offset=1, scale=0.2, probe_attenuation=1)
    theirs.timebase_setup(mode="main", offset=0, scale=0.02)
    theirs.digitize("channel2")
    assert (theirs.ch1.current_configuration["RANG"], theirs.timebase["MAIN:RANG"]) == (1.6, 0.2)
    assert_is_the_sine(theirs.download_data("channel2", points=1000)[0], 2e-4)
    assert theirs.ask(":SYST:ERR?") == '+0,"No error"'


def test_qcodes_ds1074z(emulate_ideal, qcodes):
    station = emulate_ideal(SignalRoom(), "rigol-ds")
    ours = our_record(station)
    assert_is_the_sine(ours.volts, ours.interval_s)
    theirs = qcodes("rigol", "RigolDS1074Z", station)
    theirs.trigger_edge_source("ch2")
    theirs.trigger_level(1.0)
    theirs.data_source("ch2")
    assert (theirs.channels.ch2.vertical_scale(), float(theirs.trigger_level())) == (0.2, 1.0)
    assert (theirs.waveform_xincrem(), theirs.waveform_npoints()) == (ours.interval_s, len(ours.volts))
    assert theirs.ask(":SYST:ERR?") == '0,"No error"'
    # This client leaves the block's line end unread, so the trace is the last thing asked of it.
    assert theirs.channels.ch2.trace() == pytest.approx(ours.volts, abs=1e-5)


@pytest.mark.filterwarnings("ignore:A VISA IO error occurred when attempting to read the status byte")
def test_tm_devices(emulate_ideal, cleanup):
    station = emulate_ideal(SignalRoom(), "tektronix-mso")
    ours = our_record(station)
    assert_is_the_sine(ours.volts, ours.interval_s)
    package = pytest.importorskip("tm_devices")
    package.configure_logging(log_console_level="NONE", log_file_level="NONE")
    options = package.helpers.DMConfigOptions(standalone=True, check_for_updates=False, retry_visa_connection=False)
    manager = cleanup.enter_context(package.DeviceManager(verbose=False, config_options=options))
    theirs = manager.add_scope("127.0.0.1", connection_type="SOCKET", port=port_of(station.endpoint.address))
    codes, preamble = np.array(theirs.curve_query(2)), theirs.commands.wfmoutpre
    zero_code, step_v, zero_v = (float(field.query()) for field in (preamble.yoff, preamble.ymult, preamble.yzero))
    assert (codes - zero_code) * step_v + zero_v == pytest.approx(ours.volts, abs=1e-5)
    assert float(preamble.xincr.query()) == ours.interval_s
    assert theirs.expect_esr(0)


def assert_we_read(station, measured_v, measured_a):
    """Of the steady load on channel 1, which the published client has set to 5 V."""
    supply = station.driver()
    state = supply.read(1)
    assert (state.on, state.set_v) == (True, 5)
    assert (state.measured_v, supply.current_a(1)) == pytest.approx((measured_v, measured_a), abs=0.002)
    assert measured_a > 0.01


def test_pymeasure_e36312a(emulate_ideal, pymeasure):
    station = emulate_ideal(make_world(), "keysight-e36300")
    theirs = pymeasure("keysight", "KeysightE36312A", station)
    channel = theirs.ch_1
    channel.voltage_setpoint, channel.current_limit, channel.output_enabled = 5, 1, True
    assert (channel.voltage_setpoint, channel.current_limit, channel.output_enabled) == (5, 1, True)
    assert theirs.check_errors() == []
    assert_we_read(station, channel.voltage, channel.current)


def test_pymeasure_hmp4040(emulate_ideal, pymeasure):
    station = emulate_ideal(make_world(), "rs-hmp")
    theirs = pymeasure("rohdeschwarz", "HMP4040", station)
    theirs.selected_channel = 2
    theirs.set_channel_state(1, True)
    theirs.selected_channel = 1
    theirs.voltage_and_current = (5, 1)
    theirs.output_enabled = True
    assert (theirs.voltage_and_current, theirs.max_voltage) == ([5, 1], 32.05)
    assert theirs.check_errors() == []
    assert_we_read(station, theirs.measured_voltage, theirs.measured_current)


def test_qcodes_dp832(emulate_ideal, qcodes):
    station = emulate_ideal(make_world(), "rigol-dp800")
    theirs = qcodes("rigol", "RigolDP832", station)
    channel = theirs.ch1
    settings = {"set_voltage": 5, "set_current": 1, "ovp_value": 6, "ocp_value": 0.5}
    for name, value in settings.items():
        channel.parameters[name](value)
    assert {name: channel.parameters[name]() for name in settings} == settings
    channel.ovp_state("on")
    channel.state("on")
    assert (channel.ovp_state(), channel.ocp_state(), channel.state()) == ("ON", "OFF", "ON")
    assert channel.mode() == "ConstantVoltage"
    assert channel.power() == pytest.approx(channel.voltage() * channel.current(), abs=0.002)
    assert theirs.ask(":SYST:ERR?") == '0,"No error"'
    assert_we_read(station, channel.voltage(), channel.current())
