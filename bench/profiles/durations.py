"""How long the parts of a test take on a real bench."""

import math
from itertools import pairwise
from typing import Self

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.control.listening import band_of
from bench.measure.current import steady_window
from bench.results.series import dsc_interval_s
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Setup
from bench.steps.eirp import elevation_s
from instruments.abilities import Ability, abilities_of
from instruments.catalog import shipped_driver

_SATELLITE_CHECK_S = 140.0
"""Two 406 MHz periods, and an AIS burst that fits between them."""
_AIS_SPURIOUS_S = 1200.0
_POSITION_UPDATES_S = 4700.0
"""A second-generation beacon is followed past its first hour, and then through the return of its signal."""
_BEACON_LAG_S = 1200.0
"""About how much longer than the air a probe on the beacon takes to come within tolerance."""
_STEP_SHARE = 0.9
_LEAST_LISTEN_S = 30.0
_PERIODS_A_VISIT = 2.7
"""Half a period until the first burst, one until the second, and most of another; sometimes one more for AIS."""
_WATCH_S = 65.0


class Durations:
    """The durations, in seconds, from which a procedure's own is put together."""

    def __init__(self, setup: Setup, left_s: float = math.inf, units: int = 1) -> None:
        self.setup = setup
        self.units = units
        """How many units go through the procedure together."""
        self.left_s = left_s
        """From the procedure's start to the time given with --until."""
        self.declaration = setup.beacon
        self.number = setup.limits.number
        self.table = setup.limits.table
        self.required = setup.limits.least
        self.homers = len(setup.carriers("homing"))
        self.on_supply = setup.bench.power == "supply"
        """Whether the beacon starts each procedure on the supply, so that its voltage can be changed."""
        instruments = setup.bench.instruments
        self.has_relay = instruments.supply is not None and instruments.supply.channels.relay is not None
        self.chamber_is_set_by_hand = instruments.chamber is not None and instruments.chamber.driver == BY_HAND
        self.chamber_is_read_by_hand = self.chamber_is_set_by_hand and not instruments.probes.air

    @property
    def has_bursts(self) -> bool:
        """Whether the analyzer can measure bursts. One whose driver the bench file does not name is taken to."""
        bench = self.setup.bench
        if (analyzer := bench.instruments.analyzer) is None:
            return False
        model, _, _ = (bench.simulator or {}).get("analyzer", "").strip().partition(" ")
        driver = shipped_driver("analyzer", model or analyzer.driver or "")
        return driver is None or Ability.IQ in abilities_of(driver)

    @classmethod
    def of(cls, bench: Bench) -> Self:
        """The durations of a run that is under way."""
        return cls(bench.setup, bench.until_s - bench.now_s())

    @classmethod
    def at_start(cls, bench: Bench, units: int = 1) -> Self:
        """The durations as they were when the attempt in hand began, so that a resumed one gets the same profile."""
        return cls(bench.setup, bench.until_s - bench.recorder.attempt.start_s, units)

    def hours(self, *names: str) -> float:
        """The sum of parameters that are in hours."""
        return HOUR_S * sum(map(self.number, names))

    def ramp(self, from_c: float, to_c: float) -> float:
        """One ramp, until the chamber is stable and any probe on the beacon has followed."""
        stable_s = 0.0 if self.chamber_is_read_by_hand else self.number("chamber.stable_for_s")
        lag_s = _BEACON_LAG_S if self.setup.bench.instruments.probes.beacon else 0.0
        return 60 * abs(to_c - from_c) / self.number("chamber.ramp_c_per_min") + stable_s + lag_s

    def ramps(self, *temperatures_c: float) -> float:
        """From ambient through these temperatures and back, with time to recover."""
        stops_c = [self.number("ambient_c"), *temperatures_c, self.number("ambient_c")]
        return sum(self.ramp(*leg_c) for leg_c in pairwise(stops_c)) + self.hours("operating.ambient_soak_h")

    @property
    def check_step_c(self) -> float:
        """How far the chamber goes between two checks on the way from one temperature to another.

        It is a tenth less than the most allowed, since the beacon lags behind the air by a varying amount.
        """
        return _STEP_SHARE * self.number("operating.check_every_c")

    def stops_c(self, from_c: float, to_c: float) -> list[float]:
        """The temperatures at which to check the beacon on the way between two others, in whole degrees."""
        steps = math.ceil(abs(to_c - from_c) / self.check_step_c)
        return [float(round(from_c + (to_c - from_c) * number / steps)) for number in range(1, steps)]

    def bursts(self, count: float) -> float:
        """From activation until that many bursts of the alerting signal have come."""
        if self.setup.beacon.dsc:
            return sum(dsc_interval_s(self.setup.limits, n) for n in range(round(count) - 1))
        total_s = 0.0
        for intervals, shortest_s, longest_s in (
            self.setup.limits.table("406.schedule") if self.setup.beacon.satellite else ()
        ):
            taken = min(count, intervals or count)
            total_s, count = total_s + taken * (shortest_s + longest_s) / 2, count - taken
        return total_s

    def homing(self, each_s: float) -> float:
        """The wait for the homer to start, and so long on each of its carriers."""
        return self.number("homing.start_s") + self.homers * each_s

    @property
    def check(self) -> float:
        """One performance check from activation."""
        return self.homing(10.0) + (_SATELLITE_CHECK_S if self.setup.beacon.satellite else 10.0)

    @property
    def homer_emissions(self) -> float:
        return self.homing(25) + 60 if self.setup.beacon.homing else 0.0

    @property
    def emissions_check(self) -> float:
        return self.homer_emissions + (_AIS_SPURIOUS_S if self.setup.beacon.ais and self.has_bursts else 0.0)

    @property
    def full_check(self) -> float:
        beacon = self.setup.beacon
        total_s = self.emissions_check
        if beacon.satellite and self.setup.bench.instruments.oscilloscope:
            total_s += self.number("timing.record_s") + self.homing(250)
        if beacon.ais and self.has_bursts:
            total_s += 60 * self.number("ais.bursts")
        if beacon.gnss and self.has_bursts and self.setup.true_position:
            total_s += self.number("gnss.observation_s") + self.number("gnss.denial_s")
            total_s += self.position_updates if "t018" in beacon.traits() else 0.0
        return total_s

    @property
    def position_updates(self) -> float:
        """The test of how often the position is updated."""
        if "t018" in self.declaration.traits():
            return _POSITION_UPDATES_S
        return self.number("position.observation_s") + 350

    @property
    def attended_check(self) -> float:
        """The self-tests, the cancellation and the load mismatch."""
        listening_s = (4 + self.homers) * self.number("self_test.listen_s")
        return listening_s + 2 * self.number("mismatch.abuse_s") + self.bursts(2)

    @property
    def eirp_elevation(self) -> float:
        """One elevation of the 406 MHz pattern."""
        return elevation_s(self.setup.limits)

    @property
    def current(self) -> float:
        """The measurement of the supply current."""
        return sum(steady_window(self.setup))

    @property
    def listening(self) -> float:
        """Showing that a beacon on its own battery is silent."""
        carriers = [*self.setup.carriers("406"), *self.setup.carriers("dsc")]
        return max([_LEAST_LISTEN_S, *(band_of(carrier, self.setup.limits, 0.0).listen_s for carrier in carriers)])

    @property
    def switching_off(self) -> float:
        return 0.0 if self.on_supply else self.listening

    @property
    def round(self) -> float:
        """One round of a batch's visits, in which one unit has a performance check."""
        visit_s = self.homers * _WATCH_S
        if self.declaration.satellite:
            _, shortest_s, longest_s = self.table("406.schedule")[-1]
            visit_s = _PERIODS_A_VISIT * (shortest_s + longest_s) / 2
        return self.check + (self.units - 1) * visit_s / 2
