import numpy as np
import pytest

from tests.offline import files
from tests.signals import homing_formulas as formulas
from tests.signals.homing_formulas import Homer

RATE_HZ, CENTER_HZ = 25e3, 121.5e6
KEYING = {"homing.transmit_duty", "homing.on_time_s", "homing.off_time_s"}


def iq(duration_s=1.5, sampled_hz=RATE_HZ, **truth):
    return formulas.iq(Homer(**truth), duration_s, sampled_hz)


@pytest.mark.parametrize(
    ("form", "name", "inside", "outside", "measurement"),
    [
        ("wav", "depth", 0.858, 0.842, "depth"),
        ("raw", "duty", 0.338, 0.322, "duty"),
        ("sigmf", "high_hz", 1585, 1615, "sweep_high_hz"),
        ("sigmf", "rate_hz", 3.97, 4.03, "sweep_rate_hz"),
        ("wav", "offset_hz", 6070, 6080, "frequency_hz"),
    ],
)
def test_either_side_of_a_limit(analyze, tmp_path, form, name, inside, outside, measurement):
    for truth, failed in ((inside, set()), (outside, {f"homing.{measurement}"})):
        path, options = files.saved(form, tmp_path, iq(sampled_hz=50e3, **{name: truth}), 50e3, CENTER_HZ)
        outcome = analyze(path, "homing", *options)
        assert (outcome.having("fail"), outcome.status) == (failed, len(failed))
        assert outcome.one(f"homing.{measurement}")["verdict"] == ("fail" if failed else "pass")
        assert outcome.json["verdict"] == ("does-not-conform" if failed else "incomplete")


def test_without_centre_or_calibration_nothing_absolute_is_judged(analyze, tmp_path):
    outcome = analyze(files.wav(tmp_path, iq(offset_hz=-2345), RATE_HZ), "homing")
    frequency = outcome.one("homing.frequency_hz")
    assert (frequency["value"], frequency["verdict"]) == (pytest.approx(-2345, abs=0.5), "info")
    assert "--center" in frequency["note"]
    assert not outcome.all("homing.power_dbm")


def test_power_is_judged_only_at_the_beacon(analyze, tmp_path):
    samples = iq(power_dbm=-20)
    for calibrated, options, power_dbm, verdict in (
        (True, (), -20, "info"),
        (True, ("--loss-db", "37 dB"), 17, "pass"),
        (False, ("--full-scale-dbm", "1 mW", "--loss-db", 30), 10, "fail"),
    ):
        path = files.sigmf(tmp_path, samples, RATE_HZ, CENTER_HZ, calibrated)
        power = analyze(path, "homing", *options).one("homing.power_dbm")
        assert (power["value"], power["verdict"]) == (pytest.approx(power_dbm, abs=0.1), verdict)


def test_the_nominal_frequency_and_the_clock_decide_the_carrier(analyze, tmp_path):
    path = files.sigmf(tmp_path, iq(), RATE_HZ, 121.65e6)
    assert analyze(path, "homing").having("fail") == {"homing.frequency_hz"}
    assert analyze(path, "homing", "--nominal", "121.65 MHz").one("homing.frequency_hz")["verdict"] == "pass"
    loose = analyze(path, "homing", "--nominal", "121.65MHz", "--clock-ppm", "20 ppm").one("homing.frequency_hz")
    assert (loose["uncertainty"], loose["verdict"]) == (pytest.approx(2 * 2433 / 3**0.5, rel=1e-3), "inconclusive")


@pytest.mark.parametrize(("keying_s", "failed"), [((1.2, 1.1), set()), ((1.3, 1.15), {"homing.off_time_s"})])
def test_keying(analyze, tmp_path, keying_s, failed):
    outcome = analyze(files.sigmf(tmp_path, iq(5.5, keying_s=keying_s), RATE_HZ), "homing")
    assert (outcome.having("fail"), outcome.having("pass") & KEYING) == (failed, KEYING - failed)


