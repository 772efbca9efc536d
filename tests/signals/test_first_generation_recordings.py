"""Receiver audio, made here and recorded by others, as it is and spoilt in the ways that receivers spoil it."""

import json

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import signal

from bench.signals.findings import UnusableCaptureError
from bench.signals.first_generation import analyze_audio, analyze_iq
from tests.signals.first_generation_formulas import (
    SELF_TEST,
    Burst,
    as_hex,
    band_limited,
    de_emphasised,
    random_burst,
    random_message,
)

pytestmark = pytest.mark.filterwarnings("error")

RATE_HZ = 24_000


class Audio:
    """A recording to be spoilt, step by step, by amounts relative to its message's level."""

    def __init__(self, samples, rate_hz, bit1_s):
        self.samples, self.rate_hz, self.bit1_s = samples, rate_hz, bit1_s

    @property
    def level(self):
        return self.samples[round(self.bit1_s * self.rate_hz) :][: self.rate_hz // 4].std()

    def spoil(self, how):
        samples, rate_hz, level = self.samples, self.rate_hz, self.level
        turns = 2 * np.pi * np.arange(len(samples)) / rate_hz
        match how:
            case "inverted":
                self.samples = -samples
            case "de-emphasised":
                self.samples = de_emphasised(samples, rate_hz)
            case "band-limited":
                self.samples = band_limited(samples, rate_hz)
            case "narrow":
                self.samples = band_limited(samples, rate_hz, (500, 2000))
            case "clipped":
                self.samples = np.clip(band_limited(samples, rate_hz, (20, 0.45 * rate_hz)), -level / 2, level / 2)
            case "stepped":
                self.samples = samples + 5 * level * (np.sin(6 * turns) > 0)
            case "humming":
                self.samples = samples + level * (5 * np.sin(50 * turns) + np.sin(150 * turns))
            case "noisy":
                self.samples = samples + np.random.default_rng(0).normal(0, level / 2, len(samples))
            case "resampled":
                self.samples, self.rate_hz = signal.resample_poly(samples, 8000, rate_hz), 8000


SPOILING = [
    "inverted",
    "de-emphasised",
    "narrow",
    "clipped",
    "stepped",
    "humming",
    "noisy",
    "resampled",
    "noisy de-emphasised band-limited clipped inverted resampled",
]


def spoilt(samples, rate_hz, bit1_s, ways):
    audio = Audio(samples, rate_hz, bit1_s)
    for how in ways.split():
        audio.spoil(how)
    return audio.samples, audio.rate_hz


def received(burst, seed=0):
    """With no carrier to quieten it, the receiver's noise is louder than the message."""
    audio = burst.audio(RATE_HZ)
    off = burst.envelope(np.arange(len(audio)) / RATE_HZ) == 0
    return np.where(off, np.random.default_rng(seed).normal(0, 1, len(audio)), audio)


def published(reference_data):
    folder = reference_data / "recordings"
    entries = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    entries = [entry for entry in entries if entry["signal"] == "406-fgb"]
    assert entries
    for entry in entries:
        path = folder / entry["file"]
        is_iq = entry["form"] == "iq"
        yield entry, np.fromfile(path, np.complex64) if is_iq else soundfile.read(path, always_2d=True)[0][:, 0]


def assert_as_published(results, entry):
    expected = entry["expected"]
    for found, burst in zip(results, expected["bursts"], strict=True):
        (message,) = found.messages
        fields = message.fields
        assert (fields["hex"], message.valid) == (burst["hex_message"], True), entry["file"]
        assert message.time_s == pytest.approx(burst["bit1_time_s"], abs=expected["time_tol_s"])
        assert found.number("406.bit_rate_hz") == pytest.approx(burst["bit_rate_bps"], abs=expected["bit_rate_tol_bps"])
        assert found.values["406.frame_sync"] == burst["frame_sync"].replace("-", "_")
        assert (found.values["406.hex_id"], fields["country_code"]) == (burst["hex_id_15"], burst["country"])
        for name in ("bits", "bch1_valid", "bch2_valid", "protocol_family", "protocol_code"):
            assert fields[name] == burst[name]
        position = [fields.get("latitude"), fields.get("longitude")]
        assert position == pytest.approx(burst["position_deg"] or [None, None], abs=1e-5)


def test_published_recordings(reference_data):
    for entry, samples in published(reference_data):
        rate_hz = entry["sample_rate_hz"]
        results = analyze_iq(samples, rate_hz, 0) if entry["form"] == "iq" else analyze_audio(samples, rate_hz)
        assert_as_published(results, entry)


@pytest.mark.parametrize("ways", SPOILING)
def test_published_recordings_spoilt(reference_data, ways):
    for entry, samples in published(reference_data):
        if entry["form"] != "iq":
            bit1_s = entry["expected"]["bursts"][0]["bit1_time_s"]
            assert_as_published(analyze_audio(*spoilt(samples, entry["sample_rate_hz"], bit1_s, ways)), entry)


@pytest.mark.parametrize("ways", SPOILING)
@pytest.mark.parametrize("bit_rate_hz", [380.0, 401.3, 420.0])
def test_spoilt_audio_is_read(ways, bit_rate_hz):
    burst = random_burst(np.random.default_rng([len(ways), int(bit_rate_hz)]), bit_rate_hz=bit_rate_hz, ramp_s=1e-4)
    (found,) = analyze_audio(*spoilt(received(burst), RATE_HZ, burst.bit1_s, ways))
    assert set(found.values) == {"406.bit_rate_hz", "406.frame_sync", "406.bch_valid", "406.hex_id"}
    assert found.messages[0].fields["hex"] == as_hex(burst.bits)
    assert found.messages[0].time_s == pytest.approx(burst.bit1_s, abs=0.002)
    value, sigma = found.values["406.bit_rate_hz"]
    assert abs(value - bit_rate_hz) < 4 * sigma < 0.2


@pytest.mark.parametrize(
    ("number", "sync", "valid"), [(19, "invalid", True), (50, "normal", False), (140, "normal", False)]
)
def test_a_wrong_bit_in_audio_is_not_corrected(number, sync, valid):
    bits = Burst().bits
    bits[number - 1] ^= 1
    (found,) = analyze_audio(received(Burst(bits=bits)), RATE_HZ)
    assert found.messages[0].fields["hex"] == as_hex(bits)
    assert (found.values["406.frame_sync"], found.values["406.bch_valid"]) == (sync, valid)


def test_a_self_test_that_stops_at_bit_112():
    bits = random_message(np.random.default_rng(1), sync=SELF_TEST)[:112]
    (found,) = analyze_audio(received(Burst(bits=bits)), RATE_HZ)
    assert (found.messages[0].fields["hex"], found.messages[0].valid) == (as_hex(bits), True)


def test_bursts_among_minutes_of_noise_are_each_read_once():
    rng = np.random.default_rng(2)
    audio = rng.normal(0, 1, 130 * RATE_HZ)
    starts_s = (0.0, 0.6, 19.7, 39.83, 59.9, 80.0, 129.4)
    bursts = [random_burst(rng) for _ in starts_s]
    for start_s, burst in zip(starts_s, bursts, strict=True):
        audio[round(start_s * RATE_HZ) :][:14_400] = received(burst)
    messages = [found.messages[0] for found in analyze_audio(de_emphasised(audio, RATE_HZ), RATE_HZ)]
    assert [message.fields["hex"] for message in messages] == [as_hex(burst.bits) for burst in bursts]
    times_s = [start_s + burst.bit1_s for start_s, burst in zip(starts_s, bursts, strict=True)]
    assert [message.time_s for message in messages] == pytest.approx(times_s, abs=0.002)


def test_other_sounds_hold_no_message():
    rng, times_s = np.random.default_rng(3), np.arange(RATE_HZ) / RATE_HZ
    hiss = rng.normal(0, 1, len(times_s))
    keyed = signal.square(2 * np.pi * 400 * times_s) * (np.sin(40 * times_s) > 0)
    swept = signal.square(2 * np.pi * np.cumsum(1600 - 1300 * (3 * times_s % 1)) / RATE_HZ)
    for sound in (hiss, band_limited(hiss, RATE_HZ, (350, 450)), keyed + hiss / 10, swept, 0 * hiss):
        with pytest.raises(UnusableCaptureError) as caught:
            analyze_audio(sound, RATE_HZ)
        assert caught.value.defect == "no-signal"


@given(arrays(np.float64, st.sampled_from([0, 5, 2000, 6000])), st.sampled_from([0, 4000, 8000, 44_100.5]))
def test_any_audio_without_a_message_is_unusable(samples, rate_hz):
    with pytest.raises(UnusableCaptureError):
        analyze_audio(samples, rate_hz)
