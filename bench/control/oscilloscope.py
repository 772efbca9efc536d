"""Records with the oscilloscope, on ranges that it finds by itself."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

import numpy as np

from bench.clock import Clock
from bench.control.connections import PATIENCE_S, Connections
from bench.control.stale import StaleCheck
from bench.errors import BenchError, NotTestedError, SpoiledCaptureError
from bench.setup.bench_file import ScopeEntry
from instruments.roles import ChannelRange, Oscilloscope, ScopeSetup, TimedOscilloscope, Waveform
from reports.captures import Capture

Input = Literal["homer", "satellite", "ais", "light"]

_NAMES = {
    "homer": "homer envelope detector",
    "satellite": "406 MHz detector",
    "ais": "AIS detector",
    "light": "photodiode",
}
_FIRST_RANGE_V = (-0.4, 3.0)
_GLANCE_RANGE_V = (-2.0, 2.0)
"""Holds a detector of either polarity."""
_SMALLEST_SPAN_V = 0.04
_MARGIN = 0.25
"""Of the signal's span, above and below it."""
_LEAST_FILL = 0.4
_CLEAR_STEPS = 20
"""A signal that spans so many steps of the converter is known well within the margin."""
_NO_RANGE = "the oscilloscope found no range that holds its signals."
_RANGE_TRIES = 6
_FINISH_GRACE_S = 60.0
_TRIAL_S = 0.1
"""A record that is soon over, and long enough to fill any memory."""
_LEAST_DEPTH = 0.75
"""Of the points asked for. With half of them, the timing of AIS packets is too uncertain to be judged."""


