"""AIS signals written from ITU-R M.1371-5, Annexes 2, 8 and 9."""

import numpy as np
from scipy.special import ndtr

from tests.signals.dsc_formulas import received

CENTER_HZ = 162_000_000.0
RATE_HZ = 250_000.0
MMSI = 974_123_456
FLAG = "01111110"
TRAINING = "01" * 12
TRAINING_S = 0.0058
MASK = [[10_000, 25_000, -20, -40], [25_000, 62_500, -40, -40]]


def packed(*fields):
    bits = "".join(f"{value % (1 << width):0{width}b}" for value, width in fields)
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


def position_report(mmsi=MMSI, status=14, lat_deg=-33.5, lon_deg=151.25, stamp=21, timeout=3, sub_message=9):
    place = (round(lon_deg * 600_000), 28), (round(lat_deg * 600_000), 27)
    head = (1, 6), (0, 2), (mmsi, 30), (status, 4), (-128, 8), (30, 10), (1, 1)
    return packed(*head, *place, (900, 12), (511, 9), (stamp, 6), (0, 8), (timeout, 3), (sub_message, 14))


def safety_text(text, mmsi=MMSI):
    return packed((14, 6), (0, 2), (mmsi, 30), (0, 2), *((ord(letter), 6) for letter in text))


def fcs(data):
    register = 0xFFFF
    for byte in data:
        register ^= byte
        for _ in range(8):
            register = register >> 1 ^ (0x8408 if register & 1 else 0)
    return register ^ 0xFFFF


def packet_bits(data, fcs_error=0, training=TRAINING, end_flag=FLAG):
    body = "".join(f"{byte:08b}"[::-1] for byte in data + (fcs(data) ^ fcs_error).to_bytes(2, "little"))
    return training + FLAG + body.replace("11111", "111110") + end_flag


def frequency(bits, time_bits, bt=0.4):
    """The instantaneous frequency as a share of the full deviation: NRZI levels through the Gaussian filter."""
    levels = np.pad(np.cumprod([1 if bit == "1" else -1 for bit in bits]), 1)
    sigma, number = np.sqrt(np.log(2)) / (2 * np.pi * bt), np.floor(time_bits).astype(int)
    return sum(
        levels[(near + 1).clip(0, len(levels) - 1)]
        * (ndtr((time_bits - near) / sigma) - ndtr((time_bits - near - 1) / sigma))
        for near in (number + step for step in range(-2, 3))
    )


def ramp_share(power):
    """How far along a raised-cosine ramp of amplitude the power reaches a share of its final value."""
    return 2 / np.pi * np.arcsin(power**0.25)


def carrier(
    bits,
    rate_hz=RATE_HZ,
    offset_hz=-25_000.0,
    bit_rate_hz=9600.0,
    deviation_hz=2400.0,
    bt=0.4,
    training_s=TRAINING_S,
    up_s=0.0007,
    down_s=0.0005,
    length_s=0.04,
):
    """One packet of unit power. Its ramp ends one bit before the training and starts down half a bit after the flag."""
    time_s = np.arange(round(length_s * rate_hz)) / rate_hz - training_s
    at, between = (frequency(bits, (time_s - back / rate_hz) * bit_rate_hz, bt) for back in (0, 0.5))
    steps = (np.roll(at, 1) + 4 * between + at) / 6  # Simpson's rule
    phase = 2 * np.pi * (deviation_hz * np.cumsum(steps) / rate_hz + offset_hz * time_s)
    top_s, end_s = -1 / bit_rate_hz, (len(bits) + 0.5) / bit_rate_hz
    way = np.interp(time_s, (top_s - up_s, top_s, end_s, end_s + down_s), (0, 1, 1, 0))
    return np.sin(np.pi / 2 * way) ** 2 * np.exp(1j * phase)


def packet(bits=None, snr_db=60.0, seed=0, rate_hz=RATE_HZ, power_dbm=0.0, **signal):
    return received(
        carrier(bits or packet_bits(position_report()), rate_hz, **signal), rate_hz, snr_db, seed, power_dbm
    )


def audio(packets, snr_db=30.0, seed=0, rate_hz=48_000.0, every_s=0.05):
    """A receiver's discriminator output for packets (bits) at even intervals, with its noise between them."""
    rng = np.random.default_rng(seed)
    parts = [
        carrier(bits, rate_hz, rng.uniform(-500, 500), training_s=rng.uniform(0.004, 0.005), length_s=every_s)
        for bits in packets
    ]
    bins = np.fft.fft(received(np.concatenate(parts), rate_hz, snr_db, seed))
    iq = np.fft.ifft(bins * np.interp(np.abs(np.fft.fftfreq(len(bins), 1 / rate_hz)), (6500, 9000), (1, 0)))
    return np.angle(iq * np.roll(iq, 1).conj()) / np.pi


def held_spectrum_db(clean, offsets_hz, rate_hz=RATE_HZ):
    """The peak through a Gaussian filter 1 kHz wide at 3 dB, tuned to each offset in turn."""
    bins, bin_hz = np.fft.fft(clean), np.fft.fftfreq(len(clean), 1 / rate_hz)
    return np.array(
        [20 * np.log10(np.abs(np.fft.ifft(bins * 2 ** (-2 * ((bin_hz - hz) / 1e3) ** 2))).max()) for hz in offsets_hz]
    )


def trial(seed, snr_db):
    """A packet of random true values, and those values by measurement id."""
    rng = np.random.default_rng(seed)
    bits = packet_bits(position_report(lat_deg=rng.uniform(-80, 80), lon_deg=rng.uniform(-180, 180)))
    channel_hz, rate_hz = rng.choice([-25_000, 25_000]), 9600 * (1 + rng.uniform(-1e-4, 1e-4))
    offset_hz, deviation_hz = channel_hz + rng.uniform(-1000, 1000), rng.uniform(2100, 2700)
    training_s, up_s, down_s = TRAINING_S + rng.uniform(0, 1e-3), rng.uniform(5e-4, 12e-4), rng.uniform(4e-4, 9e-4)
    clean = carrier(bits, RATE_HZ, offset_hz, rate_hz, deviation_hz, 0.4, training_s, up_s, down_s)
    start_s = training_s - 1 / rate_hz - up_s * (1 - ramp_share(1e-5))
    ramp_down_s = 0.5 / rate_hz + down_s * (1 - ramp_share(1e-5))
    corners_hz = np.array([-1, 1])[:, None] * np.arange(10_000, 11_500, 250)
    ceiling_db = np.interp(np.abs(corners_hz.ravel()), (10_000, 25_000), (-20, -40))
    truth = {
        "frequency_hz": CENTER_HZ + offset_hz,
        "bit_rate_hz": rate_hz,
        "power_dbm": -10.0,
        "power_high_db": 0.0,
        "power_low_db": 0.0,
        "start_s": start_s,
        "ramp_up_s": up_s * (ramp_share(0.8) - ramp_share(1e-5)),
        "ramp_down_s": ramp_down_s,
        "duration_s": training_s + len(bits) / rate_hz + ramp_down_s - start_s,
        "mask_margin_db": np.min(ceiling_db - held_spectrum_db(clean, channel_hz + corners_hz.ravel())),
    }
    for name, span in {"first_deviation_hz": (0, 2), "early_deviation_hz": (2, 4), "deviation_hz": (4, 32)}.items():
        truth[name] = deviation_hz * np.abs(frequency(bits, np.linspace(*span, 561))).max()
    return received(clean, RATE_HZ, snr_db, seed, -10.0), {f"ais.{name}": value for name, value in truth.items()}
