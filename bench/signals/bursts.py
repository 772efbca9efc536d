"""Finding bursts by their envelope, and the edges of one. Nothing here depends on the modulation."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.arrays import moving_mean, runs
from bench.signals.common.checks import checked_iq
from bench.signals.common.constants import Array
from bench.signals.common.dc_offset import dc_offset
from bench.signals.common.power import carrier_and_noise, energy_of
from bench.signals.findings import Estimate, Findings, Samples, UnusableCaptureError

_BLIP_S = 0.00025
_EXCERPT_S = 0.02
_CUT_BURST_S = 0.3
"""What is left of a burst that a recording's start has cut is found as a burst if it is longer than this."""
_PIECE_SAMPLES = 1 << 20
_BLOCK_S = 0.002
_FEWEST_BLOCK_SAMPLES = 32
_STRETCH_BLOCKS = 1 << 14
_LEAST_CONTRAST = 1.5
"""The power of a burst over that of its surroundings, at the least."""
_STEADY_SHARE = 0.5
"""A steady envelope holds this share of the power, or more, in a capture that is a signal from end to end."""


def find_bursts(
    samples: Samples,
    rate_hz: float,
    *,
    shortest_s: float,
    longest_s: float,
    margin_s: float,
    offset: complex | None = None,
) -> Iterator[tuple[int, int]]:
    """The sample spans `(start, stop)` in which the power stands above its surroundings, each with its margins.

    Shorter ones are skipped. A longer one is cut to `longest_s`, so that a stuck transmitter is seen once.
    A recording with no surroundings, being one steady signal from end to end, is one burst.
    `offset` is the receiver's DC offset, if it is known already.
    """
    offset = dc_offset(samples, rate_hz) if offset is None else offset
    width = max(_FEWEST_BLOCK_SAMPLES, round(_BLOCK_S * rate_hz))
    margin, longest = round(margin_s * rate_hz), round(longest_s * rate_hz)
    shortest_blocks = max(1, int(shortest_s * rate_hz / width))
    for first, last in _joined(_loud_runs(samples, width, shortest_blocks, offset)):
        if last - first >= shortest_blocks:
            start = first * width
            stop = len(samples) if last == len(samples) // width else last * width
            yield max(0, start - margin), min(len(samples), min(stop, start + longest) + margin)


def strongest_burst(samples: NDArray[Any], rate_hz: float, *, shortest_s: float) -> tuple[int, int]:
    """The span of the burst with most energy in one capture that has no DC offset, to within a few milliseconds."""
    duration_s = len(samples) / rate_hz
    if duration_s < shortest_s or len(samples) < 2 * _FEWEST_BLOCK_SAMPLES:
        raise UnusableCaptureError("too-short", f"The capture lasts {duration_s * 1e3:.3g} ms: too short for a burst")
    spans = list(find_bursts(samples, rate_hz, shortest_s=shortest_s, longest_s=duration_s, margin_s=0, offset=0))
    if not spans:
        raise UnusableCaptureError("no-signal", "No burst is above the noise floor")
    if len(spans) == 1:
        return spans[0]
    return max(spans, key=lambda span: energy_of(samples[span[0] : span[1]]))


class Excerpt(NamedTuple):
    """Some samples, and the time of the first from the start of the burst's own capture."""

    samples: Array
    start_s: float


