"""When the homer, the 406 MHz transmitter and AIS are on, from band detectors recorded on one time base."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.checks import checked
from bench.signals.findings import Curve, Estimate, Findings, UnusableCaptureError

Span = tuple[float, float]
Spans = NDArray[np.float64]
"""One row a span, in order: start and end in seconds."""

NOISE_SIGMAS = 6.5  # Gaussian noise reaches this once in ten thousand records of two million points
ON_SHARE = 0.1  # of the detector's top level; leakage from the other bands stays below it
FEWEST_POINTS = 3  # anything shorter is a glitch
COARSEST_STEP_SIGMAS = 50  # levels further apart than this are off and on, not neighbouring codes

DUTY_WINDOW_S = 60.0
SHORTEST_DUTY_WINDOW_S = 10.0
STOPPED_S = 5.0  # no keying gap and pause for a burst together come near this
STUCK_S = 60.0  # a burst this long says enough even though its end is not on the record
AIS_BURST_GAP_S = 5.0
TROUGH_SIGMA_S = 0.7e-3  # a homer's edge may hide in a trough of its modulation, which lasts up to about 2 ms


def on_spans(volts: NDArray[Any], rate_hz: float, *, zero_v: float, noise_v: float, bridge_s: float) -> list[Span]:
    """The spans, in seconds from the first point, in which a detector shows its signal.

    `zero_v` and `noise_v` are the detector's mean and standard deviation with the beacon off. Gaps of up to
    `bridge_s` count as on. A span that the record cuts starts at 0 or ends at the record's length.
    """
    if not (0 < rate_hz < math.inf and math.isfinite(zero_v) and 0 <= noise_v < math.inf and bridge_s >= 0):
        raise UnusableCaptureError("unreadable", "The detector's rate, zero, noise or bridging time is not usable.")
    if len(volts) < FEWEST_POINTS:
        raise UnusableCaptureError("too-short", f"The detector's record has only {len(volts)} points.")
    volts = checked(volts, np.result_type(volts, np.float32).type)
    on = np.flatnonzero(volts > np.float64(_threshold_v(volts, zero_v, noise_v)))
    if not len(on):
        return []
    bridge = bridge_s * rate_hz
    breaks = np.flatnonzero(np.diff(on) - 1 > bridge)
    first, last = np.append(0, breaks + 1), np.append(breaks, len(on) - 1)
    real = last - first + 1 >= FEWEST_POINTS
    starts, ends = on[first[real]], on[last[real]] + 1
    starts_s = np.where(starts <= bridge, 0, starts - 0.5) / rate_hz
    ends_s = np.where(len(volts) - ends <= bridge, len(volts), ends - 0.5) / rate_hz
    return list(zip(starts_s.tolist(), ends_s.tolist(), strict=True))


def _threshold_v(volts: NDArray[Any], zero_v: float, noise_v: float) -> float:
    """Above the noise, above a converter flickering between two codes, and above leakage."""
    ordered = np.sort(volts)
    levels = ordered[np.append(True, ordered[1:] != ordered[:-1])].astype(np.float64)
    half_step_v = float(np.diff(levels / 2).min()) if len(levels) > 1 else 0.0
    flicker_v = 3 * half_step_v if 2 * half_step_v < COARSEST_STEP_SIGMAS * noise_v else 0.0
    top_v = float(ordered[-FEWEST_POINTS]) - zero_v
    return zero_v + max(NOISE_SIGMAS * noise_v, flicker_v, ON_SHARE * top_v)


class _NotShownError(Exception):
    """The record cannot show a quantity; the message is the cause."""


@dataclass(frozen=True)
class _Record:
    homer: Spans
    satellite: Spans
    ais: Spans
    duration_s: float
    interval_s: float
    from_activation: bool

    @property
    def edge_sigma_s(self) -> float:
        return self.interval_s / math.sqrt(12)

    @property
    def length_sigma_s(self) -> float:
        return math.sqrt(2) * self.edge_sigma_s

    @property
    def homer_edge_sigma_s(self) -> float:
        return math.hypot(TROUGH_SIGMA_S, self.interval_s)

    @property
    def homer_since_s(self) -> float:
        """From when the homer is expected: it may start late after activation, and not otherwise."""
        return float(_some(self.homer, "homing signal")[0, 0]) if self.from_activation else 0.0

    def cut(self, spans: Spans) -> NDArray[np.bool_]:
        """Which spans run into an end of the record."""
        return (spans[:, 0] <= 0) | (spans[:, 1] >= self.duration_s - 1.25 * self.interval_s)


def analyze(
    homer: Sequence[Span],
    satellite: Sequence[Span],
    ais: Sequence[Span],
    duration_s: float,
    interval_s: float,
    *,
    from_activation: bool,
    slot_s: float = 60 / 2250,
) -> Findings:
    """The timing between the three signals in one record, whose points are `interval_s` apart.

    `from_activation` says that the beacon was switched on at the record's start.
    """
    if not all(0 < time_s < math.inf for time_s in (duration_s, interval_s, slot_s)):
        raise UnusableCaptureError("too-short", "The record's length, point spacing and slot must be above zero.")
    signals = {"homer": _spans(homer), "satellite": _spans(satellite), "ais": _spans(ais)}
    record = _Record(**signals, duration_s=duration_s, interval_s=interval_s, from_activation=from_activation)
    measures: dict[str, Callable[[_Record], Estimate]] = {
        "ais_gap_s": _ais_gap,
        "homer_gap_s": _homer_gap,
        "homer_duty": _homer_duty,
        "homer_pause_s": _homer_pause,
        "ais_slot_error_s": lambda record: _slot_error(record, slot_s),
        "longest_burst_s": _longest_burst,
    }
    if from_activation:
        measures |= {"ais_start_s": _ais_start, "homer_start_s": _homer_start, "ais_delay_s": _ais_delay}
    findings = Findings(curves={name: Curve(spans[:, 0], spans[:, 1]) for name, spans in signals.items()})
    for name, measure in measures.items():
        try:
            findings.values[f"timing.{name}"] = Estimate(*map(float, measure(record)))
        except _NotShownError as cause:
            findings.unmeasured[f"timing.{name}"] = str(cause)
    return findings


def _spans(given: Sequence[Span]) -> Spans:
    spans = np.array(sorted(map(tuple, given)), dtype=np.float64).reshape(-1, 2)
    if not np.isfinite(spans).all() or (spans.ravel()[1:] < spans.ravel()[:-1]).any():
        raise UnusableCaptureError("unreadable", "One signal's spans overlap, run backwards or are not numbers.")
    return spans


def _some(spans: Spans, what: str) -> Spans:
    if not len(spans):
        raise _NotShownError(f"the record holds no {what}")
    return spans


def _clearances_s(these: Spans, those: Spans) -> NDArray[np.float64]:
    """For each pair, the time between the two spans, or minus the time they share."""
    return np.maximum.outer(these[:, 0], those[:, 0]) - np.minimum.outer(these[:, 1], those[:, 1])


def _ais_start(record: _Record) -> Estimate:
    first_burst_end_s = _some(record.satellite, "406 MHz burst")[0, 1]
    return Estimate(_ais_delay(record).value - first_burst_end_s, record.length_sigma_s)


def _ais_delay(record: _Record) -> Estimate:
    return Estimate(_some(record.ais, "AIS packet")[0, 0], record.edge_sigma_s)


def _homer_start(record: _Record) -> Estimate:
    return Estimate(record.homer_since_s, record.homer_edge_sigma_s)


def _ais_gap(record: _Record) -> Estimate:
    clearances_s = _clearances_s(_some(record.ais, "AIS packet"), _some(record.satellite, "406 MHz burst"))
    return Estimate(clearances_s.min(), record.length_sigma_s)


def _bursts_during_homing(record: _Record) -> Spans:
    _some(record.homer, "homing signal")
    return _some(record.satellite[record.satellite[:, 1] > record.homer_since_s], "406 MHz burst during homing")


def _homer_gap(record: _Record) -> Estimate:
    _bursts_during_homing(record)
    clearance_s = _clearances_s(record.homer, record.satellite).min()
    return Estimate(clearance_s, math.hypot(record.homer_edge_sigma_s, record.edge_sigma_s))


def _homer_pause(record: _Record) -> Estimate:
    """Zero when the homer runs through every burst. A silence that the record cuts counts once it is plainly long."""
    middles_s = _bursts_during_homing(record).mean(axis=1)
    silences = np.concatenate([[record.homer_since_s], record.homer.ravel(), [record.duration_s]]).reshape(-1, 2)
    holding = ((silences[:, :1] < middles_s) & (middles_s < silences[:, 1:])).any(axis=1)
    lengths_s = np.diff(silences).ravel()
    shown = holding & (~record.cut(silences) | (lengths_s > STOPPED_S))
    if holding.any() and not shown.any():
        raise _NotShownError("the record cuts the homer's only pause for a 406 MHz burst")
    return Estimate(lengths_s[shown].max(initial=0.0), math.sqrt(2) * record.homer_edge_sigma_s)


def _homer_duty(record: _Record) -> Estimate:
    since_s, homer = record.homer_since_s, record.homer
    seen_s = record.duration_s - since_s
    silent_s = record.duration_s - (homer[-1, 1] if len(homer) else 0.0)
    if silent_s > max(STOPPED_S, 1.5 * (homer[1:, 0] - homer[:-1, 1]).max(initial=0.0)):
        return Estimate(0.0, record.interval_s / silent_s)
    if seen_s < SHORTEST_DUTY_WINDOW_S:
        raise _NotShownError(f"the record shows only {seen_s:.1f} s of homing")
    window_s = min(DUTY_WINDOW_S, seen_s)
    if (cycle_s := _keying_cycle_s(record)) and cycle_s < window_s:
        window_s = cycle_s * min(round(window_s / cycle_s), seen_s // cycle_s)
    # The on-time in a sliding window is at its least when one of the window's ends meets an edge.
    edges_s = homer.ravel()
    opens_s = np.clip(np.append(edges_s, edges_s - window_s), since_s, record.duration_s - window_s)
    on_so_far_s = np.append(0.0, np.cumsum(np.diff(homer))).repeat(2)[1:-1]
    on_s = np.interp(opens_s + window_s, edges_s, on_so_far_s) - np.interp(opens_s, edges_s, on_so_far_s)
    # Troughs only ever shorten a span, so the edges' errors add up.
    return Estimate(min(on_s.min() / window_s, 1.0), len(edges_s) / seen_s * record.homer_edge_sigma_s)


def _keying_cycle_s(record: _Record) -> float | None:
    """The period of a homer that is keyed regularly, from the gaps that no other signal accounts for."""
    gaps = record.homer.ravel()[1:-1].reshape(-1, 2)
    keyed = (_clearances_s(gaps, np.concatenate([record.satellite, record.ais])) > 0).all(axis=1)
    # AIS may fall into every other keying gap, or split every on-time: a cycle is the shortest common spacing.
    spacings_s = np.diff(gaps[keyed, 1])
    if len(spacings_s) < 2:
        return None
    cycle_s = np.quantile(spacings_s, 0.25, method="lower")
    regular = np.abs(spacings_s - cycle_s) < 0.02 * cycle_s
    return float(spacings_s[regular].mean()) if regular.mean() >= 0.4 else None


def _slot_error(record: _Record, slot_s: float) -> Estimate:
    """The grid goes through the median packet, so that one stray packet shows its whole departure."""
    starts_s = record.ais[record.ais[:, 0] > 0, 0]
    departures_s = []
    for burst_s in np.split(starts_s, np.flatnonzero(np.diff(starts_s) >= AIS_BURST_GAP_S) + 1):
        if len(burst_s) > 1:
            offsets_s = (burst_s[:, None] - burst_s + slot_s / 2) % slot_s - slot_s / 2
            departures_s.append(np.abs(offsets_s[:, np.abs(offsets_s).sum(axis=0).argmin()]).max())
    if not departures_s:
        raise _NotShownError("the record holds no two AIS packets of one burst")
    return Estimate(max(departures_s), record.interval_s / 2)


def _longest_burst(record: _Record) -> Estimate:
    lengths_s = np.diff(_some(record.satellite, "406 MHz burst")).ravel()
    longest_s = lengths_s.max()
    whole_s = lengths_s[~record.cut(record.satellite)].max(initial=-math.inf)
    if whole_s + 2 * record.interval_s < longest_s < STUCK_S:
        raise _NotShownError(f"the record cuts its longest 406 MHz burst after {longest_s:.3g} s")
    return Estimate(longest_s, record.interval_s / 2)
