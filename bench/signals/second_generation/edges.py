"""The power ramps at the two ends of a burst."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.signals.bursts import rising_edge
from bench.signals.common.arrays import moving_mean
from bench.signals.common.oscillators import phasor
from bench.signals.common.power import power_of
from bench.signals.findings import Estimate
from bench.signals.second_generation.baseband import CHIP_SAMPLES, Baseband
from bench.signals.second_generation.codes import CHIP_RATE_HZ
from bench.signals.second_generation.demodulation import REACH_CHIPS, Symbols
from bench.signals.second_generation.tracks import Floats

RISING, FALLING = 1, -1
_OUTSIDE_S, _INSIDE_S = 0.012, 0.024  # the stretch searched, about the rough edge; its last 16 ms are settled
_SHORTEST_OUTSIDE_S = 0.001
_LARGEST_RIPPLE = 0.1
_MOST_AVERAGED_CHIPS = 20  # any more, and the average would be slower than the ramp
_SMOOTH_RIPPLE = 0.02
_FARTHEST_FROM_CODE_S = 0.05
_PLATEAU_CHIPS = 64
_LEVEL_SIGMA = 0.003
_LOWEST_PLATEAU = 0.95  # a ramp that stalls below this share of the settled power has not ended
_TOP_SLOWNESS = 3.0  # ramp lengths by which the 90 % point of a rounded ramp moves, for each unit of amplitude


class Edge(NamedTuple):
    """When the power is 10 % and 90 % of its settled value nearby."""

    low_s: Estimate
    high_s: Estimate
    ripple: float
    """Of the settled envelope that the times come from, over one chip."""

    @property
    def length_s(self) -> Estimate:
        return Estimate(abs(self.high_s.value - self.low_s.value), math.hypot(self.low_s.sigma, self.high_s.sigma))


def envelope_edge(samples: NDArray[np.complex64], rate_hz: float, rough: int, direction: int) -> Edge | None:
    """The ramp near the sample `rough`, from the envelope alone; None if the capture does not hold it."""
    room = rough if direction == RISING else len(samples) - rough
    if room < _SHORTEST_OUTSIDE_S * rate_hz:
        return None
    outermost = rough - direction * min(room - 1, round(_OUTSIDE_S * rate_hz))
    at = np.arange(outermost, rough + direction * round(_INSIDE_S * rate_hz), direction)
    chip = round(rate_hz / CHIP_RATE_HZ)
    power = moving_mean(power_of(samples[at]).astype(np.float64), chip)
    return _edge(power, moving_mean(at / rate_hz, chip), chip)


def sharpened(edge: Edge | None, direction: int, baseband: Baseband, symbols: Symbols) -> Edge | None:
    """The same ramp with the ripple of filtered chips divided out, where that gives a smoother envelope.

    The chips are read one by one, since a ramp may lie outside the code.
    """
    if edge is None or edge.ripple < _SMOOTH_RIPPLE:
        return edge
    middle = baseband.position(edge.high_s.value)
    nearest, timing = int(np.abs(symbols.positions - middle).argmin()), symbols.timing
    if abs(middle - symbols.positions[nearest]) > _FARTHEST_FROM_CODE_S * baseband.rate_hz:
        return edge
    before_s, after_s = (_OUTSIDE_S, _INSIDE_S)[::direction]
    steps = np.arange(-round(before_s * CHIP_RATE_HZ), round(after_s * CHIP_RATE_HZ))
    chips = round((middle - timing.middles[nearest]) / CHIP_SAMPLES) + 0.5 + steps
    positions = timing.line(nearest, chips)
    inside = (positions > 0) & (positions < len(baseband.samples))
    chips, positions = chips[inside], positions[inside]
    received = baseband.half_chips(positions) * phasor(-symbols.carrier.line(nearest, chips[:, None] + [0, 0.5]))
    model = _remodulated(received.ravel(), symbols).reshape(-1, 2)
    power = power_of(received).sum(axis=1) / np.maximum(power_of(model).sum(axis=1), symbols.powers.sum() / 10)
    keep = slice(REACH_CHIPS, -REACH_CHIPS)
    time_s = baseband.time_s(positions + CHIP_SAMPLES / 4)
    better = _edge(power[keep][::direction], time_s[keep][::direction], 1)
    return better if better and better.ripple < edge.ripple / 2 else edge


def _remodulated(received: NDArray[np.complex64], symbols: Symbols) -> NDArray[np.complex128]:
    model = np.zeros(len(received), dtype=np.complex128)
    for pulse in symbols.pulses:
        top = int(np.abs(pulse).argmax())
        chips = np.zeros(len(received))
        chips[top % 2 :: 2] = np.sign((received[top % 2 :: 2] * pulse[top].conj()).real)
        model += np.convolve(chips, pulse)[top : top + len(received)]
    return model


def _edge(power: Floats, time_s: Floats, chip: int) -> Edge | None:
    """From a power that runs from off to settled, and is alike over the `chip` points of one chip."""
    count = len(power) * 4 // 9
    settled = power[-count:]
    floor = min(float(power[: count // 16].mean()), float(power[: count // 4].mean()))
    height = float(settled.mean()) - floor
    if not height > floor / 4:
        return None
    ripple = float(settled[: count // 32 * 32].reshape(8, -1).std(axis=1).mean()) / height / 2
    # The root of a noisy power is biased where the power is low, so a weak burst is averaged first.
    chips = max(1, round((max(ripple, floor / height * 1.5) / _LARGEST_RIPPLE) ** 2))
    width = 1 + (chips - 1) * chip
    if chips > _MOST_AVERAGED_CHIPS:
        return None
    share = np.maximum(moving_mean(power, width) - floor, 0) / height
    level, level_points = _level_after_ramp(share, round(chip * max(_PLATEAU_CHIPS, (ripple / _LEVEL_SIGMA) ** 2)))
    ramp = rising_edge(np.sqrt(share / max(level, _LOWEST_PLATEAU)), ripple / math.sqrt(chips), chips * chip)
    if ramp is None:
        return None
    length, blur = ramp.high.value - ramp.low.value, max(chips, 1.5) * chip
    blur *= max(blur / max(blur, length), min(5 * ripple, 1)) / 3
    from_level = _TOP_SLOWNESS * length * math.hypot(ripple * math.sqrt(chip / level_points), (level - 1) / 2)
    step_s, first_s = float(time_s[1] - time_s[0]), float(time_s[:width].mean())
    low, high = (
        Estimate(first_s + at * step_s, math.hypot(sigma, blur, extra) * abs(step_s))
        for (at, sigma), extra in zip(ramp, (0.0, from_level), strict=True)
    )
    return Edge(low, high, ripple)


def _level_after_ramp(share: Floats, points: int) -> tuple[float, int]:
    """The level at which the ramp ends, and the points behind it.

    Symbols differ a little in power, so it is read next to the ramp.
    """
    half = int(np.argmax(share >= 0.5))
    begun = int(np.count_nonzero(share[:half] >= 0.1)) + 2
    plateau = share[min(half + 4 * begun, len(share) * 3 // 4) :][:points]
    return float(plateau.mean()), len(plateau)
