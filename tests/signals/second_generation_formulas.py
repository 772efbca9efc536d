"""Second-generation bursts written from the formulas of C/S T.018, with their true values."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import fft

CENTER_HZ = 406.05e6
MASK = [(0, 40e3, -20, -20), (40e3, 50e3, -35, -40), (50e3, 1e9, -40, -40)]
STATES = {
    "normal": ("00000000000000000000001", "00110101100000111111100"),
    "self_test": ("10100101100100111110000", "01111001110100100101000"),
}
BCH_GENERATOR = 0x1C7EB85DF3C97
SPARE_CHIPS = 4096  # the generator runs on in a burst that is too long
RAMP_SHARE = (np.arcsin(0.9**0.25) - np.arcsin(0.1**0.25)) / (np.pi / 2)  # 10 % to 90 % power of a sin² amplitude
RAMP_TO_90 = np.arcsin(0.9**0.25) / (np.pi / 2)


@cache
def code(state):
    register, chips = int(state, 2), []
    for _ in range(38400 + SPARE_CHIPS):
        chips.append(register & 1)
        register = register >> 1 | ((register ^ register >> 18) & 1) << 22
    return np.array(chips)


def message_bits(seed):
    data = int("".join(map(str, np.random.default_rng(seed).integers(0, 2, 202))), 2) << 48
    remainder = data
    while remainder.bit_length() > 48:
        remainder ^= BCH_GENERATOR << remainder.bit_length() - 49
    return [int(bit) for bit in f"{data | remainder:0250b}"]


def root_raised_cosine(t, alpha=0.8):
    t = t + 1e-7
    wave = np.sin(np.pi * t * (1 - alpha)) + 4 * alpha * t * np.cos(np.pi * t * (1 + alpha))
    return wave / (np.pi * t * (1 - (4 * alpha * t) ** 2))


def shaped(levels, chips, shape):
    """One channel at a running count of chips; chip k lasts from k to k + 1."""
    index = np.floor(chips).astype(int)
    part = chips - index
    if shape == "rectangular":
        return levels.take(index, mode="wrap") * np.sqrt(0.5)
    if shape == "half-sine":
        return levels.take(index, mode="wrap") * np.sin(np.pi * part)
    grid = np.linspace(0, 1, 4097)
    nearest = np.rint(part * 4096).astype(int)
    tails = (levels.take(index - k, mode="wrap") * root_raised_cosine(grid - 0.5 + k)[nearest] for k in range(-4, 5))
    return sum(tails) * np.sqrt(0.5)


@dataclass(frozen=True)
class Burst:
    seed: int = 0
    rate_hz: float = 200e3
    shape: str = "half-sine"
    mode: str = "normal"
    offset_hz: float = 312.5
    drift_hz_per_s: float = 0.0
    wobble_hz: float = 0.0  # peak, four times a second
    chip_rate_hz: float = 38400.0
    chip_drift_hz_per_s: float = 0.0
    q_delay_chips: float = 0.5
    q_gain: float = 1.0
    evm: float = 0.0
    power_dbm: float = 37.0
    leak_dbm: float = -200.0
    burst_s: float = 1.0
    rise_s: float = 2e-4
    fall_s: float = 3e-4
    lead_s: float = 0.05
    duration_s: float = 1.1
    flipped: tuple = ()  # among the 300 bits, preamble included
    oversampling: int = 2

    @property
    def hex(self):
        return f"{int(''.join(map(str, message_bits(self.seed))), 2):063X}"

    @property
    def start_s(self):
        return self.lead_s + RAMP_TO_90 * self.rise_s / RAMP_SHARE

    def levels(self):
        bits = np.array([0] * 50 + message_bits(self.seed) + [0] * (2 * SPARE_CHIPS // 256))
        bits[list(self.flipped)] ^= 1
        errors = np.random.default_rng(self.seed).standard_normal((2, len(bits) // 2))
        errors[:, 150:] = errors[:, 149:150]  # a step in level just before the fall would move its true 90 % point
        errors -= errors[:, :150].mean(axis=1, keepdims=True)
        gains = 1 + self.evm * errors / errors[:, :150].std()
        for channel, state in enumerate(STATES[self.mode]):
            yield (1 - 2 * (code(state) ^ bits[channel::2].repeat(256))) * gains[channel].repeat(256)

    @lru_cache(maxsize=2)  # noqa: B019
    def clean(self):
        """Computed at a higher rate, so that little of the chips' spectrum folds back, and cut to ±0.4 of the rate."""
        count = round(self.duration_s * self.rate_hz)
        time_s = np.arange(count * self.oversampling) / (self.rate_hz * self.oversampling)
        t = time_s - self.lead_s
        chips = self.chip_rate_hz * t + self.chip_drift_hz_per_s * t * (t - 1) / 2
        on_i, on_q = self.levels()
        wave = shaped(on_i, chips, self.shape) + 1j * self.q_gain * shaped(on_q, chips - self.q_delay_chips, self.shape)
        up = np.clip(t * RAMP_SHARE / self.rise_s, 0, 1)
        down = np.clip(RAMP_TO_90 + (self.start_s + self.burst_s - time_s) * RAMP_SHARE / self.fall_s, 0, 1)
        wave *= np.sin(np.pi / 2 * np.minimum(up, down)) ** 2
        turns = self.offset_hz * t + self.drift_hz_per_s * t * (t - 1) / 2 + 0.37 * self.seed
        wave *= np.exp(2j * np.pi * turns + 1j * self.wobble_hz / 4 * np.cos(8 * np.pi * t))
        wave = fft.ifft(_in_band(fft.fft(wave.astype(np.complex64)), count))
        steady = wave[round((self.start_s + 0.002) * self.rate_hz) : round((self.lead_s + self.burst_s) * self.rate_hz)]
        wave *= np.sqrt(10 ** (self.power_dbm / 10) / np.mean(np.abs(steady) ** 2))
        leak = 10 ** (self.leak_dbm / 20) * np.exp(2j * np.pi * self.offset_hz / self.rate_hz * np.arange(count))
        return wave + leak.astype(np.complex64)

    def noisy(self, snr_db, seed=0):
        """The signal-to-noise ratio is in 100 kHz."""
        clean = self.clean()
        parts = np.random.default_rng([self.seed, seed]).standard_normal(2 * len(clean), dtype=np.float32)
        noise = fft.ifft(_in_band(parts.view(np.complex64), len(clean)), norm="ortho")
        return clean + noise * np.float32(np.sqrt(10 ** ((self.power_dbm - snr_db) / 10) * self.rate_hz / 100e3 / 2))

    def truths(self):
        gain = abs(self.q_gain)
        late_s = (19200 + self.chip_drift_hz_per_s / 8) / self.chip_rate_hz - 0.5  # when the middle chip is sent
        return {
            "frequency_hz": CENTER_HZ + self.offset_hz + self.drift_hz_per_s * late_s,
            "frequency_variation": abs(self.drift_hz_per_s) / 6 / CENTER_HZ,
            "power_dbm": self.power_dbm,
            "burst_s": self.burst_s,
            "start_s": self.start_s,
            "power_rise_s": self.rise_s,
            "power_fall_s": self.fall_s,
            "chip_rate_hz": self.chip_rate_hz + self.chip_drift_hz_per_s * late_s,
            "preamble_chip_rate_hz": self.chip_rate_hz + self.chip_drift_hz_per_s * (1 / 12 - 1 / 2),
            "chip_rate_variation_hz_per_s": self.chip_drift_hz_per_s,
            "preamble_chip_rate_variation_hz_per_s": self.chip_drift_hz_per_s,
            "iq_offset_chips": self.q_delay_chips,
            "iq_imbalance": max(gain, 1 / gain) - 1,
            "evm": self.evm,
        }


def _in_band(bins, count):
    kept, reach = np.zeros(count, dtype=np.complex64), int(0.4 * count)
    kept[:reach], kept[-reach:] = bins[:reach], bins[-reach:]
    return kept


def random_burst(seed, **fixed):
    """A beacon anywhere within the limits, or a little outside."""
    rng = np.random.default_rng([seed, 18])
    ranges = {
        "offset_hz": (-1500, 1500),
        "drift_hz_per_s": (-20, 20),
        "chip_rate_hz": (38399, 38401),
        "chip_drift_hz_per_s": (-0.8, 0.8),
        "q_delay_chips": (0.48, 0.52),
        "q_gain": (0.85, 1.15),
        "evm": (0, 0.03),
        "burst_s": (0.9985, 1.0015),
        "rise_s": (5e-5, 7e-4),
        "fall_s": (5e-5, 7e-4),
        "lead_s": (0.049, 0.051),
    }
    return Burst(seed=seed, **({name: rng.uniform(*ends) for name, ends in ranges.items()} | fixed))