def test_a_short_recording_does_not_fail_the_on_time(analyze, tmp_path):
    outcome = analyze(files.sigmf(tmp_path, iq(1.05), RATE_HZ), "homing")
    assert (outcome.status, outcome.one("homing.on_time_s")["verdict"]) == (0, "inconclusive")


@pytest.mark.parametrize("detected", [False, True])
def test_a_lone_gap_is_excused_only_for_a_declared_epirb(analyze, tmp_path, detected):
    homer = Homer(gaps_s=((1.2, 1.5),))
    if detected:
        volts = formulas.scope(homer, 4.0, 20e3, zero_v=0)
        path = files.table(tmp_path, "Time (s),CH1 (V)", np.arange(len(volts)) / 20e3, volts)
    else:
        path = files.sigmf(tmp_path, formulas.iq(homer, 4.0, RATE_HZ), RATE_HZ)
    off = analyze(path, "homing").one("homing.off_time_s")
    assert (off["value"], off["verdict"]) == (pytest.approx(1.5, abs=0.01), "inconclusive")
    assert analyze(path, "homing", "--beacon", "example:epirb").having("pass") >= KEYING


@pytest.mark.parametrize(("beacon", "verdict"), [("epirb", "fail"), ("second-generation", "pass")])
def test_gaps_are_pauses_only_as_far_apart_as_the_beacons_bursts(analyze, tmp_path, beacon, verdict):
    path = files.sigmf(tmp_path, iq(32, 14e3, offset_hz=300, gaps_s=((1, 1.5), (29, 1.5))), 14e3)
    assert analyze(path, "homing", "--beacon", f"example:{beacon}").one("homing.off_time_s")["verdict"] == verdict


def test_the_nominal_frequency_chooses_among_signals(analyze, tmp_path):
    samples = iq(sampled_hz=100e3, offset_hz=-25e3) + 2 * iq(sampled_hz=100e3, offset_hz=25e3, depth=0.5, shape="sine")
    path = files.sigmf(tmp_path, samples, 100e3, 121.625e6)
    for nominal, depth in (("121.6 MHz", 0.9), ("121.65 MHz", 0.5)):
        outcome = analyze(path, "homing", "--nominal", nominal)
        assert outcome.one("homing.depth")["value"] == pytest.approx(depth, abs=0.005)


def test_an_oscilloscope_record_takes_its_zero(analyze, tmp_path):
    volts = formulas.scope(Homer(depth=0.9), 1.2, 40e3, zero_v=0.05)
    path = files.table(tmp_path, "Time (s),CH1 (V)", np.arange(len(volts)) / 40e3, volts)
    assert analyze(path, "homing", "--zero-v", "50 mV").one("homing.depth")["value"] == pytest.approx(0.9, abs=0.005)
    assert any("--zero-v" in event["text"] for event in analyze(path, "homing").json["events"])


def test_a_zero_span_trace_is_an_envelope(analyze, tmp_path):
    level_dbm = 20 * np.log10(formulas.zero_span(Homer(depth=0.8)))
    outcome = analyze(files.table(tmp_path, "Time (s),Level (dBm)", np.arange(751) / 25e3, level_dbm), "homing")
    assert outcome.one("homing.depth")["value"] == pytest.approx(0.8, abs=0.01)
    assert (outcome.having("fail"), outcome.having("not-tested") >= KEYING) == ({"homing.depth"}, True)


def test_the_rule_and_further_limits_apply(analyze, tmp_path):
    path = files.wav(tmp_path, formulas.receiver_audio(Homer(rate_hz=3.998, direction="up")), 22_050)
    assert analyze(path, "homing").one("homing.sweep_rate_hz")["verdict"] == "pass"
    assert analyze(path, "homing", "--rule", "four-state").one("homing.sweep_rate_hz")["verdict"] == "inconclusive"
    assert analyze(path, "homing", "--limits", "EN300066").having("fail") == {"homing.direction"}
