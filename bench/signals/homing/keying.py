"""When the carrier is on and off: transmitting duty, and on and off times."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bench.signals.common.constants import Array
from bench.signals.common.estimates import median
from bench.signals.findings import Estimate, Findings, Value
from bench.signals.homing.cycles import Cycles
from bench.signals.homing.envelope import OFF_LEVEL, Envelope

Span = tuple[float, float]

KEYING_IDS = ["homing.transmit_duty", "homing.on_time_s", "homing.off_time_s"]
BRIEF_GAP_S = 0.1
PAUSE_S = 2.1
"""The longest pause for a 406 MHz burst: 2 s, and a little for its timing."""
BURST_S = 0.43
"""No shorter gap holds a 406 MHz burst, the shortest of which lasts 440 ms ± 1 %."""
FIRST_GENERATION_SPACING_S, LEAST_SPACING_S = 47.5, 25.0
"""The least time between bursts: by C/S T.001, and by T.018 once the first 30 s are over."""
SAME_S = 0.01
"""On or off periods closer than this are the same length."""


class Gap(NamedTuple):
    """A time without carrier. One that reaches an end of the capture starts or stops at infinity."""

    start_s: float
    stop_s: float
    start_sigma_s: float = 0.0
    stop_sigma_s: float = 0.0

    @property
    def length(self) -> Estimate:
        return Estimate(self.stop_s - self.start_s, math.hypot(self.start_sigma_s, self.stop_sigma_s))

    @property
    def whole(self) -> bool:
        return math.isfinite(self.stop_s - self.start_s)

    def within(self, duration_s: float) -> "Gap":
        """The part that the capture shows."""
        return self._replace(start_s=max(self.start_s, 0), stop_s=min(self.stop_s, duration_s))


def find_gaps(envelope: Envelope, cycles: Cycles | None, trough: Array | None) -> list[Gap]:
    """Each silence, timed where the envelope leaves and regains the floor. `trough` is that of each cycle."""
    gaps, block, volts = [], envelope.block, envelope.volts
    for first, end in envelope.silences:
        inside = envelope.block_peaks[first + 1 : end - 1]
        floor = min(max(1.6 * median(inside), 0.02 * envelope.peak), OFF_LEVEL * envelope.peak) if len(inside) else 0
        floor = floor or OFF_LEVEL * envelope.peak
        start, stop = Estimate(-math.inf, 0), Estimate(math.inf, 0)
        if first > 0:
            lit = np.flatnonzero(volts[(first - 1) * block : (first + 1) * block] >= floor)
            start = _switching((first - 1) * block + lit.max(initial=0), +1, envelope, cycles, trough, floor)
        if end < len(envelope.block_peaks):
            lit = np.flatnonzero(volts[(end - 1) * block : (end + 1) * block] >= floor)
            stop = _switching((end - 1) * block + lit.min(initial=2 * block), -1, envelope, cycles, trough, floor)
        if len(inside):
            gaps.append(Gap(start.value, stop.value, start.sigma, stop.sigma))
    return gaps


def _switching(
    at: int, into_gap: int, envelope: Envelope, cycles: Cycles | None, trough: Array | None, floor: float
) -> Estimate:
    """The instant of switching, in seconds. It may hide in a trough that is no higher than the floor."""
    shift, sigma = 0.5 - envelope.blur, envelope.blur + 0.5
    if cycles and trough is not None:
        steady = np.flatnonzero(cycles.steady)
        near = steady[np.argmin(np.abs(cycles.centres[steady] - at))]
        if trough[near] < 1.5 * floor:
            low_share = 1 - cycles.duties[near]
            hidden = low_share * cycles.periods[near]
            shift, sigma = shift + low_share * hidden / 2, math.hypot(sigma, 0.35 * hidden)
    return Estimate(envelope.start_s + float(at + into_gap * shift) / envelope.rate_hz, sigma / envelope.rate_hz)


def measure_keying(
    gaps: list[Gap], duration_s: float, pause_spacing_s: float | None, bursts_s: Sequence[Span] | None = None
) -> Findings:
    """The keying, less the pauses for these 406 MHz bursts or else for unseen ones at least `pause_spacing_s` apart."""
    seen = [gap.within(duration_s) for gap in gaps]
    offs = [gap for gap, part in zip(gaps, seen, strict=True) if part.length.value >= BRIEF_GAP_S]
    brief = [part for part in seen if part.length.value < BRIEF_GAP_S]
    pauses = pauses_for_bursts(offs, duration_s, bursts_s or ())
    if bursts_s is None and pause_spacing_s:
        pauses = _pauses(offs, duration_s, pause_spacing_s)
    starts_s = [max(gap.start_s, 0) for gap in offs]
    remarks = [f"The gap at {starts_s[k]:.2f} s is left out as a pause for a 406 MHz burst." for k in sorted(pauses)]
    if len(pauses) == len(offs):
        return Findings(_continuous(brief, offs, duration_s), remarks=remarks)

    ons = {k: _between(offs[k], offs[k + 1]) for k in range(len(offs) - 1) if not {k, k + 1} & pauses}
    kept = [k for k in range(len(offs)) if k not in pauses]
    lengths = {k: offs[k].length for k in kept if offs[k].whole}
    found = Findings(remarks=remarks)
    if ons:
        shortest = min(ons, key=ons.__getitem__)
        found.values["homing.on_time_s"] = ons[shortest]
        found.notes["homing.on_time_s"] = f"The shortest starts at {offs[shortest].stop_s:.2f} s."
    if lengths:
        longest = max(lengths, key=lengths.__getitem__)
        # An off period that the capture cuts short still counts if it is already the longest: the beacon may have died.
        if offs[kept[-1]].within(duration_s).length.value > lengths[longest].value + SAME_S:
            longest = kept[-1]
        found.values["homing.off_time_s"] = offs[longest].within(duration_s).length
        found.notes["homing.off_time_s"] = f"The longest starts at {starts_s[longest]:.2f} s."
    if duty := _keyed_duty(offs, ons, lengths, brief):
        found.values["homing.transmit_duty"] = duty
    cause = "the carrier is keyed, and the capture does not hold a whole on period and a whole off period"
    found.unmeasured = {name: cause for name in KEYING_IDS if name not in found.values}
    return found


def _between(before: Gap, after: Gap) -> Estimate:
    return Estimate(after.start_s - before.stop_s, math.hypot(before.stop_sigma_s, after.start_sigma_s))


def _lost(brief: list[Gap], start_s: float, stop_s: float) -> Estimate:
    lengths = [gap.length for gap in brief if start_s <= gap.start_s < stop_s]
    return Estimate(sum(length.value for length in lengths), math.hypot(*(length.sigma for length in lengths)))


def _continuous(brief: list[Gap], pauses: list[Gap], duration_s: float) -> dict[str, Value]:
    observed_s = duration_s - sum(gap.within(duration_s).length.value for gap in pauses)
    lost = _lost(brief, 0, duration_s)
    return {
        "homing.transmit_duty": Estimate(1 - lost.value / observed_s, lost.sigma / observed_s),
        "homing.on_time_s": Estimate(observed_s, math.hypot(*(gap.length.sigma for gap in pauses))),
        "homing.off_time_s": Estimate(0.0, 0.0),
    }


def _keyed_duty(
    offs: list[Gap], ons: dict[int, Estimate], lengths: dict[int, Estimate], brief: list[Gap]
) -> Estimate | None:
    """Over whole cycles: each on period with the off period after it, or else each with the one before it."""
    pairs = max(([(k, k + side) for k in ons if k + side in lengths] for side in (1, 0)), key=len)
    if not pairs:
        return None
    on_s, off_s = sum(ons[on].value for on, _ in pairs), sum(lengths[off].value for _, off in pairs)
    lost = [_lost(brief, offs[on].stop_s, offs[on + 1].start_s) for on, _ in pairs]
    # Keying and audio may be locked together, so the error of an on period is taken to repeat.
    sigma_s = math.hypot(sum(ons[on].sigma for on, _ in pairs), *(part.sigma for part in lost))
    return Estimate((on_s - sum(part.value for part in lost)) / (on_s + off_s), sigma_s / (on_s + off_s))


def pauses_for_bursts(gaps: list[Gap], duration_s: float, bursts_s: Sequence[Span]) -> set[int]:
    """The gaps that hold a burst, and are no longer than a pause and the off periods that it can join."""
    holding = {}
    for start_s, end_s in bursts_s:
        shared_s = {k: min(gap.stop_s, end_s) - max(gap.start_s, start_s) for k, gap in enumerate(gaps)}
        if shared_s and shared_s[k := max(shared_s, key=shared_s.__getitem__)] > 0:
            seen = gaps[k].within(duration_s)
            holding[k] = max(seen.stop_s, end_s) - min(seen.start_s, start_s)
    offs = [gap for k, gap in enumerate(gaps) if k not in holding and gap.whole and gap.length.value >= BRIEF_GAP_S]
    usual_off = min((gap.length.value for gap in offs), default=0.0)
    return {k for k, length in holding.items() if length <= PAUSE_S + 2 * usual_off}


def _pauses(offs: list[Gap], duration_s: float, spacing_s: float) -> set[int]:
    """The off periods that 406 MHz bursts explain: the odd ones, of a pause's length and as far apart as bursts."""

    def apart(one: int, other: int) -> bool:
        return offs[max(one, other)].stop_s - offs[min(one, other)].start_s >= spacing_s

    offs, holds_burst = [gap.within(duration_s) for gap in offs], [gap.length.value >= BURST_S for gap in offs]
    seen = [gap.length.value for gap in offs]
    if all(holds_burst) and max(seen, default=0) <= PAUSE_S and all(apart(k, k - 1) for k in range(1, len(offs))):
        return set(range(len(offs))) if sum(seen) < duration_s - BRIEF_GAP_S else set()
    whole = {k: length for k, length in enumerate(seen) if offs[k].start_s > 0 and offs[k].stop_s < duration_s}
    if not whole:
        return set()
    ons = [_between(before, after).value for before, after in pairwise(offs)]
    usual_off = _commonest(list(whole.values()), prefer=-1)
    usual_on = _commonest(ons, prefer=+1) if ons else 0.0
    oddness = {}
    for k, length in enumerate(seen):
        cut = sum(max(usual_on - on, 0) for on in ons[max(k - 1, 0) : k + 1])
        odd = abs(length - usual_off) if k in whole else length - usual_off
        # A pause that swallows a whole on period joins two off periods.
        longest = PAUSE_S + usual_off * (2 if usual_on <= PAUSE_S else 1)
        if max(odd, 0) + cut > SAME_S and length <= longest and holds_burst[k]:
            oddness[k] = (odd > SAME_S, max(odd, 0) + cut)
    chosen: set[int] = set()
    for k in sorted(oddness, key=lambda k: oddness[k], reverse=True):
        if all(apart(k, other) for other in chosen):
            chosen.add(k)
    return chosen


def _commonest(lengths: list[float], prefer: int) -> float:
    """The length that most others match; in a tie, the longest (+1) or the shortest (−1)."""
    ordered = np.sort(lengths)
    matches = np.searchsorted(ordered, ordered + SAME_S) - np.searchsorted(ordered, ordered - SAME_S)
    return float(ordered[matches == matches.max()][-1 if prefer > 0 else 0])
