import numpy as np
import pytest

from tests.offline import files
from tests.offline.test_satellite import long_message
from tests.signals import ais_formulas, dsc_formulas
from tests.signals import second_generation_formulas as second
from tests.signals.first_generation_formulas import Burst

CENTER_HZ = 406.03e6


def station(count, rate_hz, offset_hz, amplitude):
    """A voice transmitter that is on throughout."""
    times_s = np.arange(count) / rate_hz
    return amplitude * np.exp(2j * np.pi * offset_hz * times_s + 1j * np.sin(2 * np.pi * 700 * times_s))


def frequencies_hz(outcome, name):
    return [round(each["value"]) for each in outcome.all(name)]


def bursts(*sent):
    return np.concatenate([Burst(long_message(serial), offset_hz=hz).capture() for serial, hz in sent])


@pytest.mark.parametrize("nominal_hz", [406_031_000, 406_040_000])
def test_nominal_chooses_one_of_two_beacons(analyze, tmp_path, nominal_hz):
    path = files.sigmf(tmp_path, bursts((1, 1e3), (2, 10e3)), 100e3, CENTER_HZ)
    outcome = analyze(path, "406", "--nominal", nominal_hz)
    assert (outcome.status, frequencies_hz(outcome, "406.frequency_hz")) == (0, [nominal_hz])
    assert "1 of 2 bursts are left out" in outcome.out


@pytest.mark.parametrize("sent", [[(1, 1e3), (1, 10e3)], [(1, 20e3)]])
def test_a_beacon_that_strays_from_the_nominal_frequency_still_fails(analyze, tmp_path, sent):
    outcome = analyze(files.sigmf(tmp_path, bursts(*sent), 100e3, CENTER_HZ), "406", "--nominal", "406.031 MHz")
    assert "406.frequency_hz" in outcome.having("fail")


@pytest.mark.parametrize(("offset_hz", "mask"), [(-30e3, "not-tested"), (180e3, "pass")])
def test_a_burst_is_measured_beside_a_stronger_station(analyze, tmp_path, offset_hz, mask):
    samples = Burst(long_message(), offset_hz=1e3, power_dbm=0).capture(500e3)
    path = files.sigmf(tmp_path, samples + station(len(samples), 500e3, offset_hz, 3), 500e3, CENTER_HZ)
    outcome = analyze(path, "406", "--nominal", "406.031 MHz")
    assert (outcome.status, frequencies_hz(outcome, "406.frequency_hz")) == (0, [406_031_000])
    assert outcome.one("406.phase_positive_rad")["value"] == pytest.approx(1.1, abs=0.01)
    assert outcome.one("406.mask_margin_db")["verdict"] == mask


def test_a_second_generation_burst_is_measured_beside_a_stronger_station(analyze, tmp_path):
    samples = second.Burst(rate_hz=600e3, oversampling=1, power_dbm=0, offset_hz=300).noisy(50)
    path = files.sigmf(tmp_path, samples + station(len(samples), 600e3, -200e3, 2), 600e3, second.CENTER_HZ)
    outcome = analyze(path, "406-sgb", "--nominal", "406.05 MHz")
    assert (outcome.status, frequencies_hz(outcome, "406.frequency_hz")) == (0, [406_050_300])
    assert outcome.one("406.out_of_band")["verdict"] == "not-tested"


@pytest.mark.parametrize(("rate_hz", "away_hz"), [(100e3, 25e3), (250e3, -50e3)])
def test_a_dsc_call_is_measured_beside_a_stronger_station(analyze, tmp_path, rate_hz, away_hz):
    samples = dsc_formulas.burst(rate_hz=rate_hz, offset_hz=200)
    samples += station(len(samples), rate_hz, away_hz, 3)
    outcome = analyze(files.sigmf(tmp_path, samples, rate_hz, dsc_formulas.CHANNEL_HZ), "dsc", "--nominal", 156_525_000)
    assert (outcome.status, frequencies_hz(outcome, "dsc.frequency_hz")) == (0, [156_525_200])


@pytest.mark.parametrize("nominal_hz", [161_975_000, 162_025_000])
def test_nominal_chooses_an_ais_channel(analyze, tmp_path, nominal_hz):
    samples = np.concatenate([ais_formulas.packet(offset_hz=offset_hz) for offset_hz in (-25e3, 25e3)])
    path = files.sigmf(tmp_path, samples, ais_formulas.RATE_HZ, ais_formulas.CENTER_HZ)
    outcome = analyze(path, "ais", "--nominal", nominal_hz)
    assert (outcome.status, frequencies_hz(outcome, "ais.frequency_hz")) == (0, [nominal_hz])


def test_nominal_chooses_the_signal_in_a_wide_trace(analyze, tmp_path):
    offset_hz = np.arange(-300e3, 300e3, 250.0)
    level_db = np.maximum(-3 * np.abs(offset_hz) / 1e3, -80)
    level_db[np.abs(offset_hz - 250e3) < 2e3] = 20
    path = files.table(tmp_path, "Frequency (Hz),Level (dBm)", 161_975_000 + offset_hz, level_db)
    assert analyze(path, "ais").refused("no signal near")
    assert analyze(path, "ais", "--nominal", 161_975_000).one("ais.mask_margin_db")["value"] > 5
