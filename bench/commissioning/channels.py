"""Which signal each channel of the oscilloscope really carries, told from the rhythm of what it shows."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from bench.commissioning.artefacts import require_fresh
from bench.commissioning.checklist import CheckFailedError, expect
from bench.control.bench import Bench
from bench.control.oscilloscope import Input
from bench.measure import detectors, homing
from bench.signals import timeline
from reports.captures import Capture

CHANNELS, FRESH = "oscilloscope channels", "fresh records"
_SIGNALS: dict[Input, str] = {
    "homer": "the homer",
    "satellite": "406 MHz bursts",
    "ais": "AIS packets",
    "light": "the light's flashes",
}
_LENGTHS_S: dict[Input, tuple[float, float]] = {"satellite": (0.4, 1.1), "ais": (0.012, 0.032)}
"""A 406 MHz burst lasts 0.44, 0.52 or 1 s. An AIS packet lasts from 14 ms, with a short text, to 26.7 ms."""
_HOMER_SHARE = 0.25
"""Of the time. A homer is on for a third at least, and the longest flashes for a twentieth."""
_LONGEST_DARK_S = 10.0
"""A light flashes every 2 or 3 s without a pause, while AIS is silent for most of each minute."""
_POINTS = 200_000
"""Some seventy fall in an AIS packet."""
_DARK_S, _DARK_POINTS = 1.0, 100_000


@dataclass(frozen=True)
class _Channel:
    """What one input showed."""

    label: str
    lengths_s: list[float]
    """Of each time for which it was on, except those that the record cuts."""
    carries: Input | None
    """None if it showed nothing."""
    negative: bool


def wired(bench: Bench) -> list[Input]:
    """The inputs to which the bench file gives a channel."""
    return [name for name in get_args(Input) if bench.oscilloscope.has(name)]


def identify(bench: Bench) -> str:
    """One record of all the wired inputs, each of which must show its own signal and no other."""
    beacon = bench.setup.beacon
    names = wired(bench)
    homing.started(bench)
    duration_s = detectors.RANGING_S if beacon.satellite else homing.ENVELOPE_S
    lit = bench.oscilloscope.record(names, duration_s, _POINTS)
    bench.beacon.deactivate()
    dark = bench.oscilloscope.record_once(names, _DARK_S, _DARK_POINTS)
    channels = {name: _read(bench, name, lit[name], dark[name]) for name in names}
    _require_own_signals(channels)
    sent: dict[Input, object] = {"homer": beacon.homing, "satellite": beacon.satellite, "ais": beacon.ais}
    for name in (name for name in names if sent.get(name)):  # A xenon flash is too short for this record.
        _require_clean(name, channels[name])
    return "; ".join(f"{each.label} carries {_SIGNALS[name]}" for name, each in channels.items() if each.carries)


def is_fresh(bench: Bench) -> str:
    """Two records of the same set-up, on a range that is fine enough to show each one's own signal or noise."""
    name = wired(bench)[0]
    homing.started(bench)

    def record() -> NDArray[Any]:
        return bench.oscilloscope.record([name], homing.ENVELOPE_S, _DARK_POINTS)[name].samples

    require_fresh("oscilloscope", "record", record)
    return "two records differ"


def _read(bench: Bench, name: Input, lit: Capture, dark: Capture) -> _Channel:
    swing_v, negative = detectors.swing_of(lit, float(np.mean(dark.values())))
    noise_v = max(float(np.std(dark.values())), lit.step or 0.0)
    spans = timeline.on_spans(swing_v, lit.rate_hz, zero_v=0.0, noise_v=noise_v, bridge_s=detectors.BRIDGE_S)
    duration_s = len(swing_v) / lit.rate_hz
    lengths_s = [end_s - start_s for start_s, end_s in spans if start_s > 0 and end_s < duration_s]
    (number,) = bench.oscilloscope.require([name])
    return _Channel(f"channel {number} ({name})", lengths_s, _rhythm(spans, duration_s), negative)


def _rhythm(spans: list[timeline.Span], duration_s: float) -> Input | None:
    """The signal that is on at such times."""
    if not spans:
        return None
    starts_s, ends_s = np.array(spans).T
    if np.sum(ends_s - starts_s) > _HOMER_SHARE * duration_s:
        return "homer"
    if np.median(ends_s - starts_s) > _LENGTHS_S["satellite"][0] / 2:
        return "satellite"
    longest_dark_s = np.max(np.append(starts_s, duration_s) - np.append(0.0, ends_s))
    if longest_dark_s < _LONGEST_DARK_S:
        return "light"
    shortest_s, _ = _LENGTHS_S["ais"]
    return "ais" if np.median(ends_s - starts_s) > shortest_s / 2 else "light"


def _require_own_signals(channels: dict[Input, _Channel]) -> None:
    misplaced = [(each, each.carries) for name, each in channels.items() if each.carries and each.carries != name]
    for channel, signal in misplaced:
        if signal in channels and channels[signal].carries == signal:
            raise CheckFailedError(
                f"the detector on {channel.label} sees {_SIGNALS[signal]} too; "
                "that band leaks into it, so check the filter in front of it"
            )
    found = ", and ".join(f"{channel.label} carries {_SIGNALS[signal]}" for channel, signal in misplaced)
    expect(not misplaced, found, "the channels are swapped: change the cables, or oscilloscope.channels")


def _require_clean(name: Input, channel: _Channel) -> None:
    expect(channel.carries is not None, f"{channel.label} shows nothing", "check its detector, filter and cable")
    if name not in _LENGTHS_S:
        return
    fix = "only the homer's detector may be negative, so use a positive one"
    expect(not channel.negative, f"{channel.label} goes negative", fix)
    shortest_s, longest_s = _LENGTHS_S[name]
    for length_s in channel.lengths_s:
        expect(
            shortest_s <= length_s <= longest_s,
            f"{channel.label} is on for {1000 * length_s:.0f} ms, where {_SIGNALS[name]} last "
            f"{1000 * shortest_s:g} to {1000 * longest_s:g} ms",
            "another band leaks into its detector, so check the filter in front of it",
        )
