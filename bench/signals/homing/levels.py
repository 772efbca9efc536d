"""The crest and the trough of each audio cycle, freed of the noise and the smoothing that hide them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from bench.signals.common.estimates import APART_SIGMAS, Array, mean_of, quantile, robust_sigma
from bench.signals.findings import Estimate
from bench.signals.homing import rice
from bench.signals.homing.cycles import Cycles, retimed

THIRDS = np.array([-1, -1 / 3, 1 / 3, 1])[:, None]
EDGE_GUARD = 3.2
"""Windows keep this many blurs away from an edge."""
ROUNDS = 3
CLEAR_OF_NOISE = 6.0
BLUR_MODEL_ERROR = 0.12
"""Of the correction for a pulse too short to settle: the beacon's own edges add a blur that is not known."""
SHAPE_MODEL_ERROR = 0.004
"""Of the correction for a rounded half-cycle, which is exact for a sine."""


@dataclass
class Half:
    """The high or the low half of every cycle, seen through a window on its middle."""

    thirds: Array
    """The mean voltage in each third of the window."""
    bounds: Array
    mean: Array
    shortfall: Array
    """How far `mean` falls short of the extreme, as a share of the swing."""
    doubt: Array
    """The standard uncertainty of `shortfall`, which no averaging reduces."""
    roundness: float
    """0 for a flat top, 1 for a sine."""


@dataclass
class Levels:
    high: Half
    low: Half
    noise: float
    """The standard deviation of one sample of the envelope."""
    rectified: float
    """The noise, a component, that still lifts `low.mean`; 0 when it has been removed."""

    def __post_init__(self) -> None:
        self.swing = (self.high.mean - self.low.mean) / np.maximum(1 - self.high.shortfall - self.low.shortfall, 0.3)
        self.crest = self.high.mean + self.high.shortfall * self.swing
        self.trough = self.low.mean - self.low.shortfall * self.swing

    @property
    def roundness(self) -> float:
        return min(self.high.roundness, self.low.roundness, 1.0)


def settle(cycles: Cycles) -> tuple[Cycles, Levels]:
    """Levels, and the edges retimed to half-way between them. Short pulses need further rounds."""
    noise = _noise(cycles)
    for _ in range(ROUNDS):
        levels = _unrectified(cycles, _levels(cycles, noise))
        unsettled = max(levels.high.doubt[cycles.steady].max(), levels.low.doubt[cycles.steady].max()) > 0.003
        middle = ndimage.median_filter((levels.crest + levels.trough) / 2, 9, mode="mirror")
        middle += edge_lift(cycles, levels)
        middle, swing = (np.append(np.repeat(values, 2), values[-1]) for values in (middle, np.abs(levels.swing)))
        better = retimed(cycles, middle, swing, levels.roundness)
        if not better.coverage:
            break
        cycles = better
        if not unsettled:
            break
    return cycles, levels


def edge_lift(cycles: Cycles, levels: Levels) -> float:
    """How far rectified noise raises the envelope, on average, across the window that times an edge."""
    envelope = cycles.envelope
    noise = levels.noise * max(envelope.rectified_noise, envelope.outline_noise)
    if not noise:
        return 0.0
    crest, seen = (float(values[cycles.steady].mean()) for values in (levels.crest, levels.trough))
    trough = rice.voltage(Estimate(seen, 0), Estimate(levels.rectified, 0)).value if levels.rectified else seen
    across = np.linspace(-0.9, 0.9, 10)
    smoothed_first = envelope.phasors is not None and envelope.outline is None
    abrupt = special.ndtr(across * (2 + 1 / envelope.blur)) if smoothed_first else across > 0
    height = levels.roundness * (0.5 + across / 4) + (1 - levels.roundness) * abrupt
    volts = trough + (crest - trough) * height
    return float(np.mean(rice.mean_magnitude(volts, noise) - volts)) - (seen - trough) / 2


def _noise(cycles: Cycles) -> float:
    """From the middle samples of successive long crests, which differ by nothing else."""
    steady = np.flatnonzero(cycles.steady)
    rises, falls = cycles.edges[2 * steady], cycles.edges[2 * steady + 1]
    long = falls - rises >= quantile(falls - rises, 0.5 if len(steady) > 100 else 0)
    crests = cycles.envelope.volts.take(np.rint((rises + falls)[long] / 2).astype(np.intp), mode="clip")
    steps = np.diff(crests).astype(np.float64)
    usual = steps[np.abs(steps) <= 4 * robust_sigma(steps)]
    return math.sqrt(np.mean(usual**2) / 2)


def _levels(cycles: Cycles, noise: float) -> Levels:
    envelope, edges = cycles.envelope, cycles.edges
    widths = np.diff(edges)
    reach = np.maximum(np.minimum(widths / 2 - EDGE_GUARD * envelope.spread, widths / 4), 0.3)
    bounds = edges[:-1] + widths / 2 + THIRDS * reach
    thirds = envelope.integral.means(bounds)
    swing = thirds[1, ::2] - thirds[1, 1::2]
    high = _half(cycles, thirds[:, ::2], bounds[:, ::2], widths[::2], swing)
    low = _half(cycles, thirds[:, 1::2], bounds[:, 1::2], widths[1::2], -swing)
    return Levels(high, low, noise, noise * envelope.rectified_noise)


