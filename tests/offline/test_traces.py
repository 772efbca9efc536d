import numpy as np
import pytest

from tests.offline import files

OFFSET_HZ = np.linspace(-60e3, 60e3, 2401)


def trace(tmp_path, center_hz, spur_db=-99, sidebands_db=-15, floor_db=-70, rbw_hz=100, offset_hz=OFFSET_HZ):
    """A carrier of 0 dBm with sidebands out to 2 kHz, and one line 15 kHz above it."""
    level_db = np.where(np.abs(offset_hz) <= 2000, max(sidebands_db, floor_db), floor_db).astype(float)
    for at_hz, top_db in ((0, 0), (15e3, spur_db)):
        level_db = np.maximum(level_db, top_db - 12 * ((offset_hz - at_hz) / 100) ** 2)
    return files.table(tmp_path, "Frequency (Hz),Level (dBm)", center_hz + offset_hz, level_db, f"RBW,{rbw_hz},Hz\n")


@pytest.mark.parametrize(
    ("signal", "center_hz", "shape", "options", "margin_db", "verdict"),
    [
        ("406", 406.0312e6, {"spur_db": -35.5}, (), 0.5, "pass"),
        ("406", 406.0312e6, {"spur_db": -34.5}, (), -0.5, "fail"),
        ("406", 406.031e6, {"spur_db": -34.5, "rbw_hz": 300}, (), -0.5, "inconclusive"),
        ("406", 406.031e6, {"spur_db": -35.5, "rbw_hz": 30}, (), 0.5, "inconclusive"),
        ("406", 406.031e6, {"floor_db": -38}, (), -2, "inconclusive"),
        ("homing", 121.5e6, {"spur_db": -25.5}, (), 0.5, "pass"),
        ("homing", 121.5e6, {"spur_db": -24.5}, (), -0.5, "inconclusive"),
        ("homing", 243e6, {"spur_db": -24.5}, ("--carrier-dbm", 0), -0.5, "fail"),
        ("homing", 121.5e6, {"spur_db": -20}, (), -5, "fail"),
        ("406-sgb", 406.05e6, {}, ("--carrier-dbm", 22), 5, "pass"),
    ],
)
def test_a_trace_against_its_mask(analyze, tmp_path, signal, center_hz, shape, options, margin_db, verdict):
    (found,) = analyze(trace(tmp_path, center_hz, **shape), signal, *options).json["measurements"]
    assert (found["value"], found["verdict"]) == (pytest.approx(margin_db, abs=0.01), verdict)


@pytest.mark.parametrize(
    ("center_hz", "shape", "words"),
    [
        (121.5e6, {"sidebands_db": -99}, "bare carrier"),
        (121.5e6, {"floor_db": -3}, "no signal"),
        (123e6, {}, "no signal near 121.5 MHz"),
        (121.5e6, {"offset_hz": OFFSET_HZ / 4}, "too narrow"),
    ],
)
def test_a_trace_that_shows_no_mask_is_refused(analyze, tmp_path, center_hz, shape, words):
    assert analyze(trace(tmp_path, center_hz, **shape), "homing").refused(words)
