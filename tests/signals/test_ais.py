import json

import numpy as np
import pytest
import soundfile

from bench.signals import ais
from bench.signals.findings import UnusableCaptureError
from tests.signals import ais_formulas as formulas
from tests.signals.ais_formulas import (
    CENTER_HZ,
    MASK,
    RATE_HZ,
    TRAINING_S,
    carrier,
    packet,
    packet_bits,
    position_report,
    safety_text,
)
from tests.signals.dsc_formulas import received

REPORT = position_report()
BITS = packet_bits(REPORT)
TIME_S = np.arange(10_000) / RATE_HZ - TRAINING_S


def analyzed(iq, rate_hz=RATE_HZ, center_hz=CENTER_HZ):
    (found,) = ais.analyze_iq(iq, rate_hz, center_hz, mask=MASK)
    return found


def shaped(factor):
    return analyzed(received(carrier(BITS) * factor, RATE_HZ, 60, 0))


def holds(found, name, truth, sigmas=3):
    value, sigma = found.values[name]
    return abs(value - truth) <= sigmas * sigma


def test_a_position_report_is_read():
    found = analyzed(packet())
    (message,) = found.messages
    expected = {"type": 1, "mmsi": 974123456, "nav_status": 14, "lat_deg": -33.5, "lon_deg": 151.25, "channel": "A"}
    expected |= {"time_stamp": 21, "sync_state": 0, "slot_timeout": 3, "sub_message": 9, "speed": 3.0}
    assert json.loads(json.dumps(message.fields)).items() >= expected.items()
    assert message.time_s == pytest.approx(TRAINING_S, abs=2e-5)
    words = {"ais.mmsi": "974123456", "ais.status": 14, "ais.fcs_valid": True, "ais.framing_valid": True}
    assert found.values.items() >= (words | {"ais.channel_hz": (161_975_000, 0)}).items()
    assert (found.unmeasured, set(found.curves)) == ({}, {"power", "deviation", "spectrum"})


@pytest.mark.parametrize("snr_db", [65, 55, 30, 15])
def test_intervals_hold_the_truth_and_are_narrow(snr_db):
    widest = {"frequency_hz": 1, "power_dbm": 0.1}
    if snr_db > 50:
        widest |= {"bit_rate_hz": 0.02, "deviation_hz": 15, "ramp_up_s": 5e-5, "ramp_down_s": 5e-5, "mask_margin_db": 1}
    held = {}
    for seed in range(20):
        iq, truth = formulas.trial(seed, snr_db)
        found = analyzed(iq)
        assert all(2 * found.values[f"ais.{name}"].sigma < width for name, width in widest.items())
        for name in truth.keys() - found.unmeasured.keys():
            held.setdefault(name, []).append(holds(found, name, truth[name], sigmas=2))
    assert {name: np.mean(each) for name, each in held.items() if np.mean(each) < 0.8} == {}
    assert np.mean(np.concatenate(list(held.values()))) > 0.93


@pytest.mark.parametrize(
    ("fault", "name", "truth"),
    [
        ({"deviation_hz": 1200}, "deviation_hz", 1200),
        ({"deviation_hz": 4000}, "deviation_hz", 4000),
        ({"bt": 0.3}, "early_deviation_hz", 2400 * np.abs(formulas.frequency(BITS, np.linspace(2, 4), 0.3)).max()),
        ({"bit_rate_hz": 9670}, "bit_rate_hz", 9670),
        ({"offset_hz": 21_000}, "frequency_hz", CENTER_HZ + 21_000),
        ({"offset_hz": -12_500}, "frequency_hz", CENTER_HZ - 12_500),
        ({"up_s": 0.004}, "ramp_up_s", 0.004 * (formulas.ramp_share(0.8) - formulas.ramp_share(1e-5))),
        ({"up_s": 1e-6}, "ramp_up_s", 0),
        ({"down_s": 0.003}, "ramp_down_s", 0.5 / 9600 + 0.003 * (1 - formulas.ramp_share(1e-5))),
    ],
)
def test_a_faulty_transmitter_is_measured_as_it_is(fault, name, truth):
    assert holds(analyzed(packet(**fault)), f"ais.{name}", truth)


def test_overshoot_and_droop_show_in_the_extremes():
    found = shaped(10 ** (np.interp(TIME_S * 9600, (4, 8, 200, 204, 210, 214), (2, 0, 0, -1.5, -1.5, 0)) / 20))
    assert (found.number("ais.power_high_db"), found.number("ais.power_low_db")) == pytest.approx((2, -1.5), abs=0.1)


