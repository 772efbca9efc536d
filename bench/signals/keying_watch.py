"""A homer's on and off periods from a capture so narrow that it holds little but the carrier's line."""

import math
import statistics
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.arrays import runs
from bench.signals.common.constants import TINY
from bench.signals.findings import Estimate, Findings
from bench.signals.homing.keying import BRIEF_GAP_S, Gap, Span, measure_keying, pauses_for_bursts

OFF_BELOW_DB = 12.0
_BLOCK_S = 0.1
_BRIDGE_S = 0.01
"""Longer than a trough of the modulation, shorter than an AIS packet."""


def analyze(
    samples: NDArray[np.complex64], rate_hz: float, least_dbm: float, bursts_s: Sequence[Span], packet_s: float
) -> Findings:
    """The keying, and where in the band the carrier was. A capture that never reaches `least_dbm` is one off period.

    `bursts_s` are the 406 MHz bursts that were sent, from the capture's start. `packet_s` is the silence that an
    AIS packet makes, or zero.
    """
    block, sigma_s, duration_s = round(_BLOCK_S * rate_hz), 1 / rate_hz, len(samples) / rate_hz
    whole = (len(samples) - 1) // block * block
    power_mw = samples.real**2 + samples.imag**2
    blocks_mw = power_mw[:whole].reshape(-1, block).mean(axis=1)
    on_mw = float(blocks_mw.max())
    if 10 * math.log10(max(on_mw, TINY)) < least_dbm:
        silent = Estimate(duration_s, sigma_s)
        return Findings({"homing.off_time_s": silent}, notes={"homing.off_time_s": "It outlasts the capture."})

    silences = runs(power_mw < on_mw * 10 ** (-OFF_BELOW_DB / 10))
    gaps = [
        Gap(first / rate_hz if first else -math.inf, end / rate_hz if end < len(samples) else math.inf, *[sigma_s] * 2)
        for first, end in silences[np.diff(silences).ravel() > _BRIDGE_S * rate_hz].tolist()
    ]
    findings = measure_keying(gaps, duration_s, None, bursts_s)
    add_cut_off_time(findings, gaps, duration_s, bursts_s)
    _allow_for_packet(findings, gaps, packet_s)

    steps = (samples[1 : whole + 1] * samples[:whole].conj()).reshape(-1, block).sum(axis=1)
    offsets_hz = np.angle(steps[blocks_mw > on_mw / 4]) * rate_hz / (2 * np.pi)
    findings.values["homing.last_offset_hz"] = Estimate(float(offsets_hz[-1]), 0.0)
    findings.values["homing.widest_offset_hz"] = Estimate(float(np.abs(offsets_hz).max()), 0.0)
    return findings


def add_cut_off_time(findings: Findings, gaps: list[Gap], duration_s: float, bursts_s: Sequence[Span]) -> None:
    """A silence that an end of the capture cuts was at least as long as what is seen of it."""
    pauses = pauses_for_bursts(gaps, duration_s, bursts_s)
    cut = [gap.within(duration_s).length for k, gap in enumerate(gaps) if k not in pauses and not gap.whole]
    found = findings.values.get("homing.off_time_s")
    if cut and not (isinstance(found, Estimate) and found >= max(cut)):
        findings.values["homing.off_time_s"] = max(cut)
        findings.notes["homing.off_time_s"] = "The longest is cut short by an end of the capture."
        findings.unmeasured.pop("homing.off_time_s", None)


def _allow_for_packet(findings: Findings, gaps: list[Gap], packet_s: float) -> None:
    """In a long watch some AIS packets touch an off period, and move its edge. Such a period counts as a usual one."""
    offs = [gap for gap in gaps if gap.length.value >= BRIEF_GAP_S]
    for name, lengths_s in (
        ("homing.off_time_s", [gap.length.value for gap in offs if gap.whole]),
        ("homing.on_time_s", [after.start_s - before.stop_s for before, after in pairwise(offs)]),
    ):
        worst = findings.values.get(name)
        if lengths_s and isinstance(worst, Estimate):
            usual_s = (statistics.median_low if name == "homing.off_time_s" else statistics.median_high)(lengths_s)
            if abs(worst.value - usual_s) < packet_s:
                findings.values[name] = worst._replace(value=usual_s)
                findings.notes[name] = "The usual one; none differs from it by more than an AIS packet."
