"""Signals saved as recorders and instruments save them."""

import json

import numpy as np
import soundfile


def sigmf(folder, samples, rate_hz, center_hz=None, calibrated=False):
    fields = {"core:datatype": "cf32_le", "core:sample_rate": rate_hz} | (
        {"epirb:unit": "sqrt-mW"} if calibrated else {}
    )
    capture = {"core:sample_start": 0} | ({"core:frequency": center_hz} if center_hz else {})
    samples.astype("<c8").tofile(folder / "signal.sigmf-data")
    (folder / "signal.sigmf-meta").write_text(json.dumps({"global": fields, "captures": [capture]}), encoding="utf-8")
    return folder / "signal.sigmf-meta"


def wav(folder, samples, rate_hz, peak=0.7):
    scaled = peak * samples / np.abs(samples).max()
    frames = np.column_stack([scaled.real, scaled.imag]) if np.iscomplexobj(samples) else scaled
    soundfile.write(folder / "signal.wav", frames.clip(-1, 1), round(rate_hz), "PCM_16")
    return folder / "signal.wav"


def saved(form, folder, samples, rate_hz, center_hz):
    """The file, and the options that say what it does not."""
    if form == "sigmf":
        return sigmf(folder, samples, rate_hz, center_hz), ()
    center = ("--center", f"{center_hz / 1e6:.9g} MHz")
    if form == "wav":
        return wav(folder, samples, rate_hz), center
    samples.astype("<c8").tofile(folder / "signal.cf32")
    return folder / "signal.cf32", (*center, "--rate", f"{rate_hz / 1e3:g} kS/s")


def table(folder, heading, x, y, preamble=""):
    rows = "".join(f"{a:.12g},{b:.6g}\n" for a, b in zip(x, y, strict=True))
    (folder / "trace.csv").write_text(f"{preamble}{heading}\n{rows}", encoding="utf-8")
    return folder / "trace.csv"


def declaration(folder, *signals):
    lines = (
        "maker: Maker",
        "model: Model",
        "serial: S1",
        *signals,
        "supply: {nominal_v: 9, low_v: 8, high_v: 10, limit_a: 2}",
        "battery: {capacity_mah: 3000, operating_a: 0.05, self_discharge_mah: 0, standby_mah: 0, self_tests_mah: 0}",
    )
    (folder / "beacon.yaml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "beacon.yaml"


def placed(parts, rate_hz, duration_s, noise=0.0):
    """One recording of (time, samples) parts, with a little noise throughout."""
    count = round(duration_s * rate_hz)
    whole = np.resize(np.random.default_rng(0).standard_normal(200_006, np.float32).view(np.complex64) * noise, count)
    for time_s, samples in parts:
        whole[round(time_s * rate_hz) :][: len(samples)] += samples
    return whole