class OscilloscopeControl:
    """Takes records of the named inputs, and remembers the range that suits each."""

    def __init__(
        self, connections: Connections, entry: ScopeEntry | None, clock: Clock, wait: Callable[[float], None]
    ) -> None:
        self._connections = connections
        self._entry = entry
        self._clock = clock
        self._wait = wait
        self._ranges_v: dict[Input, tuple[float, float]] = {}
        self._stale = StaleCheck("oscilloscope")

    def has(self, name: Input) -> bool:
        return self._entry is not None and getattr(self._entry.channels, name) is not None

    def is_ranged(self, name: Input) -> bool:
        return name in self._ranges_v

    def record(self, names: Sequence[Input], duration_s: float, points: int) -> dict[Input, Capture]:
        """Record a signal that repeats, again and again until every input is well on screen."""
        for _ in range(_RANGE_TRIES):
            start_s, waveforms = self._take(names, duration_s, points, lambda: None)
            if not [name for name, waveform in waveforms.items() if self._rerange(name, waveform)]:
                return {name: _stored(waveform, start_s) for name, waveform in waveforms.items()}
        raise SpoiledCaptureError(_NO_RANGE)

    def find_ranges(self, names: Sequence[Input], duration_s: float, points: int) -> None:
        """As `record`, where no record is wanted: a range that was worked out from a clear one needs no second."""
        for _ in range(_RANGE_TRIES):
            _, waveforms = self._take(names, duration_s, points, lambda: None)
            self._ranges_v = dict.fromkeys(names, _FIRST_RANGE_V) | self._ranges_v
            changed = [waveform for name, waveform in waveforms.items() if self._rerange(name, waveform)]
            if not any(each.clipped or np.ptp(each.volts) < _CLEAR_STEPS * each.step_v for each in changed):
                return
        raise SpoiledCaptureError(_NO_RANGE)

    def record_once(
        self, names: Sequence[Input], duration_s: float, points: int, meanwhile: Callable[[], object] = lambda: None
    ) -> dict[Input, Capture]:
        """Record on the ranges last found, calling `meanwhile` as soon as the record has begun."""
        start_s, waveforms = self._take(names, duration_s, points, meanwhile)
        for name, waveform in waveforms.items():
            if waveform.clipped:
                raise SpoiledCaptureError(f"the oscilloscope clipped the signal of the {_NAMES[name]}.")
        return {name: _stored(waveform, start_s) for name, waveform in waveforms.items()}

    def record_on(self, name: Input, range_v: tuple[float, float], duration_s: float, points: int) -> Capture:
        """Record one input on a given range, and keep the one that was found for it."""
        with self._on_range(name, range_v):
            return self.record_once([name], duration_s, points)[name]

    def glance(self, name: Input, duration_s: float, points: int, meanwhile: Callable[[], object]) -> Capture:
        """Record one input only to see whether it has a signal, which may clip.

        Nothing else is polled meanwhile and a lost link is not waited for, so this serves while the bench is made safe.
        """
        with self._on_range(name, _GLANCE_RANGE_V):
            start_s, waveforms = self._take([name], duration_s, points, meanwhile, alone=True)
        return _stored(waveforms[name], start_s)

    @contextmanager
    def _on_range(self, name: Input, range_v: tuple[float, float]) -> Iterator[None]:
        found_v = self._ranges_v
        self._ranges_v = found_v | {name: range_v}
        try:
            yield
        finally:
            self._ranges_v = found_v

    def require(self, names: Sequence[Input]) -> list[int]:
        """The channels of these inputs."""
        for name in names:
            if self._entry is None or not self.has(name):
                raise NotTestedError(f"the bench has no oscilloscope channel for the {_NAMES[name]}.")
        return [getattr(self._entry.channels, name) for name in names if self._entry]

    def require_depth(self, names: Sequence[Input], points: int) -> None:
        """Show by a short record that these inputs together can have about so many points each."""
        _, waveforms = self._take(names, _TRIAL_S, points, lambda: None, fetched=names[:1])
        if (found := len(waveforms[names[0]].volts)) < _LEAST_DEPTH * points:
            raise NotTestedError(
                f"the oscilloscope gives too few points: {found:,} a channel with {len(names)} on, "
                f"where {math.ceil(_LEAST_DEPTH * points):,} are needed."
            )

    def _take(
        self,
        names: Sequence[Input],
        duration_s: float,
        points: int,
        meanwhile: Callable[[], object],
        fetched: Sequence[Input] = (),
        *,
        alone: bool = False,
    ) -> tuple[float, dict[Input, Waveform]]:
        channels = dict(zip(names, self.require(names), strict=True))
        ranges = tuple(ChannelRange(channels[name], *self._ranges_v.get(name, _FIRST_RANGE_V)) for name in names)
        wait = self._clock.sleep if alone else self._wait

        def take(scope: Oscilloscope) -> tuple[float, dict[Input, Waveform]]:
            length_s = scope.start(ScopeSetup(ranges, duration_s, points))
            start_s = scope.started_s() if isinstance(scope, TimedOscilloscope) else self._clock.now_s()
            meanwhile()
            wait(start_s + length_s - self._clock.now_s())
            while not scope.finished():
                if self._clock.now_s() > start_s + 2 * length_s + _FINISH_GRACE_S:
                    raise BenchError("the oscilloscope did not finish its record.")
                self._clock.sleep(0.1)
            return start_s, {name: scope.fetch(channels[name]) for name in fetched or names}

        start_s, waveforms = self._connections.oscilloscope.use(take, 0.0 if alone else PATIENCE_S)
        for waveform in waveforms.values():
            self._stale.require_fresh(waveform.volts)
        return start_s, waveforms

    def _rerange(self, name: Input, waveform: Waveform) -> bool:
        """Choose a better range for an input if there is one. Zero volts, the level with no RF, stays on screen."""
        low_v, high_v = self._ranges_v.get(name, _FIRST_RANGE_V)
        if waveform.clipped:
            self._ranges_v[name] = low_v - (high_v - low_v), high_v + 2 * (high_v - low_v)
            return True
        bottom_v, top_v = min(float(waveform.volts.min()), 0.0), max(float(waveform.volts.max()), 0.0)
        span_v = max(top_v - bottom_v, _SMALLEST_SPAN_V)
        if span_v >= _LEAST_FILL * (high_v - low_v):
            return False
        self._ranges_v[name] = bottom_v - _MARGIN * span_v, bottom_v + (1 + _MARGIN) * span_v
        return True


def _stored(waveform: Waveform, start_s: float) -> Capture:
    """The converter's codes again, which take a quarter of the room."""
    offset_v = float(waveform.volts.min())
    codes = np.rint((waveform.volts - np.float32(offset_v)) / np.float32(waveform.step_v))
    if codes.max() > np.iinfo(np.int16).max:
        return Capture(waveform.volts, 1 / waveform.interval_s, "V", start_s=start_s, step=waveform.step_v)
    samples = codes.astype(np.uint8 if codes.max() <= np.iinfo(np.uint8).max else np.int16)
    return Capture(samples, 1 / waveform.interval_s, "V", start_s=start_s, step=waveform.step_v, offset=offset_v)
