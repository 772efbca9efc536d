import hashlib
import io
import json
import struct
import tarfile

import numpy as np
import pytest
import soundfile

from bench.files import describe
from bench.files.recordings import open_recording
from bench.files.recordings.frames import PIECE_FRAMES
from limits.errors import InputError
from tests.files.layouts import RECORDS, VOLTS, record, rows

IQ = (0.5 * np.exp(0.3j * np.arange(1000))).astype(np.complex64)
PAIRS = np.column_stack([IQ.real, IQ.imag])
NUMBER_TYPES = ["i8", "u8"] + [f"{n}_{e}" for n in ("f32", "f64", "i16", "u16", "i32", "u32") for e in ("le", "be")]


def encoded(values, number_type):
    kind, bits = number_type[0], int(number_type[1:].partition("_")[0])
    if kind != "f":
        half = 2.0 ** (bits - 1)
        values = np.round(values.astype(float) * half + (half - 0.5 if kind == "u" else 0))
    return values.astype(f"{'>' if number_type.endswith('be') else '<'}{kind}{bits // 8}").tobytes()


def sigmf_meta(datatype="cf32_le", captures=None, annotations=(), **more):
    core = {"core:datatype": datatype, "core:sample_rate": 48000, "core:version": "1.2.0"} | more
    captures = captures or [{"core:sample_start": 0, "core:frequency": 121.5e6}]
    return json.dumps({"global": core, "captures": captures, "annotations": list(annotations)}, indent=1)


