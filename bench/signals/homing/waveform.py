"""Everything that an envelope shows, whether it came from I/Q or from a detector."""

from dataclasses import dataclass

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.common.estimates import median
from bench.signals.findings import Estimate, UnusableCaptureError
from bench.signals.homing.cycles import Cycles, find_cycles
from bench.signals.homing.envelope import Envelope
from bench.signals.homing.keying import find_gaps
from bench.signals.homing.levels import Levels, settle
from bench.signals.homing.modulation import DEPTH_IDS, DUTY_IDS, measure_modulation
from bench.signals.homing.pieces import Piece
from bench.signals.homing.sweep import TOO_FEW_SWEEPS, measure_sweep
from bench.signals.homing.track import Track

LEAST_COVERAGE = 0.3
LONGEST_LAPSE_S = 0.1
"""A carrier without audio cycles for longer than this has no one depth."""
QUIET_ENOUGH = 0.045
"""Noise over swing, above which a wider blur serves better."""
TOO_NOISY = 0.11
WIDE_BLUR_S = 40e-6
FLAT_ENVELOPE = 0.25
"""A bare carrier's envelope scatters by less than this share of its mean."""
LAPSE_IDS = ["homing.depth", "homing.duty", "homing.duty_max"]


@dataclass
class Waveform:
    """The audio cycles of an envelope, and their levels."""

    cycles: Cycles
    levels: Levels

    @property
    def noise_share(self) -> float:
        """Noise over swing."""
        return self.levels.noise / max(median(self.levels.swing[self.cycles.steady]), 1e-30)


def find_waveform(envelope: Envelope) -> Waveform | None:
    cycles = find_cycles(envelope)
    if cycles is None or cycles.coverage < LEAST_COVERAGE:
        return None
    waveform = Waveform(*settle(cycles))
    return waveform if waveform.noise_share < TOO_NOISY else None


def describe(waveform: Waveform, level_sigma: float = 0.0) -> tuple[Piece, Estimate]:
    """The modulation, the sweep and the gaps; and the peak envelope power, in the envelope's unit squared."""
    cycles, levels = waveform.cycles, waveform.levels
    track = Track(cycles)
    sweep = measure_sweep(track)
    piece, power = measure_modulation(cycles, levels, track.order(sweep.values.get("homing.direction")), level_sigma)
    piece.include(sweep)
    if "homing.direction" not in sweep.values:
        piece.values = {name: value for name, value in piece.values.items() if name not in DEPTH_IDS + DUTY_IDS}
        piece.unmeasured |= dict.fromkeys(DEPTH_IDS + DUTY_IDS, TOO_FEW_SWEEPS)
    piece.gaps = find_gaps(cycles.envelope, cycles, levels.trough)
    piece.doubts = _lapses(cycles.envelope, track.at)
    return piece, power


def without_cycles(envelope: Envelope) -> Piece:
    """A piece with a signal but no audio cycles, and the reason."""
    on = np.concatenate([envelope.volts[start:stop] for start, stop in envelope.spans] + [np.empty(0)])
    if len(on) < 0.02 * envelope.rate_hz:
        defect = UnusableCaptureError("too-short", "the carrier is on too briefly to show its modulation")
    elif on.std() < FLAT_ENVELOPE * on.mean():
        defect = UnusableCaptureError("unmodulated", "there is a bare carrier, with no audio modulation")
    else:
        defect = UnusableCaptureError("unreadable", "there is a signal, but too weak or not modulated by an audio tone")
    gaps = find_gaps(envelope, None, None)
    return Piece(gaps=gaps, peak=envelope.peak, defect=defect, doubts=_lapses(envelope, np.empty(0)))


def _lapses(envelope: Envelope, cycles_at: Array) -> dict[str, str]:
    for start, stop in envelope.spans:
        first, end = np.searchsorted(cycles_at, (start, stop))
        marks = envelope.seconds(np.concatenate([[start], cycles_at[first:end], [stop]]))
        worst = int(np.argmax(np.diff(marks)))
        if marks[worst + 1] - marks[worst] > LONGEST_LAPSE_S:
            cause = f"the carrier shows no audio cycles from {marks[worst]:.2f} s to {marks[worst + 1]:.2f} s"
            return dict.fromkeys(LAPSE_IDS, cause)
    return {}
