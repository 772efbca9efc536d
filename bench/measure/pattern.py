"""Radiated levels round the beacon, with the receive antenna vertical and horizontal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.control.analyzer import CaptureSetup, TriggerWait
from bench.control.bench import Bench
from bench.errors import BenchError
from bench.measure import homing_swept
from bench.measure.burst_tracker import BurstTracker
from bench.results.entry import Entry
from bench.results.methods import SteadyPower
from bench.results.needs import Needs
from bench.results.observation import Observation
from bench.results.plots import line
from bench.results.uncertainty import Term
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Carrier
from bench.signals.findings import Estimate
from bench.signals.table import RADIO, SIGNALS
from instruments.roles import Polarization
from limits.model import Conditions

FAINTEST_DB = 35.0
"""Under the declared power: a burst that does not reach this counts as this strong, which cannot favour the beacon's
vertical pattern by enough to pass."""
_BURST_SAMPLE_S = 0.04
_SPARE_S = 3.0
"""Beyond a homer's longest silence, for a 406 MHz pause that may adjoin it."""
_LEAST_VARIATION_DB = 0.1
"""No antenna on any site is more even than this, so a flatter pattern is that of a table which has not turned."""
_REPEATS_WITHIN_DB = 3.0
_LEAST_REPEATED_SHARE = 0.5
"""Of the variation. A null is steep, and a table does not come back to exactly the same place."""
_NULL_HALVINGS = 2
"""The search about a dip goes down to a quarter of the step."""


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


class Null(NamedTuple):
    """The level at one azimuth, as a candidate for the lowest."""

    azimuth_deg: float
    level_dbm: float
    capture: Observation | None


class Meter:
    """Reads one carrier's level. A pulsed signal needs its `tracker`; a homer is there all the time."""

    def __init__(self, bench: Bench, carrier: Carrier, tracker: BurstTracker | None = None) -> None:
        self._bench = bench
        self.carrier = carrier
        self._tracker = tracker
        self._dwell_s = homing_swept.LEVEL_S

    @property
    def is_pulsed(self) -> bool:
        return self._tracker is not None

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
                    self._turn_to(azimuth_deg)
                at_deg = azimuth_deg
                stops.append([self.level(meter) for meter in meters])
        found = []
        for points in zip(*stops, strict=True):
            vertical, horizontal = np.array([level for level, _ in points]).reshape(2, len(azimuths_deg), 2)
            sigma_db, captures = float(np.median(vertical[:, 1])), [capture for _, capture in points if capture]
            found.append(Cut(azimuths_deg, vertical[:, 0], horizontal[::-1, 0], sigma_db, captures))
        if self._turns_by_motor:
            for meter, cut in zip(meters, found, strict=True):
                self._require_turned(meter, cut)
        return found

    def deepest_null(self, meter: Meter, cut: Cut) -> Null:
        """The lowest vertical level, sought between the stops too: about the lowest one, and about the sharpest dip.

        A table that is turned by hand is not sent back for that, nor is any for bursts, which are minutes apart.
        """
        levels_dbm, step_deg = cut.vertical_dbm, 360 / len(cut.azimuth_deg)
        lowest = int(levels_dbm.argmin())
        nulls = [Null(float(cut.azimuth_deg[lowest]), float(levels_dbm[lowest]), None)]
        if meter.is_pulsed or not self._turns_by_motor:
            return nulls[0]
        dips_db = (np.roll(levels_dbm, 1) + np.roll(levels_dbm, -1)) / 2 - levels_dbm
        self.polarize("vertical")
        for stop in dict.fromkeys((lowest, int(dips_db.argmax()))):
            null = Null(float(cut.azimuth_deg[stop]), float(levels_dbm[stop]), None)
            for halving in range(1, _NULL_HALVINGS + 1):
                beside_deg = ((null.azimuth_deg + side * step_deg / 2**halving) % 360 for side in (-1, 1))
                beside = [self._read_at(meter, azimuth_deg) for azimuth_deg in beside_deg]
                null = min((null, *beside), key=lambda each: each.level_dbm)
            nulls.append(null)
        return min(nulls, key=lambda each: each.level_dbm)

    @property
    def _turns_by_motor(self) -> bool:
        return self._bench.setup.bench.instruments.by_role()["positioner"].driver != BY_HAND

    def _turn_to(self, azimuth_deg: float) -> None:
        self._positioner.use(lambda positioner: positioner.turn_to(azimuth_deg))

    def _read_at(self, meter: Meter, azimuth_deg: float) -> Null:
        self._turn_to(azimuth_deg)
        level, capture = self.level(meter)
        return Null(azimuth_deg, level.value, capture)

    def _require_turned(self, meter: Meter, cut: Cut) -> None:
        """Raise `BenchError` unless the level follows the azimuth: it must vary, and do so again on a second visit.

        The table's own word is not enough, since its encoder can turn without it. The second visit tells a pattern
        from a drift or a loose cable. A signal that was not received at all is left to the caller.
        """
        vertical = cut.vertical_dbm.max() >= cut.horizontal_dbm.max()
        levels_dbm = cut.vertical_dbm if vertical else cut.horizontal_dbm
        if levels_dbm.max() <= meter.carrier.power_dbm - homing_swept.ABSENT_BELOW_DB + self._slant_db:
            return
        where = f"at {meter.carrier.frequency_hz / 1e6:g} MHz"
        variation_db = float(np.ptp(levels_dbm))
        if variation_db < _LEAST_VARIATION_DB:
            raise BenchError(
                f"the level {where} varies by only {variation_db:.2f} dB in a whole turn; check that the table turns, "
                "and the beacon with it."
            )
        self.polarize("vertical" if vertical else "horizontal")
        highest_dbm, lowest_dbm = (
            self._read_at(meter, float(cut.azimuth_deg[stop])).level_dbm
            for stop in (levels_dbm.argmax(), levels_dbm.argmin())
        )
        peak_repeats = abs(highest_dbm - levels_dbm.max()) <= _REPEATS_WITHIN_DB
        if not (peak_repeats and highest_dbm - lowest_dbm >= _LEAST_REPEATED_SHARE * variation_db):
            raise BenchError(
                f"the pattern {where} does not repeat: it ran from {levels_dbm.min():.1f} to {levels_dbm.max():.1f} "
                f"dBm, and the same two azimuths now give {lowest_dbm:.1f} and {highest_dbm:.1f} dBm; check that the "
                "table turns, and the receive antenna's cable."
            )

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


RADIATED_NEEDS = Needs(tuple(signal.change_id for signal in RADIO))
"""How a sealed beacon's powers have changed with temperature, as seen through its fixture."""


def record_radiated(
    bench: Bench, measurement_id: str, level: Estimate, carrier: Carrier, conditions: Conditions, cut: Cut
) -> None:
    """Record a radiated power. It also calibrates the lowest and the highest power that a fixture has shown."""
    bench.record_value(measurement_id, level, conditions, captures=cut.captures)
    carrier_mhz = carrier.frequency_hz / 1e6
    changes = [
        (float(each.value), each)
        for each in bench.earlier(RADIATED_NEEDS)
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
