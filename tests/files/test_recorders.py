"""Recordings as recorders and SDR programs leave them."""

import io
import struct
import zlib

import numpy as np
import pytest
import soundfile

from bench.errors import InputError
from bench.files.recordings import open_recording
from bench.files.recordings.gaps import Timeline
from tests.files.test_recordings import IQ, PAIRS, encoded, sigmf_meta, sound

LIST = b"LIST\x04\0\0\0INFO"


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def restated(data, whole, stated):
    """A WAV or AIFF file with other lengths in its header; None keeps one."""
    order, at = (">I", data.index(b"SSND") + 4) if data.startswith(b"FORM") else ("<I", data.index(b"data") + 4)
    data = bytearray(data)
    for place, value in ((4, whole), (at, stated)):
        if value is not None:
            struct.pack_into(order, data, place, value)
    return bytes(data)


@pytest.mark.parametrize(
    ("container", "subtype"), [("WAV", "PCM_16"), ("WAV", "PCM_24"), ("WAV", "ULAW"), ("AIFF", "PCM_16")]
)
@pytest.mark.parametrize(
    ("whole", "stated"), [(0, 0), (36, 0), (1236, 1200), (None, 1200), (None, 6100), (2**32 - 1, 2**32 - 1), (0, 2**31)]
)
def test_sound_is_read_to_its_true_end(saved, container, subtype, whole, stated):
    data = sound(PAIRS, subtype, container)
    clean = open_recording(saved(data, "a.wav"))
    expected = clean.samples[:]
    recording = open_recording(saved(restated(data, whole, stated), "a.wav"))
    assert np.array_equal(recording.samples[:], expected)
    assert np.array_equal(recording.samples[700:900], expected[700:900])
    assert clean.notes == ()
    assert f"The header states {stated} bytes of sound" in recording.notes[0]


@pytest.mark.parametrize(
    "ending", [LIST, chunk(b"note", b"odd") + LIST, chunk(b"_PMX", b"xml"), b"TAG" + b" " * 125, LIST[:-3], b"\0\0"]
)
def test_chunks_and_tags_after_the_sound_are_no_samples(saved, ending):
    recording = open_recording(saved(sound(PAIRS) + ending, "a.wav"))
    assert (len(recording.samples), recording.notes) == (1000, ())


@pytest.mark.parametrize("ending", [LIST, b"\x01\x02\x03"])
def test_an_unclosed_file_may_end_in_a_chunk_or_in_part_of_a_sample(saved, ending):
    assert len(open_recording(saved(restated(sound(PAIRS), 0, 0) + ending, "a.wav")).samples) == 1000


def test_samples_that_spell_a_chunk_are_still_samples(saved):
    data = restated(sound(PAIRS), 36, 0)
    assert len(open_recording(saved(data[:44] + b"abcd\x10\0\0\0" + data[52:], "a.wav")).samples) == 1000


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24"])
def test_an_unclosed_rf64_file(saved, subtype):
    data = sound(PAIRS, subtype, "RF64")
    assert len(open_recording(saved(data[:20] + bytes(24) + data[44:], "a.wav")).samples) == 1000


def test_files_that_are_cut_or_joined_are_refused(saved):
    with pytest.raises(InputError, match="cut short, with 3996 of its 4000 bytes"):
        open_recording(saved(sound(PAIRS)[:-4], "a.wav"))
    with pytest.raises(InputError, match="a second file is joined to it at byte 4044"):
        open_recording(saved(2 * sound(PAIRS), "a.wav"))


def test_flac_from_a_pipe(saved):
    data = sound(PAIRS, container="FLAC")
    recording = open_recording(saved(data[:22] + bytes(4) + data[26:], "a.flac"))
    assert np.abs(recording.samples[:] - IQ).max() < 5e-5
    assert "1000 samples" in recording.notes[0]


def mp3(values, rate_hz):
    """A variable-rate file, and its frames without the first, which states their count."""
    buffer = io.BytesIO()
    soundfile.write(buffer, values, rate_hz, format="MP3", bitrate_mode="VARIABLE", compression_level=0.3)
    data = buffer.getvalue()
    return data, data[data.index(data[:2], data.index(b"LAME") + 36) :]


@pytest.mark.parametrize(("rate_hz", "channels"), [(8000, 1), (22050, 2), (44100, 1), (48000, 2)])
@pytest.mark.parametrize("loud_first", [True, False])
def test_mp3_without_a_length_header_is_read_whole(saved, rate_hz, channels, loud_first):
    parts = [np.random.default_rng(1).uniform(-0.5, 0.5, 6000), np.zeros(30000)][:: 1 if loud_first else -1]
    values = np.concatenate([*parts, 0.5 * np.sin(np.arange(9000) / 7)])
    whole, bare = mp3(np.column_stack([values] * channels), rate_hz)
    stated = open_recording(saved(whole, "whole.mp3"))
    tagged = b"ID3\x03\0\0\0\0\0\x08" + bare[:8] + bare + b"TAG" + bytes(125)
    recording = open_recording(saved(tagged, "a.mp3"))
    encoder_delay = 576
    assert np.abs(recording.samples[encoder_delay:][: len(values)] - stated.samples[:]).max() < 1e-4
    assert np.abs(recording.samples[40001:41000] - recording.samples[:][40001:41000]).max() < 1e-4
    assert (stated.notes, len(recording.notes)) == ((), 1)


