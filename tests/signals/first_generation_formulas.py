"""First-generation messages and bursts, written from the formulas of C/S T.001."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import fft, optimize, signal, special

CENTER_HZ = 406.03e6
NORMAL, SELF_TEST = "000101111", "011010000"
MASK = [(3e3, 7e3, -20, -20), (7e3, 12e3, -30, -30), (12e3, 24e3, -35, -35), (24e3, 100e3, -40, -40)]


def binary(number, width):
    return format(number, f"0{width}b")


def with_parity(data, exponents):
    """The data followed by its check bits, by long division."""
    rest = [int(bit) for bit in data] + [0] * exponents[0]
    for at in range(len(data)):
        if rest[at]:
            for exponent in exponents:
                rest[at + exponents[0] - exponent] ^= 1
    return data + "".join(map(str, rest[len(data) :]))


def frame(pdf1, rest, sync=NORMAL):
    """A message from bit 1, given bits 25 to 85 and bits 107 to 112 or 132. Spaces are for the reader."""
    pdf1, rest = pdf1.replace(" ", ""), rest.replace(" ", "")
    assert (len(pdf1), len(rest)) in ((61, 6), (61, 26))
    second = with_parity(rest, (12, 10, 8, 5, 4, 3, 0)) if len(rest) == 26 else rest
    first = with_parity(pdf1, (21, 18, 17, 15, 14, 12, 11, 8, 7, 6, 5, 1, 0))
    return [int(bit) for bit in "1" * 15 + sync + first + second]


def random_message(rng, long=True, sync=NORMAL):
    digits = "".join(map(str, rng.integers(0, 2, 86)))
    return frame(f"{int(long)}{digits[:60]}", digits[60 : 86 if long else 66], sync)


def as_hex(bits):
    return format(int("".join(map(str, bits)), 2), f"0{-(-len(bits) // 4)}X")


def _ringing(x, damping=0.45):
    x, ring = np.maximum(x, 0), np.sqrt(1 - damping**2)
    return 1 - np.exp(-damping * x) * (np.cos(ring * x) + damping / ring * np.sin(ring * x))


# Steps from 0 to 1, each with an interval of its own scale over which it rises without turning back.
SHAPES = {
    "linear": (lambda x: np.clip(x, 0, 1), (0, 1)),
    "cosine": (lambda x: (1 - np.cos(np.pi * np.clip(x, 0, 1))) / 2, (0, 1)),
    "gaussian": (special.ndtr, (-5, 5)),
    "exponential": (lambda x: 1 - np.exp(-np.maximum(x, 0)), (0, 9)),
    "ringing": (_ringing, (0, 3)),
}


def passing(shape, share):
    step, interval = SHAPES[shape]
    return optimize.brentq(lambda x: step(x) - share, *interval)


@dataclass(frozen=True)
class Burst:
    """A beacon's burst. Times are between the points that the standard names; edges are centred on their half way."""

    bits: list = field(default_factory=lambda: random_message(np.random.default_rng(1)))
    offset_hz: float = 1234.5
    drift_hz_per_s: float = 0.0
    power_dbm: float = 37.0
    sag_db: float = 0.0
    start_s: float = 0.02
    ramp_s: float = 0.0005
    preamble_s: float = 0.16
    tail_s: float = 0.0002
    bit_rate_hz: float = 400.0
    positive_rad: float = 1.1
    negative_rad: float = -1.1
    rise_s: float = 150e-6
    fall_s: float = 150e-6
    skew_s: float = 0.0  # falling edges come this much late
    jitter_s: float = 0.0
    shape: str = "cosine"

    @property
    def bit1_s(self):
        return self.start_s + self.preamble_s

    @property
    def burst_s(self):
        return self.preamble_s + len(self.bits) / self.bit_rate_hz + self.tail_s

    def _passes_s(self, share, rising):
        """When an edge passes a share of the level on the share's side, counted from its half way."""
        swing = self.positive_rad - self.negative_rad

        def place(share):
            height = (abs(share) * (self.positive_rad if share > 0 else self.negative_rad) - self.negative_rad) / swing
            return passing(self.shape, height if rising else 1 - height)

        scale_s = (self.rise_s if rising else self.fall_s) / abs(place(0.9) - place(-0.9))
        return scale_s * (place(share) - passing(self.shape, 0.5)), scale_s

    def truths(self):
        half_s = 0.5 / self.bit_rate_hz
        above_s = half_s + self.skew_s + self._passes_s(0.1, False)[0] - self._passes_s(0.1, True)[0]
        below_s = half_s - self.skew_s + self._passes_s(-0.1, True)[0] - self._passes_s(-0.1, False)[0]
        s2_s = self.bit1_s + 22 / self.bit_rate_hz
        middles_s = {"frequency_hz": self.start_s + 0.062, "f2_hz": s2_s + 0.05, "f3_hz": s2_s + 0.15}
        truths = {name: CENTER_HZ + self.offset_hz + self.drift_hz_per_s * at_s for name, at_s in middles_s.items()}
        truths |= {name: getattr(self, name) for name in ("power_dbm", "burst_s", "preamble_s", "start_s")}
        truths |= {name: getattr(self, name) for name in ("bit_rate_hz", "rise_s", "fall_s")}
        truths |= {
            "power_rise_s": self.ramp_s,
            "message_s": len(self.bits) / self.bit_rate_hz,
            "phase_positive_rad": self.positive_rad,
            "phase_negative_rad": self.negative_rad,
            "symmetry": abs(above_s - below_s) / (above_s + below_s),
        }
        return {f"406.{name}": value for name, value in truths.items()}

    def phase(self, times_s):
        """The modulation alone. The last level is held."""
        levels = [self.positive_rad if bit == half else self.negative_rad for bit in self.bits for half in (1, 0)]
        steps = np.diff(levels, prepend=0)
        jitters_s = np.random.default_rng(0).normal(0, self.jitter_s, len(steps))
        step, middle = SHAPES[self.shape][0], passing(self.shape, 0.5)
        scales_s = {rising: self._passes_s(0.9, rising)[1] for rising in (True, False)}
        phase, settled = np.zeros(len(times_s)), np.zeros(len(times_s) + 1)
        for number in np.flatnonzero(steps):
            size = steps[number]
            edge_s = self.bit1_s + number / (2 * self.bit_rate_hz) - np.sign(size) * self.skew_s / 2 + jitters_s[number]
            start, stop = np.searchsorted(times_s, (edge_s - 0.001, edge_s + 0.004))
            phase[start:stop] += size * step((times_s[start:stop] - edge_s) / scales_s[size > 0] + middle)
            settled[stop] += size
        return phase + settled.cumsum()[:-1]

    def envelope(self, times_s):
        """Ramps that are straight in amplitude."""
        inside_s = np.minimum(times_s - self.start_s, self.start_s + self.burst_s - times_s)
        ramps = np.clip(0.9**0.5 + inside_s / self.ramp_s * (0.9**0.5 - 0.1**0.5), 0, 1)
        return ramps * 10 ** ((self.power_dbm - self.sag_db * ((times_s - self.start_s) / self.burst_s - 0.5)) / 20)

    def clean(self, rate_hz, duration_s=0.6):
        """The burst through an analyzer's filter, which passes 0.4 of the sample rate either side."""
        over = max(1, int(np.ceil(200e3 / rate_hz)))
        count = round(duration_s * rate_hz)
        times_s = np.arange(fft.next_fast_len(count + round(0.05 * rate_hz)) * over) / (rate_hz * over)
        carrier = 2 * np.pi * (self.offset_hz + self.drift_hz_per_s * times_s / 2) * times_s + 2.0
        spectrum = fft.fft(self.envelope(times_s) * np.exp(1j * (carrier + self.phase(times_s))))
        share = np.abs(fft.fftfreq(len(times_s), 1 / over))
        gain = 1 - SHAPES["cosine"][0]((share - 0.4) / 0.05)
        return fft.ifft(spectrum * gain)[::over][:count].astype(np.complex64)

    def capture(self, rate_hz=100e3, snr_db=60.0, seed=0, duration_s=0.6):
        clean = self.clean(rate_hz, duration_s)
        return clean + noise(np.random.default_rng(seed), len(clean), rate_hz, self.power_dbm - snr_db)

    def audio(self, rate_hz=24000, duration_s=0.6):
        """An ideal discriminator's output, scaled to peaks of about 1."""
        phase = self.phase(np.arange(round(duration_s * rate_hz) + 1) / rate_hz)
        return np.diff(phase) / np.abs(np.diff(phase)).max()

    def but(self, **changes):
        return replace(self, **changes)