def _half(cycles: Cycles, thirds: Array, bounds: Array, widths: Array, swing: Array) -> Half:
    """Correct the window's mean as a blend of two shapes, flat and sine, by the curvature seen in all the cycles."""
    steady, spread = cycles.steady, cycles.envelope.spread
    reach = (bounds[3] - bounds[0]) / 2
    angle = (np.pi * reach / widths).astype(np.float32)
    gain = np.exp(-0.5 * (np.pi * spread / widths).astype(np.float32) ** 2)
    sine_mean, sine_centre = gain * np.sin(angle) / angle, gain * np.sin(angle / 3) / (angle / 3)
    mean = (thirds[0] + thirds[1] + thirds[2]) / 3

    flat = np.zeros(len(widths))
    short = np.flatnonzero(widths < 2 * (EDGE_GUARD + 0.7) * spread)
    flat[short] = 2 * special.ndtr(-widths[short] / 2 / np.sqrt(spread**2 + reach[short] ** 2 / 3))

    # Short half-cycles are rounded by the smoothing whatever their shape, so they say little about it.
    trust = np.where(flat > 0.002, 1e-4, 1.0)[steady]
    expected = (swing * (sine_centre - sine_mean) / (2 * np.maximum(sine_centre, 0.3)))[steady]
    seen = (thirds[1] - mean)[steady]
    weight = float(trust @ expected**2) + np.finfo(float).tiny
    fitted = float(trust @ (expected * seen)) / weight
    sigma = min(float(np.linalg.norm(trust * expected * (seen - fitted * expected))) / weight, 0.5)
    roundness = min(max(fitted, 0.0), 2.0)

    rounded = (1 - sine_mean) / 2
    flat *= max(1 - roundness, 0.0)
    # Between the two shapes the blend is only a guess at the waveform.
    shape_error = math.hypot(sigma, SHAPE_MODEL_ERROR * roundness, 0.4 * min(roundness * abs(1 - roundness), 0.5))
    doubt = shape_error * rounded + BLUR_MODEL_ERROR * flat
    half = Half(thirds, bounds, mean, roundness * rounded + flat, doubt, roundness)
    return _allow_for_tilt(half, steady, swing, flat)


def _allow_for_tilt(half: Half, steady: Array, swing: Array, flat: Array) -> Half:
    """A half-cycle that is still settling, or that droops, has its extreme at one side of the window."""
    tilt = (half.thirds[2] - half.thirds[0])[steady] / (2 * np.abs(swing[steady]).mean() + np.finfo(float).tiny)
    lean = mean_of(tilt)
    if half.roundness < 0.5 and abs(lean.value) > max(APART_SIGMAS * lean.sigma, 2e-4):
        side = half.thirds[2 if lean.value * swing[steady].mean() > 0 else 0]
        half.doubt = half.doubt + np.abs(side - half.mean) / (np.abs(swing[steady]).mean() + np.finfo(float).tiny)
        half.mean, half.shortfall = side, flat
    return half


def _unrectified(cycles: Cycles, levels: Levels) -> Levels:
    """Remove what rectified noise adds. Troughs near the noise are averaged as phasors, where there are any."""
    noise, high, low = levels.rectified, levels.high, levels.low
    if not noise:
        return levels
    high.mean = np.sqrt(np.maximum(high.mean**2 - noise**2, 0))
    steady = cycles.steady
    if quantile(low.thirds[1, steady], 0.05) > CLEAR_OF_NOISE * noise + 0.01 * cycles.envelope.peak:
        low.mean = np.sqrt(np.maximum(low.mean**2 - noise**2, 0))
    elif (integral := cycles.envelope.phasor_integral) is not None:
        crests = integral.means(high.bounds[::3])[0]
        thirds = _aligned(cycles, integral.means(low.bounds) * crests.conj() / (np.abs(crests) + 1e-30), low.bounds)
        widths = np.diff(cycles.edges)[1::2]
        low = _half(cycles, thirds, low.bounds, widths, thirds[1] - high.thirds[1])
    else:
        return Levels(high, low, levels.noise, noise)
    return Levels(high, low, levels.noise, 0.0)


def _aligned(cycles: Cycles, thirds: Array, bounds: Array) -> Array:
    """Trough voltages from phasors that are referred to the pulse before them.

    A trough whose phase does not follow its pulse would average to nothing and flatter the depth. The product of its
    first and last thirds, whose noise is independent, shows that power, and it is put back.
    """
    steady = cycles.steady
    volts = (thirds * np.exp(-1j * np.angle(thirds[:, steady].sum()))).real
    apart = steady & (bounds[2] - bounds[1] > 4 * cycles.envelope.spread)
    if np.count_nonzero(apart) > 1:
        first, last = (third[apart] for third in (thirds[0], thirds[2]))
        stray = mean_of((np.diff(first) * np.diff(last).conj()).real / 2)
        if stray.value > APART_SIGMAS * stray.sigma:
            level = volts[:, apart].mean()
            volts = volts + math.sqrt(level**2 + stray.value) - level
    return np.asarray(volts)
