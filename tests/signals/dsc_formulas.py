"""DSC signals written from ITU-R M.493-14, Annex 1."""

from functools import reduce
from operator import xor

import numpy as np

CHANNEL_HZ = 156_525_000.0
RATE_HZ = 50_000.0
DOTS = [0, 1] * 10
LEAD_S = 0.1


def pairs(digits):
    return [int(digits[index : index + 2]) for index in range(0, len(digits), 2)]


def alert(mmsi="244670316", nature=112, position="9" * 10, time="8888", subsequent=126, eos=127, kind=112):
    """Both format specifiers through EOS and ECC."""
    body = [kind, *pairs(mmsi + "0"), nature, *pairs(position), *pairs(time), subsequent, eos]
    return [kind, *body, reduce(xor, body)]


def on_air(symbols):
    dx = [125] * 6 + symbols + [symbols[-2]] * 2
    rx = [*range(111, 103, -1), *symbols]
    return [symbol for pair in zip(dx, rx, strict=True) for symbol in pair]


def character_bits(symbols):
    bits = []
    for symbol in symbols:
        seven = [symbol >> place & 1 for place in range(7)]
        bits += seven + [seven.count(0) >> place & 1 for place in (2, 1, 0)]
    return bits


def call_bits(symbols):
    return DOTS + character_bits(on_air(symbols))


def subcarrier(bits, time_s, mark_hz=1300.0, space_hz=2100.0, bit_rate_hz=1200.0, levels=(1, 1), jumps=None):
    """The keyed tone at times from the first bit, zero outside. `jumps` draws a new phase at each change of tone."""
    bits = np.array(bits)
    tones_hz = np.where(bits, mark_hz, space_hz)
    cycles = np.concatenate([[0], np.cumsum(tones_hz)[:-1]]) / bit_rate_hz
    if jumps:
        cycles += np.cumsum(jumps.random(len(bits)) * (np.diff(bits, prepend=bits[0]) != 0))
    number = np.floor(time_s * bit_rate_hz).astype(int)
    held = number.clip(0, len(bits) - 1)
    wave = np.sin(2 * np.pi * (cycles[held] + tones_hz[held] * (time_s - held / bit_rate_hz)))
    return np.where(number == held, np.where(bits, *levels)[held] * wave, 0.0)


def audio(bits, rate_hz=48_000.0, noise=0.01, seed=0, lead_s=LEAD_S, **keying):
    time_s = np.arange(round((len(bits) / 1200 + lead_s + 0.15) * rate_hz)) / rate_hz - lead_s
    return 0.4 * subcarrier(bits, time_s, **keying) + noise * np.random.default_rng(seed).standard_normal(len(time_s))


def received(iq, rate_hz, snr_db, seed, power_dbm=0.0):
    """A signal of unit power with noise (`snr_db` in 100 kHz), through an analyzer's filter of ±0.4 of the rate."""
    noise = np.random.default_rng(seed).standard_normal(2 * len(iq)).view(complex)
    bins = np.fft.fft(iq + noise * np.sqrt(10 ** (-snr_db / 10) * rate_hz / 2e5))
    bins *= np.interp(np.abs(np.fft.fftfreq(len(iq))), (0.4, 0.48), (1, 0))
    return (np.fft.ifft(bins) * 10 ** (power_dbm / 20)).astype(np.complex64)


def carrier(bits, rate_hz=RATE_HZ, offset_hz=0.0, index=(2.0, 2.0), lead_s=LEAD_S, **keying):
    """A phase-modulated burst of unit power whose first dot is at `lead_s`, after 20 ms of bare carrier."""
    length_s = len(bits) / keying.get("bit_rate_hz", 1200.0)
    time_s = np.arange(round((length_s + 0.3) * 10) * round(rate_hz / 10)) / rate_hz - lead_s
    keyed = np.interp(time_s, (-0.021, -0.02, length_s + 0.002, length_s + 0.003), (0, 1, 1, 0))
    return keyed * np.exp(1j * (2 * np.pi * offset_hz * time_s + subcarrier(bits, time_s, levels=index, **keying)))


def burst(bits=None, snr_db=50.0, seed=0, rate_hz=RATE_HZ, power_dbm=0.0, **signal):
    bits = call_bits(alert()) * 5 if bits is None else bits
    return received(carrier(bits, rate_hz, **signal), rate_hz, snr_db, seed, power_dbm)


def occupied_hz(clean, rate_hz=RATE_HZ):
    summed = np.cumsum(np.fft.fftshift(np.abs(np.fft.fft(clean)) ** 2))
    return np.ptp(np.searchsorted(summed / summed[-1], (0.005, 0.995))) * rate_hz / len(clean)


def trial(seed, snr_db, calls=5):
    """A burst of random true values, and those values by measurement id."""
    rng = np.random.default_rng(seed)
    keying = {
        "mark_hz": 1300 + rng.uniform(-40, 40),
        "space_hz": 2100 + rng.uniform(-40, 40),
        "bit_rate_hz": 1200 * (1 + rng.uniform(-60e-6, 60e-6)),
    }
    index, offset_hz, start_s = rng.uniform(1.6, 2.4), rng.uniform(-4000, 4000), LEAD_S + rng.uniform(0, 0.01)
    bits = call_bits(alert(mmsi=str(rng.integers(2e8, 8e8)))) * calls
    clean = carrier(bits, offset_hz=offset_hz, index=(index, index), lead_s=start_s, **keying)
    burst_s = len(bits) / keying["bit_rate_hz"]
    truth = keying | {
        "frequency_hz": CHANNEL_HZ + offset_hz,
        "index": index,
        "power_dbm": -10.0,
        "start_s": start_s,
        "burst_s": burst_s,
        "bandwidth_hz": occupied_hz(clean[round(start_s * RATE_HZ) : round((start_s + burst_s) * RATE_HZ)]),
    }
    return received(clean, RATE_HZ, snr_db, seed, -10.0), {f"dsc.{name}": value for name, value in truth.items()}
