"""Long captures are analysed in overlapping pieces, whose results are joined here.

A piece lasts up to 12 s. Those that agree are averaged. One that stands apart on the bad side sets the
depth, duty, sweep ends, span or incidental FM; for other ids it widens the uncertainty.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from bench.signals.common.estimates import pooled
from bench.signals.findings import Curve, Estimate, Findings, UnusableCaptureError, Value, thinned
from bench.signals.homing.keying import Gap
from bench.signals.homing.sweep import SWEEPS_S

PIECE_S = 12.0
OVERLAP_S = 0.6
"""Longer than a sweep, so that every window of the carrier share lies whole in some piece."""
FADED = 0.1
"""A piece this far below the strongest, in voltage, holds only leakage."""
WORSE = {
    "homing.depth": -1, "homing.depth_start": -1, "homing.depth_middle": -1, "homing.depth_end": -1,
    "homing.duty": -1, "homing.duty_max": +1, "homing.incidental_fm_hz": +1,
    "homing.sweep_low_hz": -1, "homing.sweep_high_hz": +1, "homing.sweep_span_hz": -1,
}  # fmt: skip


@dataclass
class Piece(Findings):
    """The findings of one piece, with what is needed to join it to the others."""

    gaps: list[Gap] = field(default_factory=list)
    peak: float = 0.0
    defect: UnusableCaptureError | None = None
    """Why there are no values."""
    doubts: dict[str, str] = field(default_factory=dict)
    """Ids that are left unmeasured whatever the other pieces show, each with the cause."""

    def include(self, other: Findings) -> None:
        self.values |= other.values
        self.unmeasured |= other.unmeasured
        self.curves |= other.curves
        self.notes |= other.notes
        self.remarks += other.remarks


def silent_piece(message: str) -> Piece:
    return Piece(gaps=[Gap(-math.inf, math.inf)], defect=UnusableCaptureError("no-signal", message))


def in_pieces(count: int, rate_hz: float, analyze: Callable[[int, int], Piece]) -> list[Piece]:
    """Analyse each piece, keeping the gaps and the curves of the part that is its own."""
    number = math.ceil(count / (PIECE_S * rate_hz))
    bounds = np.linspace(0, count, number + 1).round().astype(int).tolist()
    margin = round(OVERLAP_S / 2 * rate_hz)
    pieces = [analyze(max(bounds[k] - margin, 0), min(bounds[k + 1] + margin, count)) for k in range(number)]
    strongest = max(piece.peak for piece in pieces)
    for k in range(number):
        if 0 < pieces[k].peak < FADED * strongest:
            pieces[k] = silent_piece("the carrier has faded")
        start_s = bounds[k] / rate_hz if k else -math.inf
        stop_s = bounds[k + 1] / rate_hz if k < number - 1 else math.inf
        _trim(pieces[k], start_s, stop_s)
    return pieces


def joined(pieces: list[Piece]) -> Piece:
    """One set of findings, or the refusal that says most when no piece could be measured."""
    measured = [piece for piece in pieces if piece.defect is None]
    if not measured:
        raise next(piece.defect for piece in sorted(pieces, key=lambda piece: -piece.peak) if piece.defect)
    findings = Piece()
    doubts = {name: cause for piece in pieces for name, cause in piece.doubts.items()}
    for name in dict.fromkeys(name for piece in measured for name in piece.values if name not in doubts):
        showing = [piece for piece in measured if name in piece.values]
        value = findings.values[name] = _value(name, [piece.values[name] for piece in showing])
        noted = [piece for piece in showing if name in piece.notes]
        if noted := [piece for piece in noted if piece.values[name] == value] or noted:
            findings.notes[name] = noted[0].notes[name]
    findings.remarks = list(dict.fromkeys(remark for piece in measured for remark in piece.remarks))
    causes = {name: cause for piece in measured for name, cause in piece.unmeasured.items()} | doubts
    findings.unmeasured = {name: why for name, why in causes.items() if name not in findings.values}
    for name in dict.fromkeys(name for piece in measured for name in piece.curves):
        curves = [piece.curves[name] for piece in measured if name in piece.curves]
        x, y = (np.concatenate(axis) for axis in zip(*curves, strict=True))
        findings.curves[name] = {"envelope": curves[0], "flybacks": Curve(x, y)}.get(name) or thinned(x, y)
    return findings


def joined_gaps(pieces: list[Piece]) -> list[Gap]:
    gaps: list[Gap] = []
    for gap in (gap for piece in pieces for gap in piece.gaps):
        if gaps and gap.start_s <= gaps[-1].stop_s:
            gaps[-1] = gaps[-1]._replace(stop_s=gap.stop_s, stop_sigma_s=gap.stop_sigma_s)
        else:
            gaps.append(gap)
    return gaps


def _trim(piece: Piece, start_s: float, stop_s: float) -> None:
    piece.gaps = [
        gap._replace(start_s=max(gap.start_s, start_s), stop_s=min(gap.stop_s, stop_s))
        for gap in piece.gaps
        if gap.stop_s > start_s and gap.start_s < stop_s
    ]
    for name in piece.curves.keys() - {"envelope"}:
        x, y = piece.curves[name]
        own = (x >= start_s) & (x < stop_s)
        piece.curves[name] = Curve(x[own], y[own])


def _value(name: str, values: list[Value]) -> Value:
    estimates = [value for value in values if isinstance(value, Estimate)]
    if not estimates:
        return values[0] if len(set(values)) == 1 else "mixed"
    if name == "homing.sweep_rate_hz":
        outside = [max(rate.value * SWEEPS_S[0], 1 / (rate.value * SWEEPS_S[1])) for rate in estimates]
        if max(outside) > 1:
            return estimates[int(np.argmax(outside))]
        return Estimate(float(np.mean([rate.value for rate in estimates])), max(rate.sigma for rate in estimates))
    return min(estimates) if name == "homing.carrier_share" else pooled(estimates, WORSE.get(name, 0))
