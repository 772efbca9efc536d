"""The segments that work the chamber."""

from dataclasses import dataclass

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.profiles.durations import Durations
from bench.profiles.segment import ForAll, ForEach, Stage
from bench.steps.climate import hold_temperature, ramp_and_settle, recover_at_ambient
from bench.steps.common import hold_outside, put_in_chamber
from bench.steps.group import Group


@dataclass(frozen=True)
class Ramp(ForAll):
    """Go to a temperature within the rate limit, and wait until the chamber is stable."""

    to_c: float
    sets_chamber = True

    @property
    def title(self) -> str:
        return f"Ramp to {self.to_c:g} °C"

    def takes_s(self, plan: Durations, from_c: float) -> float:
        return plan.ramp(from_c, self.to_c)

    def leaves_c(self, plan: Durations, from_c: float) -> float:
        return self.to_c

    def perform(self, group: Group) -> None:
        ramp_and_settle(group.benches[0], self.to_c)


@dataclass(frozen=True)
class Soak(ForAll):
    """Hold the settled temperature. An excursion starts the soak again."""

    duration_h: float
    title = "Soak"
    reads_chamber_at_end = True

    def takes_s(self, plan: Durations, from_c: float) -> float:
        return self.duration_h * HOUR_S

    def perform(self, group: Group) -> None:
        hold_temperature(group, self.duration_h)


@dataclass(frozen=True)
class StartGradient(ForAll):
    """Start a slow ramp that the chamber must follow within its tolerance. The next segment runs during it."""

    to_c: float
    rate_c_per_h: float

    @property
    def title(self) -> str:
        return f"Start the gradient to {self.to_c:g} °C"

    def takes_s(self, plan: Durations, from_c: float) -> float:
        return 0.0

    def leaves_c(self, plan: Durations, from_c: float) -> float:
        return self.to_c

    def perform(self, group: Group) -> None:
        group.station.chamber.start_ramp(self.to_c, self.rate_c_per_h / HOUR_S, watched=True)


@dataclass(frozen=True)
class ReturnToAmbient(ForAll):
    """Switch off, ramp back, and let the beacons recover for a time, or else for the usual soak at ambient."""

    recovery_h: float | None = None
    title = "Return to ambient"
    always_runs = True
    sets_chamber = True

    def attended_s(self, plan: Durations, from_c: float) -> float:
        return plan.ramp(from_c, plan.number("ambient_c"))

    def takes_s(self, plan: Durations, from_c: float) -> float:
        recovery_h = plan.number("operating.ambient_soak_h") if self.recovery_h is None else self.recovery_h
        return plan.ramp(from_c, plan.number("ambient_c")) + recovery_h * HOUR_S

    def leaves_c(self, plan: Durations, from_c: float) -> float:
        return plan.number("ambient_c")

    def perform(self, group: Group) -> None:
        group.each(lambda bench: bench.beacon.deactivate())
        for bench in group.benches[:1]:
            recovery_h = bench.number("operating.ambient_soak_h") if self.recovery_h is None else self.recovery_h
            recover_at_ambient(bench, recovery_h)


@dataclass(frozen=True)
class IfTimeAllows(ForAll):
    """Cut the test short unless so much time is left before --until.

    With `otherwise`, the procedure then ends as not tested, for that reason.
    """

    needs_s: float
    otherwise: str = ""
    title = "See whether the time allows"

    def takes_s(self, plan: Durations, from_c: float) -> float:
        return 0.0

    def perform(self, group: Group) -> None:
        station = group.station
        if station.clock.now_s() + self.needs_s < station.until_s:
            return
        if self.otherwise:
            raise NotTestedError(self.otherwise)
        group.each(lambda bench: bench.journal.cut_short())


@dataclass(frozen=True)
class HoldOutside(ForEach):
    """Have the beacon taken out of the chamber and kept at a temperature, ready for a thermal shock."""

    at_c: float
    title = "Take the beacon out"
    call = "takes the beacon out of the chamber"

    def perform(self, bench: Bench, stage: Stage) -> None:
        hold_outside(bench, self.at_c)


@dataclass(frozen=True)
class PutInChamber(ForEach):
    """Have the beacon put back. Its frequency stability is judged as at a changing temperature for so long."""

    changing_for_h: float
    title = "Put the beacon in"
    call = "puts the beacon into the chamber"

    def perform(self, bench: Bench, stage: Stage) -> None:
        put_in_chamber(bench, self.changing_for_h)
