"""The tracker that catches a beacon's alerting signal, 406 MHz or DSC."""

from functools import partial

from bench.control.bench import Bench
from bench.measure.burst_tracker import BurstTracker
from bench.measure.dsc import DscTracker
from bench.measure.satellite import SatelliteTracker

_KINDS: dict[str, type[BurstTracker]] = {kind.signal: kind for kind in (SatelliteTracker, DscTracker)}


def new_tracker(bench: Bench, signal: str) -> BurstTracker:
    """A tracker of an alerting signal that knows of no burst yet."""
    return _KINDS[signal](bench)


def tracker_of(bench: Bench) -> BurstTracker | None:
    """The tracker of this activation, where the beacon has an alerting signal and the analyzer can measure it."""
    for signal in bench.setup.signals():
        if signal.alerting and bench.analyzer.measures(signal.name):
            return bench.beacon.activation.tracker(partial(new_tracker, bench, signal.name))
    return None