def test_a_carrier_that_lingers_lengthens_the_ramp():
    tail = 10 ** (-46 / 20) * np.exp(-2j * np.pi * 25_000 * TIME_S) * (abs(TIME_S - len(BITS) / 9600 - 0.002) < 0.002)
    found = analyzed(received(carrier(BITS) + tail, RATE_HZ, 60, 0))
    assert found.number("ais.ramp_down_s") == pytest.approx(0.004, abs=1e-4)


def test_a_frequency_that_settles_late_shows_in_the_first_bits_only():
    error_hz = np.interp(TIME_S * 9600, (1.4, 2), (-1500, 0))
    found = shaped(np.exp(2j * np.pi * np.cumsum(error_hz) / RATE_HZ))
    assert found.number("ais.first_deviation_hz") == pytest.approx(3900, abs=60)
    assert found.number("ais.deviation_hz") == pytest.approx(2400, abs=15)
    assert holds(found, "ais.frequency_hz", CENTER_HZ - 25_000)


@pytest.mark.parametrize(("spur_hz", "level_db"), [(-60_100, -38), (35_000, -42)])
def test_a_spur_sets_the_mask_margin(spur_hz, level_db):
    found = shaped(
        1 + 10 ** (level_db / 20) * np.exp(2j * np.pi * spur_hz * TIME_S) * np.sign(carrier(BITS, offset_hz=0)).conj()
    )
    assert holds(found, "ais.mask_margin_db", -40 - level_db)


def test_what_noise_or_the_capture_hides_is_unmeasured():
    assert set(analyzed(packet(snr_db=30)).unmeasured) == {"ais.ramp_down_s", "ais.mask_margin_db"}
    assert {"ais.ramp_up_s", "ais.duration_s", "ais.mask_margin_db"} <= set(analyzed(packet()[1400:]).unmeasured)
    narrow = analyzed(packet(rate_hz=96_000, offset_hz=300), 96_000, 0)
    assert (set(narrow.unmeasured), narrow.messages[0].fields["channel"]) == ({"ais.mask_margin_db"}, None)
    assert "ais.channel_hz" not in narrow.values


@pytest.mark.parametrize(
    ("fault", "fcs_valid", "framing_valid"),
    [
        ({"fcs_error": 0x10}, False, True),
        ({"training": "10" * 12}, True, True),
        ({"training": "01" * 8}, True, False),
        ({"training": "0" * 24}, True, False),
        ({"end_flag": "01111111"}, True, False),
        ({"end_flag": "01010010"}, False, False),
    ],
)
def test_a_faulty_frame_is_reported(fault, fcs_valid, framing_valid):
    found = analyzed(packet(packet_bits(REPORT, **fault)))
    assert (found.values["ais.fcs_valid"], found.values["ais.framing_valid"]) == (fcs_valid, framing_valid)
    assert found.messages[0].valid == fcs_valid


def test_a_weak_packet_is_read_or_left_but_never_called_faulty():
    assert all(analyzed(packet(snr_db=4, seed=seed)).messages[0].valid for seed in range(5))
    with pytest.raises(UnusableCaptureError):
        analyzed(packet(packet_bits(REPORT, fcs_error=1), snr_db=4))


@pytest.mark.parametrize(("rate_hz", "center_hz"), [(RATE_HZ, CENTER_HZ), (1e6, CENTER_HZ + 200_000)])
def test_both_channels_come_from_one_capture(rate_hz, center_hz):
    shift_hz = CENTER_HZ - center_hz
    text = carrier(packet_bits(safety_text("EPIRB ACTIVE")), rate_hz, shift_hz + 25_000, training_s=0.009)
    iq = received(carrier(BITS, rate_hz, shift_hz - 25_000) + text / 10, rate_hz, 60, 0)
    first, second = ais.analyze_iq(iq, rate_hz, center_hz, mask=MASK)
    assert (first.messages[0].fields["channel"], second.messages[0].fields["channel"]) == ("A", "B")
    assert second.messages[0].fields["text"] == "EPIRB ACTIVE"
    assert second.number("ais.power_dbm") == pytest.approx(-20, abs=0.02)
    assert "ais.mask_margin_db" in first.unmeasured


