"""However a file is damaged, it is read or refused in one line: never another exception, a warning or NaN."""

import json
import random

import pytest

from bench.files import describe
from bench.files.recordings import open_recording
from bench.files.tracks import read_track
from limits.errors import InputError
from limits.parsing.yaml_file import load_model
from tests.files import test_corrections, test_tracks
from tests.files.layouts import RECORDS, SWEEPS
from tests.files.test_exports import isf
from tests.files.test_recordings import IQ, PAIRS, iq_tar, sigmf_meta, sound, tar
from tests.limits.test_yaml_file import Bench

TRIALS = 6
INSERTS = [b"", b"\n", b",", b";", b'"', b"-", b"0", b"e308", b"nan", b"\xff", b"\0", b" ", b"[", b":", b"9" * 30]


def envelope(path):
    return open_recording(path, trace="CH1").summary()


def track(path):
    return read_track(path).position_at(1)


def samples():
    yield from ((describe, "a.csv", text) for text, _ in SWEEPS.values())
    yield from ((envelope, "a.csv", text) for text, _ in RECORDS.values())
    yield from ((track, "a.txt", text) for text in (test_tracks.CSV, test_tracks.GPX, test_tracks.NMEA))
    yield describe, "a.s2p", test_corrections.OPTIONS + test_corrections.ROWS
    yield describe, "a.isf", isf(range(50), ">i2")
    yield describe, "a.wav", sound(PAIRS[:20], "FLOAT")
    yield describe, "a.aiff", sound(PAIRS[:20], "PCM_24", "AIFF")
    yield describe, "a.wav", sound(PAIRS[:20], "PCM_16", "RF64")
    yield describe, "a.mp3", sound(IQ.real, "MPEG_LAYER_III", "MP3")
    yield describe, "a.iq.tar", iq_tar(IQ.tobytes())
    yield describe, "a.sigmf", tar({"a.sigmf-meta": sigmf_meta(), "a.sigmf-data": IQ.tobytes()})
    yaml = "instruments:\n  a: &a {address: x}\n  b: *a\npaths:\n- {kind: cable, loss: 3 dB}\n"
    yield lambda path: load_model(path, Bench).model_dump(), "a.yaml", yaml


def damaged(data, generator):
    for _ in range(generator.randint(1, 3)):
        place = generator.randrange(min(len(data), generator.choice([300, 1100, 10**6])) + 1)
        insert = generator.choice(INSERTS)
        removed = generator.choice([0, 1, 8, len(insert), len(insert), len(insert), 10**6])
        data = data[:place] + insert + data[place + removed :]
    return data


@pytest.mark.filterwarnings("error")
def test_damaged_files_are_read_or_refused(saved):
    generator = random.Random(406)
    results, refusals = [], []
    for read, name, content in samples():
        data = saved(content, name).read_bytes()
        for _ in range(TRIALS):
            try:
                results.append(json.dumps(read(saved(damaged(data, generator), name)), allow_nan=False))
            except InputError as error:
                refusals.append((name, str(error)))
    assert results
    assert len(refusals) > len(results)
    assert [message for name, message in refusals if name not in message or "\n" in message] == []
