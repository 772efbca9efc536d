"""Listening for the beacon with no analysis at all: in zero span on the analyzer, and on the band detectors."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from bench.control.connections import SAFE_PATIENCE_S, Connections
from bench.control.oscilloscope import Input, OscilloscopeControl
from bench.errors import BenchError
from bench.results.series import dsc_interval_s
from bench.setup.loading import Carrier
from instruments.errors import InstrumentError
from instruments.roles import SweepSetup, Trace
from limits.model import LimitSet
from reports.captures import Capture

HOMER_S = 4.0
"""Longer than a keyed homer's off time and a pause for a 406 MHz burst together."""
KEEN_RBW_HZ = 30e3
"""Holds a carrier anywhere in its tolerance, and keeps the noise low enough to hear a beacon through a bad cable."""
DETECTED_V = 0.25
"""A band detector gives about 1 V, so this is a signal within some 12 dB of its usual power."""
_AIS_S = 67.0
"""Longer than the longest time from one burst of packets to the next."""
_SPARE = 1.1
"""On the longest time between two bursts."""
_LONGEST_SWEEP_S = 150.0
"""Holds any 406 MHz period. A longer wait is for DSC, whose bursts outlast the pause between two sweeps."""
_NOISE_SWEEP_S = 0.1
_NOISE_OFFSET_RBWS = 10
"""The noise is read so many bandwidths above the carrier, where the filter passes nothing of it."""
_ABOVE_NOISE_DB = 10.0
"""The noise's own peaks rise by 3 dB from the shortest sweep to the longest."""
_BELOW_REFERENCE_DB = 75.0
"""Anything fainter is pick-up from outside, however quiet the analyzer is."""
_SET_UP_S = 6.0
"""For the analyzer to change its mode, once the oscilloscope's record has begun."""
_EDGE_S = 0.5
"""How well the start of a sweep is known on the oscilloscope's time base."""
_POINTS_PER_S = 1000
"""Some two dozen fall in an AIS packet."""
_DETECTORS: dict[str, Input] = {"homing": "homer", "406": "satellite", "ais": "ais"}


class Band(NamedTuple):
    """One carrier to listen to, and for how long."""

    signal: str
    frequency_hz: float
    listen_s: float

    def __str__(self) -> str:
        return f"{self.frequency_hz / 1e6:g} MHz"


class Heard(NamedTuple):
    """What the two instruments found in one band, over the same time. None is for one that could not listen."""

    level_dbm: float | None
    """The highest at the analyzer's input; minus infinity if nothing stood clear of the noise."""
    detected: bool | None
    """Whether the band's detector showed a signal."""
    fault: str = ""
    """Why the analyzer could not listen."""
    floor_dbm: float = math.inf
    """The faintest level that the analyzer would have heard."""

    @property
    def transmitting(self) -> bool:
        return bool(self.detected) or (self.level_dbm is not None and self.level_dbm > -math.inf)

    def is_above(self, level_dbm: float) -> bool:
        """Whether the analyzer heard something that is stronger than a level at its input."""
        return self.level_dbm is not None and self.level_dbm > level_dbm


def band_of(carrier: Carrier, limits: LimitSet, age_s: float) -> Band:
    """A carrier's band, with a time in which a working beacon of this age must be heard."""
    if carrier.signal == "406":
        listen_s = _SPARE * max(longest_s for *_, longest_s in limits.table("406.schedule"))
    elif carrier.signal == "dsc":
        listen_s = _SPARE * _dsc_interval_at_s(limits, age_s)
    else:
        listen_s = _AIS_S if carrier.signal == "ais" else HOMER_S
    return Band(carrier.signal, carrier.frequency_hz, math.ceil(listen_s))


def _dsc_interval_at_s(limits: LimitSet, age_s: float) -> float:
    """The interval that follows the one in which a DSC beacon is at this age."""
    count, sent_s = 0, 0.0
    while sent_s <= age_s:
        sent_s += dsc_interval_s(limits, count)
        count += 1
    return dsc_interval_s(limits, count)


class Listener:
    """Listens to one band at a time with the analyzer and, meanwhile, with that band's detector."""

    def __init__(
        self,
        connections: Connections,
        oscilloscope: OscilloscopeControl,
        between_sweeps: Callable[[], None] = lambda: None,
    ) -> None:
        self._connections = connections
        self._oscilloscope = oscilloscope
        self._between_sweeps = between_sweeps

    def listen(self, band: Band, rbw_hz: float, reference_dbm: float, *, by_detector: bool) -> Heard:
        """Listen for the band's time, or until either instrument hears something."""
        sweeps = math.ceil(band.listen_s / _LONGEST_SWEEP_S)
        setup = SweepSetup(band.frequency_hz, 0, rbw_hz, reference_dbm, math.ceil(band.listen_s / sweeps))
        detector = _DETECTORS.get(band.signal) if by_detector else None
        heard = self._listen_once(setup, detector)
        for _ in range(sweeps - 1):
            if heard.transmitting or heard.fault:
                break
            self._between_sweeps()
            heard = self._listen_once(setup, detector)
        return heard

    def _listen_once(self, setup: SweepSetup, detector: Input | None) -> Heard:
        """One sweep. An oscilloscope that fails leaves the analyzer to listen alone, and the other way round."""
        assert setup.sweep_s is not None
        sweeps: list[tuple[Heard, Trace | None]] = []
        record = None
        if detector and self._oscilloscope.has(detector):
            record_s = setup.sweep_s + _SET_UP_S
            with suppress(InstrumentError, BenchError):
                record = self._oscilloscope.glance(
                    detector, record_s, round(record_s * _POINTS_PER_S), lambda: sweeps.append(self._sweep(setup))
                )
        heard, trace = sweeps[-1] if sweeps else self._sweep(setup)
        return heard._replace(detected=_detected(record, trace) if record else None)

    def _sweep(self, setup: SweepSetup) -> tuple[Heard, Trace | None]:
        if "analyzer" not in self._connections.links:
            return Heard(None, None, "no analyzer answers"), None
        noise_hz = setup.center_hz + _NOISE_OFFSET_RBWS * setup.rbw_hz
        beside = SweepSetup(noise_hz, 0, setup.rbw_hz, setup.reference_dbm, _NOISE_SWEEP_S)
        try:
            noise, trace = self._connections.analyzer.use(
                lambda analyzer: (analyzer.sweep(beside), analyzer.sweep(setup)), SAFE_PATIENCE_S
            )
        except (InstrumentError, BenchError) as error:
            return Heard(None, None, str(error).rstrip(".")), None
        least_dbm = max(float(noise.level_dbm.max()) + _ABOVE_NOISE_DB, setup.reference_dbm - _BELOW_REFERENCE_DB)
        peak_dbm = float(trace.level_dbm.max())
        return Heard(peak_dbm if peak_dbm > least_dbm else -math.inf, None, floor_dbm=least_dbm), trace


def _detected(record: Capture, trace: Trace | None) -> bool | None:
    """Whether a detector, of either polarity, showed a signal during a sweep. None if the record misses that time."""
    volts = record.values()
    if trace is not None and trace.started_s is not None:
        times_s = record.start_s + np.arange(len(volts)) / record.rate_hz
        from_s, until_s = trace.started_s + _EDGE_S, trace.started_s + float(trace.x[-1]) - _EDGE_S
        volts = volts[(from_s <= times_s) & (times_s <= until_s)]
    return bool(np.abs(volts).max() > DETECTED_V) if len(volts) else None