def test_nothing_is_lost_or_doubled_at_a_seam():
    starts_s = [0.5, 1.0, 1.0 + 256 / 9600, 1.99]
    iq = np.zeros(120_000, complex)
    for start_s in starts_s:
        iq[round((start_s - 0.005) * 50_000) :][:2000] += carrier(BITS, 50_000, 0, training_s=0.005)
    results = ais.analyze_iq(received(iq, 50_000, 40, 0), 50_000, 0)
    assert [found.messages[0].time_s for found in results] == pytest.approx(starts_s, abs=1e-4)
    audio = np.zeros(21 * 48_000)
    audio[round(19.9955 * 48_000) :][:4800] = formulas.audio([BITS, BITS])
    assert len(ais.analyze_audio(audio, 48_000)) == 2


@pytest.mark.parametrize(("rate_hz", "gain", "offset"), [(48_000, 1, 0), (44_100, -30_000, 900), (96_000, 0.01, 0.1)])
def test_audio_lists_valid_frames_of_any_length(rate_hz, gain, offset):
    long = formulas.packed((8, 6), (0, 2), (2_320_001, 30), (0, 2), (0x5A3C << 500, 520))
    frames = [BITS, packet_bits(REPORT, fcs_error=1), packet_bits(long), packet_bits(REPORT, training="10" * 12)]
    results = ais.analyze_audio(offset + gain * formulas.audio(frames, rate_hz=rate_hz, every_s=0.1), rate_hz)
    fields = json.loads(json.dumps([found.messages[0].fields for found in results]))
    assert [(each["type"], len(each["nmea"])) for each in fields] == [(1, 1), (8, 2), (1, 1)]
    assert results[1].values["ais.mmsi"] == "002320001"


@pytest.mark.parametrize("tone", [0, 1])
def test_noise_or_a_tone_like_the_training_holds_no_packet(tone):
    audio = tone * np.sin(np.pi / 10 * np.arange(48_000)) + np.random.default_rng(0).normal(0, 0.1, 48_000)
    with pytest.raises(UnusableCaptureError, match="no AIS packet"):
        ais.analyze_audio(audio, 48_000)


def test_sequence_detection_reads_audio_below_the_discriminators_threshold():
    assert len(ais.analyze_audio(formulas.audio([BITS] * 20, snr_db=0), 48_000)) >= 18


@pytest.mark.parametrize(
    ("make", "rate_hz", "defect"),
    [
        (lambda: packet(snr_db=-40), RATE_HZ, "no-signal"),
        (lambda: packet(deviation_hz=0), RATE_HZ, "unmodulated"),
        (lambda: packet("0110" * 55), RATE_HZ, "unreadable"),
        (lambda: packet().view(np.float32).clip(-0.8, 0.8).view(np.complex64), RATE_HZ, "clipped"),
        (lambda: np.append(packet(), np.inf), RATE_HZ, "clipped"),
        (lambda: packet()[:6000], RATE_HZ, "too-short"),
        (lambda: packet()[:100], RATE_HZ, "too-short"),
        (packet, 9600, "too-slow"),
    ],
)
def test_an_unusable_capture_names_its_defect(make, rate_hz, defect):
    with pytest.raises(UnusableCaptureError) as raised:
        ais.analyze_iq(make(), rate_hz, CENTER_HZ)
    assert raised.value.defect == defect


def test_the_harbour_recording_gives_every_message_that_any_decoder_found(reference_data):
    manifest = json.loads((reference_data / "recordings/manifest.json").read_text(encoding="utf-8"))
    (entry,) = [entry for entry in manifest if entry["signal"] == "ais"]
    results = ais.analyze_audio(*soundfile.read(reference_data / "recordings" / entry["file"]))
    names = ("payload", "type", "mmsi")
    expected = entry["expected"]["messages"] + entry["expected"]["messages_one_decoder_only"]
    assert sorted([found.messages[0].fields[name] for name in names] for found in results) == sorted(
        [message[name] for name in names] for message in expected
    )


def test_vectors_give_their_content(reference_data):
    vectors = json.loads((reference_data / "vectors/dsc-ais-messages.json").read_text(encoding="utf-8"))["ais"]
    assert vectors
    for vector in vectors:
        offset_hz = {"A": -25_000, "B": 25_000}[vector["nmea"].split(",")[4]]
        (message,) = analyzed(packet(vector["derived_frame"]["packet_bits"], offset_hz=offset_hz)).messages
        expected = {name: value for name, value in vector["expected"].items() if not name.endswith("_raw")}
        if expected.get("lat_deg") == 91:
            expected |= {"lat_deg": None, "lon_deg": None}
        assert {name: message.fields[name] for name in expected} == expected
        assert (message.valid, message.fields["nmea"]) == (True, [vector["nmea"]])
