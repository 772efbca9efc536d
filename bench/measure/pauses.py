"""When 406 MHz bursts were sent while the analyzer was on the homer. Only such a burst makes a gap a pause."""

from collections.abc import Callable, Sequence

import numpy as np

from bench.control.bench import Bench
from bench.measure.burst_tracker import BurstTracker
from bench.signals import timeline
from bench.signals.homing.keying import BURST_S, PAUSE_S, Span
from reports.captures import Capture

UNVERIFIED = (
    "It depends on a gap that may be a pause for a 406 MHz burst, but no oscilloscope channel shows the bursts."
)
_POINTS_PER_S = 200
_SPARE_S = 5.0
"""For the analyzer to change its set-up, and for a pause that reaches past the end of its record."""
_BRIDGE_S = 0.01

Bursts = tuple[Span, ...] | None
"""From the start of a capture. None where the bench cannot tell."""


def before(bench: Bench, tracker: BurstTracker | None, capture: Capture) -> Bursts:
    """For a capture that was made between two bursts. One that was put off may have met the next."""
    if bench.setup.beacon.satellite is None:
        return ()
    if tracker is None or tracker.last is None or bench.now_s() > tracker.soonest_s() - PAUSE_S / 2:
        return None
    start_s = tracker.last.value - capture.start_s
    return ((start_s, start_s + BURST_S),)


def alongside(bench: Bench, duration_s: float, take: Callable[[], Capture]) -> tuple[Capture, Bursts]:
    """Take a capture of about that length while the oscilloscope records the 406 MHz detector, if it has one."""
    if bench.setup.beacon.satellite is None:
        return take(), ()
    if not bench.oscilloscope.has("satellite"):
        return take(), None
    if not bench.oscilloscope.is_ranged("satellite"):
        ranging_s = max(longest_s for *_, longest_s in bench.table("406.schedule")) + _SPARE_S
        bench.oscilloscope.find_ranges(["satellite"], ranging_s, round(ranging_s * _POINTS_PER_S))
    taken: list[tuple[Capture, float]] = []

    def meanwhile() -> None:
        bench.wait(PAUSE_S)
        taken.append((take(), bench.now_s()))

    record_s = PAUSE_S + duration_s + _SPARE_S
    record = bench.oscilloscope.record_once(["satellite"], record_s, round(record_s * _POINTS_PER_S), meanwhile)
    detector, (capture, ended_s) = record["satellite"], taken[-1]
    if ended_s > detector.start_s + len(detector.samples) / detector.rate_hz + _SPARE_S:
        return capture, None
    shift_s = detector.start_s - capture.start_s
    return capture, tuple((start_s + shift_s, end_s + shift_s) for start_s, end_s in _spans(detector))


def _spans(detector: Capture) -> Sequence[Span]:
    """Bursts fill little of a record, so most of it shows the detector's zero and its noise."""
    volts = detector.values()
    zero_v = float(np.median(volts))
    noise_v = max(zero_v - float(np.quantile(volts, 0.16)), detector.step or 0.0)  # One sigma lies below 16 %.
    spans = timeline.on_spans(volts, detector.rate_hz, zero_v=zero_v, noise_v=noise_v, bridge_s=_BRIDGE_S)
    return [(start_s, end_s) for start_s, end_s in spans if end_s - start_s > BURST_S / 2]
