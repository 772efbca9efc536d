"""Homing signals written from the definitions of ITU-R M.690: a carrier, amplitude modulated by a swept tone."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

LAWS = ("linear", "exponential", "period-linear", "stepped")
CENTER_HZ = 121.5e6


@dataclass(frozen=True)
class Homer:
    depth: float = 0.9
    duty: float = 0.4
    shape: str = "square"
    law: str = "linear"
    low_hz: float = 400.0
    high_hz: float = 1500.0
    rate_hz: float = 3.0
    direction: str = "down"  # or up, triangle, alternating (two sweeps each way)
    steps: int = 16
    restart: bool = False  # the audio phase starts anew with each sweep
    offset_hz: float = 1234.5
    coherent: bool = True
    power_dbm: float = -20.0
    keying_s: tuple | None = None  # on, off
    gaps_s: tuple = ()  # (start, length) each; the carrier phase jumps across them
    wander: tuple | None = None  # start, length, hertz
    fm: tuple | None = None  # peak deviation, tone
    lead_s: float = 0.123  # how long it has run when the capture starts
    end_depth: float | None = None
    end_duty: float | None = None

    @property
    def true_duty(self):
        return 0.5 if self.shape == "sine" else self.duty

    @property
    def moments(self):
        """The envelope's mean and mean square, for a peak of 1."""
        trough = (1 - self.depth) / (1 + self.depth)
        if self.shape == "sine":
            return (1 + trough) / 2, (1 + trough) ** 2 / 4 + (1 - trough) ** 2 / 8
        return self.duty + (1 - self.duty) * trough, self.duty + (1 - self.duty) * trough**2

    @property
    def truth(self):
        mean, square = self.moments
        values = {
            "depth": self.depth,
            "duty": self.true_duty,
            "duty_max": self.true_duty,
            "sweep_low_hz": self.low_hz,
            "sweep_high_hz": self.high_hz,
            "sweep_span_hz": self.high_hz - self.low_hz,
            "sweep_rate_hz": self.rate_hz,
            "frequency_hz": CENTER_HZ + self.offset_hz,
            "power_dbm": self.power_dbm,
            "mean_power_dbm": self.power_dbm + 10 * np.log10(square),
        }
        if self.coherent:
            values |= {"carrier_share": mean**2 / square, "incidental_fm_hz": 0.0}
        if self.keying_s:
            on_s, off_s = self.keying_s
            values |= {"on_time_s": on_s, "off_time_s": off_s, "transmit_duty": on_s / (on_s + off_s)}
        return values

    def tone_hz(self, height):
        """The audio frequency at a height from 0 (the low end) to 1."""
        if self.law == "exponential":
            return self.low_hz * (self.high_hz / self.low_hz) ** height
        if self.law == "period-linear":
            return 1 / (1 / self.low_hz + height * (1 / self.high_hz - 1 / self.low_hz))
        if self.law == "stepped":
            height = np.minimum(np.floor(height * self.steps), self.steps - 1) / (self.steps - 1)
        return self.low_hz + height * (self.high_hz - self.low_hz)

    def cycle_move_hz(self, high):
        """What the sweep moves in the audio cycle at one end."""
        share = self.rate_hz / (self.high_hz if high else self.low_hz)
        return self.high_hz - self.tone_hz(1 - share) if high else self.tone_hz(share) - self.low_hz

    def audio_phase(self, time_s):
        """In cycles, and the position in the sweep."""
        sweeps = 4 if self.direction == "alternating" else 1
        grid = np.linspace(0, sweeps, 19_200 * sweeps + 1)
        middle = (grid[1:] + grid[:-1]) / 2
        height = {
            "up": middle,
            "down": 1 - middle,
            "triangle": 1 - np.abs(2 * middle - 1),
            "alternating": np.where(middle < 2, middle % 1, 1 - middle % 1),
        }[self.direction]
        table = np.append(0, np.cumsum(self.tone_hz(height))) / 19_200 / self.rate_hz
        elapsed = (time_s + self.lead_s) * self.rate_hz
        whole = np.floor(elapsed / sweeps)
        each = np.ceil(table[-1]) if self.restart else table[-1]
        return whole * each + np.interp(elapsed - whole * sweeps, grid, table), elapsed - np.floor(elapsed)

    def envelope(self, time_s, aperture_s=0.0):
        """For a peak of 1, each sample the mean over `aperture_s`; and the number of each sample's audio pulse."""
        phase, position = self.audio_phase(time_s)
        depth = self.depth if self.end_depth is None else self.depth + position * (self.end_depth - self.depth)
        duty = self.duty if self.end_duty is None else self.duty + position * (self.end_duty - self.duty)
        pulse = np.floor(phase)
        if self.shape == "sine":
            wave = 0.5 + 0.5 * np.sin(2 * np.pi * (phase - pulse).astype(np.float32))
        elif aperture_s:
            width = np.minimum(np.gradient(phase, time_s[1] - time_s[0]), 1.01 * self.high_hz) * aperture_s
            from_centre = phase - duty / 2
            wave = np.clip((duty / 2 - np.abs(from_centre - np.rint(from_centre))) / width + 0.5, 0, 1)
            pulse = np.floor(phase + width / 2)
        else:
            wave = phase - pulse < duty
        trough = (1 - depth) / (1 + depth)
        volts = trough + (1 - trough) * wave
        if self.keying_s:
            volts *= (time_s + 3 * self.lead_s) % sum(self.keying_s) < self.keying_s[0]
        for start_s, length_s in self.gaps_s:
            volts[(time_s >= start_s) & (time_s < start_s + length_s)] = 0
        return volts, pulse.astype(int)


