"""Homing signals as real beacons and receivers make them. Each kind draws its own numbers and states its truth."""

import io
from dataclasses import dataclass, field

import numpy as np
import soundfile
from scipy import fft, signal

from bench.signals.homing import analyze_audio, analyze_iq
from tests.signals.homing_formulas import CENTER_HZ, noise

FINE_HZ = 200e3
KINDS = {}
CODECS = ("filter", "OGG", "MP3", "smear")
"""What a receiver's audio goes through after its speech filter: nothing, a lossy codec, or worse."""


def kind(change):
    """Register a function that impairs a `Scene`."""
    KINDS[change.__name__] = change
    return change


def one_pole(values, time_constant_s):
    keep = np.exp(-1 / (time_constant_s * FINE_HZ))
    return values[0] + signal.lfilter([1 - keep], [1, -keep], values - values[0])


@dataclass
class Scene:
    """A beacon on a fine time grid. A kind may replace any number by an array over that grid."""

    rng: np.random.Generator
    multiple: int  # of 121.5 MHz
    duration_s: float = 2.6
    truth: dict = field(default_factory=dict)  # what differs from the drawn numbers; None where nothing is claimed
    where_s: dict = field(default_factory=dict)  # by id, the times between which its note must point

    def __post_init__(self):
        draw = self.rng.uniform
        self.low_hz, self.high_hz, self.rate_hz = draw(330, 550), draw(1300, 1580), draw(2.3, 3.7)
        self.depth, self.duty, self.upward = draw(0.88, 0.97), draw(0.36, 0.5), self.rng.random() < 0.4
        self.time_s = np.arange(round(self.duration_s * FINE_HZ)) / FINE_HZ
        self.sweeps = self.time_s * self.rate_hz + draw(0.1, 0.9)
        self.sampled_hz, self.snr_db, self.offset_hz = (
            self.rng.choice([25e3, 50e3, 100e3]),
            draw(32, 50),
            draw(500, 2000),
        )
        self.audio_hz = self.ramp(self.sweeps % 1)
        self.shape, self.carrier_hz, self.gain, self.after = self.pulses, np.zeros(len(self.time_s)), 1.0, lambda x: x
        self.truth = {"depth": self.depth, "duty": self.duty, "duty_max": self.duty, "sweep_rate_hz": self.rate_hz}
        self.truth |= {"sweep_low_hz": self.low_hz, "sweep_high_hz": self.high_hz}
        self.truth |= {"sweep_span_hz": self.high_hz - self.low_hz}

    def ramp(self, done, low_hz=None, high_hz=None):
        low_hz, high_hz = self.low_hz if low_hz is None else low_hz, self.high_hz if high_hz is None else high_hz
        return low_hz + (high_hz - low_hz) * (done if self.upward else 1 - done)

    def ends(self, low_hz, high_hz):
        self.truth |= {"sweep_low_hz": low_hz, "sweep_high_hz": high_hz, "sweep_span_hz": high_hz - low_hz}

    def one_sweep(self, name):
        """Whether each instant lies in one whole sweep, drawn at random, at which the note on `name` must point."""
        inside = np.floor(self.sweeps) == self.rng.integers(2, int(self.sweeps[-1]) - 1)
        self.where_s[name] = self.time_s[inside][[0, -1]]
        return inside

    def pulses(self, cycles):
        """Each point is the mean over its own interval."""
        from_middle = (cycles - self.duty / 2 + 0.5) % 1 - 0.5
        return np.clip((self.duty / 2 - np.abs(from_middle)) * FINE_HZ / self.audio_hz + 0.5, 0, 1)

    def envelope(self):
        trough = (1 - self.depth) / (1 + self.depth)
        return trough + (1 - trough) * self.shape(np.cumsum(self.audio_hz) / FINE_HZ)

    def reshape(self, shape):
        """Give the envelope a shape, and take depth and duty cycle by cycle from their definitions."""
        self.shape = shape
        volts, cycle = self.envelope(), (np.cumsum(self.audio_hz) / FINE_HZ + 0.2).astype(int)
        starts = np.flatnonzero(np.diff(cycle))
        top, bottom = np.maximum.reduceat(volts, starts), np.minimum.reduceat(volts, starts)
        half = np.repeat((top + bottom)[:-1] / 2, np.diff(starts))
        part = slice(starts[0], starts[-1])
        above = np.clip((volts[part] - half) / (np.abs(np.gradient(volts)[part]) + 1e-9) + 0.5, 0, 1)
        duties = np.add.reduceat(above * self.audio_hz[part] / FINE_HZ, starts[:-1] - starts[0])
        clear = np.abs(self.sweeps[starts[:-1]] % 1 - 0.5) < 0.48
        depths = ((top - bottom) / (top + bottom))[:-1]
        depths, duties = (np.convolve(each[clear], np.full(8, 1 / 8), "valid") for each in (depths, duties))
        self.truth |= {"depth": depths.min(), "duty": duties.min(), "duty_max": duties.max()}

    def findings(self):
        volts = self.envelope() * self.gain
        turns = np.cumsum(self.carrier_hz * self.multiple + self.offset_hz) / FINE_HZ
        count = round(self.duration_s * self.sampled_hz)
        share = fft.fftfreq(count)
        spectrum = fft.fft((volts * np.exp(2j * np.pi * turns)).astype(np.complex64))[
            np.rint(share * count).astype(int)
        ]
        spectrum = spectrum * count / len(volts) + noise(self.rng, count, count * 10 ** (-self.snr_db / 10))
        samples = self.after(fft.ifft(spectrum * np.sin(np.pi / 2 * np.clip(5 - 10 * np.abs(share), 0, 1)) ** 2))
        center_hz = CENTER_HZ * self.multiple
        return analyze_iq(samples, self.sampled_hz, center_hz, share_band_hz=30 * self.multiple, nominal_hz=center_hz)

    def keeps_its_share(self):
        volts = self.envelope()
        self.truth["carrier_share"] = volts.mean() ** 2 / np.mean(volts**2)

    def heard(self, codec):
        """The findings from a receiver's audio: through a speech filter and one of `CODECS`."""
        band_hz = self.rng.uniform(200, 400), self.rng.uniform(2000, 3000)
        sections = signal.butter(self.rng.integers(2, 5), band_hz, "bandpass", fs=FINE_HZ, output="sos")
        rate_hz = self.rng.choice([8000, 16_000, 32_000]).item()
        audio = signal.resample_poly(signal.sosfilt(sections, self.envelope()), rate_hz // 8000, 25)
        audio = 0.5 * audio / np.abs(audio).max() + self.rng.normal(0, self.rng.uniform(0.002, 0.02), len(audio))
        if codec == "smear":  # The worst that a codec does: it smears each fly-back over a block of its transform.
            near = np.abs((self.sweeps[:: round(FINE_HZ / 8000)] + 0.5) % 1 - 0.5) / self.rate_hz
            burst = np.repeat(near < self.rng.uniform(0.003, 0.012), rate_hz // 8000)
            smear = signal.resample_poly(self.rng.normal(size=len(near) // 2), rate_hz // 4000, 1)
            audio += self.rng.uniform(0.05, 0.25) * burst * smear
        elif codec != "filter":
            file = io.BytesIO()
            soundfile.write(file, audio, rate_hz, format=codec, compression_level=self.rng.uniform(0.7, 0.99))
            file.seek(0)
            audio = soundfile.read(file)[0]
        return analyze_audio(audio, rate_hz)


def scene(name, seed):
    """Odd seeds are at 243 MHz, where all that moves the carrier is doubled."""
    made = Scene(np.random.default_rng([seed, *name.encode()]), 1 + seed % 2)
    if name in KINDS:
        KINDS[name](made)
    return made


def trial(name, seed):
    """A scene of one of `KINDS` or `CODECS`, and its findings."""
    made = scene(name, seed)
    if name in KINDS:
        return made, made.findings()
    made.truth = {quantity: truth for quantity, truth in made.truth.items() if quantity.startswith("sweep")}
    return made, made.heard(name)


@kind
def slow_edges(s):
    time_constant_s = s.rng.uniform(15e-6, 120e-6)
    s.reshape(lambda cycles: one_pole(s.pulses(cycles), time_constant_s))


@kind
def sagging_crest(s):
    sag, time_constant_s = s.rng.uniform(0.05, 0.35), s.rng.uniform(200e-6, 800e-6)
    s.reshape(lambda cycles: s.pulses(cycles) * (1 - sag * one_pole(s.pulses(cycles), time_constant_s)))


@kind
def triangle(s):
    rise = s.rng.uniform(0.3, 0.7)
    s.reshape(lambda cycles: np.interp((cycles - 0.3 + rise) % 1, [0, rise, 1], [0, 1, 0]))
    s.truth |= {"depth": s.depth, "duty": 0.5, "duty_max": 0.5}


@kind
def cut_off_sine(s):
    bias = s.rng.uniform(0.2, 0.9)
    s.reshape(lambda cycles: np.maximum(np.sin(2 * np.pi * cycles) + bias, 0) / (1 + bias))


@kind
def shallow_sweep(s):
    s.truth["depth"] = s.depth - s.rng.uniform(0.03, 0.3)
    s.depth = np.where(s.one_sweep("depth"), s.truth["depth"], s.depth)


@kind
def thin_pulses_in_part_of_each_sweep(s):
    s.truth["duty"] = s.duty - s.rng.uniform(0.03, 0.15)
    part = np.abs(s.sweeps % 1 - s.rng.uniform(0.1, 0.9)) < s.rng.uniform(0.04, 0.1)
    s.duty = np.where(part, s.truth["duty"], s.duty)


@kind
def depth_decays_while_on(s):
    s.gain, fall = (s.time_s - 0.2) % 2 < 1.4, s.rng.uniform(0.05, 0.25)
    s.truth["depth"], s.depth = s.depth - fall, s.depth - fall * ((s.time_s - 0.2) % 2) / 1.4
    s.where_s["depth"] = 1.3, 1.6


@kind
def one_sweep_too_low(s):
    lowest_hz = s.low_hz - s.rng.uniform(15, 120)
    s.audio_hz = s.ramp(s.sweeps % 1, low_hz=np.where(s.one_sweep("sweep_low_hz"), lowest_hz, s.low_hz))
    s.truth["sweep_low_hz"] = lowest_hz


@kind
def one_sweep_too_narrow(s):
    top_hz = s.high_hz - s.rng.uniform(30, 450)
    s.audio_hz = s.ramp(s.sweeps % 1, high_hz=np.where(s.one_sweep("sweep_span_hz"), top_hz, s.high_hz))
    s.truth["sweep_span_hz"] = top_hz - s.low_hz


@kind
def first_sweep_after_key_on(s):
    s.upward, s.sweeps, s.gain = False, (s.time_s - 0.4) * s.rate_hz, s.time_s > 0.4
    s.truth["sweep_high_hz"] = s.high_hz + s.rng.uniform(40, 400)
    s.audio_hz = s.ramp(s.sweeps % 1, high_hz=np.where(s.sweeps < 1, s.truth["sweep_high_hz"], s.high_hz))
    s.where_s["sweep_high_hz"] = 0.4, 0.42


@kind
def one_slow_sweep(s):
    inside, slow_hz = s.one_sweep("sweep_rate_hz"), s.rng.uniform(1.1, 1.9)
    start_s = s.time_s[inside][0]
    s.sweeps -= (s.rate_hz - slow_hz) * np.clip(s.time_s - start_s, 0, 1 / slow_hz)
    s.audio_hz, s.truth["sweep_rate_hz"] = s.ramp(s.sweeps % 1), slow_hz
    if start_s + 1 / slow_hz > s.duration_s - 0.05:
        s.truth["sweep_rate_hz"], s.where_s = None, {}


@kind
def retrace(s):
    s.audio_hz = one_pole(s.audio_hz, s.rng.uniform(0.5e-3, 8e-3))
    s.ends(s.audio_hz[s.sweeps > 1].min(), s.audio_hz[s.sweeps > 1].max())


@kind
def rest_between_sweeps(s):
    done, level = s.sweeps % 1 / (1 - s.rate_hz * s.rng.uniform(0.005, 0.06)), s.rng.integers(2)
    s.audio_hz = s.ramp(np.minimum(done, 1))
    s.shape = lambda cycles: np.where(done < 1, s.pulses(cycles), level)


@kind
def timer_steps(s):
    """A table of periods, each played for one whole cycle or a few."""
    repeats = s.rng.integers(1, 7)
    count = round(2 / (s.rate_hz * repeats * (1 / s.low_hz + 1 / s.high_hz)))
    table = np.repeat(np.linspace(1 / s.high_hz, 1 / s.low_hz, count), repeats)[:: -1 if s.upward else 1]
    rises_s = np.cumsum(np.append(0, np.tile(table, 14))) - s.rng.uniform(0.1, 0.2)
    cycles = np.interp(s.time_s, rises_s, np.arange(len(rises_s)))
    s.audio_hz, s.shape = np.gradient(cycles) * FINE_HZ, lambda _: s.pulses(cycles)
    s.truth["sweep_rate_hz"] = 1 / table.sum()


@kind
def warm_up_drift(s):
    s.carrier_hz = s.rng.uniform(-30, 30) * (s.time_s - s.duration_s / 2)
    s.truth["frequency_hz"] = CENTER_HZ * s.multiple + s.offset_hz
    s.keeps_its_share()


@kind
def phase_noise(s):
    """White frequency noise, from −85 to −65 dBc/Hz at 100 Hz."""
    s.carrier_hz = s.rng.normal(0, 100 * np.sqrt(FINE_HZ * 10 ** s.rng.uniform(-8.5, -6.5)), len(s.time_s))
    s.truth["frequency_hz"] = CENTER_HZ * s.multiple + s.offset_hz
    s.keeps_its_share()


@kind
def pulled_by_the_sweep(s):
    s.carrier_hz = s.rng.uniform(5, 25) * (s.sweeps % 1 - 0.5)
    s.keeps_its_share()


@kind
def hum(s):
    s.gain = 1 + s.rng.uniform(0.01, 0.04) * np.sin(2 * np.pi * s.rng.choice([50, 60, 100, 120]) * s.time_s)


@kind
def gain_step(s):
    s.gain = np.where(s.time_s > s.rng.uniform(0.5, 2), s.rng.uniform(0.5, 0.9), 1)


@kind
def lost_samples(s):
    first, count = (round(s.rng.uniform(*span_s) * s.sampled_hz) for span_s in ((0.8, 1.8), (0.001, 0.15)))
    s.after = lambda samples: np.delete(samples, slice(first, first + count))


@kind
def stronger_neighbour(s):
    s.sampled_hz, turns = 100e3, s.rng.choice([-1, 1]) * s.rng.uniform(0.23, 0.38)
    s.after = lambda samples: samples + s.rng.uniform(0.5, 3) * np.exp(2j * np.pi * turns * np.arange(len(samples)))
    s.truth["frequency_hz"] = CENTER_HZ * s.multiple + s.offset_hz
    s.keeps_its_share()
