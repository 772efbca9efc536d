"""Real instruments' files and published recordings give the values that their manifests list."""

import json

import pytest

from bench.files import describe
from bench.files.corrections import read_correction
from bench.files.recordings import open_recording
from limits.errors import InputError


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-15)


def test_every_export_gives_its_values(reference_data):
    for entry in manifest(reference_data / "exports"):
        path, expected = reference_data / "exports" / entry["file"], entry["expected"]
        summary = json.loads(json.dumps(describe(path), allow_nan=False))
        if s21_db := expected.pop("s21_db_at_406_mhz", None):
            assert read_correction(path, "loss").at_db(406e6) == pytest.approx(-s21_db, abs=5e-4)
        if traces := expected.pop("traces", None):
            assert [trace.pop("name") for trace in summary["traces"]] == [trace.pop("name") for trace in traces]
            assert summary["traces"] == [close(trace) for trace in traces], entry["file"]
        for key, value in expected.items():
            assert summary[key] == (value if isinstance(value, str | None) else close(value)), (entry["file"], key)


def test_every_recording_opens_in_its_form_unprompted(reference_data):
    for entry in manifest(reference_data / "recordings"):
        rate_hz = entry["sample_rate_hz"] if entry["file"].endswith(".cf32") else None
        recording = open_recording(reference_data / "recordings" / entry["file"], rate_hz=rate_hz)
        assert recording.kind == ("iq" if entry["form"] == "iq" else "audio"), entry["file"]
        assert recording.rate_hz == entry["sample_rate_hz"]
        assert recording.duration_s == pytest.approx(entry["duration_s"], abs=1e-3)
        assert recording.samples[:].std() > 0.01


@pytest.mark.parametrize(
    ("name", "step_v"),
    [("siglent_sds1202xe.csv", 0.02), ("tektronix_tbs1072b.csv", 0.04), ("tektronix_16bit.isf", 0.0016)],
)
def test_a_scope_record_shows_its_step_of_a_25th_division(reference_data, name, step_v):
    recording = open_recording(reference_data / "exports" / name)
    assert (recording.kind, recording.step_v, recording.clipped) == ("envelope", close(step_v), False)


def test_exports_that_state_their_length_are_refused_when_cut(reference_data, tmp_path):
    for pattern in ("agilent*", "keysight_n9*", "rs_fs*", "siglent*", "tektronix*"):
        for path in (reference_data / "exports").glob(pattern):
            data = path.read_bytes()
            cut = tmp_path / path.name
            cut.write_bytes(data[: len(data) * 2 // 3])
            with pytest.raises(InputError, match=r"cut short|not a number"):
                describe(cut)
