"""Choosing, by `--nominal`, one transmitter's bursts in a recording that holds other signals too."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from bench.offline.sheet import Sheet
from bench.signals.common.constants import USABLE_BAND, Array
from bench.signals.common.power import power_of
from bench.signals.common.spectra import hann
from bench.signals.findings import Findings, Samples, UnusableCaptureError
from bench.signals.vhf.recording import Recording

Analyse = Callable[[Samples, float, float], list[Findings]]
"""An analysis of samples, given their rate and their centre frequency."""

_SAME_CHANNEL_HZ = 1500.0
"""Half the spacing of the closest channels, which are those at 406 MHz."""
_STOP_BAND = 0.7
"""Of its new sample rate: how far from its centre a decimated recording has shut a signal out."""
_BINS_IN_CHANNEL = 32
_BLOCK_S = 0.02
_STEADY_SHARE, _PASSING_SHARE = 0.03, 0.25
"""Of the channel's highest bin: the levels from which a steady neighbour, and a passing one, are shut out."""
_MASKS_REACH_HZ = 100e3
_NEED_THE_BAND = ("406.mask_margin_db", "406.out_of_band", "406.power_before_dbm", "ais.mask_margin_db")


class Heard(NamedTuple):
    """Findings, and the samples in which they were found."""

    bursts: list[Findings]
    samples: Samples
    rate_hz: float


class _Neighbour(NamedTuple):
    distance_hz: float
    steady: bool


def hear(sheet: Sheet, analyse: Analyse, channel_hz: float) -> Heard:
    """Analyse the whole recording or, where another signal hides the nominal frequency, only the band about that.

    `channel_hz` is the width that one transmitter needs, and so the lowest rate to which the recording is brought.
    """
    source, nominal_hz = sheet.source, sheet.request.nominal_hz

    def whole() -> Heard:
        return Heard(analyse(source.samples, source.rate_hz, source.center_hz or 0.0), source.samples, source.rate_hz)

    def holds_nominal(heard: Heard) -> bool:
        return any(_distance_hz(sheet, burst) < USABLE_BAND * channel_hz for burst in heard.bursts)

    if nominal_hz is None or source.center_hz is None or source.rate_hz < 2 * channel_hz:
        return whole()
    offset_hz = nominal_hz - source.center_hz
    neighbour = _neighbour(source.samples, source.rate_hz, offset_hz, channel_hz)
    if neighbour is None:
        return whole()
    if not neighbour.steady:
        with suppress(UnusableCaptureError):
            if holds_nominal(heard := whole()):
                return heard
    step = max(2, math.ceil(_STOP_BAND * source.rate_hz / neighbour.distance_hz))
    enough_hz = max(source.rate_hz / (step + 0.5), channel_hz)
    band = Recording(source.samples, source.rate_hz, iq=True, least_hz=0, enough_hz=enough_hz, tune_hz=offset_hz)
    with suppress(UnusableCaptureError):
        heard = Heard(analyse(band, band.rate_hz, source.center_hz + band.tuned_hz), band, band.rate_hz)
        if holds_nominal(heard):
            _note_neighbour(sheet, heard, neighbour)
            return heard
    return whole()


def on_channel(sheet: Sheet, bursts: Sequence[Findings], declared: str | None) -> list[Findings]:
    """Without the bursts of other transmitters on other channels.

    A transmitter is known by its identity, so one that strays from the nominal frequency is still judged.
    """
    distances_hz = [_distance_hz(sheet, burst) for burst in bursts]
    if not math.isfinite(nearest_hz := min(distances_hz)):
        return list(bursts)
    senders = [_sender(sheet, burst) for burst in bursts]
    near = {each for each, hz in zip(senders, distances_hz, strict=True) if hz <= nearest_hz + _SAME_CHANNEL_HZ}
    kept = [burst for burst, each in zip(bursts, senders, strict=True) if each in near | {None, declared}]
    if len(kept) < len(bursts):
        sheet.caveat(
            f"{len(bursts) - len(kept)} of {len(bursts)} bursts are left out: "
            "other transmitters sent them, further from the nominal frequency."
        )
    return kept


def _sender(sheet: Sheet, burst: Findings) -> str | None:
    """The identity in a burst whose check bits hold."""
    identity = burst.values.get(sheet.signal.identity_id or "")
    return str(identity) if identity and any(message.valid for message in burst.messages) else None


def _distance_hz(sheet: Sheet, burst: Findings) -> float:
    name, nominal_hz = sheet.signal.frequency_id, sheet.request.nominal_hz
    if nominal_hz is None or sheet.source.center_hz is None or name not in burst.values:
        return math.inf
    return abs(burst.number(name) - nominal_hz)


def _neighbour(samples: Samples, rate_hz: float, offset_hz: float, channel_hz: float) -> _Neighbour | None:
    """The nearest strong signal outside the channel at `offset_hz`."""
    size = 1 << math.ceil(math.log2(_BINS_IN_CHANNEL * rate_hz / channel_hz))
    distance_hz = np.abs(np.fft.fftfreq(size, 1 / rate_hz) - offset_hz)
    inside = distance_hz < _STOP_BAND * channel_hz
    if abs(offset_hz) >= USABLE_BAND * rate_hz or len(samples) < size:
        return None
    lowest, highest = _lowest_and_highest(Recording(samples, rate_hz, iq=True, least_hz=0, enough_hz=rate_hz), size)
    own = highest[distance_hz < USABLE_BAND * channel_hz].max()
    steady = ~inside & (lowest > max(_STEADY_SHARE * own, 10 * np.median(lowest)))
    others = steady | (~inside & (highest > _PASSING_SHARE * own))
    return _Neighbour(float(distance_hz[others].min()), bool(steady.any())) if others.any() else None


def _lowest_and_highest(recording: Recording, size: int) -> tuple[Array, Array]:
    """Each bin's least and greatest power among the recording's blocks."""
    from scipy import fft

    block = size * min(max(round(_BLOCK_S * recording.rate_hz / size), 1), len(recording) // size)
    lowest, highest = np.full(size, np.inf), np.zeros(size)
    for first in range(0, len(recording) - block + 1, block):
        power = power_of(fft.fft(recording[first : first + block].reshape(-1, size) * hann(size))).mean(axis=0)
        lowest, highest = np.minimum(lowest, power), np.maximum(highest, power)
    return lowest, highest


def _note_neighbour(sheet: Sheet, heard: Heard, neighbour: _Neighbour) -> None:
    cause = f"Another signal lies {neighbour.distance_hz / 1e3:.0f} kHz from the nominal frequency"
    sheet.caveat(f"{cause}, so only ±{USABLE_BAND * heard.rate_hz / 1e3:.0f} kHz about that was analysed.")
    if neighbour.distance_hz < _MASKS_REACH_HZ:
        for burst in heard.bursts:
            for name in burst.values.keys() & _NEED_THE_BAND:
                del burst.values[name]
                burst.unmeasured[name] = cause
