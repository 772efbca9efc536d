"""Speed and accuracy of the DSC and AIS analyses, with other people's decoders on the same audio in the same run."""

import os
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from bench.signals import ais, dsc
from bench.signals.dsc.framing import find_phasing, read_call
from tests.benchmarks.impaired_bursts import impaired_rows
from tests.benchmarks.processes import BENCH, median_cost
from tests.benchmarks.rows import Speed, accuracy_row, call_row
from tests.signals import ais_formulas, dsc_formulas

AUDIO_S = 600
AUDIO_RATE_HZ = 48_000
GNUAIS_SOCKET = Path("/tmp/gnuais.socket")  # where gnuais always listens for its map window
QUANTITIES = {
    "dsc": ("frequency_hz", "mark_hz", "space_hz", "index", "bit_rate_hz", "bandwidth_hz", "power_dbm"),
    "ais": ("frequency_hz", "bit_rate_hz", "deviation_hz", "power_dbm", "ramp_up_s", "ramp_down_s", "mask_margin_db"),
}


def speed():
    burst, packet = dsc_formulas.burst(), ais_formulas.packet()
    rows = [
        call_row("One DSC burst, all measurements", lambda: _analyze_dsc(burst)),
        call_row("One AIS packet, all measurements", lambda: _analyze_ais(packet)),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for signal, source, audio, rate_hz in _audio_sources():
            path = Path(folder) / "audio.wav"
            soundfile.write(path, np.resize(audio.astype(np.float32), AUDIO_S * rate_hz), rate_hz, "PCM_16")
            rows.append(_audio_row(signal, source, path))
    return rows


def accuracy():
    rows = []
    for signal, formulas, analyze, trials, ratios_db in (
        ("dsc", dsc_formulas, _analyze_dsc, 60, (60, 30, 12)),
        ("ais", ais_formulas, _analyze_ais, 150, (60, 30, 15)),
    ):
        for snr_db in ratios_db:
            made = (formulas.trial(seed, snr_db) for seed in range(trials))
            results = [(analyze(iq)[0].values, truth) for iq, truth in made]
            for name in (f"{signal}.{quantity}" for quantity in QUANTITIES[signal]):
                pairs = [(values[name], truth[name]) for values, truth in results if name in values]
                if len(pairs) > trials / 2:
                    rows.append(accuracy_row(name, snr_db, *zip(*pairs, strict=True), _bound(name, snr_db)))
    return rows + impaired_rows("dsc") + impaired_rows("ais")


def _analyze_dsc(iq):
    return dsc.analyze_iq(iq, dsc_formulas.RATE_HZ, dsc_formulas.CHANNEL_HZ)


def _analyze_ais(iq):
    return ais.analyze_iq(iq, ais_formulas.RATE_HZ, ais_formulas.CENTER_HZ, mask=ais_formulas.MASK)


def _bound(name, snr_db):
    """Cramér-Rao for a carrier, and for the index, when the modulation is known throughout the transmission."""
    density = 1e5 * 10 ** (snr_db / 10)
    length_s = 2.25 if name.startswith("dsc") else 226 / 9600
    if name.endswith("frequency_hz"):
        return float(np.sqrt(6 / (density * length_s**3)) / (2 * np.pi))
    return float(np.sqrt(2 / (density * length_s))) if name == "dsc.index" else None


def _audio_sources():
    """Stretches of audio that are repeated to fill ten minutes, with signals from weak to strong."""
    rng = np.random.default_rng(1)
    bits = dsc_formulas.call_bits(dsc_formulas.alert()) * 5
    bursts = [dsc_formulas.audio(bits, noise=noise, lead_s=7.6) / 5 for noise in np.linspace(0.02, 0.4, 6)]
    yield "DSC", "synthetic", np.concatenate(bursts), AUDIO_RATE_HZ
    packets = []
    for seed, snr_db in enumerate(range(2, 22, 2)):
        reports = [ais_formulas.position_report(int(mmsi)) for mmsi in rng.integers(2e8, 8e8, 8)]
        packets.append(ais_formulas.audio(map(ais_formulas.packet_bits, reports), snr_db, seed, every_s=0.25))
    yield "AIS", "synthetic", np.concatenate(packets), AUDIO_RATE_HZ
    if folder := os.environ.get("EPIRB_REFERENCE_DATA"):
        for signal, name in (("DSC", "dsc_distress_x5_expansion.wav"), ("AIS", "ais_harbour_a.wav")):
            yield signal, "off-air", *soundfile.read(Path(folder) / "recordings" / name)


def _audio_row(signal, source, path):
    ours = median_cost(*BENCH, "analyze", path, "--signal", signal.lower(), statuses=(0, 1))
    count = len(re.findall(r"(?m)^ +[\d.]+ s  valid ", ours.printed))
    peers = "; ".join(f"{name} {_peer(program, run, path)}" for name, program, run in PEERS[signal])
    return Speed(f"`analyze`, ten minutes of {source} {signal} audio", f"{ours.wall_s:.1f} s, {count} messages", peers)


def _peer(program, run, path):
    if shutil.which(program) is None:
        return "is not installed"
    if program == "gnuais" and GNUAIS_SOCKET.exists():
        return f"was not run, as it would replace {GNUAIS_SOCKET}"
    taken_s, count = run(path)
    return f"{taken_s:.1f} s, {count} messages"


def _timed(command, path):
    spent = median_cost(*command, home=path.parent)
    return spent.wall_s, spent.printed


def _direwolf(path):
    taken_s, printed = _timed(["atest", "-B", "AIS", path], path)
    return taken_s, int(re.search(r"(\d+) packets decoded", printed)[1])


def _gnuais(path):
    """Reads bare samples from a file. Its settings name no uplink, database or serial port."""
    raw, settings = path.with_suffix(".raw"), path.with_suffix(".conf")
    soundfile.read(path, dtype="int16")[0].tofile(raw)
    settings.write_text("SoundChannels mono\n", encoding="ascii")
    try:
        taken_s, printed = _timed(["gnuais", "-c", settings, "-l", raw], path)
    finally:
        GNUAIS_SOCKET.unlink(missing_ok=True)
    return taken_s, len(re.findall(r"type \d+ mmsi", printed))


def _minimodem(path):
    """minimodem gives bits only. It is credited with each call that our framing, untimed, reads from them."""
    options = ["--rx", "--quiet", "--mark", "1300", "--space", "2100", "--startbits", "0", "--stopbits", "0"]
    taken_s, printed = _timed(["minimodem", *options, "--binary-raw", "10", "--file", path, "1200"], path)
    soft = np.array([1.0 if bit == "1" else -1.0 for bit in printed if bit in "01"], np.float32)
    times_s = np.arange(len(soft)) / 1200
    calls = [read_call(soft, times_s, start, min(start + 800, len(soft))) for start in find_phasing(soft)]
    return taken_s, sum(call is not None and call.body.ecc_valid for call in calls)


PEERS = {
    "DSC": [("minimodem", "minimodem", _minimodem)],
    "AIS": [("direwolf", "atest", _direwolf), ("gnuais", "gnuais", _gnuais)],
}
