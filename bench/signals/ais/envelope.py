"""A packet's power against time."""

import math
from typing import NamedTuple

import numpy as np

from bench.signals.ais.framing import TRAINING_BITS
from bench.signals.ais.packets import Packet
from bench.signals.common.arrays import centred_mean
from bench.signals.common.constants import DB_PER_RATIO, TINY, Array
from bench.signals.common.power import carrier_dbm
from bench.signals.common.scatter import extreme_of
from bench.signals.findings import Estimate, Findings, thinned

OFF = 1e-5
"""The transmitter counts as off at 50 dB below its steady power."""
SETTLED = 0.8
ABOVE_NOISE = 4.0
HIGHEST_OFF = 0.05
QUIET_BITS = 8
BUFFER_BITS = 24
RAMP_BITS = 8
EDGE_FLOOR_S = 4e-6
RINGING_S = 150e-6
"""How long the channel filter rings above the off level after a step."""
LEVEL_FLOOR_DB = 0.005
WINDOW_ERROR = 0.016
"""The channel filter and the mean over 1.1 bits (an odd number of samples) take up to twice this from a brief peak."""
WIDEST_DB = 10.0
NOTED_DB = 0.2
"""Where an extreme lies is told if it is further than this from the steady power."""
NOISY = "the noise is too close to the packet's level to show the ramp's foot"


class Envelope(NamedTuple):
    """Power relative to the steady power, sample by sample and averaged over a bit."""

    power: Array
    smooth: Array
    noise: float
    rate_hz: float
    per_bit: int

    def reversed(self) -> "Envelope":
        return self._replace(power=self.power[::-1], smooth=self.smooth[::-1])


def measure(found: Findings, iq: Array, rate_hz: float, start_s: float, packet: Packet) -> float:
    """Add the power, its extremes and the ramps; give the channel's noise relative to the steady power."""
    per_bit = round(rate_hz * packet.bit_s)
    training, end = ((time_s - start_s) * rate_hz for time_s in (packet.training_s, packet.end_s))
    steady = slice(max(round(training) + TRAINING_BITS * per_bit, 0), round(end))
    found.values["ais.power_dbm"] = level = carrier_dbm(iq[steady])
    power = np.abs(iq).astype(np.float64) ** 2 / 10 ** (level.value / 10)
    envelope = Envelope(power, centred_mean(power, per_bit | 1), _noise(power, steady, per_bit), rate_hz, per_bit)
    found.curves["power"] = thinned(start_s + np.arange(0, len(iq), 2) / rate_hz, 10 * np.log10(power[::2] + 1e-12))
    _add_extremes(found, envelope, training, end)
    _add_ramps(found, envelope, start_s, training, end)
    if not packet.frame.closed:
        found.values.pop("ais.ramp_down_s", None)
        found.unmeasured["ais.ramp_down_s"] = "the packet has no end flag to time it from"
    return envelope.noise


def _noise(power: Array, steady: slice, per_bit: int) -> float:
    """From the envelope's fast ripple, or from the silence around the packet if the ripple is the transmitter's."""
    amplitude = np.sqrt(power[steady])
    ripple = (amplitude - centred_mean(amplitude, 4 * per_bit + 1))[2 * per_bit : -2 * per_bit]
    noise = 2.15 * float(np.mean(ripple**2))  # half of the noise is in amplitude, and the trend takes a little
    around = np.concatenate([power[: max(steady.start - 40 * per_bit, 0)], power[steady.stop + 16 * per_bit :]])
    if len(around) > 16 * per_bit:
        noise = min(noise, 1.15 * float(np.median(around)) / math.log(2))
    return noise + TINY