def tar(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            data = content.encode("utf-8") if isinstance(content, str) else content
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return buffer.getvalue()


def iq_tar(data, layout="complex", data_type="float32", scaling=1, channels=1, prologue=""):
    xml = (
        f'{prologue}<RS_IQ_TAR_FileFormat><Samples>1000</Samples><Clock unit="Hz">1e+005</Clock>'
        f'<Format>{layout}</Format><DataType>{data_type}</DataType><ScalingFactor unit="V">{scaling}</ScalingFactor>'
        f"<NumberOfChannels>{channels}</NumberOfChannels><DataFilename>a.data</DataFilename><UserData>"
        '<Key name="Ch1_CenterFrequency[Hz]">406031000</Key></UserData></RS_IQ_TAR_FileFormat>'
    )
    return tar({"a.xml": xml, "a.data": data, "view.xslt": "<x/>"})


def sound(values, subtype="PCM_16", container="WAV"):
    buffer = io.BytesIO()
    soundfile.write(buffer, values, 48000, subtype, format=container)
    return buffer.getvalue()


@pytest.mark.parametrize("number_type", NUMBER_TYPES)
def test_every_sigmf_datatype(saved, number_type):
    for prefix, values, expected, kind in (("c", PAIRS, IQ, "iq"), ("r", IQ.real, IQ.real, "audio")):
        saved(sigmf_meta(prefix + number_type), "a.sigmf-meta")
        recording = open_recording(saved(encoded(values, number_type), "a.sigmf-data"))
        assert (recording.kind, recording.rate_hz, recording.center_hz) == (kind, 48000, 121.5e6)
        assert (recording.calibrated, recording.clipped, recording.samples[:].dtype) == (False, False, expected.dtype)
        assert np.abs(recording.samples[:] - expected).max() < (6e-3 if "8" in number_type else 3e-5)


def test_an_archive_written_by_the_sigmf_library(saved, tmp_path):
    from sigmf import SigMFFile

    core = {"core:datatype": "cf32_le", "core:sample_rate": 1e5, "epirb:unit": "sqrt-mW"}
    core["core:extensions"] = [{"name": "epirb", "version": "1.0.0", "optional": True}]
    file = SigMFFile(data_file=saved(IQ.tobytes(), "a.sigmf-data"), global_info=core)
    file.add_capture(0, {"core:frequency": 243e6})
    file.archive(tmp_path / "b.sigmf")
    recording = open_recording(tmp_path / "b.sigmf")
    assert np.array_equal(recording.samples[:], IQ)
    assert (recording.calibrated, recording.center_hz, recording.metadata["epirb:unit"]) == (True, 243e6, "sqrt-mW")


def test_sigmf_in_a_file_with_a_header_and_two_channels(saved):
    saved(b"head" + np.column_stack([0 * IQ, IQ]).tobytes() + b"end", "other.dat")
    more = {"core:dataset": "other.dat", "core:trailing_bytes": 3, "core:num_channels": 2}
    path = saved(sigmf_meta(captures=[{"core:sample_start": 0, "core:header_bytes": 4}], **more), "a.sigmf-meta")
    assert np.array_equal(open_recording(path, trace="2").samples[:], IQ)
    with pytest.raises(InputError, match="holds 2 channels"):
        open_recording(path)


@pytest.mark.parametrize(
    ("meta", "options", "message"),
    [
        (sigmf_meta(), {"rate_hz": 44100}, "states a sample rate of 48000 Hz, not 44100 Hz"),
        (sigmf_meta(), {"center_hz": 121.500001e6}, "states a centre frequency"),
        (sigmf_meta(), {"form": "fm-audio"}, "holds I/Q samples, not fm-audio"),
        (sigmf_meta("rf32_le"), {"form": "iq"}, "holds real samples, not iq"),
        (sigmf_meta("cf32"), {}, "not a SigMF datatype"),
        (sigmf_meta(**{"core:sample_rate": None}), {}, "does not state its sample rate"),
        (sigmf_meta(**{"core:sample_rate": -1}), {}, "impossible"),
        (sigmf_meta(**{"core:sha512": hashlib.sha512(b"").hexdigest()}), {}, "does not match its core:sha512"),
        (sigmf_meta(**{"core:dataset": "gone.dat"}), {}, "'gone.dat', is missing"),
        (sigmf_meta(annotations=[{"core:sample_start": 900, "core:sample_count": 101}]), {}, "cut short"),
        (sigmf_meta(captures=[{"core:frequency": 1}, {"core:frequency": 2}]), {}, "change frequency"),
        (sigmf_meta()[:-9], {}, "not valid JSON"),
        ("[" * 100, {}, "nested more than 32"),
        ("{}", {}, "global: is missing"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_sigmf_refusals(saved, meta, options, message):
    saved(IQ.tobytes(), "a.sigmf-data")
    with pytest.raises(InputError, match=message):
        open_recording(saved(meta, "a.sigmf-meta"), **options)


@pytest.mark.parametrize(("name", "number_type"), [("a.cfile", "f32_le"), ("a.CS16", "i16_le"), ("a.cu8", "u8")])
def test_raw_files(saved, name, number_type):
    path = saved(encoded(PAIRS, number_type), name)
    recording = open_recording(path, rate_hz=1e4, center_hz=406e6)
    assert (recording.kind, recording.duration_s, recording.center_hz) == ("iq", 0.1, 406e6)
    assert np.abs(recording.samples[:] - IQ).max() < 6e-3
    with pytest.raises(InputError, match="--rate"):
        open_recording(path)
    with pytest.raises(InputError, match="no whole number"):
        open_recording(saved(path.read_bytes()[:-1], name), rate_hz=1e4)


def test_slices_behave_as_an_array_s_do(saved):
    for path in (saved(IQ.tobytes(), "a.cf32"), saved(sound(PAIRS, "FLOAT"), "a.wav")):
        samples = open_recording(path, rate_hz=48000).samples
        for span in np.s_[5:9, -7:, 990:2000, 2000:, 9:5, ::7, 50:3:-4]:
            assert np.array_equal(samples[span], IQ[span])
        samples[:][0] = 0
        assert samples[:1] == IQ[:1]


def test_faults_are_found_beyond_the_first_piece(saved):
    codes = np.zeros((PIECE_FRAMES + 100, 2), "<i2")
    codes[-3:, 1] = -32768
    assert not open_recording(saved(codes.tobytes(), "a.ci16"), rate_hz=1).clipped
    codes[-9, 0] = 32767
    assert open_recording(saved(codes.tobytes(), "a.ci16"), rate_hz=1).clipped
    values = codes.astype("<f4")
    assert not open_recording(saved(values.tobytes(), "a.cf32"), rate_hz=1).clipped
    values[-50, 1] = np.nan
    with pytest.raises(InputError, match=f"sample {PIECE_FRAMES + 50} is not a finite"):
        open_recording(saved(values.tobytes(), "a.cf32"), rate_hz=1)


@pytest.mark.parametrize(
    ("container", "subtype"),
    [("WAV", subtype) for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")]
    + [("WAVEX", "PCM_24"), ("RF64", "PCM_16"), ("FLAC", "PCM_16"), ("AIFF", "PCM_16"), ("W64", "PCM_16")],
)
def test_sound_formats(saved, container, subtype):
    data, name = sound(PAIRS, subtype, container), f"a.{container}"
    recording = open_recording(saved(data, name))
    assert (recording.kind, recording.rate_hz, recording.clipped) == ("iq", 48000, False)
    assert np.abs(recording.samples[:] - IQ).max() < (0.012 if subtype == "PCM_U8" else 5e-5)
    loud = sound(np.clip(3 * IQ.real, -1, 1), subtype, container)
    assert open_recording(saved(loud, name)).clipped == subtype.startswith("PCM")
    with pytest.raises(InputError, match="cut short"):
        open_recording(saved(data[:-240], name))


@pytest.mark.parametrize(("container", "subtype"), [("OGG", "VORBIS"), ("MP3", "MPEG_LAYER_III")])
def test_slices_of_lossy_sound_join_up(saved, container, subtype):
    samples = open_recording(
        saved(sound(0.5 * np.sin(np.arange(60000) / 7), subtype, container), f"a.{container}")
    ).samples
    assert np.abs(samples[40001:41000] - samples[:][40001:41000]).max() < 1e-4


@pytest.mark.parametrize(
    ("left", "right", "form"),
    [(0.1 + 0 * IQ.real, IQ.real, None), (-IQ.real / 2, IQ.real, None), (IQ.imag / 2, IQ.real, "am-audio")],
)
def test_stereo_audio_is_the_channel_with_the_signal(saved, left, right, form):
    recording = open_recording(saved(sound(np.column_stack([left, right]), "FLOAT"), "a.wav"), form=form)
    assert recording.kind == "audio"
    assert np.array_equal(recording.samples[:], IQ.real)


def test_iq_is_taken_at_the_user_s_word_only_from_stereo(saved):
    in_phase = saved(sound(PAIRS * [1, 0], "FLOAT"), "a.wav")
    assert np.array_equal(open_recording(in_phase, form="iq").samples[:], IQ.real + 0j)
    with pytest.raises(InputError, match="exactly two channels"):
        open_recording(saved(sound(IQ.real), "a.wav"), form="iq")


def test_wav_from_an_sdr_program_writing_to_a_pipe(saved):
    head, _, body = sound(PAIRS).partition(b"data")
    auxi = b"auxi" + struct.pack("<IH30xI", 36, 2026, 121_490_000)
    recording = open_recording(saved(head + auxi + b"data\xff\xff\xff\xff" + body[4:], "a.wav"))
    assert (recording.center_hz, len(recording.samples)) == (121.49e6, 1000)


@pytest.mark.parametrize(
    "data",
    [
        iq_tar(IQ.tobytes()),
        iq_tar(encoded(PAIRS, "i16_le"), data_type="int16", scaling=2**-15),
        iq_tar(encoded(np.column_stack([abs(IQ), np.angle(IQ)]), "f64_le"), "polar", "float64"),
    ],
    ids=["float", "integer", "polar"],
)
def test_half_a_volt_in_iq_tar_is_five_milliwatts(saved, data):
    recording = open_recording(path := saved(data, "a.iq.tar"))
    assert (recording.calibrated, recording.rate_hz, recording.center_hz) == (True, 1e5, 406.031e6)
    assert recording.samples[:].dtype == np.complex64
    assert np.abs(recording.samples[:] - IQ * 2 * np.sqrt(5)).max() < 1e-4
    summary = describe(path)
    assert (summary["points"], summary["y_unit"], [trace["name"] for trace in summary["traces"]]) == (
        1000,
        "V",
        ["I", "Q"],
    )
    assert (summary["rms_v"], summary["x_last"]) == pytest.approx((0.5, 0.00999), rel=1e-4)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (iq_tar(IQ.tobytes())[:6000], "cut short"),
        (iq_tar(IQ[:999].tobytes()), "cut short, with 999 samples"),
        (iq_tar(IQ.tobytes(), data_type="int12"), "DataType: 'int12' is not a choice"),
        (iq_tar(IQ.tobytes(), prologue='<!DOCTYPE a [<!ENTITY b "c">]>'), "entities"),
        (tar({str(number): "" for number in range(65)}), "more than 64 members"),
        (tar({"a" * 1_100_000: ""}), "bytes of headers"),
        (tar({"notes.txt": ""}), "holds 0 '.xml' files"),
        (b"\x1f\x8b\x08\x00", "compressed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_archive_refusals(saved, data, message):
    with pytest.raises(InputError, match=f"a.iq.tar: .*{message}"):
        open_recording(saved(data, "a.iq.tar"))


def test_a_scope_record_is_an_envelope(saved):
    path = saved(RECORDS["Siglent"][0])
    recording = open_recording(path, trace="ch1")
    assert (recording.kind, recording.calibrated) == ("envelope", False)
    assert (recording.rate_hz, recording.step_v) == pytest.approx((50e3, 0.04))
    assert recording.samples[:] == pytest.approx(VOLTS)
    assert open_recording(path, trace="CH2", form="fm-audio").kind == "audio"
    with pytest.raises(InputError, match="choose one of 'CH1', 'CH2'"):
        open_recording(path)


def test_a_square_wave_s_height_is_not_its_step(saved):
    count = np.arange(100)
    recording = open_recording(saved("t (us),a (mV)\n" + rows("{x},{y}", count, count // 5 % 2 * 800)))
    assert (recording.step_v, recording.samples[:].max()) == (0, pytest.approx(0.8))


def test_a_lost_row_is_refused_but_rounded_times_are_not(saved):
    head, times = "Sample Interval,1e-6\nSecond,Volt\n", 0.1 + 1e-6 * np.arange(500)
    assert open_recording(saved(head + rows("{x:.4e},{y}", times, times))).rate_hz == 1e6
    with pytest.raises(InputError, match="not evenly spaced"):
        open_recording(saved(head + rows("{x:.6f},{y}", np.delete(times, 250), times[1:])))


def test_a_zero_span_trace_is_a_calibrated_magnitude(saved):
    head = "Center Freq;121500000;Hz\nSpan;0;Hz\nRBW;1e5;Hz\nx-Unit;s;\ny-Unit;dBm;\nValues;3;\n"
    recording = open_recording(saved(head + "0;20\n0.001;0\n0.002;-20\n", "a.DAT"))
    assert (recording.kind, recording.calibrated, recording.center_hz) == ("magnitude", True, 121.5e6)
    assert recording.samples[:] == pytest.approx([10, 1, 0.1])


def test_the_rate_gives_times_their_unit(saved):
    path = saved(rows("{x:.2f},{y}", 0.02 * np.arange(len(VOLTS)), VOLTS))
    recording = open_recording(path, rate_hz=50e3)
    assert (recording.rate_hz, recording.notes) == (
        pytest.approx(50e3),
        ("The times have no unit; by --rate they are in ms.",),
    )
    for rate_hz, fix in ((None, "give the sample rate with --rate"), (48e3, "fits no unit of time")):
        with pytest.raises(InputError, match=fix):
            open_recording(path, rate_hz=rate_hz)


@pytest.mark.parametrize(
    "text",
    [
        "in s,C1 in V\n" + record("{x:.3E},{low}\n{x:.3E},{y}"),
        "Sample Interval,2e-5\nSecond,C1 (V)\n" + record("{x:.3E},{y}\n{x:.3E},{low}"),
        "in s,C1 MIN in V,C1 MAX in V\n" + record("{x:.3E},{low},{y}"),
    ],
    ids=["rows", "maximum first", "columns"],
)
def test_minima_and_maxima_are_analysed_by_their_middle(saved, text):
    recording = open_recording(path := saved(text))
    assert recording.rate_hz == pytest.approx(50e3)
    assert recording.samples[:] == pytest.approx(VOLTS - 1.5)
    assert "The middle between the minimum and the maximum of C1" in recording.notes[-1]
    assert open_recording(path, trace="c1").samples[:] == pytest.approx(VOLTS - 1.5)
    assert open_recording(path, trace="C1 max").samples[:] == pytest.approx(VOLTS)


def test_times_that_are_rounded_into_pairs_are_no_minima_and_maxima(saved):
    text = "Sample Interval,5e-6\nSecond,Volt\n" + rows("{x:.5f},{y}", 0.1 + 1e-5 * (np.arange(150) // 2), VOLTS[:150])
    assert open_recording(saved(text)).samples[:] == pytest.approx(VOLTS[:150])