def loudest_between(samples: Samples, rate_hz: float, start: int, stop: int, offset: complex) -> Excerpt | None:
    """The loudest few milliseconds of the pause before a capture that begins at `stop`, without the DC offset.

    A recording that begins as loud as that capture begins in an earlier burst, whose rest is skipped.
    """
    width, reach = max(1, round(_BLIP_S * rate_hz)), round(_EXCERPT_S * rate_hz / 2)
    first, last = -(-start // width), stop // width
    if start == 0 < last:
        head = _block_powers(samples, width, 0, min(last, round(_CUT_BURST_S / _BLIP_S)), offset)
        following = _block_powers(
            samples, width, last, min(len(samples) // width, last + round(_CUT_BURST_S / _BLIP_S)), offset
        )
        loud = runs(head > following.max() / 10)
        if len(loud) and loud[0, 0] == 0:
            first = int(loud[0, 1]) + 2 * reach // width
    best, best_mw = 0, -1.0
    for block in range(first, last, _STRETCH_BLOCKS):
        power = _block_powers(samples, width, block, min(last, block + _STRETCH_BLOCKS), offset)
        if power.max() > best_mw:
            best, best_mw = (block + int(power.argmax())) * width, float(power.max())
    if best_mw < 0:
        return None
    begin = max(best - reach, first * width)
    return Excerpt(checked_iq(samples[begin : min(best + reach, stop)]) - offset, (begin - stop) / rate_hz)


def delayed(found: Findings, delay_s: float, curves: set[str]) -> Findings:
    """A 406 MHz burst's findings, timed from the start of its recording. `curves` names those that are against time."""
    if isinstance(start := found.values.get("406.start_s"), Estimate):
        found.values["406.start_s"] = start._replace(value=start.value + delay_s)
    for name in found.curves.keys() & curves:
        found.curves[name] = found.curves[name]._replace(x=found.curves[name].x + delay_s)
    found.messages = [replace(message, time_s=message.time_s + delay_s) for message in found.messages]
    return found


class Ramp(NamedTuple):
    """Where a rising envelope passes 10 % and 90 % of its settled power, in samples from the envelope's start."""

    low: Estimate
    high: Estimate


def rising_edge(amplitude: NDArray[Any], noise: float, correlation: float = 1.0) -> Ramp | None:
    """The first ramp in an envelope that is 1 when settled, or None if it is not all there. Reverse a falling one.

    `noise` is the standard deviation of the envelope's samples, which are alike over `correlation` samples.
    The envelope is smoothed as far as the ramp's own length allows, so that a slow ramp is not timed by a noise peak.
    """
    ramp = _ramp(amplitude, noise, correlation, 1)
    for _ in range(2):
        if ramp is None:
            return None
        length = ramp.high.value - ramp.low.value
        wanted = max(min(length / 6, correlation * (noise / 0.002) ** 2), correlation * (noise / 0.03) ** 2)
        if wanted < 2:
            break
        ramp = _ramp(amplitude, noise, correlation, int(wanted) | 1)
    return ramp


def _ramp(amplitude: NDArray[Any], noise: float, correlation: float, width: int) -> Ramp | None:
    if len(amplitude) < width + 2:
        return None
    smooth = moving_mean(amplitude, width)
    high = int((smooth >= math.sqrt(0.9)).argmax())
    below = (smooth[:high] < math.sqrt(0.1)).nonzero()[0]
    if not len(below):
        return None
    low = int(below[-1]) + 1
    noise *= math.sqrt(min(1.0, correlation / width))
    # Smoothing or sampling rounds the corners of a ramp that is not much longer than either.
    blur = width**2 / (3 * max(width, high - low))
    reach = max(1, (high - low) // 8)
    mean_slope = (math.sqrt(0.9) - math.sqrt(0.1)) / (high - low + 1)

    def crossing(after: int, level: float) -> Estimate:
        at = after - (float(smooth[after]) - level) / float(smooth[after] - smooth[after - 1])
        left, right = max(0, after - reach), min(len(smooth) - 1, after + reach - 1)
        # Noise that brings a crossing early also steepens it, so the ramp's mean slope is the most that is believed.
        slope = min(max(float(smooth[right] - smooth[left]) / (right - left), mean_slope / 6), mean_slope)
        return Estimate(float(at + (width - 1) / 2), math.hypot(noise / slope, blur))

    return Ramp(crossing(low, math.sqrt(0.1)), crossing(high, math.sqrt(0.9)))


def _block_powers(samples: Samples, width: int, first: int, last: int, offset: complex) -> NDArray[np.float64]:
    """The mean power of blocks `first` up to `last`; none where a sample is not finite."""
    step = max(1, _PIECE_SAMPLES // width)
    powers = []
    with np.errstate(all="ignore"):
        for block in range(first, last, step):
            piece = samples[block * width : min(last, block + step) * width]
            if offset:
                piece = piece - offset
            rows = np.ascontiguousarray(piece, dtype=np.complex64).view(np.float32).reshape(-1, 2 * width)
            powers.append(np.einsum("ij,ij->i", rows, rows))
    power = np.concatenate(powers).astype(np.float64) / width
    return np.where(np.isfinite(power), power, 0.0)


def _loud_runs(samples: Samples, width: int, shortest_blocks: int, offset: complex) -> Iterator[tuple[int, int]]:
    """Runs of loud blocks. Each stretch of the recording has its own noise floor, and shares it with the next."""
    blocks = len(samples) // width
    floor = math.inf
    for first in range(0, blocks, _STRETCH_BLOCKS):
        power = _block_powers(samples, width, first, min(blocks, first + _STRETCH_BLOCKS), offset)
        previous, floor = floor, _floor(power)
        threshold = min(floor, previous) * (_LEAST_CONTRAST + 4 / math.sqrt(width))
        loud = list(_joined(iter(runs(power > threshold).tolist())))
        if first == 0 and all(stop - start < shortest_blocks for start, stop in loud) and _is_steady(samples):
            loud = [(0, len(power))]
        for start, stop in loud:
            for begin, end in _within_reach_of_peak(power[start:stop], shortest_blocks):
                yield first + start + begin, first + start + end


def _floor(power: NDArray[np.float64]) -> float:
    """The level of the quietest few blocks. Stretches of exact zeros count only where nothing else is quiet."""
    heard = power[power > 0]
    if not len(heard):
        return math.inf
    rank = min(len(heard) // 100 + 2, len(heard) - 1)
    floor = float(np.partition(heard, rank)[rank])
    return 0.0 if len(heard) < len(power) and heard.max() < 4 * floor else floor


def _within_reach_of_peak(power: NDArray[np.float64], shortest_blocks: int) -> list[tuple[int, int]]:
    """The parts of a loud run within 10 dB of the level that it sustains, which leaves out leakage around a burst."""
    if len(power) < shortest_blocks:
        return [(0, len(power))]
    rank = len(power) - max(1, shortest_blocks // 2)
    return [(start, stop) for start, stop in runs(power >= np.partition(power, rank)[rank] / 10).tolist()]


def _joined(spans: Iterator[tuple[int, int]], gap: int = 2) -> Iterator[tuple[int, int]]:
    """Runs, with those that a seam or a brief dip parts made one."""
    held = next(spans, None)
    if held is None:
        return
    for start, stop in spans:
        if start - held[1] > gap:
            yield held
            held = start, stop
        else:
            held = held[0], stop
    yield held


def _is_steady(samples: Samples) -> bool:
    """Whether the recording begins with a signal of nearly constant envelope rather than with noise."""
    with np.errstate(all="ignore"):
        head = np.asarray(samples[: 1 << 16], dtype=np.complex128)
        carrier, noise = carrier_and_noise(head)
        return bool(carrier > (_STEADY_SHARE + 2 / math.sqrt(len(head))) * (carrier + noise))