def _add_extremes(found: Findings, envelope: Envelope, training: float, end: float) -> None:
    """The lowest power between the ramps, and the highest with the ramps, which may overshoot."""
    per_bit = envelope.per_bit
    if training < 0:
        found.unmeasured |= dict.fromkeys(
            ("ais.power_high_db", "ais.power_low_db"), "the capture starts inside the training sequence"
        )
        return
    sigma = math.sqrt(2 * envelope.noise * 0.26)  # a bit's average keeps this share of the channel's noise
    for name, pick, beyond in (
        ("ais.power_high_db", np.argmax, RAMP_BITS * per_bit),
        ("ais.power_low_db", np.argmin, -(per_bit // 2)),
    ):
        first = max(math.ceil(training) - beyond, 0)
        level = np.maximum(envelope.smooth[first : int(end) + beyond] - envelope.noise, OFF)
        at = int(pick(level))
        value = float(level[at])
        spread = extreme_of(value, sigma * math.sqrt(value), 2 * len(level) / per_bit).sigma
        level_db, sigma_db = 10 * math.log10(value), min(DB_PER_RATIO * spread / min(value, 1.0), WIDEST_DB)
        found.values[name] = Estimate(level_db, math.hypot(sigma_db, WINDOW_ERROR * level_db, LEVEL_FLOOR_DB))
        if abs(level_db) > max(NOTED_DB, 3 * sigma_db):
            bit = math.floor((first + at - training) / per_bit)
            found.notes[name] = "Worst in the rising ramp." if bit < 0 else f"Worst in bit {bit}."


def _add_ramps(found: Findings, envelope: Envelope, start_s: float, training: float, end: float) -> None:
    off, rate_hz, last = max(OFF, ABOVE_NOISE * envelope.noise), envelope.rate_hz, len(envelope.power) - 1
    if off > HIGHEST_OFF:
        found.unmeasured |= dict.fromkeys(("ais.start_s", "ais.ramp_up_s", "ais.ramp_down_s", "ais.duration_s"), NOISY)
        return
    inside = max(round(training) + TRAINING_BITS * envelope.per_bit, 0)
    rise = _foot(envelope.reversed(), last - inside, last - training, off)
    fall = _foot(envelope, int(end) - envelope.per_bit, end, off)
    if rise:
        rise = Estimate(last / rate_hz - rise.value, rise.sigma)
        settled = _settling(envelope, round(rise.value * rate_hz))
        found.values["ais.start_s"] = Estimate(start_s + rise.value, rise.sigma)
        found.values["ais.ramp_up_s"] = _interval(rise, settled)
    else:
        found.unmeasured |= dict.fromkeys(("ais.start_s", "ais.ramp_up_s"), "the capture starts after the ramp does")
    if not fall:
        found.unmeasured["ais.ramp_down_s"] = "the capture ends before the ramp does"
    elif off > OFF:
        found.unmeasured["ais.ramp_down_s"] = f"the noise hides levels under {10 * math.log10(off):.0f} dB"
    else:
        found.values["ais.ramp_down_s"] = _interval(Estimate(end / rate_hz, 0.0), fall)
    if rise and fall:
        # Noise hides both feet alike, so their errors add.
        found.values["ais.duration_s"] = Estimate(fall.value - rise.value, rise.sigma + fall.sigma)
    else:
        found.unmeasured["ais.duration_s"] = "the capture does not hold both ramps"


def _foot(envelope: Envelope, inside: int, edge: float, off: float) -> Estimate | None:
    """When the power falls through `off` for good, in seconds from the first sample.

    A carrier still there a whole buffer after the packet's `edge` counts for as long as it was seen.
    """
    noise_amplitude = math.sqrt(envelope.noise / 2)
    early, middle, late = (
        _last_above(envelope, inside, (math.sqrt(off) + step * noise_amplitude) ** 2) for step in (2.0, 0.0, -0.5)
    )
    last = len(envelope.power) - 1
    if middle > last - envelope.per_bit and last - edge < BUFFER_BITS * envelope.per_bit:
        return None
    fall_s = (middle - _last_above(envelope, inside, SETTLED)) / envelope.rate_hz
    noise_s = max(middle - early, min(late - middle, 2 * (middle - early))) / 2 / envelope.rate_hz
    ringing_s = max(RINGING_S - fall_s / 3, 0.0) / 2
    # The rest of a ramp whose amplitude ends as a parabola, taken as 1.5 sigma since other ramps end more slowly.
    hidden_s = max(fall_s, 0.0) * (off**0.25 - OFF**0.25) / (1 - off**0.25) / 1.5
    return Estimate(middle / envelope.rate_hz, math.hypot(noise_s, ringing_s, hidden_s, EDGE_FLOOR_S))


def _last_above(envelope: Envelope, inside: int, level: float) -> float:
    """The last sample above a level before a quiet stretch. The average finds the stretch, and the samples the edge."""
    above = np.flatnonzero(envelope.smooth[inside:] > level)
    if len(above) == 0:
        return float(inside)
    gaps = np.flatnonzero(np.diff(above) > QUIET_BITS * envelope.per_bit)
    stop = inside + int(above[gaps[0] if len(gaps) else -1]) + 1
    samples = np.flatnonzero(envelope.power[inside : stop + 1] > level)
    return inside + (float(samples[-1]) + 0.5 if len(samples) else 0.0)


def _settling(envelope: Envelope, foot: int) -> Estimate:
    """When the power first reaches its settled share."""
    foot = max(foot, 0)
    reached = np.maximum.accumulate(envelope.power[foot:])
    spread = math.sqrt(2 * envelope.noise)
    levels = SETTLED + np.array([-spread, 0.0, min(2 * spread, 0.9 * (1 - SETTLED))])
    early, middle, late = (foot + np.searchsorted(reached, levels) - 0.5) / envelope.rate_hz
    # A time rounded to a sample has a sigma of 0.3 of one.
    return Estimate(float(middle), math.hypot(max(late - middle, middle - early) / 2, 0.3 / envelope.rate_hz))


def _interval(start: Estimate, stop: Estimate) -> Estimate:
    return Estimate(stop.value - start.value, math.hypot(start.sigma, stop.sigma))
