"""The crest and the trough of each audio cycle, freed of the noise and the smoothing that hide them."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from bench.signals.common.constants import TINY, Array
from bench.signals.common.estimates import APART_SIGMAS, quantile, robust_sigma
from bench.signals.common.scatter import mean_of
from bench.signals.findings import Estimate
from bench.signals.homing import rice
from bench.signals.homing.cycles import BLUR_STEP, Cycles, retimed

THIRDS = np.array([-1, -1 / 3, 1 / 3, 1])[:, None]
EDGE_GUARD = 3.2
"""Windows keep this many blurs away from an edge."""
ROUNDS, SETTLED = 3, 0.003
CLEAR_OF_NOISE = 6.0
BLUR_MODEL_ERROR = 0.12
"""Of the correction for a pulse too short to settle: the beacon's own edges add a blur that is not known."""
SHAPE_MODEL_ERROR = 0.004
"""Of the correction for a sine."""
SHAPE_TOLERANCE = 0.001
"""Of the swing: a window that departs further from a flat top and from a sine is neither."""
EXTRAPOLATION_ERROR = 0.25
"""Of what is added for the smoothing: it is exact for a corner and for a round top, and less so between them."""
SPIKE = 4
"""An extreme further out than this many times what the window's thirds differ by is ringing, and does not count."""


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
    """0 for a flat top, near 1 for a sine."""
    measured: bool
    """Whether it is neither, so that `shortfall` is measured."""


@dataclass
class Levels:
    """The crest, the trough and the swing of every cycle, and once `settle` is done its duty."""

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
        self.duties = self.duty_doubt = np.empty(0)

    @property
    def roundness(self) -> float:
        return min(self.high.roundness, self.low.roundness)


def settle(cycles: Cycles) -> tuple[Cycles, Levels]:
    """Levels, and the edges retimed to half-way between them. A round that changes the duty is repeated."""
    noise = _noise(cycles)
    for _ in range(ROUNDS):
        levels = _unrectified(cycles, _levels(cycles, noise))
        middle = scipy.ndimage.median_filter((levels.crest + levels.trough) / 2, 9, mode="mirror")
        middle += edge_lift(cycles, levels)
        middle, swing = (np.append(np.repeat(values, 2), values[-1]) for values in (middle, np.abs(levels.swing)))
        better = retimed(cycles, middle, swing, levels.roundness)
        if not better.coverage:
            break
        moved, cycles = (better.duties - cycles.duties)[cycles.groups], better
        if np.abs(moved.mean(axis=1)).max() < SETTLED and np.abs(moved).max() < 10 * SETTLED:
            break
    levels.duties, levels.duty_doubt = cycles.duties, np.zeros(len(cycles.duties))
    if levels.high.measured or levels.low.measured or bool(levels.high.roundness) != bool(levels.low.roundness):
        # An edge is timed by its mean over a window, which misplaces one that is not even about the half level.
        some, waves = cycles.averaged
        above = waves - ((levels.crest + levels.trough) / 2)[some].mean(axis=1)[:, None, None]
        duty, lost = _unsmoothed(np.clip(above / (np.abs(np.gradient(waves, axis=2)) + TINY) + 0.5, 0, 1).mean(axis=2))
        error = duty - (np.diff(cycles.edges)[::2] / cycles.periods)[some].mean(axis=1)
        levels.duties = cycles.duties + cycles.by_period(error)
        chance = np.diff(error, prepend=error[0]).std()
        levels.duty_doubt = cycles.by_period(np.hypot(EXTRAPOLATION_ERROR * np.hypot(lost, error), chance))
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
    abrupt = scipy.special.ndtr(across * (2 + 1 / envelope.blur)) if smoothed_first else across > 0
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
    rectified = noise * envelope.rectified_noise
    high = _half(cycles, thirds[:, ::2], bounds[:, ::2], widths[::2], swing, rectified)
    low = _half(cycles, thirds[:, 1::2], bounds[:, 1::2], widths[1::2], -swing, rectified)
    return Levels(high, low, noise, rectified)


