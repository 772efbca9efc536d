"""Radiated levels round the beacon, with the receive antenna vertical and horizontal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.measure import homing_swept
from bench.measure.burst_tracker import BurstTracker
from bench.results.entry import Entry
from bench.results.methods import SteadyPower
from bench.results.observation import Observation
from bench.results.plots import line
from bench.results.uncertainty import Term
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate
from bench.signals.table import SIGNALS
from instruments.roles import Polarization
from limits.model import Conditions

FAINTEST_DB = 35.0
"""Under the declared power: a burst that does not reach this counts as this strong, which cannot favour the beacon's
vertical pattern by enough to pass."""
_BURST_SAMPLE_S = 0.04
_SPARE_S = 3.0
"""Beyond a homer's longest silence, for a 406 MHz pause that may adjoin it."""


@dataclass(frozen=True)
class Cut:
    """EIRP at one elevation, by azimuth."""

    azimuth_deg: NDArray[np.float64]
    vertical_dbm: NDArray[np.float64]
    horizontal_dbm: NDArray[np.float64]
    sigma_db: float
    captures: list[Observation]

    @property
    def total_dbm(self) -> NDArray[np.float64]:
        return 10 * np.log10(10 ** (self.vertical_dbm / 10) + 10 ** (self.horizontal_dbm / 10))

    def difference(self, value_db: float) -> Estimate:
        return Estimate(float(value_db), math.sqrt(2) * self.sigma_db)


class Meter:
    """Reads one carrier's level. A pulsed signal needs its `tracker`; a homer is there all the time."""

    def __init__(self, bench: Bench, carrier: Carrier, tracker: BurstTracker | None = None) -> None:
        self._bench = bench
        self.carrier = carrier
        self._tracker = tracker
        self._dwell_s = homing_swept.LEVEL_S

    def learn_keying(self) -> None:
        """Make each reading of a homer outlast its longest silence."""
        if self._tracker is None:
            silence_s = homing_swept.longest_silence_s(self._bench, self.carrier)
            self._dwell_s = max(homing_swept.LEVEL_S, silence_s + _SPARE_S)

    def read(self) -> Observation | None:
        """None if the signal was not received."""
        if self._tracker is None:
            return homing_swept.level(self._bench, self.carrier, self._dwell_s)
        return burst_level(self._bench, self._tracker, FAINTEST_DB)


