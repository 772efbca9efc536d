"""When each transmitter is on, from the oscilloscope's band detectors, on one time base."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bench.control.bench import Bench
from bench.control.oscilloscope import Input
from bench.measure import homing
from bench.results import ids
from bench.results.methods import EvidenceOnly
from bench.results.observation import Observation
from bench.results.plots import line
from bench.signals import timeline
from bench.signals.common.constants import Array
from bench.signals.findings import Estimate, Findings
from reports.captures import Capture

TIMING_INPUTS: tuple[Input, ...] = ("homer", "satellite", "ais")
POINTS = 2_000_000
SLOT_RECORD_S = 100.0
RANGING_S = 70.0
"""Holds a burst of each signal."""
BRIDGE_S = 0.01
"""Longer than the troughs of the homer's modulation, shorter than an AIS packet."""
_PEAK_OVER = 10
_LABELS = {"homer": "Homer", "satellite": "406 MHz", "ais": "AIS"}


@dataclass(frozen=True)
class Record:
    spans: dict[Input, list[tuple[float, float]]]
    """From the record's start."""
    captures: list[Observation]
    start_s: float
    duration_s: float
    interval_s: float
    negative: tuple[bool, ...]
    """For each capture, whether its detector's output falls when the signal is on."""

    @cached_property
    def peaks(self) -> list[Observation]:
        """The captures with only the strongest of every few points."""
        return [_peaks(each, negative=falls) for each, falls in zip(self.captures, self.negative, strict=True)]

    def findings(self, activated: Estimate | None = None) -> Findings:
        """`activated` is when the beacon was switched on, on the bench's clock, if that was during the record."""
        homer, satellite, ais = (self.spans.get(name, []) for name in ("homer", "satellite", "ais"))
        found = timeline.analyze(
            homer, satellite, ais, self.duration_s, self.interval_s, from_activation=bool(activated)
        )
        for name in ("timing.homer_start_s", "timing.ais_delay_s"):
            if activated and isinstance(delay := found.values.get(name), Estimate):
                found.values[name] = Estimate(
                    self.start_s + delay.value - activated.value, math.hypot(delay.sigma, activated.sigma)
                )
        return found


class Detectors:
    """Making one finds the ranges with the beacon on, reads the zeros with it off, and leaves it off."""

    def __init__(self, bench: Bench, names: Sequence[Input], points: int = POINTS) -> None:
        self._bench = bench
        self._names = names
        self._points = points
        bench.oscilloscope.require_depth(names, points)
        bench.beacon.activate()
        if "homer" in names:
            homing.started(bench)
        bench.oscilloscope.find_ranges(names, RANGING_S, POINTS // 10)
        bench.beacon.deactivate()
        dark = {name: record.values() for name, record in bench.oscilloscope.record_once(names, 1.0, 100_000).items()}
        self._zeros_v = {name: (float(np.mean(volts)), float(np.std(volts))) for name, volts in dark.items()}

    def record(
        self, duration_s: float, meanwhile: Callable[[], object] = lambda: None, *, only: Sequence[Input] = ()
    ) -> Record:
        records = self._bench.oscilloscope.record_once(only or self._names, duration_s, self._points, meanwhile)
        spans, captures, negative = {}, [], []
        for name, record in records.items():
            zero_v, noise_v = self._zeros_v[name]
            swing_v, falls = swing_of(record, zero_v)
            spans[name] = timeline.on_spans(swing_v, record.rate_hz, zero_v=0.0, noise_v=noise_v, bridge_s=BRIDGE_S)
            captures.append(self._bench.observe(record, EvidenceOnly(), name))
            negative.append(falls)
        duration_s = len(record.samples) / record.rate_hz
        return Record(spans, captures, record.start_s, duration_s, 1 / record.rate_hz, tuple(negative))


def swing_of(record: Capture, zero_v: float) -> tuple[Array, bool]:
    """A detector's output from its zero, with the signal upwards, and whether the detector is a negative one."""
    swing_v = record.values() - zero_v
    negative = bool(-swing_v.min() > swing_v.max())
    return -swing_v if negative else swing_v, negative


def measure_timing(bench: Bench, record_s: float, records: int, *, keep_whole: bool = True) -> None:
    """Record the three detectors so many times, first from activation, and then once more finely for the AIS slots."""
    bands = Detectors(bench, TIMING_INPUTS)
    with bench.unbroken():
        first = bands.record(record_s, meanwhile=bench.beacon.activate)
        found = first.findings(bench.beacon.activated())
        _record(bench, first, found, ids.TIMING, whole=keep_whole)  # No gap can spoil what lies within one record.
    _record(bench, first, found, ids.TIMING_FROM_ACTIVATION, whole=keep_whole)
    _plot(bench, first, "The first two minutes after activation", until_s=120.0)
    for _ in range(1, records):
        later = bands.record(record_s)
        _record(bench, later, later.findings(), ids.TIMING, whole=False)
    fine = bands.record(SLOT_RECORD_S, only=["ais"])
    _record(bench, fine, fine.findings(), ["timing.ais_slot_error_s"], whole=keep_whole)


def _record(bench: Bench, record: Record, found: Findings, measurement_ids: Sequence[str], *, whole: bool) -> None:
    """A record in which everything passes may be kept as its peaks over a few points."""
    verdicts = {bench.verdict(name, found.values.get(name), bench.conditions()) for name in measurement_ids}
    captures = record.captures if whole or verdicts - {"pass", "info"} else record.peaks
    bench.record_findings(found, *measurement_ids, captures=captures)


def _peaks(observation: Observation, *, negative: bool) -> Observation:
    record = observation.capture
    blocks = record.samples[: len(record.samples) // _PEAK_OVER * _PEAK_OVER].reshape(-1, _PEAK_OVER)
    peaks = blocks.min(axis=1) if negative else blocks.max(axis=1)
    return replace(observation, capture=replace(record, samples=peaks, rate_hz=record.rate_hz / _PEAK_OVER))


def _plot(bench: Bench, record: Record, title: str, until_s: float) -> None:
    shown = {name: [span for span in spans if span[0] < until_s] for name, spans in record.spans.items()}
    lines = [
        line(_LABELS[name], (span[0] for span in spans), (min(span[1], until_s) for span in spans))
        for name, spans in shown.items()
    ]
    bench.recorder.plot(title, ("Time", "s"), ("", ""), lines, kind="timeline")