def test_mp3_files_that_are_joined_or_cut(saved, capfd):
    whole, bare = mp3(0.5 * np.sin(np.arange(20000) / 7), 8000)
    assert len(open_recording(saved(whole + whole, "a.mp3")).samples) >= 40000
    broken = open_recording(saved(bare + bytes(2000) + bare[:-9], "a.mp3"))
    assert len(broken.samples) >= 40000
    assert "2000 bytes that are no sound" in broken.notes[0]
    with pytest.raises(InputError, match=r"cut short, with \d+ of its \d+ frames"):
        open_recording(saved(whole[: len(whole) // 2], "a.mp3"))
    with pytest.raises(InputError, match="sample rate or channels change"):
        open_recording(saved(bare + mp3(np.zeros(9000), 16000)[1], "a.mp3"))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("name", "data", "rate_hz", "program"),
    [
        ("gqrx_20261220_143000_406025000_1800000_fc.raw", IQ.tobytes(), 1.8e6, "GQRX"),
        ("epirb_20261220_143000_406025000_96000_fc (1).RAW", IQ.tobytes(), 96e3, "GQRX"),
        ("g001_406.025M_250k.cu8", encoded(PAIRS, "u8"), 250e3, "rtl_433"),
        ("2026-12-20_14-30-00_2.4Msps_406025000Hz.cs16", encoded(PAIRS, "i16_le"), 2.4e6, "rtl_433"),
        ("baseband_406025000Hz_14-30-00_20-12-2026.wav", sound(PAIRS), 48e3, "SDR++"),
        ("SDRSharp_20261220_143000Z_406025000Hz_IQ.wav", sound(PAIRS, "PCM_U8"), 48e3, "SDR#"),
        ("HDSDR_20261220_143000Z_406025kHz_RF.wav", sound(PAIRS), 48e3, "HDSDR"),
        ("20-Dec-2026 143000.012 406.025MHz 000.wav", sound(PAIRS), 48e3, "SDR Console"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_program_s_name_gives_the_centre_and_rate(saved, name, data, rate_hz, program):
    recording = open_recording(path := saved(data, name))
    assert (recording.kind, recording.rate_hz, recording.center_hz) == ("iq", rate_hz, 406.025e6)
    assert np.abs(recording.samples[:] - IQ).max() < 0.012
    assert "406025000 Hz, is from the file's name" in recording.notes[1]
    assert program in recording.notes[1]
    assert ("rounds" in recording.notes[-1]) == ("406025000" not in name)
    overruled = open_recording(path, center_hz=406.0254e6)
    assert overruled.center_hz == 406.0254e6
    assert overruled.notes[-1] == "The centre frequency is from --center; the file's name says 406025000 Hz."


def test_a_typed_name_gives_nothing(saved):
    assert open_recording(saved(sound(PAIRS), "beacon_406.025MHz.wav")).center_hz is None
    assert open_recording(saved(IQ.tobytes(), "beacon_406.025MHz.cf32"), rate_hz=1e3).center_hz is None
    with pytest.raises(InputError, match="--rate"):
        open_recording(saved(IQ.tobytes(), "406M_250k_or_500k.cf32"))
    with pytest.raises(InputError, match="does not give the type"):
        open_recording(saved(IQ.tobytes(), "406M_250k.raw"))


def test_a_program_s_name_tells_iq_from_audio(saved):
    assert open_recording(saved(sound(PAIRS * [1, 0]), "baseband_121500000Hz_14-30-00_20-12-2026.wav")).kind == "iq"
    audio = open_recording(saved(sound(PAIRS), "audio_121500000Hz_14-30-00_20-12-2026.wav"))
    assert (audio.kind, audio.center_hz) == ("audio", None)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16", "utf-8"])
@pytest.mark.parametrize("after_the_sound", [False, True])
def test_sdr_console_s_xml_outranks_the_name(saved, encoding, after_the_sound):
    xml = '<?xml version="1.0"?><SDR-XML-Root><Definition Folder="D:\\R&D" RadioCenterFreq="406025400"/></SDR-XML-Root>'
    data, auxi = sound(PAIRS), chunk(b"auxi", xml.encode(encoding) + bytes(30))
    data = data + auxi if after_the_sound else data[:36] + auxi + data[36:]
    recording = open_recording(saved(data, "20-Dec-2026 143000.012 406.025MHz.wav"))
    assert (recording.center_hz, len(recording.samples)) == (406025400, 1000)
    assert recording.notes[-1] == "The centre frequency, 406025400 Hz, is from the file's auxi chunk."


@pytest.mark.parametrize(("bits", "dtype"), [(16, "<i2"), (24, "<i4")])
def test_sdrangel(saved, bits, dtype):
    header = struct.pack("<IQQII", 75000, 406_025_000, 1_797_777_000_000, bits, 0)
    header += struct.pack("<I", zlib.crc32(header))
    codes = np.round(PAIRS * 2 ** (bits - 1)).astype(dtype)
    recording = open_recording(saved(header + codes.tobytes(), "a.sdriq"))
    assert (recording.rate_hz, recording.center_hz, recording.clipped) == (75000, 406.025e6, False)
    assert np.abs(recording.samples[:] - IQ).max() < 5e-5
    assert ["SDRangel's header" in note for note in recording.notes] == [True, True]
    codes[:9] = 2 ** (bits - 1) - 1
    assert open_recording(saved(header + codes.tobytes(), "a.sdriq")).clipped
    with pytest.raises(InputError, match="header is damaged"):
        open_recording(saved(b"\1" + header[1:] + codes.tobytes(), "a.sdriq"))


def test_sigmf_with_a_header_before_each_block(saved):
    starts, headers = (50, 350, 450, 750), (3, 16, 0, 5)
    captures = [{"core:sample_start": at, "core:header_bytes": size} for at, size in zip(starts, headers, strict=True)]
    data = b"abc" + IQ[:300].tobytes() + bytes(16) + IQ[300:700].tobytes() + b"12345" + IQ[700:].tobytes()
    path = saved(sigmf_meta(captures=captures, **{"core:offset": 50}), "a.sigmf-meta")
    saved(data, "a.sigmf-data")
    recording = open_recording(path)
    assert (np.array_equal(recording.samples[:], IQ), recording.gaps) == (True, ())
    assert np.array_equal(recording.samples[299:701], IQ[299:701])
    saved(data[:4003], "a.sigmf-data")
    with pytest.raises(InputError, match="cut short"):
        open_recording(path)


def test_sigmf_with_i_and_q_as_two_real_channels(saved):
    saved(encoded(PAIRS, "f32_le"), "a.sigmf-data")
    path = saved(sigmf_meta("rf32_le", **{"core:num_channels": 2}), "a.sigmf-meta")
    assert np.array_equal(open_recording(path, form="iq").samples[:], IQ)
    with pytest.raises(InputError, match="or give --form iq"):
        open_recording(path)


def paused(saved, key, first, second):
    saved(IQ.tobytes(), "a.sigmf-data")
    captures = [{"core:sample_start": 0, key: first}, {"core:sample_start": 400, key: second}]
    return open_recording(saved(sigmf_meta(captures=captures, **{"core:sample_rate": 1000}), "a.sigmf-meta"))


@pytest.mark.parametrize(
    ("key", "first", "second", "missing"),
    [
        ("core:global_index", 70, 477, 7),
        ("core:global_index", 70, 470, 0),
        ("core:global_index", None, 500, 100),
        ("core:datetime", "2026-12-20T23:59:59.5Z", "2026-12-21T00:00:02.123456789Z", 2223),
        ("core:datetime", "2026-12-20T14:30:00Z", "2026-12-20T15:30:09+01:00", 8600),
        ("core:datetime", "2026-12-20T14:30:00.000Z", "2026-12-20T14:30:00.421Z", 0),
        ("core:datetime", "2026-12-20T14:30:00Z", "2026-12-20T14:30:01Z", 0),
        ("core:datetime", "2026-12-20T14:30:00.000Z", "2026-12-20T14:30:00.000Z", 0),
    ],
)
def test_sigmf_gaps(saved, key, first, second, missing):
    recording = paused(saved, key, first, second)
    timeline, expected = Timeline(recording.samples, recording.gaps), np.insert(IQ, 400, np.zeros(missing))
    for span in np.s_[:, 390:405, 402:, -5:, 400 + missing :, 900:3:-7, 9:5]:
        assert np.array_equal(timeline[span], expected[span])
    assert (key in "".join(recording.notes)) == bool(missing)


@pytest.mark.parametrize(("second", "message"), [("2026-12-20T14:29:00Z", "overlap"), ("noon", "'noon' is no time")])
def test_sigmf_stamps_that_cannot_be_right(saved, second, message):
    with pytest.raises(InputError, match=message):
        paused(saved, "core:datetime", "2026-12-20T14:30:00Z", second)


@pytest.mark.parametrize(("name", "dtype", "rail"), [("a.cu8", "u1", 0), ("a.cu8", "u1", 255), ("a.ci8", "i1", 127)])
def test_clipping_of_eight_bit_samples(saved, name, dtype, rail):
    codes = np.full(100, abs(rail - 1), dtype)
    assert not open_recording(saved(codes.tobytes(), name), rate_hz=1).clipped
    codes[1:9:2] = rail
    assert open_recording(saved(codes.tobytes(), name), rate_hz=1).clipped
