"""Where a burst lies in a capture: by its envelope where that is clear, else by its code."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.signals.bursts import find_bursts
from bench.signals.common.checks import refuse_clipped
from bench.signals.common.power import energy_of
from bench.signals.findings import Samples, UnusableCaptureError
from bench.signals.second_generation.acquisition import Lock, find_code
from bench.signals.second_generation.baseband import CHIP_SAMPLES, Baseband, to_baseband
from bench.signals.second_generation.codes import SYMBOL_CHIPS

MARGIN_S = 0.15  # around a burst whose ends are not known well
LONGEST_S = 2.0
_SHORTEST_S = 0.25
_FRAGMENT_S = 0.01
_FILTER_MARGIN_S = 0.015
_DEMODULATED_S = 1.3
_CLEAR_CONTRAST = 2.5
_LINE_SHARE = 0.8


class Burst(NamedTuple):
    start: int
    stop: int
    baseband: Baseband
    lock: Lock


def rough_spans(samples: Samples, rate_hz: float, offset: complex) -> Iterator[tuple[int, int]]:
    """Spans long enough for a burst. One that is barely above the noise, or drops out, comes in fragments."""
    groups: list[list[tuple[int, int]]] = []
    until = 0
    for start, stop in find_bursts(
        samples, rate_hz, shortest_s=_FRAGMENT_S, longest_s=LONGEST_S, margin_s=0, offset=offset
    ):
        if not groups or start - until > MARGIN_S * rate_hz:
            groups.append([])
            latest = start + round(LONGEST_S * rate_hz)
        groups[-1].append((start, stop))
        until = min(stop, latest)
    for fragments in groups:
        start, stop = _without_blips(samples, fragments, offset)
        stop = min(stop, start + round(LONGEST_S * rate_hz))
        if stop - start >= _SHORTEST_S * rate_hz or stop == len(samples):
            yield start, stop


def _without_blips(samples: Samples, fragments: list[tuple[int, int]], offset: complex) -> tuple[int, int]:
    """From the first to the last fragment that is within 10 dB of the strongest."""
    if len(fragments) > 1:
        powers = [energy_of(samples[start:stop] - offset) / (stop - start) for start, stop in fragments]
        fragments = [span for span, power in zip(fragments, powers, strict=True) if not power < max(powers) / 10]
    (start, _), (_, stop) = fragments[0], fragments[-1]
    return start, stop


def find_burst(samples: NDArray[np.complex64], rate_hz: float) -> Burst:
    """The strongest burst in samples that have no DC offset, its ends known to a couple of milliseconds."""
    if len(samples) < _SHORTEST_S * rate_hz:
        raise UnusableCaptureError("too-short", f"The capture lasts {len(samples) / rate_hz:.3g} s; a burst lasts 1 s")
    energies = {span: energy_of(samples[slice(*span)]) for span in rough_spans(samples, rate_hz, 0)}
    start, stop = max(energies, key=energies.__getitem__, default=(0, len(samples)))
    reach = round(_FILTER_MARGIN_S * rate_hz)
    sides = [side for side in (samples[:start][-reach:], samples[stop:][:reach]) if len(side)]
    floor_mw = min((energy_of(side) / len(side) for side in sides), default=0.0)
    clear = energies.get((start, stop), 0.0) > _CLEAR_CONTRAST * floor_mw * (stop - start)

    margin = reach if clear else round(MARGIN_S * rate_hz)
    first, last = max(start - margin, 0), min(stop + margin, start + round(_DEMODULATED_S * rate_hz))
    baseband = to_baseband(samples[first:last], rate_hz, first / rate_hz)
    if energies and np.sort(baseband.spectrum.pooled(100.0)[1])[-2:].sum() > _LINE_SHARE:
        raise UnusableCaptureError("unmodulated", "The burst is a bare carrier, with no spreading code")
    if lock := find_code(baseband):
        if not clear:
            ends_s = baseband.time_s(lock.middles[[0, -1]] + np.array([-1, 1]) * SYMBOL_CHIPS * CHIP_SAMPLES / 2)
            start, stop = np.clip(np.rint(ends_s * rate_hz), 0, len(samples)).astype(int).tolist()
        return Burst(start, stop, baseband, lock)
    if not energies:
        raise UnusableCaptureError("no-signal", "No burst of a quarter of a second or more is above the noise floor")
    refuse_clipped(samples[start:stop])
    if stop - start < _SHORTEST_S * rate_hz:
        raise UnusableCaptureError("too-short", "The capture ends just after the burst begins")
    raise UnusableCaptureError("unreadable", "The burst carries neither the normal nor the self-test code of C/S T.018")