def noise(rng, count, rate_hz, dbm_in_100_khz):
    white = rng.standard_normal(2 * count, dtype=np.float32).view(np.complex64)
    spectrum = fft.fft(white) * (np.abs(fft.fftfreq(count)) <= 0.4)
    return fft.ifft(spectrum) * float(np.sqrt(10 ** (dbm_in_100_khz / 10) * rate_hz / 100e3 / 2))


def random_burst(rng, **fixed):
    """A burst anywhere in and around the limits."""
    rise_s = rng.uniform(40e-6, 300e-6)
    drawn = {
        "bits": random_message(rng, long=rng.random() < 0.7),
        "offset_hz": rng.uniform(-5e3, 5e3),
        "start_s": rng.uniform(0.019, 0.021),
        "ramp_s": rng.uniform(0.0002, 0.005),
        "preamble_s": rng.uniform(0.157, 0.163),
        "bit_rate_hz": rng.uniform(394, 406),
        "positive_rad": rng.uniform(0.95, 1.25),
        "negative_rad": -rng.uniform(0.95, 1.25),
        "rise_s": rise_s,
        "fall_s": rise_s * rng.uniform(0.8, 1.25),
        "skew_s": rng.uniform(-70e-6, 70e-6),
        "shape": str(rng.choice(list(SHAPES))),
    }
    return Burst(**drawn | fixed)


def frequency_bound_hz(snr_db, window_s=0.1):
    """The Cramér-Rao bound on the frequency of a tone."""
    return np.sqrt(6 / (10 ** (snr_db / 10) * 100e3 * window_s**3)) / (2 * np.pi)


def band_limited(audio, rate_hz, band_hz=(300, 3000)):
    return signal.sosfilt(signal.butter(4, band_hz, "bandpass", fs=rate_hz, output="sos"), audio)


def de_emphasised(audio, rate_hz):
    pole = np.exp(-1 / (rate_hz * 750e-6))
    return signal.lfilter([1 - pole], [1, -pole], audio)
