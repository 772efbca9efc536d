import json
import subprocess
import sys

import numpy as np
import pytest

from bench.results.recompute import recompute
from reports.manifest import verify
from tests.offline import files
from tests.offline.test_satellite import LONG, long_message
from tests.signals import ais_formulas, dsc_formulas, homing_formulas
from tests.signals.first_generation_formulas import as_hex

RATE_HZ = 100e3
SIGNALS = ("homing", "406", "406-sgb", "dsc", "ais")


def homer(**truth):
    return homing_formulas.iq(homing_formulas.Homer(**truth), 1.3, 25e3)


def noise(duration_s=1.3):
    return homing_formulas.noise(np.random.default_rng(0), round(duration_s * RATE_HZ), 1e-5)


@pytest.mark.parametrize("signal", SIGNALS)
def test_noise_and_a_bare_carrier_are_refused_by_name(analyze, tmp_path, signal):
    assert analyze(files.wav(tmp_path, noise(), RATE_HZ), signal).refused("no signal")
    carrier = noise() + np.exp(2j * np.pi * 0.01234 * np.arange(len(noise())))
    assert analyze(files.wav(tmp_path, carrier, RATE_HZ), signal).refused("bare carrier")


@pytest.mark.parametrize(
    ("signal", "samples", "rate_hz"),
    [
        ("homing", homer, 25e3),
        ("406", LONG.capture, 100e3),
        ("dsc", dsc_formulas.burst, 50e3),
        ("ais", ais_formulas.packet, 250e3),
    ],
)
def test_clipped_and_short_captures_are_refused_by_name(analyze, tmp_path, signal, samples, rate_hz):
    whole = samples()
    assert analyze(files.wav(tmp_path, whole, rate_hz, peak=1.3), signal).refused("clipped")
    assert analyze(files.sigmf(tmp_path, whole[: len(whole) // 10], rate_hz), signal).refused("too short")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--center", "121.5 V"), "--center"),
        (("--center", "243 MHz"), "leave out --center"),
        (("--rate", "fast"), "--rate"),
        (("--nominal", "121.5"), "--nominal"),
        (("--clock-ppm", "-1"), "--clock-ppm"),
        (("--loss-db", "30"), "--full-scale-dbm"),
        (("--zero-v", "0.1"), "--zero-v"),
        (("--form", "am-audio"), "--form"),
        (("--beacon", "example:vhf-dsc"), "declares no homing"),
        (("--beacon", "absent.yaml"), "absent.yaml"),
        (("--limits", "absent.yaml"), "absent.yaml"),
    ],
)
def test_options_that_do_not_fit_are_refused(analyze, tmp_path, options, words):
    assert analyze(files.sigmf(tmp_path, noise(0.01), RATE_HZ, 121.5e6), "homing", *options).refused(words)


def test_files_that_cannot_show_the_signal_are_refused(analyze, cli, tmp_path):
    audio = files.wav(tmp_path, LONG.audio(), 24e3)
    assert analyze(audio, "406-sgb").refused("needs I/Q")
    assert analyze(audio, "homing", "--form", "fm-audio").refused("am-audio")
    (tmp_path / "empty.csv").touch()
    for path in (tmp_path / "absent.wav", tmp_path / "empty.csv", tmp_path):
        assert analyze(path, "homing").refused(path.name)
        assert cli("inspect", path).refused(path.name)


def test_the_table_ends_with_the_outcome(cli, tmp_path):
    outcome = cli("analyze", files.wav(tmp_path, homer(depth=0.8), 25e3), "--signal", "HOMING")
    lines = outcome.out.splitlines()
    depth = next(line for line in lines if line.startswith("Modulation depth"))
    assert all(part in depth for part in (" 0.", "±", "≥ 0.85", "fail"))
    assert lines[-1].startswith("FAILED")
    assert (outcome.status, "Modulation depth" in lines[-1], "--clock-ppm" in outcome.out) == (1, True, True)


def test_a_report_is_a_run_that_verifies(analyze, tmp_path):
    path, folder = files.sigmf(tmp_path, LONG.capture(), RATE_HZ), tmp_path / "new" / "report"
    printed = analyze(path, "406", "--report", folder).json
    stored = json.loads((folder / "results.json").read_text(encoding="utf-8"))
    assert (stored["kind"], stored["measurements"]) == ("recording", printed["measurements"])
    assert (folder / "report.html").stat().st_size
    assert (verify(folder), recompute(folder).differences) == ([], [])
    assert analyze(path, "406", "--report", folder).refused("in use")
    assert analyze(path, "406", "--report", path).refused("--report")


def test_an_unusable_file_leaves_no_report(analyze, tmp_path):
    assert analyze(files.wav(tmp_path, noise(), RATE_HZ), "406", "--report", tmp_path / "report").status == 2
    assert not (tmp_path / "report").exists()


def test_help_imports_nothing_heavy():
    code = "import sys, bench.cli; print(sorted({'numpy', 'pydantic', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_inspect(cli, tmp_path):
    path = files.table(tmp_path, "Frequency (MHz),Level (dBm)", [1, 2, 3], [-5, -1, -9])
    assert "3 points, 1 to 3 MHz" in cli("inspect", path).out
    assert cli("inspect", path, "--json").json["traces"][0]["y_min"] == -9
    noise(0.01).tofile(tmp_path / "raw.cf32")
    assert "Sample rate      2400000 Hz" in cli("inspect", tmp_path / "raw.cf32", "--rate", "2.4 Msps").out


def test_decode(cli):
    bits = long_message()
    digits = as_hex(bits).lower()
    good = cli("decode", digits[:6], digits[6:])
    assert (good.status, good.out.splitlines()[-1]) == (0, "The check bits are correct.")
    assert cli("decode", digits, "--json").json["serial_number"] == 7
    bits[120] ^= 1
    bad = cli("decode", as_hex(bits))
    assert (bad.status, "INVALID: the check bits (BCH-2)" in bad.out) == (1, True)
    assert cli("decode", as_hex(bits), "--json").json["valid"] is False
    assert cli("decode", "hello").refused("not a hexadecimal digit")
    assert cli("decode", "abc", "--json").refused("3 digits")