class Range:
    """The antenna range: the turntable, the mast and the receive antenna."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._positioner = bench.connections.positioner
        self._slant_db = 0.0
        self._by_hand = False

    def elevate(self, elevation_deg: float) -> None:
        """Move the receive antenna up the mast, or have it placed by hand where the mast does not reach."""
        bench = self._bench
        assert bench.setup.radiated is not None
        range_m, (lowest_m, highest_m) = bench.setup.radiated.entry.range_m, bench.setup.radiated.entry.mast_m
        height_m = range_m * math.tan(math.radians(elevation_deg))
        if self._positioner.driver.has_mast and lowest_m <= height_m <= highest_m:
            self.restore()
            height_m = self._positioner.use(lambda positioner: positioner.raise_to(round(height_m, 3)))
            self._slant_db = 20 * math.log10(math.hypot(range_m, height_m) / range_m)
        else:
            instruction = f"Place the receive antenna {range_m:g} m from the beacon, at {elevation_deg:g}° elevation."
            bench.operator.do("elevation", elevation_deg, instruction)
            self._slant_db, self._by_hand = 0.0, True

    def restore(self) -> None:
        if self._by_hand:
            self._bench.operator.do("elevation", None, "Put the receive antenna back in its usual place.")
            self._by_hand = False

    def polarize(self, polarization: Polarization) -> None:
        if self._positioner.driver.has_mast:
            self._positioner.use(lambda positioner: positioner.polarize(polarization))
        else:
            self._bench.operator.do("polarization", polarization, f"Turn the receive antenna to {polarization}.")

    def best_elevations(self, meters: Sequence[Meter], elevations_deg: Sequence[float]) -> list[float]:
        """For each carrier, the elevation at which its vertical signal is strongest."""
        self.polarize("vertical")
        for meter in meters:
            meter.learn_keying()
        levels_dbm = []
        for elevation_deg in elevations_deg:
            self.elevate(elevation_deg)
            levels_dbm.append([self.level(meter)[0].value for meter in meters])
        return [elevations_deg[best] for best in np.argmax(levels_dbm, axis=0)]

    def cuts(self, meters: Sequence[Meter], step_deg: float) -> list[Cut]:
        """One turn out with the antenna vertical and one back with it horizontal, reading each carrier at each stop."""
        azimuths_deg = np.arange(0.0, 360.0, step_deg)
        turns: tuple[tuple[Polarization, NDArray[np.float64]], ...] = (
            ("vertical", azimuths_deg),
            ("horizontal", azimuths_deg[::-1]),
        )
        stops, at_deg = [], None
        for polarization, order_deg in turns:
            self.polarize(polarization)
            for azimuth_deg in map(float, order_deg):
                self._bench.announce(f"Pattern, {polarization}, {azimuth_deg:g}°")
                if azimuth_deg != at_deg:
                    self._positioner.use(lambda positioner, to_deg=azimuth_deg: positioner.turn_to(to_deg))  # type: ignore[misc]
                at_deg = azimuth_deg
                stops.append([self.level(meter) for meter in meters])
        found = []
        for points in zip(*stops, strict=True):
            vertical, horizontal = np.array([level for level, _ in points]).reshape(2, len(azimuths_deg), 2)
            sigma_db, captures = float(np.median(vertical[:, 1])), [capture for _, capture in points if capture]
            found.append(Cut(azimuths_deg, vertical[:, 0], horizontal[::-1, 0], sigma_db, captures))
        return found

    def level(self, meter: Meter) -> tuple[Estimate, Observation | None]:
        """The EIRP as the antenna now stands, and its capture if the signal was heard."""
        self._bench.poll_if_due()
        if (observation := meter.read()) is None:
            return Estimate(meter.carrier.power_dbm - FAINTEST_DB + self._slant_db, 0.0), None
        (level,) = observation.findings.values.values()
        assert isinstance(level, Estimate)
        return Estimate(level.value + self._slant_db, level.sigma), observation


def burst_level(bench: Bench, tracker: BurstTracker, below_db: float) -> Observation | None:
    """The power of the next burst, if it comes within `below_db` of the declared power."""
    usual = tracker.capture_setup(full=False)
    capture_setup = CaptureSetup(usual.carrier, usual.rate_hz, _BURST_SAMPLE_S, 0.0, below_db)
    capture = bench.analyzer.triggered(capture_setup, TriggerWait(tracker.patience_s(), poll_s=2.0))
    signal = tracker.signal
    return bench.observe(capture, SteadyPower(measurement=SIGNALS[signal].power_id), signal) if capture else None


def record_radiated(
    bench: Bench, measurement_id: str, level: Estimate, carrier: Carrier, conditions: Conditions, cut: Cut
) -> None:
    """Record a radiated power. It also calibrates the lowest and the highest power that a fixture has shown."""
    bench.record_value(measurement_id, level, conditions, captures=cut.captures)
    carrier_mhz = carrier.frequency_hz / 1e6
    changes = [
        (float(each.value), each)
        for each in bench.recorder.readings
        if each.id == SIGNALS[carrier.signal].change_id
        and each.value is not None
        and each.conditions.get("carrier_mhz", carrier_mhz) == carrier_mhz
    ]
    for extreme, choose in (("lowest", min), ("highest", max)) if changes else ():
        change_db, change = choose(changes, key=lambda each: each[0])
        entry = Entry(
            measurement_id,
            Estimate(level.value + change_db, level.sigma),
            conditions={name: value for name, value in change.conditions.items() if name.endswith("_c")},
            note=f"At its {extreme}: {change_db:+.1f} dB was seen through the fixture.",
            evidence=change.evidence,
            terms=(Term("Change through the fixture", "normal", change.uncertainty or 0.0),),
        )
        bench.record_entry(entry, conditions)


def plot(
    bench: Bench,
    title: str,
    azimuth_deg: NDArray[np.float64],
    levels_dbm: dict[str, NDArray[np.float64]],
    levels: Sequence[float] = (),
) -> None:
    lines = [line(label, azimuth_deg, level_dbm) for label, level_dbm in levels_dbm.items()]
    bench.recorder.plot(title, ("Azimuth", "deg"), ("EIRP", "dBm"), lines, kind="polar", levels=tuple(levels))