def _half(cycles: Cycles, thirds: Array, bounds: Array, widths: Array, swing: Array, noise: float) -> Half:
    """Measure how far the window's mean falls short of the extreme.

    Where the window cannot be told from that of a flat top or a sine, their exact figure serves, which adds no noise.
    """
    steady, groups, spread = cycles.steady, cycles.groups, cycles.envelope.spread
    reach = (bounds[3] - bounds[0]) / 2
    angle = (np.pi * reach / widths).astype(np.float32)
    gain = np.exp(-0.5 * (np.pi * spread / widths).astype(np.float32) ** 2)
    sine_mean, sine_centre = gain * np.sin(angle) / angle, gain * np.sin(angle / 3) / (angle / 3)
    mean = (thirds[0] + thirds[1] + thirds[2]) / 3

    flat = np.zeros(len(widths))
    short = np.flatnonzero(widths < 2 * (EDGE_GUARD + 0.7) * spread)
    flat[short] = 2 * scipy.special.ndtr(-widths[short] / 2 / np.sqrt(spread**2 + reach[short] ** 2 / 3))

    # Short half-cycles are rounded by the smoothing whatever their shape, so they say little about it.
    blurred = flat > 2 * SHAPE_TOLERANCE
    sine_bend, bend = swing * (sine_centre - sine_mean) / (2 * np.maximum(sine_centre, 0.3)), thirds[1] - mean
    weights = (np.where(blurred, 1e-4, 1.0) * sine_bend)[steady]
    fitted = float(weights @ bend[steady] / (weights @ sine_bend[steady] + TINY))
    roundness = min(max(fitted, 0.9), 1.1) if fitted > 0.5 else 0.0  # Noisy edges change a sine by up to a tenth.
    shortfall = roundness * (1 - sine_mean) / 2 if roundness else flat
    doubt = shortfall * (SHAPE_MODEL_ERROR if roundness else BLUR_MODEL_ERROR)

    # A tilt hardly moves the top of a sine, and every swept sine has some.
    departures = np.stack([bend - roundness * sine_bend, (thirds[2] - thirds[0]) / (20 if roundness else 1)])[:, groups]
    chance = APART_SIGMAS * departures.std(axis=2) / math.sqrt(groups.shape[1])
    misfit = (np.abs(departures.mean(axis=2)) - chance).max(axis=0) / (np.abs(swing[groups].mean(axis=1)) + TINY)
    # Noise that is rectified rounds off what lies near it, and so hides the shape, as the analyzer's ringing does.
    hidden = noise**2 / np.maximum(mean[groups].mean(axis=1), noise + TINY) / np.abs(swing[steady]).mean()
    error = np.maximum(misfit, 0) * ~blurred[groups].any(axis=1)
    # What is neither shape in long cycles is neither in shorter ones, whose windows show less.
    other = np.logical_or.accumulate((error > SHAPE_TOLERANCE + hidden + cycles.envelope.ringing)[::-1])[::-1]
    if other.any():
        measured, sigma = _shortfalls(cycles, bounds, swing[steady].mean() > 0)
        moves = np.ptp(thirds[:, groups].mean(axis=2), axis=0) * ((widths / 4 / reach)[groups].mean(axis=1)) ** 2
        measured = np.minimum(measured, SPIKE * moves / (np.abs(swing[groups].mean(axis=1)) + TINY))
        extra = other * (measured - shortfall[groups].mean(axis=1))
        shortfall = shortfall + cycles.by_period(extra)
        # Beyond the first group's period its figure is held, which misses half the step to the next.
        error = np.where(other, np.hypot(sigma, np.diff(extra, append=extra[-1]) / 2), error)
    doubt = doubt + cycles.by_period(error) if error.any() else doubt
    return Half(thirds, bounds, mean, shortfall, doubt, min(roundness, 1.0), bool(other.any()))


def _unsmoothed(readings: Array) -> tuple[Array, Array]:
    """A reading of `Cycles.averaged` extrapolated to no smoothing, and what that adds."""
    seen, wider, widest = np.moveaxis(readings, -1, 0)
    lost = (seen - wider) / np.maximum((wider - widest) / (seen - wider + TINY) - 1, BLUR_STEP - 1)
    return seen + lost, lost


def _shortfalls(cycles: Cycles, bounds: Array, high: bool) -> tuple[Array, Array]:
    """Each group's shortfall and its sigma, from the extremes of the group's mean cycle."""
    some, waves = cycles.averaged
    extremes, lost = _unsmoothed(np.stack([waves.min(axis=2), waves.max(axis=2)]))
    middles, swing = cycles.envelope.integral.means(bounds[::3, some])[0], extremes[1] - extremes[0] + TINY
    noise = 2 * _noise(cycles) / math.sqrt(some.shape[1])  # An extreme picks noise that lies 2 sigma out.
    shortfall = (extremes[int(high)] - middles.mean(axis=1)) * (1 if high else -1)
    return shortfall / swing, np.hypot(EXTRAPOLATION_ERROR * lost[int(high)], noise) / swing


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
        thirds = _aligned(cycles, integral.means(low.bounds) * crests.conj() / (np.abs(crests) + TINY), low.bounds)
        widths = np.diff(cycles.edges)[1::2]
        low = _half(cycles, thirds, low.bounds, widths, thirds[1] - high.thirds[1], noise)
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