def noise(rng, count, power):
    return rng.standard_normal(2 * count, dtype=np.float32).view(np.complex64) * np.float32(np.sqrt(power / 2))


def iq(homer, duration_s=4.0, rate_hz=100e3, snr_db=55.0, seed=0, filtered=True):
    """As an analyzer gives it, flat to ± 0.4 of the rate; or unfiltered. The noise is stated for 100 kHz."""
    rng = np.random.default_rng(seed)
    over = (2 if rate_hz > 60e3 else 4) if filtered else 1
    count = round(duration_s * rate_hz)
    time_s = np.arange(count * over) / (rate_hz * over)
    volts, pulse = homer.envelope(time_s, time_s[1] if filtered else 0.0)
    turns = homer.offset_hz * time_s + rng.random()
    if not homer.coherent:
        turns += rng.random(pulse.max() + 1)[pulse]
    for start_s, _ in homer.gaps_s:
        turns[time_s >= start_s] += rng.random()
    if homer.wander:
        turns += homer.wander[2] * np.clip(time_s - homer.wander[0], 0, homer.wander[1])
    if homer.fm:
        turns += homer.fm[0] / homer.fm[1] * np.sin(2 * np.pi * homer.fm[1] * time_s) / (2 * np.pi)
    angle = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
    signal = volts.astype(np.float32) * (np.cos(angle) + 1j * np.sin(angle))
    noise_power = 10 ** (-snr_db / 10) * rate_hz / 100e3
    if filtered:
        share = fft.fftfreq(count)
        spectrum = fft.fft(signal)[np.rint(share * count).astype(int)] / over + noise(rng, count, noise_power * count)
        signal = fft.ifft(spectrum * np.sin(np.pi / 2 * np.clip(5 - 10 * np.abs(share), 0, 1)).astype(np.float32) ** 2)
    else:
        signal += noise(rng, count, noise_power)
    return (signal * 10 ** (homer.power_dbm / 20)).astype(np.complex64)


def scope(homer, duration_s=3.0, rate_hz=200e3, noise_v=0.004, step_v=1 / 200, zero_v=0.03, seed=0):
    volts, _ = homer.envelope(np.arange(round(duration_s * rate_hz)) / rate_hz, 1 / rate_hz)
    volts = 0.987 * volts + zero_v + noise_v * np.random.default_rng(seed).standard_normal(len(volts))
    return np.rint(volts / step_v) * step_v


def zero_span(homer, points=751, rate_hz=25e3, snr_db=50.0, seed=0):
    volts, _ = homer.envelope(np.arange(points) / rate_hz)
    return np.abs(volts + noise(np.random.default_rng(seed), points, 10 ** (-snr_db / 10))) * 10 ** (
        homer.power_dbm / 20
    )


def snippets(homer, count=80, rate_hz=25e3, snr_db=50.0, seed=0):
    leads_s = np.random.default_rng(seed).uniform(0, 100, count)
    return [zero_span(replace(homer, lead_s=lead), 751, rate_hz, snr_db, (seed, k)) for k, lead in enumerate(leads_s)]


def receiver_audio(homer, duration_s=3.0, rate_hz=22_050, snr_db=30.0, seed=0):
    """Through a causal speech-band filter."""
    from scipy import signal

    volts, _ = homer.envelope(np.arange(round(duration_s * rate_hz) * 4) / (4 * rate_hz), 0.25 / rate_hz)
    volts = volts + 2 * 10 ** (-snr_db / 20) * np.random.default_rng(seed).standard_normal(len(volts))
    return signal.sosfilt(signal.butter(2, (250, 3000), "bandpass", fs=4 * rate_hz, output="sos"), volts)[::4]


def random_homer(seed, **fixed):
    """One of the beacons that the accuracy is specified for."""
    rng = np.random.default_rng([seed, 690])
    drawn = Homer(
        depth=min(rng.uniform(0.75, 1.03), 1.0),
        duty=rng.uniform(0.28, 0.6),
        shape=("square", "sine")[seed % 2],
        law=LAWS[seed // 2 % 4],
        low_hz=rng.uniform(280, 650),
        high_hz=rng.uniform(1250, 1650),
        rate_hz=rng.uniform(2, 4),
        direction=rng.choice(["up", "down"]).item(),
        steps=rng.choice([8, 12, 16, 24]).item(),
        restart=rng.random() < 0.4,
        offset_hz=rng.uniform(-6000, 6000),
        coherent=rng.random() < 0.75,
        keying_s=(rng.uniform(1.1, 1.4), rng.uniform(0.5, 0.9)) if rng.random() < 0.35 else None,
        lead_s=rng.uniform(0, 5),
    )
    return replace(drawn, **fixed)


class Looped:
    """A long recording that exists only a slice at a time: one capture, over and over."""

    def __init__(self, capture, count):
        self.capture, self.count, self.longest_read = capture, count, 0

    def __len__(self):
        return self.count

    def __getitem__(self, span):
        start, stop, _ = span.indices(self.count)
        self.longest_read = max(self.longest_read, stop - start)
        size = len(self.capture)
        laps = range(start // size * size, stop, size)
        return np.concatenate([self.capture[max(start - lap, 0) : stop - lap] for lap in laps])
